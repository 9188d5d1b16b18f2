//! What every command works with.

use super::advice::advised;
use super::guess::{self, Guesses};
use super::host::Host;
use super::letters;
use crate::answer::{About, Answer, Format};
use crate::automaton::Pattern;
use crate::budget::Budget;
use crate::check::program::{Call, Command, Options};
use crate::check::{self, Body, Definition};
use crate::convert;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::Destination;
use crate::formula::{self, Setting};
use crate::ir::Conversion;
use crate::ir::Object;
use crate::render::print::{Style, print};
use crate::source::Sources;
use crate::syntax::verb::Verb;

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
        Setting { counter: &crate::count::called, budget: self.budget }
    }

    /// Sends an answer to the host, or to the file that the options name. The file is opened before the
    /// work is done, so that a wrong path shows at once.
    pub fn deliver<'a>(&self, verb: Verb, options: &Options, work: impl FnOnce() -> Result<Answer<'a>>) -> Result<()> {
        let (format, work) = (options.format, || work().map(|answer| advised(self, options, answer)));
        // The work may be the first to use a guess, so the style is made after it.
        let style = || Style {
            command: verb.word(),
            format,
            is_format_implied: options.is_format_implied,
            json: self.json,
            is_prompt: false,
            is_guessed: self.guesses.any(),
            budget: self.budget,
        };
        let holds_terms =
            matches!(verb, Verb::Count | Verb::Runs | Verb::Lengths | Verb::Run | Verb::Words | Verb::Sample)
                && matches!(format, Format::Text | Format::Bfile | Format::Oeis | Format::Csv | Format::Json);
        if let Some(path) = &options.path
            && let Some(mut file) = self.host.create(Destination { path: path.clone(), holds_terms }, self.budget)?
        {
            print(work()?, Style { json: false, ..style() }, &mut |text| file.write(text.as_bytes()))?;
            file.keep()?;
            return self
                .host
                .answer(Answer::File { path: &path.text, format }, Style { format: Format::Text, ..style() });
        }
        self.host.answer(work()?, style())
    }

    /// The object that a call counts: for `G.N[index]`, one that starts there.
    pub fn subject(&self, call: &Call) -> Result<Object> {
        let object = self.object(&call.definition)?;
        call.place.as_ref().map_or(Ok(object.clone()), |place| check::start_at(&object, place))
    }

    /// What a definition stands for. A conversion is made once, and kept.
    pub fn object(&self, definition: &Definition) -> Result<Object> {
        self.made(definition).inspect(|object| self.guesses.used(object))
    }

    fn made(&self, definition: &Definition) -> Result<Object> {
        let convert = |conversion: Conversion, source: &Object, patterns: &[Pattern]| {
            if conversion.is_filter() {
                patterns
                    .iter()
                    .filter_map(|each| letters::unwritten(source, each))
                    .for_each(|warning| self.note(&warning));
                return convert::filter(conversion, source, patterns, self.budget);
            }
            let (object, notes) = formula::convert(conversion, source, self.setting())?;
            self.remarks(notes);
            Ok(object)
        };
        match &*definition.body {
            Body::Declared(object) => convert::linked(object, &convert, self.budget),
            Body::Guessed(guess) => guess::recurrence(self, guess, &definition.name),
            Body::Calling(object, guesses) => {
                guesses.iter().try_for_each(|(name, guess)| guess::recurrence(self, guess, name).map(drop))?;
                convert::linked(object, &convert, self.budget)
            }
            Body::Broken => Err(Diagnostic::error(Code::UnknownName, format!("`{}` has errors", definition.name))),
            Body::Converted { conversion, source, patterns, result } => {
                if let Some(object) = result.get() {
                    return Ok(object.clone());
                }
                let object = convert(*conversion, &self.object(source)?, patterns)?;
                for warning in convert::warnings(&object, self.budget) {
                    self.note(&warning);
                }
                Ok(result.get_or_init(|| object).clone())
            }
        }
    }
}
