//! How the objects of each node are written, where they need brackets.

use crate::algebra::graph::derivable;
use crate::algebra::{Arrangement, Collection};
use crate::ir::Class;
use crate::ir::class::{Construction, NodeId};
use crate::objects::class::exact::ZERO;
use num_bigint::BigUint;
use num_traits::One;

pub enum Look<'a> {
    /// `ε`
    Blank,
    Letter(&'a str),
    /// `#2`, for one of so many objects of size 0.
    Copy(&'a BigUint),
    /// That of an equation's body, or of the one visible factor.
    Same(NodeId),
    Choice(&'a [NodeId]),
    /// Factors side by side, each of which is a letter, a copy or a collection.
    Row(Vec<NodeId>),
    /// Any other factors, in square brackets.
    Tuple(Vec<NodeId>),
    Collection(Collection, NodeId),
}

pub const SQUARE: [char; 2] = ['[', ']'];
pub const BRACKETS: [[char; 2]; 3] = [SQUARE, ['{', '}'], ['(', ')']];

pub fn brackets(arrangement: Arrangement) -> [char; 2] {
    match arrangement {
        Arrangement::Sequence => SQUARE,
        Arrangement::Set | Arrangement::Multiset | Arrangement::PowerSet => BRACKETS[1],
        Arrangement::Cycle | Arrangement::Necklace => BRACKETS[2],
    }
}

pub struct Looks<'a> {
    pub of: Vec<Look<'a>>,
    /// For each node, whether it is made of ones and marks. It has one object, which a product does not write.
    pub is_silent: Vec<bool>,
    /// For each node, the one that its chain of [`Look::Same`] ends at.
    resolved: Vec<NodeId>,
}

impl<'a> Looks<'a> {
    pub fn new(class: &'a Class) -> Looks<'a> {
        let nodes = 0..class.nodes.len();
        let may_be_silent = |&node: &NodeId| match &class.nodes[node].construction {
            Construction::Number(number) => number.is_one(),
            Construction::Mark { .. } | Construction::Name(_) | Construction::Product { least: None, .. } => true,
            _ => false,
        };
        let clauses = nodes.clone().filter(may_be_silent).map(|node| (node, class.operands(node)));
        let is_silent = derivable(nodes.len(), clauses);
        let look = |node: NodeId| match &class.nodes[node].construction {
            _ if is_silent[node] => Look::Blank,
            Construction::Atom(letter) => Look::Letter(letter),
            Construction::Number(number) => Look::Copy(number),
            // A factor without an atom can't hold the least label, so this product has no object, like the number 0.
            Construction::Product { factors, least: Some(least) } if is_silent[factors[*least]] => Look::Copy(&ZERO),
            Construction::Union(operands) => Look::Choice(operands),
            Construction::Collection(collection, part) => Look::Collection(*collection, *part),
            _ => match Vec::from_iter(class.operands(node).iter().copied().filter(|&factor| !is_silent[factor])) {
                visible if visible.is_empty() => Look::Blank,
                visible if visible.len() == 1 => Look::Same(visible[0]),
                visible => Look::Tuple(visible),
            },
        };
        let mut of = Vec::from_iter(nodes.clone().map(look));
        let mut resolved = Vec::from_iter(nodes.clone());
        for node in nodes.clone() {
            // The chain ends, since a well-founded class has no cycle of nodes that adds no atom.
            let mut chain = vec![node];
            while let Look::Same(inner) = of[resolved[chain[chain.len() - 1]]] {
                chain.push(inner);
            }
            let end = resolved[chain[chain.len() - 1]];
            chain.into_iter().for_each(|link| resolved[link] = end);
        }
        for node in nodes {
            let ends_itself = |&factor: &NodeId| {
                matches!(of[resolved[factor]], Look::Letter(_) | Look::Copy(_) | Look::Collection(..))
            };
            if let Look::Tuple(factors) = &of[node]
                && factors.iter().all(ends_itself)
            {
                of[node] = Look::Row(factors.clone());
            }
        }
        Looks { of, is_silent, resolved }
    }

    pub fn resolve(&self, node: NodeId) -> NodeId {
        self.resolved[node]
    }

    /// The look of a node, which is never [`Look::Same`].
    pub fn resolved(&self, node: NodeId) -> &Look<'a> {
        &self.of[self.resolved[node]]
    }

    pub fn is_letter(&self, node: NodeId) -> bool {
        matches!(self.resolved(node), Look::Letter(_))
    }
}
