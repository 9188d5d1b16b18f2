//! What the user is told of the order of a recurrence.

use super::ProvedRecurrence;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::Least;

/// With the least order that is found, and a note on that.
pub fn lowered(mut linear: ProvedRecurrence, budget: &Budget) -> Result<ProvedRecurrence> {
    let least = Least::new(linear.sequence, 0, budget)?;
    linear.notes.extend(note(&least));
    Ok(ProvedRecurrence { sequence: least.sequence, ..linear })
}

pub fn unproved(order: usize) -> String {
    format!("order {order} is the least that was found, and is not proved least")
}

/// `None` for a sequence that is 0 past its table.
pub fn note(least: &Least) -> Option<String> {
    let (order, floor) = (least.sequence.order(), least.floor);
    Some(match floor {
        _ if order == 0 => return None,
        _ if least.is_proved() => {
            format!("order {order} is proved least among linear recurrences with polynomial coefficients, for large n")
        }
        _ if least.sequence.degree() == 0 => format!(
            "order {order} is proved least for constant coefficients; with polynomial ones the least order is {floor}"
        ),
        0 | 1 => unproved(order),
        _ => format!("order {order} is the least that was found; it is proved only that none is below {floor}"),
    })
}
