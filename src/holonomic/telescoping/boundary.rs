//! What the ends of the range leave when Zeilberger's identity is summed over k, and an operator that removes it.
//!
//! The identity is summed between two cuts, each a fixed distance inside an end. That leaves G at the cuts, and the
//! summands between each cut and its end. With n = q·t + r for a period q, all of those lie on lines that are parallel to an
//! end. A factor that is constant along such a line has its true value there, so a zero is never divided by a zero. Any other
//! has a large index, and is reduced by its recurrence to its values at the cut.

use super::summand::{Factor, Summand};
use super::telescoper::Telescoper;
use crate::algebra::dependency::{Vector, dependency};
use crate::algebra::{Dense, Polynomial};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::{Operator, Shift};
use crate::number::Rational;
use crate::series::definite::{Axis, Form, at_forms};
use num_integer::Integer;
use std::collections::BTreeMap;

/// An operator that takes Σ cⱼ(n)·S(n - j) to zero, and the n from which it does.
pub fn annihilator(summand: &Summand, telescoper: &Telescoper, budget: &Budget) -> Result<(Operator<Shift>, usize)> {
    let period = summand.sum.range.iter().fold(1, |period, edge| period.lcm(&(edge.k / edge.k.gcd(&edge.n))));
    let mut classes = Vec::new();
    for residue in 0..period {
        let n = Form { n: period, k: 0, constant: residue };
        let [lower, upper] = summand.sum.range.map(|edge| End::new(summand, telescoper, edge, n, budget));
        classes.push([lower?, upper?]);
    }
    // The two ends have bases of their own, so the sign of each does not matter.
    let remainder = |ahead: usize| {
        let mut whole = Vector::zero();
        for (nth, end) in classes.iter_mut().flatten().enumerate() {
            let own = end.remainder(ahead as i64)?;
            let degree = own.entries.values().chain([&own.denominator]).map(Dense::degree).max().unwrap_or(0);
            let in_n = |in_t: &Dense| in_t.stretched(period, degree).shifted(-end.n.constant);
            let entries = own.entries.iter().map(|(key, entry)| ((nth, *key), in_n(entry))).collect();
            whole.add(
                &Vector { entries, denominator: in_n(&own.denominator) },
                &Dense::one(),
                &Dense::one(),
                budget,
            )?;
        }
        Ok(whole)
    };
    let relation = dependency(remainder, budget)?;
    let reach = (relation.len() as i64 - 1) * period;
    let lagged = |lag| match lag % period {
        0 => relation[((reach - lag) / period) as usize].shifted(-reach),
        _ => Dense::default(),
    };
    let first = |[lower, upper]: &[End; 2]| {
        let apart = Integer::div_ceil(&(lower.cut.constant - upper.cut.constant), &(upper.cut.n - lower.cut.n));
        lower.n.at(apart.max(lower.first()).max(upper.first()), 0)
    };
    let from = classes.iter().map(first).fold(telescoper.reach as i64, i64::max);
    Ok(((0..=reach).map(lagged).collect(), (from + reach) as usize))
}

/// One end of the range, for one residue class of n. Its forms and polynomials are in t.
struct End<'a> {
    n: Form,
    /// The k of the cut.
    cut: Form,
    lines: Vec<Line<'a>>,
    parts: Vec<Part>,
    budget: &'a Budget,
}

/// A rational function of t times H·s, at a point near the cut.
struct Part {
    ratio: [Dense; 2],
    /// Where that is, in n and in k.
    offset: [i64; 2],
    /// How much further s is read.
    ahead: i64,
}

impl<'a> End<'a> {
    fn new(summand: &'a Summand, telescoper: &Telescoper, edge: Form, n: Form, budget: &'a Budget) -> Result<End<'a>> {
        let inward = edge.k.signum();
        let lags = 0..=telescoper.reach as i64;
        let end_at = |lag: i64| edge.cut(n.constant - lag);
        let innermost = lags.clone().map(|lag| inward * end_at(lag)).max().expect("there is a lag 0");
        let mut cut = Form { n: -edge.n * n.n / edge.k, k: 0, constant: inward * innermost };
        for factor in summand.factors.iter().filter(|factor| factor.index.k != 0) {
            let index = factor.index.substituted([n, cut]);
            if let (0, Some(regular)) = (index.n, factor.regular) {
                let least = index.constant - (factor.index.n * lags.end()).max(0);
                cut = cut.plus(inward * Integer::div_ceil(&(regular - least).max(0), &factor.index.k.abs()));
            }
        }

        let near = |polynomial: &Polynomial<Axis>, [in_n, in_k]: [i64; 2]| {
            at_forms(polynomial, [n.plus(in_n), cut.plus(in_k)], budget)?.dense(budget)
        };
        let mut pieces = telescoper.denominator.iter();
        let denominator =
            pieces.try_fold(Dense::one(), |product, piece| product.times(&near(piece, [0, 0])?, budget))?;
        let mut parts = Vec::new();
        for (numerator, ahead) in telescoper.numerators.iter().zip(0..) {
            parts.push(Part { ratio: [near(numerator, [0, 0])?, denominator.clone()], offset: [0, 0], ahead });
        }
        for (lag, coefficient) in telescoper.operator.terms() {
            let coefficient = coefficient.composed(&Dense::linear(n.n, n.constant));
            let end = end_at(lag as i64) - cut.constant;
            for in_k in end.min(0)..end.max(0) {
                let offset = [-(lag as i64), in_k];
                let top = coefficient.times(&near(&summand.sum.polynomial, offset)?, budget)?;
                parts.push(Part { ratio: [top, Dense::constant(-inward)], offset, ahead: 0 });
            }
        }
        let lines = summand.factors.iter().map(|factor| Line::new(factor, [n, cut], *lags.end(), budget));
        Ok(End { n, cut, lines: lines.collect::<Result<_>>()?, parts, budget })
    }

    /// What this end leaves at t + `ahead`. The key i stands for H·s(k + i) at the cut of t, without their constant factors.
    fn remainder(&mut self, ahead: i64) -> Result<Vector<usize>> {
        let budget = self.budget;
        let mut sum = Vector::zero();
        for part in &self.parts {
            let [mut top, mut bottom] = part.ratio.each_ref().map(|side| side.shifted(ahead));
            let mut sequence = Vector::unit(0);
            for line in &mut self.lines {
                let Form { n, k, .. } = line.factor.index;
                let offset = n * part.offset[0] + k * part.offset[1] + line.index.n * ahead;
                if line.factor.order() > 1 {
                    sequence = line.at(offset + part.ahead, budget)?;
                } else {
                    let ratio = line.at(offset, budget)?;
                    top = top.times(ratio.entries.get(&0).unwrap_or(&Dense::default()), budget)?;
                    bottom = bottom.times(&ratio.denominator, budget)?;
                }
            }
            Dense::cancel([&mut top, &mut bottom], budget)?;
            sum.add(&sequence, &top, &bottom, budget)?;
        }
        sum.cancel(budget).map(|()| sum)
    }

    /// The least t from which each factor that grows is regular wherever it has been read.
    fn first(&self) -> i64 {
        let of_line = |line: &Line| {
            let regular = line.factor.regular.filter(|_| line.index.n > 0)?;
            Some(Integer::div_ceil(&(regular - line.index.constant - line.least), &line.index.n))
        };
        self.lines.iter().filter_map(of_line).fold(0, i64::max)
    }
}

/// A factor along a cut.
struct Line<'a> {
    factor: &'a Factor<'a>,
    recurrence: Operator<Shift>,
    /// Its index at the cut.
    index: Form,
    /// The least offset from that index that the identity or a part reads.
    least: i64,
    /// Its values at consecutive offsets, in terms of those at 0, 1, … below its order.
    known: BTreeMap<i64, Vector<usize>>,
}

impl<'a> Line<'a> {
    fn new(factor: &'a Factor, cut: [Form; 2], reach: i64, budget: &Budget) -> Result<Line<'a>> {
        Ok(Line {
            factor,
            recurrence: factor.recurrence(budget)?,
            index: factor.index.substituted(cut),
            least: (-factor.index.n * reach).min(0),
            known: (0..factor.order()).map(|offset| (offset as i64, Vector::unit(offset))).collect(),
        })
    }

    fn at(&mut self, offset: i64, budget: &Budget) -> Result<Vector<usize>> {
        if self.index.n == 0 {
            let value: Rational = self.factor.value(self.index.constant + offset, budget)?;
            let [top, bottom] = [value.numerator(), value.denominator()].map(|part| Dense::constant(part.clone()));
            let mut constant = Vector::zero();
            return constant.add(&Vector::unit(0), &top, &bottom, budget).map(|()| constant);
        }
        self.least = self.least.min(offset);
        while !self.known.contains_key(&offset) {
            // The recurrence at `latest` is solved for the one value of its window that is not known.
            let (&lowest, _) = self.known.first_key_value().expect("the order is at least 1");
            let new = if offset < lowest { lowest - 1 } else { lowest + self.known.len() as i64 };
            let latest = if offset < lowest { new + self.factor.order() as i64 } else { new };
            let index = Dense::linear(self.index.n, self.index.constant + latest);
            let divisor = -&self.recurrence[(latest - new) as usize].composed(&index);
            let mut value = Vector::zero();
            for (lag, coefficient) in self.recurrence.terms() {
                if let Some(other) = self.known.get(&(latest - lag as i64)) {
                    value.add(other, &coefficient.composed(&index), &divisor, budget)?;
                }
            }
            value.cancel(budget)?;
            self.known.insert(new, value);
        }
        Ok(self.known[&offset].clone())
    }
}
