//! Guesses relations among the series of two systems, from their first terms modulo a prime.

use crate::algebra::linear::Echelon;
use crate::algebra::{Dense, Monomial, Polynomial};
use crate::answer::certificate::Side;
use crate::answer::relations::Symbol;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Rational, Residues, Ring, Semiring};
use crate::series::{LazyTerms, product};
use std::collections::BTreeSet;

pub const FIELD: Residues = Residues::FIELD;

/// A relation is tried on so many more terms than twice its coefficients, since many series have zeros at every other.
const SPARE_TERMS: usize = 32;

/// A coefficient with more bits than this is taken for chance.
const MOST_BITS: u64 = 44;

pub struct Terms<'a> {
    sides: &'a [Side; 2],
    known: [LazyTerms<'a, Residues>; 2],
    /// So many terms may follow no pattern.
    pub given: usize,
    budget: &'a Budget,
}

impl<'a> Terms<'a> {
    pub fn new(sides: &'a [Side; 2], budget: &'a Budget) -> Terms<'a> {
        let known = sides.each_ref().map(|side| LazyTerms::new(&side.proper, FIELD, budget));
        Terms { sides, known, given: sides[0].proper.given_terms().max(sides[1].proper.given_terms()), budget }
    }

    fn of_symbol(&mut self, symbol: Symbol, count: usize) -> Result<Vec<u64>> {
        let Symbol::Series { order, stride, name } = symbol else { unreachable!("only a series is expanded") };
        let own = self.known[name.side].first(self.sides[name.side].named[name.position], count)?;
        let term = |n: usize| FIELD.multiply(&own[n], &FIELD.power(n as u64, order.into()));
        Ok((0..count).map(|n| if n.is_multiple_of(stride) { term(n / stride) } else { 0 }).collect())
    }

    fn first(&mut self, polynomial: &Polynomial<Symbol>, count: usize) -> Result<Vec<u64>> {
        let mut sum = vec![0; self.budget.reserve_items(count, size_of::<u64>())?];
        for (monomial, coefficient) in polynomial.terms() {
            self.budget.spend(20 * count as u64)?;
            let mut terms: Option<Vec<u64>> = None;
            for (symbol, exponent) in monomial.without(Symbol::X).powers() {
                let factor = self.of_symbol(symbol, count)?;
                for _ in 0..exponent {
                    terms = Some(
                        terms.map_or_else(|| Ok(factor.clone()), |own| product(&FIELD, &own, &factor, self.budget))?,
                    );
                }
            }
            let places = sum.iter_mut().skip(monomial.exponent(Symbol::X) as usize);
            let coefficient = FIELD.integer(coefficient);
            places
                .zip(terms.unwrap_or(vec![1]))
                .for_each(|(own, term)| *own = FIELD.product_plus(term, coefficient, *own));
        }
        Ok(sum)
    }

    /// Whether it has no term before this power of x, nor soon after.
    pub fn seems_zero(&mut self, polynomial: &Polynomial<Symbol>, count: usize) -> Result<bool> {
        Ok(self
            .first(polynomial, count.saturating_add(self.given).saturating_add(SPARE_TERMS))?
            .iter()
            .all(|&term| term == 0))
    }

    /// For each polynomial that seems to be a combination of earlier ones, the coefficients that make zero of them.
    pub fn linear_relations(&mut self, polynomials: &[Polynomial<Symbol>]) -> Result<Vec<Dense>> {
        let count = self.given.saturating_add(2 * polynomials.len() + SPARE_TERMS);
        let (mut echelon, mut kept, mut relations) = (Echelon::new(&FIELD, self.budget), Vec::new(), Vec::new());
        for (nth, polynomial) in polynomials.iter().enumerate() {
            let terms = self.first(polynomial, count)?;
            let Some(residues) = echelon.relation(&terms)? else {
                echelon.insert(&terms)?;
                kept.push(nth);
                continue;
            };
            let mut coefficients = vec![Rational::default(); nth];
            for (&place, (above, below)) in kept.iter().zip(residues.into_iter().map(|own| FIELD.fraction(own))) {
                coefficients[place] = Rational::new(above, below).unwrap_or_default();
            }
            coefficients.push(1.into());
            if coefficients.iter().all(|coefficient| coefficient.bits() <= MOST_BITS) {
                relations.push(Dense::cleared(&coefficients).0);
            }
        }
        Ok(relations)
    }

    /// Relations among x and some series, up to a degree. None of their leading monomials divides another.
    pub fn polynomial_relations(&mut self, series: &BTreeSet<Symbol>, degree: u64) -> Result<Vec<Polynomial<Symbol>>> {
        let mut monomials = vec![Monomial::default()];
        let mut relations: Vec<Polynomial<Symbol>> = Vec::new();
        for _ in 0..degree {
            self.budget.spend((monomials.len() * series.len() * (200 + 10 * relations.len())) as u64)?;
            let factors =
                series.iter().chain([&Symbol::X]).map(|&symbol| Monomial::from(symbol)).chain([Monomial::default()]);
            let products =
                BTreeSet::from_iter(factors.flat_map(|factor| monomials.iter().map(move |old| old.times(&factor))));
            let leads = Vec::from_iter(relations.iter().filter_map(Polynomial::leading));
            monomials = products.into_iter().filter(|own| !leads.iter().any(|(lead, _)| lead.divides(own))).collect();
            let candidates = Vec::from_iter(monomials.iter().map(|own| Polynomial::term(own.clone(), 1.into())));
            for coefficients in self.linear_relations(&candidates)? {
                relations
                    .push(coefficients.terms().map(|(nth, value)| (monomials[nth].clone(), value.clone())).collect());
            }
        }
        Ok(relations)
    }
}
