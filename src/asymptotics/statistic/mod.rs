//! The mean and the variance of a statistic for large n.
//!
//! They are `quotients` of the expansions of three sequences: the counts, the totals of the statistic, and the totals of
//! its square. Both are then compared with their exact values. `law` names the limit law, from the marked `graph`.

mod graph;
mod law;
mod quotients;

pub use law::law;

use super::counts::Counts;
use super::development::{Development, Residue};
use super::developments;
use crate::algebra::expression::Expression;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::formula::{self, Setting, is_refusal};
use crate::ir::Object;
use crate::number::Complex;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;
use quotients::Moments;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// The terms that are asked for beyond those that are wanted, in each round. The variance cancels the first ones.
const SPARE_TERMS: [usize; 3] = [2, 5, 10];

/// The bits that the expansions must share with the exact values.
const LEAST_BITS: f64 = 4.0;

/// A first term that is only known in digits, and is so many bits smaller than the exact value, may be rounding noise.
const FAINTEST_BITS: f64 = 16.0;

const MOMENTS: [&str; 2] = ["mean", "variance"];

pub struct Found {
    /// For each residue of n in turn. `None` where there is no object.
    classes: Vec<Option<Moments>>,
    pub notes: Vec<String>,
}

impl Found {
    /// So many terms of the mean and of the variance, for each residue modulo the least period of those.
    pub fn written(&self, terms: usize) -> Vec<Option<[Expression; 2]>> {
        let write = |moments: &Moments| moments.values.each_ref().map(|value| quotients::written(value, terms));
        let mut all = Vec::from_iter(self.classes.iter().map(|class| class.as_ref().map(write)));
        let is_period = |&period: &usize| all.len() % period == 0 && all[period..] == all[..all.len() - period];
        all.truncate((1..all.len()).find(is_period).unwrap_or(all.len()));
        all
    }
}

fn refusal(why: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Code::NoFormula, why)
}

/// `objects` count the objects, those pointed once, and those pointed twice. The message of a refusal is a clause.
pub fn moments(objects: &[Object; 3], terms: usize, setting: Setting) -> Result<Found> {
    let budget = setting.budget;
    let mut sequences = Vec::new();
    let mut notes = Vec::new();
    for object in objects {
        let (sequence, note) = formula::as_sequence(object, setting)?;
        notes.extend(note.filter(|_| sequences.is_empty()));
        sequences.push(sequence);
    }
    notes.extend(formula::establish_hypotheses(&sequences[0], setting)?);
    let mut classes = expanded(objects, terms + SPARE_TERMS[0], setting)?;
    let has_few = |classes: &[Option<Moments>]| classes.iter().flatten().any(|own| own.has_fewer_than(terms));
    for spare in &SPARE_TERMS[1..] {
        if !has_few(&classes) {
            break;
        }
        match expanded(objects, terms + spare, setting) {
            Err(error) if error.code == Some(Code::NoFormula) => break,
            more => classes = more?,
        }
    }
    let exact = Exact { sequences, totals: RefCell::default(), setting };
    let confirmed = [confirm(&classes, 0, &exact, budget)?, confirm(&classes, 1, &exact, budget)?];
    notes.push("the mean and the variance are quotients of expansions, and are numerical, not proved".into());
    notes.extend(confirmed.into_iter().flatten());
    if terms > 1 && has_few(&classes) {
        notes.push(format!("idx finds fewer than {terms} terms that differ by powers of n or of log(n)"));
    }
    Ok(Found { classes, notes })
}

/// From so many terms of each of the three sequences.
fn expanded(objects: &[Object; 3], terms: usize, setting: Setting) -> Result<Vec<Option<Moments>>> {
    let mut all = Vec::new();
    for (object, what) in objects.iter().zip(["its counts", "the totals", "the totals of the square"]) {
        let outcome = developments(object, object.name(), terms, setting);
        let is_refused = is_refusal(&outcome) && !all.is_empty();
        all.push(match outcome {
            Ok(developed) => developed.classes,
            Err(error) if is_refused || error.code == Some(Code::NoFormula) => {
                let refusal = refusal(format!("idx finds no expansion of {what} in powers and logarithms"));
                return Err(error.notes.iter().fold(refusal.note(&error.message), |own, note| own.note(note)));
            }
            Err(error) => return Err(error),
        });
    }
    let period = all.iter().fold(1, |period, classes| classes.len().lcm(&period));
    let class = |residue: usize| {
        setting.budget.tick()?;
        let [count, once, twice] = [0, 1, 2].map(|nth| &all[nth][residue % all[nth].len()]);
        let Residue::Nonzero(count) = count else { return Ok(None) };
        let moments = quotients::moments(count, [once, twice], terms, setting.budget)?;
        moments.map(Some).ok_or_else(|| refusal("their quotients are no sums of powers of n and of log(n)"))
    };
    (0..period).map(class).collect()
}

/// The exact totals, which both checks read.
struct Exact<'a> {
    sequences: Vec<Object>,
    totals: RefCell<BTreeMap<i64, [BigInt; 3]>>,
    setting: Setting<'a>,
}

impl Exact<'_> {
    /// The mean times the count, or the variance times its square, which are whole.
    fn scaled(&self, moment: usize, range: RangeInclusive<i64>, budget: &Budget) -> Result<Vec<BigInt>> {
        if let Some(first) = range.clone().find(|n| !self.totals.borrow().contains_key(n)) {
            let mut columns = [Vec::new(), Vec::new(), Vec::new()];
            for (sequence, column) in self.sequences.iter().zip(&mut columns) {
                (self.setting.counter)(sequence, &[first..=*range.end()], None, budget, column)?;
            }
            for (row, n) in (first..=*range.end()).enumerate() {
                let [Some(count), Some(once), Some(twice)] = columns.each_mut().map(|column| column[row].take()) else {
                    return Err(refusal("some of its counts are infinite"));
                };
                self.totals.borrow_mut().insert(n, [count, once, twice]);
            }
        }
        let totals = self.totals.borrow();
        let value = |[count, once, twice]: &[BigInt; 3]| match moment {
            0 => Ok(once.clone()),
            _ => budget.spend(twice.bits()).map(|()| count * twice - once * once),
        };
        totals.range(range).map(|(_, totals)| value(totals)).collect()
    }

    /// What the nth value of [`Exact::scaled`] has been multiplied by.
    fn scale(&self, moment: usize, n: usize) -> Complex {
        let count = &self.totals.borrow()[&(n as i64)][0];
        Complex::integer(count, super::constant::PRECISION).power(moment as i64 + 1)
    }
}

/// Compares the mean or the variance with its exact values, and gives the note on that.
fn confirm(classes: &[Option<Moments>], moment: usize, exact: &Exact, budget: &Budget) -> Result<Option<String>> {
    let name = MOMENTS[moment];
    let unconfirmed = |error: Diagnostic| match error.code {
        Some(Code::NoFormula) => {
            refusal(format!("the exact values within reach do not confirm a formula for the {name}"))
        }
        _ => error,
    };
    let count = |range, budget: &Budget| exact.scaled(moment, range, budget);
    let mut counts = Counts::new(&count, budget).map_err(unconfirmed)?;
    let of = |n: usize| classes[n % classes.len()].as_ref().map(|own| &own.values[moment]);
    let has_cancelled =
        |n: &usize| of(*n).is_some_and(|own| own.scale.terms().is_empty() && own.scale.known().is_some());
    let last = counts.last();
    if let Some(n) = (last / 4..=last).filter(has_cancelled).find(|&n| !counts.term(n).is_zero()) {
        return Err(refusal(format!(
            "every term that idx finds of the {name} cancels, and yet it is not 0 at n = {n}"
        )));
    }
    let value = |own: &Development, n: usize| Ok(&own.value(n, budget)? * &exact.scale(moment, n));
    let formula =
        |n| of(n).filter(|own| !own.scale.terms().is_empty()).map_or(Ok(Complex::default()), |own| value(own, n));
    let agreement = counts.confirm(classes.len(), LEAST_BITS, formula).map_err(unconfirmed)?;
    for n in agreement.n + 1 - classes.len()..=agreement.n {
        let Some(own) = of(n).filter(|own| own.scale.terms().first().is_some_and(|term| !term.coefficient.is_exact()))
        else {
            continue;
        };
        let size = Complex::integer(counts.term(n), 64).log2();
        if value(&quotients::leading(own), n)?.log2() < size - FAINTEST_BITS {
            return Err(refusal(format!("the leading term of the {name} is too small to be seen at n = {n}")));
        }
    }
    Ok(if (last / 4..=last).any(|n| has_cancelled(&n)) {
        Some(format!(
            "where the {name} is given as 0, each term that idx finds cancels, and it is 0 from n = {} to {last}",
            last / 4
        ))
    } else {
        classes
            .iter()
            .flatten()
            .any(|own| !own.values[moment].scale.terms().is_empty())
            .then(|| agreement.note(&format!("a longer expansion of the {name}")))
    })
}
