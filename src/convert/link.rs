//! Makes the conversions that a recurrence's calls name, which the checker has only noted.

use super::substitution::substituted;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::recurrence::{Pending, Standing, Term, TermKind};
use crate::ir::{Conversion, Object, Selector};
use std::sync::Arc;

pub type Converter<'a> = &'a dyn Fn(Conversion, &Object, &[Selector]) -> Result<Object>;

/// The object, with each call in it bound to what it counts.
pub fn linked(object: &Object, convert: Converter, budget: &Budget) -> Result<Object> {
    Linker { made: Vec::new(), convert, budget }.object(object, &[])
}

struct Linker<'a> {
    /// By the address of the source, so that all calls of one object share it.
    made: Vec<(usize, Vec<Pending>, Object)>,
    convert: Converter<'a>,
    budget: &'a Budget,
}

impl Linker<'_> {
    fn object(&mut self, source: &Object, conversions: &[Pending]) -> Result<Object> {
        self.budget.spend(self.made.len() as u64)?;
        if let Some((.., made)) = self.made.iter().find(|made| made.0 == source.address() && made.1 == conversions) {
            return Ok(made.clone());
        }
        let made = match (conversions, source) {
            ([earlier @ .., Pending::Conversion(last, selectors)], _) => {
                (self.convert)(*last, &self.object(source, earlier)?, selectors)?
            }
            ([earlier @ .., Pending::Substitution(last)], _) => substituted(&self.object(source, earlier)?, last),
            ([], Object::Recurrence(callee)) if let Standing::Awaited(guess) = &callee.standing => {
                guess.get().expect("a guess is made before what calls it is linked").clone()
            }
            ([], Object::Recurrence(caller))
                if caller.parts().any(|part| matches!(part.kind, TermKind::Call { .. })) =>
            {
                let mut caller = (**caller).clone();
                let mut equations = caller.sequences.iter_mut().filter_map(|sequence| sequence.general.as_mut());
                equations.try_for_each(|equation| self.term(&mut equation.value))?;
                Object::Recurrence(Arc::new(caller))
            }
            _ => source.clone(),
        };
        self.made.push((source.address(), conversions.to_vec(), made.clone()));
        Ok(made)
    }

    fn term(&mut self, term: &mut Term) -> Result<()> {
        if let TermKind::Call { object, conversions, .. } = &mut term.kind {
            *object = self.object(object, &std::mem::take(conversions))?;
        }
        term.operands_mut().try_for_each(|operand| self.term(operand))
    }
}
