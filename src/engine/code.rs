//! Guards and operations, compiled once and then run on the indices of a [`Store`].

use super::store::{Cell, EMPTY, IndexId, Store};
use crate::budget::Budget;
use crate::diagnostic::Diagnostic;
use crate::ir::{
    ArithmeticFault, BinaryOp, Comparison, Expr, Guard, Level, Operation, OracleTest, Rule, Step, Structure, Symbol,
};
use smallvec::SmallVec;

/// Why a guard or an operation has no result.
#[derive(Debug)]
pub enum Fault {
    Arithmetic(ArithmeticFault),
    /// An error in a rule, whose message is still to say at which node.
    Rule(Diagnostic),
    /// A limit, or an error from an oracle.
    Other(Diagnostic),
}

impl From<ArithmeticFault> for Fault {
    fn from(fault: ArithmeticFault) -> Fault {
        Fault::Arithmetic(fault)
    }
}

impl From<Diagnostic> for Fault {
    fn from(error: Diagnostic) -> Fault {
        Fault::Other(error)
    }
}

/// An expression whose commonest forms take no call.
#[derive(Clone, Debug)]
pub enum Value {
    Const(i64),
    /// A field plus a constant.
    Offset(usize, i64),
    Var(usize),
    Binary(BinaryOp, Box<[Value; 2]>),
    Other(Box<Expr>),
}

impl Value {
    pub fn new(expr: &Expr) -> Value {
        match expr {
            Expr::Const(value) => Value::Const(*value),
            Expr::Field(field) => Value::Offset(*field, 0),
            Expr::Var(var) => Value::Var(*var),
            Expr::Binary(op, left, right) => match expr.split_offset() {
                (Some(Expr::Field(field)), amount) if let Ok(amount) = amount.try_into() => {
                    Value::Offset(*field, amount)
                }
                _ => Value::Binary(*op, Box::new([Value::new(left), Value::new(right)])),
            },
            Expr::Neg(_) | Expr::Abs(_) => Value::Other(Box::new(expr.clone())),
        }
    }

    #[inline(always)]
    pub fn eval(&self, fields: &[i64], vars: &[i64]) -> Result<i64, ArithmeticFault> {
        match self {
            Value::Const(value) => Ok(*value),
            Value::Offset(field, amount) => fields[*field].checked_add(*amount).ok_or(ArithmeticFault::Overflow),
            Value::Var(var) => Ok(vars[*var]),
            Value::Binary(op, sides) => binary(*op, sides, fields, vars),
            Value::Other(expr) => expr.eval(fields, vars),
        }
    }
}

fn binary(op: BinaryOp, [left, right]: &[Value; 2], fields: &[i64], vars: &[i64]) -> Result<i64, ArithmeticFault> {
    op.apply(left.eval(fields, vars)?, right.eval(fields, vars)?)
}

/// An index, and all that a guard needs to look at it.
#[derive(Clone, Copy)]
pub struct At<'a> {
    pub store: &'a Store,
    pub index: IndexId,
    pub height: usize,
    pub budget: &'a Budget,
}

impl At<'_> {
    /// What `read` makes of the topmost tuple's fields; `None` if it `needs` them and a stack is empty.
    #[inline]
    pub fn with_fields<T>(self, needs: bool, read: impl FnOnce(&[i64]) -> T) -> Option<T> {
        let tuple = self.store.descend(self.index, self.height, 0).or((!needs).then_some(0))?;
        Some(read(self.store.fields(tuple, &mut [0])))
    }
}

#[derive(Clone, Debug)]
enum Probe {
    Compare { comparison: Comparison, left: Value, right: Value, reads_field: bool },
    Top(Level, Symbol),
    Empty(Level),
    Oracle(OracleTest),
}

const ACCEPT: u32 = u32::MAX;
const REJECT: u32 = u32::MAX - 1;

/// A guard as a program of jumps: each probe says where to go if it fails and if it holds.
#[derive(Clone, Debug)]
pub struct Test {
    entry: u32,
    probes: Vec<(Probe, [u32; 2])>,
}

impl Test {
    pub fn new(guard: &Guard) -> Test {
        let mut test = Test { entry: ACCEPT, probes: Vec::new() };
        test.entry = test.compile(guard, REJECT, ACCEPT);
        test
    }

    fn compile(&mut self, guard: &Guard, fails: u32, holds: u32) -> u32 {
        let probe = match guard {
            Guard::Const(value) => return if *value { holds } else { fails },
            Guard::Not(inner) => return self.compile(inner, holds, fails),
            Guard::And(parts) => return parts.iter().rev().fold(holds, |next, part| self.compile(part, fails, next)),
            Guard::Or(parts) => return parts.iter().rev().fold(fails, |next, part| self.compile(part, next, holds)),
            Guard::Compare(comparison, left, right) => Probe::Compare {
                comparison: *comparison,
                left: Value::new(left),
                right: Value::new(right),
                reads_field: left.reads_field() || right.reads_field(),
            },
            Guard::Top(level, symbol) => Probe::Top(*level, *symbol),
            Guard::Empty(level) => Probe::Empty(*level),
            Guard::Oracle(oracle) => Probe::Oracle(oracle.clone()),
        };
        self.probes.push((probe, [fails, holds]));
        self.probes.len() as u32 - 1
    }

    #[inline]
    pub fn holds(&self, at: At, vars: &[i64]) -> Result<bool, Fault> {
        let At { store, index, height, budget } = at;
        let mut next = self.entry;
        while let Some((probe, jumps)) = self.probes.get(next as usize) {
            let outcome = match probe {
                Probe::Compare { comparison, left, right, reads_field } => match store.descend(index, height, 0) {
                    None if *reads_field => false,
                    tuple => {
                        let room = &mut [0];
                        let fields = store.fields(tuple.unwrap_or(0), room);
                        comparison.holds(left.eval(fields, vars)?, right.eval(fields, vars)?)
                    }
                },
                Probe::Top(level, symbol) => {
                    let top = store.top_stack(index, height, *level).and_then(|stack| store.cell(stack));
                    top.is_some_and(|cell| cell.symbol == *symbol)
                }
                Probe::Empty(level) => store.top_stack(index, height, *level) == Some(EMPTY),
                Probe::Oracle(oracle) => ask(oracle, at, budget)?,
            };
            next = jumps[usize::from(outcome)];
        }
        Ok(next == ACCEPT)
    }

    /// Whether it holds of a bare tuple. `None` if its arithmetic fails, or it asks about more than fields.
    #[inline]
    pub fn holds_of(&self, fields: &[i64], vars: &[i64]) -> Option<bool> {
        let mut next = self.entry;
        while let Some((probe, [fails, holds])) = self.probes.get(next as usize) {
            let Probe::Compare { comparison, left, right, .. } = probe else { return None };
            let outcome = comparison.holds(left.eval(fields, vars).ok()?, right.eval(fields, vars).ok()?);
            next = if outcome { *holds } else { *fails };
        }
        Some(next == ACCEPT)
    }
}

#[cold]
fn ask(oracle: &OracleTest, at: At, budget: &Budget) -> Result<bool, Diagnostic> {
    oracle.0.holds(&at.store.export(at.index, at.height, usize::MAX), budget)
}

/// A compiled `for`.
pub struct LoopCode {
    pub low: Value,
    pub high: Value,
    reads_field: bool,
    pub filter: Test,
    /// It only repeats its alternative, which is taken once for all its values.
    pub merged: bool,
}

impl LoopCode {
    pub fn of_rule(rule: &Rule, may_merge: bool) -> Vec<LoopCode> {
        let loops = rule.loops.iter().enumerate().map(|(var, each)| LoopCode {
            low: Value::new(&each.low),
            high: Value::new(&each.high),
            reads_field: each.low.reads_field() || each.high.reads_field(),
            filter: Test::new(&each.filter),
            merged: may_merge && rule.only_repeats(var),
        });
        loops.collect()
    }

    /// The first and the last value. There are none if the bounds read a field and the stack is empty.
    #[inline]
    pub fn range(&self, at: At, values: &[i64]) -> Result<(i64, i64), Fault> {
        let ends = |fields: &[i64]| Ok((self.low.eval(fields, values)?, self.high.eval(fields, values)?));
        at.with_fields(self.reads_field, ends).unwrap_or(Ok((1, 0)))
    }
}

#[derive(Clone, Debug)]
enum Change {
    /// Each field that changes, with its value and the least that it may hold.
    Assign(Vec<(usize, Value, i64)>),
    Push(Level, Vec<Option<Symbol>>),
    Pop(Level),
}

/// A compiled operation.
#[derive(Clone, Debug)]
pub struct Edit {
    changes: Vec<Change>,
}

impl Edit {
    pub fn new(operation: &Operation, structure: &Structure) -> Edit {
        let assigned = |(field, value): &(usize, Expr)| {
            (*field, Value::new(value), if structure.fields[*field].natural { 0 } else { i64::MIN })
        };
        let change = |step: &Step| match step {
            Step::Assign(values) => Change::Assign(values.iter().map(assigned).collect()),
            Step::Push(level, symbols) => Change::Push(*level, symbols.clone()),
            Step::Pop(level) => Change::Pop(*level),
        };
        Edit { changes: operation.steps.iter().map(change).collect() }
    }

    /// The index afterwards, or `None` at a dead end.
    #[inline]
    pub fn apply(&self, store: &mut Store, mut index: IndexId, height: usize, vars: &[i64]) -> Outcome {
        for change in &self.changes {
            match change.apply(store, index, height, vars)? {
                Some(changed) => index = changed,
                None => return Ok(None),
            }
        }
        Ok(Some(index))
    }
}

type Outcome = Result<Option<IndexId>, ArithmeticFault>;

impl Change {
    fn apply(&self, store: &mut Store, index: IndexId, height: usize, vars: &[i64]) -> Outcome {
        if let (Change::Assign(values), 0) = (self, height) {
            return assign(values, store, index, vars);
        }
        let Some(top) = store.cell(index) else { return Ok(None) };
        Ok(match self {
            Change::Pop(level) if level + 1 == height => Some(top.rest),
            Change::Push(level, symbols) if level + 1 == height => {
                let push = |rest, symbol: &Option<Symbol>| match symbol.unwrap_or(top.symbol) {
                    symbol if symbol == top.symbol && rest == top.rest => index,
                    symbol => store.stack(Cell { symbol, inner: top.inner, rest }),
                };
                Some(symbols.iter().rev().fold(top.rest, push))
            }
            _ => self.apply(store, top.inner, height - 1, vars)?.map(|inner| store.stack(Cell { inner, ..top })),
        })
    }
}

#[inline]
fn assign(values: &[(usize, Value, i64)], store: &mut Store, tuple: IndexId, vars: &[i64]) -> Outcome {
    let room = &mut [0];
    let old = store.fields(tuple, room);
    if let ([_], [(_, value, least)]) = (old, values) {
        let value = value.eval(old, vars)?;
        return Ok((value >= *least).then(|| store.tuple(&[value])));
    }
    let mut new: SmallVec<[i64; 8]> = SmallVec::from_slice(old);
    let mut defined = true;
    for (field, value, least) in values {
        new[*field] = value.eval(old, vars)?;
        defined &= new[*field] >= *least;
    }
    Ok(defined.then(|| store.tuple(&new)))
}
