//! The meaning of guards and steps, on an index that is written out in full.
//!
//! The engine runs a compiled copy of them on its interned indices, which spares it a copy of a stack at each step.

use super::{ArithmeticFault, Guard, Index, Step};

/// The topmost part of `index` that lies `depth` stacks down, if those stacks all have an atom.
fn topmost(index: &Index, depth: usize) -> Option<&Index> {
    (0..depth).try_fold(index, |stack, _| stack.atoms().first().map(|(_, inner)| inner))
}

impl Guard {
    /// Its value, given that of each test. `test` sees only those that the short circuit reaches, in order.
    pub fn decide<Fault>(&self, test: &mut impl FnMut(&Guard) -> Result<bool, Fault>) -> Result<bool, Fault> {
        match self {
            Guard::Const(value) => Ok(*value),
            Guard::Not(inner) => Ok(!inner.decide(test)?),
            Guard::And(parts) => parts.iter().try_fold(true, |all, part| Ok(all && part.decide(test)?)),
            Guard::Or(parts) => parts.iter().try_fold(false, |any, part| Ok(any || part.decide(test)?)),
            atomic => test(atomic),
        }
    }

    /// Whether it holds of an index with `height` stacks. It has no oracle and no `for` variable.
    pub fn holds_at(&self, index: &Index, height: usize) -> Result<bool, ArithmeticFault> {
        let stack = |level: usize| topmost(index, height - 1 - level).map(Index::atoms);
        self.decide(&mut |test| {
            Ok(match test {
                Guard::Compare(comparison, left, right) => {
                    let fields: &[i64] = match topmost(index, height) {
                        Some(Index::Tuple(fields)) => fields,
                        _ if left.reads_field() || right.reads_field() => return Ok(false),
                        _ => &[],
                    };
                    comparison.holds(left.eval(fields, &[])?, right.eval(fields, &[])?)
                }
                Guard::Top(level, symbol) => stack(*level).and_then(<[_]>::first).is_some_and(|(top, _)| top == symbol),
                Guard::Empty(level) => stack(*level).is_some_and(<[_]>::is_empty),
                _ => unreachable!("no text can write an oracle, and no conversion takes one"),
            })
        })
    }
}

impl Step {
    /// Does the step to an index with `height` stacks, where it is known to be defined.
    pub fn apply(&self, index: &mut Index, height: usize) -> Result<(), ArithmeticFault> {
        match (self, index) {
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
            (_, Index::Stack(atoms)) => self.apply(&mut atoms[0].1, height - 1)?,
            (_, Index::Tuple(_)) => {}
        }
        Ok(())
    }
}
