//! Counts against a parameter, on a logarithmic scale where they span several powers of ten.

use super::canvas::{Anchor, Color, Point, SMALL, Text, point, text_width};
use super::chart::{Axis, Chart, round_step};
use super::medium::Medium;
use crate::budget::Budget;
use crate::diagnostic::Result;

const SIZE: Point = Point { x: 560.0, y: 320.0 };
const PALETTE: [Color; 6] = [Color::BLUE, Color::ORANGE, Color(0x1b8a5a), Color(0x8e44ad), Color(0xb8860b), Color::INK];
const MOST_TICKS: usize = 8;
const LONGEST_LEGEND: usize = 16;

/// One curve.
pub struct Series<'a> {
    /// What the legend calls it, if there are several.
    pub name: String,
    /// How many arguments come before its first.
    pub skipped: usize,
    /// The values at consecutive arguments, in decimal or as `p/q`; `None` is infinite.
    pub values: Vec<Option<&'a str>>,
}

/// How values become heights.
enum Scale {
    /// From `base` upward.
    Linear { base: i64 },
    /// The logarithm of the magnitude, plus `gap` to leave room for 0, with the value's sign.
    Logarithmic { gap: f64 },
}

/// The logarithm of the magnitude of a number that is not 0.
fn log10(value: &str) -> f64 {
    if let Some((above, below)) = value.split_once('/') {
        return log10(above) - log10(below);
    }
    let digits = value.trim_start_matches('-');
    let (leading, rest) = digits.split_at(digits.len().min(17));
    leading.parse::<f64>().expect("a value is in decimal").log10() + rest.len() as f64
}

fn sign(value: &str) -> f64 {
    match value {
        "0" => 0.0,
        _ if value.starts_with('-') => -1.0,
        _ => 1.0,
    }
}

/// A value of at most 15 digits before the point.
fn small(value: &str) -> f64 {
    value.parse().unwrap_or_else(|_| sign(value) * 10f64.powf(log10(value)))
}

impl Scale {
    fn height(&self, value: &str) -> f64 {
        match *self {
            Scale::Linear { base } => small(value) - base as f64,
            Scale::Logarithmic { .. } if value == "0" => 0.0,
            // The fractions between -1 and 1 share the room around 0.
            Scale::Logarithmic { gap } if gap > 0.0 && log10(value) < 0.0 => small(value) * gap,
            Scale::Logarithmic { gap } => sign(value) * (log10(value) + gap),
        }
    }

    /// Logarithmic if the values are too long to label, or if a linear scale would flatten half of them.
    fn choose(values: &[&str]) -> (Scale, Axis) {
        let mut logs: Vec<f64> = values.iter().filter(|value| **value != "0").map(|value| log10(value)).collect();
        logs.sort_by(f64::total_cmp);
        let (least, most) = (logs.first().copied().unwrap_or(0.0), logs.last().copied().unwrap_or(0.0));
        let flattened = most >= 3.0 && most - logs[(logs.len() - 1) / 2] > 1.3;
        if most < 15.0 && !flattened {
            let all = || values.iter().map(|value| small(value));
            let (low, high) = (all().fold(0.0, f64::min).floor() as i64, all().fold(0.0, f64::max).ceil() as i64);
            return (Scale::Linear { base: low }, Axis::integers(low, high.max(low + 1), MOST_TICKS));
        }
        let reach = |side: f64| {
            values.iter().filter(|value| sign(value) == side).map(|value| log10(value).max(0.0)).reduce(f64::max)
        };
        let (above, below) = (reach(1.0), reach(-1.0));
        let has_zero = below.is_some() || logs.len() < values.len();
        let least = if has_zero { 0.0 } else { least.floor() };
        let span = above.unwrap_or(0.0) + below.unwrap_or(0.0) - least;
        let step = round_step(span.ceil() as i128, MOST_TICKS) as i64;
        let gap = if has_zero { 0.6 * step as f64 } else { 0.0 };
        let mut ticks: Vec<(f64, Text)> = has_zero.then(|| (0.0, "0".into())).into_iter().collect();
        for (reach, sign, minus) in [(above, 1.0, ""), (below, -1.0, "-")] {
            let multiples = reach.map(|reach| (least as i64).div_euclid(step)..=(reach / step as f64).ceil() as i64);
            ticks.extend(multiples.into_iter().flatten().map(|multiple| {
                let label = match multiple * step {
                    0 => format!("{minus}1").into(),
                    exponent => Text { body: format!("{minus}10"), exponent: exponent.to_string() },
                };
                (sign * ((multiple * step) as f64 + gap), label)
            }));
        }
        let end = |pick: fn(f64, f64) -> f64| ticks.iter().map(|(height, _)| *height).reduce(pick).unwrap_or(0.0);
        (Scale::Logarithmic { gap }, Axis { low: end(f64::min), high: end(f64::max), ticks })
    }
}

/// Few curves get distinct colours; many shade from blue to orange.
fn color(at: usize, curves: usize) -> Color {
    if curves <= PALETTE.len() {
        return PALETTE[at];
    }
    let (from, to) = (Color::BLUE.0.to_be_bytes(), Color::ORANGE.0.to_be_bytes());
    let mix = |channel: usize| {
        (usize::from(from[channel]) * (curves - 1 - at) + usize::from(to[channel]) * at) / (curves - 1)
    };
    Color(u32::from_be_bytes(std::array::from_fn(|channel| mix(channel) as u8)))
}

/// Plots the series, whose first values are at `parameter` = `first`.
pub fn plot(
    title: &str,
    parameter: &str,
    first: i64,
    series: &[Series],
    medium: Medium,
    budget: &Budget,
) -> Result<String> {
    let all = || series.iter().flat_map(|series| &series.values);
    let (scale, mut vertical) = Scale::choose(&all().flatten().copied().collect::<Vec<_>>());
    if all().any(Option::is_none) {
        vertical.high += (vertical.high - vertical.low).max(1.0) / MOST_TICKS as f64;
        vertical.ticks.push((vertical.high, "∞".into()));
    }
    let infinite = vertical.high;
    let length = series.iter().map(|series| series.skipped + series.values.len()).max().unwrap_or(0);
    let last = first.saturating_add(length.saturating_sub(1) as i64);
    let label_width = [first, last].map(|end| text_width(&end.to_string(), SMALL) + 30.0);
    let horizontal = Axis::integers(first, last, (SIZE.x / label_width[0].max(label_width[1])) as usize);
    let mut chart = Chart::new(SIZE, horizontal, vertical, title);
    chart.caption(1, parameter);

    for (at, curve) in series.iter().enumerate() {
        let color = color(at, series.len());
        let place = |(x, value): (usize, &Option<&str>)| {
            chart.place((curve.skipped + x) as f64, value.map_or(infinite, |value| scale.height(value)))
        };
        let places: Vec<Point> = budget.collect(curve.values.iter().enumerate().map(place))?;
        let mut rest = places.as_slice();
        // No line leads to an infinite value.
        for stretch in curve.values.chunk_by(|a, b| a.is_some() == b.is_some()) {
            let (now, later) = rest.split_at(stretch.len());
            rest = later;
            match now {
                [lone] if length > 70 => chart.canvas.disc(*lone, 1.0, color),
                [_] => {}
                _ => chart.curve(now, color),
            }
        }
        places.iter().filter(|_| length <= 70).for_each(|place| chart.canvas.disc(*place, 2.6, color));
    }
    let listed = series.iter().enumerate().step_by(series.len().div_ceil(LONGEST_LEGEND).max(1));
    for (line, (at, curve)) in listed.enumerate().filter(|_| series.len() > 1) {
        let y = 20.0 * line as f64;
        chart.canvas.polyline(&[point(SIZE.x + 30.0, y), point(SIZE.x + 50.0, y)], color(at, series.len()), 2.4);
        chart.canvas.text(point(SIZE.x + 58.0, y), Anchor::Start, &curve.name, SMALL, Color::INK);
    }
    medium.write(&chart.canvas, budget)
}
