//! Goes from the start of a run to one of its steps, and jumps over each passage that ends before it.
//!
//! The way that it takes through the passages is a derivation: each passage is a node, and each branch an
//! alternative. So one walk gives both sides of the bijection. What it jumps over adds up to the numbers of the letter
//! and of the step, and the alternatives before those that it takes add up to the rank of the tree. Either can steer it.

use super::passage::{Course, Passage, PassageId};
use super::passages::Passages;
use crate::convert::blueprint::{Branch, Event};
use crate::convert::steps::Control;
use crate::diagnostic::{Code, Diagnostic, Result};
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, ToPrimitive};

/// The walk visits each cell of the memory, and those may be exponentially many. It gives up past this number,
/// plus [`CELLS_PER_PASSAGE`] for each passage.
const MOST_CELLS: usize = 100_000;
const CELLS_PER_PASSAGE: usize = 10;

/// Where a walk goes. Each number counts those before it, and is below the total.
#[derive(Clone)]
pub enum Aim {
    Letter(BigUint),
    Step(BigUint),
    /// The event whose tree has this rank among those of the present passage.
    Rank(Event, BigUint),
}

/// A length of the run.
#[derive(Clone, Default)]
pub struct Time {
    pub letters: BigUint,
    pub steps: BigUint,
}

/// The atoms under the top one: the lower atoms of a passage, above another rest.
#[derive(Clone, Copy)]
pub struct Rest {
    pub passage: PassageId,
    pub beneath: Option<usize>,
}

/// Where a walk has stopped.
pub struct Stop {
    /// What the run has done before this step.
    pub before: Time,
    /// Which of the step's letters was meant, and the rank of its tree. Both are 0 if a step was meant.
    pub nth: usize,
    pub rank: BigUint,
    /// The passages that hold the cells of the memory, bottom first, each with its rest. The last is the step.
    pub cells: Vec<(PassageId, Option<usize>)>,
    pub rests: Vec<Rest>,
}

/// A top atom that the walk is on.
struct Frame {
    /// A position in [`Walk::rests`].
    rest: usize,
    /// For each entry, the passage of the lower atoms, and the time from there until the cell is popped.
    entered: Vec<(Control, PassageId, Time)>,
    /// The turns from here on are the subtree of the top atom.
    first_turn: usize,
    /// The rank to aim at among the lower atoms.
    then: Option<Aim>,
}

/// An alternative that was taken. One into the lower atoms has the rank of the entry that led there.
struct Turn(PassageId, Branch, BigUint);

struct Walk<'a> {
    passages: &'a Passages<'a>,
    aim: Aim,
    now: Time,
    frames: Vec<Frame>,
    turns: Vec<Turn>,
    cells: Vec<(PassageId, Option<usize>)>,
    rests: Vec<Rest>,
}

pub fn walk(passages: &Passages, aim: Aim) -> Result<Stop> {
    let (now, frames, turns, cells, rests) = Default::default();
    let mut walk = Walk { passages, aim, now, frames, turns, cells, rests };
    let mut id = passages.root.ok_or_else(|| passages.lost())?;
    loop {
        passages.budget.spend(passages[id].tally.cost())?;
        if let Some(exit) = walk.jump_to_exit(&passages[id]) {
            id = walk.enter(exit)?;
            continue;
        }
        let chosen = walk.follow_rank(id)?;
        id = match passages[id].course {
            Course::Move { letters, is_step, then, .. } => {
                let own = Time { letters: letters.into(), steps: is_step.into() };
                if walk.lies_within(&own).unwrap_or(chosen == Some(Branch::First)) {
                    return walk.stop(id);
                }
                walk.pass(id, &own, then.ok_or_else(|| passages.lost())?)
            }
            Course::Cells { first, then } => {
                let time = walk.time(&passages[first]);
                if walk.lies_within(&time).unwrap_or(chosen == Some(Branch::First)) {
                    walk.keep_cell(then)?;
                    walk.turns.push(Turn(id, Branch::First, BigUint::ZERO));
                    first
                } else {
                    walk.pass(id, &time, then)
                }
            }
            Course::Atoms { upper, ref lower } => {
                walk.cover(id, lower, chosen)?;
                upper
            }
        };
    }
}

impl Walk<'_> {
    fn rest(&self) -> Option<usize> {
        self.frames.last().map(|frame| frame.rest)
    }

    /// Notes the cells that wait beneath a copy.
    fn keep_cell(&mut self, id: PassageId) -> Result<()> {
        self.cells.push((id, self.rest()));
        if self.cells.len() <= MOST_CELLS + CELLS_PER_PASSAGE * self.passages.count() {
            return Ok(());
        }
        let system = &self.passages.blueprint.steps.transducer.system;
        let message = format!("the memory of `{}` is too tall at that step", system.name);
        Err(Diagnostic::error(Code::TooLarge, message).note(format!(
            "its outermost stack has more than {} atoms, and the bijection visits each",
            self.cells.len() - 1
        )))
    }

    /// How long a passage takes on the present rest, without the entry that is left out.
    fn time_without(&self, passage: &Passage, left_out: Option<Control>) -> Time {
        let mut time = Time { letters: passage.tally.letters.clone(), steps: passage.tally.steps.clone() };
        let entered = self.frames.last().into_iter().flat_map(|frame| &frame.entered);
        for (entry, _, each) in entered.filter(|(entry, ..)| Some(*entry) != left_out) {
            let times = passage.tally.of(Event::Entry(*entry));
            time.letters += times * &each.letters;
            time.steps += times * &each.steps;
        }
        time
    }

    fn time(&self, passage: &Passage) -> Time {
        self.time_without(passage, None)
    }

    /// Whether the aim comes within so much time from now; `None` if it is a rank.
    fn lies_within(&self, time: &Time) -> Option<bool> {
        match &self.aim {
            Aim::Letter(position) => Some(*position < &self.now.letters + &time.letters),
            Aim::Step(step) => Some(*step < &self.now.steps + &time.steps),
            Aim::Rank(..) => None,
        }
    }

    fn spend(&mut self, time: &Time) {
        self.now.letters += &time.letters;
        self.now.steps += &time.steps;
    }

    /// Jumps over the first part of a passage.
    fn pass(&mut self, id: PassageId, time: &Time, then: PassageId) -> PassageId {
        self.spend(time);
        self.turns.push(Turn(id, Branch::Then(self.passages[then].goal.control.state), BigUint::ZERO));
        then
    }

    /// Jumps over a whole passage if the aim lies beyond its exit, and no other entry has that control. Its subtree
    /// then has rank 0, and it leaves no cell behind. This is what keeps the walk short where that subtree is huge.
    fn jump_to_exit(&mut self, passage: &Passage) -> Option<Control> {
        let exit = passage.exit.filter(|exit| passage.tally.of(Event::Entry(*exit)).is_one())?;
        let time = self.time_without(passage, Some(exit));
        let is_meant = matches!(self.aim, Aim::Rank(Event::Entry(entry), _) if entry == exit);
        self.lies_within(&time).map_or(is_meant, |is_within| !is_within).then(|| {
            self.spend(&time);
            exit
        })
    }

    /// The branch that holds the rank aimed at, which becomes the rank within that branch.
    fn follow_rank(&mut self, id: PassageId) -> Result<Option<Branch>> {
        let Aim::Rank(event, rank) = &mut self.aim else { return Ok(None) };
        for (branch, trees) in self.passages.branches(id, *event)? {
            if *rank < trees {
                return Ok(Some(branch));
            }
            *rank -= trees;
        }
        Err(self.passages.lost())
    }

    /// Goes onto the top atom of a passage, whose lower atoms become the rest.
    fn cover(&mut self, id: PassageId, lower: &[(Control, PassageId)], chosen: Option<Branch>) -> Result<()> {
        let entered = lower.iter().map(|&(entry, lower)| (entry, lower, self.time(&self.passages[lower]))).collect();
        let mut then = None;
        if let (Some(Branch::Lower(entry)), Aim::Rank(event, rank)) = (chosen, &self.aim) {
            let (above, below) = rank.div_rem(self.events_below(id, entry, *event)?);
            (then, self.aim) = (Some(Aim::Rank(*event, below)), Aim::Rank(Event::Entry(entry), above));
        }
        self.turns.push(Turn(id, Branch::First, BigUint::ZERO));
        self.rests.push(Rest { passage: id, beneath: self.rest() });
        self.frames.push(Frame { rest: self.rests.len() - 1, entered, first_turn: self.turns.len(), then });
        Ok(())
    }

    /// Pops the top atom. Its subtree is now complete, and becomes the first child of a turn into the lower atoms.
    fn enter(&mut self, entry: Control) -> Result<PassageId> {
        let Frame { rest, entered, first_turn, then } = self.frames.pop().ok_or_else(|| self.passages.lost())?;
        let rank = self.rank(first_turn, Event::Entry(entry))?;
        self.turns.truncate(first_turn - 1);
        self.turns.push(Turn(self.rests[rest].passage, Branch::Lower(entry), rank));
        if let Some(aim) = then {
            self.aim = aim;
        }
        let lower = entered.iter().find(|(made, ..)| *made == entry);
        lower.map(|(_, lower, _)| *lower).ok_or_else(|| self.passages.lost())
    }

    /// The events of a passage's lower atoms for one entry.
    fn events_below(&self, id: PassageId, entry: Control, event: Event) -> Result<&BigUint> {
        let Course::Atoms { lower, .. } = &self.passages[id].course else { return Err(self.passages.lost()) };
        let lower = lower.iter().find(|(made, _)| *made == entry).ok_or_else(|| self.passages.lost())?;
        Ok(self.passages[lower.1].tally.of(event))
    }

    /// The rank of the subtree that the last turns make, which lead to an event. The last child counts least.
    fn rank(&self, first_turn: usize, event: Event) -> Result<BigUint> {
        let mut rank = BigUint::ZERO;
        for Turn(id, taken, above) in &self.turns[first_turn..] {
            let earlier = self.passages.branches(*id, event)?.into_iter().take_while(|(branch, _)| branch != taken);
            rank += earlier.map(|(_, trees)| trees).sum::<BigUint>();
            if let Branch::Lower(entry) = taken {
                rank += above * self.events_below(*id, *entry, event)?;
            }
        }
        Ok(rank)
    }

    fn stop(mut self, id: PassageId) -> Result<Stop> {
        let (nth, rank) = match &self.aim {
            Aim::Letter(position) => (position - &self.now.letters, self.rank(0, Event::Letter)?),
            Aim::Rank(_, nth) => (nth.clone(), self.rank(0, Event::Letter)?),
            Aim::Step(_) => Default::default(),
        };
        self.cells.push((id, self.rest()));
        let (rank, nth) = (rank + &nth, nth.to_usize().ok_or_else(|| self.passages.lost())?);
        Ok(Stop { before: self.now, nth, rank, cells: self.cells, rests: self.rests })
    }
}
