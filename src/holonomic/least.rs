//! The recurrence of least order, and what is proved of that.
//!
//! Its degree may be far higher than that of the recurrence which a derivation gives, so it is for people to read, and
//! not for counting.

use super::refusal::NoRecurrence;
use super::right_factors::Orders;
use super::singularities::Branches;
use super::{Holonomic, Operator};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::series::algebraic::{is_algebraic, minimal_polynomial};
use crate::series::{Expansions, Id};

/// The steps for finding a lower order, and for each attempt to rule one out.
const SEARCH_EFFORT: u64 = 1 << 33;
const PROOF_EFFORT: u64 = 1 << 30;

/// The highest degree of an algebraic equation that is sought for its singularities.
const MOST_DEGREE: usize = 8;

pub struct Least {
    /// With the lowest order that was found. Constant coefficients stay constant, and their order is the least.
    pub sequence: Holonomic,
    /// No linear recurrence with polynomial coefficients that holds for large n has a lower order. If the coefficients
    /// are constant, one has this order.
    pub floor: usize,
}

/// The outcome of work that may be given up. It leaves most of the steps to the command itself.
fn attempt<T>(effort: u64, budget: &Budget, work: impl FnOnce(&Budget) -> Result<Option<T>>) -> Result<Option<T>> {
    Ok(budget.attempt(effort.min(budget.remaining_steps() / 2), work)?.flatten())
}

impl Least {
    /// `floor` is a bound that is known already.
    pub fn new(mut sequence: Holonomic, floor: usize, budget: &Budget) -> Result<Least> {
        if sequence.degree() == 0 {
            sequence = sequence.minimal(budget)?;
            // Each distinct root gives one hypergeometric term, and no two of those are similar.
            let characteristic = sequence.recurrence.characteristic();
            let floor = sequence.order() - characteristic.gcd(&characteristic.derivative(), budget)?.degree();
            return Ok(Least { sequence, floor });
        }
        let mut least = Least { sequence, floor };
        least.raise_floor(budget)?;
        while least.lower_order(None, budget)? {
            least.raise_floor(budget)?;
        }
        if !least.is_proved() {
            let branches = attempt(PROOF_EFFORT, budget, |trial| least.sequence.branches(trial))?;
            least.floor = least.floor.max(branches.map_or(0, |branches| branches.singularities));
        }
        least.concluded(budget)
    }

    pub fn of_series(expansions: &mut Expansions, series: Id) -> std::result::Result<Least, NoRecurrence> {
        let budget = expansions.budget;
        if !is_algebraic(expansions.proper, series) {
            return Ok(Least::new(Holonomic::of_series(expansions, series)?, 0, budget)?);
        }
        let polynomial = minimal_polynomial(expansions, series)?;
        if polynomial.len() == 2 {
            return Ok(Least::new(Holonomic::of_algebraic(expansions, series, &polynomial)?, 0, budget)?);
        }
        let equation = Operator::of_algebraic(expansions, series, &polynomial)?;
        let branches = attempt(SEARCH_EFFORT, budget, |trial| equation.branches(&polynomial, trial))?;
        let sequence = Holonomic::of_relation(&equation.recurrence(budget)?, 0, expansions, series)?;
        let mut least = Least { sequence, floor: branches.map_or(0, |branches| branches.singularities) };
        while least.lower_order(branches, budget)? {}
        least.raise_floor(budget)?;
        Ok(least.concluded(budget)?)
    }

    /// The last tests, once the order falls no further. They seek hypergeometric solutions, which costs the most.
    fn concluded(mut self, budget: &Budget) -> Result<Least> {
        if self.sequence.degree() == 0 {
            return Least::new(self.sequence, self.floor, budget);
        }
        if !self.is_proved()
            && let Some(floor) = attempt(PROOF_EFFORT, budget, |trial| self.sequence.order_by_terms(trial))?
            && floor > self.floor
        {
            self.floor = floor;
            self.raise_floor(budget)?;
        }
        if self.floor > 0 && self.floor + 1 == self.sequence.order() {
            let has_factor = attempt(PROOF_EFFORT, budget, |trial| self.sequence.recurrence.has_left_ratio(trial))?;
            self.floor += usize::from(has_factor == Some(false));
        }
        Ok(self)
    }

    pub fn is_proved(&self) -> bool {
        self.floor == self.sequence.order()
    }

    /// Says whether it found a lower order.
    fn lower_order(&mut self, branches: Option<Branches>, budget: &Budget) -> Result<bool> {
        if self.is_proved() {
            return Ok(false);
        }
        // A factor mostly reads the same terms as the recurrence, and one that does is quicker to find.
        let gap = self.sequence.recurrence.gap();
        let search = |trial: &Budget| match self.sequence.by_right_factor(gap, self.floor, branches, trial)? {
            None if gap > 1 => self.sequence.by_right_factor(1, self.floor, branches, trial),
            found => Ok(found),
        };
        Ok(attempt(SEARCH_EFFORT, budget, search)?.map(|shorter| self.sequence = shorter).is_some())
    }

    /// The least recurrence is a right factor of the one at hand.
    fn raise_floor(&mut self, budget: &Budget) -> Result<()> {
        if self.is_proved() {
            return Ok(());
        }
        let Least { sequence, floor } = self;
        let tests = |trial: &Budget| {
            if *floor == 0 && sequence.may_end(trial)? {
                return Ok(None);
            }
            *floor = (*floor).max(1);
            let mut orders = Orders::new(&sequence.recurrence, *floor);
            orders.test_at_infinity(&sequence.recurrence, trial)?;
            *floor = orders.least();
            orders.test_modulo_primes(&sequence.recurrence, trial)?;
            *floor = orders.least();
            Ok(Some(()))
        };
        attempt(PROOF_EFFORT, budget, tests).map(drop)
    }
}

impl Holonomic {
    /// With the lowest order that is found in about so many steps. Nothing is proved of that order.
    pub(super) fn lowered(self, effort: u64, budget: &Budget) -> Result<Holonomic> {
        let mut least = Least { sequence: self, floor: 1 };
        let search = |trial: &Budget| {
            while least.lower_order(None, trial)? {}
            Ok(Some(()))
        };
        attempt(effort, budget, search)?;
        Ok(least.sequence)
    }

    /// Whether its terms may be 0 from some n on. Past the roots of the last coefficient, later terms give earlier ones.
    fn may_end(&self, budget: &Budget) -> Result<bool> {
        let Some(count) = self.past_roots_of(self.recurrence.last(), budget)? else { return Ok(true) };
        Ok(self.terms(count, budget)?[count - self.order()..].iter().all(Rational::is_zero))
    }

    /// Those of its series, if that is found to be algebraic.
    fn branches(&self, budget: &Budget) -> Result<Option<Branches>> {
        let Some(polynomial) = self.algebraic_equation(MOST_DEGREE, budget)? else { return Ok(None) };
        let proper = self.proper(budget)?;
        let equation = Operator::of_algebraic(&mut Expansions::new(&proper, budget), proper.root, &polynomial)?;
        equation.branches(&polynomial, budget)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Dense;
    use crate::algebra::lift::prime_field;
    use crate::holonomic::tests::{polynomial, product, recurrence, solution};
    use crate::holonomic::{Ansatz, Shift};
    use crate::number::Field;
    use crate::series::Op;
    use crate::source::Span;
    use crate::support::Rng;

    fn known(coefficients: &[&[i64]], initial: &[i64]) -> Holonomic {
        let recurrence = coefficients.iter().map(|each| each.iter().map(|&value| value.into()).collect()).collect();
        Holonomic { recurrence, initial: initial.iter().map(|&term| term.into()).collect(), span: Span::default() }
    }

    fn catalan() -> Holonomic {
        known(&[&[1, 1], &[2, -4]], &[1])
    }

    fn motzkin() -> Holonomic {
        known(&[&[2, 1], &[-1, -2], &[3, -3]], &[1, 1])
    }

    /// Each has its least recurrence, and no two of those have solutions with the same growth.
    fn classics() -> [Holonomic; 7] {
        let apery = known(&[&[0, 0, 0, 1], &[5, -27, 51, -34], &[-1, 3, -3, 1]], &[1, 5]);
        let franel = known(&[&[0, 0, 1], &[-4, 14, -14], &[-32, 64, -32]], &[1, 4]);
        let involutions = known(&[&[1], &[-1], &[1, -1]], &[1, 1]);
        let bessel = known(&[&[1], &[0, -3], &[-1]], &[1, 3]);
        let factorials = known(&[&[1], &[0, -1]], &[1]);
        [catalan(), motzkin(), apery, franel, involutions, bessel, factorials]
    }

    fn sum(left: &Holonomic, right: &Holonomic) -> Holonomic {
        let build = |system: &mut crate::series::SeriesSystem, own| {
            let other = right.series(system);
            system.add(Op::Sum(vec![own, other]))
        };
        left.mapped(&build, &Budget::default()).unwrap()
    }

    /// The least recurrence, from a random left multiple of the one at hand.
    fn from_multiple(sequence: &Holonomic, rng: &mut Rng) -> Least {
        let budget = &Budget::default();
        let order = 1 + rng.below(3);
        let multiple = product(&recurrence(rng, order, 1), &sequence.recurrence);
        let longer = sequence.with_relation(&multiple, sequence.initial.len() + order, budget).unwrap();
        let least = Least::new(longer, 0, budget).unwrap();
        assert_eq!(least.sequence.terms(50, budget).unwrap(), sequence.terms(50, budget).unwrap());
        assert!(least.floor <= least.sequence.order(), "{sequence:?}");
        least
    }

    #[test]
    fn a_classical_recurrence_comes_back_from_its_multiples_and_is_proved_least() {
        let rng = &mut Rng::new(1);
        let derangements = known(&[&[1], &[1, -1], &[1, -1]], &[1, 0]);
        for sequence in classics().into_iter().chain([derangements]) {
            let least = from_multiple(&sequence, rng);
            assert_eq!((&least.sequence.recurrence, least.floor), (&sequence.recurrence, sequence.order()));
        }
    }

    #[test]
    fn the_orders_of_a_sum_add_up_and_a_hypergeometric_factor_changes_none() {
        let (classics, budget) = (classics(), &Budget::default());
        for seed in 0..10 {
            let rng = &mut Rng::new(seed);
            let first = rng.below(classics.len());
            let [left, right] =
                [first, first + 1 + rng.below(classics.len() - 1)].map(|at| &classics[at % classics.len()]);
            let mut sequence = sum(left, right);
            if rng.chance(40) {
                sequence = sequence.hadamard(&catalan(), budget).unwrap();
            }
            assert_eq!(from_multiple(&sequence, rng).sequence.order(), left.order() + right.order(), "{seed}");
        }
        // A square is symmetric, which saves one order.
        assert_eq!(
            from_multiple(&motzkin().hadamard(&motzkin(), budget).unwrap(), &mut Rng::new(0)).sequence.order(),
            3
        );
    }

    #[test]
    fn no_test_rules_out_the_order_of_a_planted_factor() {
        let budget = &Budget::default();
        for seed in 0..60 {
            let rng = &mut Rng::new(seed);
            let [left, right] = [1 + rng.below(2), 1 + rng.below(3)].map(|order| recurrence(rng, order, 2));
            let whole = product(&left, &right);
            let mut orders = Orders::new(&whole, right.order());
            orders.test_at_infinity(&whole, budget).unwrap();
            orders.test_modulo_primes(&whole, budget).unwrap();
            assert_eq!(orders.least(), right.order(), "{left:?} {right:?}");
            assert!(whole.is_left_multiple(&right, budget).unwrap());
            let mut changed = whole.coefficients().to_vec();
            let lag = rng.below(changed.len());
            changed[lag] = &changed[lag] + &Dense::one().times_power(5);
            assert!(!Operator::<Shift>::from_iter(changed).is_left_multiple(&right, budget).unwrap());
        }
    }

    #[test]
    fn the_p_curvature_settles_what_the_polygon_leaves() {
        let (bessel, budget) = (&classics()[5].recurrence, &Budget::default());
        let mut orders = Orders::new(bessel, 1);
        orders.test_at_infinity(bessel, budget).unwrap();
        assert_eq!(orders.least(), 1);
        orders.test_modulo_primes(bessel, budget).unwrap();
        assert_eq!(orders.least(), 2);
    }

    #[test]
    fn coefficients_that_become_constant_get_the_exact_floor() {
        let rng = &mut Rng::new(2);
        // The roots are 2, 2 and 3; and -1, 1, i and -i.
        let cases = [
            (known(&[&[1], &[-7], &[16], &[-12]], &[1, 0, 0]), 2),
            (known(&[&[1], &[], &[], &[], &[-1]], &[1, 0, 0, 0]), 4),
        ];
        for (sequence, floor) in cases {
            assert_eq!(from_multiple(&sequence, rng).floor, floor);
            let unproved = Least { sequence, floor: 1 };
            assert_eq!(unproved.concluded(&Budget::default()).unwrap().floor, floor);
        }
    }

    #[test]
    fn hypergeometric_solutions_never_rule_out_a_planted_factor() {
        let budget = &Budget::default();
        for seed in 0..30 {
            let rng = &mut Rng::new(seed);
            let ratio = Operator::from_iter([rng.below(3), rng.below(3)].map(|degree| polynomial(rng, degree)));
            let other = recurrence(rng, 1 + seed as usize % 2, 1);
            let (term, _) = solution(rng, &ratio);
            let longer = term.with_relation(&product(&other, &ratio), term.initial.len() + 2, budget).unwrap();
            assert!(longer.order_by_terms(budget).unwrap().unwrap() <= 1, "{longer:?}");
            assert_eq!(product(&ratio, &other).has_left_ratio(budget).unwrap(), Some(true), "{ratio:?} {other:?}");
        }
        assert_eq!(motzkin().order_by_terms(budget).unwrap(), Some(2));
        assert_eq!(motzkin().recurrence.has_left_ratio(budget).unwrap(), Some(false));
    }

    #[test]
    fn a_part_that_ends_adds_no_order() {
        let budget = &Budget::default();
        let row = known(&[&[0, 1], &[-13, 1]], &[1]);
        assert_eq!(Least::new(row.clone(), 0, budget).unwrap().floor, 0);
        let long_row = known(&[&[0, 1], &[-1_000_000_001, 1]], &[1]);
        assert_eq!(Least::new(long_row, 0, budget).unwrap().floor, 0);
        let least = from_multiple(&sum(&row, &motzkin()), &mut Rng::new(1));
        assert_eq!((least.sequence.order(), least.floor), (2, 2));
    }

    #[test]
    fn singularities_count_with_their_dimensions() {
        let budget = &Budget::default();
        let count = |sequence: &Holonomic| sequence.branches(budget).unwrap().unwrap().singularities;
        let central = known(&[&[0, 1], &[2, -4]], &[1]);
        let fours = known(&[&[1], &[-4]], &[1]);
        // At x = 1/4 the first two differ by a rational factor, and a pole is something else.
        assert_eq!(count(&sum(&catalan(), &central)), 1);
        assert_eq!(count(&sum(&catalan(), &fours)), 2);
        assert_eq!(count(&sum(&catalan(), &motzkin())), 3);
    }

    #[test]
    fn a_relation_that_is_fitted_to_many_terms_is_not_taken_for_true() {
        let (sequence, budget) = (motzkin(), &Budget::default());
        let branches = sequence.branches(budget).unwrap().unwrap();
        assert!(branches.satisfy(&sequence, &sequence.recurrence, 2, budget).unwrap());
        let terms = sequence.terms(60, budget).unwrap();
        let residues = |nth| Vec::from_iter(terms.iter().map(|term| prime_field(nth).rational(term).unwrap()));
        let ansatz = Ansatz::new(1, 1, 1);
        let fitted = ansatz.shortest(&residues(0), budget).unwrap();
        let fitted = ansatz.lift(&fitted, &mut |nth, _| Ok(residues(nth)), budget).unwrap().unwrap();
        assert!((1..60).all(|n| fitted.residual(&terms, n).is_zero()));
        assert!(!branches.satisfy(&sequence, &fitted, 1, budget).unwrap());
    }
}
