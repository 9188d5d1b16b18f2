//! Guesses relations among generators from their first terms modulo a prime. A wrong guess can only spoil a proof.

use super::element::{Element, Var};
use super::generators::{Generators, Operation, Spread, outside};
use crate::algebra::linear::Echelon;
use crate::algebra::{Dense, Monomial, Polynomial};
use crate::diagnostic::Result;
use crate::number::{Field, Rational, Residues, Ring, Semiring};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

const FIELD: Residues = Residues::FIELD;

/// A relation is tried on so many more terms than it has coefficients.
const SPARE_TERMS: usize = 32;

/// A coefficient with more bits than this is taken for chance.
const MOST_BITS: u64 = 44;

/// The terms of generators, each from the earlier terms of its derivative.
pub struct Terms<'a> {
    generators: &'a Generators<'a>,
    /// They are closed under operands and derivatives.
    live: &'a [usize],
    /// For monomials without x. Each generator has as many terms as every other.
    known: FxHashMap<Monomial<Var>, Vec<u64>>,
    count: usize,
}

impl<'a> Terms<'a> {
    pub fn new(generators: &'a Generators<'a>, live: &'a [usize]) -> Result<Terms<'a>> {
        let first = |&generator: &usize| {
            let constant = FIELD.rational(&generators.all[generator].constant).ok_or_else(outside)?;
            Ok((Var::Series(generator).into(), vec![constant]))
        };
        Ok(Terms { generators, live, known: live.iter().map(first).collect::<Result<_>>()?, count: 1 })
    }

    fn extend(&mut self, count: usize) -> Result<()> {
        let all = &self.generators.all;
        for n in self.count..count {
            // The independent series come first, as the other derivatives read theirs.
            for &generator in self.live {
                let term = match all[generator].operation {
                    Operation::Spread(spread) => self.of_spread(spread, &all[generator].operand, n)?,
                    // A free series gets arbitrary terms, which satisfy no short relation.
                    Operation::Free(nth) => FIELD.power(3 + 2 * nth as u64, (n as u64 + 40).pow(3)),
                    _ => continue,
                };
                self.known.entry(Var::Series(generator).into()).or_default().push(term);
                self.known.entry(Var::Slope(generator).into()).or_default().push(FIELD.multiply(&term, &(n as u64)));
            }
            let inverse = FIELD.inverse(n as u64).ok_or_else(outside)?;
            for &generator in self.live {
                let Some(slope) = &all[generator].slope else { continue };
                let term = FIELD.multiply(&self.of_element(slope, n - 1)?, &inverse);
                self.known.entry(Var::Series(generator).into()).or_default().push(term);
            }
            self.count = n + 1;
        }
        Ok(())
    }

    fn of_spread(&mut self, spread: Spread, operand: &Element, n: usize) -> Result<u64> {
        let mut term = 0;
        for copies in (2..=n).filter(|&copies| n.is_multiple_of(copies)) {
            let (above, below) = spread.weight(copies as u64);
            let weight = FIELD.quotient(&above, &below).ok_or_else(outside)?;
            term = FIELD.product_plus(weight, self.of_element(operand, n / copies)?, term);
        }
        Ok(term)
    }

    fn of_element(&mut self, element: &Element, n: usize) -> Result<u64> {
        let mut sum = 0;
        for (monomial, coefficient) in element.numerator().terms() {
            self.generators.budget.spend(100)?;
            let Some(n) = n.checked_sub(monomial.exponent(Var::X) as usize) else { continue };
            let rest = monomial.without(Var::X);
            let term = if rest.degree() == 0 { u64::from(n == 0) } else { self.of_monomial(&rest, n)? };
            sum = FIELD.product_plus(term, FIELD.integer(coefficient), sum);
        }
        let below = element.denominator().as_constant().ok_or_else(outside)?;
        FIELD.quotient(&sum, &FIELD.integer(&below)).ok_or_else(outside)
    }

    /// A product is split in two halves, so this recurses to the logarithm of the degree.
    fn of_monomial(&mut self, monomial: &Monomial<Var>, n: usize) -> Result<u64> {
        if let Some(&term) = self.known.get(monomial).and_then(|terms| terms.get(n)) {
            return Ok(term);
        }
        let left = match Vec::from_iter(monomial.powers())[..] {
            [(_, 1)] => return Err(outside()),
            [(var, exponent)] => Monomial::of([(var, exponent / 2)]),
            ref powers => Monomial::of(powers[..powers.len() / 2].iter().copied()),
        };
        let right = monomial.over(&left);
        self.of_monomial(&left, n)?;
        self.of_monomial(&right, n)?;
        let mut terms = self.known.remove(monomial).unwrap_or_default();
        for n in terms.len()..=n {
            self.generators.budget.spend(200 + 2 * n as u64)?;
            terms.push(FIELD.convolution(&self.known[&left][..=n], &self.known[&right][..=n]));
        }
        Ok(self.known.entry(monomial.clone()).or_insert(terms)[n])
    }

    fn first(&mut self, element: &Element, count: usize) -> Result<Vec<u64>> {
        self.extend(count)?;
        (0..count).map(|n| self.of_element(element, n)).collect()
    }

    pub fn seems_zero(&mut self, element: &Element) -> Result<bool> {
        Ok(self.first(&element.numerator().clone().into(), SPARE_TERMS)?.iter().all(|&term| term == 0))
    }

    /// The terms that a relation among so many series is tried on. A high power of x changes only late terms.
    fn enough(&self, series: usize) -> usize {
        let degree = |&generator: &usize| self.generators.all[generator].operand.numerator().degree() as usize;
        series + SPARE_TERMS + 2 * self.live.iter().map(degree).max().unwrap_or(0)
    }

    /// For each element that seems to be a combination of those before it, the coefficients of that relation.
    pub fn linear_relations(&mut self, elements: &[Element]) -> Result<Vec<Dense>> {
        let count = self.enough(elements.len());
        let mut echelon = Echelon::new(&FIELD, self.generators.budget);
        let mut kept = Vec::new();
        let mut relations = Vec::new();
        for (nth, element) in elements.iter().enumerate() {
            let terms = self.first(element, count)?;
            if echelon.insert(&terms)? {
                kept.push(nth);
                continue;
            }
            let mut coefficients = vec![Rational::default(); nth];
            for (&place, residue) in kept.iter().zip(echelon.relation(&terms)?.ok_or_else(outside)?) {
                let (above, below) = FIELD.fraction(residue);
                coefficients[place] = Rational::new(above, below).ok_or_else(outside)?;
            }
            coefficients.push(1.into());
            if coefficients.iter().all(|coefficient| coefficient.bits() <= MOST_BITS) {
                relations.push(Dense::cleared(&coefficients).0);
            }
        }
        Ok(relations)
    }

    /// Relations up to a degree, none of whose leading monomials divides another.
    pub fn polynomial_relations(&mut self, degree: u64) -> Result<Vec<Polynomial<Var>>> {
        let vars = Vec::from_iter([Var::X].into_iter().chain(self.live.iter().copied().map(Var::Series)));
        let mut monomials = vec![Monomial::default()];
        let mut relations: Vec<Polynomial<Var>> = Vec::new();
        for _ in 0..degree {
            self.generators.budget.spend((monomials.len() * vars.len() * (200 + 10 * relations.len())) as u64)?;
            let products = monomials.iter().flat_map(|old| vars.iter().map(|&var| old.times(&var.into())));
            let candidates = BTreeSet::from_iter(products.chain(monomials.iter().cloned()));
            let is_reduced = |monomial: &Monomial<Var>| {
                !relations.iter().filter_map(Polynomial::leading).any(|(lead, _)| lead.divides(monomial))
            };
            monomials = candidates.into_iter().filter(is_reduced).collect();
            let elements = monomials.iter().map(|monomial| Polynomial::term(monomial.clone(), 1.into()).into());
            for coefficients in self.linear_relations(&Vec::from_iter(elements))? {
                let terms = coefficients.terms().map(|(place, value)| (monomials[place].clone(), value.clone()));
                relations.push(terms.collect());
            }
        }
        // Series with many zero terms satisfy relations by chance.
        let count = 2 * self.count;
        let mut lasting = Vec::new();
        for relation in relations {
            if self.first(&relation.clone().into(), count)?.iter().all(|&term| term == 0) {
                lasting.push(relation);
            }
        }
        Ok(lasting)
    }
}
