//! T3: the triple grammar of T2, with one tree for each of its accepting runs.
//!
//! The trees of (q, X, p, M) are the runs that start in q on an atom X and uncover what lies below it
//! in p. That rest is out of a grammar's sight, so the memory M says where the transducer returns from
//! it. The predicate P(M′, M, Y) checks that M′ is the memory once an atom Y lies on top.

use super::allowance::Allowance;
use super::fixpoint::{Fact, Fixpoint};
use super::flow::{Flow, Situation};
use super::generate::{self, NonTerminal, Production, Stage, Title};
use super::machine::Machine;
use super::moves::{Move, MoveKind};
use super::oracle::{Asker, Claim};
use super::pairs::Pairs;
use super::predicate_transducer::PredicateTransducer;
use crate::diagnostic::Result;
use crate::ir::{Grammar, Guard, HeadId, Symbol};
use std::sync::Arc;

struct Way {
    step: Arc<Move>,
    claim: Option<Arc<Claim>>,
    children: Vec<Fact>,
}

type Tuples = Fixpoint<Situation, HeadId, Way>;

/// A rule, apart from the predicate in its guard; and that predicate.
pub type ClaimingRule = (Production<NonTerminal>, Option<Arc<Claim>>);

pub struct PredicateGrammar<'a> {
    source: Source<'a>,
    tuples: Tuples,
}

struct Source<'a> {
    machine: &'a Machine,
    allowance: &'a Allowance<'a>,
    transducer: PredicateTransducer,
    flow: Flow<'a>,
}

pub fn t3(machine: &Arc<Machine>, allowance: &Allowance) -> Result<Grammar> {
    let stage = WithOracles { grammar: PredicateGrammar::new(machine, allowance)?, asker: Asker::new(machine) };
    generate::grammar(stage, NonTerminal::Axiom, machine, allowance)
}

impl<'a> PredicateGrammar<'a> {
    pub fn new(machine: &'a Machine, allowance: &'a Allowance) -> Result<PredicateGrammar<'a>> {
        let transducer = PredicateTransducer::new(machine, allowance)?;
        let source = Source { machine, allowance, transducer, flow: Flow::new(machine, allowance) };
        Ok(PredicateGrammar { source, tuples: Fixpoint::new("non-terminals (q, X, p, M)") })
    }

    pub fn flow(&self) -> &Flow<'a> {
        &self.source.flow
    }

    pub fn title(&self, head: NonTerminal) -> Title {
        let NonTerminal::Tuple(fact) = head else {
            return Title { wish: "S".to_string(), meaning: "the axiom: one tree for each letter".to_string() };
        };
        let machine = self.source.machine;
        let (Situation { state, top, memory }, &last) = self.tuples.meaning(fact);
        let (q, memory) = (machine.name(*state), machine.describe(memory));
        let p = |accept| {
            if last == self.source.transducer.accept { accept } else { machine.name(last) }
        };
        Title {
            wish: format!("{q}_{}_{}", machine.top_name(*top, "Bottom"), p("done")),
            meaning: format!("({q}, {}, {}, {memory})", machine.top_name(*top, "#"), p("⊤")),
        }
    }

    pub fn rules(&mut self, head: NonTerminal) -> Result<Vec<ClaimingRule>> {
        let NonTerminal::Tuple(fact) = head else { return self.axiom_rules() };
        let rule = |way: &Way| {
            (Production::following(&way.step, way.children.clone()).map(NonTerminal::Tuple), way.claim.clone())
        };
        Ok(self.tuples.ways(fact).iter().map(rule).collect())
    }

    /// S → (q₀, X, p, M) (p, #, ⊤, ∅). On # no guard reads an index, so there is at most one M.
    fn axiom_rules(&mut self) -> Result<Vec<ClaimingRule>> {
        let Source { machine, allowance, flow, .. } = &self.source;
        let mut solve = |goal| self.tuples.solve(goal, allowance, |tuples, goal| self.source.expand(tuples, goal));
        let (start, nothing) = (&machine.system().start, Pairs::default());
        let mut rules = Vec::new();
        for situation in flow.above(start.head, machine.start_atom().0, None, &nothing)? {
            for (atom, entry) in solve(situation)? {
                for (bottom, _) in solve(flow.situation(entry, None, &nothing)?)? {
                    rules.push((Production::plain(vec![atom, bottom], start.span).map(NonTerminal::Tuple), None));
                }
            }
        }
        Ok(rules)
    }
}

impl Source<'_> {
    fn expand(&self, tuples: &mut Tuples, Situation { state, top, memory }: &Situation) -> Result<Vec<(HeadId, Way)>> {
        let mut ways = Vec::new();
        for step in self.transducer.moves.on(*state, *top, self.allowance.budget)?.iter() {
            let target = self.machine.stand_in(step.target);
            let mut add = |last, claim: &Option<Arc<Claim>>, children| {
                ways.push((last, Way { step: step.clone(), claim: claim.clone(), children }));
            };
            match step.action {
                MoveKind::Push2(upper, lower) => {
                    for situation in self.flow.above(target, upper, Some(lower), memory)? {
                        let claim = claim(situation.memory.clone(), memory, lower);
                        for (first, entry) in tuples.known(situation) {
                            let seconds = tuples.known(self.flow.situation(entry, Some(lower), memory)?);
                            self.allowance.consider(seconds.len())?;
                            seconds.into_iter().for_each(|(second, last)| add(last, &claim, vec![first, second]));
                        }
                    }
                }
                MoveKind::Stay(next_top) if target != self.transducer.accept => {
                    let mut claimed = None;
                    if let Some((copy, next)) = self.transducer.predicates[step.rule] {
                        let situation = self.flow.situation(copy, *top, memory)?;
                        let pair = Pairs::from((copy, next)).restricted(|copy| self.machine.has_several_returns(copy));
                        claimed = top.and_then(|symbol| claim(pair, &situation.memory, symbol));
                        if !self.flow.returns(situation)?.contains(&next) {
                            continue;
                        }
                    }
                    for (child, last) in tuples.known(self.flow.situation(target, next_top, memory)?) {
                        add(last, &claimed, vec![child]);
                    }
                }
                // A pop2, or the move to ⊤ that stands for a pop1 with a letter.
                _ => add(target, &None, Vec::new()),
            }
        }
        Ok(ways)
    }
}

/// P(M′, M, Y), unless M′ is empty and there is nothing to check.
fn claim(above: Pairs, below: &Pairs, symbol: Symbol) -> Option<Arc<Claim>> {
    (!above.is_empty()).then(|| Arc::new(Claim { above, below: below.clone(), symbol }))
}

struct WithOracles<'a> {
    grammar: PredicateGrammar<'a>,
    asker: Arc<Asker>,
}

impl Stage for WithOracles<'_> {
    type Key = NonTerminal;

    fn title(&self, head: &NonTerminal) -> Title {
        self.grammar.title(*head)
    }

    fn productions(&mut self, head: &NonTerminal) -> Result<Vec<Production<NonTerminal>>> {
        let with_oracle = |(rule, claim): ClaimingRule| {
            let guard = Guard::all([rule.guard].into_iter().chain(claim.map(|claim| self.asker.confirms(claim))));
            Production { guard, ..rule }
        };
        Ok(self.grammar.rules(*head)?.into_iter().map(with_oracle).collect())
    }
}
