//! The declaration of a recurrence.

use crate::ir::Recurrence;

/// The block under `name`, ending in a line end. The caller writes the comment on its origin.
pub fn declaration(_recurrence: &Recurrence, name: &str) -> String {
    format!("recurrence {name} {{\n}}\n")
}
