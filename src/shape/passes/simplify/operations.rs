//! Where an operation is defined, and shorter ways to write it.

use crate::ir::{BinaryOp, Comparison, Expr, Field, Guard, Operation, Step, Structure};

/// A push of more symbols than this takes in no more, so that a long operation costs linear time.
const LONGEST_PUSH: usize = 64;

/// The guard that holds exactly where the step is defined. It faults only where the step does.
pub fn domain(step: &Step, structure: &Structure) -> Guard {
    let has_atom = Guard::has_atom(step.level().unwrap_or(0)..structure.height());
    Guard::all([has_atom, stores_no_negative(step, &structure.fields)])
}

/// The guard that holds where the step would give no `nat` field a negative value.
pub fn stores_no_negative(step: &Step, fields: &[Field]) -> Guard {
    let Step::Assign(values) = step else { return Guard::TRUE };
    let doubtful = values.iter().filter(|(field, value)| fields[*field].natural && !is_never_negative(value, fields));
    Guard::all(doubtful.map(|(_, value)| match value {
        Expr::Binary(BinaryOp::Sub, left, right) => Guard::compare(Comparison::Ge, *left.clone(), *right.clone()),
        _ => Guard::compare(Comparison::Ge, value.clone(), Expr::Const(0)),
    }))
}

/// True only if the expression is at least 0 wherever it does not fault.
pub fn is_never_negative(expr: &Expr, fields: &[Field]) -> bool {
    match expr {
        Expr::Const(value) => *value >= 0,
        Expr::Field(field) => fields[*field].natural,
        Expr::Abs(_) => true,
        Expr::Var(_) | Expr::Neg(_) => false,
        Expr::Binary(op, left, right) => {
            let (left, right) = (is_never_negative(left, fields), is_never_negative(right, fields));
            match op {
                BinaryOp::Add | BinaryOp::Mul | BinaryOp::Div | BinaryOp::Min => left && right,
                BinaryOp::Max => left || right,
                BinaryOp::Pow => left,
                BinaryOp::Rem => right,
                BinaryOp::Gcd => true,
                BinaryOp::Sub => false,
            }
        }
    }
}

pub fn can_fault(operation: &Operation, fields: &[Field]) -> bool {
    operation.exprs().any(|value| value.typed_bounds(fields).is_none())
}

/// True only if the operation gives an index everywhere, so that nothing is lost by not doing it.
pub fn is_total(operation: &Operation, structure: &Structure) -> bool {
    !can_fault(operation, &structure.fields)
        && operation.steps.iter().all(|step| domain(step, structure) == Guard::TRUE)
}

/// Folds each push with the pushes and pops of the same stack that follow it at once.
pub fn tidy(operation: &mut Operation) {
    if operation.steps.len() < 2 {
        return;
    }
    for step in std::mem::take(&mut operation.steps) {
        match operation.steps.last().and_then(|last| fold(last, &step)) {
            Some(both) => {
                operation.steps.pop();
                operation.steps.push(both);
            }
            None => operation.steps.push(step),
        }
    }
}

fn fold(first: &Step, second: &Step) -> Option<Step> {
    let Step::Push(level, pushed) = first else { return None };
    let (top, below) = pushed.split_first()?;
    match second {
        _ if second.level() != Some(*level) || pushed.len() > LONGEST_PUSH => None,
        Step::Push(_, above) => {
            Some(Step::Push(*level, above.iter().map(|symbol| symbol.or(*top)).chain(below.iter().copied()).collect()))
        }
        _ if below.is_empty() => Some(Step::Pop(*level)),
        _ => Some(Step::Push(*level, below.to_vec())),
    }
}
