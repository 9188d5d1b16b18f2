//! What one rule adds to the cells of a row: a few terms, each for a stretch of cells.

use super::cells::Cells;
use super::piece::{Bindings, Piece, REACH, RowValue};
use crate::budget::Budget;
use crate::count::obstacle::{Admitted, decline};
use crate::ir::{Child, Field, Grammar, Guard, HeadId, Rule, Step};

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

pub struct Shape<'a> {
    pub rule: &'a Rule,
    loops: Vec<Use>,
}

impl<'a> Shape<'a> {
    pub fn new(rule: &'a Rule, axis: Axis) -> Shape<'a> {
        let last_read = (0..rule.loops.len()).rfind(|&var| !rule.only_repeats(var));
        let stays_in_row = |var, child: &Child| match child.operation.steps.as_slice() {
            [Step::Assign(values)] => values.iter().all(|(field, value)| *field == axis.field || !value.reads_var(var)),
            _ => !child.operation.exprs().any(|value| value.reads_var(var)),
        };
        let usage = |var| match () {
            () if rule.only_repeats(var) => Use::Repeats,
            () if last_read == Some(var)
                && rule.loops[var].filter == Guard::TRUE
                && rule.children().all(|child| stays_in_row(var, child)) =>
            {
                Use::Sums
            }
            () => Use::SpeltOut,
        };
        Shape { rule, loops: (0..rule.loops.len()).map(usage).collect() }
    }
}

/// One alternative on a stretch of cells.
#[derive(Default)]
pub struct Unfolded {
    /// The least and the greatest value of the variable that is summed over.
    pub sum: Option<[RowValue; 2]>,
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

    pub fn rule(&mut self, shape: &Shape, cells: Cells, take: Take) -> Admitted<()> {
        self.vars.clear();
        let floor = self.domain().0;
        self.level(shape, cells, floor, take)
    }

    /// Cuts the cells into pieces on which the guard, or the filter of the latest loop, and all that
    /// follows it take one course.
    fn level(&mut self, shape: &Shape, cells: Cells, floor: i64, take: Take) -> Admitted<()> {
        let depth = self.vars.len();
        let guard = depth.checked_sub(1).map_or(&shape.rule.guard, |latest| &shape.rule.loops[latest].filter);
        let mut left = Some(cells);
        while let Some(cells) = left {
            self.budget.tick()?;
            let mut piece = Piece { low: floor, high: cells.high };
            if piece.holds(guard, self.bindings())? {
                match shape.loops.get(depth) {
                    Some(&usage) => self.enter_loop(shape, usage, cells, &mut piece, take)?,
                    None => {
                        self.term.is_dead = !self.children(shape.rule, &mut piece)?;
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

    fn enter_loop(&mut self, shape: &Shape, usage: Use, cells: Cells, piece: &mut Piece, take: Take) -> Admitted<()> {
        let each = &shape.rule.loops[self.vars.len()];
        let (low, high) = (piece.value(&each.low, self.bindings())?, piece.value(&each.high, self.bindings())?);
        let length = high.plus(-1, low)?.plus(1, RowValue::constant(1))?;
        if length.by_var == 0 && !piece.at_least(length, RowValue::constant(1))? {
            return Ok(());
        }
        let Some(cells) = cells.within(piece.low, piece.high) else { return Ok(()) };
        let mut inside = |this: &mut Self, var, cells, floor| {
            this.vars.push(var);
            let outcome = this.level(shape, cells, floor, take);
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
            return decline("a `for` is too long");
        }
        if usage == Use::Sums && (low.along != 0 || length.as_constant().is_none_or(|length| length > SHORT_LOOP)) {
            self.term.sum = Some([low, high]);
            let outcome = inside(self, RowValue::VARIABLE, cells, piece.low);
            self.term.sum = None;
            return outcome;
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
                let Step::Assign(values) = step else { return decline("it uses a stack") };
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
