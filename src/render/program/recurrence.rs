//! A recurrence's sequences as functions of a program.

use super::dialect::{Dialect, Runtime, Statement};
use super::parts::Program;
use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{Expr, Guard, Loop, Object, Recurrence};
use crate::notation::phrase::{Phrase, Precedence};
use rustc_hash::FxHashMap;

/// The function for each object that is called, by its address. That of a recurrence is its first sequence.
pub type Callees = FxHashMap<usize, String>;

struct Writer<'a> {
    callees: &'a Callees,
    program: &'a mut Program,
    functions: Vec<String>,
    /// What the index is called.
    n: String,
    /// What each `Expr::Var` is called.
    variables: Vec<String>,
}

/// Defines the sequences, and gives the function of the first.
pub fn write(recurrence: &Recurrence, callees: &Callees, program: &mut Program) -> String {
    let (dialect, n) = (program.dialect, program.identifiers.value("n"));
    let functions = recurrence.sequences.iter().map(|sequence| program.identifiers.function(&sequence.name)).collect();
    let mut writer = Writer { program, callees, functions, n: n.clone(), variables: Vec::new() };
    for (at, sequence) in recurrence.sequences.iter().enumerate() {
        let mut body: Vec<Statement> = sequence.meaning.iter().cloned().map(Statement::Comment).collect();
        for (index, value) in &sequence.initial {
            let parts = [value.numerator(), value.denominator()].map(|part| dialect.constant(part));
            let value = match value.as_integer() {
                Some(whole) => dialect.constant(whole),
                None => writer.program.call(Runtime::Terms, "divide", parts),
            };
            body.push(Statement::If(format!("{n} == {index}"), vec![dialect.give(&value.text)]));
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
    if recurrence.is_rational {
        writer.program.rational.extend(writer.functions.iter().cloned());
    }
    writer.functions.swap_remove(0)
}

impl Writer<'_> {
    fn read(&mut self, function: &str, index: Phrase) -> Phrase {
        self.program.call(Runtime::Terms, "term", [self.program.dialect.reference(function), index])
    }

    fn expr(&mut self, expr: &Expr) -> Phrase {
        self.program.expr(expr, std::slice::from_ref(&self.n), &self.variables)
    }

    fn term(&mut self, term: &Term) -> Phrase {
        let dialect = self.program.dialect;
        match &term.kind {
            TermKind::Const(value) => dialect.constant(value),
            TermKind::Index => Phrase::atom(&self.n),
            TermKind::Earlier { sequence, offset } => {
                self.read(&self.functions[*sequence].clone(), Phrase::atom(&self.n).plus(*offset))
            }
            TermKind::At { sequence, index } => {
                let index = self.expr(index);
                self.read(&self.functions[*sequence].clone(), index)
            }
            TermKind::Value(value) => self.expr(value),
            TermKind::Call { object, arguments, .. } => {
                let mut arguments: Vec<Phrase> = arguments.iter().map(|argument| self.expr(argument)).collect();
                let function = &self.callees[&object.address()];
                match object {
                    Object::Recurrence(_) => self.read(function, arguments.remove(0)),
                    _ => Phrase::call(function, arguments),
                }
            }
            TermKind::Neg(inner) => self.term(inner).negative(),
            TermKind::Add(left, right) => self.term(left).infix("+", Precedence::Sum, self.term(right)),
            TermKind::Sub(left, right) => self.term(left).infix("-", Precedence::Sum, self.term(right)),
            TermKind::Mul(left, right) => self.term(left).infix("*", Precedence::Product, self.term(right)),
            TermKind::Div(..) => self.applied(Runtime::Terms, "divide", term),
            TermKind::Power(..) => self.applied(Runtime::Functions, "raise", term),
            TermKind::Factorial(_) => self.applied(Runtime::Functions, "factorial", term),
            TermKind::Binomial(..) => self.applied(Runtime::Functions, "binomial", term),
            TermKind::OfDivisors(function, _) => self.applied(Runtime::Divisors, function.word(), term),
            TermKind::Sum(each, body) => self.repeated(true, each, body),
            TermKind::Product(each, body) => self.repeated(false, each, body),
            TermKind::Pow(base, exponent) => self.term(base).power(dialect.pick("**", "^"), Phrase::number(exponent)),
        }
    }

    fn applied(&mut self, part: Runtime, function: &str, term: &Term) -> Phrase {
        let arguments: Vec<Phrase> = term.operands().map(|operand| self.term(operand)).collect();
        self.program.call(part, function, arguments)
    }

    fn repeated(&mut self, is_sum: bool, each: &Loop, body: &Term) -> Phrase {
        let (low, high) = (self.expr(&each.low), self.expr(&each.high));
        let variable = match self.program.identifiers.value(&each.name) {
            name if name == self.n => self.program.identifiers.fresh(&name),
            name => name,
        };
        self.variables.push(variable.clone());
        let (body, filter) =
            (self.term(body).text, (each.filter != Guard::TRUE).then(|| self.guard(&each.filter).text));
        self.variables.pop();
        if self.program.dialect == Dialect::Gp {
            let (function, neutral) = if is_sum { ("sum", 0) } else { ("prod", 1) };
            let body = filter.map_or(body.clone(), |filter| format!("if({filter}, {body}, {neutral})"));
            return Phrase::atom(format!("{function}({variable} = {}, {}, {body})", low.text, high.text));
        }
        let filter = filter.map(|filter| format!(" if {filter}")).unwrap_or_default();
        let values =
            Phrase::atom(format!("{body} for {variable} in range({}, {}){filter}", low.text, high.plus(1).text));
        self.program.call(Runtime::Functions, if is_sum { "sum" } else { "product" }, [values])
    }

    fn guard(&mut self, guard: &Guard) -> Phrase {
        let dialect = self.program.dialect;
        match guard {
            Guard::Compare(comparison, left, right) => {
                self.expr(left).infix(comparison.symbol(), Precedence::Comparison, self.expr(right))
            }
            Guard::Not(inner) => dialect.not(self.guard(inner)),
            Guard::And(parts) => dialect.all(parts.iter().map(|part| self.guard(part)).collect()),
            Guard::Or(parts) => dialect.any(parts.iter().map(|part| self.guard(part)).collect()),
            constant => Phrase::number(u8::from(*constant == Guard::TRUE)),
        }
    }
}
