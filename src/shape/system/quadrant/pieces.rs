//! Rules with two wide fields, cut into pieces: cases in which the guards are settled and the variables are free.

use super::super::equations::Member;
use super::super::expander::Expander;
use super::super::falling::{alternatives, check_weights};
use super::super::products::Child;
use super::super::summand::Factors;
use crate::budget::Budget;
use crate::ir::{Affine, Expr, Grammar, HeadId};
use crate::shape::cases::{Outcome, Scope, Stop, View, each_case_within, refuse};
use crate::shape::expressions::start_fields;
use crate::shape::polyhedron::{offset, plus, scaled, variable};
use crate::shape::{Admitted, Reason};
use crate::source::Span;

/// A case that lacks a corner of its quadrant is cut at so many rows and columns at most.
const WIDEST_CORNER: i128 = 8;

/// A member at the values of the two wide fields.
pub type Node = (Member, [Affine; 2]);

/// A sum over all natural values of its variables, of some factors times the counts of some children.
pub struct Piece {
    /// The exponents of x and of y.
    pub sizes: [Affine; 2],
    pub factors: Factors<Child>,
    pub children: Vec<Node>,
    pub span: Span,
}

/// A grammar whose two parameters go into two fields, by a map that has an inverse over the natural numbers.
pub struct Quadrant<'a> {
    pub grammar: &'a Grammar,
    pub wide: [usize; 2],
    /// For each wide field, its coefficient of each parameter in the start.
    pub slopes: [[i64; 2]; 2],
    /// The inverse matrix: for each wide field, what one step of it adds to each parameter.
    pub paces: [[i64; 2]; 2],
    pub budget: &'a Budget,
}

impl<'a> Quadrant<'a> {
    pub fn new(grammar: &'a Grammar, budget: &'a Budget) -> Admitted<Quadrant<'a>> {
        let slopes_of = |value: &Expr| {
            let form = Affine::of(value)?;
            let [n, k] = [0, 1].map(|var| i16::try_from(form.coefficient(&Expr::Var(var))).ok());
            Some([i64::from(n?), i64::from(k?)])
        };
        let read = || {
            let all: Vec<[i64; 2]> = start_fields(grammar).iter().map(slopes_of).collect::<Option<_>>()?;
            let wide: [usize; 2] =
                Vec::from_iter((0..all.len()).filter(|&field| all[field] != [0, 0])).try_into().ok()?;
            let slopes @ [[a, b], [c, d]] = wide.map(|field| all[field]);
            let sign = Some(a * d - b * c).filter(|determinant| determinant.abs() == 1)?;
            let paces = [[sign * d, -sign * c], [-sign * b, sign * a]];
            paces.as_flattened().iter().all(|pace| *pace >= 0).then_some(Quadrant {
                grammar,
                wide,
                slopes,
                paces,
                budget,
            })
        };
        read().ok_or_else(|| Reason::PairPlacement.at(grammar.start.span))
    }

    /// The exponents of x and y that belong to these values of the wide fields.
    pub fn sizes(&self, index: &[Affine; 2]) -> Admitted<[Affine; 2]> {
        let size =
            |nth: usize| plus(&scaled(&index[0], self.paces[0][nth].into())?, self.paces[1][nth].into(), &index[1]);
        Ok([size(0)?, size(1)?])
    }

    /// The pieces of a member's rules, where the exponent of x is at least `least`.
    pub fn of_rules(&self, (head, fields): &Member, least: usize) -> Admitted<Vec<Piece>> {
        let [size, _] = self.sizes(&[variable(0), variable(1)])?;
        let mut region = vec![variable(0), variable(1)];
        region.extend((least > 0).then(|| offset(&size, -(least as i128))));
        let mut pieces = Vec::new();
        for rule in self.grammar.rules.iter().filter(|rule| rule.head.index() == *head) {
            let summed = (0..rule.loops.len()).filter(|&var| !rule.only_repeats(var)).count();
            for weight in Expander::within(rule.loops.len(), self.budget).product(&self.grammar.weights(rule))? {
                let cases = each_case_within(2 + summed, region.clone(), None, self.budget, |view| {
                    let index = [0, 1].map(|axis| view.case.values[axis].clone());
                    let mut scope =
                        Scope { fields: fields.iter().map(|&value| value.into()).collect(), vars: Vec::new() };
                    self.wide.iter().zip(&index).for_each(|(&field, value)| scope.fields[field] = value.clone());
                    let Some((mut factors, calls)) = alternatives(self.grammar, rule, view, &mut scope, 2)? else {
                        return Ok(None);
                    };
                    let nodes = calls.into_iter().map(|(head, fields)| self.node(view, head, fields));
                    let Some(children) = nodes.collect::<Outcome<Option<Vec<Node>>>>()? else { return Ok(None) };
                    check_weights(self.grammar, rule, view, &scope)?;
                    if !weight.factors(view, &scope, &mut factors)? {
                        return Ok(None);
                    }
                    make_orthant(view)?;
                    Ok(Some(Piece { sizes: self.sizes(&index)?, factors, children, span: rule.span }))
                });
                pieces.extend(cases.map_err(|obstacle| obstacle.at(rule.span))?);
            }
        }
        Ok(pieces)
    }

    /// The counts themselves, of a member or else of the start, where the exponent of x is `least` or, unless `is_row`, more.
    pub fn of_counts(&self, member: Option<&Member>, least: usize, is_row: bool) -> Admitted<Vec<Piece>> {
        let start = &self.grammar.start;
        let sizes = |index: &[Affine; 2]| if member.is_some() { self.sizes(index) } else { Ok(index.clone()) };
        let excess = offset(&sizes(&[variable(0), variable(1)])?[0], -(least as i128));
        let mut region = vec![variable(0), variable(1)];
        region.extend(is_row.then_some(scaled(&excess, -1)?));
        region.extend((least > 0).then_some(excess));
        let cases = each_case_within(2, region, None, self.budget, |view| {
            let index = [0, 1].map(|axis| view.case.values[axis].clone());
            let child = match member {
                Some(member) => Some((member.clone(), index.clone())),
                None => {
                    let scope = Scope { fields: Vec::new(), vars: index.to_vec() };
                    let fields = start_fields(self.grammar).iter().map(|value| view.affine(value, &scope));
                    self.node(view, start.head, fields.collect::<Outcome<_>>()?)?
                }
            };
            let Some(child) = child else { return Ok(None) };
            make_orthant(view)?;
            Ok(Some(Piece { sizes: sizes(&index)?, factors: Vec::new(), children: vec![child], span: start.span }))
        });
        cases.map_err(|obstacle| obstacle.at(start.span))
    }

    /// `None` if it lies outside the quadrant, and is seen to have no tree there.
    fn node(&self, view: &View, head: HeadId, mut fields: Vec<Affine>) -> Outcome<Option<Node>> {
        for field in self.wide {
            if view.is_natural(&fields[field])? {
                continue;
            }
            let scope = Scope { fields, vars: Vec::new() };
            let is_open = !self.grammar.structure.fields[field].natural;
            for rule in self.grammar.rules.iter().filter(|rule| is_open && rule.head == head) {
                if view.holds(&rule.guard, &scope)? {
                    return refuse(Reason::NegativeIndices);
                }
            }
            return Ok(None);
        }
        let index = self.wide.map(|field| std::mem::take(&mut fields[field]));
        let few = |value: &Affine| view.constant(value)?.map_or_else(|| refuse(Reason::ThirdWideField), Ok);
        Ok(Some(((head.index(), fields.iter().map(few).collect::<Outcome<_>>()?), index)))
    }
}

/// A region such as n + k ≥ 1 is a few orthants, once its first rows and columns are cut off.
fn make_orthant(view: &View) -> Outcome<()> {
    let outcome = view.make_orthant();
    for least in (1..=WIDEST_CORNER).filter(|_| matches!(outcome, Err(Stop::Blocked(_)))) {
        view.case.values[..2].iter().try_for_each(|value| view.is_natural(&offset(value, -least)).map(drop))?;
    }
    outcome
}
