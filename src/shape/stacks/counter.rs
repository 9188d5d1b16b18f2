//! A plain stack that always holds copies of one symbol above one bottom is known by its height, so it becomes a `nat`
//! field. The trees are the same, node for node and in their order.

use super::pushdown::{EMPTY, Pushdown, is_plain_stack};
use crate::budget::Budget;
use crate::ir::{Comparison, Expr, Grammar, Guard, HeadId, Index, Names, Operation, Step, Structure, Symbol};
use crate::shape::useful::drop_useless_rules;
use crate::shape::{Admitted, Reason, decline};
use indexmap::IndexSet;
use std::sync::Arc;

/// Where the top of a stack is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Height {
    Empty,
    Bottom,
    Above,
}

struct Counter {
    bottom: Symbol,
    /// The symbol above the bottom, if the stack ever has one.
    tally: Option<Symbol>,
    /// The field's value at the bottom: 1 if a rule applies on the empty stack, which is then 0.
    base: i64,
}

pub fn as_counter(source: &Grammar, budget: &Budget) -> Admitted<Grammar> {
    if !is_plain_stack(source) {
        return decline(Reason::NoPlainStack);
    }
    let counter = Counter::of(&mut Pushdown::new(source, budget)?)?;
    let variables = source.rules.iter().flat_map(|rule| &rule.loops).map(|each| &each.name);
    let mut structure = Structure::default();
    structure.add_field(&Names::avoiding(source.marks.iter().map(|mark| &mark.name).chain(variables)).fresh("n"), true);
    let mut grammar = Grammar { structure: Arc::new(structure), origin: None, ..source.clone() };
    grammar.start.index = Index::Tuple(vec![Expr::Const(source.start.index.atoms().len() as i64 - 1 + counter.base)]);
    for rule in &mut grammar.rules {
        rule.guard = counter.guard(&rule.guard);
        rule.loops.iter_mut().for_each(|each| each.filter = counter.guard(&each.filter));
        rule.children_mut().for_each(|child| child.operation = counter.operation(&child.operation));
    }
    drop_useless_rules(&mut grammar);
    Ok(grammar)
}

impl Counter {
    /// Follows the rules from the start, and checks that each keeps the stack in shape wherever it may apply.
    fn of(pushdown: &mut Pushdown) -> Admitted<Counter> {
        let start = &pushdown.grammar.start;
        let symbols = Vec::from_iter(pushdown.start_symbols().into_iter().rev().skip(1));
        let mut counter = Counter { bottom: symbols.first().copied().unwrap_or(EMPTY), tally: None, base: 0 };
        let height = counter.after(Height::Bottom, &symbols).filter(|_| !symbols.is_empty());
        let mut reached: IndexSet<(HeadId, Height)> =
            IndexSet::from([(start.head, height.ok_or_else(|| Reason::NoCounter.at(start.span))?)]);
        let mut done = 0;
        while let Some(&(head, height)) = reached.get_index(done) {
            done += 1;
            let top = match height {
                Height::Empty => EMPTY,
                Height::Bottom => counter.bottom,
                Height::Above => counter.tally.unwrap_or(counter.bottom),
            };
            for case in pushdown.cases((head, top))?.iter() {
                counter.base |= i64::from(height == Height::Empty);
                for each in &case.moves {
                    let next = match (height, &Vec::from_iter(each.symbols())[..]) {
                        (Height::Above, []) => vec![Height::Above, Height::Bottom],
                        (Height::Empty, _) | (_, []) => vec![Height::Empty],
                        (_, word) => {
                            vec![counter.after(height, word).ok_or_else(|| Reason::NoCounter.at(case.rule.span))?]
                        }
                    };
                    reached.extend(next.into_iter().map(|height| (each.head, height)));
                }
            }
        }
        Ok(counter)
    }

    /// Where the top is once a word, bottom first, has replaced it. `None` if the stack is then out of shape.
    fn after(&mut self, height: Height, word: &[Symbol]) -> Option<Height> {
        let above = if height == Height::Bottom { word.strip_prefix(&[self.bottom])? } else { word };
        let is_in_shape = above.iter().all(|symbol| self.tally.get_or_insert(*symbol) == symbol);
        is_in_shape.then_some(if above.is_empty() { Height::Bottom } else { Height::Above })
    }

    fn guard(&self, guard: &Guard) -> Guard {
        let field = |comparison| Guard::Compare(comparison, Expr::Field(0), Expr::Const(self.base));
        guard.map_tests(&|test| match *test {
            Guard::Empty(_) if self.base == 0 => Guard::FALSE,
            Guard::Empty(_) => Guard::Compare(Comparison::Eq, Expr::Field(0), Expr::Const(0)),
            Guard::Top(_, symbol) => match (symbol == self.bottom, Some(symbol) == self.tally) {
                (true, true) if self.base == 0 => Guard::TRUE,
                (true, true) => field(Comparison::Ge),
                (true, false) => field(Comparison::Eq),
                (false, true) => field(Comparison::Gt),
                (false, false) => Guard::FALSE,
            },
            _ => test.clone(),
        })
    }

    /// Each step needs an atom. Where the result alone does not show that, the field first falls as low as it must be able to.
    fn operation(&self, operation: &Operation) -> Operation {
        let (mut change, mut fall) = (0, 0);
        for step in &operation.steps {
            fall = fall.max(self.base - change);
            change += if let Step::Push(_, pushed) = step { pushed.len() as i64 - 1 } else { -1 };
        }
        let moves = if fall > 0.max(-change) { [-fall, fall + change] } else { [0, change] };
        let step = |by| Step::Assign(vec![(0, Expr::Field(0).plus(by))]);
        Operation { steps: moves.into_iter().filter(|&by| by != 0).map(step).collect() }
    }
}
