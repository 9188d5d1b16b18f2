//! The steps of a grammar of paths: it has a length and a counter, and one child at most in each rule.

use super::equations::Member;
use super::expander::Expander;
use super::falling::check_weights;
use super::heights::Weight;
use super::jumps::{Move, Run, jump, reads_loop};
use super::marks;
use super::products::Product;
use super::summand::{Factor, small};
use crate::algebra::graph::components;
use crate::algebra::graph::{back_edges, post_order};
use crate::algebra::{DENSE, Dense};
use crate::budget::Budget;
use crate::ir::{Affine, Expr, Grammar, Rule};
use crate::number::Semiring;
use crate::shape::cases::{Outcome, Scope, View, each_case, refuse};
use crate::shape::polyhedron::{plus, range};
use crate::shape::{Admitted, Reason};
use crate::source::Span;
use indexmap::IndexSet;
use num_bigint::BigInt;

/// The unknowns grow with the degree of a weight, and the products with its cube.
const GREATEST_DEGREE: usize = 8;

const MOST_STATES: usize = 2000;

/// The least and the greatest value, where there is one.
pub type Limits = [Option<i64>; 2];

#[derive(Clone)]
pub struct Step {
    pub from: usize,
    /// `None` ends the path.
    pub to: Option<usize>,
    pub weight: Weight,
    /// The exponent of the mark at the height `phase`, and what each period adds to that.
    pub mark: [i64; 2],
    /// What it takes from the length, and what it adds to the counter.
    pub length: i64,
    pub rise: i64,
    /// The height that it goes to from any other. Its rise is then 0.
    pub reset: Option<i64>,
    /// Where it applies.
    pub lengths: Limits,
    pub heights: Limits,
    pub period: i64,
    pub phase: i64,
    pub span: Span,
    /// Conditions a · length + b · counter + c ≥ 0 on its child, which it does not test.
    pub(super) untested: Vec<[i128; 3]>,
}

fn contains([low, high]: Limits, value: i64) -> bool {
    low.is_none_or(|low| low <= value) && high.is_none_or(|high| value <= high)
}

impl Step {
    /// A change of state that applies everywhere, and moves nothing.
    pub fn idle(from: usize, to: usize, span: Span) -> Step {
        let (lengths, heights) = ([None; 2], [None; 2]);
        Step {
            from,
            to: Some(to),
            weight: Weight::one(),
            mark: [0, 0],
            length: 0,
            rise: 0,
            reset: None,
            lengths,
            heights,
            period: 1,
            phase: 0,
            span,
            untested: Vec::new(),
        }
    }

    pub fn fits(&self, length: i64) -> bool {
        contains(self.lengths, length)
    }

    /// That of the mark, at a height of its phase.
    pub fn exponent(&self, height: i64) -> i64 {
        self.mark[0] + self.mark[1] * ((height - self.phase) / self.period)
    }

    /// The height after it.
    pub fn after(&self, height: i64) -> i64 {
        self.reset.unwrap_or(height + self.rise)
    }

    pub fn applies_at(&self, height: i64) -> bool {
        contains(self.heights, height) && (height - self.phase) % self.period == 0
    }
}

/// A step, the run that follows it, and the state after both.
type Transition = (Step, Option<Run>, Option<Member>);

pub struct Paths<'a> {
    pub grammar: &'a Grammar,
    pub rules: &'a [Vec<&'a Rule>],
    /// The fields of the length and of the counter.
    pub fields: [usize; 2],
    /// The length is the sum of the two fields, as for a path that goes west or south.
    pub is_diagonal: bool,
    /// Whether a step may be one of the [jumps](super::jumps).
    pub has_jumps: bool,
    pub keeps_marks: bool,
    pub budget: &'a Budget,
}

impl Paths<'_> {
    /// The steps of all the states that the first leads to; those states; and their number with those of the runs.
    pub fn steps(&self, start: Member) -> Admitted<(Vec<Step>, IndexSet<Member>, usize)> {
        let mut states = IndexSet::from([start]);
        let mut steps = Vec::new();
        let mut from = 0;
        while let Some((head, fields)) = states.get_index(from).cloned() {
            for &rule in &self.rules[head] {
                for weight in Expander::within(rule.loops.len(), self.budget).product(&self.grammar.weights(rule))? {
                    let cases = each_case(2 + rule.loops.len(), None, self.budget, |view| {
                        self.step(view, rule, &weight, &fields)
                    });
                    for (step, run, target) in cases.map_err(|obstacle| obstacle.at(rule.span))? {
                        steps.push((Step { from, to: target.map(|target| states.insert_full(target).0), ..step }, run));
                    }
                }
                if states.len() > MOST_STATES {
                    return Err(Reason::ThirdWideField.at(rule.span));
                }
            }
            from += 1;
        }
        // A mark that grows with the height needs to know the height that each part of a path has lost.
        if let Some((jump, _)) = steps.iter().find(|(step, run)| step.reset.is_some() || run.is_some())
            && steps.iter().any(|(step, _)| step.mark[1] != 0)
        {
            return Err(Reason::UnboundedSteps.at(jump.span));
        }
        let (steps, count) = with_runs(steps, states.len());
        degrees(&steps, count)?;
        check_pruning(&steps).map(|()| (steps, states, count))
    }

    fn step(&self, view: &View, rule: &Rule, weight: &Product, fields: &[i64]) -> Outcome<Option<Transition>> {
        let structure = &self.grammar.structure;
        let values = &view.case.values;
        let mut scope =
            Scope { fields: fields.iter().map(|&value| value.into()).collect(), vars: values[2..].to_vec() };
        let first = if self.is_diagonal { plus(&values[0], -1, &values[1])? } else { values[0].clone() };
        for (field, value) in self.fields.into_iter().zip([&first, &values[1]]) {
            if structure.fields[field].natural && !view.is_natural(value)? {
                return Ok(None);
            }
            scope.fields[field] = value.clone();
        }
        if !view.holds(&rule.guard, &scope)? {
            return Ok(None);
        }
        let bounded = |form: &Affine| view.constant(form)?.map_or_else(|| refuse(Reason::UnboundedSteps), Ok);
        for ((each, value), var) in rule.loops.iter().zip(&scope.vars).zip(2..) {
            if !view.is_within(each, value, &scope)? {
                return Ok(None);
            }
            // If the variable keeps to a residue class then so must the height, or a case would be solved for that.
            if let Some(pace) = value.coefficients.get(&Expr::Var(var)).filter(|_| self.has_jumps) {
                view.make_divisible(&values[1], *pace)?;
            }
            if view.constant(value)?.is_none()
                && view.constant(&plus(value, -1, &view.affine(&each.low, &scope)?)?)?.is_none()
                && !self.has_jumps
            {
                return refuse(Reason::UnboundedSteps);
            }
        }
        let mut changes = [0, 0];
        let (mut target, mut reset, mut run) = (None, None, None);
        if let Some(child) = rule.children().next() {
            let Some(mut moved) = view.moved(&child.operation, structure, &scope)? else { return Ok(None) };
            let [length, height] = self.fields.map(|field| std::mem::take(&mut moved[field]));
            changes[0] = small(bounded(&plus(&length, -1, &first)?)?.into())?;
            match self.movement(view, &values[1], &height)? {
                Move::By(rise) => changes[1] = rise,
                Move::To(height) => reset = Some(height),
                Move::Along(rise, along) => (changes[1], run) = (rise, Some(along)),
            }
            changes[0] += if self.is_diagonal { changes[1] } else { 0 };
            target = Some((child.head.index(), moved.iter().map(bounded).collect::<Outcome<_>>()?));
        } else if self.is_diagonal {
            bounded(&values[1])?;
        } else if view.case.constraints.iter().any(|form| form.coefficients.len() > 1) {
            // At a fixed length, a test of both fields is one of the counter alone.
            view.constant(&values[0])?;
        }
        if run.is_none() && values[2..].iter().any(reads_loop) {
            return refuse(Reason::UnboundedSteps);
        }
        check_weights(self.grammar, rule, view, &scope)?;
        let mut factors = Vec::new();
        let mut product = Weight::one();
        if !weight.factors(view, &scope, &mut factors)? {
            return Ok(None);
        }
        for (factor, form) in factors {
            let Factor::Ratio(top, bottom) = factor else { return refuse(Reason::VaryingWeight) };
            let (polynomial, divisor) = match view.constant(&form)? {
                Some(at) if bottom.is_one() => (Dense::constant(top.at(at)), 1.into()),
                None if bottom.is_one()
                    && let Some(own) = in_height(&top, &form, &values[1]) =>
                {
                    own
                }
                _ => return refuse(Reason::VaryingWeight),
            };
            product = Weight { top: DENSE.multiply(&product.top, &polynomial), bottom: product.bottom * divisor };
        }
        let exponent = if self.keeps_marks { marks::exponent(rule, view, &scope)? } else { Affine::default() };
        if exponent.coefficients.keys().any(|leaf| *leaf != Expr::Var(1)) && view.constant(&exponent)?.is_none() {
            return refuse(Reason::VaryingExponent);
        }
        let [length, counter] = [0, 1].map(|var| values[var].coefficients.get(&Expr::Var(var)).copied());
        // A case such as `h == n` is solved for one of the two, and then has no constraint that shows it.
        let is_tied = |var: usize| values[var].coefficients.keys().any(|leaf| *leaf != Expr::Var(var));
        if changes[0] > 0 || length.is_some_and(|pace| pace != 1) || is_tied(0) || is_tied(1) {
            return refuse(Reason::LengthMustFall);
        }
        let period = counter.unwrap_or(1);
        let phase = values[1].constant;
        let is_mixed = |form: &Affine| form.coefficients.len() > 1 && !reads_loop(form);
        let (mixed, plain): (Vec<Affine>, Vec<Affine>) = view.case.constraints.iter().cloned().partition(is_mixed);
        if !mixed.is_empty() && (reset.is_some() || run.is_some()) {
            return refuse(Reason::CounterAgainstLength);
        }
        let of_child = |form: &Affine| {
            let [a, b] = [0, 1].map(|var| form.coefficient(&Expr::Var(var)));
            [
                a * period,
                b,
                form.constant * period - b * phase - a * period * i128::from(changes[0]) - b * i128::from(changes[1]),
            ]
        };
        let limits = |value: &Affine| -> Admitted<Limits> {
            let [low, high] = range(&plain, value, self.budget)?.map(|limit| limit.map(small).transpose());
            Ok([low?, high?])
        };
        let step = Step {
            from: 0,
            to: None,
            weight: product,
            mark: [small(exponent.constant)?, small(exponent.coefficient(&Expr::Var(1)))?],
            length: -changes[0],
            rise: changes[1],
            reset,
            lengths: limits(&values[0])?,
            heights: limits(&values[1])?,
            period: small(period)?,
            phase: small(phase)?,
            span: rule.span,
            untested: mixed.iter().map(of_child).collect(),
        };
        if target.is_none() && (!mixed.is_empty() || step.lengths[0].is_none_or(|least| least < 0)) {
            return refuse(Reason::EndOfPath);
        }
        Ok(Some((step, run, target)))
    }

    fn movement(&self, view: &View, from: &Affine, to: &Affine) -> Outcome<Move> {
        match view.constant(&plus(to, -1, from)?)? {
            Some(rise) => Ok(Move::By(small(rise.into())?)),
            None if self.has_jumps => jump(view, from, to, self.budget),
            None => refuse(Reason::UnboundedSteps),
        }
    }
}

/// Gives each run a state, after the others. Steps that have the same run to the same state share it.
fn with_runs(steps: Vec<(Step, Option<Run>)>, states: usize) -> (Vec<Step>, usize) {
    let mut runs = IndexSet::new();
    let mut all = Vec::new();
    for (mut step, run) in steps {
        if let Some((run, target)) = run.zip(step.to) {
            let (position, is_new) = runs.insert_full((run, target));
            let state = states + position;
            if is_new {
                let Run { direction, period, phase, .. } = run;
                all.push(Step { heights: run.before_end(1), rise: direction, ..Step::idle(state, state, step.span) });
                all.push(Step { heights: run.before_end(0), period, phase, ..Step::idle(state, target, step.span) });
            }
            step.to = Some(state);
        }
        all.push(step);
    }
    (all, states + runs.len())
}

/// A polynomial at a form, as a polynomial in the height over a number. `None` if the form reads anything else.
fn in_height(polynomial: &Dense, form: &Affine, height: &Affine) -> Option<(Dense, BigInt)> {
    let [slope, pace] = [form, height].map(|own| own.coefficient(&Expr::Var(1)));
    if slope == 0 || pace <= 0 || form.coefficients.len() > 1 || height.coefficients.len() > 1 {
        return None;
    }
    // The form is this over the pace.
    let inner = Dense::linear(slope, BigInt::from(form.constant) * pace - BigInt::from(height.constant) * slope);
    let scale = |power: usize| BigInt::from(pace).pow((polynomial.degree() - power) as u32);
    let cleared = Dense::from_iter((0..=polynomial.degree()).map(|power| polynomial.coefficient(power) * scale(power)));
    Some((cleared.composed(&inner), scale(0)))
}

/// The states, each after those that it leads to at the same length; and the most steps in a row that this takes.
pub fn silent_order(steps: &[Step], states: usize) -> Admitted<(Vec<usize>, i64)> {
    let mut silent = vec![Vec::new(); states];
    steps.iter().filter(|step| step.length == 0).for_each(|step| silent[step.from].extend(step.to));
    let order = post_order(&silent, 0..states);
    if let Some(&(from, to)) = back_edges(&silent, &order).first()
        && let Some(step) = steps.iter().find(|step| (step.from, step.to, step.length) == (from, Some(to), 0))
    {
        return Err(Reason::SilentCycle.at(step.span));
    }
    let mut chains = vec![1; states];
    order.iter().for_each(|&state| chains[state] += silent[state].iter().map(|&next| chains[next]).max().unwrap_or(0));
    Ok((order, chains.into_iter().fold(1, i64::max)))
}

/// A condition on both the length and the counter may be left out if it only prunes: no step raises its
/// left side, and no path ends where that is negative. A child that fails it then has no tree.
fn check_pruning(steps: &[Step]) -> Admitted<()> {
    for step in steps {
        for &[a, b, c] in &step.untested {
            let least =
                |weight: i128, limits: Limits| limits[usize::from(weight < 0)].map(|limit| weight * i128::from(limit));
            let keeps = |other: &Step| match other.to {
                Some(_) if other.reset.is_some() => false,
                Some(_) => b * i128::from(other.rise) <= a * i128::from(other.length),
                None => {
                    least(a, other.lengths).zip(least(b, other.heights)).is_some_and(|(one, two)| one + two + c >= 0)
                }
            };
            if !steps.iter().all(keeps) {
                return Err(Reason::CounterAgainstLength.at(step.span));
            }
        }
    }
    Ok(())
}

/// For each state, the greatest sum of the degrees of the weights on a path from it.
pub fn degrees(steps: &[Step], states: usize) -> Admitted<Vec<usize>> {
    let (mut successors, mut leaving) = (vec![Vec::new(); states], vec![Vec::new(); states]);
    for step in steps {
        successors[step.from].extend(step.to);
        leaving[step.from].push(step);
    }
    let mut degrees: Vec<Option<usize>> = vec![None; states];
    // A component comes after those that it leads to, so a target without a degree is in the same one.
    for members in components(&successors, 0..states) {
        let mut most = 0;
        for step in members.iter().flat_map(|&state| &leaving[state]) {
            let own = step.weight.top.degree();
            match step.to.map_or(Some(0), |to| degrees[to]) {
                Some(rest) if own + rest <= GREATEST_DEGREE => most = most.max(own + rest),
                None if own == 0 => {}
                _ => return Err(Reason::VaryingWeight.at(step.span)),
            }
        }
        members.iter().for_each(|&state| degrees[state] = Some(most));
    }
    Ok(degrees.into_iter().flatten().collect())
}
