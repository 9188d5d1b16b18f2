//! The counts of nodes in floating point, for `sample … fast`.

mod band;
mod terms;

use super::Subject;
use super::heads::as_sequences;
use crate::budget::{Budget, Shortcut};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::engine::machine::Node;
use crate::engine::search::Search;
use crate::engine::store::Store;
use crate::formula::{Equations, Setting};
use crate::holonomic::Holonomic;
use crate::ir::Index;
use crate::number::wide::{Floats, Wide};
use band::Band;

/// Below this size a search takes no longer than a derivation, which may take these steps.
const SMALL: i64 = 300;
const EFFORT: u64 = 1 << 30;

pub enum Estimates<'a> {
    /// For each head of a grammar with one field: its recurrence, and its terms so far.
    Terms(Vec<Option<(Holonomic, Vec<Wide>)>>, &'a Budget),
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
            let found = match fields[..] {
                [size] => Estimates::of_terms(subject, size),
                _ => Band::new(grammar, &fields, budget).map(|band| band.map(|band| Estimates::Band(band.into()))),
            };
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

    fn of_terms(subject: &Subject<'a>, size: i64) -> Result<Option<Estimates<'a>>> {
        let (Some(sequences), budget) = (as_sequences(subject.grammar), subject.budget) else { return Ok(None) };
        let mut heads = Vec::new();
        for sequence in sequences {
            let Some(sequence) = sequence else {
                heads.push(None);
                continue;
            };
            let derive = |budget: &Budget| {
                Equations::new(&sequence, Setting { counter: &crate::count::called, budget })?.linear(budget)
            };
            let Some(linear) = budget.attempt(EFFORT, derive)? else { return Ok(None) };
            let Some(terms) = terms::terms(&linear.sequence, size as usize + 1, budget)? else { return Ok(None) };
            heads.push(Some((linear.sequence, terms)));
        }
        Ok(Some(Estimates::Terms(heads, budget)))
    }

    #[inline]
    pub fn of(&mut self, store: &Store, node: Node) -> Result<Wide> {
        match self {
            Estimates::Terms(heads, budget) => {
                let index = store.fields(node.index, &mut [0])[0] as usize;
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
