//! Points a grammar. A new non-terminal has the trees of an old one, with one occurrence chosen: in the rule itself,
//! which then has the exponent as a factor, or in one of the children. Letters, guards and indices stay as they are.

use super::Pointing;
use crate::algebra::graph::reachable;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{Child, Expr, Grammar, Head, HeadId, Item, Names, Rule, Start};

/// A non-terminal, with what pointing needs to know of it.
struct Entry {
    head: Head,
    rules: Vec<Rule>,
    /// Its rules lead to the mark.
    has_mark: bool,
    pointed: Option<HeadId>,
}

struct Pointer<'a> {
    entries: Vec<Entry>,
    mark: usize,
    names: Names,
    /// The non-terminals whose pointed copy has no rules yet.
    pending: Vec<[HeadId; 2]>,
    budget: &'a Budget,
}

pub fn pointed(source: &Grammar, pointing: Pointing, budget: &Budget) -> Result<Grammar> {
    let mut parents = vec![Vec::new(); source.heads.len()];
    for rule in &source.rules {
        rule.children().for_each(|child| parents[child.head.index()].push(rule.head.index()));
    }
    let marked = source.rules.iter().filter(|rule| exponents(rule, pointing.mark).next().is_some());
    let has_mark = reachable(parents.len(), marked.map(|rule| rule.head.index()), |head| parents[head].clone());
    let entry = |((head, rules), has_mark): ((&Head, Vec<usize>), bool)| Entry {
        head: head.clone(),
        rules: rules.into_iter().map(|rule| source.rules[rule].clone()).collect(),
        has_mark,
        pointed: None,
    };
    let entries = source.heads.iter().zip(source.rules_by_head()).zip(has_mark).map(entry).collect();
    let taken = source.heads.iter().map(|head| &head.name).chain(source.marks.iter().map(|mark| &mark.name));
    let names = Names::avoiding(taken.cloned());
    let mut pointer = Pointer { entries, mark: pointing.mark, names, pending: Vec::new(), budget };
    let mut start = source.start.head;
    for _ in 0..pointing.times {
        start = pointer.head(start);
        while let Some([old, new]) = pointer.pending.pop() {
            pointer.define(old, new)?;
        }
    }
    let mut grammar = assembled(source, pointer.entries, start);
    if pointing.is_dropped {
        grammar.marks.pop();
        grammar.rules.iter_mut().for_each(|rule| rule.marks.retain(|(mark, _)| *mark != pointing.mark));
    }
    Ok(grammar)
}

/// Those of a mark in a rule, unless they are plainly 0.
fn exponents(rule: &Rule, mark: usize) -> impl Iterator<Item = &Expr> {
    rule.marks.iter().filter(move |(own, exponent)| *own == mark && *exponent != Expr::Const(0)).map(|(_, own)| own)
}

impl Pointer<'_> {
    fn head(&mut self, old: HeadId) -> HeadId {
        let Entry { head, has_mark, pointed, .. } = &self.entries[old.index()];
        if let Some(known) = pointed {
            return *known;
        }
        let new = HeadId(self.entries.len() as u32);
        let name = self.names.fresh(&format!("{}_pointed", head.name));
        let meaning = Some(format!("{}, with one occurrence chosen", head.name));
        let head = Head { name, meaning, stand_in: None, span: head.span };
        self.entries.push(Entry { head, rules: Vec::new(), has_mark: *has_mark, pointed: None });
        self.entries[old.index()].pointed = Some(new);
        self.pending.push([old, new]);
        new
    }

    fn define(&mut self, old: HeadId, new: HeadId) -> Result<()> {
        for rule in self.entries[old.index()].rules.clone() {
            let rule = Rule { head: new, ..rule };
            for exponent in exponents(&rule, self.mark) {
                let mut own = rule.clone();
                let factor = Term { kind: TermKind::Value(exponent.clone()), span: rule.span };
                own.factors.extend((*exponent != Expr::Const(1)).then_some(factor));
                self.add(own)?;
            }
            for position in 0..rule.items.len() {
                if let Item::Child(child) = &rule.items[position]
                    && self.entries[child.head.index()].has_mark
                {
                    let mut own = rule.clone();
                    own.items[position] = Item::Child(Child { head: self.head(child.head), ..child.clone() });
                    self.add(own)?;
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, rule: Rule) -> Result<()> {
        self.budget.spend(200 * (1 + rule.items.len() as u64))?;
        self.entries[rule.head.index()].rules.push(rule);
        Ok(())
    }
}

/// The grammar of what the start leads to. The start comes first, and the source's own non-terminals last.
fn assembled(source: &Grammar, mut entries: Vec<Entry>, start: HeadId) -> Grammar {
    let children = |head: usize| entries[head].rules.iter().flat_map(Rule::children).map(|child| child.head.index());
    let is_used = reachable(entries.len(), [start.index()], children);
    let mut kept = Vec::from_iter((0..entries.len()).filter(|&head| is_used[head]));
    kept.sort_by_key(|&head| (head != start.index(), head < source.heads.len()));
    let mut ids = vec![HeadId(0); entries.len()];
    (0..).zip(&kept).for_each(|(id, &head)| ids[head] = HeadId(id));
    let heads = kept.iter().map(|&head| entries[head].head.clone()).collect();
    let mut rules = Vec::from_iter(kept.iter().flat_map(|&head| std::mem::take(&mut entries[head].rules)));
    for rule in &mut rules {
        rule.head = ids[rule.head.index()];
        rule.children_mut().for_each(|child| child.head = ids[child.head.index()]);
    }
    source.derived(source.structure.clone(), heads, rules, Start { head: HeadId(0), ..source.start.clone() })
}
