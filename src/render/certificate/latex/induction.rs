//! An induction on polynomial recurrences, in words and identities.

use super::super::{descending, place};
use super::LETTERS;
use super::terms::{atom, display, given, moved, times, value};
use crate::algebra::Polynomial;
use crate::answer::certificate::{Induction, State};
use crate::notation::formula::Line;
use crate::notation::formula::Notation::Latex;

pub fn by_induction(induction: &Induction, objects: [&str; 2]) -> String {
    let name = |sequence: usize| {
        let (side, position) = place(induction, sequence);
        format!("{}_{{{}}}", LETTERS[side], position + 1)
    };
    let terms = |polynomial: &Polynomial<State>| {
        descending(Latex, polynomial, |state| match state {
            State::Index => "n".into(),
            State::Term { lag, sequence } => value(&name(sequence), &moved("n", -lag)),
        })
    };
    let multiple = |divisor: &Polynomial<State>, value: String| Latex.sum(&[times([terms(divisor), atom(value)])]);
    let (mut equations, mut starts) = (Vec::<Line>::new(), Vec::new());
    for (nth, sequence) in induction.sequences.iter().enumerate() {
        equations.push([
            multiple(&sequence.next.denominator, format!("{}(n)", name(nth))),
            Latex.sum(&terms(&sequence.next.numerator)),
        ]);
        let first = induction.end - sequence.table.len() as i64;
        starts.extend((!sequence.table.is_empty()).then(|| given(&name(nth), first, &sequence.table)));
    }
    let (mut invariants, mut steps) = (Vec::<Line>::new(), Vec::<Line>::new());
    for (invariant, nth) in induction.invariants.iter().zip(1..) {
        invariants.push([format!("g_{{{nth}}}(n)"), Latex.sum(&terms(&invariant.polynomial))]);
        let used = invariant.cofactors.iter().zip(1..).filter(|(cofactor, _)| !cofactor.is_zero());
        let parts = used.map(|(cofactor, other)| times([terms(cofactor), atom(format!("g_{{{other}}}(n)"))]));
        steps.push([multiple(&invariant.divisor, format!("g_{{{nth}}}(n + 1)")), Latex.sum(&Vec::from_iter(parts))]);
    }
    let Induction { end, start, .. } = induction;
    format!(
        "By their rules, the counts of {} and {} are $a_1(n)$ and $b_1(n)$, where {}, and for $n \\ge {end}$\n{}Let\n{}Direct computation shows that $a_1$ and $b_1$ agree for $n < {start}$, and that each $g_i({start})$ is zero. By the equations,\n{}So by induction each $g_i(n)$ is zero for all $n \\ge {start}$, and $g_1$ is the difference.\n",
        objects[0],
        objects[1],
        starts.join(", "),
        display(&equations),
        display(&invariants),
        display(&steps)
    )
}
