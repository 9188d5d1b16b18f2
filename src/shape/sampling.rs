//! The shapes that a sampler can take its counts from. The trees are drawn by the user's rules, so every pass here
//! keeps them node for node.

use super::passes::unread_fields;
use super::{Keeps, Spelling, useful_rules};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::{Expr, Grammar, Index, Object, Start};
use std::sync::Arc;

pub use super::passes::nested::{Unnested, unnested};
pub use super::system::{Walk, walk};

/// Each head costs a derivation of its own.
const MOST_HEADS: usize = 64;

/// A grammar in which the count of a node depends only on its head and on one `nat` field.
pub struct Sequences {
    /// That field's position in the user's grammar.
    pub field: usize,
    /// For each head that may be in a tree, the grammar that starts there with the field as its parameter.
    pub heads: Vec<Option<Object>>,
    /// Some `for` shares the field among several children, so a search would take quadratic time.
    pub convolves: bool,
}

pub fn sequences(source: &Grammar, budget: &Budget) -> Result<Option<Sequences>> {
    let names = &source.structure.fields;
    let prepared = Spelling::new(source, Keeps::ORDER).filter(|_| names.len() > 1);
    let narrowed = prepared.map(|spelling| spelling.perhaps_after(unread_fields::PASS, budget)).transpose()?;
    let grammar = narrowed.as_ref().map_or(source, |narrowed| &narrowed.grammar);
    let [only] = &grammar.structure.fields[..] else { return Ok(None) };
    if !only.natural || grammar.structure.height() > 0 || grammar.heads.len() > MOST_HEADS {
        return Ok(None);
    }
    let sequence = |(head, rules): (_, Vec<_>)| {
        let start = Start { head, index: Index::Tuple(vec![Expr::Var(0)]), span: grammar.start.span };
        (!rules.is_empty()).then(|| {
            Object::Grammar(Arc::new(Grammar { start, parameters: vec!["n".into()], origin: None, ..grammar.clone() }))
        })
    };
    let heads = grammar.head_ids().zip(useful_rules(grammar)).map(sequence).collect();
    let convolves = grammar.rules.iter().any(|rule| !rule.loops.is_empty() && rule.children().nth(1).is_some());
    Ok(names.iter().position(|field| field == only).map(|field| Sequences { field, heads, convolves }))
}
