//! Turns a text into a mark, which is the object's last. Its exponent in a tree is how often the text occurs in the word.

use super::product::{Automaton, product, with_occurrences};
use crate::automaton::{Dfa, Matcher};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::class::{Construction, Node, NodeId};
use crate::ir::{Class, Grammar, Item, Mark, Names, Rule};
use crate::source::Span;

/// It is called `u`, unless the object uses that name.
fn text_mark<'a>(marks: &'a [Mark], taken: impl Iterator<Item = &'a str>, span: Span) -> Mark {
    Mark { name: Names::avoiding(marks.iter().map(|mark| mark.name.as_str()).chain(taken)).fresh("u"), span }
}

/// The same trees and words. If no occurrence can reach past a letter, the non-terminals stay as they are.
pub fn in_grammar(source: &Grammar, text: &str, budget: &Budget) -> Result<Grammar> {
    let mut source = Grammar { origin: None, ..source.clone() };
    source.marks.push(text_mark(&source.marks, std::iter::empty(), source.span));
    let matcher = Matcher::new(text);
    let automaton = Automaton::Counting(&matcher);
    let within_letters = |rule: &Rule| {
        let letters = rule.items.iter().filter(|item| !matches!(item, Item::Child(_)));
        let found = letters.map(|letter| match automaton.after_letter(Dfa::START, &source, rule, letter)?? {
            (Dfa::START, found) => Some(found),
            _ => None,
        });
        Some(with_occurrences(rule.clone(), &source, found.sum::<Option<u64>>()?))
    };
    match source.rules.iter().map(within_letters).collect() {
        Some(rules) => Ok(Grammar { rules, ..source }),
        None => product(&source, automaton, budget),
    }
}

/// The class with one more mark, which each atom has so many times.
pub fn in_atoms(class: &Class, exponent: impl Fn(&str) -> usize) -> Class {
    let mut marked = Class { nodes: Vec::new(), ..class.clone() };
    marked.marks.push(text_mark(&class.marks, class.equations.iter().map(|own| own.name.as_str()), class.span));
    let mut renamed: Vec<NodeId> = Vec::new();
    for Node { construction, span } in &class.nodes {
        let mut add = |construction| {
            marked.nodes.push(Node { construction, span: *span });
            marked.nodes.len() - 1
        };
        let mut own = construction.clone();
        own.operands_mut().iter_mut().for_each(|operand| *operand = renamed[*operand]);
        if let Construction::Atom(letter) = &own
            && let exponent @ 1.. = exponent(letter) as u32
        {
            let factors = vec![add(Construction::Mark { mark: class.marks.len(), exponent }), add(own)];
            own = Construction::Product { factors, least: None };
        }
        renamed.push(add(own));
    }
    marked.equations.iter_mut().for_each(|equation| equation.body = renamed[equation.body]);
    marked
}
