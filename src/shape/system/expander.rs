//! A term of a recurrence, or a rule's weight, multiplied out into sums of products.

use super::arithmetic::{MOST_DEGREE, MOST_EXPONENT, as_expr, constant, opened, univariate};
use super::products::{Atom, Product};
use crate::algebra::Dense;
use crate::budget::Budget;
use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{Affine, Expr, Loop};
use crate::shape::{Admitted, Reason};

const MOST_PRODUCTS: usize = 5000;

/// Gives each `for` that it meets a variable of its own.
pub struct Expander<'a> {
    /// The variable of each enclosing `for`.
    enclosing: Vec<usize>,
    pub variables: usize,
    budget: &'a Budget,
}

impl Expander<'_> {
    pub fn within(loops: usize, budget: &Budget) -> Expander<'_> {
        Expander { enclosing: (0..loops).collect(), variables: loops, budget }
    }

    fn renamed(&self, leaf: &Expr) -> Option<Expr> {
        if let Expr::Var(var) = leaf { Some(Expr::Var(self.enclosing[*var])) } else { None }
    }

    fn expr(&self, expr: &Expr) -> Expr {
        expr.substitute(&|leaf| self.renamed(leaf))
    }

    /// The products whose sum is the product of these terms.
    pub fn product<'a>(&mut self, terms: impl IntoIterator<Item = &'a Term>) -> Admitted<Vec<Product>> {
        terms.into_iter().try_fold(vec![Product::default()], |left, term| {
            let right = self.expand(term)?;
            if left.len() * right.len() > MOST_PRODUCTS {
                return Err(Reason::ManyProducts(MOST_PRODUCTS).at(term.span));
            }
            let degree = |products: &[Product]| products.iter().map(Product::degree).max().unwrap_or(0);
            if degree(&left) + degree(&right) > MOST_DEGREE {
                return Err(Reason::HighDegree(MOST_DEGREE).at(term.span));
            }
            Ok(left.iter().flat_map(|left| right.iter().map(|right| left.times(right))).collect())
        })
    }

    fn expand(&mut self, term: &Term) -> Admitted<Vec<Product>> {
        if let Some(opened) = opened(term) {
            return self.expand(&opened);
        }
        let alone = |atom: Atom| Product { atoms: vec![(atom, term.span)], ..Product::default() };
        let mut leaf = None;
        if let Some(polynomial) = univariate(term, &mut leaf, self.budget) {
            return Ok(vec![alone(Atom::Ratio(polynomial, Dense::one(), self.expr(&leaf.unwrap_or(Expr::Const(0)))))]);
        } else if let Some(linear) = as_expr(term).filter(|expr| Affine::of(expr).is_some()) {
            return Ok(vec![alone(Atom::Ratio(Dense::linear(1, 0), Dense::one(), self.expr(&linear)))]);
        }
        let in_the_way = |reason: Reason| Err(reason.at(term.span));
        let index =
            |term: &Term| as_expr(term).map(|expr| self.expr(&expr)).ok_or_else(|| Reason::NotLinearInN.at(term.span));
        let negated = |products: Vec<Product>| {
            let minus = alone(Atom::Ratio(Dense::constant(-1), Dense::one(), Expr::Const(0)));
            products.iter().map(|product| product.times(&minus)).collect::<Vec<_>>()
        };
        let atom = match &term.kind {
            TermKind::Neg(inner) => return self.expand(inner).map(negated),
            TermKind::Add(left, right) => return Ok([self.expand(left)?, self.expand(right)?].concat()),
            TermKind::Sub(left, right) => return Ok([self.expand(left)?, negated(self.expand(right)?)].concat()),
            TermKind::Mul(left, right) => return self.product([&**left, &**right]),
            TermKind::Pow(base, exponent @ ..=MOST_EXPONENT) => {
                return self.product(std::iter::repeat_n(&**base, *exponent as usize));
            }
            TermKind::Div(left, right) => {
                let divisor = match &self.expand(right)?[..] {
                    [only] if only.loops.is_empty() => {
                        only.atoms.iter().map(|(atom, span)| Some((atom.inverse()?, *span))).collect()
                    }
                    _ => None,
                };
                let Some(atoms) = divisor else { return Err(Reason::BadDivisor.at(right.span)) };
                let divisor = Product { atoms, ..Product::default() };
                return Ok(self.expand(left)?.iter().map(|product| product.times(&divisor)).collect());
            }
            TermKind::Sum(each, inner) => {
                let var = self.variables;
                let low = self.expr(&each.low);
                let high = self.expr(&each.high);
                self.variables += 1;
                self.enclosing.push(var);
                let each = Loop {
                    name: each.name.clone(),
                    low,
                    high,
                    filter: each.filter.substitute(&|leaf| self.renamed(leaf)),
                };
                let outer = Product { loops: vec![(var, each)], ..Product::default() };
                let inner = self.expand(inner)?;
                self.enclosing.pop();
                return Ok(inner.iter().map(|product| outer.times(product)).collect());
            }
            TermKind::Earlier { sequence, offset } => Atom::Read(*sequence, Expr::Field(0).plus(*offset)),
            TermKind::At { sequence, index } => Atom::Read(*sequence, self.expr(index)),
            TermKind::Call { object, arguments, .. } => {
                Atom::Call(object.clone(), arguments.iter().map(|each| self.expr(each)).collect())
            }
            TermKind::Factorial(of) => Atom::Factorial { of: index(of)?, divides: false },
            TermKind::Binomial(top, bottom) => {
                Atom::Binomial { top: index(top)?, bottom: index(bottom)?, divides: false }
            }
            TermKind::Power(base, exponent) => match constant(base, self.budget)? {
                Some(base) => Atom::Power(base, index(exponent)?),
                // A grammar's factor has its constant exponents in this form.
                None => match as_expr(exponent) {
                    Some(Expr::Const(exponent @ 0..)) => {
                        return self
                            .expand(&Term { kind: TermKind::Pow(base.clone(), exponent as u64), span: term.span });
                    }
                    _ => return in_the_way(Reason::VaryingBase),
                },
            },
            TermKind::Product(..) => {
                return in_the_way(Reason::Product);
            }
            _ => match constant(term, self.budget)? {
                Some(value) => {
                    let [top, bottom] =
                        [value.numerator(), value.denominator()].map(|part| Dense::constant(part.clone()));
                    Atom::Ratio(top, bottom, Expr::Const(0))
                }
                None => return in_the_way(Reason::HighExponent(MOST_EXPONENT)),
            },
        };
        Ok(vec![alone(atom)])
    }
}
