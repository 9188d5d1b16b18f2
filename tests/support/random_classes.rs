//! Random classes with every construction and every kind of bound. Each is well founded by the way it is built.
//!
//! A class may have no object of some size, or none at all. It has the mark `u`, and its letters are those given.

use crate::support::Rng;
use std::fmt::{Display, Formatter, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Seq,
    Set,
    MSet,
    PowerSet,
    Cycle,
}

#[derive(Clone, Debug)]
pub enum Term {
    Atom(String),
    Number(u32),
    Mark,
    Name(usize),
    Union(Vec<Term>),
    /// With the position of the factor that holds the least label.
    Product(Vec<Term>, Option<usize>),
    Power(Box<Term>, u32),
    /// With the least and the greatest number of parts.
    Collection(Kind, Box<Term>, usize, Option<usize>),
}

/// It prints as a declaration of `C`, whose equations are `E0`, `E1` and so on.
#[derive(Clone, Debug)]
pub struct RandomClass {
    pub is_labelled: bool,
    pub equations: Vec<Term>,
}

impl RandomClass {
    pub fn new(rng: &mut Rng, is_labelled: bool) -> RandomClass {
        RandomClass::with_letters(rng, is_labelled, &["Z", "Z", "a", "b"])
    }

    pub fn with_letters(rng: &mut Rng, is_labelled: bool, letters: &[&str]) -> RandomClass {
        let needs_atom = Vec::from_iter((0..1 + rng.below(3)).map(|_| rng.chance(70)));
        let equation = |own: usize| {
            let mut builder = Builder { rng, is_labelled, letters, needs_atom: &needs_atom, own };
            let place = Place { depth: 3, needs_atom: needs_atom[own], is_guarded: false };
            let body = builder.term(place);
            // A base case keeps most recursive equations from being empty.
            if builder.rng.chance(40) { Term::Union(vec![builder.atom(), body]) } else { body }
        };
        RandomClass { is_labelled, equations: (0..needs_atom.len()).map(equation).collect() }
    }
}

#[derive(Clone, Copy)]
struct Place {
    depth: usize,
    /// The term must have no object of size 0.
    needs_atom: bool,
    /// There is an atom beside the term, so it may name any equation.
    is_guarded: bool,
}

struct Builder<'a> {
    rng: &'a mut Rng,
    is_labelled: bool,
    letters: &'a [&'a str],
    needs_atom: &'a [bool],
    own: usize,
}

impl Builder<'_> {
    fn atom(&mut self) -> Term {
        Term::Atom(self.rng.pick(self.letters).to_string())
    }

    fn term(&mut self, place: Place) -> Term {
        if place.depth == 0 || place.depth < 3 && self.rng.chance(25) {
            return self.leaf(place);
        }
        let inner = Place { depth: place.depth - 1, ..place };
        match self.rng.below(12) {
            0..3 => Term::Union((0..2 + self.rng.below(2)).map(|_| self.term(inner)).collect()),
            3..6 => self.product(inner),
            6 => Term::Power(self.term(inner).into(), 2 + self.rng.below(2) as u32),
            _ => self.collection(inner),
        }
    }

    fn leaf(&mut self, place: Place) -> Term {
        let may_name =
            |&other: &usize| (place.is_guarded || other > self.own) && (self.needs_atom[other] || !place.needs_atom);
        let names = Vec::from_iter((0..self.needs_atom.len()).filter(may_name));
        match self.rng.below(10) {
            0..5 if !names.is_empty() => Term::Name(*self.rng.pick(&names)),
            5 | 6 if !place.needs_atom => Term::Number(*self.rng.pick(&[1, 1, 1, 1, 2, 2, 3, 0])),
            7 if !place.needs_atom => Term::Mark,
            8 => Term::Product(vec![Term::Mark, self.atom()], None),
            _ => self.atom(),
        }
    }

    fn product(&mut self, place: Place) -> Term {
        let count = 2 + self.rng.below(2);
        let least = (self.is_labelled && self.rng.chance(40)).then(|| self.rng.below(count));
        let guard = (place.needs_atom || self.rng.chance(60)).then(|| self.rng.below(count));
        let factor = |position| match guard {
            Some(guard) if guard == position => {
                let depth = self.rng.below(place.depth + 1);
                self.term(Place { depth, needs_atom: true, ..place })
            }
            _ => self.term(Place { needs_atom: false, is_guarded: place.is_guarded || guard.is_some(), ..place }),
        };
        Term::Product((0..count).map(factor).collect(), least)
    }

    fn collection(&mut self, place: Place) -> Term {
        let kind = *self.rng.pick(&[Kind::Seq, Kind::Set, Kind::MSet, Kind::PowerSet, Kind::Cycle, Kind::Cycle]);
        let fewest = usize::from(kind == Kind::Cycle || place.needs_atom);
        let least = fewest.max(*self.rng.pick(&[0, 0, 0, 1, 2, 2, 3]));
        let most = self.rng.chance(45).then(|| least + self.rng.below(3));
        let takes_empty = most.is_some() && (kind == Kind::Seq || !self.is_labelled) && !place.needs_atom;
        let needs_atom = !takes_empty || self.rng.chance(30);
        let is_guarded = place.is_guarded || needs_atom && least >= 2;
        Term::Collection(kind, self.term(Place { needs_atom, is_guarded, ..place }).into(), least, most)
    }
}

impl Display for RandomClass {
    fn fmt(&self, out: &mut Formatter) -> Result {
        writeln!(out, "{}class C {{\n  mark u", if self.is_labelled { "labelled " } else { "" })?;
        self.equations.iter().enumerate().try_for_each(|(position, body)| writeln!(out, "  E{position} = {body}"))?;
        writeln!(out, "}}")
    }
}

impl Display for Term {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match self {
            Term::Atom(letter) if letter == "Z" => write!(out, "Z"),
            Term::Atom(letter) => write!(out, "{letter:?}"),
            Term::Number(number) => write!(out, "{number}"),
            Term::Mark => write!(out, "u"),
            Term::Name(equation) => write!(out, "E{equation}"),
            Term::Union(terms) => write!(out, "({})", Vec::from_iter(terms.iter().map(Term::to_string)).join(" + ")),
            Term::Product(factors, least) => {
                let written = |(position, factor): (usize, &Term)| match *least == Some(position) {
                    true => format!("least ({factor})"),
                    false => factor.to_string(),
                };
                write!(out, "({})", Vec::from_iter(factors.iter().enumerate().map(written)).join(" * "))
            }
            Term::Power(base, exponent) => write!(out, "({base})^{exponent}"),
            Term::Collection(kind, part, 0, None) => write!(out, "{kind:?}({part})"),
            Term::Collection(kind, part, least, None) => write!(out, "{kind:?}({part}, card >= {least})"),
            Term::Collection(kind, part, least, Some(most)) => {
                write!(out, "{kind:?}({part}, {least} <= card <= {most})")
            }
        }
    }
}
