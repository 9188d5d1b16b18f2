//! From an algebraic equation P(x, F) = 0 to the recurrence of F, and back. P is given by the coefficient of each
//! power of F. Both ways guess from terms, and prove the guess with a differential equation that every root of P solves.

use super::simpler::{EFFORT, enough_terms};
use super::{Derivative, Holonomic, Operator};
use crate::algebra::Dense;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rationals;
use crate::series::algebraic::{ever_more_terms, guess_polynomial, separant_valuation};
use crate::series::extension::{Element, Extension};
use crate::series::{Expansions, Id, product, substituted, valuation};
use num_traits::Signed;

impl Holonomic {
    /// The sequence of a series that is a root of P. That of a rational series has constant coefficients. Any other
    /// has, by Abel's theorem, a differential equation whose order is at most P's degree.
    pub fn of_algebraic(expansions: &mut Expansions, series: Id, polynomial: &[Dense]) -> Result<Holonomic> {
        let budget = expansions.budget;
        if let [numerator, denominator] = polynomial {
            let relation = Operator::of_denominator(denominator);
            return Holonomic::of_relation(&relation, numerator.degree() + 1, expansions, series);
        }
        let equation = Operator::of_algebraic(expansions, series, polynomial)?;
        Holonomic::of_relation(&equation.recurrence(budget)?, 0, expansions, series)?.shortened(budget)
    }

    /// The minimal polynomial of its series, if one of at most this degree is found.
    pub fn algebraic_equation(&self, most_degree: usize, budget: &Budget) -> Result<Option<Vec<Dense>>> {
        if self.degree() == 0 {
            return self.rational_equation(budget).map(Some);
        }
        // An algebraic series that is no polynomial has a finite radius of convergence, and not 0.
        let is_highest = |coefficient: &Dense| coefficient.degree() == self.degree();
        let earlier = &self.recurrence.coefficients()[1..];
        if !is_highest(&self.recurrence[0]) || !earlier.is_empty() && !earlier.iter().any(is_highest) {
            return Ok(None);
        }
        let most_terms = 150 + 3 * enough_terms(self.initial.len(), self.degree());
        let search = |budget: &Budget| {
            let proper = self.proper(budget)?;
            let mut expansions = Expansions::new(&proper, budget);
            for terms in ever_more_terms().take_while(|&terms| terms <= most_terms) {
                if let Some(guess) = guess_polynomial(&mut expansions, &[(proper.root, 1)], most_degree, terms)?
                    && self.is_root(&mut expansions, &guess, terms)?
                {
                    return Ok(Some(guess));
                }
            }
            Ok(None)
        };
        Ok(budget.attempt(EFFORT / 4, search)?.flatten())
    }

    /// Constant coefficients are the denominator of the series, and the initial terms give its numerator.
    fn rational_equation(&self, budget: &Budget) -> Result<Vec<Dense>> {
        let denominator: Dense =
            self.recurrence.coefficients().iter().map(|each| each.coefficient(0).clone()).collect();
        let (numerator, scale) =
            Dense::cleared(&product(&Rationals, &self.initial, &denominator.image(&Rationals), budget)?);
        let mut parts = [-&numerator, denominator.scaled(&scale)];
        Dense::cancel(&mut parts, budget)?;
        let sign = parts[1].coefficient(0).signum();
        Ok(parts.iter().map(|part| part.scaled(&sign)).collect())
    }

    /// By Hensel's lemma P has a root near the series. The two are equal if they satisfy one recurrence, and
    /// agree on its initial terms.
    fn is_root(&self, expansions: &mut Expansions, polynomial: &[Dense], terms: usize) -> Result<bool> {
        let root = expansions.proper.root;
        let budget = expansions.budget;
        let Some(apart) = separant_valuation(expansions, polynomial, &[(root, 1)], terms)? else { return Ok(false) };
        for terms in ever_more_terms().take_while(|&more| more <= 8 * terms) {
            let Some(equation) = Operator::guess(expansions, root, polynomial.len() - 1, terms)? else { continue };
            let relation = equation.recurrence(budget)?;
            if equation.annihilates_roots(polynomial, budget)? && self.first_failure(&relation, 0, budget)?.is_none() {
                let series = expansions.exact(root, 2 * apart + 1 + relation[0].past_roots(budget)?)?;
                return Ok(valuation(&substituted(polynomial, &series, budget)?).is_none());
            }
        }
        Ok(false)
    }
}

impl Operator<Derivative> {
    /// An equation that every root of P solves. The series is one of those.
    pub(super) fn of_algebraic(expansions: &mut Expansions, series: Id, polynomial: &[Dense]) -> Result<Self> {
        for terms in ever_more_terms() {
            if let Some(guess) = Operator::guess(expansions, series, polynomial.len() - 1, terms)?
                && guess.annihilates_roots(polynomial, expansions.budget)?
            {
                return Ok(guess);
            }
        }
        unreachable!("a limit ends the search before the number of terms overflows")
    }

    /// Whether every root of P is a solution.
    fn annihilates_roots(&self, polynomial: &[Dense], budget: &Budget) -> Result<bool> {
        let field = Extension { polynomial, budget };
        let mut derivative = Element::root();
        let mut sum = Element::polynomial(Vec::new());
        for (order, coefficient) in self.coefficients().iter().enumerate() {
            if order > 0 {
                derivative = field.derivative(&derivative)?;
            }
            sum = field.sum(&sum, &field.product(&derivative, &Element::polynomial(vec![coefficient.clone()]))?)?;
        }
        field.is_zero(sum)
    }
}
