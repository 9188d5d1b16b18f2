//! The entire functions that sums, products and exponentials make of x, in a normal form that is ordered by growth.
//!
//! Each is a sum of terms c·xᵏ·exp(g), where g is another. Of two terms, the larger for large x is the one whose g is
//! larger, or else whose k is. Of two sums, it is the one that has more of the largest term in which they differ.

use crate::algebra::Dense;
use crate::algebra::expression::{Expression, Fold, Function, Over};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::symbolic::{as_rational, with_index};
use num_integer::Integer;
use num_traits::Signed;
use std::cmp::Ordering;
use std::collections::BTreeMap;

/// The coefficients are not 0.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Tower(BTreeMap<Monomial, Rational>);

/// x^`power` · exp(`exponent`).
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Monomial {
    pub exponent: Tower,
    pub power: i64,
}

impl Ord for Tower {
    fn cmp(&self, other: &Tower) -> Ordering {
        let zero = Rational::default();
        let mut sides = [self.terms(), other.terms()];
        loop {
            return match sides.each_mut().map(Iterator::next) {
                [None, None] => Ordering::Equal,
                [Some((_, own)), None] => own.cmp(&zero),
                [None, Some((_, others))] => zero.cmp(others),
                [Some((left, own)), Some((right, others))] => match left.cmp(right) {
                    Ordering::Greater => own.cmp(&zero),
                    Ordering::Less => zero.cmp(others),
                    Ordering::Equal if own == others => continue,
                    Ordering::Equal => own.cmp(others),
                },
            };
        }
    }
}

impl PartialOrd for Tower {
    fn partial_cmp(&self, other: &Tower) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl FromIterator<(Monomial, Rational)> for Tower {
    fn from_iter<I: IntoIterator<Item = (Monomial, Rational)>>(terms: I) -> Tower {
        let mut sums: BTreeMap<Monomial, Rational> = BTreeMap::new();
        for (monomial, coefficient) in terms {
            let sum = sums.entry(monomial).or_default();
            *sum = coefficient + sum;
        }
        sums.retain(|_, sum| !sum.is_zero());
        Tower(sums)
    }
}

impl Monomial {
    pub fn times(&self, other: &Monomial) -> Monomial {
        Monomial { exponent: self.exponent.plus(&other.exponent), power: self.power + other.power }
    }

    pub fn inverse(&self) -> Monomial {
        Monomial { exponent: self.exponent.scaled(&(-1).into()), power: -self.power }
    }
}

impl Tower {
    pub fn term(monomial: Monomial, coefficient: Rational) -> Tower {
        Tower::from_iter([(monomial, coefficient)])
    }

    fn power_of_x(power: i64, coefficient: Rational) -> Tower {
        Tower::term(Monomial { power, ..Monomial::default() }, coefficient)
    }

    /// From the largest.
    pub fn terms(&self) -> impl Iterator<Item = (&Monomial, &Rational)> {
        self.0.iter().rev()
    }

    pub fn first(&self) -> Option<(&Monomial, &Rational)> {
        self.0.last_key_value()
    }

    pub fn only(&self) -> Option<(&Monomial, &Rational)> {
        self.first().filter(|_| self.0.len() == 1)
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_polynomial(&self) -> bool {
        self.terms().all(|(monomial, _)| monomial.exponent.is_zero())
    }

    /// Whether it, or an exponent within it, has a negative power of x.
    pub fn divides_by_x(&self) -> bool {
        self.terms().any(|(monomial, _)| monomial.power < 0 || monomial.exponent.divides_by_x())
    }

    /// The gcd of all the powers of x in it.
    pub fn step(&self) -> i64 {
        self.terms().fold(0, |step, (monomial, _)| monomial.power.gcd(&step).gcd(&monomial.exponent.step()))
    }

    /// The terms that have an image.
    pub fn mapped(&self, image: impl Fn(&Monomial, &Rational) -> Option<(Monomial, Rational)>) -> Tower {
        self.terms().filter_map(|(monomial, coefficient)| image(monomial, coefficient)).collect()
    }

    pub fn filtered(&self, test: impl Fn(&Monomial) -> bool) -> Tower {
        self.mapped(|monomial, coefficient| test(monomial).then(|| (monomial.clone(), coefficient.clone())))
    }

    /// With −x^`step` in place of x^`step`, of which it is a function.
    pub fn mirrored(&self, step: i64) -> Tower {
        self.mapped(|Monomial { exponent, power }, coefficient| {
            let sign = Rational::from(if (power / step).is_even() { 1 } else { -1 });
            Some((Monomial { exponent: exponent.mirrored(step), power: *power }, coefficient * &sign))
        })
    }

    pub fn scaled(&self, factor: &Rational) -> Tower {
        self.mapped(|monomial, coefficient| Some((monomial.clone(), coefficient * factor)))
    }

    pub fn plus(&self, other: &Tower) -> Tower {
        self.0.clone().into_iter().chain(other.0.clone()).collect()
    }

    pub fn minus(&self, other: &Tower) -> Tower {
        self.plus(&other.scaled(&(-1).into()))
    }

    fn size(&self) -> u64 {
        self.terms().map(|(monomial, coefficient)| 1 + coefficient.bits() / 256 + monomial.exponent.size()).sum()
    }

    pub fn times(&self, other: &Tower, budget: &Budget) -> Result<Tower> {
        budget.spend(1000 * (self.size() * other.0.len() as u64 + other.size() * self.0.len() as u64))?;
        let pairs = self.terms().flat_map(|left| other.terms().map(move |right| (left, right)));
        Ok(pairs.map(|(left, right)| (left.0.times(right.0), left.1 * right.1)).collect())
    }

    /// x·d/dx.
    pub fn euler_derivative(&self, budget: &Budget) -> Result<Tower> {
        let mut terms = Vec::new();
        for (monomial, coefficient) in self.terms() {
            let slope = monomial.exponent.euler_derivative(budget)?.plus(&Tower::power_of_x(0, monomial.power.into()));
            terms.extend(slope.times(&Tower::term(monomial.clone(), coefficient.clone()), budget)?.0);
        }
        Ok(Tower::from_iter(terms))
    }

    /// `None` if it has any other function, or divides by a sum.
    pub fn read(expression: &Expression, budget: &Budget) -> Result<Option<Tower>> {
        let joined = |start: i64, parts: &mut dyn Iterator<Item = Expression>| {
            let mut whole = Tower::power_of_x(0, start.into());
            for part in parts {
                let Some(part) = Tower::read(&part, budget)? else { return Ok(None) };
                budget.spend(500 * whole.size())?;
                whole = if start == 0 { whole.plus(&part) } else { whole.times(&part, budget)? };
            }
            Ok(Some(whole))
        };
        Ok(match expression {
            Expression::Letter('x', None) => Some(Tower::power_of_x(1, 1.into())),
            Expression::Sum(parts) => joined(0, &mut parts.iter().cloned())?,
            Expression::Product(number, above, below) => {
                let inverses = below.iter().map(|factor| factor.clone().power(-1));
                joined(1, &mut above.iter().cloned().chain(inverses))?.map(|product| product.scaled(number))
            }
            Expression::Power(parts) => {
                let exponent = parts[1].as_number().and_then(Rational::as_i64);
                let (Some(base), Some(exponent)) = (Tower::read(&parts[0], budget)?, exponent) else { return Ok(None) };
                let base = match base.only() {
                    _ if exponent >= 0 => base,
                    Some((monomial, own)) => {
                        Tower::term(monomial.inverse(), Rational::from(1).over(own).expect("it is not 0"))
                    }
                    None => return Ok(None),
                };
                let one = Tower::power_of_x(0, 1.into());
                Some((0..exponent.unsigned_abs()).try_fold(one, |power, _| power.times(&base, budget))?)
            }
            Expression::Call(Function::Exp, parts) => {
                Tower::read(&parts[0], budget)?.map(|exponent| Tower::term(Monomial { exponent, power: 0 }, 1.into()))
            }
            Expression::Call(Function::Factorial, _) => as_rational(expression, budget)?
                .filter(|number| number.numerator().degree() == 0 && number.denominator().is_one())
                .map(|number| Tower::power_of_x(0, number.numerator().coefficient(0).clone().into())),
            Expression::Fold(fold) if let Fold { over: Over::Sum(first, Some(last)), index, body } = &**fold => {
                joined(0, &mut (*first..=*last).map(|value| with_index(body, index, &value.into())))?
            }
            _ => None,
        })
    }

    /// At a point, with a polynomial in front of each exponential.
    pub fn written(&self, point: &Expression) -> Expression {
        let terms = Vec::from_iter(self.terms());
        let group = |group: &[(&Monomial, &Rational)]| {
            let exponent = &group[0].0.exponent;
            let lowest = if exponent.is_zero() { 0 } else { group[group.len() - 1].0.power };
            let power = |power: i64| point.clone().power(power.max(0)).over(point.clone().power((-power).max(0)));
            let (whole, divisor) = Dense::cleared(group.iter().map(|(_, own)| *own));
            let common = Rational::new(whole.content() * whole.coefficient(0).signum(), divisor).expect("it is not 0");
            let common = if exponent.is_zero() { 1.into() } else { common };
            let term = |(monomial, own): &(&Monomial, &Rational)| {
                power(monomial.power - lowest).scaled(own).over(common.clone().into())
            };
            let exponential = (!exponent.is_zero()).then(|| Function::Exp.of(exponent.written(point)));
            let factors = [power(lowest), Expression::sum(group.iter().map(term))];
            Expression::product(factors.into_iter().chain(exponential)).scaled(&common)
        };
        Expression::sum(terms.chunk_by(|left, right| left.0.exponent == right.0.exponent).map(group))
    }
}
