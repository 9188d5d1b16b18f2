//! What a rule of a grammar with one field adds to its head's count, once the parameter is large.
//!
//! Each comparison, `min`, `max` and `abs` is decided by the sign that a polynomial keeps in the end,
//! and [`Eventual::from`] rises to where it starts keeping it.

use crate::algebra::univariate;
use crate::budget::Budget;
use crate::ir::{BinaryOp, Child, Expr, Guard, HeadId, Rule, Step};
use crate::recurrence::{Polynomial, Ratio, Var};
use crate::shape::{Admitted, Obstacle, Reason, decline};
use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::{Signed, Zero};

/// The farthest that a rule may look, back or ahead: each index on the way becomes an initial value.
pub const FARTHEST: i64 = 1 << 20;

/// Past this power every base but -1, 0 and 1 overflows a field.
const MOST_EXPONENT: u64 = 64;

/// A product of counts, and how many times it is taken.
pub struct Summand<'a> {
    pub rule: &'a Rule,
    pub coefficient: Ratio,
    /// Each with how far below its parent it lies.
    pub children: Vec<(HeadId, i64)>,
    /// The children whose index does not depend on the parent's, each with that index.
    pub fixed: Vec<(HeadId, i64)>,
}

/// Where a child lies.
enum Place {
    Below(i64),
    At(i64),
    DeadEnd,
}

/// The range of a variable that is summed over.
#[derive(Clone)]
struct Range {
    var: Var,
    low: Polynomial,
    high: Polynomial,
}

impl Range {
    fn length(&self) -> Polynomial {
        self.high.clone() - self.low.clone() + Polynomial::constant(1)
    }
}

/// What is known inside some of a rule's loops.
#[derive(Clone)]
struct Scope {
    field: Ratio,
    vars: Vec<Ratio>,
    /// None has a negative length.
    ranges: Vec<Range>,
    repeats: Ratio,
}

/// Values are polynomials in the parameter over a positive constant, and are integers at every integer.
pub struct Eventual<'a> {
    /// All answers so far hold from this value of the parameter on.
    pub from: i64,
    latest: i64,
    budget: &'a Budget,
}

fn constant(value: impl Into<BigInt>) -> Ratio {
    Polynomial::constant(value).into()
}

impl<'a> Eventual<'a> {
    pub fn new(from: i64, budget: &'a Budget) -> Eventual<'a> {
        Eventual { from, latest: from + FARTHEST, budget }
    }

    /// The constant c, where a start expression is the parameter plus c.
    pub fn offset(start: &Expr, budget: &Budget) -> Admitted<Option<i64>> {
        let mut reader = Eventual::new(i64::MIN, budget);
        let value = match reader.value(start, &Scope::new(0, vec![Polynomial::index_plus(0).into()])) {
            Err(Obstacle::Error(limit)) if limit.is_limit() => return Err(limit.into()),
            value => value.ok().filter(|_| reader.from == i64::MIN),
        };
        let offset = value.and_then(|value| (value.as_polynomial()?.clone() - Var::Index.into()).as_constant());
        Ok(offset.and_then(|offset| i32::try_from(offset).ok()).map(i64::from))
    }

    /// Reads a rule whose field is the parameter plus `offset`.
    pub fn read<'r>(&mut self, rule: &'r Rule, offset: i64, natural: bool) -> Admitted<Vec<Summand<'r>>> {
        let mut summands = Vec::new();
        let scope = Scope::new(offset, Vec::new());
        let mut pending = Vec::from_iter(self.holds(&rule.guard, &scope)?.then_some(scope));
        while let Some(scope) = pending.pop() {
            self.budget.spend(500)?;
            if scope.vars.len() < rule.loops.len() {
                pending.extend(self.enter_loop(rule, scope)?);
                continue;
            }
            summands.extend(self.summand(rule, scope, natural)?);
        }
        Ok(summands)
    }

    fn summand<'r>(&mut self, rule: &'r Rule, scope: Scope, natural: bool) -> Admitted<Option<Summand<'r>>> {
        let mut children = Vec::new();
        let mut fixed = Vec::new();
        for child in rule.children() {
            match self.place(child, &scope, natural)? {
                Place::Below(lag) => children.push((child.head, lag)),
                Place::At(index) => fixed.push((child.head, index)),
                Place::DeadEnd => return Ok(None),
            }
        }
        Ok(Some(Summand { rule, coefficient: self.total(scope)?, children, fixed }))
    }

    /// The scopes inside the next loop: one for each value if the values matter, else one for them all.
    fn enter_loop(&mut self, rule: &Rule, mut scope: Scope) -> Admitted<Vec<Scope>> {
        let var = scope.vars.len();
        let this = &rule.loops[var];
        let (low, high) = (self.value(&this.low, &scope)?, self.value(&this.high, &scope)?);
        let length = self.minus(high.clone(), low.clone())?.plus(constant(1), self.budget)?;
        if !self.clip(length.numerator.clone(), &mut scope.ranges)? {
            return Ok(Vec::new());
        }
        let reads = |expr: &Expr| expr.reads_var(var);
        let in_child = rule.children().any(|child| child.operation.exprs().any(reads));
        let in_filter = rule.loops.iter().any(|other| other.filter.any_expr(&reads));
        let in_bound = rule.loops.iter().any(|other| reads(&other.low) || reads(&other.high));
        let mut values = vec![Polynomial::from(Var::Loop(var)).into()];
        match (low.as_polynomial(), high.as_polynomial()) {
            _ if !(in_child || in_filter || in_bound) => scope.repeats = scope.repeats.times(&length, self.budget)?,
            (Some(low), Some(high)) if !(in_child || in_filter) => {
                scope.ranges.push(Range { var: Var::Loop(var), low: low.clone(), high: high.clone() });
            }
            _ => match small(&length).filter(|&length| length <= FARTHEST) {
                Some(length) => {
                    values = (0..length)
                        .map(|step| low.clone().plus(constant(step), self.budget))
                        .collect::<Result<_, _>>()?;
                }
                None if in_child => {
                    return decline(Reason::GrowingSum(this.name.clone()));
                }
                None => {
                    return decline(Reason::FilteredFor(this.name.clone()));
                }
            },
        }
        let mut scopes = Vec::new();
        for value in values {
            self.budget.spend(500)?;
            let mut inner = scope.clone();
            inner.vars.push(value);
            scopes.extend(self.holds(&this.filter, &inner)?.then_some(inner));
        }
        Ok(scopes)
    }

    /// Narrows the ranges to where an inner loop's `length` is not negative. False if it never runs.
    fn clip(&mut self, length: Polynomial, ranges: &mut [Range]) -> Admitted<bool> {
        let Some(position) = ranges.iter().rposition(|range| length.degree_in(range.var) > 0) else {
            return Ok(self.sign(&length)? > 0);
        };
        if self.never_negative(&length, ranges)? {
            return Ok(true);
        }
        let (outer, [range, ..]) = ranges.split_at_mut(position) else { return Ok(false) };
        let slope = length.by_powers_of(range.var).pop_last().filter(|(power, _)| *power == 1);
        if let Some(slope) = slope.and_then(|(_, slope)| slope.as_constant()) {
            let end = if slope.is_positive() { &mut range.low } else { &mut range.high };
            if let Some(least) = length.replace(range.var, end, self.budget)?.as_constant() {
                *end = end.clone()
                    - Polynomial::constant(least.min(BigInt::ZERO).div_floor(&slope.abs()) * slope.signum());
                return self.clip(range.length(), outer);
            }
        }
        decline(Reason::RepeatsAreNoPolynomial)
    }

    /// Whether it can be shown that the polynomial is not negative anywhere in the ranges.
    fn never_negative(&mut self, polynomial: &Polynomial, ranges: &[Range]) -> Admitted<bool> {
        let Some((Range { var, low, high }, outer)) = ranges.split_last() else {
            return Ok(self.sign(polynomial)? >= 0);
        };
        let enough: Vec<Polynomial> = match polynomial.degree_in(*var) {
            0 => vec![polynomial.clone()],
            1 => vec![polynomial.replace(*var, low, self.budget)?, polynomial.replace(*var, high, self.budget)?],
            _ => {
                let from_low = polynomial.replace(*var, &(low.clone() + (*var).into()), self.budget)?;
                from_low.by_powers_of(*var).into_values().collect()
            }
        };
        enough.iter().try_fold(true, |all, part| Ok(all && self.never_negative(part, outer)?))
    }

    /// How many alternatives a scope stands for.
    fn total(&self, scope: Scope) -> Admitted<Ratio> {
        scope.ranges.iter().rev().try_fold(scope.repeats, |Ratio { numerator, denominator }, range| {
            let sum = univariate::sum(&numerator, range.var, &range.low, &range.high, self.budget)?;
            let sum = sum.times(&Ratio { numerator: Polynomial::constant(1), denominator }, self.budget)?;
            Ok(sum.lowest_terms(self.budget)?)
        })
    }

    fn place(&mut self, child: &Child, parent: &Scope, natural: bool) -> Admitted<Place> {
        let mut scope = parent.clone();
        for step in &child.operation.steps {
            let Step::Assign(values) = step else { continue };
            for (_, value) in values {
                scope.field = self.value(value, &scope)?;
                if natural && self.sign(&scope.field.numerator)? < 0 {
                    return Ok(Place::DeadEnd);
                }
            }
        }
        if let Some(index) = small(&scope.field).filter(|index| (-FARTHEST..=FARTHEST).contains(index)) {
            return Ok(Place::At(index));
        }
        match small(&self.minus(parent.field.clone(), scope.field)?) {
            Some(lag @ 0..=FARTHEST) => Ok(Place::Below(lag)),
            Some(..0) => decline(Reason::RaisesIndex),
            Some(_) => decline(Reason::LongStep(FARTHEST)),
            None => decline(Reason::UnevenStep),
        }
    }

    fn holds(&mut self, guard: &Guard, scope: &Scope) -> Admitted<bool> {
        guard.decide(&mut |test| {
            let Guard::Compare(comparison, left, right) = test else { return decline(Reason::TestsMoreThanIndex) };
            let (left, right) = (self.value(left, scope)?, self.value(right, scope)?);
            Ok(comparison.holds(self.compare(&left, &right)?, 0))
        })
    }

    fn value(&mut self, expr: &Expr, scope: &Scope) -> Admitted<Ratio> {
        match expr {
            Expr::Const(value) => Ok(constant(*value)),
            Expr::Field(_) => Ok(scope.field.clone()),
            Expr::Var(var) => Ok(scope.vars[*var].clone()),
            Expr::Neg(inner) => self.value(inner, scope).map(Ratio::negated),
            Expr::Abs(inner) => {
                let value = self.value(inner, scope)?;
                Ok(if self.sign(&value.numerator)? < 0 { value.negated() } else { value })
            }
            Expr::Binary(op, left, right) => {
                let (left, right) = (self.value(left, scope)?, self.value(right, scope)?);
                Ok(self.apply(*op, left, right)?.lowest_terms(self.budget)?)
            }
        }
    }

    fn apply(&mut self, op: BinaryOp, left: Ratio, right: Ratio) -> Admitted<Ratio> {
        if let (Some(left), Some(right)) = (small(&left), small(&right)) {
            return op.apply(left, right).map(constant).or_else(|fault| decline(Reason::Fails(fault.describe())));
        }
        match op {
            BinaryOp::Add => Ok(left.plus(right, self.budget)?),
            BinaryOp::Sub => self.minus(left, right),
            BinaryOp::Mul => Ok(left.times(&right, self.budget)?),
            BinaryOp::Min => Ok(if self.compare(&left, &right)? < 0 { left } else { right }),
            BinaryOp::Max => Ok(if self.compare(&left, &right)? > 0 { left } else { right }),
            BinaryOp::Pow => match small(&right).and_then(|exponent| u64::try_from(exponent).ok()) {
                Some(exponent @ ..=MOST_EXPONENT) => Ok(left.power(exponent, self.budget)?),
                _ => decline(Reason::HighPower),
            },
            BinaryOp::Gcd => decline(Reason::NotAffine),
            BinaryOp::Rem => self.remainder(&left, &right).map(constant),
            BinaryOp::Div => {
                let multiple = self.minus(left.clone(), constant(self.remainder(&left, &right)?))?;
                let denominator = multiple.denominator.times(&right.numerator, self.budget)?;
                Ok(match denominator.is_natural() {
                    true => Ratio { denominator, ..multiple },
                    false => Ratio { denominator: -denominator, ..multiple.negated() },
                })
            }
        }
    }

    /// The remainder of a division that always leaves the same one, as `n * (n + 1) / 2` does.
    /// For a polynomial of degree d, it is enough to try d + 1 values in a row.
    fn remainder(&self, dividend: &Ratio, divisor: &Ratio) -> Admitted<BigInt> {
        let rounds = || decline(Reason::ChangingRemainder);
        let Some(divisor) = small(divisor).filter(|_| dividend.numerator.is_univariate()).map(BigInt::from) else {
            return rounds();
        };
        if divisor.is_zero() {
            return decline(Reason::DivisionByZero);
        }
        let remainder_at = |at: u64| -> Admitted<BigInt> {
            let at = BigInt::from(at);
            let value =
                dividend.numerator.eval(|_| &at, self.budget)? / dividend.denominator.eval(|_| &at, self.budget)?;
            Ok(value.mod_floor(&divisor))
        };
        let first = remainder_at(0)?;
        for at in 1..=dividend.numerator.degree() {
            if remainder_at(at)? != first {
                return rounds();
            }
        }
        Ok(first)
    }

    fn minus(&self, left: Ratio, right: Ratio) -> Admitted<Ratio> {
        Ok(left.plus(right.negated(), self.budget)?.lowest_terms(self.budget)?)
    }

    fn compare(&mut self, left: &Ratio, right: &Ratio) -> Admitted<i64> {
        self.sign(&self.minus(left.clone(), right.clone())?.numerator)
    }

    /// The sign that a polynomial keeps in the end: -1, 0 or 1.
    fn sign(&mut self, polynomial: &Polynomial) -> Admitted<i64> {
        if !polynomial.is_univariate() {
            return decline(Reason::TestsVariable);
        }
        let Some((at, sign)) = univariate::signs(polynomial, self.from, self.budget)?.pop() else {
            return Ok(0);
        };
        match i64::try_from(&at) {
            Ok(at) if at <= self.latest => self.from = at,
            _ => {
                return decline(Reason::LateChange(at));
            }
        }
        Ok(i64::from(sign == Sign::Plus) - i64::from(sign == Sign::Minus))
    }
}

impl Scope {
    fn new(offset: i64, vars: Vec<Ratio>) -> Scope {
        Scope { field: Polynomial::index_plus(offset).into(), vars, ranges: Vec::new(), repeats: constant(1) }
    }
}

/// The value of a constant that fits in a field.
fn small(value: &Ratio) -> Option<i64> {
    value.as_polynomial()?.as_constant()?.try_into().ok()
}
