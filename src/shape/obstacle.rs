//! What stops a reading of rules: a refusal, which is data, or an error such as a limit.

use super::Reason;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::engine::search::Search;
use crate::ir::Grammar;
use crate::series::refusal::Improper;
use crate::source::Span;

/// The rules lack the shape that was asked for. That says nothing of the family that they describe.
#[derive(Clone, Debug)]
pub struct Unable {
    pub reason: Reason,
    /// The user's rule or equation. A pass gives each rule that it makes the span of the one it came from.
    pub rule: Option<Span>,
}

/// Both variants are one pointer wide, since the survey of a table returns this from its innermost calls.
#[derive(Clone, Debug)]
pub enum Obstacle {
    Unable(Box<Unable>),
    Error(Diagnostic),
}

pub type Admitted<T> = std::result::Result<T, Obstacle>;

#[cold]
pub fn decline<T>(reason: Reason) -> Admitted<T> {
    Err(reason.into())
}

impl From<Reason> for Obstacle {
    #[cold]
    fn from(reason: Reason) -> Obstacle {
        Obstacle::Unable(Box::new(Unable { reason, rule: None }))
    }
}

impl From<Diagnostic> for Obstacle {
    fn from(error: Diagnostic) -> Obstacle {
        Obstacle::Error(error)
    }
}

impl From<Improper> for Obstacle {
    fn from(improper: Improper) -> Obstacle {
        match improper {
            Improper::Refused(rule, reason) => Reason::Improper(reason).at(rule),
            Improper::Stopped(limit) => Obstacle::Error(limit),
        }
    }
}

impl Reason {
    pub fn at(self, rule: Span) -> Obstacle {
        Obstacle::from(self).at(rule)
    }
}

impl Obstacle {
    /// Blames a rule for a refusal, unless one is blamed already.
    #[cold]
    pub fn at(mut self, rule: Span) -> Obstacle {
        if let Obstacle::Unable(unable) = &mut self {
            unable.rule.get_or_insert(rule);
        }
        self
    }

    /// `None` if it is an error.
    pub fn reason(&self) -> Option<&Reason> {
        if let Obstacle::Unable(unable) = self { Some(&unable.reason) } else { None }
    }

    /// Whether it ends the command. Running out of memory does not, since another method may need less.
    pub fn is_limit(&self) -> bool {
        matches!(self, Obstacle::Error(error) if error.is_limit() && !is_about_size(error))
    }

    pub fn is_memory(&self) -> bool {
        matches!(self, Obstacle::Error(error) if is_about_size(error))
    }

    /// This obstacle of the written rules; or the one that a rewritten spelling met, if the passes have
    /// removed this one.
    pub fn or_after_passes(self, rewritten: Option<Obstacle>) -> Obstacle {
        use Reason::*;
        let is_about_fields = matches!(
            self.reason(),
            Some(
                ParameterPlacement
                    | SecondWideField
                    | ThirdWideField
                    | SeveralWideFields
                    | RangeAcrossFields
                    | StartsBelowZero
                    | ManyFieldsChange(_)
                    | MixedFields
            )
        );
        rewritten.filter(|other| is_about_fields && other.holds_of_written_rules()).unwrap_or(self)
    }

    /// Whether it is a refusal whose words mention no index, which the passes may have changed.
    pub fn holds_of_written_rules(&self) -> bool {
        use Reason::*;
        !matches!(self.reason(), None | Some(CycleAt(_) | RunsAway(_) | LateChange(_) | NoFields))
    }

    /// The error itself, or the refusal as the error of a command that derives a formula.
    pub fn into_refusal(self) -> Diagnostic {
        self.into_error(|Unable { reason, rule }| match rule {
            Some(rule) => {
                Diagnostic::error(Code::NotConvertible, "no formula can be derived").label(rule, reason.to_string())
            }
            None => Diagnostic::error(Code::NotConvertible, reason.to_string()),
        })
    }

    /// The error itself, or what `word` makes of the refusal.
    pub fn into_error(self, word: impl FnOnce(Unable) -> Diagnostic) -> Diagnostic {
        match self {
            Obstacle::Unable(unable) => word(*unable),
            Obstacle::Error(error) => error,
        }
    }
}

pub fn is_about_size(error: &Diagnostic) -> bool {
    matches!(error.code, Some(Code::MemoryLimit | Code::TooLarge))
}

/// Whether the rules were refused, rather than read or found to be in error.
pub fn is_refused<T>(outcome: &Admitted<T>) -> bool {
    matches!(outcome, Err(Obstacle::Unable(_)))
}

/// Does `work` within `steps`, and charges what it took. Work that needs more is refused.
///
/// It gets at most half of the command's remaining steps, so that another method can still be tried.
pub fn tried<T, E: Into<Obstacle>>(
    budget: &Budget,
    steps: u64,
    work: impl FnOnce(&Budget) -> std::result::Result<T, E>,
) -> Admitted<T> {
    let trial = budget.trial(steps.min(budget.remaining_steps() / 2));
    let outcome = work(&trial).map_err(Into::into);
    budget.charge(&trial)?;
    match outcome {
        Err(Obstacle::Error(error)) if error.code == Some(Code::StepLimit) => decline(Reason::TooLong),
        outcome => outcome,
    }
}

/// Declines a method that fills every cell, if a search of so many steps gets to its end.
pub fn unless_searched_within(
    grammar: &Grammar,
    mut calls: impl Iterator<Item = Vec<i64>>,
    steps: u64,
    budget: &Budget,
) -> Admitted<()> {
    let search = |trial: &Budget| -> Result<()> {
        let mut search = Search::new(grammar, trial);
        calls.try_for_each(|arguments| search.explore_call(&arguments).map(drop))
    };
    match tried(budget, steps, search) {
        Ok(()) => decline(Reason::FewCellsReached),
        Err(limit) if limit.is_limit() => Err(limit),
        Err(_) => Ok(()),
    }
}
