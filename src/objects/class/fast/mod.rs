//! Random objects from counts in floating point, by the recursive method of Nijenhuis and Wilf.
//!
//! `program` writes the class as equations without subtraction, `weights` finds their terms, and `draw` takes each
//! choice with its share of the weight. The shares are off by rounding errors only.
//!
//! A `PowerSet` has no such equation. Its parts up to some size are chosen without repetition, in `small_parts`. Its k
//! larger parts are drawn independently, with the weight 1/k!. So every true object has weight 1, and one with a part
//! twice is thrown away. If that happens often, the size is raised. Whatever it is, the object that is kept is uniform.

mod convolution;
mod draw;
mod fourier;
mod labels;
mod program;
mod series;
mod shifts;
mod small_parts;
mod weights;

use super::member::{Flaw, Member};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Class;
use crate::objects::random::Generator;
use weights::Weights;

/// So many objects in a row are thrown away before more parts are chosen without repetition.
const PATIENCE: usize = 5;

pub struct Sampler<'a> {
    class: &'a Class,
    size: usize,
    weights: Weights<'a>,
    /// The greatest size of a part that is chosen without repetition.
    small: usize,
    budget: &'a Budget,
}

impl<'a> Sampler<'a> {
    pub fn new(class: &'a Class, size: usize, budget: &'a Budget) -> Result<Sampler<'a>> {
        Ok(Sampler { class, size, weights: Weights::new(class, size, 0, budget)?, small: 0, budget })
    }

    /// It is `false` only if there is no object. A weight is zero exactly if it has no term.
    pub fn may_have_object(&self) -> bool {
        !self.weights.of(self.class.start(), self.size).is_zero()
    }

    /// A settled object, or `None` if there is none.
    pub fn sample(&mut self, generator: &mut Generator) -> Result<Option<Member>> {
        let mut repeated = Vec::new();
        while self.may_have_object() {
            let mut member = self.weights.draw(self.size, generator)?;
            if self.class.is_labelled {
                labels::deal(&mut member, self.class, generator, self.budget)?;
            }
            let Some(Flaw::Repeated(part)) = member.settle(self.class, self.budget)? else { return Ok(Some(member)) };
            repeated.push(member.pieces[part].size);
            if repeated.len() == PATIENCE {
                // With the middle one of these sizes, about every second object is kept.
                repeated.sort_unstable();
                self.small = repeated[PATIENCE / 2].max(self.small + self.small / 8).min(self.size);
                self.weights = Weights::new(self.class, self.size, self.small, self.budget)?;
                repeated.clear();
            }
        }
        Ok(None)
    }
}
