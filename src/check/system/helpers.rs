//! The non-terminals that stand for the patterns and the groups in a grammar's rules. They come after the user's own.

use super::Block;
use crate::automaton::Pattern;
use crate::check::pattern::automaton_rules;
use crate::ir::{Child, Expr, Head, HeadId, Item, Operation, Rule, StandIn, Step};
use crate::source::Span;
use crate::syntax::ast::Name;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

#[derive(Default)]
pub struct Helpers {
    pub rules: Vec<Rule>,
    /// Groups that are spelt alike share a head.
    groups: FxHashMap<Arc<str>, HeadId>,
    patterns: usize,
    /// The heads that have the same trees at every index.
    pub index_free: FxHashSet<HeadId>,
}

impl Block<'_> {
    /// The child that spells what a pattern matches.
    pub(super) fn pattern(&mut self, written: &Name) -> Option<Item> {
        let report = &mut *self.formulas.report;
        let pattern = Pattern::regex(&written.text, written.span).map_err(|error| report.add(error)).ok()?;
        let first = HeadId(self.heads.len() as u32);
        self.helpers.patterns += 1;
        let (heads, rules) = automaton_rules(&pattern, &format!("Regex{}", self.helpers.patterns), first, report)?;
        let text: Arc<str> = crate::notation::pattern(&pattern).into();
        for (nth, head) in heads.into_iter().enumerate() {
            let stand_in = if nth == 0 { StandIn::Pattern(text.clone()) } else { StandIn::Part(text.clone()) };
            self.add_head(Head { stand_in: Some(stand_in), ..head });
        }
        self.helpers.rules.extend(rules);
        self.helpers.index_free.insert(first);
        Some(self.helper_child(first))
    }

    /// The head for the group with this text, and whether it is new, and so has no rules yet.
    pub(super) fn group_head(&mut self, text: String, span: Span) -> (HeadId, bool) {
        if let Some(&head) = self.helpers.groups.get(text.as_str()) {
            return (head, false);
        }
        let (name, shared) = (format!("Group{}", self.helpers.groups.len() + 1), Arc::<str>::from(text.as_str()));
        let head =
            self.add_head(Head { name, meaning: Some(text), stand_in: Some(StandIn::Group(shared.clone())), span });
        self.helpers.groups.insert(shared, head);
        (head, true)
    }

    fn add_head(&mut self, mut head: Head) -> HeadId {
        while self.own.contains_key(head.name.as_str()) {
            head.name.push('\'');
        }
        self.heads.push(head);
        HeadId(self.heads.len() as u32 - 1)
    }

    /// With its fields cleared, a head that ignores the index is one node, and holds no labels.
    /// On a stack that may be empty, the fields can't be set.
    pub(super) fn helper_child(&self, head: HeadId) -> Item {
        let structure = &self.formulas.shape.structure;
        let operation = match (structure.height(), structure.fields.len()) {
            (0, fields @ 1..) if self.helpers.index_free.contains(&head) => {
                Step::Assign((0..fields).map(|field| (field, Expr::Const(0))).collect()).into()
            }
            _ => Operation::ID,
        };
        Item::Child(Child { head, operation })
    }
}
