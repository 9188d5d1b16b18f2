//! Looks for a cycle among the nodes of one call, which are the non-terminals of a context-free grammar.
//!
//! As in a count, a child is looked at only once those before it have trees. But the search is breadth first, and a
//! cycle that pumps letters among some of the nodes does so among all. So that is found even if they never run out.

use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, Result};
use crate::engine::machine::{Alternative, Cursor, Machine, Node, check_room};
use crate::engine::store::Store;
use crate::shape::pumping::{Growth, Production, Pump, growth};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// Cycles are first sought among so many productions, and again whenever those have doubled.
const FIRST_LOOK: usize = 32;

/// An alternative with its first children. All but the last are known to have trees.
struct Partial<'m, 'a> {
    head: usize,
    code: &'m Alternative<'a>,
    vars: Vec<i64>,
    children: Vec<usize>,
}

struct Nodes<'m, 'a> {
    machine: &'m Machine<'a>,
    budget: &'m Budget,
    store: Store,
    nodes: IndexSet<Node, FxBuildHasher>,
    /// For each node, the alternatives that wait for it to have a tree; `None` once it has.
    waiting: Vec<Option<Vec<Partial<'m, 'a>>>>,
    ready: Vec<Partial<'m, 'a>>,
    productions: Vec<Production>,
    /// The first fault of a rule. Some trees may be missing after it.
    fault: Option<Diagnostic>,
}

/// An error leaves the question open.
pub fn growth_at(machine: &Machine, arguments: &[i64], budget: &Budget) -> Result<Growth<Pump>> {
    let mut store = machine.store();
    let nodes = IndexSet::from_iter([machine.root(&mut store, arguments)?]);
    let (waiting, ready, productions) = (vec![Some(Vec::new())], Vec::new(), Vec::new());
    let mut found = Nodes { machine, budget, store, nodes, waiting, ready, productions, fault: None };
    let (mut done, mut look) = (0, FIRST_LOOK);
    while done < found.nodes.len() {
        let expanded = found.expand(done);
        found.bear(expanded)?;
        while let Some(partial) = found.ready.pop() {
            let extended = found.extend(partial);
            found.bear(extended)?;
        }
        done += 1;
        if found.productions.len() + done >= look {
            look = 2 * (found.productions.len() + done);
            if let words @ Growth::Words(_) = found.growth()? {
                return Ok(words);
            }
        }
    }
    match (found.growth()?, found.fault) {
        (words @ Growth::Words(_), _) => Ok(words),
        (growth, fault) => fault.map_or(Ok(growth), Err),
    }
}

impl<'m, 'a> Nodes<'m, 'a> {
    fn growth(&self) -> Result<Growth<Pump>> {
        let growth = growth(self.nodes.len(), &self.productions, self.budget)?;
        Ok(growth.described(|node| self.machine.describe(&self.store, self.nodes[node])))
    }

    /// Notes a fault, and goes on. One in a guard or a range also costs the node its later alternatives.
    fn bear(&mut self, outcome: Result<()>) -> Result<()> {
        match outcome {
            Err(fault) if !fault.is_limit() => _ = self.fault.get_or_insert(fault),
            outcome => outcome?,
        }
        Ok(())
    }

    fn expand(&mut self, head: usize) -> Result<()> {
        let (mut cursor, mut vars) = (Cursor::BEFORE_FIRST, Vec::new());
        while let Some(code) = self.machine.advance(&self.store, self.nodes[head], &mut cursor, &mut vars)? {
            self.budget.spend(10)?;
            self.ready.push(Partial { head, code, vars: vars.clone(), children: Vec::new() });
        }
        Ok(())
    }

    fn extend(&mut self, mut partial: Partial<'m, 'a>) -> Result<()> {
        let (node, code) = (self.nodes[partial.head], partial.code);
        while partial.children.len() < code.children.len() {
            self.budget.spend(5)?;
            check_room(self.store.len())?;
            let child = self.machine.child(&mut self.store, node, code, partial.children.len(), &partial.vars)?;
            let Some((child, is_new)) = child.map(|child| self.nodes.insert_full(child)) else { return Ok(()) };
            self.waiting.extend(is_new.then(|| Some(Vec::new())));
            partial.children.push(child);
            if let Some(waiting) = &mut self.waiting[child] {
                waiting.push(partial);
                return Ok(());
            }
        }
        self.machine.weigh(&self.store, node, code, &partial.vars, |_, _| {})?;
        let (has_letter, rule) = (code.rule.letters().next().is_some(), Some(code.rule.span));
        self.productions.push(Production { head: partial.head, children: partial.children, has_letter, rule });
        self.ready.extend(self.waiting[partial.head].take().into_iter().flatten());
        Ok(())
    }
}
