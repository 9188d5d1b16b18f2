//! An object at arguments that are expressions in new parameters, as in `Combinations(n, 3)`.
//!
//! Only the start of a grammar or a transducer reads the parameters, so only the start changes. The objects that it was
//! converted from get the same arguments, so the hypotheses of those conversions are checked at the right calls.

use crate::ir::recurrence::Term;
use crate::ir::{Expr, Object, Origin, Recurrence, Substitution, System};
use std::sync::Arc;

pub fn substituted(source: &Object, substitution: &Substitution) -> Object {
    let mut object = restarted(source, substitution);
    object.identity_mut().0.clone_from(&substitution.name);
    object
}

fn restarted(source: &Object, substitution: &Substitution) -> Object {
    let mut object = source.clone();
    match &mut object {
        Object::Grammar(grammar) => restart(Arc::make_mut(grammar), substitution),
        Object::Transducer(transducer) => restart(&mut Arc::make_mut(transducer).system, substitution),
        Object::Recurrence(_) | Object::Class(_) => return calling(source, substitution),
    }
    object
}

fn restart(system: &mut System, substitution: &Substitution) {
    let argument = |leaf: &Expr| if let Expr::Var(var) = *leaf { Some(substitution.values[var].clone()) } else { None };
    system.start.index =
        system.start.index.map(|fields| fields.iter().map(|field| field.substitute(&argument)).collect());
    system.parameters.clone_from(&substitution.parameters);
    // A recurrence has one parameter, so it can't stand behind an object with more.
    let can_follow = |origin: &Origin| origin.source.system().is_some() || substitution.parameters.len() == 1;
    let followed = |origin: Origin| Origin { source: restarted(&origin.source, substitution), ..origin };
    system.origin = system.origin.take().filter(can_follow).map(followed);
}

/// The recurrence whose nth term is the source's count at the first argument.
fn calling(source: &Object, substitution: &Substitution) -> Object {
    let argument = substitution.values[0].substitute(&|leaf| (*leaf == Expr::Var(0)).then_some(Expr::Field(0)));
    let call = Term::call(source.clone(), argument, substitution.span);
    Object::Recurrence(Arc::new(Recurrence::explicit(source.name(), call)))
}
