//! The first terms of an expression or of a system, by plain arithmetic on series. Nothing is simplified first.
//!
//! The parameter u is a number here: the first of [`samples`], unless [`with_u`] has put another in its place.

use super::laurent::{Laurent, Outcome, Stop, Truncation};
use super::{SymbolicSystem, surds};
use crate::algebra::expression::{Expression, Fold, Function, Over};
use crate::algebra::graph::{components, has_cycle};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::number::divisors::totient;
use crate::number::factorials::factorial;

/// How many first terms a formula is checked against.
pub const CHECKED: usize = 24;

/// The extra terms that are tried in turn, where a division loses some.
const MARGINS: [i64; 5] = [0, 2, 8, 32, 128];

/// An endless sum or product stops at so many negligible terms in a row, as it does in GP.
const NEGLIGIBLE_RUN: usize = 3;

/// Two values of the parameter, on both sides of 1, at which nothing special happens. Each has a square root.
pub fn samples() -> [Rational; 2] {
    [Rational::fraction(49, 121), Rational::fraction(169, 25)]
}

/// With a number in place of the parameter, and of each part that is then a number.
pub fn with_u(expression: &Expression, value: &Rational, budget: &Budget) -> Result<Expression> {
    if *expression == Expression::u() {
        return Ok(value.clone().into());
    } else if !expression.has_u() {
        return Ok(expression.clone());
    }
    let own = expression.try_map(|part| with_u(part, value, budget))?;
    Ok(constant(&own, budget)?.map_or(own, Expression::from))
}

pub fn system_with_u(system: &SymbolicSystem, value: &Rational, budget: &Budget) -> Result<SymbolicSystem> {
    let right_sides = system.right_sides.iter().map(|side| with_u(side, value, budget)).collect::<Result<_>>()?;
    Ok(SymbolicSystem { names: system.names.clone(), right_sides })
}

/// The value at x = 0, if it is rational and the same for both samples.
pub fn origin(expression: &Expression, unknowns: &[Vec<Rational>], budget: &Budget) -> Result<Option<Rational>> {
    let first = |own: &Expression| Result::Ok(terms_given(own, unknowns, 1, budget)?.and_then(|mut terms| terms.pop()));
    let origin = first(expression)?;
    let is_fixed = !expression.has_u() || first(&with_u(expression, &samples()[1], budget)?)? == origin;
    Ok(origin.filter(|_| is_fixed))
}

/// The first terms of the first unknown. `None` if iterating the system gives no power series with rational terms.
pub fn terms(system: &SymbolicSystem, count: usize, budget: &Budget) -> Result<Option<Vec<Rational>>> {
    Ok(all_terms(system, count, budget)?.map(|mut all| all.swap_remove(0)))
}

/// The first terms of an expression without unknowns. `None` if it is no power series with rational terms.
pub fn terms_of(expression: &Expression, count: usize, budget: &Budget) -> Result<Option<Vec<Rational>>> {
    terms_given(expression, &[], count, budget)
}

/// The same, where each unknown is the polynomial with the given terms.
pub fn terms_given(
    expression: &Expression,
    unknowns: &[Vec<Rational>],
    count: usize,
    budget: &Budget,
) -> Result<Option<Vec<Rational>>> {
    if expression.has_u() {
        return terms_given(&with_u(expression, &samples()[0], budget)?, unknowns, count, budget);
    }
    let count = count as i64;
    for margin in MARGINS {
        let series = Truncation { order: count + margin, budget };
        let value = Evaluator { series, unknowns, indices: Vec::new() }.value(expression);
        match value.and_then(|value| value.require_low(0).map(|()| value)) {
            Ok(value) if value.known >= count => return Ok(Some(value.first(count))),
            Ok(_) | Err(Stop::Short) => {}
            Err(Stop::Undefined) => break,
            Err(Stop::Limit(limit)) => return Err(limit),
        }
    }
    Ok(None)
}

/// The first terms of each unknown that the first leads to. Any other has none.
pub fn all_terms(system: &SymbolicSystem, count: usize, budget: &Budget) -> Result<Option<Vec<Vec<Rational>>>> {
    all_terms_at(system, &samples()[0], count, budget)
}

/// The same, at a value of the parameter. An unknown has its terms even if that value makes its coefficient 0.
pub fn all_terms_at(
    system: &SymbolicSystem,
    value: &Rational,
    count: usize,
    budget: &Budget,
) -> Result<Option<Vec<Vec<Rational>>>> {
    let successors = system.successors();
    let system = &system_with_u(system, value, budget)?;
    let mut values = vec![Vec::new(); successors.len()];
    // The last terms of a series that reads later ones of another are wrong, so more are computed.
    let wanted = count;
    let count = count + system.right_sides.iter().filter_map(lookahead).map(|lead| lead.max(0) as usize).sum::<usize>();
    for members in components(&successors, [0]) {
        let is_cycle = has_cycle(&successors, &members);
        // Short rounds come first, since each round gains about a term.
        let mut length = if is_cycle { count.min(2) } else { count };
        let mut rounds_left = (count + 4) * (members.len() + 1);
        loop {
            let mut is_settled = true;
            for &member in members.iter().rev() {
                let new = terms_given(&system.right_sides[member], &values, length, budget)?;
                // It may need the first terms of another member, as exp(S − 1) does.
                let may_wait = is_cycle && length < count;
                let Some(new) = new.or_else(|| may_wait.then(|| values[member].clone())) else { return Ok(None) };
                is_settled &= new == values[member];
                values[member] = new;
            }
            if !is_cycle || is_settled && length == count {
                break;
            } else if rounds_left == 0 {
                return Ok(None);
            }
            rounds_left -= 1;
            length = count.min(length + 1);
        }
    }
    values.iter_mut().for_each(|terms| terms.truncate(wanted));
    Ok(Some(values))
}

/// How far past its nth term it may read an unknown, by derivatives and divisions by x. `None` if it has no unknown.
fn lookahead(expression: &Expression) -> Option<i64> {
    let inner = expression.parts().into_iter().filter_map(lookahead).max();
    let degree = |factor: &Expression| match factor {
        Expression::Power(parts) if parts[0] == Expression::x() => parts[1].as_number()?.as_i64(),
        _ => (*factor == Expression::x()).then_some(1),
    };
    match expression {
        Expression::Unknown(..) => Some(0),
        Expression::Call(Function::Derivative, _) => Some(inner? + 1),
        Expression::Call(Function::Integral, _) => Some(inner? - 1),
        Expression::Product(_, above, below) => {
            let [above, below] = [above, below].map(|factors| factors.iter().filter_map(degree).sum::<i64>());
            Some(inner? + below - above)
        }
        _ => inner,
    }
}

/// The value of an expression without x and the parameter.
pub fn constant(expression: &Expression, budget: &Budget) -> Result<Option<Rational>> {
    if let Some(number) = expression.as_number() {
        return Ok(Some(number.clone()));
    } else if expression
        .has(&|part| matches!(part, Expression::Letter('x' | 'u', None) | Expression::Call(Function::Integral, _)))
    {
        return Ok(None);
    }
    Ok(terms_of(expression, 1, budget)?.and_then(|mut terms| terms.pop()))
}

struct Evaluator<'a> {
    series: Truncation<'a>,
    unknowns: &'a [Vec<Rational>],
    /// The index of each fold that is under way, with its value. The innermost is last.
    indices: Vec<(&'a Expression, i64)>,
}

impl<'a> Evaluator<'a> {
    fn value(&mut self, expression: &'a Expression) -> Outcome {
        match (self.over_rationals(expression), expression) {
            (Err(Stop::Undefined), Expression::Sum(_) | Expression::Product(..) | Expression::Power(_))
            | (Err(Stop::Undefined), Expression::Call(Function::Cos, _)) => {
                surds::value(expression, self.series, &mut |part| self.value(part))
            }
            (value, _) => value,
        }
    }

    fn over_rationals(&mut self, expression: &'a Expression) -> Outcome {
        let series = self.series;
        series.budget.spend(200)?;
        match expression {
            Expression::Letter('x', None) => Ok(Laurent::monomial(1.into(), 1)),
            Expression::Letter(..) => {
                let binding = self.indices.iter().rev().find(|(index, _)| *index == expression);
                binding.map(|&(_, value)| Laurent::whole(value)).ok_or(Stop::Undefined)
            }
            Expression::Sum(parts) => {
                parts.iter().try_fold(Laurent::whole(0), |sum, part| series.sum(&sum, &self.value(part)?))
            }
            Expression::Product(number, above, below) => self.fraction(number, above, below),
            Expression::Power(parts) if parts[1].has(&|part| *part == Expression::x()) => {
                series.exp(&series.product(&series.log(&self.value(&parts[0])?)?, &self.value(&parts[1])?)?)
            }
            Expression::Power(parts) => series.power(&self.value(&parts[0])?, &self.number(&parts[1])?),
            Expression::Call(Function::LambertW, arguments) => self.lambert(&arguments[0], arguments.len() > 1),
            Expression::Call(function, arguments) => self.call(*function, &arguments[0]),
            Expression::Unknown(nth, arguments) => {
                let terms = self.unknowns.get(*nth).ok_or(Stop::Undefined)?;
                let argument = self.value(arguments.first().ok_or(Stop::Undefined)?)?;
                if argument.low > 0 && argument == Laurent::monomial(1.into(), argument.low) {
                    return series.inflated(&Laurent::new(0, terms.clone(), series.order), argument.low);
                }
                series.composed(|power| terms.get(power as usize).cloned().unwrap_or_default(), &argument)
            }
            Expression::Collection(collection, part) => series.collected(*collection, &self.value(part)?),
            Expression::Fold(fold) => self.fold(fold),
            _ => Err(Stop::Undefined),
        }
    }

    fn fraction(
        &mut self,
        number: &Rational,
        above: impl IntoIterator<Item = &'a Expression>,
        below: &'a [Expression],
    ) -> Outcome {
        let series = self.series;
        let top =
            above.into_iter().try_fold(number.clone().into(), |top, part| series.product(&top, &self.value(part)?))?;
        below.iter().try_fold(top, |top, part| match part {
            // A large factorial is not worked out for a term that is dropped.
            Expression::Call(Function::Factorial, _) if top.low >= series.order => Ok(top.cut(series.order)),
            _ => series.quotient(&top, &self.value(part)?),
        })
    }

    fn number(&mut self, expression: &'a Expression) -> Outcome<Rational> {
        let value = self.value(expression)?;
        let number = value.coefficient(0);
        if value == number.clone().into() { Ok(number) } else { Err(Stop::Undefined) }
    }

    /// A natural number, after paying for a loop up to it.
    fn natural(&mut self, expression: &'a Expression) -> Outcome<i64> {
        let number = self.number(expression)?.as_i64().filter(|&number| number >= 0).ok_or(Stop::Undefined)?;
        self.series.budget.spend((number as u64).saturating_mul(20 + number as u64 / 16))?;
        Ok(number)
    }

    fn call(&mut self, function: Function, argument: &'a Expression) -> Outcome {
        let series = self.series;
        let wave = |parity: i64, angle: &Laurent| {
            let sign = |power: i64| Rational::from(if power % 2 == parity { 1 - (power & 2) } else { 0 });
            let factorials =
                (0..=series.order as u64 + 1).map(|power| factorial(power, series.budget).map(Rational::from));
            let factorials = factorials.collect::<Result<Vec<_>>>()?;
            series.composed(|power| sign(power).over(&factorials[power as usize]).unwrap_or_default(), angle)
        };
        match function {
            Function::Factorial => Ok(Rational::from(factorial(self.natural(argument)? as u64, series.budget)?).into()),
            Function::Totient => Ok(Laurent::whole(totient(self.natural(argument)? as u64) as i64)),
            Function::Sqrt => series.power(&self.value(argument)?, &Rational::fraction(1, 2)),
            Function::Exp => series.exp(&self.value(argument)?),
            Function::Log => series.log(&self.value(argument)?),
            Function::Sin => wave(1, &self.value(argument)?),
            Function::Cos => wave(0, &self.value(argument)?),
            Function::Tan => {
                let angle = self.value(argument)?;
                series.quotient(&wave(1, &angle)?, &wave(0, &angle)?)
            }
            Function::Atan => series.composed(
                |power| Rational::fraction(power % 2 * (1 - (power & 2)), power.max(1)),
                &self.value(argument)?,
            ),
            Function::Integral => self.value(argument)?.integral(),
            Function::Derivative => Ok(self.value(argument)?.derivative()),
            Function::LambertW
            | Function::Gamma
            | Function::Zeta
            | Function::ByResidue
            | Function::ZetaDerivative
            | Function::Binomial
            | Function::Fibonacci => Err(Stop::Undefined),
        }
    }

    /// The argument is read as a·exp(b), since exp(b) alone has no rational terms if b has a constant term or a pole.
    fn lambert(&mut self, argument: &'a Expression, is_lower: bool) -> Outcome {
        let one = Rational::from(1);
        let (number, above, below) = match argument {
            Expression::Product(number, above, below) => (number, &above[..], &below[..]),
            _ => (&one, std::slice::from_ref(argument), &[][..]),
        };
        let mut exponent = Laurent::whole(0);
        let mut others = Vec::new();
        for factor in above {
            match factor {
                Expression::Call(Function::Exp, inner) => {
                    exponent = self.series.sum(&exponent, &self.value(&inner[0])?)?
                }
                _ => others.push(factor),
            }
        }
        self.series.lambert(&self.fraction(number, others, below)?, &exponent, is_lower)
    }

    fn term(&mut self, fold: &'a Fold, index: i64) -> Outcome {
        self.indices.push((&fold.index, index));
        let term = self.value(&fold.body);
        self.indices.pop();
        term
    }

    fn fold(&mut self, fold: &'a Fold) -> Outcome {
        let series = self.series;
        let is_product = matches!(fold.over, Over::Product(..));
        let neutral = Laurent::whole(is_product.into());
        let join = |whole: &Laurent, term: &Laurent| match is_product {
            true => series.product(whole, term),
            false => series.sum(whole, term),
        };
        match fold.over {
            Over::Sum(first, Some(last)) | Over::Product(first, Some(last)) => {
                (first..=last).try_fold(neutral, |whole, index| join(&whole, &self.term(fold, index)?))
            }
            Over::Sum(first, None) | Over::Product(first, None) => {
                let mut whole = neutral.clone().cut(series.order);
                let mut run = 0;
                for index in first.. {
                    let term = self.term(fold, index)?;
                    whole = join(&whole, &term)?;
                    let is_negligible = series.difference(&term, &neutral)?.cut(series.order).lead().is_none();
                    run = if is_negligible { run + 1 } else { 0 };
                    if run == NEGLIGIBLE_RUN {
                        break;
                    }
                }
                Ok(whole)
            }
            Over::Divisors(ref number) => {
                let number = self.natural(number)?;
                let mut divisors = (1..=number).filter(|divisor| number % divisor == 0);
                divisors.try_fold(neutral, |whole, divisor| join(&whole, &self.term(fold, divisor)?))
            }
            Over::SumTo(..)
            | Over::ProductTo(..)
            | Over::Roots(_)
            | Over::Value(_)
            | Over::Function
            | Over::Root(..) => Err(Stop::Undefined),
            Over::CycleIndex { least, most, .. } => {
                let last = if self.term(fold, 1)?.low > 0 { series.order.min(most.into()) } else { most.into() };
                let power_sums = (1..=last).map(|index| Ok(self.term(fold, index)?.scaled(&index.into())));
                let exactly = series.by_newton(&power_sums.collect::<Outcome<Vec<_>>>()?)?;
                exactly.iter().skip(least as usize).try_fold(neutral.cut(series.order), |sum, term| join(&sum, term))
            }
        }
    }
}
