//! Which alternatives of a union need a tag.
//!
//! Two nodes *overlap* if some text without tags has the form of an object of each. That is a least fixed point on
//! pairs of nodes. An alternative is tagged if it overlaps another of its union. So a word tells which alternative its
//! object took, by its tag or by the rest of it, and by induction it tells the whole object.

use super::looks::{Look, Looks, brackets};
use crate::algebra::Arrangement;
use crate::algebra::graph::derivable;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::class::NodeId;
use indexmap::IndexSet;
use num_traits::Zero;
use rustc_hash::{FxBuildHasher, FxHashMap};

type Pair = (NodeId, NodeId);

/// For each node, whether it is an alternative with a tag.
pub fn tagged(looks: &Looks, is_reached: &[bool], budget: &Budget) -> Result<Vec<bool>> {
    let mut is_tagged = vec![false; looks.of.len()];
    let mut pairs: IndexSet<Pair, FxBuildHasher> = IndexSet::default();
    let key = |(left, right): Pair| (looks.resolve(left), looks.resolve(right));
    let mut rivals = Vec::new();
    for (look, _) in looks.of.iter().zip(is_reached).filter(|(_, is_reached)| **is_reached) {
        let Look::Choice(alternatives) = look else { continue };
        // An alphabet may be large, so letters are not compared in pairs.
        let mut letters = FxHashMap::default();
        for (position, &own) in alternatives.iter().enumerate() {
            if let Look::Letter(letter) = looks.resolved(own) {
                letters
                    .insert(letter, own)
                    .into_iter()
                    .for_each(|twin| (is_tagged[own], is_tagged[twin]) = (true, true));
                continue;
            }
            let others =
                alternatives.iter().enumerate().filter(|&(at, &other)| at < position || looks.is_letter(other));
            for (_, &other) in others {
                budget.spend(50)?;
                rivals.push((own, other, pairs.insert_full(key((own, other))).0));
            }
        }
    }
    let mut clauses = Vec::new();
    let mut next = 0;
    while let Some(&pair) = pairs.get_index(next) {
        for premises in ways_to_overlap(looks, pair) {
            budget.spend(50 * (1 + premises.len() as u64))?;
            clauses.push((next, Vec::from_iter(premises.into_iter().map(|pair| pairs.insert_full(key(pair)).0))));
        }
        next += 1;
    }
    let overlaps = derivable(pairs.len(), clauses.iter().map(|(pair, premises)| (*pair, &premises[..])));
    for (own, other, _) in rivals.into_iter().filter(|&(.., pair)| overlaps[pair]) {
        (is_tagged[own], is_tagged[other]) = (true, true);
    }
    Ok(is_tagged)
}

/// The pair overlaps if all the pairs of one of these lists do.
fn ways_to_overlap(looks: &Looks, (left, right): Pair) -> Vec<Vec<Pair>> {
    let only_if = |condition: bool, premises: Vec<Pair>| Vec::from_iter(condition.then_some(premises));
    match (&looks.of[left], &looks.of[right]) {
        (Look::Choice(alternatives), _) => alternatives.iter().map(|&own| vec![(own, right)]).collect(),
        (_, Look::Choice(alternatives)) => alternatives.iter().map(|&own| vec![(left, own)]).collect(),
        (Look::Blank, Look::Blank) => vec![Vec::new()],
        (Look::Letter(one), Look::Letter(other)) => only_if(one == other, Vec::new()),
        (Look::Copy(one), Look::Copy(other)) => only_if(!one.is_zero() && !other.is_zero(), Vec::new()),
        (Look::Row(one), Look::Row(other)) | (Look::Tuple(one), Look::Tuple(other)) => {
            only_if(one.len() == other.len(), one.iter().copied().zip(other.iter().copied()).collect())
        }
        (Look::Tuple(factors), Look::Collection(collection, part))
        | (Look::Collection(collection, part), Look::Tuple(factors)) => only_if(
            collection.arrangement == Arrangement::Sequence && collection.allows(factors.len() as u32),
            factors.iter().map(|&factor| (factor, *part)).collect(),
        ),
        (Look::Collection(one, part), Look::Collection(other, other_part)) => {
            let fewest = one.least.max(other.least);
            let is_alike = brackets(one.arrangement) == brackets(other.arrangement);
            let premises = Vec::from_iter((fewest > 0).then_some((*part, *other_part)));
            only_if(is_alike && one.allows(fewest) && other.allows(fewest), premises)
        }
        _ => Vec::new(),
    }
}
