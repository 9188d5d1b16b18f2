//! A canvas as a `tikzpicture`, which needs no TikZ library and fits the page.

use super::canvas::{Anchor, Canvas, Color, Point, Segment, Shape, rounded};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::notation::phrase::join;
use crate::render::tex::typewriter;
use indexmap::IndexSet;

const POINTS_PER_PIXEL: f64 = 0.75;

/// TeX has no length of 16,384 points or more, so a picture is shrunk to this many at most.
const LONGEST_SIDE: f64 = 8000.0;

/// Opens two boxes, which shrink what is wider than the line or too tall for the page. TikZ loads `graphicx`.
const FITTED: &str = "\\noindent\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%\n\
                      \\resizebox{!}{\\ifdim\\height>.9\\textheight.9\\textheight\\else\\height\\fi}{";

struct Writer {
    origin: Point,
    /// Points for each pixel.
    scale: f64,
    colors: IndexSet<Color>,
}

pub fn write(canvas: &Canvas, budget: &Budget) -> Result<String> {
    let [near, far] = canvas.bounds(budget)?;
    let scale = POINTS_PER_PIXEL.min(LONGEST_SIDE / (far.x - near.x).max(far.y - near.y));
    let mut writer = Writer { origin: Point { x: near.x, y: far.y }, scale, colors: IndexSet::new() };
    let command = |shape: &Shape| budget.spend(shape.cost()).map(|()| format!("  {};\n", writer.command(shape)));
    let commands: String = canvas.shapes.iter().map(command).collect::<Result<_>>()?;
    let define = |(at, color): (usize, &Color)| format!("  \\definecolor{{idx{at}}}{{HTML}}{{{:06X}}}\n", color.0);
    let colors: String = writer.colors.iter().enumerate().map(define).collect();
    let options = "x=1pt, y=1pt, line join=round, inner sep=0pt";
    Ok(format!("{FITTED}%\n\\begin{{tikzpicture}}[{options}]\n{colors}{commands}\\end{{tikzpicture}}}}}}\n"))
}

impl Writer {
    fn length(&self, pixels: f64) -> f64 {
        rounded(pixels * self.scale)
    }

    fn place(&self, point: &Point) -> String {
        format!("({},{})", self.length(point.x - self.origin.x), self.length(self.origin.y - point.y))
    }

    fn color(&mut self, color: Color) -> String {
        format!("idx{}", self.colors.insert_full(color).0)
    }

    fn command(&mut self, shape: &Shape) -> String {
        match shape {
            Shape::Path { start, segments, color, thickness } => {
                let segment = |segment: &Segment| match segment {
                    Segment::Line(end) => format!("-- {}", self.place(end)),
                    Segment::Curve(first, second, end) => {
                        format!(".. controls {} and {} .. {}", self.place(first), self.place(second), self.place(end))
                    }
                };
                let rest = join(segments.chunks(6).map(|line| join(line.iter().map(segment), " ")), "\n    ");
                let style = format!("{}, line width={}pt", self.color(*color), self.length(*thickness));
                format!("\\draw[{style}] {} {rest}", self.place(start))
            }
            Shape::Triangle { corners, color } => {
                let outline = join(corners.iter().map(|corner| self.place(corner)), " -- ");
                format!("\\fill[{}] {outline} -- cycle", self.color(*color))
            }
            Shape::Frame { frame, fill, stroke } => {
                let [near, far] = frame.corners().map(|corner| self.place(&corner));
                let (fill, stroke, radius) = (self.color(*fill), self.color(*stroke), self.length(frame.radius));
                let style = format!("fill={fill}, draw={stroke}, line width={}pt", self.length(1.2));
                match frame.width <= 2.0 * frame.radius {
                    true => format!("\\path[{style}] {} circle[radius={radius}pt]", self.place(&frame.center)),
                    false => format!("\\path[{style}, rounded corners={radius}pt] {near} rectangle {far}"),
                }
            }
            Shape::Text { at, anchor, text, size, color } => {
                let anchor = match anchor {
                    Anchor::Start => "base west",
                    Anchor::Middle => "base",
                    Anchor::End => "base east",
                };
                let mut content = typewriter(&text.body);
                if !text.exponent.is_empty() {
                    content += &format!("\\textsuperscript{{{}}}", typewriter(&text.exponent));
                }
                // Every TeX has its fonts at 10pt. Typewriter letters are narrower there than on a screen.
                let (color, scale) = (self.color(*color), 1.1 * size * self.scale / 10.0);
                let style =
                    format!("anchor={anchor}, text={color}, scale={scale:.3}, font=\\fontsize{{10}}{{12}}\\ttfamily");
                format!("\\node[{style}] at {} {{{content}}}", self.place(&Point { x: at.x, y: at.y + 0.33 * size }))
            }
        }
    }
}
