//! Turns answers into the [`Output`] that the library's caller receives.

use super::error::Rendered;
use super::output::{Count, Move, Output, Pair, Term, Tree};
use super::watch::Watch;
use crate::answer::pair::{MOST_ATOMS, Pairs};
use crate::answer::{Answer, Derivations, Ending, Format, Intent, Listing, Number, Table, Terms, TraceRow, TraceRows};
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, Result, Severity};
use crate::disk::Disk;
use crate::disk::{self, Ledger};
use crate::files::{Destination, Files, Input, NewFile};
use crate::interpreter::Host;
use crate::render;
use crate::render::print::{Style, print};
use crate::source::Sources;
use std::cell::RefCell;
use std::path::Path;

/// How the caller wants its results.
#[derive(Clone, Copy)]
pub enum Form {
    /// What the program `idx` would print.
    Text,
    /// Numbers, words, trees and formulas as values.
    Values,
    /// Text, but for tables and formulas, which are values, and for what has an illustration.
    Notebook,
}

pub struct Caller<'a> {
    pub form: Form,
    pub writes_files: bool,
    pub ledger: &'a Ledger,
    pub receive: RefCell<&'a mut dyn FnMut(Output)>,
    pub watch: &'a Watch,
    pub errors: RefCell<Rendered>,
}

impl Host for Caller<'_> {
    fn answer(&self, answer: Answer, style: Style) -> Result<()> {
        match (self.form, style.format) {
            (Form::Values, Format::Text | Format::Tree) => self.value(answer, style),
            (Form::Notebook, Format::Text) if !style.is_format_implied => self.text(answer, style),
            (Form::Notebook, Format::Text | Format::Tree) => self.illustrated(answer, style),
            _ => self.text(answer, style),
        }
    }

    fn report(&self, diagnostic: &Diagnostic, sources: &Sources) {
        match (diagnostic.severity, diagnostic.code) {
            (Severity::Error, _) => self.errors.borrow_mut().add(diagnostic, sources),
            (Severity::Warning, Some(code)) => {
                let Rendered { plain, coloured } = Rendered::of(diagnostic, sources);
                self.send(Output::Warning { code: code.as_str(), text: plain, coloured });
            }
            _ => self.send(Output::Note { text: render::diagnostic::human(diagnostic, sources, false) }),
        }
    }

    fn files(&self) -> &dyn Files {
        &Disk
    }

    fn depends_on(&self, path: &Path, input: Input) {
        self.ledger.add_input(path, input);
    }

    fn create(&self, destination: Destination, budget: &Budget) -> Result<Option<Box<dyn NewFile>>> {
        self.writes_files.then(|| disk::create_output(destination, self.ledger, budget)).transpose()
    }

    fn begin(&self, budget: &Budget) {
        self.watch.follow(budget);
    }
}

impl Caller<'_> {
    pub fn send(&self, output: Output) {
        self.receive.borrow_mut()(output);
    }

    pub fn text(&self, answer: Answer, style: Style) -> Result<()> {
        let (text, outcome) = printed(answer, style);
        self.send_text(style.format, text);
        outcome
    }

    pub fn send_text(&self, format: Format, text: String) {
        if !text.is_empty() {
            self.send(Output::Text { format: format.word(), text });
        }
    }

    pub fn value(&self, answer: Answer, style: Style) -> Result<()> {
        self.send(match answer {
            Answer::Counts(table, terms) => return self.counts(table, terms, style.budget),
            Answer::Trees(_, listing, derivations) => return self.trees(listing, derivations, style.format),
            Answer::Trace(_, rows) => return self.trace(rows),
            Answer::Pairs(.., pairs) => return self.pairs(pairs),
            Answer::Value { value, .. } => {
                Output::Fraction { numerator: value.numerator().clone(), denominator: value.denominator().clone() }
            }
            Answer::Word(_, letters) => Output::Words { words: vec![letters.concat()], is_cut: false },
            Answer::Truth(_, holds) => Output::Truth(holds),
            Answer::Verdict { counterexample, .. } => Output::Truth(counterexample.is_none()),
            Answer::SameWords { .. } | Answer::EqualOnStacks { .. } => Output::Truth(true),
            Answer::Proof { from, .. } => Output::Proof { from },
            Answer::GeneratingFunction { object, function } => {
                formula(|| Answer::GeneratingFunction { object, function: function.clone() }, style)?
            }
            Answer::ClosedForm { object, form } => {
                formula(|| Answer::ClosedForm { object, form: form.clone() }, style)?
            }
            Answer::Asymptotics { object, classes, constants, is_proved } => formula(
                || Answer::Asymptotics { object, classes: classes.clone(), constants: constants.clone(), is_proved },
                style,
            )?,
            Answer::LimitMoments(limit) => formula(|| Answer::LimitMoments(limit.clone()), style)?,
            answer => return self.text(answer, style),
        });
        Ok(())
    }

    fn counts(&self, table: Table, produce: Terms, budget: &Budget) -> Result<()> {
        let mut terms = Vec::new();
        let outcome = produce(Intent::Arithmetic, &mut |(arguments, number)| {
            let term = Term { arguments, count: count(number) };
            budget.tick().map(|()| terms.push(term))
        });
        if !terms.is_empty() {
            self.send(Output::Counts { ranges: table.ranges(), parameters: table.parameters, terms });
        }
        outcome
    }

    fn trace(&self, rows: TraceRows) -> Result<()> {
        let mut moves = Vec::new();
        let has_ended = rows(usize::MAX, &mut |block| {
            moves.extend(block.into_iter().map(|TraceRow { configuration, rule }| Move { configuration, rule }));
            Ok(())
        });
        self.send(Output::Trace { moves, is_cut: !matches!(has_ended, Ok(true)) });
        has_ended.map(drop)
    }

    fn pairs(&self, find: Pairs) -> Result<()> {
        let mut pairs = Vec::new();
        let extent = find(MOST_ATOMS, &mut |pair| {
            pairs.push(Pair::new(pair));
            Ok(())
        });
        if extent.is_ok() || !pairs.is_empty() {
            self.send(Output::Pairs { pairs, is_cut: !extent.as_ref().is_ok_and(|extent| !extent.is_cut) });
        }
        extent.map(drop)
    }

    fn trees(&self, listing: Listing, derivations: Derivations, format: Format) -> Result<()> {
        let only_words = listing.shows_words(format);
        let (mut words, mut trees) = (Vec::new(), Vec::new());
        let ending = derivations(&mut |derivation| match only_words {
            true => derivation.word().map(|word| words.push(word)),
            false => Tree::new(derivation).map(|tree| trees.push(tree)),
        });
        // An empty listing would say that there is nothing to list.
        if ending.is_ok() || !words.is_empty() || !trees.is_empty() {
            let is_cut = matches!(ending, Ok(Ending::Cut) | Err(_));
            self.send(match listing {
                _ if only_words => Output::Words { words, is_cut },
                Listing::Parses { count: all, .. } => Output::Parses { count: count(all), trees, is_cut },
                _ => Output::Trees { trees, is_cut },
            });
        }
        if let Ending::DeadEnd { explanation, .. } = ending? {
            self.send(Output::Note { text: format!("note: {explanation}\n") });
        }
        Ok(())
    }
}

/// The text comes even if the answer fails midway.
pub fn printed(answer: Answer, style: Style) -> (String, Result<()>) {
    let mut text = String::new();
    let outcome = print(answer, style, &mut |more| {
        text += more;
        Ok(())
    });
    (text, outcome)
}

fn formula<'a>(answer: impl Fn() -> Answer<'a>, style: Style) -> Result<Output> {
    let [text, latex, json] = [Format::Text, Format::Latex, Format::Json].map(|format| {
        let (text, outcome) = printed(answer(), Style { format, ..style });
        outcome.map(|()| text)
    });
    Ok(Output::Formula { text: text?, latex: latex?, json: json? })
}

fn count(number: Number) -> Count {
    match number {
        Number::Binary(value) => Count::Finite(value),
        Number::Fraction(value) => {
            Count::Fraction { numerator: value.numerator().clone(), denominator: value.denominator().clone() }
        }
        Number::Infinite => Count::Infinite,
        Number::Decimal(_) => unreachable!("only numbers for printing come in decimal"),
    }
}
