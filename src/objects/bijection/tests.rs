//! A letter's tree tells how the run got to it. `tests/suite/bijection.rs` shows that the matching is one to one.

use super::*;
use crate::budget::Budget;
use crate::check::testing::object;
use crate::convert::blueprint::unsimplified;
use crate::count::Run;
use crate::ir::{self, Grammar, Object, Transducer};
use crate::random;
use crate::shape::passes::simplify;
use crate::support::{Rng, seeds};

/// A state, with the field of the top atom.
type Moment = (String, i64);

/// For each letter of the first steps of the literal run, the moments of its cell and of those that this is a copy of.
fn histories(transducer: &Transducer, argument: i64, budget: &Budget) -> Vec<Vec<Moment>> {
    let mut run = Run::new(transducer, &[argument], budget).unwrap();
    let (mut cells, mut histories) = (vec![Vec::new()], Vec::new());
    for _ in 0..300 {
        let (state, memory, Some(rule)) = (run.node.head, run.memory(2), run.step().unwrap()) else { break };
        let history = cells.last_mut().unwrap();
        let field = match memory.atoms()[0].1.atoms() {
            [(_, Index::Tuple(fields)), ..] => fields[0],
            _ => -1,
        };
        history.push((transducer.system.head_name(state).to_string(), field));
        histories.extend(rule.letters().map(|_| history.clone()));
        for step in rule.children().flat_map(|child| &child.operation.steps) {
            match step {
                ir::Step::Pop(1) => _ = cells.pop(),
                ir::Step::Push(1, _) => cells.push(cells.last().unwrap().clone()),
                _ => {}
            }
        }
    }
    histories
}

/// The name and the fields of each non-terminal, in pre-order.
fn nodes(tree: &Tree) -> impl Iterator<Item = (&str, Vec<i64>)> {
    tree.nodes.iter().filter(|node| !node.terminal).map(|node| {
        let (name, fields) = node.label.trim_end_matches(']').split_once('[').unwrap();
        (name, fields.split(", ").map(|field| field.parse().unwrap()).collect())
    })
}

/// Where the nodes that count events start, unless that is inside a rule or in another cell.
fn told_by(tree: &Tree, grammar: &Grammar) -> Vec<Moment> {
    let moment = |(name, fields): (&str, Vec<i64>)| {
        let meaning = grammar.heads.iter().find(|head| head.name == name)?.meaning.as_ref()?;
        let control = match grammar.structure.fields.get(1) {
            Some(control) => control.meaning.as_ref()?.split(", ").nth(fields[1] as usize)?.rsplit(' ').next()?,
            None => name,
        };
        let is_point = control.split('_').nth(1).is_some_and(|part| part.starts_with("step"));
        let is_told = meaning.starts_with("the run") && meaning.contains("for each") && !meaning.contains("further");
        let field = if name.split('_').any(|part| part.starts_with("empty")) { -1 } else { fields[0] };
        (is_told && !is_point).then(|| (control.split('_').next().unwrap().to_string(), field))
    };
    let mut moments: Vec<Moment> = nodes(tree).filter_map(moment).collect();
    moments.dedup();
    moments
}

fn is_subsequence<T: PartialEq>(part: &[T], whole: &[T]) -> bool {
    let mut whole = whole.iter();
    part.iter().all(|item| whole.any(|other| other == item))
}

#[test]
fn a_tree_is_the_history_of_the_cell_that_writes_its_letter() {
    let (mut letters, mut moved, mut told_apart) = (0, 0, 0);
    for seed in seeds(30) {
        let cell_symbols = 1 + usize::from(seed % 10 == 4);
        let text = random::computing_transducer_of(&mut Rng::new(seed), "A", 2, cell_symbols);
        let start = text.lines().nth(1).unwrap();
        let text = text.replacen(start, "start q0[X[A[i], B[i]]]", 1);
        let Object::Transducer(transducer) = object(&text, "A") else { panic!("not a transducer: {text}") };
        let (budget, steps) = (&Budget::default(), Steps::new(&transducer).unwrap());
        let histories = histories(&transducer, 2, budget);
        for form in [Form::WrittenOut, Form::Compact] {
            // Written out, a grammar may be exponentially large.
            let made = budget.attempt(200_000, |trial| unsimplified(&steps, form, trial)).unwrap();
            let Some(grammar) = &made else { continue };
            let subject = Subject { grammar, arguments: &[2], budget };
            let mut bijection = Bijection::new(Theorem::GrammarOf(form), &steps, &subject).unwrap();
            let simple = simplify::grammar(grammar, budget).unwrap();
            let simple = Ranking::new(&Subject { grammar: &simple, ..subject }).unwrap();
            for (position, history) in histories.iter().enumerate().step_by(1 + histories.len() / 20) {
                let rank = bijection.letter_at(position.into(), 0).unwrap().rank;
                let tells = |tree: &Tree| {
                    let told = told_by(tree, grammar);
                    told.last() == history.last() && is_subsequence(&told, history)
                };
                let (tree, _) = bijection.tree(&rank).unwrap();
                assert!(tells(&tree), "{form:?}, letter {position}: {history:?}\n{}{text}", tree.text());
                // Simplifying only takes nodes out of the tree of a rank.
                let fields = |tree: &Tree| Vec::from_iter(nodes(tree).map(|(_, fields)| fields[0]));
                let shorter = simple.tree(rank.clone()).unwrap().drawing().unwrap();
                assert!(is_subsequence(&fields(&shorter), &fields(&tree)), "{form:?}, letter {position}\n{text}");
                letters += 1;
                if rank != position.into() {
                    moved += 1;
                    told_apart += usize::from(!tells(&bijection.tree(&position.into()).unwrap().0));
                }
            }
        }
    }
    // The test is sharp: it mostly rejects the tree whose rank is the letter's position.
    assert!(letters > 300 && moved > 50 && 2 * told_apart > moved, "{told_apart} of {moved} of {letters}");
}
