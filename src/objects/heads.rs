//! The heads of a grammar with one field, each as a sequence of its own.

use super::Subject;
use crate::budget::Shortcut;
use crate::convert::recurrence::useful_rules;
use crate::diagnostic::Result;
use crate::ir::{Expr, Grammar, Index, Object, Start};
use num_bigint::BigUint;
use std::sync::Arc;

/// Each head costs a derivation, which a search of a smaller size would not repay.
const MOST_HEADS: usize = 64;
const LEAST_SIZE: i64 = 400;

/// For each head that may be in a tree, the grammar that starts there with the field as its parameter.
pub fn as_sequences(grammar: &Grammar) -> Option<Vec<Option<Object>>> {
    let is_simple = matches!(&grammar.structure.fields[..], [only] if only.natural) && grammar.structure.height() == 0;
    let sequence = |(head, rules): (_, Vec<_>)| {
        let start = Start { head, index: Index::Tuple(vec![Expr::Var(0)]), span: grammar.start.span };
        (!rules.is_empty()).then(|| {
            Object::Grammar(Arc::new(Grammar { start, parameters: vec!["n".into()], origin: None, ..grammar.clone() }))
        })
    };
    (is_simple && grammar.heads.len() <= MOST_HEADS)
        .then(|| grammar.head_ids().zip(useful_rules(grammar)).map(sequence).collect())
}

/// For a grammar with a `for` that shares its index, the count of each head up to the start's index, by the
/// quickest method. `None` if one is infinite or an error: a search would perhaps not meet it.
pub fn exact_counts(subject: &Subject) -> Result<Option<Vec<Vec<BigUint>>>> {
    let Subject { grammar, arguments, budget } = *subject;
    let shares = grammar.rules.iter().any(|rule| !rule.loops.is_empty() && rule.children().nth(1).is_some());
    let (Index::Tuple(fields), Some(sequences)) = (grammar.start_index(arguments)?, as_sequences(grammar)) else {
        return Ok(None);
    };
    if !budget.takes(Shortcut::HeadCounts, shares && fields[0] >= LEAST_SIZE) {
        return Ok(None);
    }
    // The trial keeps a head that the tree never needs from using up the command's steps.
    let (mut tables, trial) = (Vec::new(), budget.trial(budget.limits().max_steps / 2));
    for sequence in sequences {
        let mut counts = Vec::new();
        match sequence.map(|sequence| crate::count::called(&sequence, &[0..=fields[0]], None, &trial, &mut counts)) {
            Some(Err(_)) => return budget.poll().map(|()| None),
            None => counts.resize(fields[0] as usize + 1, Some(0.into())),
            Some(Ok(())) => {}
        }
        let Some(table) = counts.into_iter().map(|count| Some(count?.into_parts().1)).collect() else {
            return Ok(None);
        };
        tables.push(table);
    }
    Ok(Some(tables))
}
