//! The rules of each state, as what they take and where they go. A state is a head with the values of its other fields.

use super::super::conditions::implies;
use super::super::weights::{self, Letter, Weight};
use super::size::{COPIES, Copies, LEVEL, PART, REST, Size};
use crate::budget::Budget;
use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{Affine, BinaryOp, Comparison, Expr, Grammar, Guard, Rule};
use crate::shape::expressions::{
    at_least, difference, extreme, fields_of, linear, operands, start_fields, survival, tidy, written,
};
use crate::shape::{Admitted, Reason, decline};
use indexmap::IndexSet;
use num_traits::Signed;

const MOST_STATES: usize = 64;
const MOST_RULES: usize = 1024;

/// A `for` with constant ends and at most so many values is written out.
const MOST_VALUES: i64 = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    Up,
    Down,
}

/// Σ binomial(e + c − 1, c)·yᶜ if it has repetition, and else Σ binomial(e, c)·yᶜ: the choices among e colours.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Colours {
    pub number: Weight,
    pub has_repetition: bool,
}

#[derive(Clone)]
pub struct PartRule {
    pub state: usize,
    pub condition: Guard,
    /// A `for` gives the level of its part. Otherwise that is the level of the node.
    pub is_jump: bool,
    pub copies: Option<Copies>,
    pub weight: Weight,
    /// The exponent of the statistic's mark for each copy. `weight` has the rest of it.
    pub mark_per_copy: u64,
    pub colours: Option<Colours>,
    /// Its state and its level.
    pub child: Option<(usize, Expr)>,
}

pub struct Rules {
    /// The first state is the start's.
    pub rules: Vec<PartRule>,
    pub states: usize,
    pub size: Size,
    pub direction: Direction,
    /// A constant for a walk up, and else an expression in [`REST`].
    pub first_level: Expr,
    /// The fields that can't be negative.
    pub types: Guard,
}

/// A head and its fields. The start has a state of its own if it gives the level no value that suits a walk down.
type State = (usize, Vec<Expr>);

struct Reader<'a> {
    grammar: &'a Grammar,
    /// The field of the size, and the field of the level.
    fields: [usize; 2],
    states: IndexSet<State>,
    size: Option<Size>,
    rules: Vec<PartRule>,
    budget: &'a Budget,
}

impl Rules {
    pub fn new(grammar: &Grammar, fields: [usize; 2], direction: Direction, budget: &Budget) -> Admitted<Rules> {
        let mut reader = Reader { grammar, fields, states: IndexSet::new(), size: None, rules: Vec::new(), budget };
        let start = Vec::from_iter(
            start_fields(grammar)
                .iter()
                .map(|field| tidy(&field.substitute(&|leaf| (*leaf == Expr::Var(0)).then_some(REST)))),
        );
        let mut first_level = start[fields[1]].clone();
        let mut first = reader.state(grammar.start.head.index(), start)?;
        let has_entry = direction == Direction::Down && matches!(first_level, Expr::Const(_));
        if has_entry {
            first.1[fields[1]] = std::mem::replace(&mut first_level, REST);
        } else if direction == Direction::Up && !matches!(first_level, Expr::Const(0..)) {
            return decline(Reason::NoProduct);
        }
        reader.states.insert(first);
        let mut next = 0;
        while let Some((head, values)) = reader.states.get_index(next).cloned() {
            for rule in grammar.rules.iter().filter(|rule| rule.head.index() == head) {
                reader.read(next, rule, &values).map_err(|obstacle| obstacle.at(rule.span))?;
            }
            next += 1;
        }
        let size = reader.size.ok_or(Reason::NoProduct)?;
        let natural = fields.iter().zip([REST, LEVEL]).filter(|(field, _)| grammar.structure.fields[**field].natural);
        let types = Guard::all(natural.map(|(_, field)| at_least(&field, &Expr::Const(0))));
        let mut rules = reader.rules;
        for rule in &mut rules {
            rule.condition = size.flattened(&rule.condition)?;
            if has_entry && rule.state == 0 {
                rule.enter_from_above(&size, &types, budget)?;
            }
        }
        Ok(Rules { rules, states: next, size, direction, first_level, types })
    }
}

impl PartRule {
    /// Rewrites a rule of the start, which has no level of its own, for a walk down that starts at the whole size.
    fn enter_from_above(&mut self, size: &Size, types: &Guard, budget: &Budget) -> Admitted<()> {
        let own = Guard::all([types.clone(), self.condition.clone()]);
        let bound = match &mut self.child {
            None => at_least(&LEVEL, &REST),
            Some((_, level)) if !self.is_jump => {
                *level = level.substitute(&|leaf| (*leaf == REST).then_some(PART));
                Guard::TRUE
            }
            Some(_) if implies(&[&size.facts(), &own], &at_least(&REST, &PART), budget)? => at_least(&LEVEL, &PART),
            Some(_) => return decline(Reason::NoProduct),
        };
        self.condition = size.flattened(&Guard::all([self.condition.clone(), bound]))?;
        Ok(())
    }
}

impl Reader<'_> {
    /// Each field but the size and the level must be a constant.
    fn state(&self, head: usize, mut values: Vec<Expr>) -> Admitted<State> {
        self.fields.iter().for_each(|&field| values[field] = Expr::Const(0));
        if !values.iter().all(|value| matches!(value, Expr::Const(_))) {
            return decline(Reason::ThirdWideField);
        }
        values[self.fields[0]] = REST;
        values[self.fields[1]] = LEVEL;
        Ok((head, values))
    }

    /// Gives each `for` its meaning: a few values, the level of the part, the number of copies, or a factor.
    fn read(&mut self, state: usize, rule: &Rule, fields: &[Expr]) -> Admitted<()> {
        let moved = rule.children().next().map(|child| fields_of(child, fields.len()));
        let mut choices = vec![Vec::new()];
        for (var, each) in rule.loops.iter().enumerate() {
            for vars in std::mem::take(&mut choices) {
                let values = match [&each.low, &each.high].map(|end| tidy(&renamed(end, fields, &vars))) {
                    _ if rule.only_repeats(var) => vec![Expr::Const(0)],
                    [Expr::Const(low), Expr::Const(high)] if high.saturating_sub(low) < MOST_VALUES => {
                        (low..=high).map(Expr::Const).collect()
                    }
                    _ if moved.as_ref().is_some_and(|moved| moved[self.fields[1]].reads_var(var)) => vec![PART],
                    [Expr::Const(0..), _] => vec![Expr::Const(0), COPIES],
                    _ => return decline(Reason::NoProduct),
                };
                if values.iter().any(|value| !matches!(value, Expr::Const(_)) && vars.contains(value)) {
                    return decline(Reason::TangledFors);
                }
                choices.extend(values.into_iter().map(|value| [&vars[..], &[value]].concat()));
            }
            if self.rules.len() + choices.len() > MOST_RULES {
                return decline(Reason::ManyCases(MOST_RULES));
            }
        }
        choices.iter().try_for_each(|vars| self.add(state, rule, fields, vars))
    }

    fn add(&mut self, state: usize, rule: &Rule, fields: &[Expr], vars: &[Expr]) -> Admitted<()> {
        let budget = self.budget;
        budget.spend(5000)?;
        let is_jump = vars.contains(&PART);
        // Only a jump or an end tells the level of the node from that of its part.
        let is_here = !is_jump && rule.children().next().is_some();
        let fields =
            Vec::from_iter(fields.iter().map(|field| if is_here && *field == LEVEL { PART } else { field.clone() }));
        let rename = |expr: &Expr| renamed(expr, &fields, vars);
        let own = rule.map_exprs(&rename);
        let mut factors = Vec::new();
        let mut colours = None;
        for factor in own.factors.iter().flat_map(multiplicands) {
            match as_colours(factor, budget)? {
                Some(found) if colours.is_none() => colours = Some(found),
                _ => factors.push(weights::of_term(factor, budget)),
            }
        }
        let mut tests = vec![rule.guard.map_exprs(&rename)];
        for (var, each) in own.loops.iter().enumerate() {
            if rule.only_repeats(var) {
                tests.push(at_least(&each.high, &each.low));
                factors.push(weights::of_expr(&difference(&each.high, &each.low).plus(1), budget));
                continue;
            }
            // binomial(e, c) is 0 for c > e, so the bound c <= e matters only where e is negative.
            let is_colours = |number: &Weight| {
                vars[var] == COPIES && colours == Some(Colours { number: number.clone(), has_repetition: false })
            };
            for end in operands(BinaryOp::Min, &each.high) {
                match weights::of_expr(&end, budget).ok().filter(is_colours) {
                    Some(number) if number.numerator.terms().all(|(_, scale)| scale.is_positive()) => {}
                    Some(_) => tests.push(at_least(&end, &Expr::Const(1))),
                    None => tests.push(at_least(&end, &vars[var])),
                }
            }
            tests.extend([at_least(&vars[var], &each.low), each.filter.clone()]);
        }
        tests.extend(vars.contains(&COPIES).then(|| at_least(&COPIES, &Expr::Const(1))));
        let [constant, mark_per_copy] = exponents(&own).ok_or(Reason::ExponentInProduct)?;
        if mark_per_copy > 0 && colours.is_some() {
            return decline(Reason::ExponentInProduct);
        }
        let weight = weights::product(factors, budget)?.times_mark(constant.into(), budget)?;
        let mark_per_copy = mark_per_copy.into();
        let mut new = PartRule {
            state,
            condition: Guard::all(tests),
            is_jump,
            copies: None,
            weight,
            mark_per_copy,
            colours,
            child: None,
        };
        if let Some(child) = rule.children().next() {
            let moved = Vec::from_iter(fields_of(child, fields.len()).iter().map(|field| tidy(&rename(field))));
            let alive = survival(child, &self.grammar.structure.fields, |_| true).map_exprs(&rename);
            let fits = Guard::compare(Comparison::Ge, moved[self.fields[0]].clone(), Expr::Const(0));
            new.condition = Guard::all([new.condition, alive, fits]);
            if new.condition == Guard::Const(false) {
                return Ok(());
            }
            let taken = linear(&Expr::binary(BinaryOp::Sub, REST, moved[self.fields[0]].clone())).and_then(written);
            if taken != Some(Expr::Const(0)) {
                let (size, copies) = taken.as_ref().and_then(Size::of).ok_or(Reason::NoProduct)?;
                if *self.size.get_or_insert(size.clone()) != size {
                    return decline(Reason::NoProduct);
                }
                new.copies = Some(copies);
            }
            let level = extreme(BinaryOp::Min, operands(BinaryOp::Min, &moved[self.fields[1]]));
            new.child = Some((self.states.insert_full(self.state(child.head.index(), moved)?).0, level));
        }
        let has_variable = new.copies.is_some_and(|copies| copies.is_variable);
        let reads_node = is_jump && new.weight.has(Letter::Field(1));
        if self.states.len() > MOST_STATES || has_variable != vars.contains(&COPIES) || reads_node {
            return decline(Reason::NoProduct);
        }
        self.rules.extend((new.condition != Guard::Const(false)).then_some(new));
        Ok(())
    }
}

fn renamed(expr: &Expr, fields: &[Expr], vars: &[Expr]) -> Expr {
    expr.substitute(&|leaf| match *leaf {
        Expr::Field(field) => Some(fields[field].clone()),
        Expr::Var(var) => Some(vars[var].clone()),
        _ => None,
    })
}

/// The a and b for which the exponent of its marks is a + b times the number of copies.
fn exponents(rule: &Rule) -> Option<[u16; 2]> {
    let mut sum = rule.marks.iter().try_fold(Affine::default(), |sum, (_, own)| sum.plus(1, Affine::of(own)?))?;
    let per_copy = sum.coefficients.remove(&COPIES).unwrap_or(0);
    sum.coefficients.is_empty().then_some([sum.constant.try_into().ok()?, per_copy.try_into().ok()?])
}

fn multiplicands(term: &Term) -> Vec<&Term> {
    match &term.kind {
        TermKind::Mul(left, right) => [multiplicands(left), multiplicands(right)].concat(),
        _ => vec![term],
    }
}

/// A binomial coefficient that chooses the copies, or all but those.
fn as_colours(factor: &Term, budget: &Budget) -> Admitted<Option<Colours>> {
    let TermKind::Binomial(top, bottom) = &factor.kind else { return Ok(None) };
    let copies = Weight::letter(Letter::Var(1));
    let [top, bottom] = [weights::of_term(top, budget)?, weights::of_term(bottom, budget)?];
    let less = |left: &Weight, right: &Weight| left.clone().plus(right.clone().negated(), budget)?.lowest_terms(budget);
    if bottom != copies && less(&top, &bottom)? != copies {
        return Ok(None);
    }
    let has_repetition = top.has(Letter::Var(1));
    let number = if has_repetition { less(&less(&top, &copies)?, &Weight::number(&(-1).into()))? } else { top };
    let is_of_level = number.numerator.vars().all(|letter| letter == Letter::Var(0));
    Ok(is_of_level.then_some(Colours { number, has_repetition }))
}
