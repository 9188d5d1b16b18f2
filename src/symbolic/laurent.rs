//! Series with finitely many negative powers, each of which knows how far it is known.

use crate::budget::Budget;
use crate::diagnostic::Diagnostic;
use crate::number::{Rational, Rationals};
use crate::series::{exp, product, valuation};
use num_traits::ToPrimitive;

/// The precision of a polynomial. Sums of a few of these do not overflow.
const EXACT: i64 = 1 << 60;

/// Why there is no series.
pub enum Stop {
    /// The value is no series with rational terms.
    Undefined,
    /// More terms of the operands might tell.
    Short,
    Limit(Diagnostic),
}

impl From<Diagnostic> for Stop {
    fn from(limit: Diagnostic) -> Stop {
        Stop::Limit(limit)
    }
}

pub type Outcome<T = Laurent> = Result<T, Stop>;

/// x^`low` times a polynomial, plus O(x^`known`). The first term and the last are not zero. Without terms, `low` is `known`.
#[derive(Clone, Debug, PartialEq)]
pub struct Laurent {
    pub low: i64,
    terms: Vec<Rational>,
    pub known: i64,
}

impl From<Rational> for Laurent {
    fn from(number: Rational) -> Laurent {
        Laurent::monomial(number, 0)
    }
}

impl Laurent {
    pub fn new(low: i64, mut terms: Vec<Rational>, known: i64) -> Laurent {
        let known = if known > EXACT / 2 { EXACT } else { known };
        terms.truncate((known - low).clamp(0, terms.len() as i64) as usize);
        while terms.pop_if(|last| last.is_zero()).is_some() {}
        let Some(zeros) = valuation(&terms) else { return Laurent { low: known, terms, known } };
        terms.drain(..zeros);
        Laurent { low: low + zeros as i64, terms, known }
    }

    pub fn monomial(number: Rational, power: i64) -> Laurent {
        Laurent::new(power, vec![number], EXACT)
    }

    pub fn whole(number: i64) -> Laurent {
        Rational::from(number).into()
    }

    pub fn lead(&self) -> Option<&Rational> {
        self.terms.first()
    }

    pub fn coefficient(&self, power: i64) -> Rational {
        usize::try_from(power - self.low).ok().and_then(|at| self.terms.get(at)).cloned().unwrap_or_default()
    }

    pub fn first(&self, count: i64) -> Vec<Rational> {
        (0..count).map(|power| self.coefficient(power)).collect()
    }

    pub fn cut(self, known: i64) -> Laurent {
        Laurent::new(self.low, self.terms, self.known.min(known))
    }

    pub fn scaled(&self, factor: &Rational) -> Laurent {
        Laurent::new(self.low, self.terms.iter().map(|term| term * factor).collect(), self.known)
    }

    pub fn derivative(&self) -> Laurent {
        let terms = self.terms.iter().zip(self.low..).map(|(term, power)| term * &power.into());
        Laurent::new(self.low - 1, terms.collect(), self.known - 1)
    }

    pub fn integral(&self) -> Outcome {
        self.require_low(0)?;
        let terms = self.terms.iter().zip(self.low + 1..).map(|(term, power)| term * &Rational::fraction(1, power));
        Ok(Laurent::new(self.low + 1, terms.collect(), self.known + 1))
    }

    /// It must have no term below this power.
    pub fn require_low(&self, least: i64) -> Outcome<()> {
        match self.lead() {
            _ if self.low >= least => Ok(()),
            Some(_) => Err(Stop::Undefined),
            None => Err(Stop::Short),
        }
    }

    /// The power after its last term.
    fn end(&self) -> i64 {
        self.low + self.terms.len() as i64
    }
}

/// The operations, which drop the powers from `order` on. Only a monomial stays exact beyond that.
#[derive(Clone, Copy)]
pub struct Truncation<'a> {
    pub order: i64,
    pub budget: &'a Budget,
}

impl Truncation<'_> {
    /// The precision of a result that would end at `end`, and the number of its terms from `low` on.
    fn extent(self, low: i64, end: i64, known: i64) -> Outcome<(i64, usize)> {
        let known = if end > self.order && end > low + 1 { known.min(self.order.max(low)) } else { known };
        let length = (end.min(known) - low).max(0);
        self.budget.spend(100 + (length as u64).saturating_mul(100))?;
        Ok((known, self.budget.reserve_items(length, size_of::<Rational>()).map(|_| length as usize)?))
    }

    pub fn sum(self, left: &Laurent, right: &Laurent) -> Outcome {
        let low = left.low.min(right.low);
        let end = [left, right].iter().filter(|side| side.lead().is_some()).map(|side| side.end()).max();
        let (known, length) = self.extent(low, end.unwrap_or(low), left.known.min(right.known))?;
        let terms = (low..).take(length).map(|power| left.coefficient(power) + &right.coefficient(power));
        Ok(Laurent::new(low, terms.collect(), known))
    }

    pub fn difference(self, left: &Laurent, right: &Laurent) -> Outcome {
        self.sum(left, &right.scaled(&(-1).into()))
    }

    pub fn product(self, left: &Laurent, right: &Laurent) -> Outcome {
        let (long, short) = if left.terms.len() < right.terms.len() { (right, left) } else { (left, right) };
        let low = long.low + short.low;
        let end = if short.terms.is_empty() { low } else { long.end() + short.end() - 1 };
        let (known, length) = self.extent(low, end, (long.known + short.low).min(short.known + long.low))?;
        let mut padded = long.terms.clone();
        padded.resize(length, 0.into());
        Ok(Laurent::new(low, product(&Rationals, &padded, &short.terms, self.budget)?, known))
    }

    pub fn quotient(self, top: &Laurent, bottom: &Laurent) -> Outcome {
        self.product(top, &self.power(bottom, &(-1).into())?)
    }

    /// P = Bᵉ has B·P′ = e·B′·P, which gives each term from the earlier ones. A root is positive for small x > 0.
    pub fn power(self, base: &Laurent, exponent: &Rational) -> Outcome {
        let top = exponent.numerator().to_i32().ok_or(Stop::Undefined)?;
        let bottom = exponent.denominator().to_u32().ok_or(Stop::Undefined)?;
        let low = base.low.saturating_mul(top.into()).clamp(-EXACT, EXACT);
        let lead = match base.lead() {
            _ if top == 0 => return Ok(Laurent::whole(1)),
            Some(lead) if low % i64::from(bottom) == 0 => lead,
            None if top > 0 => return Ok(Laurent::new(0, Vec::new(), low / i64::from(bottom))),
            None if base.known < EXACT => return Err(Stop::Short),
            _ => return Err(Stop::Undefined),
        };
        let low = low / i64::from(bottom);
        let degree = base.terms.len() as i64 - 1;
        let end = if degree == 0 || top > 0 && bottom == 1 { low + degree * i64::from(top) + 1 } else { EXACT };
        let (known, length) = self.extent(low, end, low + base.known - base.low)?;
        if length == 0 {
            return Ok(Laurent::new(low, Vec::new(), known));
        }
        let root = if bottom == 1 { lead.clone() } else { lead.root(bottom).ok_or(Stop::Undefined)? };
        let mut terms = Vec::from_iter(root.power(top.into(), self.budget)?);
        for power in 1..length {
            let mut sum = Rational::default();
            for (lag, term) in base.terms.iter().enumerate().take(power + 1).skip(1) {
                if !term.is_zero() && !terms[power - lag].is_zero() {
                    self.budget.spend(500 + term.bits() + terms[power - lag].bits())?;
                    let weight = i64::from(top) * lag as i64 - i64::from(bottom) * (power - lag) as i64;
                    sum = sum + &(&(term * &weight.into()) * &terms[power - lag]);
                }
            }
            terms.extend(sum.over(&(lead * &(i64::from(bottom) * power as i64).into())));
        }
        Ok(Laurent::new(low, terms, known))
    }

    pub fn exp(self, series: &Laurent) -> Outcome {
        series.require_low(1)?;
        let known = series.known.min(self.order);
        if series.low >= known {
            return Ok(Laurent::whole(1).cut(series.low));
        }
        Ok(Laurent::new(0, exp(&Rationals, &series.first(known), self.budget)?, known))
    }

    pub fn log(self, series: &Laurent) -> Outcome {
        self.difference(series, &Laurent::whole(1))?.require_low(1)?;
        self.quotient(&series.derivative(), series)?.integral()
    }

    /// The sum of the powers of a series without a constant term, with these weights.
    pub fn composed(self, weight: impl Fn(i64) -> Rational, series: &Laurent) -> Outcome {
        series.require_low(1)?;
        let mut sum = Laurent::from(weight(0)).cut(self.order);
        let mut power = Laurent::whole(1);
        for exponent in 1..=self.order / series.low + 1 {
            power = self.product(&power, series)?;
            sum = self.sum(&sum, &power.scaled(&weight(exponent)))?;
        }
        Ok(sum)
    }

    /// With xᵏ in place of x.
    pub fn inflated(self, series: &Laurent, power: i64) -> Outcome {
        let [low, last, known] =
            [series.low, series.end() - 1, series.known].map(|each| each.saturating_mul(power).clamp(-EXACT, EXACT));
        let (known, length) = self.extent(low, last + 1, known)?;
        let term = |at: usize| match at.is_multiple_of(power as usize) {
            true => series.terms[at / power as usize].clone(),
            false => 0.into(),
        };
        Ok(Laurent::new(low, (0..length).map(term).collect(), known))
    }

    /// The w with w·exp(w) = a·exp(b), for which w − b has no constant term. With w = b + v, that is Newton's method on
    /// (b + v)·exp(v) = a, from v = 0. The lower branch is the one on which w < −1 for small x > 0.
    pub fn lambert(self, a: &Laurent, b: &Laurent, is_lower: bool) -> Outcome {
        let above_branch_point = self.sum(b, &Laurent::whole(1))?;
        let is_below = above_branch_point.lead().ok_or(Stop::Short)?.is_negative();
        if above_branch_point.low > 0 || is_below != is_lower {
            return Err(Stop::Undefined);
        }
        let mut v = Laurent::whole(0);
        loop {
            let w = self.sum(b, &v)?;
            let excess = self.difference(&self.product(a, &self.exp(&v.scaled(&(-1).into()))?)?, &w)?;
            let step = self.quotient(&excess, &self.sum(&w, &Laurent::whole(1))?)?.cut(self.order);
            step.require_low(1)?;
            if step.lead().is_none() {
                return Ok(w.cut(step.known));
            }
            // The next step corrects this one, so its own error does not count.
            v = self.sum(&v, &Laurent::new(step.low, step.terms, EXACT))?;
        }
    }
}
