//! What one rule adds to the cells of a row: a few terms, each for a stretch of cells.

use super::cells::Cells;
use super::piece::{Bindings, Piece, REACH, RowValue};
use crate::budget::Budget;
use crate::ir::{Affine, BinaryOp, Child, Expr, Field, Grammar, Guard, HeadId, Rule, Step};
use crate::shape::expressions::period;
use crate::shape::{Admitted, Reason, decline};

/// A loop with at most this many values is spelt out, since whole rows are added faster than cells.
const SHORT_LOOP: i64 = 12;

/// The field that runs along the rows. The position is the field, or its negative if the field rises.
#[derive(Clone, Copy)]
pub struct Axis {
    pub field: usize,
    pub sign: i64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    /// Nothing reads its variable.
    Repeats,
    /// Its variable moves the children only along their rows, so each cell can sum over it.
    Sums,
    SpeltOut,
}

/// A rule, with the way in which each of its `for`s is taken.
pub struct LoopPlan<'a> {
    pub rule: &'a Rule,
    loops: Vec<Use>,
    /// The values that the filter of the summed loop lets through.
    classes: Vec<Class>,
}

impl<'a> LoopPlan<'a> {
    /// Whether each cell sums over one of the `for`s by itself.
    pub fn sums(&self) -> bool {
        self.loops.contains(&Use::Sums)
    }

    pub fn new(rule: &'a Rule, axis: Axis) -> LoopPlan<'a> {
        let last_read = (0..rule.loops.len()).rfind(|&var| !rule.only_repeats(var));
        let stays_in_row = |var, child: &Child| match child.operation.steps.as_slice() {
            [Step::Assign(values)] => values.iter().all(|(field, value)| *field == axis.field || !value.reads_var(var)),
            _ => !child.operation.exprs().any(|value| value.reads_var(var)),
        };
        let classes = last_read.and_then(|var| classes(&rule.loops[var].filter, var));
        let usage = |var| match () {
            () if rule.only_repeats(var) => Use::Repeats,
            () if last_read == Some(var)
                && classes.is_some()
                && rule.children().all(|child| stays_in_row(var, child)) =>
            {
                Use::Sums
            }
            () => Use::SpeltOut,
        };
        LoopPlan { rule, loops: (0..rule.loops.len()).map(usage).collect(), classes: classes.unwrap_or_default() }
    }
}

/// The numbers that leave one remainder.
#[derive(Clone, Copy)]
pub struct Class {
    pub period: i64,
    pub residue: i64,
}

impl Default for Class {
    fn default() -> Class {
        Class { period: 1, residue: 0 }
    }
}

impl Class {
    /// Its first member that is at least `low`.
    #[inline]
    pub fn from(self, low: i64) -> i64 {
        if self.period == 1 { low } else { low + (self.residue - low).rem_euclid(self.period) }
    }
}

/// The classes in which a filter holds, if it looks only at small remainders of its own variable.
fn classes(filter: &Guard, var: usize) -> Option<Vec<Class>> {
    let is_own_remainder = |side: &Expr| match side {
        Expr::Binary(BinaryOp::Rem, dividend, divisor) if matches!(**divisor, Expr::Const(_)) => {
            let is_own = !dividend.any_leaf(&|leaf| !matches!(leaf, Expr::Const(_)) && *leaf != Expr::Var(var));
            is_own && Affine::of(dividend).is_some() && dividend.bounds(&|_| (-REACH, REACH)).is_some()
        }
        side => matches!(side, Expr::Const(_)),
    };
    let period = period(filter.exprs(), &|_| true).filter(|_| filter.exprs().all(is_own_remainder))?;
    let mut found = Vec::new();
    for residue in 0..period {
        let fixed = filter.substitute(&|leaf| (*leaf == Expr::Var(var)).then_some(Expr::Const(residue)));
        let holds = fixed.decide(&mut |test| match test {
            Guard::Compare(comparison, left, right) => {
                Ok(comparison.holds(left.eval(&[], &[]).map_err(drop)?, right.eval(&[], &[]).map_err(drop)?))
            }
            _ => Err(()),
        });
        found.extend(holds.ok()?.then_some(Class { period, residue }));
    }
    Some(found)
}

/// One alternative on a stretch of cells.
#[derive(Default)]
pub struct Unfolded {
    /// The least and the greatest value of the variable that is summed over.
    pub sum: Option<[RowValue; 2]>,
    /// Which of the values between them it takes.
    pub class: Class,
    /// The lengths of the loops that only repeat. One that depends on the variable may be negative.
    pub repeats: Vec<RowValue>,
    pub heads: Vec<HeadId>,
    /// The fields of each child in turn. The one on the axis is given as a position.
    pub fields: Vec<RowValue>,
    /// The child after these is at a dead end. It adds nothing, but a search would still visit them.
    pub is_dead: bool,
}

pub struct Unfolder<'a> {
    types: &'a [Field],
    axis: Axis,
    budget: &'a Budget,
    /// The fields of the row, with the position on the axis.
    pub fields: Vec<RowValue>,
    vars: Vec<RowValue>,
    assigned: Vec<RowValue>,
    term: Unfolded,
}

/// Takes a term, its cells, and how far below them it would still hold.
pub type Take<'t> = &'t mut dyn FnMut(&Unfolded, Cells, i64) -> Admitted<()>;

impl<'a> Unfolder<'a> {
    pub fn new(grammar: &'a Grammar, axis: Axis, budget: &'a Budget) -> Unfolder<'a> {
        let types = &grammar.structure.fields;
        let fields = vec![RowValue { along: axis.sign as i32, ..RowValue::POSITION }; types.len()];
        Unfolder { types, axis, budget, fields, vars: Vec::new(), assigned: Vec::new(), term: Unfolded::default() }
    }

    /// The positions that the axis's field can hold.
    pub fn domain(&self) -> (i64, i64) {
        match (self.types[self.axis.field].natural, self.axis.sign) {
            (false, _) => (-REACH, REACH),
            (true, 1) => (0, REACH),
            (true, _) => (-REACH, 0),
        }
    }

    pub fn rule(&mut self, plan: &LoopPlan, cells: Cells, take: Take) -> Admitted<()> {
        self.vars.clear();
        let floor = self.domain().0;
        self.level(plan, cells, floor, take)
    }

    /// Cuts the cells into pieces on which the guard, or the filter of the latest loop, and all that
    /// follows it take one course.
    fn level(&mut self, plan: &LoopPlan, cells: Cells, floor: i64, take: Take) -> Admitted<()> {
        let depth = self.vars.len();
        let guard = match depth.checked_sub(1) {
            None => &plan.rule.guard,
            // The filter of a sum has become its class.
            Some(_) if self.term.sum.is_some() => &Guard::Const(true),
            Some(latest) => &plan.rule.loops[latest].filter,
        };
        let mut left = Some(cells);
        while let Some(cells) = left {
            self.budget.tick()?;
            let mut piece = Piece { low: floor, high: cells.high };
            if piece.holds(guard, self.bindings())? {
                match plan.loops.get(depth) {
                    Some(&usage) => self.enter_loop(plan, usage, cells, &mut piece, take)?,
                    None => {
                        self.term.is_dead = !self.children(plan.rule, &mut piece)?;
                        let visited = cells
                            .within(piece.low, piece.high)
                            .filter(|_| !self.term.is_dead || !self.term.heads.is_empty());
                        visited.map_or(Ok(()), |cells| take(&self.term, cells, piece.low))?;
                    }
                }
            }
            left = if piece.low > cells.low { cells.within(cells.low, piece.low - 1) } else { None };
        }
        Ok(())
    }

    fn bindings(&self) -> Bindings<'_> {
        Bindings { fields: &self.fields, vars: &self.vars }
    }

    fn enter_loop(&mut self, plan: &LoopPlan, usage: Use, cells: Cells, piece: &mut Piece, take: Take) -> Admitted<()> {
        let each = &plan.rule.loops[self.vars.len()];
        let (low, high) = (piece.value(&each.low, self.bindings())?, piece.value(&each.high, self.bindings())?);
        let length = high.plus(-1, low)?.plus(1, RowValue::constant(1))?;
        if length.by_var == 0 && !piece.at_least(length, RowValue::constant(1))? {
            return Ok(());
        }
        let Some(cells) = cells.within(piece.low, piece.high) else { return Ok(()) };
        let mut inside = |this: &mut Self, var, cells, floor| {
            this.vars.push(var);
            let outcome = this.level(plan, cells, floor, take);
            this.vars.pop();
            outcome
        };
        if usage == Use::Repeats {
            self.term.repeats.push(length);
            let outcome = inside(self, RowValue::constant(0), cells, piece.low);
            self.term.repeats.pop();
            return outcome;
        }
        let [low, high] = [low.times(1)?, high.times(1)?];
        let least = low.at(cells.low, 0).min(low.at(cells.high, 0));
        let greatest = high.at(cells.low, 0).max(high.at(cells.high, 0));
        if least < -REACH || greatest > REACH {
            return decline(Reason::LongFor);
        }
        if usage == Use::Sums && (low.along != 0 || length.as_constant().is_none_or(|length| length > SHORT_LOOP)) {
            for &class in &plan.classes {
                let low = low.as_constant().map_or(low, |low| RowValue::constant(class.from(low)));
                let mut left = Some(cells);
                while let Some(cells) = left {
                    let mut part = Piece { low: piece.low, high: cells.high };
                    if let (true, Some(cells)) = (part.at_least(high, low)?, cells.within(part.low, part.high)) {
                        (self.term.sum, self.term.class) = (Some([low, high]), class);
                        let outcome = inside(self, RowValue::VARIABLE, cells, part.low);
                        (self.term.sum, self.term.class) = (None, Class::default());
                        outcome?;
                    }
                    left = cells.within(cells.low, part.low - 1);
                }
            }
            return Ok(());
        }
        for value in (least..=greatest).map(RowValue::constant) {
            let mut left = Some(cells);
            while let Some(cells) = left {
                self.budget.tick()?;
                let mut part = Piece { low: piece.low, high: cells.high };
                if part.at_least(value, low)? && part.at_least(high, value)? {
                    cells.within(part.low, part.high).map_or(Ok(()), |cells| inside(self, value, cells, part.low))?;
                }
                left = cells.within(cells.low, part.low - 1);
            }
        }
        Ok(())
    }

    /// Finds the children's fields. Gives whether there is no dead end.
    fn children(&mut self, rule: &Rule, piece: &mut Piece) -> Admitted<bool> {
        let Unfolder { types, axis, fields, vars, assigned, term, .. } = self;
        term.heads.clear();
        term.fields.clear();
        for child in rule.children() {
            let start = term.fields.len();
            term.fields.extend(fields.iter().copied());
            let own = &mut term.fields[start..];
            for step in &child.operation.steps {
                let Step::Assign(values) = step else { return decline(Reason::Stack) };
                assigned.clear();
                for (_, value) in values {
                    assigned.push(piece.value(value, Bindings { fields: own, vars })?);
                }
                for (&(field, _), &value) in values.iter().zip(&*assigned) {
                    // A dead end that depends on the summed variable is left out of the child's row.
                    if types[field].natural && value.by_var == 0 && !piece.at_least(value, RowValue::constant(0))? {
                        return Ok(false);
                    }
                    own[field] = value;
                }
            }
            own[axis.field] = own[axis.field].times(axis.sign)?;
            term.heads.push(child.head);
        }
        Ok(true)
    }
}
