//! Names, types and lints: a syntax tree in, typed IR and commands out.
//!
//! Checking goes on after an error, so one pass reports them all. It changes no scope: it gives the
//! new names back, and the caller keeps them if all went well.

mod advice;
mod calculation;
mod call;
mod class;
mod command;
mod constant;
mod factors;
mod formula;
mod free_arguments;
mod guess;
mod import;
mod labels;
pub mod library;
mod lints;
mod pattern;
pub mod program;
mod recurrence;
mod report;
mod scope;
mod shape;
mod sides;
mod stack_words;
mod start;
mod statistic;
mod structure;
mod system;
#[cfg(test)]
pub mod testing;
mod triangle;

pub use call::{needs_stack, start_at};
pub use program::{Body, Definition, Guess, Source};
pub use report::{Occurrence, Role};
pub use scope::{Binding, Declaration, Entry, Scope};
pub use shape::{Blocks, Shape};
pub use statistic::find_mark;

use crate::diagnostic::{Code, Diagnostic};
use crate::files::{Files, NoFiles};
use crate::ir::{Conversion, Kind, Object};
use crate::source::{FileId, Sources, Span};
use crate::syntax::ast::{self, Name, StatementKind};
use crate::syntax::verb::Verb;
use crate::syntax::{self, words};
use program::Instruction;
use report::Report;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// What a text is to the user.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Script,
    /// Its commands are skipped, and it gets no warnings.
    Library,
    /// A name may be declared again.
    Interactive,
}

/// All that checking a text found.
#[derive(Debug, Default)]
pub struct Checked {
    /// The names that the text declares or imports.
    pub names: Scope,
    /// They may be run only if there is no error.
    pub instructions: Vec<Instruction>,
    pub diagnostics: Vec<Diagnostic>,
    pub occurrences: Vec<Occurrence>,
    pub blocks: Blocks,
    /// The path in each `import`, with the file that it found.
    pub imported: Vec<(Span, FileId)>,
}

impl Checked {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}

/// What is there before any text of the user's, and where imports come from.
pub struct World<'a> {
    pub sources: &'a mut Sources,
    pub files: &'a dyn Files,
    pub prelude: &'a Scope,
}

/// The names that every program can use.
pub fn prelude(sources: &mut Sources) -> Scope {
    let file = sources.add("prelude", None, include_str!("../../lang/prelude.idx").to_string());
    let nothing = Scope::default();
    check(World { sources, files: &NoFiles, prelude: &nothing }, file, &nothing, Mode::Library).names.into_built_in()
}

/// Checks one text, which sees the names of `outer` and may declare them anew.
pub fn check(world: World, file: FileId, outer: &Scope, mode: Mode) -> Checked {
    let mut imports = import::Imports::new(world, file);
    Checker::new(&mut imports, file, outer, mode).run()
}

struct Checker<'a, 'w> {
    imports: &'a mut import::Imports<'w>,
    file: FileId,
    outer: &'a Scope,
    mode: Mode,
    names: Scope,
    report: Report,
    assumptions: Vec<syntax::Assumption>,
    head_indices: FxHashSet<Span>,
    blocks: Blocks,
    imported: Vec<(Span, FileId)>,
    /// The statement being checked, and the top-level names that it has used.
    statement: Span,
    used: Vec<(Span, Arc<Declaration>)>,
    /// The guesses that its equations call.
    called_guesses: Vec<(String, Arc<Guess>)>,
    /// Where the text declares each name, for telling a user who uses one too early.
    declared_later: FxHashMap<String, Span>,
}

impl<'a, 'w> Checker<'a, 'w> {
    fn new(imports: &'a mut import::Imports<'w>, file: FileId, outer: &'a Scope, mode: Mode) -> Self {
        Checker {
            imports,
            file,
            outer,
            mode,
            names: Scope::default(),
            report: Report::default(),
            assumptions: Vec::new(),
            head_indices: FxHashSet::default(),
            blocks: Blocks::default(),
            imported: Vec::new(),
            statement: Span::default(),
            used: Vec::new(),
            called_guesses: Vec::new(),
            declared_later: FxHashMap::default(),
        }
    }

    fn run(mut self) -> Checked {
        let parsed = syntax::parse(&self.imports.world.sources.file(self.file).text, self.file);
        let declared = parsed.statements.iter().rev().filter_map(|statement| statement.kind.declared_name());
        self.declared_later = declared.map(|name| (name.text.clone(), name.span)).collect();
        self.report = Report::with_syntax_errors(parsed.errors);
        self.assumptions = parsed.assumptions;
        self.head_indices.extend(parsed.head_indices);
        let instructions = parsed.statements.iter().filter_map(|statement| self.statement(statement)).collect();
        let (diagnostics, occurrences) = std::mem::take(&mut self.report).finish(self.file);
        let diagnostics = diagnostics.into_iter().map(|error| self.advised(error)).collect();
        let Checker { names, blocks, imported, .. } = self;
        Checked { names, instructions, diagnostics, occurrences, blocks, imported }
    }

    fn statement(&mut self, statement: &ast::Statement) -> Option<Instruction> {
        let span = statement.span;
        self.report.begin_statement(span);
        (self.statement, self.used, self.called_guesses) = (span, Vec::new(), Vec::new());
        match &statement.kind {
            StatementKind::Import(path) => self.import(path),
            StatementKind::Structure { name, definition, members } => {
                let shape = self.structure(definition, members);
                shape.iter().for_each(|shape| self.blocks.insert(span, shape.clone()));
                self.declare(name, shape.map_or(Binding::Broken, Binding::Structure));
            }
            StatementKind::Grammar(system) => self.system(system, Kind::Grammar, span),
            StatementKind::Transducer(system) => self.system(system, Kind::Transducer, span),
            StatementKind::Recurrence { is_rational, name, equations } => {
                let recurrence = recurrence::check(name, *is_rational, equations, self);
                let object = recurrence.map(|recurrence| Object::Recurrence(Arc::new(recurrence)));
                self.declare_object(name, Kind::Recurrence, vec!["n".to_string()], object);
            }
            StatementKind::Class(class) => self.class(class),
            StatementKind::Guess { name: Some(name), terms } => return self.named_guess(name, terms),
            StatementKind::Let { name, value } if let Some(terms) = self.guess_in_round_brackets(value, &[]) => {
                return self.named_guess(name, &terms);
            }
            StatementKind::Let { name, value } => {
                let renamed = |source: Arc<Definition>| Definition { name: name.text.clone(), ..(*source).clone() };
                let definition = self.object(value).map(renamed).map(Arc::new);
                self.declare(name, definition.clone().map_or(Binding::Broken, Binding::Object));
                return definition
                    .filter(|_| self.mode != Mode::Library)
                    .map(|made| Instruction::Define(made, value.span));
            }
            StatementKind::Broken(name) => name.iter().for_each(|name| self.declare(name, Binding::Broken)),
            _ if self.mode == Mode::Library => {}
            StatementKind::Guess { name: None, terms } => return self.guess_command(terms, span),
            StatementKind::Command { word: None, subject, options, .. }
                if let Some(terms) = self.guess_in_round_brackets(subject, options) =>
            {
                return self.guess_command(&terms, span);
            }
            StatementKind::Command { word, subject, text, options } => {
                return self.command(word.as_ref(), subject, text.as_ref(), options, span);
            }
            StatementKind::Assert(left, right) => return self.assertion(left, right, span),
            StatementKind::Compare(left, right, options) => return self.comparison([left, right], options, span),
            StatementKind::Prove(left, right, options) => {
                return self.proof(left, right, options, span);
            }
        }
        None
    }

    fn declare_object(&mut self, name: &Name, kind: Kind, parameters: Vec<String>, object: Option<Object>) {
        let body = match object.filter(|_| self.report.statement_is_sound()) {
            Some(object) if self.called_guesses.is_empty() => Body::Declared(object),
            Some(object) => Body::Calling(object, std::mem::take(&mut self.called_guesses)),
            None => Body::Broken,
        };
        let definition = Definition { name: name.text.clone(), kind, parameters, body: Arc::new(body) };
        self.declare(name, Binding::Object(Arc::new(definition)));
    }

    fn declare(&mut self, name: &Name, binding: Binding) {
        let word = name.text.as_str();
        let reserved_as = [
            (Verb::from_word(word).is_some_and(Verb::is_reserved), "a command"),
            (Conversion::from_word(word).is_some_and(Conversion::is_reserved), "a conversion"),
            (words::TYPES.contains(&word), "a type"),
        ];
        if let Some((_, what)) = reserved_as.iter().find(|(reserved, _)| *reserved) {
            let error = Diagnostic::error(Code::ReservedName, format!("`{word}` is {what}, so it can't be declared"));
            let capitalized = word[..1].to_uppercase() + &word[1..];
            return self.report.add(error.label(name.span, "choose another name").fix(name.span, capitalized));
        }
        if let Some(role) = binding.role() {
            self.report.occurs(name.span, name.span, role);
        }
        let mut bases = std::mem::take(&mut self.used);
        bases.sort_by_key(|(place, _)| *place);
        bases.dedup_by_key(|(place, _)| *place);
        let guess = match &binding {
            Binding::Object(definition)
                if bases.is_empty()
                    && let Body::Guessed(guess) = &*definition.body =>
            {
                Some(guess.clone())
            }
            _ => None,
        };
        let declaration = Arc::new(Declaration { name: name.span, statement: self.statement, bases, guess });
        self.bind(word, Entry { binding, span: name.span, declaration, built_in: false }, name.span);
    }

    /// Adds a name that is declared, or imported, at `place`.
    fn bind(&mut self, name: &str, entry: Entry, place: Span) {
        match self.names.get(name) {
            None if entry.built_in && self.outer.get(name).is_some_and(|outer| !outer.built_in) => {}
            Some(earlier) if earlier.span == entry.span || (entry.built_in && !earlier.built_in) => {}
            Some(earlier) if !earlier.built_in && self.mode != Mode::Interactive => {
                let error = report::duplicate(name, place, earlier.span);
                self.report.add(if place == entry.span {
                    error
                } else {
                    error.label(entry.span, "imported from here")
                });
            }
            _ => self.names.insert(name, entry),
        }
    }

    fn scopes(&self) -> [&Scope; 3] {
        [&self.names, self.outer, self.imports.world.prelude]
    }

    fn entry(&self, name: &str) -> Option<&Entry> {
        self.scopes().into_iter().find_map(|scope| scope.get(name))
    }

    /// The conversion of this name, unless the user has declared the name.
    fn conversion(&self, name: &str) -> Option<Conversion> {
        Conversion::from_word(name).filter(|_| self.entry(name).is_none())
    }

    /// What a top-level name stands for. `wanted` says what would fit here.
    fn look_up(&mut self, name: &str, span: Span, wanted: &str) -> Option<Binding> {
        let Some(Entry { binding, span: definition, declaration, .. }) = self.entry(name).cloned() else {
            let error = self.unknown(name, span, wanted);
            return self.report.refuse(error);
        };
        let Some(role) = binding.role() else { return self.report.already_reported() };
        self.report.occurs(span, definition, role);
        self.used.push((span, declaration));
        Some(binding)
    }

    fn unknown(&self, name: &str, span: Span, wanted: &str) -> Diagnostic {
        if let Some(&later) = self.declared_later.get(name).filter(|later| later.start > span.start) {
            return Diagnostic::error(Code::UnknownName, format!("`{name}` is used before it is declared"))
                .label(span, "used here")
                .label(later, "declared here")
                .help("move the declaration above its first use");
        }
        if let Some(file) = library::file_declaring(name).filter(|_| !self.report.is_full()) {
            let error = report::unknown(name, span, wanted, []);
            return error.help(format!("the library has one: `import \"std/{file}\"`"));
        }
        let hint = match name {
            "Guess" => Some("`guess` only prints; `let Guess = guess …` declares what it finds"),
            "sum" | "product" => Some("it belongs in an equation: `recurrence S { s(n) = sum(G(k) for k in 0..n) }`"),
            _ => None,
        };
        if let Some(hint) = hint {
            return report::unknown(name, span, wanted, []).help(hint);
        }
        let conversions = Conversion::ALL.iter().map(|(word, _)| *word);
        let known = self.scopes().into_iter().flat_map(|scope| scope.iter().map(|(name, _)| name));
        let searched = if self.report.may_search(self.declared_later.len()) { usize::MAX } else { 0 };
        report::unknown(name, span, wanted, known.take(searched).chain(conversions))
    }
}
