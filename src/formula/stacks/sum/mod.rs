//! The series of a loading as one sum, where the loading goes round a single cycle.
//!
//! If each argument is one term, a lap of the cycle changes the exponents of x, and of the other bases, by an affine
//! map. So each exponent is a sequence in the number k of laps, with a linear recurrence of bounded order. Twice that
//! many terms fix the recurrence, which is therefore proved.

mod exponent;
mod product;

use crate::algebra::expression::Expression;
use crate::algebra::graph::components;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::shape::stacks::{Call, Loading, Unknown};
use crate::source::Span;
use product::{MOST_RATIOS, Powers, Product, Term, Terms, X, by_variables};
use std::collections::BTreeMap;

/// Past these sizes, the equations are easier to read than a sum.
const MOST_SUMMANDS: usize = 12;
const MOST_VARIABLES: usize = 12;
const MOST_FUNCTIONS: usize = 64;

/// The laps are taken this many at a time, at most.
const LONGEST_PERIOD: usize = 6;

/// The terms of a loader's equation that have the same variables and the same calls.
struct Branch {
    term: Term,
    next: Option<(usize, Vec<Term>)>,
}

/// A product, times a loader at some products.
struct State {
    factor: Product,
    loader: usize,
    arguments: Vec<Product>,
}

impl State {
    /// How many parts each of its products has. The outline before a lap decides the outline after it.
    fn outline(&self) -> Vec<usize> {
        self.arguments.iter().chain([&self.factor]).map(|product| product.0.len()).collect()
    }
}

/// Where a branch leads.
enum Next {
    End(Product),
    Loader(State),
}

struct Reader<'l, 'a> {
    terms: Terms<'l, 'a>,
    branches: BTreeMap<usize, Vec<Branch>>,
    /// For each loader on a cycle, the branch that stays on it.
    onward: BTreeMap<usize, usize>,
    span: Span,
    budget: &'l Budget,
}

/// `None` if the loading has no such shape. Each length has finitely many trees.
pub fn closed(loading: &Loading, budget: &Budget) -> Result<Option<Expression>> {
    let Some(reader) = Reader::new(loading, budget) else { return budget.poll().map(|()| None) };
    let root = State { factor: Product::one(), loader: loading.root, arguments: Vec::new() };
    let (mut ends, mut entries, mut summands) = (Vec::new(), Vec::new(), Vec::new());
    if reader.follow(&root, &mut ends, &mut entries).is_none() {
        return Ok(None);
    }
    for entry in entries.into_iter().filter(|entry| !entry.factor.0.is_empty()) {
        let Some(own) = reader.summands(entry, &mut ends)? else { return Ok(None) };
        summands.extend(own);
    }
    ends.sort_by_key(|product| product.0.first().and_then(|powers| powers.get(&X).cloned()));
    let constants =
        |powers: Powers| powers.into_iter().map(|(base, power)| (base, Rational::from(power).into())).collect();
    let ends = ends.into_iter().map(|end| reader.terms.written(end.0.into_iter().map(constants).collect()));
    let series = (!summands.is_empty()).then(|| Expression::Series(collected(summands).into()));
    Ok(Some(Expression::sum([collected(ends.collect())].into_iter().chain(series))))
}

/// The sum, with equal summands as one multiple.
fn collected(summands: Vec<Expression>) -> Expression {
    let is_first = |&(nth, summand): &(usize, &Expression)| !summands[..nth].contains(summand);
    let copies = |summand: &Expression| summands.iter().filter(|other| *other == summand).count() as i64;
    Expression::sum(
        summands.iter().enumerate().filter(is_first).map(|(_, each)| each.clone().scaled(&copies(each).into())),
    )
}

impl Branch {
    fn after(&self, state: &State) -> Option<Next> {
        let factor = state.factor.times(&self.term.at(&state.arguments)?, 1)?;
        let Some((loader, arguments)) = &self.next else { return Some(Next::End(factor)) };
        let arguments = arguments.iter().map(|argument| argument.at(&state.arguments)).collect::<Option<_>>()?;
        Some(Next::Loader(State { factor, loader: *loader, arguments }))
    }
}

impl<'l, 'a> Reader<'l, 'a> {
    fn new(loading: &'l Loading<'a>, budget: &'l Budget) -> Option<Reader<'l, 'a>> {
        let (all, needed) = (&loading.poppers.functions, loading.functions());
        if needed.len() > MOST_FUNCTIONS || needed.iter().any(|&each| all[each].variables.len() > MOST_VARIABLES) {
            return None;
        }
        let (mut terms, mut successors) = (Terms::new(loading, budget), vec![Vec::new(); all.len()]);
        let (mut branches, mut onward) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::new());
        let loader_call = |(unknown, _)| match unknown {
            Unknown::Call(call) => {
                Some((unknown, loading.poppers.call(call))).filter(|(_, call)| call.function >= loading.root)
            }
            _ => None,
        };
        for loader in needed.into_iter().filter(|&function| function >= loading.root) {
            let (own, variables) = (branches.entry(loader).or_default(), &all[loader].variables);
            for (mut monomial, factor) in by_variables(&all[loader].value) {
                let (found, mut next) = (monomial.powers().find_map(loader_call), None);
                if let Some((call, Call { function, arguments })) = found {
                    let arguments =
                        arguments.iter().map(|each| terms.single(each, variables)).collect::<Option<_>>()?;
                    (monomial, next) = (monomial.over(&call.into()), Some((*function, arguments)));
                    successors[loader].push(*function);
                }
                own.push(Branch { term: terms.term(&monomial, &factor, variables)?, next });
            }
        }
        for component in components(&successors, [loading.root]) {
            for &member in &component {
                let stays = |branch: &Branch| branch.next.as_ref().is_some_and(|(next, _)| component.contains(next));
                match Vec::from_iter((0..).zip(&branches[&member]).filter(|(_, branch)| stays(branch)))[..] {
                    [] => {}
                    [(only, _)] => _ = onward.insert(member, only),
                    _ => return None,
                }
            }
        }
        Some(Reader { terms, branches, onward, span: all[loading.root].rule, budget })
    }

    /// Follows each branch but those that stay on a cycle, up to its end or to a cycle. `None` if they are too many.
    fn follow(&self, state: &State, ends: &mut Vec<Product>, entries: &mut Vec<State>) -> Option<()> {
        for (position, branch) in self.branches[&state.loader].iter().enumerate() {
            match branch.after(state)? {
                _ if self.onward.get(&state.loader) == Some(&position) => {}
                Next::End(product) => ends.push(product),
                Next::Loader(next) if self.onward.contains_key(&next.loader) => entries.push(next),
                // A loader with no term still counts, so that the walk is bounded.
                Next::Loader(next) if self.branches[&next.loader].is_empty() => ends.push(Product::default()),
                Next::Loader(next) => self.follow(&next, ends, entries)?,
            }
            if ends.len() + entries.len() > MOST_SUMMANDS {
                return None;
            }
        }
        Some(())
    }

    /// Goes once round a cycle, and gives the product at each end on the way. `None` if it leads to another cycle.
    fn lap(&self, state: &mut State) -> Option<Vec<Product>> {
        let (first, mut ends, mut entries) = (state.loader, Vec::new(), Vec::new());
        loop {
            self.follow(state, &mut ends, &mut entries).filter(|()| entries.is_empty())?;
            let Next::Loader(next) = self.branches[&state.loader][self.onward[&state.loader]].after(state)? else {
                return None;
            };
            *state = next;
            if state.loader == first {
                return Some(ends);
            }
        }
    }

    /// The summands of a cycle, in k. The ends of its first laps, which may not fit those, are added to `ends`.
    fn summands(&self, mut state: State, ends: &mut Vec<Product>) -> Result<Option<Vec<Expression>>> {
        // An exponent is an affine function of those in the state: one in each part of each product, and a constant.
        let (mut laps, mut outlines, mut order) = (Vec::new(), Vec::new(), 0);
        while laps.len() < LONGEST_PERIOD * (3 * order + 2) {
            self.budget.spend(10_000)?;
            let outline = state.outline();
            order = order.max(1 + outline.iter().sum::<usize>());
            outlines.push(outline);
            let Some(own) = self.lap(&mut state).filter(|_| order <= 2 + MOST_VARIABLES + MOST_RATIOS) else {
                return Ok(None);
            };
            laps.push(own);
        }
        // A longer period than that of the outlines is tried only to make the exponent of x rise, since GP ends a sum at
        // the first few small terms.
        for period in 1..=LONGEST_PERIOD {
            for skipped in (0..=order * period).filter(|&skipped| outlines[skipped] == outlines[skipped + period]) {
                if let Some(summands) = self.fitted(&laps[skipped..], period, order)? {
                    ends.extend(laps[..skipped].concat());
                    return Ok(Some(summands));
                }
            }
        }
        Ok(None)
    }

    /// A summand for each end in `period` laps. `None` unless each exponent has one formula from the first lap on.
    fn fitted(&self, laps: &[Vec<Product>], period: usize, order: usize) -> Result<Option<Vec<Expression>>> {
        let (mut summands, mut has_slow_term, mut has_fast_ratio) = (Vec::new(), false, false);
        for (first, end) in (0..period).flat_map(|first| (0..laps[0].len()).map(move |end| (first, end))) {
            let products =
                Vec::from_iter(laps[first..].iter().step_by(period).take(2 * order + 1).map(|lap| &lap[end].0));
            let mut parts = vec![Vec::new(); products[0].len()];
            for (part, powers) in parts.iter_mut().enumerate() {
                for base in 0..self.terms.bases.len() {
                    let terms =
                        Vec::from_iter(products.iter().map(|own| own[part].get(&base).cloned().unwrap_or_default()));
                    if (part, base) == (0, X) && !terms.is_sorted() {
                        return Ok(None);
                    }
                    let Some(exponent) = exponent::in_closed_form(&terms, order, self.span, self.budget)? else {
                        return Ok(None);
                    };
                    let is_slow = exponent::is_polynomial(&terms, order);
                    has_slow_term |= (part, base) == (0, X) && is_slow;
                    has_fast_ratio |= part > 0 && !is_slow;
                    powers.push((base, exponent));
                }
            }
            summands.extend((!parts.is_empty()).then(|| self.terms.written(parts)));
        }
        // GP would go on until 1 − x^(2^k) needs more digits than it can hold.
        Ok(Some(summands).filter(|_| !(has_slow_term && has_fast_ratio)))
    }
}
