//! Other ways to write a grammar over a tuple with one parameter, as a user might. Each keeps the counts.

use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{BinaryOp, Comparison, Expr, Field, Grammar, Guard, Head, HeadId, Item, Loop, Rule, Template};
use crate::shape::expressions::{child_at, fields_of, require, start_fields, with_fields};
use crate::support::Rng;

/// It is given rules whose children have one step at most. `None` if it does not apply.
pub type Respelling = fn(&Grammar, &mut Rng) -> Option<Grammar>;

pub const ALL: [(&str, Respelling); 9] = [
    ("fields reordered", reorder_fields),
    ("a field for letters", add_field_for_letters),
    ("a field shifted", shift_field),
    ("a field reversed", reverse_field),
    ("a rule split", split_rule),
    ("a range split", split_range),
    ("rules merged", merge_rules),
    ("factors and repeats exchanged", exchange_factors_and_repeats),
    ("a range as a helper", range_as_helper),
];

fn plus(left: Expr, right: Expr) -> Expr {
    Expr::binary(BinaryOp::Add, left, right)
}

fn minus(left: Expr, right: Expr) -> Expr {
    Expr::binary(BinaryOp::Sub, left, right)
}

fn width(grammar: &Grammar) -> usize {
    grammar.structure.fields.len()
}

fn int(name: &str) -> Field {
    Field { name: name.into(), natural: false, meaning: None }
}

/// Any field but the one that counts labels.
fn movable_field(grammar: &Grammar, rng: &mut Rng) -> Option<usize> {
    let first = usize::from(grammar.is_labelled);
    (first < width(grammar)).then(|| first + rng.below(width(grammar) - first))
}

/// The grammar with other fields. `old` has each old field in terms of the new ones, and `new` makes the new fields
/// from the old ones; it is told whether those are the start's.
fn changed(source: &Grammar, types: Vec<Field>, old: &[Expr], new: impl Fn(Vec<Expr>, bool) -> Vec<Expr>) -> Grammar {
    let replace = |leaf: &Expr| if let Expr::Field(field) = *leaf { Some(old[field].clone()) } else { None };
    let rule = |own: &Rule| {
        let mut rule = Rule { guard: own.guard.substitute(&replace), ..own.substitute(&replace) };
        for (child, own) in rule.children_mut().zip(own.children()) {
            let values = fields_of(own, old.len()).iter().map(|value| value.substitute(&replace)).collect();
            *child = child_at(own.head, new(values, false));
        }
        rule
    };
    with_fields(source, types, new(start_fields(source).to_vec(), true), source.rules.iter().map(rule).collect())
}

/// The grammar with one more field, last.
fn widened(source: &Grammar, name: &str, at_start: Expr, at_child: impl Fn(&[Expr]) -> Expr) -> Grammar {
    let types = source.structure.fields.iter().cloned().chain([int(name)]).collect();
    changed(source, types, &Vec::from_iter((0..width(source)).map(Expr::Field)), |mut values, is_start| {
        values.push(if is_start { at_start.clone() } else { at_child(&values) });
        values
    })
}

/// The grammar in which a field is an `int`, and the rules test what its type did.
fn as_int(source: &Grammar, field: usize) -> Grammar {
    let mut rules = source.rules.clone();
    for rule in rules.iter_mut().filter(|_| source.structure.fields[field].natural) {
        let values = Vec::from_iter(rule.children().map(|child| fields_of(child, width(source)).swap_remove(field)));
        for value in values.into_iter().filter(|value| *value != Expr::Field(field)) {
            require(rule, Guard::compare(Comparison::Ge, value, Expr::Const(0)));
        }
    }
    let mut types = source.structure.fields.clone();
    types[field].natural = false;
    with_fields(source, types, start_fields(source).to_vec(), rules)
}

fn reorder_fields(source: &Grammar, rng: &mut Rng) -> Option<Grammar> {
    let [one, other] = [movable_field(source, rng)?, width(source) - 1 - rng.below(2).min(width(source) - 1)];
    if one == other || source.is_labelled && other == 0 {
        return None;
    }
    let swapped = |mut values: Vec<Expr>, _| {
        values.swap(one, other);
        values
    };
    let mut types = source.structure.fields.clone();
    types.swap(one, other);
    Some(changed(source, types, &swapped((0..width(source)).map(Expr::Field).collect(), false), swapped))
}

fn add_field_for_letters(source: &Grammar, rng: &mut Rng) -> Option<Grammar> {
    let tag = Expr::Field(width(source));
    let start = rng.pick(&[Expr::Const(1), Expr::Var(0)]).clone();
    let next = rng
        .pick(&[
            tag.clone().plus(1),
            Expr::Neg(tag.clone().into()),
            Expr::binary(BinaryOp::Mul, Expr::Const(2), tag.clone()),
        ])
        .clone();
    let mut grammar = widened(source, "tag", start, |values| plus(next.clone(), values[0].clone()));
    for rule in &mut grammar.rules {
        rule.items.push(Item::Template(Template::new(vec!["<".into(), ">".into()], vec![tag.clone()]).into()));
    }
    Some(grammar)
}

fn shift_field(source: &Grammar, rng: &mut Rng) -> Option<Grammar> {
    let field = movable_field(source, rng)?;
    let amount = *rng.pick(&[-40, -3, 1, 7]);
    let mut types = source.structure.fields.clone();
    types[field].natural &= amount > 0 && rng.chance(50);
    let mut old = Vec::from_iter((0..width(source)).map(Expr::Field));
    old[field] = Expr::Field(field).plus(-amount);
    Some(changed(&as_int(source, field), types, &old, |mut values, _| {
        values[field] = values[field].clone().plus(amount);
        values
    }))
}

/// The field becomes its negative, or counts up to a new field that holds the parameter.
fn reverse_field(source: &Grammar, rng: &mut Rng) -> Option<Grammar> {
    let field = movable_field(source, rng)?;
    let mut grammar = as_int(source, field);
    let has_bound = rng.chance(60);
    if has_bound {
        grammar = widened(&grammar, "top", Expr::Var(0), |_| Expr::Field(width(source)));
    }
    let reversed = |mut values: Vec<Expr>, _| {
        let bound = if has_bound { values[width(source)].clone() } else { Expr::Const(0) };
        values[field] = minus(bound, values[field].clone());
        values
    };
    let old = reversed((0..width(&grammar)).map(Expr::Field).collect(), false);
    Some(changed(&grammar, grammar.structure.fields.clone(), &old, reversed))
}

fn split_rule(source: &Grammar, rng: &mut Rng) -> Option<Grammar> {
    let mut grammar = source.clone();
    let position = (!source.rules.is_empty()).then(|| rng.below(source.rules.len()))?;
    let leaves = Vec::from_iter(
        (0..width(source)).map(Expr::Field).chain((0..source.rules[position].loops.len()).map(Expr::Var)),
    );
    let [one, other] = [0; 2].map(|_| rng.pick(&leaves).clone());
    let (comparison, left, right) = match rng.below(4) {
        0 => (Comparison::Eq, Expr::binary(BinaryOp::Rem, one, Expr::Const(3)), Expr::Const(1)),
        1 => (Comparison::Lt, one, other.plus(2)),
        2 => (Comparison::Gt, Expr::binary(BinaryOp::Mul, one, other), Expr::Const(20)),
        _ => (Comparison::Le, one, Expr::Const(4)),
    };
    let mut twin = source.rules[position].clone();
    require(&mut twin, Guard::Compare(comparison.negated(), left.clone(), right.clone()));
    require(&mut grammar.rules[position], Guard::Compare(comparison, left, right));
    grammar.rules.push(twin);
    Some(grammar)
}

/// A rule with a `for`, by its position.
fn ranged_rule(grammar: &Grammar, rng: &mut Rng) -> Option<usize> {
    let positions =
        Vec::from_iter((0..grammar.rules.len()).filter(|&position| !grammar.rules[position].loops.is_empty()));
    (!positions.is_empty()).then(|| *rng.pick(&positions))
}

fn split_range(source: &Grammar, rng: &mut Rng) -> Option<Grammar> {
    let mut grammar = source.clone();
    let position = ranged_rule(source, rng)?;
    let Loop { low, high, .. } = source.rules[position].loops[0].clone();
    let half = Expr::binary(BinaryOp::Div, plus(low.clone(), high.clone()), Expr::Const(2));
    let middle = if rng.chance(50) { half } else { low.clone().plus(1) };
    let mut twin = source.rules[position].clone();
    twin.loops[0].low = Expr::binary(BinaryOp::Max, low, middle.clone().plus(1));
    grammar.rules[position].loops[0].high = Expr::binary(BinaryOp::Min, high, middle);
    grammar.rules.push(twin);
    Some(grammar)
}

/// Two alternatives with one guard and one child become a `for` with two values.
fn merge_rules(source: &Grammar, _: &mut Rng) -> Option<Grammar> {
    let only_child = |rule: &Rule| {
        if let [Item::Child(child)] = Vec::from_iter(rule.holders())[..] { Some(child.clone()) } else { None }
    };
    let merged = |one: &Rule, other: &Rule| {
        let [first, second] = [only_child(one)?, only_child(other)?];
        let is_alike = (one.head, &one.guard, first.head) == (other.head, &other.guard, second.head);
        let between = |(first, second): (Expr, Expr)| match crate::shape::expressions::difference(&second, &first) {
            Expr::Const(0) => Some(first),
            gap @ Expr::Const(_) => Some(plus(first, Expr::binary(BinaryOp::Mul, gap, Expr::Var(0)))),
            _ => None,
        };
        let values = fields_of(&first, width(source)).into_iter().zip(fields_of(&second, width(source))).map(between);
        let child = child_at(first.head, values.collect::<Option<_>>()?);
        let choice = Loop { name: "choice".into(), low: Expr::Const(0), high: Expr::Const(1), filter: Guard::TRUE };
        let rule = Rule::new(one.head, one.guard.clone(), vec![Item::Child(child)], vec![choice], one.span);
        (is_alike && one.is_sequence() && other.is_sequence() && !source.is_labelled).then_some(rule)
    };
    let (position, rule) =
        source.rules.windows(2).enumerate().find_map(|(at, pair)| Some((at, merged(&pair[0], &pair[1])?)))?;
    let mut grammar = source.clone();
    grammar.rules.splice(position..position + 2, [rule]);
    Some(grammar)
}

/// Each linear factor becomes a `for`, and each last `for` that only repeats becomes a factor.
fn exchange_factors_and_repeats(source: &Grammar, _: &mut Rng) -> Option<Grammar> {
    let mut grammar = source.clone();
    let mut has_changed = false;
    for rule in &mut grammar.rules {
        if let Some(count) = rule.factors.last().and_then(Term::as_linear).cloned() {
            rule.factors.pop();
            rule.loops.push(Loop { name: "copy".into(), low: Expr::Const(1), high: count, filter: Guard::TRUE });
            has_changed = true;
        } else if rule.loops.len().checked_sub(1).is_some_and(|last| rule.only_repeats(last)) {
            let Loop { low, high, .. } = rule.loops.pop()?;
            require(rule, Guard::compare(Comparison::Ge, high.clone(), low.clone()));
            rule.factors.push(Term { kind: TermKind::Value(minus(high, low).plus(1)), span: rule.span });
            has_changed = true;
        }
    }
    has_changed.then_some(grammar)
}

/// A new field holds the variable of a rule's first `for`, and a new non-terminal steps it up or down.
fn range_as_helper(source: &Grammar, rng: &mut Rng) -> Option<Grammar> {
    let position = ranged_rule(source, rng)?;
    let counter = Expr::Field(width(source));
    let mut grammar = widened(source, "at", Expr::Const(0), |_| Expr::Const(0));
    let helper = HeadId(grammar.heads.len() as u32);
    grammar.heads.push(Head { name: "Range".into(), meaning: None, stand_in: None, span: source.span });
    let rule = grammar.rules[position].clone();
    let Loop { low, high, filter, .. } = rule.loops[0].clone();
    let (first, comparison, last, step) =
        if rng.chance(50) { (low, Comparison::Le, high, 1) } else { (high, Comparison::Ge, low, -1) };
    let call =
        |value: Expr| vec![Item::Child(child_at(helper, (0..width(source)).map(Expr::Field).chain([value]).collect()))];
    let is_within = |value: Expr| Guard::compare(comparison, value, last.clone());
    let replace = |leaf: &Expr| {
        if let Expr::Var(var) = *leaf { Some(var.checked_sub(1).map_or(counter.clone(), Expr::Var)) } else { None }
    };
    let mut body = Rule {
        head: helper,
        guard: Guard::all([is_within(counter.clone()), filter.substitute(&replace)]),
        ..rule.substitute(&replace)
    };
    body.loops.remove(0);
    let next = counter.clone().plus(step);
    grammar.rules[position] = Rule::new(rule.head, rule.guard, call(first), Vec::new(), rule.span);
    grammar.rules.extend([body, Rule::new(helper, is_within(next.clone()), call(next), Vec::new(), rule.span)]);
    Some(grammar)
}
