//! Arithmetic under `mod`, whose exact value may be far too large to hold.
//!
//! The fractions whose denominators share no factor with the modulus form a ring, and taking residues respects its
//! sums and products. So a part is replaced by its residue if it is in that ring. An exponent or an argument is
//! never replaced: those are found exactly.

use super::{Calculator, fault};
use crate::check::program::{Calculation, Function, Step};
use crate::count::factorials;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::number::Rational;
use crate::number::integer::{gcd, power_modulo, product};
use crate::source::Span;
use crate::syntax::ast::Operator;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

impl Calculator<'_> {
    pub(super) fn residue(&self, whole: &Calculation, modulus: &BigInt) -> Result<BigInt> {
        if let Some(residue) = self.by_parts(whole, modulus)? {
            return Ok(residue);
        }
        // The whole may have a residue though a part has none, as 1/2 + 1/2 has modulo 4.
        let value = self.exact(whole).map_err(|error| match error.code {
            Some(Code::TooLarge) => {
                error.note("a divisor shares a factor with the modulus, so the exact value is needed")
            }
            _ => error,
        })?;
        reduced(&value, modulus, whole.span)
    }

    /// `None` if a part has no residue.
    fn by_parts(&self, calculation: &Calculation, modulus: &BigInt) -> Result<Option<BigInt>> {
        let budget = self.context.budget;
        let value = match &calculation.kind {
            Step::Count(command) => match self.count(calculation, command, Some(modulus.magnitude())) {
                // A rational term may have no residue. Any other fault comes again with the exact value.
                Err(error)
                    if error.code == Some(Code::Arithmetic) && self.context.subject(&command.call)?.is_rational() =>
                {
                    None
                }
                residue => Some(residue?.whole()?),
            },
            Step::Neg(inner) => self.by_parts(inner, modulus)?.map(|inner| -inner),
            Step::Binary(operator @ (Operator::Add | Operator::Sub | Operator::Mul), operands) => {
                let Some(left) = self.by_parts(&operands[0], modulus)? else { return Ok(None) };
                let Some(right) = self.by_parts(&operands[1], modulus)? else { return Ok(None) };
                Some(match operator {
                    Operator::Add => left + right,
                    Operator::Sub => left - right,
                    _ => product(&left, &right, budget)?,
                })
            }
            Step::Binary(Operator::Div, operands) => self.quotient(operands, modulus)?,
            Step::Binary(Operator::Pow, operands) => self.power(operands, modulus)?,
            Step::Function(Function::Factorial, operands) => Some(
                factorials::factorial(&self.factorial_argument(&operands[0])?, modulus.magnitude(), budget)?.into(),
            ),
            Step::Function(Function::Binomial, operands) => {
                let (top, bottom) = (self.integer(&operands[0])?, self.integer(&operands[1])?);
                Some(factorials::binomial(&top, &bottom, modulus.magnitude(), budget)?.into())
            }
            Step::Function(Function::OfDivisors(function), operands) => {
                Some(self.of_divisors(*function, operands, Some(modulus))?)
            }
            Step::Number(_) | Step::Binary(Operator::Rem, _) | Step::Function(..) => {
                self.exact(calculation)?.residue(modulus)
            }
        };
        Ok(value.map(|value| value.mod_floor(modulus)))
    }

    fn power(&self, [base, exponent]: &[Calculation; 2], modulus: &BigInt) -> Result<Option<BigInt>> {
        let Some(base) = self.by_parts(base, modulus)? else { return Ok(None) };
        let exponent = self.integer(exponent)?;
        let Some(base) = (if exponent.is_negative() { inverse(&base, modulus) } else { Some(base) }) else {
            return Ok(None);
        };
        power_modulo(&base, exponent.magnitude(), modulus, self.context.budget).map(Some)
    }

    /// Let s be the part of the divisor that is made of the primes of the modulus. The quotient has a residue if s
    /// divides the dividend, and the dividend modulo s times the modulus gives it.
    fn quotient(&self, [dividend, divisor]: &[Calculation; 2], modulus: &BigInt) -> Result<Option<BigInt>> {
        let budget = self.context.budget;
        if let Some(inverse) = self.by_parts(divisor, modulus)?.and_then(|divisor| inverse(&divisor, modulus)) {
            return self.by_parts(dividend, modulus)?.map(|dividend| product(&dividend, &inverse, budget)).transpose();
        }
        let exact = self.exact(divisor)?;
        if exact.is_zero() {
            return Err(fault(divisor, "division by zero", "this is 0"));
        }
        let (mut shared, mut rest) = (BigInt::one(), exact.numerator().clone());
        let mut common = gcd(&rest, modulus, budget)?;
        while !common.is_one() {
            (shared, rest) = (product(&shared, &common, budget)?, rest / &common);
            common = gcd(&rest, &product(&common, &common, budget)?, budget)?;
        }
        let dividend = self.by_parts(dividend, &product(&shared, modulus, budget)?)?;
        let whole = dividend.filter(|dividend| dividend.is_multiple_of(&shared)).map(|dividend| dividend / &shared);
        Ok(whole.zip(rest.modinv(modulus)).map(|(whole, inverse)| whole * inverse * exact.denominator()))
    }
}

/// A residue of 0 gets no inverse even modulo 1, since it may be that of the number 0.
fn inverse(residue: &BigInt, modulus: &BigInt) -> Option<BigInt> {
    if residue.is_zero() { None } else { residue.modinv(modulus) }
}

/// The residue of the value that is written at `span`.
pub fn reduced(value: &Rational, modulus: &BigInt, span: Span) -> Result<BigInt> {
    value.residue(modulus).ok_or_else(|| {
        Diagnostic::error(Code::Arithmetic, "this fraction has no residue")
            .label(span, "its denominator shares a factor with the modulus")
    })
}
