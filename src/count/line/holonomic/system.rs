//! A linear recurrence with its fractions cleared: each new term as a row over the state before it.

use crate::algebra::univariate;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::Recurrence;
use crate::number::{Residues, Ring};
use crate::recurrence::expand::Expansion;
use crate::recurrence::terms::Plan;
use crate::recurrence::{Polynomial, Ratio, Var};
use num_bigint::{BigInt, Sign};
use num_traits::{Signed, ToPrimitive};

const MOST_DEGREE: u64 = 400;

/// A polynomial in the index of the term being made.
#[derive(Clone)]
pub struct Coefficient {
    /// Highest first.
    pub powers: Vec<BigInt>,
    /// The same, if they are all small.
    words: Option<Vec<i128>>,
}

impl Coefficient {
    fn of(polynomial: &Polynomial) -> Coefficient {
        let mut powers = vec![BigInt::ZERO; polynomial.degree() as usize + 1];
        polynomial.terms().for_each(|(monomial, value)| powers[monomial.degree() as usize] = value.clone());
        powers.reverse();
        Coefficient { words: powers.iter().map(ToPrimitive::to_i128).collect(), powers }
    }

    pub fn degree(&self) -> usize {
        self.powers.len() - 1
    }

    #[inline]
    pub fn small_at(&self, index: i128) -> Option<i128> {
        let (first, rest) = self.words.as_ref()?.split_first()?;
        rest.iter().try_fold(*first, |sum, next| sum.checked_mul(index)?.checked_add(*next))
    }

    pub fn at(&self, index: i128) -> BigInt {
        self.small_at(index)
            .map_or_else(|| self.powers.iter().fold(BigInt::ZERO, |sum, next| sum * index + next), BigInt::from)
    }

    /// A bound on its size at every index that is no larger than this one.
    pub fn bound(&self, index: u64) -> BigInt {
        self.powers.iter().fold(BigInt::ZERO, |sum, next| sum * index + next.abs())
    }

    pub fn residues(&self, ring: &Residues) -> Vec<u64> {
        self.powers.iter().map(|value| ring.integer(value)).collect()
    }
}

/// `Σ coefficient · vector[column] / denominator`. The vector is the state, and then 1.
pub struct Row {
    pub sequence: usize,
    pub terms: Vec<(usize, Coefficient)>,
    pub denominator: Coefficient,
}

pub struct System {
    /// The terms that carry over, each as a sequence and a lag. Those of one sequence lie together, latest first.
    pub state: Vec<(usize, i64)>,
    /// One for each used sequence. The first is the value.
    pub rows: Vec<Row>,
    /// The matrix of a step times `denominator`, by row and column. It acts on multiples of the vector, so the
    /// last place holds what the others are to be divided by.
    pub step: Vec<(usize, usize, Coefficient)>,
    pub denominator: Coefficient,
}

impl System {
    /// For the steps from `first` to `last`. The sequences are in `order`, each after those whose same term it reads.
    pub fn new(
        recurrence: &Recurrence,
        plan: &Plan,
        order: &[usize],
        (first, last): (i64, i64),
        budget: &Budget,
    ) -> Result<System> {
        let mut ratios: Vec<Ratio> = vec![Polynomial::default().into(); recurrence.sequences.len()];
        for &sequence in order {
            let Some(equation) = &recurrence.sequences[sequence].general else { continue };
            let refuse =
                |reason: &str| Err(Diagnostic::error(Code::NotConvertible, reason).label(equation.span, reason));
            let mut expansion = Expansion::new(equation.shift, -equation.shift, budget);
            let Ratio { mut numerator, mut denominator } = expansion.expand(&equation.value)?;
            if numerator.over_index().keys().any(|monomial| monomial.degree() > 1) {
                return refuse("it divides, and is not linear with polynomial coefficients");
            }
            for (divisor, _) in &expansion.divisors {
                if univariate::signs(divisor, first, budget)?
                    .iter()
                    .any(|(at, sign)| *sign == Sign::NoSign && *at <= last.into())
                {
                    return refuse("a divisor is zero on the way");
                }
            }
            let same_index: std::collections::BTreeSet<_> = numerator.reads().filter(|read| read.1 == 0).collect();
            for (sequence, lag) in same_index {
                let (var, ratio) = (Var::Term { lag, sequence }, &ratios[sequence]);
                if numerator.degree_in(var) == 1 {
                    numerator = ratio.cleared_in(numerator, var, budget)?;
                    denominator = denominator.times(&ratio.denominator, budget)?;
                }
            }
            if numerator.degree().max(denominator.degree()) > MOST_DEGREE {
                return refuse("its coefficients have too high a degree");
            }
            ratios[sequence] = Ratio { numerator, denominator }.lowest_terms(budget)?;
        }
        System::of(plan, &ratios, budget)
    }

    fn of(plan: &Plan, ratios: &[Ratio], budget: &Budget) -> Result<System> {
        let lags = |&sequence: &usize| (1..=plan.depth[sequence] as i64).map(move |lag| (sequence, lag));
        let state: Vec<(usize, i64)> = plan.used.iter().flat_map(lags).collect();
        let terms = |numerator: &Polynomial| -> Vec<(usize, Coefficient)> {
            let column = |var| match var {
                Some((Var::Term { lag, sequence }, _)) => state.partition_point(|kept| *kept < (sequence, lag)),
                _ => state.len(),
            };
            numerator
                .over_index()
                .iter()
                .map(|(monomial, value)| (column(monomial.powers().next()), Coefficient::of(value)))
                .collect()
        };
        let mut common = Polynomial::constant(1);
        for &(sequence, _) in state.iter().filter(|kept| kept.1 == 1) {
            let own = &ratios[sequence].denominator;
            if own.clone().divided_by(&common, budget)?.is_some() {
                common = own.clone();
            } else if common.clone().divided_by(own, budget)?.is_none() {
                common = common.times(own, budget)?;
            }
        }
        let denominator = Coefficient::of(&common);
        let mut step = vec![(state.len(), state.len(), denominator.clone())];
        for (row, &(sequence, lag)) in state.iter().enumerate() {
            if lag > 1 {
                step.push((row, row - 1, denominator.clone()));
                continue;
            }
            let scale =
                common.clone().divided_by(&ratios[sequence].denominator, budget)?.expect("it is a common multiple");
            let scaled = terms(&ratios[sequence].numerator.times(&scale, budget)?);
            step.extend(scaled.into_iter().map(|(column, coefficient)| (row, column, coefficient)));
        }
        let row = |&sequence: &usize| {
            let Ratio { numerator, denominator } = &ratios[sequence];
            Row { sequence, terms: terms(numerator), denominator: Coefficient::of(denominator) }
        };
        Ok(System { rows: plan.used.iter().map(row).collect(), state, step, denominator })
    }

    /// The length of its vectors.
    pub fn size(&self) -> usize {
        self.state.len() + 1
    }

    pub fn degree(&self) -> usize {
        self.step.iter().map(|(.., coefficient)| coefficient.degree()).max().unwrap_or(0)
    }

    pub fn divides(&self) -> bool {
        self.rows.iter().any(|row| row.denominator.powers != [1.into()])
    }
}
