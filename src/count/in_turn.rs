//! Follows a transducer's runs at one call after another, by its own rules, whatever it was made from.

use super::Request;
use super::general::Explorer;
use super::transducer::branching;
use super::transducer::summaries::Summaries;
use crate::budget::Budget;
use crate::convert::steps::Steps;
use crate::diagnostic::Result;
use crate::ir::Transducer;

/// Stops at the first call that is not seen to compute, with its error. The runs share their summaries.
pub fn run_in_turn(
    transducer: &Transducer,
    calls: impl Iterator<Item = Result<Vec<i64>>>,
    budget: &Budget,
) -> Result<()> {
    let steps = Steps::new(transducer).ok();
    let mut summaries = steps.as_ref().map(|steps| Summaries::new(steps, budget));
    for arguments in calls {
        let arguments = arguments?;
        if let Some(summaries) = &mut summaries {
            summaries.root(&arguments)?;
            continue;
        }
        budget.spend(20 * transducer.system.rules.len() as u64)?;
        let ranges = Vec::from_iter(arguments.into_iter().map(|argument| argument..=argument));
        let request = Request { ranges: &ranges, triangle: None, modulus: Some(&1u8.into()), budget };
        branching::count(transducer, &request, &mut Vec::new())?;
    }
    Ok(())
}
