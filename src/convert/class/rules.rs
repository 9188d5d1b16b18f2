//! Writes the drafts as rules: each product shares its size among its parts in every way.

use super::drafts::{Condition, Counter, Draft, Part, Product};
use super::sizes::Sizes;
use crate::algebra::graph::reachable;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{
    BinaryOp, Child, Class, Comparison, Expr, Field, Grammar, Guard, Head, HeadId, Index, Item, Loop, Names, Operation,
    Rule, SIZE, Start, Step, Structure,
};
use crate::source::Span;
use indexmap::IndexSet;
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use std::collections::BTreeMap;
use std::sync::Arc;

const COUNTER: Expr = Expr::Field(1);

/// A part with at most this many sizes tries them all, whatever its parent's is.
const FEW_SIZES: i64 = 16;

/// A longer meaning is no help as a comment.
const LONGEST_MEANING: usize = 200;

/// What the first draft does not lead to is left out.
pub fn grammar(class: &Class, drafts: &[Draft], budget: &Budget) -> Result<Grammar> {
    let children = |draft: usize| {
        let parts = drafts[draft].products.iter().flat_map(|(_, product)| &product.parts);
        parts.filter_map(
            |part| if let Part::Child { draft, counter, .. } = part { Some((*draft, *counter)) } else { None },
        )
    };
    let is_used = reachable(drafts.len(), [0], |draft| children(draft).map(|(child, _)| child));
    // The equations come first, and the added drafts follow in the order in which rules name them.
    let mut kept = IndexSet::<usize>::from_iter((0..class.equations.len()).filter(|&draft| is_used[draft]));
    let mut done = 0;
    while let Some(&draft) = kept.get_index(done) {
        kept.extend(children(draft).map(|(child, _)| child));
        done += 1;
    }
    let has_counter = kept.iter().flat_map(|&draft| children(draft)).any(|(_, counter)| counter != Counter::At(0));

    let marks = class.marks.iter().map(|mark| mark.name.as_str());
    let mut names = Names::avoiding(marks.clone().chain(["label", "least", "regex"]));
    let mut ids = vec![HeadId(0); drafts.len()];
    let mut heads = Vec::new();
    for &draft in &kept {
        let Draft { name, meaning, span, .. } = &drafts[draft];
        ids[draft] = HeadId(heads.len() as u32);
        let meaning = meaning.clone().filter(|meaning| meaning.len() <= LONGEST_MEANING);
        heads.push(Head { name: names.fresh(name), meaning, stand_in: None, span: *span });
    }

    let mut structure = Structure::nat();
    structure.fields[0].name = names.fresh("n");
    if has_counter {
        let meaning = Some("counts down the parts of a collection".into());
        structure.fields.push(Field { name: names.fresh("parts"), natural: true, meaning });
    }
    if structure != Structure::nat() || marks.clone().any(|mark| structure.uses_name(mark)) {
        structure.members.clear();
    }
    let variables = ["k", "i", "j"].map(|wish| names.fresh(wish));
    let writer = Writer { is_labelled: class.is_labelled, has_counter, ids, variables };
    let mut rules = Vec::new();
    for &draft in &kept {
        for (condition, product) in &drafts[draft].products {
            budget.spend(200)?;
            rules.push(writer.rule(draft, *condition, product, drafts[draft].span));
        }
    }
    let index = [Expr::Var(0)].into_iter().chain(has_counter.then_some(Expr::Const(0))).collect();
    Ok(Grammar {
        name: class.name.clone(),
        span: class.span,
        parameters: vec!["n".into()],
        structure: Arc::new(structure),
        heads,
        rules,
        start: Start { head: HeadId(0), index: Index::Tuple(index), span: class.span },
        is_labelled: class.is_labelled,
        marks: class.marks.clone(),
        origin: None,
    })
}

struct Writer {
    is_labelled: bool,
    has_counter: bool,
    /// The non-terminal of each draft.
    ids: Vec<HeadId>,
    /// The variable of a rule with one `for`, then the two variables of a rule with two.
    variables: [String; 3],
}

impl Writer {
    fn rule(&self, draft: usize, condition: Condition, product: &Product, span: Span) -> Rule {
        let (fits, shares, loops) = self.share(&Vec::from_iter(product.sizes_of_parts()));
        let items = product.parts.iter().zip(shares).flat_map(|(part, size)| self.items(part, size));
        let mut marks = BTreeMap::new();
        for &(mark, exponent) in &product.marks {
            *marks.entry(mark).or_insert(0) += i64::from(exponent);
        }
        Rule {
            factors: product.numbers.iter().map(|number| Term { kind: constant(number), span }).collect(),
            marks: marks.into_iter().map(|(mark, exponent)| (mark, Expr::Const(exponent))).collect(),
            least: product.least,
            ..Rule::new(self.ids[draft], Guard::all([fits, guard(condition)]), items.collect(), loops, span)
        }
    }

    /// A guard, the size of each part, and the `for`s that these read. One part takes what the others leave, and is
    /// undefined if that is negative.
    fn share(&self, parts: &[Sizes]) -> (Guard, Vec<Expr>, Vec<Loop>) {
        let mut shares = Vec::from_iter(parts.iter().map(|part| Expr::Const(part.least)));
        let fixed: i64 = parts.iter().filter_map(|part| part.fixed()).sum();
        let mut free = Vec::from_iter((0..parts.len()).filter(|&part| parts[part].fixed().is_none()));
        let Some(last) = free.iter().rposition(|&part| parts[part].most.is_none()).or(free.len().checked_sub(1)) else {
            return (Guard::Compare(Comparison::Eq, SIZE, Expr::Const(fixed)), shares, Vec::new());
        };
        let last = free.remove(last);
        let names = if free.len() == 1 { &self.variables[..1] } else { &self.variables[1..] };
        let left_over = |taken: i64, vars: usize| {
            (0..vars).fold(SIZE.plus(-taken), |rest, var| Expr::binary(BinaryOp::Sub, rest, Expr::Var(var)))
        };
        let mut loops = Vec::new();
        for (var, &part) in free.iter().enumerate() {
            let Sizes { least, most } = parts[part];
            let needed: i64 = free[var + 1..].iter().chain([&last]).map(|&later| parts[later].least).sum();
            let most = most.filter(|most| most - least < FEW_SIZES);
            let high = most.map_or_else(|| left_over(fixed + needed, var), Expr::Const);
            loops.push(Loop { name: names[var].clone(), low: Expr::Const(least), high, filter: Guard::TRUE });
            shares[part] = Expr::Var(var);
        }
        shares[last] = left_over(fixed, free.len());
        (Guard::TRUE, shares, loops)
    }

    fn items(&self, part: &Part, size: Expr) -> Vec<Item> {
        match part {
            Part::Atom(letter) if !self.is_labelled => vec![Item::Letter(letter.clone())],
            Part::Atom(letter) if &**letter == "Z" => vec![Item::Label],
            Part::Atom(letter) => vec![Item::Letter(letter.clone()), Item::Label],
            Part::Child { draft, counter, .. } => {
                let counter = self.has_counter.then(|| match counter {
                    Counter::At(parts) => Expr::Const((*parts).into()),
                    Counter::OneLess => COUNTER.plus(-1),
                });
                let values = [size].into_iter().chain(counter).enumerate();
                let changes = Vec::from_iter(values.filter(|(field, value)| *value != Expr::Field(*field)));
                let operation = if changes.is_empty() { Operation::ID } else { Step::Assign(changes).into() };
                vec![Item::Child(Child { head: self.ids[*draft], operation })]
            }
        }
    }
}

fn guard(condition: Condition) -> Guard {
    let compare = |comparison, field, bound: i64| Guard::Compare(comparison, field, Expr::Const(bound));
    match condition {
        Condition::Always => Guard::TRUE,
        Condition::SizeIn(sizes) if let Some(size) = sizes.fixed() => compare(Comparison::Eq, SIZE, size),
        Condition::SizeIn(Sizes { least, most }) => {
            let above = (least > 0).then(|| compare(Comparison::Ge, SIZE, least));
            Guard::all(above.into_iter().chain(most.map(|most| compare(Comparison::Le, SIZE, most))))
        }
        Condition::CounterAtMost(0) => compare(Comparison::Eq, COUNTER, 0),
        Condition::CounterAtMost(most) => compare(Comparison::Le, COUNTER, most.into()),
        Condition::CounterIsPositive => compare(Comparison::Gt, COUNTER, 0),
    }
}

fn constant(number: &BigUint) -> TermKind {
    number.to_i64().map_or_else(|| TermKind::Const(number.clone().into()), |small| TermKind::Value(Expr::Const(small)))
}
