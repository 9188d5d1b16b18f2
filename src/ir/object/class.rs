//! Combinatorial classes: equations whose right sides are built from atoms by sums, products and collections.

use super::Origin;
use super::system::Mark;
use crate::algebra::graph::{derivable, reachable};
use crate::algebra::{Arrangement, Collection};
use crate::source::Span;
use num_bigint::BigUint;
use num_traits::Zero;
use std::sync::Arc;

/// A position in [`Class::nodes`].
pub type NodeId = usize;

/// What a node of a right side builds from its operands.
#[derive(Clone, Debug, PartialEq)]
pub enum Construction {
    /// One object of size 1, with its letter: `Z`, a quoted letter, or the name of an equation such as `a = Atom`.
    Atom(Arc<str>),
    /// So many different objects of size 0. `Epsilon` is 1.
    Number(BigUint),
    /// One object of size 0, which adds `exponent` to the mark at this position of [`Class::marks`].
    Mark {
        mark: usize,
        exponent: u32,
    },
    /// The objects of the equation at this position of [`Class::equations`].
    Name(usize),
    /// A disjoint union: operands that look alike still give different objects.
    Union(Vec<NodeId>),
    /// The factor at position `least` holds the smallest label, so its objects of size 0 are left out.
    Product {
        factors: Vec<NodeId>,
        least: Option<usize>,
    },
    /// The product of so many copies, which are at least two.
    Power(NodeId, u32),
    Collection(Collection, NodeId),
    /// Only pointing makes this, of an unlabelled set or cycle. It has a series, but no objects to list.
    Copies(Copies, NodeId),
}

impl Construction {
    /// Those that are written within it, so a name has none.
    pub fn operands_mut(&mut self) -> &mut [NodeId] {
        match self {
            Construction::Atom(_) | Construction::Number(_) | Construction::Mark { .. } | Construction::Name(_) => {
                &mut []
            }
            Construction::Union(operands) | Construction::Product { factors: operands, .. } => operands,
            Construction::Power(operand, _)
            | Construction::Collection(_, operand)
            | Construction::Copies(_, operand) => std::slice::from_mut(operand),
        }
    }
}

/// Takes A(x) to Σ w(k)·k^`power`·A(xᵏ), where each mark is raised to the kth power too. The weight w(k) of k equal
/// parts is 1 in a multiset, (−1)ᵏ⁻¹ in a set without repetition, and φ(k) in a cycle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Copies {
    pub arrangement: Arrangement,
    /// The first value of k.
    pub number: u32,
    /// The sum has no end. A then has no constant term.
    pub or_more: bool,
    pub power: u32,
}

impl Copies {
    pub fn new(arrangement: Arrangement, number: u32, or_more: bool) -> Copies {
        Copies { arrangement, number, or_more, power: 0 }
    }
}

#[derive(Clone, Debug)]
pub struct Node {
    pub construction: Construction,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Equation {
    /// A valid identifier, distinct from those of the other equations and of the marks.
    pub name: String,
    /// The place of the name.
    pub span: Span,
    pub body: NodeId,
}

/// A well-founded class: each node has finitely many objects of each size. Its one parameter is the size, n.
#[derive(Clone, Debug)]
pub struct Class {
    /// What messages call it.
    pub name: String,
    pub span: Span,
    /// The atoms of an object of size n carry the labels 1 to n.
    pub is_labelled: bool,
    pub marks: Vec<Mark>,
    /// The first is the start. Those of the earlier classes that it uses follow its own.
    pub equations: Vec<Equation>,
    /// Each comes after its operands, and is an operand of one node or the body of one equation.
    pub nodes: Vec<Node>,
    pub origin: Option<Origin>,
}

impl Class {
    /// The body of the first equation.
    pub fn start(&self) -> NodeId {
        self.equations[0].body
    }

    /// The nodes whose objects this node's are made of. For a name, that is the body of its equation.
    pub fn operands(&self, node: NodeId) -> &[NodeId] {
        match &self.nodes[node].construction {
            Construction::Atom(_) | Construction::Number(_) | Construction::Mark { .. } => &[],
            Construction::Name(equation) => std::slice::from_ref(&self.equations[*equation].body),
            Construction::Union(operands) | Construction::Product { factors: operands, .. } => operands,
            Construction::Power(operand, _)
            | Construction::Collection(_, operand)
            | Construction::Copies(_, operand) => std::slice::from_ref(operand),
        }
    }

    /// For each node, whether the start leads to it.
    pub fn reachable(&self) -> Vec<bool> {
        self.reachable_from([self.start()])
    }

    pub fn reachable_from(&self, roots: impl IntoIterator<Item = NodeId>) -> Vec<bool> {
        reachable(self.nodes.len(), roots, |node| self.operands(node).iter().copied())
    }

    /// The place of a set or a cycle that has been pointed, if that leaves the class with counts but no objects.
    pub fn pointed_symmetry(&self) -> Option<Span> {
        self.nodes.iter().find(|node| matches!(node.construction, Construction::Copies(..))).map(|node| node.span)
    }

    /// The operands of each node.
    pub fn successors(&self) -> Vec<Vec<NodeId>> {
        (0..self.nodes.len()).map(|node| self.operands(node).to_vec()).collect()
    }

    /// For each node, whether it has an object. A set without repetition is taken to find enough different parts.
    pub fn inhabited(&self) -> Vec<bool> {
        self.built_from(|_| true)
    }

    /// For each node, whether it has an object of size 0, with the same proviso.
    pub fn nullable(&self) -> Vec<bool> {
        self.built_from(|construction| {
            !matches!(construction, Construction::Atom(_) | Construction::Product { least: Some(_), .. })
        })
    }

    /// For each node, whether it has an object that only the allowed constructions build.
    fn built_from(&self, is_allowed: impl Fn(&Construction) -> bool) -> Vec<bool> {
        let allowed = self.nodes.iter().enumerate().filter(|(_, node)| is_allowed(&node.construction));
        let clauses = allowed.flat_map(|(id, node)| {
            let choices = match &node.construction {
                Construction::Number(number) if number.is_zero() => Vec::new(),
                Construction::Union(operands) => operands.chunks(1).collect(),
                Construction::Collection(Collection { least: 0, .. }, _) => vec![&[][..]],
                _ => vec![self.operands(id)],
            };
            choices.into_iter().map(move |premises| (id, premises))
        });
        derivable(self.nodes.len(), clauses)
    }
}
