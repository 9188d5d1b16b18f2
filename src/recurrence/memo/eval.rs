//! One equation at one index: what it reads, and then its value.

use super::calls::Point;
use super::{Key, Memo, Precision};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::recurrence::{Equation, Term, TermKind};
use crate::ir::{ArithmeticFault, Expr, Guard, Loop, Object};
use crate::number::divisors::{BadArgument, DivisorFunction};
use crate::number::factorials::{factorial, progression};
use crate::number::{Rational, integer};
use crate::recurrence::faults::{self, Reader};
use crate::recurrence::value::Value;
use crate::source::Span;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive};
use std::borrow::Cow;

/// The steps that one operation on small numbers takes.
const OPERATION_COST: u64 = 10;

#[derive(Default)]
pub struct Needs<'a> {
    pub terms: Vec<Key>,
    pub calls: Vec<(Point, &'a Object)>,
}

enum Stop {
    Error(Diagnostic),
    /// A part that was wanted as a residue is no integer.
    Fraction,
}

impl From<Diagnostic> for Stop {
    fn from(error: Diagnostic) -> Stop {
        Stop::Error(error)
    }
}

type Outcome<T> = std::result::Result<T, Stop>;

pub struct Reading<'m, 'a> {
    memo: &'m Memo<'a>,
    key: Key,
    equation: &'a Equation,
    n: i128,
    /// The variable of each sum or product that is open, and its name.
    variables: Vec<i64>,
    names: Vec<&'a str>,
}

/// What is asked of the operands of a term, given what is asked of it.
fn operand_precisions(term: &Term, own: Precision) -> [Precision; 2] {
    match term.kind {
        TermKind::Div(..) | TermKind::Factorial(_) | TermKind::Binomial(..) | TermKind::OfDivisors(..) => {
            [Precision::Exact; 2]
        }
        TermKind::Power(..) => [own, Precision::Exact],
        _ => [own; 2],
    }
}

impl<'m, 'a> Reading<'m, 'a> {
    pub fn new(memo: &'m Memo<'a>, key: Key, equation: &'a Equation) -> Reading<'m, 'a> {
        let n = i128::from(key.index) - i128::from(equation.shift);
        Reading { memo, key, equation, n, variables: Vec::new(), names: Vec::new() }
    }

    /// The list ends at a fault, which `term` meets again.
    pub fn needs(mut self, precision: Precision) -> Result<Needs<'a>> {
        let mut needs = Needs::default();
        match self.list(&self.equation.value, precision, &mut needs) {
            Err(Stop::Error(error)) if error.is_limit() => Err(error),
            _ => Ok(needs),
        }
    }

    /// The term or its error; `None` if it has to be computed exactly. The outer error is a limit.
    pub fn term(mut self, precision: Precision) -> Result<Option<Result<Rational>>> {
        let whole = &self.equation.value;
        Ok(Some(match self.eval(whole, precision) {
            Ok(Value::Whole(term)) => Ok(self.reduced(term, self.key.precision).into_owned().into()),
            Ok(Value::Fraction(term)) if self.memo.recurrence.is_rational => Ok(*term),
            Ok(Value::Fraction(value)) => {
                Err(faults::not_whole(&self.name(), &value, precision != Precision::Exact, self.n, whole.span))
            }
            Err(Stop::Fraction) => return Ok(None),
            Err(Stop::Error(error)) if error.code == Some(Code::TooLarge) => {
                return Err(error.or_label(whole.span, format!("while computing {}", self.name())));
            }
            Err(Stop::Error(error)) if error.is_limit() => return Err(error),
            Err(Stop::Error(error)) => Err(error),
        }))
    }

    fn list(&mut self, term: &'a Term, precision: Precision, needs: &mut Needs<'a>) -> Outcome<()> {
        match &term.kind {
            TermKind::Earlier { .. } | TermKind::At { .. } => {
                let key = self.read(term, precision)?;
                if key != self.key && self.memo.is_wanting(key) {
                    needs.terms.push(key);
                }
            }
            TermKind::Call { object, arguments, .. } => {
                let point = self.point(object, arguments, precision, term.span)?;
                if !self.memo.calls.known.contains_key(&point) {
                    needs.calls.push((point, object));
                }
            }
            TermKind::Sum(each, body) | TermKind::Product(each, body) => {
                if body.parts().any(|part| part.kind.sequence().is_some() || matches!(part.kind, TermKind::Call { .. }))
                {
                    self.repeat(each, term.span, |reading| reading.list(body, precision, needs))?;
                }
            }
            _ => {
                for (operand, precision) in term.operands().zip(operand_precisions(term, precision).into_iter().cycle())
                {
                    self.list(operand, precision, needs)?;
                }
            }
        }
        Ok(())
    }

    /// As a residue, it is any number congruent to the term's value.
    fn eval(&mut self, term: &'a Term, precision: Precision) -> Outcome<Value<'m>> {
        let (memo, budget, [first, second]) = (self.memo, self.memo.budget, operand_precisions(term, precision));
        let place = std::ptr::from_ref(term).addr();
        let value = match &term.kind {
            TermKind::Const(value) => return Ok(Value::Whole(Cow::Borrowed(value))),
            TermKind::Index => return Ok(BigInt::from(self.n).into()),
            TermKind::Value(value) => return Ok(BigInt::from(self.word(value, term.span)?).into()),
            TermKind::Earlier { .. } | TermKind::At { .. } => return self.stored(term, precision),
            TermKind::Call { object, arguments, name, .. } => {
                let point = self.point(object, arguments, precision, term.span)?;
                match self.called(name, &point, term.span)? {
                    whole @ Value::Whole(_) => return Ok(whole),
                    fraction => fraction,
                }
            }
            TermKind::Neg(inner) => self.eval(inner, first)?.negated(),
            TermKind::Add(left, right) => self.eval(left, first)?.plus(self.eval(right, second)?, budget)?,
            TermKind::Sub(left, right) => self.eval(left, first)?.plus(self.eval(right, second)?.negated(), budget)?,
            TermKind::Mul(left, right) => self.eval(left, first)?.times(self.eval(right, second)?, budget)?,
            TermKind::Div(left, right) => {
                let quotient = self.eval(left, first)?.over(self.eval(right, second)?, budget)?;
                quotient.ok_or_else(|| self.zero_divisor(term.span))?
            }
            TermKind::Pow(base, exponent) => {
                let base = self.eval(base, first)?;
                self.power(base, &(*exponent).into(), precision, term.span)?
            }
            TermKind::Power(base, exponent) => {
                // A constant is known exactly, which settles `(-1)^(n - k)` whatever the exponent's sign.
                let is_constant =
                    matches!(&base.kind, TermKind::Neg(inner) if matches!(inner.kind, TermKind::Const(_)));
                let base = self.eval(base, if is_constant { Precision::Exact } else { first })?;
                let exponent = self.whole(exponent, "an exponent")?;
                let is_exact = is_constant && exponent.is_negative();
                self.power(base, &exponent, if is_exact { Precision::Exact } else { precision }, term.span)?
            }
            TermKind::Factorial(inner) => match (self.whole(inner, "a factorial's argument")?, self.modulus(precision))
            {
                (n, _) if n.is_negative() => {
                    return Err(self.fault(
                        "takes the factorial of a negative number",
                        inner.span,
                        &format!("is {}", integer::brief(&n)),
                    ));
                }
                (n, Some(modulus)) => memo.functions.factorial_modulo(place, &n, modulus, budget)?.into(),
                (n, None) => memo.functions.factorial(place, n.to_u64().unwrap_or(u64::MAX), budget)?.into(),
            },
            TermKind::Binomial(top, bottom) => {
                match (self.eval(top, first)?, self.whole(bottom, "the lower part of a binomial")?) {
                    (Value::Whole(top), bottom) => memo.functions.binomial(place, &top, &bottom, budget)?.into(),
                    (Value::Fraction(top), bottom) => self.fractional_binomial(&top, &bottom)?,
                }
            }
            TermKind::OfDivisors(function, arguments) => self.of_divisors(*function, arguments, precision)?.into(),
            TermKind::Sum(each, body) | TermKind::Product(each, body) => {
                let is_sum = matches!(term.kind, TermKind::Sum(..));
                let mut total = Value::from(BigInt::from(u8::from(!is_sum)));
                self.repeat(each, term.span, |reading| {
                    let so_far = std::mem::replace(&mut total, BigInt::ZERO.into());
                    let next = reading.eval(body, first)?;
                    total = if is_sum {
                        so_far.plus(next, budget)?
                    } else {
                        reading.finish(so_far.times(next, budget)?, precision)?
                    };
                    Ok(())
                })?;
                total
            }
        };
        self.finish(value, precision)
    }

    #[inline]
    fn finish(&self, value: Value<'m>, precision: Precision) -> Outcome<Value<'m>> {
        self.memo.budget.spend(OPERATION_COST)?;
        match value {
            Value::Whole(whole) => Ok(Value::Whole(self.reduced(whole, precision))),
            _ if precision == Precision::Residue => Err(Stop::Fraction),
            fraction => Ok(fraction),
        }
    }

    fn modulus(&self, precision: Precision) -> Option<&'m BigInt> {
        self.memo.modulus.as_ref().filter(|_| precision == Precision::Residue)
    }

    #[inline]
    fn reduced(&self, value: Cow<'m, BigInt>, precision: Precision) -> Cow<'m, BigInt> {
        match self.modulus(precision) {
            Some(modulus) if value.bits() > modulus.bits() => Cow::Owned(&*value % modulus),
            _ => value,
        }
    }

    /// The exact value of `what`, which may not be a fraction.
    fn whole(&mut self, term: &'a Term, what: &str) -> Outcome<Cow<'m, BigInt>> {
        match self.eval(term, Precision::Exact)? {
            Value::Whole(whole) => Ok(whole),
            Value::Fraction(value) => {
                let error = Diagnostic::error(
                    Code::InexactDivision,
                    format!("{what} in {} is not a whole number", self.name()),
                );
                Err(error.label(term.span, format!("at {} this is {}", self.bindings(), value.brief())).into())
            }
        }
    }

    fn power(&self, base: Value<'m>, exponent: &BigInt, precision: Precision, span: Span) -> Outcome<Value<'m>> {
        let budget = self.memo.budget;
        match (&base, self.modulus(precision)) {
            (Value::Whole(base), Some(modulus)) if !exponent.is_negative() => {
                Ok(integer::power_modulo(base, exponent.magnitude(), modulus, budget)?.into())
            }
            (_, Some(_)) => Err(Stop::Fraction),
            (_, None) => {
                // Past 64 bits only the powers of -1, 0 and 1 can be held, and those depend on parity alone.
                let size = exponent.magnitude().to_u64().unwrap_or(u64::MAX - u64::from(exponent.is_even()));
                let power = base.power(size, budget)?;
                if !exponent.is_negative() {
                    return Ok(power);
                }
                Ok(Value::from(BigInt::one()).over(power, budget)?.ok_or_else(|| self.zero_divisor(span))?)
            }
        }
    }

    fn of_divisors(&mut self, function: DivisorFunction, terms: &'a [Term], precision: Precision) -> Outcome<BigInt> {
        let arguments = terms.iter().map(|term| Ok(self.whole(term, "an argument")?.into_owned()));
        let arguments = arguments.collect::<Outcome<Vec<BigInt>>>()?;
        function.at(&arguments, self.modulus(precision), self.memo.budget)?.map_err(|bad| {
            let problem = format!("gives `{}` {}", function.word(), bad.describe());
            let label = format!("is {}", integer::brief(&arguments[bad.position()]));
            let error = self.arithmetic_error(&problem, terms[bad.position()].span, &label);
            match bad == BadArgument::NotPositive && self.variables.is_empty() {
                true => error.help(format!("give {} as an initial value", self.name())).into(),
                false => error.into(),
            }
        })
    }

    fn fractional_binomial(&self, top: &Rational, bottom: &BigInt) -> Result<Value<'m>> {
        if bottom.is_negative() {
            return Ok(BigInt::ZERO.into());
        }
        let budget = self.memo.budget;
        let k = bottom.to_u64().unwrap_or(u64::MAX);
        let above = Value::from(progression(top.numerator(), &-top.denominator(), k, budget)?);
        let below =
            Value::from(integer::power(top.denominator(), k, budget)?).times(factorial(k, budget)?.into(), budget)?;
        Ok(above.over(below, budget)?.expect("a denominator is not zero"))
    }

    /// Does `work` with each value of a loop's variable.
    fn repeat(&mut self, each: &'a Loop, span: Span, mut work: impl FnMut(&mut Self) -> Outcome<()>) -> Outcome<()> {
        let low = self.word(&each.low, span)?;
        let high = self.word(&each.high, span)?;
        let depth = self.variables.len();
        self.variables.push(low);
        self.names.push(&each.name);
        for value in low..=high {
            self.memo.budget.spend(OPERATION_COST)?;
            self.variables[depth] = value;
            let mut test = |test: &Guard| match test {
                Guard::Compare(comparison, left, right) => {
                    Ok(comparison.holds(self.word(left, span)?, self.word(right, span)?))
                }
                _ => Outcome::Ok(false),
            };
            if each.filter.decide(&mut test)? {
                work(self)?;
            }
        }
        self.variables.pop();
        self.names.pop();
        Ok(())
    }

    #[inline]
    fn word(&self, value: &Expr, span: Span) -> Outcome<i64> {
        let n = i64::try_from(self.n).map_err(|_| ArithmeticFault::Overflow);
        n.and_then(|n| value.eval(&[n], &self.variables)).map_err(|fault| self.word_fault(fault, span))
    }

    #[cold]
    fn word_fault(&self, fault: ArithmeticFault, span: Span) -> Stop {
        let error = Diagnostic::error(Code::Arithmetic, format!("in {}, {}", self.name(), fault.describe()));
        error.label(span, format!("at {}", self.bindings())).into()
    }

    /// The term that a read stands for.
    #[inline]
    fn read(&self, term: &Term, precision: Precision) -> Outcome<Key> {
        let (sequence, index) = match &term.kind {
            TermKind::At { sequence, index } => (*sequence, self.word(index, term.span)?),
            TermKind::Earlier { sequence, offset } => (*sequence, (self.n + i128::from(*offset)) as i64),
            _ => unreachable!("only these two read a sequence"),
        };
        let recurrence = self.memo.recurrence;
        if sequence == self.key.sequence
            && index > self.key.index
            && !recurrence.sequences[sequence].initial.contains_key(&index)
        {
            let later = faults::name(recurrence, sequence, index.into());
            let error = Diagnostic::error(Code::CircularTerm, format!("{} is defined by a later term", self.name()));
            return Err(error.label(term.span, format!("at {} this is {later}", self.bindings())).into());
        }
        Ok(Key { index, sequence, precision })
    }

    #[inline]
    fn stored(&self, term: &Term, precision: Precision) -> Outcome<Value<'m>> {
        let memo = self.memo;
        let key = self.read(term, precision)?;
        let reader = Reader { sequence: self.key.sequence, index: self.key.index.into(), span: term.span };
        Err(Stop::Error(match memo.stored(key) {
            Some(Ok(value)) => return Ok(value.into()),
            Some(Err(error)) => error.clone(),
            None if memo.equation(key).is_some() => {
                faults::circular(memo.recurrence, key.sequence, key.index.into(), reader)
            }
            None => faults::missing(memo.recurrence, key.sequence, key.index.into(), Some(reader)),
        }))
    }

    fn point(&self, object: &Object, arguments: &[Expr], precision: Precision, span: Span) -> Outcome<Point> {
        let arguments = arguments.iter().map(|argument| self.word(argument, span)).collect::<Outcome<_>>()?;
        // A product may be whole though its factor from a rational recurrence has no residue.
        let precision = if object.is_rational() { Precision::Exact } else { precision };
        Ok(Point(object.address(), precision, arguments))
    }

    fn called(&self, name: &str, point: &Point, span: Span) -> Outcome<Value<'m>> {
        let call = || format!("`{name}({})`", point.2.iter().map(i64::to_string).collect::<Vec<_>>().join(", "));
        match &self.memo.calls.known[point] {
            Ok(Some(count)) => Ok(count.into()),
            Ok(None) => Err(self.fault("calls for an infinite count", span, &format!("is {}", call()))),
            Err(error) => Err(error.clone().label(span, format!("{} calls {}", self.name(), call())).into()),
        }
    }

    fn name(&self) -> String {
        faults::name(self.memo.recurrence, self.key.sequence, self.key.index.into())
    }

    /// `n = 5, k = 2`
    fn bindings(&self) -> String {
        let inner = self.names.iter().zip(&self.variables).map(|(name, value)| format!(", {name} = {value}"));
        format!("n = {}{}", self.n, inner.collect::<String>())
    }

    fn fault(&self, problem: &str, span: Span, label: &str) -> Stop {
        self.arithmetic_error(problem, span, label).into()
    }

    fn arithmetic_error(&self, problem: &str, span: Span, label: &str) -> Diagnostic {
        let error = Diagnostic::error(Code::Arithmetic, format!("{} {problem}", self.name()));
        error.label(span, format!("at {} this {label}", self.bindings()))
    }

    fn zero_divisor(&self, span: Span) -> Stop {
        match self.variables.is_empty() {
            true => faults::zero_divisor(&self.name(), self.n.into(), span).into(),
            false => self.fault("divides by zero", span, "has the divisor 0"),
        }
    }
}
