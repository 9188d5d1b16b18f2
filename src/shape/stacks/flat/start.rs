//! The start's stack may have several atoms, and the flat grammar starts from one index. So the index of each atom is
//! made from that one by an operation. Where no atom's index serves, each value of the start gets a field of its own.
//! Either way, the flat grammar can start just where its source can.

use crate::budget::Budget;
use crate::ir::{Expr, Grammar, Guard, Index, Names, Operation, Step, Structure};
use crate::shape::expressions::is_total;
use crate::shape::passes::simplify::operations::stores_no_negative;
use crate::shape::{Admitted, Reason};
use indexmap::IndexSet;

/// How many atoms are tried as the one whose index the others are made from.
const MOST_ANCHORS: usize = 16;

/// How many values of the start may get a field.
const MOST_VALUES: usize = 64;

pub struct StartAtoms {
    pub structure: Structure,
    pub anchor: Index<Expr>,
    /// For each atom, top first, what makes its index from the anchor.
    pub operations: Vec<Operation>,
}

pub fn atoms(source: &Grammar, budget: &Budget) -> Admitted<StartAtoms> {
    budget.spend(100 * source.start.index.atoms().len() as u64)?;
    let mut structure = source.structure.inner(source.structure.height() - 1);
    let mut indices = Vec::from_iter(source.start.index.atoms().iter().map(|(_, index)| index.clone()));
    if indices.is_empty() {
        let zeros = Index::Tuple(vec![Expr::Const(0); structure.fields.len()]);
        let anchor = if structure.height() == 0 { zeros } else { Index::Stack(Vec::new()) };
        return Ok(StartAtoms { structure, anchor, operations: Vec::new() });
    }
    let mut found = from_one(&indices, &structure);
    if found.is_none() {
        let mut values = IndexSet::new();
        for index in &indices {
            index.map(|fields| {
                let typed = fields.iter().cloned().zip(structure.fields.iter().map(|field| field.natural));
                values.extend(typed.filter(|(value, _)| !matches!(value, Expr::Const(0..))));
                Vec::<Expr>::new()
            });
        }
        if values.len() <= MOST_VALUES {
            let mut names = Names::avoiding(source.marks.iter().map(|mark| &mark.name));
            values.iter().for_each(|&(_, natural)| _ = structure.add_field(&names.fresh("held"), natural));
            let held = Vec::from_iter(values.into_iter().map(|(value, _)| value));
            indices = indices.iter().map(|index| index.map(|fields| [fields, &held].concat())).collect();
            found = from_one(&indices, &structure);
        }
    }
    let (anchor, operations) = found.ok_or_else(|| Reason::StartAtoms.at(source.start.span))?;
    Ok(StartAtoms { structure, anchor, operations })
}

/// An index from which each of the others is made by an operation that is always defined.
fn from_one(indices: &[Index<Expr>], structure: &Structure) -> Option<(Index<Expr>, Vec<Operation>)> {
    let is_defined = |step: &Step| stores_no_negative(step, &structure.fields) == Guard::TRUE;
    IndexSet::<_>::from_iter(indices).into_iter().take(MOST_ANCHORS).find_map(|anchor| {
        let operation = |index| {
            let operation = Operation { steps: steps_between(anchor, index, structure.height(), structure)? };
            (operation.steps.iter().all(is_defined) && operation.exprs().all(is_total)).then_some(operation)
        };
        Some((anchor.clone(), indices.iter().map(operation).collect::<Option<_>>()?))
    })
}

/// The steps that turn one index into another, at every value of the parameters.
fn steps_between(from: &Index<Expr>, to: &Index<Expr>, height: usize, structure: &Structure) -> Option<Vec<Step>> {
    match (from, to) {
        _ if from == to => Some(Vec::new()),
        (Index::Tuple(old), Index::Tuple(new)) => {
            let changed = (0..new.len()).filter(|&field| old[field] != new[field]);
            let copy = |field: usize| {
                let fits = |other: usize| structure.fields[other].natural || !structure.fields[field].natural;
                (0..old.len()).find(|&other| old[other] == new[field] && fits(other)).map(Expr::Field)
            };
            let value = |field: usize| match new[field] {
                Expr::Const(0..) => Some(new[field].clone()),
                _ => copy(field).or_else(|| in_fields(&new[field], old)),
            };
            let values = changed.map(|field| Some((field, value(field)?)));
            Some(vec![Step::Assign(values.collect::<Option<_>>()?)])
        }
        _ => {
            // The atoms that the two share at the bottom stay. So does one more, if there is one to spare, since
            // nothing can be pushed on the empty stack.
            let (level, old, new) = (height - 1, from.atoms(), to.atoms());
            let shared = old.iter().rev().zip(new.iter().rev()).take_while(|(old, new)| old == new).count();
            let kept = old.len().min(new.len()).min(shared + 1);
            let (mut steps, added) = (vec![Step::Pop(level); old.len() - kept], &new[..new.len() - shared]);
            let Some((_, top)) = old.get(old.len() - kept) else { return added.is_empty().then_some(steps) };
            let mut beneath = top;
            for (nth, (symbol, inner)) in added.iter().rev().enumerate() {
                let replaces = nth == 0 && kept > shared;
                steps.push(Step::Push(level, [Some(*symbol), None][..if replaces { 1 } else { 2 }].to_vec()));
                steps.extend(steps_between(beneath, inner, level, structure)?);
                beneath = inner;
            }
            Some(steps)
        }
    }
}

/// A value of the parameters, as a value of fields that hold these.
fn in_fields(value: &Expr, fields: &[Expr]) -> Option<Expr> {
    let held = |part: &Expr| {
        let field = fields.iter().position(|held| held.split_offset().0 == Some(part))?;
        Some((field, fields[field].split_offset().1))
    };
    let moved =
        |(field, offset): (usize, i128), by: i128| Some(Expr::Field(field).plus((by - offset).try_into().ok()?));
    if let (Some(part), offset) = value.split_offset()
        && let Some(field) = held(part)
    {
        return moved(field, offset);
    }
    let rewritten = value.substitute(&|leaf| moved(held(leaf)?, 0));
    (!rewritten.any_leaf(&|leaf| matches!(leaf, Expr::Var(_)))).then_some(rewritten)
}
