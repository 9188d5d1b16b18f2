//! A transducer while it is being normalised.

use crate::convert::paper::allowance::Allowance;
use crate::diagnostic::Result;
use crate::ir::Names;
use crate::ir::solver::Solver;
use crate::ir::{
    Accept, Child, Guard, Head, HeadId, Item, Level, Operation, Rule, Start, Step, Structure, Symbol, System,
    Transducer,
};
use crate::source::Span;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A rule that does at most one step.
#[derive(Clone)]
pub struct Transition {
    pub state: HeadId,
    pub guard: Guard,
    pub letters: Vec<Arc<str>>,
    pub step: Option<Step>,
    pub target: HeadId,
    pub span: Span,
}

impl Transition {
    /// One that always applies and writes nothing.
    pub fn silent(state: HeadId, step: Option<Step>, target: HeadId, span: Span) -> Transition {
        Transition { state, guard: Guard::TRUE, letters: Vec::new(), step, target, span }
    }
}

/// A deterministic transducer over at least two stacks, on its way to the normal form.
pub struct Normalizer<'a> {
    pub allowance: &'a Allowance<'a>,
    pub structure: Structure,
    /// The level of the order-2 stacks. That of the order-1 stack is the next.
    pub level: Level,
    pub states: Vec<Head>,
    pub names: Names,
    pub transitions: Vec<Transition>,
    pub states_before: FxHashMap<(Step, Vec<Arc<str>>, HeadId), HeadId>,
    pub start: Start,
    /// The states that accept, which they do on an empty memory alone.
    pub finals: Vec<HeadId>,
}

impl Normalizer<'_> {
    pub fn name(&self, state: HeadId) -> &str {
        &self.states[state.index()].name
    }

    pub fn add_state(&mut self, wish: &str, meaning: String, span: Span) -> HeadId {
        self.states.push(Head { name: self.names.fresh(wish), meaning: Some(meaning), stand_in: None, span });
        HeadId(self.states.len() as u32 - 1)
    }

    pub fn add(&mut self, transition: Transition) -> Result<()> {
        self.transitions.push(transition);
        self.allowance.keep_rule()
    }

    /// Adds transitions that do `steps` in turn in place of the one step of `whole` (T_bin).
    /// Rules that end alike share their last states: each entry state multiplies T3's memories.
    pub fn add_steps(&mut self, mut whole: Transition, steps: &[Step]) -> Result<()> {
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
    pub fn state_before(&mut self, step: Step, letters: Vec<Arc<str>>, target: HeadId, span: Span) -> Result<HeadId> {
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
    pub fn add_drain(&mut self, state: HeadId, letter: Option<Arc<str>>, target: HeadId, span: Span) -> Result<()> {
        let empty = Guard::Empty(self.level);
        let pop2 = Transition::silent(state, Some(Step::Pop(self.level)), state, span);
        let pop1 = Transition::silent(state, Some(self.pop1()), target, span);
        self.add(Transition { guard: empty.clone().negated(), ..pop2 })?;
        self.add(Transition { guard: empty, letters: letter.into_iter().collect(), ..pop1 })
    }

    pub fn pop1(&self) -> Step {
        Step::Pop(self.level + 1)
    }

    pub fn push1(&self) -> Step {
        Step::Push(self.level + 1, vec![Some(0); 2])
    }

    pub fn may_hold(&self, conjuncts: impl IntoIterator<Item = Guard>) -> bool {
        Solver::new(&self.structure).may_hold(&Guard::all(conjuncts), self.structure.height())
    }

    /// Takes the transitions out, for a pass that puts others in their place.
    pub fn take_transitions(&mut self) -> Vec<Transition> {
        self.states_before.clear();
        std::mem::take(&mut self.transitions)
    }

    /// The structures from this level outward are no longer those that the user named.
    pub fn set_alphabet(&mut self, level: Level, alphabet: Vec<String>) {
        let mut stacks = std::mem::take(&mut self.structure.stacks);
        stacks[level] = alphabet;
        self.structure = Structure { stacks, ..self.structure.inner(level) };
    }

    pub fn finish(mut self, source: &System) -> Transducer {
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
            Rule::new(state, guard, items, Vec::new(), span)
        };
        let rules = self.transitions.into_iter().map(rule).collect();
        let system = source.derived(Arc::new(self.structure), self.states, rules, self.start);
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
