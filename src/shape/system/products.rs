//! Products of simple factors, summed over their `for`s, and what each is in a case.

use super::summand::{Factor, Factors, number};
use crate::algebra::{Dense, factor};
use crate::ir::{Affine, BinaryOp, Comparison, Expr, Guard, Loop, Object};
use crate::number::Rational;
use crate::shape::cases::{Outcome, Scope, Stop, View, refuse};
use crate::shape::polyhedron::{offset, plus};
use crate::shape::{Obstacle, Reason};
use crate::source::Span;
use num_traits::ToPrimitive;
use rustc_hash::FxHashSet;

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
pub enum Atom {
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
    pub atoms: Vec<(Atom, Span)>,
}

impl Atom {
    pub fn inverse(&self) -> Option<Atom> {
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
    pub fn times(&self, other: &Product) -> Product {
        let loops = [&self.loops[..], &other.loops].concat();
        Product { loops, atoms: [&self.atoms[..], &other.atoms].concat() }
    }

    /// That of its polynomial factors together.
    pub fn degree(&self) -> usize {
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
