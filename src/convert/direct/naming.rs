//! Names, comments and notes that lead from a non-terminal back to the transducer.

use super::claims::{Claim, Claims, Fact, Goal};
use super::memory::{Memory, Shape};
use super::purpose::Purpose;
use crate::convert::steps::{Control, State, Steps};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{HeadId, Symbol, System};
use crate::source::Span;
use rustc_hash::FxHashSet;

/// A longer piece of memory is named after its first atoms.
const ATOMS_SHOWN: usize = 4;

impl Claims<'_> {
    fn source(&self) -> &System {
        &self.steps.transducer.system
    }

    /// Adds to a limit's error what made the construction large, if that was the answers.
    pub fn explain_size(&self, error: Diagnostic) -> Diagnostic {
        let (entries, returns): (FxHashSet<Control>, FxHashSet<State>) = self.answers.iter().flatten().copied().unzip();
        if returns.len() < 2 || error.code == Some(Code::Interrupted) {
            return error;
        }
        let (name, entries, returns, tables) = (&self.source().name, entries.len(), returns.len(), self.answers.len());
        error
            .note(format!(
                "the grammar of `{name}` has non-terminals for each table of return states: {tables} tables so far, \
                 from {entries} ways to uncover an atom and {returns} states to return in"
            ))
            .note("with at most two stacks the tables can go into fields, but with more the index is a stack, and a pop would lose them")
            .note(format!("counting `{name}` itself needs no grammar"))
    }

    /// A name to wish for, and what it stands for.
    pub fn describe(&self, (goal, fact): Claim) -> (String, String) {
        let Goal { control, shape, given, learnt } = self.goals[goal];
        let (from, (atoms, place)) = (self.steps.control_name(control), self.memory.contents(self.steps, shape));
        let (suffix, event) = match fact {
            Fact::Writes => (String::new(), "for each letter that it writes".to_string()),
            Fact::Ends => ("_ends".to_string(), "if it needs no other answer".to_string()),
            Fact::Enters(entry) => {
                let entry = self.steps.control_name(entry);
                (format!("_to_{entry}"), format!("for each time that it uncovers the rest in {entry}"))
            }
            Fact::Leaves(entry) => {
                let entry = self.steps.control_name(entry);
                (format!("_to_{entry}"), format!("if it ends by uncovering the rest in {entry}"))
            }
            Fact::Needs(entry) => {
                let entry = self.steps.control_name(entry);
                (format!("_asks_{entry}"), format!("if it next needs to know how {entry} returns from the rest"))
            }
            Fact::Returns(state) if state == self.steps.halt() => ("_accepts".to_string(), "if it accepts".to_string()),
            Fact::Returns(state) => {
                let state = self.steps.state_name(state);
                (format!("_ret_{state}"), format!("if it returns in {state}"))
            }
        };
        let known =
            self.answers_text(", where from the rest", given) + &self.answers_text(", where under the top", learnt);
        (format!("{from}{atoms}{suffix}"), format!("the run from {from}{place}{known}: one tree {event}"))
    }

    fn answers_text(&self, opening: &str, answers: usize) -> String {
        let text = |&(entry, state): &(Control, State)| {
            format!("{} returns in {}", self.steps.control_name(entry), self.steps.state_name(state))
        };
        let answers: Vec<String> = self.answers[answers].iter().map(text).collect();
        if answers.is_empty() { String::new() } else { format!("{opening} {}", answers.join(" and ")) }
    }
}

impl Memory {
    /// The shape as the end of a name, and as the end of a sentence.
    pub fn contents(&self, steps: &Steps, mut shape: usize) -> (String, String) {
        let Some(symbols) = steps.transducer.system.structure.stacks.get(steps.inner.height()) else {
            return Default::default();
        };
        let mut atoms: Vec<Symbol> = Vec::new();
        let mut more = "";
        for _ in 0..ATOMS_SHOWN {
            match self.shapes[shape] {
                Shape::Atom(atom) => {
                    atoms.extend(atom);
                    break;
                }
                Shape::Checked(piece) => shape = piece.shape,
                Shape::Before(first, ..) => (shape, more) = (first.shape, " and then on further stacks"),
                Shape::Above(upper, lower) => {
                    if let Shape::Atom(atom) = self.shapes[upper.shape] {
                        atoms.extend(atom);
                    }
                    shape = lower.shape;
                }
            }
        }
        let atoms: Vec<&str> = atoms.iter().map(|&atom| symbols[atom as usize].as_str()).collect();
        match atoms.len() {
            0 => ("_empty".to_string(), format!(" on an empty stack{more}")),
            ATOMS_SHOWN => (format!("_{}", atoms.join("_")), format!(" on {}, …{more}", atoms.join(", "))),
            _ => (format!("_{}", atoms.join("_")), format!(" on {}{more}", atoms.join(", "))),
        }
    }
}

impl Steps<'_> {
    /// The place in the user's text that a state comes from.
    pub fn span(&self, state: State) -> Span {
        let source = &self.transducer.system;
        match self.point(state) {
            Some((rule, _)) => source.rules[rule].span,
            None => source.heads.get(state as usize).map_or(source.span, |head| head.span),
        }
    }

    /// A point inside an operation is named after its rule's state and the number of parts done.
    pub fn state_name(&self, state: State) -> String {
        let source = &self.transducer.system;
        match self.point(state) {
            Some((rule, done)) => {
                format!("{}_step{done}", source.head_name(source.rules[rule].head))
            }
            None if state == self.halt() => "accepted".to_string(),
            None => source.head_name(HeadId(state)).to_string(),
        }
    }

    pub fn control_name(&self, Control { state, cell }: Control) -> String {
        match self.transducer.system.structure.stacks.get(self.inner.height() + 1) {
            Some(symbols) if symbols.len() > 1 => {
                format!("{}_{}", self.state_name(state), symbols[cell as usize])
            }
            _ => self.state_name(state),
        }
    }
}

impl Purpose {
    pub(super) fn describe_axiom(self, transducer: &str) -> String {
        match self {
            Purpose::Counting => format!("one tree for each letter that {transducer} writes"),
            Purpose::Acceptance => format!("one tree if the run of {transducer} accepts"),
        }
    }
}
