//! The formatter's result as edits.

use super::analysis::Analysis;
use crate::source::Span;
use crate::syntax::format::format;
use crate::syntax::parse;
use gen_lsp_types::TextEdit;

/// In a document with syntax errors, only the statements that have none are formatted.
pub fn edits(analysis: &Analysis) -> Vec<TextEdit> {
    let (text, file) = (&analysis.source().text, analysis.file);
    let formatted = match format(text, file) {
        Ok(whole) => vec![(Span::new(file, 0, text.len()), whole)],
        Err(_) => {
            let alone = |span: Span| Some((span, format(&text[span.range()], file).ok()?.trim_end().to_string()));
            parse(text, file).statements.iter().filter_map(|statement| alone(statement.span)).collect()
        }
    };
    let changed = formatted.into_iter().filter(|(span, new)| text[span.range()] != *new);
    changed.map(|(span, new)| TextEdit::new(analysis.range(span), new)).collect()
}
