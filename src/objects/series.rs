//! Counts by length for a context-free grammar, whose power series are few and long.
//!
//! A chart records every product before it computes one. Here the coefficients of each length are
//! computed in turn from the earlier ones, so memory is linear in the number of lengths. Without a cycle
//! that writes nothing, each coefficient is a polynomial in those before it, so there is one solution.
//!
//! `series::LazyTerms` does the like in a field. This works in any semiring, and skips the lengths that have no tree.

use super::forest::{Forest, Part, ROOT};
use crate::algebra::graph::{back_edges, post_order};
use crate::budget::Budget;
use crate::count::{Count, Sink};
use crate::diagnostic::Result;
use crate::number::{BigResidues, Exact, Residues, Semiring, pay_for_product, refuse_if_too_large};
use num_bigint::BigUint;

const ABSENT: u32 = u32::MAX;

/// A choice: `copies` times x^`letters`, times the series of its children if it has any.
struct Term {
    copies: BigUint,
    letters: usize,
    children: Option<usize>,
}

enum Equation {
    Sum(Vec<Term>),
    Product(usize, usize),
}

/// An equation for each vertex, then those that multiply the children of a choice two at a time.
pub struct Equations {
    equations: Vec<Equation>,
    /// Those that the root needs, each after the ones whose coefficient of the same length it reads.
    order: Vec<usize>,
    upto: usize,
}

/// The coefficients so far. A length without trees has none, which a residue of 0 would not show.
#[derive(Clone, Default)]
struct Coefficients<Value> {
    terms: Vec<(usize, Value)>,
    /// For each length, its place in `terms`.
    places: Vec<u32>,
}

impl<Value> Coefficients<Value> {
    #[inline]
    fn at(&self, length: usize) -> Option<&Value> {
        self.terms.get(*self.places.get(length)? as usize).map(|(_, value)| value)
    }

    fn push(&mut self, length: usize, value: Value) {
        self.places.resize(length, ABSENT);
        self.places.push(self.terms.len() as u32);
        self.terms.push((length, value));
    }
}

impl Equations {
    /// `None` if a cycle writes no letter: some count may then be infinite.
    pub fn new(forest: &Forest) -> Option<Equations> {
        let vertices = forest.vertices.len();
        let mut has_empty_word: Vec<bool> = forest.vertices.iter().map(|vertex| vertex.least == 0).collect();
        let (mut equations, mut products) = (Vec::new(), Vec::new());
        let mut term = |choice| {
            let parts = forest.parts_of(choice);
            let children = parts.iter().filter_map(|part| match part {
                Part::Vertex(vertex) => Some(*vertex as usize),
                Part::Letter(_) | Part::Label => None,
            });
            let letters = parts.len() - children.clone().count();
            let children = children.reduce(|left, right| {
                has_empty_word.push(has_empty_word[left] && has_empty_word[right]);
                products.push(Equation::Product(left, right));
                vertices + products.len() - 1
            });
            Term { copies: forest.copies(choice).clone(), letters, children }
        };
        for vertex in &forest.vertices {
            equations.push(Equation::Sum(vertex.choices.clone().map(&mut term).collect()));
        }
        equations.append(&mut products);

        let reads = |only_same_length: bool| -> Vec<Vec<usize>> {
            let of_equation = |equation: &Equation| match *equation {
                Equation::Sum(ref terms) => terms
                    .iter()
                    .filter(|term| !only_same_length || term.letters == 0)
                    .filter_map(|term| term.children)
                    .collect(),
                Equation::Product(left, right) => {
                    let sides = [(left, right), (right, left)].into_iter();
                    sides
                        .filter(|(_, other)| !only_same_length || has_empty_word[*other])
                        .map(|(side, _)| side)
                        .collect()
                }
            };
            equations.iter().map(of_equation).collect()
        };
        let same_length = reads(true);
        let order = post_order(&same_length, post_order(&reads(false), [ROOT as usize]));
        let upto = forest.reading.limit() as usize;
        back_edges(&same_length, &order).is_empty().then_some(Equations { equations, order, upto })
    }

    /// Sends the count of each length as soon as it is known.
    pub fn solve(&self, modulus: Option<&BigUint>, budget: &Budget, sink: &mut dyn Sink) -> Result<()> {
        match (modulus, modulus.and_then(Residues::new)) {
            (None, _) => self.solve_in(&Exact, budget, sink),
            (_, Some(ring)) => self.solve_in(&ring, budget, sink),
            (Some(modulus), None) => self.solve_in(&BigResidues(modulus), budget, sink),
        }
    }

    fn solve_in<R: Semiring<Value: Into<BigUint>>>(
        &self,
        ring: &R,
        budget: &Budget,
        sink: &mut dyn Sink,
    ) -> Result<()> {
        let mut series = vec![Coefficients::default(); self.equations.len()];
        for length in 0..=self.upto {
            for &unknown in &self.order {
                let coefficient = match self.equations[unknown] {
                    Equation::Sum(ref terms) => sum(ring, terms, &series, length, budget)?,
                    Equation::Product(left, right) => product(ring, &series[left], &series[right], length, budget)?,
                };
                if let Some(coefficient) = coefficient {
                    series[unknown].push(length, coefficient);
                }
            }
            let count = series[ROOT as usize].at(length).map_or(BigUint::ZERO, |count| count.clone().into());
            sink.value(Count::Finite(count.into()))?;
        }
        Ok(())
    }
}

fn sum<R: Semiring>(
    ring: &R,
    terms: &[Term],
    series: &[Coefficients<R::Value>],
    length: usize,
    budget: &Budget,
) -> Result<Option<R::Value>> {
    let (one, mut sum) = (ring.constant(1), None);
    for term in terms.iter().filter(|term| term.letters <= length) {
        let value = match term.children {
            Some(children) => series[children].at(length - term.letters),
            None => (term.letters == length).then_some(&one),
        };
        if let Some(value) = value {
            ring.add(sum.get_or_insert_with(|| ring.constant(0)), &ring.multiply(value, &ring.natural(&term.copies)));
            budget.spend(ring.bits(value) >> 12)?;
        }
    }
    budget.spend(1 + terms.len() as u64).map(|()| sum)
}

fn product<R: Semiring>(
    ring: &R,
    left: &Coefficients<R::Value>,
    right: &Coefficients<R::Value>,
    length: usize,
    budget: &Budget,
) -> Result<Option<R::Value>> {
    let (sparse, dense) = if left.terms.len() <= right.terms.len() { (left, right) } else { (right, left) };
    // A square has each product twice, but for the middle one.
    let is_square = std::ptr::eq(left, right);
    let (mut sum, mut middle) = (None, None);
    for (part, value) in sparse.terms.iter().take_while(|(part, _)| !is_square || 2 * part <= length) {
        let Some(other) = dense.at(length - part) else { continue };
        if !R::IS_BOUNDED {
            refuse_if_too_large((ring.bits(value) + ring.bits(other)) as f64, "more than", budget)?;
            pay_for_product(ring.bits(value), ring.bits(other), budget)?;
        }
        match (ring.multiply(value, other), &mut sum) {
            (product, _) if is_square && 2 * part == length => middle = Some(product),
            (product, Some(sum)) => ring.add(sum, &product),
            (product, None) => sum = Some(product),
        }
    }
    let doubled = sum.clone().filter(|_| is_square);
    for addend in doubled.iter().chain(&middle) {
        ring.add(sum.get_or_insert_with(|| ring.constant(0)), addend);
    }
    budget.spend(1 + sparse.terms.len() as u64).map(|()| sum)
}
