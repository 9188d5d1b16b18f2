//! A grammar over Nat whose trees a recurrence counts: a sum is a choice, a product a sequence.
//!
//! The alternatives of each choice start with different letters, so each tree has a word of its own.

use super::natural::{self, Natural};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::Names;
use crate::ir::recurrence::Sequence;
use crate::ir::{
    Child, Comparison, Expr, Grammar, Guard, Head, HeadId, Index, Item, Operation, Recurrence, Rule, Start, Step,
    Structure,
};
use crate::number::integer;
use crate::recurrence::terms::{Plan, check_defined};
use crate::recurrence::{Monomial, Polynomial, Var};
use crate::source::Span;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A constant of at most this many bits is a choice among as many letters.
const LISTED_BITS: u64 = 3;

type Product = Vec<Child>;
type Choice = Vec<Product>;

pub fn to_grammar(recurrence: &Recurrence, budget: &Budget) -> Result<Grammar> {
    let used = Plan::new(recurrence).used;
    let sequences = || used.iter().map(|&sequence| &recurrence.sequences[sequence]);
    sequences().try_for_each(refuse_division)?;
    check_defined(recurrence, budget)?;
    let mut builder = Builder {
        heads: Vec::new(),
        rules: Vec::new(),
        names: Names::avoiding(sequences().map(|sequence| &sequence.name)),
        constants: FxHashMap::default(),
        counter: None,
        used: &used,
        lift: (-recurrence.first_index()).max(0),
        first_use: 0,
        span: recurrence.span,
        budget,
    };
    builder.heads.extend(sequences().map(|Sequence { name, meaning, span, .. }| Head {
        name: name.clone(),
        meaning: meaning.clone(),
        stand_in: None,
        span: *span,
    }));
    let needed = first_needed(recurrence, budget)?;
    for &sequence in &used {
        builder.sequence(sequence, &recurrence.sequences[sequence], needed[sequence])?;
    }
    let index = Index::Tuple(vec![Expr::Var(0).plus(builder.lift)]);
    Ok(Grammar {
        name: recurrence.name.clone(),
        span: recurrence.span,
        parameters: vec!["n".into()],
        structure: Arc::new(Structure::nat()),
        heads: builder.heads,
        rules: builder.rules,
        start: Start { head: HeadId(0), index, span: recurrence.span },
        is_labelled: false,
        marks: Vec::new(),
        origin: None,
    })
}

fn refuse_division(sequence: &Sequence) -> Result<()> {
    let Some(division) = sequence.general.iter().find_map(|equation| equation.value.divisions().next()) else {
        return Ok(());
    };
    Err(Diagnostic::error(Code::NotConvertible, "a grammar can't divide")
        .label(division.span, "this division has no counterpart in trees")
        .note("a sum becomes a choice and a product a sequence, so only natural coefficients can be represented")
        .help("`count` and `prove` take the recurrence as it is"))
}

/// For each sequence, the least index at which the value needs it.
fn first_needed(recurrence: &Recurrence, budget: &Budget) -> Result<Vec<i64>> {
    let mut needed = vec![i64::MAX; recurrence.sequences.len()];
    let mut pending = std::collections::VecDeque::from([(0, recurrence.first_index())]);
    while let Some((position, index)) = pending.pop_front() {
        budget.spend(50)?;
        if index < needed[position] {
            needed[position] = index;
            let sequence = &recurrence.sequences[position];
            let first_use = sequence.first_gap(index);
            pending.extend(sequence.reads().into_iter().map(|(read, lag)| (read, first_use - lag)));
        }
    }
    Ok(needed)
}

struct Builder<'a> {
    heads: Vec<Head>,
    rules: Vec<Rule>,
    names: Names,
    constants: FxHashMap<BigInt, HeadId>,
    /// The non-terminal with n trees.
    counter: Option<HeadId>,
    /// The sequences that the first heads stand for.
    used: &'a [usize],
    /// What is added to an index to make it a natural number.
    lift: i64,
    /// The lifted index at which the equation in hand is first used, and where it is written.
    first_use: i64,
    span: Span,
    budget: &'a Budget,
}

impl Builder<'_> {
    fn sequence(&mut self, position: usize, sequence: &Sequence, needed: i64) -> Result<()> {
        let (head, lift) = (self.head_of(position), self.lift);
        for (&index, value) in sequence.initial.range(needed..) {
            self.span = sequence.initial_spans.get(&index).copied().unwrap_or(sequence.span);
            if value.is_negative() {
                let label = format!("`{}({index})` is {}", sequence.name, integer::brief(value));
                return Err(Diagnostic::error(Code::NotConvertible, "a negative term counts no objects")
                    .label(self.span, label));
            }
            if !value.is_zero() {
                let trees = vec![self.constant(value)?];
                self.add_rules(head, &index_is(Comparison::Eq, index + lift), trees)?;
            }
        }
        let Some(equation) = &sequence.general else { return Ok(()) };
        let first_use = sequence.first_gap(needed);
        (self.first_use, self.span) = (first_use + lift, equation.span);
        let choice = self.choice(&natural::right_side(equation, first_use, self.budget)?)?;
        let in_use = (self.first_use > 0).then(|| index_is(Comparison::Ge, self.first_use));
        let not_given = sequence.initial.range(first_use..).map(|(index, _)| index_is(Comparison::Ne, index + lift));
        self.add_rules(head, &Guard::all(in_use.into_iter().chain(not_given)), choice)
    }

    fn head_of(&self, sequence: usize) -> HeadId {
        HeadId(self.used.partition_point(|&other| other < sequence) as u32)
    }

    fn choice(&mut self, natural: &Natural) -> Result<Choice> {
        Ok(match natural {
            Natural::Expanded(polynomial) => self.polynomial(polynomial)?,
            Natural::Sum(left, right) => {
                let mut choice = self.choice(left)?;
                choice.extend(self.choice(right)?);
                choice
            }
            Natural::Product(left, right) => {
                vec![[self.factor(left)?, self.factor(right)?].concat()]
            }
            Natural::Power(base, exponent) => {
                let base = self.factor(base)?;
                vec![self.power(base, *exponent)?]
            }
        })
    }

    fn factor(&mut self, natural: &Natural) -> Result<Product> {
        match <[Product; 1]>::try_from(self.choice(natural)?) {
            Ok([only]) => Ok(only),
            Err(choice) => Ok(vec![child(self.helper("Sum", choice)?, 0)]),
        }
    }

    fn polynomial(&mut self, polynomial: &Polynomial) -> Result<Choice> {
        let mut choice = Vec::new();
        for (monomial, coefficient) in polynomial.over_index().into_iter().rev() {
            let terms = self.monomial(&monomial)?;
            if let Some((scale, lag)) = self.as_lagged_index(&coefficient) {
                choice.push([self.constant(&scale)?, vec![child(self.counter()?, lag)], terms].concat());
                continue;
            }
            for (power, scale) in coefficient.terms().rev() {
                choice.push([self.constant(scale)?, self.monomial(power)?, terms.clone()].concat());
            }
        }
        Ok(choice)
    }

    /// The scale and the lag, where the polynomial is scale · (n - lag) and the lag is not negative.
    fn as_lagged_index(&self, polynomial: &Polynomial) -> Option<(BigInt, i64)> {
        let (lead, scale) = polynomial.leading().filter(|_| polynomial.degree() == 1)?;
        let (gain, remainder) = polynomial.term_below(lead).map(|term| term.1.div_rem(scale)).unwrap_or_default();
        let lag = self.first_use - i64::try_from(gain).ok()?;
        (remainder.is_zero() && lag >= 0).then(|| (scale.clone(), lag))
    }

    fn monomial(&mut self, monomial: &Monomial) -> Result<Product> {
        let mut product = Vec::new();
        for (var, exponent) in monomial.powers() {
            let base = match var {
                Var::Term { lag, sequence } => child(self.head_of(sequence), lag),
                _ => child(self.counter()?, self.first_use),
            };
            product.extend(self.power(vec![base], exponent)?);
        }
        Ok(product)
    }

    /// By repeated squaring.
    fn power(&mut self, mut base: Product, mut exponent: u64) -> Result<Product> {
        let mut product = Vec::new();
        if base.len() > 1 && exponent > 1 {
            base = vec![child(self.helper("Base", vec![base])?, 0)];
        }
        while exponent > 3 && !base.is_empty() {
            if exponent % 2 == 1 {
                product.extend_from_slice(&base);
            }
            base = vec![child(self.helper("Square", vec![[&base[..], &base].concat()])?, 0)];
            exponent /= 2;
        }
        (0..exponent.min(3)).for_each(|_| product.extend_from_slice(&base));
        Ok(product)
    }

    /// A positive constant, by doubling: one non-terminal for each binary digit.
    fn constant(&mut self, value: &BigInt) -> Result<Product> {
        if value.is_one() {
            return Ok(Vec::new());
        }
        if let Some(&known) = self.constants.get(value) {
            return Ok(vec![child(known, 0)]);
        }
        let low_bits = value.bits().saturating_sub(LISTED_BITS);
        let listed = usize::try_from(value >> low_bits).unwrap_or_default();
        let mut head = self.numeral(value, low_bits, vec![Vec::new(); listed])?;
        for bit in (0..low_bits).rev() {
            let mut choice = vec![vec![child(head, 0)]; 2];
            choice.extend(value.bit(bit).then(Vec::new));
            head = self.numeral(value, bit, choice)?;
        }
        self.constants.insert(value.clone(), head);
        Ok(vec![child(head, 0)])
    }

    /// The non-terminal for `value` without its `low_bits`. One for a short number is named after it, and shared.
    fn numeral(&mut self, value: &BigInt, low_bits: u64, choice: Choice) -> Result<HeadId> {
        if value.bits() - low_bits > 64 {
            return self.helper("Large", choice);
        }
        let number = value >> low_bits;
        if let Some(&known) = self.constants.get(&number) {
            return Ok(known);
        }
        let head = self.helper(&format!("C{number}"), choice)?;
        self.constants.insert(number, head);
        Ok(head)
    }

    fn counter(&mut self) -> Result<HeadId> {
        if let Some(head) = self.counter {
            return Ok(head);
        }
        let head = self.helper("N", Vec::new())?;
        self.heads[head.index()].meaning = Some("n trees".into());
        self.add_rules(head, &index_is(Comparison::Ge, 1), vec![Vec::new(), vec![child(head, 1)]])?;
        Ok(*self.counter.insert(head))
    }

    fn helper(&mut self, wish: &str, choice: Choice) -> Result<HeadId> {
        let head = HeadId(self.heads.len() as u32);
        self.heads.push(Head { name: self.names.fresh(wish), meaning: None, stand_in: None, span: self.span });
        self.add_rules(head, &Guard::TRUE, choice)?;
        Ok(head)
    }

    fn add_rules(&mut self, head: HeadId, guard: &Guard, choice: Choice) -> Result<()> {
        let among = choice.len();
        for (position, product) in choice.into_iter().enumerate() {
            self.budget.spend(100 + 20 * (product.len() + guard.size()) as u64)?;
            let items = letter(position, among).into_iter().chain(product.into_iter().map(Item::Child)).collect();
            self.rules.push(Rule::new(head, guard.clone(), items, Vec::new(), self.span));
        }
        Ok(())
    }
}

fn index_is(comparison: Comparison, index: i64) -> Guard {
    Guard::compare(comparison, Expr::Field(0), Expr::Const(index))
}

fn child(head: HeadId, lag: i64) -> Child {
    let lowered = || Step::Assign(vec![(0, Expr::Field(0).plus(-lag))]).into();
    Child { head, operation: if lag == 0 { Operation::ID } else { lowered() } }
}

/// `a`, `b`, …; past 26 alternatives `aa`, `ab`, …, so that none starts another. A lone alternative has none.
fn letter(position: usize, among: usize) -> Option<Item> {
    let places = (0..=(among - 1).checked_ilog(26)?).rev();
    let text: String = places.map(|place| char::from(b'a' + (position / 26usize.pow(place) % 26) as u8)).collect();
    Some(Item::Letter(text.into()))
}
