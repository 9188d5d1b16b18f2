//! The series of a collection, as a polynomial in generators.

use super::element::Element;
use super::generators::{Operation, Spread};
use super::reading::Reader;
use crate::algebra::{Arrangement, Collection};
use crate::diagnostic::Result;
use crate::number::divisors::totient;

impl Reader<'_, '_> {
    pub fn collected(&mut self, Collection { arrangement, least, most }: Collection, part: Element) -> Result<Element> {
        let budget = self.generators.budget;
        // If the parts are all one object, no rotation changes anything.
        let is_one_object = part == Element::power_of_x(part.numerator().degree());
        let arrangement =
            if arrangement == Arrangement::Necklace && is_one_object { Arrangement::Sequence } else { arrangement };
        let sum = |terms: Vec<Element>, from: u32| {
            terms.into_iter().skip(from as usize).try_fold(Element::from(0), |sum, term| sum.plus(term, budget))
        };
        match most {
            Some(most) => sum(self.by_number_of_parts(arrangement, part, most)?, least),
            None if least == 0 => self.any_number(arrangement, part),
            None if arrangement == Arrangement::Sequence => {
                self.power(part.clone(), least.into())?.times(&self.any_number(arrangement, part)?, budget)
            }
            None => {
                let fewer = self.by_number_of_parts(arrangement, part.clone(), least - 1)?;
                self.any_number(arrangement, part)?.minus(sum(fewer, arrangement.fewest_parts())?, budget)
            }
        }
    }

    fn any_number(&mut self, arrangement: Arrangement, part: Element) -> Result<Element> {
        let budget = self.generators.budget;
        let rest = Element::from(1).minus(part.clone(), budget)?;
        match arrangement {
            Arrangement::Sequence => self.generators.add(Operation::Inverse, rest),
            Arrangement::Set => self.generators.add(Operation::Exp, part),
            Arrangement::Cycle => Ok(self.logarithm(rest)?.negated()),
            Arrangement::Multiset => self.generators.add(Operation::Multiset, part),
            // 1 + t is (1 − t²) / (1 − t).
            Arrangement::PowerSet => {
                let doubled = self.generators.inflated(&part, 2)?;
                self.generators.add(Operation::Multiset, part.minus(doubled, budget)?)
            }
            Arrangement::Necklace => {
                let cycles = self.logarithm(rest)?.negated();
                self.generators.add(Operation::Spread(Spread::Necklace), cycles.clone())?.plus(cycles, budget)
            }
        }
    }

    /// For 0, 1, … `most` parts, by Newton's identities and Burnside's lemma. A cycle's first entry means nothing.
    fn by_number_of_parts(&mut self, arrangement: Arrangement, part: Element, most: u32) -> Result<Vec<Element>> {
        let budget = self.generators.budget;
        let base = self.short(part.clone(), most.into())?;
        let mut inflated = vec![base.clone()];
        let mut exactly = vec![Element::from(1)];
        for parts in 1..=most {
            if arrangement.is_polya() && parts > 1 {
                let next = self.generators.inflated(&part, parts)?;
                inflated.push(self.short(next, (most / parts).into())?);
            }
            let mut sum = Element::from(0);
            match arrangement {
                Arrangement::Sequence | Arrangement::Cycle => sum = base.power(parts.into(), budget)?,
                Arrangement::Set => sum = base.times(&exactly[parts as usize - 1], budget)?,
                Arrangement::Multiset | Arrangement::PowerSet => {
                    for copies in 1..=parts as usize {
                        let rest = self.short(exactly[parts as usize - copies].clone(), 1)?;
                        let term = inflated[copies - 1].times(&rest, budget)?;
                        let is_subtracted = arrangement == Arrangement::PowerSet && copies % 2 == 0;
                        sum = sum.plus(if is_subtracted { term.negated() } else { term }, budget)?;
                    }
                }
                Arrangement::Necklace => {
                    for order in (1..=parts).filter(|order| parts % order == 0) {
                        let fixed = inflated[order as usize - 1].power((parts / order).into(), budget)?;
                        sum = sum.plus(fixed.scaled(totient(order.into()) as i64, 1, budget)?, budget)?;
                    }
                }
            }
            exactly.push(sum.scaled(1, if arrangement == Arrangement::Sequence { 1 } else { parts.into() }, budget)?);
        }
        Ok(exactly)
    }
}
