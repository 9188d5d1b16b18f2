//! From an object to a system of equations for its generating function, after Chomsky and Schützenberger:
//! a choice is a sum, and a sequence a product.

mod cases;
mod coordinates;
mod equations;
mod grammar;
mod inner_sums;
mod passages;
mod polyhedron;
mod products;
mod recurrence;
mod steps;
mod summand;
mod walk;

pub use walk::{Walk, walk};

use super::{Setting, is_refusal, refusal};
use crate::algebra::Dense;
use crate::budget::Budget;
use crate::convert::nested::{Unnested, unnested};
use crate::convert::{self, Purpose, recurrence::useful_rules};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::recurrence::Term;
use crate::ir::{Affine, Expr, Grammar, Index, Object, Recurrence};
use crate::number::Residues;
use crate::series::{Id, Op, Proper, Section, SeriesSystem};
use crate::source::Span;
use equations::MANY_VALUES;
use grammar::Falling;
use num_bigint::BigInt;
use num_integer::Integer;
use std::sync::Arc;
use summand::small;

/// The combinations of values that the other fields may take: before one of them is tried as a counter, and at all.
const FEW_VALUES: usize = 32;
const MOST_VALUES: usize = 2048;

/// How deep calls of earlier objects may be nested.
const DEEPEST: usize = 50;

/// How many first terms are counted to see that they have a value, and the steps that this may take.
const CHECKED_TERMS: i64 = 64;
const CHECK_EFFORT: u64 = 1 << 20;

pub struct Reading {
    /// Its root has the terms from 0 on, with 0 before the first index.
    pub proper: Proper,
    /// The least n that has a term.
    pub first: i64,
    /// The terms at negative indices.
    pub early: Vec<BigInt>,
    /// The equations divide, and are read over the rationals.
    pub divides: bool,
}

/// With `is_exponential`, the series of a(n) / n!. The object has one parameter.
pub fn read(object: &Object, is_exponential: bool, setting: Setting) -> Result<Reading> {
    let system = SeriesSystem::new(object.span());
    let mut reader = Reader { system, is_exponential, setting, divides: false, known: Vec::new(), depth: 0 };
    let (root, first) = reader.object(object)?;
    let proper = Proper::new(&reader.system, root, setting.budget)?;
    let early = (small(first.into())?..0).map(|index| reader.count(object, &[index])).collect::<Result<_>>()?;
    Ok(Reading { proper, first, early, divides: reader.divides })
}

struct Reader<'a> {
    system: SeriesSystem,
    is_exponential: bool,
    setting: Setting<'a>,
    divides: bool,
    /// The objects read so far, each with its series and its first index.
    known: Vec<(Object, (Id, i64))>,
    depth: usize,
}

/// Puts the reason of a refusal that has no place yet at this one.
fn blame(span: Span) -> impl Fn(Diagnostic) -> Diagnostic {
    move |error| match error.code {
        Some(Code::NotConvertible) if error.labels.is_empty() => refusal(span, &error.message),
        _ => error,
    }
}

/// After a refusal, what another spelling gives. Its own errors would name things that the user never wrote.
fn or_respelled<T>(own: Result<T>, other: impl FnOnce() -> Option<Result<T>>) -> Result<T> {
    let other = if is_refusal(&own) { other() } else { None };
    other.filter(|other| other.as_ref().err().is_none_or(Diagnostic::is_limit)).unwrap_or(own)
}

impl Reader<'_> {
    fn object(&mut self, object: &Object) -> Result<(Id, i64)> {
        if let Some((_, known)) = self.known.iter().find(|(known, _)| known.address() == object.address()) {
            return Ok(*known);
        } else if self.depth > DEEPEST {
            return Err(refusal(object.span(), format!("calls are nested more than {DEEPEST} deep")));
        } else if self.depth > 0 {
            crate::formula::equality::establish_hypotheses(object, self.setting)?;
        }
        self.depth += 1;
        let budget = self.setting.budget;
        let found = match object {
            Object::Recurrence(recurrence) => or_respelled(self.block(recurrence), || {
                inner_sums::with_inner_sums_named(recurrence).map(|named| self.block(&named))
            }),
            Object::Grammar(grammar) => match convert::without_tables(grammar, budget)? {
                Some(written) => self.grammar(&Arc::new(written)),
                None => self.grammar(grammar),
            },
            Object::Transducer(transducer) => {
                self.grammar(&Arc::new(convert::written_out(transducer, Purpose::Counting, budget)?))
            }
        };
        self.depth -= 1;
        let found = found.map_err(blame(object.span()))?;
        self.check_first_terms(object, found.1)?;
        self.known.push((object.clone(), found));
        Ok(found)
    }

    /// The equations would give values where `count` finds a fraction or a negative factor, so it gets a look.
    fn check_first_terms(&self, object: &Object, first: i64) -> Result<()> {
        if object.system().is_some_and(|system| system.rules.iter().all(|rule| rule.factors.is_empty())) {
            return Ok(());
        }
        let (indices, modulus) = ([first..=first.saturating_add(CHECKED_TERMS - 1)], Residues::FIELD.modulus().into());
        let look = |trial: &Budget| (self.setting.counter)(object, &indices, Some(&modulus), trial, &mut Vec::new());
        self.setting.budget.attempt(CHECK_EFFORT, look).map(drop)
    }

    fn block(&mut self, recurrence: &Recurrence) -> Result<(Id, i64)> {
        self.divides |= recurrence.parts().any(Term::may_divide);
        let (block, first) = (recurrence::Block { recurrence, setting: self.setting }, recurrence.first_index());
        self.solve(&block, (0, Vec::new()), first).map(|series| (series, first))
    }

    /// Tries each spelling that has the same counts. A refusal is that of the user's own, unless this only blames
    /// a start that other coordinates have mended.
    fn grammar(&mut self, source: &Arc<Grammar>) -> Result<(Id, i64)> {
        let source = &convert::groups::with_groups_as_factors(source).map_or_else(|| source.clone(), Arc::new);
        let changed = match coordinates::with_falling_field(source).map(|changed| self.as_written(&changed.into())) {
            Some(outcome) if !is_refusal(&outcome) => return outcome,
            refused => refused,
        };
        let own = or_respelled(self.as_written(source), || {
            let Unnested { grammar, vars } = unnested(source);
            (!vars.is_empty()).then(|| self.as_written(&grammar.into()))
        });
        let blames_start = is_refusal(&own) && own.as_ref().err().and_then(Diagnostic::span) == Some(source.start.span);
        changed.filter(|_| blames_start).unwrap_or(own)
    }

    fn as_written(&mut self, grammar: &Arc<Grammar>) -> Result<(Id, i64)> {
        let (rules, start) = (useful_rules(grammar), &grammar.start);
        self.divides |= grammar.rules.iter().flat_map(|rule| &rule.factors).flat_map(Term::parts).any(Term::may_divide);
        let Index::Tuple(values) = &start.index else {
            let uses_stack = |rule: &&&crate::ir::Rule| {
                rule.children().flat_map(|child| &child.operation.steps).any(|step| step.level().is_some())
            };
            return Err(refusal(
                rules.iter().flatten().find(uses_stack).map_or(start.span, |rule| rule.span),
                "it uses a stack",
            ));
        };
        let linear: Option<Vec<Affine>> = values.iter().map(Affine::of).collect();
        let forms = linear.unwrap_or_default();
        let paces: Vec<_> = forms
            .iter()
            .enumerate()
            .filter_map(|(field, form)| Some((field, *form.coefficients.get(&Expr::Var(0))?)))
            .collect();
        let [(field, step @ 1..)] = paces[..] else {
            return Err(refusal(
                start.span,
                "its parameter must go into one field, as in `2 * n + 1`, or into the two of a path with plain steps",
            ));
        };
        let mut fields: Vec<i64> = forms.iter().map(|form| form.constant as i64).collect();
        let (step, offset) = (small(step)?, small(std::mem::take(&mut fields[field]).into())?);
        let reached = Integer::div_ceil(&-offset, &step).max(0);
        let first = if grammar.structure.fields[field].natural { reached } else { 0 };
        grammar.start_index(&[first])?;

        let (root, budget) = ((start.head.index(), fields), self.setting.budget);
        let falling = |reader: &mut Self, most_values| {
            reader.solve(
                &Falling { grammar, rules: &rules, field, most_values, summands: 0.into(), budget },
                root.clone(),
                step * reached + offset,
            )
        };
        let has_many = |outcome: &Result<Id>| {
            outcome.as_ref().is_err_and(|error| error.labels.iter().any(|label| label.message == MANY_VALUES))
        };
        let mut series = falling(self, FEW_VALUES);
        if has_many(&series) {
            let is_linear = !self.is_exponential && rules.iter().flatten().all(|rule| rule.children().nth(1).is_none());
            for counter in (0..values.len()).filter(|&counter| is_linear && counter != field) {
                let paths =
                    steps::Paths { grammar, rules: &rules, fields: [field, counter], is_diagonal: false, budget };
                let mut state = root.clone();
                let height = small(std::mem::take(&mut state.1[counter]).into())?;
                let is_natural = grammar.structure.fields[counter].natural;
                let as_paths = paths.steps(state).and_then(|(steps, states)| {
                    passages::paths(&mut self.system, (&steps, states.len()), height, is_natural, budget)
                });
                if as_paths.is_ok() || has_many(&series) {
                    series = as_paths;
                }
                if !is_refusal(&series) {
                    break;
                }
            }
            if is_refusal(&series) {
                let last = falling(self, MOST_VALUES);
                series = if has_many(&last) { series } else { last };
            }
        }
        let mut series = self.system.add(Op::Section(series?, Section { step, first: offset, stride: 1 }));
        if self.is_exponential && (step > 1 || offset.abs() > 100) {
            return Err(refusal(start.span, "it does not start at the parameter plus a small constant"));
        } else if self.is_exponential {
            series =
                self.system.add(Op::Weighted(series, Dense::rising(1, 1..=offset), Dense::rising(1, offset + 1..=0)));
        }
        let object = Object::Grammar(grammar.clone());
        let below_zero: Vec<BigInt> = (first..reached).map(|n| self.count(&object, &[n])).collect::<Result<_>>()?;
        let given = self.given(below_zero.into_iter())?;
        Ok((self.system.add(Op::Patch(series, given.into())), first))
    }
}
