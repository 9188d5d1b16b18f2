//! A term of a recurrence, or a rule's weight, multiplied out into sums of products.

use super::summand::{Factor, Factors, number};
use crate::algebra::{Dense, factor};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{Affine, BinaryOp, Comparison, Expr, Guard, Loop, Object};
use crate::number::{Rational, factorials, integer, pay_for_product};
use crate::shape::cases::{Outcome, Scope, Stop, View, refuse};
use crate::shape::polyhedron::{offset, plus};
use crate::shape::{Admitted, Obstacle, Reason};
use crate::source::Span;
use num_traits::ToPrimitive;
use rustc_hash::FxHashSet;

const MOST_PRODUCTS: usize = 5000;
const MOST_EXPONENT: u64 = 200;
const MOST_DEGREE: usize = 400;

/// What a product may read the terms of.
#[derive(Clone)]
pub enum Child {
    /// A sequence of the block; or a head, with the values of the fields that take few.
    Member(usize, Vec<i64>),
    Call(Object),
    /// A call with several arguments or none, all of them constant.
    Point(Object, Vec<i64>),
}

#[derive(Clone)]
enum Atom {
    Ratio(Dense, Dense, Expr),
    Power(Rational, Expr),
    Factorial {
        of: Expr,
        divides: bool,
    },
    Binomial {
        top: Expr,
        bottom: Expr,
        divides: bool,
    },
    Read(usize, Expr),
    Call(Object, Vec<Expr>),
    /// 1 where it holds, and else 0.
    Test(Guard),
}

/// A product, summed over its `for`s. Each comes with the number of its variable.
#[derive(Clone, Default)]
pub struct Product {
    pub loops: Vec<(usize, Loop)>,
    /// Each with where it is written.
    atoms: Vec<(Atom, Span)>,
}

/// Gives each `for` that it meets a variable of its own.
pub struct Expander<'a> {
    /// The variable of each enclosing `for`.
    enclosing: Vec<usize>,
    pub variables: usize,
    budget: &'a Budget,
}

impl Expander<'_> {
    pub fn within(loops: usize, budget: &Budget) -> Expander<'_> {
        Expander { enclosing: (0..loops).collect(), variables: loops, budget }
    }

    fn renamed(&self, leaf: &Expr) -> Option<Expr> {
        if let Expr::Var(var) = leaf { Some(Expr::Var(self.enclosing[*var])) } else { None }
    }

    fn expr(&self, expr: &Expr) -> Expr {
        expr.substitute(&|leaf| self.renamed(leaf))
    }

    /// The products whose sum is the product of these terms.
    pub fn product<'a>(&mut self, terms: impl IntoIterator<Item = &'a Term>) -> Admitted<Vec<Product>> {
        terms.into_iter().try_fold(vec![Product::default()], |left, term| {
            let right = self.expand(term)?;
            if left.len() * right.len() > MOST_PRODUCTS {
                return Err(Reason::ManyProducts(MOST_PRODUCTS).at(term.span));
            }
            let degree = |products: &[Product]| products.iter().map(Product::degree).max().unwrap_or(0);
            if degree(&left) + degree(&right) > MOST_DEGREE {
                return Err(Reason::HighDegree(MOST_DEGREE).at(term.span));
            }
            Ok(left.iter().flat_map(|left| right.iter().map(|right| left.times(right))).collect())
        })
    }

    fn expand(&mut self, term: &Term) -> Admitted<Vec<Product>> {
        if let Some(opened) = opened(term) {
            return self.expand(&opened);
        }
        let alone = |atom: Atom| Product { atoms: vec![(atom, term.span)], ..Product::default() };
        let mut leaf = None;
        if let Some(polynomial) = univariate(term, &mut leaf, self.budget) {
            return Ok(vec![alone(Atom::Ratio(polynomial, Dense::one(), self.expr(&leaf.unwrap_or(Expr::Const(0)))))]);
        } else if let Some(linear) = as_expr(term).filter(|expr| Affine::of(expr).is_some()) {
            return Ok(vec![alone(Atom::Ratio(Dense::linear(1, 0), Dense::one(), self.expr(&linear)))]);
        }
        let in_the_way = |reason: Reason| Err(reason.at(term.span));
        let index =
            |term: &Term| as_expr(term).map(|expr| self.expr(&expr)).ok_or_else(|| Reason::NotLinearInN.at(term.span));
        let negated = |products: Vec<Product>| {
            let minus = alone(Atom::Ratio(Dense::constant(-1), Dense::one(), Expr::Const(0)));
            products.iter().map(|product| product.times(&minus)).collect::<Vec<_>>()
        };
        let atom = match &term.kind {
            TermKind::Neg(inner) => return self.expand(inner).map(negated),
            TermKind::Add(left, right) => return Ok([self.expand(left)?, self.expand(right)?].concat()),
            TermKind::Sub(left, right) => return Ok([self.expand(left)?, negated(self.expand(right)?)].concat()),
            TermKind::Mul(left, right) => return self.product([&**left, &**right]),
            TermKind::Pow(base, exponent @ ..=MOST_EXPONENT) => {
                return self.product(std::iter::repeat_n(&**base, *exponent as usize));
            }
            TermKind::Div(left, right) => {
                let divisor = match &self.expand(right)?[..] {
                    [only] if only.loops.is_empty() => {
                        only.atoms.iter().map(|(atom, span)| Some((atom.inverse()?, *span))).collect()
                    }
                    _ => None,
                };
                let Some(atoms) = divisor else { return Err(Reason::BadDivisor.at(right.span)) };
                let divisor = Product { atoms, ..Product::default() };
                return Ok(self.expand(left)?.iter().map(|product| product.times(&divisor)).collect());
            }
            TermKind::Sum(each, inner) => {
                let var = self.variables;
                let low = self.expr(&each.low);
                let high = self.expr(&each.high);
                self.variables += 1;
                self.enclosing.push(var);
                let each = Loop {
                    name: each.name.clone(),
                    low,
                    high,
                    filter: each.filter.substitute(&|leaf| self.renamed(leaf)),
                };
                let outer = Product { loops: vec![(var, each)], ..Product::default() };
                let inner = self.expand(inner)?;
                self.enclosing.pop();
                return Ok(inner.iter().map(|product| outer.times(product)).collect());
            }
            TermKind::Earlier { sequence, offset } => Atom::Read(*sequence, Expr::Field(0).plus(*offset)),
            TermKind::At { sequence, index } => Atom::Read(*sequence, self.expr(index)),
            TermKind::Call { object, arguments, .. } => {
                Atom::Call(object.clone(), arguments.iter().map(|each| self.expr(each)).collect())
            }
            TermKind::Factorial(of) => Atom::Factorial { of: index(of)?, divides: false },
            TermKind::Binomial(top, bottom) => {
                Atom::Binomial { top: index(top)?, bottom: index(bottom)?, divides: false }
            }
            TermKind::Power(base, exponent) => match constant(base, self.budget)? {
                Some(base) => Atom::Power(base, index(exponent)?),
                // A grammar's factor has its constant exponents in this form.
                None => match as_expr(exponent) {
                    Some(Expr::Const(exponent @ 0..)) => {
                        return self
                            .expand(&Term { kind: TermKind::Pow(base.clone(), exponent as u64), span: term.span });
                    }
                    _ => return in_the_way(Reason::VaryingBase),
                },
            },
            TermKind::Product(..) => {
                return in_the_way(Reason::Product);
            }
            _ => match constant(term, self.budget)? {
                Some(value) => {
                    let [top, bottom] =
                        [value.numerator(), value.denominator()].map(|part| Dense::constant(part.clone()));
                    Atom::Ratio(top, bottom, Expr::Const(0))
                }
                None => return in_the_way(Reason::HighExponent(MOST_EXPONENT)),
            },
        };
        Ok(vec![alone(atom)])
    }
}

impl Atom {
    fn inverse(&self) -> Option<Atom> {
        Some(match self.clone() {
            // A pole would vanish from the inverse.
            Atom::Ratio(top, bottom, index) if !top.is_zero() && bottom.degree() == 0 => {
                Atom::Ratio(bottom, top, index)
            }
            Atom::Power(base, exponent) => Atom::Power(Rational::from(1).over(&base)?, exponent),
            Atom::Factorial { of, divides } => Atom::Factorial { of, divides: !divides },
            Atom::Binomial { top, bottom, divides } => Atom::Binomial { top, bottom, divides: !divides },
            _ => return None,
        })
    }

    /// Adds its factors in a case. Gives `false` if it is zero there.
    fn factors(&self, view: &View, scope: &Scope, factors: &mut Factors<Child>) -> Outcome<bool> {
        let factorial = |divides: bool| if divides { Factor::InverseFactorial } else { Factor::Factorial };
        match self {
            Atom::Ratio(top, bottom, of) => {
                factors.push((Factor::Ratio(top.clone(), bottom.clone()), view.affine(of, scope)?))
            }
            Atom::Power(base, exponent) => {
                let exponent = view.affine(exponent, scope)?;
                if *base == (-1).into() {
                    factors.push(sign(view, exponent)?);
                } else if !base.is_zero() {
                    factors.push((Factor::Power(base.clone()), exponent));
                } else if !view.is_natural(&exponent)? {
                    return refuse(Reason::DivisionByZero);
                } else if view.is_natural(&offset(&exponent, -1))? {
                    return Ok(false);
                }
            }
            Atom::Factorial { of, divides } => {
                let of = view.affine(of, scope)?;
                if !view.is_natural(&of)? {
                    return refuse(Reason::NegativeFactorial);
                }
                factors.push((factorial(*divides), of));
            }
            Atom::Binomial { top, bottom, divides } => {
                let (mut top, bottom) = (view.affine(top, scope)?, view.affine(bottom, scope)?);
                if view.is_natural(&bottom)? && !view.is_natural(&top)? {
                    // binomial(-a, b) is (-1)^b · binomial(a + b - 1, b).
                    top = offset(&plus(&bottom, -1, &top)?, -1);
                    factors.push(sign(view, bottom.clone())?);
                }
                let rest = plus(&top, -1, &bottom)?;
                if !view.is_natural(&bottom)? || !view.is_natural(&rest)? {
                    return if *divides { refuse(Reason::DivisionByZero) } else { Ok(false) };
                }
                factors.extend([
                    (factorial(*divides), top),
                    (factorial(!divides), bottom),
                    (factorial(!divides), rest),
                ]);
            }
            Atom::Test(test) if view.holds(test, scope)? => {}
            Atom::Test(_) => return Ok(false),
            Atom::Read(sequence, index) => {
                factors.push(read(view, Child::Member(*sequence, Vec::new()), view.affine(index, scope)?)?)
            }
            Atom::Call(object, arguments) if arguments.len() == 1 => {
                factors.push(read(view, Child::Call(object.clone()), view.affine(&arguments[0], scope)?)?);
            }
            Atom::Call(object, arguments) => {
                let value = |argument| {
                    view.constant(&view.affine(argument, scope)?)?
                        .map_or_else(|| refuse(Reason::CallWithSeveralArguments), Ok)
                };
                let point = arguments.iter().map(value).collect::<Outcome<_>>()?;
                factors.push((Factor::Term(Child::Point(object.clone(), point)), Affine::default()));
            }
        }
        Ok(true)
    }

    fn check_defined(&self, view: &View, scope: &Scope) -> Outcome<()> {
        match self {
            Atom::Ratio(_, bottom, of) if bottom.degree() > 0 => {
                for root in factor::integer_roots(bottom, view.budget).map_err(Obstacle::from)? {
                    let is_root =
                        root.to_i64().map(|root| Guard::Compare(Comparison::Eq, of.clone(), Expr::Const(root)));
                    if is_root.map_or(Ok(false), |test| view.holds(&test, scope))? {
                        return refuse(Reason::DivisionByZero);
                    }
                }
                Ok(())
            }
            Atom::Power(base, _) if !base.is_zero() => Ok(()),
            Atom::Power(..)
            | Atom::Factorial { .. }
            | Atom::Binomial { divides: true, .. }
            | Atom::Read(..)
            | Atom::Call(Object::Recurrence(_), _) => self.factors(view, scope, &mut Vec::new()).map(drop),
            _ => Ok(()),
        }
    }

    fn reads_var(&self, var: usize) -> bool {
        match self {
            Atom::Ratio(_, _, of) | Atom::Power(_, of) | Atom::Factorial { of, .. } | Atom::Read(_, of) => {
                of.reads_var(var)
            }
            Atom::Binomial { top, bottom, .. } => top.reads_var(var) || bottom.reads_var(var),
            Atom::Call(_, arguments) => arguments.iter().any(|argument| argument.reads_var(var)),
            Atom::Test(test) => test.any_expr(&|expr| expr.reads_var(var)),
        }
    }
}

impl Product {
    fn times(&self, other: &Product) -> Product {
        let loops = [&self.loops[..], &other.loops].concat();
        Product { loops, atoms: [&self.atoms[..], &other.atoms].concat() }
    }

    /// That of its polynomial factors together.
    fn degree(&self) -> usize {
        let own = |atom: &Atom| if let Atom::Ratio(top, bottom, _) = atom { top.degree() + bottom.degree() } else { 0 };
        self.atoms.iter().map(|(atom, _)| own(atom)).sum()
    }

    /// Whether the `for` of a variable has no filter, and nothing reads the variable.
    pub fn only_repeats(&self, var: usize) -> bool {
        let reads = |expr: &Expr| expr.reads_var(var);
        let in_loop = |(own, each): &(usize, Loop)| {
            reads(&each.low)
                || reads(&each.high)
                || each.filter.any_expr(&reads)
                || *own == var && each.filter != Guard::TRUE
        };
        !self.loops.iter().any(in_loop) && !self.atoms.iter().any(|(atom, _)| atom.reads_var(var))
    }

    /// For a sum over the divisors d of `whole`: the factors that read d, and those that read `whole` / d,
    /// each with that number as its only field.
    pub fn over_divisors(&self, whole: &Expr, span: Span) -> Option<[Product; 2]> {
        let [(var, each)] = &self.loops[..] else { return None };
        let divisor = Expr::Var(*var);
        let is_whole = |expr: &Expr| Affine::of(expr) == Affine::of(whole);
        let (tests, others): (Vec<&Guard>, Vec<&Guard>) =
            each.filter.conjuncts().iter().partition(|test| test.any_expr(&Expr::reads_field));
        let [Guard::Compare(Comparison::Eq, Expr::Binary(BinaryOp::Rem, multiple, modulus), Expr::Const(0))] =
            tests[..]
        else {
            return None;
        };
        if !(each.low == Expr::Const(1) && is_whole(&each.high) && is_whole(multiple) && **modulus == divisor) {
            return None;
        }
        let as_field = |leaf: &Expr| (*leaf == divisor).then_some(Expr::Field(0));
        let atoms = others.into_iter().map(|test| (Atom::Test(test.substitute(&as_field)), span)).collect();
        let mut sides = [Product { atoms, ..Product::default() }, Product::default()];
        for (atom, span) in &self.atoms {
            let mut atom = atom.clone();
            let (Atom::Ratio(_, _, of) | Atom::Power(_, of) | Atom::Factorial { of, .. } | Atom::Read(_, of)) =
                &mut atom
            else {
                return None;
            };
            let is_cofactor =
                matches!(&*of, Expr::Binary(BinaryOp::Div, top, bottom) if is_whole(top) && **bottom == divisor);
            *of = match is_cofactor {
                true => Expr::Field(0),
                false if of.reads_field() => return None,
                false => of.substitute(&as_field),
            };
            sides[usize::from(is_cofactor)].atoms.push((atom, *span));
        }
        Some(sides)
    }

    /// Whether it has a power of a factorial or of a binomial that reads a variable.
    pub fn repeats_factorial_of(&self, var: usize) -> bool {
        let mut seen = FxHashSet::default();
        self.atoms.iter().filter(|(atom, _)| atom.reads_var(var)).any(|(atom, _)| match atom {
            Atom::Factorial { of, divides } => !seen.insert((of, None, divides)),
            Atom::Binomial { top, bottom, divides } => !seen.insert((top, Some(bottom), divides)),
            _ => false,
        })
    }

    /// Where it reads a sequence or calls an object, for the last time.
    pub fn span_of(&self, child: &Child) -> Option<Span> {
        let is_read = |atom: &Atom| match (atom, child) {
            (Atom::Read(own, _), Child::Member(sequence, _)) => own == sequence,
            (Atom::Call(own, _), Child::Call(object)) => own.address() == object.address(),
            _ => false,
        };
        self.atoms.iter().rfind(|(atom, _)| is_read(atom)).map(|(_, span)| *span)
    }

    /// Adds its factors in a case. Gives `false` if it is zero there.
    pub fn factors(&self, view: &View, scope: &Scope, factors: &mut Factors<Child>) -> Outcome<bool> {
        for (atom, span) in &self.atoms {
            if !atom.factors(view, scope, factors).map_err(|stop| stop.at(*span))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// An equation is evaluated in full, so a factor that has no value is a fault even where another is zero. This
    /// refuses a case with such a fault, unless idx can't read the factor there.
    pub fn check_beside_zero(&self, view: &View, scope: &Scope) -> Outcome<()> {
        for (atom, span) in &self.atoms {
            match atom.check_defined(view, scope) {
                Err(Stop::Blocked(obstacle)) if obstacle.reason() == Some(&Reason::NotLinear) => {}
                outcome => outcome.map_err(|stop| stop.at(*span))?,
            }
        }
        Ok(())
    }
}

/// -1 to a power.
fn sign(view: &View, exponent: Affine) -> Outcome<(Factor<Child>, Affine)> {
    if view.spares_residues {
        return Ok((Factor::Power((-1).into()), exponent));
    }
    view.make_divisible(&exponent, 2)?;
    Ok(number(&if exponent.constant % 2 == 0 { 1 } else { -1 }.into()))
}

/// A series has no term at a negative index, so such a term must be one of a few constants.
pub fn read(view: &View, child: Child, index: Affine) -> Outcome<(Factor<Child>, Affine)> {
    if !view.is_natural(&index)? && view.constant(&index)?.is_none() {
        return refuse(Reason::NegativeIndices);
    }
    Ok((Factor::Term(child), index))
}

/// The term as a polynomial in one expression, which is put in `leaf`.
fn univariate(term: &Term, leaf: &mut Option<Expr>, budget: &Budget) -> Option<Dense> {
    let mut variable = |own: Expr| (*leaf.get_or_insert(own.clone()) == own).then(|| Dense::linear(1, 0));
    match &term.kind {
        TermKind::Const(value) => Some(Dense::constant(value.clone())),
        TermKind::Value(Expr::Const(value)) => Some(Dense::constant(*value)),
        TermKind::Index => variable(Expr::Field(0)),
        TermKind::Value(own) => opened(term).map_or_else(|| variable(own.clone()), |_| None),
        TermKind::Neg(inner) => Some(-&univariate(inner, leaf, budget)?),
        TermKind::Add(left, right) => Some(&univariate(left, leaf, budget)? + &univariate(right, leaf, budget)?),
        TermKind::Sub(left, right) => Some(&univariate(left, leaf, budget)? - &univariate(right, leaf, budget)?),
        TermKind::Mul(left, right) => match [univariate(left, leaf, budget)?, univariate(right, leaf, budget)?] {
            [left, right] if left.degree() + right.degree() > MOST_DEGREE => None,
            [left, right] if left.degree() + right.degree() == 0 => {
                integer::product(left.leading(), right.leading(), budget).ok().map(Dense::constant)
            }
            [left, right] => {
                pay_for_product(left.height(), right.height(), budget).ok()?;
                Some(&left * &right)
            }
        },
        TermKind::Pow(base, exponent) => {
            let base = univariate(base, leaf, budget)?;
            if base.degree() == 0 {
                // A limit that stops this is met again, and reported, when the term is read as a constant.
                return integer::power(base.leading(), *exponent, budget).ok().map(Dense::constant);
            }
            let is_low = exponent.saturating_mul(base.degree() as u64) <= MOST_EXPONENT;
            is_low.then(|| (0..*exponent).fold(Dense::one(), |power, _| &power * &base))
        }
        _ => None,
    }
}

/// A value that is no linear form, with its outermost operation made one of terms.
fn opened(term: &Term) -> Option<Term> {
    let TermKind::Value(whole @ Expr::Binary(op, left, right)) = &term.kind else { return None };
    let [left, other] =
        [left, right].map(|side| Box::new(Term { kind: TermKind::Value((**side).clone()), span: term.span }));
    let kind = match (op, &**right) {
        _ if Affine::of(whole).is_some() => return None,
        (BinaryOp::Add, _) => TermKind::Add(left, other),
        (BinaryOp::Sub, _) => TermKind::Sub(left, other),
        (BinaryOp::Mul, _) => TermKind::Mul(left, other),
        (BinaryOp::Pow, Expr::Const(exponent @ 0..)) => TermKind::Pow(left, *exponent as u64),
        (BinaryOp::Pow, _) => TermKind::Power(left, other),
        _ => return None,
    };
    Some(Term { kind, span: term.span })
}

/// Its value, if it is made of numbers alone and has one.
fn constant(term: &Term, budget: &Budget) -> Result<Option<Rational>> {
    if let Some(opened) = opened(term) {
        return constant(&opened, budget);
    } else if let Some(value) = univariate(term, &mut None, budget).filter(|value| value.degree() == 0) {
        return Ok(Some(value.leading().clone().into()));
    }
    let of = |part: &Term| constant(part, budget);
    let whole = |part: &Term| of(part).map(|value| value?.as_integer().cloned());
    let power = |base: Option<Rational>, exponent: Option<i64>| {
        base.zip(exponent).map_or(Ok(None), |(base, exponent)| base.power(exponent, budget))
    };
    match &term.kind {
        TermKind::Neg(inner) => Ok(of(inner)?.map(|value| -value)),
        TermKind::Add(left, right)
        | TermKind::Sub(left, right)
        | TermKind::Mul(left, right)
        | TermKind::Div(left, right) => {
            let Some((left, right)) = of(left)?.zip(of(right)?) else { return Ok(None) };
            let [a, b] = [left.numerator(), left.denominator()];
            let [c, d] = [right.numerator(), right.denominator()];
            let times = |left, right| integer::product(left, right, budget);
            let (top, bottom) = match &term.kind {
                TermKind::Add(..) => (times(a, d)? + times(c, b)?, times(b, d)?),
                TermKind::Sub(..) => (times(a, d)? - times(c, b)?, times(b, d)?),
                TermKind::Mul(..) => (times(a, c)?, times(b, d)?),
                _ => (times(a, d)?, times(b, c)?),
            };
            Rational::within(top, bottom, budget)
        }
        TermKind::Pow(base, exponent) => power(of(base)?, exponent.to_i64()),
        TermKind::Power(base, exponent) => {
            power(of(base)?, whole(exponent)?.and_then(|value| value.to_i64()).filter(|value| *value >= 0))
        }
        TermKind::Factorial(inner) => match whole(inner)?.and_then(|value| value.to_u64()) {
            Some(n) => Ok(Some(factorials::factorial(n, budget)?.into())),
            None => Ok(None),
        },
        TermKind::Binomial(top, bottom) => match whole(top)?.zip(whole(bottom)?) {
            Some((top, bottom)) => Ok(Some(factorials::binomial(&top, &bottom, budget)?.into())),
            None => Ok(None),
        },
        _ => Ok(None),
    }
}

pub fn as_expr(term: &Term) -> Option<Expr> {
    let (op, left, right) = match &term.kind {
        TermKind::Const(value) => return value.to_i64().map(Expr::Const),
        TermKind::Index => return Some(Expr::Field(0)),
        TermKind::Value(value) => return Some(value.clone()),
        TermKind::Neg(inner) => return Some(Expr::Neg(as_expr(inner)?.into())),
        TermKind::Add(left, right) => (BinaryOp::Add, left, right),
        TermKind::Sub(left, right) => (BinaryOp::Sub, left, right),
        TermKind::Mul(left, right) => (BinaryOp::Mul, left, right),
        _ => return None,
    };
    Some(Expr::binary(op, as_expr(left)?, as_expr(right)?))
}
