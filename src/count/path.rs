//! The choice among the paths, by the shape of the rules.
//!
//! A fast path takes a request only if it can see that no cycle, fault or endless search is in the
//! way. Anything doubtful goes to the general engine, so errors are the same on every path.

use super::derived::Derived;
use super::general::Explorer;
use super::line::{Dense, Line};
use super::obstacle::{Admitted, Finished, Reason, is_about_size, tried};
use super::table::Table;
use super::transducer::summaries::Summaries;
use super::{Count, DigitSink, Request, Sink};
use crate::budget::Shortcut;
use crate::convert::{self, Purpose, steps::Steps};
use crate::diagnostic::{Diagnostic, Result};
use crate::ir::{Conversion, Grammar, Object, Origin, Recurrence, Transducer};
use num_bigint::BigUint;

/// The steps of the search that may show that a transducer computes, where no fast path does.
const SEARCH_EFFORT: u64 = 2_000_000;

/// What converting a transducer may take. Its grammar can be exponentially large, and then its
/// summaries are quicker; above all for a request that they answer at once.
fn conversion_effort(transducer: &Transducer, request: &Request) -> u64 {
    const AT_ONCE: u64 = 4_000;
    let trial = request.budget.trial(AT_ONCE);
    let is_answered = |steps: Steps| {
        let mut summaries = Summaries::new(&steps, &trial);
        request.points().all(|arguments| summaries.root(&arguments).is_ok())
    };
    match !request.budget.forces(Shortcut::ThroughGrammar) && Steps::new(transducer).is_ok_and(is_answered) {
        true => AT_ONCE,
        false => (50_000 + 2_000 * transducer.system.rules.len() as u64).min(2_000_000),
    }
}

enum Fast {
    Line(Box<Line>),
    Dense(Box<Dense>),
    Table(Box<Table>),
}

/// The fastest path that applies, if any, and why each faster one does not.
#[derive(Default)]
pub struct Path {
    fast: Option<Fast>,
    passed_over: Vec<Reason>,
}

impl Path {
    fn none(reason: &str) -> Path {
        Path { fast: None, passed_over: vec![Reason { text: format!("no faster path: {reason}"), rule: None }] }
    }

    fn forbidden(request: &Request) -> Option<Path> {
        let is_allowed =
            [Shortcut::Line, Shortcut::Dense, Shortcut::Table].into_iter().any(|path| request.budget.allows(path));
        (!is_allowed).then(|| Path::none("`--engine general` is set"))
    }

    fn try_line(&mut self, line: Admitted<Line>) -> Result<()> {
        match line {
            Ok(line) => self.fast = Some(Fast::Line(Box::new(line))),
            Err(obstacle) => self.passed_over.push(obstacle.reason("one dimension")?),
        }
        Ok(())
    }

    pub fn of_recurrence(recurrence: &Recurrence, request: &Request) -> Result<Path> {
        let mut path = Path::default();
        Path::forbidden(request)
            .map_or_else(|| path.try_line(Line::of_recurrence(recurrence, request)).map(|()| path), Ok)
    }

    pub fn of_grammar(grammar: &Grammar, request: &Request) -> Result<Path> {
        let has_oracle = || grammar.rules.iter().any(|rule| rule.guard.has_oracle());
        match Path::forbidden(request) {
            Some(path) => return Ok(path),
            None if grammar.structure.height() > 0 => return Ok(Path::none("the indices are stacks")),
            None if grammar.structure.fields.is_empty() => return Ok(Path::none("there are no fields")),
            None if has_oracle() => return Ok(Path::none("a guard asks a transducer")),
            None => {}
        }
        let Some(grammar) = convert::plain::expand_for_speed(grammar, request.budget)? else {
            return Ok(Path::none("a factor, or the number of ways to share labels, is no polynomial"));
        };
        // The general engine leaves out the rules that are in no tree, so they can't be in the way here.
        let mut is_productive = grammar.productive_rules().into_iter();
        let grammar = &mut grammar.into_owned();
        grammar.rules.retain(|_| is_productive.next() == Some(true));
        let mut path = Path::default();
        if request.budget.allows(Shortcut::Line) {
            path.try_line(Line::of_grammar(grammar, request))?;
        }
        match path.fast.is_none().then(|| Dense::new(grammar, request)).flatten() {
            Some(Ok(dense)) => (path.fast, path.passed_over) = (Some(Fast::Dense(Box::new(dense))), Vec::new()),
            Some(Err(obstacle)) => path.passed_over.push(obstacle.reason("every index in turn")?),
            None => {}
        }
        if path.fast.is_none() && request.budget.allows(Shortcut::Table) {
            match Table::new(grammar, request) {
                Ok(table) => path.fast = Some(Fast::Table(Box::new(table))),
                Err(obstacle) => path.passed_over.push(obstacle.reason("a table")?),
            }
        }
        Ok(path)
    }

    /// The path of the transducer's grammar, if the transducer can be shown to compute.
    pub fn of_transducer(transducer: &Transducer, request: &Request) -> Result<Path> {
        if !request.budget.takes(Shortcut::ThroughGrammar, true) {
            return Ok(Path::none("`--engine general` is set"));
        }
        if transducer.system.structure.height() > 2 {
            return Ok(Path::none("the indices of its grammar are stacks"));
        }
        let path = match tried(request.budget, conversion_effort(transducer, request), |trial| {
            convert::written_out(transducer, Purpose::Counting, trial)
        }) {
            Ok(grammar) => Path::of_grammar(&grammar, request)?,
            Err(obstacle) => Path { fast: None, passed_over: vec![obstacle.reason("through its grammar")?] },
        };
        if path.fast.is_some() && !surely_computes(transducer, request)? {
            return Ok(Path::none("only its summaries can tell whether it computes"));
        }
        Ok(path)
    }

    /// The lines of `plan`. `general` describes the slowest path.
    pub fn explain(self, general: &str) -> Vec<Reason> {
        let text = match &self.fast {
            Some(Fast::Line(line)) => line.describe(),
            Some(Fast::Dense(dense)) => dense.describe(),
            Some(Fast::Table(table)) => table.describe(),
            None => general.to_string(),
        };
        std::iter::once(Reason { text, rule: None }).chain(self.passed_over).collect()
    }

    /// Gives the counts by the fast path as far as that goes, and the rest by `general`.
    pub fn run(
        self,
        request: &Request,
        sink: &mut dyn Sink,
        general: impl FnOnce(&mut dyn Sink) -> Result<()>,
    ) -> Result<()> {
        let mut resumed = Resumed { sink, given: 0, to_skip: 0, has_failed: false };
        let takes = |path| request.budget.takes(path, true);
        let (outcome, is_table) = match self.fast {
            Some(Fast::Line(line)) if takes(Shortcut::Line) => (line.run(request, &mut resumed), false),
            Some(Fast::Dense(dense)) if takes(Shortcut::Dense) => (dense.run(request, &mut resumed), true),
            Some(Fast::Table(table)) if takes(Shortcut::Table) => {
                (table.run(request, &mut resumed).map(|()| Finished::Yes), true)
            }
            _ => return general(resumed.sink),
        };
        // The general engine words each error. It also frees numbers one by one, so it may fit where
        // a table does not.
        match outcome {
            Ok(Finished::Yes) => Ok(()),
            Err(error) if resumed.has_failed || (error.is_limit() && !(is_table && is_about_size(&error))) => {
                Err(error)
            }
            _ => general(&mut Resumed { to_skip: resumed.given, ..resumed }),
        }
    }
}

/// Whether a fast path, or a short search, shows that the run accepts at every call of the request.
pub fn surely_computes(transducer: &Transducer, request: &Request) -> Result<bool> {
    struct AllOnes(bool);
    impl Sink for AllOnes {
        fn value(&mut self, value: Count) -> Result<()> {
            self.0 &= value == Count::Finite(1.into());
            Ok(())
        }
    }
    if transducer.system.structure.height() > 2 || !request.budget.takes(Shortcut::ThroughGrammar, true) {
        return Ok(false);
    }
    // A table has no endless derivation, so by the paper's first theorem its transducer computes.
    if let Some(Origin { conversion: Conversion::To(_), source: Object::Grammar(source) }) = &transducer.system.origin
        && source.structure.height() == 0
        && Table::new(&*convert::plain::expand(source, request.budget)?, request).is_ok()
    {
        return Ok(true);
    }
    let grammar = match tried(request.budget, conversion_effort(transducer, request), |trial| {
        convert::written_out(transducer, Purpose::Acceptance, trial)
    }) {
        Ok(grammar) => grammar,
        Err(obstacle) => return obstacle.reason("").map(|_| false),
    };
    // It has no tree or one, so its parity says which.
    let request = Request { modulus: Some(&BigUint::from(2u8)), ..*request };
    let mut verdict = AllOnes(true);
    let search = |sink: &mut dyn Sink| {
        super::search(&grammar, &Request { budget: &request.budget.trial(SEARCH_EFFORT), ..request }, sink)
    };
    match Path::of_grammar(&grammar, &request)?.run(&request, &mut verdict, search) {
        Ok(()) => Ok(verdict.0),
        Err(_) => request.budget.poll().map(|()| false),
    }
}

/// Gives the counts through a formula as far as that goes, and the rest by `otherwise`, which words each error.
pub fn through(
    derived: Option<Admitted<Derived>>,
    request: &Request,
    sink: &mut dyn Sink,
    otherwise: impl FnOnce(&mut dyn Sink) -> Result<()>,
) -> Result<()> {
    let mut resumed = Resumed { sink, given: 0, to_skip: 0, has_failed: false };
    match derived.map(|derived| derived.map(|derived| derived.run(request, &mut resumed))) {
        Some(Ok(Ok(_))) => Ok(()),
        Some(Ok(Err(error))) if resumed.has_failed || error.is_limit() && !is_about_size(&error) => Err(error),
        Some(Err(obstacle)) if obstacle.is_limit() => obstacle.reason("").map(drop),
        _ if resumed.given == 0 => otherwise(resumed.sink),
        _ => otherwise(&mut Resumed { to_skip: resumed.given, ..resumed }),
    }
}

/// Passes counts on, but not a second time.
struct Resumed<'a> {
    sink: &'a mut dyn Sink,
    given: u64,
    to_skip: u64,
    has_failed: bool,
}

impl Resumed<'_> {
    fn give(&mut self, send: impl FnOnce(&mut dyn Sink) -> Result<()>) -> Result<()> {
        self.given += 1;
        match self.to_skip.checked_sub(1) {
            Some(fewer) => self.to_skip = fewer,
            None => send(self.sink).inspect_err(|_| self.has_failed = true)?,
        }
        Ok(())
    }
}

impl Sink for Resumed<'_> {
    fn value(&mut self, value: Count) -> Result<()> {
        self.give(|sink| sink.value(value))
    }

    fn note(&mut self, note: Diagnostic) {
        self.sink.note(note);
    }

    fn digit_sink(&mut self) -> Option<&mut dyn DigitSink> {
        if self.sink.digit_sink().is_some() { Some(self) } else { None }
    }
}

impl DigitSink for Resumed<'_> {
    fn digits(&mut self, digits: String) -> Result<()> {
        self.give(|sink| sink.digit_sink().expect("it is one only if its own sink is").digits(digits))
    }
}
