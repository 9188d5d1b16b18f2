//! A recurrence in expanded form: a table of early terms, then one polynomial equation for each sequence.

use super::expand::Expansion;
use super::faults::zero_divisor;
use super::terms::{Plan, Terms};
use super::{Ratio, Var};
use crate::algebra::graph::post_order;
use crate::algebra::univariate;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Recurrence;
use crate::source::Span;
use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::Zero;

/// Terms larger than this are not worth computing for the sake of a neater equation.
const SMALL_BITS: u64 = 1 << 12;

#[derive(Clone, Debug)]
pub struct Member {
    pub name: String,
    pub meaning: Option<String>,
    pub span: Span,
    /// Its terms from the system's first index. One that nothing needs may be 0 in place of an error.
    pub table: Vec<BigInt>,
    /// Its term at n, for every n past the table.
    pub next: Ratio,
}

/// The first member is the value. All tables have one length, and reach as far back as any equation
/// reads. Past them no denominator is zero, and reads of the same index make no cycle.
#[derive(Clone, Debug)]
pub struct PolynomialSystem {
    pub first: i64,
    pub members: Vec<Member>,
}

/// The equations of a recurrence, expanded, before its table is made.
pub struct Equations<'a> {
    recurrence: &'a Recurrence,
    plan: Plan,
    /// One for each used sequence.
    right_sides: Vec<Ratio>,
    /// The least index at which its table may end: past the initial values.
    pub end: i64,
    pub divides: bool,
}

impl<'a> Equations<'a> {
    pub fn expand(recurrence: &'a Recurrence, budget: &Budget) -> Result<Equations<'a>> {
        let plan = Plan::new(recurrence);
        // With one index in the table where every equation is used, a cycle or a lack of one shows there.
        let end = plan.settled + 1;
        let mut right_sides = Vec::new();
        let mut divides = false;
        for &sequence in &plan.used {
            let Some(equation) = &recurrence.sequences[sequence].general else {
                right_sides.push(super::Polynomial::default().into());
                continue;
            };
            let mut expansion = Expansion::new(equation.shift, -equation.shift, budget);
            right_sides.push(expansion.expand(&equation.value)?);
            divides |= !expansion.divisors.is_empty();
            for (divisor, span) in &expansion.divisors {
                let signs = univariate::signs(divisor, end, budget)?;
                if let Some((root, _)) = signs.iter().find(|(_, sign)| *sign == Sign::NoSign) {
                    let name = format!("`{}({root})`", recurrence.sequences[sequence].name);
                    return Err(zero_divisor(&name, root - equation.shift, *span));
                }
            }
        }
        Ok(Equations { recurrence, plan, right_sides, end, divides })
    }

    /// How far back any equation reads.
    pub fn order(&self) -> i64 {
        self.plan.longest_lag() as i64
    }

    /// Whether it is one linear equation without a constant part.
    pub fn is_homogeneous_linear(&self) -> bool {
        matches!(&self.right_sides[..], [only] if only.numerator.coefficients_in(Var::Index).keys().all(|terms| terms.degree() == 1))
    }

    /// The system whose table runs from `first` to just before `end`, and is at least `order` long
    /// unless it starts with the recurrence. It fails if the value would ever meet a term that is missing.
    pub fn tabulate(self, first: i64, end: i64, budget: &Budget) -> Result<PolynomialSystem> {
        let Equations { recurrence, plan, right_sides, .. } = self;
        let member = |(&sequence, next): (&usize, Ratio)| {
            let source = &recurrence.sequences[sequence];
            let renumbered = next.numerator.rename(|var| match var {
                Var::Term { lag, sequence } => {
                    Var::Term { lag, sequence: plan.used.partition_point(|&used| used < sequence) }
                }
                other => other,
            });
            let (name, meaning) = (source.name.clone(), source.meaning.clone());
            Member {
                name,
                meaning,
                span: source.span,
                table: Vec::new(),
                next: Ratio { numerator: renumbered, ..next },
            }
        };
        let mut members: Vec<Member> = plan.used.iter().zip(right_sides).map(member).collect();
        let start = recurrence.first_index();
        let from = start.min(first).min(end.saturating_sub(plan.longest_lag() as i64));
        let mut terms = Terms::starting_at(recurrence, from, None, budget);
        for index in from..end {
            for (member, &sequence) in members.iter_mut().zip(&plan.used) {
                budget.spend(50)?;
                let read_later = i128::from(end - index) <= plan.depth[sequence];
                let needed = read_later || index >= plan.settled || (sequence == 0 && index >= start);
                let term =
                    terms.term(sequence, index)?.or_else(|error| if needed { Err(error) } else { Ok(BigInt::ZERO) })?;
                if index >= first {
                    member.table.push(term);
                }
            }
        }
        Ok(PolynomialSystem { first, members })
    }
}

impl PolynomialSystem {
    /// The first index past the table.
    pub fn end(&self) -> i64 {
        self.first + self.members[0].table.len() as i64
    }

    /// How far back any equation reads.
    pub fn order(&self) -> i64 {
        self.members.iter().flat_map(|member| member.next.numerator.reads()).map(|(_, lag)| lag).max().unwrap_or(0)
    }

    /// For each member, those that it reads at a lag that passes `test`.
    pub fn successors(&self, test: impl Fn(i64) -> bool) -> Vec<Vec<usize>> {
        let read =
            |member: &Member| member.next.numerator.reads().filter(|read| test(read.1)).map(|read| read.0).collect();
        self.members.iter().map(read).collect()
    }

    /// The members, each after those whose same term it reads.
    pub fn evaluation_order(&self) -> Vec<usize> {
        post_order(&self.successors(|lag| lag == 0), 0..self.members.len())
    }

    /// What an equation gives at `index` from the table; `None` if that is no integer.
    fn apply(&self, equation: &Ratio, index: i64, budget: &Budget) -> Result<Option<BigInt>> {
        let n = BigInt::from(index);
        let value_of = |var| match var {
            Var::Term { lag, sequence } => &self.members[sequence].table[(index - lag - self.first) as usize],
            _ => &n,
        };
        let (numerator, denominator) =
            (equation.numerator.eval(value_of, budget)?, equation.denominator.eval(value_of, budget)?);
        Ok((!denominator.is_zero() && numerator.is_multiple_of(&denominator)).then(|| numerator / denominator))
    }

    /// For how many of the last terms in its table a member's equation already holds.
    pub fn held(&self, member: usize, budget: &Budget) -> Result<i64> {
        self.held_by(member, &self.members[member].next, budget)
    }

    /// The same for any other equation.
    pub fn held_by(&self, member: usize, next: &Ratio, budget: &Budget) -> Result<i64> {
        let table = &self.members[member].table;
        let lowest = self.first + next.numerator.reads().map(|(_, lag)| lag).max().unwrap_or(0);
        let mut from = self.end();
        while from > lowest {
            let term = &table[(from - 1 - self.first) as usize];
            // Where the equation does not hold, it may give something far larger than any term.
            let allowance = (1 << 20) * (next.numerator.len() as u64 + term.bits() / 64 + 1);
            if budget.attempt(allowance, |trial| self.apply(next, from - 1, trial))?.flatten().as_ref() != Some(term) {
                break;
            }
            from -= 1;
        }
        Ok(self.end() - from)
    }

    /// Adds one index to the table, in `evaluation_order`, if its terms are small integers.
    pub fn extend(&mut self, order: &[usize], budget: &Budget) -> Result<bool> {
        let index = self.end();
        for &member in order {
            let next = &self.members[member].next;
            let term = budget
                .attempt((1 << 16) * (next.numerator.len() as u64 + 1), |trial| self.apply(next, index, trial))?;
            let Some(term) = term.flatten().filter(|term| term.bits() <= SMALL_BITS) else {
                self.truncate(index);
                return Ok(false);
            };
            self.members[member].table.push(term);
        }
        Ok(true)
    }

    /// Drops the members that the value does not depend on.
    pub fn prune(&mut self) {
        let mut kept = post_order(&self.successors(|_| true), [0]);
        if kept.len() == self.members.len() {
            return;
        }
        kept.sort_unstable();
        let mut position = 0..;
        self.members.retain(|_| position.next().is_some_and(|member| kept.binary_search(&member).is_ok()));
        self.renumber(|sequence| kept.partition_point(|&other| other < sequence));
    }

    /// Drops the table's terms from index `end` on.
    pub fn truncate(&mut self, end: i64) {
        let length = (end - self.first) as usize;
        self.members.iter_mut().for_each(|member| member.table.truncate(length));
    }

    pub fn renumber(&mut self, new: impl Fn(usize) -> usize) {
        for member in &mut self.members {
            member.next.numerator = member.next.numerator.rename(|var| match var {
                Var::Term { lag, sequence } => Var::Term { lag, sequence: new(sequence) },
                other => other,
            });
        }
    }
}
