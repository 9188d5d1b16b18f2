//! Gives each inner `for` of a convolution a non-terminal of its own, so that a node chooses one value at a time.
//!
//! `T[i] T[j] T[n - i - j] for i in 0..n for j in 0..n - i` becomes `T[i] R[n - i]`, with `R -> T[j] T[n - j]`.
//! The index of R is the length of the inner range. That is right if the items that it takes over depend on
//! the outer values through nothing else, and if outer values that leave the range empty give no alternative.

use crate::ir::Names;
use crate::ir::recurrence::Term;
use crate::ir::{Affine, Child, Comparison, Expr, Grammar, Guard, HeadId, Item, Loop, Rule, Step};
use crate::shape::{Keeps, Pass};

/// It takes any grammar.
pub const PASS: Pass = Pass {
    name: "inner ranges as non-terminals",
    keeps: Keeps::WORDS,
    rewrite: |source, _| {
        Ok(Some(unnested(source)).filter(|result| !result.vars.is_empty()).map(|result| result.grammar))
    },
};

pub struct Unnested {
    /// The source's heads and rules keep their positions. Each new head comes after them, with one rule.
    pub grammar: Grammar,
    /// For each new head, which `for` of its source rule it stands for. Its own counts from that one's lower bound.
    pub vars: Vec<usize>,
}

/// The same words with the same numbers of trees. Only a grammar with one `nat` field and no
/// labels changes, and a rule that is split loses its marks.
pub fn unnested(source: &Grammar) -> Unnested {
    let mut grammar = source.clone();
    let mut vars = Vec::new();
    let has_size = source.structure.height() == 0 && matches!(&source.structure.fields[..], [only] if only.natural);
    let mut names = Names::avoiding(source.heads.iter().map(|head| head.name.as_str()));
    for position in (0..source.rules.len()).filter(|_| has_size && !source.is_labelled) {
        while let Some((outer, inner)) = split(&grammar.rules[position], HeadId(grammar.heads.len() as u32)) {
            let name = names.fresh(&format!("{}_rest", source.head_name(outer.head)));
            grammar.heads.push(source.heads[outer.head.index()].part(name, None, outer.span));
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
    if rule.factors.iter().flat_map(Term::exprs).any(|value| value.reads_var(outer.len())) {
        return None;
    }
    let var = Expr::Var(outer.len());
    let low = Affine::of(&inner.low)?;
    let length = Affine::of(&inner.high)?.plus(-1, low.clone())?;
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
            let lengths = size.multiple_of(&length)?;
            let rest = size.plus(-lengths, length.clone())?;
            at(child.head, &rest.plus(lengths, Affine::field(0))?.plus(pace, Affine::of(&Expr::Var(0))?)?)
        }
        _ => None,
    };
    let own_items = rule.items[taken.clone()].iter().map(moved).collect::<Option<_>>()?;
    let own_loop = Loop { low: Expr::Const(0), high: Expr::Field(0), ..inner.clone() };
    let mut shorter = Rule { loops: outer.to_vec(), marks: Vec::new(), ..rule.clone() };
    require_natural(&mut shorter, &length)?;
    shorter.items.splice(taken, [at(head, &length)?]);
    Some((shorter, Rule::new(head, Guard::TRUE, own_items, vec![own_loop], rule.span)))
}

/// Leaves out the values at which a form is negative, unless the bounds of a `for` do so already.
fn require_natural(rule: &mut Rule, form: &Affine) -> Option<()> {
    let test = Guard::compare(Comparison::Ge, form.expr()?, Expr::Const(0));
    let Some(var) = (0..rule.loops.len()).rfind(|&var| form.coefficient(&Expr::Var(var)) != 0) else {
        rule.guard = Guard::all([rule.guard.clone(), test]);
        return Some(());
    };
    let each = &mut rule.loops[var];
    let value = Expr::Var(var);
    let follows_from = |[above, below]: [&Expr; 2]| {
        let spare = form.clone().plus(-1, Affine::of(above)?)?.plus(1, Affine::of(below)?)?;
        Some(spare.coefficients.is_empty() && spare.constant >= 0)
    };
    if ![[&each.high, &value], [&value, &each.low]].into_iter().any(|gap| follows_from(gap) == Some(true)) {
        each.filter = Guard::all([each.filter.clone(), test]);
    }
    Some(())
}
