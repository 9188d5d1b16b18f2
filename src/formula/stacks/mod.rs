//! Formulas for grammars with stacks: through the grammar without them, or else from the equations of a loading.

mod functional;
mod refusal;
mod sum;

pub use refusal::{infinite_length, refusal};

use super::Setting;
use crate::answer::formula::GeneratingFunction;
use crate::convert::flat::for_formulas;
use crate::diagnostic::{Diagnostic, Result};
use crate::ir::{Conversion, Grammar, Object, Origin};
use crate::prove::Proof;
use crate::shape::stacks::{Loading, is_plain_stack};
use crate::shape::{Admitted, Obstacle};
use std::sync::Arc;

/// A system shows its terms up to this many that are not zero, among the lengths up to the longest.
const SHOWN_TERMS: usize = 3;
const LONGEST_SHOWN: [u32; 3] = [4, 16, 64];
const SHOWN_EFFORT: u64 = 1 << 24;

/// The grammar with stacks that an object is, or that it was made from by `flat` and `sized` alone.
pub fn source(object: &Object) -> Option<&Arc<Grammar>> {
    let is_kept = |origin: &&Origin| matches!(origin.conversion, Conversion::Flat | Conversion::Sized);
    let mut links = std::iter::once(object).chain(object.ancestry().take_while(is_kept).map(|origin| &origin.source));
    links.find_map(|link| match link {
        Object::Grammar(grammar) if grammar.structure.height() > 0 => Some(grammar),
        _ => None,
    })
}

/// The same, if it has no parameter and the object counts its trees by length.
pub fn source_by_length(object: &Object) -> Option<&Arc<Grammar>> {
    let is_sized = object.origin().is_some_and(|origin| origin.conversion == Conversion::Sized);
    source(object).filter(|source| source.parameters.is_empty() && object.parameters().len() == usize::from(is_sized))
}

/// `flat` of a grammar with stacks, which must all go. One with a parameter keeps its name, since it is the same sequence.
pub fn flattened(source: &Arc<Grammar>, setting: Setting) -> Result<Object> {
    let mut grammar = for_formulas(source, setting.budget).map_err(|obstacle| refusal(source, obstacle, setting))?;
    let own = Arc::make_mut(&mut grammar);
    own.origin = Some(Origin { conversion: Conversion::Flat, source: Object::Grammar(source.clone()) });
    if source.parameters.is_empty() {
        own.name = format!("flat({})", source.name);
    }
    Ok(Object::Grammar(grammar))
}

/// The equations of a grammar's loading, once each length is proved to have finitely many trees.
fn loading<'a>(source: &'a Grammar, setting: Setting<'a>) -> Admitted<Loading<'a>> {
    let loading = Loading::new(source, setting.budget)?;
    loading.check_finite().map(|()| loading)
}

/// The same for an object that counts such a grammar by length. `None` if it does not, or the rules are refused.
fn loading_of<'a>(object: &'a Object, setting: Setting<'a>) -> Result<Option<Loading<'a>>> {
    match source_by_length(object).filter(|source| is_plain_stack(source)).map(|source| loading(source, setting)) {
        Some(Err(Obstacle::Error(error))) => Err(error),
        outcome => Ok(outcome.and_then(Admitted::ok)),
    }
}

/// The functional equations, with a closed sum if one is found, and what the user should be told of them.
pub fn generating_function(object: &Object, setting: Setting) -> Result<Option<(GeneratingFunction, Vec<String>)>> {
    let (Some(loading), Some(by_length)) = (loading_of(object, setting)?, setting.by_length) else { return Ok(None) };
    let (grammar, budget) = (loading.poppers.pushdown.grammar, setting.budget);
    let mut terms = Vec::new();
    for upto in LONGEST_SHOWN {
        let mut counts = Vec::new();
        budget.attempt(SHOWN_EFFORT, |trial| by_length(grammar, &(0..=upto), None, trial, &mut counts))?;
        if counts.len() > terms.len() {
            terms = counts.into_iter().map_while(|count| count.map(Into::into)).collect();
        }
        let is_shown = |(_, term): &(usize, &crate::number::Rational)| !term.is_zero();
        if let Some((last, _)) = terms.iter().enumerate().filter(is_shown).nth(SHOWN_TERMS - 1) {
            terms.truncate(last + 1);
            break;
        }
    }
    let (closed, (equations, legend)) = (sum::closed(&loading, budget)?, functional::equations(&loading, budget)?);
    let by_length =
        object.parameters().is_empty().then(|| format!("`{}` has no parameter, so x marks each letter", grammar.name));
    let notes = by_length.into_iter().chain(closed.is_none().then_some(legend)).collect();
    Ok(Some((GeneratingFunction::Functional { equations, terms, closed }, notes)))
}

/// A proof, if two objects have the same closed sum or the same functional equations.
pub fn prove_alike(sides: [&Object; 2], setting: Setting) -> Result<Option<Proof>> {
    let Some((first, second)) = loading_of(sides[0], setting)?.zip(loading_of(sides[1], setting)?) else {
        return Ok(None);
    };
    let (budget, closed) = (setting.budget, sum::closed(&first, setting.budget)?);
    let argument = if closed.is_some() && closed == sum::closed(&second, budget)? {
        "their generating functions are the same sum"
    } else if functional::equations(&first, budget)?.0 == functional::equations(&second, budget)?.0 {
        "their generating functions are the least solution of the same equations"
    } else {
        return Ok(None);
    };
    Ok(Some(Proof { from: 0, remark: Diagnostic::remark(argument) }))
}
