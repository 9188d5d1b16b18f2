//! The expansions of a sequence as the formulas that are printed.

use super::constant::Constant;
use super::development::{Developed, Development, Residue};
use crate::algebra::expression::{Expression, Leading};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::notation::formula::Notation;

/// A note lists the constants of at most so many residues.
const MOST_LISTED: usize = 6;

/// What `asymptotics` prints.
pub struct Asymptotics {
    /// For each residue of n in turn.
    pub classes: Vec<Leading>,
    /// The constant of each, where it is known exactly.
    pub constants: Vec<Option<Expression>>,
    pub is_proved: bool,
    pub notes: Vec<String>,
}

impl Asymptotics {
    /// With so many terms, for the shortest period that those show.
    pub(super) fn new(developed: Developed, terms: usize, budget: &Budget) -> Result<Asymptotics> {
        let Developed { classes, is_proved, mut notes } = developed;
        let mut written = Vec::new();
        let mut printed = Vec::new();
        for class in classes {
            written.push(match class {
                Residue::Zero(from) => (Leading::Zero(from), None),
                Residue::Nonzero(own) => {
                    let (own, power) =
                        own.over_n_to_the_n(budget)?.map_or((own, 0.into()), |own| (own, Expression::Index));
                    let class = (Leading::Term(own.written_times(power, terms)), exact_constant(&own));
                    printed.push(own);
                    class
                }
            });
        }
        notes.extend(in_digits(&printed));
        if let Some(fewest) = printed.iter().map(|own| own.scale.terms().len()).min().filter(|&fewest| fewest < terms) {
            notes.push(format!("idx finds only {fewest} of the {terms} terms"));
        }
        let (classes, constants) = shortest_period(written).into_iter().unzip();
        Ok(Asymptotics { classes, constants, is_proved, notes })
    }

    /// Without exact constants.
    pub(super) fn of_classes(classes: Vec<Leading>, is_proved: bool, notes: Vec<String>) -> Asymptotics {
        Asymptotics { constants: vec![None; classes.len()], classes, is_proved, notes }
    }

    /// Adds the exact values of constants that are printed in digits, from the expansions of the same sequence.
    pub(super) fn add_constants(&mut self, expansions: &[Residue]) {
        let period = self.classes.len();
        if !period.is_multiple_of(expansions.len()) {
            return;
        }
        let exact = expansions.iter().map(|class| class.nonzero().and_then(exact_constant));
        self.constants = exact.cycle().take(period).collect();
        let listed = |(residue, constant): (usize, &Option<Expression>)| {
            Some(Notation::Text.expression(constant.as_ref()?) + &Notation::Text.conditions(residue, period, None))
        };
        let all = Vec::from_iter(self.constants.iter().enumerate().filter_map(listed));
        self.notes.extend(match all.len() {
            0 => None,
            1..=MOST_LISTED => Some(format!("idx also derives the constant exactly, as {}", all.join(", and "))),
            _ => Some("idx also derives the constants exactly, and `as json` lists them".into()),
        });
    }
}

/// The first so many values, of which the others are repetitions.
pub fn shortest_period<T: PartialEq>(mut values: Vec<T>) -> Vec<T> {
    let period = values.len();
    let repeats = |step: &usize| period.is_multiple_of(*step) && values[*step..] == values[..period - step];
    values.truncate((1..period).find(repeats).unwrap_or(period));
    values
}

fn exact_constant(development: &Development) -> Option<Expression> {
    let constant = &development.first().coefficient;
    constant.is_exact().then(|| constant.written())
}

/// The note that gives the digits of a constant and a growth rate that are printed as formulas, if all residues share them.
fn in_digits(classes: &[Development]) -> Option<String> {
    let shared = |what: &str, of: fn(&Development) -> &Constant| {
        let first = of(classes.first()?);
        let is_shared = classes.iter().all(|own| (of(own) - first).vanishes());
        (is_shared && first.is_exact() && first.as_rational().is_none())
            .then(|| format!("the {what} is {}", Notation::Text.expression(&first.digits())))
    };
    let both = [shared("constant", |own| &own.first().coefficient), shared("growth rate", |own| &own.rate)];
    both.into_iter().flatten().reduce(|one, other| one + " and " + &other).map(|text| format!("in digits, {text}"))
}
