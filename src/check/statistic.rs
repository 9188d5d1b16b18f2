//! The option `by`.

use super::command::bad_option;
use super::program::{By, Call, Options};
use super::{Body, Checker, Definition, report};
use crate::automaton::Pattern;
use crate::diagnostic::{Result, listing};
use crate::ir::{Kind, Object, Selector};
use crate::syntax::ast::{Expr, ExprKind, Name};

/// In bytes. Each is a state, in which every node may be met.
const LONGEST_TEXT: usize = 1000;

impl Checker<'_, '_> {
    pub(super) fn statistic(&mut self, written: &Expr) -> Option<By> {
        let error = match &written.kind {
            ExprKind::Text(text) if (1..=LONGEST_TEXT).contains(&text.len()) => {
                return Some(By::Text(Pattern::literal(text, written.span)));
            }
            ExprKind::Name(name) => return Some(By::Mark(Name { text: name.clone(), span: written.span })),
            ExprKind::Broken => return self.report.already_reported(),
            ExprKind::Text(text) => bad_option(
                format!("the text of a statistic has 1 to {LONGEST_TEXT} bytes"),
                written.span,
                format!("this has {}", text.len()),
            ),
            _ => report::wrong_kind(written.span, "a quoted text or a mark", written.description()),
        };
        self.report.refuse(error)
    }

    /// The second argument of `pointed`. A converted object's marks are known only once it is made.
    pub(super) fn pointed_statistic(&mut self, source: Option<&Definition>, written: &Expr) -> Option<Selector> {
        let statistic = self.statistic(written)?;
        if let (By::Mark(mark), Body::Declared(object @ (Object::Grammar(_) | Object::Class(_)))) =
            (&statistic, &*source?.body)
        {
            self.known_mark(object, mark)?;
        }
        Some(statistic.selector())
    }

    fn known_mark(&mut self, object: &Object, mark: &Name) -> Option<()> {
        let position = find_mark(object, mark).map_err(|error| self.report.add(error)).ok()?;
        self.report.occurs(mark.span, object.marks()[position].span, super::Role::Variable);
        Some(())
    }

    pub(super) fn refuse_without_statistic(&mut self, call: &Call, options: &Options) -> Option<()> {
        let (name, kind) = (&call.definition.name, call.definition.kind);
        let error = match (&options.by, &*call.definition.body) {
            (Some(_), _) if !matches!(kind, Kind::Grammar | Kind::Class) => bad_option(
                format!("`by` takes a grammar or a class, and `{name}` is a {}", kind.word()),
                call.span,
                "it has no trees",
            ),
            (Some(_), _) if options.distinct => {
                bad_option("`by` and `distinct` exclude each other", call.span, "`by` splits its trees")
            }
            (Some(By::Mark(mark)), Body::Declared(object)) => return self.known_mark(object, mark),
            _ => return Some(()),
        };
        self.report.refuse(error)
    }
}

/// Its position among the object's marks.
pub fn find_mark(object: &Object, mark: &Name) -> Result<usize> {
    let known = object.marks().iter().map(|known| known.name.as_str());
    known.clone().position(|known| known == mark.text).ok_or_else(|| {
        let error = report::unknown(&mark.text, mark.span, &format!("a mark of `{}`", object.name()), known.clone());
        match object.marks().len() {
            0 if object.origin().is_some() => {
                error.note("it has none; only `matching`, `avoiding`, `pointed` and `simplify` keep marks")
            }
            0 => error.note(format!("it has none: `mark {0}` declares one, and `by \"{0}\"` counts a text", mark.text)),
            _ => error.note(format!("it has {}", listing(known, "and"))),
        }
    })
}
