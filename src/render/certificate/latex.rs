//! A certificate as a proposition and its proof, for a paper. It needs amsmath.

mod relations;

use super::{bound, descending, in_n_and_k, numbers, place};
use crate::algebra::{Dense, Polynomial};
use crate::answer::certificate::{Certificate, Evidence, Induction, Side, State};
use crate::holonomic::Holonomic;
use crate::holonomic::lemmas::{Lemma, Reasoning};
use crate::holonomic::telescoping::{Fraction, Telescoping};
use crate::notation::formula::Notation::Latex;
use crate::notation::formula::{Line, Summand};
use crate::number::Rational;
use crate::render::tex::typewriter;
use crate::series::definite::{DefiniteSum, Function};
use crate::series::{Id, Op};
use num_traits::Signed;

/// A factor with fewer characters than this stays on one line.
const UNBROKEN: usize = 50;

/// The letters of the sequences of the two objects.
const LETTERS: [char; 2] = ['a', 'b'];

pub fn write(certificate: &Certificate, is_guessed: bool) -> String {
    let Certificate { names, from, remark, ref evidence } = *certificate;
    let [left, right] = names.map(|name| format!("\\texttt{{{}}}", typewriter(name)));
    let mut text = String::from(match is_guessed {
        true => "% An object here rests on a guess, which this does not prove.\n",
        false => "% This is proved.\n",
    });
    text += &format!(
        "\\begingroup\\allowdisplaybreaks\\sloppy\n\\noindent\\textbf{{Proposition.}} For all $n \\ge {from}$, {left} and {right} have the same count.\n\n\\medskip\\noindent\\emph{{Proof.}}\n"
    );
    match evidence {
        None => text += &sentence(&remark.message),
        Some(Evidence::SameEquations(side)) => {
            text += &Writer { side, letter: 'a' }.equations(&format!("both {left} and {right}"));
            text += "Each term follows from earlier ones, so these equations have one solution.\n";
        }
        Some(Evidence::Recurrence(sides)) => {
            for ((side, letter), name) in sides.iter().zip(LETTERS).zip([left, right]) {
                let writer = Writer { side, letter };
                text += &writer.equations(&name);
                text.extend(side.lemmas.iter().map(|(series, lemma)| writer.lemma(*series, lemma)));
                text += "\n";
            }
            text += &conclusion(sides, from);
        }
        Some(Evidence::Relations(sides, found)) => text += &relations::argument(sides, found, [&left, &right]),
        Some(Evidence::Induction(induction)) => text += &by_induction(induction, [&left, &right]),
    }
    text += "\\hspace*{\\fill}\\textsc{qed}\n";
    text.extend(remark.notes.iter().map(|note| format!("\n\\medskip\\noindent\\emph{{Remark.}} {}", sentence(note))));
    text + "\\par\\endgroup\n"
}

/// A note of idx's, in which names stand between backquotes.
fn sentence(note: &str) -> String {
    let part = |(nth, part): (usize, &str)| match nth % 2 {
        0 => part.replace("..", "\\,\\dots\\,").replace('ö', "\\\"o"),
        _ => format!("\\texttt{{{}}}", typewriter(part)),
    };
    let mut text: String = note.split('`').enumerate().map(part).collect();
    text.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    text + ".\n"
}

fn conclusion(sides: &[Side; 2], from: i64) -> String {
    let reach = |side: &Side| match side.lemmas.last() {
        Some((_, Lemma::Recurrence(sequence, _))) => {
            sequence.initial.len().max(from.max(0) as usize + sequence.order())
        }
        _ => 0,
    };
    let regular = reach(&sides[0]).max(reach(&sides[1]));
    let before = if regular as i64 > from {
        format!(", and direct computation shows that they agree for ${from} \\le n < {regular}$")
    } else {
        String::new()
    };
    format!(
        "So from $n = {regular}$ on, $a_1$ and $b_1$ satisfy one recurrence, whose first coefficient is never zero there{before}.\n"
    )
}

/// n plus a constant, or the same for another variable.
fn moved(variable: &str, steps: i64) -> String {
    Latex.descending(&Dense::linear(1, steps), variable)
}

/// A sum as a factor: its sign, and its text in parentheses unless it is one term. The factor 1 has no text.
fn factor(summands: Vec<Summand>) -> (bool, Option<String>) {
    // Braces keep a line from breaking inside a short factor.
    let wrapped = |summands: &[Summand]| match Latex.sum(summands) {
        short if short.len() < UNBROKEN => Some(format!("{{({short})}}")),
        long => Some(format!("({long})")),
    };
    match &summands[..] {
        [(is_negative, only)] => (*is_negative, (only != "1").then(|| only.clone())),
        [(true, _), ..] => (true, wrapped(&Vec::from_iter(summands.iter().map(|(sign, text)| (!sign, text.clone()))))),
        _ => (false, wrapped(&summands)),
    }
}

/// The value of a sequence. Braces keep a line from breaking inside its index.
fn value(name: &str, index: &str) -> String {
    format!("{name}{{({index})}}")
}

fn times(parts: impl IntoIterator<Item = Vec<Summand>>) -> Summand {
    let (signs, texts): (Vec<bool>, Vec<Option<String>>) = parts.into_iter().map(factor).unzip();
    let mut text = String::new();
    for next in texts.into_iter().flatten() {
        let is_number = next.starts_with(|first: char| first.is_ascii_digit());
        text += if text.is_empty() {
            ""
        } else if is_number {
            " \\cdot "
        } else {
            "\\,"
        };
        text += &next;
    }
    (signs.into_iter().fold(false, |odd, sign| odd != sign), if text.is_empty() { "1".into() } else { text })
}

fn atom(text: String) -> Vec<Summand> {
    vec![(false, text)]
}

/// A polynomial at a variable plus a constant, from the highest power.
fn polynomial_at(polynomial: &Dense, variable: &str, steps: i64) -> Vec<Summand> {
    Latex.polynomial(&polynomial.shifted(steps), variable).into_iter().rev().collect()
}

/// The sum of each coefficient times the value at that lag.
fn applied(coefficients: &[Dense], value: impl Fn(String) -> String) -> String {
    let terms = coefficients.iter().zip(0..).filter(|(coefficient, _)| !coefficient.is_zero());
    let terms =
        terms.map(|(coefficient, lag)| times([polynomial_at(coefficient, "n", 0), atom(value(moved("n", -lag)))]));
    Latex.sum(&Vec::from_iter(terms))
}

/// "a(0) = 1, a(1) = 2".
fn given(name: &str, first: i64, values: &[Rational]) -> String {
    let each = numbers(Latex, values).into_iter().zip(first..).map(|(value, n)| format!("${name}({n}) = {value}$"));
    Vec::from_iter(each).join(", ")
}

struct Writer<'a> {
    side: &'a Side,
    letter: char,
}

impl Writer<'_> {
    fn name(&self, series: Id) -> Option<String> {
        self.side.named.get_index_of(&series).map(|position| format!("{}_{{{}}}", self.letter, position + 1))
    }

    fn equations(&self, object: &str) -> String {
        let (mut lines, mut starts) = (Vec::<Line>::new(), Vec::new());
        for &series in &self.side.named {
            let (name, (values, op)) = (self.name(series).unwrap_or_default(), self.side.equation(series));
            lines.push([format!("{name}(n)"), Latex.sum(&self.op(&op, ("n", 0), 0))]);
            starts.extend((!values.is_empty()).then(|| given(&name, 0, values)));
        }
        let except = if starts.is_empty() { String::new() } else { format!(", except that {}", starts.join(", ")) };
        format!(
            "By its rules, the count of {object} is ${}_1(n)$, where\n{}for all $n \\ge 0${except}. A term at a negative index is zero.\n",
            self.letter,
            Latex.display(&lines)
        )
    }

    /// The term at a variable plus a constant, inside so many sums.
    fn term(&self, series: Id, at: (&str, i64), depth: usize) -> Vec<Summand> {
        match self.name(series) {
            Some(name) => atom(value(&name, &index(at))),
            None => self.op(&self.side.proper.system.ops[series], at, depth),
        }
    }

    fn op(&self, op: &Op, at @ (variable, steps): (&str, i64), depth: usize) -> Vec<Summand> {
        let inner = ["j", "i", "l"].get(depth).map_or_else(|| format!("j_{{{depth}}}"), |name| name.to_string());
        let wrapped = if variable.len() > 1 { format!("({variable})") } else { variable.into() };
        let summed = |range: String, parts: [Vec<Summand>; 2]| {
            let (is_negative, text) = times(parts);
            vec![(is_negative, format!("\\sum_{range} {text}"))]
        };
        match *op {
            Op::Polynomial(ref polynomial) => {
                let at_power = |(power, value): (usize, &num_bigint::BigInt)| {
                    Latex.product(&value.clone().into(), [format!("\\delta_{{{variable}, {}}}", power as i64 - steps)])
                };
                polynomial.terms().map(at_power).collect()
            }
            Op::Sum(ref parts) => parts.iter().flat_map(|&part| self.term(part, at, depth)).collect(),
            Op::Shift(of, power) => self.term(of, (variable, steps - power), depth),
            Op::Hadamard(left, right) => vec![times([self.term(left, at, depth), self.term(right, at, depth)])],
            Op::Weighted(of, ref top, ref bottom) => {
                let [top, bottom] = [top, bottom].map(|side| polynomial_at(side, &wrapped, steps));
                let fraction = |above: &str| atom(format!("\\frac{{{above}}}{{{}}}", Latex.sum(&bottom)));
                let weight = match &top[..] {
                    _ if Latex.sum(&bottom) == "1" => vec![top],
                    [(is_negative, only)] => vec![vec![(*is_negative, "1".into())], fraction(only)],
                    _ if Latex.sum(&top).len() < UNBROKEN => vec![fraction(&Latex.sum(&top))],
                    _ => vec![fraction("1"), top],
                };
                vec![times(weight.into_iter().chain([self.term(of, at, depth)]))]
            }
            Op::Product(left, right) => {
                let parts = [
                    self.term(left, (&inner, 0), depth + 1),
                    self.term(right, (&format!("{variable} - {inner}"), steps), depth + 1),
                ];
                summed(format!("{{{inner} = 0}}^{{{}}}", index(at)), parts)
            }
            Op::Dirichlet(left, right) => {
                let cofactor = format!("{} / d", whole(at));
                summed(
                    format!("{{d \\mid {}}}", index(at)),
                    [self.term(left, ("d", 0), depth), self.term(right, (&cofactor, 0), depth)],
                )
            }
            Op::Inflated(of, power) => self.spaced(at, power as i64, |at| self.term(of, at, depth)),
            Op::DefiniteSum(ref sum) => self.spaced(at, sum.stride, |at| vec![self.sum(sum, &whole(at))]),
            Op::Patch(..) => unreachable!("given terms are the start of an equation"),
            Op::Mark(_) | Op::Marked(..) | Op::Section(..) => {
                unreachable!("a proof reads a proper system without marks")
            }
        }
    }

    /// The term at an index over `stride`, where that is whole.
    fn spaced(&self, at: (&str, i64), stride: i64, term: impl Fn((&str, i64)) -> Vec<Summand>) -> Vec<Summand> {
        if stride == 1 {
            return term(at);
        }
        let range = format!("\\sum_{{{stride} m = {}}}", index(at));
        let (is_negative, text) = times([term(("m", 0))]);
        vec![(is_negative, format!("{range} {text}"))]
    }

    fn sum(&self, sum: &DefiniteSum, n: &str) -> Summand {
        let (is_negative, text) = times([in_n_and_k(Latex, &sum.polynomial, n), atom(self.factors(sum, n, |_| true))]);
        (is_negative, format!("{} {text}", sum_sign(sum, n)))
    }

    /// The product of the factors of a sum, with the terms of those series that pass a test.
    fn factors(&self, sum: &DefiniteSum, n: &str, has_term: impl Fn(Id) -> bool) -> String {
        let (mut above, mut below, mut terms) = (Vec::new(), Vec::new(), Vec::new());
        for (function, index) in &sum.factors {
            let plain = Latex.sum(&in_n_and_k(Latex, &index.polynomial(), n));
            let wrapped = if plain.contains([' ', '-']) { format!("({plain})") } else { plain.clone() };
            match function {
                Function::Factorial(exponent) => {
                    let side = if *exponent > 0 { &mut above } else { &mut below };
                    side.extend(Latex.power(&format!("{wrapped}!"), exponent.unsigned_abs() as usize).map(atom));
                }
                Function::Power(base) if base.as_integer().is_some_and(Signed::is_positive) => {
                    above.push(atom(format!("{base}^{{{plain}}}")))
                }
                Function::Power(base) => above.push(atom(format!("({base})^{{{plain}}}"))),
                Function::Reciprocal(polynomial) => below.push(polynomial_at(polynomial, &wrapped, 0)),
                Function::Term(of, _) => terms.extend(has_term(*of).then(|| self.term(*of, (&plain, 0), 0))),
            }
        }
        let [above, below] = [above, below].map(|side| Latex.sum(&[times(side)]));
        let fraction = if below == "1" { above } else { format!("\\frac{{{above}}}{{{below}}}") };
        times([atom(fraction)].into_iter().chain(terms)).1
    }

    fn lemma(&self, series: Id, lemma: &Lemma) -> String {
        let name = self.name(series).unwrap_or_default();
        let (sequence, reasoning) = match lemma {
            Lemma::Recurrence(sequence, reasoning) => (sequence, reasoning),
            Lemma::Rational(function) => {
                let [top, bottom] =
                    [function.numerator(), function.denominator()].map(|side| Latex.sum(&Latex.polynomial(side, "x")));
                let lines = [["p".into(), top], ["q".into(), bottom]];
                return format!("The generating function of ${name}$ is $p / q$, where\n{}", Latex.display(&lines));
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
                let equation = Latex.display(&[[Latex.sum(&Vec::from_iter(terms)), "0".into()]]);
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
            let powers =
                super::powers(fraction.denominators.iter().map(|piece| times([in_n_and_k(Latex, piece, "n")]).1));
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
                Latex.display(&[[applied(boundary.coefficients(), |n| value("e", &n)), "0".into()]])
            ),
        };
        format!(
            "We apply creative telescoping to ${name}({}) = {} F(n, k)$. Let\n{}Then\n{}as dividing by ${part}$ shows. We sum this over $k$, but for a few values at each end of the range, where $G$ may have poles. The summands there are added one by one. {ends} Together with the first terms, this gives",
            Latex.descending(&Dense::linear(sum.stride, 0), "n"),
            sum_sign(sum, "n"),
            Latex.display(&lines),
            Latex.display(&[identity])
        )
    }
}

fn sum_sign(sum: &DefiniteSum, n: &str) -> String {
    let [low, high] = sum.range.map(bound).map(|(top, bottom)| match (Latex.descending(&top, n), bottom) {
        (top, 1) => top,
        (top, _) if top.contains(" + ") || top.contains(" - ") => format!("({top}) / {bottom}"),
        (top, _) => format!("{top} / {bottom}"),
    });
    format!("\\sum_{{{low} \\le k \\le {high}}}")
}

fn index((variable, steps): (&str, i64)) -> String {
    moved(variable, steps)
}

/// The index as a factor.
fn whole(at: (&str, i64)) -> String {
    let text = index(at);
    if text.contains(' ') { format!("({text})") } else { text }
}

fn recurrence(name: &str, sequence: &Holonomic) -> String {
    let equation = [applied(sequence.recurrence.coefficients(), |n| value(name, &n)), "0".into()];
    let start = if sequence.initial.is_empty() {
        String::new()
    } else {
        format!(", with {}", given(name, 0, &sequence.initial))
    };
    format!("{}for $n \\ge {}${start}.\n", Latex.display(&[equation]), sequence.initial.len())
}

fn by_induction(induction: &Induction, objects: [&str; 2]) -> String {
    let name = |sequence: usize| {
        let (side, position) = place(induction, sequence);
        format!("{}_{{{}}}", LETTERS[side], position + 1)
    };
    let terms = |polynomial: &Polynomial<State>| {
        descending(Latex, polynomial, |state| match state {
            State::Index => "n".into(),
            State::Term { lag, sequence } => value(&name(sequence), &moved("n", -lag)),
        })
    };
    let multiple = |divisor: &Polynomial<State>, value: String| Latex.sum(&[times([terms(divisor), atom(value)])]);
    let (mut equations, mut starts) = (Vec::<Line>::new(), Vec::new());
    for (nth, sequence) in induction.sequences.iter().enumerate() {
        equations.push([
            multiple(&sequence.next.denominator, format!("{}(n)", name(nth))),
            Latex.sum(&terms(&sequence.next.numerator)),
        ]);
        let first = induction.end - sequence.table.len() as i64;
        starts.extend((!sequence.table.is_empty()).then(|| given(&name(nth), first, &sequence.table)));
    }
    let (mut invariants, mut steps) = (Vec::<Line>::new(), Vec::<Line>::new());
    for (invariant, nth) in induction.invariants.iter().zip(1..) {
        invariants.push([format!("g_{{{nth}}}(n)"), Latex.sum(&terms(&invariant.polynomial))]);
        let used = invariant.cofactors.iter().zip(1..).filter(|(cofactor, _)| !cofactor.is_zero());
        let parts = used.map(|(cofactor, other)| times([terms(cofactor), atom(format!("g_{{{other}}}(n)"))]));
        steps.push([multiple(&invariant.divisor, format!("g_{{{nth}}}(n + 1)")), Latex.sum(&Vec::from_iter(parts))]);
    }
    let Induction { end, start, .. } = induction;
    format!(
        "By their rules, the counts of {} and {} are $a_1(n)$ and $b_1(n)$, where {}, and for $n \\ge {end}$\n{}Let\n{}Direct computation shows that $a_1$ and $b_1$ agree for $n < {start}$, and that each $g_i({start})$ is zero. By the equations,\n{}So by induction each $g_i(n)$ is zero for all $n \\ge {start}$, and $g_1$ is the difference.\n",
        objects[0],
        objects[1],
        starts.join(", "),
        Latex.display(&equations),
        Latex.display(&invariants),
        Latex.display(&steps)
    )
}
