//! The exact expansion that an algebraic series gives its coefficients at one singularity.
//!
//! Newton's polygon gives the Puiseux series of every root of the polynomial there, in number fields, so no tolerance
//! decides what is zero. Which root the series is, the numerical expansion tells: it must agree with one alone.

use super::Class;
use super::algebraic::{Algebraic, Embedding};
use super::poles::in_index;
use super::shape::Shape;
use crate::algebra::number_field::{self, Element};
use crate::algebra::roots::upper_hull;
use crate::algebra::{Dense, PolyRing};
use crate::asymptotics::constant::Constant;
use crate::asymptotics::scale::{Scale, Term};
use crate::asymptotics::singular::transfer;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Field, Rational};
use std::collections::BTreeMap;

/// The highest degree of a polynomial that is sought.
pub const MOST_DEGREE: usize = 16;

/// Exponents are counted in this part of 1. It is a multiple of every degree, and so of every denominator.
const UNIT: i64 = 720_720;

/// For each power of F, the coefficient of each power of t = 1 − root·x.
type Local = Vec<BTreeMap<i64, Element>>;

/// The first terms of some roots, with the characteristic root in the same field.
#[derive(Clone)]
struct Branch {
    root: Element,
    terms: Vec<(i64, Element)>,
}

/// The exact form of `numerical`, which is the factor of the shape's root^m in a class whose series has this polynomial.
pub fn expansion(
    polynomial: &[Dense],
    shape: &Shape,
    class: &Class,
    numerical: &Scale,
    budget: &Budget,
) -> Result<Option<Scale>> {
    let Some(limit) = numerical.known().map(|known| known.clone() - &1.into()) else { return Ok(None) };
    let Ok(end) = i64::try_from((&limit * &UNIT.into()).floor()) else { return Ok(None) };
    let root = Element::generator(shape.factor.polynomial.clone());
    let mut branches = Vec::new();
    Branch { root: root.clone(), terms: Vec::new() }.extend(
        &local(polynomial, &root, budget)?,
        polynomial.len() - 1,
        end,
        &mut branches,
        budget,
    )?;
    let in_n = |terms: Vec<Term>| {
        in_index(&transfer::coefficients(&Scale::new(terms, Some(limit.clone())), budget)?, class, budget)
    };
    let are_equal = |one: &Scale, other: &Scale| one.minus(other).terms().is_empty();
    let mut chosen: Option<(Scale, Vec<(i64, Algebraic)>)> = None;
    for branch in &branches {
        for embedding in Embedding::all(&branch.root, budget)? {
            if embedding.number(branch.root.clone(), budget)?.near.is_apart_from(&shape.root.near) {
                continue;
            }
            let singular = branch.terms.iter().filter(|(power, _)| !is_regular(*power));
            let terms = singular.map(|(power, own)| Ok((*power, embedding.number(own.clone(), budget)?)));
            let terms = terms.collect::<Result<Vec<_>>>()?;
            let rough =
                in_n(terms.iter().map(|(power, own)| term(*power, Constant::numerical(own.near.clone()))).collect())?;
            match &chosen {
                _ if !are_equal(&rough, numerical) => {}
                Some((other, _)) if !are_equal(&rough, other) => return Ok(None),
                Some(_) => {}
                None => chosen = Some((rough, terms)),
            }
        }
    }
    chosen.map(|(_, terms)| in_n(in_radicals(&terms, budget)?)).transpose()
}

fn is_regular(power: i64) -> bool {
    power >= 0 && power % UNIT == 0
}

fn term(power: i64, coefficient: Constant) -> Term {
    Term { coefficient, power: Rational::fraction(power, UNIT), logs: 0 }
}

/// Each coefficient is written as a multiple of the first one whose power differs from its own by a whole number. The
/// quotient lies in a smaller field, so the two have one radical.
fn in_radicals(terms: &[(i64, Algebraic)], budget: &Budget) -> Result<Vec<Term>> {
    let mut written: Vec<Term> = Vec::new();
    for (power, own) in terms {
        let coefficient = match terms[..written.len()].iter().position(|(earlier, _)| (power - earlier) % UNIT == 0) {
            Some(first) => {
                let ratio = own.element.field().quotient(&own.element, &terms[first].1.element).expect("no term is 0");
                &own.embedding.number(ratio, budget)?.in_radicals(budget)? * &written[first].coefficient
            }
            None => own.in_radicals(budget)?,
        };
        written.push(term(*power, coefficient));
    }
    Ok(written)
}

fn local(polynomial: &[Dense], root: &Element, budget: &Budget) -> Result<Local> {
    let field = root.field();
    let point = field.reciprocal(root, budget)?.expect("a characteristic root is not 0");
    let around = |coefficient: &Dense| {
        let mut factor = root.constant(&1.into());
        let mut series = BTreeMap::new();
        for (own, power) in PolyRing(field.clone()).taylor(coefficient.image(field), &point, budget)?.iter().zip(0..) {
            series.extend((!own.is_zero()).then(|| (power * UNIT, own * &factor)));
            factor = -&factor.times(&point, budget)?;
        }
        Ok(series)
    };
    polynomial.iter().map(around).collect()
}

impl Branch {
    /// Adds the singular branches among the `count` that start so, up to the power `end`. The polynomial is that of the rest.
    fn extend(
        &self,
        polynomial: &Local,
        count: usize,
        end: i64,
        found: &mut Vec<Branch>,
        budget: &Budget,
    ) -> Result<()> {
        let lowest = |degree: usize| polynomial[degree].first_key_value();
        let corners = upper_hull((0..=count).filter_map(|degree| Some((degree as i64, -lowest(degree)?.0))));
        let mut has_ended = lowest(0).is_none();
        for ends in corners.windows(2) {
            let (rise, run) = (ends[1].1 - ends[0].1, ends[1].0 - ends[0].0);
            if rise > end * run {
                has_ended = true;
                continue;
            }
            // With F of the size t^`power`, the terms on this edge are of the size t^`weight`, and must cancel.
            let power = rise / run;
            let weight = ends[0].0 * power - ends[0].1;
            let zero = self.root.constant(&Rational::default());
            let on_edge =
                |degree: i64| polynomial[degree as usize].get(&(weight - degree * power)).unwrap_or(&zero).clone();
            for next in number_field::roots(&Vec::from_iter((ends[0].0..=ends[1].0).map(on_edge)), budget)? {
                let count = next.multiplicity();
                if count == 1 && is_regular(power) && self.terms.iter().all(|(earlier, _)| is_regular(*earlier)) {
                    continue;
                }
                let carried = |(power, own): (&i64, &Element)| Ok((*power, next.carry(own, budget)?));
                let terms =
                    self.terms.iter().map(|(power, own)| carried((power, own))).chain([Ok((power, next.root.clone()))]);
                let longer = Branch { root: next.carry(&self.root, budget)?, terms: terms.collect::<Result<_>>()? };
                // No heavier term bears on a root up to the end.
                let heaviest = weight + count as i64 * (end - power);
                let light = polynomial
                    .iter()
                    .zip(0..)
                    .map(|(own, degree)| own.range(..=heaviest - degree * power).map(carried).collect());
                let rest = shifted(light.collect::<Result<_>>()?, power, &next.root, budget)?;
                longer.extend(&rest, count, end, found, budget)?;
            }
        }
        found.extend(has_ended.then(|| self.clone()));
        Ok(())
    }
}

/// With F + `coefficient`·t^`power` in place of F, by Horner's rule.
fn shifted(mut polynomial: Local, power: i64, coefficient: &Element, budget: &Budget) -> Result<Local> {
    for lowest in 0..polynomial.len() {
        for degree in (lowest..polynomial.len() - 1).rev() {
            for (own, value) in polynomial[degree + 1].clone() {
                let product = value.times(coefficient, budget)?;
                let sum =
                    polynomial[degree].remove(&(own + power)).map_or_else(|| product.clone(), |old| &old + &product);
                polynomial[degree].extend((!sum.is_zero()).then_some((own + power, sum)));
            }
        }
    }
    Ok(polynomial)
}
