//! Guards and steps of the normal form on an index that is written out in full.

use crate::ir::{ArithmeticFault, Guard, Index, Step};

/// The topmost part of `index` that lies `depth` stacks down, if those stacks all have an atom.
fn topmost(index: &Index, depth: usize) -> Option<&Index> {
    (0..depth).try_fold(index, |stack, _| stack.atoms().first().map(|(_, inner)| inner))
}

/// Whether a guard without extra predicates holds of an index with `height` stacks.
pub fn holds(guard: &Guard, index: &Index, height: usize) -> Result<bool, ArithmeticFault> {
    let stack = |level: usize| topmost(index, height - 1 - level).map(Index::atoms);
    let some_part_is = |parts: &[Guard], wanted: bool| {
        let mut values = parts.iter().map(|part| holds(part, index, height));
        values.find(|value| *value != Ok(!wanted)).transpose().map(|found| found.is_some())
    };
    Ok(match guard {
        Guard::Const(value) => *value,
        Guard::Compare(comparison, left, right) => match topmost(index, height) {
            Some(Index::Tuple(fields)) => comparison.holds(left.eval(fields, &[])?, right.eval(fields, &[])?),
            _ => false,
        },
        Guard::Top(level, symbol) => stack(*level).and_then(<[_]>::first).is_some_and(|(top, _)| top == symbol),
        Guard::Empty(level) => stack(*level).is_some_and(<[_]>::is_empty),
        Guard::Oracle(_) => false,
        Guard::Not(inner) => !holds(inner, index, height)?,
        Guard::And(parts) => !some_part_is(parts, false)?,
        Guard::Or(parts) => some_part_is(parts, true)?,
    })
}

/// Does a step to an index with `height` stacks. The guard of its rule has shown that it is defined.
pub fn apply(step: &Step, index: &mut Index, height: usize) -> Result<(), ArithmeticFault> {
    match (step, index) {
        (Step::Assign(values), Index::Tuple(fields)) => {
            let old = fields.clone();
            for (field, value) in values {
                fields[*field] = value.eval(&old, &[])?;
            }
        }
        (Step::Pop(level), Index::Stack(atoms)) if level + 1 == height => drop(atoms.remove(0)),
        (Step::Push(level, word), Index::Stack(atoms)) if level + 1 == height => {
            let (top, inner) = atoms[0].clone();
            atoms.splice(..1, word.iter().map(|symbol| (symbol.unwrap_or(top), inner.clone())));
        }
        (_, Index::Stack(atoms)) => apply(step, &mut atoms[0].1, height - 1)?,
        (_, Index::Tuple(_)) => {}
    }
    Ok(())
}
