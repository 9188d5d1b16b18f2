//! Expands a printed formula as a series in t modulo a prime, where F is a table of counts.

use crate::formulas::{PRIME, product, residue};

/// The terms that are known.
pub type Series = Vec<u64>;

pub fn power(base: u64, exponent: u64) -> u64 {
    (0..64).rev().fold(1, |value, bit| value * value % PRIME * if exponent >> bit & 1 == 1 { base } else { 1 } % PRIME)
}

pub fn inverse(value: u64) -> u64 {
    power(value, PRIME - 2)
}

fn scaled(series: &[u64], factor: u64) -> Series {
    series.iter().map(|term| term * factor % PRIME).collect()
}

fn sum(left: &[u64], right: &[u64]) -> Series {
    left.iter().zip(right).map(|(left, right)| (left + right) % PRIME).collect()
}

fn times(left: &[u64], right: &[u64]) -> Series {
    product(&left[..left.len().min(right.len())], right)
}

/// `None` if it is no power series.
fn quotient(above: &[u64], below: &[u64]) -> Option<Series> {
    let zeros = below.iter().position(|term| *term != 0)?;
    let (lost, above) = above.split_at_checked(zeros)?;
    let (below, mut terms) = (&below[zeros..], Vec::new());
    for n in 0..above.len().min(below.len()) {
        let rest = (0..n).fold(above[n], |rest, k| (rest + (PRIME - terms[k]) * below[n - k]) % PRIME);
        terms.push(rest * inverse(below[0]) % PRIME);
    }
    lost.iter().all(|term| *term == 0).then_some(terms)
}

fn derivative(series: &[u64]) -> Series {
    series.iter().zip(0..).skip(1).map(|(term, n)| term * n % PRIME).collect()
}

fn integral(series: &[u64]) -> Series {
    [0].into_iter().chain(series.iter().zip(1..).map(|(term, n)| term * inverse(n) % PRIME)).collect()
}

fn log(series: &[u64]) -> Option<Series> {
    quotient(&derivative(series), series).filter(|_| series[0] == 1).map(|slope| integral(&slope))
}

fn exp(series: &[u64]) -> Option<Series> {
    let (slope, mut terms) = (derivative(series), vec![1]);
    for n in 0..slope.len() {
        terms.push(product(&terms, &slope)[n] * inverse(n as u64 + 1) % PRIME);
    }
    (series[0] == 0).then_some(terms)
}

/// The text on each side of the last of these operators that is in no brackets, and that operator.
fn split<'a>(text: &'a str, operators: &[&'static str]) -> Option<(&'a str, &'static str, &'a str)> {
    let mut depth = 0;
    text.char_indices().rev().find_map(|(at, character)| {
        depth += i32::from(character == ')') - i32::from(character == '(');
        let operator = operators.iter().find(|operator| depth == 0 && text[at..].starts_with(**operator))?;
        Some((&text[..at], *operator, &text[at + operator.len()..]))
    })
}

pub struct Expansion<'a> {
    /// The coefficients of F, for each power of x and then of the second variable.
    pub table: Vec<Vec<u64>>,
    pub variable: &'a str,
    /// The value of the second variable. That of x is t.
    pub value: Series,
}

impl Expansion<'_> {
    fn constant(&self, value: u64) -> Series {
        (0..self.table.len()).map(|n| if n == 0 { value } else { 0 }).collect()
    }

    /// F or a partial derivative of it, at any arguments.
    fn unknown(&self, text: &str, mut orders: [usize; 2]) -> Option<Series> {
        if let Some(inner) = text.strip_prefix("deriv(") {
            let (inner, _, variable) = split(&inner[..inner.len() - 1], &[", "])?;
            orders[usize::from(variable != "x")] += 1;
            return self.unknown(inner, orders);
        }
        let arguments = if text == "F" { "x" } else { text.strip_prefix("F(")?.strip_suffix(')')? };
        let (x, _, y) = split(arguments, &[", "]).unwrap_or((arguments, "", self.variable));
        let [x, y] = [self.of(x)?, self.of(y)?];
        let at = |coefficients: Vec<Series>, order: usize, point: &Series| {
            let falling = |n: usize| (0..order).map(|step| (n - step) as u64).product();
            let terms = coefficients.iter().enumerate().skip(order).rev();
            terms.fold(self.constant(0), |value, (n, term)| sum(&times(&value, point), &scaled(term, falling(n))))
        };
        let row = |row: &Vec<u64>| at(row.iter().map(|&term| self.constant(term)).collect(), orders[1], &y);
        let mut series = at(self.table.iter().map(row).collect(), orders[0], &x);
        series.truncate(self.table.len() - orders[0] - orders[1]);
        Some(series)
    }

    /// `None` if it has another unknown, an irrational constant, or a function that only the tests with GP evaluate.
    pub fn of(&self, text: &str) -> Option<Series> {
        let text = text.trim();
        if let Some((left, operator, right)) = [&[" = "][..], &[" + ", " - "]].iter().find_map(|all| split(text, all)) {
            let sign = if operator == " + " { 1 } else { PRIME - 1 };
            return Some(sum(&self.of(left)?, &scaled(&self.of(right)?, sign)));
        } else if let Some((left, operator, right)) = split(text, &["*", "/"]) {
            let [left, right] = [self.of(left)?, self.of(right)?];
            return if operator == "*" { Some(times(&left, &right)) } else { quotient(&left, &right) };
        } else if let Some(rest) = text.strip_prefix('-') {
            return Some(scaled(&self.of(rest)?, PRIME - 1));
        } else if let Some((base, _, exponent)) = split(text, &["^"]) {
            let base = self.of(base)?;
            return match exponent.parse::<usize>() {
                Ok(exponent) => Some((0..exponent).fold(self.constant(1), |value, _| times(&value, &base))),
                Err(_) => exp(&times(&log(&base)?, &self.of(exponent)?)),
            };
        }
        let (name, inner) = text.strip_suffix(')').and_then(|call| call.split_once('(')).unwrap_or((text, ""));
        match name {
            "" => self.of(inner),
            "x" => Some((0..self.table.len()).map(|n| u64::from(n == 1)).collect()),
            "exp" => exp(&self.of(inner)?),
            "log" => log(&self.of(inner)?),
            "sqrt" => exp(&scaled(&log(&self.of(inner)?)?, inverse(2))),
            "intformal" => Some(integral(&self.of(inner)?)),
            "deriv" if split(inner, &[", "]).is_none() => Some(derivative(&self.of(inner)?)),
            "deriv" | "F" => self.unknown(text, [0, 0]),
            _ if name == self.variable => Some(self.value.clone()),
            _ => name.bytes().all(|digit| digit.is_ascii_digit()).then(|| self.constant(residue(name))),
        }
    }
}
