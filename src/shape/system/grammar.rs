//! The series of a grammar with one parameter: which spelling is read, and as what.
//!
//! The parameter goes into one field, which falls. The other fields must take few values, and then [`Falling`] reads
//! the rules; or one of them is a counter, and then they are [`Paths`].

use super::equations::Member;
use super::falling::Falling;
use super::fractions::may_divide;
use super::steps::Paths;
use super::summand::small;
use super::{Reader, check_first_terms, marks, passages};
use crate::algebra::Dense;
use crate::budget::Budget;
use crate::ir::{Affine, Expr, Grammar, Object, Rule};
use crate::number::Rational;
use crate::number::factorials::factorial;
use crate::series::{Id, Op, Section};
use crate::shape::expressions::start_fields;
use crate::shape::passes::{constant_heads, nested, plain, prefix_sums, skew, wedge};
use crate::shape::{Admitted, Keeps, Obstacle, Pass, Reason, Spelling, is_about_size, is_refused, useful_rules};
use num_integer::Integer;
use std::borrow::Cow;
use std::sync::Arc;

/// The combinations of values that the other fields may take: before one of them is tried as a counter, and at all.
const FEW_VALUES: usize = 32;
const MOST_VALUES: usize = 2048;

/// An exponential series that starts this far from the parameter is multiplied by a polynomial of that degree.
const FARTHEST_EXPONENTIAL_START: i64 = 100;

/// The greatest multiple of the parameter that may be the number of labels in an exponential series.
const LONGEST_LABELLED_STEP: i64 = 8;

/// Where the series starts: a head with its other fields, and the field that gets `step` · n + `offset`.
struct Root {
    member: Member,
    field: usize,
    step: i64,
    offset: i64,
}

impl Root {
    fn new(grammar: &Grammar) -> Admitted<Root> {
        let start = &grammar.start;
        let forms: Vec<Affine> =
            start_fields(grammar).iter().map(Affine::of).collect::<Option<_>>().unwrap_or_default();
        let paces = forms.iter().map(|form| form.coefficient(&Expr::Var(0))).enumerate().filter(|(_, pace)| *pace != 0);
        let [(field, step @ 1..)] = Vec::from_iter(paces)[..] else {
            return Err(Reason::ParameterPlacement.at(start.span));
        };
        let mut fields: Vec<i64> = forms.iter().map(|form| form.constant as i64).collect();
        let offset = small(std::mem::take(&mut fields[field]).into())?;
        Ok(Root { member: (start.head.index(), fields), field, step: small(step)?, offset })
    }
}

/// The spellings to try, in turn, and the position among them of the written one.
///
/// The normal form comes first if it has fewer fields or rules, or undoes a shift. Otherwise the written rules do, so
/// that a system of equations is printed as the user would derive it.
fn spellings(source: &Arc<Grammar>, needs: Keeps, budget: &Budget) -> Admitted<(Vec<Spelling>, usize)> {
    let written = Spelling::as_written(source.clone(), needs).perhaps_after(constant_heads::PASS, budget)?;
    let with_variants = |base: Spelling| -> Admitted<Vec<Spelling>> {
        // A constant exponent reads no field, so it is the same after a change of coordinates.
        let is_constant = base.grammar.rules.iter().all(|rule| marks::constant_exponent(rule).is_some());
        let skew = if is_constant { Pass { keeps: Keeps::MARKS, ..skew::PASS } } else { skew::PASS };
        let variants = [base.after(skew, budget)?, base.after(nested::PASS, budget)?];
        let edge = along_edge(&base.grammar, needs, budget)?;
        Ok([base].into_iter().chain(variants.into_iter().flatten()).chain(edge).collect())
    };
    let prepared = Spelling::new(&written.grammar, needs);
    let size = |spelling: &Spelling| (spelling.grammar.structure.fields.len(), spelling.grammar.rules.len());
    let written_size = prepared.as_ref().map(size);
    let normal = prepared.map(|prepared| prepared.normal_form(budget)).transpose()?;
    let Some(mut normal) = normal.filter(Spelling::is_rewritten) else { return Ok((with_variants(written)?, 0)) };
    normal.passes.splice(..0, written.passes.iter().copied());
    let is_smaller = Some(size(&normal)) < written_size;
    let is_nearer_zero = start_offsets(&normal.grammar) < start_offsets(source);
    // Short of that, the passes help the readers here only by bounding or negating an `int` field.
    if !is_smaller && source.structure.fields.iter().all(|field| field.natural) {
        return Ok((with_variants(written)?, 0));
    }
    // If the passes have dropped the parameter's field, the counts are constant. A series still needs a field for n.
    if !start_fields(&normal.grammar).iter().any(|value| value.reads_var(0)) {
        let grammar = Arc::make_mut(&mut normal.grammar);
        Arc::make_mut(&mut grammar.structure).add_field("n", true);
        grammar.start.index = grammar.start.index.map(|values| [values, &[Expr::Var(0)]].concat());
    }
    let (normal, written) = (with_variants(normal)?, with_variants(written)?);
    let position = if is_smaller || is_nearer_zero { normal.len() } else { 0 };
    Ok((if position > 0 { [normal, written] } else { [written, normal] }.concat(), position))
}

/// For a parameter that goes into two fields along the edge of a triangle, the spelling in which it goes into one.
fn along_edge(grammar: &Grammar, needs: Keeps, budget: &Budget) -> Admitted<Option<Spelling>> {
    let fields_of_parameter =
        |grammar: &Grammar| start_fields(grammar).iter().filter(|value| value.reads_var(0)).count();
    let base = (fields_of_parameter(grammar) == 2).then(|| Spelling::new(grammar, needs)).flatten();
    let measured = base.map(|base| base.after(wedge::PASS, budget)).transpose()?.flatten();
    Ok(measured.filter(|measured| fields_of_parameter(&measured.grammar) == 1))
}

/// The total size of the constants in the start. The terms before a field gets to 0 are counted one by one.
fn start_offsets(grammar: &Grammar) -> u128 {
    start_fields(grammar)
        .iter()
        .filter_map(Affine::of)
        .map(|form| form.constant.unsigned_abs())
        .fold(0, u128::saturating_add)
}

impl Reader<'_> {
    pub(super) fn grammar(&mut self, source: &Arc<Grammar>) -> Admitted<(Id, i64)> {
        let divides =
            |rule: &Rule| rule.factors.iter().any(|factor| may_divide(factor, &rule.loops, self.setting.budget));
        self.divides |= source.rules.iter().any(divides);
        let (spellings, written) = spellings(source, self.setting.needs(), self.setting.budget)?;
        let mut obstacles = Vec::new();
        for (position, spelling) in spellings.iter().enumerate() {
            match self.spelling(&spelling.grammar) {
                Ok(found) => {
                    self.passes.splice(..0, spelling.passes.iter().copied());
                    return Ok(found);
                }
                // Another spelling may need smaller numbers.
                Err(Obstacle::Error(error)) if (error.is_limit() || position == written) && !is_about_size(&error) => {
                    return Err(error.into());
                }
                Err(obstacle) => obstacles.push(obstacle),
            }
        }
        // The engine words a fault in the user's own coordinates.
        if let Some(fault) = obstacles.iter().find(|obstacle| obstacle.reason().is_none()) {
            check_first_terms(&Object::Grammar(source.clone()), 0, self.setting.counter, self.setting.budget)?;
            return Err(fault.clone());
        }
        // The written rules may be refused for a field that the passes have dropped.
        let is_narrower = spellings[0].grammar.structure.fields.len() < source.structure.fields.len();
        let own = obstacles.remove(if is_narrower && obstacles[0].holds_of_written_rules() { 0 } else { written });
        Err(obstacles.into_iter().map(Some).fold(own, Obstacle::or_after_passes))
    }

    fn spelling(&mut self, grammar: &Arc<Grammar>) -> Admitted<(Id, i64)> {
        let root = Root::new(grammar)?;
        let Root { step, offset, .. } = root;
        // The least n at which the field is not negative. A series has no term below that.
        let reached = Integer::div_ceil(&-offset, &step).max(0);
        let first = if grammar.structure.fields[root.field].natural { reached } else { 0 };
        grammar.start_index(&[first])?;

        let by_field = self.by_field(grammar, &root, step * reached + offset)?;
        let mut series = self.system.add(Op::Section(by_field, Section { step, first: offset, stride: 1 }));
        let longest_step = if grammar.is_labelled { LONGEST_LABELLED_STEP } else { 1 };
        if self.is_exponential && (step > longest_step || offset.abs() > FARTHEST_EXPONENTIAL_START) {
            return Err(Reason::StartIsNoShift.at(grammar.start.span));
        } else if self.is_exponential && step > 1 {
            // The terms were divided by the factorial of the field, and must be by that of n.
            let mut scales = vec![0.into(); reached as usize];
            let [above, below] =
                [step * reached + offset, reached].map(|size| factorial(size as u64, self.setting.budget));
            scales.extend(Rational::new(above?, below?));
            let ratio = [Dense::linear(1, 0), -&Dense::rising(step, offset - step + 1..=offset)];
            let scale = self.system.recurrent(&ratio, scales);
            series = self.system.add(Op::Hadamard(series, scale));
        } else if self.is_exponential {
            series =
                self.system.add(Op::Weighted(series, Dense::rising(1, 1..=offset), Dense::rising(1, offset + 1..=0)));
        }
        let below_zero = |grammar: &Grammar| -> Admitted<Vec<Rational>> {
            let object = Object::Grammar(Arc::new(grammar.clone()));
            (first..reached).map(|n| self.count(&object, &[n])).collect()
        };
        let patched = match self.setting.keeps_marks {
            true => self.with_rows(series, &marks::rows(grammar, below_zero, self.setting.budget)?)?,
            false => Op::Patch(series, self.given(below_zero(grammar)?.into_iter())?.into()),
        };
        Ok((self.system.add(patched), first))
    }

    /// The series of the root by the value of its falling field, which is right from `wanted` on.
    fn by_field(&mut self, grammar: &Grammar, root: &Root, wanted: i64) -> Admitted<Id> {
        let rules = useful_rules(grammar);
        let budget = self.setting.budget;
        let falling = |reader: &mut Self, most_values| {
            let keeps_marks = reader.setting.keeps_marks;
            let (field, telescoped) = (root.field, reader.telescoped);
            let equations = Falling {
                grammar,
                rules: &rules,
                field,
                most_values,
                keeps_marks,
                telescoped,
                summands: 0.into(),
                budget,
            };
            reader.solve(&equations, root.member.clone(), wanted)
        };
        let has_many = |outcome: &Admitted<Id>| {
            outcome.as_ref().is_err_and(|obstacle| obstacle.reason() == Some(&Reason::SecondWideField))
        };
        let mut series = falling(self, FEW_VALUES);
        if !has_many(&series) {
            return series;
        }
        if !self.is_exponential && rules.iter().flatten().all(|rule| rule.children().nth(1).is_none()) {
            series = self.as_paths(grammar, root).unwrap_or(series);
            if is_refused(&series)
                && let Some(summed) = self.as_paths_with_prefix_sums(grammar, root)?
            {
                return Ok(summed);
            }
        }
        if !is_refused(&series) {
            return series;
        }
        let last = falling(self, MOST_VALUES);
        if has_many(&last) { series } else { last }
    }

    /// Tries each other field as the counter. A refusal is that of the first. `None` if there is no other field.
    fn as_paths(&mut self, grammar: &Grammar, root: &Root) -> Option<Admitted<Id>> {
        let rules = useful_rules(grammar);
        let budget = self.setting.budget;
        let mut first_outcome = None;
        for counter in (0..grammar.structure.fields.len()).filter(|&counter| counter != root.field) {
            let fields = [root.field, counter];
            let keeps_marks = self.setting.keeps_marks;
            let paths =
                Paths { grammar, rules: &rules, fields, is_diagonal: false, has_jumps: true, keeps_marks, budget };
            let mut state = root.member.clone();
            let series = small(std::mem::take(&mut state.1[counter]).into()).and_then(|height| {
                let (steps, _, states) = paths.steps(state)?;
                let is_natural = grammar.structure.fields[counter].natural;
                passages::paths(&mut self.system, (&steps, states), height, is_natural, budget)
            });
            if series.is_ok() || first_outcome.is_none() && !is_refused(&series) {
                return Some(series);
            }
            first_outcome.get_or_insert(series);
        }
        first_outcome
    }

    /// A `for` within a `for`, or a weight that is the height, becomes a run of unit steps that take no length.
    fn as_paths_with_prefix_sums(&mut self, grammar: &Grammar, root: &Root) -> Admitted<Option<Id>> {
        let budget = self.setting.budget;
        let plain = match self.setting.keeps_marks {
            true => (!grammar.is_weighted()).then_some(Cow::Borrowed(grammar)),
            false => plain::expand_for_speed(grammar, budget)?,
        };
        let is_still_linear = |plain: &Grammar| plain.rules.iter().all(|rule| rule.children().nth(1).is_none());
        let plain = plain.filter(|plain| plain.structure.fields.len() == root.member.1.len() && is_still_linear(plain));
        let Some(prepared) = plain.and_then(|plain| Spelling::new(&plain, self.setting.needs())) else {
            return Ok(None);
        };
        let Some(summed) = prepared.after(prefix_sums::FOR_PATHS, budget)? else { return Ok(None) };
        match self.as_paths(&summed.grammar, root) {
            Some(Ok(series)) => {
                self.passes.extend(summed.passes);
                Ok(Some(series))
            }
            Some(Err(Obstacle::Error(limit))) if limit.is_limit() => Err(limit.into()),
            _ => Ok(None),
        }
    }
}
