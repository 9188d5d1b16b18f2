//! Merges heads that have the same rules, up to heads that are merged too.
//!
//! Rules are ordered, so a head is a state of a deterministic automaton whose nth transition leads
//! to its nth child. This is Hopcroft's minimisation of that automaton, in O(n log n).

use super::draft::{Definition, Draft};
use crate::diagnostic::Result;
use crate::ir::{Guard, HeadId, Item, Loop, Operation, Rule};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

/// A piece of a definition, with the heads left out.
#[derive(PartialEq, Eq, Hash)]
enum Token<'a> {
    Accept(&'a Guard),
    Rule(&'a Guard, &'a [Loop]),
    Letter(&'a str),
    Child(&'a Operation),
}

fn outline(definition: &Definition) -> Vec<Token<'_>> {
    let mut tokens: Vec<Token> = definition.accepts.iter().map(|accept| Token::Accept(&accept.guard)).collect();
    for rule in &definition.rules {
        tokens.push(Token::Rule(&rule.guard, &rule.loops));
        tokens.extend(rule.items.iter().map(|item| match item {
            Item::Child(child) => Token::Child(&child.operation),
            Item::Letter(letter) => Token::Letter(letter),
            Item::Template(_) | Item::Label => unreachable!("only plain rules are simplified"),
        }));
    }
    tokens
}

/// Each class of equal heads is replaced by its best known member.
pub fn equal_heads(draft: &mut Draft) -> Result<()> {
    let count = draft.definitions.len();
    let mut alike: IndexMap<_, Vec<usize>, FxBuildHasher> = IndexMap::default();
    let mut callers = vec![Vec::new(); count];
    for (head, definition) in draft.definitions.iter().enumerate() {
        draft.budget.tick()?;
        alike.entry(outline(definition)).or_default().push(head);
        for (position, child) in definition.rules.iter().flat_map(Rule::children).enumerate() {
            callers[child.head.index()].push((head, position));
        }
    }
    if alike.len() == count {
        return Ok(());
    }
    let mut partition = Partition { places: vec![(0, 0); count], ..Partition::default() };
    for members in alike.into_values() {
        let class = partition.add_class(members);
        partition.schedule(class);
    }
    while let Some(splitter) = partition.pending.pop() {
        partition.is_pending[splitter] = false;
        let mut calls: Vec<_> = partition.classes[splitter].iter().flat_map(|&head| &callers[head]).copied().collect();
        draft.budget.spend(1 + calls.len() as u64)?;
        calls.sort_unstable();
        let mut groups: IndexMap<_, Vec<usize>, FxBuildHasher> = IndexMap::default();
        for calls in calls.chunk_by(|a, b| a.0 == b.0) {
            let caller = calls[0].0;
            let positions = calls.iter().map(|call| call.1).collect::<Vec<_>>();
            groups.entry((partition.places[caller].0, positions)).or_default().push(caller);
        }
        groups.into_iter().for_each(|((class, _), members)| partition.split(class, members));
    }
    let best_known =
        |class: &Vec<usize>| class.iter().copied().min_by_key(|&head| (draft.definitions[head].obscurity(), head));
    let kept: Vec<usize> = partition.classes.iter().filter_map(best_known).collect();
    draft.redirect(&partition.places.iter().map(|&(class, _)| HeadId(kept[class] as u32)).collect::<Vec<_>>());
    draft.drop_unreachable();
    Ok(())
}

#[derive(Default)]
struct Partition {
    /// None is empty.
    classes: Vec<Vec<usize>>,
    /// For each head, its class and its position there.
    places: Vec<(usize, usize)>,
    /// The classes whose callers have yet to be told apart.
    pending: Vec<usize>,
    is_pending: Vec<bool>,
}

impl Partition {
    fn add_class(&mut self, members: Vec<usize>) -> usize {
        let class = self.classes.len();
        members.iter().enumerate().for_each(|(position, &head)| self.places[head] = (class, position));
        self.classes.push(members);
        self.is_pending.push(false);
        class
    }

    fn schedule(&mut self, class: usize) {
        self.is_pending[class] = true;
        self.pending.push(class);
    }

    /// Gives some members of a class a class of their own.
    fn split(&mut self, old: usize, leaving: Vec<usize>) {
        if leaving.len() == self.classes[old].len() {
            return;
        }
        for &head in &leaving {
            let position = self.places[head].1;
            self.classes[old].swap_remove(position);
            if let Some(&moved) = self.classes[old].get(position) {
                self.places[moved].1 = position;
            }
        }
        let new = self.add_class(leaving);
        let new_is_smaller = self.classes[new].len() <= self.classes[old].len();
        self.schedule(if self.is_pending[old] || new_is_smaller { new } else { old });
    }
}
