//! `pointed(X, s)`: each object of X once for each occurrence of the mark s in it, so that the counts are its totals.
//!
//! This is the operator s·∂/∂s. The chosen occurrence lies in one factor of a product, so the rules follow Leibniz's.
//! The marks stay, and so pointing again gives the total of the square.

mod class;
mod grammar;

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Object;
use std::sync::Arc;

/// Which mark is pointed at, and how.
#[derive(Clone, Copy)]
pub struct Pointing {
    pub mark: usize,
    /// At least once. All the rounds share what they have made, so the result grows more slowly than by nesting.
    pub times: usize,
    /// The mark is the last, and stands for a text. The result does not have it.
    pub is_dropped: bool,
}

/// The source is a grammar or a class. The result has its name, and no origin.
pub fn pointed(source: &Object, pointing: Pointing, budget: &Budget) -> Result<Object> {
    super::refuse_oracles(source)?;
    Ok(match source {
        Object::Grammar(source) => Object::Grammar(Arc::new(grammar::pointed(source, pointing, budget)?)),
        Object::Class(source) => Object::Class(Arc::new(class::pointed(source, pointing, budget)?)),
        _ => unreachable!("only a grammar or a class has a statistic"),
    })
}
