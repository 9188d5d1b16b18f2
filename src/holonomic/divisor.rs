//! A right factor of a sequence's recurrence that the sequence still satisfies.
//!
//! The least recurrence is a right factor of every other. It may have a high degree and need very many terms, where
//! one of somewhat higher order has a low degree. So such a one is guessed, and the greatest common right divisor of
//! that and the known recurrence is taken modulo primes. The divisor is lifted, and then proved by division;
//! or, for an algebraic series, by enough terms, which is quicker.

use super::simpler::enough_terms;
use super::singularities::Branches;
use super::{Ansatz, Holonomic, Operator, Shift};
use crate::algebra::approximant::{Action, believed};
use crate::algebra::dependency::Vector;
use crate::algebra::lift::prime_field;
use crate::algebra::{DENSE, Dense, Poly, PolyRing};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Residues, Semiring};
use crate::series::Expansions;
use crate::series::algebraic::{ever_more_terms, growing_up_to};

/// Coefficients are evaluated from this n on, where they are unlikely to have a root.
const FIRST_POINT: usize = 1 << 30;

/// A recurrence modulo a prime: for each lag, the values of its coefficient at consecutive points. Euclid's algorithm
/// does not make values grow, as it does the degrees of polynomials.
struct Values(Vec<Vec<u64>>);

impl Values {
    fn new(field: Residues, coefficients: &[Poly<u64>], points: usize, budget: &Budget) -> Result<Values> {
        let column = |each: &Poly<u64>| {
            budget.spend((3 * points * (1 + each.degree())) as u64)?;
            let value = |point| PolyRing(field).value(each.coefficients(), &((FIRST_POINT + point) as u64));
            Ok((0..points).map(value).collect())
        };
        Ok(Values(coefficients.iter().map(column).collect::<Result<_>>()?).trimmed())
    }

    /// The same relation with neither its first nor its last coefficient zero. Each lag that goes costs a point.
    fn trimmed(mut self) -> Values {
        let is_zero = |column: &[u64]| column.iter().all(|&value| value == 0);
        while self.0.pop_if(|last| is_zero(last)).is_some() {}
        let lag = self.0.iter().take_while(|column| is_zero(column)).count();
        self.0.drain(..lag);
        self.0.iter_mut().for_each(|column| drop(column.drain(..lag)));
        self
    }

    /// The greatest common right divisor, up to a factor at each point.
    fn gcrd(mut self, mut other: Values, field: Residues, budget: &Budget) -> Result<Values> {
        loop {
            if self.0.len() < other.0.len() {
                std::mem::swap(&mut self, &mut other);
            }
            let Some(scales) = other.0.first() else { return Ok(self) };
            budget.spend((3 * scales.len() * (self.0.len() + other.0.len())) as u64)?;
            let factors = Vec::from_iter(self.0[0].iter().map(|&value| field.negated(value)));
            for column in &mut self.0 {
                *column = column.iter().zip(scales).map(|(value, scale)| field.multiply(value, scale)).collect();
            }
            for (column, others) in self.0.iter_mut().zip(&other.0) {
                for ((value, &factor), &other) in column.iter_mut().zip(&factors).zip(others) {
                    *value = field.product_plus(factor, other, *value);
                }
            }
            self = self.trimmed();
        }
    }

    /// The first coefficient and that of a lag, at so many points.
    fn pair(&self, lag: usize, points: usize) -> Vec<Vec<u64>> {
        let column = |lag| self.0.get(lag).map_or(vec![0; points], |column: &Vec<u64>| column[..points].to_vec());
        vec![column(0), column(lag)]
    }
}

impl Operator<Shift> {
    /// The greatest common right divisor with a recurrence that `other` gives modulo the nth prime. It is only likely.
    fn gcrd(
        &self,
        other: &mut dyn FnMut(usize) -> Result<Vec<Poly<u64>>>,
        budget: &Budget,
    ) -> Result<Option<Operator<Shift>>> {
        let mut image = |nth, points: usize| {
            let field = prime_field(nth);
            let own = Vec::from_iter(self.coefficients().iter().map(|each| each.image(&field).into()));
            let other = other(nth)?;
            let [own, other] =
                [&own, &other].map(|side| Values::new(field, side, points + own.len() + other.len(), budget));
            own?.gcrd(other?, field, budget)
        };
        for points in ever_more_terms() {
            let mut images = vec![image(0, points)?];
            // The ratio of each coefficient to the first is a rational function of n.
            let ratio = |lag| believed(images[0].pair(lag, points), Action::Sequence(FIRST_POINT), budget).transpose();
            let Some(ratios) = (1..images[0].0.len()).map(ratio).collect::<Option<Result<Vec<_>>>>() else { continue };
            let mut divisor = Vector::unit(0);
            for (ratio, lag) in ratios?.iter().zip(1..) {
                let columns = |nth, count| {
                    while images.len() <= nth {
                        images.push(image(images.len(), points)?);
                    }
                    Ok(images[nth].pair(lag, count))
                };
                match ratio.lifted(columns, budget)?.as_deref() {
                    Some([top, bottom]) if !bottom.is_zero() => {
                        divisor.add(&Vector::unit(lag), &-top, bottom, budget)?
                    }
                    _ => return Ok(None),
                }
            }
            let coefficients = (0..images[0].0.len()).map(|lag| divisor.entries.remove(&lag).unwrap_or_default());
            return Ok(Some(Self::from_iter(coefficients).primitive(budget)?.normalized()));
        }
        unreachable!("a limit ends the search before the number of points overflows")
    }

    /// Whether it is Q·`divisor`. The denominators in Q are then made of the divisor's first coefficient at n, n - 1, ….
    pub(super) fn is_left_multiple(&self, divisor: &Operator<Shift>, budget: &Budget) -> Result<bool> {
        // What the multiples of the divisor so far add at the next lags, over a common denominator.
        let (mut added, mut denominator) = (vec![Dense::default(); divisor.order() + 1], Dense::one());
        for (lag, own) in self.coefficients().iter().enumerate() {
            let left = &added.remove(0) + &own.times(&denominator, budget)?;
            added.push(Dense::default());
            if left.is_zero() {
                continue;
            } else if lag + divisor.order() > self.order() {
                return Ok(false);
            }
            budget.spend(divisor.coefficients().iter().map(|each| DENSE.cost(each, each) / 8).sum())?;
            let shifted = divisor.translated(-(lag as i64));
            for (sum, coefficient) in added.iter_mut().zip(&shifted.coefficients()[1..]) {
                *sum = &sum.times(&shifted[0], budget)? - &left.times(coefficient, budget)?;
            }
            denominator = denominator.times(&shifted[0], budget)?;
            cancel(&mut denominator, &mut added, budget)?;
        }
        Ok(true)
    }
}

/// As [`Dense::cancel`], for a common factor of high degree. The first gcd is most often that of all.
fn cancel(denominator: &mut Dense, numerators: &mut Vec<Dense>, budget: &Budget) -> Result<()> {
    let mut common = denominator.gcd(&numerators[0], budget)?;
    let mut quotients = Vec::new();
    while let Some(next) = numerators.get(quotients.len()) {
        budget.spend(DENSE.cost(next, &common) / 4)?;
        match next.over(&common) {
            Some(quotient) => quotients.push(quotient),
            None => (common, quotients) = (common.gcd(next, budget)?, Vec::new()),
        }
    }
    (*denominator, *numerators) = (denominator.over(&common).expect("a common divisor divides each"), quotients);
    Ok(())
}

impl Holonomic {
    /// The same sequence with a recurrence of lower order that reads every `gap`th term, if one is found. None has an
    /// order below `floor`.
    pub(super) fn by_right_factor(
        &self,
        gap: usize,
        floor: usize,
        branches: Option<Branches>,
        budget: &Budget,
    ) -> Result<Option<Holonomic>> {
        let from = self.initial.len() + self.order();
        let proper = self.proper(budget)?;
        let mut expansions = Expansions::new(&proper, budget);
        let mut residues = |nth, count| expansions.modular(nth, proper.root, count);
        let highest = self.order() / gap - 1;
        let most_terms = 3 * enough_terms(highest + 1, self.degree()) / 2;
        for terms in ever_more_terms().take_while(|&terms| terms <= most_terms) {
            let known = residues(0, from + gap * terms)?;
            for order in growing_up_to(highest.min(terms / 2)).filter(|&order| order <= highest && gap * order >= floor)
            {
                let ansatz = Ansatz::new(order, gap, from);
                let Some(relation) = ansatz.believed(&known, budget)? else { continue };
                let image = &mut |nth| ansatz.image(&relation, nth, &mut residues, budget);
                if let Some(factor) = self.recurrence.gcrd(image, budget)?
                    && let Some(shorter) = self.with_factor(&factor, branches, budget)?
                {
                    return Ok(Some(shorter));
                }
            }
        }
        Ok(None)
    }

    /// If its recurrence is Q·`factor`, then what the factor leaves of the terms satisfies Q. So it is 0 for good, once
    /// it is 0 for as many terms as the order of Q, past the singularities of Q.
    fn with_factor(
        &self,
        factor: &Operator<Shift>,
        branches: Option<Branches>,
        budget: &Budget,
    ) -> Result<Option<Holonomic>> {
        let Some(order @ 1..) = self.order().checked_sub(factor.order()) else { return Ok(None) };
        // A part of the sequence may end at a root of the last coefficient.
        let past_ends = self.past_roots_of(self.recurrence.last(), budget)?.unwrap_or(0);
        let Some(past_poles) = self.past_roots_of(&factor[0], budget)? else { return Ok(None) };
        let end = past_ends.max(past_poles + order);
        let terms = self.terms(end, budget)?;
        budget.spend(
            end as u64 * factor.coefficients().iter().map(|each| DENSE.cost(each, &Dense::one())).sum::<u64>(),
        )?;
        let from = (0..end).rfind(|&n| !factor.residual(&terms, n).is_zero()).map_or(0, |last| last + 1);
        let holds = from + order <= end
            && match branches {
                Some(branches) => branches.satisfy(self, factor, from, budget)?,
                None => self.recurrence.is_left_multiple(factor, budget)?,
            };
        holds.then(|| self.with_relation(factor, from, budget)).transpose()
    }
}
