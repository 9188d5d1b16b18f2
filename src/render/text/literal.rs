//! Letters, indices and comments as they are written.

use crate::ir::{Index, Structure, Symbol};
use crate::render::phrase::join;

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

/// A terminal as it is written in a rule.
pub fn quoted(letter: &str) -> String {
    format!("\"{}\"", escaped(letter))
}

pub fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\t', "\\t")
}
