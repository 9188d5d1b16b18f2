//! Polynomials in x, in the mark, in unknown series and in their derivatives, over a number times a power of x.

use crate::algebra::expression::{Expression, Function};
use crate::algebra::linear::Echelon;
use crate::algebra::{Monomial, Polynomial, Ratio, RationalFunction};
use crate::answer::formula::Symbol;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Rational, Rationals};
use crate::series::rows::{self, Row};
use indexmap::IndexSet;

/// Its denominator is a number times a power of x.
pub type Value = Ratio<Symbol>;

/// A number, the power of x, and the other factors.
pub type Term = (Rational, i64, Monomial<Symbol>);

pub fn in_x(function: RationalFunction) -> Value {
    Ratio { numerator: function.numerator().sparse(Symbol::X), denominator: function.denominator().sparse(Symbol::X) }
}

/// The polynomial in x with these terms.
pub fn of_rows(terms: &[Row]) -> Value {
    rows::polynomial(terms, [Symbol::X, Symbol::Mark])
}

pub fn without_common_power(sides: [Polynomial<Symbol>; 2]) -> [Polynomial<Symbol>; 2] {
    let common = sides.iter().flat_map(Polynomial::terms).map(|(monomial, _)| monomial.exponent(Symbol::X)).min();
    let common = Monomial::of([(Symbol::X, common.unwrap_or(0))]);
    sides.map(|side| {
        side.terms()
            .fold(Polynomial::default(), |sum, (own, value)| sum + Polynomial::term(own.over(&common), value.clone()))
    })
}

pub fn reduced(value: Value, budget: &Budget) -> Result<Value> {
    let [numerator, denominator] = without_common_power([value.numerator, value.denominator]);
    Ratio { numerator, denominator }.lowest_terms(budget)
}

/// The symbol of the nth unknown itself.
pub fn symbol(nth: usize) -> Symbol {
    Symbol::Unknown { nth, order: 0 }
}

impl From<Term> for Value {
    fn from((number, power, rest): Term) -> Value {
        let [above, below] = [power, -power].map(|power| Monomial::of([(Symbol::X, power.max(0) as u64)]));
        Ratio {
            numerator: Polynomial::term(above.times(&rest), number.numerator().clone()),
            denominator: Polynomial::term(below, number.denominator().clone()),
        }
    }
}

impl Value {
    pub fn zero() -> Value {
        Polynomial::default().into()
    }

    pub fn monomial(number: Rational, power: i64) -> Value {
        (number, power, Monomial::default()).into()
    }

    pub fn unknown(nth: usize) -> Value {
        Polynomial::from(symbol(nth)).into()
    }

    /// From the lowest degree.
    pub fn terms(&self) -> Vec<Term> {
        let (pole, divisor) = self.denominator.leading().expect("a denominator is not zero");
        let term = |(monomial, number): (&Monomial<Symbol>, &num_bigint::BigInt)| {
            let power = monomial.exponent(Symbol::X) as i64 - pole.degree() as i64;
            Some((Rational::new(number.clone(), divisor.clone())?, power, monomial.without(Symbol::X)))
        };
        self.numerator.terms().filter_map(term).collect()
    }

    /// Each unknown that it has, with the order of the derivative.
    pub fn unknowns(&self) -> IndexSet<(usize, usize)> {
        let parts = |symbol| if let Symbol::Unknown { nth, order } = symbol { Some((nth, order)) } else { None };
        self.numerator.vars().filter_map(parts).collect()
    }

    pub fn as_number(&self) -> Option<Rational> {
        match &self.terms()[..] {
            [] => Some(0.into()),
            [(number, 0, rest)] if rest.degree() == 0 => Some(number.clone()),
            _ => None,
        }
    }

    /// This plus `factor` · `other`.
    pub fn plus_times(self, factor: &Value, other: &Value, budget: &Budget) -> Result<Value> {
        reduced(self.plus(factor.times(other, budget)?, budget)?, budget)
    }

    pub fn plus_multiple(self, factor: Rational, other: &Value, budget: &Budget) -> Result<Value> {
        self.plus_times(&Value::monomial(factor, 0), other, budget)
    }

    pub fn plus_number(self, number: Rational, budget: &Budget) -> Result<Value> {
        self.plus_multiple(number, &Value::monomial(1.into(), 0), budget)
    }

    /// Times a power of x.
    pub fn shifted(&self, power: i64, budget: &Budget) -> Result<Value> {
        Value::zero().plus_times(&Value::monomial(1.into(), power), self, budget)
    }

    pub fn replaced(&self, symbol: Symbol, image: &Value, budget: &Budget) -> Result<Value> {
        let cleared = image.denominator.power(self.numerator.degree_in(symbol), budget)?;
        let numerator = image.cleared_in(self.numerator.clone(), symbol, budget)?;
        reduced(Ratio { numerator, denominator: self.denominator.times(&cleared, budget)? }, budget)
    }

    /// The a and b for which it is a · `symbol` + b, if it has that symbol and is linear in it.
    pub fn linear_in(&self, symbol: Symbol) -> Option<[Value; 2]> {
        let mut parts = self.numerator.by_powers_of(symbol);
        let mut part = |power| Ratio {
            numerator: parts.remove(&power).unwrap_or_default(),
            denominator: self.denominator.clone(),
        };
        (self.numerator.degree_in(symbol) == 1).then(|| [part(1), part(0)])
    }

    /// `slope` gives the derivative of an unknown, where that is not to be a symbol.
    pub fn derivative<'a>(&self, slope: &dyn Fn(usize) -> Option<&'a Value>, budget: &Budget) -> Result<Value> {
        let mut sum = Value::zero();
        for (number, power, rest) in self.terms() {
            budget.spend(500)?;
            sum = sum.plus_multiple(power.into(), &(number.clone(), power - 1, rest.clone()).into(), budget)?;
            for (factor, exponent) in rest.powers() {
                let Symbol::Unknown { nth, order } = factor else { continue };
                let next = Polynomial::from(Symbol::Unknown { nth, order: order + 1 }).into();
                let others = (&number * &(exponent as i64).into(), power, rest.over(&factor.into()));
                sum = sum.plus_times(&others.into(), slope(nth).filter(|_| order == 0).unwrap_or(&next), budget)?;
            }
        }
        Ok(sum)
    }

    /// Numbers that make it from these values, if there are any.
    pub fn combination(&self, values: &[Value], budget: &Budget) -> Result<Option<Vec<Rational>>> {
        let all = Vec::from_iter(values.iter().chain([self]).map(Value::terms));
        let places = IndexSet::<_>::from_iter(all.iter().flatten().map(|(_, power, rest)| (power, rest)));
        let vector = |terms: &[Term]| {
            let mut vector = vec![Rational::default(); places.len()];
            for (number, power, rest) in terms {
                vector[places.get_index_of(&(power, rest)).expect("each term has a place")] = number.clone();
            }
            vector
        };
        let mut echelon = Echelon::new(&Rationals, budget);
        let is_kept = all[..values.len()].iter().map(|terms| echelon.insert(&vector(terms)));
        let is_kept = is_kept.collect::<Result<Vec<bool>>>()?;
        let Some(relation) = echelon.relation(&vector(&all[values.len()]))? else { return Ok(None) };
        let mut numbers = relation.into_iter();
        Ok(Some(
            is_kept.iter().map(|&is_kept| -is_kept.then(|| numbers.next()).flatten().unwrap_or_default()).collect(),
        ))
    }

    pub fn expression(&self) -> Expression {
        let pole = self.denominator.degree() as i64;
        let factor = |(symbol, exponent): (Symbol, u64)| match symbol {
            Symbol::X => Expression::x().power(exponent as i64),
            Symbol::Mark => Expression::u().power(exponent as i64),
            Symbol::Unknown { nth, order } => {
                (0..order).fold(Expression::unknown(nth), |of, _| Function::Derivative.of(of)).power(exponent as i64)
            }
        };
        let term = |(number, power, rest): Term| {
            let factors = [Expression::x().power(power + pole)].into_iter().chain(rest.powers().map(factor));
            Expression::product(factors).scaled(&number)
        };
        Expression::sum(self.terms().into_iter().map(term)).over(Expression::x().power(pole))
    }
}
