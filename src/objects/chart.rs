//! Where the trees of each vertex can start and end, with a circuit that counts them.
//!
//! This is a top-down chart parser. Reading lengths, it multiplies power series instead, since every
//! start is then alike. Only a row that lies on a cycle, or above one, keeps a list of who waits on it.

use super::forest::{Choice, Forest, Part, ROOT};
use super::gauge::{self, Gauge};
use super::reading::Reading;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::engine::circuit::{Circuit, Factor};
use crate::engine::constant::Constant;
use crate::engine::intern::Interner;
use crate::engine::machine::{SHOWN_ATOMS, chain, check_room};
use smallvec::SmallVec;

/// In a gate's key, in place of the next part: the trees are whole.
const WHOLE: u32 = u32::MAX;

/// Each position at which trees end, with the gate that counts them.
pub type Ends = SmallVec<[(u32, u32); 2]>;

/// A row is a vertex with a start. The first is the root's.
pub struct Chart {
    pub rows: Interner<u32>,
    /// For each row, in increasing order.
    pub ends: Vec<Ends>,
    pub circuit: Circuit,
    /// Each gate as its row, the part that comes next, and the position reached.
    gates: Interner<u32>,
}

/// A choice, read up to a part. `factor` counts the ways to get there.
#[derive(Clone, Copy)]
struct Dot {
    row: u32,
    part: u32,
    last: u32,
    at: u32,
    factor: Factor,
}

enum Task {
    /// Starts this choice of a row, and the later ones after it.
    Choose {
        row: u32,
        choice: u32,
    },
    /// Moves a dot over the vertex that it stands before.
    Cross(Dot),
    Announce {
        row: u32,
        end: u32,
        gate: u32,
    },
}

#[derive(Clone, Default)]
struct Progress {
    /// All its ends are known.
    is_closed: bool,
    /// One of its dots waits on a row that is not closed.
    waits: bool,
    waiters: Vec<Dot>,
}

struct Builder<'a> {
    forest: &'a Forest<'a>,
    gauge: &'a Gauge<'a>,
    /// The last position.
    limit: u32,
    budget: &'a Budget,
    chart: Chart,
    progress: Vec<Progress>,
    tasks: Vec<Task>,
    /// The vertices that must reach the end of the text. Knowing them keeps right recursion linear.
    is_last: Vec<bool>,
    /// The factor for each weight of the forest.
    weights: Vec<Factor>,
}

impl Chart {
    pub fn new(forest: &Forest, budget: &Budget) -> Result<Chart> {
        Chart::gauging(forest, &Gauge::default(), budget)
    }

    /// Its circuit has a mark for what the gauge measures. With a matcher, the reading is not of a text.
    pub fn gauging(forest: &Forest, gauge: &Gauge, budget: &Budget) -> Result<Chart> {
        let limit = forest.reading.limit() * gauge.states() + (gauge.states() - 1);
        let mut chart =
            Chart { rows: Interner::new(2), ends: Vec::new(), circuit: Circuit::default(), gates: Interner::new(3) };
        let is_last = if matches!(forest.reading, Reading::Text(_)) { forest.last_vertices() } else { Vec::new() };
        let weights = forest.weights.iter().map(|weight| chart.circuit.number(weight.copies.clone().into())).collect();
        let mut builder =
            Builder { forest, gauge, limit, budget, chart, progress: Vec::new(), tasks: Vec::new(), is_last, weights };
        builder.chart.rows.intern(&[0, ROOT]);
        builder.open(0, ROOT);
        while let Some(task) = builder.tasks.pop() {
            builder.perform(task)?;
        }
        builder.chart.ends.iter_mut().for_each(|ends| ends.sort_unstable());
        Ok(builder.chart)
    }

    /// The nodes on a cycle of gates, back to the first.
    pub fn cycle_text(&self, forest: &Forest, cycle: &[u32]) -> String {
        let keys = cycle.iter().map(|&gate| self.gates.array::<3>(gate));
        let vertices = keys.filter(|[_, part, _]| *part == WHOLE).map(|[row, ..]| self.rows.array::<2>(row)[1]);
        let shown: Vec<u32> = vertices.filter(|&vertex| forest.vertex(vertex).repeats.is_none()).collect();
        chain(shown.len() + 1, |at| forest.label(shown[at % shown.len()], SHOWN_ATOMS).unwrap_or_default())
    }
}

impl Builder<'_> {
    /// [`Reading::origin`], but the trees that start in different states of a matcher are not alike.
    #[inline]
    fn origin(&self, at: u32) -> u32 {
        self.gauge.matcher.as_ref().map_or(self.forest.reading.origin(at), |matcher| at % matcher.states())
    }

    /// The position after a part that is no vertex, and what that adds to the statistic.
    #[inline]
    fn after(&self, part: Part, at: u32) -> Option<(u32, u64)> {
        let after = |at| self.forest.reading.after(self.forest.text(part), at);
        let Some(matcher) = &self.gauge.matcher else { return Some((after(at)?, 0)) };
        let (state, found) = gauge::after(matcher, self.forest, part, at % matcher.states());
        Some((after(at / matcher.states())? * matcher.states() + state, found))
    }

    fn open(&mut self, row: u32, vertex: u32) {
        self.chart.ends.push(Ends::new());
        self.progress.push(Progress::default());
        self.tasks.push(Task::Choose { row, choice: self.forest.vertex(vertex).choices.start });
    }

    fn perform(&mut self, task: Task) -> Result<()> {
        self.budget.tick()?;
        match task {
            Task::Choose { row, choice } => self.choose(row, choice),
            Task::Cross(dot) => self.cross(dot)?,
            Task::Announce { row, end, gate } => {
                self.chart.ends[row as usize].push((end, gate));
                let waiters = std::mem::take(&mut self.progress[row as usize].waiters);
                self.budget.spend(waiters.len() as u64)?;
                waiters.iter().for_each(|dot| self.join(*dot, end, gate));
                self.progress[row as usize].waiters = waiters;
            }
        }
        check_room(self.chart.circuit.size() + self.progress.len())
    }

    fn choose(&mut self, row: u32, choice: u32) {
        let [at, vertex] = self.chart.rows.array(row);
        if choice == self.forest.vertex(vertex).choices.end {
            let progress = &mut self.progress[row as usize];
            progress.is_closed = !progress.waits;
            return;
        }
        self.tasks.push(Task::Choose { row, choice: choice + 1 });
        let Choice { ref parts, weight, .. } = self.forest.choices[choice as usize];
        let (factor, exponent) =
            (self.weights[weight as usize], self.gauge.exponents.get(choice as usize).copied().unwrap_or(0));
        self.arrive(Dot { row, part: parts.start, last: parts.end, at, factor }, None, exponent);
    }

    fn cross(&mut self, dot: Dot) -> Result<()> {
        let Part::Vertex(vertex) = self.forest.parts[dot.part as usize] else { return Ok(()) };
        let (row, is_new) = self.chart.rows.intern(&[self.origin(dot.at), vertex]);
        if is_new {
            self.tasks.push(Task::Cross(dot));
            self.open(row, vertex);
            return Ok(());
        }
        if !self.progress[row as usize].is_closed {
            self.progress[row as usize].waiters.push(dot);
            self.progress[dot.row as usize].waits = true;
        }
        let known = self.chart.ends[row as usize].len();
        for position in 0..known {
            let (end, gate) = self.chart.ends[row as usize][position];
            self.join(dot, end, gate);
        }
        self.budget.spend(known as u64)
    }

    /// Moves a dot over the trees that one end of a row stands for.
    #[inline]
    fn join(&mut self, dot: Dot, end: u32, gate: u32) {
        let at = dot.at - self.origin(dot.at) + end;
        if at > self.limit {
            return;
        }
        let (moved, trees) = (Dot { part: dot.part + 1, at, ..dot }, Factor::of_gate(gate));
        match dot.factor {
            Factor::ONE => self.arrive(Dot { factor: trees, ..moved }, None, 0),
            _ => self.arrive(moved, Some(trees), 0),
        }
    }

    /// Reads the letters after a dot, and adds its ways, times `other` and a power of the mark, to those that get as far.
    #[inline]
    fn arrive(&mut self, mut dot: Dot, other: Option<Factor>, mut exponent: u64) {
        while dot.part < dot.last {
            match self.forest.parts[dot.part as usize] {
                part @ (Part::Letter(_) | Part::Label) => {
                    let Some((at, found)) = self.after(part, dot.at) else { return };
                    (dot.part, dot.at, exponent) = (dot.part + 1, at, exponent + found);
                }
                Part::Vertex(vertex)
                    if dot.at + self.forest.vertex(vertex).least * self.gauge.states() > self.limit =>
                {
                    return;
                }
                // Up to its second child, a choice has one way to each position, and needs no gate.
                Part::Vertex(_) if other.is_none() && exponent == 0 => return self.tasks.push(Task::Cross(dot)),
                Part::Vertex(_) => break,
            }
        }
        let is_whole = dot.part == dot.last;
        let must_end =
            |is_last: &[bool]| !is_last.is_empty() && is_last[self.chart.rows.array::<2>(dot.row)[1] as usize];
        if is_whole && dot.at < self.limit && must_end(&self.is_last) {
            return;
        }
        let (gate, is_new) = self.chart.gates.intern(&[dot.row, if is_whole { WHOLE } else { dot.part }, dot.at]);
        if is_new {
            self.chart.circuit.add_gate();
            self.tasks.push(match is_whole {
                true => Task::Announce { row: dot.row, end: dot.at, gate },
                false => Task::Cross(Dot { factor: Factor::of_gate(gate), ..dot }),
            });
        }
        let circuit = &mut self.chart.circuit;
        match (other, (exponent > 0).then(|| circuit.number(Constant::Mark(exponent)))) {
            (Some(other), Some(mark)) => circuit.add_term(gate, &[dot.factor, other, mark]),
            (Some(other), None) | (None, Some(other)) => circuit.add_term(gate, &[dot.factor, other]),
            (None, None) => circuit.add_term(gate, &[dot.factor]),
        }
    }
}
