//! What a grammar of a transducer is made for.

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// One tree for each letter. The run is taken to accept, so whatever can end in one way only is taken to.
    Counting,
    /// One tree where the run accepts, and none where it is stuck, has two rules to choose from, or never
    /// ends. Nothing is taken for granted, and the grammar has every arithmetic fault that the run has.
    Acceptance,
}
