//! The configurations of a run, one beneath the other, with the rules between them.
//!
//! A memory is drawn as in the paper. The outermost stack is a cup with its top atom uppermost. Each atom is its
//! symbol beside a box, which holds its index from the top on the left.

use super::canvas::{Anchor, Canvas, Color, Frame, LARGE, Point, SMALL, Shape, point, text_width};
use super::medium::Medium;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::{Index, Structure, Symbol};
use crate::notation::{self, shortened};
use num_bigint::BigUint;

/// The atoms that are drawn of the outermost stack, and of each of the next.
const MOST_ROWS: usize = 6;
const MOST_COLUMNS: usize = 8;
const MOST_DIGITS: usize = 40;

const ROW: f64 = 24.0;
const PADDING: f64 = 6.0;
const ARROW: f64 = 34.0;
const COLUMN_GAP: f64 = 36.0;

/// One configuration, with the rule that leads on from it.
pub struct Snapshot {
    pub step: String,
    pub state: String,
    pub memory: Index,
    /// Its text, or `accept`.
    pub rule: String,
    pub accepts: bool,
    pub writes: bool,
}

/// A number that fits in a picture.
pub fn numeral(number: &BigUint) -> String {
    shortened(&number.to_string(), MOST_DIGITS).to_string()
}

/// A whole run, in columns that give it about the shape of a slide.
pub fn stacks(structure: &Structure, call: &str, run: &[Snapshot], medium: Medium, budget: &Budget) -> Result<String> {
    let blocks: Vec<_> = budget.collect(run.iter().map(|each| block(structure, each, each.writes)))?;
    let area: f64 = blocks.iter().map(|(_, size)| (size.x + COLUMN_GAP) * size.y).sum();
    let (mut canvas, mut corner, mut right) = (Canvas::default(), Point::default(), 0.0_f64);
    canvas.text(point(0.0, -ROW), Anchor::Start, call, LARGE, Color::INK);
    for (block, size) in blocks {
        budget.tick()?;
        if corner.y > 0.0 && corner.y + size.y / 2.0 > (area / 1.6).sqrt() {
            corner = point(right + COLUMN_GAP, 0.0);
        }
        canvas.add(block, corner);
        (corner.y, right) = (corner.y + size.y, right.max(corner.x + size.x));
    }
    medium.write(&canvas, budget)
}

/// A configuration above its rule, from the origin on, and the room that they take.
pub(super) fn block(structure: &Structure, snapshot: &Snapshot, is_marked: bool) -> (Canvas, Point) {
    let (fill, stroke) = if is_marked { (Color::PALE_ORANGE, Color::ORANGE) } else { (Color::PALE_BLUE, Color::BLUE) };
    let mut canvas = Canvas::default();
    canvas.text(point(0.0, ROW / 2.0 - 4.0), Anchor::Start, format!("step {}", snapshot.step), SMALL, Color::MUTED);
    let width = (text_width(&snapshot.state, LARGE) + 14.0).max(36.0);
    let center = point(width / 2.0, 1.5 * ROW);
    canvas.frame(Frame { center, width, height: ROW, radius: ROW / 2.0 }, fill, stroke);
    canvas.text(center, Anchor::Middle, &snapshot.state, LARGE, Color::INK);
    let (memory, size) = memory(structure, &snapshot.memory);
    canvas.add(memory, point(width + 12.0, ROW));

    let (x, bottom) = (18.0, ROW + size.y.max(ROW) + ARROW);
    let color = if is_marked { Color::ORANGE } else { Color::MUTED };
    if !snapshot.accepts {
        canvas.polyline(&[point(x, 2.0 * ROW), point(x, bottom - 7.0)], color, 1.2);
        let corners = [point(x - 4.0, bottom - 9.0), point(x + 4.0, bottom - 9.0), point(x, bottom - 1.0)];
        canvas.shapes.push(Shape::Triangle { corners, color });
    }
    let ink = if is_marked { Color::ORANGE } else { Color::INK };
    canvas.text(point(x + 12.0, bottom - ARROW / 2.0), Anchor::Start, &snapshot.rule, SMALL, ink);
    let texts = (x + 12.0 + text_width(&snapshot.rule, SMALL)).max(text_width(&snapshot.step, SMALL) + 40.0);
    (canvas, point(texts.max(width + 12.0 + size.x), bottom))
}

fn memory(structure: &Structure, memory: &Index) -> (Canvas, Point) {
    let mut canvas = Canvas::default();
    let Some(level) = structure.height().checked_sub(1) else {
        let text = contents(structure, 0, memory);
        canvas.text(point(0.0, ROW / 2.0), Anchor::Start, &text, SMALL, Color::INK);
        return (canvas, point(text_width(&text, SMALL), ROW));
    };
    let (atoms, is_cut) = shown(memory, MOST_ROWS);
    let row = |(symbol, index): &(Symbol, Index)| {
        (structure.stacks[level][*symbol as usize].as_str(), contents(structure, level, index))
    };
    let rows: Vec<(&str, String)> = atoms.iter().map(row).collect();
    let left = rows.iter().map(|(symbol, _)| text_width(symbol, SMALL)).fold(0.0, f64::max) + 2.0 * PADDING;
    let inside = rows.iter().map(|(_, text)| text_width(text, SMALL)).fold(12.0, f64::max) + 2.0 * PADDING;
    let has_boxes = level > 0 || !structure.fields.is_empty();
    let width = if has_boxes { left + inside + PADDING } else { left.max(ROW) };
    let middle = |row: usize| (row as f64 + 0.5) * ROW;
    for (at, (symbol, text)) in rows.iter().enumerate() {
        canvas.text(point(PADDING, middle(at)), Anchor::Start, symbol, SMALL, Color::INK);
        if has_boxes {
            let center = point(left + inside / 2.0, middle(at));
            let fill = if at == 0 { Color::PALE_BLUE } else { Color::PAPER };
            canvas.frame(Frame { center, width: inside, height: ROW - 4.0, radius: 2.0 }, fill, Color::BLUE);
            canvas.text(point(left + PADDING, middle(at)), Anchor::Start, text, SMALL, Color::INK);
        }
    }
    if is_cut {
        canvas.text(point(width / 2.0, middle(rows.len())), Anchor::Middle, "…", SMALL, Color::MUTED);
    }
    let height = (rows.len() + usize::from(is_cut)).max(1) as f64 * ROW + 3.0;
    canvas.polyline(&[point(0.0, 0.0), point(0.0, height), point(width, height), point(width, 0.0)], Color::INK, 1.2);
    (canvas, point(width, height))
}

/// The top atoms of a stack, and whether it has more.
fn shown(stack: &Index, most: usize) -> (&[(Symbol, Index)], bool) {
    let atoms = stack.atoms();
    let kept = atoms.iter().take(most).take_while(|(symbol, _)| *symbol != Symbol::MAX).count();
    (&atoms[..kept], kept < atoms.len())
}

/// An index with this many stacks, on one line.
fn contents(structure: &Structure, height: usize, index: &Index) -> String {
    let (atoms, is_cut) = shown(index, MOST_COLUMNS);
    let words: Vec<String> = match index {
        Index::Tuple(fields) => return notation::phrase::join(fields.iter().map(i64::to_string), ", "),
        Index::Stack(_) => atoms.iter().map(|atom| notation::atom(structure, height - 1, atom)).collect(),
    };
    words.join(" ") + if is_cut { " …" } else { "" }
}
