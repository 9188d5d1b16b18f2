//! The value of arithmetic on counts. It is exact, so a quotient is a fraction.

mod residue;

pub use residue::reduced;

use super::context::Context;
use super::numbers;
use crate::answer::Answer;
use crate::check::program::{Calculation, Function, Step};
use crate::check::program::{Command, Options};
use crate::count::Fractions;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::notation::shortened_number;
use crate::number::divisors::DivisorFunction;
use crate::number::integer::{brief, power, product};
use crate::number::{Rational, factorials, pay_for_product};
use crate::syntax::ast::Operator;
use crate::syntax::verb::Verb;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

pub fn calculate(
    context: &Context,
    verb: Verb,
    value: &Calculation,
    expected: Option<&Calculation>,
    options: &Options,
) -> Result<()> {
    let (calculator, modulus) = (Calculator { context }, options.modulus.as_ref());
    context.deliver(verb, options, || {
        let found = calculator.value(value, modulus)?;
        let Some(expected) = expected else {
            return Ok(Answer::Value { expression: context.sources.text(value.span), modulus, value: found });
        };
        let wanted = calculator.value(expected, modulus)?;
        if found == wanted {
            return Ok(Answer::Holds);
        }
        let [found, wanted] = [&found, &wanted].map(shortened_number);
        Err(Diagnostic::error(Code::AssertionFailed, format!("assertion failed: {found} is not {wanted}"))
            .label(value.span, found)
            .label(expected.span, wanted))
    })
}

fn fault(place: &Calculation, message: &str, label: &str) -> Diagnostic {
    Diagnostic::error(Code::Arithmetic, message).label(place.span, label)
}

struct Calculator<'a> {
    context: &'a Context<'a>,
}

impl Calculator<'_> {
    fn value(&self, whole: &Calculation, modulus: Option<&BigUint>) -> Result<Rational> {
        match modulus {
            Some(modulus) => self.residue(whole, &modulus.clone().into()).map(Rational::from),
            None => self.exact(whole),
        }
    }

    fn count(&self, place: &Calculation, command: &Command, modulus: Option<&BigUint>) -> Result<Rational> {
        let options = Options { modulus: modulus.cloned(), ..command.options.clone() };
        let (object, mut counts) = (self.context.subject(&command.call)?, Vec::new());
        numbers::send(
            &Command { options, ..command.clone() },
            &object,
            self.context.budget,
            &mut Fractions(&mut counts),
        )?;
        counts.pop().flatten().ok_or_else(|| fault(place, "arithmetic needs finite counts", "this is `infinite`"))
    }

    fn factorial_argument(&self, argument: &Calculation) -> Result<BigUint> {
        let negative = || fault(argument, "a negative number has no factorial", "this is negative");
        self.integer(argument)?.to_biguint().ok_or_else(negative)
    }

    fn integer(&self, calculation: &Calculation) -> Result<BigInt> {
        let value = self.exact(calculation)?;
        value.as_integer().cloned().ok_or_else(|| fault(calculation, "an integer is needed here", "this is a fraction"))
    }

    fn exact(&self, calculation: &Calculation) -> Result<Rational> {
        match &calculation.kind {
            Step::Number(number) => Ok(number.clone().into()),
            Step::Count(command) => self.count(calculation, command, None),
            Step::Neg(inner) => Ok(-self.exact(inner)?),
            Step::Binary(operator, operands) => self.binary(*operator, operands),
            Step::Function(function, operands) => self.function(*function, operands),
        }
    }

    fn binary(&self, operator: Operator, [first, second]: &[Calculation; 2]) -> Result<Rational> {
        let budget = self.context.budget;
        let by_zero = || fault(second, "division by zero", "this is 0");
        if operator == Operator::Rem {
            let (left, right) = (self.integer(first)?, self.integer(second)?);
            pay_for_product(left.bits(), right.bits(), budget)?;
            return if right.is_zero() { Err(by_zero()) } else { Ok(left.mod_floor(&right).into()) };
        }
        let left = self.exact(first)?;
        if operator == Operator::Pow {
            let exponent = self.integer(second)?;
            let too_large = || fault(second, "an exponent must fit in 64 bits", "this is too large");
            let size = exponent.magnitude().to_u64().ok_or_else(too_large)?;
            let (above, below) = (power(left.numerator(), size, budget)?, power(left.denominator(), size, budget)?);
            let (above, below) = if exponent.is_negative() { (below, above) } else { (above, below) };
            return self.fraction(above, below)?.ok_or_else(|| fault(first, "division by zero", "this is 0"));
        }
        let right = self.exact(second)?;
        match operator {
            Operator::Add => left.plus(&right, budget),
            Operator::Sub => left.plus(&-right, budget),
            Operator::Mul => left.times(&right, budget),
            _ => left.times(&right.reciprocal().ok_or_else(by_zero)?, budget),
        }
    }

    /// `None` if the denominator is zero.
    fn fraction(&self, above: BigInt, below: BigInt) -> Result<Option<Rational>> {
        if below.is_one() {
            return Ok(Some(above.into()));
        }
        Rational::within(above, below, self.context.budget)
    }

    fn function(&self, function: Function, operands: &[Calculation]) -> Result<Rational> {
        let budget = self.context.budget;
        match function {
            Function::Abs => {
                self.exact(&operands[0]).map(|value| if value.numerator().is_negative() { -value } else { value })
            }
            Function::Min | Function::Max => {
                operands[1..].iter().try_fold(self.exact(&operands[0])?, |best, operand| {
                    let other = self.exact(operand)?;
                    let is_less = product(other.numerator(), best.denominator(), budget)?
                        < product(best.numerator(), other.denominator(), budget)?;
                    Ok(if is_less == matches!(function, Function::Min) { other } else { best })
                })
            }
            Function::Factorial => {
                let argument = self.factorial_argument(&operands[0])?;
                factorials::factorial(argument.to_u64().unwrap_or(u64::MAX), budget).map(Rational::from)
            }
            Function::Binomial => {
                factorials::binomial(&self.integer(&operands[0])?, &self.integer(&operands[1])?, budget)
                    .map(Rational::from)
            }
            Function::OfDivisors(function) => self.of_divisors(function, operands, None).map(Rational::from),
        }
    }

    fn of_divisors(
        &self,
        function: DivisorFunction,
        operands: &[Calculation],
        modulus: Option<&BigInt>,
    ) -> Result<BigInt> {
        let arguments = operands.iter().map(|operand| self.integer(operand)).collect::<Result<Vec<_>>>()?;
        function.at(&arguments, modulus, self.context.budget)?.map_err(|bad| {
            let message = format!("`{}` is given {}", function.word(), bad.describe());
            fault(&operands[bad.position()], &message, &format!("this is {}", brief(&arguments[bad.position()])))
        })
    }
}
