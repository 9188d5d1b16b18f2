//! Writes equations as a circuit.
//!
//! An unlabelled set or cycle reads its parts at x², x³ and so on. Each such power gets its own copy of the equations,
//! up to a `reach` beyond which xᵏ is negligible. So the circuit is finite, and reads nothing but its own nodes.

use super::circuit::{Circuit, Id, Invertible, Node};
use crate::algebra::expression::{Expression, Fold, Function, Over};
use crate::algebra::graph::components;
use crate::algebra::{Arrangement, Collection};
use crate::asymptotics::refusal::not_covered;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, Result};
use crate::number::Rational;
use crate::number::divisors::{divisors, totient};
use crate::number::factorials::{binomial, factorial};
use crate::symbolic::{SymbolicSystem, spelled};
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

const MOST_NODES: usize = 200_000;

/// The greatest exponent of a number, and the greatest argument of a factorial, that is worked out.
const LARGEST_OPERAND: i64 = 100_000;

pub fn circuit(system: &SymbolicSystem, reach: i64, budget: &Budget) -> Result<Circuit> {
    let sides = system.right_sides.iter().map(|side| spelled(&with_sums_of_powers(side), budget));
    let sides = sides.collect::<Result<Vec<_>>>()?;
    // A set of k parts may be as small as its copy at xᵏ.
    let reach = reach.saturating_add(most_parts(system) - 1).min(MOST_NODES as i64);
    let (nodes, known, unknowns, pending, indices, invertible, omitted) = Default::default();
    let mut writer = Writer {
        nodes,
        known,
        unknowns,
        pending,
        level: 1,
        rounds: sides.len() as i64,
        reach,
        lowest: i64::MAX,
        is_in_tail: false,
        indices,
        invertible,
        omitted,
        budget,
    };
    let root = writer.unknown(0, 1);
    while let Some((node, nth, level)) = writer.pending.pop() {
        writer.level = level;
        writer.nodes[node] = Node::Unknown(writer.expression(&sides[nth])?);
    }
    Ok(Circuit::new(writer.nodes, root, writer.invertible, writer.omitted))
}

/// The greatest product of the bounds of unlabelled sets and cycles that lie within one another, apart from recursion.
fn most_parts(system: &SymbolicSystem) -> i64 {
    fn within(expression: &Expression, unknowns: &[i64]) -> i64 {
        let inner = expression.parts().into_iter().map(|part| within(part, unknowns)).max().unwrap_or(1);
        match expression {
            Expression::Unknown(nth, _) => unknowns[*nth],
            Expression::Collection(own, _) if own.arrangement.is_polya() => {
                inner.saturating_mul(own.most.unwrap_or(own.least).max(1).into())
            }
            _ => inner,
        }
    }
    let mut unknowns = vec![1; system.right_sides.len()];
    for members in components(&system.successors(), [0]) {
        let most = members.iter().map(|&member| within(&system.right_sides[member], &unknowns)).max().unwrap_or(1);
        members.iter().for_each(|&member| unknowns[member] = most);
    }
    unknowns[0]
}

/// Whether it reads a series at x², x³ and so on, which converge only if x is less than 1.
pub fn has_copies(system: &SymbolicSystem) -> bool {
    let copies = |part: &Expression| match part {
        Expression::Collection(collection, _) => collection.arrangement.is_polya(),
        Expression::Fold(fold) => matches!(fold.over, Over::Sum(_, None) | Over::Product(_, None)),
        Expression::Unknown(nth, _) => *part != Expression::unknown(*nth),
        _ => false,
    };
    system.right_sides.iter().any(|side| side.has(&copies))
}

/// A sequence of at most so many parts would be spelt as a quotient, whose pole is only apparent.
fn with_sums_of_powers(expression: &Expression) -> Expression {
    expression.replaced(&|part| match part {
        Expression::Collection(Collection { arrangement: Arrangement::Sequence, least, most: Some(most) }, of) => {
            let index = Expression::Letter('k', None);
            Some(
                Over::Sum((*least).into(), Some((*most).into()))
                    .of(index.clone(), with_sums_of_powers(of).power(index)),
            )
        }
        _ => None,
    })
}

struct Writer<'a> {
    nodes: Vec<Node>,
    known: FxHashMap<Node, Id>,
    /// Each unknown, by its number and its level.
    unknowns: FxHashMap<(usize, i64), Id>,
    /// Those whose right sides are still to be written.
    pending: Vec<(Id, usize, i64)>,
    /// The x of the right side that is being written is this power of x. Level 0 stands for all those past the reach.
    level: i64,
    /// At level 0, x is 0, and F(x) = … + F(x²) would leave F undetermined. So a copy goes one level lower, and is 0 after so many
    /// rounds, which gives the least solution.
    rounds: i64,
    reach: i64,
    /// The least power of x in the term of a fold that is being written.
    lowest: i64,
    /// Whether that term is past the first of an endless fold.
    is_in_tail: bool,
    /// The index of each fold around the expression, with its value.
    indices: Vec<(Expression, i64)>,
    invertible: FxHashMap<Id, Invertible>,
    omitted: Vec<Id>,
    budget: &'a Budget,
}

impl Writer<'_> {
    fn add(&mut self, node: Node) -> Id {
        *self.known.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.nodes.len() - 1
        })
    }

    fn number(&mut self, number: impl Into<Rational>) -> Id {
        self.add(Node::Number(number.into()))
    }

    fn as_number(&self, node: Id) -> Option<&Rational> {
        if let Node::Number(number) = &self.nodes[node] { Some(number) } else { None }
    }

    fn sum(&mut self, mut parts: Vec<Id>) -> Id {
        let number =
            parts.iter().filter_map(|&part| self.as_number(part)).fold(Rational::from(0), |sum, part| sum + part);
        parts.retain(|&part| self.as_number(part).is_none());
        if parts.is_empty() || !number.is_zero() {
            parts.push(self.number(number));
        }
        if let [only] = parts[..] { only } else { self.add(Node::Sum(parts)) }
    }

    fn product(&mut self, left: Id, right: Id) -> Id {
        match [left, right].map(|factor| self.as_number(factor)) {
            [Some(left), Some(right)] => self.number(left * right),
            [Some(number), _] | [_, Some(number)] if number.is_zero() => self.number(0),
            [Some(number), _] if *number == 1.into() => right,
            [_, Some(number)] if *number == 1.into() => left,
            _ => self.add(Node::Product([left.min(right), left.max(right)])),
        }
    }

    fn scaled(&mut self, node: Id, factor: impl Into<Rational>) -> Id {
        let factor = self.number(factor);
        self.product(factor, node)
    }

    fn power(&mut self, base: Id, exponent: Rational) -> Result<Id> {
        if let Some((number, whole)) = self.as_number(base).zip(exponent.as_i64())
            && whole.abs() <= LARGEST_OPERAND
            && let Some(power) = number.power(whole, self.budget)?
        {
            return Ok(self.number(power));
        }
        Ok(match exponent.as_i64() {
            // The inverse of a square is singular where its base changes sign.
            Some(..0) if let Node::Power(root, own) = &self.nodes[base] => {
                self.add(Node::Power(*root, own * &exponent))
            }
            Some(0) => self.number(1),
            Some(1) => base,
            _ => self.add(Node::Power(base, exponent)),
        })
    }

    fn unknown(&mut self, nth: usize, level: i64) -> Id {
        *self.unknowns.entry((nth, level)).or_insert_with(|| {
            self.pending.push((self.nodes.len(), nth, level));
            self.nodes.push(Node::Unknown(self.nodes.len()));
            self.nodes.len() - 1
        })
    }

    /// The value of an expression in the indices of the folds.
    fn whole(&mut self, expression: &Expression) -> Result<i64> {
        let node = self.expression(expression)?;
        self.as_number(node).and_then(Rational::as_i64).ok_or_else(|| unread("an exponent"))
    }

    /// The exponent of a power of x.
    fn exponent_of(&mut self, power: &Expression) -> Result<i64> {
        match power {
            Expression::Power(parts) => Ok(self.exponent_of(&parts[0])?.saturating_mul(self.whole(&parts[1])?)),
            _ if *power == Expression::x() => Ok(1),
            _ => Err(unread("an argument")),
        }
    }

    /// Notes that the term that is being written has x at this level.
    fn reads(&mut self, level: i64) {
        self.lowest = self.lowest.min(if self.level <= 0 { i64::MAX - 1 } else { level });
    }

    fn expression(&mut self, expression: &Expression) -> Result<Id> {
        self.budget.spend(300)?;
        if self.nodes.len() > MOST_NODES {
            return Err(not_covered("its equations are too large, or its singularity is too near to x = 1"));
        }
        Ok(match expression {
            Expression::Power(parts) if parts[0] == Expression::x() => {
                let exponent = self.exponent_of(expression)?;
                self.power_of_x(exponent)?
            }
            _ if *expression == Expression::x() => self.power_of_x(1)?,
            _ if let Some((_, value)) = self.indices.iter().rfind(|(index, _)| index == expression) => {
                self.number(*value)
            }
            Expression::Unknown(nth, arguments) => {
                let exponent = self.exponent_of(&arguments[0])?;
                self.copy(*nth, exponent)
            }
            Expression::Sum(parts) => {
                let parts = parts.iter().map(|part| self.expression(part)).collect::<Result<_>>()?;
                self.sum(parts)
            }
            Expression::Product(number, above, below) => {
                let mut product = self.number(number.clone());
                for (factor, exponent) in
                    above.iter().zip(std::iter::repeat(1)).chain(below.iter().zip(std::iter::repeat(-1)))
                {
                    let factor = self.expression(factor)?;
                    let factor = self.power(factor, exponent.into())?;
                    product = self.product(product, factor);
                }
                product
            }
            Expression::Power(parts) => {
                let base = self.expression(&parts[0])?;
                let exponent = self.expression(&parts[1])?;
                match self.as_number(exponent) {
                    Some(exponent) => self.power(base, exponent.clone())?,
                    None => {
                        let log = self.add(Node::Log(base));
                        let exponent = self.product(exponent, log);
                        self.add(Node::Exp(exponent))
                    }
                }
            }
            Expression::Call(function, arguments) => self.call(*function, arguments)?,
            Expression::Fold(fold) => self.fold(fold)?,
            _ => return Err(unread("a part")),
        })
    }

    /// An unknown at a power of x.
    fn copy(&mut self, nth: usize, exponent: i64) -> Id {
        let level = self.level.saturating_mul(exponent);
        self.reads(level);
        let unknown = match self.level {
            _ if exponent == 1 => return self.unknown(nth, self.level),
            1.. => self.unknown(nth, if level > self.reach { 0 } else { level }),
            _ if self.level <= -self.rounds => self.number(0),
            _ => self.unknown(nth, self.level - 1),
        };
        self.add(Node::Truncated(unknown))
    }

    fn power_of_x(&mut self, exponent: i64) -> Result<Id> {
        let level = self.level.saturating_mul(exponent);
        self.reads(level);
        if self.level <= 0 {
            return Ok(self.number(i64::from(exponent == 0)));
        }
        let x = self.add(Node::X);
        // Exact values take long, and a copy's would be dropped.
        let x = if self.level > 1 || self.is_in_tail { self.add(Node::Truncated(x)) } else { x };
        self.power(x, level.into())
    }

    fn call(&mut self, function: Function, arguments: &[Expression]) -> Result<Id> {
        let budget = self.budget;
        let mut small = |nth: usize| match self.whole(&arguments[nth])? {
            whole @ 0..=LARGEST_OPERAND => Ok(whole as u64),
            _ => Err(unread("a coefficient")),
        };
        let number: BigInt = match function {
            Function::Totient => totient(small(0)?).into(),
            Function::Factorial => factorial(small(0)?, budget)?,
            Function::Binomial => binomial(&small(0)?.into(), &small(1)?.into(), budget)?,
            Function::Integral | Function::Derivative => {
                return Err(not_covered("its series is given by a differential equation that idx can't solve"));
            }
            _ if let [argument] = arguments => {
                let argument = self.expression(argument)?;
                return self.elementary(function, argument);
            }
            _ => return Err(unread("a function")),
        };
        Ok(self.number(number))
    }

    /// The circular functions are written by exp and log, and Lambert's function by its equation.
    fn elementary(&mut self, function: Function, argument: Id) -> Result<Id> {
        let minus_one = self.number(-1);
        let i = self.power(minus_one, Rational::fraction(1, 2))?;
        let turned = [1, -1].map(|sign| {
            let i = self.scaled(i, sign);
            self.product(i, argument)
        });
        // (f(iz) − f(−iz)) / 2i.
        let odd_part = |writer: &mut Writer, [plus, minus]: [Id; 2]| {
            let minus = writer.scaled(minus, -1);
            let difference = writer.sum(vec![plus, minus]);
            let factor = writer.scaled(i, Rational::fraction(-1, 2));
            writer.product(factor, difference)
        };
        Ok(match function {
            Function::Sqrt => self.power(argument, Rational::fraction(1, 2))?,
            Function::Exp => self.add(Node::Exp(argument)),
            Function::Log => self.add(Node::Log(argument)),
            Function::Sin => {
                let parts = turned.map(|each| self.add(Node::Exp(each)));
                odd_part(self, parts)
            }
            Function::Cos => {
                let parts = turned.map(|each| self.add(Node::Exp(each)));
                let sum = self.sum(parts.into());
                let cosine = self.scaled(sum, Rational::fraction(1, 2));
                self.invertible.insert(cosine, Invertible::Cosine(argument));
                cosine
            }
            Function::Tan => {
                let sine = self.elementary(Function::Sin, argument)?;
                let cosine = self.elementary(Function::Cos, argument)?;
                let secant = self.power(cosine, (-1).into())?;
                self.product(sine, secant)
            }
            Function::Atan => {
                let one = self.number(1);
                let parts = turned.map(|each| {
                    let sum = self.sum(vec![one, each]);
                    self.add(Node::Log(sum))
                });
                odd_part(self, parts)
            }
            Function::LambertW => self.lambert(argument),
            _ => return Err(unread("a function")),
        })
    }

    fn lambert(&mut self, argument: Id) -> Id {
        let is_same = |own: &Invertible| matches!(own, Invertible::Lambert(own) if *own == argument);
        if let Some((&known, _)) = self.invertible.iter().find(|(_, own)| is_same(own)) {
            return known;
        }
        let unknown = self.nodes.len();
        self.nodes.push(Node::Unknown(self.nodes.len()));
        let opposite = self.scaled(unknown, -1);
        let factor = self.add(Node::Exp(opposite));
        self.nodes[unknown] = Node::Unknown(self.product(argument, factor));
        self.invertible.insert(unknown, Invertible::Lambert(argument));
        unknown
    }

    /// The body of a fold at one index, and the least level of x in it.
    fn term(&mut self, fold: &Fold, index: i64) -> Result<(Id, i64)> {
        let outer = std::mem::replace(&mut self.lowest, i64::MAX);
        self.indices.push((fold.index.clone(), index));
        let term = self.expression(&fold.body)?;
        self.indices.pop();
        let lowest = self.lowest;
        self.lowest = lowest.min(outer);
        Ok((term, lowest))
    }

    fn terms(&mut self, fold: &Fold, indices: impl Iterator<Item = i64>) -> Result<Vec<Id>> {
        indices.map(|index| Ok(self.term(fold, index)?.0)).collect()
    }

    fn fold(&mut self, fold: &Fold) -> Result<Id> {
        let terms = match &fold.over {
            &(Over::Sum(first, Some(last)) | Over::Product(first, Some(last))) => self.terms(fold, first..=last)?,
            &(Over::Sum(first, None) | Over::Product(first, None)) => self.endless(fold, first)?,
            Over::Divisors(number) => {
                let number = self.whole(number)?.to_usize().ok_or_else(|| unread("a sum"))?;
                self.terms(fold, divisors(number).map(|divisor| divisor as i64))?
            }
            &Over::CycleIndex { least, most, .. } => {
                // The coefficients of an exponential E = exp S follow from E′ = S′·E.
                let exponent = self.terms(fold, 1..=most.into())?;
                let slopes =
                    Vec::from_iter(exponent.into_iter().zip(1..).map(|(term, k): (_, i64)| self.scaled(term, k)));
                let mut exactly = vec![self.number(1)];
                for parts in 1..=most.into() {
                    let terms =
                        slopes.iter().zip(exactly.iter().rev()).map(|(&slope, &rest)| self.product(slope, rest));
                    let terms = terms.collect();
                    let sum = self.sum(terms);
                    exactly.push(self.scaled(sum, Rational::fraction(1, parts)));
                }
                exactly.split_off(least as usize)
            }
            _ => return Err(unread("a part")),
        };
        Ok(self.joined(fold, terms))
    }

    fn joined(&mut self, fold: &Fold, terms: Vec<Id>) -> Id {
        match fold.over {
            Over::Product(..) => terms.into_iter().fold(self.number(1), |product, term| self.product(product, term)),
            _ => self.sum(terms),
        }
    }

    /// The first term, which may be singular, and the others as one, up to the last whose x is within the reach.
    fn endless(&mut self, fold: &Fold, first: i64) -> Result<Vec<Id>> {
        let neutral = i64::from(matches!(fold.over, Over::Product(..)));
        let mut terms = Vec::new();
        for index in first..first + 2 * self.reach {
            let was_in_tail = self.is_in_tail;
            self.is_in_tail |= index > first;
            let (term, lowest) = self.term(fold, index)?;
            self.is_in_tail = was_in_tail;
            if index > first && (self.reach + 1..i64::MAX).contains(&lowest) {
                if self.level == 1 && self.indices.is_empty() {
                    let opposite = self.number(-neutral);
                    let change = self.sum(vec![term, opposite]);
                    self.omitted.push(change);
                }
                let others = terms.split_off(1);
                let others = self.joined(fold, others);
                terms.push(self.add(Node::Truncated(others)));
                return Ok(terms);
            }
            terms.push(term);
        }
        Err(unread("an endless sum"))
    }
}

fn unread(what: &str) -> Diagnostic {
    not_covered(format!("its equations have {what} that idx can't evaluate at a point"))
}
