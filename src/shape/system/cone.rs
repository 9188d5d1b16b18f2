//! Sums over one variable that are no convolutions, or are costly ones. Each case of such a sum is a cone: k lies between two
//! lines that move apart as n grows. It becomes a [`DefiniteSum`], which creative telescoping takes.

use super::products::Child;
use super::summand::{Factor, Factors, MOST_DEGREE, small};
use crate::algebra::{Dense, Polynomial};
use crate::budget::Budget;
use crate::ir::{Affine, Expr};
use crate::series::definite::{DefiniteSum, Form, Function};
use crate::series::{Id, Op, Section, SeriesSystem};
use crate::shape::polyhedron::{offset, range};
use crate::shape::{Admitted, Reason, decline};
use crate::source::Span;
use num_bigint::BigInt;
use num_integer::Integer;

/// The variables of a case.
const N: Expr = Expr::Var(0);
pub const K: Expr = Expr::Var(1);

/// Which sums are read as cones.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Telescoped {
    None,
    /// Those with a power of a factorial or of a binomial, whose series have differential equations of high order.
    Costly,
    /// All but the convolutions of sequences.
    All,
}

pub struct Cone {
    pub size: Affine,
    /// Both are natural exactly on the range. The first rises with k, and the second falls.
    pub edges: [Affine; 2],
    pub factors: Factors<Child>,
    /// Where each factor is written.
    pub spans: Vec<Span>,
    pub span: Span,
}

impl Cone {
    /// Whether at most one sequence is read at an index that moves with k, and that one is not of the same declaration.
    pub fn is_explicit(&self) -> bool {
        let mut terms = self.factors.iter().filter_map(|(factor, index)| match factor {
            Factor::Term(child) if index.coefficient(&K) != 0 => Some(child),
            _ => None,
        });
        !matches!(terms.next(), Some(Child::Member(..))) && terms.next().is_none()
    }

    /// Whether each factor but the polynomials and the powers depends only on n, or only on the distance from one edge.
    pub fn is_convolution(&self) -> bool {
        let is_along = |index: &Affine, line: &Affine| {
            index.coefficient(&N) * line.coefficient(&K) == index.coefficient(&K) * line.coefficient(&N)
        };
        self.factors.iter().all(|(factor, index)| match factor {
            Factor::Ratio(_, bottom) if bottom.degree() == 0 => true,
            Factor::Power(_) => true,
            _ => self.edges.iter().chain([&self.size]).any(|line| is_along(index, line)),
        })
    }

    /// A lower bound on an index, for the sizes from `settled` on.
    pub fn least(&self, index: &Affine, settled: i64, budget: &Budget) -> Admitted<i128> {
        let [lower, upper] = self.edges.clone();
        let [least, _] = range(&[lower, upper, offset(&self.size, (-settled).into())], index, budget)?;
        Ok(least.unwrap_or(i128::MIN))
    }

    /// From its factors with a series for each term.
    pub fn resolved(
        &self,
        factors: Vec<(Factor<Id>, Affine, Span)>,
        system: &mut SeriesSystem,
        budget: &Budget,
    ) -> Admitted<Resolved> {
        let size = form(&self.size)?;
        let range = [form(&self.edges[0])?, form(&self.edges[1])?];
        let mut sum = DefiniteSum { range, polynomial: Polynomial::constant(1), factors: Vec::new(), stride: size.n };
        let (mut divisor, mut outside) = (BigInt::from(1), Vec::new());
        let mut terms = Vec::new();
        for (factor, index, span) in factors {
            let index = form(&index)?;
            let function = match factor {
                Factor::Ratio(top, bottom) => {
                    sum.polynomial = sum.polynomial.times(&index.within(&top, budget)?, budget)?;
                    if bottom.degree() == 0 {
                        divisor *= bottom.leading();
                        continue;
                    }
                    Function::Reciprocal(bottom)
                }
                Factor::Term(of) if index.k == 0 => {
                    let section = Section { step: index.n, first: index.constant, stride: size.n };
                    outside.push(system.add(Op::Section(of, section)));
                    continue;
                }
                Factor::Term(of) => {
                    terms.push((of, index, span));
                    continue;
                }
                Factor::Power(base) => Function::Power(base),
                Factor::Factorial => Function::Factorial(1),
                Factor::InverseFactorial => Function::Factorial(-1),
                Factor::Mark => unreachable!("no sum is read as a cone where the marks are kept"),
            };
            let alike = sum.factors.iter_mut().find(|(own, at)| *at == index && matches!(own, Function::Factorial(_)));
            match (alike, function) {
                (Some((Function::Factorial(own), _)), Function::Factorial(more)) => *own += more,
                (_, function) => sum.factors.push((function, index)),
            }
        }
        sum.factors.retain(|(function, _)| *function != Function::Factorial(0));
        sum.factors.extend(by_direction(terms, system));
        if sum.factors.iter().map(ratio_degree).chain(range.map(|edge| edge.k.abs())).sum::<i64>() > MOST_DEGREE {
            return decline(Reason::LargeConstants);
        }
        Ok(Resolved { sum, divisor, outside, first: size.constant, span: self.span })
    }
}

fn form(affine: &Affine) -> Admitted<Form> {
    Ok(Form { n: small(affine.coefficient(&N))?, k: small(affine.coefficient(&K))?, constant: small(affine.constant)? })
}

/// How many linear or constant factors it gives to the ratios of the summand.
fn ratio_degree((function, index): &(Function, Form)) -> i64 {
    (index.n.abs() + index.k.abs())
        * match function {
            Function::Factorial(exponent) => exponent.abs(),
            Function::Reciprocal(polynomial) => polynomial.degree() as i64,
            Function::Power(_) | Function::Term(..) => 1,
        }
}

/// The terms whose indices are parallel, such as a(k) and b(2·k + 1), as one term of one series.
fn by_direction(mut terms: Vec<(Id, Form, Span)>, system: &mut SeriesSystem) -> Vec<(Function, Form)> {
    let direction = |index: Form| Form { n: index.n / index.k.abs(), k: index.k.signum(), constant: 0 };
    let mut factors = Vec::new();
    while let Some(&(_, leader, span)) = terms.first() {
        let own = Vec::from_iter(terms.extract_if(.., |(_, index, _)| direction(*index) == direction(leader)));
        let shifts = own.iter().map(|(_, index, _)| Integer::div_floor(&index.constant, &index.k.abs()));
        let shift = shifts.fold(i64::MAX, i64::min);
        let mut product = None;
        for (of, index, _) in own {
            let step = index.k.abs();
            let next = system.add(Op::Section(of, Section { step, first: index.constant - step * shift, stride: 1 }));
            product = Some(product.map_or(next, |product| system.add(Op::Hadamard(product, next))));
        }
        factors.extend(product.map(|of| (Function::Term(of, span), direction(leader).plus(shift))));
    }
    factors
}

/// A definite sum over a number, times the terms that depend on n alone.
pub struct Resolved {
    sum: DefiniteSum,
    divisor: BigInt,
    outside: Vec<Id>,
    /// The size at n = 0.
    first: i64,
    span: Span,
}

impl Resolved {
    /// Adds it to a list. Sums that differ only in their polynomials become one, which has a shorter recurrence.
    pub fn join(mut self, others: &mut Vec<Resolved>, budget: &Budget) -> Admitted<()> {
        let is_alike = |other: &&mut Resolved| {
            (other.sum.range, &other.sum.factors, other.sum.stride, &other.outside, other.first)
                == (self.sum.range, &self.sum.factors, self.sum.stride, &self.outside, self.first)
        };
        let Some(other) = others.iter_mut().find(is_alike) else {
            others.push(self);
            return Ok(());
        };
        let divisor = other.divisor.lcm(&self.divisor);
        for own in [&mut self, &mut *other] {
            own.sum.polynomial.scale(&(&divisor / &own.divisor), budget)?;
        }
        other.sum.polynomial = std::mem::take(&mut other.sum.polynomial) + self.sum.polynomial;
        other.divisor = divisor;
        Ok(())
    }

    pub fn series(self, system: &mut SeriesSystem) -> Id {
        system.span = self.span;
        let sum = system.add(Op::DefiniteSum(self.sum.into()));
        let product = self.outside.into_iter().fold(sum, |product, next| system.add(Op::Hadamard(product, next)));
        let divided = system.add(Op::Weighted(product, Dense::one(), Dense::constant(self.divisor)));
        system.add(Op::Shift(divided, self.first))
    }
}
