//! Order 1: a power, times factorials and values of the gamma function, times a rational function of n.
//!
//! A factor n - r of the ratio a(n) / a(n - 1) gives Γ(n + 1 - r). All that follows rewrites that product,
//! and changes it by no more than a constant, which one term then fixes.

use super::{NoClosedForm, Outcome};
use crate::algebra::expression::{Expression, Function};
use crate::algebra::factor::factors;
use crate::algebra::{Dense, Surd};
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

/// A factor of a hypergeometric term. Each polynomial is primitive and irreducible.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Atom {
    Polynomial(Dense),
    /// (step · n + offset)!
    Factorial(i64, i64),
    /// binomial(top, n), for this top.
    Binomial(BigInt),
    /// p(1)·p(2)···p(n), where p is this polynomial made monic. No factor is zero.
    Rising(Dense),
}

/// `base`^n times each atom to its exponent.
struct Term {
    base: Rational,
    atoms: IndexMap<Atom, i64>,
}

pub fn product(sequence: &Holonomic, first: usize, budget: &Budget) -> Result<Outcome> {
    let start = first.max(sequence.initial.len() - 1);
    let terms = sequence.terms(start + 1, budget)?;
    if terms[start].is_zero() {
        let from = terms.iter().rposition(|term| !term.is_zero()).map_or(0, |last| last + 1);
        return Ok(Ok((0.into(), from.max(first))));
    }
    let term = Term::of(sequence, start, budget)?;
    for atom in term.atoms.keys() {
        if let Atom::Rising(hard) = atom
            && hard.degree() > 2
        {
            return Ok(Err(NoClosedForm::RatioFactor(hard.clone())));
        }
    }
    let scale = term.at(start as i64, budget)?.and_then(|value| terms[start].over(&value));
    let scale = scale.expect("no atom has a zero or a pole at the last initial term");
    let mut from = start;
    while from > first && term.at(from as i64 - 1, budget)?.is_some_and(|value| &value * &scale == terms[from - 1]) {
        from -= 1;
    }
    Ok(Ok((term.written().scaled(&scale), from)))
}

/// From `from` on, the terms are a constant times `base`^n times each of these to its exponent.
pub struct FactorialForm {
    pub from: usize,
    pub base: Rational,
    /// The step, the offset and the exponent of (step · n + offset)!.
    pub factorials: Vec<(i64, i64, i64)>,
    /// Each is primitive and irreducible.
    pub polynomials: Vec<(Dense, i64)>,
}

impl Holonomic {
    /// Its closed form from `first` on or later, if it has order 1 and needs no other kind of factor.
    pub fn factorial_form(&self, first: usize, budget: &Budget) -> Result<Option<FactorialForm>> {
        if self.order() != 1 {
            return Ok(None);
        }
        let from = first.max(self.initial.len() - 1);
        let Term { base, atoms } = Term::of(self, from, budget)?;
        let mut form = FactorialForm { from, base, factorials: Vec::new(), polynomials: Vec::new() };
        for (atom, exponent) in atoms {
            match atom {
                Atom::Factorial(step, offset) => form.factorials.push((step, offset, exponent)),
                Atom::Polynomial(polynomial) => form.polynomials.push((polynomial, exponent)),
                Atom::Binomial(_) | Atom::Rising(_) => return Ok(None),
            }
        }
        Ok(Some(form))
    }
}

impl Term {
    /// The terms from `start` on, up to a constant. No initial term comes after that one.
    fn of(sequence: &Holonomic, start: usize, budget: &Budget) -> Result<Term> {
        let (below, above) = (&sequence.recurrence[0], &-&sequence.recurrence[1]);
        let base = Rational::new(above.leading().clone(), below.leading().clone()).expect("a(n) has a coefficient");
        let mut term = Term { base, atoms: IndexMap::new() };
        let mut anchors = Vec::new();
        for (side, sign) in [(above, 1), (below, -1)] {
            for factor in factors(side, budget)? {
                term.multiply_by_values(factor.polynomial, sign * factor.multiplicity as i64, start, &mut anchors);
            }
        }
        term.gather_factorials(budget)?;
        term.absorb_polynomials(start as i64);
        Ok(term)
    }

    fn multiply(&mut self, atom: Atom, exponent: i64) {
        *self.atoms.entry(atom).or_default() += exponent;
        self.atoms.retain(|_, exponent| *exponent != 0);
    }

    fn exponent(&self, atom: &Atom) -> i64 {
        self.atoms.get(atom).copied().unwrap_or(0)
    }

    /// Multiplies by the product of a factor's values up to n. Two such products cancel to a rational function if
    /// their factors differ by a shift. So the factor is first shifted onto one of the `anchors`, the factors met so
    /// far, or else until the mean of its roots is in [0, 1).
    fn multiply_by_values(&mut self, factor: Dense, exponent: i64, start: usize, anchors: &mut Vec<Dense>) {
        let floor_of_mean_root =
            |of: &Dense| (-of.coefficient(of.degree() - 1)).div_floor(&(of.leading() * of.degree()));
        let is_whole_root = factor.degree() == 1 && *factor.leading() == 1.into();
        if is_whole_root && floor_of_mean_root(&factor) > start.into() {
            // The terms are 0 from this root on.
            self.base = &self.base * &(if exponent % 2 == 0 { 1 } else { -1 }).into();
            self.multiply(Atom::Binomial(floor_of_mean_root(&factor) - 1), exponent);
            return self.multiply(Atom::Factorial(1, 0), exponent);
        }
        let short = |shift: BigInt| shift.to_i64().filter(|shift| (-MOST_SHIFT..=MOST_SHIFT).contains(shift));
        let onto = |anchor: &Dense| {
            short(floor_of_mean_root(&factor) - floor_of_mean_root(anchor)).filter(|&by| factor.shifted(by) == *anchor)
        };
        let shift = anchors.iter().find_map(onto).or(short(floor_of_mean_root(&factor))).unwrap_or(0);
        let anchor = factor.shifted(shift);
        for offset in (1 - shift).min(1)..=(-shift).max(0) {
            self.multiply(Atom::Polynomial(anchor.shifted(offset)), -shift.signum() * exponent);
        }
        let natural_root = floor_of_mean_root(&anchor).to_i64().filter(|root| is_whole_root && *root >= 0);
        self.multiply(natural_root.map_or(Atom::Rising(anchor.clone()), |root| Atom::Factorial(1, -root)), exponent);
        anchors.push(anchor);
    }

    /// Gauss's multiplication formula: (q·n)! is q^(q·n) times the rising products of n - j/q, for j below q.
    fn gather_factorials(&mut self, budget: &Budget) -> Result<()> {
        for step in (2..=MOST_SHIFT).rev() {
            let atom = |j: i64| match j {
                0 => Atom::Factorial(1, 0),
                _ => Atom::Rising(Dense::linear(step, -j).primitive()),
            };
            let own = (1..step).filter(|j| j.gcd(&step) == 1).map(|j| self.exponent(&atom(j)));
            let shared =
                own.reduce(|one, other| if one * other > 0 { one.signum() * one.abs().min(other.abs()) } else { 0 });
            let exponent = shared.unwrap_or(0);
            let power = Rational::from(step).power(-step * exponent, budget)?.expect("the step is at least 2");
            self.base = &self.base * &power;
            (0..step).for_each(|j| self.multiply(atom(j), -exponent));
            self.multiply(Atom::Factorial(step, 0), exponent);
        }
        Ok(())
    }

    /// n!·(n + 1) is (n + 1)!, and n!/n is (n - 1)! where that has a value from `start` on.
    fn absorb_polynomials(&mut self, start: i64) {
        let absorption = |term: &Term, (atom, exponent): (&Atom, &i64)| {
            let &Atom::Factorial(step, offset) = atom else { return None };
            let sign = exponent.signum();
            [(offset + 1, offset + 1, sign), (offset, offset - 1, -sign)].into_iter().find_map(|(end, new, wanted)| {
                let factor = Atom::Polynomial(Dense::linear(step, end).primitive());
                let fits = term.exponent(&factor).signum() == wanted && step * start + new >= 0;
                fits.then(|| [(factor, -wanted), (atom.clone(), -sign), (Atom::Factorial(step, new), sign)])
            })
        };
        while let Some(changes) = self.atoms.iter().find_map(|each| absorption(self, each)) {
            changes.into_iter().for_each(|(atom, exponent)| self.multiply(atom, exponent));
        }
    }

    /// `None` at a pole.
    fn at(&self, n: i64, budget: &Budget) -> Result<Option<Rational>> {
        let Some(mut product) = self.base.power(n, budget)? else { return Ok(None) };
        for (atom, &exponent) in &self.atoms {
            let value = match atom {
                Atom::Polynomial(polynomial) => polynomial.at(n).into(),
                Atom::Factorial(step, offset) if step * n + offset < 0 => return Ok(None),
                Atom::Factorial(step, offset) => factorial((step * n + offset) as u64, budget)?.into(),
                Atom::Binomial(top) => binomial(top, &n.into(), budget)?.into(),
                Atom::Rising(factor) => {
                    let whole = match factor.degree() {
                        1 => progression(&factor.at(1), factor.leading(), n as u64, budget)?,
                        _ => (1..=n).try_fold(1.into(), |all, k| integer::product(&all, &factor.at(k), budget))?,
                    };
                    let scale = integer::power(factor.leading(), n as u64, budget)?;
                    let Some(monic) = Rational::within(whole, scale, budget)? else { return Ok(None) };
                    monic
                }
            };
            let Some(power) = value.power(exponent, budget)? else { return Ok(None) };
            budget.spend((product.bits() + power.bits()).pow(2) / 64)?;
            product = &product * &power;
        }
        Ok(Some(product))
    }

    fn written(&self) -> Expression {
        let mut atoms = Vec::from_iter(&self.atoms);
        atoms.sort_by_key(|(atom, _)| match atom {
            Atom::Polynomial(polynomial) => (0, polynomial.degree() as i64, polynomial.coefficient(0).to_i64()),
            Atom::Factorial(step, offset) => (1, *step, Some(*offset)),
            _ => (2, 0, None),
        });
        let power = |base: BigInt| Expression::from(Rational::from(base)).power(Expression::Index);
        let mut product = power(self.base.numerator().clone()).over(power(self.base.denominator().clone()));
        for (atom, &exponent) in atoms {
            let (above, below) = atom.written();
            let [above, below] =
                [above, below].map(|side| Expression::product(side.into_iter().map(|each| each.power(exponent.abs()))));
            let (above, below) = if exponent > 0 { (above, below) } else { (below, above) };
            product = Expression::product([product, above]).over(below);
        }
        product
    }
}

impl Atom {
    /// The factors above the line, and those below it.
    fn written(&self) -> (Vec<Expression>, Vec<Expression>) {
        let whole = match self {
            Atom::Polynomial(polynomial) => Expression::polynomial(polynomial),
            Atom::Factorial(step, offset) => {
                Function::Factorial.of(Expression::polynomial(&Dense::linear(*step, *offset)))
            }
            Atom::Binomial(top) => {
                Expression::Call(Function::Binomial, vec![Rational::from(top.clone()).into(), Expression::Index])
            }
            Atom::Rising(factor) => {
                // A root r of the factor gives Γ(n + s) / Γ(s), where s = 1 - r is a root of the mirrored factor.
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
