//! Gathers lines into whole inputs.

use crate::source::FileId;
use crate::syntax::lexer::Token;
use crate::syntax::tokens::{Piece, pieces};
use crate::syntax::{self, words};

#[derive(Debug, PartialEq, Eq)]
pub enum Input {
    Statements(String),
    /// What follows a `:`.
    Command(String),
}

#[derive(Default)]
pub struct Gatherer {
    pending: String,
    /// The pending text stops between braces.
    in_braces: bool,
    /// The last input, if it declared a structure whose members may start on the next line.
    bare_structure: Option<String>,
}

impl Gatherer {
    /// The lines of the input that is not yet whole.
    pub fn pending(&self) -> &str {
        &self.pending
    }

    /// Takes a line without its end, and gives the inputs that are now whole.
    pub fn push(&mut self, line: &str) -> Vec<Input> {
        let code = code(line);
        if let Some(command) = self.command(line) {
            return self.finish().into_iter().chain([Input::Command(command.to_string())]).collect();
        }
        if code.is_empty() && self.pending.is_empty() {
            return Vec::new();
        }
        // A bracket that is left open must not swallow the statements after it.
        let abandoned = if !self.in_braces && starts_statement(line, &code) { self.finish() } else { None };
        if let Some(header) = self.bare_structure.take().filter(|_| line.trim_start().starts_with('{')) {
            self.pending = header + "\n";
        }
        self.pending.extend([line, "\n"]);
        let whole = if self.goes_on(line, &code) { None } else { self.finish() };
        abandoned.into_iter().chain(whole).collect()
    }

    /// Gives up waiting for more lines.
    pub fn finish(&mut self) -> Option<Input> {
        let Gatherer { mut pending, .. } = std::mem::take(self);
        pending.truncate(pending.trim_end().len());
        self.bare_structure = (lacks_block(&code(&pending)) == Some(Token::Structure)).then(|| pending.clone());
        (!pending.is_empty()).then_some(Input::Statements(pending))
    }

    fn command<'l>(&self, line: &'l str) -> Option<&'l str> {
        let line = line.trim();
        // These are what people try first, and as statements they could only be errors.
        let is_bare = self.pending.is_empty() && matches!(line, "help" | "quit" | "exit");
        line.strip_prefix(':').or(is_bare.then_some(line))
    }

    /// Whether more must follow this line. Most lines tell by themselves, so a long input is not read again for each.
    fn goes_on(&mut self, line: &str, line_code: &[Piece]) -> bool {
        let has_brace = line_code.iter().any(|piece| matches!(piece.token, Token::OpenBrace | Token::CloseBrace));
        let is_unfinished = |text: &str| syntax::parse(text, FileId::default()).unfinished;
        if !has_brace && (self.in_braces || line_code.is_empty() || is_unfinished(line)) {
            return true;
        }
        let code = code(&self.pending);
        self.in_braces = code.last().is_some_and(|last| last.in_braces || last.token == Token::OpenBrace);
        is_unfinished(&self.pending) || lacks_block(&code).is_some_and(|word| word != Token::Structure)
    }
}

fn code(text: &str) -> Vec<Piece> {
    pieces(text, FileId::default()).into_iter().filter(Piece::is_code).collect()
}

/// Whether a line starts as only a statement can: with its word, then a name or a path.
fn starts_statement(line: &str, code: &[Piece]) -> bool {
    let [first, second, ..] = code else { return false };
    let word = &line[first.span.range()];
    // `runs` may also start the second side of an assertion.
    words::starts_statement(word) && word != "runs" && matches!(second.token, Token::Name | Token::Text)
}

/// The word of the last statement, if that is a named declaration with no braces but those of its alphabets.
fn lacks_block(code: &[Piece]) -> Option<Token> {
    use Token::*;
    let statement = &code[code.iter().rposition(|piece| piece.starts_line && !piece.in_braces)?..];
    let has_block = statement.windows(2).any(|pair| pair[1].token == OpenBrace && pair[0].token != Stack);
    let word = statement[0].token;
    (matches!(word, Structure | Labelled | Rational | Grammar | Transducer | Recurrence | Class)
        && statement.len() > 1
        && !has_block)
        .then_some(word)
}
