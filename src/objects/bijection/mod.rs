//! The theorems' bijections between the letters that a transducer writes and the trees of a grammar.
//!
//! For `grammar(A)`, a letter's tree is the derivation that says how the run gets to it. Trees are not in the order
//! of their letters: `passages` cuts the run as the grammar does, and `walk` goes down to a letter or a tree.
//!
//! For `transducer(G)`, a letter's tree is the derivation that the search has just completed. The search expands the
//! leftmost non-terminal and tries its alternatives in turn, which is the order of ranks. So letter k has tree k,
//! and the walk only has to find its step.

mod memory;
mod passage;
mod passages;
#[cfg(test)]
mod tests;
mod walk;

use super::Subject;
use super::found::FoundTree;
use super::ranking::Ranking;
use crate::answer::tree::Tree;
use crate::convert::blueprint::{Blueprint, Event, Form};
use crate::convert::steps::Steps;
use crate::diagnostic::Result;
use crate::engine::machine::{Machine, Node, Repeats};
use crate::ir::{HeadId, Index, Item, Rule};
use num_bigint::BigUint;
use passage::Course;
use passages::Passages;
use rustc_hash::FxHashSet;
use walk::{Aim, Stop, walk};

/// A tree with more nodes shows each of its subtrees only once.
pub const MOST_NODES: usize = 10_000;

/// Enough atoms to reach the top tuple through any number of stacks.
const ATOMS_TO_TOP: usize = 100;

/// Which side was made from the other.
#[derive(Clone, Copy)]
pub enum Theorem {
    GrammarOf(Form),
    TransducerOf,
}

pub struct Bijection<'a> {
    theorem: Theorem,
    passages: Passages<'a>,
    machine: Machine<'a>,
    ranking: Ranking<'a>,
    /// The number of letters, and of trees.
    pub size: BigUint,
}

/// One step of the run.
pub struct Step<'a> {
    /// The number of steps before it.
    pub number: BigUint,
    pub state: HeadId,
    pub memory: Index,
    /// `None` where the run accepts.
    pub rule: Option<&'a Rule>,
}

/// A letter, with the rank of its tree.
pub struct Letter<'a> {
    /// The number of letters before it.
    pub position: BigUint,
    pub text: String,
    pub step: Step<'a>,
    pub rank: BigUint,
}

impl<'a> Bijection<'a> {
    /// The run must be known to accept.
    pub fn new(theorem: Theorem, steps: &'a Steps<'a>, trees: &Subject<'a>) -> Result<Bijection<'a>> {
        let form = if let Theorem::GrammarOf(form) = theorem { Some(form) } else { None };
        let passages = Passages::find(Blueprint::new(steps, form, trees.budget)?, trees.arguments, trees.budget)?;
        let size = passages.root.map_or(BigUint::ZERO, |root| passages[root].tally.letters.clone());
        let ranking = Ranking::new(trees)?;
        if *ranking.total()? != size {
            return Err(passages.lost());
        }
        let machine = Machine::new(&steps.transducer.system, Repeats::Listed, trees.budget);
        Ok(Bijection { theorem, passages, machine, ranking, size })
    }

    /// The letter at a position below the size. Its memory shows at most so many atoms.
    pub fn letter_at(&mut self, position: BigUint, atoms: usize) -> Result<Letter<'a>> {
        self.letter(Aim::Letter(position), atoms)
    }

    /// The letter of the tree with a rank below the size.
    pub fn letter_of(&mut self, rank: BigUint, atoms: usize) -> Result<Letter<'a>> {
        match self.theorem {
            Theorem::GrammarOf(_) => self.letter(Aim::Rank(Event::Letter, rank), atoms),
            Theorem::TransducerOf => self.letter_at(rank, atoms),
        }
    }

    /// A step up to the last, which accepts.
    pub fn step(&mut self, number: BigUint, atoms: usize) -> Result<Step<'a>> {
        let root = &self.passages[self.passages.root.ok_or_else(|| self.passages.lost())?];
        // A run that pops its last cell accepts after its last passage.
        if let Some(state) = root.returns.filter(|_| number == root.tally.steps) {
            return Ok(Step { number, state: HeadId(state), memory: Index::Stack(Vec::new()), rule: None });
        }
        let stop = walk(&self.passages, Aim::Step(number))?;
        self.step_at(&stop, atoms)
    }

    /// The tree of a rank, with its word. Past [`MOST_NODES`] it is abridged, and has no word.
    pub fn tree(&self, rank: &BigUint) -> Result<(Tree, Option<String>)> {
        let mut nodes = 0;
        let whole = self.ranking.tree_without(rank.clone(), &mut |_, _| {
            nodes += 1;
            nodes > MOST_NODES
        })?;
        if nodes <= MOST_NODES {
            return Ok((whole.drawing()?, Some(whole.spelling()?)));
        }
        let (mut shown, mut is_abridged) = (FxHashSet::default(), false);
        let tree = self.ranking.tree_without(rank.clone(), &mut |node, rank| {
            let is_repeated = !shown.insert((node, rank.clone()));
            is_abridged |= is_repeated;
            is_repeated
        })?;
        Ok((tree.drawing()?, if is_abridged { None } else { Some(tree.spelling()?) }))
    }

    fn letter(&mut self, aim: Aim, atoms: usize) -> Result<Letter<'a>> {
        let stop = walk(&self.passages, aim)?;
        let Step { state, memory, rule, .. } = self.step_at(&stop, ATOMS_TO_TOP)?;
        let rule = rule.ok_or_else(|| self.passages.lost())?;
        let text = match rule.items.iter().filter(|item| item.letter().is_some()).nth(stop.nth) {
            Some(Item::Template(template)) => {
                let mut store = self.machine.store();
                let node = Node { head: state, index: store.intern(&memory) };
                self.machine.spell(&store, node, rule, template, &[])?
            }
            item => item.and_then(Item::letter).ok_or_else(|| self.passages.lost())?.to_string(),
        };
        let (position, step) = (&stop.before.letters + stop.nth, self.step_at(&stop, atoms)?);
        let rank = if let Theorem::GrammarOf(_) = self.theorem { stop.rank } else { position.clone() };
        Ok(Letter { position, text, step, rank })
    }

    fn step_at(&mut self, stop: &Stop, atoms: usize) -> Result<Step<'a>> {
        let top = stop.cells.last().map(|&(id, _)| &self.passages[id]).ok_or_else(|| self.passages.lost())?;
        let Course::Move { rule, .. } = top.course else { return Err(self.passages.lost()) };
        let (state, system) = (HeadId(top.goal.control.state), self.machine.system);
        let memory = memory::memory(&mut self.passages, stop, atoms)?;
        Ok(Step { number: stop.before.steps.clone(), state, memory, rule: rule.map(|rule| &system.rules[rule]) })
    }
}
