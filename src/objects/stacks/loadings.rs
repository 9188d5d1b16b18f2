//! Every way to load a stack whose poppers have one tree each, for words up to some length.
//!
//! A *state* is a loader, the letters that are left for it, and the length of each of its poppers' words. A word that
//! does not fit counts as none, so the states are finitely many, and each loading that fits is one path through them.

use crate::budget::Budget;
use crate::count::{Request, Sink};
use crate::diagnostic::{Diagnostic, Result};
use crate::engine::circuit::{Circuit, Factor};
use crate::engine::evaluate::emit;
use crate::engine::intern::Interner;
use crate::engine::machine::check_room;
use crate::engine::schedule::Schedule;
use crate::number::{Exact, Pascal};
use crate::objects::Lengths;
use crate::shape::stacks::{Branch, Length, LengthMaps};
use num_bigint::BigUint;
use num_traits::Zero;
use std::collections::BTreeMap;

/// The length of a popper that has no word that fits.
pub const NO_WORD: u32 = u32::MAX;

/// What making one state costs, in the budget's small steps.
const STATE_COST: u64 = 30;

pub struct Loadings {
    /// Each as its loader, its letters, and its lengths, which zeros fill up.
    states: Interner<u32>,
    width: usize,
    /// The gate of a state has its number, and counts the paths to it.
    circuit: Circuit,
    /// The gate that counts the trees of each length that has any.
    totals: BTreeMap<u32, u32>,
}

/// `None` if it is more than `most`.
#[inline]
fn within(length: &Length, lengths: &[u32], most: u32) -> Option<u32> {
    let part = |&(at, times): &(usize, u64)| u64::from(lengths[at]).saturating_mul(times);
    let letters = length.multiples.iter().map(part).fold(length.letters, u64::saturating_add);
    (letters <= u64::from(most)).then_some(letters as u32)
}

impl Loadings {
    /// `upto` is below [`NO_WORD`].
    pub fn new(maps: &LengthMaps, upto: u32, budget: &Budget) -> Result<Loadings> {
        let width = 2 + maps.variables.iter().map(Vec::len).max().unwrap_or(0);
        let (mut states, mut circuit, mut ends) = (Interner::new(width), Circuit::default(), Vec::new());
        let copies =
            |own: &Vec<Branch>| Vec::from_iter(own.iter().map(|each| circuit.number(each.copies.clone().into())));
        let copies = Vec::from_iter(maps.branches.iter().map(copies));
        let (mut state, mut next) = (vec![0; width], vec![0; width]);
        state[..2].copy_from_slice(&[maps.root as u32, upto]);
        states.intern(&state);
        let root = circuit.add_gate();
        circuit.add_term(root, &[Factor::ONE]);
        for from in 0.. {
            if from as usize == states.len() {
                break;
            }
            state.copy_from_slice(states.get(from));
            let (loader, lengths) = (state[0] as usize, &state[2..]);
            budget.spend(STATE_COST * (1 + maps.branches[loader].len() as u64))?;
            check_room(circuit.size())?;
            for (branch, &copies) in maps.branches[loader].iter().zip(&copies[loader]) {
                let Some(left) = within(&branch.length, lengths, state[1]).map(|used| state[1] - used) else {
                    continue;
                };
                let factors = &[Factor::of_gate(from), copies][..if copies == Factor::ONE { 1 } else { 2 }];
                let Some((loader, arguments)) = &branch.next else {
                    ends.push((upto - left, from, copies));
                    continue;
                };
                next.fill(0);
                next[..2].copy_from_slice(&[*loader as u32, left]);
                for (length, argument) in next[2..].iter_mut().zip(arguments) {
                    *length = argument.as_ref().and_then(|argument| within(argument, lengths, left)).unwrap_or(NO_WORD);
                }
                if maps.bounds[*loader].iter().any(|bound| within(bound, &next[2..], left).is_some()) {
                    let (to, is_new) = states.intern(&next);
                    if is_new {
                        circuit.add_gate();
                    }
                    circuit.add_term(to, factors);
                }
            }
        }
        let mut totals = BTreeMap::new();
        for (length, from, copies) in ends {
            budget.spend(STATE_COST)?;
            let total = *totals.entry(length).or_insert_with(|| circuit.add_gate());
            circuit.add_term(total, &[Factor::of_gate(from), copies]);
        }
        Ok(Loadings { states, width, circuit, totals })
    }

    fn schedule(&self, lengths: &Lengths, budget: &Budget) -> Result<Schedule> {
        budget.reserve_items(lengths.end() - lengths.start(), 32)?;
        let total = |length| self.totals.get(&length).map_or(Factor::ZERO, |&gate| Factor::of_gate(gate));
        Schedule::new(&self.circuit, &Vec::from_iter(lengths.clone().map(total)), budget)
    }

    /// Sends the number of trees of each of these lengths.
    pub fn send(&self, lengths: &Lengths, request: &Request, sink: &mut dyn Sink) -> Result<()> {
        let schedule = self.schedule(lengths, request.budget)?;
        if !schedule.cycle.is_empty() {
            sink.note(Diagnostic::remark(
                "infinite, because the loading can go on for ever without making the word longer",
            ));
        }
        emit(&self.circuit, &schedule, request, sink)
    }

    /// `length` is the one that the states were made for, and has finitely many trees.
    pub fn completions(self, length: u32, budget: &Budget) -> Result<Completions> {
        let Schedule { order, .. } = self.schedule(&(length..=length), budget)?;
        let (mut counts, mut pascal) = (vec![BigUint::ZERO; self.circuit.gates()], Pascal::default());
        order.last().into_iter().for_each(|&total| counts[total as usize] = 1u8.into());
        // The circuit is run backward: each gate hands its count to those that it reads.
        for &gate in order.iter().rev() {
            let own = std::mem::take(&mut counts[gate as usize]);
            for run in self.circuit.runs(gate) {
                budget.spend(STATE_COST + own.bits() / 64)?;
                let Some(earlier) = run.latest[0].gate().map(|earlier| &mut counts[earlier as usize]) else { continue };
                match run.latest.get(1).map(|copies| copies.small().ok_or(*copies)) {
                    None | Some(Ok(1)) => *earlier += &own,
                    Some(Ok(copies)) => *earlier += &own * copies,
                    Some(Err(large)) => {
                        *earlier += &own * self.circuit.large(large).value(&Exact, &mut pascal, budget)?
                    }
                }
            }
            counts[gate as usize] = own;
        }
        Ok(Completions { states: self.states, width: self.width, counts })
    }
}

/// For each state on the way to a word of one length, the number of trees that use up just the letters that are left.
pub struct Completions {
    states: Interner<u32>,
    width: usize,
    counts: Vec<BigUint>,
}

impl Completions {
    /// `None` if there is no such tree, or the state is on the way to no word of that length.
    pub fn of(&self, loader: usize, letters: u32, lengths: &[u32]) -> Option<&BigUint> {
        let fitting = lengths.iter().map(|&length| if length <= letters { length } else { NO_WORD });
        let state = [loader as u32, letters].into_iter().chain(fitting).chain(std::iter::repeat(0)).take(self.width);
        let state = self.states.find(&Vec::from_iter(state))?;
        Some(&self.counts[state as usize]).filter(|count| !count.is_zero())
    }
}
