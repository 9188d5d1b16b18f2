//! The plain way to count a class: its series, term by term, in fractions.

use super::{Count, Request, Sink};
use crate::budget::saturated;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::formula::Equations;
use crate::ir::Class;
use num_bigint::BigInt;
use num_integer::Integer;

pub fn count(class: &Class, request: &Request, sink: &mut dyn Sink) -> Result<()> {
    let (sizes, budget) = (&request.ranges[0], request.budget);
    if sizes.is_empty() {
        return Ok(());
    }
    let indices = size(class, *sizes.start())?..saturated(*sizes.end()).saturating_add(1);
    let modulus = request.modulus.cloned().map(BigInt::from);
    Equations::of_class(class, budget)?.plainly(indices, budget)?.into_iter().try_for_each(|term| {
        let count = term.as_integer().expect("a class has a whole number of objects");
        sink.value(Count::Finite(modulus.as_ref().map_or_else(|| count.clone(), |modulus| count.mod_floor(modulus))))
    })
}

/// The argument of a class, which can't be negative.
pub fn size(class: &Class, argument: i64) -> Result<usize> {
    if argument >= 0 {
        return Ok(saturated(argument));
    }
    let error = Diagnostic::error(Code::NegativeStart, format!("`{}` has no size {argument}", class.name));
    Err(error.label(class.span, "its parameter is a number of atoms"))
}
