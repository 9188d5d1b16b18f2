//! Counts a transducer that has rules which summaries can't follow: a `for`, several states, or an
//! extra predicate. Such a rule is harmless where the run never has a choice.

use super::literal::Run;
use super::summaries::Summaries;
use crate::convert::steps::Steps;
use crate::count::{Count, Request, Sink, general};
use crate::diagnostic::Result;
use crate::ir::{Child, Guard, Head, HeadId, Item, Operation, Transducer};
use num_bigint::BigUint;

/// By summaries where the run meets none of those rules, and else by the literal run.
pub fn count(transducer: &Transducer, request: &Request, sink: &mut dyn Sink) -> Result<()> {
    let fenced = fenced(transducer);
    let steps = Steps::new(&fenced)?;
    request.points().try_for_each(|arguments| {
        let ranges: Vec<_> = arguments.iter().map(|&argument| argument..=argument).collect();
        let one_call = Request { ranges: &ranges, triangle: None, ..*request };
        let mut counts = Vec::new();
        match general::count(|| Summaries::new(&steps, request.budget), &one_call, &mut counts) {
            Ok(()) => counts.into_iter().try_for_each(|count| sink.value(count)),
            Err(error) if error.is_limit() => Err(error),
            Err(_) => {
                let letters = BigUint::from(Run::new(transducer, &arguments, request.budget)?.finish()?);
                sink.value(Count::Finite(request.modulus.map_or(letters.clone(), |modulus| letters % modulus).into()))
            }
        }
    })
}

/// The same transducer, but stuck wherever one of those rules might apply.
fn fenced(transducer: &Transducer) -> Transducer {
    let mut fenced = transducer.clone();
    let system = &mut fenced.system;
    let fence = Child { head: HeadId(system.heads.len() as u32), operation: Operation::ID };
    system.heads.push(Head { name: "…".to_string(), meaning: None, stand_in: None, span: system.span });
    for rule in &mut system.rules {
        if rule.guard.has_oracle() {
            rule.guard = Guard::TRUE;
        } else if rule.loops.is_empty() && rule.children().count() == 1 {
            continue;
        }
        (rule.items, rule.loops) = (vec![Item::Child(fence.clone())], Vec::new());
    }
    fenced
}
