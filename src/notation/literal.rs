//! Comments, indices and long numbers as they are written.

use super::phrase::join;
use crate::ir::{Index, Structure, Symbol};
use std::borrow::Cow;

pub fn comment(text: &str) -> String {
    format!("# {}", text.replace(['\n', '\r'], " "))
}

/// A name with an index that has `height` stacks.
pub fn indexed<Leaf>(
    name: &str,
    structure: &Structure,
    height: usize,
    index: &Index<Leaf>,
    leaf: &impl Fn(&Leaf) -> String,
) -> String {
    match index {
        Index::Tuple(fields) if fields.is_empty() => name.to_string(),
        _ => format!("{name}[{}]", written_index(structure, height, index, leaf)),
    }
}

fn written_index<Leaf>(
    structure: &Structure,
    height: usize,
    index: &Index<Leaf>,
    leaf: &impl Fn(&Leaf) -> String,
) -> String {
    let atom = |(symbol, inner): &(Symbol, Index<Leaf>)| match *symbol {
        Symbol::MAX => "…".to_string(),
        symbol => indexed(&structure.stacks[height - 1][symbol as usize], structure, height - 1, inner, leaf),
    };
    match index {
        Index::Tuple(fields) => join(fields.iter().map(leaf), ", "),
        Index::Stack(atoms) => join(atoms.iter().map(atom), ", "),
    }
}

/// The ends of a number and how many digits it has, if that is more than `longest`.
pub fn shortened(number: &str, longest: usize) -> Cow<'_, str> {
    const END: usize = 20;
    let digits = number.trim_start_matches('-').len();
    if digits <= longest.max(2 * END) {
        return number.into();
    }
    format!("{}…{} ({digits} digits)", &number[..number.len() - digits + END], &number[number.len() - END..]).into()
}
