//! The first terms of a collection from those of its parts, by the formulas of Pólya's theory.

use super::laurent::{Laurent, Outcome, Truncation};
use crate::algebra::{Arrangement, Collection};
use crate::number::Rational;
use crate::number::divisors::totient;

impl Truncation<'_> {
    /// The sums of the monomials of degree 0, 1, … in exp Σ uᵏ·pₖ / k, for the power sums p₁, p₂, …, by Newton's identities.
    pub fn by_newton(self, power_sums: &[Laurent]) -> Outcome<Vec<Laurent>> {
        let mut exactly = vec![Laurent::whole(1)];
        for degree in 1..=power_sums.len() {
            let mut sum = Laurent::whole(0);
            for (power_sum, rest) in power_sums.iter().zip(exactly.iter().rev()) {
                sum = self.sum(&sum, &self.product(power_sum, rest)?)?;
            }
            exactly.push(sum.scaled(&Rational::fraction(1, degree as i64)));
        }
        Ok(exactly)
    }

    pub fn collected(self, Collection { arrangement, least, most }: Collection, part: &Laurent) -> Outcome {
        let nothing = Laurent::whole(0).cut(self.order);
        part.require_low(i64::from(most.is_none()))?;
        let reach = |parts: i64| if part.low > 0 { parts.min(self.order / part.low) } else { parts };
        match most {
            Some(most) => {
                let exactly = self.by_number_of_parts(arrangement, part, reach(most.into()))?;
                exactly.iter().skip(least as usize).try_fold(nothing, |sum, term| self.sum(&sum, term))
            }
            None => {
                let too_few = self.by_number_of_parts(arrangement, part, reach(i64::from(least) - 1))?;
                let all = self.sum(&nothing, &self.unbounded(arrangement, part)?)?;
                too_few.iter().take(least as usize).try_fold(all, |rest, term| self.difference(&rest, term))
            }
        }
    }

    /// The series at xᵏ, times the weight of k copies.
    fn repeated(self, arrangement: Arrangement, series: &Laurent, copies: i64) -> Outcome {
        let weight = match arrangement {
            Arrangement::Necklace => totient(copies as u64) as i64,
            Arrangement::PowerSet if copies % 2 == 0 => -1,
            _ => i64::from(copies == 1 || arrangement.is_polya()),
        };
        Ok(self.inflated(series, copies)?.scaled(&weight.into()))
    }

    fn unbounded(self, arrangement: Arrangement, part: &Laurent) -> Outcome {
        let with_copies = |of: &Laurent| {
            (2..=if arrangement.is_polya() { self.order } else { 0 }).try_fold(of.clone(), |sum, copies| {
                self.sum(&sum, &self.repeated(arrangement, of, copies)?.scaled(&Rational::fraction(1, copies)))
            })
        };
        let rest = self.difference(&Laurent::whole(1), part)?;
        match arrangement {
            Arrangement::Sequence => self.power(&rest, &(-1).into()),
            Arrangement::Cycle | Arrangement::Necklace => with_copies(&self.log(&rest)?.scaled(&(-1).into())),
            Arrangement::Set | Arrangement::Multiset | Arrangement::PowerSet => self.exp(&with_copies(part)?),
        }
    }

    /// The series of the collections of 0, 1, … `most` parts.
    fn by_number_of_parts(self, arrangement: Arrangement, part: &Laurent, most: i64) -> Outcome<Vec<Laurent>> {
        if matches!(arrangement, Arrangement::Set | Arrangement::Multiset | Arrangement::PowerSet) {
            let power_sums = (1..=most).map(|copies| self.repeated(arrangement, part, copies));
            return self.by_newton(&power_sums.collect::<Outcome<Vec<_>>>()?);
        }
        let mut powers = vec![Laurent::whole(1)];
        for fewer in 0..most.max(0) as usize {
            powers.push(self.product(&powers[fewer], part)?);
        }
        if arrangement == Arrangement::Sequence {
            return Ok(powers);
        }
        let cycles = |parts: i64| {
            (1..=parts).filter(|order| parts % order == 0).try_fold(Laurent::whole(0), |sum, order| {
                let fixed = self.repeated(arrangement, &powers[(parts / order) as usize], order)?;
                self.sum(&sum, &fixed.scaled(&Rational::fraction(1, parts)))
            })
        };
        (0..=most).map(cycles).collect()
    }
}
