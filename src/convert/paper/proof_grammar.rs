//! T5: the triple grammar of T4. The non-terminal (X, ψ → φ) has one tree if the run trees from the
//! states ψ on an atom X uncover what lies below it in exactly the states φ; and none otherwise.
//!
//! A draining state accepts on every stack, so φ leaves those out. Each would double the number of sets.

use super::allowance::Allowance;
use super::alternating::{Alternating, State};
use super::fixpoint::{Fact, Fixpoint};
use super::generate::{self, NonTerminal, Production, Stage, Title};
use super::machine::Machine;
use super::moves::{Move, MoveKind, Top};
use super::pairs::{Pair, Pairs};
use crate::diagnostic::Result;
use crate::ir::Grammar;
use smallvec::{SmallVec, smallvec};
use std::sync::Arc;

/// X and ψ.
type Goal = (Top, Pairs);

type Children = SmallVec<[Fact; 2]>;

struct Way {
    /// `None` for the paper's Decomp.
    step: Option<Arc<Move>>,
    children: Children,
}

type Proofs = Fixpoint<Goal, Pairs, Way>;

pub struct ProofGrammar<'a> {
    source: Source<'a>,
    proofs: Proofs,
}

struct Source<'a> {
    machine: &'a Machine,
    allowance: &'a Allowance<'a>,
    alternating: Alternating,
}

pub fn t5(machine: &Machine, allowance: &Allowance) -> Result<Grammar> {
    generate::grammar(ProofGrammar::new(machine, [], allowance)?, NonTerminal::Axiom, machine, allowance)
}

impl<'a> ProofGrammar<'a> {
    /// It can prove the whole run, and each of `pairs`.
    pub fn new(
        machine: &'a Machine,
        pairs: impl IntoIterator<Item = Pair>,
        allowance: &'a Allowance,
    ) -> Result<ProofGrammar<'a>> {
        let source = Source { machine, allowance, alternating: Alternating::new(machine, pairs, allowance)? };
        Ok(ProofGrammar { source, proofs: Fixpoint::new("non-terminals (X, ψ → φ)") })
    }

    /// The non-terminals (X, ψ → φ) for this X and ψ, each with its φ.
    pub fn proofs(&mut self, top: Top, pairs: Pairs) -> Result<Vec<(Fact, Pairs)>> {
        self.proofs.solve((top, pairs), self.source.allowance, |proofs, goal| self.source.expand(proofs, goal))
    }

    /// S → (X, {(q₀, q_end)} → ψ) (#, ψ → ⊤).
    fn axiom_productions(&mut self) -> Result<Vec<Production<Fact>>> {
        let machine = self.source.machine;
        let mut wholes = Vec::new();
        for run in machine.whole_runs() {
            for (atom, entries) in self.proofs(Some(machine.start_atom().0), run.into())? {
                if entries.is_empty() {
                    wholes.push(vec![atom]);
                } else {
                    wholes.extend(self.proofs(None, entries)?.into_iter().map(|(bottom, _)| vec![atom, bottom]));
                }
            }
        }
        Ok(wholes.into_iter().map(|children| Production::plain(children, machine.system().start.span)).collect())
    }
}

impl Source<'_> {
    fn expand(&self, proofs: &mut Proofs, (top, pairs): &Goal) -> Result<Vec<(Pairs, Way)>> {
        let least = pairs[0];
        if pairs.len() > 1 {
            let halves = self.both(proofs, *top, least.into(), pairs.restricted(|state| state != least.0))?;
            return Ok(halves.into_iter().map(|(union, children)| (union, Way { step: None, children })).collect());
        }
        let mut ways = Vec::new();
        if let Some(head) = self.alternating.head(State::Pair(least)) {
            for step in self.alternating.moves.on(head, *top, self.allowance.budget)?.iter() {
                let way = |(entries, children)| (entries, Way { step: Some(step.clone()), children });
                ways.extend(self.follow(proofs, *top, step)?.into_iter().map(way));
            }
        }
        Ok(ways)
    }

    /// T5 of one rule of T4: each φ, with the children that prove it.
    fn follow(&self, proofs: &mut Proofs, top: Top, step: &Move) -> Result<Vec<(Pairs, Children)>> {
        let Some(next) = self.alternating.pair(step.target) else {
            return Ok(vec![Default::default()]);
        };
        if let Some(other) = step.second_target.and_then(|head| self.alternating.pair(head)) {
            return self.both(proofs, top, next.into(), other.into());
        }
        let mut found = Vec::new();
        match step.action {
            MoveKind::Stay(top) => {
                found.extend(
                    proofs.known((top, next.into())).into_iter().map(|(child, entries)| (entries, smallvec![child])),
                );
            }
            MoveKind::Push2(upper, lower) => {
                for (first, middle) in proofs.known((Some(upper), next.into())) {
                    if middle.is_empty() {
                        found.push((middle, smallvec![first]));
                        continue;
                    }
                    let seconds = proofs.known((Some(lower), middle));
                    self.allowance.consider(seconds.len())?;
                    found.extend(seconds.into_iter().map(|(second, entries)| (entries, smallvec![first, second])));
                }
            }
            // A pop2: T4 has no order-1 steps.
            _ => found.push((Pairs::from(next).restricted(|entry| !self.machine.is_draining(entry)), smallvec![])),
        }
        Ok(found)
    }

    /// Proves two sets on the same atom. Their φ have to agree on the entries that they share.
    fn both(&self, proofs: &mut Proofs, top: Top, first: Pairs, second: Pairs) -> Result<Vec<(Pairs, Children)>> {
        let firsts = proofs.known((top, first));
        let seconds = if firsts.is_empty() { Vec::new() } else { proofs.known((top, second)) };
        self.allowance.consider(firsts.len() * seconds.len())?;
        let pairings = firsts.iter().flat_map(|first| seconds.iter().map(move |second| (first, second)));
        Ok(pairings
            .filter_map(|(first, second)| Some((first.1.union(&second.1)?, smallvec![first.0, second.0])))
            .collect())
    }
}

impl Stage for ProofGrammar<'_> {
    type Key = NonTerminal;

    fn title(&self, head: &NonTerminal) -> Title {
        let NonTerminal::Tuple(fact) = *head else {
            return Title { wish: "S".to_string(), meaning: "the axiom: the whole run accepts".to_string() };
        };
        let machine = self.source.machine;
        let ((top, pairs), entries) = self.proofs.meaning(fact);
        let subject = match pairs[..] {
            [(q, p)] => format!("{}_{}", machine.name(q), machine.name(p)),
            _ => "all".to_string(),
        };
        let entries = if top.is_some() { machine.describe(entries) } else { "⊤".to_string() };
        Title {
            wish: format!("Proof_{}_{subject}", machine.top_name(*top, "Bottom")),
            meaning: format!("({}, {} → {entries})", machine.top_name(*top, "#"), machine.describe(pairs)),
        }
    }

    fn productions(&mut self, head: &NonTerminal) -> Result<Vec<Production<NonTerminal>>> {
        let span = self.source.machine.system().span;
        let production = |Way { step, children }: &Way| match step {
            Some(step) => Production::following(step, children.to_vec()),
            None => Production::plain(children.to_vec(), span),
        };
        let productions = match *head {
            NonTerminal::Axiom => self.axiom_productions()?,
            NonTerminal::Tuple(fact) => self.proofs.ways(fact).iter().map(production).collect(),
        };
        Ok(productions.into_iter().map(|production| production.map(NonTerminal::Tuple)).collect())
    }
}
