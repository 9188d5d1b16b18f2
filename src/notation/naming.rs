//! Puts the names of predicates and operations back where rules hold their expansions.

use super::phrase::{Phrase, Precedence};
use crate::ir::{Guard, Loop, Meaning, Member, Operation, Step, Structure};
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::hash::Hash;

/// A guard with names in it.
pub enum Condition<'a> {
    Named(&'a str),
    /// Never a `not`, `and` or `or`.
    Test(&'a Guard),
    Not(Box<Condition<'a>>),
    All(Vec<Condition<'a>>),
    Any(Vec<Condition<'a>>),
}

/// How a notation writes `not`, `and` and `or`, with their spaces.
pub struct Connectives {
    pub not: &'static str,
    pub and: &'static str,
    pub or: &'static str,
}

impl Condition<'_> {
    pub fn phrase(
        &self,
        words: &Connectives,
        name: &impl Fn(&str) -> Phrase,
        test: &impl Fn(&Guard) -> Phrase,
    ) -> Phrase {
        let each = |parts: &[Condition]| parts.iter().map(|part| part.phrase(words, name, test)).collect();
        match self {
            Condition::Named(named) => name(named),
            Condition::Test(tested) => test(tested),
            Condition::Not(inner) => {
                let inner = inner.phrase(words, name, test).at_least(Precedence::Not);
                Phrase::new(Precedence::Not, format!("{}{inner}", words.not))
            }
            Condition::All(parts) => Phrase::chain(each(parts), words.and, Precedence::And),
            Condition::Any(parts) => Phrase::chain(each(parts), words.or, Precedence::Or),
        }
    }
}

/// One part of an operation with names in it.
pub enum OperationPart<'a> {
    Named(&'a str),
    Step(&'a Step),
}

/// Expansions, each with its member's position, found by their first part. The longest come first.
struct Expansions<T>(FxHashMap<T, Vec<(usize, Vec<T>)>>);

impl<T: Clone + Eq + Hash> Expansions<T> {
    fn new(mut expansions: Vec<(usize, Vec<T>)>) -> Expansions<T> {
        expansions.sort_by_key(|(_, parts)| std::cmp::Reverse(parts.len()));
        let mut table: FxHashMap<T, Vec<_>> = FxHashMap::default();
        for (member, parts) in expansions {
            if let Some(first) = parts.first() {
                table.entry(first.clone()).or_default().push((member, parts));
            }
        }
        Expansions(table)
    }

    /// The parts from left to right, with each run that is an expansion taken as one.
    fn read<'a, R>(&self, mut parts: &'a [T], named: impl Fn(usize) -> R, other: impl Fn(&'a T) -> R) -> Vec<R> {
        let mut pieces = Vec::new();
        while let Some(first) = parts.first() {
            let found = self.0.get(first).and_then(|runs| runs.iter().find(|(_, run)| parts.starts_with(run)));
            pieces.push(found.map_or_else(|| other(first), |(member, _)| named(*member)));
            parts = &parts[found.map_or(1, |(_, run)| run.len())..];
        }
        pieces
    }
}

/// The members that a printer may name, and which of them it has named so far.
pub struct Vocabulary {
    members: Vec<(Member, Cell<bool>)>,
    conjunctions: Expansions<Guard>,
    disjunctions: Expansions<Guard>,
    operations: Expansions<Step>,
}

impl Vocabulary {
    /// The members of `structure`, but for those that would hide a built-in word.
    pub fn new(structure: &Structure) -> Vocabulary {
        let members: Vec<&Member> = structure.members.iter().filter(|member| !is_built_in(&member.name)).collect();
        let (mut conjunctions, mut disjunctions, mut operations) = (Vec::new(), Vec::new(), Vec::new());
        for (position, member) in members.iter().enumerate() {
            match &member.meaning {
                Meaning::Operation(operation) => operations.push((position, operation.steps.clone())),
                Meaning::Predicate(Guard::Const(_)) => {}
                Meaning::Predicate(guard) => {
                    let inherited = inherit(guard, member.height, structure.height());
                    conjunctions.push((position, inherited.conjuncts().to_vec()));
                    if let Guard::Or(parts) = inherited {
                        disjunctions.push((position, parts));
                    }
                }
            }
        }
        Vocabulary {
            members: members.into_iter().map(|member| (member.clone(), Cell::new(false))).collect(),
            conjunctions: Expansions::new(conjunctions),
            disjunctions: Expansions::new(disjunctions),
            operations: Expansions::new(operations),
        }
    }

    fn name(&self, member: usize) -> &str {
        let (member, used) = &self.members[member];
        used.set(true);
        &member.name
    }

    /// The members named so far.
    pub fn used(&self) -> impl Iterator<Item = &Member> {
        self.members.iter().filter(|(_, used)| used.get()).map(|(member, _)| member)
    }

    pub fn condition<'a>(&'a self, guard: &'a Guard) -> Condition<'a> {
        let named = |member| Condition::Named(self.name(member));
        let conjunct = |part: &'a Guard| match part {
            Guard::Not(inner) => Condition::Not(Box::new(self.condition(inner))),
            Guard::And(_) => self.condition(part),
            Guard::Or(parts) if parts.is_empty() => Condition::Test(&Guard::Const(false)),
            Guard::Or(parts) => Condition::Any(self.disjunctions.read(parts, named, |part| self.condition(part))),
            test => Condition::Test(test),
        };
        match guard.conjuncts() {
            [] => Condition::Test(&Guard::Const(true)),
            parts => Condition::All(self.conjunctions.read(parts, named, conjunct)),
        }
    }

    pub fn actions<'a>(&'a self, operation: &'a Operation) -> Vec<OperationPart<'a>> {
        self.operations.read(&operation.steps, |member| OperationPart::Named(self.name(member)), OperationPart::Step)
    }
}

/// What a predicate declared over `declared` stacks means over `height`: it is false without an atom to test.
fn inherit(guard: &Guard, declared: usize, height: usize) -> Guard {
    if declared == height || guard.where_empty(declared) == Guard::FALSE {
        return guard.clone();
    }
    Guard::all([Guard::has_atom(declared..height), guard.clone()])
}

/// Whether a name is `top`, `empty`, `push` or `pop`, with or without an order.
pub fn is_stack_word(name: &str) -> bool {
    crate::syntax::words::stack_word(name).is_some()
}

pub fn is_built_in(name: &str) -> bool {
    is_stack_word(name) || matches!(name, "id" | "min" | "max" | "abs")
}

/// Whether the innermost structure is the prelude's `Nat`, perhaps with more members.
pub fn is_over_nat(structure: &Structure) -> bool {
    matches!(structure.fields.as_slice(), [field] if field.name == "n" && field.natural)
        && structure.members.iter().filter(|member| is_nat_member(member)).count() == 2
}

/// Whether a member is the prelude's `zero` or `dec`.
pub fn is_nat_member(member: &Member) -> bool {
    Structure::nat().members.contains(member)
}

/// Names for a rule's `for` variables that hide no field, member or stack word, nor each other.
pub fn variable_names(structure: &Structure, loops: &[Loop]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for variable in loops {
        let mut name = variable.name.clone();
        while structure.uses_name(&name) || names.contains(&name) || is_built_in(&name) {
            name.push('\'');
        }
        names.push(name);
    }
    names
}
