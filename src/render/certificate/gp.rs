//! A certificate as a PARI/GP script: the data of the proof, and then those parts of `checker/` that it needs.

mod relations;

use super::{bound, descending, in_n_and_k, numbers, place, powers};
use crate::algebra::{Dense, Polynomial};
use crate::answer::certificate::{Certificate, Evidence, Induction, Side, State};
use crate::holonomic::lemmas::{Lemma, Reasoning};
use crate::holonomic::telescoping::{Fraction, Telescoping};
use crate::notation::formula::Notation::Text;
use crate::number::Rational;
use crate::render::program::Dialect;
use crate::series::algebraic::Parametrization;
use crate::series::definite::{Axis, DefiniteSum, Function};
use crate::series::extension::Element;
use crate::series::{Id, Op};
use num_traits::Signed;
use std::collections::BTreeSet;

/// A comment is wrapped before this column.
const WIDTH: usize = 110;

/// The letters of the sequences of the two objects.
const LETTERS: [char; 2] = ['A', 'B'];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Checker {
    Common,
    Equations,
    Recurrences,
    Series,
    Sums,
    Induction,
    Relations,
}

impl Checker {
    fn text(self) -> &'static str {
        match self {
            Checker::Common => include_str!("checker/common.gp"),
            Checker::Equations => include_str!("checker/equations.gp"),
            Checker::Recurrences => include_str!("checker/recurrences.gp"),
            Checker::Series => include_str!("checker/series.gp"),
            Checker::Sums => include_str!("checker/sums.gp"),
            Checker::Induction => include_str!("checker/induction.gp"),
            Checker::Relations => include_str!("checker/relations.gp"),
        }
    }
}

pub fn write(certificate: &Certificate, evidence: &Evidence, is_guessed: bool) -> String {
    let Certificate { names: [left, right], from, remark, .. } = *certificate;
    let mut script = Script { lines: Vec::new(), checkers: [Checker::Common].into() };
    let of_each = format!(
        "that the equations below say what the rules do, so that A1 has the counts of {left}, and B1 those of {right}"
    );
    let trusted = match evidence {
        Evidence::SameEquations(side) => {
            script.side(side, 'A', &format!("{left}, and those of {right}"));
            format!(
                "that the rules of {left} and those of {right} both give the equations below, whose solution A1 has their counts"
            )
        }
        Evidence::Recurrence(sides) => {
            script.side(&sides[0], 'A', left);
            script.side(&sides[1], 'B', right);
            script.comment("The two have one recurrence, and agree until it takes over.");
            script.lines.push(format!("equal(A1, B1, {});", from.max(0)));
            of_each
        }
        Evidence::Relations(sides, relations) => script.relations(sides, relations, [left, right], from),
        Evidence::Induction(induction) => {
            script.induction(induction, [left, right]);
            of_each
        }
    };
    let is_early = from < 0 && !matches!(evidence, Evidence::Induction(_));
    let mut opening = vec![
        format!("A certificate that {left} and {right} are equal for all n >= {from}. Made by idx."),
        "Run it with `gp -q < FILE`. It prints `verified`, or else stops at the first claim that fails.".into(),
        String::new(),
        format!(
            "It takes on trust {trusted}. idx derived them from the declarations. The rest is checked here, in exact arithmetic."
        ),
    ];
    opening.extend(is_early.then(|| "Only idx has compared the terms at negative n.".to_string()));
    opening.extend(remark.notes.iter().map(|note| format!("From idx: {note}.")));
    opening.extend(
        is_guessed
            .then(|| "An object here rests on a guess, and the certificate does not prove that guess.".to_string()),
    );

    let opening: String = opening.iter().flat_map(|text| comment(text)).map(|line| line + "\n").collect();
    let body: String =
        script.lines.iter().map(|line| if line.is_empty() { "\n".into() } else { format!("  {line}\n") }).collect();
    let checkers = Vec::from_iter(script.checkers.iter().map(|checker| checker.text())).join("\n");
    format!("{opening}\ncertificate() = {{{body}}}\n\n{checkers}\ncertificate(); print(\"verified\");\n")
}

fn comment(text: &str) -> Vec<String> {
    let mut lines = vec![String::new()];
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.is_empty() => line.push_str(word),
            Some(line) if line.len() + word.len() < WIDTH => *line += &format!(" {word}"),
            _ => lines.push(word.into()),
        }
    }
    lines.iter().map(|line| Dialect::Gp.comment(line).trim_end().to_string()).collect()
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", Vec::from_iter(items).join(", "))
}

fn values(values: &[Rational]) -> String {
    list(numbers(Text, values))
}

fn in_x(polynomial: &Dense) -> String {
    Text.sum(&Text.polynomial(polynomial, "x"))
}

fn in_n(coefficients: &[Dense]) -> String {
    list(coefficients.iter().map(|coefficient| Text.descending(coefficient, "n")))
}

fn bivariate(polynomial: &Polynomial<Axis>) -> String {
    Text.sum(&in_n_and_k(Text, polynomial, "n"))
}

/// A polynomial in T over the polynomials in x.
fn in_root(coefficients: &[Dense]) -> String {
    let terms =
        coefficients.iter().enumerate().rev().flat_map(|(power, each)| Text.multiple(each, Text.power("T", power)));
    Text.sum(&Vec::from_iter(terms))
}

/// A numerator over the product of some factors.
fn quotient(top: String, factors: impl IntoIterator<Item = String>) -> String {
    let wrapped = |text: &String| if text.contains([' ', '*', '-']) { format!("({text})") } else { text.clone() };
    let powers = powers(factors.into_iter().filter(|factor| factor != "1").map(|factor| wrapped(&factor)));
    match &Vec::from_iter(powers.iter().filter_map(|(base, power)| Text.power(base, *power)))[..] {
        [] => top,
        [only] => format!("{} / {only}", wrapped(&top)),
        several => format!("{} / ({})", wrapped(&top), several.join("*")),
    }
}

struct Script {
    lines: Vec<String>,
    checkers: BTreeSet<Checker>,
}

impl Script {
    fn comment(&mut self, text: &str) {
        self.lines.push(String::new());
        self.lines.extend(comment(text));
    }

    fn side(&mut self, side: &Side, letter: char, object: &str) {
        let equations = Equations { side, letter };
        self.checkers.insert(Checker::Equations);
        self.comment(&format!(
            "The equations of {object}. Each has the terms that are given, and then the series of the others."
        ));
        for &series in &side.named {
            let (given, op) = side.equation(series);
            self.lines.push(format!(
                "equation({}, {}, {});",
                equations.series(series),
                values(given),
                equations.op(&op)
            ));
        }
        for (&series, terms) in side.named.iter().zip(&side.first_terms) {
            self.lines.push(format!("firstTerms({}, {});", equations.series(series), values(terms)));
        }
        for (series, lemma) in &side.lemmas {
            self.checkers.insert(Checker::Recurrences);
            self.lemma(&equations.series(*series), lemma, &equations);
        }
    }

    fn lemma(&mut self, name: &str, lemma: &Lemma, equations: &Equations) {
        let (sequence, reasoning) = match lemma {
            Lemma::Recurrence(sequence, reasoning) => (sequence, reasoning),
            Lemma::Rational(function) => {
                self.comment(&format!("{name} is a rational function."));
                let [top, bottom] = [function.numerator(), function.denominator()].map(in_x);
                return self.lines.push(format!("rational({name}, {top}, {bottom});"));
            }
        };
        match reasoning {
            Reasoning::Linear => self.comment(&format!("The recurrence of {name} follows by linear algebra.")),
            Reasoning::Algebraic(_, parametrization) => {
                self.comment(&format!(
                    "{name} is algebraic. T is a root of the polynomial, and S its derivative by T."
                ));
                self.checkers.insert(Checker::Series);
                self.algebraic(parametrization, equations);
            }
            Reasoning::Product(relation) => {
                self.comment(&format!("The differential equations of the two factors of {name} give it a recurrence."));
                self.checkers.insert(Checker::Series);
                self.lines.push(format!("product({name}, {});", in_n(relation.coefficients())));
            }
            Reasoning::Sum(telescoping, certificate) => {
                self.comment(&format!(
                    "Creative telescoping: the telescoper of {name}, its certificate, and any operator for the ends."
                ));
                self.checkers.insert(Checker::Sums);
                self.telescoping(name, telescoping, certificate);
            }
        }
        self.lines.push(format!(
            "recurrence({name}, {}, {});",
            in_n(sequence.recurrence.coefficients()),
            values(&sequence.initial)
        ));
    }

    fn algebraic(&mut self, parametrization: &Parametrization, equations: &Equations) {
        let Parametrization { theta, polynomial, elements } = parametrization;
        let theta = theta.iter().map(|&(series, weight)| Text.product(&weight.into(), [equations.series(series)]));
        let element = |series: &Id| {
            let Element { numerator, denominator, separant_power } = elements.get(series)?;
            let sign = denominator.leading().signum();
            let numerator = Vec::from_iter(numerator.iter().map(|each| each.scaled(&sign)));
            let factors =
                std::iter::repeat_n("S".to_string(), *separant_power).chain([in_x(&denominator.scaled(&sign))]);
            Some(list([equations.series(*series), quotient(in_root(&numerator), factors)]))
        };
        let elements = list(equations.side.named.iter().filter_map(element));
        self.lines.push(format!("algebraic({}, {},", in_root(polynomial), Text.sum(&Vec::from_iter(theta))));
        self.lines.push(format!("  {elements});"));
    }

    fn telescoping(&mut self, name: &str, telescoping: &Telescoping, certificate: &[Fraction]) {
        let mut telescoper = telescoping.telescoper.operator.coefficients().to_vec();
        telescoper.resize(telescoping.telescoper.reach + 1, Dense::default());
        let fraction = |own: &Fraction| quotient(bivariate(&own.numerator), own.denominators.iter().map(bivariate));
        self.lines.push(format!("telescoping({name}, {},", in_n(&telescoper)));
        let ends = (telescoping.boundary.order() > 0).then(|| in_n(telescoping.boundary.coefficients()));
        let rest = [list(certificate.iter().map(fraction))].into_iter().chain(ends);
        self.lines.push(format!("  {});", Vec::from_iter(rest).join(",\n    ")));
    }

    fn induction(&mut self, induction: &Induction, objects: [&str; 2]) {
        let name = |sequence: usize| {
            let (side, position) = place(induction, sequence);
            format!("{}{}", LETTERS[side], position + 1)
        };
        let text = |polynomial: &Polynomial<State>| {
            Text.sum(&descending(Text, polynomial, |state| match state {
                State::Index => "n".into(),
                State::Term { lag, sequence } => format!("past({}, {lag})", name(sequence)),
            }))
        };
        self.checkers.insert(Checker::Induction);
        for (nth, sequence) in induction.sequences.iter().enumerate() {
            if let (side, 0) = place(induction, nth) {
                self.comment(&format!(
                    "The equations of {}. Each has an index, the terms from there on, and then the nth term. past(F, j) is F(n - j).",
                    objects[side]
                ));
            }
            let next = quotient(text(&sequence.next.numerator), [text(&sequence.next.denominator)]);
            let first = induction.end - sequence.table.len() as i64;
            self.lines.push(format!("sequence({}, {first}, {}, {next});", name(nth), values(&sequence.table)));
        }
        self.comment("Each invariant comes with the factors that give its value at n + 1 from all of them at n.");
        for invariant in &induction.invariants {
            let cofactor =
                |own: &Polynomial<State>| quotient(text(own), (!own.is_zero()).then(|| text(&invariant.divisor)));
            self.lines.push(format!(
                "invariant({}, {});",
                text(&invariant.polynomial),
                list(invariant.cofactors.iter().map(cofactor))
            ));
        }
        self.lines.push(format!("induction(A1, B1, {});", induction.start));
    }
}

struct Equations<'a> {
    side: &'a Side,
    letter: char,
}

impl Equations<'_> {
    fn series(&self, series: Id) -> String {
        match self.side.named.get_index_of(&series) {
            Some(position) => format!("{}{}", self.letter, position + 1),
            None => self.op(&self.side.proper.system.ops[series]),
        }
    }

    fn op(&self, op: &Op) -> String {
        let both = |word: &str, left: Id, right: Id| format!("{word}({}, {})", self.series(left), self.series(right));
        match *op {
            Op::Polynomial(ref polynomial) => format!("Terms({})", in_x(polynomial)),
            Op::Sum(ref parts) if parts.len() == 1 => self.series(parts[0]),
            Op::Sum(ref parts) => format!("Plus({})", list(parts.iter().map(|&part| self.series(part)))),
            Op::Product(left, right) => both("Product", left, right),
            Op::Hadamard(left, right) => both("Termwise", left, right),
            Op::Dirichlet(left, right) => both("OverDivisors", left, right),
            Op::Shift(of, power) => format!("Shift({}, {power})", self.series(of)),
            Op::Inflated(of, power) => format!("Inflate({}, {power})", self.series(of)),
            Op::Weighted(of, ref top, ref bottom) => {
                let weights = [("Times", top), ("Over", bottom)].into_iter().filter(|(_, weight)| !weight.is_one());
                weights.fold(self.series(of), |inner, (word, weight)| {
                    format!("{word}({inner}, {})", Text.descending(weight, "n"))
                })
            }
            Op::DefiniteSum(ref sum) => self.sum(sum),
            Op::Patch(..) => unreachable!("given terms are the start of an equation"),
            Op::Mark(_) | Op::Marked(..) | Op::Section(..) => {
                unreachable!("a proof reads a proper system without marks")
            }
        }
    }

    fn sum(&self, sum: &DefiniteSum) -> String {
        let [low, high] =
            sum.range.map(bound).map(|(top, bottom)| quotient(Text.descending(&top, "n"), [bottom.to_string()]));
        let factors = sum.factors.iter().map(|(function, index)| {
            let index = bivariate(&index.polynomial());
            match function {
                Function::Factorial(exponent) => format!("Factorial({index}, {exponent})"),
                Function::Power(base) => format!("Power({index}, {base})"),
                Function::Reciprocal(polynomial) => format!("Reciprocal({index}, {})", in_x(polynomial)),
                Function::Term(of, _) => format!("Term({index}, {})", self.series(*of)),
            }
        });
        let whole = format!("Summed({low}, {high}, {}, {})", bivariate(&sum.polynomial), list(factors));
        if sum.stride == 1 { whole } else { format!("Inflate({whole}, {})", sum.stride) }
    }
}
