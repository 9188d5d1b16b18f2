//! Unknown series, each with an equation that is being rewritten.

use crate::algebra::expression::{Expression, Function};
use crate::algebra::graph::post_order;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::formula::value::{Value, of_rows};
use crate::series::rows::Row;
use crate::symbolic::{SymbolicSystem, renumbered, substituted, unknowns};

pub enum Definition {
    Plain(Value),
    /// From 0 to x.
    Integral(Value),
    /// Σ B(xᵏ) / k or its alternating sum, as the logarithm of this collection.
    Logarithm(Expression),
    /// With its derivative, where that helps to integrate others.
    Formula(Expression, Option<Value>),
}

pub struct Unknown {
    pub name: Option<String>,
    pub definition: Definition,
    /// Its first terms. One that only names a part of a right side has none, and no constant term.
    pub terms: Vec<Row>,
}

#[derive(Default)]
pub struct Unknowns(pub Vec<Unknown>);

impl Unknown {
    pub fn is_part(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn start(&self) -> Value {
        of_rows(&self.terms[..self.terms.len().min(1)])
    }

    fn right_side(&self) -> Expression {
        match &self.definition {
            Definition::Plain(value) => value.expression(),
            Definition::Integral(value) => Function::Integral.of(value.expression()),
            Definition::Logarithm(collection) => Function::Log.of(collection.clone()),
            Definition::Formula(formula, _) => formula.clone(),
        }
    }
}

impl Unknowns {
    pub fn add(&mut self, name: Option<String>, terms: Vec<Row>) -> usize {
        self.0.push(Unknown { name, definition: Definition::Plain(Value::zero()), terms });
        self.0.len() - 1
    }

    /// A symbol for a series without a constant term.
    pub fn part(&mut self, definition: Definition) -> Value {
        self.0.push(Unknown { name: None, definition, terms: Vec::new() });
        Value::unknown(self.0.len() - 1)
    }

    pub fn plain(&self, nth: usize) -> Option<&Value> {
        if let Definition::Plain(value) = &self.0[nth].definition { Some(value) } else { None }
    }

    pub fn integrand(&self, nth: usize) -> Option<&Value> {
        if let Definition::Integral(value) = &self.0[nth].definition { Some(value) } else { None }
    }

    pub fn derivative(&self, value: &Value, budget: &Budget) -> Result<Value> {
        value.derivative(&|nth| self.integrand(nth), budget)
    }

    /// Puts an expression in place of an unknown, wherever that is in a formula.
    pub fn write_in_formulas(&mut self, nth: usize, image: &Expression) {
        for unknown in &mut self.0 {
            if let Definition::Formula(formula, _) = &mut unknown.definition {
                *formula = substituted(formula, &|other| (other == nth).then_some(image));
            }
        }
    }

    /// Those that these lead to, in post-order.
    pub fn reached(&self, from: impl IntoIterator<Item = usize>) -> Vec<usize> {
        post_order(&Vec::from_iter(self.0.iter().map(|unknown| unknowns(&unknown.right_side()))), from)
    }

    /// The equations that an unknown leads to, with each part written in its place. If the unknown is just another one,
    /// that comes first.
    pub fn system(&self, root: usize) -> SymbolicSystem {
        let has_integral = (0..self.0.len()).any(|nth| self.integrand(nth).is_some());
        let is_marked = |nth: usize| has_integral && self.0[nth].start().as_number().is_none();
        let is_root =
            |&nth: &usize| !self.0[nth].is_part() && !is_marked(nth) && self.plain(root) == Some(&Value::unknown(nth));
        let mut order = self.reached([(0..self.0.len()).find(is_root).unwrap_or(root)]);
        order.reverse();
        order.retain(|&nth| !self.0[nth].is_part());
        let number = |nth: usize| order.iter().position(|&other| other == nth).expect("it is reached");
        let mut names = Vec::from_iter(order.iter().map(|&nth| self.0[nth].name.clone()));
        let mut sides = Vec::from_iter(order.iter().map(|&nth| self.written(nth)));
        // Iteration starts from 0, where exp(S − 1) has no rational terms. So S − 1 becomes the unknown.
        // The same is done where a constant of integration would have the mark.
        let is_offset = |&&nth: &&usize| nth != order[0] && (is_marked(nth) || self.is_offset_in_own_parts(nth));
        for &nth in order.iter().filter(is_offset) {
            let start = self.0[nth].start().expression();
            let whole = Expression::sum([start.clone(), Expression::unknown(nth)]);
            sides.iter_mut().for_each(|side| *side = substituted(side, &|other| (other == nth).then_some(&whole)));
            sides[number(nth)] = sides[number(nth)].clone().minus(start);
            names[number(nth)] = None;
        }
        SymbolicSystem { names, right_sides: sides.iter().map(|side| renumbered(side, &number)).collect() }
    }

    /// Whether an unknown has a constant term, and leads to a collection whose parts have it and subtract a constant.
    fn is_offset_in_own_parts(&self, nth: usize) -> bool {
        let has_offset = |part: &Expression| match part {
            Expression::Collection(_, parts) if let Expression::Sum(terms) = &**parts => {
                terms.iter().any(|term| term.as_number().is_some()) && unknowns(parts).contains(&nth)
            }
            _ => false,
        };
        !self.0[nth].start().numerator.is_zero()
            && self.reached([nth]).iter().any(|&other| self.0[other].right_side().has(&has_offset))
    }

    fn written(&self, nth: usize) -> Expression {
        let side = self.0[nth].right_side();
        let parts = unknowns(&side).into_iter().filter(|&part| self.0[part].is_part());
        let parts = Vec::from_iter(parts.map(|part| (part, self.written(part))));
        substituted(&side, &|nth| parts.iter().find(|(part, _)| *part == nth).map(|(_, value)| value))
    }
}
