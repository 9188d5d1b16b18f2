//! The recurrence that counts a grammar's trees: a choice is a sum, a sequence a product.
//!
//! The rules give the equations from the index on where no guard changes any more, and the counts
//! below it are found one by one.

use super::eventual::{Eventual, Summand};
use super::initial;
use crate::algebra::graph::{back_edges, derivable, post_order};
use crate::budget::Budget;
use crate::ir::Names;
use crate::ir::{Expr, Grammar, Guard, HeadId, Index, Kind, Object, Origin, Recurrence, Rule, Step};
use crate::recurrence::reduce::reduce;
use crate::recurrence::system::{Member, PolynomialSystem};
use crate::recurrence::written;
use crate::recurrence::{Monomial, Polynomial, Ratio, Var};
use crate::shape::passes::plain;
use crate::shape::useful_rules;
use crate::shape::{Admitted, Reason};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

pub fn recurrence(grammar: &Grammar, budget: &Budget) -> Admitted<Recurrence> {
    let grammar = &*plain::expand(grammar, budget)?;
    let rules = useful_rules(grammar);
    let reader = Reader::new(grammar, &rules, budget)?;
    let mut system = reader.system()?;
    reduce(&mut system, budget)?;
    rename(&mut system, grammar);
    Ok(written::recurrence(system, &grammar.name, grammar.span, budget)?)
}

struct Reader<'a> {
    grammar: &'a Grammar,
    rules: &'a [Vec<&'a Rule>],
    field: usize,
    /// The field is the parameter plus this.
    offset: i64,
    natural: bool,
    /// The least value of the parameter that the recurrence covers.
    first: i64,
    budget: &'a Budget,
}

impl<'a> Reader<'a> {
    /// Checks that the grammar has one parameter, and that its rules use one field and nothing else.
    fn new(grammar: &'a Grammar, rules: &'a [Vec<&'a Rule>], budget: &'a Budget) -> Admitted<Reader<'a>> {
        let start = match &grammar.start.index {
            Index::Tuple(values) => &values[..],
            Index::Stack(_) => &[],
        };
        let field = start.iter().position(|value| value.reads_var(0)).unwrap_or(0);
        for rule in rules.iter().flatten() {
            if let Some(reason) = other_memory(grammar, rule, field) {
                return Err(reason.at(rule.span));
            }
        }
        let refuse = |reason: Reason| Err(reason.at(grammar.start.span));
        match grammar.parameters.len() {
            0 => return refuse(Reason::NoParameter),
            1 if grammar.structure.height() > 0 => return refuse(Reason::StartsFromStack),
            1 if start.iter().filter(|value| value.reads_var(0)).count() == 1 => {}
            1 => return refuse(Reason::ParameterInSeveralFields),
            _ => return refuse(Reason::SeveralParameters),
        }
        let Some(offset) = Eventual::offset(&start[field], budget)? else {
            return refuse(Reason::StartIsNoShift);
        };
        let natural = grammar.structure.fields[field].natural;
        let first = if natural { earliest_wanted(grammar).max(-offset) } else { earliest_wanted(grammar) };
        grammar.start_index(&[first])?;
        Ok(Reader { grammar, rules, field, offset, natural, first, budget })
    }

    fn system(&self) -> Admitted<PolynomialSystem> {
        let mut eventual = Eventual::new(self.first.max(0), self.budget);
        let summands = self.summands(&mut eventual)?;
        let heads = self.heads_in_use(&summands)?;
        let mut positions = vec![0; summands.len()];
        heads.iter().enumerate().for_each(|(position, head)| positions[head.index()] = position);
        let mut depths = vec![0; summands.len()];
        let mut members = Vec::new();
        for head in &heads {
            let mut next = Ratio::from(Polynomial::default());
            for Summand { coefficient, children, .. } in &summands[head.index()] {
                children.iter().for_each(|&(child, lag)| depths[child.index()] = lag.max(depths[child.index()]));
                let terms =
                    children.iter().map(|&(child, lag)| (Var::Term { lag, sequence: positions[child.index()] }, 1));
                let product = Polynomial::term(Monomial::of(terms), 1.into());
                next = next.plus(coefficient.times(&product.into(), self.budget)?, self.budget)?;
            }
            let head = self.grammar.heads[head.index()].clone();
            let next = next.lowest_terms(self.budget)?;
            members.push(Member { name: head.name, meaning: head.meaning, span: head.span, table: Vec::new(), next });
        }

        let end = eventual.from.max(self.first + depths.iter().copied().fold(1, i64::max));
        let indices = self.first + self.offset..=end - 1 + self.offset;
        let is_needed = |at: usize, index| at == 0 || end + self.offset - index <= depths[heads[at].index()];
        let mut counts = self.counts(&heads, indices, is_needed)?.into_iter();
        for member in &mut members {
            member.table.extend(counts.by_ref().take((end - self.first) as usize));
        }
        Ok(PolynomialSystem { first: self.first, members })
    }

    fn counts(
        &self,
        heads: &[HeadId],
        indices: std::ops::RangeInclusive<i64>,
        is_needed: impl Fn(usize, i64) -> bool,
    ) -> Admitted<Vec<num_bigint::BigInt>> {
        let heads: Vec<_> = heads.iter().map(|&head| (head, vec![0; self.grammar.structure.fields.len()])).collect();
        initial::counts(self.grammar, self.field, (&heads, indices), is_needed, self.budget)
    }

    /// For each head that matters at a large index, the parts of its count there.
    fn summands(&self, eventual: &mut Eventual) -> Admitted<Vec<Vec<Summand<'a>>>> {
        let mut summands: Vec<Vec<Summand>> = self.rules.iter().map(|_| Vec::new()).collect();
        let mut seen = vec![false; summands.len()];
        let mut constants = FxHashMap::default();
        let mut pending = vec![self.grammar.start.head.index()];
        while let Some(head) = pending.pop() {
            if std::mem::replace(&mut seen[head], true) {
                continue;
            }
            for rule in &self.rules[head] {
                let mut parts =
                    eventual.read(rule, self.offset, self.natural).map_err(|obstacle| obstacle.at(rule.span))?;
                for part in &mut parts {
                    for &(child, index) in &part.fixed {
                        let count = match constants.entry((child, index)) {
                            Entry::Occupied(known) => known.into_mut(),
                            Entry::Vacant(new) => {
                                new.insert(self.counts(&[child], index..=index, |_, _| true)?.remove(0))
                            }
                        };
                        part.coefficient.numerator.scale(count, self.budget)?;
                    }
                }
                parts.retain(|part| !part.coefficient.numerator.is_zero());
                pending.extend(parts.iter().flat_map(|part| &part.children).map(|(child, _)| child.index()));
                summands[head].extend(parts);
            }
        }
        // A head that can never leave its own index has no tree.
        let clauses: Vec<(usize, Vec<usize>)> =
            summands.iter().flatten().map(|part| (part.rule.head.index(), same_index(part).collect())).collect();
        let fertile = derivable(summands.len(), clauses.iter().map(|(head, premises)| (*head, &premises[..])));
        for parts in &mut summands {
            parts.retain(|part| same_index(part).all(|child| fertile[child]));
        }
        Ok(summands)
    }

    /// The start, then the heads that it reads. Their reads of the same index must make no cycle.
    fn heads_in_use(&self, summands: &[Vec<Summand>]) -> Admitted<Vec<HeadId>> {
        let start = self.grammar.start.head.index();
        let all =
            |parts: &Vec<Summand>| parts.iter().flat_map(|part| &part.children).map(|read| read.0.index()).collect();
        let mut used = post_order(&summands.iter().map(all).collect::<Vec<_>>(), [start]);
        used.sort_unstable_by_key(|&head| (head != start, head));
        let level: Vec<Vec<usize>> = summands.iter().map(|parts| parts.iter().flat_map(same_index).collect()).collect();
        let closing = back_edges(&level, &post_order(&level, used.iter().copied()));
        let closing_rule = |&(head, child): &(usize, usize)| {
            summands[head].iter().find(|part| same_index(part).any(|read| read == child)).map(|part| part.rule)
        };
        if let Some(rule) = closing.first().and_then(closing_rule) {
            let name = self.grammar.heads[rule.head.index()].title();
            return Err(Reason::CycleAtOneIndex(name.into()).at(rule.span));
        }
        Ok(used.into_iter().map(|head| HeadId(head as u32)).collect())
    }
}

fn same_index<'a>(summand: &'a Summand) -> impl Iterator<Item = usize> + 'a {
    summand.children.iter().filter(|(_, lag)| *lag == 0).map(|(child, _)| child.index())
}

/// What a rule uses beside the one field, if anything.
fn other_memory(grammar: &Grammar, rule: &Rule, field: usize) -> Option<Reason> {
    let steps = || rule.children().flat_map(|child| &child.operation.steps);
    let guards = || std::iter::once(&rule.guard).chain(rule.loops.iter().map(|each| &each.filter));
    let tests_stack = |test: &Guard| !matches!(test, Guard::Const(_) | Guard::Compare(..));
    if steps().any(|step| step.level().is_some()) || guards().any(|guard| guard.any_test(&tests_stack)) {
        return Some(Reason::Stack);
    }
    let uses = |other: usize| {
        let reads = |expr: &Expr| expr.any_leaf(&|leaf| *leaf == Expr::Field(other));
        let touches = |(assigned, value): &(usize, Expr)| *assigned == other || reads(value);
        guards().any(|guard| guard.any_expr(&reads))
            || rule.loops.iter().any(|each| reads(&each.low) || reads(&each.high))
            || steps().any(|step| matches!(step, Step::Assign(values) if values.iter().any(touches)))
    };
    let fields = &grammar.structure.fields;
    let other = (0..fields.len()).find(|&other| other != field && uses(other))?;
    Some(Reason::OtherField(fields[other].name.clone(), fields[field].name.clone()))
}

pub(super) fn ancestry(grammar: &Grammar) -> impl Iterator<Item = &Origin> {
    grammar.origin.iter().flat_map(|origin| std::iter::once(origin).chain(origin.source.ancestry()))
}

/// The parameter runs from 0, unless the grammar stems from a recurrence that starts lower.
fn earliest_wanted(grammar: &Grammar) -> i64 {
    let first_index = |origin: &Origin| match &origin.source {
        Object::Recurrence(recurrence) => Some(recurrence.first_index().min(0)),
        _ => None,
    };
    ancestry(grammar).find_map(first_index).unwrap_or(0)
}

/// Sequences keep their non-terminals' names, but not the long ones made from a transducer's states.
fn rename(system: &mut PolynomialSystem, grammar: &Grammar) {
    let generated = ancestry(grammar).any(|origin| origin.source.kind() == Kind::Transducer);
    let mut names = Names::avoiding(["n"]);
    for (position, member) in system.members.iter_mut().enumerate() {
        let short = ["u", "v", "w"].get(position).unwrap_or(&"u");
        member.name = names.fresh(if generated { short } else { &member.name });
        member.meaning.take_if(|_| generated || position == 0);
    }
}
