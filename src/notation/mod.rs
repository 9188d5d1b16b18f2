//! The inverse of `syntax`: the IR as idx text, and formulas as mathematics.
//!
//! `show` prints whole declarations. Messages, traces and pictures quote rules, nodes and formulas.

pub mod callees;
pub mod class;
pub mod expression;
pub mod formula;
mod literal;
pub mod naming;
pub mod phrase;
mod recurrence;
mod scope;
mod structure;
mod system;

pub use crate::syntax::escape::quoted;
pub use literal::shortened;
pub use scope::{Names, Scope};
pub use structure::structure;

use crate::automaton::Pattern;
use crate::ir::recurrence::Standing;
use crate::ir::{
    Conversion, Head, HeadId, Index, Item, Kind, Level, Loop, Object, Operation, Rule, Selector, StandIn, Structure,
    Symbol, System,
};
use callees::Callees;
use literal::{comment, indexed};
use naming::Vocabulary;
use phrase::join;

/// The declaration of `object` under `name`, after the structures and objects that it needs. It ends in a line end.
pub fn declaration(object: &Object, name: &str) -> String {
    let callees = Callees::of(object, name);
    join(callees.iter().chain([(name, object)]).map(|(name, object)| alone(object, name, &callees)), "")
}

fn alone(object: &Object, name: &str, callees: &Callees) -> String {
    let fields = object.system().map_or(&[][..], |system| &system.structure.fields);
    let meanings =
        fields.iter().filter_map(|field| Some(format!("The field {} {}.", field.name, field.meaning.as_ref()?)));
    let opening: String =
        provenance(object, name).into_iter().chain(meanings).map(|line| comment(&line) + "\n").collect();
    opening
        + &match object {
            Object::Grammar(grammar) => system::declaration(grammar, None, name),
            Object::Transducer(machine) => system::declaration(&machine.system, Some(&machine.accepts), name),
            Object::Recurrence(recurrence) => recurrence::declaration(recurrence, name, callees),
            // The language has no construction for what pointing makes of an unlabelled set or cycle.
            Object::Class(class) if class.pointed_symmetry().is_some() => {
                let first = object.ancestry().last().map_or(object, |origin| &origin.source);
                format!("{}let {name} = {}\n", declaration(first, first.name()), object.name())
            }
            Object::Class(class) => class::declaration(class, name),
        }
}

/// A name that can be declared: `grammar_Fact` for `grammar(Fact)`, and `T_n_3` for `T(n, 3)`. Patterns are left out.
pub fn identifier(name: &str) -> String {
    let ends = [name.find(", regex(\""), name.find('"')];
    let without_patterns = &name[..ends.into_iter().flatten().min().unwrap_or(name.len())];
    let words =
        Vec::from_iter(without_patterns.split(|next| "(), +-*/%^".contains(next)).filter(|word| !word.is_empty()));
    // Primes may only end a name.
    if words.len() == 1 { words.concat() } else { words.join("_").replace('\'', "") }
}

/// `"ab"` or `regex("a+b")`.
pub fn pattern(pattern: &Pattern) -> String {
    if pattern.is_regex { format!("regex({})", quoted(&pattern.text)) } else { quoted(&pattern.text) }
}

/// `grammar(Fact)` or `avoiding(Bits, "00")`.
pub fn conversion(conversion: Conversion, source: &str, selectors: &[Selector]) -> String {
    let selectors: String = selectors.iter().map(|each| format!(", {}", selector(each))).collect();
    format!("{}({source}{selectors})", conversion.word())
}

pub fn selector(selector: &Selector) -> String {
    match selector {
        Selector::Pattern(own) => pattern(own),
        Selector::Mark(name, _) => name.clone(),
    }
}

/// For a converted or guessed object, sentences that say where it came from and what its counts rest on.
pub fn provenance(object: &Object, name: &str) -> Vec<String> {
    let mut lines = Vec::new();
    for origin in object.ancestry() {
        let source = origin.source.name();
        let hypothesis = match (origin.conversion, origin.source.kind()) {
            (Conversion::Simplify, _) => continue,
            (Conversion::Stage(_), Kind::Transducer) => {
                format!("{source} is a computing transducer, and none of its configurations livelocks")
            }
            (_, Kind::Transducer) => format!("{source} is a computing transducer"),
            (Conversion::To(Kind::Transducer) | Conversion::Stage(_), Kind::Grammar) => {
                format!("{source} has no endless leftmost derivation")
            }
            _ => continue,
        };
        lines.push(format!("Hypothesis: {hypothesis}."));
    }
    for guess in object.guesses() {
        if let Object::Recurrence(recurrence) = guess
            && let Standing::Guessed { given, confirmed } = recurrence.standing
        {
            let subject =
                if guess.address() == object.address() { "A" } else { &format!("It rests on {}, a", guess.name()) };
            lines
                .push(format!("{subject} guess from {given} terms, {confirmed} more than it needs. It is not proved."));
        }
    }
    lines.extend(object.origin().map(|_| format!("{name} is {}.", object.name())));
    lines.reverse();
    lines
}

/// A node of a tree: `q0[X[A[3]]]`, the bare name over Unit, or a group as it is written.
/// `Symbol::MAX` stands for the part of a stack that is left out, and is written `…`.
pub fn label(system: &System, head: HeadId, index: &Index) -> String {
    match &system.heads[head.index()] {
        Head { stand_in: Some(StandIn::Group(text)), .. } => text.to_string(),
        Head { name, .. } => indexed(name, &system.structure, system.structure.height(), index, &i64::to_string),
    }
}

/// `A[3]`: an atom of a stack of this level.
pub fn atom(structure: &Structure, level: Level, (symbol, index): &(Symbol, Index)) -> String {
    indexed(&structure.stacks[level][*symbol as usize], structure, level, index, &i64::to_string)
}

/// A node in a message. A non-terminal that idx invented is named by its `StandIn`, without an index.
pub fn node(system: &System, head: HeadId, index: &Index) -> String {
    match &system.heads[head.index()] {
        invented @ Head { stand_in: Some(_), .. } => invented.title().to_string(),
        _ => label(system, head, index),
    }
}

/// `q0 if top2(A) and zero -> "a" q0[pop1]`.
pub fn rule(system: &System, rule: &Rule) -> String {
    let vocabulary = Vocabulary::new(&system.structure);
    let scope = Scope::new(&system.structure, &vocabulary, &rule.loops);
    let left = scope.guarded(system.heads[rule.head.index()].title(), &rule.guard);
    format!("{left} -> {}", scope.as_written(system.into(), rule))
}

/// Alternatives, bracketed if a `*` after them needs that: `Digit`, or `("," Value)`.
pub fn group(structure: &Structure, names: Names, alternatives: &[Rule]) -> String {
    let structure = structure::printable(structure);
    let vocabulary = Vocabulary::new(&structure);
    let written = |rule: &Rule| Scope::new(&structure, &vocabulary, &rule.loops).as_written(names, rule);
    let inside = join(alternatives.iter().map(written), " | ");
    let is_repeated = |item: &Item| match item {
        Item::Child(child) => {
            matches!(&names.heads[child.head.index()].stand_in, Some(StandIn::Group(text)) if !text.ends_with(')'))
        }
        _ => false,
    };
    match alternatives {
        [only] if only.is_sequence() && matches!(&only.items[..], [item] if !is_repeated(item)) => inside,
        _ => format!("({inside})"),
    }
}

pub fn operation(structure: &Structure, operation: &Operation, loops: &[Loop]) -> String {
    Scope::new(structure, &Vocabulary::new(structure), loops).operation(operation)
}

/// A number for a message, with the middle of a long numerator or denominator left out.
pub fn shortened_number(value: &crate::number::Rational) -> String {
    value.to_string().split('/').map(|part| shortened(part, 60)).collect::<Vec<_>>().join("/")
}
