//! The extra predicates of T2 and T3. They ask the transducer in which state it pops a cell.
//!
//! Running it could take factorial time, so what happens above an atom is worked out once. A run sees the
//! stack below only through the states in which its entries return, and those are looked up as it needs them.
//!
//! This is memoised recursion and no fixed point: a question has one answer, and a cycle is an error. Unlike
//! the summaries that count a run, it starts from any configuration and outlives the command.

use super::machine::Machine;
use super::moves::{Move, MoveKind, Top};
use super::pairs::{Pair, Pairs};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{ArithmeticFault, Guard, HeadId, Index, Oracle, OracleTest, Symbol};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The answers outlive the command that asked for them, so past this number they are forgotten.
const MOST_REMEMBERED: usize = 1 << 20;

const STEPS_PER_QUESTION: u64 = 100;

/// The predicate P(M′, M, Y).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Claim {
    /// M′. It is never empty.
    pub above: Pairs,
    /// M.
    pub below: Pairs,
    pub symbol: Symbol,
}

/// Positions in [`Summaries::indices`] and [`Summaries::stacks`]. `None` is the empty stack.
type IndexId = usize;
type StackId = Option<usize>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Question {
    /// What becomes of the run from an atom, if the stack below returns as `known` says?
    Atom {
        state: HeadId,
        top: Top,
        index: IndexId,
        known: Pairs,
    },
    Stack {
        state: HeadId,
        stack: StackId,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Answer {
    Returns(HeadId),
    /// The first entry whose return state is not known.
    Needs(HeadId),
}

enum Setback {
    AskFirst(Question),
    Failed(Diagnostic),
}

impl From<Diagnostic> for Setback {
    fn from(error: Diagnostic) -> Setback {
        Setback::Failed(error)
    }
}

type Attempt = std::result::Result<Answer, Setback>;

#[derive(Debug)]
pub struct Summaries {
    machine: Arc<Machine>,
    indices: IndexSet<Index, FxBuildHasher>,
    stacks: IndexSet<(Symbol, IndexId, StackId), FxBuildHasher>,
    /// `None` while the question is open.
    answers: FxHashMap<Question, Option<Answer>>,
}

impl Summaries {
    pub fn new(machine: Arc<Machine>) -> Summaries {
        Summaries { machine, indices: IndexSet::default(), stacks: IndexSet::default(), answers: FxHashMap::default() }
    }

    /// Whether the cell with these atoms is popped in the second state if the run starts in the first.
    pub fn returns_in(&mut self, (state, last): Pair, atoms: &[(Symbol, Index)], budget: &Budget) -> Result<bool> {
        budget.spend(STEPS_PER_QUESTION * atoms.len() as u64)?;
        let stack = atoms.iter().rev().fold(None, |below, (symbol, index)| {
            let index = self.intern(index.clone());
            Some(self.stacks.insert_full((*symbol, index, below)).0)
        });
        Ok(self.answer(Question::Stack { state, stack }, budget)? == Answer::Returns(last))
    }

    fn confirms(&mut self, claim: &Claim, index: &Index, budget: &Budget) -> Result<bool> {
        let (top, index) = (Some(claim.symbol), self.intern(index.clone()));
        for &(state, claimed) in claim.above.iter() {
            let mut known = Pairs::default();
            loop {
                match self.answer(Question::Atom { state, top, index, known: known.clone() }, budget)? {
                    Answer::Returns(last) if last == claimed => break,
                    Answer::Returns(_) => return Ok(false),
                    Answer::Needs(entry) => match self.machine.recall(&claim.below, entry) {
                        Some(last) => known = known.with((entry, last)),
                        None => {
                            return Err(self.livelock(&Question::Stack { state: entry, stack: None }));
                        }
                    },
                }
            }
        }
        Ok(true)
    }

    fn intern(&mut self, index: Index) -> IndexId {
        self.indices.insert_full(index).0
    }

    /// Works through the open questions, the latest first. One that comes up while it is open is a livelock.
    fn answer(&mut self, question: Question, budget: &Budget) -> Result<Answer> {
        let (mut current, mut waiting) = (question, Vec::new());
        let error = loop {
            if let Some(&Some(answer)) = self.answers.get(&current) {
                let Some(next) = waiting.pop() else { return Ok(answer) };
                current = next;
            }
            match self.attempt(&current, budget) {
                Ok(answer) => drop(self.answers.insert(current.clone(), Some(answer))),
                Err(Setback::Failed(error)) => break error,
                Err(Setback::AskFirst(first)) => {
                    self.answers.insert(current.clone(), None);
                    if self.answers.contains_key(&first) {
                        break self.livelock(&first);
                    }
                    waiting.push(std::mem::replace(&mut current, first));
                }
            }
        };
        *self = Summaries::new(self.machine.clone());
        Err(error)
    }

    fn recall(&self, question: Question) -> Attempt {
        self.answers.get(&question).copied().flatten().ok_or(Setback::AskFirst(question))
    }

    fn attempt(&mut self, question: &Question, budget: &Budget) -> Attempt {
        budget.spend(STEPS_PER_QUESTION)?;
        match *question {
            Question::Atom { state, top, index, ref known } => self.attempt_atom(state, top, index, known, budget),
            Question::Stack { state, stack: None } => {
                let index = self.intern(Index::Tuple(Vec::new()));
                self.recall(Question::Atom { state, top: None, index, known: Pairs::default() })
            }
            Question::Stack { state, stack: Some(stack) } => {
                let (symbol, index, below) = self.stacks[stack];
                self.above(state, symbol, index, |entry| Question::Stack { state: entry, stack: below })
            }
        }
    }

    fn attempt_atom(&mut self, state: HeadId, top: Top, index: IndexId, known: &Pairs, budget: &Budget) -> Attempt {
        let step = self.applicable_move(state, top, index, budget)?;
        let on = |state, top, index| Question::Atom { state, top, index, known: known.clone() };
        match step.action {
            MoveKind::Stay(top) => {
                let mut changed = self.indices[index].clone();
                budget.spend(STEPS_PER_QUESTION * changed.atoms().len() as u64)?;
                for part in &step.operation.steps {
                    part.apply(&mut changed, self.machine.moves.level).map_err(|fault| arithmetic(fault, &step))?;
                }
                let index = self.intern(changed);
                self.recall(on(step.target, top, index))
            }
            MoveKind::Push2(upper, lower) => {
                self.above(step.target, upper, index, |entry| on(entry, Some(lower), index))
            }
            MoveKind::Pop2 => Ok(known.image(step.target).map_or(Answer::Needs(step.target), Answer::Returns)),
            MoveKind::Push1 => match self.recall(on(step.target, top, index))? {
                Answer::Returns(next) => self.recall(on(next, top, index)),
                needs => Ok(needs),
            },
            MoveKind::Pop1 => Ok(Answer::Returns(step.target)),
        }
    }

    /// The run from an atom, where `below` asks what becomes of an entry into the stack under it.
    fn above(&self, state: HeadId, symbol: Symbol, index: IndexId, below: impl Fn(HeadId) -> Question) -> Attempt {
        let mut known = Pairs::default();
        loop {
            match self.recall(Question::Atom { state, top: Some(symbol), index, known: known.clone() })? {
                Answer::Needs(entry) => match self.recall(below(entry))? {
                    Answer::Returns(last) => known = known.with((entry, last)),
                    needs => return Ok(needs),
                },
                returns => return Ok(returns),
            }
        }
    }

    fn applicable_move(&self, state: HeadId, top: Top, index: IndexId, budget: &Budget) -> Result<Arc<Move>> {
        let moves = &self.machine.moves;
        for step in moves.on(state, top, budget)?.iter() {
            if step.guard.holds_at(&self.indices[index], moves.level).map_err(|fault| arithmetic(fault, step))? {
                return Ok(step.clone());
            }
        }
        // The normal form is complete, so only a guard that can't be evaluated is missing.
        Err(Diagnostic::error(Code::Arithmetic, "a guard can't be evaluated")
            .label(moves.system.heads[state.index()].span, "a guard of this state"))
    }

    fn livelock(&self, question: &Question) -> Diagnostic {
        let machine = &self.machine;
        let (state, place) = match *question {
            Question::Atom { state, top, index, .. } => (state, describe_atom(machine, top, &self.indices[index])),
            Question::Stack { state, .. } => (state, "any cell".to_string()),
        };
        let message = format!("`{}` has a livelock, which the paper's construction rules out", machine.system().name);
        let label = format!("the run from `{}` on {place} never ends", machine.name(state));
        Diagnostic::error(Code::HypothesisFails, message)
            .label(machine.system().heads[state.index()].span, label)
            .help(format!("`grammar({})` needs only the run itself to end", machine.system().name))
    }
}

fn describe_atom(machine: &Machine, top: Top, index: &Index) -> String {
    let symbol = machine.top_name(top, "");
    match (top, index) {
        (None, _) => "an empty cell".to_string(),
        (_, Index::Tuple(fields)) if !fields.is_empty() => {
            format!("`{symbol}[{}]`", fields.iter().map(i64::to_string).collect::<Vec<_>>().join(", "))
        }
        _ => format!("`{symbol}`"),
    }
}

fn arithmetic(fault: ArithmeticFault, step: &Move) -> Diagnostic {
    Diagnostic::error(Code::Arithmetic, fault.describe()).label(step.span, "an extra predicate ran this rule")
}

/// Makes the predicates of one stage. They share what they learn.
#[derive(Debug)]
pub struct Asker {
    machine: Arc<Machine>,
    summaries: Mutex<Summaries>,
}

impl Asker {
    pub fn new(machine: &Arc<Machine>) -> Arc<Asker> {
        Arc::new(Asker { machine: machine.clone(), summaries: Mutex::new(Summaries::new(machine.clone())) })
    }

    /// P(p, r), a test on T2's stack.
    pub fn returns_in(self: &Arc<Self>, pair: Pair) -> Guard {
        Guard::Oracle(OracleTest(Arc::new(ReturnsIn(self.clone(), pair))))
    }

    /// P(M′, M, Y), a test on the index of an atom Y.
    pub fn confirms(self: &Arc<Self>, claim: Arc<Claim>) -> Guard {
        Guard::Oracle(OracleTest(Arc::new(Confirms(self.clone(), claim))))
    }

    fn summaries(&self) -> MutexGuard<'_, Summaries> {
        let mut summaries = self.summaries.lock().unwrap_or_else(PoisonError::into_inner);
        if summaries.answers.len() > MOST_REMEMBERED {
            *summaries = Summaries::new(self.machine.clone());
        }
        summaries
    }
}

#[derive(Debug)]
struct ReturnsIn(Arc<Asker>, Pair);

impl Oracle for ReturnsIn {
    fn name(&self) -> String {
        let ReturnsIn(asker, (state, last)) = self;
        format!("P({}, {})", asker.machine.name(*state), asker.machine.name(*last))
    }

    fn holds(&self, stack: &Index, budget: &Budget) -> Result<bool> {
        let ReturnsIn(asker, pair) = self;
        let atoms = stack.atoms().split(|(symbol, _)| *symbol == asker.machine.bottom()).next().unwrap_or_default();
        asker.summaries().returns_in(*pair, atoms, budget)
    }
}

#[derive(Debug)]
struct Confirms(Arc<Asker>, Arc<Claim>);

impl Oracle for Confirms {
    fn name(&self) -> String {
        let (machine, Claim { above, below, symbol }) = (&self.0.machine, &*self.1);
        format!("P({}, {}, {})", machine.describe(above), machine.describe(below), machine.top_name(Some(*symbol), "#"))
    }

    fn holds(&self, index: &Index, budget: &Budget) -> Result<bool> {
        self.0.summaries().confirms(&self.1, index, budget)
    }
}
