//! What the construction chose for one transducer, as far as that decides the order of its trees.
//!
//! Both forms cut a run at the same places. They differ in which entries have an answer, and in the order of the
//! alternatives. `simplify` keeps the order of trees, so a rank found from a blueprint is the rank in `grammar(A)`.

pub use super::cases::{Case, Next};
pub use super::claims::{Goal, NO_ANSWERS};
pub use super::memory::{Memory, Piece, Shape};
pub use super::returns::Returns;

use super::cases::cases;
use super::claims::{Answers, Claim, Claims, Derivation, Fact, answer, with_answer};
use super::fields::Fields;
use super::memory::Numbered;
use super::purpose::Purpose;
use super::returns;
use crate::budget::Budget;
use crate::convert::steps::{Control, State, Steps};
use crate::diagnostic::Result;
use crate::ir::{Grammar, Symbol, Transducer};
use rustc_hash::FxHashMap;

/// Where a grammar keeps its tables of answers: in the names of non-terminals, or in fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    WrittenOut,
    Compact,
}

impl Form {
    /// That of `grammar(A)`. Only the compact form adds fields that have a meaning. Each of its letters comes from a
    /// rule that reads two of them, so `simplify` keeps those unless there is no tree.
    pub fn of(grammar: &Grammar, source: &Transducer) -> Form {
        let mut added = grammar.structure.fields.iter().skip(source.system.structure.fields.len());
        if added.any(|field| field.meaning.is_some()) { Form::Compact } else { Form::WrittenOut }
    }
}

/// What the trees of a non-terminal stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Event {
    Letter,
    Entry(Control),
}

/// The part of a run in which an alternative finds its events.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Branch {
    /// The first move, the first cell or the top atom.
    First,
    /// What follows the first move or the first cell, from this state on.
    Then(State),
    /// The lower atoms, entered in this control.
    Lower(Control),
}

enum Order {
    /// No grammar is meant.
    Any,
    WrittenOut(Numbered<Goal>, FxHashMap<Claim, Vec<Derivation>>),
    Compact(Fields),
}

pub struct Blueprint<'a> {
    pub steps: &'a Steps<'a>,
    pub memory: Memory,
    answers: Numbered<Answers>,
    known_returns: Vec<Returns>,
    order: Order,
}

impl<'a> Blueprint<'a> {
    /// Without a form, it only cuts the run.
    pub fn new(steps: &'a Steps<'a>, form: Option<Form>, budget: &Budget) -> Result<Blueprint<'a>> {
        let (known_returns, order) = match form {
            Some(Form::WrittenOut) => {
                let Claims { memory, answers, known_returns, goals, derivations, .. } =
                    Claims::find(steps, Purpose::Counting, budget)?;
                let order = Order::WrittenOut(goals, derivations);
                return Ok(Blueprint { steps, memory, answers, known_returns, order });
            }
            Some(Form::Compact) => (Vec::new(), Order::Compact(Fields::new(steps, &mut steps.inner.clone()))),
            None => (returns::of_each_state(steps, budget)?, Order::Any),
        };
        let answers = Numbered::from_iter([Answers::new()]);
        Ok(Blueprint { steps, memory: Memory::new(steps), answers, known_returns, order })
    }

    pub fn cases(&mut self, control: Control, atom: Option<Symbol>) -> Vec<Case> {
        cases(self.steps, &mut self.memory, Purpose::Counting, control, atom)
    }

    pub fn answer(&self, entry: Control, given: usize) -> Returns {
        answer(entry, &self.answers[given], &self.known_returns)
    }

    /// The number of a table with one more answer.
    pub fn learn(&mut self, table: usize, entry: Control, state: State) -> usize {
        self.answers.insert_full(with_answer(&self.answers[table], entry, state)).0
    }

    /// Whether even the cell itself needs an answer before it goes on into the rest.
    pub fn learns_every_entry(&self) -> bool {
        matches!(self.order, Order::Compact(_))
    }

    /// Sorts the alternatives of a goal on several cells or atoms. `None` if the grammar has no such alternative.
    pub fn place(&self, goal: Goal, event: Event, branch: Branch) -> Option<usize> {
        match (&self.order, branch) {
            (Order::WrittenOut(goals, derivations), _) => {
                let fact = match event {
                    Event::Letter => Fact::Writes,
                    Event::Entry(entry) => Fact::Enters(entry),
                };
                let derivations = derivations.get(&(goals.get_index_of(&goal)?, fact))?;
                derivations.iter().position(|derivation| branch_of(derivation) == Some(branch))
            }
            (Order::Any, _) | (_, Branch::First) => Some(0),
            (Order::Compact(_), Branch::Then(_)) => Some(1),
            (Order::Compact(fields), Branch::Lower(entry)) => Some(1 + fields.ordinal(entry) as usize),
        }
    }
}

/// The grammar before `simplify`, whose nodes are the passages of the run.
#[cfg(test)]
pub fn unsimplified(steps: &Steps, form: Form, budget: &Budget) -> Result<Grammar> {
    match form {
        Form::WrittenOut => Ok(super::assemble::grammar(&Claims::find(steps, Purpose::Counting, budget)?, budget)?.0),
        Form::Compact => super::compact::grammar(steps, Purpose::Counting, budget),
    }
}

/// Reads the premises as `Claims::tell` puts them together. One that learns an answer is no branch.
fn branch_of(derivation: &Derivation) -> Option<Branch> {
    let (_, leading) = derivation.premises.split_last()?;
    match leading.last().map(|premise| (leading.len(), premise.claim.1)) {
        None | Some((1, Fact::Ends)) => Some(Branch::First),
        Some((1, Fact::Returns(state))) => Some(Branch::Then(state)),
        Some((1, Fact::Leaves(entry)) | (2, Fact::Enters(entry))) => Some(Branch::Lower(entry)),
        _ => None,
    }
}
