//! Splits the indices of a rule into cases, in each of which its guards are settled and its expressions affine.
//!
//! A reader is run on a case. When it asks what the case leaves open, such as a sign or a remainder, the
//! case is split and the reader starts again on each part.

use super::polyhedron::{Bound, content, divided, offset, opposite, plus, range, scaled, tightened, upper, variable};
use crate::budget::Budget;
use crate::ir::{Affine, BinaryOp, Comparison, Expr, Guard, Loop, Operation, Step, Structure};
use crate::number::Rational;
use crate::shape::{Admitted, Obstacle, Reason, decline};
use crate::source::Span;
use num_integer::Integer;
use std::cell::Cell;

/// The most cases of one rule, and the farthest index at which its guards may still change.
pub const MOST_CASES: usize = 20_000;
pub const FARTHEST: i128 = 1 << 20;

#[derive(Clone)]
pub struct Case {
    /// Each variable of the rule, in terms of free ones.
    pub values: Vec<Affine>,
    /// Each is at least 0.
    pub constraints: Vec<Affine>,
}

pub enum Stop {
    Split(Vec<Case>),
    Blocked(Obstacle),
}

impl From<Obstacle> for Stop {
    fn from(obstacle: Obstacle) -> Stop {
        Stop::Blocked(obstacle)
    }
}

impl Stop {
    /// Blames a place for a refusal, unless one is blamed already.
    pub fn at(self, place: Span) -> Stop {
        if let Stop::Blocked(obstacle) = self { Stop::Blocked(obstacle.at(place)) } else { self }
    }
}

pub type Outcome<T> = std::result::Result<T, Stop>;

pub fn refuse<T>(reason: Reason) -> Outcome<T> {
    Err(Stop::Blocked(reason.into()))
}

/// What the fields and the `for` variables hold.
#[derive(Clone)]
pub struct Scope {
    pub fields: Vec<Affine>,
    pub vars: Vec<Affine>,
}

impl Case {
    fn with(&self, constraint: Affine) -> Case {
        Case {
            values: self.values.clone(),
            constraints: self.constraints.iter().cloned().chain([constraint]).collect(),
        }
    }

    fn substituted(&self, leaf: &Expr, image: &Affine) -> Admitted<Case> {
        let substituted = |form: &Affine| {
            let mut rest = form.clone();
            let times = rest.coefficients.remove(leaf).unwrap_or(0);
            plus(&rest, times, image)
        };
        let mut constraints = Vec::new();
        for constraint in &self.constraints {
            let new = tightened(&substituted(constraint)?);
            constraints.extend((!new.coefficients.is_empty() || new.constant < 0).then_some(new));
        }
        Ok(Case { values: self.values.iter().map(substituted).collect::<Admitted<_>>()?, constraints })
    }

    /// With one variable of the form replaced, so that the form becomes `value`. Its coefficient is ±1.
    fn solved(&self, form: &Affine, leaf: &Expr, value: &Affine) -> Admitted<Case> {
        let mut rest = form.clone();
        let sign = rest.coefficients.remove(leaf).unwrap_or(1);
        self.substituted(leaf, &scaled(&plus(value, -1, &rest)?, sign)?)
    }
}

pub struct View<'a> {
    pub case: Case,
    /// If only large values of the first variable matter: the least from which all that was read holds.
    settled: Option<&'a Cell<i64>>,
    /// Whether a sign (-1)^k, or a quotient at an end of a range, is read without a case for each residue.
    pub spares_residues: bool,
    pub budget: &'a Budget,
}

/// What `read` gives in each case of so many variables, where it gives something.
pub fn each_case<T>(
    variables: usize,
    settled: Option<&Cell<i64>>,
    budget: &Budget,
    read: impl FnMut(&View) -> Outcome<Option<T>>,
) -> Admitted<Vec<T>> {
    each_case_within(variables, Vec::from_iter(settled.map(|_| variable(0))), settled, budget, read)
}

/// The same, in the region where each of these forms is at least 0.
pub fn each_case_within<T>(
    variables: usize,
    constraints: Vec<Affine>,
    settled: Option<&Cell<i64>>,
    budget: &Budget,
    mut read: impl FnMut(&View) -> Outcome<Option<T>>,
) -> Admitted<Vec<T>> {
    let mut pending = vec![Case { values: (0..variables).map(variable).collect(), constraints }];
    let mut found = Vec::new();
    for _ in 0..MOST_CASES {
        let Some(case) = pending.pop() else { return Ok(found) };
        let view = View { case, settled, spares_residues: false, budget };
        match view.is_negligible(&view.case.constraints).and_then(|skips| if skips { Ok(None) } else { read(&view) }) {
            Ok(result) => found.extend(result),
            Err(Stop::Split(parts)) => pending.extend(parts.into_iter().rev()),
            Err(Stop::Blocked(obstacle)) => return Err(obstacle),
        }
    }
    decline(Reason::ManyCases(MOST_CASES))
}

impl<'a> View<'a> {
    pub fn sparing_residues(&self) -> View<'a> {
        View { case: self.case.clone(), spares_residues: true, ..*self }
    }

    /// Whether a region is empty, or lies among the first terms, which are counted one by one.
    fn is_negligible(&self, constraints: &[Affine]) -> Outcome<bool> {
        match (upper(constraints, &self.case.values[0], self.budget)?, self.settled) {
            (Bound::Empty, _) => Ok(true),
            (Bound::AtMost(last), Some(_)) if last >= FARTHEST => refuse(Reason::LateGuard),
            (Bound::AtMost(last), Some(settled)) => {
                settled.set(settled.get().max(last.max(-1) as i64 + 1));
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    pub fn is_natural(&self, form: &Affine) -> Outcome<bool> {
        if form.coefficients.is_empty() {
            return Ok(form.constant >= 0);
        }
        let form = tightened(form);
        if self.case.constraints.contains(&form) {
            return Ok(true);
        }
        let [fails, holds] = [opposite(&form)?, form].map(|side| self.case.with(side));
        if self.is_negligible(&holds.constraints)? {
            Ok(false)
        } else if self.is_negligible(&fails.constraints)? {
            Ok(true)
        } else {
            Err(Stop::Split(vec![holds, fails]))
        }
    }

    /// Splits by residue until the modulus divides every coefficient.
    pub fn make_divisible(&self, form: &Affine, modulus: i128) -> Outcome<()> {
        let Some((leaf, value)) = form.coefficients.iter().find(|(_, value)| *value % modulus != 0) else {
            return Ok(());
        };
        let period = (modulus / value.gcd(&modulus)).abs();
        if period > MOST_CASES as i128 {
            return refuse(Reason::LongPeriod(MOST_CASES));
        }
        let class =
            |constant| self.case.substituted(leaf, &Affine { constant, coefficients: [(leaf.clone(), period)].into() });
        Err(Stop::Split((0..period).map(class).collect::<Admitted<_>>()?))
    }

    /// The value of a form that takes few, which then get a case each. `None` if it takes infinitely many.
    pub fn constant(&self, form: &Affine) -> Outcome<Option<i64>> {
        if form.coefficients.is_empty() {
            return form.constant.try_into().map(Some).or_else(|_| refuse(Reason::LargeConstants));
        }
        let direction = tightened(&Affine { constant: 0, ..form.clone() });
        let [Some(low), Some(high)] = range(&self.case.constraints, &direction, self.budget)? else { return Ok(None) };
        let Some((leaf, _)) = direction.coefficients.iter().rev().find(|(_, value)| value.abs() == 1) else {
            let least = direction.coefficients.values().map(|value| value.abs()).min().unwrap_or(1);
            return self.make_divisible(&direction, least).map(|()| None);
        };
        if high - low > MOST_CASES as i128 {
            return refuse(Reason::ManyIndexValues(MOST_CASES));
        }
        let fixed = |constant| self.case.solved(&direction, leaf, &Affine { constant, ..Affine::default() });
        Err(Stop::Split((low..=high).map(fixed).collect::<Admitted<_>>()?))
    }

    pub fn affine(&self, expr: &Expr, scope: &Scope) -> Outcome<Affine> {
        let (op, left, right) = match expr {
            Expr::Const(value) => return Ok(Affine::from(*value)),
            Expr::Field(field) => return Ok(scope.fields[*field].clone()),
            Expr::Var(var) => return Ok(scope.vars[*var].clone()),
            Expr::Neg(inner) => return Ok(scaled(&self.affine(inner, scope)?, -1)?),
            Expr::Abs(inner) => {
                let inner = self.affine(inner, scope)?;
                return Ok(scaled(&inner, if self.is_natural(&inner)? { 1 } else { -1 })?);
            }
            Expr::Binary(op, left, right) => (*op, self.affine(left, scope)?, self.affine(right, scope)?),
        };
        let needed = |form: &Affine| self.constant(form)?.map_or_else(|| refuse(Reason::NotLinear), Ok);
        Ok(match op {
            BinaryOp::Add => plus(&left, 1, &right)?,
            BinaryOp::Sub => plus(&left, -1, &right)?,
            BinaryOp::Min | BinaryOp::Max => {
                if self.is_natural(&plus(&left, -1, &right)?)? == (op == BinaryOp::Max) {
                    left
                } else {
                    right
                }
            }
            BinaryOp::Mul if right.coefficients.is_empty() => scaled(&left, right.constant)?,
            BinaryOp::Mul => match self.constant(&left)? {
                Some(factor) => scaled(&right, factor.into())?,
                None => scaled(&left, needed(&right)?.into())?,
            },
            BinaryOp::Pow if left == Affine::from(-1) && self.is_natural(&right)? => {
                self.make_divisible(&right, 2)?;
                Affine::from(if right.constant % 2 == 0 { 1 } else { -1 })
            }
            BinaryOp::Pow | BinaryOp::Gcd => op
                .apply(needed(&left)?, needed(&right)?)
                .map_or_else(|fault| refuse(Reason::Fault(fault.describe())), Ok)?
                .into(),
            BinaryOp::Div | BinaryOp::Rem => {
                let divisor = i128::from(needed(&right)?);
                if divisor == 0 {
                    return refuse(Reason::DivisionByZero);
                }
                self.make_divisible(&left, divisor)?;
                let quotient = divided(&left, divisor);
                if op == BinaryOp::Div { quotient } else { plus(&left, -divisor, &quotient)? }
            }
        })
    }

    pub fn holds(&self, guard: &Guard, scope: &Scope) -> Outcome<bool> {
        guard.decide(&mut |test| {
            let Guard::Compare(comparison, left, right) = test else { return refuse(Reason::Stack) };
            let excess = plus(&self.affine(left, scope)?, -1, &self.affine(right, scope)?)?;
            let at_least = |least: i128| self.is_natural(&offset(&excess, -least));
            let is_zero =
                || Ok::<_, Stop>(excess.constant.is_multiple_of(&content(&excess)) && at_least(0)? && !at_least(1)?);
            Ok(match comparison {
                Comparison::Eq => is_zero()?,
                Comparison::Ne => !is_zero()?,
                Comparison::Ge => at_least(0)?,
                Comparison::Gt => at_least(1)?,
                Comparison::Lt => !at_least(0)?,
                Comparison::Le => !at_least(1)?,
            })
        })
    }

    /// Whether the `for`'s variable, which holds `value`, is at one of its values.
    pub fn is_within(&self, each: &Loop, value: &Affine, scope: &Scope) -> Outcome<bool> {
        Ok(!self.reaches(&each.low, &offset(value, 1), scope)?
            && self.reaches(&each.high, value, scope)?
            && self.holds(&each.filter, scope)?)
    }

    /// Whether an expression is at least a value.
    fn reaches(&self, expr: &Expr, value: &Affine, scope: &Scope) -> Outcome<bool> {
        if self.spares_residues
            && let Expr::Binary(op, left, right) = expr
            && let Expr::Const(constant) = **right
        {
            match op {
                BinaryOp::Div if constant > 0 => return self.reaches(left, &scaled(value, constant.into())?, scope),
                BinaryOp::Add => return self.reaches(left, &offset(value, -i128::from(constant)), scope),
                BinaryOp::Sub => return self.reaches(left, &offset(value, constant.into()), scope),
                _ => {}
            }
        }
        self.is_natural(&plus(&self.affine(expr, scope)?, -1, value)?)
    }

    /// The number of values of a `for` without a filter, if it has any.
    pub fn repeats(&self, each: &Loop, scope: &Scope) -> Outcome<Option<Affine>> {
        let span = plus(&self.affine(&each.high, scope)?, -1, &self.affine(&each.low, scope)?)?;
        Ok(self.is_natural(&span)?.then(|| offset(&span, 1)))
    }

    /// The fields after an operation, or `None` at a dead end.
    pub fn moved(&self, operation: &Operation, structure: &Structure, scope: &Scope) -> Outcome<Option<Vec<Affine>>> {
        let mut scope = scope.clone();
        for step in &operation.steps {
            let Step::Assign(values) = step else { return refuse(Reason::Stack) };
            let new: Vec<Affine> =
                values.iter().map(|(_, value)| self.affine(value, &scope)).collect::<Outcome<_>>()?;
            for ((field, _), value) in values.iter().zip(new) {
                if structure.fields[*field].natural && !self.is_natural(&value)? {
                    return Ok(None);
                }
                scope.fields[*field] = value;
            }
        }
        Ok(Some(scope.fields))
    }

    /// For two variables, the constraints that bound the second from below and from above once the first is large. `None`
    /// if the second takes few values at each first.
    pub fn edges(&self) -> Outcome<Option<[Affine; 2]>> {
        let Case { values, constraints } = &self.case;
        let (first, second) = (Expr::Var(0), Expr::Var(1));
        let tightest = |sign: i128| {
            let own = constraints.iter().filter(|form| form.coefficient(&second).signum() == sign);
            own.min_by_key(|form| {
                [form.coefficient(&first), form.constant]
                    .map(|part| Rational::new(part.into(), form.coefficient(&second).abs().into()))
            })
        };
        let (Some(lower), Some(upper)) = (tightest(1), tightest(-1)) else { return Ok(None) };
        let width = plus(&scaled(lower, -upper.coefficient(&second))?, lower.coefficient(&second), upper)?;
        if width.coefficient(&first) <= 0 || values[0].coefficient(&second) != 0 {
            return Ok(None);
        }
        let between =
            Case { values: values.clone(), constraints: vec![lower.clone(), upper.clone(), values[0].clone()] };
        let between = View { case: between, ..*self };
        for constraint in constraints {
            if !between.is_negligible(&between.case.with(opposite(constraint)?).constraints)? {
                return refuse(Reason::TangledFors);
            }
        }
        Ok(Some([lower.clone(), upper.clone()]))
    }

    /// Changes variables and splits, until the case is all the points whose variables are natural numbers.
    pub fn make_orthant(&self) -> Outcome<()> {
        let Case { values, constraints } = &self.case;
        let free: std::collections::BTreeSet<&Expr> =
            values.iter().flat_map(|value| value.coefficients.keys()).collect();
        if constraints.len() > free.len() {
            constraints.iter().try_for_each(|constraint| self.constant(constraint).map(drop))?;
            for only_exact in [true, false] {
                for dropped in 0..constraints.len() {
                    let mut others = self.case.clone();
                    let outside = opposite(&others.constraints.remove(dropped))?;
                    let outside = others.with(outside).constraints;
                    if upper(&outside, &values[0], self.budget)? == Bound::Empty
                        || !only_exact && self.is_negligible(&outside)?
                    {
                        return Err(Stop::Split(vec![others]));
                    }
                }
            }
        }
        let as_axis = |form: &Affine| free.iter().copied().find(|&leaf| Affine::of(leaf).as_ref() == Some(form));
        let axes: Vec<&Expr> = constraints.iter().filter_map(as_axis).collect();
        let slanted = constraints.iter().find(|form| as_axis(form).is_none());
        let leaves = slanted.iter().flat_map(|form| &form.coefficients).filter(|(leaf, _)| !axes.contains(leaf));
        match (slanted, leaves.min_by_key(|(_, value)| value.abs())) {
            _ if constraints.len() != free.len() => {}
            (None, _) => return Ok(()),
            (Some(form), Some((leaf, value))) => {
                self.make_divisible(form, *value)?;
                let axis = Affine { constant: 0, coefficients: [(leaf.clone(), 1)].into() };
                return Err(Stop::Split(vec![self.case.solved(form, leaf, &axis)?]));
            }
            (Some(_), None) => {}
        }
        refuse(Reason::TangledFors)
    }
}
