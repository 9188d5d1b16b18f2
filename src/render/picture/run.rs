//! The height of a transducer's outer stack along a run, with the written letters marked.

use super::canvas::{Anchor, Color, LARGE, Point, SMALL, point, text_width};
use super::chart::{Axis, Chart};
use super::forest::leaf_label;
use super::medium::Medium;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::{HeadId, Rule, System};
use crate::notation::phrase::join;
use rustc_hash::FxHashSet;

const WIDEST: f64 = 960.0;

/// One configuration of a run.
#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub state: HeadId,
    /// The number of atoms in the outer stack; with no stack, the first field.
    pub height: i64,
    /// The rule that leads to the next one.
    pub rule: Option<&'a Rule>,
}

pub fn run(system: &System, call: &str, moments: &[Moment], medium: Medium, budget: &Budget) -> Result<String> {
    let steps = moments.len().saturating_sub(1);
    let states: FxHashSet<_> = budget.collect(moments.iter().map(|moment| moment.state))?;
    let name_width =
        states.into_iter().map(|state| text_width(system.head_name(state), SMALL) + 6.0).fold(20.0, f64::max);
    // Where there is room for it, each step is labelled with its state instead of a number.
    let names_fit = steps as f64 * name_width <= WIDEST;
    let width = if names_fit { (steps as f64 * name_width.max(36.0)).clamp(240.0, WIDEST) } else { WIDEST };
    let mut horizontal =
        Axis::integers(0, steps as i64, (width / (text_width(&steps.to_string(), SMALL) + 40.0)) as usize);
    if names_fit {
        let named = |(step, moment): (usize, &Moment)| (step as f64, system.head_name(moment.state).into());
        horizontal.ticks = moments.iter().enumerate().map(named).collect();
    }
    let heights = || moments.iter().map(|moment| moment.height).chain([0]);
    let (low, high) = (heights().min().unwrap_or(0), heights().max().unwrap_or(0));
    let high = high.max(low.saturating_add(1));
    let size = point(width, (50.0 * (high as f64 - low as f64)).clamp(100.0, 260.0));
    let measure = match (system.structure.height(), system.structure.fields.first()) {
        (0, Some(field)) => &field.name,
        (0 | 1, _) => "height of the stack",
        _ => "height of the order-1 stack",
    };
    let title = format!("{call}: {measure}");
    let mut chart = Chart::new(size, horizontal, Axis::integers(low, high, 6), &title);
    if !names_fit {
        chart.caption(2, "step");
    }

    let place = |(step, moment): (usize, &Moment)| chart.place(step as f64, moment.height as f64 - low as f64);
    let places: Vec<Point> = budget.collect(moments.iter().enumerate().map(place))?;
    chart.curve(&places, Color::BLUE);
    mark_letters(&mut chart, moments, &places, budget)?;
    medium.write(&chart.canvas, budget)
}

/// Puts a dot in the middle of each step that writes, and spells its letters if there is room for them all.
fn mark_letters(chart: &mut Chart, moments: &[Moment], places: &[Point], budget: &Budget) -> Result<()> {
    let written = |(moment, ends): (&Moment, &[Point])| {
        let word = join(moment.rule?.letters().map(|letter| leaf_label(letter)), " ");
        (!word.is_empty()).then(|| (point((ends[0].x + ends[1].x) / 2.0, (ends[0].y + ends[1].y) / 2.0), word))
    };
    let marks: Vec<(Point, String)> = budget.collect(moments.iter().zip(places.windows(2)).filter_map(written))?;
    let room = |word: &str| text_width(word, LARGE) / 2.0 + 2.0;
    let spelt = marks.windows(2).all(|pair| pair[1].0.x - pair[0].0.x >= room(&pair[0].1) + room(&pair[1].1));
    let radius = if spelt { 3.5 } else { 1.6 };
    let baseline = chart.below(1);
    let mut marked = FxHashSet::default();
    for (at, word) in &marks {
        budget.tick()?;
        // A dot that another would hide is left out.
        if marked.insert([at.x, at.y].map(|length| (length / (2.0 * radius)) as i64)) {
            chart.canvas.disc(*at, radius, Color::ORANGE);
        }
        if spelt {
            chart.canvas.text(point(at.x, baseline), Anchor::Middle, word, LARGE, Color::ORANGE);
        }
    }
    if let Some((at, word)) = marks.first() {
        if spelt {
            chart.canvas.text(
                point((at.x - room(word) - 6.0).min(-4.0), baseline),
                Anchor::End,
                "writes",
                SMALL,
                Color::MUTED,
            );
        } else {
            chart.canvas.disc(point(-10.0, baseline), 3.5, Color::ORANGE);
            chart.canvas.text(point(0.0, baseline), Anchor::Start, "a step that writes", SMALL, Color::MUTED);
        }
    }
    Ok(())
}
