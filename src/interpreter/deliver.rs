//! Where an answer goes: to the host, or to a file.

use super::advice::advised;
use super::context::Context;
use crate::answer::{Answer, Format};
use crate::check::program::Options;
use crate::diagnostic::Result;
use crate::files::Destination;
use crate::render::print::{Style, print};
use crate::syntax::verb::Verb;

impl Context<'_> {
    /// Sends an answer to the host, or to the file that the options name. The file is opened before the
    /// work is done, so that a wrong path shows at once.
    pub fn deliver<'a>(&self, verb: Verb, options: &Options, work: impl FnOnce() -> Result<Answer<'a>>) -> Result<()> {
        let format = options.format;
        let work = || work().map(|answer| advised(self, options, answer));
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
}
