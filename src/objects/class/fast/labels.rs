//! Uniform labels for an object that was drawn without them.
//!
//! The labels are shuffled. Then each product with `least`, from the top down, swaps its least label with that of a
//! random atom of that factor. This leaves the product's labels uniform among the ways that it allows.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Class;
use crate::ir::class::Construction;
use crate::objects::class::member::Member;
use crate::objects::random::Generator;
use std::ops::Range;

/// The labels of the atoms in their order, in a binary tree whose nodes know the least label below them.
struct Labels {
    /// Each has a label and its position. The second half are the leaves, and node i is above 2i and 2i + 1.
    nodes: Vec<(usize, usize)>,
}

impl Labels {
    fn new(labels: Vec<usize>) -> Labels {
        let mut nodes = vec![(0, 0); labels.len()];
        nodes.extend(labels.into_iter().zip(0..));
        (1..nodes.len() / 2).rev().for_each(|node| nodes[node] = nodes[2 * node].min(nodes[2 * node + 1]));
        Labels { nodes }
    }

    fn leaf(&self, position: usize) -> usize {
        self.nodes.len() / 2 + position
    }

    fn at(&self, position: usize) -> usize {
        self.nodes[self.leaf(position)].0
    }

    fn set(&mut self, position: usize, label: usize) {
        let mut node = self.leaf(position);
        self.nodes[node].0 = label;
        while node > 1 {
            node /= 2;
            self.nodes[node] = self.nodes[2 * node].min(self.nodes[2 * node + 1]);
        }
    }

    /// The least label at these positions, and its position.
    fn least(&self, positions: Range<usize>) -> (usize, usize) {
        let (mut start, mut end) = (self.leaf(positions.start), self.leaf(positions.end));
        let mut least = self.nodes[start];
        while start < end {
            least = least.min(self.nodes[start]).min(self.nodes[end - 1]);
            (start, end) = (start.div_ceil(2), end / 2);
        }
        least
    }
}

pub fn deal(member: &mut Member, class: &Class, generator: &mut Generator, budget: &Budget) -> Result<()> {
    member.measure(class);
    let mut below = |end: usize| usize::try_from(generator.below(&end.into())).expect("it is below a size");
    let mut shuffled = Vec::from_iter(1..=member.size());
    for last in 1..shuffled.len() {
        budget.spend(100)?;
        shuffled.swap(last, below(last + 1));
    }
    let mut labels = Labels::new(shuffled);
    // For each piece, the position of its first atom.
    let mut starts = vec![0; member.pieces.len()];
    for at in 0..member.pieces.len() {
        budget.spend(50)?;
        let (piece, mut end) = (&member.pieces[at], starts[at]);
        for &part in &piece.parts {
            starts[part] = end;
            end += member.pieces[part].size;
        }
        match class.nodes[piece.node].construction {
            Construction::Atom(_) => member.pieces[at].label = Some(labels.at(starts[at])),
            Construction::Product { least: Some(factor), .. } => {
                let (least, old) = labels.least(starts[at]..end);
                let factor = piece.parts[factor];
                let new = starts[factor] + below(member.pieces[factor].size);
                labels.set(old, labels.at(new));
                labels.set(new, least);
            }
            _ => {}
        }
    }
    Ok(())
}
