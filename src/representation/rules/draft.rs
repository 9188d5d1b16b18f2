//! Rules before they have letters, and before the number of fields is known.

use super::super::natural::INDEX;
use crate::ir::{Expr, Guard, Head, Loop};
use crate::shape::expressions::tidy;
use crate::source::Span;
use indexmap::IndexSet;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Target {
    Draft(usize),
    /// The start of the nth called grammar.
    Callee(usize),
}

/// A child. A non-terminal that reads no field has no operands.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Use {
    pub target: Target,
    pub operands: Vec<Expr>,
}

impl Use {
    pub fn of(draft: usize, operands: Vec<Expr>) -> Use {
        Use { target: Target::Draft(draft), operands }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Alternative {
    pub guard: Guard,
    pub loops: Vec<Loop>,
    pub uses: Vec<Use>,
}

impl From<Vec<Use>> for Alternative {
    fn from(uses: Vec<Use>) -> Alternative {
        Alternative { guard: Guard::TRUE, loops: Vec::new(), uses }
    }
}

impl Alternative {
    fn exprs(&self) -> impl Iterator<Item = &Expr> {
        let in_loops =
            self.loops.iter().flat_map(|each| [&each.low, &each.high].into_iter().chain(each.filter.exprs()));
        self.uses.iter().flat_map(|child| &child.operands).chain(self.guard.exprs()).chain(in_loops)
    }

    pub fn substitute(&self, replace: &impl Fn(&Expr) -> Option<Expr>) -> Alternative {
        let map = |expr: &Expr| tidy(&expr.substitute(replace));
        let child = |child: &Use| Use { target: child.target, operands: child.operands.iter().map(map).collect() };
        Alternative {
            guard: self.guard.map_exprs(&map),
            loops: self.loops.iter().map(|each| each.map_exprs(&map)).collect(),
            uses: self.uses.iter().map(child).collect(),
        }
    }
}

pub type Choice = Vec<Alternative>;

/// The alternatives of a non-terminal at the indices that pass a guard. No two of its groups apply at once.
pub struct Group {
    pub guard: Guard,
    pub choice: Choice,
    pub span: Span,
}

/// A non-terminal. Its first field is a `nat`, and any others are `int`s.
pub struct Draft {
    pub head: Head,
    /// The number of fields that it reads. If it reads any, the others are 0.
    pub fields: usize,
    pub groups: Vec<Group>,
}

impl Draft {
    pub fn alternatives(&self) -> impl Iterator<Item = (&Group, &Alternative)> {
        self.groups.iter().flat_map(|group| group.choice.iter().map(move |alternative| (group, alternative)))
    }
}

/// A choice inside `depth` loops as the rules of a non-terminal of its own, and the operands that this needs: `first`,
/// and each other field and variable that the choice reads from outside.
pub fn closed(choice: &Choice, first: Expr, depth: usize) -> (Choice, Vec<Expr>) {
    let mut free = IndexSet::new();
    for expr in choice.iter().flat_map(Alternative::exprs) {
        expr.for_each_leaf(&mut |leaf| match *leaf {
            Expr::Const(_) => {}
            Expr::Var(var) if var >= depth => {}
            _ => drop(free.insert(leaf.clone())),
        });
    }
    if !free.is_empty() || first != INDEX {
        free.sort();
        free.shift_insert(0, first);
    }
    let renamed = |leaf: &Expr| match *leaf {
        Expr::Var(var) if var >= depth => Some(Expr::Var(var - depth)),
        _ => free.get_index_of(leaf).map(Expr::Field),
    };
    (choice.iter().map(|alternative| alternative.substitute(&renamed)).collect(), free.into_iter().collect())
}
