//! The commands on the objects of one size.

use super::exact::{Counts, Ranks};
use super::fast::Sampler;
use super::member::Member;
use super::words::{Mismatch, Spelling};
use crate::answer::tree::Tree;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::Class;
use crate::ir::class::{Construction, NodeId};
use crate::objects::found::{Audience, FoundTree, Rank};
use crate::objects::listing::Page;
use crate::objects::random::Generator;
use num_bigint::BigUint;
use num_traits::Zero;

/// Past this size, exact counts may take seconds.
const LARGE: usize = 500;

/// The most steps that `parse` spends on the rank of a large object. After those, it shows the tree without a rank.
const RANKING_STEPS: u64 = 500_000_000;

/// The objects of a class that have one size.
pub struct Members<'a> {
    /// Its powers are written out as products.
    pub(super) class: Class,
    pub(super) size: usize,
    pub(super) budget: &'a Budget,
}

pub(super) struct Found<'a> {
    pub member: &'a Member,
    pub spelling: &'a Spelling<'a>,
}

impl FoundTree for Found<'_> {
    fn length(&self) -> usize {
        self.member.size()
    }

    fn spelling(&self) -> Result<String> {
        self.spelling.word(self.member)
    }

    fn drawing(&self) -> Result<Tree> {
        self.spelling.tree(self.member)
    }
}

/// The class with `A * B^2` as `A * B * B`. A node may then be an operand several times.
/// It fails for a class that has only counts.
pub(super) fn without_powers(class: &Class, budget: &Budget) -> Result<Class> {
    if let Some(span) = class.pointed_symmetry() {
        return Err(Diagnostic::error(
            Code::NotConvertible,
            format!("idx can't look for a text in the words of `{}`", class.name),
        )
        .label(span, "pointing this unlabelled set or cycle leaves no construction that spells them"));
    }
    let written_out = |node: NodeId| match class.nodes[node].construction {
        Construction::Power(base, exponent) => vec![base; exponent as usize],
        _ => vec![node],
    };
    let mut plain = class.clone();
    for (id, node) in plain.nodes.iter_mut().enumerate() {
        match &mut node.construction {
            Construction::Power(..) => {
                node.construction = Construction::Product { factors: written_out(id), least: None }
            }
            Construction::Product { factors, least } => {
                let holder = *least;
                for (position, factor) in std::mem::take(factors).into_iter().enumerate() {
                    budget.poll()?;
                    if holder == Some(position) {
                        *least = Some(factors.len());
                        factors.push(factor);
                    } else {
                        factors.extend(written_out(factor));
                    }
                }
            }
            _ => continue,
        }
        budget.poll()?;
    }
    Ok(plain)
}

/// The settled object of this size and rank.
pub(super) fn member_at(
    class: &Class,
    ranks: &mut Ranks,
    size: usize,
    rank: BigUint,
    budget: &Budget,
) -> Result<Member> {
    let mut member = Member::default();
    let whole = member.add(class.start(), None);
    ranks.unrank(&mut member, whole, size, rank)?;
    member.settle(class, budget).map(|_| member)
}

impl<'a> Members<'a> {
    pub fn new(class: &Class, size: usize, budget: &'a Budget) -> Result<Members<'a>> {
        Ok(Members { class: without_powers(class, budget)?, size, budget })
    }

    /// Whether the exact method might take seconds.
    pub fn is_large(&self) -> bool {
        self.size > LARGE
    }

    /// With the number of objects.
    pub(super) fn ranks<'s>(&'s self, budget: &'s Budget) -> Result<(Ranks<'s>, BigUint)> {
        let counts = Counts::new(&self.class, &[self.class.start()], self.size, budget)?;
        let total = counts.of(self.class.start(), self.size).clone();
        Ok((Ranks::new(counts), total))
    }

    fn show(&self, rank: BigUint, ranks: &mut Ranks, spelling: &Spelling, audience: &mut dyn Audience) -> Result<()> {
        let member = &member_at(&self.class, ranks, self.size, rank.clone(), self.budget)?;
        audience.tree(&Found { member, spelling }, Some(&Rank { value: rank, by_length: false }))
    }

    /// `words` and `trees`. Gives whether there is an object.
    pub fn list(&self, page: &mut Page, audience: &mut dyn Audience) -> Result<bool> {
        let (spelling, (mut ranks, total)) = (Spelling::new(&self.class, self.budget)?, self.ranks(self.budget)?);
        let mut rank = page.skip.clone().min(total.clone());
        page.skip -= &rank;
        while rank < total && !page.ends_here() {
            self.show(rank.clone(), &mut ranks, &spelling, audience)?;
            page.shown += 1;
            rank += 1u8;
        }
        Ok(!total.is_zero())
    }

    /// Shows the objects of independent random ranks. Gives whether there is one to draw.
    pub fn sample(&self, seed: &BigUint, samples: u64, audience: &mut dyn Audience) -> Result<bool> {
        let (spelling, (mut ranks, total)) = (Spelling::new(&self.class, self.budget)?, self.ranks(self.budget)?);
        let mut generator = Generator::new(seed);
        for _ in (0..samples).take_while(|_| !total.is_zero()) {
            self.show(generator.below(&total), &mut ranks, &spelling, audience)?;
        }
        Ok(!total.is_zero())
    }

    /// The same by counts in floating point. These objects have no rank.
    pub fn sample_fast(&self, seed: &BigUint, samples: u64, audience: &mut dyn Audience) -> Result<bool> {
        let spelling = &Spelling::new(&self.class, self.budget)?;
        let (mut sampler, mut generator) = (Sampler::new(&self.class, self.size, self.budget)?, Generator::new(seed));
        for _ in 0..samples {
            let Some(member) = &sampler.sample(&mut generator)? else { return Ok(false) };
            audience.tree(&Found { member, spelling }, None)?;
        }
        Ok(sampler.may_have_object())
    }

    /// Whether counts in floating point show that there is no object. They may miss that a `PowerSet` has none.
    pub fn is_surely_empty(&self) -> Result<bool> {
        Ok(!Sampler::new(&self.class, self.size, self.budget)?.may_have_object())
    }

    /// The object that a text spells, or why there is none.
    pub fn read(&self, text: &str) -> Result<std::result::Result<Parsed, String>> {
        let worded = |Mismatch { place, reason }| match place {
            Some(place) => format!("at character {}, {reason}", text[..place].chars().count() + 1),
            None => reason,
        };
        Ok(Spelling::new(&self.class, self.budget)?.read(text, self.size)?.map(Parsed).map_err(worded))
    }

    /// Shows an object with its rank, if it is on the page.
    pub fn list_parsed(&self, Parsed(member): &Parsed, page: &mut Page, audience: &mut dyn Audience) -> Result<()> {
        if !page.skip.is_zero() {
            page.skip -= 1u8;
            return Ok(());
        } else if page.ends_here() {
            return Ok(());
        }
        let most_steps = if self.size > 2 * LARGE { RANKING_STEPS } else { u64::MAX };
        let trial = &self.budget.trial(most_steps.min(self.budget.remaining_steps() / 2));
        let rank = match self.ranks(trial).and_then(|(mut ranks, _)| ranks.rank(member)) {
            Err(error) if matches!(error.code, Some(Code::Interrupted | Code::Timeout)) => return Err(error),
            outcome => outcome.ok().map(|value| Rank { value, by_length: false }),
        };
        self.budget.charge(trial)?;
        audience.tree(&Found { member, spelling: &Spelling::new(&self.class, self.budget)? }, rank.as_ref())?;
        page.shown += 1;
        if rank.is_none() {
            audience.note(Diagnostic::remark("the object has no rank, as those before it are too costly to count"));
        }
        Ok(())
    }
}

/// The object of a text.
pub struct Parsed(pub(super) Member);
