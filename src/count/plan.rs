//! The lines of `plan`: the method that a count takes, the passes before it, and what is in the way of each faster one.

use crate::diagnostic::Result;
use crate::shape::Obstacle;
use crate::source::Span;

pub struct PlanLine {
    pub text: String,
    /// The rule that it is about.
    pub rule: Option<Span>,
}

impl From<String> for PlanLine {
    fn from(text: String) -> PlanLine {
        PlanLine { text, rule: None }
    }
}

impl PlanLine {
    /// `None` if no pass fired.
    pub fn of_passes(passes: &[&str]) -> Option<PlanLine> {
        (!passes.is_empty()).then(|| format!("passes: {}", passes.join("; ")).into())
    }

    /// What keeps a method from applying, after these words. A limit is an error instead.
    pub fn passed_over(opening: &str, obstacle: Obstacle) -> Result<PlanLine> {
        let is_limit = obstacle.is_limit();
        let (reason, rule) = match obstacle {
            Obstacle::Unable(unable) => (unable.reason.to_string(), unable.rule),
            Obstacle::Error(limit) if is_limit => return Err(limit),
            Obstacle::Error(error) => {
                (error.labels.first().map_or(&error.message, |label| &label.message).clone(), error.span())
            }
        };
        Ok(PlanLine { text: format!("{opening}: {reason}"), rule })
    }
}
