//! Finds what may be true of the run on each piece of memory, and how each such claim is derived.
//!
//! Goals are opened from the start down, and claims are derived from the leaves up, taking every
//! guard to hold. So only outcomes that the rules allow are ever combined. Each derivation is found once.

use super::cases::{Condition, Next, cases};
use super::memory::{Memory, Numbered, Piece, SAME_INDEX, Shape};
use super::purpose::Purpose;
use super::returns::{self, Returns};
use crate::algebra::graph::reachable;
use crate::budget::Budget;
use crate::convert::steps::{Control, State, Steps};
use crate::diagnostic::Result;
use crate::ir::Symbol;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::VecDeque;
use std::rc::Rc;

/// The state in which each of some entries returns, sorted by entry.
pub type Answers = Vec<(Control, State)>;
pub const NO_ANSWERS: usize = 0;

/// How an entry returns, by a table of answers or else by what is known of its state.
pub fn answer(entry: Control, given: &Answers, known_returns: &[Returns]) -> Returns {
    match given.iter().find(|(answered, _)| *answered == entry) {
        Some(&(_, state)) => Returns::Only(state),
        None => known_returns.get(entry.state as usize).copied().unwrap_or(Returns::Unknown),
    }
}

pub fn with_answer(answers: &Answers, entry: Control, state: State) -> Answers {
    let mut longer = answers.clone();
    longer.insert(longer.partition_point(|(earlier, _)| *earlier < entry), (entry, state));
    longer
}

/// What one task costs, in the budget's small steps.
const TASK_COST: u64 = 16;

/// The run from a control on a shape. The answers are numbers in [`Claims::answers`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Goal {
    pub control: Control,
    pub shape: usize,
    /// The answers of the unknown rest of the cell.
    pub given: usize,
    /// For an atom above others, the answers that it has had from them so far.
    pub learnt: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Fact {
    /// One tree if every entry is answered, and the cell is popped in this state.
    Returns(State),
    /// One tree if this is the first entry without an answer, and it is made in a copy of the cell.
    Needs(Control),
    /// The same for an entry made in the cell itself. The run goes on in the rest and never comes
    /// back, so no answer has to be learnt. Without copies, this is the classical triple construction.
    Leaves(Control),
    /// One tree if no answer is needed: the sum of all the `Returns` and `Leaves`.
    Ends,
    /// One tree for each letter. Like `Enters`, it is used only where no answer is needed.
    Writes,
    /// One tree for each time that the rest is entered in this control.
    Enters(Control),
}

impl Fact {
    pub fn is_end(self) -> bool {
        matches!(self, Fact::Returns(_) | Fact::Leaves(_))
    }

    pub fn is_outcome(self) -> bool {
        matches!(self, Fact::Returns(_) | Fact::Needs(_) | Fact::Leaves(_))
    }
}

/// A fact about the goal of this number. It becomes a non-terminal.
pub type Claim = (usize, Fact);

#[derive(Clone, Copy)]
pub struct Premise {
    pub claim: Claim,
    pub operation: usize,
}

/// An alternative, or the beginning of one.
#[derive(Clone, Default)]
pub struct Derivation {
    /// A number in [`Claims::conditions`].
    pub condition: Option<usize>,
    pub premises: SmallVec<[Premise; 3]>,
}

impl Derivation {
    fn and(&self, premise: Premise) -> Derivation {
        let mut longer = self.clone();
        longer.premises.push(premise);
        longer
    }
}

/// What one goal is to another that waits for its facts.
#[derive(Clone, Copy)]
enum Role {
    /// The end of the run: each fact about it is one about the parent.
    Last,
    /// The first of several cells.
    FirstCell(Symbol, Piece),
    /// The top atom, above this piece.
    Upper(Piece),
    /// The lower atoms, asked to answer this entry.
    Asked(Control),
    /// The lower atoms, counted once for each time that they are entered.
    Counted,
}

struct Waiter {
    parent: usize,
    role: Role,
    so_far: Derivation,
    /// Leads from the parent's index to that of the goal waited for.
    operation: usize,
}

enum Task {
    Open(usize),
    Tell(Rc<Waiter>, Claim),
}

/// A case of a control on an atom: the number of its condition, its letters, and where it leads.
type Branch = (usize, usize, Next);

pub struct Claims<'a> {
    pub steps: &'a Steps<'a>,
    pub purpose: Purpose,
    pub memory: Memory,
    pub answers: Numbered<Answers>,
    pub conditions: Vec<Condition>,
    pub goals: Numbered<Goal>,
    /// For each goal, the facts that have a derivation.
    pub facts: Vec<Vec<Fact>>,
    pub derivations: FxHashMap<Claim, Vec<Derivation>>,
    /// The goal of the whole run, unless the start memory is empty.
    pub root: Option<usize>,
    /// For each goal, whether its run may copy or pop a cell before it enters the rest.
    /// One that does neither uncovers the rest exactly once.
    pub changes_cells: Vec<bool>,
    /// For each state; empty if nothing may be taken for granted.
    pub known_returns: Vec<Returns>,
    branches: FxHashMap<(Control, Option<Symbol>), Rc<[Branch]>>,
    waiters: Vec<Vec<Rc<Waiter>>>,
    /// The goals whose first move may copy or pop a cell.
    changing_cells: Vec<usize>,
    tasks: VecDeque<Task>,
}

impl<'a> Claims<'a> {
    pub fn find(steps: &'a Steps<'a>, purpose: Purpose, budget: &Budget) -> Result<Claims<'a>> {
        let mut claims = Claims {
            steps,
            purpose,
            memory: Memory::new(steps),
            answers: Numbered::from_iter([Answers::new()]),
            conditions: Vec::new(),
            goals: Numbered::default(),
            facts: Vec::new(),
            derivations: FxHashMap::default(),
            root: None,
            changes_cells: Vec::new(),
            known_returns: if purpose == Purpose::Counting {
                returns::of_each_state(steps, budget)?
            } else {
                Vec::new()
            },
            branches: FxHashMap::default(),
            waiters: Vec::new(),
            changing_cells: Vec::new(),
            tasks: VecDeque::new(),
        };
        if let Some((cell, piece)) = claims.memory.start {
            let control = Control { state: steps.transducer.system.start.head.0, cell };
            claims.root =
                Some(claims.goal(Goal { control, shape: piece.shape, given: NO_ANSWERS, learnt: NO_ANSWERS }));
        }
        while let Some(task) = claims.tasks.pop_front() {
            budget.spend(TASK_COST).map_err(|error| claims.explain_size(error))?;
            match task {
                Task::Open(goal) => claims.open(goal),
                Task::Tell(waiter, claim) => claims.tell(&waiter, claim),
            }
        }
        claims.changes_cells = claims.may_change_cells();
        // These are half of the memory, and the grammar that is made next needs room.
        (claims.waiters, claims.branches, claims.tasks) = Default::default();
        Ok(claims)
    }

    fn may_change_cells(&self) -> Vec<bool> {
        let parents = |goal: usize| self.waiters[goal].iter().map(|waiter| waiter.parent);
        reachable(self.goals.len(), self.changing_cells.iter().copied(), parents)
    }

    fn goal(&mut self, goal: Goal) -> usize {
        let (number, is_new) = self.goals.insert_full(goal);
        if is_new {
            self.facts.push(Vec::new());
            self.waiters.push(Vec::new());
            self.tasks.push_back(Task::Open(number));
        }
        number
    }

    /// Sends the waiter every fact about the goal: those known already, and those found later.
    fn watch(&mut self, goal: Goal, waiter: Waiter) {
        let (goal, waiter) = (self.goal(goal), Rc::new(waiter));
        self.tasks.extend(self.facts[goal].iter().map(|&fact| Task::Tell(waiter.clone(), (goal, fact))));
        self.waiters[goal].push(waiter);
    }

    /// Goes on with the run from `control` on a piece that lies on the same rest as the parent's shape.
    fn run(&mut self, parent: usize, role: Role, so_far: Derivation, control: Control, piece: Piece) {
        let goal = Goal { control, shape: piece.shape, given: self.goals[parent].given, learnt: NO_ANSWERS };
        self.watch(goal, Waiter { parent, role, so_far, operation: piece.operation });
    }

    fn conclude(&mut self, goal: usize, fact: Fact, derivation: Derivation) {
        if self.purpose == Purpose::Acceptance && !fact.is_outcome() {
            return;
        }
        let derivations = self.derivations.entry((goal, fact)).or_insert_with(|| Vec::with_capacity(1));
        derivations.push(derivation);
        if derivations.len() == 1 {
            self.facts[goal].push(fact);
            self.tasks.extend(self.waiters[goal].iter().map(|waiter| Task::Tell(waiter.clone(), (goal, fact))));
        }
    }

    fn open(&mut self, parent: usize) {
        let Goal { control, shape, learnt, .. } = self.goals[parent];
        let so_far = Derivation::default();
        match self.memory.shapes[shape] {
            Shape::Atom(atom) => self.branches(control, atom).iter().for_each(|&branch| self.follow(parent, branch)),
            Shape::Before(first, cell, next) => {
                self.changing_cells.push(parent);
                self.run(parent, Role::FirstCell(cell, next), so_far, control, first);
            }
            Shape::Above(upper, lower) => {
                let goal = Goal { control, shape: upper.shape, given: learnt, learnt: NO_ANSWERS };
                self.watch(goal, Waiter { parent, role: Role::Upper(lower), so_far, operation: upper.operation });
            }
            Shape::Checked(piece) => {
                let span = self.steps.span(control.state);
                self.conditions.push(Condition::new(self.memory.above_divider(), span));
                self.follow(parent, (self.conditions.len() - 1, 0, Next::Run(control, piece)));
            }
        }
    }

    fn branches(&mut self, control: Control, atom: Option<Symbol>) -> Rc<[Branch]> {
        let branches = self.branches.entry((control, atom)).or_insert_with(|| {
            let cases = cases(self.steps, &mut self.memory, self.purpose, control, atom).into_iter();
            let numbered = cases.map(|case| {
                self.conditions.push(case.condition);
                (self.conditions.len() - 1, case.letters, case.next)
            });
            numbered.collect()
        });
        branches.clone()
    }

    fn follow(&mut self, goal: usize, (condition, letters, next): Branch) {
        let derivation = Derivation { condition: Some(condition), premises: SmallVec::new() };
        (0..letters).for_each(|_| self.conclude(goal, Fact::Writes, derivation.clone()));
        match next {
            Next::Return(state) => {
                self.changing_cells.push(goal);
                self.conclude(goal, Fact::Returns(state), derivation);
            }
            Next::Run(control, piece) => self.run(goal, Role::Last, derivation, control, piece),
            Next::Enter(entry) => match answer(entry, &self.answers[self.goals[goal].given], &self.known_returns) {
                Returns::Never => {}
                Returns::Unknown => self.conclude(goal, Fact::Leaves(entry), derivation),
                Returns::Only(state) => {
                    self.conclude(goal, Fact::Enters(entry), derivation.clone());
                    self.conclude(goal, Fact::Returns(state), derivation);
                }
            },
        }
    }

    fn tell(&mut self, waiter: &Waiter, claim @ (goal, fact): Claim) {
        let &Waiter { parent, role, ref so_far, operation } = waiter;
        let premise = Premise { claim, operation };
        let once_answered = || so_far.and(Premise { claim: (goal, Fact::Ends), operation }).and(premise);
        match (role, fact) {
            (Role::FirstCell(cell, next), Fact::Returns(state)) => {
                self.run(parent, Role::Last, so_far.and(premise), Control { state, cell }, next);
            }
            (Role::Upper(lower), Fact::Needs(entry)) => {
                self.run(parent, Role::Asked(entry), so_far.and(premise), entry, lower);
            }
            (Role::Upper(lower), Fact::Enters(entry)) => self.run(parent, Role::Counted, once_answered(), entry, lower),
            (Role::Upper(lower), Fact::Leaves(entry)) => {
                self.run(parent, Role::Last, so_far.and(premise), entry, lower)
            }
            (Role::FirstCell(..) | Role::Asked(_), Fact::Leaves(entry)) => {
                self.conclude(parent, Fact::Needs(entry), so_far.and(premise));
            }
            (Role::Upper(_), Fact::Writes) => self.conclude(parent, fact, once_answered()),
            (Role::Asked(entry), Fact::Returns(state)) => {
                let learnt = with_answer(&self.answers[self.goals[parent].learnt], entry, state);
                let again = Goal { learnt: self.answers.insert_full(learnt).0, ..self.goals[parent] };
                let so_far = so_far.and(premise);
                self.watch(again, Waiter { parent, role: Role::Last, so_far, operation: SAME_INDEX });
            }
            (Role::Asked(_), Fact::Writes | Fact::Enters(_)) => {}
            (Role::Counted, _) if fact.is_outcome() => {}
            _ => self.conclude(parent, fact, so_far.and(premise)),
        }
    }
}
