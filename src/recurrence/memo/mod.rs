//! The plain evaluator of any recurrence: each term that a wanted one needs, once.
//!
//! Which terms an equation reads depends on n alone, never on a value. So they are listed first, found with
//! a stack of its own, and only then is the equation computed. A term that has no value is kept as its error.
//!
//! Under a modulus a term is asked for as a residue where that will do. A dividend, an exponent and the
//! factors of a fraction are asked for exactly, and so is every term of a rational recurrence.

mod calls;
mod eval;
mod functions;

pub use calls::{Counter, whole_counts};

use super::faults;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::Recurrence;
use crate::ir::recurrence::{Equation, Term, TermKind};
use crate::number::Rational;
use calls::Calls;
use eval::{Needs, Reading};
use functions::Functions;
use num_bigint::{BigInt, BigUint};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many of the waiting terms may wait for a later term of their own sequence.
const MOST_CLIMBS: usize = 1000;

/// How far down a chain a known term is looked for.
const LOOK_BACK: i64 = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Precision {
    Exact,
    Residue,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Key {
    index: i64,
    sequence: usize,
    precision: Precision,
}

/// A term to find. Those that it rests on in its [`Chain`] come first, so they take no room on the stack.
#[derive(Clone, Copy)]
struct Task {
    key: Key,
    last: i64,
    /// How its equation is computed: exactly, once a fraction has turned up.
    precision: Precision,
    is_begun: bool,
}

/// A sequence whose every term reads the one `step` before it.
#[derive(Clone, Copy)]
struct Chain {
    step: i64,
    /// How far back its terms are read, if that is bounded, so that older ones can be dropped.
    memory: Option<i64>,
}

pub struct Memo<'a> {
    recurrence: &'a Recurrence,
    first: i64,
    modulus: Option<BigInt>,
    budget: &'a Budget,
    chains: Vec<Option<Chain>>,
    /// For each sequence and precision, by index.
    known: Vec<[FxHashMap<i64, Result<Rational>>; 2]>,
    /// The terms that wait for others.
    begun: FxHashSet<Key>,
    calls: Calls<'a>,
    functions: Functions,
}

impl<'a> Memo<'a> {
    pub fn new(
        recurrence: &'a Recurrence,
        modulus: Option<&'a BigUint>,
        counter: Counter<'a>,
        budget: &'a Budget,
    ) -> Memo<'a> {
        Memo {
            recurrence,
            first: recurrence.first_index(),
            modulus: modulus.map(|modulus| modulus.clone().into()),
            budget,
            chains: chains(recurrence),
            known: vec![Default::default(); recurrence.sequences.len()],
            begun: FxHashSet::default(),
            calls: Calls::new(counter, modulus, budget),
            functions: Functions::default(),
        }
    }

    /// A term of any sequence, or its least residue, or why it has none. The outer error is a limit.
    /// Terms may be asked for in any order, but upward is the quickest.
    pub fn term(&mut self, sequence: usize, index: i64) -> Result<Result<Rational>> {
        let precision =
            if self.modulus.is_some() && !self.recurrence.is_rational { Precision::Residue } else { Precision::Exact };
        let key = Key { index, sequence, precision };
        if self.is_wanting(key) {
            self.find(key)?;
        }
        Ok(match self.stored(key) {
            Some(Ok(term)) => match &self.modulus {
                Some(modulus) => {
                    term.residue(modulus).map(Rational::from).ok_or_else(|| faults::no_residue(self.recurrence, index))
                }
                None => Ok(term.clone()),
            },
            Some(Err(error)) => Err(error.clone()),
            None => Err(faults::missing(self.recurrence, sequence, index.into(), None)),
        })
    }

    #[inline]
    fn stored(&self, key: Key) -> Option<std::result::Result<&Rational, &Diagnostic>> {
        let computed = self.known[key.sequence][key.precision as usize].get(&key.index).map(Result::as_ref);
        computed.or_else(|| self.recurrence.sequences[key.sequence].initial.get(&key.index).map(Ok))
    }

    /// The general equation of a term's sequence, if it holds at that index.
    fn equation(&self, key: Key) -> Option<&'a Equation> {
        self.recurrence.sequences[key.sequence]
            .general
            .as_ref()
            .filter(|equation| key.index >= equation.shift.max(self.first))
    }

    /// Whether the term is yet to be computed, and can be.
    #[inline]
    fn is_wanting(&self, key: Key) -> bool {
        self.stored(key).is_none() && self.equation(key).is_some() && !self.begun.contains(&key)
    }

    fn find(&mut self, wanted: Key) -> Result<()> {
        let mut tasks = vec![self.task(wanted)];
        // For each sequence, the indices of its terms that wait.
        let mut waiting = FxHashMap::<usize, Vec<i64>>::default();
        let mut climbs = 0;
        self.begun.clear();
        while let Some(task) = tasks.pop() {
            let Task { key, last, precision, is_begun } = task;
            self.budget.spend(50)?;
            let own = waiting.entry(key.sequence).or_default();
            if is_begun {
                self.begun.remove(&key);
                own.pop();
                climbs -= usize::from(own.last().is_some_and(|&before| before < key.index));
            }
            if let Some(equation) = self.equation(key).filter(|_| self.is_wanting(key)) {
                let needs = if is_begun { Vec::new() } else { self.needs(key, equation, precision)? };
                if !needs.is_empty() {
                    climbs += usize::from(own.last().is_some_and(|&before| before < key.index));
                    if climbs > MOST_CLIMBS {
                        return self.give_up(wanted, key, equation);
                    }
                    own.push(key.index);
                    self.begun.insert(key);
                    tasks.push(Task { is_begun: true, ..task });
                    tasks.extend(needs.into_iter().rev().map(|need| self.task(need)));
                    continue;
                }
                let Some(term) = Reading::new(self, key, equation).term(precision)? else {
                    tasks.push(Task { precision: Precision::Exact, is_begun: false, ..task });
                    continue;
                };
                self.keep(key, last, term);
            }
            if let Some(chain) = self.chains[key.sequence].filter(|_| key.index < last)
                && self.stored(Key { index: last, ..key }).is_none()
            {
                let key = Key { index: key.index + chain.step, ..key };
                tasks.push(Task { key, last, precision: key.precision, is_begun: false });
            }
        }
        Ok(())
    }

    /// The task that ends with this term, and starts at the first of its chain that may be unknown.
    fn task(&self, wanted: Key) -> Task {
        let mut key = wanted;
        if let (Some(Chain { step, .. }), Some(equation)) = (self.chains[key.sequence], self.equation(key)) {
            let distance = |from: i64| i128::from(wanted.index) - i128::from(from);
            let mut given = self.recurrence.sequences[key.sequence].initial.range(..key.index).rev();
            let given = given.find(|(index, _)| distance(**index) % i128::from(step) == 0);
            let floor = given.map_or(i64::MIN, |(index, _)| index + 1).max(equation.shift).max(self.first);
            let length = distance(floor) / i128::from(step);
            let below =
                |steps: i128| Key { index: (i128::from(wanted.index) - steps * i128::from(step)) as i64, ..wanted };
            let known = (1..=length.min(LOOK_BACK.into())).find(|&steps| !self.is_wanting(below(steps)));
            key = below(known.map_or(length, |steps| steps - 1));
        }
        Task { key, last: wanted.index, precision: key.precision, is_begun: false }
    }

    /// The terms that an equation reads and that are not known, earliest first. Its calls are counted here.
    fn needs(&mut self, key: Key, equation: &'a Equation, precision: Precision) -> Result<Vec<Key>> {
        let Needs { mut terms, calls } = Reading::new(self, key, equation).needs(precision)?;
        self.calls.count(calls)?;
        terms.sort_unstable();
        terms.dedup();
        Ok(terms)
    }

    /// `last` is the end of the term's chain, which shares its error.
    fn keep(&mut self, key: Key, last: i64, term: Result<Rational>) {
        let table = &mut self.known[key.sequence][key.precision as usize];
        if let Some(memory) = self.chains[key.sequence].and_then(|chain| chain.memory) {
            table.remove(&(key.index - memory - 1));
        }
        if term.is_err() {
            table.insert(last, term.clone());
        }
        table.insert(key.index, term);
    }

    fn give_up(&mut self, wanted: Key, reached: Key, equation: &Equation) -> Result<()> {
        let [name, later] = [wanted, reached].map(|key| faults::name(self.recurrence, key.sequence, key.index.into()));
        let error = Diagnostic::error(Code::CircularTerm, format!("{name} needs ever later terms"))
            .label(equation.span, format!("after {MOST_CLIMBS} steps upward it still needs {later}"));
        self.keep(wanted, wanted.index, Err(error));
        self.begun.clear();
        Ok(())
    }
}

fn chains(recurrence: &Recurrence) -> Vec<Option<Chain>> {
    /// The lags at which it reads `sequence` whatever n is: those outside its sums and products.
    fn lags(term: &Term, sequence: usize, shift: i64, found: &mut Vec<i64>) {
        match term.kind {
            TermKind::Earlier { sequence: read, offset } if read == sequence && offset < shift => {
                found.push(shift - offset)
            }
            TermKind::Sum(..) | TermKind::Product(..) => {}
            _ => term.operands().for_each(|operand| lags(operand, sequence, shift, found)),
        }
    }
    let mut readings = vec![0; recurrence.sequences.len()];
    recurrence.parts().filter_map(|part| part.kind.sequence()).for_each(|sequence| readings[sequence] += 1);
    let chain = |(sequence, readings): (usize, usize)| {
        let (Equation { value, shift, .. }, mut found) = (recurrence.sequences[sequence].general.as_ref()?, Vec::new());
        lags(value, sequence, *shift, &mut found);
        let step = *found.iter().min()?;
        Some(Chain { step, memory: found.iter().copied().max().filter(|_| step == 1 && found.len() == readings) })
    };
    readings.into_iter().enumerate().map(chain).collect()
}
