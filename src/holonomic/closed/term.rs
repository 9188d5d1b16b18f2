//! Hypergeometric terms over a number field, and their exact arithmetic.

use crate::algebra::number_field::{Element, NumberField};
use crate::algebra::{DENSE, Dense, Poly, PolyRing};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Field, Rational, Ring, Semiring};
use indexmap::IndexMap;
use num_bigint::BigInt;
use num_integer::Integer;

/// A polynomial in n over a number field.
pub type FieldPoly = Poly<Element>;

/// `base`ⁿ times powers of products p(1)·p(2)···p(n). It has no zero and no pole at a natural number.
#[derive(Clone, Debug, PartialEq)]
pub struct Kernel {
    pub field: NumberField,
    pub base: Element,
    /// Each p with its exponent. It is primitive and irreducible, and its [`position`] is 0. So two terms over the
    /// rationals have the same kernel exactly if their quotient is a rational function.
    pub rising: IndexMap<Dense, i64>,
    /// The same for monic factors of such polynomials over the field.
    pub split: Vec<(FieldPoly, i64)>,
}

/// A kernel times a rational function, whose denominator is primitive and does not cancel.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub kernel: Kernel,
    pub numerator: FieldPoly,
    pub denominator: Dense,
    /// As a summand, it is left out before this index.
    pub first: usize,
}

/// The mean of the roots, rounded down. A shift of the roots adds to it.
pub fn position(polynomial: &Dense) -> BigInt {
    (-polynomial.coefficient(polynomial.degree() - 1)).div_floor(&(polynomial.leading() * polynomial.degree()))
}

/// With n + `steps` in place of n.
pub fn shifted<R: Ring>(
    ring: &PolyRing<R>,
    polynomial: &Poly<R::Value>,
    steps: i64,
    budget: &Budget,
) -> Result<Poly<R::Value>> {
    Ok(ring.taylor(polynomial.coefficients().to_vec(), &ring.0.integer(&steps.into()), budget)?.into())
}

/// The product of the factors whose exponent is positive, and that of the others.
pub fn sides<'a, R: Ring<Value: 'a>>(
    ring: &R,
    factors: impl IntoIterator<Item = (&'a R::Value, i64)>,
    budget: &Budget,
) -> Result<[R::Value; 2]> {
    let mut sides = [ring.constant(1), ring.constant(1)];
    for (factor, exponent) in factors {
        let side = &mut sides[usize::from(exponent < 0)];
        for _ in 0..exponent.abs() {
            *side = ring.product(side, factor, budget)?;
        }
    }
    Ok(sides)
}

/// The quotient by the monic multiple of a factor.
pub fn cofactor(
    ring: &PolyRing<NumberField>,
    whole: FieldPoly,
    factor: &FieldPoly,
    budget: &Budget,
) -> Result<FieldPoly> {
    Ok(ring.div_rem(whole, &ring.monic(factor, budget)?.expect("a factor is not zero"), budget)?.0)
}

impl Kernel {
    pub fn is_rational(&self) -> bool {
        self.field.degree() == 1
    }

    pub fn has_rational_values(&self) -> bool {
        self.split.is_empty() && self.base.as_rational().is_some()
    }

    /// It has no split factor.
    pub fn reciprocal(&self, budget: &Budget) -> Result<Kernel> {
        let base = self.field.reciprocal(&self.base, budget)?.expect("a base is not zero");
        let rising = self.rising.iter().map(|(factor, exponent)| (factor.clone(), -exponent)).collect();
        Ok(Kernel { base, rising, ..self.clone() })
    }

    pub fn ring(&self) -> PolyRing<NumberField> {
        PolyRing(self.field.clone())
    }

    pub fn embedded(&self, polynomial: &Dense) -> FieldPoly {
        polynomial.image(&self.field).into()
    }

    /// What `rising` gives to the quotient of its values at n and n - 1: a numerator and a denominator.
    pub fn rising_ratio(&self, budget: &Budget) -> Result<[Dense; 2]> {
        sides(&DENSE, self.rising.iter().map(|(factor, exponent)| (factor, *exponent)), budget)
    }
}

impl Term {
    pub fn new(kernel: Kernel, numerator: FieldPoly, denominator: &Dense, budget: &Budget) -> Result<Term> {
        let mut term = Term { kernel, numerator, denominator: Dense::one(), first: 0 };
        if !term.is_zero() {
            let ring = term.kernel.ring();
            let common = term.rational_factor(budget)?.gcd(denominator, budget)?.primitive();
            term.denominator = denominator.over(&common).expect("a common divisor divides each").primitive();
            term.numerator = cofactor(&ring, term.numerator, &term.kernel.embedded(&common), budget)?;
            let scale = Rational::new(term.denominator.leading().clone(), denominator.leading().clone());
            term = term.scaled(&term.kernel.base.constant(&scale.expect("a denominator is not zero")));
        }
        Ok(term)
    }

    pub fn constant(value: Element) -> Term {
        let field = value.field().clone();
        let kernel = Kernel { base: field.constant(1), field, rising: IndexMap::new(), split: Vec::new() };
        Term { numerator: vec![value].into(), kernel, denominator: Dense::one(), first: 0 }
    }

    /// Its kernel times another rational function.
    pub fn with_fraction(&self, numerator: FieldPoly, denominator: &Dense, budget: &Budget) -> Result<Term> {
        Term::new(self.kernel.clone(), numerator, denominator, budget)
    }

    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    /// The greatest factor of the numerator that has rational coefficients, made primitive. The term is not zero.
    pub fn rational_factor(&self, budget: &Budget) -> Result<Dense> {
        let common = (0..self.kernel.field.degree()).try_fold(Dense::default(), |common, power| {
            let coordinates = Vec::from_iter(self.numerator.coefficients().iter().map(|each| each.coordinate(power)));
            common.gcd(&Dense::cleared(&coordinates).0, budget)
        })?;
        Ok(common.primitive())
    }

    pub fn scaled(&self, factor: &Element) -> Term {
        let numerator = self.kernel.ring().scaled(&self.numerator, factor);
        Term { numerator, kernel: self.kernel.clone(), denominator: self.denominator.clone(), first: self.first }
    }

    pub fn negated(&self) -> Term {
        self.scaled(&-&self.kernel.field.constant(1))
    }

    /// With the image in a field of each of its numbers.
    fn mapped(&self, field: NumberField, image: impl Fn(&Element) -> Element) -> Term {
        let polynomial = |own: &FieldPoly| own.coefficients().iter().map(&image).collect();
        let Kernel { base, rising, split, .. } = &self.kernel;
        let split = split.iter().map(|(factor, exponent)| (polynomial(factor), *exponent)).collect();
        let kernel = Kernel { field, base: image(base), rising: rising.clone(), split };
        Term {
            kernel,
            numerator: polynomial(&self.numerator),
            denominator: self.denominator.clone(),
            first: self.first,
        }
    }

    /// With a root of the modulus of its field, which has degree 1 or 2, in place of θ.
    pub fn embedded(&self, root: &Element) -> Term {
        let image = |own: &Element| &root.constant(&own.coordinate(0)) + &(root * &root.constant(&own.coordinate(1)));
        if self.kernel.is_rational() { self.clone() } else { self.mapped(root.field().clone(), image) }
    }

    /// A constant in its field, and the rest, whose numerator is monic. That is over the rationals if it can be.
    /// `None` for zero.
    pub fn normalized(&self, budget: &Budget) -> Result<Option<[Term; 2]>> {
        let Some(monic) = self.kernel.ring().monic(&self.numerator, budget)? else { return Ok(None) };
        let scale = &self.kernel.field.constant(0) + &self.numerator.coefficients()[monic.degree()];
        let mut rest = Term { numerator: FieldPoly::clone(&monic), ..self.clone() };
        if rest.kernel.has_rational_values() && monic.coefficients().iter().all(|each| each.as_rational().is_some()) {
            rest = rest.mapped(NumberField::rationals(), |each| Element::default().constant(&each.coordinate(0)));
        }
        Ok(Some([Term::constant(scale), rest]))
    }

    /// The sum of its conjugates, over the rationals. Its kernel has rational values.
    pub fn trace(&self, budget: &Budget) -> Result<Term> {
        let rational = |value: &Rational| Element::default().constant(value);
        let traces =
            self.numerator.coefficients().iter().map(|each| Ok(rational(&self.kernel.field.trace(each, budget)?)));
        let kernel = self.mapped(NumberField::rationals(), |each| rational(&each.coordinate(0))).kernel;
        Term::new(kernel, traces.collect::<Result<_>>()?, &self.denominator, budget)
    }

    /// The other has the same kernel.
    pub fn plus(&self, other: &Term, budget: &Budget) -> Result<Term> {
        let ring = self.kernel.ring();
        let [mut own, mut others] = [self.denominator.clone(), other.denominator.clone()];
        Dense::cancel([&mut own, &mut others], budget)?;
        let mut sum = ring.product(&self.numerator, &self.kernel.embedded(&others), budget)?;
        ring.add(&mut sum, &ring.product(&other.numerator, &self.kernel.embedded(&own), budget)?);
        self.with_fraction(sum, &self.denominator.times(&others, budget)?, budget)
    }

    /// The two have the same field, or one is over the rationals.
    pub fn times(&self, factor: &Term, budget: &Budget) -> Result<Term> {
        let mut kernel = self.kernel.clone();
        if kernel.is_rational() {
            kernel.field = factor.kernel.field.clone();
        }
        kernel.split.extend(factor.kernel.split.iter().cloned());
        kernel.base = kernel.base.times(&factor.kernel.base, budget)?;
        for (polynomial, exponent) in &factor.kernel.rising {
            *kernel.rising.entry(polynomial.clone()).or_default() += exponent;
        }
        kernel.rising.retain(|_, exponent| *exponent != 0);
        let numerator = kernel.ring().product(&self.numerator, &factor.numerator, budget)?;
        Term::new(kernel, numerator, &self.denominator.times(&factor.denominator, budget)?, budget)
    }

    /// With n + `steps` in place of n. Its kernel has no split factor.
    pub fn shifted(&self, steps: i64, budget: &Budget) -> Result<Term> {
        let (kernel, ring) = (&self.kernel, self.kernel.ring());
        let step = if steps < 0 { kernel.reciprocal(budget)? } else { kernel.clone() };
        let ([above, below], base) = (step.rising_ratio(budget)?, step.base);
        let mut numerator = shifted(&ring, &self.numerator, steps, budget)?;
        let mut denominator = self.denominator.shifted(steps);
        for offset in (steps + 1).min(1)..=steps.max(0) {
            numerator =
                ring.product(&ring.scaled(&numerator, &base), &kernel.embedded(&above.shifted(offset)), budget)?;
            denominator = denominator.times(&below.shifted(offset), budget)?;
        }
        self.with_fraction(numerator, &denominator, budget)
    }

    /// The quotient of its values at n and n - 1, as a numerator and a denominator. It is over the rationals.
    pub fn ratio(&self, budget: &Budget) -> Result<[Dense; 2]> {
        let [above, below] = self.kernel.rising_ratio(budget)?;
        let (base, numerator) = (self.kernel.base.coordinate(0), self.rational_factor(budget)?);
        let mut ratio = [
            above.scaled(base.numerator()).times(&numerator, budget)?.times(&self.denominator.shifted(-1), budget)?,
            below.scaled(base.denominator()).times(&numerator.shifted(-1), budget)?.times(&self.denominator, budget)?,
        ];
        Dense::cancel(&mut ratio, budget).map(|()| ratio)
    }

    /// The least natural number beyond its poles, and not before its first index.
    pub fn past_poles(&self, budget: &Budget) -> Result<usize> {
        Ok(self.denominator.past_roots(budget)?.max(self.first))
    }

    /// Its first values in its field. `None` at a pole.
    pub fn values(&self, count: usize, budget: &Budget) -> Result<Vec<Option<Element>>> {
        let (kernel, ring) = (&self.kernel, self.kernel.ring());
        let field = &kernel.field;
        let [above, below] = kernel.rising_ratio(budget)?;
        let split = sides(&ring, kernel.split.iter().map(|(factor, exponent)| (factor, *exponent)), budget)?;
        let mut product = field.constant(1);
        let mut values = Vec::new();
        for n in 0..count as i64 {
            let at = |polynomial: &FieldPoly| {
                budget.spend(1000 * polynomial.degree() as u64)?;
                Ok(ring.value(polynomial.coefficients(), &field.integer(&n.into())))
            };
            if n > 0 {
                let divisor = field.reciprocal(&(&at(&split[1])? * &field.integer(&below.at(n))), budget)?;
                let ratio = &(&kernel.base * &field.integer(&above.at(n))) * &at(&split[0])?;
                product = product.times(&(&ratio * &divisor.expect("a kernel has no pole")), budget)?;
            }
            let fraction = field.quotient(&at(&self.numerator)?, &field.integer(&self.denominator.at(n)));
            values.push(fraction.map(|fraction| product.times(&fraction, budget)).transpose()?);
        }
        Ok(values)
    }
}
