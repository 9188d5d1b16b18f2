//! The normal form, with what every later stage needs to know about it.

use super::allowance::Allowance;
use super::fixpoint::{Fixpoint, outcomes, without_ways};
use super::guards::with_bottom;
use super::moves::{MoveKind, Moves, Top};
use super::normal::{normalize, with_bottom_symbol};
use super::pairs::{Pair, Pairs};
use crate::diagnostic::{Result, plural};
use crate::ir::{Child, Expr, Guard, HeadId, Index, Rule, Structure, Symbol, System, Transducer};
use std::collections::BTreeSet;

#[derive(Debug)]
pub struct Machine {
    pub moves: Moves,
    /// For each state, those in which the cell that it works on may be popped, whatever that cell holds.
    returns: Vec<Vec<HeadId>>,
    finals: BTreeSet<HeadId>,
    /// For each draining state, the first one that writes as many letters as it does.
    drains: Vec<Option<HeadId>>,
}

impl Machine {
    pub fn new(source: &Transducer, allowance: &Allowance) -> Result<Machine> {
        let Transducer { system, accepts } = normalize(source, allowance)?;
        let finals = accepts.iter().filter(|accept| accept.guard != Guard::FALSE).map(|accept| accept.state).collect();
        let level = system.structure.height() - 2;
        let moves = Moves::new(system, level, None);
        Ok(Machine { returns: match_returns(&moves, allowance)?, drains: find_drains(&moves), moves, finals })
    }

    pub fn system(&self) -> &System {
        &self.moves.system
    }

    /// Each rule of a state, with its kind and its one child.
    pub fn rules(&self, state: HeadId) -> impl Iterator<Item = (&Rule, MoveKind, &Child)> {
        classified_rules(&self.moves, state)
    }

    pub fn returns(&self, state: HeadId) -> &[HeadId] {
        &self.returns[state.index()]
    }

    /// Whether a memory has to say where this state returns.
    pub fn has_several_returns(&self, state: HeadId) -> bool {
        self.returns(state).len() > 1
    }

    /// M(entry). A memory leaves out the entries that have one return state.
    pub fn recall(&self, memory: &Pairs, entry: HeadId) -> Option<HeadId> {
        match self.returns(entry) {
            [only] => Some(*only),
            _ => memory.image(entry),
        }
    }

    /// Whether the state does nothing but empty the cell and pop it.
    pub fn is_draining(&self, state: HeadId) -> bool {
        self.drains[state.index()].is_some()
    }

    /// The state that T3 uses for this one. Draining states that write alike differ only in their return
    /// state, which a run of T2 never sees, so one stands for them all.
    pub fn stand_in(&self, state: HeadId) -> HeadId {
        self.drains.get(state.index()).copied().flatten().unwrap_or(state)
    }

    /// The start state with each accepting state that it may return in.
    pub fn whole_runs(&self) -> Vec<Pair> {
        let start = self.system().start.head;
        self.returns(start).iter().filter(|state| self.finals.contains(state)).map(|&last| (start, last)).collect()
    }

    /// The one atom of the start memory.
    pub fn start_atom(&self) -> &(Symbol, Index<Expr>) {
        &self.system().start.index.atoms()[0].1.atoms()[0]
    }

    /// The structure of an atom's index.
    pub fn index_structure(&self) -> Structure {
        self.system().structure.inner(self.moves.level)
    }

    pub fn alphabet(&self) -> &[String] {
        &self.system().structure.stacks[self.moves.level]
    }

    /// The symbol for # in T2 and T4. Their one stack is outermost, and no rule would fire if it were empty.
    pub fn bottom(&self) -> Symbol {
        self.alphabet().len() as Symbol
    }

    /// The structure and the start memory of T2 and T4.
    pub fn single_stack(&self) -> (Structure, Index<Expr>) {
        let (symbol, index) = self.start_atom();
        let memory = Index::Stack(vec![(*symbol, index.clone()), (self.bottom(), index.clone())]);
        (self.index_structure().stacked(with_bottom_symbol(self.alphabet()).0), memory)
    }

    /// A rule's guard as T2 and T4 have it.
    pub fn single_stack_guard(&self, rule: &Rule) -> Guard {
        with_bottom(&rule.guard, self.moves.level, self.bottom())
    }

    pub fn name(&self, state: HeadId) -> &str {
        self.system().head_name(state)
    }

    /// The name of a symbol, or `bottom` for #.
    pub fn top_name<'a>(&'a self, top: Top, bottom: &'a str) -> &'a str {
        top.map_or(bottom, |symbol| &self.alphabet()[symbol as usize])
    }

    /// `{(q, p), (r, s)}`.
    pub fn describe(&self, pairs: &Pairs) -> String {
        let listed: Vec<String> = pairs.iter().map(|&(q, p)| format!("({}, {})", self.name(q), self.name(p))).collect();
        if listed.is_empty() { "∅".to_string() } else { format!("{{{}}}", listed.join(", ")) }
    }

    /// The numbers on which the size of a stage depends.
    pub fn sizes(&self) -> String {
        let targets = |kind| {
            let rules = self.system().head_ids().flat_map(|state| self.rules(state));
            rules.filter(|(_, action, _)| *action == kind).map(|(_, _, child)| child.head).collect::<BTreeSet<_>>()
        };
        let entries = targets(MoveKind::Pop2);
        let open: Vec<usize> =
            entries.iter().map(|&entry| self.returns(entry).len()).filter(|&count| count > 1).collect();
        format!(
            "its normal form has {}, {}, {} and {}; {} of the entry states can return in several, up to {} each",
            plural(self.system().heads.len(), "state"),
            plural(self.alphabet().len(), "order-2 symbol"),
            plural(entries.len(), "entry state"),
            plural(targets(MoveKind::Pop1).len(), "return state"),
            open.len(),
            open.iter().max().unwrap_or(&1),
        )
    }
}

fn classified_rules(moves: &Moves, state: HeadId) -> impl Iterator<Item = (&Rule, MoveKind, &Child)> {
    moves.rules(state).filter_map(|rule| Some((rule, moves.action(rule, None), rule.children().next()?)))
}

fn find_drains(moves: &Moves) -> Vec<Option<HeadId>> {
    let mut firsts = [None; 2];
    let first_alike = |state| {
        let mut rules = classified_rules(moves, state);
        let drains =
            rules.all(|(_, action, child)| action == MoveKind::Pop1 || (action, child.head) == (MoveKind::Pop2, state));
        let writes = moves.rules(state).any(|rule| rule.letters().next().is_some());
        drains.then(|| *firsts[usize::from(writes)].get_or_insert(state))
    };
    moves.system.head_ids().map(first_alike).collect()
}

/// Matches each push1 with its pop1, whatever the guards say.
fn match_returns(moves: &Moves, allowance: &Allowance) -> Result<Vec<Vec<HeadId>>> {
    let expand = |table: &mut Fixpoint<HeadId, HeadId>, state: &HeadId| {
        let mut found = Vec::new();
        for (_, action, child) in classified_rules(moves, *state) {
            match action {
                MoveKind::Pop1 => found.push(child.head),
                MoveKind::Push1 => {
                    for middle in table.known_outcomes(child.head) {
                        found.extend(table.known_outcomes(middle));
                    }
                }
                _ => found.extend(table.known_outcomes(child.head)),
            }
        }
        Ok(without_ways(found))
    };
    let mut table = Fixpoint::new("pairs of a state and a return state");
    let solve = |state| {
        let mut returns = outcomes(table.solve(state, allowance, expand)?);
        returns.sort_unstable();
        Ok(returns)
    };
    moves.system.head_ids().map(solve).collect()
}
