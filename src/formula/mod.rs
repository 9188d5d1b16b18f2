//! From rules to formulas: generating functions, linear recurrences and proofs of equality.
//!
//! `shape::system` turns an object into a system of series. If that is algebraic, `series::algebraic` finds its polynomial.
//! `holonomic` finds a recurrence. Much is first guessed from terms, but nothing leaves here unproved.

pub mod bivariate;
mod certificate;
mod class;
mod closed;
mod constructions;
mod equality;
mod generating;
mod identity;
mod least;
mod listed;
pub mod pairs;
mod radical;
mod search;
mod simplest;
mod solved;
mod stacks;
pub mod statistic;
mod terms;
mod value;
mod written;

pub use certificate::evidence;
pub use constructions::untidied_system;
pub use equality::establish_hypotheses;
pub use search::is_undecided;
pub use solved::linear_by_closed_form;
pub use stacks::{prove_alike, source_by_length};
pub use terms::Equations;
pub use written::{as_derived, convert, recurrence_of};

use crate::answer::formula::GeneratingFunction;
use crate::budget::Budget;
use crate::convert::{self, Purpose};
use crate::diagnostic::{Code, Diagnostic, Result, plural};
use crate::holonomic::Holonomic;
use crate::ir::{Class, Conversion, Grammar, Kind, Object};
use crate::number::Rational;
use crate::prove::{Named, Proof};
use crate::recurrence::memo::Counter;
use crate::series::{Expansions, Op};
use crate::shape::system::{self, Reading};
use crate::shape::{self, Admitted, Obstacle};
use crate::source::Span;
use num_bigint::{BigInt, BigUint};
use std::ops::RangeInclusive;
use std::sync::Arc;

const OVER_RATIONALS: &str = "divisions were taken over the rationals: that they stay exact is not part of the proof";

/// How many first counts are looked at for one that is infinite, and the steps that this may take.
const FIRST_COUNTS: i64 = 200;
const LOOK_EFFORT: u64 = 1 << 19;

/// The steps for reading a line through a table by way of the series in x and y.
const DIAGONAL_EFFORT: u64 = 1 << 26;

/// Adds the counts of a grammar without parameters, for each of these lengths, with `None` for an infinite one.
pub type ByLength =
    fn(&Grammar, &RangeInclusive<u32>, Option<&BigUint>, &Budget, &mut Vec<Option<BigInt>>) -> Result<()>;

/// What a formula is sought with.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    /// For the objects that a recurrence calls.
    pub counter: Counter<'a>,
    /// For grammars whose stack stays. Without it they have no functional equation, and no infinite length is named.
    pub by_length: Option<ByLength>,
    pub budget: &'a Budget,
}

/// The sequence of an object, with its proved recurrence.
pub struct ProvedRecurrence {
    /// The terms from n = 0 on, with 0 before the first index.
    pub sequence: Holonomic,
    pub first: i64,
    /// The terms at negative indices.
    pub early: Vec<Rational>,
    /// Whether the terms may be fractions.
    pub is_rational: bool,
    /// It comes from a sum that is no convolution.
    pub needs_telescoping: bool,
    /// What the user should be told of how it was found.
    pub notes: Vec<String>,
}

/// A rule or an equation is outside the classes that have formulas.
fn refusal(span: Span, reason: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Code::NotConvertible, "no formula can be derived").label(span, reason)
}

pub fn is_refusal<T>(outcome: &Result<T>) -> bool {
    outcome.as_ref().is_err_and(|error| error.code == Some(Code::NotConvertible))
}

/// `None` for a refusal.
fn unless_refused<T>(outcome: Result<Option<T>>) -> Result<Option<T>> {
    if is_refusal(&outcome) { Ok(None) } else { outcome }
}

/// The object as a function of one parameter: a grammar without any is read by the length of its words. A grammar
/// loses its stacks.
pub fn as_sequence(object: &Object, setting: Setting) -> Result<(Object, Option<String>)> {
    let flattened = |source| stacks::flattened(source, setting);
    let sized = |object: &Object| convert::convert(Conversion::Sized, object, setting.budget);
    match (object.parameters().len(), object) {
        // `sized` keeps the order of the letters, for which it may have made a stack a counter.
        (1, _) if let Some(source) = source_by_length(object) => Ok((sized(&flattened(source)?)?, None)),
        (1, Object::Grammar(source)) if source.structure.height() > 0 => Ok((flattened(source)?, None)),
        (1, _) => Ok((object.clone(), None)),
        (0, Object::Grammar(source)) => {
            let sized = if source.structure.height() > 0 { sized(&flattened(source)?)? } else { sized(object)? };
            let note = format!(
                "`{}` has no parameter, so it is read as `{}`: n is the length of the word",
                object.name(),
                sized.name()
            );
            Ok((sized, Some(note)))
        }
        (count, _) => Err(Diagnostic::error(Code::NotConvertible, format!("`{}` is not a sequence", object.name()))
            .label(object.span(), format!("it has {}, and a formula needs one", plural(count, "parameter")))
            .help(how_to_fix_arguments(object))),
    }
}

/// The advice for an object with too many parameters or, if it is a transducer, with none.
pub fn how_to_fix_arguments(object: &Object) -> String {
    let parameters = object.parameters();
    let Some(free) = parameters.first() else {
        return "a copy of it with one parameter, and a `start` that fills its fields, may have a formula".into();
    };
    let fixed = ", 3".repeat(parameters.len() - 1);
    format!("fix all its arguments but one, as in `{}({free}{fixed})`", object.name())
}

/// The generating function of a(n), or of a(n) / n!, and what the user should be told of it.
pub fn generating_function(
    object: &Object,
    is_exponential: bool,
    setting: Setting,
) -> Result<(GeneratingFunction, Vec<String>)> {
    if let Object::Class(class) = object {
        return Ok((class::generating_function(class, is_exponential, setting.budget)?, Vec::new()));
    }
    let outcome = of_sequence(object, is_exponential, setting);
    if is_refusal(&outcome) && !is_exponential {
        return stacks::generating_function(object, setting)?.map_or(outcome, Ok);
    }
    outcome
}

fn of_sequence(object: &Object, is_exponential: bool, setting: Setting) -> Result<(GeneratingFunction, Vec<String>)> {
    let (object, note) = as_sequence(object, setting)?;
    let derive = || {
        let mut notes = [Vec::from_iter(note), establish_hypotheses(&object, setting)?].concat();
        let (function, remarks) = simplest::generating_function(&object, is_exponential, setting)?;
        notes.extend(remarks);
        Ok((function, notes))
    };
    derive().map_err(|error| explained(error, &[&object], setting))
}

pub fn linear(object: &Object, setting: Setting) -> Result<ProvedRecurrence> {
    let (object, note) = as_sequence(object, setting)?;
    let derive = || {
        let notes = [Vec::from_iter(note), establish_hypotheses(&object, setting)?].concat();
        Readings::new(&object, false, setting).map_err(Obstacle::into_refusal)?.proved(notes, setting.budget)
    };
    derive().map_err(|error| explained(error, &[&object], setting))
}

/// A proof; or as an error, the first difference or why the question is undecided. Each has one parameter.
pub fn prove(sides: [Named; 2], setting: Setting) -> Result<Proof> {
    equality::prove(sides, setting).map_err(|error| explained(error, &sides.map(|(_, object)| object), setting))
}

/// A refusal says what is covered, unless an infinite count is behind it.
fn explained(error: Diagnostic, objects: &[&Object], setting: Setting) -> Diagnostic {
    if error.code != Some(Code::NotConvertible) || is_undecided(&error) {
        return error;
    }
    if let [Object::Class(class)] = objects {
        return class::without_recurrence(class, &error);
    }
    let holds_place = |object: &&&Object| {
        error.span().is_some_and(|at| at.file == object.span().file && at.start >= object.span().start)
    };
    let object = objects.iter().filter(holds_place).max_by_key(|object| object.span().start).unwrap_or(&objects[0]);
    if let Some(source) = source_by_length(object)
        && let Some(error) = stacks::infinite_length(source, setting).unwrap_or_else(Some)
    {
        return error;
    }
    let (name, mut counts) = (object.name(), Vec::new());
    let look = |trial: &Budget| {
        (0..FIRST_COUNTS).try_for_each(|n| (setting.counter)(object, &[n..=n], None, trial, &mut counts))
    };
    if let Err(limit) = setting.budget.attempt(LOOK_EFFORT, look)
        && limit.is_limit()
    {
        return limit;
    }
    let placed = |code, message| {
        error.labels.iter().fold(Diagnostic::error(code, message), |new, label| new.label(label.span, &label.message))
    };
    if let Some(n) = counts.iter().position(Option::is_none) {
        let is_sized = object.origin().is_some_and(|origin| origin.conversion == Conversion::Sized);
        let place = if is_sized { format!("of length {n}") } else { format!("at n = {n}") };
        let infinite = placed(Code::InfinitelyMany, format!("`{name}` has infinitely many trees {place}"));
        return infinite.help(format!("`count {name}({n})` shows the cycle"));
    }
    let help = match object {
        Object::Grammar(grammar) if grammar.is_labelled => {
            format!("`egf {name}` may give a closed form or a system of equations")
        }
        _ => format!(
            "`count {}` gives its first terms, and `guess` may find a formula that fits them",
            object.first_terms(name, 40)
        ),
    };
    let after_flat = stacks::source(object).map(|source| {
        format!("that is said of the rules without their stack, which `show flat({})` prints", source.name)
    });
    after_flat
        .into_iter()
        .fold(placed(Code::NotConvertible, format!("no formula can be derived for `{name}`")), Diagnostic::note)
        .note("formulas are derived for context-free grammars, for rules that share one index among their parts, for paths with one counter, for sets, cycles and products over part sizes, for sums of hypergeometric terms, and for linear recurrences")
        .help(help)
}

/// What `work` makes of an object; or, if it refuses the written rules, of their normal form.
fn in_any_spelling<T>(object: &Object, budget: &Budget, work: impl Fn(&Object) -> Result<T>) -> Result<T> {
    let written = work(object);
    let normal = if is_refusal(&written) { shape::respelt(object, budget)? } else { None };
    normal
        .map(|normal| work(&normal))
        .filter(|outcome| outcome.as_ref().err().is_none_or(Diagnostic::is_limit))
        .unwrap_or(written)
}

/// A transducer is read through the grammar that has no added fields and no stack, and so is a grammar made from it.
pub fn grammar_to_read(object: &Object, budget: &Budget) -> Result<Arc<Grammar>> {
    let grammar = match object {
        Object::Grammar(grammar) => convert::flat::for_formulas(grammar, budget),
        Object::Transducer(transducer) => convert::over_tuple(transducer, Purpose::Counting, budget).map(Arc::new),
        Object::Recurrence(_) | Object::Class(_) => unreachable!("a recurrence or a class is read by its equations"),
    };
    grammar.map_err(Obstacle::into_refusal)
}

/// What `work` gives, with all that a reader of rules needs from here.
fn with_reader<T>(setting: Setting, work: impl FnOnce(system::Setting) -> T) -> T {
    work(system::Setting {
        counter: setting.counter,
        grammar_of: &|object| grammar_to_read(object, setting.budget),
        check_callee: &|callee| establish_hypotheses(callee, setting).map(drop),
        keeps_marks: false,
        budget: setting.budget,
    })
}

/// The system of an object: of the kind that is asked for if that will do, and else of the other kind.
struct Readings {
    reading: Reading,
    is_exponential: bool,
}

impl Readings {
    /// A product of terms of one index on a cycle is the sign of the wrong kind: a binomial convolution has
    /// one as an ordinary series, and a plain convolution as an exponential series.
    fn new(object: &Object, is_exponential: bool, setting: Setting) -> Admitted<Readings> {
        let budget = setting.budget;
        if let Object::Class(class) = object {
            return Ok(class::readings(class, budget)?);
        }
        let of_kind = |object: &Object, is_exponential| {
            with_reader(setting, |reader| system::read(object, is_exponential, reader))
                .map(|reading| Readings { reading, is_exponential })
        };
        let is_final = |outcome: &Admitted<Readings>| match outcome {
            Ok(readings) => !readings.has_pointwise_cycle(),
            Err(Obstacle::Error(error)) => error.code != Some(Code::NotConvertible),
            Err(Obstacle::Unable(_)) => false,
        };
        let asked = of_kind(object, is_exponential);
        if is_final(&asked) {
            return asked;
        }
        let other = of_kind(object, !is_exponential);
        if is_final(&other) {
            return other;
        } else if asked.is_err() {
            let as_paths = |budget: &Budget| {
                let setting = Setting { budget, ..setting };
                let paths = pairs::as_difference_of_paths(&*grammar_to_read(object, budget)?, setting)?;
                let reading = with_reader(setting, |reader| system::read(&paths, false, reader))?;
                Admitted::Ok(Readings { reading, is_exponential: false })
            };
            return match object.system().map(|_| shape::tried(budget, DIAGONAL_EFFORT, as_paths)) {
                Some(outcome) if outcome.as_ref().err().is_none_or(Obstacle::is_limit) => outcome,
                _ => asked,
            };
        }
        // The other factor may be a polynomial in disguise, which the polynomial recurrence spells out.
        let conversion =
            if object.kind() == Kind::Recurrence { Conversion::Simplify } else { Conversion::To(Kind::Recurrence) };
        match in_any_spelling(object, budget, |object| convert::convert(conversion, object, budget)) {
            Ok(spelled) => Some(of_kind(&spelled, is_exponential)).filter(is_final).unwrap_or(asked),
            Err(limit) if limit.is_limit() => Err(limit.into()),
            Err(_) => asked,
        }
    }

    fn of_class(class: &Class, purpose: shape::class::Purpose, budget: &Budget) -> Result<Readings> {
        system::read_class(class, purpose, budget)
            .map(|reading| Readings { reading, is_exponential: class.is_labelled })
    }

    /// Whether a product term by term lies on a cycle.
    fn has_pointwise_cycle(&self) -> bool {
        let proper = &self.reading.proper;
        proper.components.iter().flatten().any(|&series| match proper.system.ops[series] {
            Op::Hadamard(left, right) => proper.feeds_back(series, left) || proper.feeds_back(series, right),
            _ => false,
        })
    }

    fn counts(&self, budget: &Budget) -> Result<Holonomic> {
        self.sequence(false, budget)
    }

    /// The recurrence of the counts, with these notes on how they were read.
    fn proved(self, mut notes: Vec<String>, budget: &Budget) -> Result<ProvedRecurrence> {
        let (sequence, Reading { first, early, divides, is_rational, needs_telescoping, .. }) =
            (self.counts(budget)?, self.reading);
        notes.extend(divides.then(|| OVER_RATIONALS.to_string()));
        Ok(ProvedRecurrence { sequence, first, early, is_rational, needs_telescoping, notes })
    }

    /// The recurrence of a(n), or of a(n) / n!.
    fn sequence(&self, is_exponential: bool, budget: &Budget) -> Result<Holonomic> {
        let proper = &self.reading.proper;
        let own =
            Holonomic::of_series(&mut Expansions::new(proper, budget), proper.root).map_err(|no| no.diagnostic())?;
        if is_exponential == self.is_exponential {
            return Ok(own);
        }
        own.scaled_by_factorial(is_exponential, budget)
    }

    /// The counts, from the first terms of the system's root.
    fn as_counts(&self, terms: Vec<Rational>) -> Vec<Rational> {
        let factor = |n: i64| Rational::from(if self.is_exponential { n + 1 } else { 1 });
        let factorials = (0..).scan(Rational::from(1), |scale, n| Some(std::mem::replace(scale, &*scale * &factor(n))));
        terms.iter().zip(factorials).map(|(term, scale)| term * &scale).collect()
    }
}
