//! The same construction with the answers in fields, not in the names of non-terminals.
//!
//! Written out, each table of answers names its own non-terminals, and the tables can be exponentially
//! many. Here a shape has two non-terminals, and four more fields say the rest. A search then visits only
//! the tables that the run asks for. The fields are bounded, so this only abbreviates the written-out form.
//!
//! - `Ends` has one tree if the run's outcome is the `goal`: it returns in some state, with every entry
//!   answered by `phi`; or it needs the answer to some entry.
//! - `Counts`, used where `phi` answers every entry, has one tree for each letter, or for each time that
//!   the rest is entered in some control.
//!
//! A pop would lose the fields, so the atoms' indices must be tuples.

use super::cases::{Case, Next, cases};
use super::fields::{Fields, apply, equals};
use super::memory::{Memory, Numbered, Piece, Shape};
use super::purpose::Purpose;
use crate::budget::Budget;
use crate::convert::steps::{Control, Steps};
use crate::diagnostic::Result;
use crate::ir::Names;
use crate::ir::{BinaryOp, Child, Expr, Grammar, Guard, Head, HeadId, Index, Item, Loop, Rule, Start, Step, Symbol};
use crate::source::Span;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Family {
    Ends,
    Counts,
}

use Family::{Counts, Ends};

/// New values for some of the added fields.
type Changes = Vec<(usize, Expr)>;

struct Builder<'a> {
    steps: &'a Steps<'a>,
    purpose: Purpose,
    memory: Memory,
    fields: Fields,
    /// The non-terminals after the axiom.
    heads: Numbered<(Family, usize)>,
    /// Each shape with a control that the run may start on it in.
    met: Numbered<(usize, Control)>,
    rules: Vec<Rule>,
    /// The shape whose rules are being added, and the place that they stem from.
    shape: usize,
    span: Span,
}

pub fn grammar(steps: &Steps, purpose: Purpose, budget: &Budget) -> Result<Grammar> {
    let (source, mut memory) = (&steps.transducer.system, Memory::new(steps));
    let fields = Fields::new(steps, &mut memory.structure);
    let (heads, met, rules) = Default::default();
    let mut builder = Builder { steps, purpose, memory, fields, heads, met, rules, shape: 0, span: source.start.span };
    builder.define_axiom();
    let (mut done, mut defined) = (0, Numbered::default());
    while let Some(&(shape, control)) = builder.met.get_index(done) {
        let before = builder.rules.len();
        builder.define(shape, control, defined.insert(shape));
        budget.spend(
            builder.rules[before..].iter().map(|rule| rule.guard.size() as u64).sum::<u64>()
                + builder.fields.entries().count() as u64,
        )?;
        done += 1;
    }
    let Builder { memory, heads, rules, .. } = builder;
    let mut names = Names::default();
    let mut head = |wish: &str, meaning| Head {
        name: names.fresh(wish),
        meaning: Some(meaning),
        stand_in: None,
        span: source.span,
    };
    let mut named = vec![head("Run", purpose.describe_axiom(&source.name))];
    named.extend(heads.iter().map(|&(family, shape)| {
        let (atoms, place) = memory.contents(steps, shape);
        match family {
            Ends => head(&format!("Ends{atoms}"), format!("the run{place}: one tree if it first comes to the goal")),
            Counts => {
                head(&format!("Counts{atoms}"), format!("the run{place}: one tree for each time that the goal happens"))
            }
        }
    }));
    let zeros = std::iter::repeat(Expr::Const(0));
    let index: Index<Expr> = memory
        .start_index
        .map(|own| own.iter().cloned().chain(zeros.clone()).take(memory.structure.fields.len()).collect());
    let start = Start { head: HeadId(0), index, span: source.start.span };
    Ok(source.derived(Arc::new(memory.structure), named, rules, start))
}

impl Builder<'_> {
    fn head(&mut self, family: Family, shape: usize) -> HeadId {
        HeadId(1 + self.heads.insert_full((family, shape)).0 as u32)
    }

    fn child(&mut self, family: Family, piece: Piece, changes: &[&Changes]) -> Item {
        let mut operation = self.memory.operations[piece.operation].clone();
        let mut changes: Changes = changes.iter().copied().flatten().cloned().collect();
        changes.sort_by_key(|(field, _)| *field);
        // The transducer's own steps neither read nor set the added fields.
        match operation.steps.last_mut() {
            Some(Step::Assign(values)) => values.extend(changes),
            _ => operation.steps.extend((!changes.is_empty()).then_some(Step::Assign(changes))),
        }
        Item::Child(Child { head: self.head(family, piece.shape), operation })
    }

    fn add(&mut self, family: Family, guard: Guard, children: &[(Family, Piece, &[&Changes])], loops: &[Loop]) {
        if family == Ends || self.purpose == Purpose::Counting {
            let head = self.head(family, self.shape);
            let items = children.iter().map(|&(family, piece, changes)| self.child(family, piece, changes)).collect();
            self.rules.push(Rule::new(head, guard, items, loops.to_vec(), self.span));
        }
    }

    fn with_control(&self, control: Expr) -> Changes {
        vec![(self.fields.control, control)]
    }

    fn with_goal(&self, goal: Expr) -> Changes {
        vec![(self.fields.goal, goal)]
    }

    fn goal_is(&self, goal: Expr) -> Guard {
        equals(Expr::Field(self.fields.goal), goal)
    }

    fn each_return(&self) -> Loop {
        Loop {
            name: self.variable("r"),
            low: Expr::Const(1),
            high: Expr::Const(self.fields.returns),
            filter: Guard::TRUE,
        }
    }

    fn variable(&self, wish: &str) -> String {
        let structure = &self.memory.structure;
        let taken =
            structure.fields.iter().map(|field| &field.name).chain(structure.members.iter().map(|member| &member.name));
        Names::avoiding(taken).fresh(wish)
    }

    fn define_axiom(&mut self) {
        let state = self.steps.transducer.system.start.head.0;
        let mut alternatives = Vec::new();
        match (self.memory.start, self.purpose) {
            (None, Purpose::Counting) => {}
            (None, Purpose::Acceptance) => alternatives.push((self.steps.accepts_at_end(state), None)),
            (Some((cell, piece)), purpose) => {
                self.met.insert((piece.shape, Control { state, cell }));
                let start = self.with_control(self.fields.number(Control { state, cell }));
                for last in self.fields.return_states().filter(|_| purpose == Purpose::Acceptance).collect::<Vec<_>>() {
                    let run = self.child(Ends, piece, &[&start, &self.with_goal(self.fields.returning(last))]);
                    alternatives.push((self.steps.accepts_at_end(last), Some(run)));
                }
                if purpose == Purpose::Counting {
                    alternatives.push((Guard::TRUE, Some(self.child(Counts, piece, &[&start]))));
                }
            }
        }
        for (guard, item) in alternatives {
            self.rules.push(Rule::new(HeadId(0), guard, Vec::from_iter(item), Vec::new(), self.span));
        }
    }

    /// Only an atom has rules for each control. A longer shape passes the control on.
    fn define(&mut self, shape: usize, control: Control, is_new: bool) {
        (self.shape, self.span) = (shape, self.steps.span(control.state));
        match self.memory.shapes[shape] {
            Shape::Atom(atom) => {
                for case in cases(self.steps, &mut self.memory, self.purpose, control, atom) {
                    self.define_case(control, &case);
                }
            }
            Shape::Above(first, _) | Shape::Before(first, ..) if !is_new => _ = self.met.insert((first.shape, control)),
            Shape::Above(upper, lower) => {
                self.met.insert((upper.shape, control));
                self.met.extend(self.fields.entries().map(|entry| (lower.shape, entry)));
                self.define_above(upper, lower);
            }
            Shape::Before(first, cell, next) => {
                self.met.insert((first.shape, control));
                self.met.extend(self.fields.return_states().map(|state| (next.shape, Control { state, cell })));
                self.define_before(first, cell, next);
            }
            Shape::Checked(_) => unreachable!("only an index that is a stack has dividers"),
        }
    }

    fn define_case(&mut self, control: Control, Case { condition, letters, next, .. }: &Case) {
        self.span = condition.span;
        let here = equals(Expr::Field(self.fields.control), self.fields.number(control));
        let applies = Guard::all([here, condition.alone()]);
        let and = |test: Guard| Guard::all([applies.clone(), test]);
        if *letters > 0 {
            let each = Loop { name: self.variable("letter"), high: Expr::Const(*letters as i64), ..self.each_return() };
            self.add(Counts, and(self.goal_is(Expr::Const(0))), &[], &Vec::from_iter((*letters > 1).then_some(each)));
        }
        match *next {
            Next::Return(state) => self.add(Ends, and(self.goal_is(self.fields.returning(state))), &[], &[]),
            Next::Enter(entry) => {
                let (answer, enters) =
                    (self.fields.given_answer(entry), self.goal_is(self.fields.entering(self.fields.number(entry))));
                let needs = Guard::all([enters.clone(), equals(answer.clone(), Expr::Const(0))]);
                self.add(Ends, and(Guard::any([self.goal_is(answer), needs])), &[], &[]);
                self.add(Counts, and(enters), &[], &[]);
            }
            Next::Run(target, piece) => {
                self.met.insert((piece.shape, target));
                let moved = self.with_control(self.fields.number(target));
                for family in [Ends, Counts] {
                    self.add(family, applies.clone(), &[(family, piece, &[&moved])], &[]);
                }
            }
        }
    }

    fn define_before(&mut self, first: Piece, cell: Symbol, next: Piece) {
        let (returned, resumed) =
            (self.with_goal(Expr::Var(0)), self.with_control(self.fields.resumed(Expr::Var(0), cell)));
        for (family, guard) in [(Ends, self.fields.goal_is_return().negated()), (Counts, Guard::TRUE)] {
            self.add(family, guard, &[(family, first, &[])], &[]);
            self.add(
                family,
                Guard::TRUE,
                &[(Ends, first, &[&returned]), (family, next, &[&resumed])],
                &[self.each_return()],
            );
        }
    }

    /// The run of the upper atom may pop it and enter the lower ones. Each time that it needs an entry whose answer
    /// is not yet in the fields `learnt`, the lower atoms are run from that entry, and the answer is added there.
    /// The upper atom is then run again, with `learnt` as its `given` answers.
    fn define_above(&mut self, upper: Piece, lower: Piece) {
        let Fields { given, learnt, .. } = &self.fields;
        let clear_learnt: Changes = learnt.iter().map(|&field| (field, Expr::Const(0))).collect();
        let copied = given.iter().zip(learnt).map(|(&given, &learnt)| (given, Expr::Field(learnt)));
        let give_learnt: Changes = copied.chain(clear_learnt.clone()).collect();
        let (entry, answer, this) = (Expr::Var(0), Expr::Var(1), Piece::whole(self.shape));
        let (entering, entered) =
            (self.with_goal(self.fields.entering(entry.clone())), self.with_control(entry.clone()));
        let answered = self.with_goal(answer.clone());

        self.add(Ends, self.fields.goal_is_return(), &[(Ends, upper, &[&give_learnt])], &[]);
        let returned = self.with_goal(Expr::Var(0));
        let returns = (Ends, upper, &[&give_learnt, &returned][..]);
        self.add(
            Counts,
            self.goal_is(Expr::Const(0)),
            &[returns, (Counts, upper, &[&give_learnt])],
            &[self.each_return()],
        );
        for (nth, first, last) in self.fields.tables() {
            let unanswered = equals(self.fields.digit(&self.fields.learnt, nth, entry.clone()), Expr::Const(0));
            let (low, high, name) = (Expr::Const(first), Expr::Const(last), self.variable("e"));
            let each_new = Loop { name, low, high, filter: unanswered.clone() };
            let each_known = Loop { filter: unanswered.negated(), ..each_new.clone() };
            let digit = apply(BinaryOp::Mul, answer.clone(), self.fields.place_value(nth, entry.clone()));
            let field = self.fields.learnt[nth];
            let learn_answer = vec![(field, apply(BinaryOp::Add, Expr::Field(field), digit))];

            let needs = (Ends, upper, &[&give_learnt, &entering][..]);
            let is_need = self.fields.goal_is_return().negated();
            self.add(
                Ends,
                is_need,
                &[needs, (Ends, lower, &[&entered, &clear_learnt])],
                std::slice::from_ref(&each_new),
            );
            for family in [Ends, Counts] {
                let children =
                    [needs, (Ends, lower, &[&entered, &clear_learnt, &answered]), (family, this, &[&learn_answer])];
                self.add(family, Guard::TRUE, &children, &[each_new.clone(), self.each_return()]);
            }
            let (returns, enters) =
                ((Ends, upper, &[&give_learnt, &answered][..]), (Counts, upper, &[&give_learnt, &entering][..]));
            let children = [returns, enters, (Counts, lower, &[&entered, &clear_learnt])];
            self.add(Counts, Guard::TRUE, &children, &[each_known, self.each_return()]);
        }
    }
}
