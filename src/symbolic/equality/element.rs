//! Polynomials over ℚ in x, in some series and in their derivatives, perhaps over a power of x.

use crate::algebra::{Dense, Monomial, Polynomial, Ratio};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Var {
    X,
    /// The series of the generator at this position.
    Series(usize),
    /// Its derivative.
    Slope(usize),
}

impl Var {
    pub fn generator(self) -> Option<usize> {
        match self {
            Var::X => None,
            Var::Series(generator) | Var::Slope(generator) => Some(generator),
        }
    }

    pub fn is_slope(self) -> bool {
        matches!(self, Var::Slope(_))
    }
}

/// In lowest terms, over a positive number times a power of x. So equal elements are equal as data.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Element(Ratio<Var>);

impl From<Polynomial<Var>> for Element {
    fn from(polynomial: Polynomial<Var>) -> Element {
        Element(polynomial.into())
    }
}

impl From<Var> for Element {
    fn from(var: Var) -> Element {
        Polynomial::from(var).into()
    }
}

impl From<&Rational> for Element {
    fn from(number: &Rational) -> Element {
        Element(Ratio::number(number))
    }
}

impl From<i64> for Element {
    fn from(number: i64) -> Element {
        Polynomial::constant(number).into()
    }
}

impl From<&Dense> for Element {
    fn from(polynomial: &Dense) -> Element {
        polynomial.sparse(Var::X).into()
    }
}

/// The greatest power of x that divides each term. The zero polynomial has none.
fn power_of_x_in(polynomial: &Polynomial<Var>) -> Option<u64> {
    polynomial.terms().map(|(monomial, _)| monomial.exponent(Var::X)).min()
}

fn over_power_of_x(polynomial: &Polynomial<Var>, power: u64) -> Polynomial<Var> {
    let divisor = Monomial::of([(Var::X, power)]);
    polynomial.terms().map(|(monomial, coefficient)| (monomial.over(&divisor), coefficient.clone())).collect()
}

/// The coefficient of each monomial in the variables that are chosen.
pub fn grouped(polynomial: &Polynomial<Var>, is_chosen: fn(Var) -> bool) -> BTreeMap<Monomial<Var>, Polynomial<Var>> {
    let mut groups: BTreeMap<Monomial<Var>, Polynomial<Var>> = BTreeMap::new();
    for (monomial, coefficient) in polynomial.terms() {
        let chosen = Monomial::of(monomial.powers().filter(|&(var, _)| is_chosen(var)));
        let rest = monomial.over(&chosen);
        groups.entry(chosen).or_default().add_term(rest, coefficient.clone());
    }
    groups
}

impl Element {
    fn reduced(mut ratio: Ratio<Var>, budget: &Budget) -> Result<Element> {
        if ratio.denominator.is_one() {
            return Ok(Element(ratio));
        }
        let common = ratio.denominator.degree().min(power_of_x_in(&ratio.numerator).unwrap_or(u64::MAX));
        if common > 0 {
            ratio.numerator = over_power_of_x(&ratio.numerator, common);
            ratio.denominator = over_power_of_x(&ratio.denominator, common);
        }
        ratio.lowest_terms(budget).map(Element)
    }

    pub fn power_of_x(power: u64) -> Element {
        Polynomial::term(Monomial::of([(Var::X, power)]), 1.into()).into()
    }

    /// It is zero exactly if the element is.
    pub fn numerator(&self) -> &Polynomial<Var> {
        &self.0.numerator
    }

    pub fn denominator(&self) -> &Polynomial<Var> {
        &self.0.denominator
    }

    pub fn divides_by_x(&self) -> bool {
        self.denominator().degree() > 0
    }

    pub fn is_zero(&self) -> bool {
        self.numerator().is_zero()
    }

    pub fn as_number(&self) -> Option<Rational> {
        self.0.as_constant()
    }

    /// The variables of the numerator, with repeats.
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.numerator().vars()
    }

    pub fn generators(&self) -> impl Iterator<Item = usize> {
        self.vars().filter_map(Var::generator)
    }

    /// The greatest degree of a term in the variables that are chosen.
    pub fn degree_in(&self, is_chosen: impl Fn(Var) -> bool) -> u64 {
        let degree = |monomial: &Monomial<Var>| {
            monomial.powers().filter(|&(var, _)| is_chosen(var)).map(|(_, exponent)| exponent).sum()
        };
        self.numerator().terms().map(|(monomial, _)| degree(monomial)).max().unwrap_or(0)
    }

    pub fn plus(self, other: Element, budget: &Budget) -> Result<Element> {
        Element::reduced(self.0.plus(other.0, budget)?, budget)
    }

    pub fn minus(self, other: Element, budget: &Budget) -> Result<Element> {
        self.plus(other.negated(), budget)
    }

    pub fn negated(self) -> Element {
        Element(self.0.negated())
    }

    pub fn times(&self, other: &Element, budget: &Budget) -> Result<Element> {
        Element::reduced(self.0.times(&other.0, budget)?, budget)
    }

    /// Times `above` / `below`, which is positive.
    pub fn scaled(&self, above: i64, below: u64, budget: &Budget) -> Result<Element> {
        let factor = Ratio { numerator: Polynomial::constant(above), denominator: Polynomial::constant(below) };
        Element::reduced(self.0.times(&factor, budget)?, budget)
    }

    pub fn power(&self, exponent: u64, budget: &Budget) -> Result<Element> {
        self.0.power(exponent, budget).map(Element)
    }

    /// A polynomial p that x does not divide, and the element whose product with this one is p.
    pub fn cleared(&self, budget: &Budget) -> Result<(Element, Element)> {
        let power = power_of_x_in(self.numerator()).unwrap_or(0);
        let factor =
            Ratio { numerator: self.denominator().clone(), denominator: Element::power_of_x(power).0.numerator };
        Ok((over_power_of_x(self.numerator(), power).into(), Element::reduced(factor, budget)?))
    }

    /// The coefficient of the first power of a variable other than x.
    pub fn coefficient(&self, var: Var, budget: &Budget) -> Result<Element> {
        let numerator = self.numerator().by_powers_of(var).remove(&1).unwrap_or_default();
        Element::reduced(Ratio { numerator, denominator: self.denominator().clone() }, budget)
    }

    /// With `image` in place of a variable of the numerator.
    pub fn replaced(&self, var: Var, image: &Element, budget: &Budget) -> Result<Element> {
        budget.spend(10 * self.numerator().len() as u64)?;
        let degree = self.numerator().degree_in(var);
        if degree == 0 {
            return Ok(self.clone());
        }
        let numerator = image.0.cleared_in(self.numerator().clone(), var, budget)?;
        let denominator = image.denominator().power(degree, budget)?.times(self.denominator(), budget)?;
        Element::reduced(Ratio { numerator, denominator }, budget)
    }

    /// With `short` in place of the equal series `long`, if the element has every term of `long`.
    pub fn folded(self, [long, short]: &[Element; 2], budget: &Budget) -> Result<Element> {
        budget.spend(100 * (self.numerator().len() + long.numerator().len()) as u64)?;
        let rest = self.clone().minus(long.clone(), budget)?;
        let has_all = rest.numerator().len() + long.numerator().len() == self.numerator().len();
        if has_all { rest.plus(short.clone(), budget) } else { Ok(self) }
    }

    /// With other generators in place of its own.
    pub fn renamed(&self, new: impl Fn(usize) -> usize, budget: &Budget) -> Result<Element> {
        budget.spend(200 * self.numerator().len() as u64)?;
        let numerator = self.numerator().rename(|var| match var {
            Var::X => Var::X,
            Var::Series(generator) => Var::Series(new(generator)),
            Var::Slope(generator) => Var::Slope(new(generator)),
        });
        Element::reduced(Ratio { numerator, denominator: self.denominator().clone() }, budget)
    }

    /// By the chain rule. `None` if it has a derivative in it already.
    pub fn derivative(&self, budget: &Budget) -> Result<Option<Element>> {
        // This is x·d/dx, over one more x.
        let mut numerator = Polynomial::default();
        for (monomial, coefficient) in self.numerator().terms() {
            budget.spend(300 * (1 + monomial.powers().len() as u64))?;
            let power = i128::from(monomial.exponent(Var::X)) - i128::from(self.denominator().degree());
            numerator.add_term(monomial.clone(), coefficient * power);
            for (var, exponent) in monomial.powers() {
                match var {
                    Var::X => {}
                    Var::Slope(_) => return Ok(None),
                    Var::Series(generator) => {
                        let inner = Monomial::of([(Var::X, 1), (Var::Slope(generator), 1)]);
                        numerator.add_term(monomial.over(&var.into()).times(&inner), coefficient * exponent);
                    }
                }
            }
        }
        let denominator = self.denominator().times(&Var::X.into(), budget)?;
        Element::reduced(Ratio { numerator, denominator }, budget).map(Some)
    }
}
