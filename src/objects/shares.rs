//! The ways to share labels among the items of an alternative, and their order.
//!
//! Two ways are ordered by the labels of the first item, as increasing lists in a dictionary; then by those of
//! the second, and so on. A *share* is a way's position in that order.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::factorials::binomial;
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

/// In increasing order.
pub type Labels = Vec<u32>;

/// The labels of a root of this size.
pub fn all_labels(size: i64, budget: &Budget) -> Result<Labels> {
    // Each will be a letter, which takes far more than its four bytes.
    budget.reserve_items(size, 64)?;
    Ok((1..=size.min(u32::MAX.into()) as u32).collect())
}

fn choose(all: usize, some: usize, budget: &Budget) -> Result<BigUint> {
    Ok(match some.min(all - some) {
        0 => 1u8.into(),
        1 => all.into(),
        some => binomial(&all.into(), &some.into(), budget)?.into_parts().1,
    })
}

/// The labels of each item, in the way that has this share. `least` is the item that gets the first.
pub fn deal(
    labels: &[u32],
    sizes: &[usize],
    least: Option<usize>,
    mut share: BigUint,
    budget: &Budget,
) -> Result<Vec<Labels>> {
    budget.spend(1 + labels.len() as u64 / 8)?;
    let free = |item: usize| sizes[item] - usize::from(least == Some(item));
    let (mut ranks, mut among) = (vec![BigUint::ZERO; sizes.len()], 0);
    for item in (0..sizes.len()).rev() {
        among += free(item);
        if !share.is_zero() {
            (share, ranks[item]) = share.div_rem(&choose(among, free(item), budget)?);
        }
    }
    let (first, rest) = labels.split_at(least.is_some().into());
    let mut rest = rest.to_vec();
    let hand = |(item, rank)| {
        let taken = take(&mut rest, free(item), rank, budget)?;
        Ok(if least == Some(item) { [first, &taken].concat() } else { taken })
    };
    ranks.into_iter().enumerate().map(hand).collect()
}

/// Removes the subset of this size that has this rank.
fn take(labels: &mut Labels, mut size: usize, mut rank: BigUint, budget: &Budget) -> Result<Labels> {
    if let (1, Some(position)) = (size, rank.to_usize()) {
        return Ok(vec![labels.remove(position)]);
    } else if rank.is_zero() {
        return Ok(labels.drain(..size).collect());
    }
    let (mut left, mut subsets) = (labels.len(), choose(labels.len(), size, budget)?);
    budget.spend(left as u64 * (1 + (subsets.bits() >> 9)))?;
    let is_taken = |_: &mut u32| {
        let with_it = &subsets * size / left;
        let is_taken = rank < with_it;
        if is_taken {
            (subsets, size) = (with_it, size - 1);
        } else {
            rank -= &with_it;
            subsets -= with_it;
        }
        left -= 1;
        is_taken
    };
    Ok(labels.extract_if(.., is_taken).collect())
}

/// The inverse of [`deal`].
pub fn share_of(labels: &[u32], hands: &[&Labels], least: Option<usize>, budget: &Budget) -> Result<BigUint> {
    let (mut rest, mut share) = (labels[least.is_some().into()..].to_vec(), BigUint::ZERO);
    for (item, hand) in hands.iter().enumerate() {
        let (mut wanted, mut left) = (&hand[(least == Some(item)).into()..], rest.len());
        let mut subsets = choose(left, wanted.len(), budget)?;
        budget.spend(left as u64 * (1 + (subsets.bits() >> 9)))?;
        share *= &subsets;
        rest.retain(|label| {
            let (with_it, is_taken) = (&subsets * wanted.len() / left, wanted.first() == Some(label));
            if is_taken {
                (subsets, wanted) = (with_it, &wanted[1..]);
            } else {
                share += &with_it;
                subsets -= with_it;
            }
            left -= 1;
            !is_taken
        });
    }
    Ok(share)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_are_in_dictionary_order_and_come_back() {
        let (budget, labels) = (Budget::default(), [2, 3, 5, 7, 11, 13]);
        for (least, ways) in [(None, 60u32), (Some(0), 20), (Some(2), 10), (Some(3), 30)] {
            let dealt = |share: u32| deal(&labels, &[2, 0, 1, 3], least, share.into(), &budget).unwrap();
            assert!((0..ways).map(dealt).is_sorted_by(|one, next| one < next));
            for (share, hands) in (0..ways).map(|share| (share, dealt(share))) {
                assert!(least.is_none_or(|least| hands[least][0] == 2));
                assert_eq!(share_of(&labels, &Vec::from_iter(&hands), least, &budget).unwrap(), share.into());
            }
        }
    }
}
