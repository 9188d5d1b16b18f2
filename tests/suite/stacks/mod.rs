//! Grammars with stacks: `flat`, their formulas and their fast paths, against the general engine.

mod counts;
mod equations;
mod examples;
mod proofs;
mod samples;

use crate::random_stacks::{self, Poppers};
use crate::support::{Rng, session};

/// What the general engine may take for one command. It visits every stack.
const PLAIN_STEPS: u64 = 3_000_000;

/// A grammar over a plain stack, from each class in turn.
fn any_class(seed: u64) -> String {
    let rng = &mut Rng::new(seed);
    match seed % 8 {
        0 | 1 => random_stacks::linear(rng),
        2 => random_stacks::loaded(rng, Poppers::Linear, &["A", "B"]),
        3 => random_stacks::loaded(rng, Poppers::OneTree, &["A", "B"]),
        4 => random_stacks::loaded(rng, Poppers::OneTree, &["A"]),
        5 => random_stacks::loaded(rng, Poppers::Any, &["A", "B"]),
        6 => random_stacks::loaded(rng, Poppers::Any, &["A"]),
        _ => random_stacks::counter(rng),
    }
}

fn general(program: &str) -> Result<String, idx::Error> {
    session(PLAIN_STEPS).general_engine().run(program)
}

/// The counts of `G` by length, up to the greatest of these lengths that the general engine gets to.
fn plain_lengths(grammar: &str, lengths: &[usize]) -> Option<(usize, String)> {
    lengths.iter().find_map(|&upto| Some((upto, general(&format!("{grammar}lengths G upto {upto}")).ok()?)))
}
