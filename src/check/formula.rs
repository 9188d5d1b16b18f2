//! The values, guards and operations inside a declaration.

use super::report::{self, Report, Role};
use super::shape::{Local, Shape};
use crate::diagnostic::{Code, Diagnostic, listing, plural};
use crate::ir::{BinaryOp, Comparison, Expr, Guard, Meaning, Operation, Step};
use crate::number::divisors::DivisorFunction;
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind, Name, Operator};
use crate::syntax::words::stack_word;
use crate::syntax::words::{FACTOR_FUNCTIONS, FUNCTIONS};
use num_bigint::BigInt;
use num_traits::ToPrimitive;

const NEEDS_STAR: &str = "a product needs its `*`, as in `2 * (n + 1)`";

/// Checks formulas over one structure. Each method gives `None` once it has reported an error.
pub struct Formulas<'a> {
    pub shape: &'a Shape,
    pub report: &'a mut Report,
    /// What `Expr::Var` counts through: the `for` variables so far, or the parameters in `start`.
    pub variables: Vec<Name>,
    /// `start` sees the parameters and no fields; rules see the fields and no parameters.
    pub in_start: bool,
    pub parameters: &'a [Name],
    /// Whether `gcd` is a function here. It is one only in a recurrence.
    pub has_gcd: bool,
}

/// Checks every part, also after one has failed.
pub fn each<T, U>(parts: impl IntoIterator<Item = T>, check: impl FnMut(T) -> Option<U>) -> Option<Vec<U>> {
    let mut results = parts.into_iter().map(check);
    let mut passed = Vec::with_capacity(results.size_hint().0);
    if results.by_ref().try_for_each(|result| result.map(|value| passed.push(value))).is_some() {
        return Some(passed);
    }
    results.for_each(drop);
    None
}

impl<'a> Formulas<'a> {
    pub fn new(shape: &'a Shape, report: &'a mut Report) -> Formulas<'a> {
        Formulas { shape, report, variables: Vec::new(), in_start: false, parameters: &[], has_gcd: false }
    }

    pub fn value(&mut self, written: &ast::Expr) -> Option<Expr> {
        match &written.kind {
            ExprKind::Number(number) => self.literal(number, written.span),
            ExprKind::Name(name) => self.named_value(name, written.span),
            ExprKind::Neg(inner) => match &inner.kind {
                ExprKind::Number(number) => self.literal(&-number, written.span),
                _ => Some(Expr::Neg(Box::new(self.value(inner)?))),
            },
            ExprKind::Binary(operator, left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                Some(Expr::binary(binary_op(*operator), left?, right?))
            }
            _ => match written.named_call() {
                Some((name, span, arguments)) => self.function(name, span, arguments, written.span),
                None => self.misplaced(written, "a number"),
            },
        }
    }

    fn literal(&mut self, number: &BigInt, span: Span) -> Option<Expr> {
        number.to_i64().map(Expr::Const).or_else(|| {
            let error = Diagnostic::error(Code::BadConstant, "this number does not fit in 64 bits");
            self.report.refuse(error.label(span, "fields and the values computed from them are 64-bit signed"))
        })
    }

    fn named_value(&mut self, name: &str, span: Span) -> Option<Expr> {
        if let Some(position) = self.variables.iter().position(|variable| variable.text == name) {
            // A parameter that stands for a field is that field, to a reader and to a rename.
            let definition = self.variables[position].span;
            let is_field = self.shape.locals.get(name).is_some_and(|(_, field)| *field == definition);
            let role = if is_field {
                Role::Field
            } else if self.in_start {
                Role::Parameter
            } else {
                Role::Variable
            };
            self.report.occurs(span, definition, role);
            return Some(Expr::Var(position));
        }
        let error = match self.local(name, span) {
            Some(Local::Broken) => return self.report.already_reported(),
            Some(Local::Field(field)) if !self.in_start => return Some(Expr::Field(field)),
            Some(Local::Field(_)) => {
                Diagnostic::error(Code::BadStart, format!("`start` can't read the field `{name}`"))
                    .label(span, "it has no value yet")
                    .help("`start` sees only the parameters, listed after the declaration's name")
            }
            Some(member) => self.misused(member, span, "a number"),
            None if let Some(error) = self.stack_word_as_value(name, span) => error,
            None if self.parameters.iter().any(|parameter| parameter.text == name) => {
                Diagnostic::error(Code::UnknownName, format!("the parameter `{name}` is seen only by `start`"))
                    .label(span, "a rule sees only its index")
                    .help("add a field to the structure, and let `start` put the parameter there")
            }
            None => {
                let fields = self.shape.names(Role::Field).filter(|_| !self.in_start);
                let known: Vec<&str> = fields.chain(self.variables.iter().map(|name| name.text.as_str())).collect();
                let operations = self.shape.names(Role::Operation).chain(["id"]).map(String::from);
                let operations: Vec<String> = operations.chain(self.stack_words("pop")).collect();
                let near =
                    known.iter().copied().chain(operations.iter().map(String::as_str).filter(|_| !self.in_start));
                let error = report::unknown(name, span, if self.in_start { "a parameter" } else { "a field" }, near);
                match known.as_slice() {
                    [] if self.in_start => error.note("parameters are listed after the name, as in `grammar G(n)`"),
                    [] => error.note("this structure has no fields; `over Nat` gives it the field `n`"),
                    _ => error.note(format!("a value here may use {}", listing(known, "and"))),
                }
            }
        };
        self.report.refuse(error)
    }

    fn function(&mut self, name: &str, span: Span, arguments: &[ast::Expr], whole: Span) -> Option<Expr> {
        if self.has_gcd && name == "gcd" {
            if let Some(wanted) = DivisorFunction::Gcd.wants(arguments.len()) {
                return self.report.refuse(wrong_count(name, wanted, arguments.len(), whole));
            }
        } else if let Some(error) = bad_function(name, span, arguments.len(), whole) {
            let error = match (self.local(name, span), stack_word(name)) {
                (Some(Local::Broken), _) => return self.report.already_reported(),
                (Some(Local::Field(_)), _) => report::wrong_kind(whole, "a number", "a call").help(NEEDS_STAR),
                (Some(local), _) => self.misused(local, whole, "a number").help(format!("`{name}` takes no arguments")),
                (None, Some(_)) => report::wrong_kind(whole, "a number", "a test or an operation on a stack"),
                (None, None) if FACTOR_FUNCTIONS.contains(&name) => {
                    report::unknown(name, span, "`min`, `max`, `abs` or a push", [])
                        .help(format!("`{name}` may stand in a factor of an alternative, but not in a 64-bit value"))
                }
                (None, None) if DivisorFunction::from_word(name).is_some() => {
                    report::unknown(name, span, "`min`, `max`, `abs` or a push", [])
                        .help(format!("`{name}` may stand only in a recurrence's equation, or in arithmetic on counts"))
                }
                (None, None) if !FUNCTIONS.contains(&name) => {
                    let pushes = self.stack_words("push");
                    let known = FUNCTIONS.into_iter().chain(pushes.iter().map(String::as_str));
                    report::unknown(name, span, "`min`, `max`, `abs` or a push", known)
                }
                (None, None) => error,
            };
            return self.report.refuse(error);
        }
        let mut values = each(arguments, |argument| self.value(argument))?;
        if name == "abs" {
            return values.pop().map(|value| Expr::Abs(Box::new(value)));
        }
        // Pairing neighbours keeps the tree shallow however many arguments there are.
        let op = match name {
            "min" => BinaryOp::Min,
            "max" => BinaryOp::Max,
            _ => BinaryOp::Gcd,
        };
        while values.len() > 1 {
            let pairs = values.chunks(2).map(|pair| pair.iter().cloned().reduce(|a, b| Expr::binary(op, a, b)));
            values = pairs.flatten().collect();
        }
        values.pop()
    }

    pub fn guard(&mut self, written: &ast::Expr) -> Option<Guard> {
        match &written.kind {
            ExprKind::Truth(value) => Some(Guard::Const(*value)),
            ExprKind::Not(inner) => self.guard(inner).map(Guard::negated),
            ExprKind::And(parts) => each(parts, |part| self.guard(part)).map(Guard::all),
            ExprKind::Or(parts) => each(parts, |part| self.guard(part)).map(Guard::any),
            ExprKind::Chain(first, rest) => {
                let sides = std::iter::once(&**first).chain(rest.iter().map(|(_, side)| side));
                let sides = each(sides, |side| self.value(side))?;
                let link = |(pair, (comparison, _)): (&[Expr], &(Comparison, _))| {
                    Guard::compare(*comparison, pair[0].clone(), pair[1].clone())
                };
                Some(Guard::all(sides.windows(2).zip(rest).map(link)))
            }
            _ => match written.word() {
                Some((name, span, arguments)) => self.named_guard(name, span, arguments, written),
                None => self.misplaced(written, "a condition"),
            },
        }
    }

    fn named_guard(
        &mut self,
        name: &str,
        span: Span,
        arguments: Option<&[ast::Expr]>,
        whole: &ast::Expr,
    ) -> Option<Guard> {
        let error = match (self.local(name, span), stack_word(name)) {
            (Some(Local::Broken), _) => return self.report.already_reported(),
            (Some(Local::Member(member)), _) => match &self.shape.structure.members[member].meaning {
                Meaning::Predicate(_) if arguments.is_some() => takes_no_arguments(name, whole.span),
                Meaning::Predicate(guard) => {
                    self.report.expand(guard.size(), span)?;
                    let stacks = self.shape.structure.members[member].height..self.shape.structure.height();
                    let false_if_empty = stacks.is_empty() || guard.where_empty(stacks.start) == Guard::FALSE;
                    let has_atom = if false_if_empty { Guard::TRUE } else { Guard::has_atom(stacks) };
                    return Some(Guard::all([has_atom, guard.clone()]));
                }
                Meaning::Operation(_) => self.misused(Local::Member(member), span, "a condition"),
            },
            (None, Some(("top" | "empty", _))) => {
                return self.stack_test(name, span, arguments, whole.span);
            }
            (None, Some(_)) => report::wrong_kind(whole.span, "a condition", "an operation"),
            (local, _) if local.is_some() || FUNCTIONS.contains(&name) || self.is_variable(name) => {
                report::wrong_kind(whole.span, "a condition", "a number")
                    .help(format!("compare it, as in `{name} > 0`"))
            }
            _ => {
                let tests = [self.stack_words("top"), self.stack_words("empty")].concat();
                let known = self.shape.names(Role::Predicate).chain(tests.iter().map(String::as_str));
                let error = report::unknown(name, span, "a predicate", known.chain(["true", "false"]));
                match self.test_for_symbol(name) {
                    Some(test) => error.help(format!("`{name}` is a stack symbol: write `{test}`")).fix(span, test),
                    None => error,
                }
            }
        };
        self.report.refuse(error)
    }

    pub fn operation(&mut self, written: &ast::Operation) -> Option<Operation> {
        let mut parts = each(written, |part| self.steps(part))?.into_iter();
        let mut steps = parts.next().unwrap_or_default();
        steps.extend(parts.flatten());
        Some(Operation { steps })
    }

    /// One of the parts that `then` joins.
    fn steps(&mut self, part: &[ast::Expr]) -> Option<Vec<Step>> {
        let [only] = part else { return self.assignment(part) };
        let Some((name, span, arguments)) = only.word() else { return self.assignment(part) };
        let structure = &self.shape.structure;
        match (self.shape.locals.get(name), stack_word(name)) {
            (Some(&(local @ Local::Member(member), _)), _) => {
                self.local(name, span);
                match &structure.members[member].meaning {
                    Meaning::Predicate(_) => self.report.refuse(self.misused(local, span, "an operation")),
                    Meaning::Operation(_) if arguments.is_some() => {
                        self.report.refuse(takes_no_arguments(name, only.span))
                    }
                    // An inherited operation needs an atom to act on, even if it changes nothing.
                    Meaning::Operation(operation) if operation.is_id() => {
                        let level = structure.members[member].height;
                        Some(if level < structure.height() { vec![Step::Push(level, vec![None])] } else { Vec::new() })
                    }
                    Meaning::Operation(operation) => {
                        self.report.expand(operation.size(), span).map(|()| operation.steps.clone())
                    }
                }
            }
            (None, _) if self.is_variable(name) => self.assignment(part),
            (None, _) if name == "id" && arguments.is_none() => Some(Vec::new()),
            (None, Some(("push" | "pop", _))) => {
                self.stack_step(name, span, arguments, only.span).map(|step| vec![step])
            }
            (None, Some(_)) => self.report.refuse(report::wrong_kind(only.span, "an operation", "a condition")),
            _ => self.assignment(part),
        }
    }

    fn assignment(&mut self, written: &[ast::Expr]) -> Option<Vec<Step>> {
        let span = written[0].span.to(written[written.len() - 1].span);
        let values = self.tuple(written, span)?;
        let changed: Vec<_> =
            values.into_iter().enumerate().filter(|(field, value)| *value != Expr::Field(*field)).collect();
        let is_id = changed.is_empty() && self.shape.structure.height() == 0;
        Some(if is_id { Vec::new() } else { vec![Step::Assign(changed)] })
    }

    /// A value for every field.
    pub fn tuple(&mut self, written: &[ast::Expr], span: Span) -> Option<Vec<Expr>> {
        let values = each(written, |value| self.value(value))?;
        let fields = &self.shape.structure.fields;
        if values.len() == fields.len() {
            return Some(values);
        }
        let message = format!("expected {}, found {}", plural(fields.len(), "value"), values.len());
        let error = Diagnostic::error(Code::WrongFieldCount, message);
        self.report.refuse(match fields.as_slice() {
            [] => error.label(span, "this structure has no fields").help("`over Nat` gives it the field `n`"),
            _ => {
                let names = listing(fields.iter().map(|field| &field.name), "and");
                let error = error.label(span, format!("give one value for each field: {names}"));
                let kept: String = fields.iter().skip(values.len()).map(|field| format!(", {}", field.name)).collect();
                if kept.is_empty() || self.in_start {
                    error
                } else {
                    error.help("to keep a field, write its name").fix(Span { start: span.end, ..span }, kept)
                }
            }
        })
    }

    fn is_variable(&self, name: &str) -> bool {
        self.variables.iter().any(|variable| variable.text == name)
    }

    /// Looks up a field or a member, and records the use.
    fn local(&mut self, name: &str, span: Span) -> Option<Local> {
        let &(local, definition) = self.shape.locals.get(name)?;
        if let Some(role) = self.shape.role(local) {
            self.report.occurs(span, definition, role);
        }
        Some(local)
    }

    fn misused(&self, local: Local, span: Span, wanted: &str) -> Diagnostic {
        match self.shape.role(local) {
            Some(Role::Predicate) => {
                report::wrong_kind(span, wanted, "a predicate").help("a predicate goes after `if`")
            }
            Some(Role::Operation) => report::wrong_kind(span, wanted, "an operation")
                .help("an operation stands alone in square brackets; `then` joins several"),
            _ => report::wrong_kind(span, wanted, "a field"),
        }
    }

    pub fn misplaced<T>(&mut self, written: &ast::Expr, wanted: &str) -> Option<T> {
        if written.is_broken() {
            return self.report.already_reported();
        }
        let error = report::wrong_kind(written.span, wanted, written.description());
        let error = match &written.kind {
            ExprKind::Indexed(..) if !self.in_start => error.help("a rule changes a stack by `push` and `pop`"),
            ExprKind::Call(callee, _) if callee.name().is_none() => error.help(NEEDS_STAR),
            ExprKind::Chain(..) if self.report.withdraw_foreign_operators(written.span) => {
                error.help("an operation lists a new value for each field, in order and without `=`")
            }
            _ => error,
        };
        self.report.refuse(error)
    }
}

pub fn takes_no_arguments(name: &str, whole: Span) -> Diagnostic {
    Diagnostic::error(Code::WrongArgumentCount, format!("`{name}` takes no arguments"))
        .label(whole, "it acts on the current index")
        .fix(whole, name)
}

/// The error in calling `name` with this many arguments, unless that is a right use of a function.
pub fn bad_function(name: &str, span: Span, arguments: usize, whole: Span) -> Option<Diagnostic> {
    let wanted = match (name, arguments) {
        ("abs", 1) | ("min" | "max", 2..) => return None,
        ("abs", _) => "one argument",
        ("min" | "max", _) => "two or more arguments",
        _ => return Some(report::unknown(name, span, "`min`, `max` or `abs`", FUNCTIONS)),
    };
    Some(wrong_count(name, wanted, arguments, whole))
}

pub fn wrong_count(function: &str, wanted: &str, arguments: usize, whole: Span) -> Diagnostic {
    let error = Diagnostic::error(Code::WrongArgumentCount, format!("`{function}` takes {wanted}"));
    error.label(whole, format!("it has {arguments}"))
}

fn binary_op(operator: Operator) -> BinaryOp {
    match operator {
        Operator::Add => BinaryOp::Add,
        Operator::Sub => BinaryOp::Sub,
        Operator::Mul => BinaryOp::Mul,
        Operator::Div => BinaryOp::Div,
        Operator::Rem => BinaryOp::Rem,
        Operator::Pow => BinaryOp::Pow,
    }
}
