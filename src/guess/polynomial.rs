//! Polynomial recurrences: each term is a polynomial in n and in the terms before it.

use super::rule::{FEWEST_SPARE, Fit, Rule, earlier};
use super::{Outcome, Search, abridged};
use crate::algebra::Dense;
use crate::algebra::lift::{lift, prime_field};
use crate::algebra::linear::Echelon;
use crate::diagnostic::Result;
use crate::number::{Residues, Semiring};
use crate::recurrence::Monomial;

const MOST_ORDER: usize = 5;
const MOST_DEGREE: usize = 4;
const MOST_INDEX_DEGREE: usize = 3;
const MOST_UNKNOWNS: usize = 70;
const MOST_SKIPPED: usize = 3;
/// The search reads so many equations more than it has unknowns.
const SEARCHED_SPARE: usize = 30;

struct Shape {
    order: usize,
    /// In the earlier terms.
    degree: usize,
    index_degree: usize,
    /// Each product of earlier terms, as their lags.
    products: Vec<Vec<usize>>,
}

pub(super) fn polynomial(search: &Search) -> Result<Outcome> {
    let (residues, mut ruled_out) = (search.residues(0)?, [0; MOST_ORDER + 1]);
    for shape in shapes() {
        let has_room = |start: &usize| start + shape.unknowns() + FEWEST_SPARE <= search.end;
        let regular = shape.order.max(search.valuation.saturating_sub(1));
        for start in (regular..=regular + MOST_SKIPPED).filter(has_room) {
            if shape.solve(&prime_field(0), &residues, start, search)?.is_some() {
                if let Some(fit) = shape.fit(start, search)? {
                    return Ok(Outcome::Found(fit));
                }
            } else if shape.index_degree == 0 {
                ruled_out[shape.order] = ruled_out[shape.order].max(shape.degree);
            }
        }
    }
    let sizes = ruled_out.iter().enumerate().filter(|(_, degree)| **degree > 1);
    let sizes = abridged(sizes.map(|(order, degree)| format!("order {order} up to degree {degree}")).collect());
    Ok(Outcome::RuledOut(sizes.map(|sizes| format!("polynomials in earlier terms, of {sizes}"))))
}

/// Those with the fewest unknowns first.
fn shapes() -> Vec<Shape> {
    let mut shapes = Vec::new();
    for order in 0..=MOST_ORDER {
        let mut products = vec![Vec::new()];
        let mut highest = vec![Vec::new()];
        for degree in 1..=if order == 0 { 1 } else { MOST_DEGREE } {
            let longer = |lags: &Vec<usize>| {
                (lags.last().copied().unwrap_or(1)..=order).map(|lag| [&lags[..], &[lag]].concat()).collect::<Vec<_>>()
            };
            highest = highest.iter().flat_map(longer).collect();
            products.extend(highest.iter().cloned());
            let shape = |index_degree| Shape { order, degree, index_degree, products: products.clone() };
            shapes.extend((0..=MOST_INDEX_DEGREE).map(shape).filter(|shape| shape.unknowns() <= MOST_UNKNOWNS));
        }
    }
    shapes.sort_by_key(Shape::unknowns);
    shapes
}

impl Shape {
    fn unknowns(&self) -> usize {
        self.products.len() * (self.index_degree + 1)
    }

    /// The coefficient of each product times each power of n, and last 1 for the term itself. A relation
    /// that leaves a coefficient free has not been fixed by the terms, so it gives that one 0.
    fn solve(&self, field: &Residues, residues: &[u64], start: usize, search: &Search) -> Result<Option<Vec<u64>>> {
        let positions = start..search.end.min(start + self.unknowns() + SEARCHED_SPARE);
        search.budget.spend((30 * self.unknowns() * positions.len()) as u64)?;
        let mut echelon = Echelon::new(field, search.budget);
        let mut is_kept = Vec::new();
        for lags in &self.products {
            for power in 0..=self.index_degree as u64 {
                let value = |at: usize| {
                    lags.iter()
                        .fold(field.power(at as u64, power), |value, lag| field.multiply(&value, &residues[at - lag]))
                };
                is_kept.push(echelon.insert(&positions.clone().map(value).collect::<Vec<_>>())?);
            }
        }
        Ok(echelon.relation(&residues[positions])?.map(|relation| {
            let mut kept = relation.into_iter();
            is_kept.iter().map(|&is_kept| if is_kept { kept.next().unwrap_or(0) } else { 0 }).chain([1]).collect()
        }))
    }

    fn fit(&self, start: usize, search: &Search) -> Result<Option<Fit>> {
        let image = |nth, field: &Residues| self.solve(field, &search.residues(nth)?, start, search);
        let Some(mut relation) = lift(image, search.budget)? else { return Ok(None) };
        let divisor = Dense::from_iter(relation.pop());
        let coefficients = relation.chunks(self.index_degree + 1).map(|chunk| chunk.iter().map(|each| -each).collect());
        let monomials = self.products.iter().map(|lags| Monomial::of(lags.iter().map(|&lag| (earlier(lag), 1))));
        let parts =
            coefficients.zip(monomials).filter(|(coefficient, _): &(Dense, _)| !coefficient.is_zero()).collect();
        let rule = Rule { divisor, parts };
        let class = match rule.order() {
            0 => "a polynomial in n".to_string(),
            order => format!("a polynomial recurrence of order {order}"),
        };
        rule.confirmed(self.unknowns(), class, search)
    }
}
