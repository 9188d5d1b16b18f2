//! Lists what may serve as steps of a proof by relations. Their members generate the ideal of the relations.

use super::guess::Terms;
use super::values::{Values, added, difference, in_x, inflated, pointed, without_terms};
use crate::algebra::{Dense, Polynomial};
use crate::answer::relations::{LambertPart, Name, Reason, Symbol, Value};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::series::{Id, Op};
use std::collections::{BTreeMap, BTreeSet};

/// The operands of sums over divisors may differ by a polynomial. Its degree may be this much above the terms that are given.
const SPARE_DEGREE: usize = 8;

/// A step whose members are not yet written in the relations.
pub struct Candidate {
    pub reason: Reason,
    /// The nth terms of the values, each times a + b·n for its pair [a, b], add up to zero.
    pub members: Vec<(Value, [Rational; 2])>,
}

impl Candidate {
    fn new<const N: usize>(reason: Reason, members: [(Value, Rational); N]) -> Candidate {
        Candidate { reason, members: members.map(|(value, weight)| (value, [weight, 0.into()])).into() }
    }
}

fn is_derivative(symbol: Symbol) -> bool {
    matches!(symbol, Symbol::Series { order: 1.., .. })
}

/// Relations among the series are guessed up to this degree.
pub fn candidates(values: &mut Values, terms: &mut Terms, goal: &Value, degree: u64) -> Result<Vec<Candidate>> {
    let budget = values.budget;
    let (mut found, mut zeros, mut sums) = (Vec::new(), vec![goal.numerator.clone()], Vec::new());
    for name in values.unknowns() {
        if let Some(Value { numerator, denominator }) = values.residual(name)? {
            zeros.push(numerator.clone());
            found.push(Candidate::new(Reason::Equation(name, denominator), [(numerator.into(), 1.into())]));
        } else if let Op::Dirichlet(left, right) = values.sides[name.side].proper.system.ops[values.id(name)] {
            sums.push(DivisorSum::new(values, name, [left, right])?);
        }
    }
    let others = by_lambert(sums, terms, &mut found, budget)?;
    by_operands(&others, terms, &mut found, budget)?;

    let mut series = BTreeSet::from_iter(values.unknowns().into_iter().map(Symbol::from));
    let mut strides: BTreeMap<usize, BTreeSet<Symbol>> = BTreeMap::new();
    for symbol in found.iter().flat_map(|step| &step.members).flat_map(|(value, _)| value.numerator.vars()) {
        if let Symbol::Series { order, stride: stride @ 2.., name } = symbol {
            series.insert(Symbol::Series { order: 0, stride, name });
            strides.entry(stride).or_default().extend((0..=order.max(1)).map(|order| Symbol::Series {
                order,
                stride: 1,
                name,
            }));
        }
    }
    for (stride, operands) in strides {
        for relation in terms.polynomial_relations(&operands, degree)?.into_iter().map(Value::from) {
            let image = inflated(&relation, stride);
            found.push(Candidate::new(Reason::Inflating(stride), [(relation, 0.into()), (image, 1.into())]));
        }
    }
    zeros.extend(terms.polynomial_relations(&series, degree)?);
    for zero in zeros.into_iter().filter(|zero| !zero.vars().any(is_derivative)) {
        let slope = (pointed(&zero, budget)?.into(), [1.into(), 0.into()]);
        found.push(Candidate {
            reason: Reason::Derivative,
            members: vec![(zero.into(), [0.into(), (-1).into()]), slope],
        });
    }
    Ok(found)
}

struct DivisorSum {
    name: Name,
    value: Value,
    operands: [Value; 2],
    /// The first two terms of each operand.
    first: [Vec<Rational>; 2],
}

impl DivisorSum {
    fn new(values: &mut Values, name: Name, [left, right]: [Id; 2]) -> Result<DivisorSum> {
        let operands = [values.of_series(name.side, left)?, values.of_series(name.side, right)?];
        let first = [values.terms(name.side, left, 2)?, values.terms(name.side, right, 2)?];
        Ok(DivisorSum { name, value: values.of_name(name), operands, first })
    }

    /// A polynomial u, and values h and L(h), if the second operand is L(u) plus a polynomial. The two that are tried
    /// give the weights 1, 1, 1, … of a multiset and 1, −1, 1, … of a set without repetition.
    fn as_lambert(&self, budget: &Budget) -> Result<Option<(Dense, [Value; 2])>> {
        for preimage in [Dense::linear(1, 0), Dense::linear(-2, 1).times_power(1)] {
            let rest = difference(self.operands[1].clone(), lambert(&preimage, budget)?, budget)?;
            if rest.denominator.is_one() && rest.numerator.vars().all(|symbol| symbol == Symbol::X) {
                let operand = without_terms(self.operands[0].clone(), &self.first[0][..1], budget)?;
                let total =
                    difference(self.value.clone(), spread(&operand, &rest.numerator.dense(budget)?, budget)?, budget)?;
                let inner = spread(&operand, &preimage, budget)?;
                return Ok(Some((preimage, [inner, total])));
            }
        }
        Ok(None)
    }
}

/// The sum over k ≥ 1 of the value at xᵏ, times the kth weight.
fn spread(value: &Value, weights: &Dense, budget: &Budget) -> Result<Value> {
    weights.terms().filter(|&(power, _)| power > 0).try_fold(in_x(&Dense::default()), |sum, (power, weight)| {
        added(sum, &Polynomial::constant(weight.clone()).into(), &inflated(value, power), budget)
    })
}

fn lambert(polynomial: &Dense, budget: &Budget) -> Result<Value> {
    let ones = Value { numerator: Symbol::X.into(), denominator: Dense::linear(-1, 1).sparse(Symbol::X) };
    spread(&ones, polynomial, budget)
}

/// Adds a step for each linear relation between the series h of the sums that are L(h). Returns the other sums.
fn by_lambert(
    sums: Vec<DivisorSum>,
    terms: &mut Terms,
    found: &mut Vec<Candidate>,
    budget: &Budget,
) -> Result<Vec<DivisorSum>> {
    let degree = if sums.is_empty() { 0 } else { terms.given.saturating_add(SPARE_DEGREE) };
    let (mut pairs, mut origins, mut others) = (Vec::new(), Vec::new(), Vec::new());
    for power in (1..=degree).map(|power| Dense::one().times_power(power)) {
        pairs.push([in_x(&power), lambert(&power, budget)?]);
    }
    for sum in sums {
        match sum.as_lambert(budget)? {
            Some((preimage, pair)) => {
                pairs.push(pair);
                origins.push((sum.name, preimage));
            }
            None => others.push(sum),
        }
    }
    let denominators = indexmap::IndexSet::<_>::from_iter(pairs.iter().map(|[inner, _]| &inner.denominator));
    let cleared = |[inner, _]: &[Value; 2]| {
        let mut factors = denominators.iter().filter(|&&own| *own != inner.denominator);
        factors.try_fold(inner.numerator.clone(), |product, factor| product.times(factor, budget))
    };
    for weights in terms.linear_relations(&pairs.iter().map(cleared).collect::<Result<Vec<_>>>()?)? {
        let [inner, total] = [0, 1].map(|nth| {
            weights.terms().try_fold(in_x(&Dense::default()), |sum, (place, weight)| {
                added(sum, &Polynomial::constant(weight.clone()).into(), &pairs[place][nth], budget)
            })
        });
        let parts = weights.terms().filter_map(|(place, weight)| {
            let (name, preimage) = origins[place.checked_sub(degree)?].clone();
            Some(LambertPart { weight: weight.clone(), name, preimage })
        });
        let polynomial = Dense::from_iter(weights.coefficients().iter().take(degree).cloned()).times_power(1);
        found.push(Candidate::new(
            Reason::Lambert(parts.collect(), polynomial),
            [(total?, 1.into()), (inner?, (-1).into())],
        ));
    }
    Ok(others)
}

/// Adds a step for each sum whose operands seem to be those of an earlier one.
fn by_operands(sums: &[DivisorSum], terms: &mut Terms, found: &mut Vec<Candidate>, budget: &Budget) -> Result<()> {
    for (nth, own) in sums.iter().enumerate() {
        for other in &sums[..nth] {
            let gap = |nth: usize| difference(own.operands[nth].clone(), other.operands[nth].clone(), budget);
            let [left, right] = [gap(0)?, gap(1)?];
            if terms.seems_zero(&left.numerator, 0)? && terms.seems_zero(&right.numerator, 0)? {
                let whole = difference(own.value.clone(), other.value.clone(), budget)?;
                let members =
                    [(whole, 1.into()), (left, -own.first[1][1].clone()), (right, -other.first[0][1].clone())];
                found.push(Candidate::new(Reason::Operands([own.name, other.name]), members));
                break;
            }
        }
    }
    Ok(())
}
