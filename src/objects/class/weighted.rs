//! The objects of a pointed class that has no constructions to list, as those of its source.
//!
//! Each comes once for each way to choose the occurrences, which is its *weight*. A sample draws an object of the
//! source, and keeps it with a probability in proportion to that weight. So those that are kept are uniform.

use super::fast::Sampler;
use super::member::Member;
use super::members::{Found, Members, Parsed, member_at};
use super::words::Spelling;
use crate::automaton::Matcher;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Class;
use crate::ir::class::Construction;
use crate::objects::found::{Audience, Rank};
use crate::objects::listing::Page;
use crate::objects::random::Generator;
use crate::objects::statistics::Statistic;
use crate::series::marked;
use crate::shape::class::Purpose;
use crate::shape::system::read_class;
use num_bigint::BigUint;
use num_traits::Zero;

/// Draws an object of the source uniformly, if there is one.
type Draw<'a> = Box<dyn FnMut(&mut Generator) -> Result<Option<Member>> + 'a>;

pub struct Weighted<'a> {
    pub source: Members<'a>,
    /// One for each time that the source is pointed.
    statistics: Vec<Statistic<'a>>,
    /// No weight is greater.
    bound: BigUint,
}

impl<'a> Weighted<'a> {
    pub fn new(
        source: &Class,
        statistics: Vec<Statistic<'a>>,
        size: usize,
        budget: &'a Budget,
    ) -> Result<Weighted<'a>> {
        let members = Members::new(source, size, budget)?;
        let greatest = |statistic: &Statistic| {
            let reading = match *statistic {
                Statistic::Mark(mark) => read_class(source, Purpose::Statistic(mark), budget)?,
                Statistic::Text(text) => {
                    let marked = super::occurrences::in_atoms(source, &Spelling::new(&members.class, budget)?, text);
                    read_class(&marked, Purpose::Statistic(source.marks.len()), budget)?
                }
            };
            marked::degree_bound(&reading.proper, size, budget).map(BigUint::from)
        };
        let bound = statistics.iter().map(greatest).product::<Result<_>>()?;
        Ok(Weighted { source: members, statistics, bound })
    }

    fn weight(&self, member: &Member, spelling: &Spelling) -> Result<BigUint> {
        let value = |statistic: &Statistic| match *statistic {
            Statistic::Text(text) => Ok(BigUint::from(Matcher::new(text).occurrences(&spelling.word(member)?))),
            Statistic::Mark(mark) => Ok(exponent(&self.source.class, member, mark).into()),
        };
        self.statistics.iter().map(value).product()
    }

    pub fn has(&self, Parsed(member): &Parsed) -> Result<bool> {
        Ok(!self.weight(member, &Spelling::new(&self.source.class, self.source.budget)?)?.is_zero())
    }

    /// In the order of the source. It visits every object before the page.
    pub fn list(&self, page: &mut Page, audience: &mut dyn Audience) -> Result<()> {
        let Members { class, size, budget } = &self.source;
        let (spelling, (mut ranks, total)) = (&Spelling::new(class, budget)?, self.source.ranks(budget)?);
        let (mut next, mut rank) = (BigUint::ZERO, BigUint::ZERO);
        while next < total {
            let member = &member_at(class, &mut ranks, *size, next.clone(), budget)?;
            let end = &rank + self.weight(member, spelling)?;
            let skipped = page.skip.clone().min(&end - &rank);
            page.skip -= &skipped;
            rank += skipped;
            while rank < end {
                if page.ends_here() {
                    return Ok(());
                }
                audience.tree(&Found { member, spelling }, Some(&Rank { value: rank.clone(), by_length: false }))?;
                page.shown += 1;
                rank += 1u8;
            }
            next += 1u8;
        }
        Ok(())
    }

    /// Some weight is positive. The samples have no rank.
    pub fn sample(&self, seed: &BigUint, samples: u64, is_fast: bool, audience: &mut dyn Audience) -> Result<()> {
        let Members { class, size, budget } = &self.source;
        let (spelling, mut generator) = (&Spelling::new(class, budget)?, Generator::new(seed));
        let mut draw: Draw = if is_fast {
            let mut sampler = Sampler::new(class, *size, budget)?;
            Box::new(move |generator| sampler.sample(generator))
        } else {
            let (mut ranks, total) = self.source.ranks(budget)?;
            Box::new(move |generator| member_at(class, &mut ranks, *size, generator.below(&total), budget).map(Some))
        };
        let mut kept = 0;
        while kept < samples {
            budget.spend(100 * (1 + *size as u64))?;
            if let Some(member) = &draw(&mut generator)?
                && generator.below(&self.bound) < self.weight(member, spelling)?
            {
                audience.tree(&Found { member, spelling }, None)?;
                kept += 1;
            }
        }
        Ok(())
    }
}

/// Of a mark in an object, in which equal parts may be one piece.
fn exponent(class: &Class, member: &Member, mark: usize) -> u64 {
    let mut within = vec![0; member.pieces.len()];
    for (position, piece) in member.pieces.iter().enumerate().rev() {
        within[position] = match class.nodes[piece.node].construction {
            Construction::Mark { mark: own, exponent } if own == mark => exponent.into(),
            _ => piece.parts.iter().map(|&part| within[part]).sum(),
        };
    }
    within[0]
}
