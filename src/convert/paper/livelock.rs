//! Looks for a configuration that breaks the paper's hypothesis that every run ends.
//!
//! That is undecidable, so this reports only what it can show: an atom that no rule ever leaves, whatever
//! the guards say, or a cycle met on a cell of at most one atom with a small index.

use super::allowance::Allowance;
use super::flow::Flow;
use super::machine::Machine;
use super::oracle::Summaries;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Label};
use crate::ir::{HeadId, Index, Symbol, Transducer};
use std::sync::Arc;

/// The steps for each of the two searches, and for the run from one configuration.
const SEARCH_STEPS: u64 = 20_000_000;
const PROBE_STEPS: u64 = 100_000;

/// Each of these is tried in all the fields at once.
const SMALL_VALUES: [i64; 4] = [0, 1, 2, 3];

pub fn warning(stage: &str, source: &Transducer, budget: &Budget) -> Option<Diagnostic> {
    let machine = Arc::new(Machine::new(source, &Allowance::new(budget)).ok()?);
    let reachable = machine.system().reachable_from(machine.system().start.head);
    let states: Vec<HeadId> = machine.system().head_ids().filter(|state| reachable[state.index()]).collect();
    let Label { span, message } = trap(&machine, &states, budget).or_else(|| cycle(&machine, &states, budget))?;
    let name = &source.system.name;
    Some(
        Diagnostic::warning(
            Code::OffRunLivelock,
            format!("`{name}` has a livelock, so `{stage}` may not count its letters"),
        )
        .label(span, message)
        .note("the paper's construction needs the run from every configuration to end, reachable or not")
        .help(format!("`grammar({name})` needs only the run itself to end")),
    )
}

fn atoms<'a>(machine: &'a Machine, states: &'a [HeadId]) -> impl Iterator<Item = (HeadId, Symbol)> + 'a {
    states.iter().flat_map(|&state| (0..machine.alphabet().len() as Symbol).map(move |symbol| (state, symbol)))
}

fn trap(machine: &Machine, states: &[HeadId], budget: &Budget) -> Option<Label> {
    let trial = budget.trial(SEARCH_STEPS);
    let allowance = Allowance::new(&trial);
    let flow = Flow::new(machine, &allowance);
    for (state, symbol) in atoms(machine, states) {
        if flow.entries(state, symbol).ok()?.is_empty() {
            let (name, symbol) = (machine.name(state), machine.top_name(Some(symbol), "#"));
            let message = format!("the run from `{name}` on `{symbol}` never ends");
            return Some(Label { span: machine.system().heads[state.index()].span, message });
        }
    }
    None
}

fn cycle(machine: &Arc<Machine>, states: &[HeadId], budget: &Budget) -> Option<Label> {
    let structure = machine.index_structure();
    let small = |value| {
        let tuple = Index::Tuple(vec![value; structure.fields.len()]);
        let top = |alphabet: &Vec<String>| (value as usize % alphabet.len()) as Symbol;
        structure.stacks.iter().fold(tuple, |inner, alphabet| Index::Stack(vec![(top(alphabet), inner)]))
    };
    let empty_cells = states.iter().map(|&state| (state, Vec::new()));
    let single_atoms = atoms(machine, states)
        .flat_map(|(state, symbol)| SMALL_VALUES.map(|value| (state, vec![(symbol, small(value))])));
    let (mut summaries, search) = (Summaries::new(machine.clone()), budget.trial(SEARCH_STEPS));
    for (state, cell) in empty_cells.chain(single_atoms) {
        let probe = budget.trial(PROBE_STEPS);
        match summaries.returns_in((state, state), &cell, &probe) {
            Err(error) if error.code == Some(Code::HypothesisFails) => {
                return error.labels.first().cloned();
            }
            _ => search.spend(1 + probe.steps()).ok()?,
        }
    }
    None
}
