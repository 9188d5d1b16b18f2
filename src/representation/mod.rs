//! From a recurrence to a grammar whose trees it counts, which is the paper's representation problem.
//!
//! Each route looks for a [natural system](natural) with the same terms, and [`rules`] makes that a grammar in which
//! every tree has a word of its own. No route rests on a guess from terms, so the counts agree for all n.
//!
//! | Route, in the order tried | Takes |
//! |---|---|
//! | `written` | equations whose parts are all natural numbers |
//! | `regular` | a rational series, by Soittola's theorem |
//! | `algebraic` | an algebraic series with a natural system |
//! | `written` again | equations with parts that some route takes by themselves |
//! | `shifted` | polynomial equations, or the linear one, if a shift or a difference removes their minus signs |
//! | `binomials` | a product of binomial coefficients |

mod algebraic;
mod binomials;
mod natural;
mod refusal;
mod regular;
mod rules;
mod series;
mod shifted;
mod written;

use crate::budget::Budget;
use crate::convert;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::formula::{self, ProvedRecurrence, Setting, is_refusal};
use crate::ir::{Conversion, Grammar, Kind, Object, Origin, Recurrence};
use crate::recurrence::lower;
use natural::{INDEX, Member, Natural, NaturalSystem};
use refusal::Known;
use regular::Outcome;
use std::cell::RefCell;
use std::sync::Arc;
use written::Reach;

/// The steps that a route may take, and those for the search in other coordinates, which mostly fails.
const EFFORT: u64 = 1 << 30;
const SHIFT_EFFORT: u64 = 1 << 26;

/// How many first terms are looked at for a negative one: before the routes, and once they have all failed.
const FIRST_TERMS: i64 = 30;
const MORE_TERMS: i64 = 4000;

/// The highest degree of an algebraic equation that is sought.
const MOST_DEGREE: usize = 12;

/// Any conversion, with what the user should be told of it.
pub fn convert(conversion: Conversion, source: &Object, setting: Setting) -> Result<(Object, Vec<String>)> {
    let (Conversion::To(kind @ (Kind::Grammar | Kind::Transducer)), Object::Recurrence(recurrence)) =
        (conversion, source)
    else {
        return formula::convert(conversion, source, setting);
    };
    let found = Finder { setting, callees: RefCell::default() }.grammar(recurrence, setting.budget)?;
    let origin = Some(Origin { conversion: Conversion::To(Kind::Grammar), source: source.clone() });
    let grammar = Object::Grammar(Arc::new(Grammar { name: format!("grammar({})", source.name()), origin, ..found }));
    if kind == Kind::Grammar {
        return Ok((grammar, Vec::new()));
    }
    let mut object = convert::convert(conversion, &grammar, setting.budget)?;
    *object.identity_mut().0 = format!("transducer({})", source.name());
    Ok((object, Vec::new()))
}

type Route<'a> = &'a dyn Fn(&Budget) -> Result<Option<NaturalSystem>>;

struct Finder<'a> {
    setting: Setting<'a>,
    /// The grammar of each object that was called, or why it has none.
    callees: RefCell<Vec<(Object, Result<Arc<Grammar>>)>>,
}

/// The result of a route, unless it is refused or takes too long.
fn tried<T>(steps: u64, budget: &Budget, route: impl FnOnce(&Budget) -> Result<Option<T>>) -> Result<Option<T>> {
    match budget.attempt(steps, route) {
        Err(error) if matches!(error.code, Some(Code::NotConvertible | Code::NoFormula | Code::HypothesisFails)) => {
            Ok(None)
        }
        outcome => outcome.map(Option::flatten),
    }
}

impl Finder<'_> {
    fn grammar(&self, recurrence: &Arc<Recurrence>, budget: &Budget) -> Result<Grammar> {
        if recurrence.is_rational {
            let message = format!("`{}` is a rational recurrence, so idx builds no objects for it", recurrence.name);
            return Err(Diagnostic::error(Code::NotConvertible, message)
                .label(recurrence.span, "its terms may be fractions")
                .help(
                    "a plain recurrence may call it and clear its denominators, as in `a(n) = factorial(n) * H(n)`",
                ));
        }
        let recurrence = &formula::as_derived(recurrence, Setting { budget, ..self.setting })?;
        let spelled = spelled_out(recurrence, budget)?;
        let system = match written::system(spelled.as_ref().unwrap_or(recurrence), Reach::Polynomials, budget) {
            refused if is_refusal(&refused) => self.by_other_routes(recurrence, budget)?,
            system => system?,
        };
        rules::grammar(recurrence, &system, budget)
    }

    fn by_other_routes(&self, recurrence: &Arc<Recurrence>, budget: &Budget) -> Result<NaturalSystem> {
        let (object, setting) = (&Object::Recurrence(recurrence.clone()), Setting { budget, ..self.setting });
        refusal::check_first_terms(object, FIRST_TERMS, setting)?;
        let callees = &|callee: &Object, budget: &Budget| self.callee(callee, budget);
        let as_written = match written::system(recurrence, Reach::Sums(callees), budget) {
            Err(error) if error.code == Some(Code::NotConvertible) => error,
            outcome => return outcome,
        };
        let linear = tried(EFFORT, budget, |budget| formula::linear(object, Setting { budget, ..setting }).map(Some))?;
        let mut known = Known::Nothing;
        // The parts of a sum that is no convolution give words that are nearer to the sum, so its series comes last.
        let (linear, telescoped) = match linear {
            Some(linear) if linear.needs_telescoping => (None, Some(linear)),
            linear => (linear, None),
        };
        if let Some(linear) = &linear
            && let Some(system) = tried(EFFORT, budget, |trial| by_series(recurrence, linear, &mut known, trial))?
        {
            return Ok(system);
        }
        let routes: [(u64, Route); 5] = [
            (EFFORT, &|trial| written::system(recurrence, Reach::Parts(callees), trial).map(Some)),
            (SHIFT_EFFORT, &|trial| shifted::system(&*lower::polynomial(recurrence, trial)?, trial)),
            (EFFORT, &|trial| linear.as_ref().map_or(Ok(None), |linear| by_binomials(recurrence, linear, trial))),
            (SHIFT_EFFORT, &|trial| linear.as_ref().map_or(Ok(None), |linear| by_linear(recurrence, linear, trial))),
            (EFFORT, &|trial| self.by_source(recurrence, trial)),
        ];
        for (steps, route) in routes {
            if let Some(system) = tried(steps, budget, route)? {
                return Ok(system);
            }
        }
        if let Some(linear) = &telescoped {
            let system = match tried(EFFORT, budget, |trial| by_series(recurrence, linear, &mut known, trial))? {
                None => tried(EFFORT, budget, |trial| by_binomials(recurrence, linear, trial))?,
                found => found,
            };
            if let Some(system) = system {
                return Ok(system);
            }
        }
        refusal::check_first_terms(object, MORE_TERMS, setting)?;
        refusal::check_far_terms(object, setting)?;
        Err(refusal::no_grammar(object, known, as_written))
    }

    /// A recurrence that was derived from rules counts their trees.
    fn by_source(&self, recurrence: &Recurrence, budget: &Budget) -> Result<Option<NaturalSystem>> {
        let Some(Origin { source, .. }) = recurrence.origin.as_ref().filter(|_| recurrence.first_index() >= 0) else {
            return Ok(None);
        };
        let value = Natural::Call { callee: self.callee(source, budget)?, arguments: vec![INDEX] };
        let root = Member::new(&recurrence.sequences[0].name, None, recurrence.span)
            .with_equation(recurrence.first_index(), value);
        Ok(Some(NaturalSystem::with_root(Vec::new(), root, 0)))
    }

    fn callee(&self, object: &Object, budget: &Budget) -> Result<Arc<Grammar>> {
        if let Some((_, known)) = self.callees.borrow().iter().find(|(known, _)| known.address() == object.address()) {
            return known.clone();
        }
        // A part such as `(n - 1) / n` is no sequence of whole numbers, which is no fault of the recurrence.
        let found = self.over_tuple(object, budget).map_err(|error| match error.is_limit() {
            true => error,
            false => refusal::obstacle(object.span(), "idx found no grammar for this"),
        });
        if !found.as_ref().is_err_and(Diagnostic::is_limit) {
            self.callees.borrow_mut().push((object.clone(), found.clone()));
        }
        found
    }

    /// Only the rules of a callee are kept, so what its conversions took for granted must be proved now.
    fn over_tuple(&self, object: &Object, budget: &Budget) -> Result<Arc<Grammar>> {
        let mut links = object.ancestry().map(|origin| &origin.source).chain([object]);
        if links.any(|link| link.kind() == Kind::Transducer) {
            if object.parameters().len() != 1 {
                return Err(refusal::obstacle(object.span(), "it is not shown that this computes for all arguments"));
            }
            formula::establish_hypotheses(object, Setting { budget, ..self.setting })?;
        }
        if let Object::Recurrence(recurrence) = object {
            return self.grammar(recurrence, budget).map(Arc::new);
        }
        let flat = match object {
            Object::Class(_) => convert::convert(Conversion::To(Kind::Grammar), object, budget)?,
            _ => Object::Grammar(formula::grammar_to_read(object, budget)?),
        };
        match convert::convert(Conversion::Unambiguous, &flat, budget)? {
            Object::Grammar(marked) => Ok(marked),
            _ => unreachable!("`unambiguous` makes a grammar"),
        }
    }
}

/// Where a recurrence was derived from rules, the equations that spell those out, which have natural coefficients.
fn spelled_out(recurrence: &Recurrence, budget: &Budget) -> Result<Option<Arc<Recurrence>>> {
    let Some(Origin { conversion: conversion @ Conversion::To(_), source }) = &recurrence.origin else {
        return Ok(None);
    };
    match convert::convert(*conversion, source, budget) {
        Ok(Object::Recurrence(spelled)) => Ok(Some(spelled)),
        Err(limit) if limit.is_limit() => Err(limit),
        _ => Ok(None),
    }
}

/// `known` gets what is learnt of the series, for a refusal.
fn by_series(
    recurrence: &Recurrence,
    linear: &ProvedRecurrence,
    known: &mut Known,
    budget: &Budget,
) -> Result<Option<NaturalSystem>> {
    let Some(polynomial) = linear.sequence.algebraic_equation(MOST_DEGREE, budget)? else { return Ok(None) };
    let (equations, source) = if let [numerator, denominator] = &polynomial[..] {
        *known = Known::Rational;
        match regular::equations(&-numerator, denominator, budget)? {
            Outcome::Found(equations) => (Some(equations), "its rational generating function"),
            Outcome::Impossible(cause) => {
                *known = Known::NotRegular(cause);
                return Ok(None);
            }
            Outcome::NotFound => return Ok(None),
        }
    } else {
        let Some(terms) = binomials::natural_numbers(&linear.sequence.terms(algebraic::TERMS, budget)?) else {
            return Ok(None);
        };
        (algebraic::equations(polynomial, terms, budget)?, "the algebraic equation of its generating function")
    };
    Ok(equations.and_then(|equations| {
        let members = equations.members(recurrence.span);
        rooted(NaturalSystem { root: members.len() - 1, members, lift: 0 }, recurrence, linear, source)
    }))
}

fn by_binomials(recurrence: &Recurrence, linear: &ProvedRecurrence, budget: &Budget) -> Result<Option<NaturalSystem>> {
    let system = binomials::system(&linear.sequence, linear.first.max(0) as usize, budget)?;
    Ok(system.and_then(|system| rooted(system, recurrence, linear, "its closed form")))
}

/// One linear recurrence has no helper sequence such as (-1)^n, whose signs no shift removes.
fn by_linear(recurrence: &Recurrence, linear: &ProvedRecurrence, budget: &Budget) -> Result<Option<NaturalSystem>> {
    let mut single = formula::recurrence_of(linear, &recurrence.name, budget)?;
    single.sequences[0].name.clone_from(&recurrence.sequences[0].name);
    shifted::system(&single, budget)
}

/// A system for the terms from n = 0 on, with the recurrence's name on its root, and its terms at negative indices.
fn rooted(
    mut system: NaturalSystem,
    recurrence: &Recurrence,
    linear: &ProvedRecurrence,
    source: &str,
) -> Option<NaturalSystem> {
    let early = binomials::natural_numbers(&linear.early)?;
    let lift = linear.early.len() as i64;
    if lift > 0 {
        let root = Member::new("", None, recurrence.span).with_terms(0, &early);
        system.members[system.root].head.name = "Later".into();
        system = NaturalSystem::with_root(
            system.members,
            root.with_equation(lift, Natural::earlier(system.root, lift)),
            lift,
        );
    }
    let head = &mut system.members[system.root].head;
    head.name.clone_from(&recurrence.sequences[0].name);
    head.meaning = Some(format!("these rules come from {source}"));
    Some(system)
}
