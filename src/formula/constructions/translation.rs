//! A system of series as equations with integrals, for the user's own non-terminals and sequences.
//!
//! Multiplying the nth term by n is x·d/dx, and dividing it by n + r is x⁻ʳ ∫ xʳ⁻¹. Where the first terms of an
//! operation are exceptions, a polynomial makes up for them, so each value is exactly its series.

use super::unknowns::{Definition, Unknowns};
use crate::algebra::expression::{Expression, Function};
use crate::algebra::graph::{back_edges, post_order};
use crate::algebra::{Arrangement, Collection, Dense, factor};
use crate::budget::Budget;
use crate::formula::value::{Value, of_rows};
use crate::holonomic::Holonomic;
use crate::number::Rational;
use crate::series::rows::{Row, Rows};
use crate::series::{Expansions, Id, Marking, Op, Proper, rational_function};
use crate::shape::{Admitted, Reason, decline};
use indexmap::IndexMap;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

/// An unknown keeps so many terms past those that are given outright, of which there may be so many.
const KEPT_TERMS: usize = 16;
const MOST_GIVEN: usize = 200;

/// The most integrals within one another that one division may become.
const MOST_DIVISORS: usize = 12;

/// Adds the unknowns of a system, and gives the one that is its root.
pub fn translated(proper: &Proper, unknowns: &mut Unknowns, budget: &Budget) -> Admitted<usize> {
    if proper.given_terms() > MOST_GIVEN {
        return decline(Reason::LargeConstants);
    }
    refuse_marked_products(proper)?;
    let count = proper.given_terms() + KEPT_TERMS;
    let mut rows = Rows::new(proper, budget)?;
    let cut = cut(proper, budget)?;
    let root = unknowns.add(None, rows.first(proper.root, count)?);
    let mut values = FxHashMap::default();
    for (&series, (name, power)) in &cut {
        let terms = [vec![Row::default(); *power as usize], rows.first(series, count)?].concat();
        values.insert(series, Value::unknown(unknowns.add(name.clone(), terms)).shifted(-power, budget)?);
    }
    let expansions = Expansions::new(proper, budget);
    let mut translator = Translator { expansions, rows, count, unknowns, values, budget };
    let value = translator.value(proper.root)?;
    translator.unknowns.0[root].definition = Definition::Plain(value);
    let mut is_defined = vec![false; cut.len()];
    // Only the unknowns that a value has are defined, since a product term by term is read as a whole.
    let next = |unknowns: &Unknowns, is_defined: &[bool]| {
        let places = unknowns.reached([root]).into_iter().filter_map(|nth| nth.checked_sub(root + 1));
        Vec::from_iter(places.filter(|&place| is_defined.get(place) == Some(&false)))
    };
    while let places @ [_, ..] = &next(translator.unknowns, &is_defined)[..] {
        budget.spend(2000 * translator.unknowns.0.len() as u64)?;
        for &place in places {
            let (&series, (_, power)) = cut.get_index(place).expect("it is a place in the cut");
            let value = translator.operation(series)?.shifted(*power, budget)?;
            translator.unknowns.0[root + 1 + place].definition = Definition::Plain(value);
            is_defined[place] = true;
        }
    }
    Ok(root)
}

/// A product term by term and a sum over divisors are read through their terms, which must then have no mark.
fn refuse_marked_products(proper: &Proper) -> Admitted<()> {
    let ops = &proper.system.ops;
    let mut is_marked = vec![false; ops.len()];
    for members in &proper.components {
        let has_mark = |&series: &Id| {
            matches!(ops[series], Op::Mark(_) | Op::Marked(..))
                || ops[series].operands().iter().any(|&of| is_marked[of])
        };
        if members.iter().any(has_mark) {
            members.iter().for_each(|&series| is_marked[series] = true);
        }
    }
    let is_in_the_way = |&series: &Id| is_marked[series] && matches!(ops[series], Op::Hadamard(..) | Op::Dirichlet(..));
    (0..ops.len()).find(is_in_the_way).map_or(Ok(()), |series| Err(Reason::NoIntegral.at(proper.system.spans[series])))
}

/// The series that get an unknown, each with its name, and the power of x that the unknown is it times. Those are the
/// user's own, and one on each cycle that they leave.
fn cut(proper: &Proper, budget: &Budget) -> Admitted<IndexMap<Id, (Option<String>, i64)>> {
    let system = &proper.system;
    let mut cut = IndexMap::new();
    for source in &system.sources {
        cut.entry(source.series).or_insert((source.name.clone(), source.power));
    }
    let mut successors = system.successors();
    successors.iter_mut().for_each(|operands| operands.retain(|operand| !cut.contains_key(operand)));
    let order = post_order(&successors, post_order(&system.successors(), [proper.root]).into_iter().rev());
    for (_, series) in back_edges(&successors, &order) {
        let mut bare = series;
        let power = loop {
            match system.ops[bare] {
                Op::Sum(ref parts) if parts.len() == 1 => bare = parts[0],
                Op::Patch(of, _) => bare = of,
                // The outermost integral is then not divided by a power of x.
                Op::Weighted(_, _, ref bottom) => break offsets(bottom, budget)?.pop().unwrap_or(0).max(0),
                _ => break 0,
            }
        };
        cut.insert(series, (None, power));
    }
    Ok(cut)
}

/// The r of each factor n + r of a polynomial that has no others, from the least.
fn offsets(polynomial: &Dense, budget: &Budget) -> Admitted<Vec<i64>> {
    if polynomial.degree() > MOST_DIVISORS {
        return decline(Reason::HighDegree(MOST_DIVISORS));
    }
    let mut offsets = Vec::new();
    for factor in factor::factors(polynomial, budget)? {
        let root = factor.root().and_then(|root| root.as_integer()?.to_i64());
        let root = root.filter(|root| root.unsigned_abs() <= MOST_GIVEN as u64).ok_or(Reason::NoIntegral)?;
        offsets.extend(std::iter::repeat_n(-root, factor.multiplicity));
    }
    offsets.sort_unstable();
    Ok(offsets)
}

struct Translator<'a, 'u> {
    /// These take the mark to be 1.
    expansions: Expansions<'a>,
    rows: Rows<'a>,
    /// How many terms an unknown keeps.
    count: usize,
    unknowns: &'u mut Unknowns,
    values: FxHashMap<Id, Value>,
    budget: &'a Budget,
}

impl Translator<'_, '_> {
    fn value(&mut self, series: Id) -> Admitted<Value> {
        let mut pending = vec![series];
        while let Some(&next) = pending.last() {
            let operands = match self.expansions.proper.system.ops[next] {
                _ if self.values.contains_key(&next) => {
                    pending.pop();
                    continue;
                }
                Op::Hadamard(..) | Op::Dirichlet(..) | Op::DefiniteSum(_) => Vec::new(),
                ref op => op.operands(),
            };
            match operands.into_iter().find(|operand| !self.values.contains_key(operand)) {
                Some(operand) => pending.push(operand),
                None => {
                    let value = self.operation(next)?;
                    self.values.insert(next, value);
                }
            }
        }
        Ok(self.values[&series].clone())
    }

    /// The value of a series from those of its operands.
    fn operation(&mut self, series: Id) -> Admitted<Value> {
        let budget = self.budget;
        let proper = self.expansions.proper;
        let correction = of_rows(&self.rows.correction(series)?);
        Ok(match proper.system.ops[series] {
            Op::Product(left, right) => Value::zero().plus_times(&self.value(left)?, &self.value(right)?, budget)?,
            Op::Weighted(of, ref top, ref bottom) => self.weighted(series, of, [top.clone(), bottom.clone()])?,
            Op::Shift(of, power) => self.value(of)?.plus(correction, budget)?.shifted(power, budget)?,
            ref op @ (Op::Polynomial(_) | Op::Mark(_) | Op::Sum(_) | Op::Patch(..)) => {
                let mut sum = correction;
                for operand in op.operands() {
                    sum = sum.plus_multiple(1.into(), &self.value(operand)?, budget)?;
                }
                sum
            }
            Op::Marked(of, marking) => self.marked(series, of, marking)?,
            ref op @ (Op::Hadamard(..) | Op::DefiniteSum(_))
                if !op.operands().into_iter().any(|of| proper.feeds_back(series, of)) =>
            {
                let sequence = Holonomic::of_series(&mut self.expansions, series).map_err(|no| no.diagnostic())?;
                Value::unknown(translated(&sequence.proper(budget)?, self.unknowns, budget)?)
            }
            Op::Dirichlet(left, right) => match self.over_copies(left, right)? {
                Some(value) => value,
                None => self.over_copies(right, left)?.ok_or(Reason::DivisorSum)?,
            },
            _ => return Err(Reason::NoIntegral.at(proper.system.spans[series])),
        })
    }

    /// The nth term of F(u·x) is that of F times uⁿ, and 1 + u + … + uⁿ is (1 − u·uⁿ) / (1 − u).
    fn marked(&mut self, series: Id, of: Id, marking: Marking) -> Admitted<Value> {
        let definition = Definition::Plain(self.value(of)?);
        let operand = self.unknowns.add(None, self.rows.first(of, self.count)?);
        self.unknowns.0[operand].definition = definition;
        let dilated = |slope: Rational, offset: Rational| {
            let argument = Expression::product([Expression::u().power(slope), Expression::x()]);
            Expression::product([Expression::u().power(offset), Expression::Unknown(operand, vec![argument])])
        };
        let formula = match marking {
            Marking::Power { slope, offset, divisor } => {
                dilated(Rational::fraction(slope, divisor), Rational::fraction(offset, divisor))
            }
            Marking::Range(step) => {
                let step = Rational::from(i64::from(step));
                let below = Expression::from(1).minus(Expression::u().power(step.clone()));
                Expression::unknown(operand).minus(dilated(step.clone(), step)).over(below)
            }
        };
        let own = self.unknowns.add(None, self.rows.first(series, self.count)?);
        self.unknowns.0[own].definition = Definition::Formula(formula, None);
        Ok(Value::unknown(own))
    }

    fn weighted(&mut self, series: Id, of: Id, mut weight: [Dense; 2]) -> Admitted<Value> {
        let budget = self.budget;
        let count = weight[1].past_roots(budget)?;
        Dense::cancel(&mut weight, budget)?;
        let [top, bottom] = weight;
        let offsets = offsets(&bottom, budget)?;
        if count > MOST_GIVEN {
            return decline(Reason::LargeConstants);
        }
        // The terms up to the last pole of the weight are taken out first, and the true ones put back at the end.
        let [before, after] = [of, series].map(|series| self.rows.first(series, count));
        let late = self.value(of)?.plus_multiple((-1).into(), &of_rows(&before?), budget)?;
        let mut value = Value::zero();
        for coefficient in top.coefficients().iter().rev() {
            let number = Rational::new(coefficient.clone(), bottom.leading().clone()).unwrap_or_default();
            value =
                self.unknowns.derivative(&value, budget)?.shifted(1, budget)?.plus_multiple(number, &late, budget)?;
        }
        for offset in offsets {
            value = self
                .unknowns
                .part(Definition::Integral(value.shifted(offset - 1, budget)?))
                .shifted(-offset, budget)?;
        }
        Ok(value.plus_multiple(1.into(), &of_rows(&after?), budget)?)
    }

    /// Σ c·(±1)ᵏ⁻¹·L(xᵏ), if those are the weights. With L = x·B′ that is c·x times the derivative of log MSet(B) or
    /// of log PowerSet(B).
    fn over_copies(&mut self, series: Id, weights: Id) -> Admitted<Option<Value>> {
        let budget = self.budget;
        let Some(function) = rational_function(&mut self.expansions, weights, budget)? else { return Ok(None) };
        let first = self.expansions.exact(weights, 2)?;
        let has_ratio = |ratio: i64| {
            let rest = Dense::linear(-ratio, 1);
            let (start, divisor) = Dense::cleared(&[first[0].clone(), first[1].clone() - &(&first[0] * &ratio.into())]);
            &function.numerator().scaled(&divisor) * &rest == &start * function.denominator()
        };
        let arrangement = match (has_ratio(1), has_ratio(-1)) {
            (true, _) => Arrangement::Multiset,
            (_, true) => Arrangement::PowerSet,
            _ => return Ok(None),
        };
        let constant = self.expansions.exact(series, 1)?.remove(0);
        let slope = self.value(series)?.plus_number(-constant, budget)?.shifted(-1, budget)?;
        let parts = match super::antiderivative::antiderivative(&slope, self.unknowns, &[], budget)? {
            Some(parts) => parts.expression(),
            None => Function::Integral.of(slope.expression()),
        };
        let collection = Expression::Collection(Collection::any(arrangement), Box::new(parts));
        let logarithm = self.unknowns.part(Definition::Logarithm(collection));
        let factor = Value::monomial(first[1].clone(), 1);
        Ok(Some(Value::zero().plus_times(&factor, &self.unknowns.derivative(&logarithm, budget)?, budget)?))
    }
}
