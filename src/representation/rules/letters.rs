//! The letters that give each tree a word of its own.
//!
//! An alternative opens with a letter that tells it from the others at its index, and with the values of its `for`s.
//! Whoever knows the index can then read each choice off the word, from the left. A letter starts with a–z, so it
//! is clear where a number before it ends.
//!
//! The value of a `for` is left out where the rest of the word tells it. That gives a convolution the words of a
//! context-free grammar, such as Łukasiewicz's for Catalan's numbers.

use super::super::natural::INDEX;
use super::draft::{Alternative, Draft, Group, Target};
use crate::ir::{Affine, Comparison, Expr, Guard, Item, Template};

/// For each non-terminal, the letter of each of its alternatives in turn. A lone alternative may need none.
pub fn letters(drafts: &[Draft]) -> Vec<Vec<Option<Item>>> {
    let tells = tell_their_index(drafts);
    let is_told = |head: usize, alternative: &Alternative, var: usize| tells[head] && is_an_index(alternative, var);
    let omits_a_value = drafts.iter().enumerate().any(|(head, draft)| {
        draft.alternatives().any(|(_, each)| (0..each.loops.len()).any(|var| is_told(head, each, var)))
    });
    let of_draft = |(head, draft): (usize, &Draft)| {
        // The word of such a non-terminal is read before its index is known, so all its rules must differ.
        let sizes = match tells[head] && omits_a_value {
            true => vec![draft.alternatives().count()],
            false => draft.groups.iter().map(|group| group.choice.len()).collect(),
        };
        let places = sizes.into_iter().flat_map(|among| (0..among).map(move |position| (position, among)));
        let item = |((_, alternative), (position, among)): ((_, &Alternative), (usize, usize))| {
            let written = (0..alternative.loops.len()).filter(|&var| !is_told(head, alternative, var));
            letter(position, among, written.map(Expr::Var).collect())
        };
        draft.alternatives().zip(places).map(item).collect()
    };
    drafts.iter().enumerate().map(of_draft).collect()
}

/// The non-terminals whose word tells their index, as a greatest fixed point.
/// One that reads no field has nothing to tell, but its children must tell theirs.
fn tell_their_index(drafts: &[Draft]) -> Vec<bool> {
    let is_candidate = |draft: &Draft| {
        draft.fields == 0
            || draft.fields == 1 && draft.alternatives().all(|(group, each)| children_tell_index(group, each))
    };
    let mut tells: Vec<bool> = drafts.iter().map(is_candidate).collect();
    let mut parents = vec![Vec::new(); drafts.len()];
    for (head, draft) in drafts.iter().enumerate() {
        for child in draft.alternatives().flat_map(|(_, each)| &each.uses) {
            match child.target {
                Target::Draft(child) => parents[child].push(head),
                Target::Callee(_) => tells[head] = false,
            }
        }
    }
    let silent = Vec::from_iter((0..drafts.len()).filter(|&head| !tells[head]));
    let is_silent = crate::algebra::graph::reachable(drafts.len(), silent, |head| parents[head].iter().copied());
    is_silent.into_iter().map(|is_silent| !is_silent).collect()
}

/// Whether the index is fixed by a guard, or is the sum of the children's and a constant.
fn children_tell_index(group: &Group, alternative: &Alternative) -> bool {
    let fixes = |test: &Guard| matches!(test, Guard::Compare(Comparison::Eq, INDEX, Expr::Const(_)));
    let mut indices = alternative.uses.iter().flat_map(|child| &child.operands);
    let rest = indices.try_fold(Affine::field(0), |rest, index| rest.plus(-1, Affine::of(index)?));
    group.guard.conjuncts().iter().chain(alternative.guard.conjuncts()).any(fixes)
        || rest.is_some_and(|rest| rest.coefficients.is_empty())
}

/// Whether the index of some child is this variable plus a constant.
fn is_an_index(alternative: &Alternative, var: usize) -> bool {
    alternative
        .uses
        .iter()
        .flat_map(|child| &child.operands)
        .any(|index| index.split_offset().0 == Some(&Expr::Var(var)))
}

/// `a`, `b`, …; past 26 alternatives `aa`, `ab`, …, so that none starts another. Then the values, as in `b2,5`.
fn letter(position: usize, among: usize, values: Vec<Expr>) -> Option<Item> {
    let highest_place = (among - 1).checked_ilog(26).or((!values.is_empty()).then_some(0))?;
    let digit = |place| char::from(b'a' + (position / 26usize.pow(place) % 26) as u8);
    let text: String = (0..=highest_place).rev().map(digit).collect();
    if values.is_empty() {
        return Some(Item::Letter(text.into()));
    }
    let texts = [text].into_iter().chain(vec![",".into(); values.len() - 1]).chain([String::new()]);
    Some(Item::Template(Template::new(texts.collect(), values).into()))
}
