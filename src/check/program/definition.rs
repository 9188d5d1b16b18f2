//! What the name of a grammar, a transducer or a recurrence stands for.

use super::Command;
use crate::ir::terms::Terms;
use crate::ir::{Conversion, Kind, Object, Selector, Substitution};
use crate::number::Rational;
use crate::source::Span;
use crate::syntax::ast;
use std::sync::{Arc, OnceLock};

/// A grammar, transducer or recurrence, as far as is known before anything runs.
#[derive(Clone, Debug)]
pub struct Definition {
    /// The declared name, or the conversion as written: `grammar(Fact)`.
    pub name: String,
    pub kind: Kind,
    pub parameters: Vec<String>,
    pub body: Arc<Body>,
}

#[derive(Debug)]
pub enum Body {
    Declared(Object),
    /// The interpreter converts on first use, and keeps the result.
    Converted {
        conversion: Conversion,
        source: Arc<Definition>,
        selectors: Vec<Selector>,
        result: OnceLock<Object>,
    },
    /// A call with free names among its arguments.
    Substituted {
        source: Arc<Definition>,
        substitution: Substitution,
    },
    Guessed(Arc<Guess>),
    /// A declared recurrence that calls guesses, directly or not. Each is made before it is used.
    Calling(Object, Vec<(String, Arc<Guess>)>),
    /// Its declaration has an error.
    Broken,
}

impl Definition {
    /// Where its terms start, as far as that is known before anything is run.
    pub fn first_index(&self) -> i64 {
        if let Body::Declared(object) | Body::Calling(object, _) = &*self.body { object.first_index() } else { 0 }
    }

    /// Whether its terms are known to be fractions before anything is run. Those of a file are not.
    pub fn is_known_rational(&self) -> bool {
        self.lineage().any(|link| match &*link.body {
            Body::Declared(object) | Body::Calling(object, _) => object.is_rational(),
            Body::Guessed(guess) => match &guess.source {
                Source::List(values) => values.iter().any(|value| value.as_integer().is_none()),
                Source::Call(command) => command.call.definition.is_known_rational(),
                Source::File(_) => false,
            },
            Body::Converted { .. } | Body::Substituted { .. } | Body::Broken => false,
        })
    }

    /// This definition, the one that it converts, and so on.
    pub fn lineage(&self) -> impl Iterator<Item = &Definition> {
        std::iter::successors(Some(self), |definition| match &*definition.body {
            Body::Converted { source, .. } | Body::Substituted { source, .. } => Some(source),
            _ => None,
        })
    }

    /// The guesses that it is, converts or calls, with their names.
    pub fn guesses(&self) -> impl Iterator<Item = (&str, &Arc<Guess>)> {
        self.lineage().flat_map(|link| match &*link.body {
            Body::Guessed(guess) => vec![(link.name.as_str(), guess)],
            Body::Calling(_, guesses) => guesses.iter().map(|(name, guess)| (name.as_str(), guess)).collect(),
            _ => Vec::new(),
        })
    }
}

/// The interpreter guesses on first use, and keeps the result.
#[derive(Debug)]
pub struct Guess {
    pub source: Source,
    /// The index that `from` gives to the first term.
    pub from: Option<i64>,
    /// All that follows the word `guess`.
    pub span: Span,
    pub result: Arc<OnceLock<Object>>,
    /// What a file held when it was read.
    pub read: OnceLock<Terms>,
    /// How many guesses are made in turn to get its terms.
    pub(in crate::check) depth: usize,
}

#[derive(Debug)]
pub enum Source {
    List(Vec<Rational>),
    /// A `count`, a `runs` or a `lengths` of one row of numbers.
    Call(Box<Command>),
    File(ast::Name),
}
