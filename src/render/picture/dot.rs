//! Pictures in Graphviz's DOT. Nodes are numbered, so users' names appear only inside quotes.

use super::canvas::{Canvas, Color, Point, Shape, Text, extent, rounded};
use super::diagram::{Diagram, Role};
use super::forest::leaf_label;
use crate::answer::tree::Tree;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::notation::phrase::visible;

const FONT: &str = "fontname=\"DejaVu Sans Mono\"";

/// Several lines are set flush left.
fn quoted(lines: &[String]) -> String {
    // Graphviz reads `&lt;` and the like even inside quotes.
    let escape = |line: &String| visible(line).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    let end = if lines.len() > 1 { "\\l" } else { "" };
    format!("\"{}\"", lines.iter().map(|line| escape(line) + end).collect::<String>())
}

fn colors(fill: Color, stroke: Color) -> String {
    format!("fillcolor=\"{fill}\", color=\"{stroke}\"")
}

fn opening() -> String {
    let (blue, muted) = (colors(Color::PALE_BLUE, Color::BLUE), Color::MUTED);
    format!(
        "digraph {{\n  graph [{FONT}, fontsize=12]\n  edge [{FONT}, fontsize=12, color=\"{muted}\"]\n  \
         node [{FONT}, shape=box, style=\"filled,rounded\", {blue}, width=0.3, height=0.3]\n"
    )
}

pub fn diagram(diagram: &Diagram) -> String {
    let mut out = opening() + "  nodesep=0.5\n  ordering=out\n";
    if let Some(caption) = diagram.caption {
        out += &format!("  label={}\n", quoted(&[caption.into()]));
    }
    for (at, node) in diagram.nodes.iter().enumerate() {
        let style = match node.role {
            Role::NonTerminal => "",
            Role::State => ", shape=ellipse",
            Role::Accepting => ", shape=ellipse, peripheries=2",
            Role::Fork => ", shape=point, width=0.1, height=0.1",
            Role::Note => ", shape=plaintext, style=solid, fontsize=12",
        };
        out += &format!("  n{at} [label={}{style}]\n", quoted(&node.label));
    }
    for edge in &diagram.edges {
        let padded: Vec<String> = edge.label.iter().map(|line| format!(" {line} ")).collect();
        let label = if padded.is_empty() { String::new() } else { format!(" [label={}]", quoted(&padded)) };
        out += &format!("  n{} -> n{}{label}\n", edge.from, edge.to);
    }
    out + "}\n"
}

pub fn trees(trees: &[Tree], budget: &Budget) -> Result<String> {
    let mut out = opening() + "  ordering=out\n  ranksep=0.3\n  edge [dir=none]\n";
    let orange = colors(Color::PALE_ORANGE, Color::ORANGE);
    let bare = format!("shape=plaintext, style=solid, fontcolor=\"{}\"", Color::MUTED);
    for (number, tree) in trees.iter().enumerate() {
        for (at, (node, parent)) in tree.nodes.iter().zip(tree.parents()).enumerate() {
            budget.tick()?;
            let [label, chosen] = [&node.label, &node.chosen].map(|text| quoted(std::slice::from_ref(text)));
            out += &match node.terminal {
                true if node.label.is_empty() => format!("  t{number}n{at} [label=\"ε\", {bare}]\n"),
                true => format!("  t{number}n{at} [label={}, {orange}]\n", quoted(&[leaf_label(&node.label)])),
                false if node.chosen.is_empty() => format!("  t{number}n{at} [label={label}]\n"),
                false => format!("  t{number}n{at} [label={label}, xlabel={chosen}]\n"),
            };
            out.extend(parent.map(|parent| format!("  t{number}n{parent} -> t{number}n{at}\n")));
        }
    }
    Ok(out + "}\n")
}

/// A chart, with every node pinned to its place. Lines join the ends of a path's segments.
pub fn pinned(canvas: &Canvas, budget: &Budget) -> Result<String> {
    let mut out = format!(
        "graph {{\n  layout=neato\n  inputscale=72\n  pad=0.2\n  splines=false\n  \
         node [{FONT}, shape=point, width=0, height=0, label=\"\"]\n"
    );
    let place = |point: Point| format!("pos=\"{},{}!\"", rounded(point.x), rounded(-point.y));
    for (at, shape) in canvas.shapes.iter().enumerate() {
        budget.spend(shape.cost())?;
        let mut line = |points: Vec<Point>, color: Color, thickness: f64| {
            let ends = points
                .iter()
                .enumerate()
                .map(|(end, point)| format!("  s{at}p{end} [{}, style=invis]\n", place(*point)));
            out.extend(ends);
            let style = format!("[color=\"{color}\", penwidth={thickness}, headclip=false, tailclip=false]");
            out.extend((1..points.len()).map(|end| format!("  s{at}p{} -- s{at}p{end} {style}\n", end - 1)));
        };
        match shape {
            Shape::Path { start, segments, color, thickness } => {
                line(
                    [*start].into_iter().chain(segments.iter().map(|segment| segment.end())).collect(),
                    *color,
                    *thickness,
                );
            }
            Shape::Triangle { corners, color } => {
                line(corners.iter().chain(&corners[..1]).copied().collect(), *color, 1.0)
            }
            Shape::Frame { frame, fill, stroke } => {
                let style = format!("width={:.3}, height={:.3}", frame.width / 72.0, frame.height / 72.0);
                out += &format!("  s{at} [{}, {style}, {}]\n", place(frame.center), colors(*fill, *stroke));
            }
            Shape::Text { at: anchored, anchor, text, size, color } => {
                let caret = if text.exponent.is_empty() { "" } else { "^" };
                let flat = Text::from(format!("{}{caret}{}", text.body, text.exponent));
                let center = place(extent(*anchored, *anchor, &flat, *size).center);
                let label = quoted(&[flat.body]);
                out += &format!(
                    "  s{at} [{center}, shape=plain, label={label}, fontsize={size}, fontcolor=\"{color}\"]\n"
                );
            }
        }
    }
    Ok(out + "  outputorder=edgesfirst\n}\n")
}
