//! The object of a rank, and the rank of an object.

use super::bags::Part;
use super::combinations::product;
use super::counts::{Counts, Id, Rule, Step};
use super::necklaces::Necklaces;
use crate::diagnostic::Result;
use crate::ir::class::NodeId;
use crate::objects::class::member::{Member, PieceId};
use crate::objects::shares::{Labels, all_labels, deal, share_of};
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::Zero;
use rustc_hash::FxHashMap;
use std::mem::take;

pub struct Ranks<'a> {
    pub counts: Counts<'a>,
    /// By node and size.
    necklaces: FxHashMap<(NodeId, usize), Necklaces>,
}

/// An object of a node or of a link, as its size and rank tell it.
#[derive(Default)]
struct Numbered {
    size: usize,
    rank: BigUint,
    /// An unlabelled object has none.
    labels: Labels,
}

impl<'a> Ranks<'a> {
    pub fn new(counts: Counts<'a>) -> Ranks<'a> {
        Ranks { counts, necklaces: FxHashMap::default() }
    }

    /// Builds the object of this rank below a piece that has no parts yet. It is not settled.
    pub fn unrank(&mut self, member: &mut Member, piece: PieceId, size: usize, rank: BigUint) -> Result<()> {
        let (counts, budget) = (&self.counts, self.counts.budget);
        let labels = if counts.class.is_labelled { all_labels(size as i64, budget)? } else { Vec::new() };
        let mut pending = vec![(piece, Numbered { size, rank, labels })];
        while let Some((piece, mut own)) = pending.pop() {
            budget.spend(50)?;
            let node = member.pieces[piece].node;
            let (part, parts) = match &counts.rules[node] {
                Rule::Leaf(..) => {
                    member.pieces[piece].copy = own.rank;
                    member.pieces[piece].label = own.labels.pop().map(|label| label as usize);
                    continue;
                }
                Rule::Sum(operands) => {
                    for &operand in operands {
                        budget.tick()?;
                        if own.rank < *counts.of(operand, own.size) {
                            pending.push((member.add(operand, Some(piece)), own));
                            break;
                        }
                        own.rank -= counts.of(operand, own.size);
                    }
                    continue;
                }
                Rule::Link { .. } => {
                    let mut link = node;
                    while let Some((step, part)) = counts.take_part(link, &mut own)? {
                        pending.push((member.add(step.part, Some(piece)), part));
                        link = step.rest;
                    }
                    continue;
                }
                Rule::Bags(part, bags) => (*part, bags.unrank(own.size, own.rank, budget)?),
                Rule::Necklaces(part, strings) => {
                    let necklaces = self.necklaces.entry((node, own.size));
                    (*part, necklaces.or_insert_with(|| Necklaces::new(strings, own.size)).unrank(own.rank, budget)?)
                }
            };
            for (size, rank) in parts {
                pending.push((member.add(part, Some(piece)), Numbered { size, rank, labels: Vec::new() }));
            }
        }
        Ok(())
    }

    /// For a settled object whose parts share no piece.
    pub fn rank(&mut self, member: &Member) -> Result<BigUint> {
        let (counts, budget) = (&self.counts, self.counts.budget);
        let mut known = Vec::from_iter(member.pieces.iter().map(|_| Numbered::default()));
        for (at, piece) in member.pieces.iter().enumerate().rev() {
            budget.spend(50)?;
            let (node, size) = (piece.node, piece.size);
            let mut parts = Vec::from_iter(piece.parts.iter().map(|&part| take(&mut known[part])));
            let unlabelled =
                |parts: Vec<Numbered>| -> Vec<Part> { parts.into_iter().map(|part| (part.size, part.rank)).collect() };
            known[at] = match &counts.rules[node] {
                Rule::Leaf(..) => {
                    let labels = Vec::from_iter(piece.label.map(|label| label as u32));
                    Numbered { size, rank: piece.copy.clone(), labels }
                }
                Rule::Sum(operands) => {
                    let (mut own, chosen) = (parts.swap_remove(0), member.pieces[piece.parts[0]].node);
                    let earlier = operands.iter().take_while(|&&operand| operand != chosen);
                    budget.each(earlier, |&operand| own.rank += counts.of(operand, size))?;
                    own
                }
                Rule::Link { .. } => {
                    let links = std::iter::successors(Some(node), |&link| Some(counts.step(link)?.rest));
                    let links = Vec::from_iter(links.zip(parts));
                    let mut links = links.into_iter().rev();
                    links.try_fold(Numbered::default(), |rest, (link, part)| counts.with_part(link, part, rest))?
                }
                Rule::Bags(_, bags) => {
                    Numbered { size, rank: bags.rank(size, unlabelled(parts), budget)?, labels: Vec::new() }
                }
                Rule::Necklaces(_, strings) => {
                    let necklaces = self.necklaces.entry((node, size)).or_insert_with(|| Necklaces::new(strings, size));
                    Numbered { size, rank: necklaces.rank(unlabelled(parts), budget)?, labels: Vec::new() }
                }
            };
        }
        Ok(take(&mut known[0].rank))
    }
}

/// The objects of a link are ordered by the size of the part, then by its labels, then by the part, then by the rest.
impl Counts<'_> {
    fn step(&self, link: Id) -> Option<Step> {
        if let Rule::Link { step, .. } = self.rules[link] { step } else { None }
    }

    /// Whether the first object of this link and size has no part.
    fn may_end(&self, link: Id, size: usize) -> bool {
        size == 0 && matches!(self.rules[link], Rule::Link { may_end: true, .. })
    }

    /// Takes the first part from an object of a link, and leaves the rest. `None` if the chain ends here.
    fn take_part(&self, link: Id, own: &mut Numbered) -> Result<Option<(Step, Numbered)>> {
        if self.may_end(link, own.size) {
            if own.rank.is_zero() {
                return Ok(None);
            }
            own.rank -= 1u8;
        }
        let step = self.step(link).expect("the rank is below the count");
        let size = self.find_block(step, own.size, |_, block| {
            let is_within = own.rank < block;
            if !is_within {
                own.rank -= block;
            }
            is_within
        })?;
        let size = size.expect("the rank is below the count");
        let (ahead, rest_rank) = own.rank.div_rem(self.of(step.rest, own.size - size));
        let (way, rank) = ahead.div_rem(self.of(step.part, size));
        let mut part = Numbered { size, rank, labels: Vec::new() };
        if self.class.is_labelled {
            let mut hands = deal(&own.labels, &[size, own.size - size], step.holder_of_least(), way, self.budget)?;
            part.labels = take(&mut hands[0]);
            own.labels = take(&mut hands[1]);
        }
        (own.size, own.rank) = (own.size - size, rest_rank);
        Ok(Some((step, part)))
    }

    /// The inverse of [`Counts::take_part`].
    fn with_part(&self, link: Id, part: Numbered, rest: Numbered) -> Result<Numbered> {
        let (step, budget) = (self.step(link).expect("the link has a part"), self.budget);
        let size = part.size + rest.size;
        let mut labels = [&part.labels[..], &rest.labels].concat();
        labels.sort();
        let way = share_of(&labels, &[&part.labels, &rest.labels], step.holder_of_least(), budget)?;
        let ahead = product(&way, self.of(step.part, part.size), budget)? + part.rank;
        let mut rank = product(&ahead, self.of(step.rest, rest.size), budget)? + rest.rank;
        rank += u8::from(self.may_end(link, size));
        self.find_block(step, size, |own, block| {
            if own < part.size {
                rank += block;
            }
            own == part.size
        })?;
        Ok(Numbered { size, rank, labels })
    }
}
