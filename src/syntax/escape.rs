//! Writes a text as a string literal that the lexer reads back.

use unicode_normalization::is_nfc;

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
