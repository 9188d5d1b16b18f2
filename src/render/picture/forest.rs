//! Tidy drawings of trees, after Reingold and Tilford: each subtree is pushed against the outline of
//! those on its left, and a parent is centred over its children. The time is linear.

use super::canvas::{Anchor, Canvas, Color, Frame, LARGE, Point, SMALL, point, text_width};
use crate::answer::tree::{Node, Tree};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::notation::quoted;

const NODE_HEIGHT: f64 = 24.0;
const NODE_GAP: f64 = 10.0;
const TREE_GAP: f64 = 40.0;

/// A terminal goes without quotes unless it could be missed or misread.
pub fn leaf_label(letter: &str) -> String {
    match letter {
        "" => "ε".to_string(),
        _ if letter == "ε" || letter.contains(char::is_whitespace) => quoted(letter),
        _ => letter.to_string(),
    }
}

fn label(node: &Node) -> String {
    if node.terminal { leaf_label(&node.label) } else { node.label.clone() }
}

/// The room that a node's `for` values take after its label.
fn chosen_width(node: &Node) -> f64 {
    if node.chosen.is_empty() { 0.0 } else { text_width(&node.chosen, SMALL) + 8.0 }
}

/// The left and right ends of each level of some subtrees, deepest first. `shift` is still to be added.
#[derive(Default)]
struct Outline {
    levels: Vec<(f64, f64)>,
    shift: f64,
}

impl Outline {
    /// Sets `next` as close as it can be on the right, and gives how far it moved.
    /// It costs the height of the lower of the two.
    fn append(&mut self, mut next: Outline) -> f64 {
        let facing = self.levels.iter().rev().zip(next.levels.iter().rev());
        let overlap = facing.map(|(left, right)| left.1 + self.shift - right.0 - next.shift).reduce(f64::max);
        let moved = overlap.map_or(0.0, |overlap| overlap + NODE_GAP);
        next.shift += moved;
        if next.levels.len() > self.levels.len() {
            std::mem::swap(self, &mut next);
        }
        let offset = next.shift - self.shift;
        for (kept, other) in self.levels.iter_mut().rev().zip(next.levels.iter().rev()) {
            *kept = (kept.0.min(other.0 + offset), kept.1.max(other.1 + offset));
        }
        moved
    }
}

/// Each node's frame, with the tree's top left corner at the origin.
fn lay_out(tree: &Tree, budget: &Budget) -> Result<Vec<Frame>> {
    let width = |node| NODE_HEIGHT.max(text_width(&label(node), LARGE) + chosen_width(node) + 14.0);
    let widths: Vec<f64> = budget.collect(tree.nodes.iter().map(width))?;
    // First from the parent, then from the root.
    let mut xs = vec![0.0; widths.len()];
    // The finished subtrees whose parents are still to come, the leftmost last.
    let mut waiting: Vec<(usize, Outline)> = Vec::new();
    for (at, node) in tree.nodes.iter().enumerate().rev() {
        budget.tick()?;
        let (mut outline, mut children) = (Outline::default(), Vec::new());
        while let Some((child, below)) = waiting.pop_if(|(child, _)| tree.nodes[*child].depth > node.depth) {
            xs[child] = outline.append(below);
            children.push(child);
        }
        let middle = children.last().map_or(0.0, |&last| xs[last] / 2.0);
        children.iter().for_each(|&child| xs[child] -= middle);
        outline.shift -= middle;
        outline.levels.push((-widths[at] / 2.0 - outline.shift, widths[at] / 2.0 - outline.shift));
        waiting.push((at, outline));
    }

    // A level is set further down where its edges reach far sideways, so that they stay apart.
    let mut ys = vec![0.0_f64; tree.nodes.iter().map(|node| node.depth + 1).max().unwrap_or(0)];
    for (at, parent) in tree.parents().into_iter().enumerate() {
        if let Some(parent) = parent {
            let drop = &mut ys[tree.nodes[at].depth];
            *drop = drop.max(NODE_HEIGHT + 18.0 + (0.1 * f64::abs(xs[at])).min(70.0));
            xs[at] += xs[parent];
        }
    }
    (1..ys.len()).for_each(|depth| ys[depth] += ys[depth - 1]);
    let left = xs.iter().zip(&widths).map(|(x, width)| x - width / 2.0).fold(0.0, f64::min);
    let frame = |(at, node): (usize, &Node)| {
        let center = point(xs[at] - left, ys[node.depth] + NODE_HEIGHT / 2.0);
        Frame { center, width: widths[at], height: NODE_HEIGHT, radius: if node.terminal { 12.0 } else { 5.0 } }
    };
    budget.collect(tree.nodes.iter().enumerate().map(frame))
}

/// The trees from left to right, in rows that give the whole about the shape of a slide.
pub fn draw(trees: &[Tree], budget: &Budget) -> Result<Canvas> {
    let layouts: Vec<Vec<Frame>> = trees.iter().map(|tree| lay_out(tree, budget)).collect::<Result<_>>()?;
    let size = |frames: &Vec<Frame>| {
        let far = frames.iter().map(|frame| frame.corners()[1]);
        far.fold(Point::default(), |size, far| point(size.x.max(far.x + TREE_GAP), size.y.max(far.y + TREE_GAP)))
    };
    let sizes: Vec<Point> = layouts.iter().map(size).collect();
    let row_width = (2.0 * sizes.iter().map(|size| size.x * size.y).sum::<f64>()).sqrt();
    let (mut canvas, mut corner, mut bottom) = (Canvas::default(), Point::default(), 0.0_f64);
    for ((tree, mut frames), size) in trees.iter().zip(layouts).zip(sizes) {
        if corner.x + size.x / 2.0 > row_width {
            corner = point(0.0, bottom);
        }
        frames.iter_mut().for_each(|frame| frame.center = frame.center.toward(corner, 1.0));
        draw_tree(tree, &frames, &mut canvas, budget)?;
        corner.x += size.x;
        bottom = bottom.max(corner.y + size.y);
    }
    Ok(canvas)
}

fn draw_tree(tree: &Tree, frames: &[Frame], canvas: &mut Canvas, budget: &Budget) -> Result<()> {
    for (frame, parent) in frames.iter().zip(tree.parents()) {
        budget.tick()?;
        if let Some(above) = parent.map(|parent| frames[parent].center) {
            let ends = [(above, 0.5), (frame.center, -0.5)].map(|(end, side)| point(end.x, end.y + side * NODE_HEIGHT));
            canvas.polyline(&ends, Color::MUTED, 1.0);
        }
    }
    for (node, frame) in tree.nodes.iter().zip(frames) {
        budget.tick()?;
        match node.label.as_str() {
            "" => {}
            _ if node.terminal => canvas.frame(*frame, Color::PALE_ORANGE, Color::ORANGE),
            _ => canvas.frame(*frame, Color::PALE_BLUE, Color::BLUE),
        }
        let color = if node.label.is_empty() { Color::MUTED } else { Color::INK };
        let Point { x, y } = frame.center;
        canvas.text(point(x - chosen_width(node) / 2.0, y), Anchor::Middle, label(node), LARGE, color);
        if !node.chosen.is_empty() {
            canvas.text(point(x + frame.width / 2.0 - 7.0, y), Anchor::End, &node.chosen, SMALL, Color::MUTED);
        }
    }
    Ok(())
}
