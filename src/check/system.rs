//! The declarations of grammars and transducers.

mod groups;
mod helpers;
mod items;

use super::formula::{Formulas, each};
use super::report::{self, Report};
use super::shape::Shape;
use super::{Checker, Mode, Role, Scope, labels, lints};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{Accept, Guard, Head, HeadId, Kind, Loop, Mark, Object, Rule, Start, System, Transducer};
use crate::source::Span;
use crate::syntax::ast::{self, Line, Name, StatementKind};
use crate::syntax::{self, words};
use helpers::Helpers;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use std::sync::Arc;

const MAX_LOOPS: usize = 64;
const MAX_MARKS: usize = 64;

impl Checker<'_, '_> {
    pub(super) fn system(&mut self, written: &ast::System, kind: Kind, span: Span) {
        let shape = written.structure.as_ref().map_or_else(|| Some(Arc::default()), |written| self.shape(written));
        let Some(shape) = shape else { return self.declare(&written.name, super::Binding::Broken) };
        self.blocks.insert(span, shape.clone());
        let reread = self.reread(&shape, span);
        let written = reread.as_ref().unwrap_or(written);
        let parameters = parameters(written, &shape, &mut self.report);
        let mut formulas = Formulas::new(&shape, &mut self.report);
        formulas.parameters = &parameters;
        let object = Block {
            written,
            kind,
            formulas,
            declared: [&self.names, self.outer],
            own: IndexMap::default(),
            heads: Vec::new(),
            helpers: Helpers::default(),
            marks: Vec::new(),
        }
        .check();
        if let Some(object) = object.as_ref().filter(|_| self.report.statement_is_sound() && self.mode != Mode::Library)
        {
            lints::check(written, &self.imports.world.sources.file(self.file).text, object, &mut self.report);
        }
        self.declare_object(&written.name, kind, parameters.into_iter().map(|name| name.text).collect(), object);
    }

    /// The declaration parsed anew, if the parser was wrong about which of its names are fields.
    fn reread(&mut self, shape: &Shape, span: Span) -> Option<ast::System> {
        let sources = &self.imports.world.sources;
        let fields: Vec<String> = shape.names(Role::Field).map(String::from).collect();
        let is_field = |name: Span| fields.contains(&words::normal_name(sources.text(name)));
        let later = &self.assumptions[self.assumptions.partition_point(|made| made.name.start < span.start)..];
        later.iter().take_while(|made| span.contains(made.name)).find(|made| made.is_field != is_field(made.name))?;
        let parsed = syntax::parse_declaration(&sources.file(self.file).text, span, &fields);
        self.report.replace_syntax_errors(span, parsed.errors);
        self.head_indices.extend(parsed.head_indices);
        match parsed.statements.into_iter().next()?.kind {
            StatementKind::Grammar(system) | StatementKind::Transducer(system) => Some(system),
            _ => None,
        }
    }
}

/// The parameters as listed, or else the fields of a tuple.
fn parameters(written: &ast::System, shape: &Shape, report: &mut Report) -> Vec<Name> {
    let Some(listed) = &written.parameters else {
        let fields = shape.structure.fields.iter().filter(|_| shape.structure.height() == 0);
        let declared = |name: &String| shape.locals.get(name).map_or(written.name.span, |(_, span)| *span);
        return fields.map(|field| Name { text: field.name.clone(), span: declared(&field.name) }).collect();
    };
    let mut seen = rustc_hash::FxHashMap::default();
    for parameter in listed {
        let first = *seen.entry(&parameter.text).or_insert(parameter.span);
        report.occurs(parameter.span, first, Role::Parameter);
        if first != parameter.span {
            report.add(report::duplicate(&parameter.text, parameter.span, first));
        }
    }
    listed.clone()
}

struct Block<'a> {
    written: &'a ast::System,
    kind: Kind,
    formulas: Formulas<'a>,
    declared: [&'a Scope; 2],
    /// Each of the user's heads, with its first rule or `accept`.
    own: IndexMap<&'a str, Span, FxBuildHasher>,
    /// Those, and then the helpers.
    heads: Vec<Head>,
    helpers: Helpers,
    marks: Vec<Name>,
}

impl<'a> Block<'a> {
    fn check(mut self) -> Option<Object> {
        let written = self.written;
        self.collect_heads();
        self.collect_marks();
        if let Some(error) =
            written.labelled.and_then(|word| labels::unfit_structure(&self.formulas.shape.structure, word))
        {
            return self.formulas.report.refuse(error);
        }
        let (mut rules, mut accepts, mut start) = (Vec::new(), Vec::new(), None);
        let mut start_line: Option<Span> = None;
        for line in &written.lines {
            match line {
                Line::Rule { head, guard, alternatives } => {
                    rules.extend(self.rules(head, guard.as_ref(), alternatives).into_iter().flatten());
                }
                Line::Directive { word, head, index, guard, span } => match (word.text.as_str(), start_line) {
                    ("start", Some(first)) => self.formulas.report.add(second_start(*span, first)),
                    ("start", None) => {
                        start_line = Some(*span);
                        start = self.start(head, index.as_deref(), guard.as_ref(), *span);
                    }
                    ("mark", _) => {}
                    ("accept", _) => accepts.extend(self.accept(head, index.is_some(), guard.as_ref(), *span)),
                    _ => self.formulas.report.add(unknown_directive(word, head)),
                },
                Line::Broken(_) => drop(self.formulas.report.already_reported::<()>()),
            }
        }
        let start = if start_line.is_some() { start } else { self.default_start() }?;
        let system = System {
            name: written.name.text.clone(),
            span: written.name.span,
            parameters: self.formulas.parameters.iter().map(|name| name.text.clone()).collect(),
            structure: Arc::new(self.formulas.shape.structure.clone()),
            marks: self.declared_marks(),
            heads: self.heads,
            rules: rules.into_iter().chain(self.helpers.rules).collect(),
            start,
            is_labelled: written.labelled.is_some(),
            origin: None,
        };
        Some(match self.kind {
            Kind::Transducer => Object::Transducer(Arc::new(Transducer { system, accepts })),
            _ => Object::Grammar(Arc::new(system)),
        })
    }

    /// The heads of rules come first, so that the first rule's is number 0.
    fn collect_heads(&mut self) {
        let lines = || self.written.lines.iter();
        let with_rules = lines().filter_map(|line| match line {
            Line::Rule { head, .. } | Line::Broken(Some(head)) => Some(head),
            _ => None,
        });
        let accepting = lines().filter_map(|line| match line {
            Line::Directive { word, head, .. } if !matches!(word.text.as_str(), "start" | "mark") => Some(head),
            _ => None,
        });
        for head in with_rules.chain(accepting) {
            self.own.entry(head.text.as_str()).or_insert(head.span);
        }
        let head = |(name, &span): (&&str, &Span)| Head { name: name.to_string(), meaning: None, stand_in: None, span };
        self.heads = self.own.iter().map(head).collect();
    }

    fn declared_marks(&self) -> Vec<Mark> {
        self.marks.iter().map(|mark| Mark { name: mark.text.clone(), span: mark.span }).collect()
    }

    fn collect_marks(&mut self) {
        for line in &self.written.lines {
            let Line::Directive { word, head: name, index, guard, span } = line else { continue };
            if word.text != "mark" {
                continue;
            }
            let refuse = |message, label| Some(Diagnostic::error(Code::BadRule, message).label(*span, label));
            let error = match self.declared_at(name) {
                _ if self.kind == Kind::Transducer => refuse("a transducer has no marks", "only a grammar has"),
                _ if index.is_some() || guard.is_some() => refuse("`mark` takes one name", "as in `mark area`"),
                _ if self.marks.len() == MAX_MARKS => {
                    let message = format!("a grammar has at most {MAX_MARKS} marks");
                    Some(Diagnostic::error(Code::SourceTooLarge, message).label(*span, "one more"))
                }
                first => first.map(|first| report::duplicate(&name.text, name.span, first)),
            };
            self.formulas.report.occurs(name.span, name.span, Role::Variable);
            match error {
                Some(error) => self.formulas.report.add(error),
                None => self.marks.push(name.clone()),
            }
        }
    }

    /// Where a name is declared, if a `for` variable, a mark, a field or a member has it.
    fn declared_at(&self, name: &Name) -> Option<Span> {
        let earlier = self.formulas.variables.iter().chain(&self.marks).find(|earlier| earlier.text == name.text);
        earlier.map(|earlier| earlier.span).or(self.formulas.shape.locals.get(&name.text).map(|(_, span)| *span))
    }

    fn head(&mut self, name: &Name, may_be_terminal: bool) -> Option<HeadId> {
        let (role, noun) = match self.kind {
            Kind::Transducer => (Role::State, "state"),
            _ => (Role::NonTerminal, "non-terminal"),
        };
        if let Some((position, _, &definition)) = self.own.get_full(name.text.as_str()) {
            self.formulas.report.occurs(name.span, definition, role);
            return Some(HeadId(position as u32));
        }
        if self.formulas.report.is_full() {
            return self.formulas.report.already_reported();
        }
        let text = &name.text;
        let needs = if self.kind == Kind::Transducer { "no rule and no `accept`" } else { "no rule" };
        let error = Diagnostic::error(Code::UnknownName, format!("the {noun} `{text}` has {needs}"))
            .label(name.span, format!("a name without quotes is a {noun}"));
        let searched = if self.formulas.report.may_search(self.own.len()) { self.own.len() } else { 0 };
        let near = words::closest(text, self.own.keys().copied().take(searched).chain(["eps"]));
        let near = near.filter(|_| !may_be_terminal || text.chars().count() > 1);
        let error = match near {
            _ if may_be_terminal && words::is_empty_word(text) => error.fix(name.span, "eps"),
            _ if self.declared.iter().any(|scope| scope.get(text).is_some()) => {
                error.help(format!("one declaration can't call another: copy the rules of `{text}` into this one"))
            }
            _ if matches!(text.as_str(), "label" | "least")
                && self.kind == Kind::Grammar
                && self.written.labelled.is_none() =>
            {
                error.help(format!("`{text}` has its meaning only in a `labelled grammar`"))
            }
            _ if self.marks.iter().any(|mark| mark.text == *text) => {
                error.help(format!("a mark is a factor, and comes first: `{text} * …`"))
            }
            _ if self.formulas.variables.iter().any(|variable| variable.text == *text)
                || self.formulas.shape.names(Role::Field).any(|field| field == text) =>
            {
                error.help(format!("as a factor it comes first: `{text} * …`; as a letter it is `\"\\({text})\"`"))
            }
            Some(near) => error.help(format!("did you mean `{near}`?")).fix(name.span, near),
            None if may_be_terminal => error
                .help(format!("give it a rule; or, if it is a terminal, write `\"{text}\"`"))
                .fix(name.span, format!("\"{text}\"")),
            None if self.kind == Kind::Transducer => error.help(format!("if the run ends there, add `accept {text}`")),
            None => error.help(format!("give it one, as in `{text} -> ε`")),
        };
        self.formulas.report.refuse(error)
    }

    fn optional_guard(&mut self, written: Option<&ast::Expr>) -> Option<Guard> {
        written.map_or(Some(Guard::TRUE), |guard| self.formulas.guard(guard))
    }

    fn rules(
        &mut self,
        head: &Name,
        guard: Option<&ast::Expr>,
        alternatives: &[ast::Alternative],
    ) -> Option<Vec<Rule>> {
        let (id, guard) = (self.head(head, false), self.optional_guard(guard));
        let guard_size = guard.as_ref().map_or(0, Guard::size);
        let rules = each(alternatives, |alternative| {
            let choices = self.alternative(alternative);
            self.formulas.report.expand(guard_size * choices.as_ref().map_or(1, Vec::len), alternative.span)?;
            let span = if alternatives.len() == 1 { head.span.to(alternative.span) } else { alternative.span };
            let mut rules = choices?;
            for rule in &mut rules {
                (rule.head, rule.guard, rule.span) = (id?, guard.clone()?, span);
                if let Some(error) = self.written.labelled.and_then(|_| labels::unfit_rule(rule)) {
                    return self.formulas.report.refuse(error);
                }
            }
            Some(rules)
        })?;
        Some(rules.into_iter().flatten().collect())
    }

    /// Leaves their variables in scope.
    fn loops(&mut self, written: &[ast::Loop]) -> Option<Vec<Loop>> {
        let room = MAX_LOOPS - self.formulas.variables.len();
        if let Some(extra) = written.get(room) {
            self.formulas.report.add(too_many_loops(extra.variable.span));
        }
        each(written.iter().take(room), |ast::Loop { variable, low, high, filter }| {
            let first = self.declared_at(variable);
            let formulas = &mut self.formulas;
            let (low, high) = (formulas.value(low), formulas.value(high));
            if let Some(first) = first {
                let error = report::duplicate(&variable.text, variable.span, first);
                formulas.report.add(error.help("a `for` variable needs a name of its own"));
            }
            formulas.report.occurs(variable.span, variable.span, Role::Variable);
            formulas.variables.push(variable.clone());
            let filter = self.optional_guard(filter.as_ref());
            Some(Loop { name: variable.text.clone(), low: low?, high: high?, filter: filter? })
        })
    }

    fn accept(&mut self, state: &Name, has_index: bool, guard: Option<&ast::Expr>, span: Span) -> Option<Accept> {
        let error = |message, label| Diagnostic::error(Code::BadRule, message).label(span, label);
        if self.kind == Kind::Grammar {
            let error = error("a grammar has no `accept`", "only a transducer accepts");
            return self
                .formulas
                .report
                .refuse(error.help(format!("to end a derivation, write `{} -> ε`", state.text)));
        }
        if has_index {
            let error = error("`accept` takes no index", "it applies at every index where its guard holds");
            return self.formulas.report.refuse(error.help("test the index after `if`"));
        }
        let (state, guard) = (self.head(state, false), self.optional_guard(guard));
        Some(Accept { state: state?, guard: guard?, span })
    }

    fn start(
        &mut self,
        head: &Name,
        index: Option<&[ast::Expr]>,
        guard: Option<&ast::Expr>,
        span: Span,
    ) -> Option<Start> {
        if let Some(guard) = guard {
            let error = Diagnostic::error(Code::BadStart, "`start` takes no guard");
            self.formulas.report.add(error.label(guard.span, "put this on a rule"));
        }
        let (head, index) = (self.head(head, false), self.start_index(index, span));
        Some(Start { head: head?, index: index?, span })
    }

    fn default_start(&mut self) -> Option<Start> {
        let name = &self.written.name;
        if !self.formulas.report.statement_is_sound()
            && self.written.lines.iter().any(|line| !matches!(line, Line::Rule { .. }))
        {
            // The line with the error may have been meant as the start.
            return None;
        }
        if self.own.is_empty() {
            let error = Diagnostic::error(Code::BadStart, format!("`{}` has no rules", name.text));
            return self.formulas.report.refuse(error.label(name.span, "there is nowhere to start"));
        }
        Some(Start { head: HeadId(0), index: self.start_index(None, name.span)?, span: name.span })
    }

    fn start_index(&mut self, written: Option<&[ast::Expr]>, span: Span) -> Option<crate::ir::Index<crate::ir::Expr>> {
        let formulas = &mut self.formulas;
        (formulas.variables, formulas.in_start) = (formulas.parameters.to_vec(), true);
        let index = match written {
            Some(written) => formulas.index(written, formulas.shape.structure.height(), span),
            None => formulas.default_index(span),
        };
        (formulas.variables, formulas.in_start) = (Vec::new(), false);
        index
    }
}

fn too_many_loops(span: Span) -> Diagnostic {
    Diagnostic::error(Code::SourceTooLarge, format!("an alternative has at most {MAX_LOOPS} `for`s"))
        .label(span, "one more")
}

fn second_start(again: Span, first: Span) -> Diagnostic {
    Diagnostic::error(Code::BadStart, "a declaration has one `start`")
        .label(again, "a second")
        .label(first, "the first")
}

fn unknown_directive(word: &Name, head: &Name) -> Diagnostic {
    let error =
        Diagnostic::error(Code::BadRule, "expected a rule, `start` or `accept`").label(word.span, "none of these");
    match words::closest(&word.text, ["start", "accept", "mark"]) {
        Some(near) => error.fix(word.span, near),
        None if words::starts_statement(&word.text) => error.help(words::MISSING_BRACE),
        None => error
            .help("a rule has an arrow")
            .fix(Span { start: word.span.end, end: head.span.start, ..word.span }, " -> "),
    }
}
