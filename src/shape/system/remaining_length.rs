//! Rids paths of their tests of the remaining length, by guessing that length in the state.
//!
//! Let no test tell apart the lengths from L on. Each state becomes L + 1 states: one for each exact length below L,
//! and one for all the others. A path has only one remaining length at each point, so exactly one guess leads to its end.

use super::steps::Step;

/// The new steps never test the length. Their paths start at state 0, and end at state 1 or by a step with no target.
pub struct Guessing {
    pub steps: Vec<Step>,
    pub states: usize,
}

pub const END: usize = 1;

/// `long` is L. No step takes more than that from the length.
pub fn guessing_length(steps: &[Step], states: usize, long: i64) -> Guessing {
    let state = |own: usize, length: i64| END + 1 + own * (long as usize + 1) + length as usize;
    let mut guessing = Vec::new();
    for step in steps {
        let mut add = |from: i64, to: Option<usize>, length: i64| {
            guessing.push(Step { from: state(step.from, from), to, length, lengths: [None, None], ..step.clone() });
        };
        for exact in (step.length..long).filter(|&exact| step.fits(exact)) {
            match step.to {
                Some(to) => add(exact, Some(state(to, exact - step.length)), step.length),
                None => add(exact, Some(END), exact),
            }
        }
        match step.to {
            _ if !step.fits(long) => {}
            Some(to) => (long - step.length..=long).for_each(|left| add(long, Some(state(to, left)), step.length)),
            None => add(long, None, long),
        }
    }
    let starts = steps
        .first()
        .into_iter()
        .flat_map(|first| (0..=long).map(|length| Step::idle(0, state(0, length), first.span)));
    guessing.extend(starts);
    Guessing { steps: guessing, states: state(states, 0) }
}
