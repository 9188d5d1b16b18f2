//! Decides whether two objects count the same for every n, by their symbolic equations.
//!
//! Two series of one kind are compared outright. Otherwise one side may have a linear recurrence, which is a differential
//! equation for either kind of series, and the other side is shown to satisfy that. The first counts are compared before
//! any proof is sought, and more of them if none is found.

use super::constructions::symbolic_system;
use super::search::Search;
use super::{Readings, Setting, unless_refused};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{Conversion, Kind, Object, Origin};
use crate::number::Rational;
use crate::prove::{Named, Proof};
use crate::shape::Obstacle;
use crate::symbolic::equality::{Argument, Claim, argue};
use crate::symbolic::{self, SymbolicSystem};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::Arc;

/// In each turn: how many counts are compared, how many residues, and the steps that one attempt may take.
const TURNS: [(i64, i64, u64); 2] = [(32, 512, 1 << 25), (256, 4096, 1 << 28)];

/// The steps for comparing the very first counts.
const GLANCE: u64 = 1 << 22;

/// The steps that linear recurrences get at the end. Where both sides have one, they always decide.
const LAST_TURN: u64 = 1 << 30;

/// How many terms of a system are checked against the counts, and the steps that this may take.
const CHECKED_TERMS: usize = 10;
const CHECK_EFFORT: u64 = 1 << 28;

/// The steps for solving the equations of both sides.
const SOLVE_EFFORT: u64 = 1 << 28;

/// A proof by linear recurrences, within a budget.
type Linear<'a> = &'a dyn Fn(&Budget) -> Result<Proof>;

struct Question<'a> {
    sides: [Named<'a>; 2],
    search: Search<'a>,
    /// The systems that have been sought, by their side and whether they are exponential.
    systems: FxHashMap<(usize, bool), Option<Rc<SymbolicSystem>>>,
    setting: Setting<'a>,
}

/// A proof; or as an error, the first difference or how far the counts agree.
pub fn with_class(sides: [Named; 2], setting: Setting, linear: Linear) -> Result<Proof> {
    let mut question = Question::new(sides, setting);
    question.decide(Some(linear))?.ok_or_else(|| question.search.undecided())
}

/// The same for rules that have no linear recurrences. `None` where a side has no symbolic equations either.
pub fn of_rules(sides: [Named; 2], setting: Setting) -> Result<Option<Proof>> {
    let mut question = Question::new(sides, setting);
    // Reading the rules again may take far longer than seeing an early difference. Any other error is the caller's to word.
    if let Err(error) = question.search.run(1, 0, GLANCE)
        && (error.is_limit() || error.code == Some(Code::NotEqual))
    {
        return Err(error);
    }
    let has_system = [question.has_system(0)?, question.has_system(1)?];
    if has_system == [false; 2] {
        return Ok(None);
    }
    match question.decide(None)? {
        None if has_system == [true; 2] => Err(question.search.undecided()),
        outcome => Ok(outcome),
    }
}

impl<'a> Question<'a> {
    fn new(sides: [Named<'a>; 2], setting: Setting<'a>) -> Question<'a> {
        Question { sides, search: Search::new(sides, setting), systems: FxHashMap::default(), setting }
    }

    fn decide(&mut self, linear: Option<Linear>) -> Result<Option<Proof>> {
        let outcome = self.take_turns(linear);
        outcome.map_err(|error| if error.is_limit() { self.search.with_progress(error) } else { error })
    }

    fn take_turns(&mut self, linear: Option<Linear>) -> Result<Option<Proof>> {
        let budget = self.setting.budget;
        let by_linear = |steps: u64| linear.map_or(Ok(None), |linear| unless_refused(budget.attempt(steps, linear)));
        for (turn, (counts, residues, steps)) in TURNS.into_iter().enumerate() {
            // Rules without equations may be slow to count, so they get no more steps for that in a later turn.
            let is_quick = turn == 0 || self.has_system(0)? && self.has_system(1)?;
            self.search.run(counts, residues, if is_quick { steps } else { TURNS[0].2 })?;
            if let Some(proof) = self.by_series(steps)?.or_else(|| self.by_construction()) {
                return Ok(Some(proof));
            }
            if let Some(proof) = by_linear(steps)? {
                return Ok(Some(proof));
            }
            if let Some(proof) = self.by_one_recurrence(steps)? {
                return Ok(Some(proof));
            }
        }
        self.by_closed_forms()?.map_or_else(|| by_linear(LAST_TURN), |proof| Ok(Some(proof)))
    }

    /// Whether a series is exponential: first as the labels suggest, since the other kind may be slow to refuse.
    fn kinds(&self) -> [bool; 2] {
        let is_labelled = self.sides.iter().any(|(_, object)| match object {
            Object::Class(class) => class.is_labelled,
            Object::Grammar(grammar) => grammar.is_labelled,
            _ => false,
        });
        [is_labelled, !is_labelled]
    }

    fn has_system(&mut self, side: usize) -> Result<bool> {
        let [first, second] = self.kinds();
        Ok(self.system(side, first)?.is_some() || self.system(side, second)?.is_some())
    }

    /// A class is taken by its own kind of series alone. The other kind could only come from a linear recurrence.
    fn is_kind_of(&self, side: usize, is_exponential: bool) -> bool {
        !matches!(self.sides[side].1, Object::Class(class) if class.is_labelled != is_exponential)
    }

    /// `None` too if it does not have the first terms that are counted without it.
    fn system(&mut self, side: usize, is_exponential: bool) -> Result<Option<Rc<SymbolicSystem>>> {
        if !self.is_kind_of(side, is_exponential) {
            return Ok(None);
        } else if let Some(known) = self.systems.get(&(side, is_exponential)) {
            return Ok(known.clone());
        }
        let mut system = symbolic_system(self.sides[side].1, is_exponential, self.setting)?.map(Rc::new);
        if let Some(found) = &system {
            let has_terms = |trial: &Budget| {
                let counted = self.terms(side, is_exponential, CHECKED_TERMS as i64, trial)?;
                Ok(symbolic::terms(found, CHECKED_TERMS, trial)? == Some(counted))
            };
            if self.setting.budget.attempt(CHECK_EFFORT, has_terms)? != Some(true) {
                system = None;
            }
        }
        self.systems.insert((side, is_exponential), system.clone());
        Ok(system)
    }

    /// The first terms of the series of one side, with 0 before its first index.
    fn terms(&self, side: usize, is_exponential: bool, count: i64, budget: &Budget) -> Result<Vec<Rational>> {
        let first = self.search.firsts[side].clamp(0, count);
        let counts = self.search.counts(side, first, count, budget)?;
        let mut terms = vec![Rational::default(); budget.reserve_items(first, size_of::<Rational>())?];
        terms.extend(counts);
        let mut factorial = Rational::from(1);
        for (term, n) in terms.iter_mut().zip(0..).skip(1).filter(|_| is_exponential) {
            budget.spend(100 + factorial.bits())?;
            factorial = &factorial * &Rational::from(n);
            *term = term.over(&factorial).expect("a factorial is not zero");
        }
        Ok(terms)
    }

    fn by_series(&mut self, steps: u64) -> Result<Option<Proof>> {
        let budget = self.setting.budget;
        let from = self.search.from;
        for is_exponential in self.kinds() {
            if !self.is_kind_of(0, is_exponential) || !self.is_kind_of(1, is_exponential) {
                continue;
            }
            let Some(left) = self.system(0, is_exponential)? else { continue };
            let Some(right) = self.system(1, is_exponential)? else { continue };
            let terms = |side: usize| self.terms(side, is_exponential, from.max(0), budget);
            let early = Vec::from_iter(terms(0)?.into_iter().zip(terms(1)?).map(|(left, right)| left - &right));
            let Some(argument) = argue(&left, Claim::Series(&right, &early), steps, budget)? else { continue };
            // The series say nothing of negative n.
            self.search.confirm(0, budget)?;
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
            return Ok(Some(Proof { from: self.search.from, remark: self.with_provisos(remark)? }));
        }
        Ok(None)
    }

    /// The solver can divide by a series that starts at x, as Bernoulli's x / (exp(x) - 1) needs, and the zero test can't.
    fn by_closed_forms(&mut self) -> Result<Option<Proof>> {
        let budget = self.setting.budget;
        for is_exponential in self.kinds() {
            let [Some(left), Some(right)] = [self.system(0, is_exponential)?, self.system(1, is_exponential)?] else {
                continue;
            };
            let solved = |side: usize, system: &SymbolicSystem, trial: &Budget| {
                let terms = self.terms(side, is_exponential, symbolic::CHECKED as i64, trial)?;
                let function = super::closed::generating_function(system, &terms, self.sides[side].1.span(), trial)?;
                Result::Ok(function.and_then(|function| function.closed().cloned()))
            };
            let both =
                budget.attempt(SOLVE_EFFORT, |trial| Ok(solved(0, &left, trial)?.zip(solved(1, &right, trial)?)));
            if unless_refused(both)?.flatten().is_some_and(|(left, right)| left == right) {
                // The series say nothing of negative n.
                self.search.confirm(0, budget)?;
                let kind = if is_exponential { "exponential " } else { "" };
                let remark = Diagnostic::remark(format!("their {kind}generating functions have the same closed form"));
                return Ok(Some(Proof { from: self.search.from, remark: self.with_provisos(remark)? }));
            }
        }
        Ok(None)
    }

    /// The grammar of a class has one tree for each of its objects. Equations are tried first, as they don't assume this.
    fn by_construction(&self) -> Option<Proof> {
        let class_of = |object: &'a Object| match (object, object.origin()) {
            (Object::Class(class), _) => Some(class),
            (
                Object::Grammar(_),
                Some(Origin { conversion: Conversion::To(Kind::Grammar), source: Object::Class(class) }),
            ) => Some(class),
            _ => None,
        };
        let [left, right] = self.sides.map(|(_, object)| class_of(object));
        let remark =
            Diagnostic::remark("the grammar of a class has one tree for each object of the class, by its construction");
        Arc::ptr_eq(left?, right?).then_some(Proof { from: self.search.from, remark })
    }

    fn by_one_recurrence(&mut self, steps: u64) -> Result<Option<Proof>> {
        let budget = self.setting.budget;
        for (side, is_exponential) in self.kinds().into_iter().flat_map(|kind| [(0, kind), (1, kind)]) {
            let Some(system) = self.system(side, is_exponential)? else { continue };
            let (name, other) = self.sides[1 - side];
            let recurrence = |trial: &Budget| {
                let readings = Readings::new(other, false, Setting { budget: trial, ..self.setting });
                readings.map_err(Obstacle::into_refusal)?.sequence(is_exponential, trial)
            };
            let Some(sequence) = unless_refused(budget.attempt(steps, recurrence))? else { continue };
            let given = (sequence.initial.len() as i64).max(self.search.from.max(0) + sequence.order() as i64);
            self.search.confirm(given, budget)?;
            let first = self.terms(side, is_exponential, given, budget)?;
            if argue(&system, Claim::Recurrence(&sequence.recurrence, &first), steps, budget)?.is_some() {
                let remark = Diagnostic::remark(format!(
                    "from n = {given} on `{}` satisfies the linear recurrence of `{name}`, by the equations of its series, and they agree before that",
                    self.sides[side].0
                ));
                return Ok(Some(Proof { from: self.search.from, remark: self.with_provisos(remark)? }));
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

/// The search finds most differences before a proof is sought, so these tests call `argue` directly.
#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::expression::{Expression, Function};
    use crate::random_classes::RandomClass;
    use crate::respelt_classes::{respelt, with_bounds, with_object};
    use crate::support::{Rng, seeds};

    fn system(class: &impl ToString) -> SymbolicSystem {
        match crate::check::testing::object(&class.to_string(), "C") {
            Object::Class(class) => crate::shape::class::symbolic_system(&class),
            _ => unreachable!(),
        }
    }

    #[test]
    fn a_derivative_at_a_power_of_x_has_no_inner_factor() {
        let x = Expression::x;
        let geometric = |ratio: Expression| Expression::from(1).minus(ratio).power(-1);
        let right_sides = vec![Expression::Unknown(1, vec![x().power(2)]), Function::Derivative.of(geometric(x()))];
        let system = SymbolicSystem { names: vec![None; 2], right_sides };
        let is_proved = |series: Expression| {
            let other = SymbolicSystem::single(series);
            argue(&system, Claim::Series(&other, &[]), 1 << 22, &Budget::unlimited()).unwrap().is_some()
        };
        assert!(is_proved(geometric(x().power(2)).power(2)));
        assert!(!is_proved(Function::Derivative.of(geometric(x().power(2)))));
    }

    /// These differ only after the 32 terms on which `argue` tries a claim before it seeks a proof.
    #[test]
    fn a_late_difference_is_never_argued_away() {
        let system = |keyword: &str, body: &str| system(&format!("{keyword} C {{ {body} }}"));
        for (keyword, left, right, late) in [
            ("class", "P = MSet(Z * Seq(Z^2))", "P = PowerSet(Z * Seq(Z) + L)", "Z^40"),
            ("class", "A = MSet(Z + T); T = Z * PowerSet(T)", "A = Seq(Z) * MSet(T + L); T = Z * PowerSet(T)", "Z^40"),
            ("class", "A = Cycle(T); T = Z + T * T", "A = Cycle(T); T = Z * Seq(T) + L", "Z^40"),
            ("class", "T = Z * MSet(T)", "T = Z * F; F = MSet(Z * F + L)", "F * Z^40"),
            ("labelled class", "P = Seq(Z)", "P = Set(Cycle(Z) + L)", "Cycle(Z^40)"),
            ("labelled class", "C = Cycle(Z)", "T = least Z * Set(T + L)", "T^40"),
        ] {
            let left = system(keyword, left);
            let is_proved = |right: String| {
                let right = system(keyword, &right);
                argue(&left, Claim::Series(&right, &[]), 1 << 23, &Budget::unlimited()).unwrap().is_some()
            };
            assert!(is_proved(right.replace(" + L", "")), "{right}");
            assert!(!is_proved(right.replace('L', late)), "{right}");
        }
    }

    #[test]
    fn what_is_proved_has_equal_terms() {
        let budget = &Budget::unlimited();
        let mut proved = 0;
        let mut different = 0;
        for seed in seeds(60) {
            let rng = &mut Rng::new(seed);
            let class = RandomClass::new(rng, seed % 2 == 0);
            let other = respelt(rng, &class, 30);
            let other = match seed % 3 {
                0 => other,
                1 => with_bounds(&other, 6),
                _ => with_object(&other, rng.below(other.equations.len()), 11),
            };
            let systems = [system(&class), system(&other)];
            let [left, right] = systems.each_ref().map(|system| symbolic::terms(system, 14, budget).unwrap().unwrap());
            let argument = argue(&systems[0], Claim::Series(&systems[1], &[]), 1 << 22, budget).unwrap();
            assert!(argument.is_none() || left == right, "{class}{other}");
            proved += usize::from(argument.is_some());
            different += usize::from(left != right);
        }
        assert!(proved >= 15 && different >= 15, "{proved} proved, {different} different");
    }
}
