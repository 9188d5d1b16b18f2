//! From a definition to its object. Conversions and guesses are made here, on first use.

use super::context::Context;
use super::{guess, letters, pointing};
use crate::check::program::Call;
use crate::check::{self, Body, Definition};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{Conversion, Object, Selector};
use crate::{convert, representation};

impl Context<'_> {
    /// The object that a call counts: for `G.N[index]`, one that starts there.
    pub fn subject(&self, call: &Call) -> Result<Object> {
        let object = self.object(&call.definition)?;
        call.place.as_ref().map_or(Ok(object.clone()), |place| check::start_at(&object, place))
    }

    /// What a definition stands for. A conversion is made once, and kept.
    pub fn object(&self, definition: &Definition) -> Result<Object> {
        self.made(definition).inspect(|object| self.guesses.add_used(object))
    }

    fn made(&self, definition: &Definition) -> Result<Object> {
        let convert = |conversion: Conversion, source: &Object, selectors: &[Selector]| {
            let patterns = Vec::from_iter(selectors.iter().filter_map(Selector::pattern).cloned());
            patterns
                .iter()
                .filter_map(|each| letters::unwritten(source, each, self.budget))
                .for_each(|warning| self.note(&warning));
            if conversion.is_filter() {
                return convert::filter(conversion, source, &patterns, self.budget);
            } else if let (Conversion::Pointed, [statistic]) = (conversion, selectors) {
                return pointing::pointed(source, statistic, self.budget);
            }
            let (object, notes) = representation::convert(conversion, source, self.setting())?;
            self.remarks(notes);
            Ok(object)
        };
        match &*definition.body {
            Body::Declared(object) => convert::linked(object, &convert, self.budget),
            Body::Substituted { source, substitution } => Ok(convert::substituted(&self.object(source)?, substitution)),
            Body::Guessed(guess) => guess::recurrence(self, guess, &definition.name),
            Body::Calling(object, guesses) => {
                guesses.iter().try_for_each(|(name, guess)| guess::recurrence(self, guess, name).map(drop))?;
                convert::linked(object, &convert, self.budget)
            }
            Body::Broken => Err(Diagnostic::error(Code::UnknownName, format!("`{}` has errors", definition.name))),
            Body::Converted { conversion, source, selectors, result } => {
                if let Some(object) = result.get() {
                    return Ok(object.clone());
                }
                let object = convert(*conversion, &self.object(source)?, selectors)?;
                for warning in convert::warnings(&object, self.budget) {
                    self.note(&warning);
                }
                Ok(result.get_or_init(|| object).clone())
            }
        }
    }
}
