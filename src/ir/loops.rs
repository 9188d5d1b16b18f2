//! The `for` of a rule, or of a sum or product in an equation.

use super::{Expr, Guard};

/// `for name in low..high if filter`. The nth loop of a rule binds `Expr::Var(n)`.
/// Its bounds see the earlier variables; its filter sees its own too.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Loop {
    pub name: String,
    pub low: Expr,
    pub high: Expr,
    pub filter: Guard,
}

impl Loop {
    /// [`Expr::substitute`] in the bounds and the filter.
    pub fn substitute(&self, replace: &impl Fn(&Expr) -> Option<Expr>) -> Loop {
        self.map_exprs(&|expr| expr.substitute(replace))
    }

    pub fn map_exprs(&self, map: &dyn Fn(&Expr) -> Expr) -> Loop {
        Loop { name: self.name.clone(), low: map(&self.low), high: map(&self.high), filter: self.filter.map_exprs(map) }
    }
}
