//! Splits the counts of a class by how often a text occurs in the word.
//!
//! If the text can only occur within letters, each atom gets a mark for the occurrences in its own. If the words are
//! letters alone, they are those of the class's grammar. Otherwise the objects are listed.

use super::exact::{Counts, Ranks};
use super::members::{member_at, without_powers};
use super::words::Spelling;
use crate::budget::{Budget, Shortcut};
use crate::convert;
use crate::count::{Request, class as counting};
use crate::diagnostic::{Code, Result};
use crate::ir::class::{Construction, Node, NodeId};
use crate::ir::{Class, Mark};
use crate::objects::Subject;
use crate::objects::gauge::Matcher;
use crate::objects::statistics::{Among, Row, Statistic};
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use std::collections::BTreeSet;

/// To find and to spell an object takes more steps than this for each atom.
const LEAST_STEPS_PER_ATOM: u64 = 50;

/// A row for each size.
pub fn by_text(class: &Class, text: &str, request: &Request) -> Result<Vec<Row>> {
    let (budget, matcher) = (request.budget, Matcher::new(text));
    let written_out = &without_powers(class, budget)?;
    let spelling = &Spelling::new(written_out, budget)?;
    if spelling.is_within_letters(text) && budget.takes(Shortcut::Unlisted, true) {
        let marked = marked(class, |letter| matcher.occurrences(&spelling.written(letter)));
        return counting::by_mark(&marked, class.marks.len(), request);
    } else if spelling.is_plain() && budget.takes(Shortcut::Unlisted, true) {
        let grammar = &convert::class::grammar(class, budget)?;
        let row = |size: i64| {
            counting::size(class, size)?;
            let subject = Subject { grammar, arguments: &[size], budget };
            Ok(subject.split(Statistic::Text(text), &Among::All, request.modulus)?.swap_remove(0))
        };
        return request.ranges[0].clone().map(row).collect();
    }
    by_listing(written_out, spelling, &matcher, request).map_err(|error| match error.code {
        Some(Code::StepLimit) => {
            error.note("the text may reach past one letter, so every object is listed; a `mark` needs no listing")
        }
        _ => error,
    })
}

/// The class with one more mark, which each atom has so many times.
fn marked(class: &Class, exponent: impl Fn(&str) -> usize) -> Class {
    let mut marked = Class { nodes: Vec::new(), ..class.clone() };
    marked.marks.push(Mark { name: String::new(), span: class.span });
    let mut renamed: Vec<NodeId> = Vec::new();
    for Node { construction, span } in &class.nodes {
        let mut add = |construction| {
            marked.nodes.push(Node { construction, span: *span });
            marked.nodes.len() - 1
        };
        let mut own = construction.clone();
        match &mut own {
            Construction::Atom(letter) if let exponent @ 1.. = exponent(letter) as u32 => {
                let factors = vec![add(Construction::Mark { mark: class.marks.len(), exponent }), add(own)];
                own = Construction::Product { factors, least: None };
            }
            Construction::Union(operands) | Construction::Product { factors: operands, .. } => {
                operands.iter_mut().for_each(|operand| *operand = renamed[*operand]);
            }
            Construction::Power(operand, _) | Construction::Collection(_, operand) => *operand = renamed[*operand],
            _ => {}
        }
        renamed.push(add(own));
    }
    marked.equations.iter_mut().for_each(|equation| equation.body = renamed[equation.body]);
    marked
}

fn by_listing(class: &Class, spelling: &Spelling, matcher: &Matcher, request: &Request) -> Result<Vec<Row>> {
    let (sizes, budget) = (&request.ranges[0], request.budget);
    if sizes.is_empty() {
        return Ok(Vec::new());
    }
    let sizes = counting::size(class, *sizes.start())?..=counting::size(class, *sizes.end())?;
    let mut ranks = Ranks::new(Counts::new(class, &[class.start()], *sizes.end(), budget)?);
    let totals = sizes.map(|size| (size, ranks.counts.of(class.start(), size).to_u64().unwrap_or(u64::MAX)));
    let totals = Vec::from_iter(totals);
    let least_steps = |&(size, total): &(usize, u64)| total.saturating_mul(LEAST_STEPS_PER_ATOM * (size as u64 + 1));
    // A listing that can't end in time is stopped before it starts.
    if totals.iter().map(least_steps).fold(0, u64::saturating_add) > budget.remaining_steps() {
        budget.spend(u64::MAX)?;
    }
    let row = |(size, total): (usize, u64)| {
        let mut row = vec![0u64];
        for rank in 0..total {
            let occurrences =
                matcher.occurrences(&spelling.word(&member_at(class, &mut ranks, size, rank.into(), budget)?)?);
            row.resize(row.len().max(occurrences + 1), 0);
            row[occurrences] += 1;
        }
        let reduced = |count| request.modulus.into_iter().fold(BigUint::from(count), |count, modulus| count % modulus);
        Ok(row.into_iter().map(reduced).collect())
    };
    totals.into_iter().map(row).collect()
}

/// The characters that the words of a class may have: in their letters, and outside those.
pub fn alphabet(class: &Class, budget: &Budget) -> Result<[BTreeSet<char>; 2]> {
    Ok(Spelling::new(&without_powers(class, budget)?, budget)?.alphabet())
}
