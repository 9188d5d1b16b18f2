//! Answers for a notebook: what `idx` would print, but with tables, pictures and typeset formulas.

use super::host::{Caller, printed};
use super::output::Output;
use crate::answer::{About, Answer, Derivations, Format, Listing};
use crate::diagnostic::Result;
use crate::ir::Object;
use crate::notation;
use crate::render::latex;
use crate::render::picture::{self, Medium};
use crate::render::print::Style;

/// Unless it is asked for, a picture of trees has at most this many nodes. More could not be read.
pub const MOST_NODES_DRAWN: usize = 1000;

impl Caller<'_> {
    pub fn illustrated(&self, answer: Answer, style: Style) -> Result<()> {
        match answer {
            Answer::Counts(ref table, _) if table.ranges().len() > 1 => self.value(answer, style),
            Answer::GeneratingFunction { .. }
            | Answer::ClosedForm { .. }
            | Answer::Asymptotics { .. }
            | Answer::LimitMoments(_) => self.value(answer, style),
            Answer::Object { name, object } => self.declaration(name, object, style),
            Answer::Trees(about, listing, derivations) if !listing.shows_words(style.format) => {
                self.drawn(about, listing, derivations, style)
            }
            answer => self.text(answer, style),
        }
    }

    fn declaration(&self, name: &str, object: &Object, style: Style) -> Result<()> {
        let (answer, name) = (Answer::Object { name, object }, &notation::identifier(name));
        let Some(illustration) = latex::for_screen(object, name) else { return self.text(answer, style) };
        // These lines may quote a user's pattern, so they are kept out of the LaTeX.
        self.send_text(Format::Text, notation::provenance(object, name).into_iter().map(|line| line + "\n").collect());
        let (text, outcome) = printed(answer, style);
        outcome.map(|()| self.send(Output::Illustrated { text, format: Format::Latex.word(), illustration }))
    }

    fn drawn(&self, about: About, listing: Listing, derivations: Derivations, style: Style) -> Result<()> {
        let has_heading = matches!(listing, Listing::Parses { .. } | Listing::Ambiguity);
        let (mut trees, mut nodes) = (Vec::new(), 0);
        let keeping: Derivations = Box::new(|each| {
            derivations(&mut |derivation| {
                if nodes <= MOST_NODES_DRAWN {
                    nodes += trees.push_mut(derivation.tree()?).nodes.len();
                }
                each(derivation)
            })
        });
        let (mut text, outcome) = printed(Answer::Trees(about, listing, keeping), style);
        if outcome.is_err() || !(1..=MOST_NODES_DRAWN).contains(&nodes) {
            self.send_text(style.format, text);
            return outcome;
        }
        if let Some(end) = text.find("\n\nrank ").or_else(|| text.find("\n\n")).filter(|_| has_heading) {
            self.send_text(Format::Text, text.drain(..=end).collect());
        }
        let illustration = picture::trees(&trees, Medium::Svg, style.budget)?;
        self.send(Output::Illustrated { text, format: Format::Svg.word(), illustration });
        Ok(())
    }
}
