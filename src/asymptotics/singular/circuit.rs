//! Equations for series as a circuit, which can be evaluated at a point.

use crate::algebra::graph::{back_edges, components, flood, has_cycle, post_order};
use crate::number::Rational;
use rustc_hash::FxHashMap;

/// A function of x: its position in a [`Circuit`].
pub type Id = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    X,
    Number(Rational),
    /// Its operand, which has been cut off from an endless expression, and so has no exact value.
    Truncated(Id),
    /// The series that this right side defines. Each cycle of the circuit passes through one.
    Unknown(Id),
    Sum(Vec<Id>),
    Product([Id; 2]),
    Power(Id, Rational),
    Exp(Id),
    Log(Id),
}

impl Node {
    pub fn operands(&self) -> &[Id] {
        match self {
            Node::X | Node::Number(_) => &[],
            Node::Sum(parts) => parts,
            Node::Product(parts) => parts,
            Node::Unknown(of) | Node::Truncated(of) | Node::Power(of, _) | Node::Exp(of) | Node::Log(of) => {
                std::slice::from_ref(of)
            }
        }
    }

    /// The operand at whose zeros it is singular.
    pub fn guard(&self) -> Option<Id> {
        match self {
            Node::Power(_, exponent) if exponent.as_integer().is_some() && !exponent.is_negative() => None,
            Node::Power(of, _) | Node::Log(of) => Some(*of),
            _ => None,
        }
    }
}

/// A function that the circuit spells out, and whose inverse gives exact values.
#[derive(Clone, Copy)]
pub enum Invertible {
    /// The unknown W of W = z·exp(−W), with its z.
    Lambert(Id),
    Cosine(Id),
}

/// Nodes that depend on one another.
pub struct Block {
    /// Unknowns that meet every cycle. Their values are solved for.
    pub cut: Vec<Id>,
    /// The other nodes, each after its operands.
    pub inner: Vec<Id>,
    /// The nodes outside it that it reads.
    pub inputs: Vec<Id>,
    pub is_linear: bool,
}

pub enum Step {
    Node(Id),
    Block(Block),
}

pub struct Circuit {
    pub nodes: Vec<Node>,
    pub root: Id,
    /// Each after those that it reads.
    pub steps: Vec<Step>,
    pub is_constant: Vec<bool>,
    pub invertible: FxHashMap<Id, Invertible>,
    /// The first term that each endless sum leaves out. These must be negligible where the circuit is evaluated.
    pub omitted: Vec<Id>,
}

impl Circuit {
    pub fn new(nodes: Vec<Node>, root: Id, invertible: FxHashMap<Id, Invertible>, omitted: Vec<Id>) -> Circuit {
        let successors = Vec::from_iter(nodes.iter().map(|node| node.operands().to_vec()));
        let mut is_constant = vec![false; nodes.len()];
        let mut steps = Vec::new();
        for members in components(&successors, std::iter::once(root).chain(omitted.iter().copied())) {
            let is_fixed = |&member: &Id| {
                let is_fixed = |operand: &Id| is_constant[*operand] || members.binary_search(operand).is_ok();
                nodes[member] != Node::X && successors[member].iter().all(is_fixed)
            };
            let is_fixed = members.iter().all(is_fixed);
            members.iter().for_each(|&member| is_constant[member] = is_fixed);
            steps.push(match has_cycle(&successors, &members) {
                true => Step::Block(Block::new(&nodes, &members)),
                false => Step::Node(members[0]),
            });
        }
        Circuit { nodes, root, steps, is_constant, invertible, omitted }
    }

    /// The guard of a node, if that depends on x.
    pub fn guard(&self, node: Id) -> Option<Id> {
        self.nodes[node].guard().filter(|&guard| !self.is_constant[guard])
    }

    /// The z of a block that is Lambert's function.
    pub fn lambert(&self, block: &Block) -> Option<Id> {
        match (&block.cut[..], self.invertible.get(&block.cut[0])) {
            ([_], Some(&Invertible::Lambert(argument))) if block.inputs.contains(&argument) => Some(argument),
            _ => None,
        }
    }
}

impl Block {
    /// `members` are sorted. Within this function a node is known by its position among them.
    fn new(nodes: &[Node], members: &[Id]) -> Block {
        let position = |node: &Id| members.binary_search(node).ok();
        let operands = |member: &Id| nodes[*member].operands().iter();
        let mut successors =
            Vec::from_iter(members.iter().map(|own| Vec::from_iter(operands(own).filter_map(position))));
        let is_unknown = |at: usize| matches!(nodes[members[at]], Node::Unknown(_));
        let unknowns_read = |at: usize| {
            let onward = |next: usize| if is_unknown(next) { Vec::new() } else { successors[next].clone() };
            let mut read = flood(&mut vec![false; members.len()], successors[at].clone(), onward);
            read.retain(|&next| is_unknown(next));
            read
        };
        let among_unknowns =
            Vec::from_iter((0..members.len()).map(|at| if is_unknown(at) { unknowns_read(at) } else { Vec::new() }));
        let order = post_order(&among_unknowns, (0..members.len()).filter(|&at| is_unknown(at)));
        let mut cut = Vec::from_iter(back_edges(&among_unknowns, &order).into_iter().map(|(_, target)| target));
        cut.sort_unstable();
        cut.dedup();
        let is_linear = (0..members.len()).all(|at| match nodes[members[at]] {
            Node::Unknown(_) | Node::Truncated(_) | Node::Sum(_) => true,
            Node::Product(_) => successors[at].len() == 1,
            _ => false,
        });
        cut.iter().for_each(|&at| successors[at].clear());
        let inner = post_order(&successors, 0..members.len()).into_iter().filter(|at| cut.binary_search(at).is_err());
        let mut inputs =
            Vec::from_iter(members.iter().flat_map(operands).filter(|node| position(node).is_none()).copied());
        inputs.sort_unstable();
        inputs.dedup();
        let inner = inner.map(|at| members[at]).collect();
        Block { cut: cut.into_iter().map(|at| members[at]).collect(), inner, inputs, is_linear }
    }
}
