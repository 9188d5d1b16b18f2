//! The counts of nodes in floating point, for `sample … fast`.

mod band;
mod terms;

use super::Subject;
use crate::budget::{Budget, Shortcut, saturated};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::engine::machine::Node;
use crate::engine::search::Search;
use crate::engine::store::Store;
use crate::formula::{Equations, Setting};
use crate::holonomic::Holonomic;
use crate::ir::Index;
use crate::number::wide::{Floats, Wide};
use crate::shape::Obstacle;
use crate::shape::sampling::sequences;
use band::Band;

/// Below this size a search takes no longer than a derivation, which may take these steps.
const SMALL: i64 = 300;
const EFFORT: u64 = 1 << 30;

pub enum Estimates<'a> {
    /// The one field on which the counts depend; and for each head, its recurrence and its terms so far.
    Terms(usize, Vec<Option<(Holonomic, Vec<Wide>)>>, &'a Budget),
    Band(Box<Band<'a>>),
    /// For each gate of a search.
    Search(Box<Search<'a>>, Vec<Wide>),
}

impl<'a> Estimates<'a> {
    /// With the store that its nodes are in.
    pub fn new(subject: &Subject<'a>) -> Result<(Estimates<'a>, Store)> {
        let Subject { grammar, arguments, budget } = *subject;
        if let Index::Tuple(fields) = grammar.start_index(arguments)?
            && budget.takes(Shortcut::Estimates, fields.iter().any(|&field| field > SMALL))
        {
            let found = Band::new(grammar, &fields, budget).and_then(|band| match band {
                Some(band) => Ok(Some(Estimates::Band(band.into()))),
                None => Estimates::of_terms(subject, &fields),
            });
            match found {
                Ok(Some(estimates)) => return Ok((estimates, Store::new(fields.len()))),
                Err(limit) if limit.is_limit() => return Err(limit),
                _ => {}
            }
        }
        let (mut search, counts) = super::ranking::node_counts(subject, &Floats)?;
        if counts.iter().any(|count| count.exponent() > 1 << 60) {
            return Err(Diagnostic::error(Code::TooLarge, "the counts are too large even for floating point"));
        }
        let store = std::mem::replace(&mut search.store, Store::new(0));
        Ok((Estimates::Search(search.into(), counts), store))
    }

    fn of_terms(subject: &Subject<'a>, fields: &[i64]) -> Result<Option<Estimates<'a>>> {
        let budget = subject.budget;
        let Some(sequences) = sequences(subject.grammar, budget)? else { return Ok(None) };
        let size = fields[sequences.field];
        let mut heads = Vec::new();
        for sequence in sequences.heads {
            let Some(sequence) = sequence else {
                heads.push(None);
                continue;
            };
            let derive = |budget: &Budget| {
                Equations::new(&sequence, Setting { counter: &crate::count::called, by_length: None, budget })
                    .map_err(Obstacle::into_refusal)?
                    .linear(budget)
            };
            let Some(linear) = budget.attempt(EFFORT, derive)? else { return Ok(None) };
            let Some(terms) = terms::terms(&linear.sequence, saturated(size).saturating_add(1), budget)? else {
                return Ok(None);
            };
            heads.push(Some((linear.sequence, terms)));
        }
        Ok(Some(Estimates::Terms(sequences.field, heads, budget)))
    }

    #[inline]
    pub fn of(&mut self, store: &Store, node: Node) -> Result<Wide> {
        match self {
            Estimates::Terms(field, heads, budget) => {
                let index = saturated(store.fields(node.index, &mut [0])[*field]);
                let Some((sequence, known)) = &mut heads[node.head.index()] else { return Ok(Wide::default()) };
                if index >= known.len() {
                    let unstable =
                        || Diagnostic::error(Code::TooLarge, "the counts can't be held in floating point this far");
                    *known =
                        terms::terms(sequence, index.saturating_add(index / 4 + 1), budget)?.ok_or_else(unstable)?;
                }
                Ok(known[index])
            }
            Estimates::Band(band) => band.count(node.head, store.fields(node.index, &mut [0])),
            Estimates::Search(search, counts) => {
                Ok(search.gate(node).map_or(Wide::default(), |gate| counts[gate as usize]))
            }
        }
    }
}
