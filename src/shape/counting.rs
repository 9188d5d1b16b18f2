//! The spellings of a grammar that a method of counting may try, each with the passes that suit that method.

use super::expressions::start_fields;
use super::passes::{differences, excluded_point, fewer_heads, joined_rules, plain, prefix_sums};
use super::table::Table;
use super::useful::drop_useless_rules;
use super::{Admitted, Keeps, Obstacle, Pass, Reason, Spelling, decline};
use crate::budget::{Budget, Shortcut};
use crate::diagnostic::Result;
use crate::engine::Request;
use crate::ir::{Expr, Grammar, Index, Loop, Rule};
use std::sync::Arc;

/// With no field past this at the start, any method takes less than the millisecond that the passes may need.
const SMALL: u64 = 12;

/// The passes take up to a tenth of a millisecond for each rule, which a larger grammar seldom repays.
const MOST_RULES: usize = 500;

/// A table adds a term in about a nanosecond, and a subtraction node by node takes about a hundred.
const LONG_RANGE: i64 = 100;

/// What the rules were read as, and the passes that came first.
pub struct Found<T> {
    pub shape: T,
    pub passes: Vec<&'static str>,
}

pub struct Spellings<'a> {
    request: &'a Request<'a>,
    /// The largest size of a field at the start of the first call or the last.
    size: u64,
    /// With its factors and labels. `None` if passes are off or do not apply.
    normal: Option<Spelling>,
    /// The rest are plain. They are missing where a weight is no polynomial.
    plain_written: Option<Spelling>,
    plain_normal: Option<Spelling>,
}

impl<'a> Spellings<'a> {
    pub fn new(grammar: &Grammar, request: &'a Request<'a>) -> Admitted<Spellings<'a>> {
        if grammar.structure.height() > 0 {
            return decline(Reason::StackIndices);
        } else if grammar.structure.fields.is_empty() {
            return decline(Reason::NoFields);
        } else if grammar.rules.iter().any(|rule| rule.guard.has_oracle()) {
            return decline(Reason::Oracle);
        }
        let budget = request.budget;
        let size = size_at_start(grammar, request);
        let is_natural = request.ranges.iter().all(|range| *range.start() >= 0);
        let rewrites = is_natural
            && grammar.rules.len() <= MOST_RULES
            && size.is_some_and(|size| budget.takes(Shortcut::Passes, size > SMALL));
        let prepared = rewrites.then(|| Spelling::new(grammar, Keeps::COUNTS)).flatten();
        let normal = prepared.map(|spelling| spelling.normal_form(budget)).transpose()?;
        let plain_written = plain::expand_for_speed(grammar, budget)?.map(|plain| {
            let mut plain = plain.into_owned();
            drop_useless_rules(&mut plain);
            Spelling::for_counts(Arc::new(plain))
        });
        let plain_normal = normal.as_ref().map(|normal| made_plain(normal, budget)).transpose()?.flatten();
        Ok(Spellings { request, size: size.unwrap_or(0), normal, plain_written, plain_normal })
    }

    /// The normal form with its factors and labels, if there is one.
    pub fn normal(&self) -> Option<&Grammar> {
        self.normal.as_ref().map(|normal| &*normal.grammar)
    }

    pub fn has_plain_form(&self) -> bool {
        self.plain_written.is_some() || self.plain_normal.is_some()
    }

    /// What `read` makes of the normal form, or else of the written rules. Both are plain.
    pub fn first<T>(&self, read: impl Fn(&Grammar) -> Admitted<T>) -> Admitted<Found<T>> {
        self.or_written(self.of_normal_form(&read), self.is_as_large_as_written(), &read)
    }

    /// The same, but with prefix sums after the normal form: they turn a sum over all earlier terms into a recurrence.
    pub fn line<T>(&self, read: impl Fn(&Grammar) -> Admitted<T>) -> Admitted<Found<T>> {
        let outcome = match self.of_normal_form(&read) {
            Err(obstacle) if !obstacle.is_limit() => self.with_prefix_sums(|summed, _| read(summed))?.ok_or(obstacle),
            outcome => outcome,
        };
        self.or_written(outcome, self.is_as_large_as_written(), &read)
    }

    /// With prefix sums if there can be, since a cell then costs a few additions however long its range is.
    pub fn table(&self) -> Admitted<Found<Table>> {
        if let Some(found) = self.with_prefix_sums(|summed, source| Table::new(summed, Some(source), self.request))? {
            return Ok(found);
        }
        // A step that moves one field can move several differences of fields, and then follows no row.
        let has_differences = self.has_fired(differences::PASS);
        let read = |grammar: &Grammar| Table::new(grammar, None, self.request);
        self.or_written(self.of_normal_form(read), self.is_as_large_as_written() || has_differences, read)
    }

    /// `None` if no pass has fired.
    fn rewritten(&self) -> Option<&Spelling> {
        self.plain_normal.as_ref().filter(|normal| normal.is_rewritten())
    }

    /// A method that takes only the spelling with a needless field or test would spend its time on that.
    fn is_as_large_as_written(&self) -> bool {
        let width = |spelling: &Spelling| spelling.grammar.structure.fields.len();
        self.plain_normal.as_ref().map(width) >= self.plain_written.as_ref().map(width)
            && !self.has_fired(joined_rules::PASS)
    }

    fn has_fired(&self, pass: Pass) -> bool {
        self.normal.as_ref().is_some_and(|normal| normal.passes.contains(&pass.name))
    }

    fn of_normal_form<T>(&self, read: impl Fn(&Grammar) -> Admitted<T>) -> Admitted<Found<T>> {
        found(self.rewritten().or(self.plain_written.as_ref()).ok_or(Reason::WeightIsNoPolynomial)?, read)
    }

    /// After a refusal of the normal form, what `read` makes of the written rules, if they are worth trying.
    fn or_written<T>(
        &self,
        outcome: Admitted<Found<T>>,
        is_worth_trying: bool,
        read: impl Fn(&Grammar) -> Admitted<T>,
    ) -> Admitted<Found<T>> {
        match (outcome, self.rewritten().and(self.plain_written.as_ref())) {
            (Err(obstacle), Some(written)) if is_worth_trying && !obstacle.is_limit() => {
                found(written, read).map_err(|own| own.or_after_passes(Some(obstacle)))
            }
            (outcome, _) => outcome,
        }
    }

    /// `read` gets the plain grammar with prefix sums, and the one without.
    fn with_prefix_sums<T>(&self, read: impl Fn(&Grammar, &Grammar) -> Admitted<T>) -> Admitted<Option<Found<T>>> {
        let budget = self.request.budget;
        let Some(source) = self.plain_normal.as_ref().filter(|_| budget.allows(Shortcut::PrefixSums)) else {
            return Ok(None);
        };
        let Some(summed) = source.after(prefix_sums::FOR_ROWS, budget)? else { return Ok(None) };
        match found(&summed, |summed| read(summed, &source.grammar)) {
            Ok(found) => Ok(budget.takes(Shortcut::PrefixSums, true).then_some(found)),
            Err(limit) if limit.is_limit() => Err(limit),
            Err(_) => Ok(None),
        }
    }

    /// Rules that subtract a point from a long range: see [`excluded_point`].
    pub fn with_subtraction(&self) -> Result<Option<Spelling>> {
        let budget = self.request.budget;
        let Some(source) = self.plain_normal.as_ref().filter(|_| budget.allows(Shortcut::Subtraction)) else {
            return Ok(None);
        };
        let signed = source.after(excluded_point::PASS, budget)?;
        let fields = vec![self.size as i64; start_fields(&source.grammar).len()];
        let has_long_range = |rule: &Rule| {
            let length =
                |each: &Loop| each.high.eval(&fields, &[]).ok()?.checked_sub(each.low.eval(&fields, &[]).ok()?);
            rule.loops.first().and_then(length).is_some_and(|length| length >= LONG_RANGE)
        };
        Ok(signed.filter(|_| budget.takes(Shortcut::Subtraction, source.grammar.rules.iter().any(has_long_range))))
    }

    /// A spelling that a search gets through sooner than `written`: it has fewer fields, or prefix sums.
    pub fn for_search(&self, written: &Grammar) -> Result<Option<Spelling>> {
        let Some(normal) = &self.normal else { return Ok(None) };
        for_search(normal, written, self.request.budget)
    }
}

/// A spelling of one call that a search gets through sooner, and that keeps what a statistic needs.
pub fn for_statistic(written: &Grammar, arguments: &[i64], needs: Keeps, budget: &Budget) -> Result<Option<Spelling>> {
    let applies = written.rules.len() <= MOST_RULES
        && !written.structure.fields.is_empty()
        && arguments.iter().all(|&argument| argument >= 0);
    if !applies || written.start_index(arguments).is_err() || !budget.takes(Shortcut::Passes, true) {
        return Ok(None);
    }
    let Some(prepared) = Spelling::new(written, needs) else { return Ok(None) };
    for_search(&prepared.normal_form(budget)?, written, budget)
}

/// The normal form with prefix sums if it has long ranges; or else as it is, if it has fewer fields than `written`.
fn for_search(normal: &Spelling, written: &Grammar, budget: &Budget) -> Result<Option<Spelling>> {
    let summed =
        if budget.allows(Shortcut::PrefixSums) { normal.after(prefix_sums::FOR_SEARCH, budget)? } else { None };
    let is_narrower = normal.grammar.structure.fields.len() < written.structure.fields.len();
    Ok(summed.filter(|_| budget.takes(Shortcut::PrefixSums, true)).or_else(|| is_narrower.then(|| normal.clone())))
}

fn found<T>(spelling: &Spelling, read: impl Fn(&Grammar) -> Admitted<T>) -> Admitted<Found<T>> {
    if spelling.grammar.structure.fields.is_empty() {
        return Err(Obstacle::from(Reason::NoFields));
    }
    read(&spelling.grammar).map(|shape| Found { shape, passes: spelling.passes.clone() })
}

/// The normal form in plain rules, with as few non-terminals as `simplify` leaves.
fn made_plain(normal: &Spelling, budget: &Budget) -> Result<Option<Spelling>> {
    let Some(plain) = plain::expand_for_speed(&normal.grammar, budget)? else { return Ok(None) };
    let Some(mut spelling) = Spelling::new(&plain, Keeps::COUNTS) else { return Ok(None) };
    spelling.passes.clone_from(&normal.passes);
    spelling.perhaps_after(fewer_heads::PASS, budget).map(Some)
}

/// `None` if the first call or the last can't start.
fn size_at_start(grammar: &Grammar, request: &Request) -> Option<u64> {
    let size_at = |arguments: Vec<i64>| match grammar.start_index(&arguments) {
        Ok(Index::Tuple(fields)) => fields.into_iter().map(i64::unsigned_abs).max(),
        _ => None,
    };
    let at_first = size_at(request.ranges.iter().map(|range| *range.start()).collect())?;
    let at_last = size_at(request.ranges.iter().map(|range| *range.end()).collect())?;
    // A field may also rise to a constant in a guard.
    let guards = grammar.rules.iter().flat_map(|rule| rule.guard.exprs());
    let constants =
        guards.filter_map(|side| if let Expr::Const(bound) = side { Some(bound.unsigned_abs()) } else { None });
    Some(constants.fold(at_first.max(at_last), u64::max))
}
