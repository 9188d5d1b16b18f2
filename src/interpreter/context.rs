//! What every command works with.

use super::guesses::Guesses;
use super::host::Host;
use crate::answer::About;
use crate::budget::Budget;
use crate::check::program::Command;
use crate::diagnostic::Diagnostic;
use crate::formula::Setting;
use crate::ir::Object;
use crate::source::Sources;

pub struct Context<'a> {
    pub sources: &'a Sources,
    /// Each command prints one JSON object.
    pub json: bool,
    pub budget: &'a Budget,
    pub host: &'a dyn Host,
    pub guesses: Guesses,
}

/// A command, with the object that it is about.
pub struct Job<'a> {
    pub context: &'a Context<'a>,
    pub command: &'a Command,
    pub object: Object,
    /// The arguments, if none is a range.
    pub point: Vec<i64>,
}

impl Job<'_> {
    pub fn about(&self) -> About<'_> {
        About { object: &self.command.call.definition.name, arguments: &self.point }
    }

    /// `G(2, 3)`
    pub fn call_text(&self) -> String {
        crate::count::call_text(&self.command.call.definition.name, &self.point)
    }
}

impl Context<'_> {
    /// Tells the user something beside the answer.
    pub fn note(&self, note: &Diagnostic) {
        self.host.report(note, self.sources);
    }

    pub fn remarks(&self, remarks: impl IntoIterator<Item = String>) {
        remarks.into_iter().for_each(|remark| self.note(&Diagnostic::remark(remark)));
    }

    pub fn setting(&self) -> Setting<'_> {
        Setting { counter: &crate::count::called, by_length: Some(crate::objects::by_length), budget: self.budget }
    }
}
