//! Makes a sequence of each inner sum that depends only on the variable of the sum around it.
//!
//! Pólya's recurrences are printed that way: the sum over k of (a sum over the divisors of k) · a(n - k).

use crate::ir::recurrence::{Equation, Sequence, Term, TermKind};
use crate::ir::{Expr, Recurrence};
use num_traits::One;

/// The same terms, wherever the new sequences have values. `None` if there is no such sum.
pub fn with_inner_sums_named(source: &Recurrence) -> Option<Recurrence> {
    let mut recurrence = source.clone();
    let mut named = Named { first: source.sequences.len(), sequences: Vec::new() };
    for equation in recurrence.sequences.iter_mut().flat_map(|sequence| &mut sequence.general) {
        named.replace_in(&mut equation.value, 0);
    }
    recurrence.sequences.append(&mut named.sequences);
    (recurrence.sequences.len() > named.first).then_some(recurrence)
}

struct Named {
    /// The position that the first of them will have in the block.
    first: usize,
    sequences: Vec<Sequence>,
}

impl Named {
    /// `depth` is the number of sums and products around the term.
    fn replace_in(&mut self, term: &mut Term, depth: usize) {
        if let (TermKind::Sum(..), 1) = (&term.kind, depth)
            && let Some(value) = as_equation(term)
        {
            let sequence = self.first + self.sequences.len();
            let span = term.span;
            let general = Some(Equation { shift: 0, value, span });
            self.sequences.push(Sequence { general, ..Sequence::new("sum".into(), span) });
            term.kind = TermKind::At { sequence, index: Expr::Var(0) };
            return;
        }
        let depth = depth + usize::from(matches!(term.kind, TermKind::Sum(..) | TermKind::Product(..)));
        term.operands_mut().for_each(|operand| self.replace_in(operand, depth));
    }
}

/// The term with n for the outermost variable, unless it reads n already or might be a fraction.
fn as_equation(term: &Term) -> Option<Term> {
    let outward = |leaf: &Expr| match *leaf {
        Expr::Var(var) => Some(var.checked_sub(1).map_or(Expr::Field(0), Expr::Var)),
        _ => None,
    };
    let has_natural_vars = term.parts().all(|part| match &part.kind {
        TermKind::Sum(each, _) | TermKind::Product(each, _) => matches!(each.low, Expr::Const(0..)),
        _ => true,
    });
    let is_whole_power = |part: &Term| {
        let TermKind::Power(base, exponent) = &part.kind else { return false };
        let base = if let TermKind::Neg(inner) = &base.kind { inner } else { base };
        matches!(&base.kind, TermKind::Const(value) if value.magnitude().is_one())
            || has_natural_vars && matches!(exponent.kind, TermKind::Value(Expr::Var(1..)))
    };
    let is_fraction = |part: &Term| part.may_divide() && !is_whole_power(part);
    (!term.parts().any(is_fraction) && !term.leaves().contains(&Expr::Field(0))).then(|| term.substitute(&outward))
}
