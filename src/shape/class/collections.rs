//! The series of a collection, from the series A of its parts. θ is x·d/dx.
//!
//! A lower bound on the number of parts is never met by a subtraction. So a term of a collection of two parts or more
//! reads only earlier terms of A, and a well-founded class gives a proper system.

use super::operations::{GREATEST_DEGREE, Operations};
use crate::algebra::{Arrangement, Collection, Dense};
use crate::ir::class::Copies;
use crate::number::divisors::totient;
use crate::series::{Id, ONE, Op, Section};

pub struct Parts<'a> {
    pub system: Operations<'a>,
    /// A.
    pub series: Id,
    /// A(xᵏ) is written as a section, which the system multiplies out. It then stays algebraic if A is.
    pub by_sections: bool,
}

impl Parts<'_> {
    pub fn collected(&mut self, Collection { arrangement, least, most }: Collection) -> Id {
        let Some(most) = most else { return self.at_least(arrangement, least) };
        let exactly = self.by_number_of_parts(arrangement, most);
        self.system.sum(exactly.into_iter().skip(least as usize))
    }

    pub fn copied(&mut self, Copies { arrangement, number, or_more, power }: Copies) -> Id {
        if or_more {
            return self.repeated_with_power(arrangement, self.series, number, power);
        }
        let repeated = self.repeated(arrangement, self.series, number);
        (0..power).fold(repeated, |series, _| self.system.scaled(series, number.into(), 1))
    }

    /// The series of the collections of 0, 1, … `most` parts. A cycle has no entry for 0 that means anything.
    fn by_number_of_parts(&mut self, arrangement: Arrangement, most: u32) -> Vec<Id> {
        let mut powers = vec![ONE];
        let mut exactly = vec![ONE];
        for parts in 1..=most {
            let fewer = parts as usize - 1;
            powers.push(self.system.product(powers[fewer], self.series));
            let (sum, symmetries) = match arrangement {
                Arrangement::Sequence => (powers[fewer + 1], 1),
                Arrangement::Cycle => (powers[fewer + 1], parts),
                Arrangement::Set => (self.system.product(exactly[fewer], self.series), parts),
                // Newton's identities: k·M(k) is the sum over j of ±A(xʲ)·M(k − j).
                Arrangement::Multiset | Arrangement::PowerSet => {
                    let term = |copies: u32| {
                        let repeated = self.repeated(arrangement, self.series, copies);
                        self.system.product(repeated, exactly[(parts - copies) as usize])
                    };
                    let terms = Vec::from_iter((1..=parts).map(term));
                    (self.system.sum(terms), parts)
                }
                // Burnside's lemma: φ(d) rotations have order d, and each fixes the words made of d equal blocks.
                Arrangement::Necklace => {
                    let orders = (1..=parts).filter(|order| parts % order == 0);
                    let fixed = |order: u32| self.repeated(arrangement, powers[(parts / order) as usize], order);
                    let terms = Vec::from_iter(orders.map(fixed));
                    (self.system.sum(terms), parts)
                }
            };
            exactly.push(self.system.scaled(sum, 1, symmetries));
        }
        exactly
    }

    /// The collections of at least so many parts, none of which is empty.
    fn at_least(&mut self, arrangement: Arrangement, least: u32) -> Id {
        match arrangement {
            Arrangement::Sequence => self.sequences(least),
            // The parts are all one object, so no rotation changes anything.
            Arrangement::Necklace if self.system.as_power_of_x(self.series).is_some() => self.sequences(least),
            Arrangement::Cycle | Arrangement::Necklace => self.cycles(arrangement, least),
            Arrangement::Set | Arrangement::Multiset | Arrangement::PowerSet => self.sets(arrangement, least),
        }
    }

    fn sequences(&mut self, least: u32) -> Id {
        let first = self.system.power(self.series, least);
        let rest = self.system.quasi_inverse(self.series);
        self.system.product(first, rest)
    }

    /// A pointed cycle is a pointed part and a sequence of the others. A necklace is counted by its rotations: one of
    /// order d fixes d copies of such a block, and the block then needs only a dth of the least number of parts.
    fn cycles(&mut self, arrangement: Arrangement, least: u32) -> Id {
        let pointed = self.system.pointed(self.series);
        let any = self.system.quasi_inverse(self.series);
        let block = self.system.product(pointed, any);
        let at_least = |own: &mut Self, parts: u32| {
            let more = own.system.power(own.series, parts - 1);
            own.system.product(more, block)
        };
        let mut terms = vec![at_least(self, least)];
        if arrangement == Arrangement::Necklace {
            for copies in 2..least {
                let block = at_least(self, least.div_ceil(copies));
                terms.push(self.repeated(arrangement, block, copies));
            }
            terms.push(self.repeated_from(arrangement, block, least.max(2)));
        }
        let sum = self.system.sum(terms);
        self.system.unpointed(sum)
    }

    /// With M(k) for at least k parts, θM(k) is the sum over j of ±(θA)(xʲ)·M(k − j). With labels, j is 1.
    fn sets(&mut self, arrangement: Arrangement, least: u32) -> Id {
        let pointed = self.system.pointed(self.series);
        let all = self.system.0.unknown();
        let mut at_least = vec![all];
        for parts in 1..=least.max(1) {
            let most_copies = if arrangement.is_polya() { parts - 1 } else { 1 };
            let term = |copies: u32| {
                let repeated = self.repeated(arrangement, pointed, copies);
                self.system.product(repeated, at_least[(parts - copies) as usize])
            };
            let mut terms = Vec::from_iter((1..=most_copies).map(term));
            if arrangement.is_polya() {
                let enough = self.repeated_from(arrangement, pointed, parts);
                terms.push(self.system.product(enough, all));
            }
            let sum = self.system.sum(terms);
            at_least.push(self.system.unpointed(sum));
        }
        let value = self.system.sum([ONE, at_least[1]]);
        self.system.0.define(all, value);
        at_least[least as usize]
    }

    /// S(xᵏ) times the weight of k copies: 1 in a multiset, (−1)ᵏ⁻¹ in a set without repetition, φ(k) in a necklace.
    fn repeated(&mut self, arrangement: Arrangement, series: Id, copies: u32) -> Id {
        // A necklace inflates thousands of powers, which written out would fill the memory with zeros.
        let is_short = |polynomial: &&Dense| {
            arrangement != Arrangement::Necklace || polynomial.degree() * copies as usize <= GREATEST_DEGREE
        };
        let inflated = match self.system.as_polynomial(series).filter(is_short) {
            _ if copies == 1 => return series,
            Some(polynomial) => Op::Polynomial(inflated(polynomial, copies as usize)),
            None if self.by_sections => Op::Section(series, Section { step: 1, first: 0, stride: copies.into() }),
            None => Op::Inflated(series, copies as usize),
        };
        let weight = match arrangement {
            Arrangement::PowerSet if copies.is_multiple_of(2) => -1,
            Arrangement::Necklace => totient(copies.into()) as i64,
            _ => 1,
        };
        let inflated = self.system.0.add(inflated);
        self.system.scaled(inflated, weight, 1)
    }

    /// The sum of [`Parts::repeated`] from so many copies on, for a series without a constant term.
    fn repeated_from(&mut self, arrangement: Arrangement, series: Id, fewest: u32) -> Id {
        self.repeated_with_power(arrangement, series, fewest, 0)
    }

    /// The same, where k copies also have this power of k as a factor.
    fn repeated_with_power(&mut self, arrangement: Arrangement, series: Id, fewest: u32, exponent: u32) -> Id {
        if let Some(polynomial) = self.system.as_polynomial(series).cloned()
            && arrangement != Arrangement::Necklace
        {
            // Each monomial gives a geometric series, so the sum is rational.
            let geometric = |(power, scale): (usize, &num_bigint::BigInt)| {
                let first = self.system.polynomial(Dense::constant(scale.clone()).times_power(power));
                let first = self.repeated(arrangement, first, fewest);
                let ratio = self.system.polynomial(Dense::constant(sign_of_ratio(arrangement)).times_power(power));
                let rest = self.system.quasi_inverse(ratio);
                let sum = self.system.product(first, rest);
                (0..exponent).fold(sum, |sum, _| {
                    let pointed = self.system.pointed(sum);
                    self.system.scaled(pointed, 1, power as u32)
                })
            };
            let terms = Vec::from_iter(polynomial.terms().map(geometric));
            return self.system.sum(terms);
        }
        let weights = match arrangement {
            Arrangement::Necklace => self.totients(),
            _ => {
                let geometric = self.system.0.geometric(&sign_of_ratio(arrangement).into());
                self.system.0.add(Op::Shift(geometric, 1))
            }
        };
        let weights = (0..exponent).fold(weights, |weights, _| self.system.pointed(weights));
        let weights = self.system.0.add(Op::Patch(weights, vec![0.into(); fewest as usize].into()));
        self.system.0.add(Op::Dirichlet(series, weights))
    }

    /// Σ φ(n)·xⁿ, since the values of φ at the divisors of n add up to n.
    fn totients(&mut self) -> Id {
        let own = self.system.0.unknown();
        let ones = self.system.0.geometric(&1.into());
        let from_two = self.system.0.add(Op::Shift(ones, 2));
        let at_proper_divisors = self.system.0.add(Op::Dirichlet(own, from_two));
        let terms = [self.system.pointed(ones), self.system.scaled(at_proper_divisors, -1, 1)];
        let value = self.system.sum(terms);
        self.system.0.define(own, value);
        own
    }
}

/// The ratio of the weights of k + 1 and k copies in an unlabelled set.
fn sign_of_ratio(arrangement: Arrangement) -> i64 {
    if arrangement == Arrangement::PowerSet { -1 } else { 1 }
}

fn inflated(polynomial: &Dense, power: usize) -> Dense {
    crate::series::inflated(&crate::number::Integers, polynomial.coefficients(), power).into_iter().collect()
}
