//! Whether a grammar has finitely many words. It may have infinitely many trees even so.
//!
//! A node has finitely many alternatives, so by König's lemma the trees are finitely many if every branch ends. Where
//! stacks can be removed, each tree keeps its letters in some order, so the question may be put to that grammar too.

use super::attempts::{Attempt, LONG_SHARE, attempt, by_descent, effort, falling};
use super::inquiry::{Calls, Finding, Question, Verdict, inquire};
use super::nodes::growth_at;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, Result};
use crate::engine::machine::{Machine, chain};
use crate::formula::{Setting, generating_function, linear};
use crate::ir::{Grammar, Guard, Object, System};
use crate::shape::descent::{Cycles, Descent, Knowledge, pruned, without_mute_children};
use crate::shape::pumping::{Growth, Pump};
use crate::shape::stacks::{Removal, as_tally, stack_growth};
use crate::shape::tried;
use indexmap::IndexSet;
use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

/// The rules of a cycle that are pointed at.
const MOST_LABELS: usize = 6;

struct Finite<'a> {
    grammar: &'a Grammar,
    setting: Setting<'a>,
    /// The grammar with fewer stacks, if one goes.
    flat: OnceCell<Option<Grammar>>,
    /// The first call that was seen to have infinitely many trees but finitely many words.
    pumped: RefCell<Option<(Vec<i64>, Pump)>>,
}

pub fn finite(grammar: &Grammar, setting: Setting) -> Result<Verdict> {
    let question = Finite { grammar, setting, flat: OnceCell::new(), pumped: RefCell::default() };
    let mut verdict = inquire(&question, setting.budget)?;
    if let (None, Some((arguments, pump))) = (&verdict.counterexample, question.pumped.take()) {
        let (name, call) = (&grammar.name, crate::count::call_text(&grammar.name, &arguments));
        verdict.reason = labelled(verdict.reason, &pump)
            .note(format!(
                "but `{call}` has infinitely many trees, since this cycle can be repeated at will: {}",
                links(&pump)
            ))
            .note(format!("so it has an endless derivation, and `transducer({name})` does not compute there"));
    }
    Ok(verdict)
}

fn links(pump: &Pump) -> String {
    chain(pump.nodes.len() + 1, |at| pump.nodes[at % pump.nodes.len()].clone())
}

fn labelled(reason: Diagnostic, pump: &Pump) -> Diagnostic {
    let rules = IndexSet::<_>::from_iter(&pump.rules).into_iter().take(MOST_LABELS);
    rules.fold(reason, |reason, &rule| reason.label(rule, "part of the cycle"))
}

impl Finite<'_> {
    fn flat(&self, budget: &Budget) -> Result<Option<&Grammar>> {
        if self.flat.get().is_none() && self.grammar.structure.height() > 0 {
            let removal = attempt(budget, |trial| Removal::new(self.grammar, trial))?;
            self.flat.get_or_init(|| removal.ok().map(|removal| removal.grammar));
        }
        Ok(self.flat.get().and_then(Option::as_ref))
    }

    /// Without its origin, the grammar stands alone.
    fn alone(&self) -> Object {
        Object::Grammar(Arc::new(Grammar { origin: None, ..self.grammar.clone() }))
    }

    /// For a grammar without parameters, by the recurrence for its numbers of trees of each length. Past the roots of its
    /// first and last coefficients that can be run both ways, so the terms end there or never.
    fn by_lengths(&self, budget: &Budget) -> Result<Option<Finding>> {
        let goes_on = attempt(budget, |budget| {
            let sequence = linear(&self.alone(), Setting { budget, ..self.setting })?.sequence;
            let regular = sequence.initial.len().max(sequence.recurrence.last().past_roots(budget)?);
            Ok(sequence.terms(regular + sequence.order(), budget)?[regular..].iter().any(|term| !term.is_zero()))
        })?;
        let lengths =
            |what| Diagnostic::remark(format!("the recurrence for its trees of each length shows that {what}"));
        Ok(goes_on.ok().map(|goes_on| match goes_on {
            true => Finding::Fails(lengths("the lengths have no bound")),
            false => Finding::Holds(lengths("its trees are finitely many too")),
        }))
    }

    /// The reason, if the words are infinitely many.
    fn judge(&self, arguments: &[i64], growth: Growth<Pump>) -> Option<Diagnostic> {
        match growth {
            Growth::Bounded => {}
            Growth::Trees(pump) => _ = self.pumped.borrow_mut().get_or_insert((arguments.to_vec(), pump)),
            Growth::Words(pump) => {
                let message =
                    format!("this cycle can be repeated at will, and makes the word longer: {}", links(&pump));
                return Some(labelled(Diagnostic::remark(message), &pump));
            }
        }
        None
    }
}

/// Decides one call of a grammar that is context-free, or over a plain stack or a counter.
fn at_one_call(grammar: &Grammar, arguments: &[i64], budget: &Budget) -> Result<Option<Growth<Pump>>> {
    let has_fields = !grammar.structure.fields.is_empty();
    let mut growth = attempt(budget, |trial| match grammar.structure.height() {
        0 => stack_growth(&as_tally(grammar, arguments, trial)?, trial),
        _ => stack_growth(grammar, trial),
    })?;
    if growth.is_err() && !has_fields && grammar.structure.height() == 0 {
        growth = attempt(budget, |trial| Ok(growth_at(&Machine::for_trees(grammar, trial), arguments, trial)?))?;
    }
    // With a field in a letter, words of bounded length may still be infinitely many.
    let has_few_letters = !has_fields || grammar.has_fixed_letters();
    Ok(growth.ok().filter(|growth| has_few_letters || !matches!(growth, Growth::Trees(_))))
}

/// Shows that every branch ends, or else that every one does that repeats no node in silence.
fn by_measures(grammar: &Grammar, region: &Guard, budget: &Budget) -> Result<Attempt<Diagnostic>> {
    let of_trees = |measures: Vec<_>| format!("its trees are finitely many too: {}", falling(grammar, &measures));
    let of_words = |measures: Vec<_>| match measures.is_empty() && grammar.structure.height() == 0 {
        true => "no cycle of rules that can be taken makes a word longer".to_string(),
        false => format!("apart from those that write nothing, {}", falling(grammar, &measures)),
    };
    let plainly = |trial: &Budget| Descent::new(grammar, region, Knowledge::Reach, trial)?.measures(Cycles::None);
    if let Ok(measures) = attempt(budget, plainly)? {
        return Ok(Ok(Diagnostic::remark(of_trees(measures))));
    }
    let pruned = attempt(budget, |trial| pruned(grammar, trial))?.unwrap_or_else(|_| grammar.clone());
    let reason = match by_descent(&pruned, region, budget, |descent| descent.measures(Cycles::None))? {
        Ok(measures) => Ok(of_trees(measures)),
        Err(_) => {
            let spoken = without_mute_children(pruned);
            by_descent(&spoken, region, budget, |descent| descent.measures(Cycles::Silent))?.map(of_words)
        }
    };
    Ok(reason.map(Diagnostic::remark))
}

impl Question for Finite<'_> {
    fn system(&self) -> &System {
        self.grammar
    }

    fn claim(&self) -> &'static str {
        "has finitely many words"
    }

    fn search(&self, calls: Calls, budget: &Budget) -> Result<Option<Diagnostic>> {
        let machine = Machine::for_trees(self.grammar, budget);
        for arguments in calls {
            let arguments = arguments?;
            if let Some(reason) = self.judge(&arguments, growth_at(&machine, &arguments, budget)?) {
                return Ok(Some(reason));
            }
        }
        Ok(None)
    }

    fn settle(&self, arguments: &[i64], budget: &Budget) -> Result<Option<Finding>> {
        let mut growth = at_one_call(self.grammar, arguments, budget)?;
        if growth.is_none()
            && let Some(flat) = self.flat(budget)?
        {
            let search = |trial: &Budget| growth_at(&Machine::for_trees(flat, trial), arguments, trial);
            growth = match attempt(budget, |trial| tried(trial, effort(budget, LONG_SHARE), search))? {
                Ok(growth) => Some(growth),
                Err(_) => at_one_call(flat, arguments, budget)?,
            };
        }
        match growth {
            Some(growth) => {
                Ok(Some(self.judge(arguments, growth).map_or_else(|| Finding::Holds(self.seen()), Finding::Fails)))
            }
            None if arguments.is_empty() => self.by_lengths(budget),
            None => Ok(None),
        }
    }

    fn prove(&self, region: &Guard, budget: &Budget) -> Result<Attempt<Diagnostic>> {
        let written = by_measures(self.grammar, region, budget)?;
        if written.is_err()
            && let Some(flat) = self.flat(budget)?
            && let Ok(reason) = by_measures(flat, region, budget)?
        {
            return Ok(Ok(reason.continued(", once its stack is removed")));
        }
        Ok(written)
    }

    /// A formula is derived only for counts that are finite.
    fn prove_slowly(&self, budget: &Budget) -> Result<Option<Diagnostic>> {
        if self.grammar.parameters.len() != 1 {
            return Ok(None);
        }
        let derive = |budget: &Budget| {
            Ok(generating_function(&self.alone(), self.grammar.is_labelled, Setting { budget, ..self.setting })?)
        };
        let reason = "its trees are finitely many too: their numbers have a generating function";
        Ok(attempt(budget, derive)?.ok().map(|_| Diagnostic::remark(reason)))
    }

    fn seen(&self) -> Diagnostic {
        Diagnostic::remark(match *self.pumped.borrow() {
            Some(_) => "no cycle in a tree makes its word longer",
            None => "its trees are finitely many too: no cycle in a tree can be repeated at will",
        })
    }
}
