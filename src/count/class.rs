//! The counts of a class from its series: plainly, term by term in fractions; and split by a mark.

use super::{Count, Request, Sink};
use crate::budget::saturated;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::formula::Equations;
use crate::ir::Class;
use crate::series::marked;
use crate::shape::class::Purpose;
use crate::shape::system::read_class;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use std::ops::{Range, RangeInclusive};

pub fn count(class: &Class, request: &Request, sink: &mut dyn Sink) -> Result<()> {
    let (sizes, budget) = (&request.ranges[0], request.budget);
    if sizes.is_empty() {
        return Ok(());
    }
    let indices = indices(class, sizes)?;
    let modulus = request.modulus.cloned().map(BigInt::from);
    Equations::of_class(class, budget)?.plainly(indices, budget)?.into_iter().try_for_each(|term| {
        let count = term.as_integer().expect("a class has a whole number of objects");
        sink.value(Count::Finite(modulus.as_ref().map_or_else(|| count.clone(), |modulus| count.mod_floor(modulus))))
    })
}

/// For each size, the numbers of objects on which the mark at this position is 0, 1, … up to its greatest value.
pub fn by_mark(class: &Class, mark: usize, request: &Request) -> Result<Vec<Vec<BigUint>>> {
    let (sizes, budget) = (&request.ranges[0], request.budget);
    if sizes.is_empty() {
        return Ok(Vec::new());
    }
    let reading = read_class(class, Purpose::Statistic(mark), budget)?;
    let mut rows = marked::rows(&reading.proper, class.is_labelled, indices(class, sizes)?, budget)?;
    if let Some(modulus) = request.modulus {
        rows.iter_mut().flatten().for_each(|count| *count %= modulus);
    }
    Ok(rows)
}

fn indices(class: &Class, sizes: &RangeInclusive<i64>) -> Result<Range<usize>> {
    Ok(size(class, *sizes.start())?..saturated(*sizes.end()).saturating_add(1))
}

/// The argument of a class, which can't be negative.
pub fn size(class: &Class, argument: i64) -> Result<usize> {
    if argument >= 0 {
        return Ok(saturated(argument));
    }
    let error = Diagnostic::error(Code::NegativeStart, format!("`{}` has no size {argument}", class.name));
    Err(error.label(class.span, "its parameter is a number of atoms"))
}
