//! A grammar with one field and uneven steps, such as `n / 2`: every head at every index, from 0 upward.
//!
//! A cell gets a count only if all that its rules read has one already and no arithmetic fails, so that count is
//! the only solution of the rules. Any other cell is left unknown, and if a wanted one is, the general engine goes on.

use crate::algebra::graph::post_order;
use crate::budget::{Budget, Shortcut};
use crate::count::Finished;
use crate::count::{Count, Request, Sink};
use crate::diagnostic::{Result, plural};
use crate::engine::code::{LoopCode, Test, Value};
use crate::ir::{Child, Grammar, Rule};
use crate::number::{BigResidues, Exact, Residues, Semiring};
use crate::shape::line::Wanted;
use crate::shape::{Admitted, Reason, decline, unless_searched_within};
use crate::threads;
use num_bigint::BigInt;
use std::borrow::Cow;

/// Below this index a search is quick enough.
const NEAR: i64 = 1 << 12;
/// With larger counts the arithmetic is all that matters, and a search frees them sooner.
const LARGEST_BITS: u64 = 1 << 11;
/// A longer loop is run only for a head that is wanted at most indices. Elsewhere it might never be reached.
const SHORT_LOOP: i64 = 64;
/// The work between two deliveries of counts.
const STRETCH_STEPS: u64 = 1 << 18;

pub struct Dense {
    grammar: Grammar,
    wanted: Wanted,
}

impl Dense {
    pub fn may_pay(request: &Request) -> bool {
        let is_far = request.ranges.iter().any(|range| *range.end() >= NEAR);
        request.budget.forces(Shortcut::Dense) || is_far && request.budget.allows(Shortcut::Dense)
    }

    /// The grammar's one parameter is its one field.
    pub fn new(grammar: Grammar, wanted: Wanted, request: &Request) -> Admitted<Dense> {
        let dense = Dense { grammar, wanted };
        let bytes = if request.modulus.and_then(Residues::new).is_some() { 9 } else { 64 };
        if dense.cells().saturating_mul(bytes) > request.budget.free_memory() as u64 {
            return decline(Reason::TooManyIndices);
        }
        if !request.budget.forces(Shortcut::Dense) && !dense.is_mostly_wanted() {
            let calls = wanted.all_from(wanted.first.into()).map(|index| vec![index as i64]);
            unless_searched_within(&dense.grammar, calls, (dense.cells() / 8).min(1 << 20), request.budget)?;
        }
        Ok(dense)
    }

    fn cells(&self) -> u64 {
        (self.wanted.last as u64 + 1).saturating_mul(self.grammar.heads.len() as u64)
    }

    fn is_mostly_wanted(&self) -> bool {
        (self.wanted.last - self.wanted.first) / self.wanted.step >= self.wanted.last / 8
    }

    pub fn describe(&self) -> String {
        format!("one dimension: every index from 0 upward, {}", plural(self.cells(), "cell"))
    }

    pub fn run(&self, request: &Request, sink: &mut dyn Sink) -> Result<Finished> {
        match (request.modulus, request.modulus.and_then(Residues::new)) {
            (None, _) => self.fill(&Exact, request.budget, sink),
            (_, Some(ring)) => self.fill(&ring, request.budget, sink),
            (Some(modulus), None) => self.fill(&BigResidues(modulus), request.budget, sink),
        }
    }

    fn fill<S: Semiring<Value: Into<BigInt>>>(
        &self,
        ring: &S,
        budget: &Budget,
        sink: &mut dyn Sink,
    ) -> Result<Finished> {
        let grammar = &self.grammar;
        let start = self.grammar.start.head.index();
        let by_head = self.grammar.rules_by_head();
        let same_index = |rules: &Vec<usize>| {
            let children = rules.iter().flat_map(|&rule| grammar.rules[rule].children());
            children.filter(|child| child.operation.is_id()).map(|child| child.head.index()).collect()
        };
        let order = post_order(&by_head.iter().map(same_index).collect::<Vec<_>>(), 0..by_head.len());
        let choices: Vec<Vec<Choice>> = by_head.iter().map(|rules| Choice::all(grammar, rules)).collect();
        let size = budget.reserve_items(self.cells(), size_of::<S::Value>() + 1)?;
        let counts = vec![S::Value::default(); size];
        let is_known = vec![false; size];
        let mut cells = Cells { ring, grammar, budget, counts, is_known, n: 0, vars: Vec::new(), longest_loop: 0 };
        let is_mostly_wanted = self.is_mostly_wanted();
        let stretch = if budget.forces(Shortcut::Dense) { 2 } else { STRETCH_STEPS };
        let mut indices = 0..=self.wanted.last;
        let mut next = self.wanted.first;
        // Adds a stretch of the wanted counts to `found`. `None` if there is more to do.
        let mut advance = |found: &mut Vec<S::Value>| -> Result<Option<Finished>> {
            let pause = budget.steps().saturating_add(stretch);
            for n in indices.by_ref() {
                budget.spend(4 * grammar.rules.len() as u64 + 1)?;
                for &head in &order {
                    cells.longest_loop = if head == start && is_mostly_wanted { i64::MAX } else { SHORT_LOOP };
                    cells.fill(head, n, &choices[head]);
                }
                if n == next {
                    let Some(count) = cells.count(start, n) else { return budget.poll().map(|()| Some(Finished::No)) };
                    found.push(count.clone());
                    next = next.saturating_add(self.wanted.step);
                }
                if budget.steps() >= pause {
                    return Ok(None);
                }
            }
            Ok(Some(Finished::Yes))
        };
        let mut send =
            |ready: &mut Vec<S::Value>| ready.drain(..).try_for_each(|count| sink.value(Count::Finite(count.into())));
        // A small count takes as long to print as to find, so one stretch is printed while the next is found.
        let mut ready = Vec::new();
        let mut found = Vec::new();
        let mut outcome = advance(&mut ready);
        loop {
            if let Some(last) = outcome.transpose() {
                return send(&mut ready).and(last);
            }
            let sent;
            (outcome, sent) = threads::beside(|| advance(&mut found), || send(&mut ready));
            sent?;
            std::mem::swap(&mut ready, &mut found);
        }
    }
}

/// Rules that follow one another and have the same guard, compiled.
struct Choice {
    guard: Test,
    sides: Vec<RightSide>,
}

/// The right side of a rule. Its children's indices are plain numbers, which need no store.
struct RightSide {
    loops: Vec<LoopCode>,
    /// Each one's head, and the values that its index takes in turn.
    children: Vec<(usize, Vec<Value>)>,
}

impl Choice {
    fn all(grammar: &Grammar, rules: &[usize]) -> Vec<Choice> {
        let rules: Vec<&Rule> = rules.iter().map(|&rule| &grammar.rules[rule]).collect();
        let choice = |alike: &[&Rule]| Choice {
            guard: Test::new(&alike[0].guard),
            sides: alike.iter().copied().map(RightSide::new).collect(),
        };
        rules.chunk_by(|first, second| first.guard == second.guard).map(choice).collect()
    }
}

impl RightSide {
    fn new(rule: &Rule) -> RightSide {
        let child = |child: &Child| (child.head.index(), child.operation.exprs().map(Value::new).collect());
        RightSide { loops: LoopCode::of_rule(rule, true), children: rule.children().map(child).collect() }
    }
}

struct Cells<'a, S: Semiring> {
    ring: &'a S,
    grammar: &'a Grammar,
    budget: &'a Budget,
    /// By index, and then by head.
    counts: Vec<S::Value>,
    is_known: Vec<bool>,
    // The rest is about the cell being filled.
    n: i64,
    vars: Vec<i64>,
    longest_loop: i64,
}

impl<S: Semiring> Cells<'_, S> {
    fn fill(&mut self, head: usize, n: i64, choices: &[Choice]) {
        let grammar = self.grammar;
        let mut sum = self.ring.constant(0);
        self.n = n;
        self.vars.clear();
        let is_known = choices.iter().all(|choice| {
            let holds = choice.guard.holds_of(&[n], &[]);
            holds.is_some_and(|holds| !holds || choice.sides.iter().all(|each| self.add(each, &mut sum).is_some()))
        });
        if is_known && (S::IS_BOUNDED || self.ring.bits(&sum) <= LARGEST_BITS) {
            let place = n as usize * grammar.heads.len() + head;
            (self.counts[place], self.is_known[place]) = (sum, true);
        }
    }

    #[inline]
    fn count(&self, head: usize, index: i64) -> Option<&S::Value> {
        let place = usize::try_from(index).ok().filter(|_| index <= self.n)? * self.grammar.heads.len() + head;
        self.is_known[place].then(|| &self.counts[place])
    }

    /// Adds the right side's trees for the values that its first variables have. `None` if they are unknown.
    #[inline]
    fn add(&mut self, side: &RightSide, sum: &mut S::Value) -> Option<()> {
        match side.loops.get(self.vars.len()) {
            Some(each) => self.add_range(side, each, sum),
            None => self.add_product(side, sum),
        }
    }

    fn add_range(&mut self, side: &RightSide, each: &LoopCode, sum: &mut S::Value) -> Option<()> {
        let [low, high] = [&each.low, &each.high].map(|end| end.eval(&[self.n], &self.vars).ok());
        let (low, high) = (low?, high?);
        let length = high.checked_sub(low)?.saturating_add(1).max(0);
        if each.merged {
            let mut once = self.ring.constant(0);
            self.vars.push(low);
            if length > 0 {
                self.add(side, &mut once)?;
            }
            self.vars.pop();
            self.ring.add(
                sum,
                &self.ring.multiply(&once, &self.ring.constant((length < i64::MAX).then_some(length as u128)?)),
            );
            return Some(());
        }
        if length > self.longest_loop {
            return None;
        }
        for value in low..=high {
            self.budget.spend(2).ok()?;
            self.vars.push(value);
            if each.filter.holds_of(&[self.n], &self.vars)? {
                self.add(side, sum)?;
            }
            self.vars.pop();
        }
        Some(())
    }

    #[inline]
    fn add_product(&self, side: &RightSide, sum: &mut S::Value) -> Option<()> {
        let mut product = None::<Cow<S::Value>>;
        let is_natural = self.grammar.structure.fields[0].natural;
        for (head, values) in &side.children {
            let mut index = self.n;
            for value in values {
                index = value.eval(&[index], &self.vars).ok()?;
                if index < 0 && is_natural {
                    return Some(());
                }
            }
            let count = self.count(*head, index)?;
            product =
                Some(product.map_or(Cow::Borrowed(count), |product| Cow::Owned(self.ring.multiply(&product, count))));
        }
        self.ring.add(sum, &product.unwrap_or_else(|| Cow::Owned(self.ring.constant(1))));
        Some(())
    }
}
