//! Writes one `nat` field as a plain stack, if the rules only shift it or set it, and tell large values apart only by
//! a remainder.
//!
//! Each small value is a *class* of its own, and the others have one for each remainder. The value n becomes the
//! classes of n, n - 1, … 0, from the top. A shift pushes or pops, and setting the field begins a new stack above the
//! old one, whose class 0 is never popped. The trees are the same, node for node, but for the values in letters.

use crate::budget::Budget;
use crate::ir::{BinaryOp, recurrence::Term};
use crate::ir::{Comparison, Expr, Grammar, Guard, Index, Item, Operation, Rule, Step, Structure, Symbol};
use crate::shape::expressions::{at_least, at_one_value, fields_of, is_total, period, survival};
use crate::shape::passes::composed::with_single_steps;
use crate::shape::premises::Premises;
use crate::shape::{Admitted, Reason, decline};
use std::sync::Arc;

/// The most values that are classes of their own; and the most atoms that a start or a step may add or take.
const MOST_SMALL: i64 = 64;
const MOST_ATOMS: i64 = 1 << 12;

const COUNTER: Expr = Expr::Field(0);

#[derive(Clone, Copy)]
struct Classes {
    small: i64,
    period: i64,
}

impl Classes {
    /// The least value in the class of this one.
    fn of(self, value: i64) -> Symbol {
        (if value < self.small { value } else { self.small + (value - self.small) % self.period }) as Symbol
    }

    fn test(self, class: i64) -> Guard {
        let equal = |expr, value| Guard::compare(Comparison::Eq, expr, Expr::Const(value));
        if class < self.small {
            return equal(COUNTER, class);
        }
        let remainder = Expr::binary(BinaryOp::Rem, COUNTER, Expr::Const(self.period));
        Guard::all([at_least(&COUNTER, &Expr::Const(class)), equal(remainder, class % self.period)])
    }
}

/// The grammar at these arguments.
pub fn as_tally(source: &Grammar, arguments: &[i64], budget: &Budget) -> Admitted<Grammar> {
    let (types, Index::Tuple(start)) = (&source.structure.fields, source.start_index(arguments)?) else {
        return decline(Reason::NoTally);
    };
    let is_counter = types.len() == 1 && types[0].natural && !source.is_labelled && start[0] <= MOST_ATOMS;
    let source = is_counter.then(|| with_single_steps(source.clone())).flatten().ok_or(Reason::NoTally)?;
    let rules = without_loops(&source.rules, budget)?;
    let exprs = || rules.iter().flat_map(|rule| rule.guard.exprs().chain(rule.exprs()));
    let classes = Classes {
        small: exprs().map(magnitude).max().unwrap_or(0).min(MOST_SMALL - 1) + 1,
        period: period(exprs(), &|_| true).ok_or(Reason::NoTally)?,
    };
    let mut tallied = Vec::new();
    for class in 0..classes.small + classes.period {
        let premises = Premises::new(types, 0, budget).and(&classes.test(class));
        for rule in &rules {
            budget.spend(200 * (1 + rule.items.len() as u64))?;
            let at = InClass { classes, class, premises: &premises };
            let survives = rule.children().map(|child| survival(child, types, |_| true));
            let applies = Guard::all([rule.guard.clone()].into_iter().chain(survives));
            tallied.extend(at.rule(rule, &applies).map_err(|obstacle| obstacle.at(rule.span))?);
        }
    }
    let symbols = (0..classes.small + classes.period).map(|class| format!("N{class}")).collect();
    let mut grammar = Grammar { rules: tallied, structure: Arc::new(Structure::default().stacked(symbols)), ..source };
    grammar.start.index = Index::Stack((0..=start[0]).rev().map(|at| (classes.of(at), Index::Tuple(vec![]))).collect());
    Ok(grammar)
}

/// Each `for` between constants is written out.
fn without_loops(rules: &[Rule], budget: &Budget) -> Admitted<Vec<Rule>> {
    let (mut pending, mut done) = (rules.to_vec(), Vec::new());
    while let Some(rule) = pending.pop() {
        match rule.loops.first().map(|each| (&each.low, &each.high, &each.filter)) {
            None => done.push(rule),
            Some((&Expr::Const(low), &Expr::Const(high), filter)) if high.abs_diff(low) < MOST_SMALL as u64 => {
                let filtered = Rule { guard: Guard::all([rule.guard.clone(), filter.clone()]), ..rule.clone() };
                for value in low..=high {
                    budget.spend(2000)?;
                    pending.push(at_one_value(&filtered, 1, &Expr::Const(value)));
                }
            }
            Some(_) => return Err(Reason::NoTally.at(rule.span)),
        }
    }
    Ok(done)
}

/// The sum of the sizes of its constants. It only suggests which values are small: each class is then checked.
fn magnitude(expr: &Expr) -> i64 {
    let mut sum = 0i64;
    expr.for_each_leaf(&mut |leaf| {
        sum = sum.saturating_add(if let Expr::Const(value) = leaf { value.saturating_abs() } else { 0 });
    });
    sum
}

struct InClass<'p, 'a> {
    classes: Classes,
    class: i64,
    premises: &'p Premises<'a>,
}

impl InClass<'_, '_> {
    /// `None` if the rule applies nowhere in the class. It must otherwise do the same all through it.
    fn rule(&self, rule: &Rule, applies: &Guard) -> Admitted<Option<Rule>> {
        let is_fixed = !rule.factors.iter().flat_map(Term::exprs).any(Expr::reads_field);
        if !is_fixed || applies.has_oracle() || !applies.exprs().chain(rule.exprs()).all(is_total) {
            return decline(Reason::NoTally);
        }
        let holds = applies.holds_at(&Index::Tuple(vec![self.class]), 0).map_err(|_| Reason::MayFail)?;
        if !self.is_sure(&if holds { applies.clone() } else { applies.clone().negated() })? {
            return decline(Reason::NoTally);
        } else if !holds {
            return Ok(None);
        }
        let mut rule = Rule { guard: Guard::Top(0, self.class as Symbol), marks: Vec::new(), ..rule.clone() };
        for item in &mut rule.items {
            if let Item::Child(child) = item {
                child.operation = self.operation(&fields_of(child, 1)[0])?;
            } else if let Some(letter) = item.letter() {
                *item = Item::Letter(letter.clone());
            }
        }
        Ok(Some(rule))
    }

    /// Whether a test that holds of the least value in the class holds of all.
    fn is_sure(&self, test: &Guard) -> Admitted<bool> {
        Ok(self.class < self.classes.small || self.premises.imply(test)?)
    }

    fn operation(&self, value: &Expr) -> Admitted<Operation> {
        let after = value.eval(&[self.class], &[]).ok().filter(|after| *after <= MOST_ATOMS).ok_or(Reason::NoTally)?;
        let equals = |other| self.is_sure(&Guard::compare(Comparison::Eq, value.clone(), other));
        let push = |from: i64| Step::Push(0, (from..=after).rev().map(|at| Some(self.classes.of(at))).collect()).into();
        Ok(match equals(COUNTER.plus(after - self.class))? {
            true if after > self.class => push(self.class),
            true => Operation { steps: vec![Step::Pop(0); (self.class - after) as usize] },
            false if equals(Expr::Const(after))? => push(0),
            false => return decline(Reason::NoTally),
        })
    }
}
