//! The things that can be counted, and the conversions between them.

pub mod class;
pub mod recurrence;
pub mod system;

use crate::automaton::Pattern;
use crate::ir::Expr;
use crate::source::Span;
use class::Class;
use recurrence::{Recurrence, Standing, TermKind};
use rustc_hash::FxHashSet;
use std::sync::Arc;
use system::{Grammar, Mark, System, Transducer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Grammar,
    Transducer,
    Recurrence,
    Class,
}

impl Kind {
    pub fn word(self) -> &'static str {
        match self {
            Kind::Grammar => "grammar",
            Kind::Transducer => "transducer",
            Kind::Recurrence => "recurrence",
            Kind::Class => "class",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conversion {
    To(Kind),
    Normal,
    Simplify,
    Unambiguous,
    /// The paper's T1 to T6.
    Stage(u8),
    Matching,
    Avoiding,
    /// It makes a grammar from a pattern, and takes no object.
    Regex,
    Plain,
    Sized,
    Flat,
    Pointed,
}

impl Conversion {
    pub const ALL: [(&str, Conversion); 19] = [
        ("grammar", Conversion::To(Kind::Grammar)),
        ("transducer", Conversion::To(Kind::Transducer)),
        ("recurrence", Conversion::To(Kind::Recurrence)),
        ("normal", Conversion::Normal),
        ("simplify", Conversion::Simplify),
        ("unambiguous", Conversion::Unambiguous),
        ("t1", Conversion::Stage(1)),
        ("t2", Conversion::Stage(2)),
        ("t3", Conversion::Stage(3)),
        ("t4", Conversion::Stage(4)),
        ("t5", Conversion::Stage(5)),
        ("t6", Conversion::Stage(6)),
        ("matching", Conversion::Matching),
        ("avoiding", Conversion::Avoiding),
        ("regex", Conversion::Regex),
        ("plain", Conversion::Plain),
        ("sized", Conversion::Sized),
        ("flat", Conversion::Flat),
        ("pointed", Conversion::Pointed),
    ];

    pub fn from_word(word: &str) -> Option<Conversion> {
        Conversion::ALL.iter().find(|(known, _)| *known == word).map(|(_, conversion)| *conversion)
    }

    pub fn word(self) -> &'static str {
        Conversion::ALL.iter().find(|(_, known)| *known == self).map_or("", |(word, _)| word)
    }

    /// Only the conversions of version 1 can't be declared as names. A later one gives way to a user's name.
    pub fn is_reserved(self) -> bool {
        Conversion::ALL[..12].iter().any(|(_, known)| *known == self)
    }

    /// Whether it keeps only the trees that its patterns choose. Its source can then not stand in for it.
    pub fn is_filter(self) -> bool {
        matches!(self, Conversion::Matching | Conversion::Avoiding)
    }

    /// Whether the result of a call is not its source's at the same arguments.
    pub fn changes_counts(self) -> bool {
        self.is_filter() || matches!(self, Conversion::Sized | Conversion::Pointed)
    }

    /// What `sized` calls the parameter that it adds to these.
    pub fn length_parameter(others: &[String]) -> String {
        let mut name = "length".to_string();
        while others.contains(&name) {
            name.push('\'');
        }
        name
    }

    /// The kind that it makes from `source`, or `None` if it does not take that kind.
    pub fn result(self, source: Kind) -> Option<Kind> {
        match (self, source) {
            (Conversion::To(kind), _) => Some(kind),
            (Conversion::Simplify, _) | (Conversion::Normal, Kind::Grammar | Kind::Transducer) => Some(source),
            (Conversion::Stage(1), Kind::Grammar) | (Conversion::Stage(2 | 4), Kind::Transducer) => {
                Some(Kind::Transducer)
            }
            (Conversion::Unambiguous, Kind::Grammar) | (Conversion::Stage(3 | 5 | 6), Kind::Transducer) => {
                Some(Kind::Grammar)
            }
            (
                Conversion::Matching | Conversion::Avoiding | Conversion::Plain | Conversion::Sized | Conversion::Flat,
                Kind::Grammar,
            ) => Some(source),
            (Conversion::Pointed, Kind::Grammar | Kind::Class) => Some(source),
            _ => None,
        }
    }
}

/// What a conversion takes after its source: a filter's pattern, or the text or the mark that is pointed at.
#[derive(Clone, Debug, PartialEq)]
pub enum Selector {
    Pattern(Pattern),
    Mark(String, Span),
}

impl Selector {
    pub fn pattern(&self) -> Option<&Pattern> {
        if let Selector::Pattern(pattern) = self { Some(pattern) } else { None }
    }
}

/// Where a converted object came from. Counting checks the conversion's hypothesis on the source.
#[derive(Clone, Debug)]
pub struct Origin {
    pub conversion: Conversion,
    pub source: Object,
}

/// Arguments that are expressions in new parameters, as in `Combinations(n, 3)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Substitution {
    /// The whole call, which names the result.
    pub name: String,
    pub parameters: Vec<String>,
    /// One for each old parameter. The nth new one is `Expr::Var(n)`.
    pub values: Vec<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Object {
    Grammar(Arc<Grammar>),
    Transducer(Arc<Transducer>),
    Recurrence(Arc<Recurrence>),
    Class(Arc<Class>),
}

impl Object {
    pub fn kind(&self) -> Kind {
        match self {
            Object::Grammar(_) => Kind::Grammar,
            Object::Transducer(_) => Kind::Transducer,
            Object::Recurrence(_) => Kind::Recurrence,
            Object::Class(_) => Kind::Class,
        }
    }

    pub fn system(&self) -> Option<&System> {
        match self {
            Object::Grammar(grammar) => Some(grammar),
            Object::Transducer(transducer) => Some(&transducer.system),
            Object::Recurrence(_) | Object::Class(_) => None,
        }
    }

    pub fn marks(&self) -> &[Mark] {
        if let Object::Class(class) = self { &class.marks } else { self.system().map_or(&[], |system| &system.marks) }
    }

    /// What tells it from every other object that is alive, however alike they are.
    pub fn address(&self) -> usize {
        match self {
            Object::Grammar(grammar) => Arc::as_ptr(grammar).addr(),
            Object::Transducer(transducer) => Arc::as_ptr(transducer).addr(),
            Object::Recurrence(recurrence) => Arc::as_ptr(recurrence).addr(),
            Object::Class(class) => Arc::as_ptr(class).addr(),
        }
    }

    fn identity(&self) -> (&str, Span, Option<&Origin>) {
        match self {
            Object::Grammar(grammar) => (&grammar.name, grammar.span, grammar.origin.as_ref()),
            Object::Transducer(machine) => (&machine.system.name, machine.system.span, machine.system.origin.as_ref()),
            Object::Recurrence(recurrence) => (&recurrence.name, recurrence.span, recurrence.origin.as_ref()),
            Object::Class(class) => (&class.name, class.span, class.origin.as_ref()),
        }
    }

    /// Its name and its origin, to be changed. An object that is shared is copied first.
    pub fn identity_mut(&mut self) -> (&mut String, &mut Option<Origin>) {
        let system = match self {
            Object::Grammar(grammar) => Arc::make_mut(grammar),
            Object::Transducer(transducer) => &mut Arc::make_mut(transducer).system,
            Object::Recurrence(recurrence) => {
                let recurrence = Arc::make_mut(recurrence);
                return (&mut recurrence.name, &mut recurrence.origin);
            }
            Object::Class(class) => {
                let class = Arc::make_mut(class);
                return (&mut class.name, &mut class.origin);
            }
        };
        (&mut system.name, &mut system.origin)
    }

    pub fn name(&self) -> &str {
        self.identity().0
    }

    pub fn span(&self) -> Span {
        self.identity().1
    }

    pub fn origin(&self) -> Option<&Origin> {
        self.identity().2
    }

    /// This object's origin, then its source's, and so on.
    pub fn ancestry(&self) -> impl Iterator<Item = &Origin> {
        std::iter::successors(self.origin(), |origin| origin.source.origin())
    }

    /// The guessed recurrences that it is, was converted from or calls, directly or not.
    pub fn guesses(&self) -> Vec<&Object> {
        let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![self]);
        while let Some(object) = pending.pop() {
            if !seen.insert(object.address()) {
                continue;
            }
            pending.extend(object.origin().map(|origin| &origin.source));
            let Object::Recurrence(recurrence) = object else { continue };
            found.extend(matches!(recurrence.standing, Standing::Guessed { .. }).then_some(object));
            pending.extend(recurrence.parts().filter_map(|part| match &part.kind {
                TermKind::Call { object, .. } => Some(object),
                _ => None,
            }));
        }
        found
    }

    /// Whether its terms may be fractions.
    pub fn is_rational(&self) -> bool {
        matches!(self, Object::Recurrence(recurrence) if recurrence.is_rational)
    }

    /// The least n at which a recurrence has a term; 0 for any other object.
    pub fn first_index(&self) -> i64 {
        if let Object::Recurrence(recurrence) = self { recurrence.first_index() } else { 0 }
    }

    /// `G(0..40)`, for advice: the call that gives its first term and so many more.
    pub fn first_terms(&self, name: &str, more: i64) -> String {
        format!("{name}({}..{})", self.first_index(), self.first_index().saturating_add(more))
    }

    pub fn parameters(&self) -> Vec<String> {
        self.system().map_or_else(|| vec!["n".to_string()], |system| system.parameters.clone())
    }
}
