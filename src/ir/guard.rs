//! Conditions on an index, evaluated left to right with short circuit.

use super::{Expr, Field, Index, Level, Symbol};
use crate::budget::Budget;
use crate::diagnostic::Result;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Comparison {
    #[inline]
    pub fn holds(self, left: i64, right: i64) -> bool {
        match self {
            Comparison::Eq => left == right,
            Comparison::Ne => left != right,
            Comparison::Lt => left < right,
            Comparison::Le => left <= right,
            Comparison::Gt => left > right,
            Comparison::Ge => left >= right,
        }
    }

    /// The one that holds where this does not.
    pub fn negated(self) -> Comparison {
        match self {
            Comparison::Eq => Comparison::Ne,
            Comparison::Ne => Comparison::Eq,
            Comparison::Lt => Comparison::Ge,
            Comparison::Le => Comparison::Gt,
            Comparison::Gt => Comparison::Le,
            Comparison::Ge => Comparison::Lt,
        }
    }

    /// The same comparison with its sides exchanged.
    pub fn swapped(self) -> Comparison {
        match self {
            Comparison::Eq | Comparison::Ne => self,
            Comparison::Lt => Comparison::Gt,
            Comparison::Le => Comparison::Ge,
            Comparison::Gt => Comparison::Lt,
            Comparison::Ge => Comparison::Le,
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Comparison::Eq => "==",
            Comparison::Ne => "!=",
            Comparison::Lt => "<",
            Comparison::Le => "<=",
            Comparison::Gt => ">",
            Comparison::Ge => ">=",
        }
    }
}

/// A predicate that the language can't express, such as the paper's P(p, r).
pub trait Oracle: std::fmt::Debug + Send + Sync {
    /// How it is printed in a guard.
    fn name(&self) -> String;
    fn holds(&self, index: &Index, budget: &Budget) -> Result<bool>;
}

/// An [`Oracle`] in a guard. Two are equal only if they are the same object.
#[derive(Clone, Debug)]
pub struct OracleTest(pub Arc<dyn Oracle>);

impl PartialEq for OracleTest {
    fn eq(&self, other: &OracleTest) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for OracleTest {}

impl std::hash::Hash for OracleTest {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).cast::<()>().hash(state);
    }
}

/// A test that has to look inside an empty stack is false: so `not n == 0` and `n != 0` differ there.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Guard {
    Const(bool),
    /// False on an empty stack if either side reads a field.
    Compare(Comparison, Expr, Expr),
    /// The top stack of this level exists, and this symbol is on top of it.
    Top(Level, Symbol),
    /// The top stack of this level exists and is empty.
    Empty(Level),
    Oracle(OracleTest),
    Not(Box<Guard>),
    And(Vec<Guard>),
    Or(Vec<Guard>),
}

impl Guard {
    pub const TRUE: Guard = Guard::Const(true);
    pub const FALSE: Guard = Guard::Const(false);

    /// A comparison, decided now if both sides are constants.
    pub fn compare(comparison: Comparison, left: Expr, right: Expr) -> Guard {
        match (&left, &right) {
            (Expr::Const(a), Expr::Const(b)) => Guard::Const(comparison.holds(*a, *b)),
            _ => Guard::Compare(comparison, left, right),
        }
    }

    pub fn negated(self) -> Guard {
        match self {
            Guard::Const(value) => Guard::Const(!value),
            Guard::Not(inner) => *inner,
            other => Guard::Not(Box::new(other)),
        }
    }

    /// The conjunction, flattened and folded, with the same arithmetic faults.
    pub fn all(parts: impl IntoIterator<Item = Guard>) -> Guard {
        Guard::join(&mut parts.into_iter(), false)
    }

    /// The disjunction, flattened and folded, with the same arithmetic faults.
    pub fn any(parts: impl IntoIterator<Item = Guard>) -> Guard {
        Guard::join(&mut parts.into_iter(), true)
    }

    /// `decisive` is the value at which evaluation stops: true for `or`, false for `and`.
    fn join(parts: &mut dyn Iterator<Item = Guard>, decisive: bool) -> Guard {
        let mut kept: Vec<Guard> = Vec::new();
        for part in parts {
            match part {
                Guard::Const(value) if value != decisive => {}
                Guard::Or(inner) if decisive => kept.extend(inner),
                Guard::And(inner) if !decisive => kept.extend(inner),
                other => kept.push(other),
            }
            if kept.last() == Some(&Guard::Const(decisive)) {
                if !kept.iter().any(|earlier| earlier.can_fault(&[])) {
                    return Guard::Const(decisive);
                }
                break;
            }
        }
        match kept.len() {
            0 => Guard::Const(!decisive),
            1 => kept.remove(0),
            _ if decisive => Guard::Or(kept),
            _ => Guard::And(kept),
        }
    }

    /// Holds where the stacks of these levels all exist and have an atom.
    pub fn has_atom(levels: std::ops::Range<Level>) -> Guard {
        Guard::all(levels.rev().map(|level| Guard::Empty(level).negated()))
    }

    /// The parts of a conjunction; a single part for any other guard but `true`.
    pub fn conjuncts(&self) -> &[Guard] {
        match self {
            Guard::Const(true) => &[],
            Guard::And(parts) => parts,
            other => std::slice::from_ref(other),
        }
    }

    /// The parts that are not a `not`, `and` or `or`, from left to right.
    pub fn tests(&self) -> impl Iterator<Item = &Guard> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Guard::Not(inner) => pending.push(inner),
                    Guard::And(parts) | Guard::Or(parts) => pending.extend(parts.iter().rev()),
                    atomic => return Some(atomic),
                }
            }
        })
    }

    /// Both sides of each comparison.
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        let sides = self.tests().filter_map(|test| match test {
            Guard::Compare(_, left, right) => Some([left, right]),
            _ => None,
        });
        sides.flatten()
    }

    /// Whether `test` holds of some part that is not a `not`, `and` or `or`.
    pub fn any_test(&self, test: &impl Fn(&Guard) -> bool) -> bool {
        match self {
            Guard::Not(inner) => inner.any_test(test),
            Guard::And(parts) | Guard::Or(parts) => parts.iter().any(|part| part.any_test(test)),
            atomic => test(atomic),
        }
    }

    /// Rebuilds the guard with each test replaced, folding constants.
    pub fn map_tests(&self, replace: &dyn Fn(&Guard) -> Guard) -> Guard {
        match self {
            Guard::Not(inner) => inner.map_tests(replace).negated(),
            Guard::And(parts) => Guard::all(parts.iter().map(|part| part.map_tests(replace))),
            Guard::Or(parts) => Guard::any(parts.iter().map(|part| part.map_tests(replace))),
            atomic => replace(atomic),
        }
    }

    /// Whether `test` holds of a side of some comparison.
    pub fn any_expr(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        self.any_test(&|part| matches!(part, Guard::Compare(_, left, right) if test(left) || test(right)))
    }

    /// [`Expr::substitute`] in every comparison.
    pub fn substitute(&self, replace: &impl Fn(&Expr) -> Option<Expr>) -> Guard {
        self.map_exprs(&|side| side.substitute(replace))
    }

    /// Rebuilds the guard with each side of each comparison replaced.
    pub fn map_exprs(&self, map: &dyn Fn(&Expr) -> Expr) -> Guard {
        self.map_tests(&|part| match part {
            Guard::Compare(comparison, left, right) => Guard::compare(*comparison, map(left), map(right)),
            other => other.clone(),
        })
    }

    /// Whether evaluating it might be an arithmetic fault. Fields that are not listed may be negative.
    pub fn can_fault(&self, fields: &[Field]) -> bool {
        self.any_expr(&|expr| expr.typed_bounds(fields).is_none())
    }

    pub fn has_oracle(&self) -> bool {
        self.any_test(&|part| matches!(part, Guard::Oracle(_)))
    }

    /// What is left of the guard where the top stack of `level` is empty.
    /// Tests on the stacks outside it are kept.
    pub fn where_empty(&self, level: Level) -> Guard {
        self.map_tests(&|part| match part {
            Guard::Empty(tested) if *tested <= level => Guard::Const(*tested == level),
            Guard::Top(tested, _) if *tested <= level => Guard::FALSE,
            Guard::Compare(_, left, right) if left.reads_field() || right.reads_field() => Guard::FALSE,
            other => other.clone(),
        })
    }

    /// What is left of the guard where `symbol` is on top of the stack of `level`.
    pub fn where_top(&self, level: Level, symbol: Symbol) -> Guard {
        self.map_tests(&|part| match part {
            Guard::Empty(tested) if *tested == level => Guard::FALSE,
            Guard::Top(tested, wanted) if *tested == level => Guard::Const(*wanted == symbol),
            other => other.clone(),
        })
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        match self {
            Guard::Compare(_, left, right) => 1 + left.size() + right.size(),
            Guard::Not(inner) => 1 + inner.size(),
            Guard::And(parts) | Guard::Or(parts) => 1 + parts.iter().map(Guard::size).sum::<usize>(),
            _ => 1,
        }
    }
}
