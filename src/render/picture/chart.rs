//! The axes, grid and curves that plots of counts and of runs share.

use super::canvas::{Anchor, Canvas, Color, LARGE, Point, SMALL, Text, point};

/// What an axis shows: values from `low` to `high`, some of them labelled.
pub struct Axis {
    pub low: f64,
    pub high: f64,
    pub ticks: Vec<(f64, Text)>,
}

impl Axis {
    /// An axis for the integers from `low` to `high`, labelled at round numbers that are not too many.
    /// Values on it are counted from `low`, which keeps large ones exact.
    pub fn integers(low: i64, high: i64, most_ticks: usize) -> Axis {
        let (low, high) = (i128::from(low), i128::from(high));
        let step = round_step(high - low, most_ticks);
        let multiples = (-(-low).div_euclid(step)..=high.div_euclid(step)).map(|multiple| multiple * step);
        let ticks = multiples.map(|value| ((value - low) as f64, value.to_string().into())).collect();
        Axis { low: 0.0, high: (high - low) as f64, ticks }
    }

    fn fraction(&self, value: f64) -> f64 {
        if self.high > self.low { (value - self.low) / (self.high - self.low) } else { 0.5 }
    }
}

/// The least of 1, 2, 5, 10, 20, … that cuts `span` into at most `most` parts.
pub fn round_step(span: i128, most: usize) -> i128 {
    let mut steps = (0..30).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_i128.pow(power)));
    steps.find(|step| step * most.max(1) as i128 >= span).unwrap_or(span)
}

pub struct Chart {
    pub canvas: Canvas,
    size: Point,
    horizontal: Axis,
    vertical: Axis,
}

/// The room between the axes and the nearest values.
const INSET: f64 = 14.0;

impl Chart {
    /// The grid, the axes and the title. The top left corner of the area for values is the origin.
    pub fn new(size: Point, horizontal: Axis, vertical: Axis, title: &str) -> Chart {
        let mut chart = Chart { canvas: Canvas::default(), size, horizontal, vertical };
        let (near, far) = (point(-INSET, -INSET), point(size.x + INSET, size.y + INSET));
        for (value, label) in &chart.horizontal.ticks {
            let x = chart.place(*value, 0.0).x;
            chart.canvas.polyline(&[point(x, near.y), point(x, far.y)], Color::GRID, 1.0);
            chart.canvas.text(point(x, far.y + SMALL), Anchor::Middle, label.clone(), SMALL, Color::MUTED);
        }
        for (value, label) in &chart.vertical.ticks {
            let y = chart.place(0.0, *value).y;
            chart.canvas.polyline(&[point(near.x, y), point(far.x, y)], Color::GRID, 1.0);
            chart.canvas.text(point(near.x - 8.0, y), Anchor::End, label.clone(), SMALL, Color::MUTED);
        }
        chart.canvas.polyline(&[near, point(near.x, far.y), far], Color::MUTED, 1.2);
        chart.canvas.text(point(near.x, near.y - 18.0), Anchor::Start, title, LARGE, Color::INK);
        chart
    }

    /// The y of a line of text under the horizontal axis's labels, counted from 1.
    pub fn below(&self, line: usize) -> f64 {
        self.size.y + INSET + SMALL + 22.0 * line as f64
    }

    /// Says on that line what the horizontal axis shows.
    pub fn caption(&mut self, line: usize, text: &str) {
        self.canvas.text(point(self.size.x / 2.0, self.below(line)), Anchor::Middle, text, LARGE, Color::INK);
    }

    pub fn place(&self, x: f64, y: f64) -> Point {
        point(self.size.x * self.horizontal.fraction(x), self.size.y * (1.0 - self.vertical.fraction(y)))
    }

    /// A line through places that go from left to right. Of those in one column of pixels it keeps the
    /// highest and the lowest, so its size is bounded.
    pub fn curve(&mut self, places: &[Point], color: Color) {
        let mut kept: Vec<Point> = places.first().copied().into_iter().collect();
        for column in places.chunk_by(|a, b| a.x.floor() == b.x.floor()) {
            let by_height = |a: &&Point, b: &&Point| a.y.total_cmp(&b.y);
            let mut extremes = [column.iter().min_by(by_height), column.iter().max_by(by_height)]
                .map(|end| end.copied().unwrap_or_default());
            extremes.sort_by(|a, b| a.x.total_cmp(&b.x));
            kept.extend(extremes);
        }
        kept.extend(places.last());
        kept.dedup();
        let thickness = if places.len() as f64 > self.size.x / 2.0 { 1.0 } else { 1.8 };
        self.canvas.polyline(&kept, color, thickness);
    }
}
