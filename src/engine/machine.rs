//! A system compiled for running: which alternatives apply at a node, and where their children are.

use super::code::{At, Edit, Fault, LoopCode, Test};
use super::constant::Constant;
use super::dispatch::Dispatch;
use super::store::{IndexId, Store};
use super::weights::Weights;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{Expr, HeadId, Rule, System, Template};
use crate::notation;
use crate::number::{Exact, Pascal, multiply, pay_for_product};
use num_bigint::BigUint;
use smallvec::SmallVec;
use std::ops::Range;

/// The most atoms of an index that a message shows.
pub const SHOWN_ATOMS: usize = 12;

/// A non-terminal or a state, at an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub head: HeadId,
    pub index: IndexId,
}

/// A place in the list of a node's alternatives.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cursor(
    /// One more than the position of the current alternative's code; 0 before the first.
    u32,
);

impl Cursor {
    pub const BEFORE_FIRST: Cursor = Cursor(0);
}

/// What to do with a `for` that only repeats its alternative.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Repeats {
    /// Offer the alternative once for each value.
    Listed,
    /// Offer it once, at the first value; [`Alternative::repeats`] says how many it stands for.
    Merged,
}

/// A compiled rule.
pub struct Alternative<'a> {
    pub rule: &'a Rule,
    /// Its position in [`System::rules`].
    pub position: usize,
    pub children: Vec<(HeadId, Edit)>,
    guard: Test,
    loops: Vec<LoopCode>,
    weights: Option<Box<Weights>>,
    /// The end of the run of alternatives that have this guard.
    guard_end: u32,
}

impl Alternative<'_> {
    /// How many words it keeps at the end of `vars`: the value of each `for`, then each upper bound.
    #[inline]
    pub fn words(&self) -> usize {
        2 * self.loops.len()
    }

    /// The number of values of each merged `for`.
    pub fn repeats<'v>(&'v self, vars: &'v [i64]) -> impl Iterator<Item = u128> + 'v {
        let (values, highs) = vars[vars.len() - self.words()..].split_at(self.loops.len());
        let merged = self.loops.iter().zip(values.iter().zip(highs)).filter(|(code, _)| code.merged);
        merged.map(|(_, (low, high))| u128::from(high.abs_diff(*low)) + 1)
    }

    /// Whether it has a copy at these values. As with a `for`, there is none if a factor reads a field and the
    /// stack is empty.
    #[inline]
    fn has_copy(&self, at: At, values: &[i64]) -> std::result::Result<bool, Fault> {
        let Some(weights) = &self.weights else { return Ok(true) };
        let is_zero = at.with_fields(weights.reads_field, |fields| weights.is_zero(fields, values, at.budget));
        Ok(!is_zero.unwrap_or(Ok(true))?)
    }

    /// Moves the `for` variables to their first values if `fresh`, or else to their next.
    fn step_loops(&self, at: At, vars: &mut [i64], mut fresh: bool) -> std::result::Result<bool, Fault> {
        let (values, highs) = vars.split_at_mut(self.loops.len());
        let mut depth = if fresh { 0 } else { self.loops.len() - 1 };
        loop {
            at.budget.tick()?;
            let code = &self.loops[depth];
            let has_value = if !fresh {
                let more = !code.merged && values[depth] < highs[depth];
                values[depth] += i64::from(more);
                more
            } else {
                (values[depth], highs[depth]) = code.range(at, values)?;
                values[depth] <= highs[depth]
            };
            fresh = has_value
                && code.filter.holds(at, values)?
                && (depth + 1 < self.loops.len() || self.has_copy(at, values)?);
            match (has_value, fresh) {
                (false, _) if depth == 0 => return Ok(false),
                (false, _) => depth -= 1,
                (true, true) if depth + 1 == self.loops.len() => return Ok(true),
                (true, true) => depth += 1,
                (true, false) => {}
            }
        }
    }
}

/// The compiled rules. They are apart from the [`Store`] so that both can be borrowed at once.
pub struct Machine<'a> {
    pub system: &'a System,
    pub height: usize,
    budget: &'a Budget,
    /// Grouped by head.
    alternatives: Vec<Alternative<'a>>,
    heads: Vec<(Range<u32>, Option<Box<Dispatch>>)>,
}

impl<'a> Machine<'a> {
    pub fn new(system: &'a System, repeats: Repeats, budget: &'a Budget) -> Machine<'a> {
        Machine::of_rules(system, |_| true, repeats, budget)
    }

    /// Without the rules that can't be in a tree, whose children might lead on for ever.
    pub fn for_trees(grammar: &'a System, budget: &'a Budget) -> Machine<'a> {
        let is_productive = grammar.productive_rules();
        Machine::of_rules(grammar, |rule| is_productive[rule], Repeats::Merged, budget)
    }

    fn of_rules(system: &'a System, is_kept: impl Fn(usize) -> bool, repeats: Repeats, budget: &'a Budget) -> Self {
        let mut alternatives: Vec<Alternative> = Vec::with_capacity(system.rules.len());
        let mut heads = Vec::with_capacity(system.heads.len());
        for mut positions in system.rules_by_head() {
            positions.retain(|&rule| is_kept(rule));
            let first = alternatives.len() as u32;
            for run in positions.chunk_by(|&a, &b| system.rules[a].guard == system.rules[b].guard) {
                let guard_end = (alternatives.len() + run.len()) as u32;
                alternatives.extend(run.iter().map(|&position| compile(system, position, guard_end, repeats)));
            }
            let range = first..alternatives.len() as u32;
            let guards = range.clone().map(|at| (at, &alternatives[at as usize].rule.guard));
            heads.push((range, Dispatch::new(guards, budget).map(Box::new)));
        }
        Machine { system, height: system.structure.height(), budget, alternatives, heads }
    }

    pub fn store(&self) -> Store {
        Store::new(self.system.structure.fields.len())
    }

    pub fn root(&self, store: &mut Store, arguments: &[i64]) -> Result<Node> {
        Ok(Node { head: self.system.start.head, index: store.intern(&self.system.start_index(arguments)?) })
    }

    pub fn at<'s>(&'s self, store: &'s Store, index: IndexId) -> At<'s> {
        At { store, index, height: self.height, budget: self.budget }
    }

    /// The alternative at a cursor that has been advanced.
    #[inline]
    pub fn current(&self, cursor: Cursor) -> &Alternative<'a> {
        &self.alternatives[cursor.0 as usize - 1]
    }

    /// Moves to the node's next alternative, in the order of its trees; `None` after the last.
    /// The current one keeps its [`Alternative::words`] at the end of `vars`.
    #[inline]
    pub fn advance(
        &self,
        store: &Store,
        node: Node,
        cursor: &mut Cursor,
        vars: &mut Vec<i64>,
    ) -> Result<Option<&Alternative<'a>>> {
        let at = self.at(store, node.index);
        let (range, dispatch) = &self.heads[node.head.index()];
        // The guards before this position are known to hold.
        let mut held_until = 0;
        let mut next = range.start;
        if cursor.0 != 0 {
            let current = self.current(*cursor);
            if !current.loops.is_empty() && self.step_loops(store, node, current, vars, false)? {
                return Ok(Some(current));
            }
            (next, held_until) = (cursor.0, current.guard_end);
        }
        while next < range.end {
            self.budget.tick()?;
            if let Some(dispatch) = dispatch.as_ref().filter(|_| next >= held_until) {
                let Some(candidate) = dispatch.next(at, next) else { break };
                next = candidate;
            }
            let code = &self.alternatives[next as usize];
            if next >= held_until
                && !code.guard.holds(at, &[]).map_err(|fault| self.blame(fault, store, node, code.rule, &[]))?
            {
                next = code.guard_end;
                continue;
            }
            (next, held_until) = (next + 1, code.guard_end);
            let is_offered = match code.loops.is_empty() {
                true => code.weights.is_none() || self.passes(store, node, code, &[])?,
                false => self.step_loops(store, node, code, vars, true)?,
            };
            if is_offered {
                *cursor = Cursor(next);
                return Ok(Some(code));
            }
        }
        Ok(None)
    }

    fn step_loops(
        &self,
        store: &Store,
        node: Node,
        code: &Alternative,
        vars: &mut Vec<i64>,
        fresh: bool,
    ) -> Result<bool> {
        let base = if fresh { vars.len() } else { vars.len() - code.words() };
        vars.resize(base + code.words(), 0);
        let stepped = code.step_loops(self.at(store, node.index), &mut vars[base..], fresh);
        let more = stepped.map_err(|fault| self.blame(fault, store, node, code.rule, &[]))?;
        if !more {
            vars.truncate(base);
        }
        Ok(more)
    }

    /// The rules whose guards hold at a node, for a caller that steps through their `for`s itself.
    pub fn applicable(&self, store: &Store, node: Node) -> Result<Vec<&Alternative<'a>>> {
        let (range, _) = &self.heads[node.head.index()];
        let mut rules = Vec::new();
        for code in &self.alternatives[range.start as usize..range.end as usize] {
            let holds = code.guard.holds(self.at(store, node.index), &[]);
            rules.extend(holds.map_err(|fault| self.blame(fault, store, node, code.rule, &[]))?.then_some(code));
        }
        self.budget.spend(range.len() as u64).map(|()| rules)
    }

    /// The bounds of the `for` that comes after those with these values.
    pub fn range(&self, store: &Store, node: Node, code: &Alternative, values: &[i64]) -> Result<(i64, i64)> {
        let range = code.loops[values.len()].range(self.at(store, node.index), values);
        range.map_err(|fault| self.blame(fault, store, node, code.rule, values))
    }

    /// Whether the last of these values passes the filter of its `for`, and if they are all, the alternative has a copy.
    pub fn passes(&self, store: &Store, node: Node, code: &Alternative, values: &[i64]) -> Result<bool> {
        let (at, last) = (self.at(store, node.index), code.loops[..values.len()].last());
        let passes = || {
            Ok(last.map_or(Ok(true), |last| last.filter.holds(at, values))?
                && (values.len() < code.loops.len() || code.has_copy(at, values)?))
        };
        passes().map_err(|fault| self.blame(fault, store, node, code.rule, values))
    }

    /// Gives each factor of an alternative whose children have trees, and whether it is one that shares the labels.
    #[inline]
    pub fn weigh(
        &self,
        store: &Store,
        node: Node,
        code: &Alternative,
        vars: &[i64],
        take: impl FnMut(Constant, bool),
    ) -> Result<()> {
        let Some(weights) = &code.weights else { return Ok(()) };
        let (at, vars) = (self.at(store, node.index), &vars[vars.len() - code.words()..]);
        let weighed = at.with_fields(false, |fields| weights.weigh(fields, vars, self.budget, take));
        weighed.unwrap_or(Ok(())).map_err(|fault| self.blame(fault, store, node, code.rule, vars))
    }

    /// The product of its own factors, and the number of ways to share its labels; `None` if it has no weight.
    #[inline]
    pub fn copies(
        &self,
        store: &Store,
        node: Node,
        code: &Alternative,
        vars: &[i64],
        pascal: &mut Pascal<BigUint>,
    ) -> Result<Option<[BigUint; 2]>> {
        if code.weights.is_none() {
            return Ok(None);
        }
        let (mut factors, mut products) = (SmallVec::<[_; 4]>::new(), [BigUint::from(1u8), BigUint::from(1u8)]);
        self.weigh(store, node, code, vars, |factor, is_share| factors.push((factor, usize::from(is_share))))?;
        for (factor, kind) in factors {
            let factor = factor.value(&Exact, pascal, self.budget)?;
            pay_for_product(products[kind].bits(), factor.bits(), self.budget)?;
            products[kind] = multiply(&products[kind], &factor);
        }
        Ok(Some(products))
    }

    /// The value of an expression in a letter or a mark, given those of the rule's `for`s.
    pub fn value(&self, store: &Store, node: Node, rule: &Rule, expr: &Expr, values: &[i64]) -> Result<i64> {
        let value = self.at(store, node.index).with_fields(expr.reads_field(), |fields| Ok(expr.eval(fields, values)?));
        let missing = || {
            let error = Diagnostic::error(Code::Arithmetic, "a field has no value on the empty stack");
            Err(Fault::Rule(error.label(rule.span, "a letter or a mark of this rule reads it")))
        };
        value.unwrap_or_else(missing).map_err(|fault| self.blame(fault, store, node, rule, values))
    }

    /// The letter that a terminal with values is at a node.
    pub fn spell(&self, store: &Store, node: Node, rule: &Rule, template: &Template, values: &[i64]) -> Result<String> {
        self.budget.spend(template.blank().len() as u64)?;
        template.spell(str::to_string, |expr| Ok(self.value(store, node, rule, expr, values)?.to_string()))
    }

    /// The nth child of an alternative at a node, or `None` at a dead end.
    #[inline]
    pub fn child(
        &self,
        store: &mut Store,
        node: Node,
        code: &Alternative,
        nth: usize,
        vars: &[i64],
    ) -> Result<Option<Node>> {
        let (head, edit) = &code.children[nth];
        let vars = &vars[vars.len() - code.words()..];
        match edit.apply(store, node.index, self.height, vars) {
            Ok(index) => Ok(index.map(|index| Node { head: *head, index })),
            Err(fault) => Err(self.blame(fault.into(), store, node, code.rule, vars)),
        }
    }

    /// The node as the user would write it, cut short if it is long.
    pub fn describe(&self, store: &Store, node: Node) -> String {
        notation::node(self.system, node.head, &store.export(node.index, self.height, SHOWN_ATOMS))
    }

    #[cold]
    fn blame(&self, fault: Fault, store: &Store, node: Node, rule: &Rule, vars: &[i64]) -> Diagnostic {
        let values: String =
            rule.loops.iter().zip(vars).map(|(each, value)| format!(", {} = {value}", each.name)).collect();
        fault.at(&format!("`{}`{values}", self.describe(store, node)), rule.span)
    }
}

impl Fault {
    /// The error for a fault of the rule at `span`, at a node that is already put into words.
    pub fn at(self, node: &str, span: crate::source::Span) -> Diagnostic {
        match self {
            Fault::Arithmetic(fault) => Diagnostic::error(Code::Arithmetic, fault.describe())
                .continued(&format!(" at {node}"))
                .label(span, "in this rule"),
            Fault::Rule(error) => error.continued(&format!(" at {node}")),
            Fault::Other(error) => error,
        }
    }
}

fn compile(system: &System, position: usize, guard_end: u32, repeats: Repeats) -> Alternative<'_> {
    let rule = &system.rules[position];
    let children = rule.children().map(|child| (child.head, Edit::new(&child.operation, &system.structure)));
    Alternative {
        rule,
        position,
        children: children.collect(),
        guard: Test::new(&rule.guard),
        loops: LoopCode::of_rule(rule, repeats == Repeats::Merged),
        weights: Weights::new(system, rule).map(Box::new),
        guard_end,
    }
}

/// `a → b → c → … → z`, from the first few of a chain of `length` and its last two.
pub fn chain(length: usize, mut link: impl FnMut(usize) -> String) -> String {
    const FIRST: usize = 5;
    let shown = (0..length.min(FIRST + 1)).chain((FIRST + 1).max(length.saturating_sub(2))..length);
    let links: Vec<String> =
        shown.map(|at| if at == FIRST && length > FIRST + 3 { "…".into() } else { link(at) }).collect();
    let wide = links.iter().map(String::len).sum::<usize>() > 70;
    links.join(if wide { "\n→ " } else { " → " })
}

/// Fails before the 31-bit ids of a search run out, which takes a memory limit far above the default.
#[inline]
pub fn check_room(used: usize) -> Result<()> {
    if used < 1 << 30 {
        return Ok(());
    }
    Err(Diagnostic::error(Code::TooLarge, "the search has outgrown the 2^30 entries that its tables can hold"))
}
