//! The equations of one object, each for the nth term of a sequence.

use super::super::{bound, in_n_and_k};
use super::terms::{UNBROKEN, atom, display, given, moved, polynomial_at, times, value};
use crate::answer::certificate::Side;
use crate::notation::formula::Notation::Latex;
use crate::notation::formula::{Line, Summand};
use crate::series::definite::{DefiniteSum, Function};
use crate::series::{Id, Op};
use num_traits::Signed;

pub struct Writer<'a> {
    pub side: &'a Side,
    pub letter: char,
}

impl Writer<'_> {
    pub fn name(&self, series: Id) -> Option<String> {
        self.side.named.get_index_of(&series).map(|position| format!("{}_{{{}}}", self.letter, position + 1))
    }

    pub fn equations(&self, object: &str) -> String {
        let (mut lines, mut starts) = (Vec::<Line>::new(), Vec::new());
        for &series in &self.side.named {
            let (name, (values, op)) = (self.name(series).unwrap_or_default(), self.side.equation(series));
            lines.push([format!("{name}(n)"), Latex.sum(&self.op(&op, ("n", 0), 0))]);
            starts.extend((!values.is_empty()).then(|| given(&name, 0, values)));
        }
        let ops = &self.side.proper.system.ops;
        let divides = ops.iter().any(|op| matches!(op, Op::Weighted(_, _, bottom) if bottom.degree() > 0));
        let has_divisors = ops.iter().any(|op| matches!(op, Op::Dirichlet(..)));
        let empty =
            [(divides, ", as is a quotient by zero"), (has_divisors, ", as is a sum over the divisors of zero")];
        let empty = String::from_iter(empty.into_iter().filter_map(|(occurs, text)| occurs.then_some(text)));
        let except = if starts.is_empty() { String::new() } else { format!(", except that {}", starts.join(", ")) };
        format!(
            "By its rules, the count of {object} is ${}_1(n)$, where\n{}for all $n \\ge 0${except}. A term at a negative index is zero{empty}.\n",
            self.letter,
            display(&lines)
        )
    }

    /// The term at a variable plus a constant, inside so many sums.
    pub fn term(&self, series: Id, at: (&str, i64), depth: usize) -> Vec<Summand> {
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
    pub fn factors(&self, sum: &DefiniteSum, n: &str, has_term: impl Fn(Id) -> bool) -> String {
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
}

pub fn sum_sign(sum: &DefiniteSum, n: &str) -> String {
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
