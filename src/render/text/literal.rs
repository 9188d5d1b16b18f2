//! Letters, indices and comments as they are written.

use crate::ir::{Index, Structure, Symbol};
use crate::render::phrase::join;
use unicode_normalization::is_nfc;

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
    let escape = |character: char| match character {
        '\\' | '"' | '\n' | '\t' => character.escape_default().to_string(),
        _ if character.is_control() || !is_nfc(character.encode_utf8(&mut [0; 4])) => {
            character.escape_unicode().to_string()
        }
        _ => character.to_string(),
    };
    text.chars().map(escape).collect()
}
