//! Formulas as text that GP and Maple read, and as LaTeX.

use crate::algebra::expression::Expression;
use crate::algebra::{Dense, Monomial, Polynomial, Variable};
use crate::answer::formula::{GeneratingFunction, Radical, Symbol};
use crate::number::{Rational, decimal};
use num_bigint::BigInt;
use num_traits::{One, Signed};

/// A line of LaTeX breaks before a term once it has about this many characters.
const LATEX_WIDTH: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    Text,
    Latex,
}

/// Whether a term is subtracted, and its text without the sign.
pub type Summand = (bool, String);

/// The left side and the right side.
pub type Line = [String; 2];

impl Notation {
    pub fn power(self, base: &str, exponent: usize) -> Option<String> {
        match (exponent, self) {
            (0, _) => None,
            (1, _) => Some(base.into()),
            (_, Notation::Text) => Some(format!("{base}^{exponent}")),
            (_, Notation::Latex) if base.ends_with(['\'', '}']) => Some(format!("{{{base}}}^{{{exponent}}}")),
            (_, Notation::Latex) => Some(format!("{base}^{{{exponent}}}")),
        }
    }

    /// A number times factors. A coefficient of 1 is left out.
    pub fn product(self, coefficient: &Rational, factors: impl IntoIterator<Item = String>) -> Summand {
        let (top, bottom) = (coefficient.numerator().abs(), coefficient.denominator());
        let mut factors = Vec::from_iter(factors);
        match self {
            _ if bottom.is_one() && top.is_one() && !factors.is_empty() => {}
            _ if bottom.is_one() => factors.insert(0, decimal(&top)),
            Notation::Text => factors.insert(0, format!("{}/{}", decimal(&top), decimal(bottom))),
            Notation::Latex => factors.insert(0, format!("\\frac{{{}}}{{{}}}", decimal(&top), decimal(bottom))),
        }
        (coefficient.numerator().is_negative(), factors.join(if self == Notation::Text { "*" } else { " " }))
    }

    pub fn sum(self, summands: &[Summand]) -> String {
        let signed = |(nth, (is_negative, size)): (usize, &Summand)| match (nth, is_negative) {
            (0, false) => size.clone(),
            (0, true) => format!("-{size}"),
            (_, false) => format!(" + {size}"),
            (_, true) => format!(" - {size}"),
        };
        if summands.is_empty() { "0".into() } else { summands.iter().enumerate().map(signed).collect() }
    }

    /// From the lowest power.
    pub fn polynomial(self, polynomial: &Dense, variable: &str) -> Vec<Summand> {
        polynomial
            .terms()
            .map(|(power, value)| self.product(&value.clone().into(), self.power(variable, power)))
            .collect()
    }

    /// From the highest power, for a message.
    pub fn descending(self, polynomial: &Dense, variable: &str) -> String {
        self.sum(&self.polynomial(polynomial, variable).into_iter().rev().collect::<Vec<_>>())
    }

    /// A polynomial in x times a factor, with the sign of its lowest term in front.
    pub fn multiple(self, polynomial: &Dense, factor: Option<String>) -> Vec<Summand> {
        let mut terms = polynomial.terms();
        match (terms.next(), terms.next(), factor) {
            (Some((power, value)), None, factor) => {
                vec![self.product(&value.clone().into(), self.power("x", power).into_iter().chain(factor))]
            }
            (Some((_, lowest)), Some(_), Some(factor)) => {
                let inner = self.sum(&self.polynomial(&polynomial.scaled(&lowest.signum()), "x"));
                vec![self.product(&lowest.signum().into(), [format!("({inner})"), factor])]
            }
            _ => self.polynomial(polynomial, "x"),
        }
    }

    fn quotient(self, top: &[Summand], bottom: &Dense) -> String {
        let (above, below) = (self.sum(top), self.sum(&self.polynomial(bottom, "x")));
        match self {
            _ if bottom.is_one() => above,
            Notation::Latex => format!("\\frac{{{above}}}{{{below}}}"),
            Notation::Text => {
                let above = if top.len() > 1 { format!("({above})") } else { above };
                if below.contains([' ', '*']) { format!("{above} / ({below})") } else { format!("{above} / {below}") }
            }
        }
    }

    fn series(self, terms: &[Rational]) -> String {
        let shown = terms.iter().enumerate().filter(|(_, term)| !term.is_zero());
        let rest = (false, format!("O({})", self.power("x", terms.len()).unwrap_or("1".into())));
        self.sum(
            &shown.map(|(power, term)| self.product(term, self.power("x", power))).chain([rest]).collect::<Vec<_>>(),
        )
    }

    fn symbol(self, symbol: Symbol) -> String {
        let Symbol::Unknown { nth, order } = symbol else { return "x".into() };
        let name = self.numbered('F', Some(nth).filter(|&nth| nth > 0));
        if self == Notation::Latex && order > 3 { format!("{name}^{{({order})}}") } else { name + &"'".repeat(order) }
    }

    fn in_unknowns(self, polynomial: &Polynomial<Symbol>) -> String {
        let mut terms: Vec<_> = polynomial.terms().collect();
        terms.sort_by_key(|(monomial, _)| (monomial.without(Symbol::X), monomial.exponent(Symbol::X)));
        self.sum(&self.monomials(terms, |symbol| self.symbol(symbol)))
    }

    /// The terms of a polynomial in several variables.
    pub fn monomials<'a, V: Variable + 'a>(
        self,
        terms: impl IntoIterator<Item = (&'a Monomial<V>, &'a BigInt)>,
        name: impl Fn(V) -> String,
    ) -> Vec<Summand> {
        let term = |(monomial, value): (&Monomial<V>, &BigInt)| {
            let mut powers: Vec<_> = monomial.powers().collect();
            powers.sort_unstable();
            self.product(
                &value.clone().into(),
                powers.into_iter().filter_map(|(base, power)| self.power(&name(base), power as usize)),
            )
        };
        terms.into_iter().map(term).collect()
    }

    /// Equations, each with its line end. LaTeX aligns them, and breaks the long ones.
    pub fn display(self, lines: &[Line]) -> String {
        if self == Notation::Text {
            return self.lines(lines.iter().map(|sides| sides.join(" = ")));
        }
        let line = |[left, right]: &Line| match left.len() > right.len().max(12) {
            true => format!("&{}", broken(&format!("{left} = {right}"))),
            false => format!("&{left} = {}", broken(right)),
        };
        self.lines(lines.iter().map(line))
    }

    pub fn lines(self, lines: impl Iterator<Item = String>) -> String {
        match self {
            Notation::Text => lines.map(|line| line + "\n").collect(),
            Notation::Latex => {
                format!("\\begin{{align*}}\n  {}\n\\end{{align*}}\n", lines.collect::<Vec<_>>().join(" \\\\\n  "))
            }
        }
    }
}

/// Breaks a line of LaTeX before a sign that is in no braces.
fn broken(line: &str) -> String {
    let (mut text, mut depth, mut width) = (String::new(), 0, 0);
    for word in line.split(' ') {
        if depth == 0 && width > LATEX_WIDTH && matches!(word, "+" | "-") {
            (text, width) = (text + "\\\\\n  &\\quad ", 0);
        }
        depth += word.matches('{').count() as i64 - word.matches('}').count() as i64;
        width += word.chars().filter(|character| !"{}^_".contains(*character)).count();
        text += word;
        text.push(' ');
    }
    text.trim_end().to_string()
}

/// What text and LaTeX show: the closed form if there is one, and else the equations.
pub fn shown(function: &GeneratingFunction, notation: Notation) -> Vec<Line> {
    match (function, closed(function, notation)) {
        (GeneratingFunction::Solved { function, .. }, _) if function.is_shown_when_solved() => {
            equations(function, notation)
        }
        (GeneratingFunction::Restated { simpler, .. }, _) => shown(simpler, notation),
        (_, Some(closed)) => vec![["F".to_string(), closed]],
        (_, None) => equations(function, notation),
    }
}

/// F as an expression in x.
pub fn closed(function: &GeneratingFunction, notation: Notation) -> Option<String> {
    match function {
        GeneratingFunction::Solved { closed, .. } => Some(notation.closed(closed)),
        GeneratingFunction::Restated { simpler, .. } => closed(simpler, notation),
        GeneratingFunction::Bivariate(function) => function.closed.as_ref().map(|closed| notation.closed(closed)),
        GeneratingFunction::Algebraic { coefficients, radical, .. } if coefficients.len() == 2 || radical.is_some() => {
            equations(function, notation).pop().map(|[_, right]| right)
        }
        _ => function.closed().map(|closed| notation.expression(closed)),
    }
}

pub fn equations(function: &GeneratingFunction, notation: Notation) -> Vec<Line> {
    let is = |value: String| ["F".to_string(), value];
    let vanishes = |coefficients: &[Dense], factor: &dyn Fn(usize) -> Option<String>| {
        let terms = coefficients.iter().enumerate().rev().flat_map(|(nth, each)| notation.multiple(each, factor(nth)));
        [notation.sum(&terms.collect::<Vec<_>>()), "0".to_string()]
    };
    match function {
        GeneratingFunction::Algebraic { radical: Some(Radical { plain, factor, radicand, denominator }), .. } => {
            let radicand = notation.sum(&notation.polynomial(radicand, "x"));
            let root =
                if notation == Notation::Text { format!("sqrt({radicand})") } else { format!("\\sqrt{{{radicand}}}") };
            let top = [notation.polynomial(plain, "x"), notation.multiple(factor, Some(root))].concat();
            vec![is(notation.quotient(&top, denominator))]
        }
        GeneratingFunction::Algebraic { coefficients, terms, .. } => match &coefficients[..] {
            [constant, denominator] => vec![is(notation.quotient(&notation.polynomial(&-constant, "x"), denominator))],
            _ => vec![vanishes(coefficients, &|power| notation.power("F", power)), is(notation.series(terms))],
        },
        GeneratingFunction::Differential { coefficients, terms } => {
            vec![
                vanishes(coefficients, &|order| Some(notation.symbol(Symbol::Unknown { nth: 0, order }))),
                is(notation.series(terms)),
            ]
        }
        GeneratingFunction::Functional { equations, terms, .. } => {
            let equations = equations.iter().map(|sides| sides.each_ref().map(|side| notation.expression(side)));
            equations.chain([is(notation.series(terms))]).collect()
        }
        GeneratingFunction::Symbolic { equations, terms } => {
            let equations = equations.iter().map(|sides| sides.each_ref().map(|side| notation.closed(side)));
            equations.chain([is(notation.series(terms))]).collect()
        }
        GeneratingFunction::Bivariate(function) => {
            let equations = function.equations.iter().map(|sides| sides.each_ref().map(|side| notation.closed(side)));
            let x = |power: usize| Expression::x().power(power as i64);
            let terms = function.terms.iter().enumerate().map(|(n, term)| Expression::product([term.clone(), x(n)]));
            let terms = terms.filter(|term| *term != 0.into()).map(|term| (false, notation.expression(&term)));
            let rest = (false, format!("O({})", notation.expression(&x(function.terms.len()))));
            let series = is(notation.sum(&Vec::from_iter(terms.chain([rest]))));
            equations.chain(function.closed.is_none().then_some(series)).collect()
        }
        GeneratingFunction::Solved { function, .. } => self::equations(function, notation),
        GeneratingFunction::Restated { system, .. } => equations(system, notation),
        GeneratingFunction::System(equations) => {
            let starts = equations.iter().enumerate();
            let starts = starts
                .map(|(nth, each)| [notation.symbol(Symbol::Unknown { nth, order: 0 }), notation.series(&each.terms)]);
            equations
                .iter()
                .map(|each| each.sides.each_ref().map(|side| notation.in_unknowns(side)))
                .chain(starts)
                .collect()
        }
    }
}
