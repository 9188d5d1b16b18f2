//! Finds an index such that two recurrences are equal if they agree up to it.
//!
//! Both are joined into one system x(n + 1) = f(x(n)), and g is the difference of their values.
//! Once g∘fᵏ is a combination of g, g∘f, …, g∘fᵏ⁻¹, each k zeros in a row force another. By Hilbert's
//! basis theorem that happens for some k. All arithmetic is exact.

use super::lemmas;
use crate::algebra::Dense;
use crate::algebra::dependency::{Span, Vector};
use crate::algebra::groebner::Ideal;
use crate::budget::{Budget, Shortcut};
use crate::diagnostic::{Diagnostic, Result};
use crate::ir::Recurrence;
use crate::recurrence::reduce::reduce;
use crate::recurrence::system::{Equations, Member, PolynomialSystem};
use crate::recurrence::{Polynomial, Var};
use num_bigint::{BigInt, Sign};
use rustc_hash::FxHashSet;

/// How long, and among how small terms, a repeated state is looked for.
const PERIOD_SEARCH: usize = 256;
const PERIODIC_BITS: u64 = 8;

enum Reason {
    /// Rewriting turns the difference into 0.
    Cancels,
    /// The system does not read n, and comes back to a state.
    Periodic,
    /// After this many steps the difference is a linear combination of those before.
    Linear(usize),
    /// After this many steps the difference lies in the ideal of those before.
    Ideal(usize),
}

pub struct Argument {
    reason: Reason,
    /// The recurrences are equal if they agree up to this index.
    pub last: i64,
    pub divides: bool,
}

impl Argument {
    pub fn remark(&self, from: i64) -> Diagnostic {
        let before = |steps| match steps {
            1 => "the one before it".to_string(),
            _ => format!("the {steps} before it"),
        };
        let step = match self.reason {
            Reason::Cancels | Reason::Linear(0) | Reason::Ideal(0) => {
                "the difference is 0, by the equations and the linear relations that they preserve".into()
            }
            Reason::Periodic => "both repeat terms that have been compared".into(),
            Reason::Linear(steps) => {
                format!("each difference is a linear combination of {}", before(steps))
            }
            Reason::Ideal(steps) => {
                format!("each difference lies in the ideal of {}, by a Gröbner basis over the rationals", before(steps))
            }
        };
        Diagnostic::remark(format!(
            "by induction: the terms agree for n = {from}..{}, and from there on {step}",
            self.last
        ))
    }
}

pub fn argue(recurrences: [&Recurrence; 2], from: i64, budget: &Budget) -> Result<Argument> {
    let (whole, divides) = joined(recurrences, from, budget)?;
    let cancels = |system: &PolynomialSystem| system.members[0].next.numerator.is_zero();
    let mut system = whole.clone();
    reduce(&mut system, budget)?;
    if budget.takes(Shortcut::Lemmas, !cancels(&system)) {
        // Relations are sought in the unreduced system, since reducing may keep different sequences of each side.
        let with_lemmas = |trial: &Budget| {
            let mut system = whole;
            lemmas::apply(&mut system, trial).map(|()| system)
        };
        if let Some(related) = budget.attempt(budget.limits().max_steps / 2, with_lemmas)? {
            system = related;
            reduce(&mut system, budget)?;
        }
    }
    let (reason, last) = if cancels(&system) {
        (Reason::Cancels, system.end() - 1)
    } else if let Some(last) = repetition(&mut system, budget)? {
        (Reason::Periodic, last)
    } else {
        let dynamics = Dynamics { order: system.evaluation_order(), system: &system, budget };
        dynamics.linear_closure()?.map_or_else(|| dynamics.ideal_closure(), Ok)?
    };
    Ok(Argument { reason, last, divides })
}

/// One system whose value is the difference of the two, and whether either of them divides.
pub fn joined([left, right]: [&Recurrence; 2], from: i64, budget: &Budget) -> Result<(PolynomialSystem, bool)> {
    let sides = [Equations::expand(left, budget)?, Equations::expand(right, budget)?];
    let divides = sides.iter().any(|side| side.divides);
    let order = sides.iter().map(Equations::order).fold(1, i64::max);
    let end = sides.iter().map(|side| side.end).fold(from + order, i64::max);
    let mut members = Vec::new();
    let mut values = Vec::new();
    for side in sides {
        let mut system = side.tabulate(from, end, budget)?;
        let position = members.len();
        system.renumber(|sequence| 1 + position + sequence);
        members.extend(system.members);
        values.push(position);
    }
    let [first, second] = [values[0], values[1]];
    let table = members[first].table.iter().zip(&members[second].table).map(|(a, b)| a - b).collect();
    let next = Polynomial::from(current(1 + first)) - current(1 + second).into();
    members.insert(0, Member { name: String::new(), meaning: None, span: left.span, table, next: next.into() });
    Ok((PolynomialSystem { first: from, members }, divides))
}

pub fn current(sequence: usize) -> Var {
    Var::Term { lag: 0, sequence }
}

/// An index at which a system that does not read n is in a state that it has been in before.
/// Such sequences, like those that tell whether a run accepts, can have equations of high degree.
fn repetition(system: &mut PolynomialSystem, budget: &Budget) -> Result<Option<i64>> {
    let reads_index = |polynomial: &Polynomial| polynomial.degree_in(Var::Index) > 0;
    let varies = |member: &Member| reads_index(&member.next.numerator) || reads_index(&member.next.denominator);
    if system.members.iter().any(varies) || !budget.takes(Shortcut::Periodicity, true) {
        return Ok(None);
    }
    let end = system.end();
    let window = system.order() as usize;
    let order = system.evaluation_order();
    let mut seen = FxHashSet::default();
    while seen.len() < PERIOD_SEARCH {
        let recent = system.members.iter().flat_map(|member| member.table.iter().rev().take(window));
        let state: Vec<BigInt> = recent.cloned().collect();
        budget.spend(50 * state.len() as u64)?;
        let small = state.iter().all(|term| term.bits() <= PERIODIC_BITS);
        if !seen.insert(state) {
            return Ok(Some(system.end() - 1));
        }
        if !small || !system.extend(&order, budget)? {
            break;
        }
    }
    system.truncate(end);
    Ok(None)
}

/// Polynomials in the state at an index past the table: n, and the terms before the nth.
/// Only their zeros matter, so they are freely multiplied by what is never zero there.
struct Dynamics<'a> {
    system: &'a PolynomialSystem,
    order: Vec<usize>,
    budget: &'a Budget,
}

impl Dynamics<'_> {
    /// While the degree in the terms does not grow, the differences lie in a space of finite dimension,
    /// and elimination finds their dependence. That covers linear recurrences and their products.
    fn linear_closure(&self) -> Result<Option<(Reason, i64)>> {
        let degree = |polynomial: &Polynomial| {
            polynomial.coefficients_in(Var::Index).last_key_value().map(|(lead, _)| lead.degree())
        };
        let mut difference = self.in_state(current(0).into())?;
        let vector = |polynomial: &Polynomial| {
            let entries = polynomial
                .coefficients_in(Var::Index)
                .into_iter()
                .map(|(key, entry)| Ok((key, entry.dense(self.budget)?)));
            Ok(Vector { entries: entries.collect::<Result<_>>()?, denominator: Dense::one() })
        };
        let most = degree(&difference);
        let mut span = Span::default();
        let mut steps = 0;
        while span.insert(vector(&difference)?, self.budget)?.is_none() {
            (difference, steps) = (self.next(&difference)?, steps + 1);
            if degree(&difference) > most {
                return Ok(None);
            }
        }
        // At a root of the determinant, the dependence says nothing about the next difference.
        let signs = span.determinant(self.budget)?.signs(self.system.end(), self.budget)?;
        let past_roots = signs.windows(2).rfind(|pair| pair[0].1 == Sign::NoSign).map(|pair| &pair[1].0);
        let regular = past_roots.map_or(self.system.end(), |index| index.try_into().unwrap_or(i64::MAX));
        Ok(Some((Reason::Linear(steps), regular.saturating_add(steps as i64) - 1)))
    }

    fn ideal_closure(&self) -> Result<(Reason, i64)> {
        let mut ideal = Ideal::default();
        let mut steps = 0;
        let mut difference = self.in_state(current(0).into())?;
        while !difference.is_zero() {
            let next = self.next(&difference)?;
            ideal.add(difference, self.budget)?;
            (difference, steps) = (ideal.remainder(next, self.budget)?, steps + 1);
        }
        Ok((Reason::Ideal(steps), self.system.end() + steps as i64 - 1))
    }

    /// What a polynomial will be at the next index, in the state at this one.
    fn next(&self, polynomial: &Polynomial) -> Result<Polynomial> {
        self.in_state(polynomial.shifted(1, self.budget)?)
    }

    /// Replaces each nth term by its equation, and clears the denominators.
    fn in_state(&self, mut polynomial: Polynomial) -> Result<Polynomial> {
        for &member in self.order.iter().rev() {
            self.budget.spend(10 * polynomial.len() as u64)?;
            polynomial = self.system.members[member].next.cleared_in(polynomial, current(member), self.budget)?;
        }
        polynomial.primitive(self.budget)
    }
}

/// The search finds most differences before an argument is tried, so these tests call `argue` directly.
#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::Object;
    use crate::recurrence::terms::Terms;
    use std::sync::Arc;

    fn with_zero(equations: &str) -> [Arc<Recurrence>; 2] {
        [equations, "z(n) = 0"].map(|equations| {
            match crate::check::testing::object(&format!("recurrence R {{ {equations} }}"), "R") {
                Object::Recurrence(recurrence) => recurrence,
                _ => unreachable!(),
            }
        })
    }

    /// What the argument says of `equations` against 0, if it ends soon, and their first term that is not 0.
    fn against_zero(equations: &str, horizon: i64) -> (Option<Argument>, Option<i64>) {
        let [left, right] = with_zero(equations);
        let budget = Budget::default();
        let argument = budget.attempt(1 << 22, |trial| argue([&left, &right], 0, trial)).unwrap();
        let mut residues = Terms::starting_at(&left, 0, Some(&1_000_000_007u32.into()), &budget);
        (argument, (0..horizon).find(|&n| residues.value(n).unwrap() != BigInt::ZERO))
    }

    #[test]
    fn an_argument_reaches_a_late_difference() {
        let cascade: String = (0..20)
            .map(|k| format!("s{k}(0) = 0; s{k}(n) = s{k}(n - 1) * s{k}(n - 1) + s{}(n - 1); ", k + 1))
            .collect();
        let factors: String = (0..20).map(|k| format!("(n - {k}) * ")).collect();
        for (equations, first) in [
            (format!("{cascade} s20(n) = 1"), 20),
            (format!("u(n) = {factors} p(n); p(0) = 1; p(n) = 2 * p(n - 1)"), 20),
            (format!("u(n) = {factors} p(n); p(0) = 2; p(n) = -p(n - 1)"), 20),
            ("u(n) = a(n) - b(n); a(0) = 1; a(n) = -a(n - 1); b(0) = 1; b(40) = 2; b(n) = -b(n - 1)".into(), 40),
        ] {
            let (argument, found) = against_zero(&equations, 50);
            assert_eq!(found, Some(first), "{equations}");
            assert!(argument.is_none_or(|argument| argument.last >= first), "{equations}");
        }
    }

    #[test]
    fn a_relation_that_fits_every_sample_but_fails_later_is_dropped() {
        let factors: String = (0..32).map(|k| format!("(n - {k}) * ")).collect();
        for (last_step, vanishes) in [("0", true), (&format!("{factors} 1"), false)] {
            let [left, right] = with_zero(&format!("u(0) = 0; u(n) = u(n - 1)^2 + v(n - 1); v(n) = {last_step}"));
            let budget = Budget::default().trial(1 << 27);
            let (mut system, _) = joined([&left, &right], 0, &budget).unwrap();
            let guesses = crate::prove::guess::relations(&system, &system.evaluation_order(), &budget).unwrap();
            assert_eq!(guesses[0], Some(Polynomial::default().into()));
            lemmas::apply(&mut system, &budget).unwrap();
            reduce(&mut system, &budget).unwrap();
            assert_eq!(system.members[0].next.numerator.is_zero(), vanishes);
        }
    }

    #[test]
    fn a_root_of_the_determinant_is_passed() {
        let (argument, _) = against_zero("u(n) = (n - 300) * p(n); p(0) = 1; p(n) = n * p(n - 1)", 1);
        assert!(argument.unwrap().last > 300);
    }

    #[test]
    fn random_systems_that_vanish_as_far_as_argued_vanish_further() {
        let mut state = 7u64;
        let mut pick = |options: &[&'static str]| {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            options[(state >> 33) as usize % options.len()]
        };
        let (mut equal, mut late) = (0, 0);
        for _ in 0..150 {
            let mut equations = format!("u(n) = {}", pick(&["a(n) - b(n)", "a(n) * b(n)", "a(n)"]));
            for name in ["a", "b", "c"] {
                equations += &format!("; {name}(0) = {}; {name}(n) = 0", pick(&["0", "0", "1"]));
                for _ in 0..2 {
                    equations += pick(&[" + ", " - ", " + ", " + (n - 1) * ", " + c(n - 1) * "]);
                    equations += pick(&["a(n - 1)", "b(n - 1)", "c(n - 1)"]);
                }
            }
            if let (Some(argument), first) = against_zero(&equations, 40) {
                assert!(first.is_none_or(|first| first <= argument.last), "{equations}");
                equal += usize::from(first.is_none());
                late += usize::from(first > Some(1));
            }
        }
        assert!(equal > 10 && late > 10, "{equal} equal, {late} differ late");
    }
}
