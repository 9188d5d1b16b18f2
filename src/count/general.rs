//! The general engine. It counts anything, and is what the faster paths are tested against.

use super::{Points, Request, Sink};
use crate::budget::Shortcut;
use crate::diagnostic::{Diagnostic, Result};
use crate::engine::circuit::{Circuit, Factor};
use crate::engine::evaluate;
use crate::engine::machine::chain;
use crate::engine::schedule::Schedule;
use crate::engine::search::Search;

/// The calls that share the first table. Each later table takes four times as many, so that a long
/// range starts printing soon and still costs little more than one sweep.
const FIRST_BATCH: usize = 1 << 14;

/// Something that records a circuit with a root for each call.
pub trait Explorer {
    fn root(&mut self, arguments: &[i64]) -> Result<Factor>;
    fn circuit(&self) -> &Circuit;
    /// Frees all but the circuit, with a note on the cycle if there is one.
    fn finish(self, cycle: &[u32]) -> (Circuit, Option<Diagnostic>);
}

/// Counts each call of the request. If one fails, those before it are still given.
pub fn count<E: Explorer>(explorer: impl Fn() -> E, request: &Request, sink: &mut dyn Sink) -> Result<()> {
    let mut points = request.points();
    let mut size = match request.budget.takes(Shortcut::Batches, true) {
        true if request.budget.forces(Shortcut::Batches) => 1,
        true => FIRST_BATCH,
        false => usize::MAX,
    };
    while !points.is_done() {
        let first = points.clone();
        if let Err((explored, error)) = batch(explorer(), &mut points, size, request, sink) {
            // The table of the earlier calls may be what filled the memory, so they go by themselves.
            points = first;
            if explored == 0 || batch(explorer(), &mut points, explored, request, sink).is_err() {
                return Err(error);
            }
        }
        size = size.saturating_mul(4);
    }
    Ok(())
}

/// An error comes with the number of calls that are worth trying again: those explored before it.
fn batch<E: Explorer>(
    mut explorer: E,
    points: &mut Points,
    size: usize,
    request: &Request,
    sink: &mut dyn Sink,
) -> std::result::Result<(), (usize, Diagnostic)> {
    let mut roots = Vec::new();
    for arguments in points.take(size) {
        let root = request.budget.tick().and_then(|()| explorer.root(&arguments));
        roots.push(root.map_err(|error| (roots.len(), error))?);
    }
    let finish = || {
        let schedule = Schedule::new(explorer.circuit(), &roots, request.budget)?;
        let (circuit, note) = explorer.finish(&schedule.cycle);
        note.into_iter().for_each(|note| sink.note(note));
        evaluate::emit(&circuit, &schedule, request, sink)
    };
    finish().map_err(|error| (0, error))
}

impl Explorer for Search<'_> {
    fn root(&mut self, arguments: &[i64]) -> Result<Factor> {
        self.explore_call(arguments).map(Factor::of_gate)
    }

    fn circuit(&self) -> &Circuit {
        &self.circuit
    }

    fn finish(self, cycle: &[u32]) -> (Circuit, Option<Diagnostic>) {
        let note = (!cycle.is_empty()).then(|| self.cycle_note(cycle));
        (self.circuit, note)
    }
}

impl Search<'_> {
    pub fn cycle_note(&self, cycle: &[u32]) -> Diagnostic {
        let links = chain(cycle.len() + 1, |at| self.describe(cycle[at % cycle.len()]));
        Diagnostic::remark(format!("infinite, because this cycle can be repeated at will: {links}"))
            .help("for a grammar, `lengths … upto L` counts the trees by the length of their words")
    }
}
