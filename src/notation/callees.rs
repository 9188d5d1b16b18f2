//! The objects that a recurrence calls, under names that can all be declared in one file.

use super::identifier;
use crate::ir::{Kind, Object};
use crate::number::divisors::DivisorFunction;
use crate::syntax::words::{EQUATION_FUNCTIONS, FUNCTIONS};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

/// The called objects by their addresses, with their names. Each comes after those that it calls.
pub struct Callees<'a>(IndexMap<usize, (String, &'a Object)>);

impl<'a> Callees<'a> {
    /// The callees of `object`, which is declared as `name`. If a name was redefined, two callees share it, so primes
    /// are added to tell them apart.
    pub fn of(object: &'a Object, name: &str) -> Callees<'a> {
        let Object::Recurrence(recurrence) = object else { return Callees(IndexMap::new()) };
        let callees = recurrence.callees();
        let blocks = callees.iter().filter_map(|(_, object)| match object {
            Object::Recurrence(block) => Some(&**block),
            _ => None,
        });
        let calling = blocks.chain([&**recurrence]).filter(|block| !block.is_polynomial());
        // An object named `phi` would hide the function, so it is renamed, but only if some block calls the function.
        let is_needed = |word: &&str| {
            let mut parts = calling.clone().flat_map(|block| block.parts());
            DivisorFunction::from_word(word).is_none_or(|function| parts.any(|part| part.applies(function)))
        };
        let functions = EQUATION_FUNCTIONS.into_iter().filter(is_needed);
        let sequences = calling.clone().flat_map(|block| &block.sequences).map(|sequence| sequence.name.as_str());
        // A class named `Z` would hide the atom from the classes after it.
        let atom = callees.iter().any(|(_, callee)| callee.kind() == Kind::Class).then_some("Z");
        let words = sequences.chain(atom).chain(functions).chain(FUNCTIONS).chain([name, "n", "Nat"]);
        let mut taken: FxHashSet<String> = words.map(String::from).collect();
        let named = |(name, object): (&str, &'a Object)| {
            let mut name = identifier(name);
            while !taken.insert(name.clone()) {
                name.push('\'');
            }
            (object.address(), (name, object))
        };
        Callees(callees.into_iter().map(named).collect())
    }

    pub fn name(&self, object: &Object) -> &str {
        &self.0[&object.address()].0
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &'a Object)> {
        self.0.values().map(|(name, object)| (name.as_str(), *object))
    }

    /// A name for a `for` variable that hides neither a callee, nor n, nor one of the `outer` variables.
    pub fn variable(&self, name: &str, outer: &[String]) -> String {
        let mut name = name.to_string();
        while name == "n" || outer.contains(&name) || self.iter().any(|(callee, _)| callee == name) {
            name.push('\'');
        }
        name
    }
}
