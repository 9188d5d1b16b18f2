//! T4: an alternating transducer over one stack fewer. From the state (q, p) it has one accepting run
//! tree if the transducer, started in q on that stack, pops it in p; and none otherwise.
//!
//! At a push1 it guesses the state r in which the copy is popped, and checks both halves side by side.

use super::allowance::Allowance;
use super::generate::{self, Keys, Production, Stage, Title};
use super::machine::Machine;
use super::moves::{MoveKind, Moves};
use super::pairs::Pair;
use crate::diagnostic::Result;
use crate::ir::{Accept, Guard, HeadId, Operation, Transducer};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum State {
    /// The start, unless the run can end in exactly one accepting state, as the paper's does.
    GuessEnd,
    Pair(Pair),
    /// The paper's ⊤.
    Accept,
}

pub struct Alternating {
    pub moves: Moves,
    states: Keys<State>,
}

pub fn t4(machine: &Machine, allowance: &Allowance) -> Result<Transducer> {
    let alternating = Alternating::new(machine, [], allowance)?;
    let system = &alternating.moves.system;
    let accept = match alternating.head(State::Accept) {
        Some(state) => Accept { state, guard: Guard::TRUE, span: system.span },
        None => Accept { state: system.start.head, guard: Guard::FALSE, span: system.span },
    };
    Ok(Transducer { system: alternating.moves.system, accepts: vec![accept] })
}

impl Alternating {
    /// The states that the start leads to, and those that `pairs` do.
    pub fn new(machine: &Machine, pairs: impl IntoIterator<Item = Pair>, allowance: &Allowance) -> Result<Alternating> {
        let start = match machine.whole_runs()[..] {
            [only] => State::Pair(only),
            _ => State::GuessEnd,
        };
        let roots = [start].into_iter().chain(pairs.into_iter().map(State::Pair));
        let (system, states) =
            generate::system(&mut Pairing { machine, allowance }, roots, machine.single_stack(), machine, allowance)?;
        Ok(Alternating { moves: Moves::new(system, machine.moves.level, Some(machine.bottom())), states })
    }

    pub fn head(&self, state: State) -> Option<HeadId> {
        self.states.get_index_of(&state).map(|position| HeadId(position as u32))
    }

    /// `None` for ⊤.
    pub fn pair(&self, head: HeadId) -> Option<Pair> {
        match self.states[head.index()] {
            State::Pair(pair) => Some(pair),
            _ => None,
        }
    }
}

struct Pairing<'a> {
    machine: &'a Machine,
    allowance: &'a Allowance<'a>,
}

impl Pairing<'_> {
    fn productions_of(&self, (state, last): Pair) -> Result<Vec<Production<State>>> {
        let machine = self.machine;
        let ends_well = |state| machine.returns(state).binary_search(&last).is_ok();
        let mut productions = Vec::new();
        for (rule, action, child) in machine.rules(state) {
            self.allowance.consider(1)?;
            let mut add = |children, operation| {
                productions.push(Production {
                    guard: machine.single_stack_guard(rule),
                    children,
                    operation,
                    span: rule.span,
                });
            };
            match action {
                MoveKind::Pop1 if child.head == last => add(vec![State::Accept], Operation::ID),
                MoveKind::Pop1 => {}
                MoveKind::Push1 => {
                    for &next in machine.returns(child.head).iter().filter(|&&next| ends_well(next)) {
                        add(vec![State::Pair((child.head, next)), State::Pair((next, last))], Operation::ID);
                    }
                }
                _ if ends_well(child.head) => add(vec![State::Pair((child.head, last))], child.operation.clone()),
                _ => {}
            }
        }
        Ok(productions)
    }
}

impl Stage for Pairing<'_> {
    type Key = State;

    fn title(&self, state: &State) -> Title {
        let (wish, meaning) = match *state {
            State::GuessEnd => ("guess".to_string(), "guesses the state in which the run accepts".to_string()),
            State::Accept => ("done".to_string(), "⊤".to_string()),
            State::Pair((q, p)) => {
                let (q, p) = (self.machine.name(q), self.machine.name(p));
                (format!("{q}_{p}"), format!("({q}, {p})"))
            }
        };
        Title { wish, meaning }
    }

    fn productions(&mut self, state: &State) -> Result<Vec<Production<State>>> {
        let guess = |run| Production::plain(vec![State::Pair(run)], self.machine.system().start.span);
        match *state {
            State::GuessEnd => Ok(self.machine.whole_runs().into_iter().map(guess).collect()),
            State::Pair(pair) => self.productions_of(pair),
            State::Accept => Ok(Vec::new()),
        }
    }
}
