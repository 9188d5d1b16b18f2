//! A grammar or a transducer while it is being rewritten: each head with its own rules.

use super::{guards, operations};
use crate::algebra::graph::reachable;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::{Accept, Child, Guard, Head, HeadId, Rule, Start, Structure, System, Transducer};

pub struct Definition {
    pub head: Head,
    /// Their `head` fields, like the `state` of each accept, are stale until [`Draft::finish`].
    pub rules: Vec<Rule>,
    pub accepts: Vec<Accept>,
}

impl Definition {
    /// Of two heads that stand for the same thing, the user's is kept, or else the shorter name.
    pub fn obscurity(&self) -> usize {
        if self.head.meaning.is_some() { self.head.name.len() } else { 0 }
    }
}

pub struct Draft<'a> {
    source: &'a System,
    pub structure: &'a Structure,
    pub budget: &'a Budget,
    pub definitions: Vec<Definition>,
    pub start: HeadId,
}

/// The rule's child, if it has exactly one.
pub fn only_child(rule: &Rule) -> Option<&Child> {
    let mut children = rule.children();
    children.next().filter(|_| children.next().is_none())
}

impl<'a> Draft<'a> {
    pub fn new(source: &'a System, accepts: &[Accept], budget: &'a Budget) -> Draft<'a> {
        let undefined = |head: &Head| Definition { head: head.clone(), rules: Vec::new(), accepts: Vec::new() };
        let mut definitions: Vec<Definition> = source.heads.iter().map(undefined).collect();
        for rule in &source.rules {
            definitions[rule.head.index()].rules.push(rule.clone());
        }
        for accept in accepts {
            definitions[accept.state.index()].accepts.push(accept.clone());
        }
        Draft { source, structure: &source.structure, budget, definitions, start: source.start.head }
    }

    pub fn rules_of(&self, head: HeadId) -> &[Rule] {
        &self.definitions[head.index()].rules
    }

    fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.definitions.iter().flat_map(|definition| &definition.rules)
    }

    /// The numbers of heads, rules and items.
    pub fn size(&self) -> [usize; 3] {
        [self.definitions.len(), self.rules().count(), self.rules().map(|rule| rule.items.len()).sum()]
    }

    /// For each head, how many places name it. The start is one such place.
    pub fn uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.definitions.len()];
        uses[self.start.index()] += 1;
        self.rules().flat_map(Rule::children).for_each(|child| uses[child.head.index()] += 1);
        uses
    }

    /// Shortens each guard and operation, and drops the rules whose guard becomes `false`.
    pub fn tidy(&mut self) -> Result<()> {
        for definition in &mut self.definitions {
            for rule in &mut definition.rules {
                self.budget.spend(1 + rule.items.len() as u64)?;
                rule.guard = guards::tidy(&rule.guard, self.structure);
                rule.children_mut().for_each(|child| operations::tidy(&mut child.operation));
            }
            definition.rules.retain(|rule| rule.guard != Guard::FALSE);
        }
        Ok(())
    }

    /// Puts `replacement[head]` wherever a head is named.
    pub fn redirect(&mut self, replacement: &[HeadId]) {
        self.start = replacement[self.start.index()];
        for rule in self.definitions.iter_mut().flat_map(|definition| &mut definition.rules) {
            rule.children_mut().for_each(|child| child.head = replacement[child.head.index()]);
        }
    }

    /// Drops the heads that no rule leads to, and renumbers the others.
    pub fn drop_unreachable(&mut self) {
        let children =
            |head: usize| self.definitions[head].rules.iter().flat_map(Rule::children).map(|child| child.head.index());
        let reached = reachable(self.definitions.len(), [self.start.index()], children);
        if reached.contains(&false) {
            let number = |next: &mut u32, &kept: &bool| Some(HeadId(std::mem::replace(next, *next + u32::from(kept))));
            let numbers: Vec<HeadId> = reached.iter().scan(0, number).collect();
            let mut reached = reached.into_iter();
            self.definitions.retain(|_| reached.next() == Some(true));
            self.redirect(&numbers);
        }
    }

    /// The result. For a grammar it has no accepts.
    pub fn finish(self) -> Transducer {
        let mut heads = Vec::new();
        let mut rules = Vec::new();
        let mut accepts = Vec::new();
        for (definition, head) in self.definitions.into_iter().zip((0..).map(HeadId)) {
            heads.push(definition.head);
            rules.extend(definition.rules.into_iter().map(|rule| Rule { head, ..rule }));
            accepts.extend(definition.accepts.into_iter().map(|accept| Accept { state: head, ..accept }));
        }
        let source = self.source;
        let start = Start { head: self.start, ..source.start.clone() };
        Transducer { system: source.derived(source.structure.clone(), heads, rules, start), accepts }
    }
}
