//! The literal run, one rule at a time. It is what `run` and `trace` show, and the tests' oracle.

use super::failure;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::engine::code::Test;
use crate::engine::machine::{Alternative, Cursor, Machine, Node, Repeats, chain, check_room};
use crate::engine::store::{EMPTY, Store};
use crate::ir::{Index, Item, Rule, Transducer};
use std::borrow::Cow;

/// How many configurations are kept to show how a run that never ends began.
const REMEMBERED: usize = 8;

pub struct Run<'a> {
    transducer: &'a Transducer,
    machine: Machine<'a>,
    store: Store,
    budget: &'a Budget,
    acceptance: Vec<Test>,
    pub node: Node,
    steps: u64,
    /// The configuration after the last step whose number is a power of two. Meeting it again is a
    /// cycle, and any cycle is met in this way (R. P. Brent's method).
    landmark: Node,
    first_nodes: Vec<Node>,
}

impl<'a> Run<'a> {
    pub fn new(transducer: &'a Transducer, arguments: &[i64], budget: &'a Budget) -> Result<Run<'a>> {
        let machine = Machine::new(&transducer.system, Repeats::Listed, budget);
        let mut store = machine.store();
        let node = machine.root(&mut store, arguments)?;
        let acceptance = transducer.acceptance().iter().map(Test::new).collect();
        Ok(Run {
            transducer,
            machine,
            store,
            budget,
            acceptance,
            node,
            steps: 0,
            landmark: node,
            first_nodes: vec![node],
        })
    }

    /// The memory, with at most `atoms` atoms.
    pub fn memory(&self, atoms: usize) -> Index {
        self.store.export(self.node.index, self.machine.height, atoms)
    }

    /// Fires the one rule that applies, and gives it; `None` if the run has accepted.
    pub fn step(&mut self) -> Result<Option<&'a Rule>> {
        if self.steps > 0 && self.node == self.landmark && !self.steps.is_power_of_two() {
            return Err(self.cycle()?);
        }
        let rule = self.fire().map_err(|error| self.with_chain(error))?;
        self.steps += 1;
        if self.steps.is_power_of_two() {
            self.landmark = self.node;
        }
        if self.first_nodes.len() < REMEMBERED {
            self.first_nodes.push(self.node);
        }
        Ok(rule)
    }

    /// The letters that a rule wrote when it fired at a configuration.
    pub fn letters(&self, node: Node, rule: &'a Rule, word: &mut Vec<Cow<'a, str>>) -> Result<()> {
        for item in &rule.items {
            let Item::Template(template) = item else {
                word.extend(item.letter().map(|letter| Cow::from(&**letter)));
                continue;
            };
            let mut cursor = Cursor::BEFORE_FIRST;
            let mut vars = Vec::new();
            self.machine.advance(&self.store, node, &mut cursor, &mut vars)?;
            word.push(self.machine.spell(&self.store, node, rule, template, &vars)?.into());
        }
        Ok(())
    }

    /// Runs to the end, and gives the number of letters written.
    pub fn finish(&mut self) -> Result<u128> {
        let mut letters = 0;
        while let Some(rule) = self.step()? {
            letters += rule.letters().count() as u128;
        }
        Ok(letters)
    }

    fn fire(&mut self) -> Result<Option<&'a Rule>> {
        let Run { transducer, machine, store, node, .. } = self;
        self.budget.tick()?;
        check_room(store.len())?;
        let at = |store: &Store| machine.describe(store, *node);
        let accepts = self.acceptance[node.head.index()].holds(machine.at(store, node.index), &[]);
        if accepts
            .map_err(|fault| fault.at(&format!("`{}`", at(store)), failure::accept_span(transducer, node.head)))?
        {
            return Ok(None);
        }
        let memory_is_empty = machine.height > 0 && node.index == EMPTY;
        let mut cursor = Cursor::BEFORE_FIRST;
        let mut vars = Vec::new();
        let first = if memory_is_empty { None } else { machine.advance(store, *node, &mut cursor, &mut vars)? };
        let code: &Alternative =
            first.ok_or_else(|| failure::no_rule(transducer, &at(store), node.head, memory_is_empty))?;
        if let Some(second) = machine.advance(store, *node, &mut cursor, &mut vars.clone())? {
            return Err(failure::two_rules(transducer, &at(store), code.rule, second.rule));
        }
        if code.children.len() != 1 {
            return Err(failure::alternation(transducer, &at(store), code.rule));
        }
        let next = machine.child(store, *node, code, 0, &vars)?;
        *node = next.ok_or_else(|| failure::undefined(transducer, &at(store), code.rule))?;
        Ok(Some(&transducer.system.rules[code.position]))
    }

    /// Goes round the cycle once more, to show it.
    #[cold]
    fn cycle(&mut self) -> Result<Diagnostic> {
        let mut nodes = vec![self.node];
        let mut rules = Vec::new();
        while nodes.len() == 1 || self.node != self.landmark {
            rules.extend(self.fire()?);
            nodes.push(self.node);
        }
        let links = chain(nodes.len(), |at| self.machine.describe(&self.store, nodes[at]));
        Ok(failure::livelock(self.transducer, "this cycle repeats for ever", &links, rules.into_iter()))
    }

    #[cold]
    fn with_chain(&self, error: Diagnostic) -> Diagnostic {
        if !error.is_limit() || error.code == Some(Code::Interrupted) {
            return error;
        }
        let describe = |node| self.machine.describe(&self.store, node);
        let beginning = chain(self.first_nodes.len(), |at| describe(self.first_nodes[at]));
        error.note(format!(
            "the run began\n{beginning}\nand after {} rules it was at {}",
            self.steps,
            describe(self.node)
        ))
    }
}
