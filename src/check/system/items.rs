//! What an alternative is made of: its factors and its items.

use super::Block;
use crate::check::factors::{self, Factors};
use crate::check::formula::each;
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{Child, Item, Kind, Operation, Template};
use crate::syntax::ast::{self, Name};

impl Block<'_> {
    pub(super) fn factors(&mut self, alternative: &ast::Alternative) -> Option<Factors> {
        let Some(product) = &alternative.factors else { return Some(Factors::default()) };
        let is_head = |factor: &&ast::Expr| {
            let name = factor.name().map(|name| Name { text: name.to_string(), span: factor.span });
            name.is_some_and(|name| self.heads.contains_key(name.text.as_str()) && self.declared_at(&name).is_none())
        };
        let error = if let Some(head) = factors::split(product).into_iter().find(is_head) {
            Diagnostic::error(Code::Syntax, "only a number can stand before `*`")
                .label(head.span, "this has rules")
                .note("a rule has no groups and no repetition: give such a part a non-terminal of its own")
        } else if self.kind == Kind::Transducer {
            Diagnostic::error(Code::BadRule, "a transducer's rule has no factors")
                .label(product.span, "only a grammar's has")
                .help("for that many runs, repeat the rule with a `for`")
        } else {
            return self.formulas.factors(product, &self.marks);
        };
        self.formulas.report.refuse(error)
    }

    /// The items, and which of those that hold labels has `least` before it.
    pub(super) fn items(&mut self, alternative: &ast::Alternative) -> Option<(Vec<Item>, Option<usize>)> {
        let (written, is_transducer) = (&alternative.items, self.kind == Kind::Transducer);
        let (mut items, mut least) = (Vec::new(), None);
        each(written.iter().enumerate(), |(position, item)| {
            match item {
                ast::Item::Terminal(text) if text.is_empty() => {}
                ast::Item::Terminal(letter) => items.push(Item::Letter(letter.as_str().into())),
                ast::Item::Template(texts, values) => {
                    let values = each(values, |value| self.formulas.value(value))?;
                    items.push(Item::Template(Template::new(texts.clone(), values).into()));
                }
                ast::Item::Pattern(pattern) if is_transducer => {
                    let error = Diagnostic::error(Code::BadRule, "a transducer's rule can't write a pattern");
                    return self.formulas.report.refuse(error.label(pattern.span, "only a grammar has these"));
                }
                ast::Item::Pattern(pattern) => {
                    items.push(self.helpers.child(pattern, &self.heads, &mut self.formulas)?)
                }
                _ if self.keyword(item, "label").is_some() => items.push(Item::Label),
                _ if let Some(word) = self.keyword(item, "least") => {
                    let holders = items.iter().filter(|item| matches!(item, Item::Label | Item::Child(_))).count();
                    let problem = match written.get(position + 1) {
                        _ if least.replace(holders).is_some() => "an alternative has one `least`",
                        Some(ast::Item::Child { .. }) => return Some(()),
                        _ => "`least` goes before a `label` or a non-terminal",
                    };
                    let error = Diagnostic::error(Code::BadLabels, problem);
                    return self
                        .formulas
                        .report
                        .refuse(error.label(word.span, "it gives the next item the smallest label"));
                }
                ast::Item::Child { head, operation } => {
                    let is_target = is_transducer && position + 1 == written.len();
                    let head = self.head(head, operation.is_none() && !is_target);
                    let operation =
                        operation.as_ref().map_or(Some(Operation::ID), |written| self.formulas.operation(written));
                    items.push(Item::Child(Child { head: head?, operation: operation? }));
                }
            }
            Some(())
        })?;
        if is_transducer && !items.iter().any(|item| matches!(item, Item::Child(_))) {
            let error = Diagnostic::error(Code::BadRule, "a transducer's rule must move to a state")
                .label(alternative.span, "no state here")
                .help("to end the run, move to a state that has an `accept`");
            return self.formulas.report.refuse(error);
        }
        Some((items, least))
    }

    /// The item, if it is this word of labelled grammars, and no non-terminal is called so.
    fn keyword<'i>(&self, item: &'i ast::Item, word: &str) -> Option<&'i Name> {
        let ast::Item::Child { head, operation: None } = item else { return None };
        (self.written.labelled.is_some() && head.text == word && !self.heads.contains_key(word)).then_some(head)
    }
}
