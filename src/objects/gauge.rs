//! What a chart measures in each tree: how often a text occurs in its word, or the power of a mark.

use super::forest::{Forest, Part, ROOT};
use crate::algebra::graph::reachable;
use crate::automaton::Matcher;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::engine::machine::{Machine, Repeats};

/// The state after a part that is no vertex, and how many occurrences end in it. If the forest has labels
/// that are not dealt, the text has no digit, so that any digit can stand for them.
pub fn after(matcher: &Matcher, forest: &Forest, part: Part, state: u32) -> (u32, u64) {
    matcher.read(if part == Part::Label { "1" } else { forest.text(part) }, state)
}

#[derive(Default)]
pub struct Gauge<'a> {
    pub matcher: Option<Matcher<'a>>,
    /// What each choice adds, or nothing.
    pub exponents: Vec<u64>,
}

impl Gauge<'_> {
    pub fn of_mark(forest: &Forest, mark: usize, budget: &Budget) -> Result<Self> {
        let machine = Machine::new(forest.grammar, Repeats::Merged, budget);
        let mut exponents = vec![0u64; forest.choices.len()];
        let children = |vertex: usize| {
            let parts = forest.vertices[vertex].choices.clone().flat_map(|choice| forest.parts_of(choice));
            parts.filter_map(|part| if let Part::Vertex(child) = *part { Some(child as usize) } else { None })
        };
        // A fault in a vertex that is in no tree is no error.
        let is_used = reachable(forest.vertices.len(), [ROOT as usize], children);
        let used = forest.vertices.iter().zip(is_used).filter(|(_, is_used)| *is_used);
        for (node, choice) in used.flat_map(|(vertex, _)| vertex.choices.clone().map(|choice| (vertex.node, choice))) {
            budget.tick()?;
            let Some((rule, values)) = forest.rule(choice) else { continue };
            for (_, exponent) in rule.marks.iter().filter(|(other, _)| *other == mark) {
                let exponent = machine.value(&forest.store, node, rule, exponent, values)?;
                let exponent = u64::try_from(exponent).map_err(|_| {
                    let (name, at) = (&forest.grammar.marks[mark].name, machine.describe(&forest.store, node));
                    Diagnostic::error(Code::Arithmetic, format!("the exponent of `{name}` is negative at `{at}`"))
                        .label(rule.span, format!("here it is {exponent}"))
                })?;
                exponents[choice as usize] = exponents[choice as usize].saturating_add(exponent);
            }
        }
        Ok(Gauge { matcher: None, exponents })
    }

    /// A chart's position is that of the reading times this, plus the state of the matcher.
    pub fn states(&self) -> u32 {
        self.matcher.as_ref().map_or(1, Matcher::states)
    }
}
