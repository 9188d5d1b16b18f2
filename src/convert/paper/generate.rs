//! Writes a stage out as a system, from its start down, so that it has only the heads that it can reach.

use super::allowance::Allowance;
use super::fixpoint::Fact;
use super::machine::Machine;
use super::moves::Move;
use crate::diagnostic::Result;
use crate::ir::Names;
use crate::ir::{Child, Expr, Grammar, Guard, Head, HeadId, Index, Item, Operation, Rule, Start, Structure, System};
use crate::source::Span;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use std::hash::Hash;
use std::sync::Arc;

/// A rule in the paper's form: one operation serves all the children.
#[derive(Clone, Debug)]
pub struct Production<Key> {
    pub guard: Guard,
    pub children: Vec<Key>,
    pub operation: Operation,
    pub span: Span,
}

impl<Key> Production<Key> {
    /// One that always applies and keeps the index.
    pub fn plain(children: Vec<Key>, span: Span) -> Production<Key> {
        Production { guard: Guard::TRUE, children, operation: Operation::ID, span }
    }

    /// One with the guard of a move, and its operation on the index.
    pub fn following(step: &Move, children: Vec<Key>) -> Production<Key> {
        Production { guard: step.guard.clone(), children, operation: step.operation.clone(), span: step.span }
    }

    pub fn map<New>(self, rename: impl FnMut(Key) -> New) -> Production<New> {
        let Production { guard, children, operation, span } = self;
        Production { guard, children: children.into_iter().map(rename).collect(), operation, span }
    }
}

/// A non-terminal of T3 or of T5.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NonTerminal {
    Axiom,
    Tuple(Fact),
}

/// What a head would like to be called, and the paper's name for it.
pub struct Title {
    pub wish: String,
    pub meaning: String,
}

/// One of the paper's transformations, asked for one head at a time.
pub trait Stage {
    type Key: Clone + Eq + Hash;

    fn title(&self, key: &Self::Key) -> Title;

    fn productions(&mut self, key: &Self::Key) -> Result<Vec<Production<Self::Key>>>;
}

/// The key of each head, by its position.
pub type Keys<Key> = IndexSet<Key, FxBuildHasher>;

/// The system of all that `roots` lead to. It starts at the first of them.
pub fn system<S: Stage>(
    stage: &mut S,
    roots: impl IntoIterator<Item = S::Key>,
    (structure, index): (Structure, Index<Expr>),
    machine: &Machine,
    allowance: &Allowance,
) -> Result<(System, Keys<S::Key>)> {
    let source = machine.system();
    let mut keys: Keys<S::Key> = roots.into_iter().collect();
    let (mut heads, mut rules, mut names) = (Vec::new(), Vec::new(), Names::default());
    while let Some(key) = keys.get_index(heads.len()).cloned() {
        let head = HeadId(heads.len() as u32);
        let productions = stage.productions(&key)?;
        let Title { wish, meaning } = stage.title(&key);
        let span = productions.first().map_or(source.span, |production| production.span);
        heads.push(Head { name: names.fresh(&wish), meaning: Some(meaning), stand_in: None, span });
        for Production { guard, children, operation, span } in productions {
            allowance.keep_rule().map_err(|error| error.note(format!("it had written {} rules", rules.len())))?;
            let item =
                |key| Item::Child(Child { head: HeadId(keys.insert_full(key).0 as u32), operation: operation.clone() });
            rules.push(Rule::new(head, guard, children.into_iter().map(item).collect(), Vec::new(), span));
        }
    }
    let start = Start { head: HeadId(0), index, span: source.start.span };
    Ok((source.derived(Arc::new(structure), heads, rules, start), keys))
}

/// The grammar, over the structure of an atom's index, of all that `axiom` leads to.
pub fn grammar<S: Stage>(mut stage: S, axiom: S::Key, machine: &Machine, allowance: &Allowance) -> Result<Grammar> {
    let start = (machine.index_structure(), machine.start_atom().1.clone());
    Ok(system(&mut stage, [axiom], start, machine, allowance)?.0)
}
