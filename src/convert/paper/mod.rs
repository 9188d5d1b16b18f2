//! The paper's route from a transducer to a grammar, one stage to a file.
//!
//! ```text
//!            ┌ T2 predicate_transducer → T3 predicate_grammar ┐
//! A → normal ┤                                                ├ T6 enumerating_grammar
//!            └ T4 alternating          → T5 proof_grammar     ┘
//! ```
//!
//! The source is V. Ghigo, *On the equivalence between generating functions computed by memory
//! transducers and enumerating functions produced by indexed grammars*. `docs/paper.md` lists where
//! this code departs from the printed text. `convert::direct` is the route for everyday use.

mod allowance;
mod alternating;
mod enumerating_grammar;
mod fixpoint;
mod flow;
mod generate;
mod guards;
mod livelock;
mod machine;
mod moves;
mod normal;
mod oracle;
mod pairs;
mod predicate_grammar;
mod predicate_transducer;
mod proof_grammar;

use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result, plural};
use crate::ir::{Conversion, Object, Transducer};
use allowance::{Allowance, is_about_size};
use machine::Machine;
use std::sync::Arc;

/// `normal(A)`.
pub fn normalize(source: &Transducer, budget: &Budget) -> Result<Transducer> {
    normal::normalize(source, &Allowance::new(budget))
        .map_err(|error| explain_size(error, Conversion::Normal, source, None))
}

/// `t2(A)` to `t6(A)`.
pub fn stage(number: u8, source: &Arc<Transducer>, budget: &Budget) -> Result<Object> {
    let allowance = Allowance::new(budget);
    let explain = |error, machine| explain_size(error, Conversion::Stage(number), source, machine);
    let machine = Arc::new(Machine::new(source, &allowance).map_err(|error| explain(error, None))?);
    let grammar = |grammar| Object::Grammar(Arc::new(grammar));
    let transducer = |transducer| Object::Transducer(Arc::new(transducer));
    let object = match number {
        2 => predicate_transducer::t2(&machine, &allowance).map(transducer),
        3 => predicate_grammar::t3(&machine, &allowance).map(grammar),
        4 => alternating::t4(&machine, &allowance).map(transducer),
        5 => proof_grammar::t5(&machine, &allowance).map(grammar),
        _ => enumerating_grammar::t6(&machine, &allowance).map(grammar),
    };
    object.map_err(|error| explain(error, Some(&machine)))
}

/// Warnings about a freshly converted object.
pub fn warnings(object: &Object, budget: &Budget) -> Vec<Diagnostic> {
    // The other stages follow the run, so configurations off it can't change their counts.
    match object.origin().map(|origin| (origin.conversion, &origin.source)) {
        Some((Conversion::Stage(3 | 6), Object::Transducer(source))) => {
            livelock::warning(object.name(), source, budget).into_iter().collect()
        }
        _ => Vec::new(),
    }
}

/// Turns a limit that was reached into an error that gives the sizes behind it. Other errors pass.
fn explain_size(
    error: Diagnostic,
    conversion: Conversion,
    source: &Transducer,
    machine: Option<&Machine>,
) -> Diagnostic {
    if !is_about_size(&error) {
        return error;
    }
    let system = &source.system;
    let sizes = machine.map_or_else(
        || {
            let alphabets = system.structure.stacks.iter().rev().take(2).enumerate();
            let symbols = alphabets.map(|(at, symbols)| plural(symbols.len(), &format!("order-{} symbol", at + 1)));
            let sizes = [plural(system.heads.len(), "state"), plural(system.rules.len(), "rule")];
            format!("it has {}", sizes.into_iter().chain(symbols).collect::<Vec<_>>().join(", "))
        },
        Machine::sizes,
    );
    let limit = error.help.iter().fold(error.message.clone(), |text, help| format!("{text}; {help}"));
    let explained = Diagnostic::error(Code::TooLarge, format!("`{}({})` is too large", conversion.word(), system.name))
        .label(system.span, sizes)
        .note(limit)
        .help(format!("`grammar({})` has the same counts, and guesses nothing ahead of the run", system.name));
    error.notes.iter().fold(explained, Diagnostic::note)
}
