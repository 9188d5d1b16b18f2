//! Sums and products as a person writes them: like parts are joined, and they come in the usual order.

use crate::algebra::expression::{Expression, Function};
use crate::number::Rational;
use num_traits::{One, Signed};

/// How long it is to read. Of two equal expressions, the smaller is printed.
pub fn size(expression: &Expression) -> u64 {
    let own = match expression {
        Expression::Product(number, above, below) => {
            let digits = |part: &num_bigint::BigInt| if part.abs().is_one() { 0 } else { 3 + part.bits() / 4 };
            let bar = if below.is_empty() && number.denominator().is_one() { 0 } else { 2 };
            let top = digits(number.numerator()).max(if above.is_empty() { 3 } else { 0 });
            let brackets: u64 = above.iter().chain(below).map(bracket_size).sum();
            top + digits(number.denominator()) + bar + brackets + u64::from(number.is_negative())
        }
        Expression::Sum(parts) => 2 * parts.len() as u64,
        Expression::Power(_) => 1,
        Expression::Call(..) => 10,
        Expression::Collection(..) | Expression::Fold(_) => 20,
        _ => 3,
    };
    own + expression.parts().into_iter().map(size).sum::<u64>()
}

/// A sum as a factor needs brackets, and one with a fraction in it is harder to read.
fn bracket_size(factor: &Expression) -> u64 {
    let is_fraction = |term: &Expression| matches!(term, Expression::Product(_, _, below) if !below.is_empty());
    match factor {
        Expression::Sum(terms) => 4 + 14 * terms.iter().filter(|term| is_fraction(term)).count() as u64,
        _ => 0,
    }
}

/// The most parts within one another that pass the test.
pub fn depth(expression: &Expression, test: &impl Fn(&Expression) -> bool) -> usize {
    usize::from(test(expression)) + expression.parts().into_iter().map(|part| depth(part, test)).max().unwrap_or(0)
}

/// The first of the smallest.
pub fn shortest(first: Expression, others: impl IntoIterator<Item = Expression>) -> Expression {
    others.into_iter().fold(first, |best, other| if size(&other) < size(&best) { other } else { best })
}

/// Its number, and the rest.
pub fn split(expression: Expression) -> (Rational, Expression) {
    match expression {
        Expression::Product(number, above, below) => {
            (number, Expression::product([Expression::Product(1.into(), above, below)]))
        }
        other => (1.into(), other),
    }
}

/// The exponent of a power of x.
pub fn power_of_x(expression: &Expression) -> Option<Rational> {
    match expression {
        Expression::Power(parts) if parts[0] == Expression::x() => parts[1].as_number().cloned(),
        _ if *expression == Expression::x() => Some(1.into()),
        _ => (*expression == 1.into()).then(|| 0.into()),
    }
}

fn add_to(list: &mut Vec<(Expression, Rational)>, key: Expression, amount: Rational) {
    match list.iter_mut().find(|(known, _)| *known == key) {
        Some((_, total)) => *total = amount + total,
        None => list.push((key, amount)),
    }
}

/// The powers of x come first, from the lowest, but a sum starts with a positive term if it has one.
pub fn sum(summands: impl IntoIterator<Item = Expression>) -> Expression {
    let mut terms = Vec::new();
    let mut pending = Vec::from_iter(summands.into_iter().map(split));
    pending.reverse();
    while let Some((number, rest)) = pending.pop() {
        match rest {
            Expression::Sum(inner) if number.as_i64().is_some_and(|number| number.abs() == 1) => {
                pending.extend(inner.into_iter().rev().map(|term| split(term.scaled(&number))));
            }
            _ => add_to(&mut terms, rest, number),
        }
    }
    terms.retain(|(_, number)| !number.is_zero());
    // Tables have the tangent before the secant.
    let is_secant = |rest: &Expression| matches!(rest, Expression::Product(_, above, below) if above.is_empty() && matches!(below[..], [Expression::Call(Function::Cos, _)]));
    terms.sort_by_cached_key(|(rest, _)| power_of_x(rest).ok_or(is_secant(rest)));
    if let Some(positive) = terms.iter().position(|(_, number)| !number.is_negative()) {
        terms[..=positive].rotate_right(1);
    }
    Expression::sum(terms.into_iter().map(|(rest, number)| rest.scaled(&number)))
}

/// A product that is being gathered.
struct Factors {
    number: Rational,
    powers: Vec<(Expression, Rational)>,
    /// The arguments of its exponentials.
    exponents: Vec<Expression>,
}

impl Factors {
    /// exp(c·log u) is a power of u.
    fn add_exponential(&mut self, argument: Expression, exponent: &Rational) {
        for term in if let Expression::Sum(terms) = argument { terms } else { vec![argument] } {
            match split(term.scaled(exponent)) {
                (number, Expression::Call(Function::Log, mut inner)) => self.add(inner.remove(0), number),
                (number, rest) => self.exponents.push(rest.scaled(&number)),
            }
        }
    }

    /// Only a whole power is shared out among factors, since those might be negative.
    fn add(&mut self, base: Expression, exponent: Rational) {
        let whole = exponent.as_i64();
        match base {
            Expression::Call(Function::Exp, mut inner) => self.add_exponential(inner.remove(0), &exponent),
            Expression::Call(Function::Sqrt, mut inner) => {
                self.add(inner.remove(0), &exponent * &Rational::fraction(1, 2))
            }
            Expression::Power(ref parts)
                if let Some(inner) = parts[1].as_number()
                    && (whole.is_some() || inner.as_integer().is_none()) =>
            {
                self.add(parts[0].clone(), inner * &exponent)
            }
            Expression::Product(number, above, below)
                if let Some(power) = whole.and_then(|whole| small_power(&number, whole)) =>
            {
                self.number = &self.number * &power;
                above.into_iter().for_each(|factor| self.add(factor, exponent.clone()));
                below.into_iter().for_each(|factor| self.add(factor, -exponent.clone()));
            }
            Expression::Sum(ref terms)
                if let Some(whole) = whole
                    && terms.iter().all(|term| split(term.clone()).0.is_negative()) =>
            {
                self.number = &self.number * &(1 - 2 * (whole & 1)).into();
                add_to(&mut self.powers, sum([base.negated()]), exponent);
            }
            _ => add_to(&mut self.powers, base, exponent),
        }
    }

    /// A sine over the cosine of the same angle is its tangent.
    fn join_tangents(&mut self) {
        for (base, times) in self.powers.clone() {
            let Expression::Call(Function::Sin, angle) = &base else { continue };
            let [cosine, tangent] = [Function::Cos, Function::Tan].map(|function| function.of(angle[0].clone()));
            let Some((_, below)) = self.powers.iter().find(|(other, _)| *other == cosine) else { continue };
            let shared = times.min(-below.clone());
            if shared.as_integer().is_some_and(Signed::is_positive) {
                add_to(&mut self.powers, base, -shared.clone());
                add_to(&mut self.powers, cosine, shared.clone());
                add_to(&mut self.powers, tangent, shared);
            }
        }
    }
}

/// The power of a number, unless it is undefined or would be long.
fn small_power(number: &Rational, exponent: i64) -> Option<Rational> {
    let base = if exponent < 0 { Rational::from(1).over(number)? } else { number.clone() };
    let copies = match exponent.unsigned_abs() {
        copies if number.bits() == 1 && !number.is_zero() => copies % 2,
        copies if copies <= 1 || copies.saturating_mul(number.bits().max(1)) <= 128 => copies,
        _ => return None,
    };
    Some((0..copies).fold(1.into(), |power, _| &power * &base))
}

/// The product of these powers. The power of x comes first, and then the one exponential.
pub fn product(powers: impl IntoIterator<Item = (Expression, Rational)>) -> Expression {
    let mut factors = Factors { number: 1.into(), powers: Vec::new(), exponents: Vec::new() };
    powers.into_iter().for_each(|(base, exponent)| factors.add(base, exponent));
    factors.join_tangents();
    let exponent = sum(factors.exponents);
    if exponent != 0.into() {
        factors.powers.insert(0, (Function::Exp.of(exponent), 1.into()));
    }
    factors.powers.sort_by_key(|(base, _)| match base {
        Expression::Letter(..) => 0,
        Expression::Sum(_) if !base.has(&|part| matches!(part, Expression::Call(..) | Expression::Fold(_))) => 1,
        Expression::Unknown(..) => 2,
        _ => 3,
    });
    factors.powers.into_iter().fold(factors.number.into(), |product, (base, exponent)| {
        let size = if exponent.is_negative() { -exponent.clone() } else { exponent.clone() };
        let power = if size == Rational::fraction(1, 2) { Function::Sqrt.of(base) } else { base.power(size) };
        if exponent.is_negative() { product.over(power) } else { Expression::product([product, power]) }
    })
}

/// The same expression, if its parts are tidy already.
pub fn tidied(expression: Expression) -> Expression {
    let is_product = match &expression {
        Expression::Power(parts) => parts[1].as_number().is_some(),
        other => matches!(other, Expression::Product(..) | Expression::Call(Function::Exp | Function::Sqrt, _)),
    };
    match expression {
        Expression::Sum(parts) => sum(parts),
        _ if is_product => sum([product([(expression, 1.into())])]),
        _ => expression,
    }
}
