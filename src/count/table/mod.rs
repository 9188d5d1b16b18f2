//! Fills a [`Table`] a row at a time. Each term is added to a whole stretch of cells, in dense arrays of limbs.

mod fill;
mod products;
mod row;
mod values;

use super::{Request, Sink};
use crate::diagnostic::Result;
use crate::shape::table::Table;

pub fn count(table: &Table, request: &Request, sink: &mut dyn Sink) -> Result<()> {
    fill::Sweep::new(table, request, sink).run()
}
