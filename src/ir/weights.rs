//! What multiplies the count of an alternative: its factors, and the ways to share its labels.

use super::recurrence::{Term, TermKind};
use super::{Affine, BinaryOp, Child, Comparison, Expr, Guard, Item, Rule, Step, System};
use num_bigint::BigInt;

/// The number of labels of a node of a labelled grammar.
pub const SIZE: Expr = Expr::Field(0);

/// A part of a factor, with what has been made of its operands.
pub enum FactorPart<'a, T> {
    Number(&'a BigInt),
    Value(&'a Expr),
    Neg(T),
    /// A division here must leave no remainder.
    Binary(BinaryOp, T, T),
    Factorial(T),
    Binomial(T, T),
}

impl Term {
    /// Makes something of each part of a rule's factor, from the inside out.
    pub fn fold_factor<T>(&self, make: &mut impl FnMut(FactorPart<T>) -> T) -> T {
        let mut binary =
            |op, left: &Term, right: &Term| FactorPart::Binary(op, left.fold_factor(make), right.fold_factor(make));
        let part = match &self.kind {
            TermKind::Const(number) => FactorPart::Number(number),
            TermKind::Value(value) => FactorPart::Value(value),
            TermKind::Add(left, right) => binary(BinaryOp::Add, left, right),
            TermKind::Sub(left, right) => binary(BinaryOp::Sub, left, right),
            TermKind::Mul(left, right) => binary(BinaryOp::Mul, left, right),
            TermKind::Div(left, right) => binary(BinaryOp::Div, left, right),
            TermKind::Power(left, right) => binary(BinaryOp::Pow, left, right),
            TermKind::Neg(inner) => FactorPart::Neg(inner.fold_factor(make)),
            TermKind::Factorial(inner) => FactorPart::Factorial(inner.fold_factor(make)),
            TermKind::Binomial(top, bottom) => FactorPart::Binomial(top.fold_factor(make), bottom.fold_factor(make)),
            _ => unreachable!("only a recurrence has the other kinds"),
        };
        make(part)
    }

    /// Its expression, if it is a linear one.
    pub fn as_linear(&self) -> Option<&Expr> {
        if let TermKind::Value(value) = &self.kind { Affine::of(value).map(|_| value) } else { None }
    }

    /// The expression of each [`TermKind::Value`] in it.
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        self.parts().filter_map(|part| if let TermKind::Value(value) = &part.kind { Some(value) } else { None })
    }
}

impl Child {
    /// Its first field, in terms of its parent's. The index must be a tuple.
    pub fn size(&self) -> Expr {
        self.operation.steps.iter().rev().fold(SIZE, |size, step| {
            let Step::Assign(values) = step else { return size };
            size.substitute(&|leaf| {
                values.iter().find(|(field, _)| *leaf == Expr::Field(*field)).map(|(_, value)| value.clone())
            })
        })
    }
}

impl Rule {
    /// The items that hold labels in a labelled grammar.
    pub fn holders(&self) -> impl DoubleEndedIterator<Item = &Item> {
        self.items.iter().filter(|item| matches!(item, Item::Label | Item::Child(_)))
    }

    /// The position among all its items of the one after `least`.
    pub fn least_item(&self) -> Option<usize> {
        (0..self.items.len()).filter(|&at| matches!(self.items[at], Item::Label | Item::Child(_))).nth(self.least?)
    }

    /// How many labels each of them holds.
    pub fn sizes(&self) -> Vec<Expr> {
        self.holders().map(|item| if let Item::Child(child) = item { child.size() } else { Expr::Const(1) }).collect()
    }

    /// How many they hold in all.
    pub fn held(&self) -> Expr {
        self.sizes().into_iter().reduce(|sum, size| Expr::binary(BinaryOp::Add, sum, size)).unwrap_or(Expr::Const(0))
    }

    /// How many more labels its items hold than its node, if that is the same wherever it applies.
    pub fn surplus(&self) -> Option<i128> {
        let fixed = |leaf: &Expr| {
            self.guard.conjuncts().iter().find_map(|test| match test {
                Guard::Compare(Comparison::Eq, left, value @ Expr::Const(_)) if left == leaf => Some(value.clone()),
                _ => None,
            })
        };
        let add = |sum: Affine, (sign, size): (i128, Expr)| sum.plus(sign, Affine::of(&size.substitute(&fixed))?);
        let mut terms = self.sizes().into_iter().map(|size| (1, size)).chain([(-1, SIZE)]);
        terms.try_fold(Affine::default(), add).filter(|sum| sum.coefficients.is_empty()).map(|sum| sum.constant)
    }

    /// The top and the bottom of binomial coefficients whose product is the number of ways to share the labels.
    fn shares(&self) -> Vec<[Expr; 2]> {
        let less = |whole: Expr, part: &Expr| match (whole.split_offset(), part) {
            ((Some(rest), offset @ -1000..=0), Expr::Const(part @ 0..1000)) => rest.clone().plus(offset as i64 - part),
            _ => Expr::binary(BinaryOp::Sub, whole, part.clone()),
        };
        let (mut sizes, mut rest, mut shares) = (self.sizes(), SIZE, Vec::new());
        if let Some(size) = self.least.map(|least| sizes.remove(least)) {
            let one = Expr::Const(1);
            shares.extend((size != one).then(|| [less(SIZE, &one), less(size.clone(), &one)]));
            rest = less(rest, &size);
        }
        // Constant sizes come first, so that their coefficients are polynomials. The last item takes what is left.
        sizes.sort_by_key(|size| !matches!(size, Expr::Const(_)));
        sizes.pop();
        for size in sizes {
            shares.push([rest.clone(), size.clone()]);
            rest = less(rest, &size);
        }
        shares
    }
}

impl System {
    /// All that multiplies the count of an alternative: its factors, then the ways to share its labels, as
    /// binomial coefficients. Marks count as 1. The coefficients take the sizes to add up: see [`Rule::surplus`].
    pub fn weights(&self, rule: &Rule) -> Vec<Term> {
        let term = |kind| Term { kind, span: rule.span };
        let binomial = |parts: [Expr; 2]| {
            let [top, bottom] = parts.map(|part| Box::new(term(TermKind::Value(part))));
            term(TermKind::Binomial(top, bottom))
        };
        let shares = if self.is_labelled { rule.shares() } else { Vec::new() };
        rule.factors.iter().cloned().chain(shares.into_iter().map(binomial)).collect()
    }

    /// Whether some alternative may stand for more or fewer than one.
    pub fn is_weighted(&self) -> bool {
        self.is_labelled || self.rules.iter().any(|rule| !rule.factors.is_empty())
    }

    /// Whether a factor may be a fraction.
    pub fn divides(&self) -> bool {
        self.rules.iter().flat_map(|rule| &rule.factors).flat_map(Term::parts).any(Term::may_divide)
    }

    /// Whether each letter is spelled as its rule has it.
    pub fn has_fixed_letters(&self) -> bool {
        !self.rules.iter().flat_map(|rule| &rule.items).any(|item| matches!(item, Item::Template(_) | Item::Label))
    }

    /// Whether it has no factor, mark, label or value in a letter. `shape::passes::plain` makes any system so.
    pub fn is_plain(&self) -> bool {
        !self.is_weighted() && self.marks.is_empty() && self.has_fixed_letters()
    }
}
