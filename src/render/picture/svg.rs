//! A canvas as an SVG document.

use super::canvas::{Anchor, Canvas, Color, Point, Segment, Shape, rounded};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::notation::phrase::join;

const FONTS: &str = "'DejaVu Sans Mono', Menlo, Consolas, 'Liberation Mono', monospace";

pub fn write(canvas: &Canvas, budget: &Budget) -> Result<String> {
    let [Point { x, y }, far] = canvas.bounds(budget)?;
    let (width, height) = (far.x - x, far.y - y);
    let mut out = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"{x} {y} {width} {height}\" font-family=\"{FONTS}\" stroke-linejoin=\"round\">\n\
         <rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"{}\"/>\n",
        Color::PAPER
    );
    for shape in &canvas.shapes {
        budget.spend(shape.cost())?;
        out += &(element(shape) + "\n");
    }
    Ok(out + "</svg>\n")
}

fn pair(point: &Point) -> String {
    format!("{},{}", rounded(point.x), rounded(point.y))
}

fn element(shape: &Shape) -> String {
    match shape {
        Shape::Path { start, segments, color, thickness } => {
            let segment = |segment: &Segment| match segment {
                Segment::Line(end) => format!(" L{}", pair(end)),
                Segment::Curve(first, second, end) => {
                    format!(" C{} {} {}", pair(first), pair(second), pair(end))
                }
            };
            let rest: String = segments.iter().map(segment).collect();
            format!(r#"<path d="M{}{rest}" fill="none" stroke="{color}" stroke-width="{thickness}"/>"#, pair(start))
        }
        Shape::Triangle { corners, color } => {
            format!(r#"<polygon points="{}" fill="{color}"/>"#, join(corners.iter().map(pair), " "))
        }
        Shape::Frame { frame, fill, stroke } => {
            let [corner, _] = frame.corners();
            let [x, y, width, height, radius] =
                [corner.x, corner.y, frame.width, frame.height, frame.radius].map(rounded);
            let place = format!(r#"x="{x}" y="{y}" width="{width}" height="{height}" rx="{radius}""#);
            format!(r#"<rect {place} fill="{fill}" stroke="{stroke}" stroke-width="1.2"/>"#)
        }
        Shape::Text { at, anchor, text, size, color } => {
            let anchor = match anchor {
                Anchor::Start => "start",
                Anchor::Middle => "middle",
                Anchor::End => "end",
            };
            let mut content = escape(&text.body);
            if !text.exponent.is_empty() {
                let (rise, size) = (rounded(-0.4 * size), 0.75 * size);
                content += &format!(r#"<tspan dy="{rise}" font-size="{size}">{}</tspan>"#, escape(&text.exponent));
            }
            // Not every viewer knows `dominant-baseline`, so the baseline is placed here.
            let (x, y) = (rounded(at.x), rounded(at.y + 0.35 * size));
            let spaces = if content.contains("  ") { r#" xml:space="preserve""# } else { "" };
            let style = format!(r#"font-size="{size}" text-anchor="{anchor}" fill="{color}"{spaces}"#);
            format!(r#"<text x="{x}" y="{y}" {style}>{content}</text>"#)
        }
    }
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
