//! Turns a non-terminal that counts a field upwards into a `for`. This undoes `lowering`, so that
//! a grammar comes back from a transducer with its own fields, and as fast to count.

use super::draft::Draft;
use super::operations::is_never_negative;
use crate::diagnostic::Result;
use crate::ir::{Child, Comparison, Expr, Field, Grammar, Guard, HeadId, Index, Item, Loop, Meaning, Rule, Step};
use std::sync::Arc;

/// A head `L` with the rules `L if k <= high and … -> body` and `L if k < high -> L[k + 1]`.
struct Counter {
    field: usize,
    high: Expr,
    /// What its callers have been seen to put in the field.
    low: Option<Expr>,
}

/// Rewrites each counter whose callers all end by giving its field the same first value,
/// and whose children all overwrite that field.
pub fn restore(draft: &mut Draft) -> Result<()> {
    let heads = || (0..draft.definitions.len() as u32).map(HeadId);
    let mut counters: Vec<Option<Counter>> = heads().map(|head| counter(draft, head)).collect();
    let counts: Vec<bool> = counters.iter().map(Option::is_some).collect();
    for head in heads() {
        let rules = draft.rules_of(head);
        let rules = if counts[head.index()] { &rules[..1] } else { rules };
        for call in rules.iter().flat_map(Rule::children) {
            draft.budget.tick()?;
            counters[call.head.index()].take_if(|callee| !callee.starts_with(call, &draft.structure.fields));
            // The last step of a call to a counter may be about to go.
            let mut lasting = call.operation.steps.iter().rev().skip(usize::from(counts[call.head.index()]));
            counters[head.index()].take_if(|caller| !lasting.any(|step| writes(step, caller.field)));
        }
    }
    for (definition, counter) in draft.definitions.iter_mut().zip(&counters) {
        if counter.is_some() {
            definition.rules.pop();
        }
        for call in definition.rules.iter_mut().flat_map(Rule::children_mut) {
            if counters[call.head.index()].is_some() {
                call.operation.steps.pop();
            }
        }
        if let Some(Counter { field, high, low: Some(low) }) = counter {
            let name = draft.structure.fields[*field].name.clone();
            let range = Loop { name, low: low.clone(), high: high.clone(), filter: Guard::TRUE };
            loop_over(&mut definition.rules[0], *field, range);
        }
    }
    Ok(())
}

fn counter(draft: &Draft, head: HeadId) -> Option<Counter> {
    let [body, advance] = draft.rules_of(head) else { return None };
    let Guard::Compare(Comparison::Lt, value @ Expr::Field(field), high) = &advance.guard else {
        return None;
    };
    let next = Child { head, operation: Step::Assign(vec![(*field, value.clone().plus(1))]).into() };
    let is_counter = draft.structure.height() == 0
        && head != draft.start
        && advance.loops.is_empty()
        && advance.items == [Item::Child(next)]
        && !high.any_leaf(&|leaf| leaf == value)
        && body.guard.conjuncts().first() == Some(&Guard::Compare(Comparison::Le, value.clone(), high.clone()));
    is_counter.then(|| Counter { field: *field, high: high.clone(), low: None })
}

impl Counter {
    /// Whether the call ends by setting the field, and as all those before it did.
    fn starts_with(&mut self, call: &Child, fields: &[Field]) -> bool {
        let Some(Step::Assign(values)) = call.operation.steps.last() else { return false };
        let [(field, low)] = &values[..] else { return false };
        *field == self.field
            && !low.any_leaf(&|leaf| matches!(leaf, Expr::Var(_)))
            && (!fields[*field].natural || is_never_negative(low, fields))
            && self.low.get_or_insert_with(|| low.clone()) == low
    }
}

fn writes(step: &Step, field: usize) -> bool {
    matches!(step, Step::Assign(values) if values.iter().any(|(written, _)| *written == field))
}

/// Gives the body of a counter a new outermost loop, whose variable it reads in place of the field.
fn loop_over(body: &mut Rule, field: usize, range: Loop) {
    let shifted = |leaf: &Expr| match leaf {
        Expr::Var(var) => Some(Expr::Var(var + 1)),
        _ => None,
    };
    let counted = |leaf: &Expr| shifted(leaf).or((*leaf == Expr::Field(field)).then_some(Expr::Var(0)));
    let filter = Guard::all(body.guard.conjuncts()[1..].iter().map(|test| test.substitute(&counted)));
    let inner = body.loops.iter().map(|inner| inner.substitute(&counted));
    body.loops = [Loop { filter, ..range }].into_iter().chain(inner).collect();
    body.guard = Guard::TRUE;
    for child in body.children_mut() {
        let mut is_overwritten = false;
        for step in &mut child.operation.steps {
            let Step::Assign(values) = step else { continue };
            for (_, value) in values {
                *value = if is_overwritten { value.substitute(&shifted) } else { value.substitute(&counted) };
            }
            is_overwritten |= writes(step, field);
        }
    }
}

/// Drops the last fields for as long as they are always 0 and never read, as a restored loop's are.
pub fn drop_idle_fields(grammar: &mut Grammar) {
    while let Some(field) = grammar.structure.fields.len().checked_sub(1).filter(|&last| is_idle(grammar, last)) {
        for child in grammar.rules.iter_mut().flat_map(Rule::children_mut) {
            child.operation.steps.retain_mut(|step| {
                let Step::Assign(values) = step else { return true };
                values.retain(|(written, _)| *written != field);
                !values.is_empty()
            });
        }
        grammar.start.index = grammar.start.index.map(|values| values[..field].to_vec());
        let structure = Arc::make_mut(&mut grammar.structure);
        structure.fields.pop();
        structure.members.retain(|member| match &member.meaning {
            Meaning::Predicate(guard) => !guard.any_expr(&|expr| reads(expr, field)),
            Meaning::Operation(operation) => {
                !operation.exprs().any(|expr| reads(expr, field))
                    && !operation.steps.iter().any(|step| writes(step, field))
            }
        });
    }
}

fn reads(expr: &Expr, field: usize) -> bool {
    expr.any_leaf(&|leaf| *leaf == Expr::Field(field))
}

fn is_idle(grammar: &Grammar, field: usize) -> bool {
    let reads = |expr: &Expr| reads(expr, field);
    let assigns_usefully = |step: &Step| match step {
        Step::Assign(values) => {
            values.iter().any(|(to, value)| reads(value) || (*to == field && *value != Expr::Const(0)))
        }
        _ => false,
    };
    let uses = |rule: &Rule| {
        rule.guard.any_expr(&reads)
            || rule.loops.iter().any(|each| reads(&each.low) || reads(&each.high) || each.filter.any_expr(&reads))
            || rule.children().any(|child| child.operation.steps.iter().any(assigns_usefully))
    };
    matches!(&grammar.start.index, Index::Tuple(values) if values[field] == Expr::Const(0))
        && !grammar.rules.iter().any(uses)
}
