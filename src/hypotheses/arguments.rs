//! The arguments that a hypothesis is about: the natural numbers at which the object can start.
//!
//! Tuples are ordered by their sum, and then as in a dictionary, so each has finitely many before it.

use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{ArithmeticFault, System};

/// The tuple after this one; `None` if there is no parameter.
pub fn successor(arguments: &[i64]) -> Option<Vec<i64>> {
    let (mut next, last) = (arguments.to_vec(), arguments.len().checked_sub(1)?);
    match arguments.iter().rposition(|&value| value > 0).filter(|&at| at > 0) {
        Some(at) => {
            (next[at - 1], next[at]) = (next[at - 1] + 1, 0);
            next[last] = arguments[at] - 1;
        }
        None => {
            next[0] = 0;
            next[last] = arguments[0].checked_add(1)?;
        }
    }
    Some(next)
}

/// An overflow is a limit of idx, so it excludes no argument.
pub fn can_start(system: &System, arguments: &[i64]) -> bool {
    system.start_index(arguments).err().is_none_or(|error| is_overflow(&error))
}

pub fn is_overflow(error: &Diagnostic) -> bool {
    error.code == Some(Code::Arithmetic) && error.cause().ends_with(ArithmeticFault::Overflow.describe())
}

/// Whether "all arguments" may mislead: the start might take a negative one, or refuse one that is not.
pub fn has_other_domain(system: &System) -> bool {
    let (mut may_refuse, mut naturals) = (false, Vec::new());
    system.start.index.map(|values| {
        for (value, _) in values.iter().zip(&system.structure.fields).filter(|(_, field)| field.natural) {
            may_refuse |= value.bounds(&|_| (0, 1 << 16)).is_none_or(|(least, _)| least < 0);
            naturals.push(value.clone());
        }
        Vec::<()>::new()
    });
    may_refuse || (0..system.parameters.len()).any(|var| !naturals.iter().any(|value| value.reads_var(var)))
}

/// `n = 1, k = 0`
pub fn assignment(system: &System, arguments: &[i64]) -> String {
    Vec::from_iter(system.parameters.iter().zip(arguments).map(|(name, value)| format!("{name} = {value}"))).join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tuples_come_by_their_sum_and_then_as_in_a_dictionary() {
        let mut all = Vec::from_iter((0..125).map(|digits| vec![digits / 25, digits / 5 % 5, digits % 5]));
        all.retain(|tuple| tuple.iter().sum::<i64>() < 5);
        all.sort_by_key(|tuple| tuple.iter().sum::<i64>());
        assert!(all.windows(2).all(|pair| successor(&pair[0]).as_ref() == Some(&pair[1])));
        assert_eq!((successor(&[7]), successor(&[])), (Some(vec![8]), None));
    }
}
