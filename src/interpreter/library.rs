//! The families of the library that have given terms, perhaps shifted.

use crate::budget::Budget;
use crate::check::library::LIBRARY;
use crate::check::{self, Binding, Body, Mode, Scope, World};
use crate::count;
use crate::diagnostic::Result;
use crate::files::NoFiles;
use crate::ir::Object;
use crate::ir::terms::Terms;
use crate::lazy::Lazy;
use crate::number::{Field, Residues};
use crate::objects::by_length;
use crate::recurrence::memo::whole_counts;
use crate::source::Sources;
use num_bigint::BigInt;

/// How far the first term may lie into a family, or before its start. The least shifts come first.
const SHIFTS: [i64; 8] = [0, 1, -1, 2, -2, 3, 4, 5];
/// The terms of each family that are counted at first, and at most. Fewer than the least tell nothing.
const GLANCE: usize = 12;
const MOST_COMPARED: usize = 40;
const LEAST_COMPARED: usize = 5;
const EFFORT: u64 = 1 << 22;

struct Family {
    file: &'static str,
    object: Object,
}

static FAMILIES: Lazy<Vec<Family>> = Lazy::new(|| {
    let (mut sources, mut families) = (Sources::default(), Vec::new());
    let prelude = &check::prelude(&mut sources);
    for (name, text) in LIBRARY {
        let file = sources.add(format!("std/{name}"), None, text.to_string());
        let world = World { sources: &mut sources, files: &NoFiles, prelude };
        for (_, entry) in check::check(world, file, &Scope::default(), Mode::Library).names.iter() {
            if let Binding::Object(definition) = &entry.binding
                && let Body::Declared(object) = &*definition.body
                && entry.span.file == file
                && definition.parameters.len() <= 1
            {
                families.push(Family { file: name, object: object.clone() });
            }
        }
    }
    families
});

/// A sentence on each family that agrees. Terms are compared modulo a large prime.
pub fn matches(terms: &Terms, budget: &Budget) -> Result<Vec<String>> {
    let residue = |value| Residues::FIELD.rational(value).map(BigInt::from);
    let given: Option<Vec<BigInt>> = terms.values.iter().take(MOST_COMPARED).map(residue).collect();
    let Some(given) = given else { return Ok(Vec::new()) };
    let mut found = Vec::new();
    for family in FAMILIES.iter() {
        if alignment(&given, &family.counts(GLANCE, budget)?).is_none() {
            continue;
        }
        let counts = family.counts(given.len() + SHIFTS.len(), budget)?;
        let Some((shift, compared)) = alignment(&given, &counts) else { continue };
        let (name, skipped) = (family.object.name(), (-shift).max(0));
        let index = match shift - terms.first {
            0 => "n".to_string(),
            offset => format!("n {} {}", if offset < 0 { '-' } else { '+' }, offset.abs()),
        };
        let call = match family.object.parameters().len() {
            0 => format!("{name} length {index}"),
            _ => format!("{name}({index})"),
        };
        let (low, high) = (terms.first + skipped, terms.first + skipped + compared as i64 - 1);
        found.push(format!("`{call}` of \"std/{}\" has these terms, for n from {low} to {high}", family.file));
    }
    Ok(found)
}

/// The index in the family of the first given term, and how many terms agree.
fn alignment(given: &[BigInt], counts: &[Option<BigInt>]) -> Option<(i64, usize)> {
    SHIFTS.into_iter().find_map(|shift| {
        let pairs = given.iter().skip((-shift).max(0) as usize).zip(counts.iter().skip(shift.max(0) as usize));
        let agrees = pairs.clone().all(|(term, count)| count.as_ref() == Some(term));
        (agrees && pairs.len() >= LEAST_COMPARED).then_some((shift, pairs.len()))
    })
}

impl Family {
    /// Its counts from n = 0 on, as far as they are cheap. One that fails at 0 has `None` there.
    fn counts(&self, count: usize, budget: &Budget) -> Result<Vec<Option<BigInt>>> {
        let (mut counts, modulus) = (Vec::new(), Residues::FIELD.modulus().into());
        for from in [0, 1] {
            counts = vec![None; from];
            let outcome = budget.attempt(EFFORT, |budget| match &self.object {
                Object::Grammar(grammar) if grammar.parameters.is_empty() => {
                    by_length(grammar, &(from as u32..=count as u32 - 1), Some(&modulus), budget, &mut counts)
                }
                object => whole_counts(
                    &count::called,
                    object,
                    &[from as i64..=count as i64 - 1],
                    Some(&modulus),
                    budget,
                    &mut counts,
                ),
            });
            match outcome {
                Err(limit) if limit.is_limit() => return Err(limit),
                Err(_) => {}
                Ok(_) => break,
            }
        }
        Ok(counts)
    }
}
