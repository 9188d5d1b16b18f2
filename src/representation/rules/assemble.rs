//! Joins the drafts and the grammars that they call into one grammar, over one tuple.

use super::super::natural::start_of_call;
use super::draft::{Draft, Target, Use};
use super::letters::letters;
use crate::algebra::graph::reachable;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::{
    Child, Expr, Grammar, Guard, Head, HeadId, Index, Item, Names, Operation, Recurrence, Rule, Start, Step, Structure,
};
use crate::shape::expressions::tidy;
use std::sync::Arc;

const FIELD_NAMES: [&str; 4] = ["m", "p", "q", "r"];

/// A called grammar, and where its heads and its fields go.
struct Guest<'a> {
    grammar: &'a Grammar,
    first_head: u32,
    fields: Vec<usize>,
}

/// The root becomes the first non-terminal, and starts at n + `lift`. What it does not lead to is left out.
pub fn grammar(
    source: &Recurrence,
    drafts: &[Draft],
    callees: &[Arc<Grammar>],
    (root, lift): (usize, i64),
    budget: &Budget,
) -> Result<Grammar> {
    let children = |head: usize| {
        let uses = drafts[head].alternatives().flat_map(|(_, alternative)| &alternative.uses);
        uses.filter_map(|child| if let Target::Draft(child) = child.target { Some(child) } else { None })
    };
    let is_used = reachable(drafts.len(), [root], children);
    let kept =
        Vec::from_iter([root].into_iter().chain((0..drafts.len()).filter(|&head| is_used[head] && head != root)));
    let mut ids = vec![HeadId(0); drafts.len()];
    kept.iter().zip(0..).for_each(|(&head, id)| ids[head] = HeadId(id));

    let mut structure = Structure::nat();
    for _ in 1..kept.iter().map(|&head| drafts[head].fields).max().unwrap_or(0) {
        add_field(&mut structure, false);
    }
    let mut heads = Vec::from_iter(kept.iter().map(|&head| drafts[head].head.clone()));
    let mut guests = Vec::new();
    for grammar in callees {
        guests.push(Guest { grammar, first_head: heads.len() as u32, fields: place_fields(grammar, &mut structure) });
        heads.extend(grammar.heads.iter().map(|head| Head { stand_in: None, ..head.clone() }));
    }
    let mut names = Names::default();
    heads.iter_mut().for_each(|head| head.name = names.fresh(&head.name));

    let width = structure.fields.len();
    let (mut rules, mut letters) = (Vec::new(), letters(drafts));
    for &head in &kept {
        for ((group, alternative), letter) in drafts[head].alternatives().zip(std::mem::take(&mut letters[head])) {
            budget.spend(100 + 20 * (alternative.uses.len() + group.guard.size()) as u64)?;
            let child = |child: &Use| {
                let (target, values) = match child.target {
                    Target::Draft(target) if child.operands.is_empty() => {
                        return Child { head: ids[target], operation: Operation::ID };
                    }
                    Target::Draft(target) => (ids[target], child.operands.iter().cloned().enumerate().collect()),
                    Target::Callee(guest) => guests[guest].start(&child.operands),
                };
                Child { head: target, operation: assignment(values, drafts[head].fields, width) }
            };
            let items = letter.into_iter().chain(alternative.uses.iter().map(child).map(Item::Child)).collect();
            let guard = Guard::all([group.guard.clone(), alternative.guard.clone()]);
            rules.push(Rule::new(ids[head], guard, items, alternative.loops.clone(), group.span));
        }
    }
    for guest in &guests {
        rules.append(&mut budget.collect(guest.grammar.rules.iter().map(|rule| guest.moved(rule)))?);
    }
    let index = [Expr::Var(0).plus(lift)].into_iter().chain(vec![Expr::Const(0); width - 1]).collect();
    Ok(Grammar {
        name: source.name.clone(),
        span: source.span,
        parameters: vec!["n".into()],
        structure: Arc::new(if width > 1 { Structure { members: Vec::new(), ..structure } } else { structure }),
        heads,
        rules,
        start: Start { head: HeadId(0), index: Index::Tuple(index), span: source.span },
        is_labelled: false,
        marks: Vec::new(),
        origin: None,
    })
}

fn add_field(structure: &mut Structure, natural: bool) -> usize {
    structure.add_field(FIELD_NAMES[(structure.fields.len() - 1) % FIELD_NAMES.len()], natural)
}

/// Gives each field of a callee one of the same type, so that the same operations are undefined.
fn place_fields(callee: &Grammar, structure: &mut Structure) -> Vec<usize> {
    let mut places = Vec::new();
    for field in &callee.structure.fields {
        let fits = |place: &usize| structure.fields[*place].natural == field.natural && !places.contains(place);
        let place = (0..structure.fields.len()).find(fits);
        places.push(place.unwrap_or_else(|| add_field(structure, field.natural)));
    }
    places
}

/// Sets these fields and clears the others, so that equal numbers share their nodes. The parent reads so many fields.
fn assignment(values: Vec<(usize, Expr)>, read: usize, width: usize) -> Operation {
    let mut fields = vec![Expr::Const(0); width];
    values.into_iter().for_each(|(field, value)| fields[field] = value);
    let is_known_zero = |field: usize| read > 0 && field >= read;
    let changes = |(field, value): &(usize, Expr)| {
        *value != Expr::Field(*field) && !(*value == Expr::Const(0) && is_known_zero(*field))
    };
    let changed = Vec::from_iter(fields.into_iter().enumerate().filter(changes));
    if changed.is_empty() { Operation::ID } else { Step::Assign(changed).into() }
}

impl Guest<'_> {
    fn head(&self, own: HeadId) -> HeadId {
        HeadId(self.first_head + own.0)
    }

    fn start(&self, arguments: &[Expr]) -> (HeadId, Vec<(usize, Expr)>) {
        let start = start_of_call(self.grammar, arguments);
        (self.head(self.grammar.start.head), self.fields.iter().copied().zip(start.iter().map(tidy)).collect())
    }

    fn moved(&self, rule: &Rule) -> Rule {
        let placed =
            |leaf: &Expr| if let Expr::Field(field) = leaf { Some(Expr::Field(self.fields[*field])) } else { None };
        let mut moved =
            Rule { head: self.head(rule.head), guard: rule.guard.substitute(&placed), ..rule.substitute(&placed) };
        for child in moved.children_mut() {
            child.head = self.head(child.head);
            for step in &mut child.operation.steps {
                let Step::Assign(values) = step else { unreachable!("a callee has no stack") };
                values.iter_mut().for_each(|(field, _)| *field = self.fields[*field]);
                values.sort_by_key(|(field, _)| *field);
            }
        }
        moved
    }
}
