//! Order 1: a power, times factorials and values of the gamma function, times a rational function of n.
//!
//! A factor n - r of the ratio a(n) / a(n - 1) gives Γ(n + 1 - r). All that follows rewrites that product,
//! and changes it by no more than a constant, which one term then fixes.

use super::term::position;
use super::variable::Variable;
use crate::algebra::expression::{Expression, Function};
use crate::algebra::factor::factors;
use crate::algebra::{Dense, Surd};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::Holonomic;
use crate::number::factorials::{binomial, factorial, progression};
use crate::number::{Rational, integer};
use indexmap::IndexMap;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

/// A gamma function is shifted by at most this, since each step leaves a factor behind.
const MOST_SHIFT: i64 = 40;

/// A factor of a hypergeometric term. Each polynomial is primitive and irreducible.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Atom {
    Polynomial(Dense),
    /// (step · n + offset)!
    Factorial(i64, i64),
    /// binomial(top, n), for this top.
    Binomial(BigInt),
    /// p(1)·p(2)···p(n), where p is this polynomial made monic. No factor is zero.
    Rising(Dense),
    /// The same product of the polynomial itself, which is not linear. It is written as a product.
    Values(Dense),
}

/// `base`^n times each atom to its exponent.
pub struct Product {
    pub base: Rational,
    atoms: IndexMap<Atom, i64>,
}

pub fn product(sequence: &Holonomic, first: usize, budget: &Budget) -> Result<(Expression, usize)> {
    let start = first.max(sequence.initial.len() - 1);
    let terms = sequence.terms(start + 1, budget)?;
    if terms[start].is_zero() {
        let from = terms.iter().rposition(|term| !term.is_zero()).map_or(0, |last| last + 1);
        return Ok((0.into(), from.max(first)));
    }
    let mut term = Product::of(sequence, start, budget)?;
    if term.atoms.keys().any(|atom| matches!(atom, Atom::Rising(factor) if factor.degree() > 2)) {
        term.avoid_algebraic_gammas(budget)?;
        term.absorb_polynomials(start as i64);
    }
    let scale = term.at(start as i64, budget)?.and_then(|value| terms[start].over(&value));
    let scale = scale.expect("no atom has a zero or a pole at the last initial term");
    let mut from = start;
    while from > first && term.at(from as i64 - 1, budget)?.is_some_and(|value| &value * &scale == terms[from - 1]) {
        from -= 1;
    }
    Ok((term.written(Variable::N).scaled(&scale), from))
}

/// From `from` on, the terms are a constant times `base`^n times each of these to its exponent.
pub struct FactorialForm {
    pub from: usize,
    pub base: Rational,
    /// The step, the offset and the exponent of (step · n + offset)!.
    pub factorials: Vec<(i64, i64, i64)>,
    /// Each is primitive and irreducible.
    pub polynomials: Vec<(Dense, i64)>,
}

impl Holonomic {
    /// Its closed form from `first` on or later, if it has order 1 and needs no other kind of factor.
    pub fn factorial_form(&self, first: usize, budget: &Budget) -> Result<Option<FactorialForm>> {
        if self.order() != 1 {
            return Ok(None);
        }
        let from = first.max(self.initial.len() - 1);
        let Product { base, atoms } = Product::of(self, from, budget)?;
        let mut form = FactorialForm { from, base, factorials: Vec::new(), polynomials: Vec::new() };
        for (atom, exponent) in atoms {
            match atom {
                Atom::Factorial(step, offset) => form.factorials.push((step, offset, exponent)),
                Atom::Polynomial(polynomial) => form.polynomials.push((polynomial, exponent)),
                Atom::Binomial(_) | Atom::Rising(_) | Atom::Values(_) => return Ok(None),
            }
        }
        Ok(Some(form))
    }
}

impl Product {
    /// The terms from `start` on, up to a constant. No initial term comes after that one.
    fn of(sequence: &Holonomic, start: usize, budget: &Budget) -> Result<Product> {
        let (below, above) = (&sequence.recurrence[0], &-&sequence.recurrence[1]);
        let base = Rational::new(above.leading().clone(), below.leading().clone()).expect("a(n) has a coefficient");
        let mut term = Product { base, atoms: IndexMap::new() };
        let mut anchors = Vec::new();
        for (side, sign) in [(above, 1), (below, -1)] {
            for factor in factors(side, budget)? {
                term.multiply_by_values(factor.polynomial, sign * factor.multiplicity as i64, start, &mut anchors);
            }
        }
        term.gather_factorials(budget)?;
        term.absorb_polynomials(start as i64);
        Ok(term)
    }

    /// A number and a product. From `start` on, they multiply to `numerator` / `denominator` times the powers of
    /// p(1)·p(2)···p(n) for each p of `rising`. All the polynomials are primitive, and each p is at position 0.
    pub fn of_parts(
        rising: &IndexMap<Dense, i64>,
        [numerator, denominator]: [&Dense; 2],
        start: usize,
        budget: &Budget,
    ) -> Result<(Rational, Product)> {
        let mut term = Product { base: 1.into(), atoms: IndexMap::new() };
        for (factor, &exponent) in rising {
            term.scale_base(factor, exponent, budget)?;
            let is_index = *factor == Dense::linear(1, 0);
            term.multiply(if is_index { Atom::Factorial(1, 0) } else { Atom::Rising(factor.clone()) }, exponent);
        }
        for (side, sign) in [(numerator, 1), (denominator, -1)] {
            for factor in factors(side, budget)? {
                term.multiply(Atom::Polynomial(factor.polynomial), sign * factor.multiplicity as i64);
            }
        }
        let n = (start as i64..).find(|&n| numerator.at(n) != 0.into()).expect("a polynomial has few roots");
        let before = term.at(n, budget)?;
        term.gather_factorials(budget)?;
        term.avoid_algebraic_gammas(budget)?;
        term.absorb_polynomials(start as i64);
        let scale = before.zip(term.at(n, budget)?).and_then(|(before, after)| before.over(&after));
        Ok((scale.expect("no atom has a zero or a pole there"), term))
    }

    /// Multiplies the base by a power of the leading coefficient of a factor.
    fn scale_base(&mut self, factor: &Dense, exponent: i64, budget: &Budget) -> Result<()> {
        let power = Rational::from(factor.leading().clone()).power(exponent, budget)?;
        self.base = &self.base * &power.expect("a leading coefficient is not zero");
        Ok(())
    }

    fn avoid_algebraic_gammas(&mut self, budget: &Budget) -> Result<()> {
        for (atom, exponent) in self.atoms.clone() {
            if let Atom::Rising(factor) = &atom
                && factor.degree() > 1
            {
                self.scale_base(factor, -exponent, budget)?;
                self.multiply(Atom::Values(factor.clone()), exponent);
                self.multiply(atom, -exponent);
            }
        }
        Ok(())
    }

    fn multiply(&mut self, atom: Atom, exponent: i64) {
        *self.atoms.entry(atom).or_default() += exponent;
        self.atoms.retain(|_, exponent| *exponent != 0);
    }

    fn exponent(&self, atom: &Atom) -> i64 {
        self.atoms.get(atom).copied().unwrap_or(0)
    }

    /// Multiplies by the product of a factor's values up to n. Two such products cancel to a rational function if
    /// their factors differ by a shift. So the factor is first shifted onto one of the `anchors`, the factors met so
    /// far, or else until the mean of its roots is in [0, 1).
    fn multiply_by_values(&mut self, factor: Dense, exponent: i64, start: usize, anchors: &mut Vec<Dense>) {
        let is_whole_root = factor.degree() == 1 && *factor.leading() == 1.into();
        if is_whole_root && position(&factor) > start.into() {
            // The terms are 0 from this root on.
            self.base = &self.base * &(if exponent % 2 == 0 { 1 } else { -1 }).into();
            self.multiply(Atom::Binomial(position(&factor) - 1), exponent);
            return self.multiply(Atom::Factorial(1, 0), exponent);
        }
        let short = |shift: BigInt| shift.to_i64().filter(|shift| (-MOST_SHIFT..=MOST_SHIFT).contains(shift));
        let onto =
            |anchor: &Dense| short(position(&factor) - position(anchor)).filter(|&by| factor.shifted(by) == *anchor);
        let shift = anchors.iter().find_map(onto).or(short(position(&factor))).unwrap_or(0);
        let anchor = factor.shifted(shift);
        for offset in (1 - shift).min(1)..=(-shift).max(0) {
            self.multiply(Atom::Polynomial(anchor.shifted(offset)), -shift.signum() * exponent);
        }
        let natural_root = position(&anchor).to_i64().filter(|root| is_whole_root && *root >= 0);
        self.multiply(natural_root.map_or(Atom::Rising(anchor.clone()), |root| Atom::Factorial(1, -root)), exponent);
        anchors.push(anchor);
    }

    /// Gauss's multiplication formula: (q·n)! is q^(q·n) times the rising products of n - j/q, for j below q.
    fn gather_factorials(&mut self, budget: &Budget) -> Result<()> {
        for step in (2..=MOST_SHIFT).rev() {
            let atom = |j: i64| match j {
                0 => Atom::Factorial(1, 0),
                _ => Atom::Rising(Dense::linear(step, -j).primitive()),
            };
            let own = (1..step).filter(|j| j.gcd(&step) == 1).map(|j| self.exponent(&atom(j)));
            let shared =
                own.reduce(|one, other| if one * other > 0 { one.signum() * one.abs().min(other.abs()) } else { 0 });
            let exponent = shared.unwrap_or(0);
            let power = Rational::from(step).power(-step * exponent, budget)?.expect("the step is at least 2");
            self.base = &self.base * &power;
            (0..step).for_each(|j| self.multiply(atom(j), -exponent));
            self.multiply(Atom::Factorial(step, 0), exponent);
        }
        Ok(())
    }

    /// n!·(n + 1) is (n + 1)!, and n!/n is (n - 1)! where that has a value from `start` on. Other products take in
    /// their next factor, or give up their last, in the same way.
    fn absorb_polynomials(&mut self, start: i64) {
        let absorption = |term: &Product, (atom, exponent): (&Atom, &i64)| {
            let sign = exponent.signum();
            [(1, 1, sign), (0, -1, -sign)].into_iter().find_map(|(end, moved, wanted)| {
                let (factor, new) = match *atom {
                    Atom::Factorial(step, offset) if step * start + offset + moved >= 0 => {
                        (Dense::linear(step, offset + end).primitive(), Atom::Factorial(step, offset + moved))
                    }
                    Atom::Values(ref factor) => (factor.shifted(end), Atom::Values(factor.shifted(moved))),
                    _ => return None,
                };
                let factor = Atom::Polynomial(factor);
                let fits = term.exponent(&factor).signum() == wanted;
                fits.then(|| [(factor, -wanted), (atom.clone(), -sign), (new, sign)])
            })
        };
        while let Some(changes) = self.atoms.iter().find_map(|each| absorption(self, each)) {
            changes.into_iter().for_each(|(atom, exponent)| self.multiply(atom, exponent));
        }
    }

    /// `None` at a pole.
    fn at(&self, n: i64, budget: &Budget) -> Result<Option<Rational>> {
        let Some(mut product) = self.base.power(n, budget)? else { return Ok(None) };
        let values =
            |factor: &Dense| (1..=n).try_fold(1.into(), |all, k| integer::product(&all, &factor.at(k), budget));
        for (atom, &exponent) in &self.atoms {
            let value = match atom {
                Atom::Polynomial(polynomial) => polynomial.at(n).into(),
                Atom::Factorial(step, offset) if step * n + offset < 0 => return Ok(None),
                Atom::Factorial(step, offset) => factorial((step * n + offset) as u64, budget)?.into(),
                Atom::Binomial(top) => binomial(top, &n.into(), budget)?.into(),
                Atom::Values(factor) => values(factor)?.into(),
                Atom::Rising(factor) => {
                    let whole = match factor.degree() {
                        1 => progression(&factor.at(1), factor.leading(), n as u64, budget)?,
                        _ => values(factor)?,
                    };
                    let scale = integer::power(factor.leading(), n as u64, budget)?;
                    let Some(monic) = Rational::within(whole, scale, budget)? else { return Ok(None) };
                    monic
                }
            };
            let Some(power) = value.power(exponent, budget)? else { return Ok(None) };
            budget.spend((product.bits() + power.bits()).pow(2) / 64)?;
            product = &product * &power;
        }
        Ok(Some(product))
    }

    pub fn written(&self, variable: Variable) -> Expression {
        let mut atoms = Vec::from_iter(&self.atoms);
        atoms.sort_by_cached_key(|(atom, _)| match atom {
            Atom::Polynomial(polynomial) => {
                (0, polynomial.degree() as i64, variable.polynomial(polynomial).1.coefficient(0).to_i64())
            }
            Atom::Factorial(step, offset) => (1, *step, Some(*offset)),
            _ => (2, 0, None),
        });
        let mut product = variable.power(&self.base);
        for (atom, &exponent) in atoms {
            let (above, below) = atom.written(variable);
            let power = |each: Expression| match each.as_number() {
                Some(_) => Expression::product(vec![each; exponent.unsigned_abs() as usize]),
                None => each.power(exponent.abs()),
            };
            let [above, below] = [above, below].map(|side| Expression::product(side.into_iter().map(power)));
            let (above, below) = if exponent > 0 { (above, below) } else { (below, above) };
            product = Expression::product([product, above]).over(below);
        }
        product
    }
}

impl Atom {
    /// The factors above the line, and those below it.
    fn written(&self, variable: Variable) -> (Vec<Expression>, Vec<Expression>) {
        let whole = match self {
            Atom::Polynomial(polynomial) => {
                let (scale, primitive) = variable.polynomial(polynomial);
                return (vec![scale.into(), Expression::polynomial_in(&primitive, &variable.letter())], Vec::new());
            }
            Atom::Factorial(step, offset) => Function::Factorial.of(variable.linear(*step, *offset)),
            Atom::Values(factor) => variable.product(Expression::polynomial_in(factor, &variable.inner().letter())),
            Atom::Binomial(top) => {
                Expression::Call(Function::Binomial, vec![Rational::from(top.clone()).into(), variable.linear(1, 0)])
            }
            Atom::Rising(factor) => {
                // A root r of the factor gives Γ(n + s) / Γ(s), where s = 1 - r is a root of the mirrored factor.
                let mirrored = factor.composed(&Dense::linear(-1, 1));
                let starts: Vec<Expression> = match Surd::root(&mirrored) {
                    Some(root) => vec![(&root).into(), (&root.conjugate()).into()],
                    None => Vec::from_iter(Rational::new(factor.at(1), factor.leading().clone()).map(Expression::from)),
                };
                let gammas = |start: Expression| {
                    (
                        Function::Gamma.of(Expression::sum([variable.linear(1, 0), start.clone()])),
                        Function::Gamma.of(start),
                    )
                };
                return starts.into_iter().map(gammas).unzip();
            }
        };
        (vec![whole], Vec::new())
    }
}
