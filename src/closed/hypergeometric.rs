//! Order 1: a power, times factorials and values of the gamma function, times a rational function of n.
//!
//! A factor n - r of the ratio a(n) / a(n - 1) gives Γ(n + 1 - r). All that follows rewrites that product,
//! and changes it by no more than a constant, which one term then fixes.

use super::{Outcome, unsolved};
use crate::algebra::factor::factors;
use crate::algebra::{Dense, Surd};
use crate::answer::expression::{Expression, Function};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::Holonomic;
use crate::number::factorials::{binomial, factorial, progression};
use crate::number::{Rational, integer};
use indexmap::IndexMap;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

/// A gamma function is shifted by at most this, since each step leaves a factor behind.
const MOST_SHIFT: i64 = 40;

/// A factor of a term. Each polynomial is primitive and irreducible.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Piece {
    Polynomial(Dense),
    /// (slope · n + offset)!
    Factorial(i64, i64),
    /// The binomial coefficient of this over n.
    Binomial(BigInt),
    /// The product of the monic multiple of this at 1, 2, …, n. It has no root there.
    Rising(Dense),
}

/// `base`^n times each piece to its exponent.
struct Term {
    base: Rational,
    pieces: IndexMap<Piece, i64>,
}

pub fn product(sequence: &Holonomic, first: usize, budget: &Budget) -> Result<Outcome> {
    let start = first.max(sequence.initial.len() - 1);
    let terms = sequence.terms(start + 1, budget)?;
    if terms[start].is_zero() {
        let from = terms.iter().rposition(|term| !term.is_zero()).map_or(0, |last| last + 1);
        return Ok(Ok((0.into(), from.max(first))));
    }
    let (below, above) = (&sequence.recurrence[0], &-&sequence.recurrence[1]);
    let base = Rational::new(above.leading().clone(), below.leading().clone()).unwrap_or_default();
    let (mut term, mut anchors) = (Term { base, pieces: IndexMap::new() }, Vec::new());
    for (side, sign) in [(above, 1), (below, -1)] {
        for factor in factors(side, budget)? {
            term.multiply_up(factor.polynomial, sign * factor.multiplicity as i64, start, &mut anchors);
        }
    }
    term.gather_factorials();
    term.absorb_polynomials(start as i64);
    for piece in term.pieces.keys() {
        if let Piece::Rising(hard) = piece
            && hard.degree() > 2
        {
            return Ok(unsolved("the ratio of its terms", hard, "n"));
        }
    }
    let scale = term.at(start as i64, budget)?.and_then(|value| terms[start].over(&value));
    let (scale, mut from) = (scale.expect("no piece has a zero or a pole where the recurrence takes over"), start);
    while from > first && term.at(from as i64 - 1, budget)?.is_some_and(|value| &value * &scale == terms[from - 1]) {
        from -= 1;
    }
    Ok(Ok((term.written().scaled(&scale), from)))
}

impl Term {
    fn multiply(&mut self, piece: Piece, exponent: i64) {
        *self.pieces.entry(piece).or_default() += exponent;
        self.pieces.retain(|_, exponent| *exponent != 0);
    }

    fn exponent(&self, piece: &Piece) -> i64 {
        self.pieces.get(piece).copied().unwrap_or(0)
    }

    /// Multiplies by the product of a factor's values up to n. Factors that differ by a shift should cancel, so
    /// it is first shifted onto one of the `anchors`, or until the mean of its roots is in [0, 1).
    fn multiply_up(&mut self, factor: Dense, exponent: i64, start: usize, anchors: &mut Vec<Dense>) {
        let mean = |of: &Dense| (-of.coefficient(of.degree() - 1)).div_floor(&(of.leading() * of.degree()));
        let is_whole_root = factor.degree() == 1 && *factor.leading() == 1.into();
        if is_whole_root && mean(&factor) > start.into() {
            // The terms are 0 from this root on.
            self.base = &self.base * &(if exponent % 2 == 0 { 1 } else { -1 }).into();
            self.multiply(Piece::Binomial(mean(&factor) - 1), exponent);
            return self.multiply(Piece::Factorial(1, 0), exponent);
        }
        let short = |shift: BigInt| shift.to_i64().filter(|shift| (-MOST_SHIFT..=MOST_SHIFT).contains(shift));
        let onto = |anchor: &Dense| short(mean(&factor) - mean(anchor)).filter(|&by| factor.shifted(by) == *anchor);
        let shift = anchors.iter().find_map(onto).or(short(mean(&factor))).unwrap_or(0);
        let anchor = factor.shifted(shift);
        for offset in (1 - shift).min(1)..=(-shift).max(0) {
            self.multiply(Piece::Polynomial(anchor.shifted(offset)), -shift.signum() * exponent);
        }
        let natural_root = mean(&anchor).to_i64().filter(|root| is_whole_root && *root >= 0);
        self.multiply(natural_root.map_or(Piece::Rising(anchor.clone()), |root| Piece::Factorial(1, -root)), exponent);
        anchors.push(anchor);
    }

    /// Gauss's multiplication formula: (q·n)! is q^(q·n) times the rising products of n - j/q, for j below q.
    fn gather_factorials(&mut self) {
        for slope in (2..=MOST_SHIFT).rev() {
            let piece = |j: i64| match j {
                0 => Piece::Factorial(1, 0),
                _ => Piece::Rising(Dense::linear(slope, -j).primitive()),
            };
            let own = (1..slope).filter(|j| j.gcd(&slope) == 1).map(|j| self.exponent(&piece(j)));
            let shared =
                own.reduce(|one, other| if one * other > 0 { one.signum() * one.abs().min(other.abs()) } else { 0 });
            let exponent = shared.unwrap_or(0);
            let power = Rational::from(BigInt::from(slope).pow((slope * exponent.abs()) as u32));
            self.base = if exponent > 0 { self.base.over(&power).unwrap_or_default() } else { &self.base * &power };
            (0..slope).for_each(|j| self.multiply(piece(j), -exponent));
            self.multiply(Piece::Factorial(slope, 0), exponent);
        }
    }

    /// n!·(n + 1) is (n + 1)!, and n!/n is (n - 1)! where that has a value from `start` on.
    fn absorb_polynomials(&mut self, start: i64) {
        let absorption = |term: &Term, (piece, exponent): (&Piece, &i64)| {
            let (&Piece::Factorial(slope, offset), sign) = (piece, exponent.signum()) else { return None };
            [(offset + 1, offset + 1, sign), (offset, offset - 1, -sign)].into_iter().find_map(|(end, new, wanted)| {
                let factor = Piece::Polynomial(Dense::linear(slope, end).primitive());
                let fits = term.exponent(&factor).signum() == wanted && slope * start + new >= 0;
                fits.then(|| [(factor, -wanted), (piece.clone(), -sign), (Piece::Factorial(slope, new), sign)])
            })
        };
        while let Some(changes) = self.pieces.iter().find_map(|each| absorption(self, each)) {
            changes.into_iter().for_each(|(piece, exponent)| self.multiply(piece, exponent));
        }
    }

    /// `None` at a pole.
    fn at(&self, n: i64, budget: &Budget) -> Result<Option<Rational>> {
        let mut product = self.base.power(n, budget)?.unwrap_or_default();
        for (piece, &exponent) in &self.pieces {
            let value = match piece {
                Piece::Polynomial(polynomial) => polynomial.at(n).into(),
                Piece::Factorial(slope, offset) if slope * n + offset < 0 => return Ok(None),
                Piece::Factorial(slope, offset) => factorial((slope * n + offset) as u64, budget)?.into(),
                Piece::Binomial(top) => binomial(top, &n.into(), budget)?.into(),
                Piece::Rising(factor) => {
                    let whole = match factor.degree() {
                        1 => progression(&factor.at(1), factor.leading(), n as u64, budget)?,
                        _ => (1..=n).try_fold(1.into(), |all, k| integer::product(&all, &factor.at(k), budget))?,
                    };
                    Rational::within(whole, integer::power(factor.leading(), n as u64, budget)?, budget)?
                        .unwrap_or_default()
                }
            };
            let Some(power) = value.power(exponent, budget)? else { return Ok(None) };
            budget.spend((product.bits() + power.bits()).pow(2) / 64)?;
            product = &product * &power;
        }
        Ok(Some(product))
    }

    fn written(&self) -> Expression {
        let mut pieces = Vec::from_iter(&self.pieces);
        pieces.sort_by_key(|(piece, _)| match piece {
            Piece::Polynomial(polynomial) => (0, polynomial.degree() as i64, polynomial.coefficient(0).to_i64()),
            Piece::Factorial(slope, offset) => (1, *slope, Some(*offset)),
            _ => (2, 0, None),
        });
        let power = |base: BigInt| Expression::from(Rational::from(base)).power(Expression::Index);
        let mut product = power(self.base.numerator().clone()).over(power(self.base.denominator().clone()));
        for (piece, &exponent) in pieces {
            let (above, below) = piece.written();
            let [above, below] =
                [above, below].map(|side| Expression::product(side.into_iter().map(|each| each.power(exponent.abs()))));
            let (above, below) = if exponent > 0 { (above, below) } else { (below, above) };
            product = Expression::product([product, above]).over(below);
        }
        product
    }
}

impl Piece {
    /// The factors above the line, and those below it.
    fn written(&self) -> (Vec<Expression>, Vec<Expression>) {
        let whole = match self {
            Piece::Polynomial(polynomial) => Expression::polynomial(polynomial),
            Piece::Factorial(slope, offset) => {
                Function::Factorial.of(Expression::polynomial(&Dense::linear(*slope, *offset)))
            }
            Piece::Binomial(top) => {
                Expression::Call(Function::Binomial, vec![Rational::from(top.clone()).into(), Expression::Index])
            }
            Piece::Rising(factor) => {
                // The roots of this are the numbers 1 - r.
                let mirrored = factor.composed(&Dense::linear(-1, 1));
                let starts: Vec<Expression> = match Surd::root(&mirrored) {
                    Some(root) => vec![(&root).into(), (&root.conjugate()).into()],
                    None => Vec::from_iter(Rational::new(factor.at(1), factor.leading().clone()).map(Expression::from)),
                };
                let gammas = |start: Expression| {
                    (Function::Gamma.of(Expression::sum([Expression::Index, start.clone()])), Function::Gamma.of(start))
                };
                return starts.into_iter().map(gammas).unzip();
            }
        };
        (vec![whole], Vec::new())
    }
}
