//! A proof by relations between generating functions, in words and identities.

use super::super::descending;
use super::LETTERS;
use super::equations::Writer;
use super::terms::{broken, display};
use crate::algebra::Polynomial;
use crate::answer::certificate::Side;
use crate::answer::relations::{LambertPart, Member, Name, Reason, Relations, Step, Symbol, Value};
use crate::notation::formula::Notation::Latex;

/// The generating function of a sequence has its capital letter.
fn name(Name { position, side }: Name) -> String {
    format!("{}_{{{}}}", LETTERS[side].to_ascii_uppercase(), position + 1)
}

fn polynomial(polynomial: &Polynomial<Symbol>) -> String {
    Latex.sum(&descending(Latex, polynomial, |symbol| match symbol {
        Symbol::X => "x".into(),
        Symbol::Relation(nth) => format!("g_{{{}}}", nth + 1),
        Symbol::Series { order, stride, name: own } => {
            let operator = Latex.power("\\theta", order as usize);
            let pointed = operator.map_or_else(|| name(own), |operator| format!("({operator} {})", name(own)));
            if stride == 1 { pointed } else { format!("{pointed}(x^{{{stride}}})") }
        }
    }))
}

/// Not as a fraction, since a line can't break inside one.
fn value(value: &Value) -> String {
    let [above, below] = [&value.numerator, &value.denominator].map(|part| match polynomial(part) {
        text if !value.denominator.is_one() && text.contains(' ') => format!("({text})"),
        text => text,
    });
    if value.denominator.is_one() || value.numerator.is_zero() { above } else { format!("{above} / {below}") }
}

/// Either side of each may be long.
fn identities(members: &[Member]) -> String {
    let identity = |member: &Member| format!("{} = {}", value(&member.value), value(&member.combination));
    Latex.lines(members.iter().map(|member| broken(&identity(member))))
}

fn by_lambert(parts: &[LambertPart]) -> String {
    let factor = |part: &LambertPart| {
        format!(
            "$L({})$ for the sum ${}$",
            Latex.sum(&Latex.polynomial(&part.preimage, "x")),
            name(part.name).to_lowercase()
        )
    };
    format!(
        "Let the $m$th term of $L(h)$ be the sum of the $d$th terms of $h$ over the divisors $d$ of $m$. A sum over divisors is associative in its factors, and the series of the second factor is, but for a polynomial, {}. So the first of these is $L$ of the second, and their $n$th terms are equal.",
        Vec::from_iter(parts.iter().map(factor)).join(", and ")
    )
}

fn step(Step { reason, members }: &Step) -> String {
    let text = match reason {
        Reason::Cancelling => "This holds identically.".into(),
        Reason::Equation(own, _) => format!("The equation of ${}$ says that this is zero.", name(*own).to_lowercase()),
        Reason::Derivative => {
            "The second of these is $\\theta$ of the first, so its $n$th term is $n$ times as large.".into()
        }
        Reason::Inflating(power) => {
            format!("The second of these is the first at $x^{{{power}}}$, so its $n$th term is zero.")
        }
        Reason::Operands([left, right]) => format!(
            "The last two of these are the differences of the operands of the sums ${}$ and ${}$. So at $n$ those differ only in their summands for $d = n$ and $d = 1$.",
            name(*left).to_lowercase(),
            name(*right).to_lowercase()
        ),
        Reason::Lambert(parts, _) => by_lambert(parts),
    };
    format!("\\item {text}\n{}", identities(members))
}

pub fn argument(sides: &[Side; 2], proof: &Relations, objects: [&str; 2], from: i64) -> String {
    let scale = if proof.is_exponential { ", divided by $n!$," } else { "" };
    let equations = |side: usize| {
        Writer { side: &sides[side], letter: LETTERS[side] }.equations(&format!("{}{scale}", objects[side]))
    };
    let mut text = [equations(0), equations(1)].join("\n");
    text += "\nWrite $A_i = \\sum a_i(n)\\,x^n$, $B_i = \\sum b_i(n)\\,x^n$ and $\\theta = x\\,d/dx$. ";
    let solutions =
        Vec::from_iter(proof.solutions.iter().flatten().map(|(own, function)| [name(*own), value(function)]));
    if !solutions.is_empty() {
        text += &format!("The linear equations give\n{}", display(&solutions));
    }
    if !proof.relations.is_empty() {
        let relations = proof.relations.iter().zip(1..).map(|(own, nth)| [format!("g_{{{nth}}}"), polynomial(own)]);
        text += &format!(
            "We show that these series are zero.\n{}Direct computation shows that they have no term before $x^{{{start}}}$. Suppose that they have none before $x^n$, where $n \\ge {start}$. Then the $n$th term of $\\sum c_i g_i$ is $\\sum c_i(0)\\,v_i$, where $v_i$ is that of $g_i$. So each of the following gives a linear equation for the $v_i$.\n\\begin{{enumerate}}\n{}\\end{{enumerate}}\nThe determinant of these equations is a constant times ${}$, which is not zero for $n \\ge {start}$. So each $v_i$ is zero, and by induction so is each $g_i$. ",
            display(&Vec::from_iter(relations)),
            String::from_iter(proof.steps.iter().map(step)),
            Latex.descending(&proof.determinant, "n"),
            start = proof.start,
        );
    }
    let difference = identities(std::slice::from_ref(&proof.difference));
    let late = if from > 0 { format!(", without its terms before $x^{{{from}}}$,") } else { String::new() };
    format!("{text}Hence $A_1 - B_1${late} is zero:\n{difference}")
}
