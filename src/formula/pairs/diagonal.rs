//! A line such as `Combinations(2 * n, n)` through a table whose series in x and y is rational.
//!
//! The coefficients of A / (1 − B) count paths across a grid: a first step for each term of A, then any steps for the terms
//! of B, each with its coefficient as a weight. The readers of rules take such paths along a line. They take no negative
//! weight, so the paths of each sign get a grammar, and the counts are the difference.

use super::derivation::{Derived, derived};
use crate::algebra::Polynomial;
use crate::formula::Setting;
use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{Affine, Comparison, Expr, Field, Grammar, Guard, Head, HeadId, Index, Item, Object, Recurrence, Rule};
use crate::series::bivariate::{MARK, ROOT, X};
use crate::shape::expressions::{child_at, start_fields, with_fields};
use crate::shape::{Admitted, Reason, decline};
use num_traits::Signed;
use std::sync::Arc;

/// A recurrence with the counts of a grammar whose one parameter goes into two fields.
pub fn as_difference_of_paths(source: &Grammar, setting: Setting) -> Admitted<Object> {
    let mut start = start_fields(source).to_vec();
    let wide = Vec::from_iter((0..start.len()).filter(|&field| start[field].reads_var(0)));
    let is_natural = |form: Affine| form.constant >= 0 && form.coefficient(&Expr::Var(0)) > 0;
    let is_line = wide.len() == 2 && wide.iter().all(|&field| Affine::of(&start[field]).is_some_and(is_natural));
    if !is_line || source.divides() || source.rules.iter().any(|rule| rule.children().nth(1).is_some()) {
        return decline(Reason::ParameterPlacement);
    }
    let line = Vec::from_iter((0..2).map(|var| std::mem::replace(&mut start[wide[var]], Expr::Var(var))));
    let mut table = Grammar { parameters: vec!["n".into(), "k".into()], origin: None, ..source.clone() };
    table.start.index = Index::Tuple(start);
    let Derived::Closed(solved, _) = derived(&Object::Grammar(Arc::new(table.clone())), &table, false, setting)? else {
        return decline(Reason::ParameterPlacement);
    };
    let linear = solved.polynomial.filter(|own| own.degree_in(ROOT) == 1).ok_or(Reason::ParameterPlacement)?;
    let [above, below] = [0, 1].map(|power| linear.by_powers_of(ROOT).remove(&power).unwrap_or_default());
    let steps = Polynomial::constant(1) - below;
    if steps.terms().any(|(monomial, _)| monomial.degree() == 0) {
        return decline(Reason::ParameterPlacement);
    }
    let span = source.span;
    let call = |is_negative| {
        let object = Object::Grammar(Arc::new(paths(source, &line, [&-above.clone(), &steps], is_negative)));
        Box::new(Term::call(object, Expr::Field(0), span))
    };
    let difference = Term { kind: TermKind::Sub(call(false), call(true)), span };
    Ok(Object::Recurrence(Arc::new(Recurrence::explicit(&source.name, difference))))
}

/// The paths whose weight has one sign. S takes the first step. The other steps have a positive product after P, and a
/// negative one after N.
fn paths(source: &Grammar, start: &[Expr], [first, steps]: [&Polynomial<usize>; 2], is_negative: bool) -> Grammar {
    let span = source.span;
    let at_origin = Guard::all((0..2).map(|field| Guard::compare(Comparison::Eq, Expr::Field(field), Expr::Const(0))));
    let mut rules = vec![Rule::new(HeadId(1), at_origin, Vec::new(), Vec::new(), span)];
    for (head, terms, is_negative) in [(0, first, is_negative), (1, steps, false), (2, steps, true)] {
        for (monomial, weight) in terms.terms() {
            let fields =
                [(0, X), (1, MARK)].map(|(field, var)| Expr::Field(field).plus(-(monomial.exponent(var) as i64)));
            let child = child_at(HeadId(1 + u32::from(is_negative != weight.is_negative())), fields.into());
            let factors = vec![Term { kind: TermKind::Const(weight.abs()), span }];
            rules.push(Rule {
                factors,
                ..Rule::new(HeadId(head), Guard::TRUE, vec![Item::Child(child)], Vec::new(), span)
            });
        }
    }
    let field = |name: &str| Field { name: name.into(), natural: true, meaning: None };
    let mut grammar = with_fields(source, vec![field("x"), field("y")], start.to_vec(), rules);
    grammar.heads = ["S", "P", "N"].map(|name| Head { name: name.into(), meaning: None, stand_in: None, span }).into();
    grammar.start.head = HeadId(0);
    Grammar { is_labelled: false, marks: Vec::new(), origin: None, ..grammar }
}
