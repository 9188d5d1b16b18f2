//! From an object to a system of equations for its generating function, after Chomsky and Schützenberger:
//! a choice is a sum, and a sequence a product.

mod arithmetic;
mod called_sums;
mod cone;
mod dilation;
mod endings;
mod equations;
mod expander;
mod falling;
mod fractions;
mod grammar;
mod heights;
mod inner_sums;
mod jumps;
pub mod marks;
mod passages;
mod products;
pub mod quadrant;
mod recurrence;
mod remaining_length;
mod sigma;
mod steps;
mod summand;
mod summation;
mod walk;

pub use walk::{Walk, walk};

use super::class::{Purpose, series_of_nodes};
use super::{Admitted, Keeps, Obstacle, Reason, is_refused};
use crate::algebra::Dense;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::{Class, Grammar, Kind, Object, Recurrence, System};
use crate::number::{Rational, Residues};
use crate::recurrence::memo::Counter;
use crate::series::{Id, Op, Proper, SeriesSystem};
use cone::Telescoped;
use std::sync::Arc;
use summand::small;

/// How deep calls of earlier objects may be nested.
const DEEPEST: usize = 50;

/// How many first terms are counted to see that they have a value, and the steps that this may take.
const CHECKED_TERMS: i64 = 64;
const CHECK_EFFORT: u64 = 1 << 20;

/// What the reader needs from modules that come after it.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    /// Counts any object by its own rules.
    pub counter: Counter<'a>,
    /// The grammar to read for a grammar or a transducer. It has no stack.
    pub grammar_of: &'a dyn Fn(&Object) -> Result<Arc<Grammar>>,
    /// Fails unless the conversions behind an object that a recurrence calls keep its counts for all n.
    pub check_callee: &'a dyn Fn(&Object) -> Result<()>,
    /// Whether the marks in the rules are one variable of the series. Otherwise they are 1.
    pub keeps_marks: bool,
    pub budget: &'a Budget,
}

impl Setting<'_> {
    /// What a pass must keep.
    pub fn needs(&self) -> Keeps {
        if self.keeps_marks { Keeps::MARKS } else { Keeps::COUNTS }
    }
}

pub struct Reading {
    /// Its root has the terms from 0 on, with 0 before the first index.
    pub proper: Proper,
    /// The least n that has a term.
    pub first: i64,
    /// The terms at negative indices.
    pub early: Vec<Rational>,
    /// Equations whose terms must be whole divide, and are read over the rationals.
    pub divides: bool,
    /// The terms may be fractions.
    pub is_rational: bool,
    /// It has a sum that is no convolution, which only creative telescoping takes.
    pub needs_telescoping: bool,
    /// The passes that the rules went through.
    pub passes: Vec<&'static str>,
}

/// With `is_exponential`, the series of a(n) / n!. The object has one parameter.
pub fn read(object: &Object, is_exponential: bool, setting: Setting) -> Admitted<Reading> {
    let system = SeriesSystem::new(object.span());
    let mut reader = Reader {
        system,
        is_exponential,
        setting,
        divides: false,
        telescoped: Telescoped::None,
        needs_telescoping: false,
        passes: Vec::new(),
        known: Vec::new(),
        depth: 0,
    };
    let (root, first) = reader.object(object)?;
    let proper = Proper::try_new(&reader.system, root, setting.budget)?;
    let early = (small(first.into())?..0).map(|index| reader.count(object, &[index])).collect::<Admitted<_>>()?;
    let Reader { divides, needs_telescoping, passes, .. } = reader;
    Ok(Reading { proper, first, early, divides, is_rational: object.is_rational(), needs_telescoping, passes })
}

/// A class, in the kind of series that suits it.
pub fn read_class(class: &Class, purpose: Purpose, budget: &Budget) -> Result<Reading> {
    let mut system = SeriesSystem::new(class.span);
    let root = series_of_nodes(class, purpose, &mut system, budget)?[class.start()];
    let proper = Proper::new(&system, root, budget)?;
    Ok(Reading {
        proper,
        first: 0,
        early: Vec::new(),
        divides: false,
        is_rational: false,
        needs_telescoping: false,
        passes: Vec::new(),
    })
}

/// Fails as `count` does, if it does so on one of the first terms.
pub fn check_first_terms(object: &Object, first: i64, counter: Counter, budget: &Budget) -> Result<()> {
    let indices = [first..=first.saturating_add(CHECKED_TERMS - 1)];
    let modulus = Residues::FIELD.modulus().into();
    let count = |trial: &Budget| counter(object, &indices, Some(&modulus), trial, &mut Vec::new());
    budget.attempt(CHECK_EFFORT, count).map(drop)
}

struct Reader<'a> {
    system: SeriesSystem,
    is_exponential: bool,
    setting: Setting<'a>,
    divides: bool,
    /// For the object in hand.
    telescoped: Telescoped,
    needs_telescoping: bool,
    passes: Vec<&'static str>,
    /// The objects read so far, each with its series and its first index.
    known: Vec<(Object, (Id, i64))>,
    depth: usize,
}

impl Reader<'_> {
    /// The series of an object, and its first index.
    fn object(&mut self, object: &Object) -> Admitted<(Id, i64)> {
        if let Some((_, known)) = self.known.iter().find(|(known, _)| known.address() == object.address()) {
            return Ok(*known);
        } else if self.depth > DEEPEST {
            return Err(Reason::DeepCalls(DEEPEST).at(object.span()));
        } else if self.depth > 0 {
            (self.setting.check_callee)(object)?;
        }
        self.depth += 1;
        let found = self.with_fewest_cones(object);
        self.depth -= 1;
        let found = found.map_err(|obstacle| obstacle.at(object.span()))?;
        // The equations would give values where `count` finds a fraction or a negative factor.
        let has_factors = |system: &System| system.rules.iter().any(|rule| !rule.factors.is_empty());
        if object.kind() == Kind::Recurrence || object.system().is_some_and(has_factors) {
            check_first_terms(object, found.1, self.setting.counter, self.setting.budget)?;
        }
        self.known.push((object.clone(), found));
        Ok(found)
    }

    /// Convolutions give equations of series, and may lie on cycles. So they stay what they are, unless some sum is none.
    fn with_fewest_cones(&mut self, object: &Object) -> Admitted<(Id, i64)> {
        if self.setting.keeps_marks {
            return self.with_cones(object, Telescoped::None);
        }
        let reason = |outcome: &Admitted<_>| outcome.as_ref().err().and_then(Obstacle::reason).cloned();
        let plain = self.with_cones(object, Telescoped::Costly);
        if !matches!(reason(&plain), Some(Reason::NoConvolution | Reason::TangledFors | Reason::DivisionByZeroInSum)) {
            return plain;
        }
        self.needs_telescoping = true;
        self.with_cones(object, Telescoped::All).map_err(|obstacle| match obstacle {
            Obstacle::Unable(unable)
                if unable.reason == Reason::NoConvolution
                    || unable.reason == Reason::TangledFors && object.kind() == Kind::Recurrence =>
            {
                Reason::MultipleSum.at(unable.rule.unwrap_or(object.span()))
            }
            other => other,
        })
    }

    fn with_cones(&mut self, object: &Object, telescoped: Telescoped) -> Admitted<(Id, i64)> {
        let of_caller = std::mem::replace(&mut self.telescoped, telescoped);
        let found = match object {
            Object::Recurrence(recurrence) => self.recurrence(recurrence),
            Object::Class(class) => self.class(class),
            _ => (self.setting.grammar_of)(object).map_err(Obstacle::from).and_then(|grammar| self.grammar(&grammar)),
        };
        self.telescoped = of_caller;
        found
    }

    /// Its own series, with each term multiplied or divided by n! if the other kind of series is read.
    fn class(&mut self, class: &Class) -> Admitted<(Id, i64)> {
        let own = series_of_nodes(class, Purpose::Formula, &mut self.system, self.setting.budget)?[class.start()];
        let ratio = match (class.is_labelled, self.is_exponential) {
            (true, false) => [Dense::one(), Dense::linear(-1, 0)],
            (false, true) => [Dense::linear(1, 0), Dense::constant(-1)],
            _ => return Ok((own, 0)),
        };
        let scale = self.system.recurrent(&ratio, vec![1.into()]);
        Ok((self.system.add(Op::Hadamard(own, scale)), 0))
    }

    /// The equations as they are written, or else with a sum for each `sigma` and a sequence or a call for each inner sum.
    fn recurrence(&mut self, recurrence: &Recurrence) -> Admitted<(Id, i64)> {
        let written = self.block(recurrence);
        if !is_refused(&written) {
            return written;
        }
        let summed = sigma::with_sigma_as_sums(recurrence);
        let named = inner_sums::with_inner_sums_named(summed.as_ref().unwrap_or(recurrence));
        // A fault in the new sums and sequences would name things that the user never wrote.
        let called = (self.telescoped == Telescoped::All).then(|| called_sums::in_recurrence(recurrence)).flatten();
        for respelled in [summed, called, named].iter().flatten() {
            match self.block(respelled) {
                Ok(found) => return Ok(found),
                Err(Obstacle::Error(limit)) if limit.is_limit() => return Err(limit.into()),
                Err(_) => {}
            }
        }
        written
    }

    fn block(&mut self, recurrence: &Recurrence) -> Admitted<(Id, i64)> {
        let mut equations = recurrence.sequences.iter().flat_map(|sequence| &sequence.general);
        self.divides |= !recurrence.is_rational
            && equations.any(|equation| fractions::may_divide(&equation.value, &[], self.setting.budget));
        let first = recurrence.first_index();
        let block = recurrence::Block { recurrence, setting: self.setting, telescoped: self.telescoped };
        self.solve(&block, (0, Vec::new()), first).map(|series| (series, first))
    }
}
