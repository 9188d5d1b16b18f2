//! What checking a text collects beside its result: diagnostics, and what each name refers to.

use crate::diagnostic::{Code, Diagnostic};
use crate::ir::Kind;
use crate::source::{FileId, Span};
use crate::syntax::words::{MOST_CANDIDATES, closest};

/// The most nodes that the guards and operations of one text may have once names are expanded.
const MAX_EXPANDED_NODES: usize = 20_000_000;

/// Past this many diagnostics a reader is no better off, and each costs a search for like names.
const MAX_DIAGNOSTICS: usize = 1000;

/// About how many names are compared with misspelt ones in one text.
const MAX_COMPARISONS: usize = 10_000;

/// Warnings stop sooner, so that they never crowd out an error.
const MAX_WARNINGS: usize = 100;

/// What a name names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Structure,
    Object(Kind),
    NonTerminal,
    State,
    Sequence,
    /// Of a class.
    Equation,
    Field,
    Predicate,
    Operation,
    Symbol,
    Parameter,
    Variable,
}

/// A name in the text, with the place where it is first declared.
#[derive(Clone, Copy, Debug)]
pub struct Occurrence {
    pub span: Span,
    pub definition: Span,
    pub role: Role,
}

#[derive(Default)]
pub struct Report {
    diagnostics: Vec<Diagnostic>,
    /// How many of the diagnostics are the parser's. They come first, in the order of the text.
    syntax_errors: usize,
    warnings: usize,
    occurrences: Vec<Occurrence>,
    statement_has_syntax_error: bool,
    statement_is_faulty: bool,
    expanded_nodes: usize,
}

impl Report {
    pub fn with_syntax_errors(mut diagnostics: Vec<Diagnostic>) -> Report {
        diagnostics.truncate(MAX_DIAGNOSTICS);
        Report { syntax_errors: diagnostics.len(), diagnostics, ..Report::default() }
    }

    pub fn begin_statement(&mut self, statement: Span) {
        (self.statement_has_syntax_error, self.statement_is_faulty) =
            (!self.syntax_errors_in(statement).is_empty(), false);
    }

    fn syntax_errors_in(&self, statement: Span) -> std::ops::Range<usize> {
        let start = |error: &Diagnostic| error.span().unwrap_or_default().start;
        let errors = &self.diagnostics[..self.syntax_errors];
        errors.partition_point(|error| start(error) < statement.start)
            ..errors.partition_point(|error| start(error) <= statement.end)
    }

    /// For a statement that was parsed again.
    pub fn replace_syntax_errors(&mut self, statement: Span, mut errors: Vec<Diagnostic>) {
        errors.truncate(MAX_DIAGNOSTICS);
        let stale = self.syntax_errors_in(statement);
        self.statement_has_syntax_error = !errors.is_empty();
        self.syntax_errors = self.syntax_errors + errors.len() - stale.len();
        self.diagnostics.splice(stale, errors);
    }

    /// Whether the statement being checked has no error so far, and uses nothing that has one.
    pub fn statement_is_sound(&self) -> bool {
        !self.statement_has_syntax_error && !self.statement_is_faulty
    }

    pub fn add(&mut self, diagnostic: Diagnostic) {
        self.statement_is_faulty |= diagnostic.is_error();
        let first_error = || diagnostic.is_error() && !self.diagnostics.last().is_some_and(Diagnostic::is_error);
        if !self.is_full() || first_error() {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Takes warnings until there are enough. The rest are never looked for.
    pub fn warn(&mut self, warnings: impl Iterator<Item = Diagnostic>) {
        for warning in warnings.take(MAX_WARNINGS - self.warnings) {
            self.warnings += 1;
            self.add(warning);
        }
    }

    /// Takes back the parser's advice to respell operators in a place, for better advice. Gives whether it had any.
    pub fn withdraw_foreign_operators(&mut self, place: Span) -> bool {
        let is_withdrawn = |error: &mut Diagnostic| {
            error.code == Some(Code::ForeignOperator) && error.span().is_some_and(|span| place.contains(span))
        };
        let withdrawn = self.diagnostics.extract_if(..self.syntax_errors, is_withdrawn).count();
        self.syntax_errors -= withdrawn;
        withdrawn > 0
    }

    pub fn is_full(&self) -> bool {
        self.diagnostics.len() >= MAX_DIAGNOSTICS
    }

    /// Whether a like name is worth seeking among this many. Errors in bulk are seldom typing slips,
    /// and an editor checks at every key.
    pub fn may_search(&self, names: usize) -> bool {
        self.diagnostics.len() * names.min(MOST_CANDIDATES) <= MAX_COMPARISONS
    }

    /// Reports an error in place of a result.
    pub fn refuse<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.add(error);
        None
    }

    /// No result, because of an error that has been reported elsewhere.
    pub fn already_reported<T>(&mut self) -> Option<T> {
        self.statement_is_faulty = true;
        None
    }

    pub fn occurs(&mut self, span: Span, definition: Span, role: Role) {
        self.occurrences.push(Occurrence { span, definition, role });
    }

    /// Accounts for a copy of a guard or an operation. `None` if the text has grown too large.
    pub fn expand(&mut self, nodes: usize, span: Span) -> Option<()> {
        if self.expanded_nodes > MAX_EXPANDED_NODES {
            return self.already_reported();
        }
        self.expanded_nodes += nodes;
        if self.expanded_nodes <= MAX_EXPANDED_NODES {
            return Some(());
        }
        let message = format!("the guards and operations have more than {MAX_EXPANDED_NODES} parts in all");
        self.refuse(Diagnostic::error(Code::SourceTooLarge, message).label(span, "each use of a name copies its body"))
    }

    /// The diagnostics of imported files come first, then those of `file` from the top.
    pub fn finish(mut self, file: FileId) -> (Vec<Diagnostic>, Vec<Occurrence>) {
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.span().filter(|span| span.file == file));
        (self.diagnostics, self.occurrences)
    }
}

/// The error for a name that is not `wanted`, such as "a field". It offers the closest that is.
pub fn unknown<'a>(name: &str, span: Span, wanted: &str, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
    unknown_near(name, span, wanted, closest(name, known))
}

fn unknown_near(name: &str, span: Span, wanted: &str, near: Option<&str>) -> Diagnostic {
    let error = Diagnostic::error(Code::UnknownName, format!("unknown name `{name}`"));
    let error = error.label(span, format!("expected {wanted}"));
    match near {
        Some(near) => error.help(format!("did you mean `{near}`?")).fix(span, near),
        None => error,
    }
}

pub fn duplicate(name: &str, again: Span, first: Span) -> Diagnostic {
    Diagnostic::error(Code::Duplicate, format!("`{name}` is declared twice"))
        .label(again, "declared again here")
        .label(first, "first declared here")
}

/// The error for `found` where `wanted` belongs.
pub fn wrong_kind(span: Span, wanted: &str, found: &str) -> Diagnostic {
    Diagnostic::error(Code::WrongKind, format!("expected {wanted}, found {found}"))
        .label(span, format!("this is {found}"))
}
