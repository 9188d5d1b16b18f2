//! From first terms to a recurrence that fits them. Nothing here is proved.
//!
//! Each class of equations is searched modulo a prime. An equation found there is lifted to the integers, and
//! `rule` then checks it exactly on every term and weighs the evidence.

mod algebraic;
pub mod file;
mod linear;
mod polynomial;
mod repair;
mod rule;

use crate::algebra::lift::prime_field;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result, plural};
use crate::ir::Recurrence;
use crate::ir::recurrence::Standing;
use crate::ir::terms::Terms;
use crate::number::{Field, Rational};
use crate::source::Span;
use num_integer::Integer;
use rule::Fit;

/// The search reads so many terms past the leading zeros, in turn. All the terms check what it finds.
const WINDOWS: [usize; 3] = [100, 300, 1000];

/// The terms as a search sees them: by their positions, from 0.
struct Search<'a> {
    values: &'a [Rational],
    /// Whether some are fractions, so that later ones may be too.
    is_rational: bool,
    /// The position of the first term that is not zero.
    valuation: usize,
    /// The end of the terms that are searched.
    end: usize,
    span: Span,
    budget: &'a Budget,
}

/// What a class of equations gave: the simplest that the terms confirm, or else what they rule out.
enum Outcome {
    Found(Fit),
    RuledOut(Option<String>),
}

/// The recurrence, and sentences on the evidence for it.
pub fn guess(terms: &Terms, name: &str, span: Span, budget: &Budget) -> Result<(Recurrence, Vec<String>)> {
    let fit = match search(&terms.values, span, budget)? {
        Ok(fit) => fit,
        Err(ruled_out) => {
            return Err(nothing_found(&terms.values, repair::of_failure(terms, span, budget)?, ruled_out));
        }
    };
    let given = terms.values.len();
    let confirmed = fit.confirmed;
    let standing = Standing::Guessed { given, confirmed };
    let recurrence =
        Recurrence { standing, ..fit.recurrence(terms.first, has_fraction(&terms.values), name, span, budget)? };
    let evidence = format!(
        "this is a guess, not a proof: {} fits all {given} terms, and {confirmed} beyond those needed confirm it",
        fit.class
    );
    let slip = repair::of_success(&fit, terms, span, budget)?;
    Ok((recurrence, [evidence].into_iter().chain(slip).collect()))
}

/// The simplest equation that the terms confirm, or else the sizes that they rule out.
fn search(values: &[Rational], span: Span, budget: &Budget) -> Result<std::result::Result<Fit, Vec<String>>> {
    let mut ruled_out = Vec::new();
    for window in WINDOWS {
        let Some(search) = Search::new(values, window, span, budget) else {
            return Ok(Fit::of_zeros(values.len()).ok_or(ruled_out));
        };
        ruled_out.clear();
        for class in [linear::constant, linear::holonomic, algebraic::algebraic, polynomial::polynomial] {
            match class(&search)? {
                Outcome::Found(fit) => return Ok(Ok(fit)),
                Outcome::RuledOut(sizes) => ruled_out.extend(sizes),
            }
        }
        if search.end == values.len() {
            break;
        }
    }
    Ok(Err(ruled_out))
}

fn has_fraction(values: &[Rational]) -> bool {
    values.iter().any(|value| value.as_integer().is_none())
}

fn nothing_found(values: &[Rational], slip: Option<String>, ruled_out: Vec<String>) -> Diagnostic {
    const SEARCHED: usize = 12;
    let message = format!("no recurrence is confirmed by {}", plural(values.len(), "term"));
    let mut error = Diagnostic::error(Code::NoGuess, message);
    let advice = if slip.is_some() { "check that term; if it is right, more terms" } else { "more terms" };
    error = slip.into_iter().fold(error, Diagnostic::note);
    for sizes in ruled_out {
        error = error.note(format!("ruled out: {sizes}"));
    }
    if values.iter().rev().take_while(|value| value.is_zero()).count() > 3 {
        error = error.note("the zeros at the end are no evidence, since they satisfy almost any recurrence");
    }
    // A list of nothing but zeros and ones needs more terms to tell it from others.
    let shown = if values.iter().take(SEARCHED).all(|value| value.bits() < 3) { 3 * SEARCHED } else { SEARCHED };
    let shown = values.iter().take(shown).take_while(|value| value.bits() < 200);
    let query = Vec::from_iter(shown.map(|value| value.numerator().to_string()));
    let sought = if has_fraction(values) { "their numerators" } else { "these" };
    error.help(format!(
        "{advice} may show one; the OEIS may know {sought}: https://oeis.org/search?q={}",
        query.join(",")
    ))
}

impl<'a> Search<'a> {
    /// `None` if all the terms are zero.
    fn new(values: &'a [Rational], window: usize, span: Span, budget: &'a Budget) -> Option<Search<'a>> {
        let valuation = values.iter().position(|value| !value.is_zero())?;
        Some(Search {
            values,
            is_rational: has_fraction(values),
            valuation,
            end: values.len().min(valuation + window),
            span,
            budget,
        })
    }

    /// The terms that are searched, modulo the nth prime.
    fn residues(&self, nth: usize) -> Result<Vec<u64>> {
        let field = prime_field(nth);
        // Should the prime divide a denominator, the exact check rejects what is found.
        let residue = |value: &Rational| {
            self.budget.spend(54 + value.bits() / 64 * 4).map(|()| field.rational(value).unwrap_or(0))
        };
        self.values[..self.end].iter().map(residue).collect()
    }

    /// How many first terms may break the rule, beyond the initial values that it needs.
    fn most_irregular(&self) -> usize {
        ((self.values.len() - self.valuation) / 4).max(3)
    }

    /// How many of the first equations to leave out, in turn. A long list can spare a quarter of them at once.
    fn skips(&self) -> Vec<usize> {
        match self.end - self.valuation {
            count if count < WINDOWS[0] => (0..=(count / 4).max(3)).filter(|skip| *skip < 6 || skip % 4 == 0).collect(),
            count => vec![0, count / 4],
        }
    }

    /// The greatest number that divides the distance between any two terms that are not zero.
    fn gap(&self, from: usize) -> usize {
        let mut support = (from..self.end).filter(|&at| !self.values[at].is_zero());
        let first = support.next().unwrap_or(0);
        support.fold(0, |gap, at| gap.gcd(&(at - first))).max(1)
    }
}

/// The list, with its middle left out if it is long.
fn abridged(mut parts: Vec<String>) -> Option<String> {
    if parts.len() > 6 {
        parts.splice(4..parts.len() - 1, ["…".to_string()]);
    }
    (!parts.is_empty()).then(|| parts.join(", "))
}
