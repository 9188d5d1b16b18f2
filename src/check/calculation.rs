//! Arithmetic on counts, as in `count A(10) - 2 * B(9)`.

use super::call::Room;
use super::formula::{bad_function, each, wrong_count};
use super::program::{Calculation, Command, Function, Instruction, Options, Step};
use super::{Checker, report};
use crate::answer::Format;
use crate::diagnostic::{Code, Diagnostic};
use crate::number::divisors::DivisorFunction;
use crate::source::Span;
use crate::syntax::ast::{self, Expr, ExprKind, Setting};
use crate::syntax::verb::{Usage, Verb};
use crate::syntax::words::{FACTOR_FUNCTIONS, FUNCTIONS};

impl Checker<'_, '_> {
    /// Whether this is arithmetic that has a count in it.
    pub(super) fn is_calculation(&self, written: &Expr) -> bool {
        let is_count = |operand: &Expr| match &operand.kind {
            ExprKind::Name(name) => name != "infinite",
            ExprKind::Call(..) => self.operands(operand).is_empty(),
            kind => matches!(kind, ExprKind::Dotted(..) | ExprKind::Indexed(..)),
        };
        self.operands(written).into_iter().any(|operand| is_count(operand) || self.is_calculation(operand))
    }

    /// Whether it has an operator or a function, be its operands counts or numbers.
    pub(super) fn is_arithmetic(&self, written: &Expr) -> bool {
        !self.operands(written).is_empty()
    }

    fn operands<'e>(&self, written: &'e Expr) -> Vec<&'e Expr> {
        match (&written.kind, written.named_call()) {
            (ExprKind::Neg(inner), _) => vec![inner],
            (ExprKind::Binary(_, left, right), _) => vec![left, right],
            (_, Some((name, _, arguments))) if self.is_function(name) => arguments.iter().collect(),
            _ => Vec::new(),
        }
    }

    fn is_function(&self, name: &str) -> bool {
        FUNCTIONS.contains(&name) && self.entry(name).is_none() || self.is_exact_function(name)
    }

    /// Whether the name is a function that arithmetic on counts has, and a constant can't call.
    pub(super) fn is_exact_function(&self, name: &str) -> bool {
        (FACTOR_FUNCTIONS.contains(&name) || DivisorFunction::from_word(name).is_some()) && self.entry(name).is_none()
    }

    pub(super) fn calculate(
        &mut self,
        verb: Verb,
        written: &Expr,
        settings: &[Setting],
        span: Span,
    ) -> Option<Instruction> {
        let (value, options) = self.with_options(verb, written, settings, false)?;
        Some(Instruction::Calculate { verb, value, expected: None, options, span })
    }

    /// An assertion between two single values, one of which is a calculation.
    pub(super) fn assert_calculation(&mut self, sides: [&ast::Side; 2], span: Span) -> Option<Instruction> {
        let [left, right] = sides.map(|side| {
            let verb = side.word.as_ref().and_then(|word| Verb::from_word(&word.text)).unwrap_or(Verb::Count);
            let ([written], Verb::Count | Verb::Runs) = (side.values.as_slice(), verb) else {
                let error = report::wrong_kind(side.span, "one number", "a list");
                return self.report.refuse(error.note("arithmetic on counts gives one number"));
            };
            self.with_options(verb, written, &side.options, true)
        });
        let ((value, first), (expected, second)) = left.zip(right)?;
        let options =
            Options { modulus: self.shared_modulus(first.modulus, second.modulus, span)?, ..Options::default() };
        Some(Instruction::Calculate { verb: Verb::Assert, value, expected: Some(expected), options, span })
    }

    /// The options that choose words hold for each count.
    fn with_options(
        &mut self,
        verb: Verb,
        written: &Expr,
        settings: &[Setting],
        is_side: bool,
    ) -> Option<(Calculation, Options)> {
        let usage = Usage {
            options: match (verb, is_side) {
                (Verb::Runs, true) => &["mod"],
                (Verb::Runs, false) => &["mod", "as", "to"],
                (_, true) => &["mod", "length", "upto", "distinct"],
                (_, false) => &["mod", "length", "upto", "distinct", "as", "to"],
            },
            formats: &[Format::Text, Format::Json, Format::Latex],
            ..verb.usage()
        };
        let options = self.options(&usage, settings)?;
        Some((self.calculation(verb, written, &options)?, options))
    }

    fn calculation(&mut self, verb: Verb, written: &Expr, options: &Options) -> Option<Calculation> {
        let operands = each(self.operands(written), |operand| self.calculation(verb, operand, options))?;
        let kind = match (&written.kind, written.named_call()) {
            (ExprKind::Number(number), _) => Step::Number(number.clone()),
            (ExprKind::Neg(_), _) => Step::Neg(Box::new(operands.into_iter().next()?)),
            (ExprKind::Binary(operator, ..), _) => Step::Binary(*operator, operands.try_into().ok()?),
            (_, Some((name, span, _))) if self.is_function(name) => {
                Step::Function(self.function(name, span, operands.len(), written.span)?, operands)
            }
            _ => {
                let call = self.subject(verb, written, Room::default())?;
                self.refuse_without_words(&call, options)?;
                if call.arguments.iter().any(|argument| argument.is_range) {
                    let error = Diagnostic::error(Code::WrongKind, "arithmetic takes one count at a time")
                        .label(call.span, "this has a range")
                        .help("for a sequence, declare it: `recurrence D { d(n) = A(n) - 2 * B(n) }`");
                    return self.report.refuse(error);
                }
                Step::Count(Box::new(Command { verb, call, text: None, options: options.clone(), span: written.span }))
            }
        };
        Some(Calculation { kind, span: written.span })
    }

    fn function(&mut self, name: &str, span: Span, arguments: usize, whole: Span) -> Option<Function> {
        let error = match (name, arguments) {
            ("factorial", 1) => return Some(Function::Factorial),
            ("binomial", 2) => return Some(Function::Binomial),
            ("abs", 1) => return Some(Function::Abs),
            ("min", 2..) => return Some(Function::Min),
            ("max", 2..) => return Some(Function::Max),
            ("factorial" | "binomial", _) => {
                let wanted = if name == "factorial" { "one argument" } else { "two arguments" };
                wrong_count(name, wanted, arguments, whole)
            }
            _ if let Some(function) = DivisorFunction::from_word(name) => match function.wants(arguments) {
                None => return Some(Function::OfDivisors(function)),
                Some(wanted) => wrong_count(name, wanted, arguments, whole),
            },
            _ => bad_function(name, span, arguments, whole)?,
        };
        self.report.refuse(error)
    }
}
