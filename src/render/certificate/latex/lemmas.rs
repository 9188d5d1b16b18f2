//! The steps from the equations of one object to its recurrence.

use super::super::{in_n_and_k, powers};
use super::equations::{Writer, sum_sign};
use super::terms::{applied, atom, display, given, times, value};
use crate::algebra::Dense;
use crate::holonomic::Holonomic;
use crate::holonomic::lemmas::{Lemma, Reasoning};
use crate::holonomic::telescoping::{Fraction, Telescoping};
use crate::notation::formula::Notation::Latex;
use crate::series::Id;

impl Writer<'_> {
    pub fn lemma(&self, series: Id, lemma: &Lemma) -> String {
        let name = self.name(series).unwrap_or_default();
        let (sequence, reasoning) = match lemma {
            Lemma::Recurrence(sequence, reasoning) => (sequence, reasoning),
            Lemma::Rational(function) => {
                let [top, bottom] =
                    [function.numerator(), function.denominator()].map(|side| Latex.sum(&Latex.polynomial(side, "x")));
                let lines = [["p".into(), top], ["q".into(), bottom]];
                return format!("The generating function of ${name}$ is $p / q$, where\n{}", display(&lines));
            }
        };
        let reason = match reasoning {
            Reasoning::Linear => "Linear elimination gives".into(),
            Reasoning::Product(_) => format!(
                "The generating function of ${name}$ is the product of two that satisfy linear differential equations, so it satisfies one too. Hence"
            ),
            Reasoning::Algebraic(polynomial, _) => {
                let terms = polynomial
                    .iter()
                    .enumerate()
                    .rev()
                    .flat_map(|(power, each)| Latex.multiple(each, Latex.power("F", power)));
                let equation = display(&[[Latex.sum(&Vec::from_iter(terms)), "0".into()]]);
                format!(
                    "The equations are algebraic, and the generating function $F$ of ${name}$ satisfies\n{equation}Its derivatives lie in the field that it generates, so it satisfies a linear differential equation. Hence"
                )
            }
            Reasoning::Sum(telescoping, certificate) => self.telescoping(&name, telescoping, certificate),
        };
        format!("{reason}\n{}", recurrence(&name, sequence))
    }

    fn telescoping(&self, name: &str, telescoping: &Telescoping, certificate: &[Fraction]) -> String {
        let Telescoping { sum, telescoper, boundary, .. } = telescoping;
        let order_of = |series: Id| {
            let mut lemmas = self.side.lemmas.iter().filter(|(own, _)| *own == series);
            lemmas.find_map(|(_, lemma)| if let Lemma::Recurrence(own, _) = lemma { Some(own.order()) } else { None })
        };
        let general = sum.terms().find(|&(of, ..)| order_of(of) > Some(1));
        let of_shift = |ahead: i64| general.map(|(of, index, _)| self.term(of, ("k", index.constant + ahead), 0));
        // H is the hypergeometric part of the summand F, unless that is all of it.
        let letter = if general.is_none() && sum.polynomial.is_one() { "F" } else { "H" };
        let part = format!("{letter}(n, k)");
        let mut lines = vec![[part.clone(), self.factors(sum, "n", |of| general.is_none_or(|(own, ..)| own != of))]];
        let summand =
            times([in_n_and_k(Latex, &sum.polynomial, "n"), atom(part.clone())].into_iter().chain(of_shift(0)));
        lines.extend((letter == "H").then(|| ["F(n, k)".into(), Latex.sum(&[summand])]));
        let mut parts = Vec::new();
        for (fraction, ahead) in certificate.iter().zip(0..).filter(|(own, _)| !own.numerator.is_zero()) {
            let [p, q] = ['p', 'q']
                .map(|letter| if general.is_some() { format!("{letter}_{{{ahead}}}") } else { letter.into() });
            lines.push([p.clone(), Latex.sum(&in_n_and_k(Latex, &fraction.numerator, "n"))]);
            let powers = powers(fraction.denominators.iter().map(|piece| times([in_n_and_k(Latex, piece, "n")]).1));
            lines.push([
                q.clone(),
                times(powers.iter().filter_map(|(base, power)| Latex.power(base, *power)).map(atom)).1,
            ]);
            parts.push(times([atom(format!("\\frac{{{p}}}{{{q}}}\\,{part}"))].into_iter().chain(of_shift(ahead))));
        }
        lines.push(["G(n, k)".into(), Latex.sum(&parts)]);
        let identity = [
            applied(telescoper.operator.coefficients(), |n| value("F", &format!("{n}, k"))),
            "{G(n, k + 1)} - G(n, k)".into(),
        ];
        let ends = match boundary.order() {
            0 => "What the two ends leave is zero.".into(),
            _ => format!(
                "What the two ends leave is a sequence $e$ that, for large $n$, satisfies\n{}",
                display(&[[applied(boundary.coefficients(), |n| value("e", &n)), "0".into()]])
            ),
        };
        format!(
            "We apply creative telescoping to ${name}({}) = {} F(n, k)$. Let\n{}Then\n{}as dividing by ${part}$ shows. We sum this over $k$, but for a few values at each end of the range, where $G$ may have poles. The summands there are added one by one. {ends} Together with the first terms, this gives",
            Latex.descending(&Dense::linear(sum.stride, 0), "n"),
            sum_sign(sum, "n"),
            display(&lines),
            display(&[identity])
        )
    }
}

fn recurrence(name: &str, sequence: &Holonomic) -> String {
    let equation = [applied(sequence.recurrence.coefficients(), |n| value(name, &n)), "0".into()];
    let start = if sequence.initial.is_empty() {
        String::new()
    } else {
        format!(", with {}", given(name, 0, &sequence.initial))
    };
    format!("{}for $n \\ge {}${start}.\n", display(&[equation]), sequence.initial.len())
}
