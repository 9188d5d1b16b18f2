//! The evaluators, and the choice among them.

pub mod code;
mod dispatch;
pub mod general;
mod hypothesis;
pub mod intern;
mod line;
pub mod machine;
mod path;
mod points;
pub mod store;
mod table;
mod terms;
mod transducer;

pub use hypothesis::vouch;
pub use path::Reason;
pub use points::Points;
pub use transducer::literal::Run;

use crate::budget::Budget;
use crate::convert::{self, steps::Steps};
use crate::diagnostic::{Diagnostic, Result};
use crate::ir::{Grammar, Object, Transducer};
use general::search::Search;
use num_bigint::{BigInt, BigUint};
use path::Path;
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

#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// One for each parameter.
    pub ranges: &'a [RangeInclusive<i64>],
    pub modulus: Option<&'a BigUint>,
    pub budget: &'a Budget,
}

/// Takes the counts of a request, in the order of its [`Points`].
pub trait Sink {
    fn value(&mut self, value: Count) -> Result<()>;

    /// Takes a remark on the counts, such as why one is infinite.
    fn note(&mut self, _note: Diagnostic) {}

    /// Whether it only prints, so that a count may come as its digits.
    fn takes_digits(&self) -> bool {
        false
    }

    fn digits(&mut self, digits: String) -> Result<()> {
        self.value(digits.parse().map_or(Count::Infinite, Count::Finite))
    }
}

impl Sink for Vec<Count> {
    fn value(&mut self, value: Count) -> Result<()> {
        self.push(value);
        Ok(())
    }
}

/// `G(2, 3)`, or `G` without arguments.
pub fn call_text(name: &str, arguments: &[i64]) -> String {
    let values: Vec<String> = arguments.iter().map(i64::to_string).collect();
    if values.is_empty() { name.to_string() } else { format!("{name}({})", values.join(", ")) }
}

pub fn count(object: &Object, measure: Measure, request: &Request, sink: &mut dyn Sink) -> Result<()> {
    hypothesis::checked(object, measure, request, sink, |sink| match (object, measure) {
        (Object::Grammar(grammar), _) => trees(grammar, request, sink),
        (Object::Transducer(transducer), Measure::Runs) => trees(&convert::runs_grammar(transducer), request, sink),
        (Object::Transducer(transducer), Measure::Count) => {
            Path::of_transducer(transducer, request)?.run(request, sink, |sink| summarize(transducer, request, sink))
        }
        (Object::Recurrence(recurrence), _) => Path::of_recurrence(recurrence, request)?.run(request, sink, |sink| {
            let mut emit = |term| sink.value(Count::Finite(term));
            terms::terms(recurrence, request.ranges[0].clone(), request.modulus, request.budget, &mut emit)
        }),
    })
}

/// Which path `count` takes, then what keeps each faster one from applying.
pub fn plan(object: &Object, request: &Request) -> Result<Vec<Reason>> {
    Ok(match object {
        Object::Grammar(grammar) => {
            Path::of_grammar(grammar, request)?.explain("general engine: a search, node by node")
        }
        Object::Transducer(transducer) => {
            Path::of_transducer(transducer, request)?.explain("general engine: summaries of the run")
        }
        Object::Recurrence(recurrence) => {
            Path::of_recurrence(recurrence, request)?.explain("general engine: term by term")
        }
    })
}

fn trees(grammar: &Grammar, request: &Request, sink: &mut dyn Sink) -> Result<()> {
    Path::of_grammar(grammar, request)?.run(request, sink, |sink| search(grammar, request, sink))
}

fn search(grammar: &Grammar, request: &Request, sink: &mut dyn Sink) -> Result<()> {
    general::count(|| Search::new(grammar, request.budget), request, sink)
}

fn summarize(transducer: &Transducer, request: &Request, sink: &mut dyn Sink) -> Result<()> {
    let Ok(steps) = Steps::new(transducer) else { return transducer::branching::count(transducer, request, sink) };
    general::count(|| Summaries::new(&steps, request.budget), request, sink)
}

/// Fails unless the transducer computes at every call of the request.
fn check_computing(transducer: &Transducer, request: &Request) -> Result<()> {
    struct Discard;
    impl Sink for Discard {
        fn value(&mut self, _: Count) -> Result<()> {
            Ok(())
        }
    }
    if path::surely_computes(transducer, request)? {
        return Ok(());
    }
    summarize(transducer, &Request { modulus: Some(&BigUint::from(1u8)), ..*request }, &mut Discard)
}
