//! Sees sets and cycles in equations with integrals.
//!
//! U′ = B′·(U + c) says that U + c is a multiple of exp B. If Q is a multiple of 1 / (1 − A), the integral of A′·Q is
//! one of log 1 / (1 − A). Bounds on the number of parts add polynomials in A to these. Each step replaces the equation
//! of an unknown by an identity that follows from the equations and from its first terms.

use super::antiderivative::{Pair, antiderivative, modulo, start};
use super::unknowns::{Definition, Unknowns};
use crate::algebra::expression::{Expression, Function};
use crate::algebra::{Arrangement, Collection, Dense};
use crate::answer::formula::Symbol;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::formula::value::{Value, of_rows, symbol};
use crate::number::{Rational, Semiring};
use crate::series::rows::{ROWS, as_number};
use crate::symbolic::with_constant_coefficients;
use indexmap::IndexMap;

/// How often the unknowns of a value are replaced by their own values, and the most terms that it may then have.
const MOST_LAYERS: usize = 12;
const MOST_TERMS: usize = 200;

/// The highest order of a differential equation with constant coefficients that is sought.
const HIGHEST_ORDER: usize = 8;

/// An unknown Q for which (Q + c)·(1 − A) is a constant.
struct Sequence {
    /// Zero, by that identity.
    relation: Value,
    /// log 1 / (1 − A), and its derivative.
    cycles: Pair,
}

struct Finder<'a> {
    unknowns: &'a mut Unknowns,
    sequences: IndexMap<usize, Sequence>,
    /// The unknowns that are no longer in any value.
    is_replaced: Vec<bool>,
    /// Each set exp B that was found, with its B.
    sets: Vec<[Value; 2]>,
    budget: &'a Budget,
}

pub fn find(unknowns: &mut Unknowns, budget: &Budget) -> Result<()> {
    let count = unknowns.0.len();
    let is_replaced = vec![false; count];
    let mut finder = Finder { unknowns, sequences: IndexMap::new(), is_replaced, sets: Vec::new(), budget };
    // A set of an integral is a last resort, since a later step may find that integral.
    let mut may_keep_integral = false;
    loop {
        finder.replace_aliases()?;
        finder.find_sequences()?;
        let mut has_changed = false;
        for nth in (0..count).rev() {
            let Some(slope) = finder.slope(nth)? else { continue };
            has_changed = finder.as_set(nth, &slope, may_keep_integral)?
                || finder.as_antiderivative(nth, &slope)?
                || finder.as_exponentials(nth, &slope)?;
            if has_changed {
                break;
            }
        }
        if !has_changed && may_keep_integral {
            return Ok(());
        }
        may_keep_integral = !has_changed;
    }
}

fn collection(arrangement: Arrangement, parts: Expression) -> Expression {
    Expression::Collection(Collection::any(arrangement), Box::new(parts))
}

impl Finder<'_> {
    /// Writes out each unknown that is a polynomial in x, perhaps plus a multiple of one other unknown.
    fn replace_aliases(&mut self) -> Result<()> {
        let budget = self.budget;
        loop {
            let is_alias = |&nth: &usize| {
                let Some(value) = self.unknowns.plain(nth).filter(|_| !self.is_replaced[nth]) else { return false };
                let terms = value.terms().into_iter().map(|(_, power, rest)| (power, rest.without(Symbol::Mark)));
                match Vec::from_iter(terms.filter(|(_, rest)| rest.degree() > 0))[..] {
                    [] => true,
                    [(0, ref rest)] if rest.degree() == 1 => {
                        matches!(value.unknowns()[0], (other, 0) if other != nth && !self.unknowns.0[other].is_part())
                    }
                    _ => false,
                }
            };
            budget.spend(1000 * self.is_replaced.len() as u64)?;
            let Some(alias) = (0..self.is_replaced.len()).find(is_alias) else { return Ok(()) };
            self.is_replaced[alias] = true;
            let image = self.unknowns.plain(alias).expect("an alias is plain").clone();
            self.unknowns.write_in_formulas(alias, &image.expression());
            let values = self.unknowns.0.iter_mut().filter_map(|unknown| match &mut unknown.definition {
                Definition::Plain(value) | Definition::Integral(value) => Some(value),
                Definition::Formula(_, slope) => slope.as_mut(),
                Definition::Logarithm(_) => None,
            });
            let of_sequences = self.sequences.values_mut().flat_map(|each| {
                let [_, slope] = &mut each.cycles;
                [&mut each.relation, slope]
            });
            for value in values.chain(of_sequences).chain(self.sets.iter_mut().flatten()) {
                for (nth, order) in value.unknowns().into_iter().filter(|&(nth, _)| nth == alias) {
                    let derived = (0..order).try_fold(image.clone(), |of, _| of.derivative(&|_| None, budget))?;
                    *value = value.replaced(Symbol::Unknown { nth, order }, &derived, budget)?;
                }
            }
        }
    }

    fn has_integral(&self, value: &Value) -> bool {
        value.unknowns().iter().any(|&(nth, _)| self.unknowns.integrand(nth).is_some())
    }

    /// The value, and then the same with ever more unknowns written out. One whose derivative it has stays, and so do
    /// a sequence and `kept`.
    fn layers(&self, value: &Value, kept: usize) -> Result<Vec<Value>> {
        let mut layers = vec![value.clone()];
        let mut value = value.clone();
        while layers.len() < MOST_LAYERS && value.numerator.len() < MOST_TERMS && value.numerator.degree() < 64 {
            let present = value.unknowns();
            for &(nth, _) in &present {
                let stays = nth == kept || present.contains(&(nth, 1)) || self.sequences.contains_key(&nth);
                let is_usable = |own: &&Value| !self.has_integral(own) && !own.unknowns().contains(&(nth, 0));
                if let Some(own) = self.unknowns.plain(nth).filter(|_| !stays).filter(is_usable) {
                    value = value.replaced(symbol(nth), own, self.budget)?;
                }
            }
            if layers.contains(&value) {
                break;
            }
            layers.push(value.clone());
        }
        Ok(layers)
    }

    fn find_sequences(&mut self) -> Result<()> {
        let budget = self.budget;
        for nth in 0..self.is_replaced.len() {
            let is_open = !self.is_replaced[nth] && !self.sequences.contains_key(&nth);
            let Some(value) = self.unknowns.plain(nth).filter(|value| is_open && !self.has_integral(value)) else {
                continue;
            };
            let layers = self.layers(value, nth)?;
            let Some(value) = layers.iter().find(|layer| layer.unknowns().contains(&(nth, 0))) else { continue };
            let Some([parts, rest]) = value.linear_in(symbol(nth)) else { continue };
            let Some(numbers) = rest.combination(&[Value::monomial(1.into(), 0), parts.clone()], budget)? else {
                continue;
            };
            // From Q = A·Q + b + c·A follows (Q + c)·(1 − A) = b + c.
            let Some(scale) = Rational::from(1).over(&(numbers[0].clone() + &numbers[1])) else { continue };
            if start(&parts, self.unknowns, budget)? != Some(0.into()) {
                continue;
            }
            let any = Value::zero().plus_multiple(
                scale,
                &Value::unknown(nth).plus_number(numbers[1].clone(), budget)?,
                budget,
            )?;
            let slope = Value::zero().plus_times(&self.unknowns.derivative(&parts, budget)?, &any, budget)?;
            let relation = value.clone().plus_multiple((-1).into(), &Value::unknown(nth), budget)?;
            let cycles =
                self.unknowns.part(Definition::Formula(collection(Arrangement::Cycle, parts.expression()), None));
            self.sequences.insert(nth, Sequence { relation, cycles: [cycles, slope] });
        }
        Ok(())
    }

    /// The derivative of an unknown whose value has an integral, which may be times a power of x.
    fn slope(&self, nth: usize) -> Result<Option<Value>> {
        let budget = self.budget;
        let Some(value) = self.unknowns.plain(nth) else { return Ok(None) };
        let is_integral = |(.., rest): &(_, _, crate::algebra::Monomial<Symbol>)| matches!(Vec::from_iter(rest.without(Symbol::Mark).powers())[..], [(Symbol::Unknown { nth, .. }, 1)] if self.unknowns.integrand(nth).is_some());
        let Some((_, power, _)) = value.terms().into_iter().find(is_integral) else { return Ok(None) };
        let slope = self.unknowns.derivative(&value.shifted(-power, budget)?, budget)?.shifted(power, budget)?;
        slope.plus_times(&Value::monomial(power.into(), -1), &Value::unknown(nth), budget).map(Some)
    }

    /// The series whose derivatives are known.
    fn pairs(&self) -> Result<Vec<Pair>> {
        let budget = self.budget;
        let mut pairs = Vec::new();
        for (nth, unknown) in self.unknowns.0.iter().enumerate() {
            if let Definition::Formula(_, Some(slope)) = &unknown.definition {
                pairs.push([Value::unknown(nth), slope.clone()]);
            }
        }
        // If B = c·x·exp B, as for rooted trees, then c·exp B is B′·(1 − B).
        for [set, parts] in &self.sets {
            let rooted = [set.shifted(1, budget)?];
            for layer in self.layers(parts, usize::MAX)? {
                if let Some(numbers) = layer.combination(&rooted, budget)? {
                    let half = Value::monomial(Rational::fraction(-1, 2), 0).times(parts, budget)?;
                    let slope = Value::zero().plus_multiple(numbers[0].clone(), set, budget)?;
                    pairs.push([parts.clone().plus_times(&half, parts, budget)?, slope]);
                    break;
                }
            }
        }
        Ok(pairs)
    }

    fn integrated(&self, integrand: &Value, kept: usize) -> Result<Option<Value>> {
        let budget = self.budget;
        let pairs = self.pairs()?;
        for layer in self.layers(integrand, kept)? {
            if let Some(found) = antiderivative(&layer, self.unknowns, &pairs, budget)? {
                return Ok(Some(found));
            }
            for sequence in layer.unknowns().iter().filter_map(|(nth, _)| self.sequences.get(nth)) {
                let [cycles, slope] = sequence.cycles.clone();
                let pairs = [&pairs[..], &[[cycles, modulo(slope, &sequence.relation, budget)?]]].concat();
                let rest = modulo(layer.clone(), &sequence.relation, budget)?;
                if let Some(found) = antiderivative(&rest, self.unknowns, &pairs, budget)? {
                    return Ok(Some(found));
                }
            }
        }
        Ok(None)
    }

    fn as_set(&mut self, nth: usize, slope: &Value, may_keep_integral: bool) -> Result<bool> {
        let budget = self.budget;
        for slope in self.layers(slope, nth)? {
            let Some([factor, rest]) = slope.linear_in(symbol(nth)) else { continue };
            let Some(mut numbers) = rest.combination(std::slice::from_ref(&factor), budget)? else { continue };
            let offset = numbers.remove(0);
            let mut terms = self.unknowns.0[nth].terms.clone();
            ROWS.add(&mut terms[0], &vec![offset.clone()].into());
            let Some(least) = terms.iter().position(|term| !term.is_zero()) else { continue };
            let regular = factor.plus_multiple((least as i64).into(), &Value::monomial((-1).into(), -1), budget)?;
            let parts = self.integrated(&regular, nth)?;
            let is_outside = || !self.unknowns.reached(regular.unknowns().iter().map(|&(nth, _)| nth)).contains(&nth);
            let set = match &parts {
                Some(parts) => self.exponential(parts)?,
                None if may_keep_integral && is_outside() => {
                    collection(Arrangement::Set, Function::Integral.of(regular.expression()))
                }
                _ => continue,
            };
            let first = of_rows(&terms[..=least]);
            let formula = Expression::sum([Expression::product([first.expression(), set]), (-offset.clone()).into()]);
            self.unknowns.0[nth].definition = Definition::Formula(formula, Some(slope));
            let scale = as_number(&terms[0]).and_then(|start| Rational::from(1).over(&start));
            if let (Some(parts), Some(scale)) = (parts, scale) {
                let set =
                    Value::zero().plus_multiple(scale, &Value::unknown(nth).plus_number(offset, budget)?, budget)?;
                self.sets.push([set, parts]);
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// exp of a value, in which a whole multiple of the logarithm of a collection gives a power of that collection.
    fn exponential(&self, value: &Value) -> Result<Expression> {
        let mut rest = value.clone();
        let mut product = Expression::from(1);
        for (nth, _) in value.unknowns() {
            if let Definition::Logarithm(collection) = &self.unknowns.0[nth].definition
                && let Some([times, others]) = rest.linear_in(symbol(nth))
                && let Some(times) = times.as_number().as_ref().and_then(Rational::as_i64)
            {
                let [above, below] = [times, -times].map(|times| collection.clone().power(times.max(0)));
                product = Expression::product([product, above]).over(below);
                rest = others;
            }
        }
        let labelled = (!rest.numerator.is_zero()).then(|| collection(Arrangement::Set, rest.expression()));
        Ok(Expression::product([product].into_iter().chain(labelled)))
    }

    fn as_antiderivative(&mut self, nth: usize, slope: &Value) -> Result<bool> {
        let Some(integral) = self.integrated(slope, nth)? else { return Ok(false) };
        let value = integral.plus_multiple(1.into(), &self.unknowns.0[nth].start(), self.budget)?;
        self.unknowns.0[nth].definition = Definition::Plain(value);
        Ok(true)
    }

    /// Solves an unknown whose derivatives are linear in the unknowns, and dependent, as those of cosh x are.
    fn as_exponentials(&mut self, nth: usize, slope: &Value) -> Result<bool> {
        let budget = self.budget;
        let mut derivatives = vec![Value::unknown(nth)];
        let mut last = slope.clone();
        while derivatives.len() <= HIGHEST_ORDER {
            let is_linear = last.terms().iter().all(|(_, power, rest)| *power >= 0 && rest.degree() <= 1);
            if !is_linear || last.unknowns().iter().any(|&(_, order)| order > 0) {
                break;
            } else if let Some(numbers) = last.combination(&derivatives, budget)? {
                let coefficients = Vec::from_iter(numbers.into_iter().map(|number| -number).chain([1.into()]));
                let terms: Option<Vec<_>> = self.unknowns.0[nth].terms.iter().map(as_number).collect();
                let Some(terms) = &terms else { break };
                let Some(formula) = with_constant_coefficients(&Dense::cleared(&coefficients).0, terms, budget)? else {
                    break;
                };
                self.unknowns.0[nth].definition = Definition::Formula(formula, Some(slope.clone()));
                return Ok(true);
            }
            let mut slopes = IndexMap::new();
            for (other, _) in last.unknowns() {
                let known = match &self.unknowns.0[other].definition {
                    Definition::Integral(slope) | Definition::Formula(_, Some(slope)) => Some(slope.clone()),
                    _ => self.slope(other)?,
                };
                slopes.extend(known.map(|slope| (other, slope)));
            }
            let next = last.derivative(&|other| slopes.get(&other), budget)?;
            derivatives.push(std::mem::replace(&mut last, next));
        }
        Ok(false)
    }
}
