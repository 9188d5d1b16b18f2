//! A call with names among its arguments, such as `Combinations(n, 3)`. It is an object whose parameters are those names.

use super::formula::{Formulas, each};
use super::report::{self, Report};
use super::{Body, Checker, Definition, Shape};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{self, Kind, Substitution};
use crate::notation::{self, naming::Vocabulary};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Name};
use std::sync::Arc;

/// The names in some arguments, each once and in the order of the text.
pub fn free_names(arguments: &[Expr]) -> Vec<Name> {
    let mut names: Vec<Name> = Vec::new();
    let mut pending = Vec::from_iter(arguments.iter().rev());
    while let Some(part) = pending.pop() {
        match &part.kind {
            ExprKind::Name(text) if names.iter().all(|known| known.text != *text) => {
                names.push(Name { text: text.clone(), span: part.span });
            }
            ExprKind::Neg(inner) => pending.push(inner),
            ExprKind::Binary(_, left, right) => pending.extend([&**right, &**left]),
            ExprKind::Call(_, inner) => pending.extend(inner.iter().rev()),
            _ => {}
        }
    }
    names
}

impl Checker<'_, '_> {
    /// There is an argument for each parameter, and a name among them.
    pub(super) fn with_free_arguments(
        &mut self,
        source: Arc<Definition>,
        arguments: &[Expr],
        span: Span,
    ) -> Option<Arc<Definition>> {
        let names = free_names(arguments);
        let is_declared = |name: &&Name| self.entry(&name.text).is_some() && !source.parameters.contains(&name.text);
        if let Some(name) = names.iter().find(is_declared) {
            let error = report::wrong_kind(name.span, "a number or a free name", "a declared name");
            return self.report.refuse(error.help("a free argument needs a name that nothing has, such as `n`"));
        }
        let parameters = Vec::from_iter(names.iter().map(|name| name.text.clone()));
        let values = self.values_in(arguments, names)?;
        let has_rules = matches!(source.kind, Kind::Grammar | Kind::Transducer);
        if !has_rules && parameters.len() > 1 {
            let message = format!("the argument of a {} may have only one free name", source.kind.word());
            let error = Diagnostic::error(Code::WrongArgumentCount, message);
            return self.report.refuse(error.label(span, format!("this has {}", parameters.len())));
        } else if values == [ir::Expr::Var(0)] {
            return Some(source);
        }
        self.refuse_deep_nesting(&source, span)?;
        let structure = ir::Structure::default();
        let scope =
            notation::Scope { structure: &structure, vocabulary: &Vocabulary::new(&structure), variables: parameters };
        let texts = Vec::from_iter(values.iter().map(|value| scope.expr(value).text));
        let name = format!("{}({})", source.name, texts.join(", "));
        let (kind, parameters) =
            if has_rules { (source.kind, scope.variables) } else { (Kind::Recurrence, vec!["n".to_string()]) };
        let substitution = Substitution { name: name.clone(), parameters: parameters.clone(), values, span };
        Some(Arc::new(Definition {
            name,
            kind,
            parameters,
            body: Arc::new(Body::Substituted { source, substitution }),
        }))
    }

    /// Expressions in which the nth of these names is `Var(n)`.
    pub(super) fn values_in(&mut self, written: &[Expr], names: Vec<Name>) -> Option<Vec<ir::Expr>> {
        let shape = Shape::default();
        let mut own_report = Report::default();
        let mut formulas = Formulas::new(&shape, &mut own_report);
        formulas.variables = names;
        formulas.in_start = true;
        let values = each(written, |value| formulas.value(value));
        // Only its errors are kept: the names are declared in another file, by a conversion, or nowhere.
        own_report.finish(self.file).0.into_iter().for_each(|error| self.report.add(error));
        values
    }
}
