//! A grammar on its way through the passes, and the order in which they make the normal form.
//!
//! Passes take fields to be unbounded integers, and parameters to be natural numbers. So a rewritten grammar may
//! have a count where the written one overflows a field, or fails in a rule that gives no tree. If the rewritten
//! one fails, its caller goes back to the written one, so that an error is always about the user's own rules.

use super::passes::{
    composed, constant_fields, constant_heads, differences, joined_rules, origin, ranges, stepping_heads, unread_fields,
};
use super::useful::drop_useless_rules;
use super::{Keeps, Obstacle, Pass, tried};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::{Grammar, Item, Object};
use std::sync::Arc;

/// Some passes try each field in turn, so a grammar with more is left as it is written.
const MOST_FIELDS: usize = 32;

/// The steps that one pass may take: a fixed number, and more for each rule.
const EFFORT: u64 = 1 << 22;
const EFFORT_FOR_A_RULE: u64 = 1 << 15;

/// Each pass removes a field, a rule or a test, or else settles after one use. So few rounds are ever needed.
const MOST_ROUNDS: usize = 32;

/// The passes of the normal form. After one fires, the list starts again.
pub const NORMAL_FORM: [Pass; 8] = [
    constant_heads::PASS,
    unread_fields::PASS,
    ranges::PASS,
    joined_rules::PASS,
    differences::PASS,
    constant_fields::PASS,
    stepping_heads::PASS,
    origin::PASS,
];

#[derive(Clone)]
pub struct Spelling {
    pub grammar: Arc<Grammar>,
    /// The names of the passes that fired, each once, in the order of their first use.
    pub passes: Vec<&'static str>,
    needs: Keeps,
}

impl Spelling {
    /// The rules just as they are written. Only a pass that says so can take any such rules.
    pub fn as_written(grammar: Arc<Grammar>, needs: Keeps) -> Spelling {
        Spelling { grammar, passes: Vec::new(), needs }
    }

    /// The same, for their counts.
    pub fn for_counts(grammar: Arc<Grammar>) -> Spelling {
        Spelling::as_written(grammar, Keeps::COUNTS)
    }

    /// The rules without the values in letters and the marks that the caller does not need, ready for the passes.
    /// `None` if no pass takes such a grammar.
    pub fn new(source: &Grammar, needs: Keeps) -> Option<Spelling> {
        if source.structure.height() > 0
            || source.structure.fields.len() > MOST_FIELDS
            || source.rules.iter().any(|rule| rule.guard.has_oracle())
        {
            return None;
        }
        let mut grammar = source.clone();
        drop_useless_rules(&mut grammar);
        for rule in &mut grammar.rules {
            if !needs.includes(Keeps::MARKS) {
                rule.marks.clear();
            }
            for item in rule.items.iter_mut().filter(|_| !needs.includes(Keeps::WORDS)) {
                if let Item::Template(template) = item {
                    *item = Item::Letter(template.blank().clone());
                }
            }
        }
        Some(Spelling { grammar: Arc::new(composed::with_single_steps(grammar)?), passes: Vec::new(), needs })
    }

    /// `None` if the pass does not keep what is needed, has nothing to do, or can't do it quickly.
    pub fn after(&self, pass: Pass, budget: &Budget) -> Result<Option<Spelling>> {
        if !pass.keeps.includes(self.needs) {
            return Ok(None);
        }
        let rules = self.grammar.rules.len() as u64;
        budget.spend(20 * rules)?;
        let effort = EFFORT + EFFORT_FOR_A_RULE * rules;
        let mut grammar = match tried(budget, effort, |trial| (pass.rewrite)(&self.grammar, trial)) {
            Ok(Some(grammar)) => grammar,
            Err(Obstacle::Error(limit)) if limit.is_limit() => return Err(limit),
            _ => return Ok(None),
        };
        drop_useless_rules(&mut grammar);
        let mut passes = self.passes.clone();
        if !passes.contains(&pass.name) {
            passes.push(pass.name);
        }
        Ok(Some(Spelling { grammar: Arc::new(grammar), passes, needs: self.needs }))
    }

    /// The spelling after the pass, or this one unchanged if the pass does not fire.
    pub fn perhaps_after(self, pass: Pass, budget: &Budget) -> Result<Spelling> {
        Ok(self.after(pass, budget)?.unwrap_or(self))
    }

    pub fn normal_form(mut self, budget: &Budget) -> Result<Spelling> {
        for _ in 0..MOST_ROUNDS {
            match NORMAL_FORM.iter().find_map(|&pass| self.after(pass, budget).transpose()) {
                Some(next) => self = next?,
                None => break,
            }
        }
        Ok(self)
    }

    pub fn is_rewritten(&self) -> bool {
        !self.passes.is_empty()
    }
}

/// The normal form of a grammar, for its counts, if that is not how it is written.
pub fn respelt(object: &Object, budget: &Budget) -> Result<Option<Object>> {
    let Object::Grammar(grammar) = object else { return Ok(None) };
    let Some(spelling) = Spelling::new(grammar, Keeps::COUNTS) else { return Ok(None) };
    let normal = spelling.normal_form(budget)?;
    Ok(normal.is_rewritten().then_some(Object::Grammar(normal.grammar)))
}
