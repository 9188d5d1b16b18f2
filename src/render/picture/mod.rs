//! Pictures. Each is laid out on a [`canvas::Canvas`], which is then written as SVG, TikZ or DOT.
//! Graphs and trees go to DOT as bare structure instead, for Graphviz to lay out.

mod canvas;
mod chart;
mod diagram;
mod dot;
mod forest;
mod histogram;
mod layers;
mod matches;
mod medium;
mod plot;
mod routing;
mod run;
mod stacks;
mod svg;
#[cfg(test)]
mod tests;
mod tikz;

pub use histogram::histograms;
pub use matches::{Match, matches};
pub use medium::Medium;
pub use plot::{Series, plot};
pub use run::{Moment, run};
pub use stacks::{Snapshot, numeral, stacks};

use crate::answer::tree::Tree;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::{Accept, Class, System};
use diagram::Diagram;

/// The state diagram of a transducer, which has `accepts`; for a grammar, which non-terminal uses which.
pub fn system(system: &System, accepts: Option<&[Accept]>, medium: Medium, budget: &Budget) -> Result<String> {
    graph(&Diagram::new(system, accepts), medium, budget)
}

/// Which equation of a class uses which.
pub fn class(class: &Class, medium: Medium, budget: &Budget) -> Result<String> {
    graph(&Diagram::of_class(class, budget)?, medium, budget)
}

fn graph(diagram: &Diagram, medium: Medium, budget: &Budget) -> Result<String> {
    match medium {
        Medium::Dot => Ok(dot::diagram(diagram)),
        _ => medium.write(&routing::draw(diagram, &layers::arrange(diagram, budget)?, budget)?, budget),
    }
}

/// One picture of all the trees.
pub fn trees(trees: &[Tree], medium: Medium, budget: &Budget) -> Result<String> {
    match medium {
        Medium::Dot => dot::trees(trees, budget),
        _ => medium.write(&forest::draw(trees, budget)?, budget),
    }
}
