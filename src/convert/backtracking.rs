//! The paper's T1: a transducer that searches a grammar's leftmost derivations, and writes a letter
//! for each one that it completes.
//!
//! A cell holds the non-terminals that a derivation has yet to expand, each with its index. A choice
//! copies the cell, a dead end drops it, and an empty cell is a finished tree.

use super::normal_grammar::{Form, Grain, Shape, separate};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Names;
use crate::ir::{Accept, Child, Grammar, Guard, Head, HeadId, Index, Item, Operation, Rule, Start, Step, Transducer};
use crate::shape::passes::simplify::{self, guards, operations};
use std::sync::Arc;

const SEARCH: HeadId = HeadId(0);
/// The one order-1 symbol.
const CELL: u32 = 0;

/// `transducer(G)`: T1 with one state, on as few non-terminals as will do.
pub fn to_transducer(grammar: &Grammar, budget: &Budget) -> Result<Transducer> {
    let mut silent = grammar.clone();
    silent.rules.iter_mut().for_each(|rule| rule.items.retain(|item| matches!(item, Item::Child(_))));
    search(&simplify::grammar(&silent, budget)?, Grain::Coarse, budget)
}

/// `t1(G)`: T1 on the normal form, one step to a rule.
pub fn t1(grammar: &Grammar, budget: &Budget) -> Result<Transducer> {
    let mut transducer = search(grammar, Grain::Fine, budget)?;
    let system = &mut transducer.system;
    let symbols = &system.structure.stacks[grammar.structure.height()];
    let mut names = Names::avoiding([system.heads[SEARCH.index()].name.as_str()]);
    for mut rule in std::mem::take(&mut system.rules) {
        budget.tick()?;
        let steps = rule.children().next().map_or(Vec::new(), |child| child.operation.steps.clone());
        if let ([earlier @ .., last], [Guard::Top(_, symbol), ..]) = (&steps[..], rule.guard.conjuncts()) {
            let symbol = &symbols[*symbol as usize];
            for (done, step) in earlier.iter().enumerate() {
                let (state, span) = (HeadId(system.heads.len() as u32), rule.span);
                let name = names.fresh(&format!("q_{symbol}{}", "'".repeat(done)));
                let meaning = format!("after step {} of the rule for {symbol}", done + 1);
                system.heads.push(Head { name, meaning: Some(meaning), stand_in: None, span });
                system.rules.push(Rule { items: moving(state, vec![step.clone()]), ..rule });
                rule = Rule::new(state, Guard::TRUE, Vec::new(), Vec::new(), span);
            }
            rule.items = moving(SEARCH, vec![last.clone()]);
        }
        system.rules.push(rule);
    }
    Ok(transducer)
}

fn moving(state: HeadId, steps: Vec<Step>) -> Vec<Item> {
    vec![Item::Child(Child { head: state, operation: Operation { steps } })]
}

fn search(source: &Grammar, grain: Grain, budget: &Budget) -> Result<Transducer> {
    let (grammar, forms) = separate(source, grain, budget)?;
    let (atoms, cells) = (grammar.structure.height(), grammar.structure.height() + 1);
    let expand_to = |heads: &[HeadId]| Step::Push(atoms, heads.iter().map(|head| Some(head.0)).collect());
    let rule = |guard, items, span| Rule::new(SEARCH, guard, items, Vec::new(), span);
    let drop_cell = moving(SEARCH, vec![Step::Pop(cells)]);

    let count_tree = [&[Item::Letter("a".into())], &drop_cell[..]].concat();
    let mut rules = vec![rule(Guard::Empty(atoms), count_tree, grammar.span)];
    for (Form { mut guard, shape, span }, symbol) in forms.into_iter().zip(0..) {
        budget.tick()?;
        let steps = match shape {
            Shape::Operation(Child { head, operation }) => {
                let domain = operation.steps.first().map(|step| operations::domain(step, &grammar.structure));
                guard = guards::tidy(&Guard::all([guard].into_iter().chain(domain)), &grammar.structure);
                operation.then(&expand_to(&[head]).into()).steps
            }
            Shape::And(heads) => vec![expand_to(&heads)],
            Shape::Or(heads) => {
                let copy_then_expand = |head: &HeadId| [Step::Push(cells, vec![Some(CELL); 2]), expand_to(&[*head])];
                heads.iter().rev().flat_map(copy_then_expand).skip(1).collect()
            }
            Shape::Dump(_) => vec![Step::Pop(atoms)],
        };
        for (guard, items) in [(guard.clone(), moving(SEARCH, steps)), (guard.negated(), drop_cell.clone())] {
            if guard != Guard::FALSE {
                rules.push(rule(Guard::all([Guard::Top(atoms, symbol), guard]), items, span));
            }
        }
    }

    let symbols = grammar.heads.iter().map(|head| head.name.clone()).collect();
    let structure = (*grammar.structure).clone().stacked(symbols).stacked(vec!["X".to_string()]);
    let axiom = Index::Stack(vec![(grammar.start.head.0, grammar.start.index.clone())]);
    let start = Start { head: SEARCH, index: Index::Stack(vec![(CELL, axiom)]), span: grammar.start.span };
    let meaning = "expands the non-terminal on top; each order-2 stack is what is left of one derivation";
    let state = Head { name: "q0".to_string(), meaning: Some(meaning.to_string()), stand_in: None, span: grammar.span };
    Ok(Transducer {
        system: grammar.derived(Arc::new(structure), vec![state], rules, start),
        accepts: vec![Accept { state: SEARCH, guard: Guard::Empty(cells), span: grammar.span }],
    })
}
