//! The minimal polynomial of a series that an algebraic system defines: guessed from its terms, then proved.
//!
//! A rational series is proved by a bound on its degree, or solved for. For any other, each unknown of the system is
//! guessed as a rational function of x and of one series θ, with P(x, θ) = 0. Hensel's lemma gives a true
//! root of P near θ. If the guesses satisfy the system exactly at that root, and start as the unknowns
//! do, then they are the unknowns, since a proper system has one solution.

use super::cramer::rational_degree;
use super::extension::{Element, Extension, separant};
use super::rational::rational_function;
use super::{Expansions, Id, Op, Proper, powers, product, substituted, substituted_in, valuation};
use crate::algebra::Dense;
use crate::algebra::approximant::{Action, believed, least_degree, relation};
use crate::algebra::graph::post_order;
use crate::algebra::lift::prime_field;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Rational, Rationals, Residues, Semiring};
use num_traits::Signed;
use rustc_hash::FxHashMap;

/// The terms of the first guess. Each later one has half as many again.
pub const FIRST_TERMS: usize = 24;

/// Where Cramer's bound is this many times the terms that gave a guess, solving is tried before expanding so far.
/// For a(n) = a(n - 1) + n % m the bound is m², and expanding took 0.1 s at m = 50, 1 s at 100, and over 2 GiB at 200.
const SLACK: usize = 4;

/// 24, 36, 54, …
pub fn ever_more_terms() -> impl Iterator<Item = usize> {
    std::iter::successors(Some(FIRST_TERMS), |terms| terms.checked_add(terms / 2))
}

/// 1, 2, 3, 4, 6, 9, …, and `most`.
pub fn growing_up_to(most: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(1), move |&last| (last < most).then(|| (last + (last / 2).max(1)).min(most)))
}

/// Whether every operation beneath a series is algebraic.
pub fn is_algebraic(proper: &Proper, series: Id) -> bool {
    post_order(&proper.system.successors(), [series]).iter().all(|&part| proper.system.ops[part].is_algebraic())
}

/// The same, but a weight may be a polynomial in n where it lies on no cycle. That takes derivatives of an algebraic
/// series, which lie in its own field.
pub fn is_algebraic_with_derivatives(proper: &Proper, series: Id) -> bool {
    post_order(&proper.system.successors(), [series]).iter().all(|&part| match &proper.system.ops[part] {
        Op::Weighted(of, _, bottom) if bottom.degree() == 0 && !proper.feeds_back(part, *of) => true,
        op => op.is_algebraic(),
    })
}

/// The irreducible P with P(x, F) = 0, as the coefficient of each power of F.
pub fn minimal_polynomial(expansions: &mut Expansions, series: Id) -> Result<Vec<Dense>> {
    let proper = expansions.proper;
    let rational =
        if is_algebraic(proper, series) { rational_degree(proper, series, expansions.budget)? } else { None };
    Ok(search(expansions, series, rational)?.0)
}

/// The series and the unknowns of the system's cut, as rational functions of x and of a root θ of a polynomial.
pub struct Parametrization {
    /// θ, as a sum of series with whole weights.
    pub theta: Vec<(Id, i64)>,
    pub polynomial: Vec<Dense>,
    pub elements: FxHashMap<Id, Element>,
}

/// The minimal polynomial, and what proves it.
pub fn parametrized(expansions: &mut Expansions, series: Id) -> Result<(Vec<Dense>, Parametrization)> {
    let (polynomial, proof) = search(expansions, series, None)?;
    Ok((polynomial, proof.expect("only a bound on a degree spares the parametrization")))
}

/// `rational` bounds the degree of a series that is known to be rational.
fn search(
    expansions: &mut Expansions,
    series: Id,
    rational: Option<usize>,
) -> Result<(Vec<Dense>, Option<Parametrization>)> {
    let proper = expansions.proper;
    let budget = expansions.budget;
    let (order, mut is_cut) = proper.system.order_and_cut(series);
    let most_degree = bezout_bound(proper, &order, &is_cut);
    is_cut[series] = true;
    let unknowns: Vec<Id> = order.iter().copied().filter(|&part| is_cut[part]).collect();
    // A combination of the unknowns almost always generates them all, but the series alone is smaller.
    let own = [(series, 1)];
    let mixed: Vec<(Id, i64)> = unknowns.iter().zip(1..).map(|(&unknown, weight)| (unknown, weight)).collect();
    let mut candidate: Option<Vec<Dense>> = None;
    for terms in ever_more_terms() {
        if let Some(bound) = rational {
            let is_slack = bound > SLACK * terms;
            expansions.needed_exactly = (!is_slack).then_some(series);
            let guess = guess_polynomial(expansions, &own, 1, terms);
            expansions.needed_exactly = None;
            let Some(guess) = guess? else { continue };
            if is_slack && let Some(solved) = solved(expansions, series, bound.saturating_mul(order.len()))? {
                return Ok((solved, None));
            }
            // The numerator of g₀ + g₁·F has a degree below `count`, so that many zero terms make it zero.
            let count = bound.saturating_add(guess[0].degree().max(guess[1].degree()) + 1);
            let multiple = product(&Rationals, &expansions.exact(series, count)?, &guess[1].image(&Rationals), budget)?;
            let cancels = |(n, term): (usize, Rational)| (term + &guess[0].coefficient(n).clone().into()).is_zero();
            if multiple.into_iter().enumerate().all(cancels) {
                debug_assert!(guess.iter().all(|part| part.degree() <= bound), "the bound {bound} is too low");
                return Ok((guess, None));
            }
            continue;
        }
        if !candidate.as_ref().map_or(Ok(false), |guess| still_holds(expansions, guess, series, terms))? {
            candidate = guess_polynomial(expansions, &own, most_degree, terms)?;
        }
        let Some(guess) = &candidate else { continue };
        let mut proof = Proof { expansions, order: &order, unknowns: &unknowns, terms };
        if let Some(elements) = proof.elements(&own, guess)? {
            return Ok((
                guess.clone(),
                Some(Parametrization { theta: own.into(), polynomial: guess.clone(), elements }),
            ));
        } else if unknowns.len() > 1
            && let Some(primitive) = guess_polynomial(proof.expansions, &mixed, most_degree, terms)?
            && let Some(elements) = proof.elements(&mixed, &primitive)?
        {
            let field = Extension { polynomial: &primitive, budget };
            if field.is_zero(field.substituted(guess, &elements[&series])?)? {
                return Ok((guess.clone(), Some(Parametrization { theta: mixed, polynomial: primitive, elements })));
            }
        }
    }
    unreachable!("a limit ends the search before the number of terms overflows")
}

/// The equation of a rational series by elimination, if that takes fewer steps than so many exact terms, over all series, would.
fn solved(expansions: &mut Expansions, series: Id, expansion_work: usize) -> Result<Option<Vec<Dense>>> {
    let budget = expansions.budget;
    let steps = (expansion_work as u64).saturating_mul(10).min(budget.remaining_steps() / 4);
    let function = budget.attempt(steps, |trial| rational_function(expansions, series, trial))?.flatten();
    Ok(function.map(|function| with_positive_start(&[-function.numerator(), function.denominator().clone()])))
}

/// P or -P: the one in which the highest power of F has a coefficient whose lowest term is positive.
fn with_positive_start(polynomial: &[Dense]) -> Vec<Dense> {
    let lowest = polynomial.last().and_then(|highest| highest.terms().next());
    let is_negative = lowest.is_some_and(|(_, value)| value.is_negative());
    polynomial.iter().map(|each| if is_negative { -each } else { each.clone() }).collect()
}

/// The product of the degrees of the equations of the cut. It only keeps the search from trying too much.
fn bezout_bound(proper: &Proper, order: &[Id], is_cut: &[bool]) -> usize {
    let mut degrees = vec![0usize; is_cut.len()];
    let mut bound = 1usize;
    for &series in order {
        let of =
            |part: Id| if proper.feeds_back(series, part) { if is_cut[part] { 1 } else { degrees[part] } } else { 0 };
        degrees[series] = match &proper.system.ops[series] {
            Op::Product(left, right) => of(*left).saturating_add(of(*right)),
            op => op.operands().into_iter().map(of).max().unwrap_or(0),
        };
        bound = bound.saturating_mul(if is_cut[series] { degrees[series].max(1) } else { 1 });
    }
    bound
}

/// A sum of series with whole weights.
type Combination = [(Id, i64)];

fn modular(expansions: &mut Expansions, combination: &Combination, nth: usize, count: usize) -> Result<Vec<u64>> {
    let mut sum = vec![0; count];
    for &(series, weight) in combination {
        prime_field(nth).add_multiple(&mut sum, &(weight as u64), &expansions.modular(nth, series, count)?);
    }
    Ok(sum)
}

fn exact(expansions: &mut Expansions, combination: &Combination, count: usize) -> Result<Vec<Rational>> {
    let mut sum = vec![Rational::default(); count];
    for &(series, weight) in combination {
        let terms = expansions.exact(series, count)?;
        sum = sum.into_iter().zip(terms).map(|(sum, term)| sum + &(&term * &weight.into())).collect();
    }
    Ok(sum)
}

/// The sum of each polynomial times that series.
fn combined(field: &Residues, polynomials: &[Dense], columns: &[Vec<u64>], budget: &Budget) -> Result<Vec<u64>> {
    let mut sum = vec![0; columns[0].len()];
    for (polynomial, column) in polynomials.iter().zip(columns) {
        field.add_multiple(&mut sum, &1, &product(field, column, &polynomial.image(field), budget)?);
    }
    Ok(sum)
}

fn still_holds(expansions: &mut Expansions, polynomial: &[Dense], series: Id, terms: usize) -> Result<bool> {
    let terms = expansions.modular(0, series, terms)?;
    Ok(substituted_in(&prime_field(0), polynomial, &terms, expansions.budget)?.iter().all(|&term| term == 0))
}

/// A polynomial that vanishes at a series for so many terms. If it does for all, it is irreducible: the
/// terms show that none of lower degree in the series has as low a degree in x, as a factor would.
pub fn guess_polynomial(
    expansions: &mut Expansions,
    combination: &Combination,
    most_degree: usize,
    terms: usize,
) -> Result<Option<Vec<Dense>>> {
    let field = prime_field(0);
    let budget = expansions.budget;
    let most_degree = most_degree.min(2 * terms.isqrt());
    let all = powers(&field, &modular(expansions, combination, 0, terms)?, most_degree, budget)?;
    for degree in growing_up_to(most_degree) {
        let Some(approximant) = believed(all[..=degree].to_vec(), Action::Series, budget)? else { continue };
        let columns =
            |nth, count| powers(&prime_field(nth), &modular(expansions, combination, nth, count)?, degree, budget);
        let Some(mut guess) = approximant.lifted(columns, budget)? else { continue };
        while guess.pop_if(|last| last.is_zero()).is_some() {}
        Dense::cancel(&mut guess, budget)?;
        let (degree, height) = (guess.len().saturating_sub(1), guess.iter().map(Dense::degree).max().unwrap_or(0));
        if degree == 0 || degree > 1 && least_degree(&field, all[..degree].to_vec(), budget)? <= height {
            return Ok(None);
        }
        return Ok(Some(with_positive_start(&guess)));
    }
    Ok(None)
}

/// The valuation of ∂P/∂θ at a series, unless it has no term among these many.
pub fn separant_valuation(
    expansions: &mut Expansions,
    polynomial: &[Dense],
    at: &Combination,
    most: usize,
) -> Result<Option<usize>> {
    for count in growing_up_to(most) {
        let series = exact(expansions, at, count)?;
        if let Some(found) = valuation(&substituted(&separant(polynomial), &series, expansions.budget)?) {
            return Ok(Some(found));
        }
    }
    Ok(None)
}

struct Proof<'p, 'a> {
    expansions: &'p mut Expansions<'a>,
    order: &'p [Id],
    /// Every cycle has one.
    unknowns: &'p [Id],
    terms: usize,
}

impl Proof<'_, '_> {
    /// Each unknown in terms of θ, if that can be guessed and is true.
    fn elements(&mut self, theta: &Combination, polynomial: &[Dense]) -> Result<Option<FxHashMap<Id, Element>>> {
        let mut guesses = FxHashMap::default();
        for &unknown in self.unknowns {
            let guess =
                if theta == [(unknown, 1)] { Some(Element::root()) } else { self.guess(theta, polynomial, unknown)? };
            let Some(guess) = guess else { return Ok(None) };
            guesses.insert(unknown, guess);
        }
        Ok((self.start_as_unknowns(theta, polynomial, &guesses)? && self.satisfy_system(polynomial, &guesses)?)
            .then_some(guesses))
    }

    fn guess(&mut self, theta: &Combination, polynomial: &[Dense], unknown: Id) -> Result<Option<Element>> {
        let budget = self.expansions.budget;
        let columns = |nth, count| {
            let field = &prime_field(nth);
            let mut columns =
                powers(field, &modular(self.expansions, theta, nth, count)?, polynomial.len() - 2, budget)?;
            let separant = combined(field, &separant(polynomial), &columns, budget)?;
            columns.push(product(field, &separant, &self.expansions.modular(nth, unknown, count)?, budget)?);
            Ok(columns)
        };
        let Some(mut numerator) = relation(self.terms, Action::Series, columns, budget)? else { return Ok(None) };
        let denominator = numerator.pop().filter(|last| !last.is_zero());
        Ok(denominator.map(|denominator| Element { numerator, denominator: -&denominator, separant_power: 1 }))
    }

    /// Whether P has a root near θ, at which the guesses agree with the unknowns on all the terms that the
    /// system takes as given.
    fn start_as_unknowns(
        &mut self,
        theta: &Combination,
        polynomial: &[Dense],
        guesses: &FxHashMap<Id, Element>,
    ) -> Result<bool> {
        let proper = self.expansions.proper;
        let budget = self.expansions.budget;
        let Some(separant_order) = separant_valuation(self.expansions, polynomial, theta, self.terms)? else {
            return Ok(false);
        };
        // The most terms that shifts drop on a way from the unknowns to a series.
        let mut dropped = vec![0; proper.system.ops.len()];
        for &series in self.order {
            let op = &proper.system.ops[series];
            let below = op.operands().into_iter().filter(|of| !guesses.contains_key(of)).map(|of| dropped[of]).max();
            dropped[series] =
                below.unwrap_or(0) + if let Op::Shift(_, power @ ..0) = *op { -power as usize } else { 0 };
        }
        let denominator_order = guesses.values().filter_map(|guess| guess.denominator.valuation()).max().unwrap_or(0);
        // Hensel's lemma needs twice the separant's order in terms. Denominators and shifts lose some more.
        let count =
            2 * separant_order + denominator_order + dropped.into_iter().max().unwrap_or(0) + proper.given_terms() + 2;
        let root = exact(self.expansions, theta, count)?;
        if valuation(&substituted(polynomial, &root, budget)?).is_some() {
            return Ok(false);
        }
        let separant = substituted(&separant(polynomial), &root, budget)?;
        for (&unknown, guess) in guesses.iter().filter(|(_, guess)| guess.separant_power == 1) {
            let scaled = product(&Rationals, &self.expansions.exact(unknown, count)?, &separant, budget)?;
            let scaled = product(&Rationals, &scaled, &guess.denominator.image(&Rationals), budget)?;
            if scaled != substituted(&guess.numerator, &root, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn satisfy_system(&mut self, polynomial: &[Dense], guesses: &FxHashMap<Id, Element>) -> Result<bool> {
        let proper = self.expansions.proper;
        let field = Extension { polynomial, budget: self.expansions.budget };
        let mut values = guesses.clone();
        for &series in self.order {
            let value = match proper.system.ops[series] {
                Op::Product(left, right) => field.product(&values[&left], &values[&right])?,
                Op::Weighted(of, ref top, ref bottom) if top.degree() > 0 && bottom.degree() == 0 => {
                    field.product(&field.weighted(&values[&of], top)?, &Element::ratio(Dense::one(), bottom.clone()))?
                }
                ref op => {
                    let Some(multiplier) = op.multiplier() else { return Ok(false) };
                    let correction = Element::from(self.expansions.correction(series)?);
                    let sum = op.operands().iter().try_fold(correction, |sum, of| field.sum(&sum, &values[of]))?;
                    if let Op::Shift(..) | Op::Weighted(..) = op {
                        field.product(&sum, &multiplier.into())?
                    } else {
                        sum
                    }
                }
            };
            match guesses.get(&series) {
                Some(guess) if !field.is_zero(field.sum(guess, &value.clone().negated())?)? => return Ok(false),
                Some(_) => {}
                None => drop(values.insert(series, value)),
            }
        }
        Ok(true)
    }
}
