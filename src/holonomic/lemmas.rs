//! The derivation of a recurrence as a list of lemmas, each with what another program needs to check it.

use super::derivation::{Route, derived};
use super::refusal::NoRecurrence;
use super::telescoping::{Fraction, Telescoping};
use super::{Holonomic, Operator, Shift};
use crate::algebra::graph::post_order;
use crate::algebra::{Dense, RationalFunction};
use crate::diagnostic::Result;
use crate::series::algebraic::{Parametrization, is_algebraic, minimal_polynomial, parametrized};
use crate::series::cramer::rational_degree;
use crate::series::{Expansions, Id, Op};
use rustc_hash::{FxHashMap, FxHashSet};

/// What is shown of one series, from its equation and from the lemmas before.
pub enum Lemma {
    Rational(RationalFunction),
    Recurrence(Holonomic, Reasoning),
}

pub enum Reasoning {
    /// It has this minimal polynomial, and the unknowns beneath it lie in one algebraic extension.
    Algebraic(Vec<Dense>, Parametrization),
    /// Its equations are linear in the series that have no recurrence yet.
    Linear,
    /// It is a product of two series, whose differential equations give it this recurrence.
    Product(Operator<Shift>),
    /// With the certificate of each shift of the sequence in the summand.
    Sum(Box<Telescoping>, Vec<Fraction>),
}

/// The sequence of a series, and the lemmas that prove its recurrence.
pub fn lemmas(expansions: &mut Expansions, series: Id) -> Result<(Holonomic, Vec<(Id, Lemma)>)> {
    let Expansions { proper, budget, .. } = *expansions;
    let (sequence, routes) = derived(expansions, series).map_err(NoRecurrence::diagnostic)?;
    let mut list =
        List { expansions, lemmas: Vec::new(), sequences: FxHashMap::default(), rational: FxHashSet::default() };
    for (series, sequence, route) in routes {
        if list.sequences.get(&series) == Some(&sequence) {
            continue;
        }
        let reasoning = match route {
            Route::Algebraic if !is_algebraic(proper, series) || rational_degree(proper, series, budget)?.is_none() => {
                let (polynomial, parametrization) = parametrized(list.expansions, series)?;
                Reasoning::Algebraic(polynomial, parametrization)
            }
            Route::Algebraic | Route::Linear => list.rational_factors(series).map(|()| Reasoning::Linear)?,
            Route::Product(relation) => Reasoning::Product(relation),
            Route::Sum(telescoping) => {
                let certificate = telescoping.telescoper.certificate(budget)?;
                Reasoning::Sum(telescoping, certificate)
            }
        };
        list.sequences.insert(series, sequence.clone());
        list.lemmas.push((series, Lemma::Recurrence(sequence, reasoning)));
    }
    Ok((sequence, list.lemmas))
}

struct List<'e, 'a> {
    expansions: &'e mut Expansions<'a>,
    lemmas: Vec<(Id, Lemma)>,
    /// The series that have a recurrence by now, and those that have a rational function.
    sequences: FxHashMap<Id, Holonomic>,
    rational: FxHashSet<Id>,
}

impl List<'_, '_> {
    /// Linear equations may have products, each with a rational factor. This adds a lemma for each such factor.
    fn rational_factors(&mut self, root: Id) -> Result<()> {
        let proper = self.expansions.proper;
        let mut successors = proper.system.successors();
        self.sequences.keys().for_each(|&known| successors[known].clear());
        for product in post_order(&successors, [root]) {
            let (Op::Product(..), &[left, right]) = (&proper.system.ops[product], &successors[product][..]) else {
                continue;
            };
            let is_known = |of: &Id| self.rational.contains(of) || matches!(proper.system.ops[*of], Op::Polynomial(_));
            if [left, right].iter().any(is_known) {
                continue;
            }
            for factor in [left, right].into_iter().filter(|&factor| !proper.feeds_back(product, factor)) {
                if let Some(function) = self.as_rational(factor)? {
                    self.rational.insert(factor);
                    self.lemmas.push((factor, Lemma::Rational(function)));
                    break;
                }
            }
        }
        Ok(())
    }

    fn as_rational(&mut self, series: Id) -> Result<Option<RationalFunction>> {
        let Expansions { proper, budget, .. } = *self.expansions;
        let polynomial = match self.sequences.get(&series) {
            Some(sequence) => sequence.algebraic_equation(1, budget)?,
            None if is_algebraic(proper, series) && rational_degree(proper, series, budget)?.is_some() => {
                Some(minimal_polynomial(self.expansions, series)?)
            }
            None => None,
        };
        let Some([constant, denominator]) = polynomial.as_deref() else { return Ok(None) };
        Ok(RationalFunction::new(-constant, denominator.clone()))
    }
}
