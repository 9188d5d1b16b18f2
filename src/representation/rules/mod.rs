//! The grammar of a natural system: a sum is a choice, a product a sequence of children, and a sum over a range a
//! `for`. Numbers, binomial coefficients and products over a range get non-terminals with that many trees.

mod assemble;
mod draft;
mod letters;

use super::natural::{INDEX, Natural, NaturalSystem, index_from, index_is};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::{Comparison, Expr, Grammar, Guard, Head, Loop, Recurrence};
use crate::recurrence::{Monomial, Polynomial, Var};
use crate::shape::expressions::{at_least, difference, sum, tidy};
use crate::source::Span;
use draft::{Alternative, Choice, Draft, Group, Target, Use, closed};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A numeral of at most this many bits is a choice among as many letters.
const LISTED_BITS: u64 = 3;

pub fn grammar(source: &Recurrence, system: &NaturalSystem, budget: &Budget) -> Result<Grammar> {
    let drafts = system.members.iter().map(|member| Draft { head: member.head.clone(), fields: 1, groups: Vec::new() });
    let mut builder = Builder {
        drafts: drafts.collect(),
        known: FxHashMap::default(),
        callees: Vec::new(),
        span: source.span,
        budget,
    };
    for (position, member) in system.members.iter().enumerate() {
        for case in &member.cases {
            builder.span = case.span;
            let choice = builder.choice(&case.value, 0)?;
            builder.add_group(position, case.guard.clone(), choice);
        }
    }
    assemble::grammar(source, &builder.drafts, &builder.callees, (system.root, system.lift), budget)
}

/// What tells a helper from the others, so that it is made once.
#[derive(PartialEq, Eq, Hash)]
enum Helper {
    Numeral(BigInt),
    Counter,
    Binomial,
    Choice(Choice),
    /// It repeats this alternative as often as its first field says.
    Repeated(Choice),
}

/// Each `depth` is the number of `for`s that the rule in hand has so far.
struct Builder<'a> {
    /// The members come first.
    drafts: Vec<Draft>,
    known: FxHashMap<Helper, usize>,
    callees: Vec<Arc<Grammar>>,
    /// Where the equation in hand is written.
    span: Span,
    budget: &'a Budget,
}

impl Builder<'_> {
    fn choice(&mut self, natural: &Natural, depth: usize) -> Result<Choice> {
        self.budget.spend(100)?;
        let uses = match natural {
            Natural::Polynomial { polynomial, origin } => return self.polynomial(polynomial, *origin, depth),
            Natural::Sum(parts) => {
                return Ok(parts.iter().map(|part| self.choice(part, depth)).collect::<Result<Vec<_>>>()?.concat());
            }
            Natural::At(index, value) => {
                let mut choice = self.choice(value, depth)?;
                choice
                    .iter_mut()
                    .for_each(|each| each.guard = Guard::all([index_is(Comparison::Eq, *index), each.guard.clone()]));
                return Ok(choice);
            }
            Natural::SumOver(each, body) => {
                let mut choice = self.choice(body, depth + 1)?;
                choice.iter_mut().for_each(|alternative| alternative.loops.insert(0, each.clone()));
                return Ok(choice);
            }
            Natural::Product(parts) => {
                parts.iter().map(|part| self.factor(part, depth)).collect::<Result<Vec<_>>>()?.concat()
            }
            Natural::Power(base, exponent) => {
                let base = self.factor(base, depth)?;
                self.power(base, *exponent, depth)?
            }
            Natural::PowerOf(base, exponent) => {
                let base = self.factor(base, depth)?;
                vec![self.repeated("Power", base.into(), exponent.clone(), depth)?]
            }
            Natural::ProductOver(name, each, body) => vec![self.product_over(name, each, body, depth)?],
            Natural::Value(value) => vec![self.counter(value.clone())],
            Natural::Binomial(top, bottom) => vec![self.binomial(top.clone(), bottom.clone())],
            Natural::Term { member, index } => vec![Use::of(*member, vec![index.clone()])],
            Natural::Call { callee, arguments } => {
                let known = self.callees.iter().position(|known| Arc::ptr_eq(known, callee));
                let target = Target::Callee(known.unwrap_or(self.callees.len()));
                self.callees.extend(known.is_none().then(|| callee.clone()));
                vec![Use { target, operands: arguments.clone() }]
            }
        };
        Ok(vec![uses.into()])
    }

    fn factor(&mut self, natural: &Natural, depth: usize) -> Result<Vec<Use>> {
        match self.choice(natural, depth)? {
            mut choice if matches!(&choice[..], [only] if only.loops.is_empty() && only.guard == Guard::TRUE) => {
                Ok(choice.remove(0).uses)
            }
            choice => Ok(vec![self.named("Sum", &choice, depth)?]),
        }
    }

    fn polynomial(&mut self, polynomial: &Polynomial, origin: i64, depth: usize) -> Result<Choice> {
        let mut choice = Vec::new();
        for (monomial, coefficient) in polynomial.coefficients_in(Var::Index).into_iter().rev() {
            let terms = self.monomial(&monomial, origin, depth)?;
            if let Some((scale, lag)) = as_lagged_index(&coefficient, origin) {
                choice.push([self.numeral(&scale)?, vec![self.counter(INDEX.plus(-lag))], terms].concat().into());
                continue;
            }
            for (power, scale) in coefficient.terms().rev() {
                choice
                    .push([self.numeral(scale)?, self.monomial(power, origin, depth)?, terms.clone()].concat().into());
            }
        }
        Ok(choice)
    }

    fn monomial(&mut self, monomial: &Monomial, origin: i64, depth: usize) -> Result<Vec<Use>> {
        let mut uses = Vec::new();
        for (var, exponent) in monomial.powers() {
            let base = match var {
                Var::Term { lag, sequence } => Use::of(sequence, vec![INDEX.plus(-lag)]),
                _ => self.counter(INDEX.plus(-origin)),
            };
            uses.extend(self.power(vec![base], exponent, depth)?);
        }
        Ok(uses)
    }

    /// By repeated squaring.
    fn power(&mut self, mut base: Vec<Use>, mut exponent: u64, depth: usize) -> Result<Vec<Use>> {
        let mut uses = Vec::new();
        if base.len() > 1 && exponent > 1 {
            base = vec![self.named("Base", &vec![base.into()], depth)?];
        }
        while exponent > 3 && !base.is_empty() {
            if exponent % 2 == 1 {
                uses.extend_from_slice(&base);
            }
            base = vec![self.named("Square", &vec![[&base[..], &base].concat().into()], depth)?];
            exponent /= 2;
        }
        (0..exponent.min(3)).for_each(|_| uses.extend_from_slice(&base));
        Ok(uses)
    }

    /// The factors are taken from the last one down, and the variable at `depth` counts those that are left.
    fn product_over(&mut self, name: &str, each: &Loop, body: &Natural, depth: usize) -> Result<Use> {
        let before = each.low.clone().plus(-1);
        let factor = Alternative { guard: each.filter.clone(), loops: Vec::new(), uses: self.factor(body, depth + 1)? };
        let factor = factor.substitute(&|leaf| (*leaf == Expr::Var(depth)).then(|| sum(&before, leaf)));
        self.repeated(name, factor, tidy(&difference(&each.high, &before)), depth)
    }

    /// The product of `count` factors, each of which is 1 where its guard fails.
    fn repeated(&mut self, name: &str, factor: Alternative, count: Expr, depth: usize) -> Result<Use> {
        let (choice, mut operands) = closed(&vec![factor], Expr::Var(depth), depth + 1);
        let fields = operands.len();
        let Alternative { guard, uses, .. } = choice[0].clone();
        let head = self.helper(Helper::Repeated(choice), name, None, fields, |head| {
            let rest = Use::of(head, [INDEX.plus(-1)].into_iter().chain((1..fields).map(Expr::Field)).collect());
            let groups = [
                (index_is(Comparison::Eq, 0), Vec::new()),
                (Guard::all([index_from(1), guard.clone()]), [uses, vec![rest.clone()]].concat()),
                (Guard::all([index_from(1), guard.negated()]), vec![rest]),
            ];
            groups
                .into_iter()
                .filter(|(guard, _)| *guard != Guard::FALSE)
                .map(|(guard, uses)| (guard, vec![uses.into()]))
                .collect()
        });
        operands[0] = count;
        self.budget.tick().map(|()| Use::of(head, operands))
    }

    /// A positive constant, by doubling: one non-terminal for each binary digit.
    fn numeral(&mut self, value: &BigInt) -> Result<Vec<Use>> {
        if value.is_one() {
            return Ok(Vec::new());
        }
        let low_bits = value.bits().saturating_sub(LISTED_BITS);
        let listed = usize::try_from(value >> low_bits).unwrap_or_default();
        let mut leading = self.leading_digits(value, low_bits, vec![Vec::new().into(); listed])?;
        for bit in (0..low_bits).rev() {
            let mut choice = vec![vec![leading].into(); 2];
            choice.extend(value.bit(bit).then(|| Vec::new().into()));
            leading = self.leading_digits(value, bit, choice)?;
        }
        Ok(vec![leading])
    }

    /// The non-terminal for `value` without its `low_bits`. One for a short number is named after it.
    fn leading_digits(&mut self, value: &BigInt, low_bits: u64, choice: Choice) -> Result<Use> {
        if value.bits() - low_bits > 64 {
            return self.named("Large", &choice, 0);
        }
        let number = value >> low_bits;
        let name = format!("C{number}");
        Ok(Use::of(self.helper(Helper::Numeral(number), &name, None, 0, |_| vec![(Guard::TRUE, choice)]), Vec::new()))
    }

    fn counter(&mut self, value: Expr) -> Use {
        let groups =
            |head| vec![(index_from(1), vec![Vec::new().into(), vec![Use::of(head, vec![INDEX.plus(-1)])].into()])];
        Use::of(self.helper(Helper::Counter, "N", Some("n trees"), 1, groups), vec![value])
    }

    /// Pascal's rule: each of n places is left out or chosen.
    fn binomial(&mut self, top: Expr, bottom: Expr) -> Use {
        let chosen = Expr::Field(1);
        let groups = |head| {
            let is_done = [index_is(Comparison::Eq, 0), Guard::compare(Comparison::Eq, chosen.clone(), Expr::Const(0))];
            let goes_on = [index_from(1), at_least(&chosen, &Expr::Const(0)), at_least(&INDEX, &chosen)];
            let step = |taken: i64| vec![Use::of(head, vec![INDEX.plus(-1), chosen.clone().plus(-taken)])].into();
            vec![(Guard::all(is_done), vec![Vec::new().into()]), (Guard::all(goes_on), vec![step(0), step(1)])]
        };
        Use::of(self.helper(Helper::Binomial, "Binomial", Some("binomial(n, m) trees"), 2, groups), vec![top, bottom])
    }

    /// A non-terminal that stands for a choice.
    fn named(&mut self, name: &str, choice: &Choice, depth: usize) -> Result<Use> {
        self.budget.spend(100 * choice.iter().map(|each| 1 + each.uses.len() as u64).sum::<u64>())?;
        let (choice, operands) = closed(choice, INDEX, depth);
        let head =
            self.helper(Helper::Choice(choice.clone()), name, None, operands.len(), |_| vec![(Guard::TRUE, choice)]);
        Ok(Use::of(head, operands))
    }

    /// `groups` gives its rules from its own position.
    fn helper(
        &mut self,
        key: Helper,
        name: &str,
        meaning: Option<&str>,
        fields: usize,
        groups: impl FnOnce(usize) -> Vec<(Guard, Choice)>,
    ) -> usize {
        let position = *self.known.entry(key).or_insert(self.drafts.len());
        if position == self.drafts.len() {
            let head = Head { name: name.into(), meaning: meaning.map(String::from), stand_in: None, span: self.span };
            self.drafts.push(Draft { head, fields, groups: Vec::new() });
            groups(position).into_iter().for_each(|(guard, choice)| self.add_group(position, guard, choice));
        }
        position
    }

    fn add_group(&mut self, draft: usize, guard: Guard, choice: Choice) {
        self.drafts[draft].groups.push(Group { guard, choice, span: self.span });
    }
}

/// The scale and the lag, where a polynomial in the distance from `origin` is scale · (n - lag) and the lag is natural.
fn as_lagged_index(polynomial: &Polynomial, origin: i64) -> Option<(BigInt, i64)> {
    let (lead, scale) = polynomial.leading().filter(|_| polynomial.degree() == 1)?;
    let (gain, remainder) = polynomial.term_below(lead).map(|term| term.1.div_rem(scale)).unwrap_or_default();
    let lag = origin - i64::try_from(gain).ok()?;
    (remainder.is_zero() && lag >= 0).then(|| (scale.clone(), lag))
}
