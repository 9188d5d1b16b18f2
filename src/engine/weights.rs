//! The factors of a rule and the sizes of its items, compiled.

use super::code::{Fault, Value};
use super::constant::Constant;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, plural};
use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{ArithmeticFault, BinaryOp, Expr, FactorPart, Rule, System};
use crate::number::cost::{product_cost, words};
use crate::number::factorials::{binomial, factorial};
use crate::number::integer::{brief, power, product};
use crate::source::Span;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::cell::RefCell;

type Outcome<T> = Result<T, Fault>;

/// The forms that take no big arithmetic to weigh.
enum Form {
    Value(Value),
    Power([Value; 2]),
    Binomial([Value; 2]),
    Other,
}

struct FactorCode {
    term: Term,
    form: Form,
    /// The fields and variables that it reads, and what it has come to for their values.
    leaves: Vec<Expr>,
    known: RefCell<FxHashMap<SmallVec<[i64; 2]>, Constant>>,
}

impl FactorCode {
    fn new(term: Term) -> FactorCode {
        let operands: Vec<&TermKind> = term.operands().map(|operand| &operand.kind).collect();
        let form = match (&term.kind, operands.as_slice()) {
            (TermKind::Value(value), _)
            | (TermKind::Binomial(..), [TermKind::Value(value), TermKind::Value(Expr::Const(1))]) => {
                Form::Value(Value::new(value))
            }
            (TermKind::Power(..), [TermKind::Value(left), TermKind::Value(right)]) => {
                Form::Power([left, right].map(Value::new))
            }
            (TermKind::Binomial(..), [TermKind::Value(left), TermKind::Value(right)]) => {
                Form::Binomial([left, right].map(Value::new))
            }
            _ => Form::Other,
        };
        let mut leaves = Vec::new();
        term.exprs().for_each(|value| value.for_each_leaf(&mut |leaf| leaves.push(leaf.clone())));
        leaves.retain(|leaf| !matches!(leaf, Expr::Const(_)));
        leaves.sort();
        leaves.dedup();
        FactorCode { term, form, leaves, known: RefCell::default() }
    }

    /// Its value, if its operands are machine words and not negative.
    #[inline]
    fn quickly(&self, fields: &[i64], vars: &[i64]) -> Option<Constant> {
        let natural = |value: &Value| u64::try_from(value.eval(fields, vars).ok()?).ok();
        Some(match &self.form {
            Form::Value(value) => Constant::Word(natural(value)?.into()),
            Form::Power([base, exponent]) => match (natural(base)?, natural(exponent)?) {
                (base, exponent) if let Some(word) = u128::from(base).checked_pow(exponent.min(128) as u32) => {
                    Constant::Word(word)
                }
                (base, exponent) => Constant::Power { base, exponent },
            },
            Form::Binomial([top, bottom]) => match (natural(top)?, natural(bottom)?) {
                (top, bottom) if bottom > top => Constant::Word(0),
                (top, bottom) => Constant::Binomial { top, bottom },
            },
            Form::Other => return None,
        })
    }

    fn value(&self, fields: &[i64], vars: &[i64], budget: &Budget) -> Outcome<Constant> {
        if let Some(value) = self.quickly(fields, vars) {
            return Ok(value);
        }
        let key = self.leaves.iter().map(|leaf| leaf.eval(fields, vars)).collect::<Result<_, _>>()?;
        if let Some(known) = self.known.borrow().get(&key) {
            return Ok(known.clone());
        }
        let value = exactly(&self.term, fields, vars, budget)?;
        if value.is_negative() {
            let error = Diagnostic::error(Code::NegativeFactor, "a factor is negative")
                .label(self.term.span, format!("this is {}", brief(&value)))
                .help("a factor is a number of copies; a guard can keep the rule from applying there");
            return Err(Fault::Rule(error));
        }
        Ok(self.known.borrow_mut().entry(key).or_insert(value.into_parts().1.into()).clone())
    }
}

/// The value of a factor, which may be negative.
pub fn exactly(term: &Term, fields: &[i64], vars: &[i64], budget: &Budget) -> Outcome<BigInt> {
    let refuse = |code, message| Err(Fault::Rule(Diagnostic::error(code, message).label(term.span, "in this factor")));
    term.fold_factor(&mut |part: FactorPart<Outcome<BigInt>>| match part {
        FactorPart::Number(number) => Ok(number.clone()),
        FactorPart::Value(value) => unbounded(value, fields, vars, budget),
        FactorPart::Neg(inner) => Ok(-inner?),
        FactorPart::Binary(op, left, right) => match (left?, right?) {
            (left, right) if op == BinaryOp::Div && !right.is_zero() && !left.is_multiple_of(&right) => {
                refuse(Code::InexactDivision, "a division beside a factorial or a binomial leaves a remainder")
            }
            (left, right) => apply(op, left, right, budget),
        },
        FactorPart::Factorial(inner) => match inner? {
            inner if inner.is_negative() => refuse(Code::Arithmetic, "a negative number has no factorial"),
            inner => Ok(factorial(u64::try_from(&inner).unwrap_or(u64::MAX), budget)?),
        },
        FactorPart::Binomial(top, bottom) => Ok(binomial(&top?, &bottom?, budget)?),
    })
}

/// [`Expr::eval`] without the bound of 64 bits.
fn unbounded(expr: &Expr, fields: &[i64], vars: &[i64], budget: &Budget) -> Outcome<BigInt> {
    let value = |inner| unbounded(inner, fields, vars, budget);
    match expr {
        Expr::Neg(inner) => Ok(-value(inner)?),
        Expr::Abs(inner) => Ok(value(inner)?.abs()),
        Expr::Binary(op, left, right) => apply(*op, value(left)?, value(right)?, budget),
        leaf => Ok(leaf.eval(fields, vars)?.into()),
    }
}

fn apply(op: BinaryOp, left: BigInt, right: BigInt, budget: &Budget) -> Outcome<BigInt> {
    budget.spend(1 + product_cost(words(&left), words(&right)) / 64)?;
    Ok(match op {
        BinaryOp::Add => left + right,
        BinaryOp::Sub => left - right,
        BinaryOp::Mul => product(&left, &right, budget)?,
        BinaryOp::Min => left.min(right),
        BinaryOp::Max => left.max(right),
        BinaryOp::Gcd => left.gcd(&right),
        BinaryOp::Div | BinaryOp::Rem if right.is_zero() => return Err(ArithmeticFault::ZeroDivisor.into()),
        BinaryOp::Div => left.div_floor(&right),
        BinaryOp::Rem => left.mod_floor(&right),
        BinaryOp::Pow if right.is_negative() => return Err(ArithmeticFault::NegativeExponent.into()),
        // Only the powers of -1, 0 and 1 can be held past 2^64, and those depend on parity alone.
        BinaryOp::Pow => power(&left, u64::try_from(&right).unwrap_or(u64::MAX - u64::from(right.is_even())), budget)?,
    })
}

pub struct Weights {
    /// The rule's own, then those that share its labels.
    factors: Vec<FactorCode>,
    own: usize,
    /// In a labelled grammar, how many labels each holder has.
    sizes: Option<Vec<Value>>,
    least: Option<usize>,
    pub reads_field: bool,
    span: Span,
}

impl Weights {
    /// `None` if each of the rule's alternatives is just one.
    pub fn new(system: &System, rule: &Rule) -> Option<Weights> {
        (system.is_labelled || !rule.factors.is_empty()).then(|| Weights {
            factors: system.weights(rule).into_iter().map(FactorCode::new).collect(),
            own: rule.factors.len(),
            sizes: system.is_labelled.then(|| rule.sizes().iter().map(Value::new).collect()),
            least: rule.least,
            reads_field: rule.factors.iter().flat_map(Term::exprs).any(Expr::reads_field),
            span: rule.span,
        })
    }

    /// Whether the alternative has no copy. Its faults are left for [`Weights::weigh`], which is asked only
    /// once the children have trees.
    #[inline]
    pub fn is_zero(&self, fields: &[i64], vars: &[i64], budget: &Budget) -> Outcome<bool> {
        for factor in &self.factors[..self.own] {
            match factor.value(fields, vars, budget) {
                Ok(Constant::Word(0)) => return Ok(true),
                Err(limit @ Fault::Other(_)) => return Err(limit),
                _ => {}
            }
        }
        Ok(self.least.zip(self.sizes.as_ref()).is_some_and(|(least, sizes)| sizes[least].eval(fields, vars) == Ok(0)))
    }

    /// Gives each factor, and whether it is one that shares the labels.
    #[inline]
    pub fn weigh(
        &self,
        fields: &[i64],
        vars: &[i64],
        budget: &Budget,
        mut take: impl FnMut(Constant, bool),
    ) -> Outcome<()> {
        if let Some(sizes) = &self.sizes {
            let held = sizes.iter().map(|size| size.eval(fields, vars).map(i128::from)).sum::<Result<i128, _>>()?;
            if held != fields[0].into() {
                let label =
                    format!("its items hold {}, but its node has {}", plural(held as usize, "label"), fields[0]);
                return Err(Fault::Rule(
                    Diagnostic::error(Code::BadLabels, "the sizes don't add up").label(self.span, label),
                ));
            }
        }
        for (position, factor) in self.factors.iter().enumerate() {
            take(factor.value(fields, vars, budget)?, position >= self.own);
        }
        Ok(())
    }
}
