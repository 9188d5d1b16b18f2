//! A window of a run beside the tree of the letter that it writes.

use super::canvas::{Anchor, Canvas, Color, LARGE, point, text_width};
use super::forest;
use super::medium::Medium;
use super::stacks::{Snapshot, block};
use crate::answer::tree::Tree;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Structure;

const GAP: f64 = 24.0;

/// About what a node of a tree takes while it is drawn.
const BYTES_PER_NODE: usize = 800;

pub struct Match {
    /// Above the run, and above the tree.
    pub titles: [String; 2],
    pub run: Vec<Snapshot>,
    /// The position in `run` of the step that writes the letter.
    pub writing: usize,
    pub tree: Tree,
}

/// Each match beneath the one before.
pub fn matches(structure: &Structure, matches: &[Match], medium: Medium, budget: &Budget) -> Result<String> {
    budget.reserve_items(matches.iter().map(|each| each.tree.nodes.len()).sum::<usize>(), BYTES_PER_NODE)?;
    let (mut canvas, mut top) = (Canvas::default(), 0.0);
    for Match { titles: [letter, rank], run, writing, tree } in matches {
        canvas.text(point(0.0, top), Anchor::Start, letter, LARGE, Color::ORANGE);
        let (mut right, mut bottom) = (text_width(letter, LARGE), top + GAP);
        for (at, snapshot) in run.iter().enumerate() {
            let (block, size) = block(structure, snapshot, at == *writing);
            canvas.add(block, point(0.0, bottom));
            (right, bottom) = (right.max(size.x), bottom + size.y);
        }
        let drawing = forest::draw(std::slice::from_ref(tree), budget)?;
        bottom = bottom.max(top + GAP + drawing.bounds(budget)?[1].y);
        canvas.polyline(&[point(right + GAP, top - GAP / 2.0), point(right + GAP, bottom)], Color::GRID, 1.2);
        canvas.text(point(right + 2.0 * GAP, top), Anchor::Start, rank, LARGE, Color::ORANGE);
        canvas.add(drawing, point(right + 2.0 * GAP, top + GAP));
        top = bottom + 2.0 * GAP;
    }
    medium.write(&canvas, budget)
}
