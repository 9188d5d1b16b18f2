//! Ideals of polynomials over ℚ, by Buchberger's algorithm with his two criteria.
//!
//! Coefficients stay integers: a reduction scales its polynomial instead of dividing. A remainder of
//! zero is itself a derivation of membership, so no answer "yes" rests on the basis being complete.

use super::{Monomial, Polynomial, Variable};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::number::integer;
use num_bigint::BigInt;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// Reductions between two removals of a common factor.
const CONTENT_INTERVAL: usize = 16;

struct Generator<V> {
    polynomial: Polynomial<V>,
    lead: Monomial<V>,
    coefficient: BigInt,
}

pub struct Ideal<V> {
    basis: Vec<Generator<V>>,
    /// The pairs still to be treated, by the least common multiple of their leading monomials.
    queue: BTreeSet<(Monomial<V>, usize, usize)>,
    queued: FxHashSet<(usize, usize)>,
}

impl<V> Default for Ideal<V> {
    fn default() -> Self {
        Ideal { basis: Vec::new(), queue: BTreeSet::new(), queued: FxHashSet::default() }
    }
}

impl<V: Variable> Ideal<V> {
    pub fn add(&mut self, polynomial: Polynomial<V>, budget: &Budget) -> Result<()> {
        let Some((lead, coefficient)) = polynomial.leading() else { return Ok(()) };
        let new = self.basis.len();
        budget.spend(200 * new as u64)?;
        for (old, generator) in self.basis.iter().enumerate() {
            let lcm = generator.lead.lcm(lead);
            // Coprime leading monomials give nothing new.
            if lcm.degree() < generator.lead.degree() + lead.degree() {
                self.queue.insert((lcm, old, new));
                self.queued.insert((old, new));
            }
        }
        self.basis.push(Generator { lead: lead.clone(), coefficient: coefficient.clone(), polynomial });
        Ok(())
    }

    /// A multiple of `polynomial`, less a member of the ideal. It is zero exactly for the members.
    /// The basis is completed only as far as the answer needs.
    pub fn remainder(&mut self, polynomial: Polynomial<V>, budget: &Budget) -> Result<Polynomial<V>> {
        let mut remainder = self.reduce(polynomial, budget)?;
        while !remainder.is_zero() && self.grow(budget)? {
            remainder = self.reduce(remainder, budget)?;
        }
        Ok(remainder)
    }

    /// A Gröbner basis, in which no leading monomial divides another.
    pub fn into_basis(mut self, budget: &Budget) -> Result<Vec<Polynomial<V>>> {
        while self.grow(budget)? {}
        self.basis.sort_by(|left, right| left.lead.cmp(&right.lead));
        let mut kept: Vec<Generator<V>> = Vec::new();
        for generator in self.basis {
            budget.spend(20 * kept.len() as u64)?;
            kept.extend((!kept.iter().any(|other| other.lead.divides(&generator.lead))).then_some(generator));
        }
        Ok(kept.into_iter().map(|generator| generator.polynomial).collect())
    }

    /// Treats pairs until one gives a new generator. `false` if the basis is complete.
    fn grow(&mut self, budget: &Budget) -> Result<bool> {
        while let Some((lcm, first, second)) = self.queue.pop_first() {
            self.queued.remove(&(first, second));
            budget.spend(20 * self.basis.len() as u64)?;
            if self.follows_from_others(&lcm, first, second) {
                continue;
            }
            let (first, second) = (&self.basis[first], &self.basis[second]);
            let mut combined = Polynomial::default();
            combined.add_multiple(&first.polynomial, (&lcm.over(&first.lead), &1.into()), budget)?;
            cancel(&mut combined, (&lcm, &first.coefficient), second, budget)?;
            let found = self.reduce(combined, budget)?;
            if !found.is_zero() {
                return self.add(found, budget).map(|()| true);
            }
        }
        Ok(false)
    }

    /// The chain criterion: a third generator divides `lcm`, and its pairs with both are done.
    fn follows_from_others(&self, lcm: &Monomial<V>, first: usize, second: usize) -> bool {
        let done = |a: usize, b: usize| a != b && !self.queued.contains(&(a.min(b), a.max(b)));
        let mut others = self.basis.iter().enumerate();
        others.any(|(third, generator)| generator.lead.divides(lcm) && done(first, third) && done(second, third))
    }

    fn reduce(&self, mut polynomial: Polynomial<V>, budget: &Budget) -> Result<Polynomial<V>> {
        let owned = |(monomial, coefficient): (&Monomial<V>, &BigInt)| (monomial.clone(), coefficient.clone());
        let mut next = polynomial.leading().map(owned);
        let mut reductions = 0;
        while let Some((monomial, coefficient)) = next {
            budget.spend(50 + 10 * self.basis.len() as u64)?;
            let divisors = self.basis.iter().filter(|generator| generator.lead.divides(&monomial));
            if let Some(divisor) = divisors.min_by_key(|generator| generator.polynomial.len()) {
                cancel(&mut polynomial, (&monomial, &coefficient), divisor, budget)?;
                reductions += 1;
                if reductions % CONTENT_INTERVAL == 0 {
                    polynomial = polynomial.primitive(budget)?;
                }
            }
            next = polynomial.term_below(&monomial).map(owned);
        }
        polynomial.primitive(budget)
    }
}

/// For a member of the ideal of a Gröbner basis: a number, and the factors of the basis that give it times that number.
pub fn quotients<V: Variable>(
    mut member: Polynomial<V>,
    basis: &[Polynomial<V>],
    budget: &Budget,
) -> Result<(BigInt, Vec<Polynomial<V>>)> {
    let found = divide(&mut member, basis, budget)?;
    assert!(member.is_zero(), "a member of the ideal reduces to zero");
    Ok(found)
}

/// Cancels leading terms, each by the first divisor that can, and leaves the remainder. That and the quotients times their
/// divisors add up to the polynomial times the number.
pub fn divide<V: Variable>(
    member: &mut Polynomial<V>,
    basis: &[Polynomial<V>],
    budget: &Budget,
) -> Result<(BigInt, Vec<Polynomial<V>>)> {
    let (mut scale, mut quotients) = (BigInt::from(1), vec![Polynomial::default(); basis.len()]);
    while let Some((monomial, value)) = member.leading() {
        let leads = basis.iter().enumerate().filter_map(|(nth, divisor)| Some((nth, divisor.leading()?)));
        let mut divisors = leads.filter(|(_, (lead, _))| lead.divides(monomial));
        budget.spend(10 * basis.len() as u64)?;
        let Some((nth, (lead, coefficient))) = divisors.next() else { break };
        let ratio =
            Rational::within(value.clone(), coefficient.clone(), budget)?.expect("a leading coefficient is not zero");
        let monomial = monomial.over(lead);
        scale *= ratio.denominator();
        for part in quotients.iter_mut().chain([&mut *member]).filter(|_| ratio.as_integer().is_none()) {
            part.scale(ratio.denominator(), budget)?;
        }
        member.add_multiple(&basis[nth], (&monomial, &-ratio.numerator()), budget)?;
        quotients[nth].add_term(monomial, ratio.numerator().clone());
    }
    Ok((scale, quotients))
}

/// Removes one of a polynomial's terms, by scaling it and subtracting a multiple of `divisor`.
fn cancel<V: Variable>(
    polynomial: &mut Polynomial<V>,
    term: (&Monomial<V>, &BigInt),
    divisor: &Generator<V>,
    budget: &Budget,
) -> Result<()> {
    let common = integer::gcd(term.1, &divisor.coefficient, budget)?;
    polynomial.scale(&(&divisor.coefficient / &common), budget)?;
    polynomial.add_multiple(&divisor.polynomial, (&term.0.over(&divisor.lead), &-(term.1 / common)), budget)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::polynomial::tests::random;
    use crate::support::Rng;

    /// From terms `(coefficient, [exponents of x, y, z])`.
    fn polynomial(terms: &[(i64, [u64; 3])]) -> Polynomial<u8> {
        let monomial = |exponents: [u64; 3]| Monomial::of((0..3).zip(exponents));
        terms.iter().map(|&(coefficient, exponents)| (monomial(exponents), coefficient.into())).collect()
    }

    fn contains(generators: &[Polynomial<u8>], candidate: Polynomial<u8>) -> bool {
        let mut ideal = Ideal::default();
        let budget = Budget::default();
        generators.iter().for_each(|generator| ideal.add(generator.clone(), &budget).unwrap());
        ideal.remainder(candidate, &budget).unwrap().is_zero()
    }

    #[test]
    fn the_cyclic_roots_of_order_three_are_cube_roots_of_one() {
        let cyclic = [
            polynomial(&[(1, [1, 0, 0]), (1, [0, 1, 0]), (1, [0, 0, 1])]),
            polynomial(&[(1, [1, 1, 0]), (1, [0, 1, 1]), (1, [1, 0, 1])]),
            polynomial(&[(1, [1, 1, 1]), (-1, [0, 0, 0])]),
        ];
        for exponent in 1..10 {
            let candidate = polynomial(&[(1, [exponent, 0, 0]), (-1, [0, 0, 0])]);
            assert_eq!(contains(&cyclic, candidate), exponent % 3 == 0, "x^{exponent} - 1");
        }
    }

    #[test]
    fn membership_is_over_the_rationals() {
        let generators = [polynomial(&[(2, [2, 0, 0]), (-3, [0, 1, 0])]), polynomial(&[(5, [1, 1, 0]), (-7, [0; 3])])];
        assert!(contains(&generators, polynomial(&[(15, [0, 2, 0]), (-14, [1, 0, 0])])));
        assert!(!contains(&generators, polynomial(&[(15, [0, 2, 0]), (-13, [1, 0, 0])])));
    }

    #[test]
    fn combinations_are_members_and_what_misses_a_common_zero_is_not() {
        let rng = &mut Rng::new(1);
        let budget = &Budget::default();
        let one = BigInt::from(1);
        for _ in 0..30 {
            let vanishing =
                |each: Polynomial<usize>| each.clone() - Polynomial::constant(each.eval(|_| &one, budget).unwrap());
            let generators = [(); 2].map(|()| vanishing(random(rng)));
            let [first, second] = generators.each_ref().map(|each| each.times(&random(rng), budget).unwrap());
            let member = first + second;
            let mut ideal = Ideal::default();
            generators.into_iter().for_each(|generator| ideal.add(generator, budget).unwrap());
            assert!(ideal.remainder(member.clone(), budget).unwrap().is_zero());
            assert!(!ideal.remainder(member + Polynomial::constant(1), budget).unwrap().is_zero());
        }
    }
}
