//! Guesses a linear relation with polynomial coefficients among series or sequences.
//!
//! This is the iterative algorithm of Beckermann and Labahn for Hermite–Padé approximants. It keeps a
//! basis of all the relations that hold for the terms seen so far, and meets one more term at each step.

use super::lift::{lift, prime_field};
use super::{Dense, Poly};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Field, Residues, Semiring};

/// A relation is offered only if it has passed the last quarter of the terms, and at least these many.
const FEWEST_SPARE: usize = 8;

/// How a polynomial acts on a column.
#[derive(Clone, Copy)]
pub enum Action {
    /// The column is a power series, and is multiplied by it.
    Series,
    /// The column holds the terms from this n on, and each is multiplied by its value at n.
    Sequence(usize),
}

struct Row {
    /// Entry i · columns + j multiplies x^i in the jth polynomial. The last is 1.
    entries: Vec<u64>,
    /// What the relation leaves of each term.
    residual: Vec<u64>,
    /// The number of terms up to the last one that changed it.
    settled: usize,
}

/// For each column, the least relation that ends in it.
fn basis(field: &Residues, columns: Vec<Vec<u64>>, action: Action, budget: &Budget) -> Result<Vec<Row>> {
    let width = columns.len();
    let terms = columns[0].len();
    let row = |(at, residual)| Row { entries: [vec![0; at], vec![1]].concat(), residual, settled: 0 };
    let mut rows: Vec<Row> = columns.into_iter().enumerate().map(row).collect();
    for term in 0..terms {
        let failing = (0..width).filter(|&row| rows[row].residual[term] != 0);
        let Some(chosen) = failing.min_by_key(|&row| rows[row].entries.len()) else { continue };
        let (entries, mut residual) =
            (std::mem::take(&mut rows[chosen].entries), std::mem::take(&mut rows[chosen].residual));
        let inverse = field.negated(field.quotient(&1, &residual[term]).expect("the modulus is prime"));
        for row in rows.iter_mut().filter(|row| row.residual.get(term).is_some_and(|&left| left != 0)) {
            let factor = field.multiply(&row.residual[term], &inverse);
            field.add_multiple(&mut row.entries, &factor, &entries);
            field.add_multiple(&mut row.residual[term..], &factor, &residual[term..]);
            row.settled = term + 1;
            budget.spend((entries.len() + terms - term) as u64)?;
        }
        let mut next = [&vec![0; width], &entries[..]].concat();
        match action {
            Action::Series => residual.copy_within(term..terms - 1, term + 1),
            Action::Sequence(first) => {
                field.add_multiple(&mut next, &field.negated((first + term) as u64), &entries);
                residual[term..].iter_mut().zip(0..).for_each(|(left, later)| *left = field.multiply(left, &later));
            }
        }
        rows[chosen] = Row { entries: next, residual, settled: term + 1 };
        budget.spend(200 + terms as u64)?;
    }
    Ok(rows)
}

/// No relation among the series over the integers has only coefficients of a lower degree than this.
pub fn least_degree(field: &Residues, columns: Vec<Vec<u64>>, budget: &Budget) -> Result<usize> {
    let width = columns.len();
    Ok(basis(field, columns, Action::Series, budget)?
        .iter()
        .map(|row| (row.entries.len() - 1) / width)
        .min()
        .unwrap_or(0))
}

/// A relation that holds for the given terms modulo the first prime.
pub struct Approximant {
    action: Action,
    width: usize,
    row: usize,
    terms: usize,
    entries: Vec<u64>,
}

/// The relation of least degree among columns modulo the first prime, if it holds well past the terms
/// that fix it.
pub fn believed(columns: Vec<Vec<u64>>, action: Action, budget: &Budget) -> Result<Option<Approximant>> {
    let width = columns.len();
    let terms = columns[0].len();
    let rows = basis(&prime_field(0), columns, action, budget)?.into_iter().enumerate();
    let confirmed = rows.filter(|(_, row)| terms - row.settled >= FEWEST_SPARE.max(terms / 4));
    let least = confirmed.min_by_key(|(_, row)| row.entries.len());
    Ok(least.map(|(row, Row { entries, settled, .. })| Approximant {
        action,
        width,
        row,
        terms: settled.max(1),
        entries,
    }))
}

/// The relation with the fewest coefficients modulo the first prime, however few terms bear it out.
pub fn shortest(columns: Vec<Vec<u64>>, action: Action, budget: &Budget) -> Result<Approximant> {
    let width = columns.len();
    let rows = basis(&prime_field(0), columns, action, budget)?.into_iter().enumerate();
    let (row, Row { entries, settled, .. }) = rows.min_by_key(|(_, row)| row.entries.len()).expect("there is a column");
    Ok(Approximant { action, width, row, terms: settled.max(1), entries })
}

impl Approximant {
    /// The coefficients that were free to choose: all but the last.
    pub fn unknowns(&self) -> usize {
        self.entries.len() - 1
    }

    pub fn degree(&self) -> usize {
        self.unknowns() / self.width
    }

    /// The last column that it uses.
    pub fn order(&self) -> usize {
        self.entries
            .iter()
            .enumerate()
            .filter(|(_, entry)| **entry != 0)
            .map(|(at, _)| at % self.width)
            .max()
            .unwrap_or(0)
    }

    /// Its polynomials over the integers, one for each column. `columns` gives so many terms modulo the
    /// nth prime. It is still a guess.
    pub fn lifted(
        &self,
        mut columns: impl FnMut(usize, usize) -> Result<Vec<Vec<u64>>>,
        budget: &Budget,
    ) -> Result<Option<Vec<Dense>>> {
        let entries = lift(|nth, _| self.entries(nth, &mut columns, budget).map(Some), budget)?;
        Ok(entries.map(|entries| self.polynomials(&entries)))
    }

    /// Its polynomials modulo the nth prime.
    pub fn image(
        &self,
        nth: usize,
        columns: impl FnMut(usize, usize) -> Result<Vec<Vec<u64>>>,
        budget: &Budget,
    ) -> Result<Vec<Poly<u64>>> {
        Ok(self.polynomials(&self.entries(nth, columns, budget)?))
    }

    fn entries(
        &self,
        nth: usize,
        mut columns: impl FnMut(usize, usize) -> Result<Vec<Vec<u64>>>,
        budget: &Budget,
    ) -> Result<Vec<u64>> {
        match nth {
            0 => Ok(self.entries.clone()),
            _ => Ok(basis(&prime_field(nth), columns(nth, self.terms)?, self.action, budget)?
                .swap_remove(self.row)
                .entries),
        }
    }

    fn polynomials<T: Clone + Default + PartialEq>(&self, entries: &[T]) -> Vec<Poly<T>> {
        (0..self.width).map(|at| entries.iter().skip(at).step_by(self.width).cloned().collect()).collect()
    }
}

/// [`believed`], then [`Approximant::lifted`].
pub fn relation(
    terms: usize,
    action: Action,
    mut columns: impl FnMut(usize, usize) -> Result<Vec<Vec<u64>>>,
    budget: &Budget,
) -> Result<Option<Vec<Dense>>> {
    match believed(columns(0, terms)?, action, budget)? {
        Some(approximant) => approximant.lifted(columns, budget),
        None => Ok(None),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::Ring;
    use crate::support::Rng;
    use num_bigint::BigInt;

    #[test]
    fn it_finds_the_recurrence_of_central_binomials_and_nothing_in_noise() {
        let central: Vec<BigInt> = (0..41)
            .scan(BigInt::from(1), |term, n| Some(std::mem::replace(term, &*term * (4 * n + 2) / (n + 1))))
            .collect();
        let noisy: Vec<BigInt> = central.iter().zip(0u32..).map(|(term, n)| term + n.pow(3) % 43).collect();
        let guess = |terms: &[BigInt]| {
            let columns = |nth, count| {
                let column =
                    |from: usize| terms[from..][..count].iter().map(|term| prime_field(nth).integer(term)).collect();
                Ok(vec![column(1), column(0)])
            };
            relation(40, Action::Sequence(1), columns, &Budget::default()).unwrap()
        };
        assert_eq!(guess(&central), Some(vec![Dense::linear(-1, 0), Dense::linear(4, -2)]));
        assert_eq!(guess(&noisy), None);
    }

    #[test]
    fn a_planted_relation_among_series_comes_back() {
        let rng = &mut Rng::new(1);
        for degree in 0..6 {
            let mut random = |length| Dense::from_iter((0..length).map(|_| rng.range(1, 1 << 40).into()));
            let planted = [random(degree + 1), random(degree + 1), Dense::constant(-1)];
            let [first, second] = [random(60), random(60)];
            let series = [&(&planted[0] * &first) + &(&planted[1] * &second), first, second];
            let columns =
                |nth, count| Ok([1, 2, 0].map(|at| series[at].image(&prime_field(nth))[..count].to_vec()).into());
            let found = relation(60, Action::Series, columns, &Budget::default()).unwrap().unwrap();
            assert!(found == planted || found == planted.each_ref().map(|each| -each), "{degree}");
        }
    }
}
