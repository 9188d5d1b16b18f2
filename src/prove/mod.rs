//! Equality of recurrences.
