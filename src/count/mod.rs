//! The evaluators, and the choice among them.

pub mod code;
mod dispatch;
pub mod general;
mod hypothesis;
pub mod intern;
pub mod machine;
mod points;
pub mod store;
mod terms;
mod transducer;

pub use hypothesis::vouch;
pub use points::Points;
pub use transducer::literal::Run;

use crate::budget::Budget;
use crate::convert::{self, steps::Steps};
use crate::diagnostic::{Diagnostic, Result};
use crate::ir::{Grammar, Object, Transducer};
use general::search::Search;
use num_bigint::{BigInt, BigUint};
use std::ops::RangeInclusive;
use transducer::summaries::Summaries;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Count {
    /// Only a recurrence has negative terms.
    Finite(BigInt),
    Infinite,
}

impl Count {
    pub fn bits(&self) -> u64 {
        match self {
            Count::Finite(value) => value.bits(),
            Count::Infinite => 0,
        }
    }

    pub fn text(&self) -> String {
        match self {
            Count::Finite(value) => crate::number::decimal(value),
            Count::Infinite => "infinite".to_string(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// Trees, letters or terms, as the kind of object has it.
    Count,
    /// The accepting runs of a transducer.
    Runs,
}

/// Which evaluators may be used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// The fastest that the shape of the rules allows.
    #[default]
    Auto,
    /// Only the general engine, which the others are tested against.
    General,
}

#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// One for each parameter.
    pub ranges: &'a [RangeInclusive<i64>],
    pub modulus: Option<&'a BigUint>,
    pub engine: Engine,
    pub budget: &'a Budget,
}

/// Takes the counts of a request, in the order of its [`Points`].
pub trait Sink {
    fn value(&mut self, value: Count) -> Result<()>;
    fn note(&mut self, note: Diagnostic);
}

impl Sink for Vec<Count> {
    fn value(&mut self, value: Count) -> Result<()> {
        self.push(value);
        Ok(())
    }

    fn note(&mut self, _: Diagnostic) {}
}

/// `G(2, 3)`, or `G` without arguments.
pub fn call_text(name: &str, arguments: &[i64]) -> String {
    let values: Vec<String> = arguments.iter().map(i64::to_string).collect();
    if values.is_empty() { name.to_string() } else { format!("{name}({})", values.join(", ")) }
}

pub fn count(object: &Object, measure: Measure, request: &Request, sink: &mut dyn Sink) -> Result<()> {
    hypothesis::checked(object, measure, request, sink, |sink| match (object, measure) {
        (Object::Grammar(grammar), _) => trees(grammar, request, sink),
        (Object::Transducer(transducer), Measure::Count) => letters(transducer, request, sink),
        (Object::Transducer(transducer), Measure::Runs) => trees(&convert::runs_grammar(transducer), request, sink),
        (Object::Recurrence(recurrence), _) => {
            let mut emit = |term| sink.value(Count::Finite(term));
            terms::terms(recurrence, request.ranges[0].clone(), request.modulus, request.budget, &mut emit)
        }
    })
}

/// Which path `count` takes, then what keeps each faster one from applying.
pub fn plan(_object: &Object, _request: &Request) -> Result<Vec<String>> {
    Ok(vec!["general".to_string()])
}

fn trees(grammar: &Grammar, request: &Request, sink: &mut dyn Sink) -> Result<()> {
    general::count(|| Search::new(grammar, request.budget), request, sink)
}

fn letters(transducer: &Transducer, request: &Request, sink: &mut dyn Sink) -> Result<()> {
    let Ok(steps) = Steps::new(transducer) else {
        // A `for` or an alternation is harmless if the run never has a choice there.
        return Points::new(request.ranges).try_for_each(|arguments| {
            let letters = BigUint::from(Run::new(transducer, &arguments, request.budget)?.finish()?);
            sink.value(Count::Finite(request.modulus.map_or(letters.clone(), |modulus| letters % modulus).into()))
        });
    };
    general::count(|| Summaries::new(&steps, request.budget), request, sink)
}

/// Fails unless the transducer computes at every call of the request.
fn check_computing(transducer: &Transducer, request: &Request) -> Result<()> {
    struct Discard;
    impl Sink for Discard {
        fn value(&mut self, _: Count) -> Result<()> {
            Ok(())
        }
        fn note(&mut self, _: Diagnostic) {}
    }
    letters(transducer, &Request { modulus: Some(&BigUint::from(1u8)), ..*request }, &mut Discard)
}
