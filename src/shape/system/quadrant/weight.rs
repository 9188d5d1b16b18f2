//! The factors of a piece as one weight: a polynomial in its variables, times a power and an inverse factorial of each.

use super::super::products::Child;
use super::super::summand::{Factor, Factors, small};
use crate::algebra::Polynomial;
use crate::budget::Budget;
use crate::ir::{Affine, Expr};
use crate::number::Rational;
use crate::number::factorials::factorial;
use crate::shape::polyhedron::offset;
use crate::shape::{Admitted, Reason, decline};
use std::collections::BTreeMap;

/// Factorials whose arguments differ by more are not cancelled.
const MOST_DEGREE: usize = 16;

pub struct Weight {
    pub scale: Rational,
    pub polynomial: Polynomial<usize>,
    /// The base that a variable is the exponent of.
    pub bases: BTreeMap<usize, Rational>,
    /// For a variable v, the c of its factor 1 / (v + c)!.
    pub factorials: BTreeMap<usize, i64>,
}

/// Each variable of a form, with its coefficient.
pub fn terms(form: &Affine) -> impl Iterator<Item = (usize, i128)> {
    form.coefficients
        .iter()
        .filter_map(|(leaf, &times)| if let Expr::Var(var) = *leaf { Some((var, times)) } else { None })
}

/// The v and c of a form v + c.
pub fn as_shift(form: &Affine) -> Option<(usize, i64)> {
    let [(var, 1)] = Vec::from_iter(terms(form))[..] else { return None };
    Some((var, small(form.constant).ok()?))
}

fn polynomial(form: &Affine) -> Polynomial<usize> {
    let mut sum = Polynomial::constant(form.constant);
    terms(form).for_each(|(var, times)| sum.add_term(var.into(), times.into()));
    sum
}

impl Weight {
    pub fn of(factors: Factors<Child>, budget: &Budget) -> Admitted<Weight> {
        let one = || Polynomial::constant(1);
        let mut weight =
            Weight { scale: 1.into(), polynomial: one(), bases: BTreeMap::new(), factorials: BTreeMap::new() };
        let mut divisor = one();
        // The factorials whose arguments differ by constants, each with its constant and its exponent.
        let mut groups: BTreeMap<_, Vec<(i128, i64)>> = BTreeMap::new();
        for (factor, form) in factors {
            match factor {
                Factor::Ratio(top, bottom) => {
                    for (product, part) in [(&mut weight.polynomial, top), (&mut divisor, bottom)] {
                        *product = product.times(&part.sparse(0).replace(0, &polynomial(&form), budget)?, budget)?;
                    }
                }
                Factor::Power(base) => {
                    let power = |exponent| Admitted::Ok(base.power(small(exponent)?, budget)?.unwrap_or_default());
                    weight.scale = &weight.scale * &power(form.constant)?;
                    for (var, times) in terms(&form) {
                        let known = weight.bases.entry(var).or_insert(1.into());
                        *known = &*known * &power(times)?;
                    }
                }
                Factor::Factorial => groups.entry(form.coefficients).or_default().push((form.constant, 1)),
                Factor::InverseFactorial => groups.entry(form.coefficients).or_default().push((form.constant, -1)),
                Factor::Term(_) | Factor::Mark => unreachable!("a rule's numbers have no call and no mark"),
            }
        }
        for (coefficients, members) in groups {
            weight.cancel(Affine { constant: 0, coefficients }, &members, &mut divisor, budget)?;
        }
        let content = divisor.content(budget)?;
        divisor.shrink(&content);
        weight.scale = weight.scale.over(&content.into()).ok_or(Reason::DivisionByZero)?;
        weight.polynomial = weight.polynomial.divided_by(&divisor, budget)?.ok_or(Reason::NoPairEquation)?;
        Ok(weight)
    }

    /// Writes each factorial of a group as the greatest of them over a polynomial.
    fn cancel(
        &mut self,
        mut greatest: Affine,
        members: &[(i128, i64)],
        divisor: &mut Polynomial<usize>,
        budget: &Budget,
    ) -> Admitted<()> {
        greatest.constant = members.iter().map(|(constant, _)| *constant).max().unwrap_or(0);
        for &(constant, exponent) in members {
            let product = if exponent > 0 { &mut *divisor } else { &mut self.polynomial };
            if greatest.coefficients.is_empty() {
                let value = Rational::from(factorial(small(constant)? as u64, budget)?);
                self.scale = &self.scale * &value.power(exponent, budget)?.unwrap_or_default();
                continue;
            } else if greatest.constant - constant > MOST_DEGREE as i128 {
                return decline(Reason::HighDegree(MOST_DEGREE));
            }
            for below in 0..greatest.constant - constant {
                *product = product.times(&polynomial(&offset(&greatest, -below)), budget)?;
            }
        }
        match (members.iter().map(|(_, exponent)| exponent).sum::<i64>(), as_shift(&greatest)) {
            _ if greatest.coefficients.is_empty() => {}
            (0, _) => {}
            (-1, Some((var, constant))) => drop(self.factorials.insert(var, constant)),
            _ => return decline(Reason::NoPairEquation),
        }
        Ok(())
    }
}
