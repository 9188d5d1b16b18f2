//! From text to a syntax tree: lexer, line structure, parser.

mod alternatives;
pub mod ast;
mod builder;
pub mod decode;
pub mod escape;
mod fields;
pub mod foreign;
pub mod format;
mod layout;
pub mod lexer;
mod notations;
pub mod signs;
mod syntax_error;
mod templates;
pub mod tokens;
pub mod verb;
pub mod words;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/syntax/grammar.rs"
);

use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};
use builder::Builder;

pub use alternatives::Assumption;
pub use builder::MAX_CONSTANT_BITS;

pub struct Parsed {
    pub statements: Vec<ast::Statement>,
    pub errors: Vec<Diagnostic>,
    /// The text stops inside brackets or after an operator, so another line might complete it.
    pub unfinished: bool,
    /// Where one of these is false, [`parse_declaration`] gives the true reading.
    pub assumptions: Vec<Assumption>,
    /// Each index on the left side of a rule. It has an error, whose help depends on the structure.
    pub head_indices: Vec<Span>,
}

/// Parses a whole text. What can't be parsed is reported, and left in the tree as a broken node.
pub fn parse(text: &str, file: FileId) -> Parsed {
    parse_from(0, text, file, None)
}

/// Parses one declaration of a text, whose structure has these fields.
pub fn parse_declaration(text: &str, declaration: Span, fields: &[String]) -> Parsed {
    parse_from(declaration.start as usize, &text[..declaration.end as usize], declaration.file, Some(fields))
}

fn parse_from(start: usize, text: &str, file: FileId, fields: Option<&[String]>) -> Parsed {
    let mut errors = Vec::new();
    let lexemes = lexer::lex_from(start, text, file, &mut errors);
    let laid_out = layout::lay_out(&lexemes, text, fields, &mut errors);
    let lexemes = templates::opened(&laid_out.lexemes, text, &mut errors);
    let mut builder = Builder::new(text, file, &lexemes, errors);
    let tokens = lexemes.iter().map(|lexeme| (lexeme.span.start, lexeme.token, lexeme.span.end));
    let statements = grammar::FileParser::new().parse(&mut builder, tokens).unwrap_or_else(|error| {
        builder.unexpected(error);
        Vec::new()
    });
    let head_indices = std::mem::take(&mut builder.head_indices);
    Parsed {
        statements,
        errors: builder.finish(),
        head_indices,
        unfinished: laid_out.unfinished,
        assumptions: laid_out.assumptions,
    }
}
