//! The structure of a printed declaration. It is written in place unless rules name its members.

use super::naming::{Vocabulary, is_built_in, is_nat_member, is_over_nat, is_stack_word};
use super::phrase::join;
use super::scope::Scope;
use crate::ir::{Field, Meaning, Member, Structure};

/// The structure with nothing in it that hides a stack word, since a conversion may have added stacks.
pub fn printable(structure: &Structure) -> Structure {
    let mut structure = structure.clone();
    structure.members.retain(|member| !is_built_in(&member.name));
    for field in 0..structure.fields.len() {
        let mut name = structure.fields[field].name.clone();
        if structure.height() > 0 && is_stack_word(&name) {
            while structure.uses_name(&name) {
                name.push('\'');
            }
            structure.fields[field].name = name;
        }
    }
    structure
}

/// The declaration of a structure under `name`, with all its members.
pub fn structure(structure: &Structure, name: &str) -> String {
    let over_nat = is_over_nat(structure) && name != "Nat";
    let members = structure.members.iter().collect();
    let named = |height: usize| {
        if height == structure.height() { name.to_string() } else { derived(name, &height.to_string()) }
    };
    match declarations(structure, over_nat, members, named) {
        (text, Some(written)) if written == name => text,
        (text, written) => {
            format!("{text}structure {name} = {}\n", written.as_deref().unwrap_or("()"))
        }
    }
}

/// The declarations that the `used` members need, and what to write after `over`: nothing for Unit.
pub fn needed(structure: &Structure, used: Vec<&Member>, owner: &str) -> (String, Option<String>) {
    let outermost = used.iter().map(|member| member.height).max();
    let named =
        |height: usize| derived(owner, &if outermost == Some(height) { String::new() } else { height.to_string() });
    declarations(structure, is_over_nat(structure), used, named)
}

/// `G_index`, then `number`. Primes stay at the end.
fn derived(owner: &str, number: &str) -> String {
    let stem = owner.trim_end_matches('\'');
    format!("{stem}_index{number}{}", &owner[stem.len()..])
}

/// Declares a structure, `named` after its number of stacks, for each that has `used` members.
fn declarations(
    structure: &Structure,
    over_nat: bool,
    mut used: Vec<&Member>,
    named: impl Fn(usize) -> String,
) -> (String, Option<String>) {
    used.retain(|member| !(over_nat && is_nat_member(member)));
    let field = |field: &Field| format!("{}: {}", field.name, if field.natural { "nat" } else { "int" });
    let mut written = match structure.fields.as_slice() {
        [] => None,
        _ if over_nat => Some("Nat".to_string()),
        fields => Some(format!("({})", join(fields.iter().map(field), ", "))),
    };
    let mut text = String::new();
    for height in 0..=structure.height() {
        if let Some(alphabet) = height.checked_sub(1).map(|level| &structure.stacks[level]) {
            let inside = written.map(|inner| format!(" of {inner}")).unwrap_or_default();
            written = Some(format!("stack {{{}}}{inside}", alphabet.join(", ")));
        }
        let members: Vec<&Member> = used.iter().copied().filter(|member| member.height == height).collect();
        if !members.is_empty() {
            let name = named(height);
            let body = definitions(structure.inner(height), &members, over_nat);
            text += &format!("structure {name} = {} {{\n{body}}}\n", written.as_deref().unwrap_or("()"));
            written = Some(name);
        }
    }
    (text, written)
}

/// A line for each member. They name only the prelude's members, so their order does not matter.
fn definitions(mut structure: Structure, members: &[&Member], over_nat: bool) -> String {
    structure.members.retain(|member| over_nat && is_nat_member(member));
    let vocabulary = Vocabulary::new(&structure);
    let scope = Scope::new(&structure, &vocabulary, &[]);
    let line = |member: &&Member| match &member.meaning {
        Meaning::Predicate(guard) => format!("  pred {} = {}\n", member.name, scope.guard(guard)),
        Meaning::Operation(operation) => {
            format!("  op {} = {}\n", member.name, scope.operation(operation))
        }
    };
    members.iter().map(line).collect()
}
