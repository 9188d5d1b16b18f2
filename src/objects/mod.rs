//! The objects behind a count: words, trees, samples, parses, and counts by length.
//!
//! Each command takes the same road, under its own [`reading::Reading`] of the words. `explore` grows
//! a forest, with `bounds` to keep it finite. `chart` and `tally` count its trees. `walk` visits them.
//! A sample of a large family needs no forest: `ranking` finds its tree from the counts alone.
//! Nor do the counts by length and the samples in `stacks`.
//! Where words matter and trees do not, `spellings` turns the forest into sets of texts.
//! `bijection` matches trees with the letters of a run. `class` has the objects of a class.

mod alike;
mod ambiguity;
pub mod bijection;
mod bounds;
mod by_class;
mod chart;
pub mod class;
mod classical;
mod compare;
mod dead_end;
mod dealt;
mod distinct;
mod estimates;
mod explore;
mod fast;
mod forest;
mod found;
mod gauge;
mod heads;
mod lengths;
mod listing;
mod outline;
mod parse;
mod random;
mod ranked;
mod ranking;
mod reading;
mod same_text;
mod sample;
mod series;
mod shares;
mod spellings;
mod stacks;
mod statistics;
mod tally;
mod walk;

pub use compare::{Witness, compare};
pub use dead_end::DeadEnd;
pub use found::{Audience, FoundTree, Rank};
pub use lengths::by_length;
pub use listing::{Lengths, Page, UNBOUNDED};
pub use random::fresh_seed;
pub use statistics::{Among, Row, Statistic};

use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::Grammar;
use explore::Tactics;
use forest::Forest;
use num_bigint::BigUint;
use reading::Reading;
use tally::Tally;
use walk::Walker;

/// A grammar with values for its parameters. The commands are its methods.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub grammar: &'a Grammar,
    pub arguments: &'a [i64],
    pub budget: &'a Budget,
}

impl<'a> Subject<'a> {
    fn forest(&self, reading: Reading<'a>) -> Result<Forest<'a>> {
        self.forest_by(Tactics::default(), reading)
    }

    fn forest_by(&self, tactics: Tactics, reading: Reading<'a>) -> Result<Forest<'a>> {
        explore::grow(self.grammar, self.arguments, reading, tactics, self.budget)
    }

    /// The forest, if the search takes at most this many steps.
    fn forest_within(&self, steps: u64, reading: Reading<'a>) -> Result<Forest<'a>> {
        let trial = self.budget.trial(steps.min(self.budget.remaining_steps() / 2));
        let forest = explore::grow(self.grammar, self.arguments, reading, Tactics::default(), &trial);
        self.budget.charge(&trial).and(forest)
    }

    /// The tally of all the trees, which must be finitely many.
    fn whole(&self, cap: Option<BigUint>) -> Result<Tally<'a>> {
        Subject::finite(self.forest(Reading::Any)?, cap, self.budget)
    }

    fn finite(forest: Forest<'a>, cap: Option<BigUint>, budget: &Budget) -> Result<Tally<'a>> {
        if let Some(endless) = forest.endless {
            return Err(endless.error);
        }
        let tally = Tally::new(forest, cap, budget)?;
        if tally.totals().any(|(_, count)| count.is_none()) {
            return Err(infinitely_many(tally.forest.grammar).note(repeatable(&tally.cycle)));
        }
        Ok(tally)
    }
}

fn infinitely_many(grammar: &Grammar) -> Diagnostic {
    Diagnostic::error(Code::InfinitelyMany, format!("`{}` has infinitely many trees", grammar.name))
        .help("`upto L` keeps to the words of at most L letters")
}

fn repeatable(cycle: &str) -> String {
    format!("this cycle can be repeated at will: {cycle}")
}
