//! `guess`: where its terms come from.

use super::command::bad_option;
use super::constant::small_constant;
use super::program::{Guess, Instruction, Side, Source};
use super::{Binding, Body, Checker, Definition, Mode};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::recurrence::Standing;
use crate::ir::terms::{FIRST_INDICES, MOST_TERMS, too_many_terms};
use crate::ir::{Kind, Object, Recurrence};
use crate::source::Span;
use crate::syntax::ast::{self, Expr, ExprKind, Name, Setting};
use crate::syntax::verb::Verb;
use std::sync::Arc;

const MAX_GUESS_DEPTH: usize = 20;

impl Guess {
    /// What a recurrence calls until the guess is made.
    pub(super) fn stand_in(&self, name: &str) -> Object {
        let standing = Standing::Awaited(self.result.clone());
        let recurrence = Recurrence {
            name: name.into(),
            span: self.span,
            sequences: Vec::new(),
            origin: None,
            standing,
            is_rational: false,
        };
        Object::Recurrence(Arc::new(recurrence))
    }
}

impl Checker<'_, '_> {
    /// `guess(1, 2, 4)` reads as a call, and is one if the user has declared that name.
    pub(super) fn guess_in_round_brackets(&self, written: &Expr, options: &[Setting]) -> Option<ast::Side> {
        let (_, word, values) =
            written.named_call().filter(|(name, ..)| *name == "guess" && self.entry(name).is_none())?;
        let span = Span { start: word.end, ..written.span };
        Some(ast::Side { word: None, values: values.to_vec(), options: options.to_vec(), span })
    }

    pub(super) fn guess_command(&mut self, terms: &ast::Side, span: Span) -> Option<Instruction> {
        let (output, rest): (Vec<_>, _) =
            terms.options.iter().cloned().partition(|setting| matches!(setting.word.text.as_str(), "as" | "to"));
        let guess = self.guess(&ast::Side { options: rest, ..terms.clone() }, "Guess");
        let options = self.options(&Verb::Guess.usage(), &output);
        Some(Instruction::Guess { definition: guess?, options: options?, span })
    }

    pub(super) fn named_guess(&mut self, name: &Name, terms: &ast::Side) -> Option<Instruction> {
        let definition = self.guess(terms, &name.text);
        self.declare(name, definition.clone().map_or(Binding::Broken, Binding::Object));
        definition.filter(|_| self.mode != Mode::Library).map(|made| Instruction::Define(made, terms.span))
    }

    fn guess(&mut self, terms: &ast::Side, name: &str) -> Option<Arc<Definition>> {
        let (starts, options): (Vec<_>, Vec<_>) =
            terms.options.iter().cloned().partition(|setting| setting.word.text == "from");
        let source = self.source(&ast::Side { options, ..terms.clone() });
        let from = match &starts[..] {
            [] => None,
            [only] => Some(small_constant(&only.value, "an index", &mut self.report)?),
            [_, again, ..] => return self.report.refuse(bad_option("`from` is given twice", again.word.span, "again")),
        };
        let (source, mut first, mut depth) = (source?, from, 0);
        if let Source::Call(command) = &source {
            first = first.or(command.call.arguments.iter().find(|argument| argument.is_range).map(|range| range.low));
            depth = command.call.definition.guesses().map(|(_, guess)| guess.depth + 1).max().unwrap_or(0);
        }
        if first.is_some_and(|first| !FIRST_INDICES.contains(&first)) {
            let (low, high) = FIRST_INDICES.into_inner();
            let error = Diagnostic::error(Code::BadTerms, format!("the first index lies between {low} and {high}"));
            return self
                .report
                .refuse(error.label(terms.span, "these start outside").help("`from 0` numbers them anew"));
        } else if depth > MAX_GUESS_DEPTH {
            let message = format!("guesses rest on one another more than {MAX_GUESS_DEPTH} deep");
            return self
                .report
                .refuse(Diagnostic::error(Code::SourceTooLarge, message).label(terms.span, "past the limit"));
        }
        let (result, read) = Default::default();
        let body = Body::Guessed(Arc::new(Guess { source, from: first, span: terms.span, result, read, depth }));
        let parameters = vec!["n".to_string()];
        Some(Arc::new(Definition { name: name.into(), kind: Kind::Recurrence, parameters, body: Arc::new(body) }))
    }

    fn source(&mut self, terms: &ast::Side) -> Option<Source> {
        let bad = |message: &str, span, label: &str| Diagnostic::error(Code::BadTerms, message).label(span, label);
        let mut words = terms.options.iter().map(|setting| &setting.word);
        if let Some(word) = words.clone().find(|word| word.text == "mod") {
            return self.report.refuse(bad_option("`guess` needs whole terms", word.span, "not residues"));
        }
        let counts = terms.word.is_some() || matches!(&terms.values[..], [only] if only.word().is_some());
        if let Some(word) = words.find(|word| !(counts && ["upto", "length", "distinct"].contains(&word.text.as_str())))
        {
            let message = format!("`guess` has no option `{}` here", word.text);
            return self.report.refuse(bad_option(
                message,
                word.span,
                "it takes `from`; as a command, also `as` and `to`",
            ));
        }
        match (&terms.word, &terms.values[..]) {
            (None, [Expr { kind: ExprKind::Text(path), span, .. }]) => {
                return Some(Source::File(Name { text: path.clone(), span: *span }));
            }
            (None, [only]) if let Some(entry) = only.name().and_then(|name| self.entry(name)) => {
                let error = bad("`guess` takes terms", only.span, "this is a name");
                let help =
                    if let Binding::Object(definition) = &entry.binding { way_to_terms(definition) } else { None };
                return self.report.refuse(help.into_iter().fold(error, Diagnostic::help));
            }
            (_, []) => return self.report.refuse(bad("`guess` needs terms", terms.span, "this list is empty")),
            _ => {}
        }
        let (side, _) = if self.is_call(terms) { self.counts(terms) } else { self.list(terms, None) }?;
        let (source, count) = match side {
            Side::List(values, _) => {
                if let Some((_, span)) = values.iter().find(|(value, _)| value.is_none()) {
                    return self.report.refuse(bad("`guess` takes finite numbers", *span, "this is infinite"));
                }
                (Source::List(values.into_iter().filter_map(|(value, _)| value).collect()), terms.values.len() as u64)
            }
            Side::Call(command) => {
                let ranges: Vec<_> = command.call.arguments.iter().filter(|argument| argument.is_range).collect();
                let count = match (command.verb, &ranges[..], command.options.upto) {
                    (Verb::Lengths, _, Some(upto)) => u64::from(upto) + 1,
                    (_, [range], _) => range.high.abs_diff(range.low).saturating_add(1),
                    _ => {
                        let error = bad("`guess` takes a call with one range", command.call.span, "as in `G(0..40)`");
                        return self.report.refuse(error);
                    }
                };
                (Source::Call(command), count)
            }
        };
        if count > MOST_TERMS as u64 {
            return self.report.refuse(too_many_terms().label(terms.span, "too many"));
        }
        Some(source)
    }
}

/// How to guess from the counts of an object.
fn way_to_terms(definition: &Definition) -> Option<String> {
    let (name, first) = (&definition.name, definition.first_index());
    match definition.parameters.len() {
        0 => (definition.kind == Kind::Grammar).then(|| format!("write `guess lengths {name} upto 40`")),
        count => {
            Some(format!("write `guess {name}({first}..{}{})`", first.saturating_add(40), ", 3".repeat(count - 1)))
        }
    }
}
