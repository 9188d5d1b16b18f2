//! Between byte offsets and the protocol's positions, whose columns count UTF-16 units.

use crate::source::{SourceFile, Span};
use gen_lsp_types::{Position, Range};
use std::sync::Arc;

pub struct Positions {
    source: Arc<SourceFile>,
    /// The end of each character outside ASCII, and how many more bytes than units lie before it.
    /// With this, a column costs no more in a long line than in a short one.
    surplus: Vec<(u32, u32)>,
}

impl Positions {
    pub fn new(source: Arc<SourceFile>) -> Positions {
        let wide = source.text.char_indices().filter(|(_, character)| !character.is_ascii());
        let surplus = wide.scan(0, |total, (at, character)| {
            *total += character.len_utf8() - character.len_utf16();
            Some(((at + character.len_utf8()) as u32, *total as u32))
        });
        Positions { surplus: surplus.collect(), source }
    }

    fn units_before(&self, offset: u32) -> u32 {
        let passed = self.surplus.partition_point(|&(end, _)| end <= offset);
        offset - self.surplus[..passed].last().map_or(0, |&(_, surplus)| surplus)
    }

    pub fn position(&self, offset: u32) -> Position {
        let line = self.source.line_of(offset);
        let start = self.source.line_start(line) as u32;
        Position::new(line as u32, self.units_before(offset) - self.units_before(start))
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }
}

/// A position past the end of its line means that end, and likewise for the text.
pub fn offset(source: &SourceFile, position: Position) -> u32 {
    let line = source.line(position.line as usize);
    let mut units = 0;
    let found = line.char_indices().find(|(_, character)| {
        units += character.len_utf16();
        units > position.character as usize
    });
    (source.line_start(position.line as usize) + found.map_or(line.len(), |(at, _)| at)) as u32
}
