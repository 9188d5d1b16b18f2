//! The fields x and y of a path from (p·m, q·m) become its length x + y, and its distance q·x - p·y from the diagonal.
//!
//! Each test is multiplied by p + q, which makes it whole in the new fields. That x and y stay natural becomes
//! a guard, which is the same for a rule with one child.

use crate::ir::recurrence::Term;
use crate::ir::{Affine, Comparison, Expr, Grammar, Guard, Index, Rule, Step};
use crate::shape::expressions::{difference, start_fields};
use crate::shape::{Keeps, Pass};
use num_integer::Integer;
use std::sync::Arc;

/// It takes any grammar. The letters and the marks of the result still read the old fields.
pub const PASS: Pass =
    Pass { name: "a grid as a length and a counter", keeps: Keeps::LENGTHS, rewrite: |source, _| Ok(skewed(source)) };

struct Skew {
    fields: [usize; 2],
    /// p and q, without a common factor.
    paces: [i128; 2],
}

fn skewed(source: &Grammar) -> Option<Grammar> {
    let mut forms: Vec<Affine> = start_fields(source).iter().map(Affine::of).collect::<Option<_>>()?;
    let paces = forms.iter().map(|form| form.coefficient(&Expr::Var(0))).enumerate().filter(|(_, pace)| *pace != 0);
    let [(x, p @ 1..), (y, q @ 1..)] = Vec::from_iter(paces)[..] else { return None };
    let starts_at_zero =
        forms.iter().zip(&source.structure.fields).all(|(form, own)| !own.natural || form.constant >= 0);
    if source.is_labelled || !starts_at_zero {
        return None;
    }
    let skew = Skew { fields: [x, y], paces: [p, q].map(|pace| pace / p.gcd(&q)) };
    let naturals = skew.fields.map(|field| source.structure.fields[field].natural);
    let mut grammar = source.clone();
    [forms[x], forms[y]] = skew.of([forms[x].clone(), forms[y].clone()])?;
    grammar.start.index = Index::Tuple(forms.iter().map(Affine::expr).collect::<Option<_>>()?);
    let fields = &mut Arc::make_mut(&mut grammar.structure).fields;
    (fields[x].natural, fields[y].natural) = (naturals == [true, true], false);
    grammar.rules.iter_mut().try_for_each(|rule| skew.rewrite(rule, naturals))?;
    Some(grammar)
}

impl Skew {
    fn of(&self, [x, y]: [Affine; 2]) -> Option<[Affine; 2]> {
        let [p, q] = self.paces;
        Some([x.clone().plus(1, y.clone())?, Affine::default().plus(q, x)?.plus(-p, y)?])
    }

    fn reads(&self, expr: &Expr) -> bool {
        expr.any_leaf(&|leaf| matches!(leaf, Expr::Field(field) if self.fields.contains(field)))
    }

    /// The test of an old form against 0, in the new fields.
    fn test(&self, comparison: Comparison, mut form: Affine) -> Option<Guard> {
        let [p, q] = self.paces;
        let [a, b] = self.fields.map(|field| form.coefficients.remove(&Expr::Field(field)).unwrap_or(0));
        let [length, distance] = self.fields.map(Affine::field);
        let x = distance.clone().plus(p, length.clone())?;
        let y = Affine::default().plus(q, length)?.plus(-1, distance)?;
        let scaled = Affine::default().plus(p.checked_add(q)?, form)?.plus(a, x)?.plus(b, y)?;
        Some(Guard::compare(comparison, scaled.expr()?, Expr::Const(0)))
    }

    fn guard(&self, guard: &Guard) -> Option<Guard> {
        let each = |parts: &[Guard]| parts.iter().map(|part| self.guard(part)).collect::<Option<Vec<_>>>();
        match guard {
            Guard::Not(inner) => self.guard(inner).map(Guard::negated),
            Guard::And(parts) => each(parts).map(Guard::all),
            Guard::Or(parts) => each(parts).map(Guard::any),
            Guard::Compare(comparison, left, right) if self.reads(left) || self.reads(right) => {
                self.test(*comparison, Affine::of(&difference(left, right))?)
            }
            Guard::Const(_) | Guard::Compare(..) => Some(guard.clone()),
            _ => None,
        }
    }

    fn rewrite(&self, rule: &mut Rule, naturals: [bool; 2]) -> Option<()> {
        let ends = rule.loops.iter().flat_map(|each| [&each.low, &each.high]);
        let steps = rule.children().flat_map(|child| &child.operation.steps);
        let assignments = steps.flat_map(|step| if let Step::Assign(values) = step { &values[..] } else { &[] });
        let other_fields = assignments.filter(|(field, _)| !self.fields.contains(field)).map(|(_, value)| value);
        let factors = rule.factors.iter().flat_map(Term::exprs);
        if rule.children().nth(1).is_some() || ends.chain(other_fields).chain(factors).any(|value| self.reads(value)) {
            return None;
        }
        // The old fields after each step. A rule that ends the path has only its own.
        let mut visited = Vec::from_iter(rule.children().next().is_none().then(|| self.fields.map(Affine::field)));
        for step in rule.children_mut().flat_map(|child| &mut child.operation.steps) {
            let Step::Assign(values) = step else { return None };
            let [dx, dy] = [change(values, self.fields[0])?, change(values, self.fields[1])?];
            let [x, y] = visited.last().cloned().unwrap_or(self.fields.map(Affine::field));
            visited.push([x.plus(1, dx.clone())?, y.plus(1, dy.clone())?]);
            values.retain(|(field, _)| !self.fields.contains(field));
            for (field, change) in self.fields.into_iter().zip(self.of([dx, dy])?) {
                values.push((field, Affine::field(field).plus(1, change)?.expr()?));
            }
            values.sort_by_key(|(field, _)| *field);
        }
        rule.guard = self.guard(&rule.guard)?;
        for each in &mut rule.loops {
            each.filter = self.guard(&each.filter)?;
        }
        let innermost = rule.loops.last_mut().map_or(&mut rule.guard, |each| &mut each.filter);
        for (value, _) in visited.into_iter().flat_map(|values| values.into_iter().zip(naturals)).filter(|pair| pair.1)
        {
            *innermost = Guard::all([innermost.clone(), self.test(Comparison::Ge, value)?]);
        }
        Some(())
    }
}

/// What a step adds to a field, if that depends on no field.
fn change(values: &[(usize, Expr)], field: usize) -> Option<Affine> {
    let Some((_, value)) = values.iter().find(|(own, _)| *own == field) else { return Some(Affine::default()) };
    let change = Affine::of(value)?.plus(-1, Affine::field(field))?;
    change.coefficients.keys().all(|leaf| matches!(leaf, Expr::Var(_))).then_some(change)
}
