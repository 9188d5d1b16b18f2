//! The mean and the variance of a statistic for large n.
//!
//! They are `quotients` of the expansions of three sequences: the counts, the totals of the statistic, and the totals of
//! its square. Both are then compared with their `exact` values. `law` names the limit law, from the `graph` of the
//! `marked` equations.

mod exact;
mod graph;
mod law;
mod marked;
mod quotients;
mod subtractions;

pub use marked::Statistic;

use super::counts::Counts;
use super::development::Residue;
use super::developments;
use super::equations::Equations;
use super::refusal::{is_not_covered, not_covered};
use super::written::shortest_period;
use crate::algebra::expression::Expression;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::formula::{self, Setting, is_refusal};
use crate::ir::Object;
use exact::{Moment, Totals, refusal};
use num_integer::Integer;
use quotients::{Moments, has_fewer_than};

/// The terms that are asked for beyond those that are wanted, in each round. The variance cancels the first ones.
const SPARE_TERMS: [usize; 3] = [2, 5, 10];

/// The steps for each round after the first.
const LONGER_EFFORT: u64 = 1 << 32;

pub struct Found {
    /// The mean and the variance, for each residue modulo their least period. `None` where there is no object.
    pub classes: Vec<Option<[Expression; 2]>>,
    /// The theorem that makes the limit law Gaussian.
    pub theorem: Option<&'static str>,
    pub notes: Vec<String>,
}

/// So many terms of each. `objects` count the objects, those pointed once, and those pointed twice. The message of a
/// refusal is a clause.
pub fn moments(objects: &[Object; 3], statistic: Statistic, terms: usize, setting: Setting) -> Result<Found> {
    let mut sequences = Vec::new();
    let mut notes = Vec::new();
    for object in objects {
        let (sequence, note) = formula::as_sequence(object, setting)?;
        notes.extend(note.filter(|_| sequences.is_empty()));
        sequences.push(sequence);
    }
    notes.extend(formula::establish_hypotheses(&sequences[0], setting)?);
    let expander = Expander { objects, statistic, totals: &Totals::new(sequences, setting), setting };
    let classes = match expander.confirmed(terms, &mut notes) {
        Err(error) if error.code == Some(Code::NoFormula) => {
            return Err(expander.totals.described()?.into_iter().fold(error, Diagnostic::note));
        }
        classes => classes?,
    };
    let theorem = law::gaussian(&Vec::from_iter(classes.iter().flatten()), statistic, setting)?;
    notes.extend(theorem.map(|theorem| format!("the limit law follows from {theorem}")));
    let write = |moments: &Moments| moments.values.each_ref().map(|value| quotients::written(value, terms));
    let classes = shortest_period(classes.iter().map(|class| class.as_ref().map(write)).collect());
    Ok(Found { classes, theorem, notes })
}

struct Expander<'a> {
    objects: &'a [Object; 3],
    statistic: Statistic<'a>,
    totals: &'a Totals<'a>,
    setting: Setting<'a>,
}

impl Expander<'_> {
    /// The moments in each residue class, with so many terms if idx finds them.
    fn confirmed(&self, terms: usize, notes: &mut Vec<String>) -> Result<Vec<Option<Moments>>> {
        let mut classes = self.quotients(terms + SPARE_TERMS[0])?;
        // More terms of a variance that is 0 would only cancel too.
        let expanded = if self.totals.seems_constant()? { 1 } else { 2 };
        let has_few = |classes: &[Option<Moments>]| {
            classes.iter().flatten().flat_map(|own| &own.values[..expanded]).any(|own| has_fewer_than(own, terms))
        };
        for spare in &SPARE_TERMS[1..] {
            if !has_few(&classes) {
                break;
            }
            let longer = |budget: &Budget| {
                Expander { setting: Setting { budget, ..self.setting }, ..*self }.quotients(terms + spare)
            };
            match self.setting.budget.attempt(LONGER_EFFORT, longer) {
                Ok(Some(more)) => classes = more,
                Err(error) if error.code != Some(Code::NoFormula) => return Err(error),
                _ => break,
            }
        }
        notes.push("the mean and the variance are quotients of expansions, and are numerical, not proved".into());
        for moment in [Moment::Mean, Moment::Variance] {
            notes.extend(self.totals.confirm(&classes, moment)?);
        }
        if terms > 1 && has_few(&classes) {
            notes.push(format!("idx finds fewer than {terms} terms that differ by powers of n or of log(n)"));
        }
        Ok(classes)
    }

    /// From so many terms of each of the three sequences.
    fn quotients(&self, terms: usize) -> Result<Vec<Option<Moments>>> {
        let counts = self.developed(0, terms)?;
        let is_exponential = counts.iter().any(|own| matches!(own, Residue::Nonzero(own) if !own.factorial.is_zero()));
        let totals = |power: usize| match self.developed(power, terms) {
            refused if is_not_covered(&refused) => {
                self.differentiated(power, is_exponential, terms)?.map_or(refused, Ok)
            }
            other => other,
        };
        let all = [counts, totals(1)?, totals(2)?];
        let period = all.iter().fold(1, |period, classes| classes.len().lcm(&period));
        let class = |residue: usize| {
            self.setting.budget.tick()?;
            let [count, once, twice] = all.each_ref().map(|classes| &classes[residue % classes.len()]);
            let Residue::Nonzero(count) = count else { return Ok(None) };
            let moments = quotients::moments(count, [once, twice], terms, self.setting.budget)?;
            moments.map(Some).ok_or_else(|| refusal("their quotients are no sums of powers of n and of log(n)"))
        };
        (0..period).map(class).collect()
    }

    /// The expansion of the totals of this power of the statistic, from the object that counts them.
    fn developed(&self, power: usize, terms: usize) -> Result<Vec<Residue>> {
        let name = self.objects[power].name();
        let outcome = developments(&self.objects[power], name, terms, self.setting);
        let reason = match outcome {
            Err(_) if is_refusal(&outcome) => format!("idx derives no formula for `{name}`"),
            Err(error) if error.code == Some(Code::NoFormula) => {
                // The saddle point method may well find a leading term.
                error.message.replace(&format!(" {}", not_covered("").message), ": ")
            }
            _ => return Ok(outcome?.classes),
        };
        let what = ["its counts", "the totals", "the totals of the square"][power];
        Err(refusal(format!("idx finds no expansion of {what} in powers and logarithms")).note(reason))
    }

    /// The same from the derivatives of the marked equations. Pointed rules with labels may hide the sets and the cycles
    /// that those show.
    fn differentiated(&self, power: usize, is_exponential: bool, terms: usize) -> Result<Option<Vec<Residue>>> {
        let system = self.statistic.with_equations(is_exponential, self.setting, |system, budget| {
            marked::differentiated(system, power, budget)
        })?;
        let Some(system) = system else { return Ok(None) };
        let count = |range, budget: &Budget| self.totals.map(range, budget, |totals| totals[power].clone());
        let budget = self.setting.budget;
        let developed = Counts::new(&count, budget)
            .and_then(|counts| super::of_equations(&mut Equations { system, is_exponential, counts, budget }, terms));
        if is_not_covered(&developed) { Ok(None) } else { Ok(Some(developed?.classes)) }
    }
}
