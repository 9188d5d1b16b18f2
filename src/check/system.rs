//! The declarations of grammars and transducers.

use super::formula::{Formulas, each};
use super::pattern::Helpers;
use super::report::{self, Report};
use super::shape::Shape;
use super::{Checker, Mode, Role, Scope, lints};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{
    Accept, Child, Guard, Head, HeadId, Item, Kind, Loop, Object, Operation, Rule, Start, System, Transducer,
};
use crate::source::Span;
use crate::syntax::ast::{self, Line, Name};
use crate::syntax::words;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use std::sync::Arc;

const MAX_LOOPS: usize = 64;

impl Checker<'_, '_> {
    pub(super) fn system(&mut self, written: &ast::System, kind: Kind, span: Span) {
        let shape = written.structure.as_ref().map_or_else(|| Some(Arc::default()), |written| self.shape(written));
        let Some(shape) = shape else { return self.declare(&written.name, super::Binding::Broken) };
        self.blocks.insert(span, shape.clone());
        let parameters = parameters(written, &shape, &mut self.report);
        let mut formulas = Formulas::new(&shape, &mut self.report);
        formulas.parameters = &parameters;
        let object = Block {
            written,
            kind,
            formulas,
            declared: [&self.names, self.outer],
            heads: IndexMap::default(),
            helpers: Helpers::default(),
        }
        .check();
        if let Some(object) = object.as_ref().filter(|_| self.report.statement_is_sound() && self.mode != Mode::Library)
        {
            lints::check(written, object, &mut self.report);
        }
        self.declare_object(&written.name, kind, parameters.into_iter().map(|name| name.text).collect(), object);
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
    /// Each head, with its first rule or `accept`.
    heads: IndexMap<&'a str, Span, FxBuildHasher>,
    helpers: Helpers,
}

impl<'a> Block<'a> {
    fn check(mut self) -> Option<Object> {
        let written = self.written;
        self.collect_heads();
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
                    ("accept", _) => accepts.extend(self.accept(head, index.is_some(), guard.as_ref(), *span)),
                    _ => self.formulas.report.add(unknown_directive(word, head)),
                },
                Line::Broken(_) => drop(self.formulas.report.already_reported::<()>()),
            }
        }
        let start = if start_line.is_some() { start } else { self.default_start() }?;
        let head = |(name, span): (&&str, &Span)| Head { name: name.to_string(), meaning: None, span: *span };
        let system = System {
            name: written.name.text.clone(),
            span: written.name.span,
            parameters: self.formulas.parameters.iter().map(|name| name.text.clone()).collect(),
            structure: Arc::new(self.formulas.shape.structure.clone()),
            heads: self.heads.iter().map(head).chain(self.helpers.heads).collect(),
            rules: rules.into_iter().chain(self.helpers.rules).collect(),
            start,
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
            Line::Directive { word, head, .. } if word.text != "start" => Some(head),
            _ => None,
        });
        for head in with_rules.chain(accepting) {
            self.heads.entry(head.text.as_str()).or_insert(head.span);
        }
    }

    fn head(&mut self, name: &Name, may_be_terminal: bool) -> Option<HeadId> {
        let (role, noun) = match self.kind {
            Kind::Transducer => (Role::State, "state"),
            _ => (Role::NonTerminal, "non-terminal"),
        };
        if let Some((position, _, &definition)) = self.heads.get_full(name.text.as_str()) {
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
        let searched = if self.formulas.report.may_search(self.heads.len()) { self.heads.len() } else { 0 };
        let near = words::closest(text, self.heads.keys().copied().take(searched).chain(["eps"]));
        let near = near.filter(|_| !may_be_terminal || text.chars().count() > 1);
        self.formulas.report.refuse(match near {
            _ if may_be_terminal && matches!(text.as_str(), "epsilon" | "lambda" | "ϵ" | "λ") => {
                error.fix(name.span, "eps")
            }
            _ if self.declared.iter().any(|scope| scope.get(text).is_some()) => {
                error.help(format!("one declaration can't call another: copy the rules of `{text}` into this one"))
            }
            Some(near) => error.help(format!("did you mean `{near}`?")).fix(name.span, near),
            None if may_be_terminal => error
                .help(format!("give it a rule; or, if it is a terminal, write `\"{text}\"`"))
                .fix(name.span, format!("\"{text}\"")),
            None if self.kind == Kind::Transducer => error.help(format!("if the run ends there, add `accept {text}`")),
            None => error.help(format!("give it one, as in `{text} -> ε`")),
        })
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
        each(alternatives, |alternative| {
            let (loops, items) = (self.loops(&alternative.loops), self.items(alternative));
            self.formulas.variables.clear();
            self.formulas.report.expand(guard_size, alternative.span)?;
            let span = if alternatives.len() == 1 { head.span.to(alternative.span) } else { alternative.span };
            Some(Rule { head: id?, guard: guard.clone()?, items: items?, loops: loops?, span })
        })
    }

    /// Leaves their variables in scope.
    fn loops(&mut self, written: &[ast::Loop]) -> Option<Vec<Loop>> {
        if let Some(extra) = written.get(MAX_LOOPS) {
            let message = format!("an alternative has at most {MAX_LOOPS} `for`s");
            self.formulas
                .report
                .add(Diagnostic::error(Code::SourceTooLarge, message).label(extra.variable.span, "one more"));
        }
        each(written.iter().take(MAX_LOOPS), |ast::Loop { variable, low, high, filter }| {
            let formulas = &mut self.formulas;
            let (low, high) = (formulas.value(low), formulas.value(high));
            let earlier = formulas.variables.iter().find(|earlier| earlier.text == variable.text).map(|name| name.span);
            if let Some(first) = earlier.or(formulas.shape.locals.get(&variable.text).map(|(_, span)| *span)) {
                let error = report::duplicate(&variable.text, variable.span, first);
                formulas.report.add(error.help("a `for` variable needs a name of its own"));
            }
            formulas.report.occurs(variable.span, variable.span, Role::Variable);
            formulas.variables.push(variable.clone());
            let filter = self.optional_guard(filter.as_ref());
            Some(Loop { name: variable.text.clone(), low: low?, high: high?, filter: filter? })
        })
    }

    fn items(&mut self, alternative: &ast::Alternative) -> Option<Vec<Item>> {
        let is_transducer = self.kind == Kind::Transducer;
        let written = &alternative.items;
        let visible = written
            .iter()
            .enumerate()
            .filter(|(_, item)| !matches!(item, ast::Item::Terminal(text) if text.is_empty()));
        let items = each(visible, |(position, item)| match item {
            ast::Item::Terminal(letter) => Some(Item::Letter(letter.as_str().into())),
            ast::Item::Pattern(pattern) if is_transducer => {
                let error = Diagnostic::error(Code::BadRule, "a transducer's rule can't write a pattern");
                self.formulas.report.refuse(error.label(pattern.span, "only a grammar has these"))
            }
            ast::Item::Pattern(pattern) => self.helpers.child(pattern, &self.heads, &mut self.formulas),
            ast::Item::Child { head, operation } => {
                let is_target = is_transducer && position + 1 == written.len();
                let head = self.head(head, operation.is_none() && !is_target);
                let operation =
                    operation.as_ref().map_or(Some(Operation::ID), |written| self.formulas.operation(written));
                Some(Item::Child(Child { head: head?, operation: operation? }))
            }
        })?;
        if is_transducer && !items.iter().any(|item| matches!(item, Item::Child(_))) {
            let error = Diagnostic::error(Code::BadRule, "a transducer's rule must move to a state")
                .label(alternative.span, "no state here")
                .help("to end the run, move to a state that has an `accept`");
            return self.formulas.report.refuse(error);
        }
        Some(items)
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
        if self.heads.is_empty() {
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

fn second_start(again: Span, first: Span) -> Diagnostic {
    Diagnostic::error(Code::BadStart, "a declaration has one `start`")
        .label(again, "a second")
        .label(first, "the first")
}

fn unknown_directive(word: &Name, head: &Name) -> Diagnostic {
    let error =
        Diagnostic::error(Code::BadRule, "expected a rule, `start` or `accept`").label(word.span, "none of these");
    match words::closest(&word.text, ["start", "accept"]) {
        Some(near) => error.fix(word.span, near),
        None if words::starts_statement(&word.text) => error.help(words::MISSING_BRACE),
        None => error
            .help("a rule has an arrow")
            .fix(Span { start: word.span.end, end: head.span.start, ..word.span }, " -> "),
    }
}
