//! Shapes at fixed places, in pixels, with y growing downward.
//!
//! All text is monospaced, so its width is known without reading a font.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::notation::phrase::visible;
use unicode_width::UnicodeWidthStr;

/// Red, green and blue, a byte each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Color(pub u32);

impl Color {
    pub const INK: Color = Color(0x1f2933);
    pub const MUTED: Color = Color(0x616e7c);
    pub const GRID: Color = Color(0xe1e5ea);
    pub const PAPER: Color = Color(0xffffff);
    pub const BLUE: Color = Color(0x1d5fa8);
    pub const PALE_BLUE: Color = Color(0xe6f0fb);
    pub const ORANGE: Color = Color(0xc2560c);
    pub const PALE_ORANGE: Color = Color(0xfdeedd);
}

impl std::fmt::Display for Color {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "#{:06x}", self.0)
    }
}

/// The font size of names.
pub const LARGE: f64 = 14.0;
/// The font size of everything else.
pub const SMALL: f64 = 12.0;
/// The distance between lines of text, in font sizes.
pub const LEADING: f64 = 1.35;
const MARGIN: f64 = 12.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

pub fn point(x: f64, y: f64) -> Point {
    Point { x, y }
}

impl Point {
    /// The point `distance` away along a unit vector.
    pub fn toward(self, direction: Point, distance: f64) -> Point {
        point(self.x + direction.x * distance, self.y + direction.y * distance)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Segment {
    Line(Point),
    /// Two control points, then the end.
    Curve(Point, Point, Point),
}

impl Segment {
    pub fn end(self) -> Point {
        let (Segment::Line(end) | Segment::Curve(_, _, end)) = self;
        end
    }
}

/// Which part of a text lies at its place. It is always centred vertically.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Debug, Default)]
pub struct Text {
    pub body: String,
    pub exponent: String,
}

impl<T: AsRef<str>> From<T> for Text {
    fn from(body: T) -> Text {
        Text { body: visible(body.as_ref()), exponent: String::new() }
    }
}

impl Text {
    pub fn width(&self, size: f64) -> f64 {
        (self.body.width() as f64 + 0.75 * self.exponent.width() as f64) * 0.605 * size
    }
}

pub fn text_width(text: &str, size: f64) -> f64 {
    Text::from(text).width(size)
}

/// A rectangle with round corners; a disc if they meet.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub center: Point,
    pub width: f64,
    pub height: f64,
    pub radius: f64,
}

impl Frame {
    pub fn corners(&self) -> [Point; 2] {
        [-0.5, 0.5].map(|side| point(self.center.x + side * self.width, self.center.y + side * self.height))
    }
}

#[derive(Clone, Debug)]
pub enum Shape {
    Path { start: Point, segments: Vec<Segment>, color: Color, thickness: f64 },
    Triangle { corners: [Point; 3], color: Color },
    Frame { frame: Frame, fill: Color, stroke: Color },
    Text { at: Point, anchor: Anchor, text: Text, size: f64, color: Color },
}

impl Shape {
    /// The steps that it takes to write.
    pub fn cost(&self) -> u64 {
        if let Shape::Path { segments, .. } = self { segments.len() as u64 } else { 1 }
    }
}

/// Later shapes cover earlier ones.
#[derive(Debug, Default)]
pub struct Canvas {
    pub shapes: Vec<Shape>,
}

impl Canvas {
    pub fn polyline(&mut self, points: &[Point], color: Color, thickness: f64) {
        if let [start, rest @ ..] = points {
            let segments = rest.iter().copied().map(Segment::Line).collect();
            self.shapes.push(Shape::Path { start: *start, segments, color, thickness });
        }
    }

    pub fn frame(&mut self, frame: Frame, fill: Color, stroke: Color) {
        self.shapes.push(Shape::Frame { frame, fill, stroke });
    }

    pub fn disc(&mut self, center: Point, radius: f64, color: Color) {
        self.frame(Frame { center, width: 2.0 * radius, height: 2.0 * radius, radius }, color, color);
    }

    pub fn text(&mut self, at: Point, anchor: Anchor, text: impl Into<Text>, size: f64, color: Color) {
        self.shapes.push(Shape::Text { at, anchor, text: text.into(), size, color });
    }

    /// Draws another picture on this one, moved by `offset`.
    pub fn add(&mut self, other: Canvas, offset: Point) {
        let shift = |at: &mut Point| *at = at.toward(offset, 1.0);
        for mut shape in other.shapes {
            match &mut shape {
                Shape::Path { start, segments, .. } => {
                    shift(start);
                    segments.iter_mut().for_each(|segment| match segment {
                        Segment::Line(end) => shift(end),
                        Segment::Curve(first, second, end) => [first, second, end].into_iter().for_each(shift),
                    });
                }
                Shape::Triangle { corners, .. } => corners.iter_mut().for_each(shift),
                Shape::Frame { frame: Frame { center: at, .. }, .. } | Shape::Text { at, .. } => shift(at),
            }
            self.shapes.push(shape);
        }
    }

    /// The top left and bottom right corners of the picture, with a margin.
    pub fn bounds(&self, budget: &Budget) -> Result<[Point; 2]> {
        let mut corners: Option<[Point; 2]> = None;
        let mut cover = |at: Point| {
            let [near, far] = corners.unwrap_or([at; 2]);
            corners = Some([point(near.x.min(at.x), near.y.min(at.y)), point(far.x.max(at.x), far.y.max(at.y))]);
        };
        budget.each(&self.shapes, |shape| match shape {
            Shape::Path { start, segments, .. } => {
                segments.iter().map(|segment| segment.end()).chain([*start]).for_each(&mut cover)
            }
            Shape::Triangle { corners, .. } => corners.iter().copied().for_each(&mut cover),
            Shape::Frame { frame, .. } => frame.corners().into_iter().for_each(&mut cover),
            Shape::Text { at, anchor, text, size, .. } => {
                extent(*at, *anchor, text, *size).corners().into_iter().for_each(&mut cover)
            }
        })?;
        let [near, far] = corners.unwrap_or_default();
        Ok([(near, -MARGIN), (far, MARGIN)].map(|(at, margin)| point((at.x + margin).round(), (at.y + margin).round())))
    }
}

/// The room that a text takes.
pub fn extent(at: Point, anchor: Anchor, text: &Text, size: f64) -> Frame {
    let width = text.width(size);
    let x = match anchor {
        Anchor::Start => at.x + width / 2.0,
        Anchor::Middle => at.x,
        Anchor::End => at.x - width / 2.0,
    };
    Frame { center: point(x, at.y), width, height: size * LEADING, radius: 0.0 }
}

/// A length to a tenth of a pixel, without needless digits.
pub fn rounded(length: f64) -> f64 {
    // Adding zero turns -0 into 0.
    (length * 10.0).round() / 10.0 + 0.0
}
