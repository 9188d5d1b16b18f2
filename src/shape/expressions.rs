//! What the passes share: expressions in one canonical form, and rules with their fields replaced.

use crate::ir::{
    Affine, BinaryOp, Child, Comparison, Expr, Field, Grammar, Guard, HeadId, Index, Operation, Rule, Step,
};
use num_integer::Integer;
use std::sync::Arc;

/// The most classes that remainders may split a field or a range into, for a line, a table or a prefix sum.
pub const MOST_PERIOD: i64 = 64;

pub fn sum(left: &Expr, right: &Expr) -> Expr {
    tidy(&Expr::binary(BinaryOp::Add, left.clone(), right.clone()))
}

pub fn difference(left: &Expr, right: &Expr) -> Expr {
    tidy(&Expr::binary(BinaryOp::Sub, left.clone(), right.clone()))
}

pub fn multiple(times: i64, expr: &Expr) -> Expr {
    tidy(&Expr::binary(BinaryOp::Mul, Expr::Const(times), expr.clone()))
}

pub fn at_least(greater: &Expr, lesser: &Expr) -> Guard {
    match difference(greater, lesser) {
        Expr::Const(gap) => Guard::Const(gap >= 0),
        _ => Guard::Compare(Comparison::Ge, greater.clone(), lesser.clone()),
    }
}

/// Whether it has a value wherever its fields and variables do: it divides and raises only by suitable constants.
pub fn is_total(expr: &Expr) -> bool {
    match expr {
        Expr::Neg(inner) | Expr::Abs(inner) => is_total(inner),
        Expr::Binary(BinaryOp::Div | BinaryOp::Rem, left, right) => {
            is_total(left) && matches!(**right, Expr::Const(divisor) if divisor != 0)
        }
        Expr::Binary(BinaryOp::Pow, base, exponent) => is_total(base) && matches!(**exponent, Expr::Const(0..)),
        Expr::Binary(_, left, right) => is_total(left) && is_total(right),
        _ => true,
    }
}

/// The same values, with like terms collected, and each `min` or `max` outside the sums around it.
pub fn tidy(expr: &Expr) -> Expr {
    // Collecting terms could cancel one that has no value.
    let collected = is_total(expr).then(|| written(linear(expr)?)).flatten();
    collected.unwrap_or_else(|| with_tidy_operands(expr))
}

fn with_tidy_operands(expr: &Expr) -> Expr {
    match expr {
        Expr::Neg(inner) => Expr::Neg(tidy(inner).into()),
        Expr::Abs(inner) => Expr::Abs(tidy(inner).into()),
        Expr::Binary(op @ (BinaryOp::Min | BinaryOp::Max), left, right) => extreme(*op, [tidy(left), tidy(right)]),
        Expr::Binary(op, left, right) => Expr::binary(*op, tidy(left), tidy(right)),
        leaf => leaf.clone(),
    }
}

/// The expression as an affine form, in which each part that is not affine stands as a leaf of its own.
pub fn linear(expr: &Expr) -> Option<Affine> {
    let leaf = |leaf: Expr| match leaf {
        Expr::Const(value) => Affine::from(value),
        leaf => Affine { constant: 0, coefficients: [(leaf, 1)].into() },
    };
    match expr {
        Expr::Neg(inner) => Affine::default().plus(-1, linear(inner)?),
        Expr::Binary(BinaryOp::Add, left, right) => linear(left)?.plus(1, linear(right)?),
        Expr::Binary(BinaryOp::Sub, left, right) => linear(left)?.plus(-1, linear(right)?),
        Expr::Binary(BinaryOp::Mul, left, right) => match [linear(left)?, linear(right)?] {
            [factor, other] | [other, factor] if factor.coefficients.is_empty() => {
                Affine::default().plus(factor.constant, other)
            }
            [left, right] => Some(leaf(Expr::binary(BinaryOp::Mul, written(left)?, written(right)?))),
        },
        _ => Some(leaf(with_tidy_operands(expr))),
    }
}

/// `None` if one of its numbers does not fit in 64 bits.
pub fn written(mut form: Affine) -> Option<Expr> {
    let compound = Vec::from_iter(form.coefficients.iter().filter(|(leaf, _)| leaf.size() > 1));
    if let [(whole @ Expr::Binary(op @ (BinaryOp::Min | BinaryOp::Max), ..), &sign @ (1 | -1))] = compound[..] {
        let op_after = if (*op == BinaryOp::Min) == (sign == 1) { BinaryOp::Min } else { BinaryOp::Max };
        let parts = operands(*op, whole);
        form.coefficients.retain(|leaf, _| leaf.size() == 1);
        let moved = parts.iter().map(|part| written(form.clone().plus(sign, linear(part)?)?));
        return Some(extreme(op_after, moved.collect::<Option<Vec<_>>>()?));
    }
    let mut constant = i64::try_from(form.constant).ok()?;
    let mut terms = Vec::from_iter(form.coefficients);
    terms.sort_by_key(|(_, times)| *times < 0);
    let mut total = None;
    for (leaf, times) in terms {
        let size = i64::try_from(times.checked_abs()?).ok()?;
        let term = if size == 1 { leaf } else { Expr::binary(BinaryOp::Mul, Expr::Const(size), leaf) };
        total = Some(match total {
            None if times > 0 => term,
            None => Expr::binary(BinaryOp::Sub, Expr::Const(std::mem::take(&mut constant)), term),
            Some(total) => Expr::binary(if times > 0 { BinaryOp::Add } else { BinaryOp::Sub }, total, term),
        });
    }
    Some(total.unwrap_or(Expr::Const(0)).plus(constant))
}

/// The operands of a nest of `min`s or of `max`s. Any other expression is its own one operand.
pub fn operands(op: BinaryOp, expr: &Expr) -> Vec<Expr> {
    match expr {
        Expr::Binary(own, left, right) if *own == op => [operands(op, left), operands(op, right)].concat(),
        _ => vec![expr.clone()],
    }
}

/// The `min` or the `max` of at least one tidy expression. Of two that differ by a constant, one is enough.
pub fn extreme(op: BinaryOp, parts: impl IntoIterator<Item = Expr>) -> Expr {
    let mut kept: Vec<Expr> = Vec::new();
    for part in parts.into_iter().flat_map(|part| operands(op, &part)) {
        let gap =
            |other: &Expr| Affine::of(&part)?.plus(-1, Affine::of(other)?).filter(|gap| gap.coefficients.is_empty());
        match kept.iter_mut().find_map(|other| Some((gap(other)?.constant, other))) {
            Some((gap, other)) if (gap < 0) == (op == BinaryOp::Min) => *other = part,
            Some(_) => {}
            None => kept.push(part),
        }
    }
    kept.into_iter().reduce(|left, right| Expr::binary(op, left, right)).expect("there is at least one part")
}

/// For `a <= b`, `a > b`, `a == b` and their like: expressions that are all at least 0 exactly where it holds.
pub fn margins(test: &Guard) -> Option<Vec<Expr>> {
    let (comparison, left, right) = comparison(test)?;
    let margins =
        |greater, lesser: &Expr, gap| operands(BinaryOp::Min, &difference(greater, &lesser.clone().plus(gap)));
    match comparison {
        Comparison::Ge => Some(margins(left, right, 0)),
        Comparison::Gt => Some(margins(left, right, 1)),
        Comparison::Le => Some(margins(right, left, 0)),
        Comparison::Lt => Some(margins(right, left, 1)),
        Comparison::Eq => Some([margins(left, right, 0), margins(right, left, 0)].concat()),
        Comparison::Ne => None,
    }
}

/// A comparison or its negation, as a comparison. Over a tuple, `not a == b` is `a != b`.
pub fn comparison(test: &Guard) -> Option<(Comparison, &Expr, &Expr)> {
    match test {
        Guard::Compare(comparison, left, right) => Some((*comparison, left, right)),
        Guard::Not(inner) => comparison(inner).map(|(comparison, left, right)| (comparison.negated(), left, right)),
        _ => None,
    }
}

/// Every field of a child, in terms of its parent's. The child has one step at most.
pub fn fields_of(child: &Child, width: usize) -> Vec<Expr> {
    let mut fields = Vec::from_iter((0..width).map(Expr::Field));
    if let [Step::Assign(values)] = &child.operation.steps[..] {
        values.iter().for_each(|(field, value)| fields[*field] = value.clone());
    }
    fields
}

/// The value of an expression where the fields have these values.
pub fn at_fields(expr: &Expr, fields: &[Expr]) -> Expr {
    tidy(&expr.substitute(&|leaf| if let Expr::Field(field) = *leaf { Some(fields[field].clone()) } else { None }))
}

/// The child with these fields. Its step lists only those that change.
pub fn child_at(head: HeadId, fields: Vec<Expr>) -> Child {
    let changes = Vec::from_iter(fields.into_iter().enumerate().filter(|(field, value)| *value != Expr::Field(*field)));
    Child { head, operation: if changes.is_empty() { Operation::ID } else { Step::Assign(changes).into() } }
}

/// The tests that a child is no dead end, for those of its `nat` fields that are chosen.
pub fn survival(child: &Child, types: &[Field], is_chosen: impl Fn(usize) -> bool) -> Guard {
    let changes = fields_of(child, types.len()).into_iter().enumerate();
    let tested =
        changes.filter(|(field, value)| types[*field].natural && is_chosen(*field) && *value != Expr::Field(*field));
    Guard::all(tested.map(|(_, value)| at_least(&value, &Expr::Const(0))))
}

/// Adds a test where it sees all the rule's variables.
pub fn require(rule: &mut Rule, test: Guard) {
    let innermost = rule.loops.last_mut().map_or(&mut rule.guard, |each| &mut each.filter);
    *innermost = Guard::all([innermost.clone(), test]);
}

/// The rule with leaves replaced everywhere: in its guard too, and in the fields that a child leaves unchanged.
pub fn substituted(rule: &Rule, width: usize, replace: &dyn Fn(&Expr) -> Option<Expr>) -> Rule {
    let mut explicit = rule.clone();
    for child in explicit.children_mut() {
        child.operation = Step::Assign(fields_of(child, width).into_iter().enumerate().collect()).into();
    }
    let replaced = |expr: &Expr| tidy(&expr.substitute(&replace));
    let mut result = explicit.map_exprs(&replaced);
    result.guard = rule.guard.map_exprs(&replaced);
    result.children_mut().for_each(|child| *child = child_at(child.head, fields_of(child, width)));
    result
}

/// The fields of the start, in terms of the parameters.
pub fn start_fields(grammar: &Grammar) -> &[Expr] {
    if let Index::Tuple(fields) = &grammar.start.index { fields } else { &[] }
}

/// The grammar with other fields. The structure's named predicates and operations no longer apply.
pub fn with_fields(source: &Grammar, fields: Vec<Field>, start: Vec<Expr>, rules: Vec<Rule>) -> Grammar {
    let mut grammar = Grammar { rules, ..source.clone() };
    grammar.structure = Arc::new(crate::ir::Structure { fields, ..Default::default() });
    grammar.start.index = Index::Tuple(start);
    grammar
}

/// Whether a pass must leave a field as it is: it holds the number of labels, or decides which calls can start.
pub fn is_pinned(grammar: &Grammar, field: usize) -> bool {
    let start = &start_fields(grammar)[field];
    let is_natural = |form: Affine| form.constant >= 0 && form.coefficients.values().all(|times| *times > 0);
    let starts =
        is_total(start) && (!grammar.structure.fields[field].natural || Affine::of(start).is_some_and(is_natural));
    !starts || grammar.is_labelled && field == 0
}

/// The rule without its first `for`, whose variable gets this value everywhere, in the guard too.
pub fn at_one_value(rule: &Rule, width: usize, value: &Expr) -> Rule {
    let mut rule = substituted(rule, width, &|leaf| match *leaf {
        Expr::Var(var) => Some(var.checked_sub(1).map_or_else(|| value.clone(), Expr::Var)),
        _ => None,
    });
    rule.loops.remove(0);
    rule
}

/// The least common multiple of the constants that a dividend which passes `test` is divided by, if it is small.
pub fn period<'a>(exprs: impl IntoIterator<Item = &'a Expr>, test: &dyn Fn(&Expr) -> bool) -> Option<i64> {
    let mut pending = Vec::from_iter(exprs);
    let mut multiple = 1;
    while let Some(expr) = pending.pop() {
        match expr {
            Expr::Neg(inner) | Expr::Abs(inner) => pending.push(inner),
            Expr::Binary(op, left, right) => {
                if let (BinaryOp::Rem | BinaryOp::Div, &Expr::Const(divisor), true) = (op, &**right, test(left)) {
                    multiple = (1..=MOST_PERIOD)
                        .contains(&divisor)
                        .then(|| divisor.lcm(&multiple))
                        .filter(|all| *all <= MOST_PERIOD)?;
                }
                pending.extend([&**left, &**right]);
            }
            _ => {}
        }
    }
    Some(multiple)
}

/// The value of a variable at which an affine expression is 0, and its coefficient there, which must be 1 or -1.
pub fn root(expr: &Expr, var: usize) -> Option<(Expr, i128)> {
    let mut rest = Affine::of(expr)?;
    let sign = rest.coefficients.remove(&Expr::Var(var)).filter(|sign| sign.abs() == 1)?;
    Some((written(Affine::default().plus(-sign, rest)?)?, sign))
}
