//! Gives each inner `for` of a convolution a non-terminal of its own, so that a node chooses one value at a time.
//!
//! `T[i] T[j] T[n - i - j] for i in 0..n for j in 0..n - i` becomes `T[i] R[n - i]`, with `R -> T[j] T[n - j]`.
//! The index of R is the length of the inner range. That is right if the items that it takes over depend on
//! the outer values through nothing else.

use super::names::Names;
use crate::ir::{Affine, Child, Expr, Grammar, Guard, Head, HeadId, Item, Loop, Rule, Step};

pub struct Unnested {
    /// The source's heads and rules keep their positions. Each new head comes after them, with one rule.
    pub grammar: Grammar,
    /// For each new head, which `for` of its source rule it stands for. Its own counts from that one's lower bound.
    pub vars: Vec<usize>,
}

/// The same words with the same numbers of trees. Only a plain grammar with one `nat` field changes.
pub fn unnested(source: &Grammar) -> Unnested {
    let (mut grammar, mut vars) = (source.clone(), Vec::new());
    let has_size = source.structure.height() == 0 && matches!(&source.structure.fields[..], [only] if only.natural);
    let mut names = Names::avoiding(source.heads.iter().map(|head| head.name.as_str()));
    for position in (0..source.rules.len()).filter(|_| has_size && !source.is_weighted()) {
        while let Some((outer, inner)) = split(&grammar.rules[position], HeadId(grammar.heads.len() as u32)) {
            let name = names.fresh(&format!("{}_rest", source.head_name(outer.head)));
            grammar.heads.push(Head { name, meaning: None, span: outer.span });
            vars.push(outer.loops.len());
            grammar.rules[position] = outer;
            grammar.rules.push(inner);
        }
    }
    Unnested { grammar, vars }
}

/// The rule without its innermost `for`, and the rule of the head that takes that over.
fn split(rule: &Rule, head: HeadId) -> Option<(Rule, Rule)> {
    let (inner, outer @ [_, ..]) = rule.loops.split_last().filter(|(inner, _)| inner.filter == Guard::TRUE)? else {
        return None;
    };
    let (var, low) = (Expr::Var(outer.len()), Affine::of(&inner.low)?);
    let length = Affine::of(&inner.high)?.plus(-1, low.clone())?;
    let (leaf, unit) = length.coefficients.first_key_value()?;
    let reads_var = |item: &Item| match item {
        Item::Child(child) => child.operation.exprs().any(|value| value.reads_var(outer.len())),
        Item::Template(template) => template.values().iter().any(|value| value.reads_var(outer.len())),
        Item::Letter(_) | Item::Label => false,
    };
    let taken = rule.items.iter().position(reads_var)?..=rule.items.iter().rposition(reads_var)?;
    let at = |head, size: &Affine| {
        Some(Item::Child(Child { head, operation: Step::Assign(vec![(0, size.expr()?)]).into() }))
    };
    let moved = |item: &Item| match item {
        Item::Letter(_) => Some(item.clone()),
        Item::Child(child) if child.operation.steps.len() <= 1 => {
            let mut size = Affine::of(&child.size())?;
            let pace = size.coefficients.remove(&var).unwrap_or(0);
            let size = size.plus(pace, low.clone())?;
            let lengths = size.coefficient(leaf).checked_div(*unit)?;
            let rest = size.plus(-lengths, length.clone()).filter(|rest| rest.coefficients.is_empty())?;
            at(child.head, &rest.plus(lengths, Affine::field(0))?.plus(pace, Affine::of(&Expr::Var(0))?)?)
        }
        _ => None,
    };
    let own_items = rule.items[taken.clone()].iter().map(moved).collect::<Option<_>>()?;
    let own_loop = Loop { low: Expr::Const(0), high: Expr::Field(0), ..inner.clone() };
    let mut shorter = Rule { loops: outer.to_vec(), ..rule.clone() };
    shorter.items.splice(taken, [at(head, &length)?]);
    Some((shorter, Rule::new(head, Guard::TRUE, own_items, vec![own_loop], rule.span)))
}
