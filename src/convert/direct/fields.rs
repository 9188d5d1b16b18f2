//! How the compact grammar keeps controls, answers and goals in fields.
//!
//! States are numbered so that the entries come first and the return states lie side by side. A `for`
//! can then run over either, and the control after a return is an affine function of the return.

use super::memory::Numbered;
use crate::convert::steps::{Control, Effect, State, Steps};
use crate::ir::{BinaryOp, Comparison, Expr, Guard, Structure, Symbol};

pub struct Fields {
    states: Numbered<State>,
    cells: i64,
    /// The position of the first return state.
    first_return: i64,
    /// Returns are numbered from 1, since the digit 0 means that there is no answer yet.
    pub returns: i64,
    /// The entries are the controls below this.
    entries: i64,
    digits_per_field: i64,
    pub control: usize,
    pub goal: usize,
    /// The answers of the unknown rest, and those had so far from the atoms under the top.
    pub given: Vec<usize>,
    pub learnt: Vec<usize>,
}

pub fn apply(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    match (op, &left, &right) {
        (BinaryOp::Mul | BinaryOp::Div, _, Expr::Const(1)) => left,
        _ => Expr::binary(op, left, right),
    }
}

pub fn equals(left: Expr, right: Expr) -> Guard {
    Guard::compare(Comparison::Eq, left, right)
}

impl Fields {
    /// Adds the fields to the structure.
    pub fn new(steps: &Steps, structure: &mut Structure) -> Fields {
        let targets = |action: Effect| {
            steps.unguarded_moves().filter(move |(_, each)| each.action == action).map(|(_, each)| each.target)
        };
        let entries: Numbered<State> = targets(Effect::PopAtom).collect();
        let returns: Numbered<State> = targets(Effect::PopCell).chain([steps.halt()]).collect();
        let mut states: Numbered<State> = entries.difference(&returns).copied().collect();
        let first_return = states.len() as i64;
        states.extend(entries.iter().chain(&returns).copied());
        states.extend((0..steps.halt()).chain(steps.unguarded_moves().map(|(_, each)| each.target)));

        let outer = &steps.transducer.system.structure.stacks;
        let cells = outer.get(steps.inner.height() + 1).map_or(1, |symbols| symbols.len() as i64);
        let (entries, returns) = (entries.len() as i64 * cells, returns.len() as i64);
        let digits_per_field = i64::from((1i64 << 62).ilog(returns + 1));
        let tables = (entries.max(1) + digits_per_field - 1) / digits_per_field;
        let mut add = |name: &str, meaning: String| {
            let field = structure.add_field(name, true);
            structure.fields[field].meaning = Some(meaning);
            field
        };
        let names: Vec<String> = (0..states.len() as i64 * cells)
            .map(|number| Control { state: states[(number / cells) as usize], cell: (number % cells) as Symbol })
            .enumerate()
            .map(|(number, control)| format!("{number} {}", steps.control_name(control)))
            .collect();
        let control = add("control", format!("holds the state that the run is in: {}", names.join(", ")));
        let mut table = |name: &str, whose: &str| -> Vec<usize> {
            let meaning = |nth: i64| {
                let from = if tables > 1 { format!(" + {}", nth * digits_per_field) } else { String::new() };
                format!(
                    "holds what is known of {whose}: digit e in base {} is the return after entering them in control e{from}, or 0",
                    returns + 1
                )
            };
            (0..tables).map(|nth| add(name, meaning(nth))).collect()
        };
        let (given, learnt) = (table("phi", "the atoms beneath"), table("psi", "the atoms just under the top one"));
        let names: Vec<String> = (1..=returns)
            .map(|number| format!("{number} {}", steps.state_name(states[(first_return + number - 1) as usize])))
            .collect();
        let meaning = format!(
            "holds what the trees stand for: 0 a letter; a return, which is {}; or {} + e, entering the atoms beneath in control e",
            names.join(", "),
            returns + 1
        );
        let goal = add("goal", meaning);
        Fields { states, cells, first_return, returns, entries, digits_per_field, control, goal, given, learnt }
    }

    fn position(&self, state: State) -> i64 {
        self.states.get_index_of(&state).expect("every state is numbered") as i64
    }

    /// The value that stands for a control. A `for` takes the entries in this order.
    pub fn ordinal(&self, control: Control) -> i64 {
        self.position(control.state) * self.cells + i64::from(control.cell)
    }

    pub fn number(&self, control: Control) -> Expr {
        Expr::Const(self.ordinal(control))
    }

    pub fn entries(&self) -> impl Iterator<Item = Control> {
        let control = |number| Control {
            state: self.states[(number / self.cells) as usize],
            cell: (number % self.cells) as Symbol,
        };
        (0..self.entries).map(control)
    }

    pub fn return_states(&self) -> impl Iterator<Item = State> {
        self.states[self.first_return as usize..][..self.returns as usize].iter().copied()
    }

    /// The goal of returning in a state.
    pub fn returning(&self, state: State) -> Expr {
        Expr::Const(self.position(state) - self.first_return + 1)
    }

    /// The control in which a cell with this symbol starts, after the one above has returned.
    pub fn resumed(&self, answer: Expr, cell: Symbol) -> Expr {
        apply(BinaryOp::Mul, answer, Expr::Const(self.cells))
            .plus((self.first_return - 1) * self.cells + i64::from(cell))
    }

    /// The goal of making an entry.
    pub fn entering(&self, entry: Expr) -> Expr {
        entry.plus(self.returns + 1)
    }

    pub fn goal_is_return(&self) -> Guard {
        Guard::compare(Comparison::Le, Expr::Field(self.goal), Expr::Const(self.returns))
    }

    /// Each field of a table, as its position there and the first and last entry that it answers.
    pub fn tables(&self) -> impl Iterator<Item = (usize, i64, i64)> + use<> {
        let (entries, digits) = (self.entries, self.digits_per_field);
        (0..entries)
            .step_by(digits as usize)
            .enumerate()
            .map(move |(nth, first)| (nth, first, (first + digits).min(entries) - 1))
    }

    /// What a digit is worth in the nth field of a table.
    pub fn place_value(&self, nth: usize, entry: Expr) -> Expr {
        Expr::binary(BinaryOp::Pow, Expr::Const(self.returns + 1), entry.plus(-(nth as i64) * self.digits_per_field))
    }

    pub fn digit(&self, table: &[usize], nth: usize, entry: Expr) -> Expr {
        let shifted = apply(BinaryOp::Div, Expr::Field(table[nth]), self.place_value(nth, entry));
        apply(BinaryOp::Rem, shifted, Expr::Const(self.returns + 1))
    }

    /// The answer of the unknown rest to an entry.
    pub fn given_answer(&self, entry: Control) -> Expr {
        let nth = self.ordinal(entry) / self.digits_per_field;
        self.digit(&self.given, nth as usize, self.number(entry))
    }
}
