//! Equations for generating functions, with natural coefficients. As rules, a factor x^k lowers the index by k, and a
//! product of two series shares the index between two children.

use super::natural::{INDEX, Member, Natural, rules_for};
use crate::algebra::Dense;
use crate::ir::{Expr, Guard, Loop};
use crate::shape::expressions::{difference, tidy};
use crate::source::Span;
use num_bigint::BigInt;

/// A polynomial in x times at most two unknowns.
#[derive(Clone)]
pub struct Summand {
    pub coefficient: Dense,
    pub unknowns: Vec<usize>,
}

impl Summand {
    pub fn new(coefficient: Dense, unknowns: impl IntoIterator<Item = usize>) -> Summand {
        Summand { coefficient, unknowns: unknowns.into_iter().collect() }
    }

    fn term(&self, power: usize, scale: &BigInt) -> Natural {
        let lag = power as i64;
        match self.unknowns[..] {
            [] => Natural::At(lag, Natural::ONE.times(scale).into()),
            [only] => Natural::earlier(only, lag).times(scale),
            [left, right] => {
                let (shared, share) = (INDEX.plus(-lag), Expr::Var(0));
                let rest = Natural::Term { member: right, index: tidy(&difference(&shared, &share)) };
                let pair = Natural::Product(vec![Natural::Term { member: left, index: share }, rest]);
                let each = Loop { name: "k".into(), low: Expr::Const(0), high: shared, filter: Guard::TRUE };
                Natural::SumOver(each, pair.times(scale).into())
            }
            _ => unreachable!("a longer product is split into pairs"),
        }
    }
}

/// The right side of each unknown. Every cycle among them gains a factor x.
#[derive(Default)]
pub struct Equations(pub Vec<Vec<Summand>>);

impl Equations {
    /// The position that the next unknown will have.
    pub fn next(&self) -> usize {
        self.0.len()
    }

    pub fn add(&mut self, right_side: Vec<Summand>) -> usize {
        self.0.push(right_side);
        self.0.len() - 1
    }

    /// Adds the unknowns of others, with x^`stride` in place of x, and gives the position of the last of them.
    pub fn append(&mut self, other: Equations, stride: usize) -> usize {
        let (first, power) = (self.next(), Dense::one().times_power(stride));
        let moved =
            |own: Summand| Summand::new(own.coefficient.composed(&power), own.unknowns.iter().map(|at| first + at));
        self.0.extend(other.0.into_iter().map(|right_side| right_side.into_iter().map(moved).collect()));
        self.next() - 1
    }

    /// About the number of rules that they become.
    pub fn size(&self) -> usize {
        self.0.iter().flatten().flat_map(|summand| summand.coefficient.terms()).map(|(_, scale)| rules_for(scale)).sum()
    }

    /// They are called A, B, and so on.
    pub fn members(&self, span: Span) -> Vec<Member> {
        let member = |(position, right_side): (usize, &Vec<Summand>)| {
            let terms =
                right_side.iter().flat_map(|own| own.coefficient.terms().map(|(power, scale)| own.term(power, scale)));
            let name = char::from(b'A' + (position % 26) as u8).to_string();
            Member::new(&name, None, span).with_equation(0, Natural::Sum(terms.collect()))
        };
        self.0.iter().enumerate().map(member).collect()
    }
}
