//! The parts of a structure that guards and operations name.

/// Which stack, counted from the *inside*: level 0 holds tuples, level 1 holds stacks of level 0.
///
/// Users count orders from the outside. Counting from the inside means that a guard or an operation
/// keeps its meaning when a conversion adds or removes outer stacks.
pub type Level = usize;

/// A stack symbol: its position in the alphabet of its level.
pub type Symbol = u32;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    pub name: String,
    /// A `nat` field can't hold a negative number; an `int` field can.
    pub natural: bool,
    /// What a generated field holds. `show` prints it as a comment.
    pub meaning: Option<String>,
}
