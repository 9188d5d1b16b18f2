//! Infix text that knows how tightly it binds, so that it gets brackets only where it needs them.

use crate::ir::BinaryOp;

/// Loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Or,
    And,
    Comparison,
    Not,
    Sum,
    Product,
    Signed,
    Power,
    Atom,
}

#[derive(Clone, Debug)]
pub struct Phrase {
    pub text: String,
    pub precedence: Precedence,
}

impl Phrase {
    pub fn new(precedence: Precedence, text: impl Into<String>) -> Phrase {
        Phrase { text: text.into(), precedence }
    }

    pub fn atom(text: impl Into<String>) -> Phrase {
        Phrase::new(Precedence::Atom, text)
    }

    pub fn number(value: impl ToString) -> Phrase {
        let text = value.to_string();
        Phrase::new(if text.starts_with('-') { Precedence::Signed } else { Precedence::Atom }, text)
    }

    pub fn call(function: &str, arguments: impl IntoIterator<Item = Phrase>) -> Phrase {
        Phrase::atom(format!("{function}({})", join(arguments.into_iter().map(|argument| argument.text), ", ")))
    }

    /// The text, in brackets if it binds more loosely than `precedence`.
    pub fn at_least(self, precedence: Precedence) -> String {
        if self.precedence < precedence { format!("({})", self.text) } else { self.text }
    }

    /// The text, in brackets unless it binds more tightly than `precedence`.
    pub fn above(self, precedence: Precedence) -> String {
        if self.precedence <= precedence { format!("({})", self.text) } else { self.text }
    }

    /// An operator that groups to the left. No sign follows an arithmetic one: GP reads `- -` as `--`.
    pub fn infix(self, operator: &str, precedence: Precedence, right: Phrase) -> Phrase {
        let has_sign = precedence >= Precedence::Sum && right.text.starts_with('-');
        let right = right.above(if has_sign { Precedence::Atom } else { precedence });
        Phrase::new(precedence, format!("{} {operator} {right}", self.at_least(precedence)))
    }

    /// The operation as idx writes it.
    pub fn binary(self, op: BinaryOp, right: Phrase) -> Phrase {
        match op {
            BinaryOp::Add => self.infix("+", Precedence::Sum, right),
            BinaryOp::Sub => self.infix("-", Precedence::Sum, right),
            BinaryOp::Mul => self.infix("*", Precedence::Product, right),
            BinaryOp::Div => self.infix("/", Precedence::Product, right),
            BinaryOp::Rem => self.infix("%", Precedence::Product, right),
            BinaryOp::Pow => self.power("^", right),
            BinaryOp::Min => Phrase::call("min", [self, right]),
            BinaryOp::Max => Phrase::call("max", [self, right]),
            BinaryOp::Gcd => Phrase::call("gcd", [self, right]),
        }
    }

    pub fn plus(self, amount: i64) -> Phrase {
        let op = if amount < 0 { BinaryOp::Sub } else { BinaryOp::Add };
        if amount == 0 { self } else { self.binary(op, Phrase::number(amount.unsigned_abs())) }
    }

    pub fn power(self, operator: &str, exponent: Phrase) -> Phrase {
        let text = format!("{}{operator}{}", self.above(Precedence::Power), exponent.above(Precedence::Power));
        Phrase::new(Precedence::Power, text)
    }

    pub fn negative(self) -> Phrase {
        Phrase::new(Precedence::Signed, format!("-{}", self.above(Precedence::Signed)))
    }

    /// The parts with an associative operator between them; a lone part stays as it is.
    pub fn chain(mut parts: Vec<Phrase>, operator: &str, precedence: Precedence) -> Phrase {
        match parts.len() {
            1 => parts.remove(0),
            _ => Phrase::new(precedence, join(parts.into_iter().map(|part| part.at_least(precedence)), operator)),
        }
    }
}

pub fn join<T: AsRef<str>>(parts: impl IntoIterator<Item = T>, separator: &str) -> String {
    let mut text = String::new();
    for (at, part) in parts.into_iter().enumerate() {
        text.push_str(if at == 0 { "" } else { separator });
        text.push_str(part.as_ref());
    }
    text
}

/// The text with its control characters spelt out. XML allows none of them, even escaped.
pub fn visible(text: &str) -> String {
    let hidden = |c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}');
    text.chars().map(|c| if hidden(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}
