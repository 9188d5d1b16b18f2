//! Bounds on the sizes of the objects of each node of a class.

use crate::algebra::graph::{components, has_cycle};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Class;
use crate::ir::class::{Construction, NodeId};
use num_traits::Zero;

/// Past this size a bound is loosened, so that the sums in a rule can't overflow.
const LARGEST: i64 = 1 << 48;

/// Every object has a size within these. `least` is 0 only if an object of size 0 can be built, and there is a `most`
/// only if the objects are built without recursion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sizes {
    pub least: i64,
    pub most: Option<i64>,
}

impl Sizes {
    pub const fn exactly(size: i64) -> Sizes {
        Sizes { least: size, most: Some(size) }
    }

    fn within(least: i64, most: Option<i64>) -> Sizes {
        Sizes { least: least.min(LARGEST), most: most.filter(|&most| most < LARGEST) }
    }

    /// The size of all the objects, if they have the same.
    pub fn fixed(self) -> Option<i64> {
        self.most.filter(|&most| most == self.least)
    }

    pub fn or(self, other: Sizes) -> Sizes {
        Sizes { least: self.least.min(other.least), most: self.most.zip(other.most).map(|(a, b)| a.max(b)) }
    }

    pub fn and(self, other: Sizes) -> Sizes {
        Sizes::within(self.least + other.least, self.most.zip(other.most).map(|(a, b)| a + b))
    }

    /// Those of `least` to `most` objects together.
    pub fn repeated(self, least: u32, most: Option<u32>) -> Sizes {
        let most = self.most.zip(most).map(|(size, most)| size.saturating_mul(most.into()));
        Sizes::within(self.least.saturating_mul(least.into()), most)
    }

    /// Those of the objects that can hold the smallest label.
    pub fn with_a_label(self) -> Sizes {
        Sizes { least: self.least.max(1), ..self }
    }
}

/// `None` for a node that has no object, or that the start does not lead to.
pub fn of_nodes(class: &Class, budget: &Budget) -> Result<Vec<Option<Sizes>>> {
    let successors = class.successors();
    let mut sizes = vec![None; class.nodes.len()];
    for members in components(&successors, [class.start()]) {
        let is_recursive = has_cycle(&successors, &members);
        // After k rounds, the least sizes count each object that names at most k equations inside one another.
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &node in &members {
                budget.spend(10 + successors[node].len() as u64)?;
                let found = of_node(class, node, &sizes);
                let found = found.map(|found| Sizes { most: found.most.filter(|_| !is_recursive), ..found });
                has_changed |= std::mem::replace(&mut sizes[node], found) != found;
            }
        }
    }
    Ok(sizes)
}

fn of_node(class: &Class, node: NodeId, known: &[Option<Sizes>]) -> Option<Sizes> {
    match &class.nodes[node].construction {
        Construction::Copies(..) => unreachable!("a class with symmetries has no grammar"),
        Construction::Atom(_) => Some(Sizes::exactly(1)),
        Construction::Number(number) if number.is_zero() => None,
        Construction::Number(_) | Construction::Mark { .. } => Some(Sizes::exactly(0)),
        Construction::Name(_) | Construction::Union(_) => {
            class.operands(node).iter().filter_map(|&operand| known[operand]).reduce(Sizes::or)
        }
        Construction::Product { factors, least } => {
            factors.iter().enumerate().try_fold(Sizes::exactly(0), |sum, (position, &factor)| {
                let sizes = known[factor]?;
                Some(sum.and(if *least == Some(position) { sizes.with_a_label() } else { sizes }))
            })
        }
        Construction::Power(base, exponent) => Some(known[*base]?.repeated(*exponent, Some(*exponent))),
        Construction::Collection(collection, part) => match known[*part] {
            Some(part) => Some(part.repeated(collection.least, collection.most)),
            None => (collection.least == 0).then_some(Sizes::exactly(0)),
        },
    }
}
