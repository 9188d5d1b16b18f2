//! A proof of equality as a PARI/GP script that checks it, or as an argument in LaTeX.

mod gp;
mod latex;

use crate::algebra::{Dense, Polynomial, Variable};
use crate::answer::Format;
use crate::answer::certificate::{Certificate, Induction};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::notation::formula::{Notation, Summand};
use crate::number::Rational;
use crate::series::definite::{Axis, Form};
use indexmap::IndexMap;

/// `is_guessed` says that an object rests on a guess.
pub fn write(certificate: &Certificate, format: Format, is_guessed: bool) -> Result<String> {
    match (format, &certificate.evidence) {
        (Format::Latex, _) => Ok(latex::write(certificate, is_guessed)),
        (_, Some(evidence)) => Ok(gp::write(certificate, evidence, is_guessed)),
        (_, None) => {
            let [left, right] = certificate.names;
            let message =
                format!("`{left}` and `{right}` are equal, but idx writes no certificate for this kind of proof");
            Err(Diagnostic::error(Code::NotExportable, message)
                .note(&certificate.remark.message)
                .help("`as latex` states the argument in words"))
        }
    }
}

/// The terms of a polynomial in several variables, from the greatest.
fn descending<V: Variable>(notation: Notation, polynomial: &Polynomial<V>, name: impl Fn(V) -> String) -> Vec<Summand> {
    let mut terms = Vec::from_iter(polynomial.terms());
    terms.sort_by_key(|(monomial, _)| {
        let powers = monomial.powers().map(|(var, power)| (var, std::cmp::Reverse(power)));
        (std::cmp::Reverse(monomial.degree()), Vec::from_iter(powers))
    });
    notation.monomials(terms, name)
}

fn in_n_and_k(notation: Notation, polynomial: &Polynomial<Axis>, n: &str) -> Vec<Summand> {
    descending(notation, polynomial, |axis| if axis == Axis::N { n.into() } else { "k".into() })
}

/// The value of k at which the form of an end of a range is zero, as a numerator in n and a positive denominator.
fn bound(edge: Form) -> (Dense, i64) {
    (Dense::linear(-edge.k.signum() * edge.n, -edge.k.signum() * edge.constant), edge.k.abs())
}

/// Each of some factors once, with how often it occurs.
fn powers(factors: impl IntoIterator<Item = String>) -> IndexMap<String, usize> {
    let mut powers = IndexMap::new();
    factors.into_iter().for_each(|factor| *powers.entry(factor).or_default() += 1);
    powers
}

fn numbers(notation: Notation, values: &[Rational]) -> Vec<String> {
    values.iter().map(|value| notation.sum(&[notation.product(value, [])])).collect()
}

/// Which object a sequence of an induction belongs to, and its position there.
fn place(induction: &Induction, sequence: usize) -> (usize, usize) {
    sequence.checked_sub(induction.second).map_or((0, sequence), |position| (1, position))
}
