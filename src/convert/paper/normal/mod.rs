//! The paper's normal form of a transducer.
//!
//! It has one order-1 symbol and starts on one atom. Each rule is an operation, a renaming, a push2 of
//! two symbols, a pop2, a push1 of two symbols, or a pop1 on an empty cell; only the last kind writes.
//! Exactly one rule applies in every configuration, and its operation is defined there.

mod completion;
mod frame;
mod one_symbol;
mod output;
mod start;

use super::allowance::Allowance;
use super::guards::with_bottom;
use crate::convert::{derived, names::Names};
use crate::diagnostic::Result;
use crate::ir::solver::Solver;
use crate::ir::{
    Accept, Child, Guard, Head, HeadId, Item, Level, Operation, Rule, Start, Step, Structure, Symbol, System,
    Transducer,
};
use crate::source::Span;
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub fn normalize(source: &Transducer, allowance: &Allowance) -> Result<Transducer> {
    let mut draft = frame::over_two_stacks(source, allowance)?;
    start::mark_empty_stacks(&mut draft);
    one_symbol::apply(&mut draft)?;
    start::from_one_atom(&mut draft)?;
    output::only_on_pop1(&mut draft)?;
    completion::add_sink(&mut draft)?;
    Ok(draft.finish(&source.system))
}

/// A rule that does at most one step.
#[derive(Clone)]
struct Transition {
    state: HeadId,
    guard: Guard,
    letters: Vec<Arc<str>>,
    step: Option<Step>,
    target: HeadId,
    span: Span,
}

impl Transition {
    /// One that always applies and writes nothing.
    fn silent(state: HeadId, step: Option<Step>, target: HeadId, span: Span) -> Transition {
        Transition { state, guard: Guard::TRUE, letters: Vec::new(), step, target, span }
    }
}

/// A deterministic transducer over at least two stacks, on its way to the normal form.
struct Draft<'a> {
    allowance: &'a Allowance<'a>,
    structure: Structure,
    /// The level of the order-2 stacks. That of the order-1 stack is the next.
    level: Level,
    states: Vec<Head>,
    names: Names,
    transitions: Vec<Transition>,
    states_before: FxHashMap<(Step, Vec<Arc<str>>, HeadId), HeadId>,
    start: Start,
    /// The states that accept, which they do on an empty memory alone.
    finals: Vec<HeadId>,
}

impl Draft<'_> {
    fn name(&self, state: HeadId) -> &str {
        &self.states[state.index()].name
    }

    fn add_state(&mut self, wish: &str, meaning: String, span: Span) -> HeadId {
        self.states.push(Head { name: self.names.fresh(wish), meaning: Some(meaning), span });
        HeadId(self.states.len() as u32 - 1)
    }

    fn add(&mut self, transition: Transition) -> Result<()> {
        self.transitions.push(transition);
        self.allowance.keep_rule()
    }

    /// Adds transitions that do `steps` in turn in place of the one step of `whole` (T_bin).
    /// Rules that end alike share their last states: each entry state multiplies T3's memories.
    fn add_steps(&mut self, mut whole: Transition, steps: &[Step]) -> Result<()> {
        let mut steps = steps.iter().flat_map(binary_pushes);
        whole.step = steps.next();
        for step in steps.rev() {
            // A pop1 can write at no cost. Otherwise the letters come first, to leave more to share.
            let letters = if step == self.pop1() { std::mem::take(&mut whole.letters) } else { Vec::new() };
            whole.target = self.state_before(step, letters, whole.target, whole.span)?;
        }
        self.add(whole)
    }

    /// The state that does one step and goes to `target`.
    fn state_before(&mut self, step: Step, letters: Vec<Arc<str>>, target: HeadId, span: Span) -> Result<HeadId> {
        let key = (step, letters, target);
        if let Some(&state) = self.states_before.get(&key) {
            return Ok(state);
        }
        let state = self.add_state("step", format!("does one step, then goes to {}", self.name(target)), span);
        self.states_before.insert(key.clone(), state);
        self.add(Transition { letters: key.1, ..Transition::silent(state, Some(key.0), target, span) })?;
        Ok(state)
    }

    /// Gives `state` the rules that empty the top cell and pop it.
    fn add_drain(&mut self, state: HeadId, letter: Option<Arc<str>>, target: HeadId, span: Span) -> Result<()> {
        let empty = Guard::Empty(self.level);
        let pop2 = Transition::silent(state, Some(Step::Pop(self.level)), state, span);
        let pop1 = Transition::silent(state, Some(self.pop1()), target, span);
        self.add(Transition { guard: empty.clone().negated(), ..pop2 })?;
        self.add(Transition { guard: empty, letters: letter.into_iter().collect(), ..pop1 })
    }

    fn pop1(&self) -> Step {
        Step::Pop(self.level + 1)
    }

    fn push1(&self) -> Step {
        Step::Push(self.level + 1, vec![Some(0); 2])
    }

    fn may_hold(&self, conjuncts: impl IntoIterator<Item = Guard>) -> bool {
        Solver::new(&self.structure).may_hold(&Guard::all(conjuncts), self.structure.height())
    }

    /// Takes the transitions out, for a pass that puts others in their place.
    fn take_transitions(&mut self) -> Vec<Transition> {
        self.states_before.clear();
        std::mem::take(&mut self.transitions)
    }

    /// The structures from this level outward are no longer those that the user named.
    fn set_alphabet(&mut self, level: Level, alphabet: Vec<String>) {
        let mut stacks = std::mem::take(&mut self.structure.stacks);
        stacks[level] = alphabet;
        self.structure = Structure { stacks, ..self.structure.inner(level) };
    }

    /// Puts a marker atom at the bottom of each stack of `level`, and has the rules read it as empty.
    fn mark_bottom(&mut self, level: Level) {
        let (alphabet, bottom) = with_bottom_symbol(&self.structure.stacks[level]);
        self.set_alphabet(level, alphabet);
        self.states_before.clear();
        for Transition { guard, step, .. } in &mut self.transitions {
            let needs_atom = step.as_ref().is_some_and(|step| step.level().is_none_or(|at| at <= level));
            if needs_atom && guard.where_empty(level) != Guard::FALSE {
                *guard = Guard::all([guard.clone(), Guard::Empty(level).negated()]);
            }
            *guard = with_bottom(guard, level, bottom);
        }
        start::add_markers(self, level, bottom);
    }

    fn finish(mut self, source: &System) -> Transducer {
        let mut is_return = vec![false; self.states.len()];
        for transition in self.transitions.iter().filter(|transition| transition.step == Some(self.pop1())) {
            is_return[transition.target.index()] = true;
        }
        let accept = |state, guard| Accept { state, guard, span: source.span };
        let finals = self.finals.iter().filter(|state| is_return[state.index()]);
        let mut accepts: Vec<Accept> = finals.map(|&state| accept(state, Guard::Empty(self.level + 1))).collect();
        if accepts.is_empty() {
            // With no `accept` at all, every state would accept.
            accepts.push(accept(self.start.head, Guard::FALSE));
        }
        self.transitions.sort_by_key(|transition| transition.state);
        let rule = |Transition { state, guard, letters, step, target, span }| {
            let child = Child { head: target, operation: Operation { steps: step.into_iter().collect() } };
            let items = letters.into_iter().map(Item::Letter).chain([Item::Child(child)]).collect();
            Rule { head: state, guard, items, loops: Vec::new(), span }
        };
        let rules = self.transitions.into_iter().map(rule).collect();
        let system = derived(source, Arc::new(self.structure), self.states, rules, self.start);
        Transducer { system, accepts }
    }
}

/// The alphabet with one more symbol, which stands for the paper's #; and that symbol.
pub fn with_bottom_symbol(alphabet: &[String]) -> (Vec<String>, Symbol) {
    let bottom = Names::avoiding(alphabet).fresh("Bottom");
    (alphabet.iter().cloned().chain([bottom]).collect(), alphabet.len() as Symbol)
}

/// A long push as pushes of two symbols, the lowest first.
fn binary_pushes(step: &Step) -> Vec<Step> {
    match step {
        Step::Push(level, word) if word.len() > 2 => {
            // While a `_` is still to come, the replaced symbol has to stay on top.
            let first_blank = word.iter().position(Option::is_none).unwrap_or(word.len());
            let upper = |at: usize| if first_blank < at { None } else { word[at] };
            (1..word.len()).rev().map(|at| Step::Push(*level, vec![upper(at - 1), word[at]])).collect()
        }
        _ => vec![step.clone()],
    }
}
