//! A transducer takes the fast paths through two grammars: one counts its letters, and the other has a tree exactly
//! where its run accepts.

use super::summaries::Summaries;
use crate::budget::{Budget, Shortcut};
use crate::convert::{self, Purpose, steps::Steps};
use crate::count::general::Explorer;
use crate::count::path::Path;
use crate::count::{Count, Request, Sink, search};
use crate::diagnostic::Result;
use crate::ir::{Conversion, Grammar, Object, Origin, Transducer};
use crate::shape::passes::plain;
use crate::shape::table::Table;
use crate::shape::{Admitted, Obstacle, Reason, tried};
use num_bigint::BigUint;

/// The steps of the search that may show that a transducer computes, where no fast path does.
const SEARCH_EFFORT: u64 = 2_000_000;

/// The steps that are added for removing the stacks of its grammar.
const REMOVAL_STEPS: u64 = 2_000_000;

/// The steps in which summaries count as answering at once.
const AT_ONCE: u64 = 4_000;

/// Past two stacks, the grammar has stacks itself, and those must be removed.
fn is_allowed(transducer: &Transducer, Request { budget, .. }: &Request) -> bool {
    (transducer.system.structure.height() <= 2 || budget.allows(Shortcut::Flat))
        && budget.takes(Shortcut::ThroughGrammar, true)
}

/// The path of the transducer's grammar, if the transducer can be shown to compute.
pub fn path(transducer: &Transducer, request: &Request) -> Result<Path> {
    if !is_allowed(transducer, request) {
        return Path::none(Reason::EngineIsGeneral);
    }
    let path = match grammar(transducer, Purpose::Counting, request) {
        Ok(grammar) => path_of(&grammar, transducer, request)?,
        Err(obstacle) => Path::declined("not through its grammar", obstacle)?,
    };
    if path.is_fast() && !surely_computes(transducer, request)? { Path::none(Reason::MayNotCompute) } else { Ok(path) }
}

/// Once the grammar's stacks are removed, its search may leave the run and never end.
fn path_of(grammar: &Grammar, transducer: &Transducer, request: &Request) -> Result<Path> {
    let path = Path::of_grammar(grammar, request)?;
    if transducer.system.structure.height() > 2 && path.searches() {
        Path::none(Reason::StackIndices)
    } else {
        Ok(path)
    }
}

/// The grammar can be exponentially large, and then summaries are quicker. So the conversion gets few steps, and
/// hardly any for a request that summaries answer at once.
fn grammar(transducer: &Transducer, purpose: Purpose, request: &Request) -> Admitted<Grammar> {
    let is_answered = |steps: Steps| {
        let answer = |trial: &Budget| {
            let mut summaries = Summaries::new(&steps, trial);
            request.points().try_for_each(|arguments| summaries.root(&arguments).map(drop))
        };
        tried(request.budget, AT_ONCE, answer).is_ok()
    };
    let effort = match !request.budget.forces(Shortcut::ThroughGrammar) && Steps::new(transducer).is_ok_and(is_answered)
    {
        true => AT_ONCE,
        false => (50_000 + 2_000 * transducer.system.rules.len() as u64).min(2_000_000),
    };
    let effort =
        if transducer.system.structure.height() > 2 && effort > AT_ONCE { effort + REMOVAL_STEPS } else { effort };
    tried(request.budget, effort, |trial| convert::over_tuple(transducer, purpose, trial))
}

/// Whether a fast path, or a short search, shows that the run accepts at every call of the request.
pub fn surely_computes(transducer: &Transducer, request: &Request) -> Result<bool> {
    struct AllOnes(bool);
    impl Sink for AllOnes {
        fn value(&mut self, value: Count) -> Result<()> {
            self.0 &= value == Count::Finite(1.into());
            Ok(())
        }
    }
    if !is_allowed(transducer, request) {
        return Ok(false);
    }
    // A table has no endless derivation, so by the paper's first theorem its transducer computes.
    if let Some(Origin { conversion: Conversion::To(_), source: Object::Grammar(source) }) = &transducer.system.origin
        && source.structure.height() == 0
        && Table::new(&*plain::expand(source, request.budget)?, None, request).is_ok()
    {
        return Ok(true);
    }
    let Ok(grammar) = grammar(transducer, Purpose::Acceptance, request) else {
        return request.budget.poll().map(|()| false);
    };
    // It has no tree or one, so its parity says which.
    let request = Request { modulus: Some(&BigUint::from(2u8)), ..*request };
    let mut verdict = AllOnes(true);
    let short_search = |sink: &mut dyn Sink| {
        let outcome =
            tried(request.budget, SEARCH_EFFORT, |budget| search(&grammar, &Request { budget, ..request }, sink));
        outcome.map_err(Obstacle::into_refusal)
    };
    match path_of(&grammar, transducer, &request)?.run(&request, &mut verdict, &short_search) {
        Ok(()) => Ok(verdict.0),
        Err(_) => request.budget.poll().map(|()| false),
    }
}
