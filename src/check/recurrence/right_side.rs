//! The right side of a general equation.
//!
//! Indices, arguments, bounds, filters and remainders are machine words, and are checked as a grammar's are.

use super::{Block, Head, Index, bad, is_constant};
use crate::check::formula::{Formulas, each, wrong_count};
use crate::check::report::{self, Role};
use crate::check::shape::Local;
use crate::check::{Body, Definition};
use crate::diagnostic::{Code, Diagnostic, plural};
use crate::ir::recurrence::{Pending, Term, TermKind};
use crate::ir::{self, Guard, Object, Recurrence};
use crate::number::divisors::DivisorFunction;
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Loop, Operator};
use crate::syntax::words::{EQUATION_FUNCTIONS, FUNCTIONS};
use rustc_hash::FxHashMap;

/// Sums and products inside one another. Python compiles no more.
const MOST_LOOPS: usize = 16;

/// Recurrences that call one another in a chain.
const MOST_CALL_DEPTH: usize = 100;

const RESIDUES: &str = "`count … mod m` gives the residues of the terms";

const TEST_AS_FACTOR: &str = "write the test as a factor inside a sum: `moebius(k)^2` is 1 if k is squarefree, \
    `0^((phi(k) - n)^2)` is 1 if phi(k) = n, and both are 0 otherwise";

impl Block<'_, '_, '_> {
    pub(super) fn right_side(&mut self, written: &Expr, head: &Head) -> Option<Term> {
        let (variable, span) = head.index.variable?;
        self.shape.locals = [(variable.to_string(), (Local::Field(0), span))].into();
        self.term(written, head)
    }

    fn term(&mut self, written: &Expr, head: &Head) -> Option<Term> {
        let kind = match &written.kind {
            ExprKind::Number(number) => TermKind::Const(number.clone()),
            ExprKind::Name(name) => self.named(name, written, head)?,
            ExprKind::Neg(inner) => TermKind::Neg(self.term(inner, head)?.into()),
            ExprKind::Binary(operator, left, right) => {
                let join = match operator {
                    Operator::Add => TermKind::Add,
                    Operator::Sub => TermKind::Sub,
                    Operator::Mul => TermKind::Mul,
                    Operator::Div => TermKind::Div,
                    Operator::Rem => {
                        return Some(Term { kind: TermKind::Value(self.word(written)?), span: written.span });
                    }
                    Operator::Pow if is_constant(right) => {
                        let (base, exponent) = self.term(left, head).zip(self.exponent(right))?;
                        return Some(Term { kind: TermKind::Pow(base.into(), exponent), span: written.span });
                    }
                    Operator::Pow => TermKind::Power,
                };
                let (left, right) = self.term(left, head).zip(self.term(right, head))?;
                join(left.into(), right.into())
            }
            ExprKind::Call(callee, arguments) => match callee.name() {
                Some(name) => self.applied(name, callee, arguments, written, head)?,
                None if callee.named_call().is_some_and(|(name, ..)| self.checker.conversion(name).is_some()) => {
                    self.call(callee, arguments, written.span)?
                }
                None => return self.foreign(written),
            },
            _ => return self.foreign(written),
        };
        Some(Term { kind, span: written.span })
    }

    /// A variable, or an object without parameters.
    fn named(&mut self, name: &str, written: &Expr, head: &Head) -> Option<TermKind> {
        let ((variable, definition), span) = (head.index.variable?, written.span);
        if name == variable {
            self.checker.report.occurs(span, definition, Role::Variable);
            return Some(TermKind::Index);
        }
        if self.is_variable(name) {
            return self.word(written).map(TermKind::Value);
        }
        if self.sequences.contains_key(name) {
            let error = bad(format!("the sequence `{name}` needs an index"), span, "which of its terms?");
            let help = format!("write `{name}({variable} - 1)` for the one before `{name}({variable})`");
            return self.checker.report.refuse(error.help(help));
        }
        if self.checker.entry(name).is_some() {
            return self.call(written, &[], span);
        }
        let known = self.variables.iter().map(|variable| variable.text.as_str()).chain([variable]);
        self.checker.report.refuse(report::unknown(name, span, &format!("the variable `{variable}`"), known))
    }

    fn is_variable(&self, name: &str) -> bool {
        self.shape.locals.contains_key(name) || self.variables.iter().any(|variable| variable.text == name)
    }

    pub(super) fn is_callable(&self, name: &str) -> bool {
        self.checker.entry(name).is_some() || EQUATION_FUNCTIONS.contains(&name) || FUNCTIONS.contains(&name)
    }

    /// `name(arguments)`: a sequence if there is one of that name, or else an object, or else a built-in function.
    fn applied(
        &mut self,
        name: &str,
        callee: &Expr,
        arguments: &[Expr],
        whole: &Expr,
        head: &Head,
    ) -> Option<TermKind> {
        let at = callee.span;
        if self.sequences.contains_key(name) {
            return self.read(name, at, arguments, whole.span, head);
        }
        if self.is_variable(name) {
            let error = bad(format!("`{name}` is not a sequence"), at, "this is a variable");
            return self.checker.report.refuse(error.help("a product needs a `*`").fix(at, format!("{name} * ")));
        }
        if self.checker.entry(name).is_some() {
            return self.call(callee, arguments, whole.span);
        }
        if let Some(function) = DivisorFunction::from_word(name) {
            if let Some(wanted) = function.wants(arguments.len()) {
                return self.checker.report.refuse(wrong_count(name, wanted, arguments.len(), whole.span));
            }
            return Some(TermKind::OfDivisors(function, each(arguments, |argument| self.term(argument, head))?));
        }
        let usage = match (name, arguments) {
            ("sum" | "product", [Expr { kind: ExprKind::Each(body, loops), .. }]) => {
                let join = if name == "sum" { TermKind::Sum } else { TermKind::Product };
                return self.repeated(join, body, loops, whole.span, head);
            }
            ("factorial", [argument]) => return Some(TermKind::Factorial(self.term(argument, head)?.into())),
            ("binomial", [top, bottom]) => {
                let (top, bottom) = self.term(top, head).zip(self.term(bottom, head))?;
                return Some(TermKind::Binomial(top.into(), bottom.into()));
            }
            ("sum" | "product", _) => "k for k in 1..n",
            ("factorial", _) => "n",
            ("binomial", _) => "n, 2",
            _ if FUNCTIONS.contains(&name) => return self.word(whole).map(TermKind::Value),
            _ => return self.unknown_callee(name, at),
        };
        let error = Diagnostic::error(Code::WrongArgumentCount, format!("`{name}` is given the wrong arguments"));
        self.checker.report.refuse(error.label(whole.span, format!("write it as in `{name}({usage})`")))
    }

    fn unknown_callee<T>(&mut self, name: &str, at: Span) -> Option<T> {
        if !self.complete {
            return self.checker.report.already_reported();
        }
        let wanted = "a sequence of this block, an earlier object or a function";
        let is_later = self.checker.declared_later.get(name).is_some_and(|later| later.start > at.start);
        let error = match is_later || crate::check::library::file_declaring(name).is_some() {
            true => self.checker.unknown(name, at, wanted),
            false => {
                report::unknown(name, at, wanted, self.sequences.keys().map(String::as_str).chain(EQUATION_FUNCTIONS))
            }
        };
        self.checker.report.refuse(error)
    }

    fn read(&mut self, name: &str, at: Span, arguments: &[Expr], whole: Span, head: &Head) -> Option<TermKind> {
        // Outside a sum, `u(n / 2)` is left to `index`, which refuses it: nothing there says how it rounds.
        if let [index] = arguments
            && !self.is_shift(index)
            && !(self.variables.is_empty() && divides(index))
        {
            let (sequence, _, declared) = self.sequences.get_full(name)?;
            self.checker.report.occurs(at, declared.span, Role::Sequence);
            return Some(TermKind::At { sequence, index: self.word(index)? });
        }
        let (sequence, Index { variable, offset }) = self.term_of(name, at, arguments, whole)?;
        let Some((variable, span)) = variable else {
            let value = self.given(sequence, offset, whole)?;
            let part = |part: &num_bigint::BigInt| Box::new(Term { kind: TermKind::Const(part.clone()), span: whole });
            return Some(match value.as_integer() {
                Some(value) => TermKind::Const(value.clone()),
                None => TermKind::Div(part(value.numerator()), part(value.denominator())),
            });
        };
        let (own, definition) = head.index.variable?;
        if variable != own {
            return self.checker.report.refuse(report::unknown(
                variable,
                span,
                &format!("the variable `{own}`"),
                [own],
            ));
        }
        self.checker.report.occurs(span, definition, Role::Variable);
        if offset > head.index.offset {
            let error = bad("an equation can't use a later term", whole, "this comes after the term being defined");
            return self.checker.report.refuse(
                error.label(head.equation.left.span, "the term being defined").help("put the latest term on the left"),
            );
        }
        Some(TermKind::Earlier { sequence, offset })
    }

    /// Whether it is a constant, or a constant away from a name that no `for` binds.
    fn is_shift(&self, written: &Expr) -> bool {
        match &written.kind {
            ExprKind::Name(name) => self.variables.iter().all(|variable| variable.text != *name),
            ExprKind::Binary(Operator::Add | Operator::Sub, left, right) if is_constant(right) => self.is_shift(left),
            ExprKind::Binary(Operator::Add, left, right) if is_constant(left) => self.is_shift(right),
            _ => is_constant(written),
        }
    }

    fn call(&mut self, callee: &Expr, arguments: &[Expr], whole: Span) -> Option<TermKind> {
        let definition = self.checker.object(callee)?;
        let Definition { name, parameters, .. } = &*definition;
        if arguments.len() != parameters.len() {
            let message =
                format!("`{name}` takes {}, but is given {}", plural(parameters.len(), "argument"), arguments.len());
            let error = Diagnostic::error(Code::WrongArgumentCount, message);
            return self
                .checker
                .report
                .refuse(error.label(whole, format!("write `{name}({})`", parameters.join(", "))));
        }
        let arguments = each(arguments, |argument| self.word(argument))?;
        let (mut conversions, mut object) = (Vec::new(), None);
        for link in definition.lineage() {
            match &*link.body {
                Body::Converted { conversion, selectors, .. } => {
                    conversions.insert(0, Pending::Conversion(*conversion, selectors.to_vec()))
                }
                Body::Substituted { substitution, .. } => {
                    conversions.insert(0, Pending::Substitution(substitution.clone()))
                }
                Body::Declared(declared) | Body::Calling(declared, _) => object = Some(declared.clone()),
                Body::Guessed(guess) => object = Some(guess.stand_in(&link.name)),
                Body::Broken => return self.checker.report.already_reported(),
            }
        }
        for (name, guess) in definition.guesses() {
            if !self.checker.called_guesses.iter().any(|(_, known)| std::sync::Arc::ptr_eq(known, guess)) {
                self.checker.called_guesses.push((name.to_string(), guess.clone()));
            }
        }
        if let Some(Object::Recurrence(called)) = &object
            && call_depth(called, &mut FxHashMap::default()) >= MOST_CALL_DEPTH
        {
            let message = format!("recurrences call one another more than {MOST_CALL_DEPTH} deep");
            return self
                .checker
                .report
                .refuse(Diagnostic::error(Code::SourceTooLarge, message).label(whole, "past the limit"));
        }
        Some(TermKind::Call { object: object?, arguments, name: name.clone(), conversions })
    }

    /// A sum or a product, with one level for each `for`.
    fn repeated(
        &mut self,
        join: fn(Box<ir::Loop>, Box<Term>) -> TermKind,
        body: &Expr,
        loops: &[Loop],
        span: Span,
        head: &Head,
    ) -> Option<TermKind> {
        let Some((Loop { variable, low, high, filter }, inner)) = loops.split_first() else {
            return self.term(body, head).map(|term| term.kind);
        };
        if self.variables.len() == MOST_LOOPS {
            let message = format!("an equation has at most {MOST_LOOPS} `for`s inside one another");
            return self
                .checker
                .report
                .refuse(Diagnostic::error(Code::SourceTooLarge, message).label(variable.span, "one more"));
        }
        let (low, high) = (self.word(low), self.word(high));
        let earlier = self.variables.iter().find(|earlier| earlier.text == variable.text).map(|name| name.span);
        if let Some(first) = earlier.or(self.shape.locals.get(&variable.text).map(|(_, span)| *span)) {
            let error = report::duplicate(&variable.text, variable.span, first);
            return self.checker.report.refuse(error.help("a `for` variable needs a name of its own"));
        }
        self.checker.report.occurs(variable.span, variable.span, Role::Variable);
        self.variables.push(variable.clone());
        let filter = filter.as_ref().map_or(Some(Guard::TRUE), |filter| self.formulas(filter)?.guard(filter));
        let kind = self.repeated(join, body, inner, span, head);
        self.variables.pop();
        let each = ir::Loop { name: variable.text.clone(), low: low?, high: high?, filter: filter? };
        Some(join(each.into(), Term { kind: kind?, span: if inner.is_empty() { body.span } else { span } }.into()))
    }

    fn word(&mut self, written: &Expr) -> Option<ir::Expr> {
        self.formulas(written)?.value(written)
    }

    /// The checker for `written`, unless that holds something other than a machine word.
    fn formulas(&mut self, written: &Expr) -> Option<Formulas<'_>> {
        let is_large = |name: &str| {
            self.sequences.contains_key(name)
                || self.checker.entry(name).is_some()
                || EQUATION_FUNCTIONS.contains(&name) && name != "gcd"
        };
        if let Some(call) = find(written, &|part| part.named_call().is_some_and(|(name, ..)| is_large(name))) {
            let error = bad("only n and `for` variables can be used here", call.span, "this is computed in full");
            let note = "that holds for an index, an argument, a bound, a guard, `%`, `min`, `max` and `abs`";
            let is_of_divisors = call.named_call().is_some_and(|(name, ..)| {
                DivisorFunction::from_word(name).is_some()
                    && !self.sequences.contains_key(name)
                    && self.checker.entry(name).is_none()
            });
            let help = match written.kind {
                ExprKind::Binary(Operator::Rem, ..) => RESIDUES,
                _ if is_of_divisors => TEST_AS_FACTOR,
                _ => RESIDUES,
            };
            return self.checker.report.refuse(error.note(note).help(help));
        }
        if let Some(stranger) = find(written, &|part| part.name().is_some_and(|name| !self.is_variable(name))) {
            let known = self.shape.locals.keys().chain(self.variables.iter().map(|name| &name.text));
            let error = report::unknown(stranger.name()?, stranger.span, "a variable", known.map(String::as_str));
            return self.checker.report.refuse(error);
        }
        let has_gcd = !self.is_variable("gcd");
        let mut formulas = Formulas { has_gcd, ..Formulas::new(&self.shape, &mut self.checker.report) };
        formulas.variables.clone_from(&self.variables);
        Some(formulas)
    }

    fn exponent(&mut self, written: &Expr) -> Option<u64> {
        u64::try_from(self.constant(written)?).ok().or_else(|| {
            self.refuse_constant("this exponent is out of range", written.span, "it must be from 0 to 2^64 - 1")
        })
    }
}

fn divides(written: &Expr) -> bool {
    find(written, &|part| matches!(part.kind, ExprKind::Binary(Operator::Div, ..))).is_some()
}

/// The first operand, at any depth, that passes `test`.
fn find<'e>(written: &'e Expr, test: &impl Fn(&Expr) -> bool) -> Option<&'e Expr> {
    match &written.kind {
        _ if test(written) => Some(written),
        ExprKind::Neg(inner) | ExprKind::Not(inner) => find(inner, test),
        ExprKind::Binary(_, left, right) => find(left, test).or_else(|| find(right, test)),
        ExprKind::Call(_, parts) | ExprKind::And(parts) | ExprKind::Or(parts) => {
            parts.iter().find_map(|part| find(part, test))
        }
        ExprKind::Chain(first, rest) => {
            find(first, test).or_else(|| rest.iter().find_map(|(_, part)| find(part, test)))
        }
        _ => None,
    }
}

/// The longest chain of recurrences that starts with this one.
fn call_depth(recurrence: &Recurrence, known: &mut FxHashMap<usize, usize>) -> usize {
    let mut deepest = 0;
    for part in recurrence.parts() {
        let TermKind::Call { object: object @ Object::Recurrence(callee), .. } = &part.kind else { continue };
        let depth = known.get(&object.address()).copied().unwrap_or_else(|| call_depth(callee, known));
        known.insert(object.address(), depth);
        deepest = deepest.max(depth);
    }
    deepest + 1
}
