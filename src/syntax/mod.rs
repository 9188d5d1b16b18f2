//! From text to a syntax tree: lexer, line structure, parser.

mod alternatives;
pub mod ast;
mod builder;
pub mod decode;
pub mod foreign;
pub mod format;
mod layout;
pub mod lexer;
mod repetition;
mod syntax_error;
pub mod tokens;
pub mod verb;
pub mod words;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/syntax/grammar.rs"
);

use crate::diagnostic::Diagnostic;
use crate::source::FileId;
use builder::Builder;

pub use builder::{INDEX_ON_HEAD, MAX_CONSTANT_BITS};

pub struct Parsed {
    pub statements: Vec<ast::Statement>,
    pub errors: Vec<Diagnostic>,
    /// The text stops inside brackets or after an operator, so another line might complete it.
    pub unfinished: bool,
}

/// Parses a whole text. What can't be parsed is reported, and left in the tree as a broken node.
pub fn parse(text: &str, file: FileId) -> Parsed {
    let mut errors = Vec::new();
    let lexemes = lexer::lex(text, file, &mut errors);
    let laid_out = layout::lay_out(&lexemes, text, &mut errors);
    let lexemes = alternatives::prepare(&laid_out.lexemes, text, &mut errors);
    let mut builder = Builder::new(text, file, &lexemes, errors);
    let tokens = lexemes.iter().map(|lexeme| (lexeme.span.start, lexeme.token, lexeme.span.end));
    let statements = grammar::FileParser::new().parse(&mut builder, tokens).unwrap_or_else(|error| {
        builder.unexpected(error);
        Vec::new()
    });
    Parsed { statements, errors: builder.finish(), unfinished: laid_out.unfinished }
}
