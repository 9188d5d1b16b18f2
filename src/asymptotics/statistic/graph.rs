//! A positive system of equations with a mark, as a graph of constructions; and the places where it may be singular.

use crate::algebra::expression::Expression;
use crate::algebra::graph::{components, derivable, has_cycle, reachable};
use crate::algebra::{Arrangement, Collection};
use crate::symbolic::SymbolicSystem;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// A positive number times powers of x and of the mark.
    Monomial {
        is_at_most_one: bool,
        has_mark: bool,
    },
    Sum,
    /// A power has its base twice.
    Product,
    Collection(Collection),
}

impl Kind {
    /// Whether a series gets multiplied by itself, if it is in so many of the operands.
    fn multiplies(self, copies: usize) -> bool {
        match self {
            Kind::Product => copies > 1,
            Kind::Collection(collection) => copies > 0 && collection.most != Some(1),
            Kind::Monomial { .. } | Kind::Sum => false,
        }
    }
}

/// The first nodes are the unknowns. No node has an operand whose series is 0.
pub struct Graph {
    pub kinds: Vec<Kind>,
    pub operands: Vec<Vec<usize>>,
}

/// How a part of the graph becomes singular, if its operands are not so first.
#[derive(Clone, Copy, PartialEq)]
pub enum Singularity {
    /// A strongly connected system that is not linear.
    Root,
    /// A strongly connected linear system.
    Linear,
    Sequence,
    Cycle,
}

/// A part of the graph that can be singular.
pub struct Source {
    pub singularity: Singularity,
    pub node: usize,
    /// The series from outside that are repeated in it.
    pub weights: Vec<usize>,
    /// It repeats one monomial whose number is at most 1, so it converges where x is below 1.
    pub is_tame: bool,
}

struct Reader {
    graph: Graph,
    /// So that a collection that is written twice is one node.
    collections: Vec<(Expression, usize)>,
}

/// Whether it is a number times whole powers of x and of the mark.
pub fn is_monomial(expression: &Expression) -> bool {
    let is_whole = |power: &Expression| power.as_number().is_some_and(|power| power.as_integer().is_some());
    match expression {
        Expression::Letter(..) => *expression == Expression::x() || *expression == Expression::u(),
        Expression::Power(parts) => {
            matches!(parts[0], Expression::Letter(..)) && is_monomial(&parts[0]) && is_whole(&parts[1])
        }
        Expression::Product(_, above, below) => above.iter().chain(below).all(is_monomial),
        _ => false,
    }
}

impl Reader {
    fn add(&mut self, kind: Kind, operands: Vec<usize>) -> usize {
        self.graph.kinds.push(kind);
        self.graph.operands.push(operands);
        self.graph.kinds.len() - 1
    }

    /// `None` if it subtracts, or is no construction.
    fn node(&mut self, expression: &Expression) -> Option<usize> {
        let (kind, operands) = match expression {
            Expression::Product(number, ..) if number.is_negative() => return None,
            Expression::Product(number, ..) if number.is_zero() => (Kind::Sum, Vec::new()),
            _ if is_monomial(expression) => {
                let is_at_most_one = !matches!(expression, Expression::Product(number, ..) if *number > 1.into());
                (Kind::Monomial { is_at_most_one, has_mark: expression.has_u() }, Vec::new())
            }
            Expression::Unknown(nth, _) if *expression == Expression::unknown(*nth) => return Some(*nth),
            Expression::Sum(terms) => (Kind::Sum, self.nodes(terms)?),
            Expression::Product(number, above, below) if below.iter().all(is_monomial) => {
                let monomial = self.node(&Expression::Product(number.clone(), Vec::new(), below.clone()))?;
                (Kind::Product, [vec![monomial], self.nodes(above)?].concat())
            }
            Expression::Power(parts) if let Some(2..) = parts[1].as_number()?.as_i64() => {
                (Kind::Product, vec![self.node(&parts[0])?; 2])
            }
            // Whether there are so many different parts can't be seen here.
            Expression::Collection(Collection { arrangement: Arrangement::PowerSet, least: 2.., .. }, _) => {
                return None;
            }
            Expression::Collection(collection, part) => {
                if let Some((_, known)) = self.collections.iter().find(|(known, _)| known == expression) {
                    return Some(*known);
                }
                let parts = if collection.most == Some(0) { Vec::new() } else { vec![self.node(part)?] };
                let node = self.add(Kind::Collection(*collection), parts);
                self.collections.push((expression.clone(), node));
                return Some(node);
            }
            _ => return None,
        };
        Some(self.add(kind, operands))
    }

    fn nodes(&mut self, expressions: &[Expression]) -> Option<Vec<usize>> {
        expressions.iter().map(|each| self.node(each)).collect()
    }
}

impl Graph {
    /// `None` unless each equation is made of positive numbers, sums, products and collections.
    pub fn new(system: &SymbolicSystem) -> Option<Graph> {
        let count = system.right_sides.len();
        let graph = Graph { kinds: vec![Kind::Sum; count], operands: vec![Vec::new(); count] };
        let mut reader = Reader { graph, collections: Vec::new() };
        let is_root_read = system.successors().iter().any(|read| read.contains(&0));
        for (nth, side) in system.right_sides.iter().enumerate() {
            reader.graph.operands[nth] = match side {
                // A polynomial that is only added to the result changes none of its far terms.
                Expression::Sum(terms) if nth == 0 && !is_root_read => {
                    reader.nodes(&Vec::from_iter(terms.iter().filter(|term| !is_monomial(term)).cloned()))?
                }
                _ => vec![reader.node(side)?],
            };
        }
        Some(reader.graph.without_zeros())
    }

    fn without_zeros(mut self) -> Graph {
        let clauses = self.kinds.iter().zip(&self.operands).enumerate().flat_map(|(node, (kind, operands))| {
            let choices = match kind {
                Kind::Sum => operands.chunks(1).collect(),
                Kind::Collection(Collection { least: 0, .. }) => vec![&[][..]],
                _ => vec![&operands[..]],
            };
            choices.into_iter().map(move |premises| (node, premises))
        });
        let is_nonzero = derivable(self.kinds.len(), clauses);
        self.operands.iter_mut().for_each(|operands| operands.retain(|&operand| is_nonzero[operand]));
        self
    }

    /// For each node, whether these lead to it.
    pub fn beneath(&self, roots: impl IntoIterator<Item = usize>) -> Vec<bool> {
        reachable(self.kinds.len(), roots, |node| self.operands[node].iter().copied())
    }

    /// Whether a node leads to one of such a kind.
    pub fn has(&self, root: usize, test: impl Fn(Kind) -> bool) -> bool {
        self.beneath([root]).into_iter().zip(&self.kinds).any(|(is_beneath, kind)| is_beneath && test(*kind))
    }

    /// Whether the first unknown is A·S + B, where S is made of the series of this source, and A and B are not.
    pub fn is_linear_in(&self, source: &Source) -> bool {
        let mut readers = vec![Vec::new(); self.kinds.len()];
        for (node, operands) in self.operands.iter().enumerate() {
            operands.iter().for_each(|&operand| readers[operand].push(node));
        }
        let has_source = reachable(self.kinds.len(), [source.node], |node| readers[node].iter().copied());
        let is_linear = |node: usize| {
            let copies = self.operands[node].iter().filter(|&&operand| has_source[operand]).count();
            !self.kinds[node].multiplies(copies)
        };
        self.beneath([0]).into_iter().enumerate().all(|(node, is_read)| !is_read || is_linear(node))
    }

    /// Those that the first unknown leads to, each after the ones that it leads to.
    pub fn sources(&self) -> Vec<Source> {
        components(&self.operands, [0]).iter().filter_map(|members| self.source(members)).collect()
    }

    fn source(&self, members: &[usize]) -> Option<Source> {
        let node = members[0];
        let is_inside = |operand: &usize| members.binary_search(operand).is_ok();
        let inside = |member: usize| self.operands[member].iter().filter(|operand| is_inside(operand)).count();
        let is_nonlinear = |&member: &usize| self.kinds[member].multiplies(inside(member));
        let products = members.iter().filter(|&&member| self.kinds[member] == Kind::Product);
        let factors = products.flat_map(|&member| &self.operands[member]).copied().filter(|own| !is_inside(own));
        let (singularity, weights) = match self.kinds[node] {
            _ if has_cycle(&self.operands, members) => (
                if members.iter().any(is_nonlinear) { Singularity::Root } else { Singularity::Linear },
                factors.collect(),
            ),
            Kind::Collection(Collection { arrangement, most: None, .. }) if !self.operands[node].is_empty() => {
                let singularity = match arrangement {
                    Arrangement::Sequence => Singularity::Sequence,
                    Arrangement::Cycle | Arrangement::Necklace => Singularity::Cycle,
                    Arrangement::Set | Arrangement::Multiset | Arrangement::PowerSet => return None,
                };
                (singularity, self.operands[node].clone())
            }
            _ => return None,
        };
        let is_tame = singularity != Singularity::Root
            && members.iter().all(|&member| inside(member) <= 1)
            && weights.iter().all(|&weight| matches!(self.kinds[weight], Kind::Monomial { is_at_most_one: true, .. }));
        Some(Source { singularity, node, weights, is_tame })
    }
}
