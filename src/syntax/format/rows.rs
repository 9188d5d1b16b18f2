//! Splits a text without syntax errors into lines, each with standard spaces between its tokens.

use crate::source::FileId;
use crate::syntax::lexer::Token::{self, *};
use crate::syntax::signs;
use crate::syntax::tokens::{Piece, pieces};
use std::ops::Range;

#[derive(Clone, Copy)]
pub enum Indent {
    Levels(usize),
    /// The row starts with the `|` before an alternative, inside this many groups.
    Bar(usize),
    /// The row starts with an alternative, after a line that ends in `->` or `|`, inside this many groups.
    Alternative(usize),
}

/// A line that is not blank.
pub struct Row<'a> {
    pub code: String,
    pub comment: Option<&'a str>,
    pub after_blank: bool,
    /// The number of the top-level statement that it is in.
    pub statement: usize,
    /// Where `code` has the arrow of a rule that starts the row, or the `=` of a class's equation.
    pub arrow: Option<Range<usize>>,
    pub indent: Indent,
    /// The indent in columns, once that is known.
    pub margin: usize,
}

pub fn split(text: &str, file: FileId) -> Vec<Row<'_>> {
    let pieces = pieces(text, file);
    let mut writer = Writer::default();
    for (at, piece) in pieces.iter().enumerate() {
        let written = &text[piece.span.range()];
        match piece.token {
            Newline => writer.line_ends += 1,
            Comment => writer.comment(written.trim_end()),
            _ => {
                let was_spaced = text[..piece.span.start as usize].ends_with(char::is_whitespace);
                let keeps_spacing = (at.saturating_sub(1)..=at).any(|sign| is_doubtful(text, &pieces[..=sign]));
                writer.code(piece, written, keeps_spacing.then_some(was_spaced));
                if piece.token == OpenBrace {
                    let mut inside = pieces[at..].iter().take_while(|next| next.token != CloseBrace);
                    writer.tall_braces = inside.any(|next| next.token == Newline);
                }
            }
        }
    }
    writer.rows
}

/// Whether the last of these is a sign whose spacing gets a warning.
fn is_doubtful(text: &str, pieces: &[Piece]) -> bool {
    match pieces {
        [.., Piece { token: Repeat, span, .. }] => signs::of_repetition(text, *span).is_some(),
        [.., Piece { token: Arrow | Bar | OpenGroup, .. }, factor, Piece { token: Times, .. }] => {
            signs::of_factor(text, factor.span).is_some()
        }
        _ => false,
    }
}

#[derive(Default)]
struct Writer<'a> {
    rows: Vec<Row<'a>>,
    /// Since the last token or comment.
    line_ends: usize,
    statement: usize,
    previous: Option<Piece>,
    /// No space may follow the previous token.
    glued: bool,
    open_brackets: usize,
    /// The latest braces list stack symbols, or span several lines.
    alphabet: bool,
    tall_braces: bool,
    /// The row starts a rule whose arrow is still to come.
    before_arrow: bool,
    in_class: bool,
    after_least: bool,
}

impl<'a> Writer<'a> {
    fn start_row(&mut self, indent: Indent, closes: bool) {
        let opens = self.rows.last().is_none_or(|row| row.code.ends_with('{'));
        self.rows.push(Row {
            code: String::new(),
            comment: None,
            after_blank: self.line_ends > 1 && !opens && !closes,
            statement: self.statement,
            arrow: None,
            indent,
            margin: 0,
        });
    }

    fn comment(&mut self, written: &'a str) {
        if self.line_ends > 0 || self.rows.is_empty() {
            self.start_row(Indent::Levels(0), false);
        }
        self.line_ends = 0;
        self.rows.last_mut().expect("a row is open").comment = Some(written);
    }

    /// `kept_space` says whether a space goes before it, where that is the author's choice.
    fn code(&mut self, piece: &Piece, written: &str, kept_space: Option<bool>) {
        let token = piece.token;
        self.statement += usize::from(piece.starts_line && !piece.in_braces && token != Semicolon);
        self.open_brackets -= usize::from(matches!(token, CloseParen | CloseBracket));
        let is_new_row = self.breaks_before(token);
        if is_new_row {
            self.start_row(self.indent(piece), token == CloseBrace);
        }
        if is_new_row || token == Semicolon {
            self.before_arrow = is_new_row && piece.starts_line;
        }
        // `least` is no function, though before a bracket it is parsed as one.
        let kept_space = if self.after_least && token == OpenParen { Some(true) } else { kept_space };
        self.after_least = self.in_class && token == Name && written == "least";
        let is_spaced = !is_new_row && kept_space.unwrap_or_else(|| self.space_before(token));
        let row = self.rows.last_mut().expect("a row is open");
        row.code.extend(is_spaced.then_some(' '));
        self.in_class = token == Class || self.in_class && token != CloseBrace;
        if (token == Arrow || token == Assign && self.in_class) && std::mem::take(&mut self.before_arrow) {
            row.arrow = Some(row.code.len()..row.code.len() + written.len());
        }
        match token {
            Repeat => row.code.extend(written.split_whitespace()),
            _ => row.code.push_str(written),
        }

        self.open_brackets += usize::from(matches!(token, OpenParen | OpenGroup | OpenBracket));
        if token == OpenBrace {
            self.alphabet = self.previous_is(Stack);
        }
        self.glued = match token {
            OpenParen | OpenGroup | OpenBracket | Dot | DotDot | Caret => true,
            OpenBrace => self.alphabet,
            Minus => !self.after_value() || piece.starts_line,
            Not => written == "¬",
            _ => false,
        };
        (self.previous, self.line_ends) = (Some(*piece), 0);
    }

    fn previous_is(&self, token: Token) -> bool {
        self.previous.is_some_and(|previous| previous.token == token)
    }

    fn after_value(&self) -> bool {
        self.previous.is_some_and(|previous| previous.ends_value())
    }

    /// Lines break where the author broke them, except at the braces of a block.
    fn breaks_before(&self, token: Token) -> bool {
        let at_brace = self.previous_is(OpenBrace) || token == CloseBrace;
        match self.rows.last() {
            Some(row) if row.comment.is_none() => {
                (self.line_ends > 0 && token != OpenBrace) || (at_brace && self.tall_braces && !self.alphabet)
            }
            _ => true,
        }
    }

    fn indent(&self, piece: &Piece) -> Indent {
        let base = usize::from(piece.in_braces);
        match piece.token {
            Bar => Indent::Bar(self.open_brackets),
            OpenBrace | CloseBrace => Indent::Levels(0),
            _ if piece.starts_line || (piece.in_braces && self.alphabet) => Indent::Levels(base),
            _ if self.previous_is(Arrow) || self.previous_is(Bar) => Indent::Alternative(self.open_brackets),
            CloseParen | CloseBracket => Indent::Levels(base + self.open_brackets),
            _ => Indent::Levels(base + self.open_brackets.max(1)),
        }
    }

    fn space_before(&self, token: Token) -> bool {
        match token {
            _ if self.glued => false,
            CloseParen | CloseBracket | Comma | Semicolon | Colon | Dot | DotDot | Caret | Repeat => false,
            OpenParen | OpenBracket => !self.after_value(),
            CloseBrace => !self.alphabet && !self.previous_is(OpenBrace),
            _ => true,
        }
    }
}
