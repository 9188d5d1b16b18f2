//! The declaration of a recurrence.

use super::Scope;
use super::callees::Callees;
use super::literal::comment;
use super::naming::Vocabulary;
use super::phrase::Phrase;
use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{BinaryOp, Loop, Recurrence, Structure};

/// The block under `name`, ending in a line end. The caller writes the comment on its origin.
pub fn declaration(recurrence: &Recurrence, name: &str, callees: &Callees) -> String {
    let structure = &Structure::nat();
    let vocabulary = &Vocabulary::new(&Structure::default());
    let mut writer = Writer { recurrence, callees, scope: Scope::new(structure, vocabulary, &[]) };
    let kind = if recurrence.is_rational { "rational recurrence" } else { "recurrence" };
    let mut text = format!("{kind} {name} {{\n");
    for sequence in &recurrence.sequences {
        if let Some(meaning) = &sequence.meaning {
            text += &format!("  {}\n", comment(meaning));
        }
        for (index, value) in &sequence.initial {
            text += &format!("  {}({index}) = {}\n", sequence.name, value.to_string().replace('/', " / "));
        }
        if let Some(equation) = &sequence.general {
            let (left, right) = (term_at(&sequence.name, equation.shift), writer.term(&equation.value));
            text += &format!("  {left} = {}\n", right.text);
        }
    }
    text + "}\n"
}

fn term_at(sequence: &str, offset: i64) -> String {
    match offset {
        0 => format!("{sequence}(n)"),
        1.. => format!("{sequence}(n + {offset})"),
        _ => format!("{sequence}(n - {})", offset.unsigned_abs()),
    }
}

struct Writer<'a> {
    recurrence: &'a Recurrence,
    callees: &'a Callees<'a>,
    scope: Scope<'a>,
}

impl Writer<'_> {
    fn term(&mut self, term: &Term) -> Phrase {
        let sequences = &self.recurrence.sequences;
        match &term.kind {
            TermKind::Const(value) => Phrase::number(value),
            TermKind::Index => Phrase::atom("n"),
            TermKind::Earlier { sequence, offset } => Phrase::atom(term_at(&sequences[*sequence].name, *offset)),
            TermKind::Neg(inner) => self.term(inner).negative(),
            TermKind::Pow(base, exponent) => self.term(base).power("^", Phrase::number(exponent)),
            TermKind::Add(left, right) => self.term(left).binary(BinaryOp::Add, self.term(right)),
            TermKind::Sub(left, right) => self.term(left).binary(BinaryOp::Sub, self.term(right)),
            TermKind::Mul(left, right) => self.term(left).binary(BinaryOp::Mul, self.term(right)),
            TermKind::Div(left, right) => self.term(left).binary(BinaryOp::Div, self.term(right)),
            TermKind::Power(base, exponent) => self.term(base).binary(BinaryOp::Pow, self.term(exponent)),
            TermKind::Value(value) => self.scope.expr(value),
            TermKind::At { sequence, index } => Phrase::call(&sequences[*sequence].name, [self.scope.expr(index)]),
            TermKind::Call { object, arguments, .. } => {
                Phrase::call(self.callees.name(object), arguments.iter().map(|argument| self.scope.expr(argument)))
            }
            TermKind::Factorial(inner) => Phrase::call("factorial", [self.term(inner)]),
            TermKind::Binomial(top, bottom) => Phrase::call("binomial", [self.term(top), self.term(bottom)]),
            TermKind::OfDivisors(function, arguments) => {
                Phrase::call(function.word(), arguments.iter().map(|argument| self.term(argument)))
            }
            TermKind::Sum(each, body) => self.repeated("sum", each, body),
            TermKind::Product(each, body) => self.repeated("product", each, body),
        }
    }

    fn repeated(&mut self, word: &str, each: &Loop, body: &Term) -> Phrase {
        let name = self.callees.variable(&each.name, &self.scope.variables);
        let range = format!("for {name} in {}..{}", self.scope.expr(&each.low).text, self.scope.expr(&each.high).text);
        self.scope.variables.push(name);
        let text = format!("{word}({} {})", self.term(body).text, self.scope.guarded(&range, &each.filter));
        self.scope.variables.pop();
        Phrase::atom(text)
    }
}
