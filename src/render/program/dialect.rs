//! Where Python and PARI/GP differ.

use crate::notation::phrase::{Phrase, Precedence, join, visible};
use num_bigint::BigInt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Python,
    Gp,
}

/// A part of the runtime. A program gets only those that it calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Runtime {
    Trees,
    Steps,
    Stacks,
    Terms,
    Functions,
    Divisors,
    Power,
    Remainder,
    Weights,
    Classes,
    Labels,
    Symmetries,
}

pub enum Statement {
    Comment(String),
    Line(String),
    If(String, Vec<Statement>),
    /// A variable, and its first and last values.
    For(String, Phrase, Phrase, Vec<Statement>),
}

impl Dialect {
    pub(super) fn pick<T>(self, python: T, gp: T) -> T {
        match self {
            Dialect::Python => python,
            Dialect::Gp => gp,
        }
    }

    pub(super) fn runtime(self, part: Runtime) -> &'static str {
        macro_rules! files {
            ($stem:literal) => {
                self.pick(
                    include_str!(concat!("runtime/", $stem, ".py")),
                    include_str!(concat!("runtime/", $stem, ".gp")),
                )
            };
        }
        match part {
            Runtime::Trees => files!("trees"),
            Runtime::Steps => files!("steps"),
            Runtime::Stacks => files!("stacks"),
            Runtime::Terms => files!("terms"),
            Runtime::Functions => files!("functions"),
            Runtime::Divisors => files!("divisors"),
            Runtime::Weights => files!("weights"),
            Runtime::Classes => files!("classes"),
            Runtime::Labels => files!("labels"),
            Runtime::Symmetries => files!("symmetries"),
            Runtime::Power => files!("power"),
            // Python's `%` is ours already.
            Runtime::Remainder => include_str!("runtime/remainder.gp"),
        }
    }

    /// What a function of the runtime is called.
    pub(super) fn internal(self, function: &str) -> String {
        format!("{}{function}", self.pick("_", "idx_"))
    }

    pub(in crate::render) fn comment(self, text: &str) -> String {
        format!("{} {}", self.pick("#", r"\\"), visible(text))
    }

    /// A function as a part of a node. GP can't compare functions, so there it goes by name.
    pub(super) fn reference(self, function: &str) -> Phrase {
        Phrase::atom(self.pick(function.to_string(), format!("\"{function}\"")))
    }

    /// Python refuses a decimal literal of more than 4,300 digits.
    pub(super) fn constant(self, value: &BigInt) -> Phrase {
        if value.bits() < 10_000 { Phrase::number(value) } else { Phrase::number(format!("{value:#x}")) }
    }

    pub(super) fn tuple(self, parts: impl IntoIterator<Item = Phrase>) -> Phrase {
        let parts: Vec<Phrase> = parts.into_iter().collect();
        match (self, parts.as_slice()) {
            (Dialect::Gp, _) => list(parts),
            (Dialect::Python, [lone]) => Phrase::atom(format!("({},)", lone.text)),
            (Dialect::Python, _) => Phrase::call("", parts),
        }
    }

    pub(super) fn closure(self, parameters: &[String], body: Phrase) -> Phrase {
        let parameters = parameters.join(", ");
        let head = self.pick(format!("lambda {parameters}").trim_end().to_string() + ":", format!("({parameters}) ->"));
        Phrase::new(Precedence::Or, format!("{head} {}", body.text))
    }

    pub(super) fn not(self, inner: Phrase) -> Phrase {
        Phrase::new(Precedence::Not, format!("{}{}", self.pick("not ", "!"), inner.at_least(Precedence::Atom)))
    }

    pub(super) fn all(self, parts: Vec<Phrase>) -> Phrase {
        Phrase::chain(parts, self.pick(" and ", " && "), Precedence::And)
    }

    /// GP gives `&&` and `||` one precedence, so a conjunction inside is bracketed.
    pub(super) fn any(self, parts: Vec<Phrase>) -> Phrase {
        let parts = parts.into_iter().map(|part| part.above(Precedence::And));
        Phrase::new(Precedence::Or, join(parts, self.pick(" or ", " || ")))
    }

    pub(super) fn give(self, value: &str) -> Statement {
        Statement::Line(self.pick(format!("return {value}"), format!("return({value})")))
    }

    /// `problem` has no quote and no backslash.
    pub(super) fn fail(self, problem: &str) -> Statement {
        Statement::Line(format!("{}(\"{problem}\")", self.pick("raise ValueError", "error")))
    }

    pub(super) fn function(self, call: &str, body: &[Statement]) -> String {
        let mut out = self.pick(format!("def {call}:\n"), format!("{call} =\n{{\n"));
        self.write(body, 1, &mut out);
        out + self.pick("", "}\n")
    }

    fn write(self, statements: &[Statement], depth: usize, out: &mut String) {
        let indent = self.pick("    ", "  ").repeat(depth);
        for statement in statements {
            let (opening, body) = match statement {
                Statement::Comment(text) => (self.comment(text), None),
                Statement::Line(text) => (format!("{text}{}", self.pick("", ";")), None),
                Statement::If(test, body) => (self.pick(format!("if {test}:"), format!("if({test},")), Some(body)),
                Statement::For(variable, low, high, body) => {
                    let end = high.clone().plus(1).text;
                    let end =
                        high.text.strip_suffix(" - 1").filter(|_| high.precedence == Precedence::Sum).unwrap_or(&end);
                    let python = format!("for {variable} in range({}, {end}):", low.text);
                    (self.pick(python, format!("for({variable} = {}, {},", low.text, high.text)), Some(body))
                }
            };
            match (self, body.map(Vec::as_slice)) {
                (Dialect::Gp, Some([Statement::Line(only)])) => *out += &format!("{indent}{opening} {only});\n"),
                (_, Some(body)) => {
                    *out += &format!("{indent}{opening}\n");
                    self.write(body, depth + 1, out);
                    *out += &self.pick(String::new(), format!("{indent});\n"));
                }
                (_, None) => *out += &format!("{indent}{opening}\n"),
            }
        }
    }
}

/// A Python list, or a GP vector.
pub fn list(parts: impl IntoIterator<Item = Phrase>) -> Phrase {
    Phrase::atom(format!("[{}]", join(parts.into_iter().map(|part| part.text), ", ")))
}
