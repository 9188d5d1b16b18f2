//! The exact value of a singularity, by undoing the functions of its guard one by one.
//!
//! Each candidate solves the guard's equation exactly. The numerical singularity only tells which of them is meant.

use super::circuit::{Circuit, Id, Invertible, Node, Step};
use super::precise::Precise;
use super::search::Rough;
use crate::algebra::factor::factors;
use crate::algebra::{Dense, RationalFunction};
use crate::asymptotics::constant::Constant;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use rustc_hash::FxHashMap;

/// The greatest degree of a rational function whose roots are sought.
const HIGHEST_DEGREE: usize = 64;

/// A singularity, and the values there of the unknowns that were undone on the way.
pub struct Exact {
    pub radius: Constant,
    pub unknowns: FxHashMap<Id, Constant>,
}

/// `None` if the guard of this step is not made of functions that have an inverse. `rough` has the values near the singularity.
pub fn exact_radius(rough: &Rough, cause: usize, numerical: &Constant, budget: &Budget) -> Result<Option<Exact>> {
    let circuit = rough.circuit;
    let mut constants = Precise::new(circuit, 0.into(), budget);
    let mut functions: Vec<Option<RationalFunction>> = vec![None; circuit.nodes.len()];
    for step in &circuit.steps[..cause] {
        if let &Step::Node(node) = step {
            functions[node] = rational_function(&circuit.nodes[node], &functions, budget)?;
            if circuit.is_constant[node] {
                constants.compute(node)?;
            }
        } else if let Step::Block(block) = step {
            block.cut.iter().chain(&block.inner).for_each(|&node| constants.of[node] = Constant::numerical(0.into()));
        }
    }
    let (mut node, mut value) = match &circuit.steps[cause] {
        Step::Node(node) if let Some(guard) = circuit.guard(*node) => (guard, 0.into()),
        Step::Block(block) if circuit.lambert(block).is_some() => (block.cut[0], Constant::from(-1)),
        _ => return Ok(None),
    };
    let mut unknowns = FxHashMap::default();
    let candidates = loop {
        budget.spend(1000)?;
        if let Some(function) = &functions[node] {
            break roots(function, &value, budget)?;
        }
        let (fixed, varying): (Vec<Id>, Vec<Id>) =
            spread(circuit, node).iter().partition(|&&own| circuit.is_constant[own]);
        let fixed = fixed.iter().map(|&own| &constants.of[own]);
        (node, value) = match (circuit.invertible.get(&node), &circuit.nodes[node], &varying[..]) {
            (Some(&Invertible::Lambert(argument)), ..) => {
                unknowns.insert(node, value.clone());
                (argument, &value * &value.exp())
            }
            (Some(&Invertible::Cosine(argument)), ..) if value.as_rational() == Some(0.into()) => {
                (argument, Constant::pi().scaled(&Rational::fraction(1, 2)))
            }
            (_, Node::Unknown(side), _) if unknowns.insert(node, value.clone()).is_none() => (*side, value),
            (_, Node::Sum(_), &[only]) => (only, fixed.fold(value, |rest, term| &rest - term)),
            (_, Node::Product(_), &[only]) => (only, fixed.fold(value, |rest, factor| &rest / factor)),
            (_, Node::Product(_), &[one, other]) => {
                let value = fixed.fold(value, |rest, factor| &rest / factor);
                let [one, other] =
                    [[one, other], [other, one]].map(|pair| by_lambert(circuit, pair, &functions, &value));
                break one.or(other).into_iter().collect();
            }
            (_, Node::Power(base, exponent), _) if let Some(inverse) = Rational::from(1).over(exponent) => {
                let is_negative = rough.of[*base].real < 0.0;
                let is_odd = exponent.as_i64().is_some_and(|whole| whole % 2 != 0);
                let size = if is_negative && is_odd { -&value } else { value }.power(&inverse);
                (*base, if is_negative { -&size } else { size })
            }
            (_, Node::Exp(exponent), _) => (*exponent, value.log()),
            (_, Node::Log(argument), _) => (*argument, value.exp()),
            _ => return Ok(None),
        };
    };
    let is_meant = |candidate: &Constant| {
        candidate.is_exact() && candidate.disc().excludes_zero() && (candidate - numerical).vanishes()
    };
    Ok(candidates.into_iter().find(is_meant).map(|radius| Exact { radius, unknowns }))
}

/// The operands of a node, with those of the products within a product in place of them.
fn spread(circuit: &Circuit, node: Id) -> Vec<Id> {
    let mut operands = circuit.nodes[node].operands().to_vec();
    let is_product =
        |own: &Id| matches!(circuit.nodes[*own], Node::Product(_)) && !circuit.invertible.contains_key(own);
    while is_product(&node)
        && operands.len() < HIGHEST_DEGREE
        && let Some(at) = operands.iter().position(is_product)
    {
        let inner = operands.swap_remove(at);
        operands.extend(circuit.nodes[inner].operands());
    }
    operands
}

fn rational_function(
    node: &Node,
    known: &[Option<RationalFunction>],
    budget: &Budget,
) -> Result<Option<RationalFunction>> {
    let Some(operands) = node.operands().iter().map(|&own| known[own].as_ref()).collect::<Option<Vec<_>>>() else {
        return Ok(None);
    };
    let function = match node {
        Node::X => Some(RationalFunction::monomial(1)),
        Node::Number(number) => Some(RationalFunction::polynomial(std::slice::from_ref(number))),
        Node::Unknown(_) => Some(operands[0].clone()),
        Node::Sum(_) => Some(operands[1..].iter().try_fold(operands[0].clone(), |sum, term| sum.plus(term, budget))?),
        Node::Product(_) => Some(operands[0].times(operands[1], budget)?),
        Node::Power(_, exponent) => {
            match exponent.as_i64().filter(|whole| whole.unsigned_abs() <= HIGHEST_DEGREE as u64) {
                Some(whole) => operands[0].power(whole, budget)?,
                None => None,
            }
        }
        _ => None,
    };
    Ok(function.filter(|own| own.numerator().degree().max(own.denominator().degree()) <= HIGHEST_DEGREE))
}

/// The x at which a function has a value, as far as they come from equations of degree 1 or 2 in a power of x.
fn roots(function: &RationalFunction, value: &Constant, budget: &Budget) -> Result<Vec<Constant>> {
    let (top, bottom) = (function.numerator(), function.denominator());
    let whole = |polynomial: &Dense, power: usize| Constant::rational(&polynomial.coefficient(power).clone().into());
    let equations: Vec<Vec<Constant>> = match value.as_rational() {
        Some(value) => {
            let difference = &top.scaled(value.denominator()) - &bottom.scaled(value.numerator());
            let coefficients = |own: Dense| (0..=own.degree()).map(|power| whole(&own, power)).collect();
            let all = if difference.degree() > 0 { factors(&difference, budget)? } else { Vec::new() };
            all.into_iter().map(|factor| coefficients(factor.polynomial)).collect()
        }
        None => {
            let coefficient = |power| &whole(top, power) - &(value * &whole(bottom, power));
            vec![(0..=top.degree().max(bottom.degree())).map(coefficient).collect()]
        }
    };
    let mut roots = Vec::new();
    for equation in equations {
        let powers = (0..equation.len()).filter(|&power| !equation[power].vanishes());
        let step = powers.fold(0, num_integer::gcd).max(1);
        let own = match Vec::from_iter(equation.iter().step_by(step))[..] {
            [constant, slope] => vec![-&(constant / slope)],
            [c, b, a] => {
                let root = (&(b * b) - &(a * c).scaled(&4.into())).power(&Rational::fraction(1, 2));
                [&root - b, -&(&root + b)].map(|top| &top / &a.scaled(&2.into())).into()
            }
            _ => Vec::new(),
        };
        roots.extend(own.iter().map(|root| root.power(&Rational::fraction(1, step as i64))));
    }
    Ok(roots)
}

/// The x at which c·x^p · exp(d·x^q) has a value. That equation is u·exp(u) = z for u = d·x^q·q/p.
fn by_lambert(
    circuit: &Circuit,
    pair: [Id; 2],
    known: &[Option<RationalFunction>],
    value: &Constant,
) -> Option<Constant> {
    let monomial = |node: Id| {
        let function = known[node].as_ref().filter(|function| function.denominator().degree() == 0)?;
        let [(power @ 1.., factor)] = Vec::from_iter(function.numerator().terms())[..] else { return None };
        Some((Rational::new(factor.clone(), function.denominator().coefficient(0).clone())?, power as i64))
    };
    let Node::Exp(exponent) = circuit.nodes[pair[1]] else { return None };
    let ((c, p), (d, q)) = monomial(pair[0]).zip(monomial(exponent))?;
    let factor = Constant::rational(&(&d * &Rational::fraction(q, p)));
    let z = &factor * &(value / &Constant::rational(&c)).power(&Rational::fraction(q, p));
    Some((&z.lambert_w() / &factor).power(&Rational::fraction(1, q)))
}
