//! Colours for the line that is being typed.

use crate::ir::Conversion;
use crate::source::FileId;
use crate::syntax::lexer::Token;
use crate::syntax::tokens::{Piece, pieces};
use crate::syntax::words::CONSTRUCTIONS;
use ariadne::{Color, Fmt};

/// A longer input stays plain, because each key would mean reading all of it again.
pub const LONGEST: usize = 10_000;

const KEYWORD: Color = Color::Magenta;

/// The line with colours. `earlier` holds the lines of the same input that came before it.
pub fn paint(earlier: &str, line: &str) -> String {
    if earlier.len() + line.len() > LONGEST {
        return line.to_string();
    }
    if line.starts_with(':') {
        let (command, rest) = line.split_at(line.find(char::is_whitespace).unwrap_or(line.len()));
        return format!("{}{rest}", command.fg(KEYWORD));
    }
    let text = format!("{earlier}{line}");
    let pieces = pieces(&text, FileId::default());
    let (mut painted, mut done) = (String::new(), earlier.len());
    let (mut is_labelled, mut is_class) = (false, false);
    for (at, piece) in pieces.iter().enumerate() {
        if piece.starts_line && !piece.in_braces {
            (is_labelled, is_class) = (piece.token == Token::Labelled, false);
        }
        is_class |= piece.token == Token::Class;
        let range = piece.span.range();
        let next = pieces.get(at + 1).map(|next| next.token);
        let word = &text[range.clone()];
        let color = match piece.token {
            Token::Name if is_class && piece.in_braces => in_class(piece, word, next),
            _ => color(piece, word, next, is_labelled),
        };
        if let Some(color) = color.filter(|_| range.start >= done) {
            painted += &format!("{}{}", &text[done..range.start], text[range.clone()].fg(color));
            done = range.end;
        }
    }
    painted + &text[done..]
}

fn in_class(name: &Piece, word: &str, next: Option<Token>) -> Option<Color> {
    let is_keyword = match next {
        Some(Token::OpenParen) => word == "least" || CONSTRUCTIONS.contains(&word),
        Some(Token::Name) if name.starts_line => word == "mark",
        _ => word == "card" && !name.starts_line,
    };
    is_keyword.then_some(KEYWORD)
}

fn color(piece: &Piece, word: &str, next: Option<Token>, is_labelled: bool) -> Option<Color> {
    use Token::*;
    let is_directive = piece.in_braces && piece.starts_line && next == Some(Name);
    let is_conversion =
        (!piece.in_braces || word == "regex") && next == Some(OpenParen) && Conversion::from_word(word).is_some();
    let is_label = piece.in_braces && is_labelled && matches!(word, "label" | "least");
    match piece.token {
        Comment => Some(Color::BrightBlack),
        Text | Eps => Some(Color::Green),
        Number | True | False => Some(Color::Cyan),
        Arrow | Bar => Some(Color::Yellow),
        Name => (piece.is_option || is_directive || is_conversion || is_label).then_some(KEYWORD),
        _ => word.starts_with(char::is_alphabetic).then_some(KEYWORD),
    }
}
