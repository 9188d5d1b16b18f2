//! Decides whether two objects count the same for every n, by their symbolic equations.
//!
//! Two series of one kind are compared outright. Otherwise one side may have a linear recurrence, which is a differential
//! equation for either kind of series, and the other side is shown to satisfy that. The first counts are compared before
//! any proof is sought, and more of them if none is found.

use super::constructions::symbolic_system;
use super::search::Search;
use super::{Readings, Setting};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::Object;
use crate::number::Rational;
use crate::prove::{Named, Proof};
use crate::shape::Obstacle;
use crate::symbolic::SymbolicSystem;
use crate::symbolic::equality::{Argument, Claim, argue};

/// In each turn: how many counts are compared, how many residues, and the steps that one attempt may take.
const TURNS: [(i64, i64, u64); 2] = [(32, 512, 1 << 25), (256, 4096, 1 << 28)];

/// The steps that linear recurrences get at the end. Where both sides have one, they always decide.
const LAST_TURN: u64 = 1 << 31;

/// A proof by linear recurrences, within a budget.
type Linear<'a> = &'a dyn Fn(&Budget) -> Result<Proof>;

struct Question<'a> {
    sides: [Named<'a>; 2],
    /// For each side, the ordinary series and the exponential one.
    systems: [[Option<SymbolicSystem>; 2]; 2],
    setting: Setting<'a>,
}

/// A proof; or as an error, the first difference or how far the counts agree.
pub fn with_class(sides: [Named; 2], setting: Setting, linear: Linear) -> Result<Proof> {
    let mut search = Search::new(sides, setting);
    Question::new(sides, setting)?.decide(&mut search, Some(linear))?.ok_or_else(|| search.undecided())
}

/// The same for rules that have no linear recurrences. `None` where a side has no symbolic equations either.
pub fn of_rules(sides: [Named; 2], setting: Setting) -> Result<Option<Proof>> {
    let question = Question::new(sides, setting)?;
    let has_system = question.systems.each_ref().map(|kinds| kinds.iter().any(Option::is_some));
    if has_system == [false; 2] {
        return Ok(None);
    }
    let mut search = Search::new(sides, setting);
    match question.decide(&mut search, None)? {
        None if has_system == [true; 2] => Err(search.undecided()),
        outcome => Ok(outcome),
    }
}

/// `None` for a refusal.
fn unless_refused<T>(outcome: Result<Option<T>>) -> Result<Option<T>> {
    outcome.or_else(|error| if error.code == Some(Code::NotConvertible) { Ok(None) } else { Err(error) })
}

impl<'a> Question<'a> {
    fn new(sides: [Named<'a>; 2], setting: Setting<'a>) -> Result<Question<'a>> {
        let kinds = |(_, object): Named| {
            Ok::<_, Diagnostic>([symbolic_system(object, false, setting)?, symbolic_system(object, true, setting)?])
        };
        Ok(Question { sides, systems: [kinds(sides[0])?, kinds(sides[1])?], setting })
    }

    fn decide(&self, search: &mut Search, linear: Option<Linear>) -> Result<Option<Proof>> {
        let budget = self.setting.budget;
        let by_linear = |steps: u64| linear.map_or(Ok(None), |linear| unless_refused(budget.attempt(steps, linear)));
        let mut take_turns = || {
            for (counts, residues, steps) in TURNS {
                search.run(counts, residues, steps)?;
                if let Some(proof) = self.by_series(search, steps)? {
                    return Ok(Some(proof));
                }
                if let Some(proof) = by_linear(steps)? {
                    return Ok(Some(proof));
                }
                if let Some(proof) = self.by_one_recurrence(search, steps)? {
                    return Ok(Some(proof));
                }
            }
            by_linear(LAST_TURN)
        };
        take_turns().map_err(|error: Diagnostic| if error.is_limit() { search.with_progress(error) } else { error })
    }

    /// The first terms of the series of one side, with 0 before its first index.
    fn terms(&self, search: &Search, side: usize, is_exponential: bool, count: i64) -> Result<Vec<Rational>> {
        let budget = self.setting.budget;
        let first = search.firsts[side].clamp(0, count);
        let counts = search.counts(side, first, count, budget)?;
        let mut terms = vec![Rational::default(); budget.reserve_items(first, size_of::<Rational>())?];
        terms.extend(counts.into_iter().map(Rational::from));
        let mut factorial = Rational::from(1);
        for (term, n) in terms.iter_mut().zip(0..).skip(1).filter(|_| is_exponential) {
            budget.spend(100 + factorial.bits())?;
            factorial = &factorial * &Rational::from(n);
            *term = term.over(&factorial).expect("a factorial is not zero");
        }
        Ok(terms)
    }

    fn by_series(&self, search: &mut Search, steps: u64) -> Result<Option<Proof>> {
        let budget = self.setting.budget;
        for is_exponential in [false, true] {
            let [Some(left), Some(right)] = self.systems.each_ref().map(|kinds| &kinds[usize::from(is_exponential)])
            else {
                continue;
            };
            let terms = |side: usize| self.terms(search, side, is_exponential, search.from.max(0));
            let early = Vec::from_iter(terms(0)?.into_iter().zip(terms(1)?).map(|(left, right)| left - &right));
            let Some(argument) = argue(left, Claim::Series(right, &early), steps, budget)? else { continue };
            // The series say nothing of negative n.
            search.confirm(0, budget)?;
            let series = if is_exponential { "exponential generating functions" } else { "generating functions" };
            let remark = Diagnostic::remark(match argument {
                Argument::SameEquations => {
                    format!("their {series} satisfy the same equations, which have one solution")
                }
                Argument::RationalFunction => format!("their {series} are the same rational function"),
                Argument::EulerProducts => format!("their {series} are made of Euler products with the same exponents"),
                Argument::DifferentialIdeal => format!(
                    "the difference of their {series} is part of a solution of linear differential equations that starts at 0, and so stays 0"
                ),
            });
            return Ok(Some(Proof { from: search.from, remark: self.with_provisos(remark)? }));
        }
        Ok(None)
    }

    fn by_one_recurrence(&self, search: &mut Search, steps: u64) -> Result<Option<Proof>> {
        let budget = self.setting.budget;
        for (side, is_exponential) in [(0, false), (0, true), (1, false), (1, true)] {
            let Some(system) = &self.systems[side][usize::from(is_exponential)] else { continue };
            let (name, other) = self.sides[1 - side];
            let recurrence = |trial: &Budget| {
                let readings = Readings::new(other, false, Setting { budget: trial, ..self.setting });
                readings.map_err(Obstacle::into_refusal)?.sequence(is_exponential, trial)
            };
            let Some(sequence) = unless_refused(budget.attempt(steps, recurrence))? else { continue };
            let given = (sequence.initial.len() as i64).max(search.from.max(0) + sequence.order() as i64);
            search.confirm(given, budget)?;
            let first = self.terms(search, side, is_exponential, given)?;
            if argue(system, Claim::Recurrence(&sequence.recurrence, &first), steps, budget)?.is_some() {
                let remark = Diagnostic::remark(format!(
                    "from n = {given} on `{}` satisfies the linear recurrence of `{name}`, by the equations of its series, and they agree before that",
                    self.sides[side].0
                ));
                return Ok(Some(Proof { from: search.from, remark: self.with_provisos(remark)? }));
            }
        }
        Ok(None)
    }

    fn with_provisos(&self, remark: Diagnostic) -> Result<Diagnostic> {
        if self.sides.iter().filter_map(|(_, object)| object.system()).any(|system| system.divides()) {
            return Ok(remark.note(super::OVER_RATIONALS));
        }
        for (_, object) in self.sides.iter().filter(|(_, object)| matches!(object, Object::Recurrence(_))) {
            let readings = Readings::new(object, false, self.setting).map_err(Obstacle::into_refusal);
            if unless_refused(readings.map(Some))?.is_some_and(|readings| readings.reading.divides) {
                return Ok(remark.note(super::OVER_RATIONALS));
            }
        }
        Ok(remark)
    }
}
