//! Conversions from IR to IR. This file chooses the construction; each has a module of its own.
//!
//! The way from a recurrence to rules needs formulas, and so is in `representation`.

mod backtracking;
pub mod class;
mod direct;
pub mod flat;
mod link;
mod lowering;
mod normal_grammar;
pub mod occurrences;
mod paper;
pub mod pointed;
pub mod product;
pub mod recurrence;
mod runs;
pub mod sized;
pub mod steps;
mod substitution;
mod tails;
mod unambiguous;

use crate::automaton::{Dfa, Pattern};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{Conversion, Grammar, Kind, Object, Origin, Selector, Transducer};
use crate::notation;
use crate::shape::passes::{plain, simplify};
use crate::shape::{Obstacle, line};
use product::Automaton;
use std::sync::Arc;

pub use direct::{Purpose, blueprint, grammar as transducer_grammar, over_tuple};
pub use link::linked;
pub use runs::runs_grammar;
pub use substitution::substituted;

/// Applies a conversion. The result is named after it, and remembers its source.
pub fn convert(conversion: Conversion, source: &Object, budget: &Budget) -> Result<Object> {
    if conversion == Conversion::To(source.kind()) {
        return Ok(source.clone());
    }
    let name = format!("{}({})", conversion.word(), source.name());
    // The paper's theorem starts from a grammar, so that is the source of a class's transducer.
    let source = match (conversion, source) {
        (Conversion::To(Kind::Transducer), Object::Class(_)) => {
            &convert(Conversion::To(Kind::Grammar), source, budget)?
        }
        _ => source,
    };
    let mut result = construct(conversion, source, budget)?;
    let (own_name, origin) = result.identity_mut();
    *own_name = name;
    *origin = Some(Origin { conversion, source: source.clone() });
    Ok(result)
}

/// `matching` or `avoiding`: the trees whose spelled words the patterns choose.
pub fn filter(conversion: Conversion, source: &Object, patterns: &[Pattern], budget: &Budget) -> Result<Object> {
    let Object::Grammar(grammar) = source else { return construct(conversion, source, budget) };
    let alphabet = product::alphabet(grammar)?;
    let dfa = match (conversion, patterns) {
        (Conversion::Matching, [pattern]) => Dfa::matching(pattern, &alphabet)?,
        _ => Dfa::avoiding(patterns, &alphabet)?,
    };
    refuse_oracles(source)?;
    let selectors = Vec::from_iter(patterns.iter().cloned().map(Selector::Pattern));
    let name = notation::conversion(conversion, source.name(), &selectors);
    let origin = Some(Origin { conversion, source: source.clone() });
    let product = product::product(grammar, Automaton::Choosing(&dfa), budget)?;
    Ok(Object::Grammar(Arc::new(Grammar { name, origin, ..product })))
}

fn refuse_oracles(source: &Object) -> Result<()> {
    let mut rules = source.system().into_iter().flat_map(|system| &system.rules);
    let Some(rule) = rules.find(|rule| rule.guard.has_oracle()) else { return Ok(()) };
    Err(Diagnostic::error(Code::NotConvertible, format!("`{}` can't be converted further", source.name()))
        .label(rule.span, "a rule made from this one asks the transducer, through an extra predicate")
        .help("`t6` and `grammar` give grammars without extra predicates"))
}

/// Warnings and remarks about a freshly converted object.
pub fn warnings(object: &Object, budget: &Budget) -> Vec<Diagnostic> {
    let source = object.origin().map(|origin| &origin.source).filter(|source| source.kind() == object.kind());
    let is_fixed = |object: &Object| object.system().is_none_or(|system| system.has_fixed_letters());
    let blanks = source.filter(|source| !is_fixed(source) && is_fixed(object)).map(|source| {
        Diagnostic::remark(format!("`{}` writes `•` for each value and label of `{}`", object.name(), source.name()))
    });
    let flattened = match object.origin() {
        Some(Origin { conversion: Conversion::Flat, source: Object::Grammar(source) }) => flat::remarks(source, budget),
        _ => Vec::new(),
    };
    paper::warnings(object, budget).into_iter().chain(blanks).chain(flattened).collect()
}

fn construct(conversion: Conversion, source: &Object, budget: &Budget) -> Result<Object> {
    use Conversion::{Normal, Simplify, Stage, To, Unambiguous};
    let grammar = |grammar| Object::Grammar(Arc::new(grammar));
    let transducer = |transducer| Object::Transducer(Arc::new(transducer));
    refuse_oracles(source)?;
    match (conversion, source) {
        (Conversion::Flat, Object::Grammar(source)) => return flat::flat(source, budget).map(grammar),
        (Conversion::Sized, Object::Grammar(source)) if source.structure.height() > 0 => {
            return sized::sized(&flat::with_same_words(source, budget)?, budget).map(grammar);
        }
        (Conversion::Sized, Object::Grammar(source)) => return sized::sized(source, budget).map(grammar),
        _ => {}
    }
    // The constructions below know only plain rules.
    if let Some(system) = source.system().filter(|system| !system.is_plain()) {
        return match source {
            // Merging its rules would move values to other nodes, and share labels in another order.
            _ if conversion == Simplify => Ok(source.clone()),
            Object::Transducer(source) => {
                let fixed = Transducer { system: plain::with_fixed_letters(system), accepts: source.accepts.clone() };
                construct(conversion, &transducer(fixed), budget)
            }
            _ => construct(conversion, &grammar(plain::expand(system, budget)?.into_owned()), budget),
        };
    }
    Ok(match (conversion, source) {
        (Conversion::Plain, _) | (Simplify, Object::Class(_)) => source.clone(),
        (To(Kind::Recurrence), Object::Class(class)) => {
            let error = Diagnostic::error(Code::NotConvertible, "a class spells out no polynomial recurrence");
            return Err(error.label(class.span, "this is a class"));
        }
        (To(Kind::Grammar), Object::Class(source)) => grammar(class::grammar(source, budget)?),
        (To(Kind::Grammar), Object::Transducer(source)) => {
            grammar(transducer_grammar(source, Purpose::Counting, budget)?)
        }
        (To(Kind::Transducer), Object::Grammar(source)) => {
            let machine = backtracking::to_transducer(source, budget)?;
            transducer(simplify::transducer(&machine, budget)?)
        }
        (To(Kind::Recurrence), Object::Grammar(source)) => {
            let readable = flat::for_formulas(source, budget).map_err(Obstacle::into_refusal)?;
            Object::Recurrence(Arc::new(line::polynomial_recurrence(&readable, budget)?))
        }
        (To(Kind::Recurrence), Object::Transducer(_)) => {
            construct(conversion, &convert(To(Kind::Grammar), source, budget)?, budget)?
        }
        (Simplify, Object::Grammar(source)) => grammar(simplify::grammar(source, budget)?),
        (Simplify, Object::Transducer(source)) => transducer(simplify::transducer(source, budget)?),
        (Simplify, Object::Recurrence(source)) => Object::Recurrence(Arc::new(recurrence::simplify(source, budget)?)),
        (Normal, Object::Grammar(source)) => grammar(normal_grammar::normalize(source, budget)?),
        (Normal, Object::Transducer(source)) => transducer(paper::normalize(source, budget)?),
        (Unambiguous, Object::Grammar(source)) => grammar(unambiguous::unambiguous(source, budget)?),
        (Stage(1), Object::Grammar(source)) => transducer(backtracking::t1(source, budget)?),
        (Stage(stage @ 2..), Object::Transducer(source)) => paper::stage(stage, source, budget)?,
        _ => {
            let message = format!("`{}` does not apply to a {}", conversion.word(), source.kind().word());
            return Err(Diagnostic::error(Code::WrongKind, message));
        }
    })
}
