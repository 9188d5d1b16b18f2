//! The right side of an equation of a class, in idx's own notation or in that of Maple's combstruct.

use super::{Builder, Own, cardinality, equation_name};
use crate::algebra::{Arrangement, Collection};
use crate::check::Definition;
use crate::check::constant::{apply, constant};
use crate::check::formula::each;
use crate::check::{Binding, Body, Role, report};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::class::{Construction, NodeId};
use crate::ir::{Conversion, Kind, Object};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Name, Operator};
use crate::syntax::words::{CLASS_ATOMS, CONSTRUCTIONS};
use num_bigint::BigUint;
use num_traits::ToPrimitive;

const GREATEST_EXPONENT: u32 = 10_000;

const A_PART: &str = "an equation, a mark, an atom or an earlier class";

/// The operands of `a + b + c`. A part in brackets stays whole, since `least` is about its own product.
fn operands_of(written: &Expr, operator: Operator) -> Vec<&Expr> {
    let mut operands = Vec::new();
    let mut rest = written;
    while let ExprKind::Binary(own, left, right) = &rest.kind
        && *own == operator
        && (operands.is_empty() || !is_bracketed(rest, left))
    {
        operands.push(&**right);
        rest = left;
    }
    operands.push(rest);
    operands.reverse();
    operands
}

/// The span of an operation takes in its brackets, and so starts before its left operand only if it has some.
fn is_bracketed(operation: &Expr, left: &Expr) -> bool {
    operation.span.start < left.span.start
}

/// The place of the word and the operand, of `least A`.
fn as_least(written: &Expr) -> Option<(Span, &Expr)> {
    if let Some(("least", word, [operand])) = written.named_call() { Some((word, operand)) } else { None }
}

impl Builder<'_, '_, '_> {
    /// `a = Atom` is an atom with the letter a.
    pub(super) fn body(&mut self, name: &Name, right: &Expr) -> Option<NodeId> {
        let body = self.node(right)?;
        if let (Some("Atom"), Construction::Atom(letter)) = (right.name(), &mut self.class.nodes[body].construction) {
            *letter = name.text.as_str().into();
        }
        Some(body)
    }

    fn node(&mut self, written: &Expr) -> Option<NodeId> {
        let construction = match &written.kind {
            _ if let Some(name) = equation_name(written) => self.named(&name)?,
            _ if let Some((word, _)) = as_least(written) => {
                let error = Diagnostic::error(Code::BadLabels, "`least` goes before a factor of a product");
                let error = error.label(word, "alone, this would hold all the labels anyway");
                return self
                    .checker
                    .report
                    .refuse(error.help("as in `least Z * T * T`, with no brackets around `least Z`"));
            }
            _ if let Some((word, span, arguments)) = written.named_call() => {
                self.call(word, span, arguments, written.span)?
            }
            ExprKind::Number(number) => Construction::Number(number.magnitude().clone()),
            ExprKind::Text(text) if text.is_empty() => Construction::Number(1u8.into()),
            ExprKind::Text(text) => Construction::Atom(text.as_str().into()),
            ExprKind::Binary(Operator::Add, ..) => self.union(operands_of(written, Operator::Add))?,
            ExprKind::Binary(Operator::Mul, ..) => self.product(operands_of(written, Operator::Mul))?,
            ExprKind::Binary(Operator::Pow, base, exponent) => return self.power(base, exponent, written.span),
            ExprKind::Broken => return self.checker.report.already_reported(),
            _ => return self.checker.report.refuse(not_a_construction(written)),
        };
        self.add(construction, written.span)
    }

    fn named(&mut self, Name { text, span }: &Name) -> Option<Construction> {
        if let Some(&(own, definition)) = self.own.get(text) {
            let (construction, role) = match own {
                Own::Equation(equation) => (Construction::Name(equation), Role::Equation),
                Own::Mark(mark) => (Construction::Mark { mark, exponent: 1 }, Role::Variable),
            };
            self.checker.report.occurs(*span, definition, role);
            return Some(construction);
        }
        let binding = self.checker.entry(text).map(|entry| &entry.binding);
        let is_class = matches!(binding, Some(Binding::Object(definition)) if definition.kind == Kind::Class);
        match text.as_str() {
            _ if is_class => self.earlier(text, *span),
            "Z" | "Atom" => Some(Construction::Atom("Z".into())),
            "Epsilon" | "eps" | "ε" => Some(Construction::Number(1u8.into())),
            _ if self.has_broken_line => self.checker.report.already_reported(),
            _ if binding.is_some() => self.earlier(text, *span),
            _ => {
                let error = self.unknown(text, *span);
                self.checker.report.refuse(error)
            }
        }
    }

    fn unknown(&self, name: &str, span: Span) -> Diagnostic {
        let first = self.own.iter().find(|(_, (own, _))| matches!(own, Own::Equation(0))).map_or("", |(name, _)| name);
        let plain = report::unknown(name, span, A_PART, []);
        if name == self.class.name {
            return plain
                .help(format!("between its own braces, a class goes by its first equation, `{first}`"))
                .fix(span, first);
        } else if CONSTRUCTIONS.contains(&name) {
            return plain.help(format!("`{name}` takes its parts in brackets, as in `{name}(Z)`"));
        } else if self.checker.declared_later.contains_key(name)
            || crate::check::library::file_declaring(name).is_some()
        {
            return self.checker.unknown(name, span, A_PART);
        }
        let mut own = Vec::from_iter(self.own.keys().map(String::as_str));
        own.sort_unstable();
        let error = report::unknown(name, span, A_PART, own.into_iter().chain(CLASS_ATOMS));
        if error.help.is_none() { error.help(format!("a letter goes in double quotes: `\"{name}\"`")) } else { error }
    }

    /// A name from outside the braces.
    fn earlier(&mut self, name: &str, span: Span) -> Option<Construction> {
        let Binding::Object(definition) = self.checker.look_up(name, span, "a class")? else {
            return self.checker.report.refuse(report::wrong_kind(span, "a class", "a structure"));
        };
        let is_pointed =
            |link: &Definition| matches!(*link.body, Body::Converted { conversion: Conversion::Pointed, .. });
        if definition.lineage().any(is_pointed) {
            let error = report::wrong_kind(span, "a declared class", "a conversion by `pointed`");
            return self.checker.report.refuse(error.help("point the class that uses its source instead"));
        }
        // The only other conversion that gives a class is `simplify`, which leaves it as it is.
        let declared = definition.lineage().last().filter(|_| definition.kind == Kind::Class);
        let error = match declared.map(|declared| &*declared.body) {
            Some(Body::Declared(Object::Class(earlier))) if earlier.is_labelled == self.class.is_labelled => {
                return Some(Construction::Name(self.borrow(earlier, 0)));
            }
            Some(Body::Declared(Object::Class(earlier))) => {
                let [theirs, own] = [earlier.is_labelled, self.class.is_labelled]
                    .map(|is_labelled| if is_labelled { "labelled" } else { "unlabelled" });
                Diagnostic::error(Code::BadLabels, format!("`{name}` is {theirs}, and `{}` is {own}", self.class.name))
                    .label(span, format!("this class is {theirs}"))
                    .help("a class and the classes that it uses are all labelled, or all unlabelled")
            }
            Some(_) => return self.checker.report.already_reported(),
            None => report::wrong_kind(span, "a class", &format!("a {}", definition.kind.word())),
        };
        self.checker.report.refuse(error)
    }

    fn call(&mut self, word: &str, place: Span, arguments: &[Expr], span: Span) -> Option<Construction> {
        let arrangement = match (word, self.class.is_labelled) {
            ("Union", _) => return self.union(arguments.iter().collect()),
            ("Prod", _) => return self.product(arguments.iter().collect()),
            ("Seq" | "Sequence", _) => Arrangement::Sequence,
            // Parts with different labels are different, so with labels the three kinds of set are one.
            ("Set" | "MSet" | "PowerSet", true) => Arrangement::Set,
            ("Set" | "MSet", false) => Arrangement::Multiset,
            ("PowerSet", false) => Arrangement::PowerSet,
            ("Cycle", true) => Arrangement::Cycle,
            ("Cycle", false) => Arrangement::Necklace,
            _ if self.own.contains_key(word) || self.checker.entry(word).is_some() => {
                let error = Diagnostic::error(Code::WrongArgumentCount, format!("here `{word}` takes no argument"));
                let error = error.label(span, "in a class, a name stands for its objects of every size");
                return self.checker.report.refuse(error.help("a product needs its `*`"));
            }
            _ => {
                let error = report::unknown(word, place, "a construction", CONSTRUCTIONS);
                let error = if word.eq_ignore_ascii_case("multiset") { error.fix(place, "MSet") } else { error };
                return self
                    .checker
                    .report
                    .refuse(error.note("a class has `Seq`, `Set`, `MSet`, `PowerSet` and `Cycle`"));
            }
        };
        let (part, collection) = match arguments {
            [part] => (self.node(part), Some(Collection::any(arrangement))),
            [part, bounds] => (self.node(part), cardinality::bounded(arrangement, bounds, &mut self.checker.report)),
            _ => {
                let message = format!("`{word}` takes a class of parts, and perhaps bounds on their number");
                let error = Diagnostic::error(Code::WrongArgumentCount, message);
                return self.checker.report.refuse(error.label(span, format!("as in `{word}(Z, 1 <= card <= 3)`")));
            }
        };
        Some(Construction::Collection(collection?, part?))
    }

    fn union(&mut self, written: Vec<&Expr>) -> Option<Construction> {
        let operands = each(written, |operand| self.node(operand))?;
        Some(if operands.is_empty() { Construction::Number(BigUint::ZERO) } else { Construction::Union(operands) })
    }

    fn product(&mut self, written: Vec<&Expr>) -> Option<Construction> {
        let mut least = None;
        let factors = each(written.into_iter().enumerate(), |(position, factor)| {
            let Some((word, operand)) = as_least(factor) else { return self.node(factor) };
            let error = match least.replace(position) {
                None if self.class.is_labelled => return self.node(operand),
                None => Diagnostic::error(Code::BadLabels, "`least` needs labels")
                    .help(format!("write `labelled class {}`", self.class.name)),
                Some(_) => Diagnostic::error(Code::BadLabels, "a product has one `least` at most")
                    .help("brackets make a product of its own, as in `least Z * (least Z * T)`"),
            };
            self.checker.report.refuse(error.label(word, "this gives a factor the smallest label"))
        })?;
        Some(if factors.is_empty() {
            Construction::Number(1u8.into())
        } else {
            Construction::Product { factors, least }
        })
    }

    fn power(&mut self, base: &Expr, written: &Expr, span: Span) -> Option<NodeId> {
        let before = self.class.nodes.len();
        let (base, exponent) = (self.node(base), self.exponent(written));
        let (base, exponent) = (base?, exponent?);
        let power = match &self.class.nodes[base].construction {
            _ if exponent == 0 => Construction::Number(1u8.into()),
            _ if exponent == 1 => return Some(base),
            &Construction::Mark { mark, exponent: 1 } => Construction::Mark { mark, exponent },
            Construction::Number(number) => match apply(Operator::Pow, number.clone().into(), exponent.into(), span) {
                Ok(power) => Construction::Number(power.into_parts().1),
                Err(error) => return self.checker.report.refuse(error),
            },
            _ => return self.add(Construction::Power(base, exponent), span),
        };
        self.class.nodes.truncate(before);
        self.add(power, span)
    }

    fn exponent(&mut self, written: &Expr) -> Option<u32> {
        let error = match written.name() {
            Some(_) => {
                report::wrong_kind(written.span, "a number", "a name").help("`Seq(A)` has any number of copies of A")
            }
            None => match constant(written, &mut self.checker.report)? {
                exponent if let Some(small @ ..=GREATEST_EXPONENT) = exponent.to_u32() => return Some(small),
                exponent if exponent < 0.into() => Diagnostic::error(Code::BadConstant, "an exponent is negative")
                    .label(written.span, "it is a number of copies"),
                _ => Diagnostic::error(
                    Code::SourceTooLarge,
                    format!("an exponent in a class is at most {GREATEST_EXPONENT}"),
                )
                .label(written.span, "past the limit"),
            },
        };
        self.checker.report.refuse(error)
    }
}

fn not_a_construction(written: &Expr) -> Diagnostic {
    let error =
        |what: &str| Diagnostic::error(Code::BadClass, format!("a class has no {what}")).label(written.span, "here");
    match written.kind {
        ExprKind::Neg(_) | ExprKind::Binary(Operator::Sub, ..) => {
            error("subtraction").help("bounds leave out small collections, as in `Set(Z, card >= 1)`")
        }
        ExprKind::Binary(..) => error("division").help("the series 1 / (1 - A) is that of `Seq(A)`"),
        ExprKind::Chain(..) => report::wrong_kind(written.span, "a class", written.description())
            .help("bounds are the second argument of a construction, as in `Set(Z, card >= 1)`"),
        _ => report::wrong_kind(written.span, "a class", written.description()),
    }
}
