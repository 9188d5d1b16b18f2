//! Closed forms and leading terms, as text that GP reads, and as LaTeX.

use super::formula::{Notation, Summand};
use crate::algebra::expression::{ClosedForm, Expression, Fold, Function, Leading, Over};
use crate::number::{Rational, decimal};
use num_bigint::BigInt;
use num_traits::{One, Signed};

impl Notation {
    pub fn either(self, text: &'static str, latex: &'static str) -> &'static str {
        if self == Notation::Text { text } else { latex }
    }

    pub fn expression(self, expression: &Expression) -> String {
        match expression {
            Expression::Sum(parts) => self.sum(&parts.iter().map(|part| self.summand(part)).collect::<Vec<_>>()),
            _ => self.sum(&[self.summand(expression)]),
        }
    }

    fn summand(self, expression: &Expression) -> Summand {
        let size = match expression {
            Expression::Product(number, above, below) => {
                return (number.numerator().is_negative(), self.fraction(number, above, below, "/"));
            }
            Expression::Decimal(digits) => {
                let size = match digits.trim_start_matches('-').split_once('e') {
                    Some((mantissa, power)) if self == Notation::Latex => format!("{mantissa} \\cdot 10^{{{power}}}"),
                    _ => digits.trim_start_matches('-').into(),
                };
                return (digits.starts_with('-'), size);
            }
            Expression::Index => "n".into(),
            Expression::ImaginaryUnit => self.either("I", "i").into(),
            Expression::Pi => self.either("Pi", "\\pi").into(),
            Expression::Euler => self.either("Euler", "\\gamma").into(),
            Expression::Sum(_) => self.bracketed(expression),
            Expression::Power(parts) => match (&**parts, self) {
                ([base, exponent], Notation::Text) => format!("{}^{}", self.operand(base), self.operand(exponent)),
                ([base, exponent], Notation::Latex) => {
                    format!("{}^{{{}}}", self.operand(base), self.exponent(exponent))
                }
            },
            Expression::Call(function, arguments) => self.call(*function, arguments),
            Expression::Letter(letter, number) => self.numbered(*letter, *number),
            Expression::Unknown(nth, arguments) => {
                self.applied(self.numbered('F', Some(*nth).filter(|&nth| nth > 0)), arguments)
            }
            Expression::Named(name, arguments) if self == Notation::Latex && name.len() > 1 => {
                self.applied(format!("\\mathit{{{}}}", name.replace('_', "\\_")), arguments)
            }
            Expression::Named(name, arguments) => self.applied(name.clone(), arguments),
            Expression::Fold(fold) => self.fold(fold),
            Expression::Series(summand) => match self {
                Notation::Text => format!("suminf(k = 0, {})", self.expression(summand)),
                Notation::Latex => format!("\\sum_{{k \\ge 0}} {}", self.factor(summand)),
            },
            Expression::Collection(collection, part) => {
                format!(
                    "{}({}{})",
                    collection.arrangement.word(),
                    self.expression(part),
                    super::class::bounds(*collection)
                )
            }
            Expression::Recurrent { steps, initial } => self.recurrent(steps, initial),
            Expression::Periodic(values) => {
                let entries: Vec<String> = values.iter().map(|value| self.expression(&value.clone().into())).collect();
                match (entries.join(", "), values.len(), self) {
                    (list, period, Notation::Text) => format!("[{list}][n % {period} + 1]"),
                    (list, period, Notation::Latex) => format!("{{\\left[{list}\\right]}}_{{n \\bmod {period}}}"),
                }
            }
        };
        (false, size)
    }

    /// As [`Notation::expression`], with the spaces that a generating function has around its main division.
    pub fn closed(self, expression: &Expression) -> String {
        match expression {
            Expression::Product(number, above, below) if !above.is_empty() || !below.is_empty() => {
                self.sum(&[(number.is_negative(), self.fraction(number, above, below, " / "))])
            }
            _ => self.expression(expression),
        }
    }

    fn applied(self, name: String, arguments: &[Expression]) -> String {
        let arguments = Vec::from_iter(arguments.iter().map(|argument| self.expression(argument)));
        match self {
            _ if arguments.is_empty() => name,
            Notation::Text => format!("{name}({})", arguments.join(", ")),
            Notation::Latex => format!("{{{name}({})}}", arguments.join(", ")),
        }
    }

    fn fold(self, Fold { over, index, body }: &Fold) -> String {
        let letter = self.expression(index);
        let term = if self == Notation::Text { self.expression(body) } else { self.factor(body) };
        let word = if matches!(over, Over::Product(..) | Over::ProductTo(..)) { "prod" } else { "sum" };
        let bounded = |first: &i64, last: String| match self {
            Notation::Text => format!("{word}({letter} = {first}, {last}, {term})"),
            Notation::Latex => format!("\\{word}_{{{letter} = {first}}}^{{{last}}} {{{term}}}"),
        };
        match (over, self) {
            (Over::Sum(first, last) | Over::Product(first, last), _) => match (last, self) {
                (Some(last), _) => bounded(first, last.to_string()),
                (None, Notation::Text) => format!("{word}inf({letter} = {first}, {term})"),
                (None, Notation::Latex) => format!("\\{word}_{{{letter} \\ge {first}}} {{{term}}}"),
            },
            (Over::SumTo(first, last) | Over::ProductTo(first, last), _) => bounded(first, self.expression(last)),
            (Over::Roots(polynomial), Notation::Text) => format!("trace(Mod({term}, {}))", self.expression(polynomial)),
            (Over::Roots(polynomial), Notation::Latex) => {
                format!("\\sum_{{{letter} \\,:\\, {} = 0}} {{{term}}}", self.expression(polynomial))
            }
            (Over::Divisors(number), Notation::Text) => {
                format!("sumdiv({}, {letter}, {term})", self.expression(number))
            }
            (Over::Divisors(number), Notation::Latex) => {
                format!("\\sum_{{{letter} \\mid {}}} {{{term}}}", self.expression(number))
            }
            (Over::Value(value), Notation::Text) => format!("({letter} -> {term})({})", self.expression(value)),
            (Over::Value(value), Notation::Latex) => {
                format!("\\left. {term} \\right|_{{{letter} = {}}}", self.expression(value))
            }
            (Over::Function, _) => format!("{letter} {} {term}", self.either("->", "\\mapsto")),
            (Over::Root(low, high), Notation::Text) => format!("solve({letter} = {low}, {high}, {term})"),
            (Over::Root(low, high), Notation::Latex) => {
                format!("\\operatorname*{{root}}_{{{low} < {letter} < {high}}} {term}")
            }
            (&Over::CycleIndex { least, most, counter }, _) => {
                let u = || Expression::Letter(counter, None);
                let one_minus = |power: u32| Expression::from(1).minus(u().power(i64::from(power)));
                let marked = Expression::product([u().power(index.clone()), body.clone()]);
                let mut exponent = Over::Sum(1, Some(most.into())).of(index.clone(), marked);
                if self == Notation::Text {
                    let rest = Expression::Named("O".into(), vec![u().power(i64::from(most) + 1)]);
                    exponent = Expression::sum([exponent, rest]);
                }
                // A factor 1 + u + u² + … adds up the coefficients.
                let all = Function::Exp.of(exponent);
                let series = match least {
                    _ if least == most => all,
                    0 => all.over(one_minus(1)),
                    _ => Expression::product([one_minus(most - least + 1), all]).over(one_minus(1)),
                };
                match self {
                    Notation::Text => format!("polcoef({}, {most}, {counter})", self.expression(&series)),
                    Notation::Latex => format!("[{counter}^{{{most}}}] {}", self.expression(&series)),
                }
            }
        }
    }

    pub(super) fn numbered(self, letter: char, number: Option<usize>) -> String {
        match (number, self) {
            (None, _) => letter.into(),
            (Some(number), Notation::Text) => format!("{letter}{number}"),
            (Some(number), Notation::Latex) => format!("{letter}_{{{number}}}"),
        }
    }

    /// The first entry of the kth power of the companion matrix, times the initial terms.
    fn recurrent(self, steps: &[Rational], initial: &[Rational]) -> String {
        let unit = |one: usize| Vec::from_iter((0..steps.len()).map(|at| Rational::from(i64::from(at == one))));
        let matrix = |rows: Vec<Vec<Rational>>| {
            let row = |row: &Vec<Rational>| {
                Vec::from_iter(row.iter().map(Rational::to_string)).join(self.either(", ", " & "))
            };
            let rows = Vec::from_iter(rows.iter().map(row)).join(self.either("; ", " \\\\ "));
            let [open, close] =
                [self.either("[", "\\left(\\begin{smallmatrix}"), self.either("]", "\\end{smallmatrix}\\right)")];
            format!("{open}{rows}{close}")
        };
        let companion = matrix((1..steps.len()).map(unit).chain([steps.to_vec()]).collect());
        let (first, initial) = (matrix(vec![unit(0)]), matrix(vec![initial.to_vec()]));
        match self {
            Notation::Text => format!("({first}*{companion}^k*{initial}~)"),
            Notation::Latex => format!("{first} {companion}^{{k}} {initial}^{{T}}"),
        }
    }

    /// A product of `number` and the factors `above`, over those `below`. The sign of `number` is left out.
    fn fraction(self, number: &Rational, above: &[Expression], below: &[Expression], bar: &str) -> String {
        let side = |number: &BigInt, factors: &[Expression]| match factors {
            [only] if number.is_one() && self == Notation::Latex => self.expression(only),
            _ => {
                let number = (!number.is_one() || factors.is_empty()).then(|| decimal(number));
                // In LaTeX a sum or a product over an index would take in the factors after it.
                let write = |(nth, factor): (usize, &Expression)| match factor {
                    Expression::Fold(_) if self == Notation::Latex && nth + 1 < factors.len() => self.bracketed(factor),
                    _ => self.factor(factor),
                };
                self.juxtaposed(number.into_iter().chain(factors.iter().enumerate().map(write)), "*")
            }
        };
        let (top, bottom) = (number.numerator().abs(), number.denominator());
        match (usize::from(!bottom.is_one()) + below.len(), self) {
            (0, _) if top.is_one() && above.len() == 1 => self.factor(&above[0]),
            (0, _) => side(&top, above),
            (_, Notation::Latex) => format!("\\frac{{{}}}{{{}}}", side(&top, above), side(bottom, below)),
            (1, Notation::Text) => format!("{}{bar}{}", side(&top, above), side(bottom, below)),
            (_, Notation::Text) => format!("{}{bar}({})", side(&top, above), side(bottom, below)),
        }
    }

    /// LaTeX has a dot only where two numbers might run together.
    fn juxtaposed(self, factors: impl Iterator<Item = String>, times: &str) -> String {
        let joined = factors.reduce(|product, next| match self {
            Notation::Text => product + times + &next,
            Notation::Latex if next.starts_with(|first: char| first.is_ascii_digit()) => product + " \\cdot " + &next,
            Notation::Latex => product + " \\, " + &next,
        });
        joined.unwrap_or("1".into())
    }

    fn bracketed(self, expression: &Expression) -> String {
        format!("{}{}{}", self.either("(", "{\\left("), self.expression(expression), self.either(")", "\\right)}"))
    }

    fn factor(self, expression: &Expression) -> String {
        match self.summand(expression) {
            (true, _) => self.bracketed(expression),
            (false, size) => size,
        }
    }

    /// The base or exponent of a power, or the argument of `!`, in brackets unless it is atomic.
    fn operand(self, expression: &Expression) -> String {
        let is_bare = match expression {
            Expression::Decimal(digits) => !digits.contains('e'),
            Expression::Product(..) => expression.as_number().and_then(Rational::as_integer).is_some(),
            Expression::Call(Function::Log | Function::Sin | Function::Cos | Function::Tan | Function::Atan, _)
            | Expression::Call(Function::Integral | Function::Derivative, _)
            | Expression::Fold(_) => self == Notation::Text,
            Expression::Power(_) => false,
            _ => true,
        };
        if is_bare { self.factor(expression) } else { self.bracketed(expression) }
    }

    fn exponent(self, expression: &Expression) -> String {
        expression.as_number().map_or_else(|| self.expression(expression), Rational::to_string)
    }

    fn call(self, function: Function, arguments: &[Expression]) -> String {
        let written: Vec<String> = arguments.iter().map(|argument| self.expression(argument)).collect();
        let [text, latex] = match function {
            Function::Factorial => return self.operand(&arguments[0]) + "!",
            Function::ByResidue => return self.by_residue(&written),
            Function::Sqrt => ["sqrt", "\\sqrt"],
            Function::Binomial => ["binomial", "\\binom"],
            Function::Exp => ["exp", "\\exp"],
            Function::Log => ["log", "\\log"],
            Function::Fibonacci => ["fibonacci", "\\operatorname{fib}"],
            Function::LambertW if arguments.len() > 1 => ["lambertw", "W_{-1}"],
            Function::Totient => ["eulerphi", "\\varphi"],
            Function::LambertW => ["lambertw", "W"],
            Function::Sin => ["sin", "\\sin"],
            Function::Cos => ["cos", "\\cos"],
            Function::Tan => ["tan", "\\tan"],
            Function::Atan => ["atan", "\\arctan"],
            Function::Integral => ["intformal", "\\int"],
            Function::Derivative => ["deriv", "\\frac{d}{dx}"],
            Function::Gamma => ["gamma", "\\Gamma"],
            Function::ZetaDerivative => ["zeta'", "\\zeta'"],
            Function::Zeta => ["zeta", "\\zeta"],
        };
        match (self, function) {
            (Notation::Text, _) => format!("{text}({})", written.join(", ")),
            (_, Function::Sqrt | Function::Binomial) => format!("{latex}{{{}}}", written.join("}{")),
            (_, Function::Derivative) if arguments.len() > 1 => format!("\\partial_{{{}}} {}", written[1], written[0]),
            (_, Function::Integral) => format!("{latex}_{{0}}^{{x}} {{{}}} \\, dx", self.factor(&arguments[0])),
            _ => format!("{latex}{}", self.bracketed(&arguments[0])),
        }
    }

    /// GP's `if` evaluates only the case that it takes.
    fn by_residue(self, cases: &[String]) -> String {
        let period = cases.len();
        let case = |(residue, formula): (usize, &String)| match self {
            Notation::Text if residue + 1 == period => formula.clone(),
            Notation::Text => format!("n % {period} == {residue}, {formula}"),
            Notation::Latex => {
                format!("\\displaystyle {formula} & \\text{{if }} n \\equiv {residue} \\pmod{{{period}}}")
            }
        };
        let cases = Vec::from_iter(cases.iter().enumerate().map(case));
        match self {
            Notation::Text => format!("if({})", cases.join(", ")),
            Notation::Latex => format!("{{\\begin{{cases}} {} \\end{{cases}}}}", cases.join(" \\\\ ")),
        }
    }

    pub fn leading(self, class: &Leading) -> String {
        if let Leading::Term(factors) = class { self.spaced(factors) } else { "0".into() }
    }

    /// A product with spaces between its factors.
    pub fn spaced(self, factors: &[Expression]) -> String {
        let write = |(nth, factor): (usize, &Expression)| {
            let is_bare = nth == 0 && (factors.len() == 1 || !matches!(factor, Expression::Sum(_)));
            if is_bare { self.expression(factor) } else { self.factor(factor) }
        };
        self.juxtaposed(factors.iter().enumerate().map(write), " * ")
    }

    /// ` for n % 2 == 1 and n >= 5`, or nothing.
    pub fn conditions(self, residue: usize, period: usize, from: Option<i64>) -> String {
        let class = (period > 1).then(|| match self {
            Notation::Text => format!("n % {period} == {residue}"),
            Notation::Latex => format!("n \\equiv {residue} \\pmod{{{period}}}"),
        });
        let all =
            Vec::from_iter(class.into_iter().chain(from.map(|from| format!("n {} {from}", self.either(">=", "\\ge")))));
        let [opening, and] = [self.either(" for ", " \\quad \\text{for } "), self.either(" and ", ",\\ ")];
        if all.is_empty() { String::new() } else { format!("{opening}{}", all.join(and)) }
    }
}

pub fn closed_form(form: &ClosedForm, notation: Notation) -> String {
    let right = notation.expression(&form.formula) + &notation.conditions(0, 1, form.is_late.then_some(form.from));
    notation.display(&[["a(n)".into(), right]])
}

/// The body within the letters that a formula binds, and a definition of each of those.
fn unbound(formula: &Expression, notation: Notation) -> (&Expression, Vec<String>) {
    let mut body = formula;
    let mut definitions = Vec::new();
    while let Expression::Fold(fold) = body
        && let Over::Value(value) = &fold.over
    {
        let letter = notation.expression(&fold.index);
        let [left, right] = match value {
            Expression::Fold(own) if own.over == Over::Function => {
                [notation.applied(letter, std::slice::from_ref(&own.index)), notation.expression(&own.body)]
            }
            _ => [letter, notation.expression(value)],
        };
        let opening = match definitions.is_empty() {
            true => notation.either("  where ", "\\text{where } "),
            false => notation.either("        ", ""),
        };
        definitions.push(format!("{opening}{left} {} {right}", notation.either("=", "&=")));
        body = &fold.body;
    }
    (body, definitions)
}

pub fn asymptotics(classes: &[Leading], notation: Notation) -> String {
    let lines = |(residue, class): (usize, &Leading)| {
        let (relation, from) = match class {
            Leading::Zero(from) => ("=", *from),
            Leading::Term(_) => (notation.either("~", "\\sim"), None),
        };
        let (term, definitions) = match class {
            Leading::Term(factors) if let [only] = &factors[..] => {
                let (body, definitions) = unbound(only, notation);
                (notation.expression(body), definitions)
            }
            _ => (notation.leading(class), Vec::new()),
        };
        let conditions = notation.conditions(residue, classes.len(), from);
        let line = format!("{}{relation} {term}{conditions}", notation.either("a(n) ", "a(n) &"));
        std::iter::once(line).chain(definitions)
    };
    notation.lines(classes.iter().enumerate().flat_map(lines))
}
