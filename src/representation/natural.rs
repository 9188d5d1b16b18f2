//! Systems of equations without subtraction or division. Every route ends in one, and `rules` makes it a grammar.

use crate::ir::{Comparison, Expr, Grammar, Guard, Head, Loop};
use crate::recurrence::Polynomial;
use crate::shape::expressions::start_fields;
use crate::source::Span;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};
use std::sync::Arc;

/// The index of the term that an equation defines.
pub const INDEX: Expr = Expr::Field(0);

/// The most copies that one `for` makes. A greater number of copies is written in digits of this base.
const MOST_COPIES: u64 = 1000;

/// Those digits nest, so a number with more bits than this is written as a numeral.
const MOST_BITS: u64 = 256;

/// A natural number that depends on [`INDEX`]. `Expr::Var(i)` is the variable of the ith loop around it.
#[derive(Clone)]
pub enum Natural {
    /// Its coefficients are natural, and its variable is the distance of the index from `origin`.
    Polynomial {
        polynomial: Polynomial,
        origin: i64,
    },
    /// It is not negative.
    Value(Expr),
    /// A member has no term at a negative index.
    Term {
        member: usize,
        index: Expr,
    },
    /// The grammar has no stack, and its words can be told apart when they are read from the left.
    Call {
        callee: Arc<Grammar>,
        arguments: Vec<Expr>,
    },
    /// The top is not negative.
    Binomial(Expr, Expr),
    Sum(Vec<Natural>),
    Product(Vec<Natural>),
    Power(Box<Natural>, u64),
    /// The exponent is not negative.
    PowerOf(Box<Natural>, Expr),
    /// 0 at other indices.
    At(i64, Box<Natural>),
    SumOver(Loop, Box<Natural>),
    /// With a name for its non-terminal. The range's high end is at least its low end less 1.
    ProductOver(&'static str, Loop, Box<Natural>),
}

impl Natural {
    pub const ONE: Natural = Natural::Product(Vec::new());

    /// The term of a member `lag` before the index.
    pub fn earlier(member: usize, lag: i64) -> Natural {
        Natural::Term { member, index: INDEX.plus(-lag) }
    }

    /// One that takes a non-terminal for each binary digit.
    pub fn numeral(value: BigInt) -> Natural {
        Natural::Polynomial { polynomial: Polynomial::constant(value), origin: 0 }
    }

    pub fn factorial(size: Expr, depth: usize) -> Natural {
        Natural::ProductOver("Factorial", up_to("k", size), Natural::Value(Expr::Var(depth)).into())
    }

    /// A natural multiple of it, in few rules. It must have no loop of its own.
    pub fn times(self, copies: &BigInt) -> Natural {
        match copies.to_u64() {
            Some(1) => self,
            Some(few @ (0 | 2)) => Natural::Sum(vec![self; few as usize]),
            Some(some @ ..=MOST_COPIES) => Natural::SumOver(up_to("copy", Expr::Const(some as i64)), self.into()),
            _ if copies.bits() > MOST_BITS => Natural::Product(vec![Natural::numeral(copies.clone()), self]),
            _ => {
                let (high, low) = copies.div_rem(&MOST_COPIES.into());
                let thousands = Natural::Product(vec![Natural::ONE.times(&high), self.clone()]);
                Natural::Sum(vec![thousands.times(&MOST_COPIES.into()), self.times(&low)])
            }
        }
    }
}

/// About the number of rules that [`Natural::times`] makes.
pub fn rules_for(copies: &BigInt) -> usize {
    let bits = copies.bits();
    (if bits > MOST_BITS { 5 * bits / 2 } else { 1 + 2 * (bits / u64::from(MOST_COPIES.ilog2() + 1)) }) as usize
}

/// The fields that a [`Natural::Call`] starts its callee with.
pub fn start_of_call(callee: &Grammar, arguments: &[Expr]) -> Vec<Expr> {
    let argument = |leaf: &Expr| if let Expr::Var(nth) = leaf { Some(arguments[*nth].clone()) } else { None };
    start_fields(callee).iter().map(|value| value.substitute(&argument)).collect()
}

/// `for name in 1..last`.
pub fn up_to(name: &str, last: Expr) -> Loop {
    Loop { name: name.into(), low: Expr::Const(1), high: last, filter: Guard::TRUE }
}

pub fn index_is(comparison: Comparison, index: i64) -> Guard {
    Guard::compare(comparison, INDEX, Expr::Const(index))
}

/// The test that the index is `least` or more.
pub fn index_from(least: i64) -> Guard {
    if least > 0 { index_is(Comparison::Ge, least) } else { Guard::TRUE }
}

/// The terms of a member at the indices that pass a guard.
pub struct Case {
    pub guard: Guard,
    pub value: Natural,
    pub span: Span,
}

/// A sequence. No two of its cases hold at one index, and its term is 0 where none does.
pub struct Member {
    pub head: Head,
    pub cases: Vec<Case>,
}

impl Member {
    /// It has no case yet. Its name is a wish, which need not be unique.
    pub fn new(name: &str, meaning: Option<String>, span: Span) -> Member {
        Member { head: Head { name: name.into(), meaning, stand_in: None, span }, cases: Vec::new() }
    }

    /// Adds a case for each of these terms, the first of which is at `first`.
    pub fn with_terms<'a>(mut self, first: i64, terms: impl IntoIterator<Item = &'a BigInt>) -> Member {
        let span = self.head.span;
        let case =
            |(index, term)| Case { guard: index_is(Comparison::Eq, index), value: Natural::ONE.times(term), span };
        self.cases.extend((first..).zip(terms).filter(|(_, term)| !term.is_zero()).map(case));
        self
    }

    /// Adds a case for every index from `first` on.
    pub fn with_equation(mut self, first: i64, value: Natural) -> Member {
        self.cases.push(Case { guard: index_from(first), value, span: self.head.span });
        self
    }
}

/// No term depends on itself, or on infinitely many others.
pub struct NaturalSystem {
    pub members: Vec<Member>,
    /// The member that has the recurrence's terms.
    pub root: usize,
    /// What is added to the recurrence's n to give an index of the root.
    pub lift: i64,
}

impl NaturalSystem {
    /// With a new root, after the other members.
    pub fn with_root(mut members: Vec<Member>, root: Member, lift: i64) -> NaturalSystem {
        members.push(root);
        NaturalSystem { root: members.len() - 1, members, lift }
    }
}
