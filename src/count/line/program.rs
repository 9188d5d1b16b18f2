//! The general equations of a recurrence as a straight-line program.

use crate::ir::Recurrence;
use crate::ir::recurrence::{Term, TermKind};
use crate::recurrence::coefficient::{differences, whole_degree};
use crate::recurrence::terms::Plan;
use num_bigint::BigInt;
use num_traits::{One, Signed};
use rustc_hash::FxHashMap;

/// A register of this step, or of one so many steps earlier.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Operand {
    pub register: usize,
    pub lag: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Op<T = Operand> {
    Copy(T),
    Add(T, T),
    Multiply(T, T),
    MultiplyAdd(T, T, T),
}

impl Op {
    pub fn map<T>(self, place: impl Fn(Operand) -> T) -> Op<T> {
        match self {
            Op::Copy(a) => Op::Copy(place(a)),
            Op::Add(a, b) => Op::Add(place(a), place(b)),
            Op::Multiply(a, b) => Op::Multiply(place(a), place(b)),
            Op::MultiplyAdd(a, b, c) => Op::MultiplyAdd(place(a), place(b), place(c)),
        }
    }
}

/// An integer-valued polynomial in n. It is stepped by its differences, which needs no division.
pub struct Counter {
    /// That of its value; each higher difference is in the next.
    pub register: usize,
    degree: usize,
    term: Term,
    shift: i64,
}

impl Counter {
    /// Its value and its differences at the term with this index.
    pub fn differences(&self, index: i128) -> Vec<BigInt> {
        differences(&self.term, self.degree, &(BigInt::from(index) - self.shift))
    }
}

/// Register i holds sequence i, so register 0 is the value.
#[derive(Default)]
pub struct Program {
    pub registers: usize,
    pub ops: Vec<(usize, Op)>,
    pub constants: FxHashMap<BigInt, usize>,
    pub counters: Vec<Counter>,
    /// The terms that carry over from step to step. The first is the latest value.
    pub state: Vec<Operand>,
    /// The register of each sum or product made so far in a step.
    made: FxHashMap<Op, usize>,
}

impl Program {
    /// `None` if a division might not be exact.
    pub fn new(recurrence: &Recurrence, plan: &Plan, order: &[usize]) -> Option<Program> {
        let mut program = Program { registers: recurrence.sequences.len(), ..Program::default() };
        for &sequence in order {
            let equation = recurrence.sequences[sequence].general.as_ref()?;
            let op = program.op(&equation.value, equation.shift)?;
            program.ops.push((sequence, op));
        }
        let depth = |sequence: usize| plan.depth[sequence].max((sequence == 0).into()) as usize;
        let kept = |&register: &usize| (1..=depth(register)).map(move |lag| Operand { register, lag });
        program.state = plan.used.iter().flat_map(kept).collect();
        Some(program)
    }

    pub fn longest_lag(&self) -> usize {
        self.state.iter().map(|operand| operand.lag).max().unwrap_or(1)
    }

    /// Whether a constant is negative, or a counter may be from this index on.
    pub fn has_negative(&self, index: i128) -> bool {
        let mut differences = self.counters.iter().flat_map(|counter| counter.differences(index));
        self.constants.keys().any(Signed::is_negative) || differences.any(|difference| difference.is_negative())
    }

    fn fresh(&mut self) -> usize {
        self.registers += 1;
        self.registers - 1
    }

    fn constant(&mut self, value: BigInt) -> Operand {
        let register = self.constants.get(&value).copied().unwrap_or_else(|| self.fresh());
        self.constants.insert(value, register);
        Operand { register, lag: 0 }
    }

    fn hold(&mut self, op: Op) -> Operand {
        if let Op::Copy(operand) = op {
            return operand;
        }
        let register = self.made.get(&op).copied().unwrap_or_else(|| {
            let register = self.fresh();
            self.ops.push((register, op));
            self.made.insert(op, register);
            register
        });
        Operand { register, lag: 0 }
    }

    fn operand(&mut self, term: &Term, shift: i64) -> Option<Operand> {
        let op = self.op(term, shift)?;
        Some(self.hold(op))
    }

    /// The last operation of a term, once those before it are in the program.
    fn op(&mut self, term: &Term, shift: i64) -> Option<Op> {
        let minus_one = || -BigInt::one();
        Some(match &term.kind {
            TermKind::Const(value) => Op::Copy(self.constant(value.clone())),
            TermKind::Earlier { sequence, offset } => {
                Op::Copy(Operand { register: *sequence, lag: (shift - offset) as usize })
            }
            TermKind::Index | TermKind::Div(..) => Op::Copy(self.counter(term, shift)?),
            TermKind::Add(..) | TermKind::Sub(..) if whole_degree(term) == Some(1) => {
                Op::Copy(self.counter(term, shift)?)
            }
            TermKind::Neg(inner) => Op::Multiply(self.operand(inner, shift)?, self.constant(minus_one())),
            TermKind::Sub(left, right) => {
                let (left, right) = (self.operand(left, shift)?, self.operand(right, shift)?);
                Op::MultiplyAdd(right, self.constant(minus_one()), left)
            }
            TermKind::Add(left, right) => match (self.op(left, shift)?, self.op(right, shift)?) {
                (Op::Multiply(a, b), other) | (other, Op::Multiply(a, b)) => Op::MultiplyAdd(a, b, self.hold(other)),
                (left, right) => Op::Add(self.hold(left), self.hold(right)),
            },
            TermKind::Mul(left, right) => Op::Multiply(self.operand(left, shift)?, self.operand(right, shift)?),
            TermKind::Pow(base, exponent) => {
                let base = self.operand(base, shift)?;
                let Some(top_bit) = exponent.checked_ilog2() else {
                    return Some(Op::Copy(self.constant(BigInt::one())));
                };
                (0..top_bit).rev().fold(Op::Copy(base), |power, bit| {
                    let half = self.hold(power);
                    let square = Op::Multiply(half, half);
                    if exponent >> bit & 1 == 1 { Op::Multiply(self.hold(square), base) } else { square }
                })
            }
            _ => return None,
        })
    }

    fn counter(&mut self, term: &Term, shift: i64) -> Option<Operand> {
        let degree = whole_degree(term)?;
        let register = self.registers;
        self.registers += degree + 1;
        let earlier = |register| Operand { register, lag: 1 };
        self.ops.extend((register..register + degree).map(|at| (at, Op::Add(earlier(at), earlier(at + 1)))));
        self.counters.push(Counter { register, degree, term: term.clone(), shift });
        Some(Operand { register, lag: 0 })
    }
}
