//! Counts by rules that may subtract, each with one child at most: see `shape::passes::excluded_point`.
//!
//! Nodes are visited depth first, and each count is kept. A node gets its count only after all its children have
//! theirs, so if the visit meets no cycle and no fault, every count is finite and is the only solution of the rules.
//! Otherwise it gives up, and the user's rules are counted another way.

use super::{Count, Finished, Request, Sink};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::engine::code::{LoopCode, Test, Value};
use crate::ir::{Grammar, Index, Rule, Step};
use num_bigint::BigInt;
use num_integer::Integer;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// No count is ever freed, so the method gives up once it has taken this part of the free memory.
const MEMORY_SHARE: usize = 2;

/// It also gives up if rows hold more than this many empty places for each node, beyond a fixed allowance.
const MOST_GAPS: usize = 16;
const FREE_GAPS: usize = 1 << 22;

/// In a row, a node that has not been reached. As a child, the count 1.
const NO_NODE: u32 = u32::MAX;

/// The fields of a node, then its head, then zeros. Copying a key of varying length took a tenth of the time.
type Key = [i64; 8];

struct CompiledRule {
    guard: Test,
    loops: Vec<LoopCode>,
    /// Its head, and the fields that it assigns.
    child: Option<(i64, Vec<(usize, Value)>)>,
    sign: i128,
}

impl CompiledRule {
    fn new(rule: &Rule) -> CompiledRule {
        let child = rule.children().next().map(|child| {
            let values = if let [Step::Assign(values)] = &child.operation.steps[..] { &values[..] } else { &[] };
            (child.head.0.into(), values.iter().map(|(field, value)| (*field, Value::new(value))).collect())
        });
        let sign = if rule.factors.is_empty() { 1 } else { -1 };
        CompiledRule { guard: Test::new(&rule.guard), loops: LoopCode::of_rule(rule, true), child, sign }
    }
}

enum State {
    Reached,
    /// It waits for its children.
    Open,
    Counted(BigInt),
}

/// The nodes that differ only in their first field, by that field.
struct Row {
    /// The key of the first place.
    key: Key,
    nodes: VecDeque<u32>,
}

struct Nodes<'a> {
    grammar: &'a Grammar,
    budget: &'a Budget,
    width: usize,
    row_keys: FxHashMap<[i64; 7], u32>,
    rows: Vec<Row>,
    places: usize,
    /// For each node, its row and its first field.
    positions: Vec<(u32, i64)>,
    states: Vec<State>,
    /// The children of the waiting nodes, each with its multiplicity.
    terms: Vec<(u32, i128)>,
    vars: Vec<i64>,
}

pub fn count(grammar: &Grammar, request: &Request, sink: &mut dyn Sink) -> Result<Finished> {
    let budget = request.budget;
    let width = grammar.structure.fields.len();
    if width >= Key::default().len() {
        return Ok(Finished::No);
    }
    let compile =
        |rules: Vec<usize>| Vec::from_iter(rules.into_iter().map(|rule| CompiledRule::new(&grammar.rules[rule])));
    let rules = Vec::from_iter(grammar.rules_by_head().into_iter().map(compile));
    let modulus = request.modulus.cloned().map(BigInt::from);
    let spared_memory = budget.free_memory() - budget.free_memory() / MEMORY_SHARE;
    let mut nodes = Nodes {
        grammar,
        budget,
        width,
        row_keys: FxHashMap::default(),
        rows: Vec::new(),
        places: 0,
        positions: Vec::new(),
        states: Vec::new(),
        terms: Vec::new(),
        vars: Vec::new(),
    };
    for arguments in request.points() {
        let Index::Tuple(fields) = grammar.start_index(&arguments)? else { return Ok(Finished::No) };
        let mut key = Key::default();
        key[..width].copy_from_slice(&fields);
        key[width] = grammar.start.head.0.into();
        let root = nodes.node(&key);
        match root.and_then(|root| nodes.visit(root, &rules, modulus.as_ref(), spared_memory)) {
            Some(count) => sink.value(Count::Finite(count))?,
            None => return budget.poll().map(|()| Finished::No),
        }
    }
    Ok(Finished::Yes)
}

/// Each method gives `None` to give up, which it also does at a limit.
impl Nodes<'_> {
    fn node(&mut self, key: &Key) -> Option<u32> {
        let [_, others @ ..] = *key;
        let number = *self.row_keys.entry(others).or_insert_with(|| {
            self.rows.push(Row { key: *key, nodes: VecDeque::new() });
            self.rows.len() as u32 - 1
        });
        let row = &mut self.rows[number as usize];
        let offset = isize::try_from(key[0].checked_sub(row.key[0])?).ok()?;
        if !(0..row.nodes.len() as isize).contains(&offset) {
            let growth = if offset < 0 { offset.unsigned_abs() } else { offset as usize + 1 - row.nodes.len() };
            self.places = self
                .places
                .checked_add(growth)
                .filter(|&places| places / MOST_GAPS <= FREE_GAPS / MOST_GAPS + self.states.len())?;
            row.nodes.resize(row.nodes.len() + growth, NO_NODE);
            if offset < 0 {
                row.nodes.rotate_right(growth);
                row.key[0] = key[0];
            }
        }
        let node = &mut row.nodes[offset.max(0) as usize];
        if *node == NO_NODE {
            *node = u32::try_from(self.states.len()).ok().filter(|&node| node != NO_NODE)?;
            self.states.push(State::Reached);
            self.positions.push((number, key[0]));
        }
        Some(*node)
    }

    fn visit(
        &mut self,
        root: u32,
        rules: &[Vec<CompiledRule>],
        modulus: Option<&BigInt>,
        spared_memory: usize,
    ) -> Option<BigInt> {
        // The nodes that wait for a child, each with its first term, and with the next term of the node that waits for it.
        let mut waiting: Vec<(u32, usize, usize)> = Vec::new();
        self.terms = vec![(root, 1)];
        let mut next = 0;
        loop {
            if let Some(&(child, _)) = self.terms.get(next) {
                next += 1;
                match self.states.get_mut(child as usize) {
                    Some(state @ State::Reached) => *state = State::Open,
                    Some(State::Open) => return None,
                    _ => continue,
                }
                waiting.push((child, self.terms.len(), next));
                next = self.terms.len();
                self.find_terms(child, rules)?;
                continue;
            }
            let Some((node, first, resume)) = waiting.pop() else { return Some(self.sum_of_terms(0)) };
            let count = self.sum_of_terms(first);
            self.budget.spend((self.terms.len() - first) as u64 * (count.bits() / 3000)).ok()?;
            let count = modulus.into_iter().fold(count, |count, modulus| count.mod_floor(modulus));
            self.states[node as usize] = State::Counted(count);
            self.terms.truncate(first);
            next = resume;
            if self.budget.free_memory() < spared_memory {
                return None;
            }
        }
    }

    /// Of the terms from `first` on, whose children are all counted.
    fn sum_of_terms(&self, first: usize) -> BigInt {
        let mut sum = BigInt::ZERO;
        for &(child, times) in &self.terms[first..] {
            match (self.states.get(child as usize), times) {
                (Some(State::Counted(count)), 1) => sum += count,
                (Some(State::Counted(count)), -1) => sum -= count,
                (Some(State::Counted(count)), _) => sum += count * times,
                _ => sum += times,
            }
        }
        sum
    }

    fn find_terms(&mut self, node: u32, rules: &[Vec<CompiledRule>]) -> Option<()> {
        let (row, first) = self.positions[node as usize];
        let mut key = self.rows[row as usize].key;
        key[0] = first;
        for rule in &rules[key[self.width] as usize] {
            if rule.guard.holds_of(&key, &[])? {
                self.add_terms(rule, &key, rule.sign)?;
            }
        }
        Some(())
    }

    /// Adds the rule's terms for the values that its first variables have.
    fn add_terms(&mut self, rule: &CompiledRule, key: &Key, times: i128) -> Option<()> {
        self.budget.spend(4).ok()?;
        let Some(each) = rule.loops.get(self.vars.len()) else { return self.add_child(rule, key, times) };
        let low = each.low.eval(key, &self.vars).ok()?;
        let high = each.high.eval(key, &self.vars).ok()?;
        let copies = if each.merged { i128::from(high) - i128::from(low) + 1 } else { 1 };
        for value in (low..=high).take(if each.merged { 1 } else { usize::MAX }) {
            self.vars.push(value);
            if each.filter.holds_of(key, &self.vars)? {
                self.add_terms(rule, key, times.checked_mul(copies)?)?;
            }
            self.vars.pop();
            self.budget.tick().ok()?;
        }
        Some(())
    }

    fn add_child(&mut self, rule: &CompiledRule, parent: &Key, times: i128) -> Option<()> {
        let Some((head, values)) = &rule.child else {
            self.terms.push((NO_NODE, times));
            return Some(());
        };
        let mut key = *parent;
        key[self.width] = *head;
        for (field, value) in values {
            key[*field] = value.eval(parent, &self.vars).ok()?;
        }
        if values.iter().all(|(field, _)| key[*field] >= 0 || !self.grammar.structure.fields[*field].natural) {
            let child = self.node(&key)?;
            self.terms.push((child, times));
        }
        Some(())
    }
}
