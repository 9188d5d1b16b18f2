//! The order in which to evaluate a circuit, and which roots are infinite.

use super::circuit::{Circuit, Factor, Record, Run};
use crate::budget::Budget;
use crate::diagnostic::Result;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    New,
    Open,
    Finite,
    Infinite,
}

/// A gate on the path of the ordering, and the factor of its terms to look at next.
struct Visit {
    gate: u32,
    record: Option<Record>,
    back: u32,
    nth: u32,
}

pub struct Schedule {
    /// Gates, each after those that it reads.
    pub order: Vec<u32>,
    /// Each root with the length of the order that it needs; `None` for one that is infinite.
    pub roots: Vec<Option<(Factor, usize)>>,
    /// How often each gate's value is read. It is 0 for one that only an infinite root needs.
    pub uses: Vec<u32>,
    /// The gates of the first cycle found, if a root is infinite.
    pub cycle: Vec<u32>,
}

impl Schedule {
    /// Every gate that a term names has a tree, so any cycle that a root reaches makes it infinite.
    pub fn new(circuit: &Circuit, roots: &[Factor], budget: &Budget) -> Result<Schedule> {
        let mut marks = vec![Mark::New; circuit.gates()];
        let mut schedule =
            Schedule { order: Vec::new(), roots: Vec::new(), uses: vec![0; circuit.gates()], cycle: Vec::new() };
        for &root in roots {
            let is_finite = root.gate().map_or(Ok(true), |gate| schedule.visit(circuit, gate, &mut marks, budget))?;
            schedule.roots.push(is_finite.then_some((root, schedule.order.len())));
        }
        if !schedule.cycle.is_empty() {
            schedule.recount_uses(circuit);
        }
        Ok(schedule)
    }

    /// Orders what `root` reads, depth first. Gives whether it is finite.
    fn visit(&mut self, circuit: &Circuit, root: u32, marks: &mut [Mark], budget: &Budget) -> Result<bool> {
        let mut path: Vec<Visit> = Vec::new();
        let mut met = Some(root);
        loop {
            if let Some(gate) = met.take() {
                self.uses[gate as usize] += 1;
                match marks[gate as usize] {
                    Mark::Finite => {}
                    Mark::New => {
                        budget.tick()?;
                        marks[gate as usize] = Mark::Open;
                        path.push(Visit { gate, record: circuit.first_record(gate), back: 0, nth: 0 });
                    }
                    Mark::Open | Mark::Infinite => {
                        if self.cycle.is_empty() {
                            self.cycle = path.iter().map(|visit| visit.gate).skip_while(|open| *open != gate).collect();
                        }
                        path.iter().for_each(|visit| marks[visit.gate as usize] = Mark::Infinite);
                        return Ok(false);
                    }
                }
            }
            match path.last_mut() {
                None => return Ok(true),
                Some(visit @ &mut Visit { record: Some(record), .. }) => {
                    let run = circuit.run(record);
                    if visit.back & 0xFFFF == 0xFFFF {
                        budget.poll()?;
                    }
                    met = (!run.latest.is_empty()).then(|| run.factor(visit.back, visit.nth as usize).gate()).flatten();
                    visit.nth += 1;
                    if visit.nth as usize >= run.latest.len() {
                        (visit.back, visit.nth) = (visit.back + 1, 0);
                    }
                    if visit.back == run.terms {
                        (visit.record, visit.back) = (circuit.next_record(record), 0);
                    }
                }
                Some(&mut Visit { gate, .. }) => {
                    marks[gate as usize] = Mark::Finite;
                    self.order.push(gate);
                    path.pop();
                }
            }
        }
    }

    /// Counts the uses again, leaving out those by infinite gates.
    fn recount_uses(&mut self, circuit: &Circuit) {
        self.uses.fill(0);
        for gate in self.roots.iter().flatten().filter_map(|(root, _)| root.gate()) {
            self.uses[gate as usize] += 1;
        }
        for &gate in self.order.iter().rev() {
            if self.uses[gate as usize] > 0 {
                circuit.runs(gate).flat_map(Run::gates).for_each(|read| self.uses[read as usize] += 1);
            }
        }
    }
}
