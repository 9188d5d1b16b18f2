//! The declaration of a structure.

use super::Checker;
use super::formula::Formulas;
use super::report::{self, Report, Role};
use super::scope::Binding;
use super::shape::{Local, Shape};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{Field, Meaning, Member};
use crate::source::Span;
use crate::syntax::ast::{self, Base, Name, StructureExpr};
use indexmap::IndexMap;
use std::sync::Arc;

/// Each conversion to a transducer adds two, so there is room to spare.
const MAX_STACKS: usize = 64;

/// The most nodes in a named predicate or operation, once the names in it are expanded.
const MAX_MEMBER_NODES: usize = 10_000;

impl Shape {
    fn add_local(&mut self, name: &Name, local: Local, report: &mut Report) {
        if let Some((_, first)) = self.locals.get(&name.text) {
            return report.add(report::duplicate(&name.text, name.span, *first));
        }
        self.locals.insert(name.text.clone(), (local, name.span));
        if let Some(role) = self.role(local) {
            report.occurs(name.span, name.span, role);
        }
    }

    fn add_field(&mut self, name: &Name, kind: &Name, report: &mut Report) {
        if !matches!(kind.text.as_str(), "nat" | "int") {
            report.add(report::unknown(&kind.text, kind.span, "`nat` or `int`", ["nat", "int"]));
        }
        self.structure.fields.push(Field { name: name.text.clone(), natural: kind.text == "nat", meaning: None });
        self.add_local(name, Local::Field(self.structure.fields.len() - 1), report);
    }

    fn add_stack(&mut self, alphabet: &[Name], span: Span, report: &mut Report) {
        let mut symbols: IndexMap<String, Span> = IndexMap::new();
        for symbol in alphabet {
            let first = *symbols.entry(symbol.text.clone()).or_insert(symbol.span);
            report.occurs(symbol.span, first, Role::Symbol);
            if first != symbol.span {
                report.add(report::duplicate(&symbol.text, symbol.span, first));
            } else if symbol.text == "_" {
                let error = Diagnostic::error(Code::ReservedName, "a stack symbol can't be called `_`");
                report.add(error.label(symbol.span, "in a push, this is the symbol being replaced"));
            }
        }
        if symbols.is_empty() {
            let error = Diagnostic::error(Code::WrongArgumentCount, "a stack needs at least one symbol");
            report.add(error.label(span, "an alphabet here is empty").help("write `stack {X}`"));
        }
        self.structure.stacks.push(symbols.keys().cloned().collect());
        self.symbols.push(symbols);
    }

    fn add_member(&mut self, word: &Name, name: &Name, body: &ast::Operation, report: &mut Report) {
        let mut formulas = Formulas::new(self, report);
        let meaning = match (word.text.as_str(), body.as_slice()) {
            ("op", _) => formulas.operation(body).map(Meaning::Operation),
            ("pred", [only]) if only.len() == 1 => formulas.guard(&only[0]).map(Meaning::Predicate),
            ("pred", _) => {
                let error = Diagnostic::error(Code::WrongKind, "a predicate is one condition");
                let error = error.label(name.span, "this has several parts").help("join them with `and` or `or`");
                report.refuse(error)
            }
            _ => report.refuse(report::unknown(&word.text, word.span, "`pred` or `op`", ["pred", "op"])),
        };
        let size = |meaning: &Meaning| match meaning {
            Meaning::Predicate(guard) => guard.size(),
            Meaning::Operation(operation) => operation.size(),
        };
        let local = match meaning {
            Some(meaning) if size(&meaning) > MAX_MEMBER_NODES => {
                let message = format!("`{}` has more than {MAX_MEMBER_NODES} parts", name.text);
                let label = "once the names in it are expanded";
                report.add(Diagnostic::error(Code::SourceTooLarge, message).label(name.span, label));
                Local::Broken
            }
            Some(meaning) => {
                let height = self.structure.height();
                self.structure.members.push(Member { name: name.text.clone(), height, meaning });
                Local::Member(self.structure.members.len() - 1)
            }
            None => Local::Broken,
        };
        self.add_local(name, local, report);
    }
}

impl Checker<'_, '_> {
    /// `structure name = definition { members }`
    pub(super) fn structure(&mut self, definition: &StructureExpr, members: &[ast::Member]) -> Option<Arc<Shape>> {
        let mut shape = Arc::unwrap_or_clone(self.shape(definition)?);
        for member in members {
            match member {
                ast::Member::Definition { word, name, body } => shape.add_member(word, name, body, &mut self.report),
                ast::Member::Broken(Some(name)) => shape.add_local(name, Local::Broken, &mut self.report),
                ast::Member::Broken(None) => {}
            }
        }
        Some(Arc::new(shape))
    }

    pub(super) fn shape(&mut self, written: &StructureExpr) -> Option<Arc<Shape>> {
        let mut shape = match &written.base {
            None => Arc::default(),
            Some(Base::Named(name)) => self.named_shape(name)?,
            Some(Base::Tuple(fields)) => {
                let mut shape = Shape::default();
                fields.iter().for_each(|(name, kind)| shape.add_field(name, kind, &mut self.report));
                Arc::new(shape)
            }
        };
        if shape.structure.height() + written.stacks.len() > MAX_STACKS {
            let message = format!("a structure has at most {MAX_STACKS} stacks, one inside another");
            return self
                .report
                .refuse(Diagnostic::error(Code::SourceTooLarge, message).label(written.span, "too deep"));
        }
        for alphabet in written.stacks.iter().rev() {
            Arc::make_mut(&mut shape).add_stack(alphabet, written.span, &mut self.report);
        }
        Some(shape)
    }

    fn named_shape(&mut self, name: &Name) -> Option<Arc<Shape>> {
        if matches!(name.text.as_str(), "nat" | "int") {
            let error = report::wrong_kind(name.span, "a structure", "the type of a field");
            return self.report.refuse(error.fix(name.span, if name.text == "nat" { "Nat" } else { "(n: int)" }));
        }
        match self.look_up(&name.text, name.span, "a structure")? {
            Binding::Structure(shape) => Some(shape),
            Binding::Object(object) => {
                self.report.refuse(report::wrong_kind(name.span, "a structure", &format!("a {}", object.kind.word())))
            }
            Binding::Broken => None,
        }
    }
}
