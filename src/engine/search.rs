//! Explores a grammar from a root, and records each alternative that has trees.
//!
//! This is the least fixed point, found lazily. A child is explored only once those before it are
//! known to have a tree. Where that is still open, because of a cycle, the alternative waits on the
//! child, and goes on if the child ever gets a tree.

use super::circuit::{Circuit, Factor};
use super::intern::Interner;
use super::machine::{Cursor, Machine, Node, chain, check_room};
use super::store::Store;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{Grammar, HeadId};
use rustc_hash::FxHashMap;

/// What is known of a node.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    /// It is being explored, and has no tree so far.
    Open,
    /// It has no tree so far, but one of its alternatives waits on another node.
    Waiting,
    Barren,
    Fertile,
}

/// An alternative under way. Its factors so far, and its `for` variables, are at the ends of the
/// search's two stacks.
#[derive(Clone, Copy)]
struct Frame {
    gate: u32,
    cursor: Cursor,
    /// How many children have been found. The last may still turn out to have no tree.
    found: u32,
    /// A woken frame finishes its one alternative: the node's others have been seen to.
    woken: bool,
}

struct Waiter {
    frame: Frame,
    factors: Box<[Factor]>,
    vars: Box<[i64]>,
}

/// Each node met has the gate of the same number.
pub struct Search<'a> {
    pub machine: Machine<'a>,
    pub store: Store,
    pub circuit: Circuit,
    budget: &'a Budget,
    nodes: Interner<u32>,
    status: Vec<Status>,
    frames: Vec<Frame>,
    factors: Vec<Factor>,
    vars: Vec<i64>,
    waiting: FxHashMap<u32, Vec<Waiter>>,
    woken: Vec<Waiter>,
    horizon: Option<&'a Horizon<'a>>,
    /// The gate whose alternatives were being tried last.
    latest: u32,
}

/// Tells the nodes that a search must not enter. Each passes for a node with infinitely many trees.
pub type Horizon<'a> = dyn Fn(&Store, Node) -> bool + 'a;

impl<'a> Search<'a> {
    pub fn new(grammar: &'a Grammar, budget: &'a Budget) -> Search<'a> {
        let machine = Machine::for_trees(grammar, budget);
        let (store, nodes) = (machine.store(), Interner::new(2));
        let (circuit, status, frames, factors, vars, waiting, woken) = Default::default();
        Search {
            machine,
            store,
            circuit,
            budget,
            nodes,
            status,
            frames,
            factors,
            vars,
            waiting,
            woken,
            horizon: None,
            latest: 0,
        }
    }

    pub fn within(self, horizon: &'a Horizon<'a>) -> Search<'a> {
        Search { horizon: Some(horizon), ..self }
    }

    /// After an arithmetic fault, the node at which it happened.
    pub fn latest(&self) -> Node {
        self.node(self.latest)
    }

    /// The gate of a node that has been met.
    #[inline]
    pub fn gate(&self, node: Node) -> Option<u32> {
        self.nodes.find(&[node.head.0, node.index])
    }

    #[inline]
    pub fn node(&self, gate: u32) -> Node {
        let [head, index] = self.nodes.array(gate);
        Node { head: HeadId(head), index }
    }

    pub fn describe(&self, gate: u32) -> String {
        self.machine.describe(&self.store, self.node(gate))
    }

    /// The gate of the root for these arguments. After an error the search can't go on.
    pub fn explore_call(&mut self, arguments: &[i64]) -> Result<u32> {
        let root = self.machine.root(&mut self.store, arguments)?;
        self.explore(root)
    }

    /// The gate of a node, once everything beneath it is recorded.
    pub fn explore(&mut self, root: Node) -> Result<u32> {
        let (gate, is_new) = self.nodes.intern(&[root.head.0, root.index]);
        if !is_new {
            return Ok(gate);
        }
        self.circuit.add_gate();
        self.status.push(Status::Open);
        let mut next = Some(Frame { gate, cursor: Cursor::BEFORE_FIRST, found: 0, woken: false });
        while let Some(frame) = next {
            self.run(frame).map_err(|error| self.with_chain(error))?;
            next = self.woken.pop().map(|waiter| {
                self.factors.extend(waiter.factors);
                self.vars.extend(waiter.vars);
                Frame { woken: true, ..waiter.frame }
            });
        }
        Ok(gate)
    }

    /// Works until `frame` and all that it starts are done.
    fn run(&mut self, mut frame: Frame) -> Result<()> {
        let Search {
            machine,
            store,
            circuit,
            nodes,
            status,
            frames,
            factors,
            vars,
            waiting,
            woken,
            horizon,
            latest,
            ..
        } = self;
        'frames: loop {
            let [head, index] = nodes.array(frame.gate);
            let node = Node { head: HeadId(head), index };
            *latest = frame.gate;
            let is_beyond = horizon.is_some_and(|is_beyond| is_beyond(store, node));
            if is_beyond {
                circuit.add_term(frame.gate, &[Factor::of_gate(frame.gate)]);
                status[frame.gate as usize] = Status::Fertile;
            }
            loop {
                let code = if is_beyond {
                    break;
                } else if frame.found > 0 {
                    machine.current(frame.cursor)
                } else if frame.woken {
                    vars.truncate(vars.len() - machine.current(frame.cursor).words());
                    break;
                } else {
                    let Some(code) = machine.advance(store, node, &mut frame.cursor, vars)? else { break };
                    code
                };
                let base = factors.len() - frame.found as usize;
                loop {
                    let last = factors[base..].last().and_then(|last| last.gate());
                    match last.map(|last| (last, status[last as usize])) {
                        None | Some((_, Status::Fertile)) => {}
                        Some((_, Status::Barren)) => break,
                        Some((child, Status::Open | Status::Waiting)) => {
                            let (factors, vars) = (factors[base..].into(), vars[vars.len() - code.words()..].into());
                            waiting.entry(child).or_default().push(Waiter { frame, factors, vars });
                            if status[frame.gate as usize] == Status::Open {
                                status[frame.gate as usize] = Status::Waiting;
                            }
                            break;
                        }
                    }
                    if frame.found as usize == code.children.len() {
                        machine.weigh(store, node, code, vars, |weight, _| factors.push(circuit.number(weight)))?;
                        if code.words() > 0 {
                            factors.extend(code.repeats(vars).map(|times| circuit.constant(times)));
                            check_room(circuit.size() + store.len())?;
                            circuit.extend_run(frame.gate, code.position as u32, &factors[base..]);
                        } else {
                            circuit.add_edge(frame.gate, code.position as u32, &factors[base..]);
                        }
                        let before = std::mem::replace(&mut status[frame.gate as usize], Status::Fertile);
                        if before != Status::Fertile && !waiting.is_empty() {
                            woken.extend(waiting.remove(&frame.gate).into_iter().flatten());
                        }
                        break;
                    }
                    let Some(child) = machine.child(store, node, code, frame.found as usize, vars)? else { break };
                    let (gate, is_new) = nodes.intern(&[child.head.0, child.index]);
                    factors.push(Factor::of_gate(gate));
                    frame.found += 1;
                    if is_new {
                        check_room(circuit.size() + store.len())?;
                        circuit.add_gate();
                        status.push(Status::Open);
                        frames.push(frame);
                        frame = Frame { gate, cursor: Cursor::BEFORE_FIRST, found: 0, woken: false };
                        continue 'frames;
                    }
                }
                factors.truncate(base);
                frame.found = 0;
            }
            if status[frame.gate as usize] == Status::Open {
                status[frame.gate as usize] = Status::Barren;
            }
            match frames.pop() {
                Some(parent) => frame = parent,
                None => return self.budget.tick(),
            }
        }
    }

    /// A limit met deep in a search usually means that the indices never stop growing.
    #[cold]
    fn with_chain(&self, error: Diagnostic) -> Diagnostic {
        let Some(deepest) = self.frames.last().filter(|_| error.is_limit() && error.code != Some(Code::Interrupted))
        else {
            return error;
        };
        let links = chain(self.frames.len(), |at| self.describe(self.frames[at].gate));
        let error = error
            .or_label(self.machine.current(deepest.cursor).rule.span, "the search was following this rule")
            .note(format!(
                "it had met {} nodes, and was at the end of a chain of {}:\n{links}",
                self.nodes.len(),
                self.frames.len()
            ));
        match self.machine.system.structure.fields.len() {
            0 => error
                .note("if the trees are infinitely many, `lengths … upto L` counts them by the length of their words"),
            _ => error.note("if this chain has no end, a rule needs a guard that stops it"),
        }
    }
}
