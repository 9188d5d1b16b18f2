//! Turns answers into the [`Output`] that the library's caller receives.

use super::output::{Count, Output, Term, Tree};
use crate::answer::{Answer, Derivations, Ending, Format, Intent, Listing, Number};
use crate::budget::Budget;
use crate::check::{Disk, Files};
use crate::diagnostic::{Diagnostic, Result, Severity};
use crate::interpreter::{Host, NewFile};
use crate::render::print::{Style, print};
use crate::source::Sources;
use crate::syntax::ast::Name;
use crate::{disk, render};
use std::cell::RefCell;

/// How the caller wants its results.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Text,
    Values,
}

pub struct Caller<'a> {
    pub form: Form,
    pub writes_files: bool,
    pub receive: RefCell<&'a mut dyn FnMut(Output)>,
    /// That of the latest command.
    pub budget: RefCell<&'a mut Budget>,
    /// As `idx` would print them.
    pub errors: RefCell<String>,
}

impl Host for Caller<'_> {
    fn answer(&self, answer: Answer, style: Style) -> Result<()> {
        if self.form == Form::Text || !matches!(style.format, Format::Text | Format::Tree) {
            return self.text(answer, style);
        }
        match answer {
            Answer::Counts(table, produce) => {
                let mut terms = Vec::new();
                let outcome = produce(Intent::Arithmetic, &mut |(arguments, number)| {
                    let term = Term { arguments, count: count(number) };
                    style.budget.tick().map(|()| terms.push(term))
                });
                if !terms.is_empty() {
                    self.send(Output::Counts { parameters: table.parameters, terms });
                }
                return outcome;
            }
            Answer::Trees(_, listing, derivations) => return self.trees(listing, derivations, style.format),
            Answer::Value { value, .. } => self.send(Output::Fraction {
                numerator: value.numerator().clone(),
                denominator: value.denominator().clone(),
            }),
            Answer::Word(_, letters) => self.send(Output::Words { words: vec![letters.concat()], is_cut: false }),
            Answer::Truth(_, holds) => self.send(Output::Truth(holds)),
            Answer::SameWords { .. } => self.send(Output::Truth(true)),
            Answer::Proof { from, .. } => self.send(Output::Proof { from }),
            answer => return self.text(answer, style),
        }
        Ok(())
    }

    fn report(&self, diagnostic: &Diagnostic, sources: &Sources) {
        let text = render::diagnostic::human(diagnostic, sources, false);
        match (diagnostic.severity, diagnostic.code) {
            (Severity::Error, _) => *self.errors.borrow_mut() += &text,
            (Severity::Warning, Some(code)) => self.send(Output::Warning { code: code.as_str(), text }),
            _ => self.send(Output::Note { text }),
        }
    }

    fn files(&self) -> &dyn Files {
        &Disk
    }

    fn create(&self, path: &Name, sources: &Sources) -> Result<Option<Box<dyn NewFile>>> {
        self.writes_files.then(|| disk::create_output(path, sources)).transpose()
    }

    fn begin(&self, budget: &Budget) {
        self.budget.borrow_mut().clone_from(budget);
    }
}

impl Caller<'_> {
    fn send(&self, output: Output) {
        self.receive.borrow_mut()(output);
    }

    fn text(&self, answer: Answer, style: Style) -> Result<()> {
        let mut text = String::new();
        let outcome = print(answer, style, &mut |more| {
            text += more;
            Ok(())
        });
        if !text.is_empty() {
            self.send(Output::Text { format: style.format.word(), text });
        }
        outcome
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

fn count(number: Number) -> Count {
    match number {
        Number::Binary(value) => Count::Finite(value),
        Number::Infinite => Count::Infinite,
        Number::Decimal(_) => unreachable!("only numbers for printing come in decimal"),
    }
}
