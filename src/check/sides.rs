//! The commands that have two sides: `assert`, `prove` and `compare`.

use super::Checker;
use super::call::Room;
use super::command::{bad_option, no_greatest_length};
use super::constant::{evaluate, fraction};
use super::factors::any_part;
use super::formula::each;
use super::program::{Command, Instruction, Options, Side};
use super::report::Report;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{self, Expr, ExprKind, Operator, Setting};
use crate::syntax::verb::{Usage, Verb};
use crate::syntax::words::FUNCTIONS;
use num_bigint::BigUint;

impl Checker<'_, '_> {
    pub(super) fn assertion(&mut self, left: &ast::Side, right: &ast::Side, span: Span) -> Option<Instruction> {
        let is_exact_function = |part: &Expr| part.named_call().is_some_and(|(name, ..)| self.is_exact_function(name));
        let is_exact = |value: &Expr| self.is_calculation(value) || any_part(value, &is_exact_function);
        let has_modulus = left.options.iter().chain(&right.options).any(|option| option.word.text == "mod");
        if left.values.iter().chain(&right.values).any(|value| is_exact(value) || has_modulus && is_huge_power(value)) {
            return self.assert_calculation([left, right], span);
        }
        // A call is checked before a list, since beside a rational recurrence a quotient is not rounded.
        let [first, second] = [left, right].map(|side| self.is_call(side).then(|| self.counts(side)));
        let is_exact = [&first, &second]
            .into_iter()
            .flatten()
            .flatten()
            .any(|(side, _)| matches!(side, Side::Call(command) if command.call.definition.is_known_rational()));
        let mut rounded = None;
        let [first, second] = [(left, first), (right, second)]
            .map(|(side, call)| call.unwrap_or_else(|| self.list(side, (!is_exact).then_some(&mut rounded))));
        let ((first, first_options), (second, second_options)) = first.zip(second)?;
        let modulus = self.shared_modulus(first_options.modulus, second_options.modulus, span)?;
        let mut sides = [first, second];
        if sides.iter().any(|side| matches!(side, Side::Call(_))) {
            self.report.warn(rounded.into_iter().map(rounded_quotient));
        }
        for side in &mut sides {
            if let Side::Call(command) = side {
                command.options.modulus.clone_from(&modulus);
            }
        }
        Some(Instruction::Assert { sides, modulus, span })
    }

    pub(super) fn shared_modulus(
        &mut self,
        one: Option<BigUint>,
        other: Option<BigUint>,
        span: Span,
    ) -> Option<Option<BigUint>> {
        if one.is_some() && other.is_some() && one != other {
            let error = bad_option("the sides have different moduli", span, "one `mod` covers both sides");
            return self.report.refuse(error);
        }
        Some(one.or(other))
    }

    pub(super) fn is_call(&self, side: &ast::Side) -> bool {
        let [only] = side.values.as_slice() else { return false };
        side.word.is_some()
            || match only.word() {
                Some((name, ..)) => self.entry(name).is_some() || !(name == "infinite" || FUNCTIONS.contains(&name)),
                None => matches!(only.kind, ExprKind::Call(..) | ExprKind::Indexed(..) | ExprKind::Dotted(..)),
            }
    }

    /// A side that [is a call](Self::is_call).
    pub(super) fn counts(&mut self, side: &ast::Side) -> Option<(Side, Options)> {
        let only = &side.values[0];
        let verb = side.word.as_ref().map_or(Some(Verb::Count), |word| Verb::from_word(&word.text))?;
        let usage = match verb {
            Verb::Runs => only_modulus(),
            Verb::Lengths => Usage { options: &["mod", "upto", "distinct", "by"], ..verb.usage() },
            _ => Verb::Assert.usage(),
        };
        let room = Room::of(&Usage { options: usage.options, ..verb.usage() }, &side.options);
        let (call, options) = self.subject(verb, only, room).zip(self.options(&usage, &side.options))?;
        self.refuse_without_words(&call, &options)?;
        if verb == Verb::Lengths && options.upto.is_none() {
            return self.report.refuse(no_greatest_length(only.span));
        }
        let command = Command { verb, call, text: None, options: options.clone(), span: side.span };
        Some((Side::Call(Box::new(command)), options))
    }

    /// With `rounded`, quotients are rounded down, and it gets the first that leaves a remainder.
    pub(super) fn list(&mut self, side: &ast::Side, mut rounded: Option<&mut Option<Span>>) -> Option<(Side, Options)> {
        let values = each(&side.values, |value| match (value.name(), &mut rounded) {
            (Some("infinite"), _) => Some((None, value.span)),
            (_, Some(rounded)) => Some((Some(evaluate(value, &mut self.report, rounded)?.into()), value.span)),
            (_, None) => Some((Some(fraction(value, &mut self.report)?), value.span)),
        });
        let options = self.options(&only_modulus(), &side.options);
        Some((Side::List(values?, side.span), options?))
    }

    pub(super) fn proof(&mut self, left: &Expr, right: &Expr, settings: &[Setting], span: Span) -> Option<Instruction> {
        if [left, right].iter().any(|side| matches!(side.kind, ExprKind::Dotted(..))) {
            let [first, second] = [left, right].map(|side| self.on_any_stack(side));
            let options = self.options(&Verb::Prove.usage(), settings);
            return Some(Instruction::ProveOnStacks { sides: Box::new([first?, second?]), options: options?, span });
        }
        let [first, second] = [left, right].map(|side| Some((self.object(side)?, side.span)));
        let options = self.options(&Verb::Prove.usage(), settings);
        Some(Instruction::Prove { sides: [first?, second?], options: options?, span })
    }

    pub(super) fn comparison(&mut self, sides: [&Expr; 2], settings: &[Setting], span: Span) -> Option<Instruction> {
        let [first, second] = sides.map(|side| self.subject(Verb::Compare, side, Room::default()));
        let options = self.options(&Verb::Compare.usage(), settings);
        Some(Instruction::Compare { sides: Box::new([first?, second?]), options: options?, span })
    }
}

fn only_modulus() -> Usage {
    Usage { options: &["mod"], ..Verb::Assert.usage() }
}

/// Whether it is a constant that is too large to hold, and has no `/` that would round. Its residue can still be found.
fn is_huge_power(written: &Expr) -> bool {
    let has = |operator| any_part(written, &|part| matches!(&part.kind, ExprKind::Binary(own, ..) if *own == operator));
    has(Operator::Pow) && !has(Operator::Div) && evaluate(written, &mut Report::default(), &mut None).is_none()
}

/// A count that is asserted to equal `11 / 2` passes if it is 5, which would seem to confirm a wrong formula.
fn rounded_quotient(span: Span) -> Diagnostic {
    Diagnostic::warning(Code::RoundedConstant, "a count is compared with a quotient that is rounded down")
        .label(span, "this division leaves a remainder")
        .help("to compare exactly, move the divisor to the count's side, as in `assert 2 * C(3) == 10`")
}
