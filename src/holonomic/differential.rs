//! Linear differential equations with polynomial coefficients, and the way to and from recurrences.

use super::sequence::{Holonomic, residual};
use crate::algebra::Dense;
use crate::algebra::approximant::{Action, believed};
use crate::algebra::dependency::{Vector, dependency};
use crate::algebra::lift::prime_field;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Rational, Semiring};
use crate::series::algebraic::{ever_more_terms, growing_up_to};
use crate::series::extension::{Element, Extension};
use crate::series::{Expansions, Id};
use num_traits::Signed;

/// The coefficient of each derivative, whose sum is zero. The last is not zero.
#[derive(Clone)]
pub struct Differential(pub Vec<Dense>);

impl Differential {
    fn new(mut coefficients: Vec<Dense>, budget: &Budget) -> Result<Differential> {
        while coefficients.pop_if(|last| last.is_zero()).is_some() {}
        Dense::cancel(&mut coefficients, budget)?;
        let lowest = coefficients.last().and_then(|last| last.terms().next());
        let sign = lowest.map(|(_, value)| value.signum()).unwrap_or_default();
        Ok(Differential(coefficients.iter().map(|each| each.scaled(&sign)).collect()))
    }

    pub fn order(&self) -> usize {
        self.0.len() - 1
    }

    /// The nth term of x·F′ is n·a(n). What the recurrence leaves at the initial terms is a polynomial g,
    /// which g·D - g′ removes.
    pub fn of(sequence: &Holonomic, budget: &Budget) -> Result<Differential> {
        let mut operator = vec![Dense::default(); sequence.degree() + 2];
        for (lag, coefficient) in sequence.coefficients.iter().enumerate() {
            // Dividing by n, n - 1, … writes it in falling powers, and the kth of those is x^k·D^k.
            let mut rest = coefficient.shifted(lag as i64);
            for (order, sum) in operator.iter_mut().enumerate() {
                budget.spend(100 * rest.degree() as u64)?;
                let value = Dense::constant(rest.at(order as i64));
                *sum = &*sum + &value.times_power(lag + order);
                rest = (&rest - &value).over(&Dense::linear(1, -(order as i64))).expect("it has that root");
            }
        }
        let left = (0..sequence.initial.len()).map(|n| residual(&sequence.coefficients, &sequence.initial, n));
        let (left, _) = Dense::cleared(&left.collect::<Vec<Rational>>());
        if left.is_zero() {
            return Differential::new(operator, budget);
        }
        let homogeneous = |order: usize| {
            let lower = order.checked_sub(1).map_or(Dense::default(), |lower| operator[lower].clone());
            let derived = (&operator[order].derivative() + &lower).times(&left, budget)?;
            Ok(&derived - &operator[order].times(&left.derivative(), budget)?)
        };
        Differential::new((0..operator.len()).map(homogeneous).collect::<Result<_>>()?, budget)
    }

    /// The cⱼ with Σ cⱼ(n) a(n - j) = 0 for every n, where no term comes before a(0).
    pub fn recurrence(&self, budget: &Budget) -> Result<Vec<Dense>> {
        let terms = self.0.iter().enumerate().flat_map(|(order, each)| each.terms().map(move |term| (order, term)));
        let terms: Vec<_> =
            terms.map(|(order, (power, value))| (order as i64, power as i64 - order as i64, value)).collect();
        let least = terms.iter().map(|(_, lag, _)| *lag).min().unwrap_or(0);
        let mut coefficients = Vec::new();
        for (order, lag, value) in terms {
            budget.spend(100 * (1 + order * order) as u64)?;
            let lag = (lag - least) as usize;
            coefficients.resize(coefficients.len().max(lag + 1), Dense::default());
            let falling = Dense::rising(1, (0..order).map(|step| -step - lag as i64));
            coefficients[lag] = &coefficients[lag] + &falling.scaled(value);
        }
        Ok(coefficients)
    }

    /// The sequence of a series that satisfies it.
    pub fn sequence(&self, expansions: &mut Expansions, series: Id) -> Result<Holonomic> {
        let (span, budget) = (expansions.proper.system.spans[series], expansions.budget);
        Holonomic::new(self.recurrence(budget)?, 0, |count| expansions.exact(series, count), span, budget)
    }

    /// The equation of the product of two series, whose derivatives lie among those of their products.
    pub fn product(&self, other: &Differential, budget: &Budget) -> Result<Differential> {
        let (one, mut latest) = (Dense::one(), Vector::unit([0, 0]));
        if self.order() == 0 || other.order() == 0 {
            return Ok(Differential(vec![one]));
        }
        let derivative = |order: usize| {
            if order == 0 {
                return Ok(latest.clone());
            }
            let (mut next, bottom) = (Vector::zero(), &latest.denominator);
            next.add(&latest, &-&bottom.derivative(), bottom, budget)?;
            for (&key, entry) in &latest.entries {
                next.add(&Vector::unit(key), &entry.derivative(), bottom, budget)?;
                for (side, equation) in [self, other].into_iter().enumerate() {
                    let with = |order| Vector::unit(if side == 0 { [order, key[1]] } else { [key[0], order] });
                    if key[side] + 1 < equation.order() {
                        next.add(&with(key[side] + 1), entry, bottom, budget)?;
                        continue;
                    }
                    let divisor = -&bottom.times(&equation.0[equation.order()], budget)?;
                    for (lower, coefficient) in equation.0[..equation.order()].iter().enumerate() {
                        next.add(&with(lower), &entry.times(coefficient, budget)?, &divisor, budget)?;
                    }
                }
            }
            next.cancel(budget)?;
            latest = next;
            Ok(latest.clone())
        };
        Differential::new(dependency(derivative, budget)?, budget)
    }

    /// The equation of lowest order, at most `most_order`, that so many terms suggest.
    pub fn guess(
        expansions: &mut Expansions,
        series: Id,
        most_order: usize,
        terms: usize,
    ) -> Result<Option<Differential>> {
        let budget = expansions.budget;
        let mut columns = |order: usize, nth: usize, count: usize| {
            let (field, mut derivative) = (prime_field(nth), expansions.modular(nth, series, count + order)?);
            let mut columns = Vec::new();
            for _ in 0..=order {
                columns.push(derivative[..count].to_vec());
                derivative = derivative.iter().zip(0..).skip(1).map(|(term, n)| field.multiply(term, &n)).collect();
            }
            Ok(columns)
        };
        let mut failed = 0;
        for order in growing_up_to(most_order.min(terms / 4)) {
            let Some(mut best) = believed(columns(order, 0, terms)?, Action::Series, budget)?.map(|seen| (order, seen))
            else {
                failed = order;
                continue;
            };
            while let Some(lower) = best.1.order().checked_sub(1).filter(|&lower| lower > failed)
                && let Some(seen) = believed(columns(lower, 0, terms)?, Action::Series, budget)?
            {
                best = (lower, seen);
            }
            let lifted = best.1.lifted(|nth, count| columns(best.0, nth, count), budget)?;
            return lifted.map(|coefficients| Differential::new(coefficients, budget)).transpose();
        }
        Ok(None)
    }

    /// Whether every root of P satisfies it.
    pub fn holds_at_roots(&self, polynomial: &[Dense], budget: &Budget) -> Result<bool> {
        let (field, mut derivative) = (Extension { polynomial, budget }, Element::root());
        let mut sum = Element::polynomial(Vec::new());
        for (order, coefficient) in self.0.iter().enumerate() {
            if order > 0 {
                derivative = field.derivative(&derivative)?;
            }
            sum = field.sum(&sum, &field.product(&derivative, &Element::polynomial(vec![coefficient.clone()]))?)?;
        }
        field.is_zero(sum)
    }

    /// An equation of a series that is a root of P. By Abel's theorem there is one of at most P's degree.
    pub fn of_algebraic(expansions: &mut Expansions, series: Id, polynomial: &[Dense]) -> Result<Differential> {
        for terms in ever_more_terms() {
            if let Some(guess) = Differential::guess(expansions, series, polynomial.len() - 1, terms)?
                && guess.holds_at_roots(polynomial, expansions.budget)?
            {
                return Ok(guess);
            }
        }
        unreachable!("a limit ends the search before the number of terms overflows")
    }
}
