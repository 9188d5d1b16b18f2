//! The expansions of a sequence as the formulas that are printed.

use super::development::{Developed, Development, Residue};
use crate::algebra::expression::{Expression, Leading};
use crate::budget::Budget;
use crate::diagnostic::Result;

/// What `asymptotics` prints.
pub struct Asymptotics {
    /// For each residue of n in turn.
    pub classes: Vec<Leading>,
    /// The constant of each, where it is known exactly.
    pub constants: Vec<Option<Expression>>,
    pub notes: Vec<String>,
}

impl Asymptotics {
    /// With so many terms, for the shortest period that those show.
    pub(super) fn new(
        Developed { classes, mut notes }: Developed,
        terms: usize,
        budget: &Budget,
    ) -> Result<Asymptotics> {
        let mut written = Vec::new();
        let mut fewest = terms;
        for class in classes {
            written.push(match class {
                Residue::Zero(from) => (Leading::Zero(from), None),
                Residue::Nonzero(own) => {
                    let (own, power) =
                        own.over_n_to_the_n(budget)?.map_or((own, 0.into()), |own| (own, Expression::Index));
                    fewest = fewest.min(own.scale.terms().len());
                    (Leading::Term(own.written_times(power, terms)), exact_constant(&own))
                }
            });
        }
        if fewest < terms {
            notes.push(format!("idx finds no more than {fewest} of the {terms} terms: the rest is smaller than the powers of n that it has tried"));
        }
        let period = written.len();
        let repeats = |step: &usize| period % step == 0 && written[*step..] == written[..period - step];
        written.truncate((1..period).find(repeats).unwrap_or(period));
        let (classes, constants) = written.into_iter().unzip();
        Ok(Asymptotics { classes, constants, notes })
    }
}

pub(super) fn exact_constant(development: &Development) -> Option<Expression> {
    let constant = &development.first().coefficient;
    constant.is_exact().then(|| constant.written())
}
