//! Writes one field as a plain stack, if the rules only shift it or set it, and tell large values apart only by
//! a remainder.
//!
//! Each small value is a *class* of its own, and the others have one for each remainder. The value n becomes the
//! classes of the values from n to 0, top first. A shift pushes or pops, and setting the field begins a new stack above the
//! old one, whose class 0 is never popped. The trees are the same, node for node, but for the values in letters.

use crate::budget::Budget;
use crate::ir::recurrence::Term;
use crate::ir::{BinaryOp, Comparison, Expr, Grammar, Guard, Index, Item, Operation, Rule, Step, Structure, Symbol};
use crate::shape::expressions::{at_one_value, fields_of, is_total, period, start_fields, survival};
use crate::shape::passes::composed::with_single_steps;
use crate::shape::passes::{constant_fields, unread_fields};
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

/// A class is known by its value that is nearest to 0.
impl Classes {
    /// How many have no negative value.
    fn natural(self) -> i64 {
        self.small + self.period
    }

    /// The symbol of a value's class. Those of the negative ones come last.
    fn symbol(self, value: i64) -> Symbol {
        let size = value.abs();
        let class = if size < self.small { size } else { self.small + (size - self.small) % self.period };
        (if value < 0 { self.natural() + class - 1 } else { class }) as Symbol
    }

    /// Those of a value, and of the ones between it and 0 that are at least so large.
    fn symbols(self, value: i64, least: i64) -> impl Iterator<Item = Symbol> {
        (least..=value.abs()).rev().map(move |size| self.symbol(size * value.signum()))
    }

    /// The test for a class that has many values.
    fn test(self, class: i64) -> Guard {
        let remainder = Expr::binary(BinaryOp::Rem, COUNTER, Expr::Const(self.period));
        Guard::all([
            Guard::compare(if class < 0 { Comparison::Le } else { Comparison::Ge }, COUNTER, Expr::Const(class)),
            Guard::compare(Comparison::Eq, remainder, Expr::Const(class.rem_euclid(self.period))),
        ])
    }
}

fn is_near(value: &i64) -> bool {
    (-MOST_ATOMS..=MOST_ATOMS).contains(value)
}

/// The grammar at these arguments. Fields that are constant or not needed go first.
pub fn as_tally(source: &Grammar, arguments: &[i64], budget: &Budget) -> Admitted<Grammar> {
    let mut source = source.clone();
    source.start.index = source.start_index(arguments)?.map(|fields| fields.iter().copied().map(Expr::Const).collect());
    let is_tuple = source.structure.height() == 0 && !source.is_labelled;
    let source = is_tuple.then(|| with_single_steps(source)).flatten().ok_or(Reason::NoTally)?;
    let source = unread_fields::rewrite(&source, budget)?.unwrap_or(source);
    let source = constant_fields::rewrite(&source, budget)?.unwrap_or(source);
    let (types, start) = match start_fields(&source) {
        [Expr::Const(start)] if is_near(start) => (&source.structure.fields, *start),
        [] => return Ok(over_one_atom(source)),
        _ => return decline(Reason::NoTally),
    };
    let rules = without_loops(&source.rules, budget)?;
    let exprs = || rules.iter().flat_map(|rule| rule.guard.exprs().chain(rule.exprs()));
    let classes = Classes {
        small: exprs().map(magnitude).max().unwrap_or(0).min(MOST_SMALL - 1) + 1,
        period: period(exprs(), &|_| true).ok_or(Reason::NoTally)?,
    };
    let mut tallied = Vec::new();
    let all = if types[0].natural { 0 } else { 1 - classes.natural() }..classes.natural();
    for class in all.clone() {
        let premises = Premises::new(types, 0, budget).and(&classes.test(class));
        for rule in &rules {
            budget.spend(200 * (1 + rule.items.len() as u64))?;
            let at = InClass { classes, class, premises: &premises };
            let survives = rule.children().map(|child| survival(child, types, |_| true));
            let applies = Guard::all([rule.guard.clone()].into_iter().chain(survives));
            tallied.extend(at.rule(rule, &applies).map_err(|obstacle| obstacle.at(rule.span))?);
        }
    }
    let symbols = (0..all.count()).map(|symbol| format!("N{symbol}")).collect();
    let mut grammar = Grammar { rules: tallied, structure: Arc::new(Structure::default().stacked(symbols)), ..source };
    grammar.start.index =
        Index::Stack(classes.symbols(start, 0).map(|symbol| (symbol, Index::Tuple(vec![]))).collect());
    Ok(grammar)
}

/// The same for a grammar that has no field left.
fn over_one_atom(mut grammar: Grammar) -> Grammar {
    grammar.structure = Arc::new(Structure::default().stacked(vec!["N".to_string()]));
    grammar.start.index = Index::Stack(vec![(0, Index::Tuple(Vec::new()))]);
    grammar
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
        let mut rule =
            Rule { guard: Guard::Top(0, self.classes.symbol(self.class)), marks: Vec::new(), ..rule.clone() };
        for item in &mut rule.items {
            if let Item::Child(child) = item {
                child.operation = self.operation(&fields_of(child, 1)[0])?;
            } else if let Some(letter) = item.letter() {
                *item = Item::Letter(letter.clone());
            }
        }
        Ok(Some(rule))
    }

    /// Whether a test that holds of the value that names the class holds of all its values.
    fn is_sure(&self, test: &Guard) -> Admitted<bool> {
        Ok(self.class.abs() < self.classes.small || self.premises.imply(test)?)
    }

    fn operation(&self, value: &Expr) -> Admitted<Operation> {
        let (class, after) = (self.class, value.eval(&[self.class], &[]).ok().filter(is_near).ok_or(Reason::NoTally)?);
        let equals = |other| self.is_sure(&Guard::compare(Comparison::Eq, value.clone(), other));
        let push = |least| Step::Push(0, self.classes.symbols(after, least).map(Some).collect()).into();
        Ok(match class * after >= 0 && equals(COUNTER.plus(after - class))? {
            true if after.abs() > class.abs() => push(class.abs()),
            true => Operation { steps: vec![Step::Pop(0); (class.abs() - after.abs()) as usize] },
            false if equals(Expr::Const(after))? => push(0),
            false => return decline(Reason::NoTally),
        })
    }
}
