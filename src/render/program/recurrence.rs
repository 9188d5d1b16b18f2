//! A recurrence's sequences as functions of a program.

use super::dialect::{Runtime, Statement};
use super::parts::Program;
use crate::ir::Recurrence;
use crate::ir::recurrence::{Term, TermKind};
use crate::render::phrase::{Phrase, Precedence};

struct Writer<'a> {
    program: &'a mut Program,
    functions: Vec<String>,
    /// What the index is called.
    n: String,
}

/// Defines the sequences, and gives the expression for the recurrence's value.
pub fn write(recurrence: &Recurrence, program: &mut Program) -> String {
    let (dialect, n) = (program.dialect, program.identifiers.value("n"));
    let functions = recurrence.sequences.iter().map(|sequence| program.identifiers.function(&sequence.name)).collect();
    let mut writer = Writer { program, functions, n: n.clone() };
    for (at, sequence) in recurrence.sequences.iter().enumerate() {
        let mut body: Vec<Statement> = sequence.meaning.iter().cloned().map(Statement::Comment).collect();
        for (index, value) in &sequence.initial {
            body.push(Statement::If(format!("{n} == {index}"), vec![dialect.give(&dialect.constant(value).text)]));
        }
        if let Some(equation) = &sequence.general {
            let mut general = vec![dialect.give(&writer.term(&equation.value).text)];
            if equation.shift != 0 {
                general.insert(0, Statement::Line(format!("{n} = {}", Phrase::atom(&n).plus(-equation.shift).text)));
            }
            body.push(Statement::If(format!("{n} >= {}", equation.shift.max(recurrence.first_index())), general));
        }
        body.push(dialect.fail(&format!("{} has no term at this index", sequence.name)));
        let definition = dialect.function(&format!("{}({n})", writer.functions[at]), &body);
        writer.program.definitions.push(definition);
    }
    writer.read("solve", 0, 0).text
}

impl Writer<'_> {
    fn read(&mut self, function: &str, sequence: usize, offset: i64) -> Phrase {
        let arguments = [self.program.dialect.reference(&self.functions[sequence]), Phrase::atom(&self.n).plus(offset)];
        self.program.call(Runtime::Terms, function, arguments)
    }

    fn term(&mut self, term: &Term) -> Phrase {
        let dialect = self.program.dialect;
        match &term.kind {
            TermKind::Const(value) => dialect.constant(value),
            TermKind::Index => Phrase::atom(&self.n),
            TermKind::Earlier { sequence, offset } => self.read("term", *sequence, *offset),
            TermKind::Neg(inner) => self.term(inner).negative(),
            TermKind::Add(left, right) => self.term(left).infix("+", Precedence::Sum, self.term(right)),
            TermKind::Sub(left, right) => self.term(left).infix("-", Precedence::Sum, self.term(right)),
            TermKind::Mul(left, right) => self.term(left).infix("*", Precedence::Product, self.term(right)),
            TermKind::Div(left, right) => {
                let arguments = [self.term(left), self.term(right)];
                self.program.call(Runtime::Terms, "divide", arguments)
            }
            TermKind::Pow(base, exponent) => self.term(base).power(dialect.pick("**", "^"), Phrase::number(exponent)),
            _ => unreachable!("only a polynomial recurrence is exported"),
        }
    }
}
