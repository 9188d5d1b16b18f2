//! The choice among the paths, by the shape of the rules.
//!
//! A fast path takes a request only if it can see that no cycle, fault or endless search is in the
//! way. Anything doubtful goes to the general engine, so errors are the same on every path.

use super::line::{Dense, Line};
use super::plan::PlanLine;
use super::resumed::{WhenFull, resumed};
use super::{Count, DigitSink, Finished, Request, Sink, general, subtraction, table};
use crate::budget::Shortcut;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::engine::search::Search;
use crate::ir::{Grammar, Recurrence};
use crate::shape::table::Table;
use crate::shape::{Admitted, Found, Obstacle, Reason, Spelling, Spellings, line};
use std::sync::Arc;

/// The words of `plan` for a search, whether of the written rules or of rewritten ones.
pub const SEARCH: &str = "general engine: a search, node by node";

enum Fast {
    Line(Box<Line>),
    Dense(Box<Dense>),
    Table(Box<Table>),
    /// Rules that subtract; and the grammar that they stand for, in case they give up.
    Subtraction(Arc<Grammar>, Box<Grammar>),
    /// The general engine on rewritten rules.
    Search(Arc<Grammar>),
}

/// The fastest path that applies, if any, and why each faster one does not.
#[derive(Default)]
pub struct Path {
    fast: Option<Fast>,
    passes: Vec<&'static str>,
    passed_over: Vec<PlanLine>,
}

impl Path {
    pub fn declined(opening: &str, obstacle: Obstacle) -> Result<Path> {
        Ok(Path { passed_over: vec![PlanLine::passed_over(opening, obstacle)?], ..Path::default() })
    }

    pub fn none(reason: Reason) -> Result<Path> {
        Path::declined("no faster path", reason.into())
    }

    pub fn is_fast(&self) -> bool {
        self.fast.is_some()
    }

    /// Whether it follows the rules node by node, and so may never end.
    pub fn searches(&self) -> bool {
        matches!(self.fast, Some(Fast::Search(_) | Fast::Subtraction(..)))
    }

    fn is_forbidden(request: &Request) -> bool {
        let paths = [Shortcut::Line, Shortcut::Dense, Shortcut::Table, Shortcut::Passes];
        !paths.into_iter().any(|path| request.budget.allows(path))
    }

    /// Takes the path if it was found, and otherwise notes what is in its way.
    fn consider<T>(&mut self, opening: &str, outcome: Admitted<Found<T>>, fast: fn(Box<T>) -> Fast) -> Result<()> {
        match outcome {
            Ok(Found { shape, passes }) => (self.fast, self.passes) = (Some(fast(Box::new(shape))), passes),
            Err(obstacle) => self.passed_over.push(PlanLine::passed_over(opening, obstacle)?),
        }
        Ok(())
    }

    fn take(&mut self, spelling: Spelling, fast: impl FnOnce(Arc<Grammar>) -> Fast) {
        self.fast = Some(fast(spelling.grammar));
        self.passes = spelling.passes;
    }

    pub fn of_recurrence(recurrence: &Recurrence, request: &Request) -> Result<Path> {
        if Path::is_forbidden(request) {
            return Path::none(Reason::EngineIsGeneral);
        }
        let mut path = Path::default();
        let line = Line::of_recurrence(recurrence, request).map(|shape| Found { shape, passes: Vec::new() });
        path.consider("not one dimension", line, Fast::Line).map(|()| path)
    }

    pub fn of_grammar(grammar: &Grammar, request: &Request) -> Result<Path> {
        Path::choose(grammar, request, true)
    }

    fn choose(grammar: &Grammar, request: &Request, may_subtract: bool) -> Result<Path> {
        if Path::is_forbidden(request) {
            return Path::none(Reason::EngineIsGeneral);
        }
        let spellings = match Spellings::new(grammar, request) {
            Ok(spellings) => spellings,
            Err(obstacle) => return Path::declined("no faster path", obstacle),
        };
        let mut path = Path::default();
        if spellings.has_plain_form() {
            path.try_one_dimension(&spellings, request)?;
            if may_subtract
                && !path.is_fast()
                && let Some(signed) = spellings.with_subtraction()?
            {
                path.take(signed, |signed| Fast::Subtraction(signed, Box::new(grammar.clone())));
            }
            if !path.is_fast() && request.budget.allows(Shortcut::Table) {
                path.consider("not a table", spellings.table(), Fast::Table)?;
            }
        } else {
            path = Path::none(Reason::WeightIsNoPolynomial)?;
        }
        if !path.is_fast()
            && let Some(smaller) = spellings.for_search(grammar)?
        {
            path.take(smaller, Fast::Search);
        }
        Ok(path)
    }

    fn try_one_dimension(&mut self, spellings: &Spellings, request: &Request) -> Result<()> {
        if request.budget.allows(Shortcut::Line) {
            self.consider(
                "not one dimension",
                spellings.line(|grammar| Line::of_grammar(grammar, request)),
                Fast::Line,
            )?;
        }
        if self.is_fast() || !Dense::may_pay(request) {
            return Ok(());
        }
        let narrowed = spellings.first(|grammar| line::with_uneven_steps(grammar, request));
        match narrowed {
            Ok(Found { shape: (grammar, wanted), passes }) => {
                let dense = Dense::new(grammar, wanted, request).map(|shape| Found { shape, passes });
                if dense.is_ok() {
                    self.passed_over.clear();
                }
                self.consider("not every index in turn", dense, Fast::Dense)
            }
            Err(obstacle) => PlanLine::passed_over("", obstacle).map(drop),
        }
    }

    /// The lines of `plan`. `general` describes the slowest path.
    pub fn explain(self, general: &str) -> Vec<PlanLine> {
        let method = match &self.fast {
            Some(Fast::Line(line)) => line.describe(),
            Some(Fast::Dense(dense)) => dense.describe(),
            Some(Fast::Table(table)) => table.describe(),
            Some(Fast::Subtraction(..)) => "sums and differences, node by node".to_string(),
            Some(Fast::Search(_)) => SEARCH.to_string(),
            None => general.to_string(),
        };
        [method.into()].into_iter().chain(PlanLine::of_passes(&self.passes)).chain(self.passed_over).collect()
    }

    /// Gives the counts by the fast path as far as that goes, and the rest by `general`.
    pub fn run(
        self,
        request: &Request,
        sink: &mut dyn Sink,
        general: &dyn Fn(&mut dyn Sink) -> Result<()>,
    ) -> Result<()> {
        let takes = |path| request.budget.takes(path, true);
        match self.fast {
            Some(Fast::Line(line)) if takes(Shortcut::Line) => {
                resumed(sink, WhenFull::Fail, |sink| line.run(request, sink), general)
            }
            Some(Fast::Dense(dense)) if takes(Shortcut::Dense) => {
                resumed(sink, WhenFull::GoOn, |sink| dense.run(request, sink), general)
            }
            Some(Fast::Table(rows)) if takes(Shortcut::Table) => resumed(
                sink,
                WhenFull::GoOn,
                |sink| table::count(&rows, request, sink).map(|()| Finished::Yes),
                general,
            ),
            Some(Fast::Subtraction(signed, source)) => {
                let next = |sink: &mut dyn Sink| Path::choose(&source, request, false)?.run(request, sink, general);
                resumed(sink, WhenFull::GoOn, |sink| subtraction::count(&signed, request, sink), next)
            }
            Some(Fast::Search(rewritten)) => {
                let search = |sink: &mut dyn Sink| {
                    general::count(|| Search::new(&rewritten, request.budget), request, &mut FiniteOnly(sink))
                };
                resumed(sink, WhenFull::GoOn, |sink| search(sink).map(|()| Finished::Yes), general)
            }
            _ => general(sink),
        }
    }
}

/// Stops at an infinite count, whose cycle must be shown in the user's own rules.
pub struct FiniteOnly<'a>(pub &'a mut dyn Sink);

impl Sink for FiniteOnly<'_> {
    fn value(&mut self, value: Count) -> Result<()> {
        match value {
            Count::Infinite => Err(Diagnostic::error(Code::InfinitelyMany, "a count is infinite")),
            finite => self.0.value(finite),
        }
    }

    fn digit_sink(&mut self) -> Option<&mut dyn DigitSink> {
        self.0.digit_sink()
    }
}
