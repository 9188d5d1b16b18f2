//! Why a fast path does not take a request. The paths and the choice among them share this.

use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::engine::Request;
use crate::engine::search::Search;
use crate::ir::Grammar;
use crate::source::Span;

/// Why a path does not apply; or else a limit, which ends the command.
#[derive(Clone, Debug)]
pub struct Obstacle(Diagnostic);

pub type Admitted<T> = std::result::Result<T, Obstacle>;

impl From<Diagnostic> for Obstacle {
    fn from(limit: Diagnostic) -> Obstacle {
        Obstacle(limit)
    }
}

impl Obstacle {
    #[cold]
    pub fn new(reason: impl Into<String>) -> Obstacle {
        Obstacle(Diagnostic::remark(reason))
    }

    /// Blames a rule, unless one is blamed already.
    #[cold]
    pub fn at(self, span: Span) -> Obstacle {
        if self.is_limit() { self } else { Obstacle(self.0.or_label(span, "")) }
    }

    /// Running out of memory is no reason to stop: another path may need less.
    pub fn is_limit(&self) -> bool {
        self.0.is_limit() && !self.is_memory()
    }

    pub fn is_memory(&self) -> bool {
        is_about_size(&self.0)
    }

    pub fn reason(self, path: &str) -> Result<Reason> {
        match self.is_limit() {
            true => Err(self.0),
            false => Ok(Reason { text: format!("not {path}: {}", self.0.message), rule: self.0.span() }),
        }
    }
}

pub fn is_about_size(error: &Diagnostic) -> bool {
    matches!(error.code, Some(Code::MemoryLimit | Code::TooLarge))
}

pub fn decline<T>(reason: impl Into<String>) -> Admitted<T> {
    Err(Obstacle::new(reason))
}

/// Does `work` within `steps`. Its error, or its need for more, is an obstacle.
pub fn tried<T>(budget: &Budget, steps: u64, work: impl FnOnce(&Budget) -> Result<T>) -> Admitted<T> {
    match work(&budget.trial(steps)) {
        Ok(result) => Ok(result),
        Err(error) if error.code == Some(Code::StepLimit) => decline("its rules take too long to analyse"),
        Err(error) if error.is_limit() => Err(Obstacle(error)),
        Err(error) => Err(match error.labels.first() {
            Some(label) => Obstacle::new(&label.message).at(label.span),
            None => Obstacle::new(&error.message),
        }),
    }
}

/// A line of a plan.
pub struct Reason {
    pub text: String,
    /// The rule that it is about.
    pub rule: Option<Span>,
}

/// Whether a path gave every count. If not, the general engine gives the rest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Finished {
    Yes,
    No,
}

/// Declines a path that fills every cell if a search of so many steps gets to its end.
pub fn unless_searched_within(grammar: &Grammar, request: &Request, steps: u64) -> Admitted<()> {
    let search = |trial: &_| {
        let mut search = Search::new(grammar, trial);
        request.points().try_for_each(|arguments| search.explore_call(&arguments).map(drop))
    };
    if tried(request.budget, steps, search).is_ok() { decline("few of its cells are reached") } else { Ok(()) }
}
