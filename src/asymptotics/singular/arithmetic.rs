//! Evaluates the nodes of a circuit in any arithmetic that has exp and log, and solves for a step of Newton's method.

use super::circuit::{Block, Circuit, Id, Node};
use crate::algebra::linear::Echelon;
use crate::asymptotics::constant::{Constant, Constants, PRECISION};
use crate::asymptotics::refusal::not_covered;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Complex, Field, Rational};

/// Powers and logarithms are on the principal branch.
pub trait Analytic: Clone {
    fn number(number: &Rational) -> Self;
    /// The same value, without any claim to be exact.
    fn inexact(&self) -> Self;
    fn plus(&self, other: &Self, budget: &Budget) -> Result<Self>;
    fn times(&self, other: &Self, budget: &Budget) -> Result<Self>;
    fn power(&self, exponent: &Rational, budget: &Budget) -> Result<Self>;
    fn exp(&self, budget: &Budget) -> Result<Self>;
    fn log(&self, budget: &Budget) -> Result<Self>;
}

impl Analytic for Constant {
    fn number(number: &Rational) -> Constant {
        Constant::rational(number)
    }

    fn inexact(&self) -> Constant {
        Constant::numerical(self.disc().clone())
    }

    fn plus(&self, other: &Constant, budget: &Budget) -> Result<Constant> {
        budget.spend(Complex::cost(PRECISION)).map(|()| self + other)
    }

    fn times(&self, other: &Constant, budget: &Budget) -> Result<Constant> {
        budget.spend(Complex::cost(PRECISION)).map(|()| self * other)
    }

    fn power(&self, exponent: &Rational, budget: &Budget) -> Result<Constant> {
        budget.spend(16 * Complex::cost(PRECISION)).map(|()| Constant::power(self, exponent))
    }

    fn exp(&self, budget: &Budget) -> Result<Constant> {
        budget.spend(Complex::exp_products(PRECISION) * Complex::cost(PRECISION)).map(|()| Constant::exp(self))
    }

    fn log(&self, budget: &Budget) -> Result<Constant> {
        budget.spend(2 * Complex::exp_products(PRECISION) * Complex::cost(PRECISION)).map(|()| Constant::log(self))
    }
}

/// The value of each node of a circuit at one x, as far as they have been computed.
#[derive(Clone)]
pub struct Values<'a, V> {
    pub circuit: &'a Circuit,
    pub x: V,
    pub of: Vec<V>,
    pub budget: &'a Budget,
}

impl<'a, V: Analytic> Values<'a, V> {
    /// All are 0.
    pub fn new(circuit: &'a Circuit, x: V, budget: &'a Budget) -> Values<'a, V> {
        Values { circuit, x, of: vec![V::number(&0.into()); circuit.nodes.len()], budget }
    }

    /// What a node is, by the values of its operands.
    pub fn image(&self, node: Id) -> Result<V> {
        let budget = self.budget;
        match &self.circuit.nodes[node] {
            Node::X => Ok(self.x.clone()),
            Node::Number(number) => Ok(V::number(number)),
            Node::Truncated(of) => Ok(self.of[*of].inexact()),
            Node::Unknown(side) => Ok(self.of[*side].clone()),
            Node::Sum(parts) => {
                parts[1..].iter().try_fold(self.of[parts[0]].clone(), |sum, &part| sum.plus(&self.of[part], budget))
            }
            Node::Product([left, right]) => self.of[*left].times(&self.of[*right], budget),
            Node::Power(base, exponent) => self.of[*base].power(exponent, budget),
            Node::Exp(exponent) => self.of[*exponent].exp(budget),
            Node::Log(argument) => self.of[*argument].log(budget),
        }
    }

    pub fn compute(&mut self, node: Id) -> Result<()> {
        self.of[node] = self.image(node)?;
        Ok(())
    }

    /// Computes the inner nodes of a block from the values of its cut.
    pub fn compute_inner(&mut self, block: &Block) -> Result<()> {
        block.inner.iter().try_for_each(|&node| self.compute(node))
    }

    /// By how much the right side of an unknown exceeds its value.
    pub fn residual(&self, unknown: Id) -> Result<V> {
        let opposite = self.of[unknown].times(&V::number(&(-1).into()), self.budget)?;
        self.image(unknown)?.plus(&opposite, self.budget)
    }

    /// The derivative of a node in its nth operand.
    fn slope(&self, node: Id, nth: usize) -> Result<V> {
        let budget = self.budget;
        match &self.circuit.nodes[node] {
            Node::Product(factors) => Ok(self.of[factors[1 - nth]].clone()),
            Node::Power(base, exponent) => {
                self.of[*base].power(&(exponent.clone() - &1.into()), budget)?.times(&V::number(exponent), budget)
            }
            Node::Exp(_) => Ok(self.of[node].clone()),
            Node::Log(argument) => self.of[*argument].power(&(-1).into(), budget),
            _ => Ok(V::number(&1.into())),
        }
    }

    /// I − J, where J is the Jacobian of the right sides of some unknowns of a block's cut in those unknowns. The inner
    /// nodes must have been computed.
    pub fn linearized<F: Field<Value = V>>(&self, field: &'a F, block: &Block, free: &[Id]) -> Result<Linear<'a, F>> {
        let mut position = rustc_hash::FxHashMap::default();
        position.extend(block.cut.iter().chain(&block.inner).copied().zip(0..));
        let mut edges = Vec::new();
        for &node in &block.inner {
            for (nth, operand) in self.circuit.nodes[node].operands().iter().enumerate() {
                if let Some(&from) = position.get(operand) {
                    edges.push((position[&node], from, self.slope(node, nth)?));
                }
            }
        }
        let mut columns = Echelon::new(field, self.budget);
        for unknown in free {
            let mut slopes: Vec<Option<V>> = vec![None; position.len()];
            slopes[position[unknown]] = Some(field.constant(1));
            self.budget.spend(edges.len() as u64)?;
            for (node, from, slope) in &edges {
                if let Some(change) = &slopes[*from] {
                    let change = field.product(change, slope, self.budget)?;
                    field.add(slopes[*node].get_or_insert_with(|| field.constant(0)), &change);
                }
            }
            let entry = |row: &Id| {
                let identity = field.constant((row == unknown).into());
                let slope = &slopes[position[&self.circuit.nodes[*row].operands()[0]]];
                slope.iter().fold(identity, |entry, slope| field.difference(entry, slope))
            };
            if !columns.insert(&Vec::from_iter(free.iter().map(entry)))? {
                return Err(degenerate());
            }
        }
        Ok(Linear { field, columns })
    }
}

impl<'a> Values<'a, Constant> {
    pub fn exactly_linearized(&self, block: &Block, free: &[Id]) -> Result<Linear<'a, Constants>> {
        self.linearized(&Constants, block, free)
    }
}

/// An invertible matrix.
pub struct Linear<'a, F: Field> {
    field: &'a F,
    columns: Echelon<'a, F>,
}

impl<F: Field> Linear<'_, F> {
    /// The vector that it takes to this one.
    pub fn solve(&self, image: impl IntoIterator<Item = F::Value>) -> Result<Vec<F::Value>> {
        let opposite = Vec::from_iter(image.into_iter().map(|entry| self.field.negate(&entry)));
        self.columns.relation(&opposite)?.ok_or_else(degenerate)
    }
}

pub fn degenerate() -> crate::diagnostic::Diagnostic {
    not_covered("its equations are degenerate at the singularity, or have two singularities that idx can't tell apart")
}
