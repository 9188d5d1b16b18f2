//! Operations on an index.

use super::{Expr, Level, Symbol};

/// One action on the top of an index. It is undefined where it has no atom to act on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// New values for the listed fields, in field order, all computed from the old values.
    /// Every value is computed first; then the step is undefined if a `nat` field got a negative one.
    Assign(Vec<(usize, Expr)>),
    /// Replaces the top atom of a level by one or more, top first. `None` is the replaced symbol.
    Push(Level, Vec<Option<Symbol>>),
    Pop(Level),
}

impl Step {
    /// The stack that it changes; `None` if it changes fields.
    pub fn level(&self) -> Option<Level> {
        match self {
            Step::Assign(_) => None,
            Step::Push(level, _) | Step::Pop(level) => Some(*level),
        }
    }
}

/// Steps done in turn. No steps is `id`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Operation {
    pub steps: Vec<Step>,
}

impl From<Step> for Operation {
    fn from(step: Step) -> Operation {
        Operation { steps: vec![step] }
    }
}

impl Operation {
    pub const ID: Operation = Operation { steps: Vec::new() };

    pub fn is_id(&self) -> bool {
        self.steps.is_empty()
    }

    /// Whether one of its pushes adds an atom.
    pub fn grows(&self) -> bool {
        self.steps.iter().any(|step| matches!(step, Step::Push(_, pushed) if pushed.len() > 1))
    }

    pub fn reads_var(&self) -> bool {
        self.exprs().any(|expr| expr.any_leaf(&|leaf| matches!(leaf, Expr::Var(_))))
    }

    pub fn then(mut self, next: &Operation) -> Operation {
        self.steps.extend_from_slice(&next.steps);
        self
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        let size = |step: &Step| match step {
            Step::Assign(values) => values.iter().map(|(_, value)| value.size()).sum(),
            Step::Push(_, symbols) => symbols.len(),
            Step::Pop(_) => 0,
        };
        self.steps.iter().map(|step| 1 + size(step)).sum()
    }

    /// Every value assigned to a field.
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        self.steps
            .iter()
            .flat_map(|step| match step {
                Step::Assign(values) => values.as_slice(),
                _ => &[],
            })
            .map(|(_, value)| value)
    }

    /// [`Expr::substitute`] in every assigned value.
    pub fn substitute(&self, replace: &impl Fn(&Expr) -> Option<Expr>) -> Operation {
        self.map_exprs(&|value| value.substitute(replace))
    }

    pub fn map_exprs(&self, map: &dyn Fn(&Expr) -> Expr) -> Operation {
        let substituted = |step: &Step| match step {
            Step::Assign(values) => Step::Assign(values.iter().map(|(field, value)| (*field, map(value))).collect()),
            other => other.clone(),
        };
        Operation { steps: self.steps.iter().map(substituted).collect() }
    }
}
