//! Rules of a transducer that apply at once.

use super::subject::{Clause, Subject};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::Index;
use crate::ir::solver::Solver;
use crate::notation;

/// In a state with more rules than this, a rule is compared only with its nearest few.
const ALL_PAIRS: usize = 12;
const NEIGHBOURS: usize = 3;

pub fn overlaps<'a>(subject: &'a Subject) -> impl Iterator<Item = Diagnostic> + 'a {
    let mut states = vec![Vec::new(); subject.system.heads.len()];
    for clause in subject.clauses.iter().filter(|_| subject.acceptance.is_some()) {
        states[clause.head.index()].push(clause);
    }
    // A state with a `|` or a `for` is meant to have a choice.
    let is_single = |clause: &&Clause| matches!(clause.alternatives, [only] if only.loops.is_empty());
    states.retain(|clauses| clauses.len() > 1 && clauses.iter().all(is_single));
    let mut solver = subject.solver();
    states.into_iter().filter_map(move |clauses| first_overlap(subject, clauses, &mut solver))
}

fn first_overlap<'a>(
    subject: &'a Subject,
    mut clauses: Vec<&Clause<'a>>,
    solver: &mut Solver<'a>,
) -> Option<Diagnostic> {
    let mut reach = ALL_PAIRS;
    if clauses.len() > ALL_PAIRS {
        // Sorted by an index at which each applies, rules that overlap tend to be neighbours.
        clauses.sort_by_cached_key(|clause| solver.witness(&subject.applies(clause)));
        reach = NEIGHBOURS;
    }
    let mut pairs = (0..clauses.len()).flat_map(|at| (at.saturating_sub(reach)..at).map(move |before| (before, at)));
    pairs.find_map(|(one, other)| {
        let [has_atom, goes_on, holds] = subject.applies(clauses[one]);
        let witness = solver.witness(&[has_atom, goes_on, holds, (clauses[other].guard, true)])?;
        Some(warning(subject, [clauses[one], clauses[other]], &witness.index()))
    })
}

fn warning(subject: &Subject, mut pair: [&Clause; 2], index: &Index) -> Diagnostic {
    pair.sort_by_key(|clause| clause.span);
    let place = notation::node(subject.system, pair[0].head, index);
    Diagnostic::warning(Code::Overlap, format!("two rules can both apply, as at `{place}`"))
        .label(pair[1].span, "this applies where an earlier rule does")
        .label(pair[0].span, "the earlier rule")
        .note("`count` fails if the run gets there; `runs` follows both rules")
        .help("make the guards exclude each other, or write the choice with `|`")
}
