//! Merges the stacks of a classical grammar that no count by length can tell apart.
//!
//! What lies beneath the top symbol matters only through the trees that follow a pop. If nothing makes
//! the stack grow after a pop, those trees can be counted first, and one stack can stand for all that
//! give the same counts. The 2^n stacks of the language ww then become n, and a loop that pushes for
//! ever becomes a cycle once its counts stop changing. The words are no longer right, only their lengths.
//!
//! Why it is right. Cut a tree at the first pop on each branch that uncovers a stack r. The part above
//! the cuts never reads r, and each piece below is a tree of a *probe* at r. So if every probe has the
//! same counts at r and at r', any head has the same counts at F·r and at F·r', and a child may be moved
//! from one to the other. Moving children again and again keeps the *least* solution only if the pieces
//! below the cuts are not themselves moved: a stand-in can be taller than the stack that it replaces, so
//! a pop could lead back to where it came from, and that cycle would have no tree. So a child is moved
//! only if its operation makes the stack grow and has no pop. No such child follows a pop, and each
//! piece below a cut is therefore counted on a true stack.

use super::Subject;
use super::reading::Reading;
use crate::budget::Budget;
use crate::count::Count;
use crate::diagnostic::Result;
use crate::engine::store::{Cell, IndexId, Store};
use crate::ir::{Child, Expr, Grammar, Guard, Head, HeadId, Item, Operation, Rule, Step};
use indexmap::IndexSet;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// For each probe in turn, the lengths that have trees, with their number if it is finite.
type Counts = Vec<(usize, Option<BigInt>)>;

pub struct Alike<'a> {
    /// The grammar with more heads, the probes: one for each child that can follow a pop.
    probing: Grammar,
    first_probe: usize,
    upto: u32,
    budget: &'a Budget,
    first_with: BTreeMap<Counts, IndexId>,
    stand_ins: FxHashMap<IndexId, IndexId>,
}

impl<'a> Alike<'a> {
    /// `None` for a grammar whose stacks can't be merged this way.
    pub fn new(grammar: &Grammar, upto: u32, budget: &'a Budget) -> Option<Alike<'a>> {
        if !super::bounds::is_classical(grammar) || grammar.structure.height() == 0 {
            return None;
        }
        let mut after_pops = IndexSet::new();
        for Child { head, operation } in grammar.rules.iter().flat_map(Rule::children) {
            let pops = operation.steps.iter().enumerate().filter(|(_, step)| matches!(step, Step::Pop(_)));
            let rests = pops.map(|(pop, _)| Operation { steps: operation.steps[pop + 1..].to_vec() });
            after_pops.extend(rests.map(|operation| Child { head: *head, operation }));
        }
        let (mut probing, span) = (grammar.clone(), grammar.span);
        let add_head = |probing: &mut Grammar, children: Vec<Child>| {
            let (head, items) = (HeadId(probing.heads.len() as u32), children.into_iter().map(Item::Child).collect());
            probing.heads.push(Head { name: "pop".into(), meaning: None, stand_in: None, span });
            probing.rules.push(Rule::new(head, Guard::TRUE, items, Vec::new(), span));
            head
        };
        let all = add_head(&mut probing, after_pops.iter().cloned().collect());
        let follows_pop = probing.reachable_from(all);
        if grammar
            .rules
            .iter()
            .any(|rule| follows_pop[rule.head.index()] && rule.children().any(|child| child.operation.grows()))
        {
            return None;
        }
        let first_probe = probing.heads.len();
        for child in after_pops {
            add_head(&mut probing, vec![child]);
        }
        Some(Alike { probing, first_probe, upto, budget, first_with: BTreeMap::new(), stand_ins: FxHashMap::default() })
    }

    /// For a child that may be moved, its top symbol on the stand-in for what lies beneath.
    pub fn merged(&mut self, store: &mut Store, child: &Child, stack: IndexId) -> Result<IndexId> {
        let pops = child.operation.steps.iter().any(|step| matches!(step, Step::Pop(_)));
        let Some(top) = store.cell(stack).filter(|_| child.operation.grows() && !pops) else { return Ok(stack) };
        let rest = match self.stand_ins.get(&top.rest) {
            Some(&known) => known,
            None => {
                let counts = self.counts(store, top.rest)?;
                *self.stand_ins.entry(top.rest).or_insert(*self.first_with.entry(counts).or_insert(top.rest))
            }
        };
        Ok(store.stack(Cell { rest, ..top }))
    }

    fn counts(&mut self, store: &Store, stack: IndexId) -> Result<Counts> {
        self.probing.start.index = store.export(stack, 1, usize::MAX).map(|_| Vec::<Expr>::new());
        let mut counts = Vec::new();
        for probe in self.first_probe..self.probing.heads.len() {
            self.budget.spend(self.probing.rules.len() as u64)?;
            self.probing.start.head = HeadId(probe as u32);
            let subject = Subject { grammar: &self.probing, arguments: &[], budget: self.budget };
            subject.send_lengths(subject.forest(Reading::Length(self.upto))?, None, &mut counts)?;
        }
        let kept = |(position, count)| match count {
            Count::Finite(count) => (count != BigInt::ZERO).then_some((position, Some(count))),
            Count::Infinite => Some((position, None)),
        };
        Ok(counts.into_iter().enumerate().filter_map(kept).collect())
    }
}
