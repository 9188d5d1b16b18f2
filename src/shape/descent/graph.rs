//! The places and the edges that stand for a grammar's derivations. [`flow`](super::flow) finds them.

use super::invariants::Clause;
use crate::ir::{Expr, Guard, HeadId};
use crate::source::Span;

pub struct Transition {
    /// `None` at the start, where the variables are the parameters.
    pub from: Option<usize>,
    pub to: usize,
    pub guard: Guard,
    /// The fields of `to`, in terms of those of `from` and the rule's variables.
    pub values: Vec<Expr>,
    /// The place of the pop that uncovers `from`, if that is buried.
    pub pop: Option<usize>,
    /// Its rule is one child and nothing else, and changes no stack.
    pub is_silent: bool,
    pub rule: Span,
}

impl Transition {
    pub fn clause(&self) -> Clause {
        let own = self.from.map(|from| (from, Some((0..self.values.len()).map(Expr::Field).collect())));
        let premises = own.into_iter().chain(self.pop.map(|pop| (pop, None))).collect();
        Clause { premises, guard: self.guard.clone(), place: self.to, values: self.values.clone() }
    }
}

/// The rules that may apply at a place, with what is left of their guards.
pub struct Choice {
    pub place: usize,
    pub head: HeadId,
    pub rules: Vec<(usize, Guard)>,
}

/// What must hold at a place for a step to be defined.
pub struct Duty {
    pub place: usize,
    pub given: Guard,
    pub claim: Guard,
    pub rule: Span,
}

#[derive(Default)]
pub struct Flow {
    pub places: usize,
    pub transitions: Vec<Transition>,
    pub choices: Vec<Choice>,
    pub duties: Vec<Duty>,
}
