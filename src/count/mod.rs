//! The evaluators, and the choice among them.

pub mod class;
mod derived;
pub mod factorials;
mod flattened;
mod general;
mod hypothesis;
mod in_turn;
mod line;
mod path;
mod plan;
mod rational;
mod resumed;
mod subtraction;
mod table;
mod terms;
mod transducer;

pub use crate::engine::{Count, DigitSink, Fractions, Points, Request, Sink};
pub use derived::lengths as derived_lengths;
pub use hypothesis::check_hypotheses;
pub use in_turn::run_in_turn;
pub use plan::PlanLine;
pub use resumed::{Finished, WhenFull, after_removal, resumed};
pub use transducer::literal::Run;

use crate::budget::Budget;
use crate::convert::{self, steps::Steps};
use crate::diagnostic::Result;
use crate::engine::search::Search;
use crate::ir::{Grammar, Object, Transducer};
use crate::number::Rational;
use crate::recurrence::memo::Memo;
use derived::Derived;
use flattened::Flattened;
use num_bigint::BigUint;
use path::Path;
use std::ops::RangeInclusive;
use transducer::summaries::Summaries;
use transducer::through_grammar;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// Trees, letters or terms, as the kind of object has it.
    Count,
    /// The accepting runs of a transducer.
    Runs,
}

/// `G(2, 3)`, or `G` without arguments.
pub fn call_text(name: &str, arguments: &[i64]) -> String {
    let values: Vec<String> = arguments.iter().map(i64::to_string).collect();
    if values.is_empty() { name.to_string() } else { format!("{name}({})", values.join(", ")) }
}

pub fn count(object: &Object, measure: Measure, request: &Request, sink: &mut dyn Sink) -> Result<()> {
    hypothesis::checked(object, measure, request, sink, |sink| {
        let plainly = |sink: &mut dyn Sink| by_rules(object, measure, request, sink);
        match object {
            Object::Recurrence(recurrence) if recurrence.is_rational => {
                rational::count(recurrence, request, sink, plainly)
            }
            _ => derived::count(object, request, sink, plainly),
        }
    })
}

fn by_rules(object: &Object, measure: Measure, request: &Request, sink: &mut dyn Sink) -> Result<()> {
    match (object, measure) {
        (Object::Grammar(grammar), _) => trees(grammar, request, sink),
        (Object::Transducer(transducer), Measure::Runs) => trees(&convert::runs_grammar(transducer), request, sink),
        (Object::Transducer(transducer), Measure::Count) => {
            through_grammar::path(transducer, request)?.run(request, sink, &|sink| summarize(transducer, request, sink))
        }
        (Object::Class(class), _) => class::count(class, request, sink),
        (Object::Recurrence(recurrence), _) => Path::of_recurrence(recurrence, request)?.run(request, sink, &|sink| {
            let Request { ranges, modulus, budget, .. } = *request;
            if recurrence.is_polynomial() {
                return terms::terms(recurrence, ranges[0].clone(), modulus, budget, &mut |term| {
                    sink.value(Count::Finite(term))
                });
            }
            let mut memo = Memo::new(recurrence, modulus, &called, budget);
            ranges[0].clone().try_for_each(|index| sink.term(memo.term(0, index)??))
        }),
    }
}

/// The [`Counter`](crate::recurrence::memo::Counter) of the objects that a recurrence calls.
pub fn called(
    object: &Object,
    ranges: &[RangeInclusive<i64>],
    modulus: Option<&BigUint>,
    budget: &Budget,
    counts: &mut Vec<Option<Rational>>,
) -> Result<()> {
    count(object, Measure::Count, &Request { ranges, triangle: None, modulus, budget }, &mut Fractions(counts))
}

/// Which path `count` takes, then what keeps each faster one from applying.
pub fn plan(object: &Object, request: &Request) -> Result<Vec<PlanLine>> {
    if let Object::Recurrence(recurrence) = object
        && recurrence.is_rational
    {
        return rational::plan(recurrence, request);
    }
    match Derived::new(object, request) {
        Some(Ok(derived)) => derived.explain(request),
        Some(Err(obstacle)) => Ok(plan_by_rules(object, request)?
            .into_iter()
            .chain([PlanLine::passed_over("not a formula", obstacle)?])
            .collect()),
        None => plan_by_rules(object, request),
    }
}

fn plan_by_rules(object: &Object, request: &Request) -> Result<Vec<PlanLine>> {
    Ok(match object {
        Object::Grammar(grammar) => match Flattened::new(grammar, request) {
            Some(Ok(flattened)) => return flattened.explain(request),
            Some(Err(obstacle)) => Path::declined("its stack stays", obstacle)?.explain(path::SEARCH),
            None => Path::of_grammar(grammar, request)?.explain(path::SEARCH),
        },
        Object::Transducer(transducer) => {
            through_grammar::path(transducer, request)?.explain("general engine: summaries of the run")
        }
        Object::Recurrence(recurrence) => {
            Path::of_recurrence(recurrence, request)?.explain("general engine: term by term")
        }
        Object::Class(_) => vec!["general engine: the class's series, term by term".to_string().into()],
    })
}

fn trees(grammar: &Grammar, request: &Request, sink: &mut dyn Sink) -> Result<()> {
    match Flattened::new(grammar, request) {
        Some(Ok(flattened)) => flattened.run(request, sink),
        Some(Err(limit)) if limit.is_limit() => Err(limit.into_refusal()),
        _ => Path::of_grammar(grammar, request)?.run(request, sink, &|sink| search(grammar, request, sink)),
    }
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
    if through_grammar::surely_computes(transducer, request)? {
        return Ok(());
    }
    summarize(transducer, &Request { modulus: Some(&BigUint::from(1u8)), ..*request }, &mut Discard)
}
