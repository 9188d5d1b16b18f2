//! The series of a piece, as a product with one factor for each child and for each variable that no child reads.
//!
//! A child whose fields are v + c and w + d gives its member's series, less its first c rows and d columns. A child with
//! one constant field gives such a row or column, which is a line. A power of v in the weight is an operator t·d/dt.

use super::super::equations::Member;
use super::super::summand::{Factor, small};
use super::pieces::{Node, Piece, Quadrant};
use super::weight::{Weight, as_shift, terms};
use crate::algebra::Polynomial;
use crate::algebra::expression::{Expression, Function};
use crate::ir::{Expr, Grammar, HeadId, Index, Object};
use crate::number::Rational;
use crate::number::factorials::factorial;
use crate::recurrence::memo::Counter;
use crate::shape::polyhedron::offset;
use crate::shape::{Admitted, Reason, decline};
use crate::symbolic::partial;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::Arc;

/// The most rows or columns that are taken off a series.
const MOST_LINES: i64 = 40;

/// The closed form of the ordinary or the exponential series of a grammar with one parameter, if idx finds one.
pub type ClosedForm<'a> = &'a dyn Fn(&Object, bool) -> Admitted<Option<Expression>>;

/// A member, the wide field that varies, and the value of the other.
type Line = (Member, usize, i64);

pub struct Summer<'a> {
    pub quadrant: &'a Quadrant<'a>,
    /// The members that are read as a whole. The nth is the unknown n + 1.
    pub members: IndexSet<Member>,
    pub lines: FxHashMap<Line, Option<Expression>>,
    pub is_exponential: bool,
    pub closed_form: ClosedForm<'a>,
    pub counter: Counter<'a>,
}

/// A variable of a piece, shifted so that it is the index that its series is read at.
struct Variable {
    least: i64,
    base: Rational,
    /// What one step adds to the exponents of x and y.
    paces: [i64; 2],
}

enum Part {
    /// A series in x, and the variable that runs through its terms.
    Series(Expression, usize),
    Member(Member, [usize; 2]),
}

impl Quadrant<'_> {
    /// The grammar that starts at a member, with these values of the wide fields in so many parameters.
    pub fn started_at(&self, (head, fields): &Member, index: [Expr; 2], parameters: usize) -> Object {
        let mut grammar = Grammar { origin: None, ..self.grammar.clone() };
        let mut start = Vec::from_iter(fields.iter().map(|&value| Expr::Const(value)));
        self.wide.into_iter().zip(index).for_each(|(field, value)| start[field] = value);
        grammar.parameters.truncate(parameters);
        grammar.start.head = HeadId(*head as u32);
        grammar.start.index = Index::Tuple(start);
        Object::Grammar(Arc::new(grammar))
    }
}

impl Summer<'_> {
    /// The series of some pieces, differentiated so many times in x. Their exponents of x are at least that `order`.
    pub fn series(&mut self, pieces: &[Piece], order: usize) -> Admitted<Expression> {
        let each = pieces.iter().map(|piece| self.piece(piece, order).map_err(|obstacle| obstacle.at(piece.span)));
        Ok(Expression::sum(each.collect::<Admitted<Vec<_>>>()?))
    }

    fn piece(&mut self, piece: &Piece, order: usize) -> Admitted<Expression> {
        let budget = self.quadrant.budget;
        let sizes = [offset(&piece.sizes[0], -(order as i128)), piece.sizes[1].clone()];
        let mut factors = piece.factors.clone();
        if self.is_exponential {
            factors.push((Factor::InverseFactorial, sizes[0].clone()));
            for (_, index) in &piece.children {
                let [size, _] = self.quadrant.sizes(index)?;
                factors.push((Factor::Factorial, size));
            }
        }
        let indices = piece.children.iter().flat_map(|(_, index)| index);
        let forms = factors.iter().map(|(_, form)| form).chain(indices).chain(&sizes);
        let all = IndexSet::<usize>::from_iter(forms.flat_map(terms).map(|(var, _)| var));
        let mut weight = Weight::of(factors, budget)?;

        let mut shifts = Vec::new();
        let mut parts = Vec::new();
        for node in &piece.children {
            parts.extend(self.child(node, &mut shifts, &mut weight.scale)?);
        }
        for (&var, &least) in &weight.factorials {
            shifts.push((var, least));
            parts.push(Part::Series(Function::Exp.of(Expression::x()), var));
        }
        let least = BTreeMap::from_iter(shifts.iter().copied());
        if least.len() < shifts.len() {
            return decline(Reason::NoPairEquation);
        } else if least.values().any(|&least| least > MOST_LINES) {
            return decline(Reason::LargeConstants);
        }
        let mut variables = BTreeMap::new();
        for var in all {
            let geometric = || Expression::from(1).over(Expression::from(1).minus(Expression::x()));
            parts.extend((!least.contains_key(&var)).then(|| Part::Series(geometric(), var)));
            let [n, k] = sizes.each_ref().map(|size| small(size.coefficient(&Expr::Var(var))));
            let paces = Some([n?, k?]).filter(|paces| *paces != [0, 0]).ok_or(Reason::InfiniteSum)?;
            let base = weight.bases.remove(&var).unwrap_or(1.into());
            variables.insert(var, Variable { least: least.get(&var).copied().unwrap_or(0), base, paces });
        }

        let shifted = |var| Ok(Some(Polynomial::from(var) - Polynomial::constant(variables[&var].least)));
        let mut summands = Vec::new();
        for (monomial, coefficient) in weight.polynomial.substitute(shifted, budget)?.terms() {
            let factor = |part: &Part| match part {
                Part::Series(series, var) => {
                    self.tail(series, variables[var].least, monomial.exponent(*var), &variables[var])
                }
                Part::Member(member, vars) => {
                    self.interior(member, vars.map(|var| &variables[&var]), vars.map(|var| monomial.exponent(var)))
                }
            };
            let factors = parts.iter().map(factor).collect::<Admitted<Vec<_>>>()?;
            summands.push(Expression::product(factors).scaled(&coefficient.clone().into()));
        }
        let mut product = vec![partial::monomial([small(sizes[0].constant)?, small(sizes[1].constant)?])];
        for variable in variables.values() {
            product.push(self.power(variable, -variable.least)?);
        }
        product.push(Expression::sum(summands));
        Ok(Expression::product(product).scaled(&weight.scale))
    }

    /// Adds the variables that a child reads, each with its shift. A child that reads none goes into the scale.
    fn child(&mut self, node: &Node, shifts: &mut Vec<(usize, i64)>, scale: &mut Rational) -> Admitted<Option<Part>> {
        let (member, index) = node;
        let mut vars = [None, None];
        for axis in (0..2).filter(|&axis| !index[axis].coefficients.is_empty()) {
            let (var, shift) = as_shift(&index[axis]).ok_or(Reason::NoPairEquation)?;
            shifts.push((var, shift));
            vars[axis] = Some(var);
        }
        let constants = [small(index[0].constant)?, small(index[1].constant)?];
        Ok(Some(match vars {
            [Some(one), Some(other)] => Part::Member(member.clone(), [one, other]),
            [Some(var), None] => Part::Series(self.line((member.clone(), 0, constants[1]))?, var),
            [None, Some(var)] => Part::Series(self.line((member.clone(), 1, constants[0]))?, var),
            [None, None] => {
                let object = self.quadrant.started_at(member, constants.map(Expr::Const), 0);
                let mut counts = Vec::new();
                (self.counter)(&object, &[], None, self.quadrant.budget, &mut counts)?;
                let count = counts.pop().flatten().ok_or(Reason::FaultInPart)?;
                let [size, _] = self.quadrant.sizes(index)?;
                *scale = &(&*scale * &count) * &self.inverse_factorial(small(size.constant)?)?;
                return Ok(None);
            }
        }))
    }

    /// 1 if the series is ordinary.
    fn inverse_factorial(&self, size: i64) -> Admitted<Rational> {
        let divisor = factorial(if self.is_exponential { size as u64 } else { 0 }, self.quadrant.budget)?;
        Ok(Rational::from(1).over(&divisor.into()).unwrap_or_default())
    }

    /// The terms of a member's series along a line, as a series in x by the field that varies.
    fn line(&mut self, line: Line) -> Admitted<Expression> {
        if !self.lines.contains_key(&line) {
            let series = self.new_line(&line)?;
            self.lines.insert(line.clone(), series);
        }
        Ok(self.lines[&line].clone().ok_or(Reason::NoBorder)?)
    }

    fn new_line(&self, (member, axis, value): &Line) -> Admitted<Option<Expression>> {
        let pace = if self.is_exponential { self.quadrant.paces[*axis][0] } else { 0 };
        let first_size = small(i128::from(self.quadrant.paces[1 - axis][0]) * i128::from(*value))?;
        // An exponential series goes by the exponent of x, which is ahead of the field.
        let lead = if pace == 1 { first_size } else { 0 };
        let mut index = [Expr::Const(*value), Expr::Const(*value)];
        index[*axis] = Expr::Var(0).plus(-lead);
        let Some(series) = (self.closed_form)(&self.quadrant.started_at(member, index, 1), pace == 1)? else {
            return Ok(None);
        };
        // The factorials of a steeper line fit no series of its own, which matters unless the line is empty.
        if pace > 1 {
            return Ok(Some(series).filter(|series| *series == 0.into()));
        }
        let rest = partial::from_term(&series, lead, self.quadrant.budget)?;
        let scale = self.inverse_factorial(first_size - lead)?;
        Ok(rest.map(|rest| rest.over(Expression::x().power(lead)).scaled(&scale)))
    }

    /// The monomial of a value of a variable.
    fn power(&self, variable: &Variable, value: i64) -> Admitted<Expression> {
        let scale = variable.base.power(value, self.quadrant.budget)?.unwrap_or_default();
        Ok(partial::monomial(variable.paces.map(|pace| pace * value)).scaled(&scale))
    }

    /// The sum over v from `least` on of the series' vth term, times a power of v and the monomial of v.
    fn tail(&self, series: &Expression, least: i64, exponent: u64, variable: &Variable) -> Admitted<Expression> {
        let budget = self.quadrant.budget;
        let rest = partial::from_term(series, least, budget)?.ok_or(Reason::NoBorder)?;
        let weighted = partial::weighted(rest, [1, 0], exponent, budget)?.ok_or(Reason::NoBorder)?;
        Ok(partial::at(&weighted, &[self.power(variable, 1)?, Expression::u()]))
    }

    /// The same sum over the terms of a member, in two variables.
    fn interior(&mut self, member: &Member, variables: [&Variable; 2], exponents: [u64; 2]) -> Admitted<Expression> {
        let Quadrant { slopes, paces, budget, .. } = *self.quadrant;
        let mut whole = partial::unknown(1 + self.members.insert_full(member.clone()).0);
        if (0..2).any(|axis| variables[axis].paces != paces[axis] || variables[axis].base != 1.into()) {
            if exponents != [0, 0] {
                return decline(Reason::NoPairEquation);
            }
            let image = |nth: usize| -> Admitted<Expression> {
                let scale = |axis: usize| variables[axis].base.power(slopes[axis][nth], budget);
                let scale = &scale(0)?.unwrap_or_default() * &scale(1)?.unwrap_or_default();
                let exponent =
                    |letter: usize| (0..2).map(|axis| variables[axis].paces[letter] * slopes[axis][nth]).sum();
                Ok(partial::monomial([exponent(0), exponent(1)]).scaled(&scale))
            };
            whole = partial::at(&whole, &[image(0)?, image(1)?]);
        }
        for axis in 0..2 {
            whole = partial::weighted(whole, slopes[axis], exponents[axis], budget)?.ok_or(Reason::NoPairEquation)?;
        }
        // The corner goes with the lines of the second axis.
        for (axis, least) in [(0, variables[1].least), (1, 0)] {
            let other = 1 - axis;
            for value in i64::from(exponents[axis] > 0)..variables[axis].least {
                let line = self.line((member.clone(), other, value))?;
                let tail = self.tail(&line, least, exponents[other], variables[other])?;
                let weight = Rational::from(value).power(exponents[axis] as i64, budget)?.unwrap_or_default();
                whole = whole.minus(Expression::product([self.power(variables[axis], value)?, tail]).scaled(&weight));
            }
        }
        Ok(whole)
    }
}
