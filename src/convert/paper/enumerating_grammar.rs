//! T6: the grammar of T3, with each predicate replaced by non-terminals of T5 that prove it.
//!
//! P(M′, M, Y) holds if each pair of M′ has a proof (Y, {(q, p)} → φ) for some φ ⊆ M. By the paper's
//! uniqueness lemma at most one φ has a tree, so guessing it does not multiply the count. The proofs come
//! first in a rule: a wrong memory is then dropped before anything is derived from it.

use super::allowance::Allowance;
use super::generate::{self, NonTerminal, Production, Stage, Title};
use super::machine::Machine;
use super::oracle::Claim;
use super::pairs::Pairs;
use super::predicate_grammar::PredicateGrammar;
use super::proof_grammar::ProofGrammar;
use crate::diagnostic::Result;
use crate::ir::Grammar;
use rustc_hash::FxHashMap;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Counting(NonTerminal),
    Proof(NonTerminal),
    /// The paper's ⊕: the choice of φ for a claim about one pair.
    Guess(Claim),
}

struct Merger<'a> {
    machine: &'a Machine,
    allowance: &'a Allowance<'a>,
    counting: PredicateGrammar<'a>,
    proving: ProofGrammar<'a>,
    /// For a claim about one pair, the proofs that it may have.
    candidates: FxHashMap<Claim, Vec<Key>>,
}

pub fn t6(machine: &Machine, allowance: &Allowance) -> Result<Grammar> {
    let states = machine.system().head_ids();
    let pairs = states.flat_map(|state| machine.returns(state).iter().map(move |&last| (state, last)));
    let merger = Merger {
        machine,
        allowance,
        counting: PredicateGrammar::new(machine, allowance)?,
        proving: ProofGrammar::new(machine, pairs, allowance)?,
        candidates: FxHashMap::default(),
    };
    generate::grammar(merger, Key::Counting(NonTerminal::Axiom), machine, allowance)
}

impl Merger<'_> {
    /// One non-terminal for each pair of M′; `None` if some pair has no proof at any index.
    fn proofs(&mut self, claim: &Claim) -> Result<Option<Vec<Key>>> {
        let mut proofs = Vec::new();
        for &pair in claim.above.iter() {
            let below = self.counting.flow().situation(pair.0, Some(claim.symbol), &claim.below)?.memory;
            let single = Claim { above: pair.into(), below, symbol: claim.symbol };
            match self.candidates(&single)? {
                [] => return Ok(None),
                [only] => proofs.push(only.clone()),
                _ => proofs.push(Key::Guess(single)),
            }
        }
        Ok(Some(proofs))
    }

    fn candidates(&mut self, claim: &Claim) -> Result<&[Key]> {
        if !self.candidates.contains_key(claim) {
            let proofs = self.proving.proofs(Some(claim.symbol), claim.above.clone())?;
            self.allowance.consider(proofs.len())?;
            let is_recalled = |&(entry, last): &_| self.machine.recall(&claim.below, entry) == Some(last);
            let within = proofs.into_iter().filter(|(_, entries): &(_, Pairs)| entries.iter().all(is_recalled));
            let keys = within.map(|(proof, _)| Key::Proof(NonTerminal::Tuple(proof))).collect();
            self.candidates.insert(claim.clone(), keys);
        }
        Ok(&self.candidates[claim])
    }

    fn counting_productions(&mut self, head: NonTerminal) -> Result<Vec<Production<Key>>> {
        let mut productions = Vec::new();
        for (production, claim) in self.counting.rules(head)? {
            if let Some(proofs) = claim.map_or(Ok(Some(Vec::new())), |claim| self.proofs(&claim))? {
                let production = production.map(Key::Counting);
                productions.push(Production { children: [proofs, production.children].concat(), ..production });
            }
        }
        Ok(productions)
    }
}

impl Stage for Merger<'_> {
    type Key = Key;

    fn title(&self, key: &Key) -> Title {
        let machine = self.machine;
        match key {
            Key::Counting(head) => self.counting.title(*head),
            Key::Proof(head) => self.proving.title(head),
            Key::Guess(Claim { above, below, symbol }) => {
                let (symbol, (q, p)) = (machine.top_name(Some(*symbol), "#"), above[0]);
                let (above, below) = (machine.describe(above), machine.describe(below));
                Title {
                    wish: format!("Guess_{symbol}_{}_{}", machine.name(q), machine.name(p)),
                    meaning: format!("({symbol}, {above} → φ) for some φ ⊆ {below}"),
                }
            }
        }
    }

    fn productions(&mut self, key: &Key) -> Result<Vec<Production<Key>>> {
        let span = self.machine.system().span;
        Ok(match key {
            Key::Counting(head) => self.counting_productions(*head)?,
            Key::Proof(head) => self.proving.productions(head)?.into_iter().map(|rule| rule.map(Key::Proof)).collect(),
            Key::Guess(claim) => {
                self.candidates(claim)?.iter().map(|proof| Production::plain(vec![proof.clone()], span)).collect()
            }
        })
    }
}
