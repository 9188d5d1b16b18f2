//! Non-terminals whose number of trees is a power, a factorial, a binomial coefficient or a large constant.
//! They write nothing. Each finds its operands in the first fields.

use crate::ir::Names;
use crate::ir::{BinaryOp, Child, Comparison, Expr, Grammar, Guard, Head, HeadId, Item, Loop, Operation, Rule, Step};
use crate::source::Span;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use std::sync::Arc;

const FIRST: Expr = Expr::Field(0);
const SECOND: Expr = Expr::Field(1);

/// The guard of the rule that stands for an error. It divides by zero.
pub fn failing() -> Guard {
    Guard::Compare(Comparison::Eq, Expr::binary(BinaryOp::Div, Expr::Const(1), Expr::Const(0)), Expr::Const(0))
}

/// A `for` that makes this many copies.
pub fn copies(count: Expr) -> Loop {
    Loop { name: "copy".into(), low: Expr::Const(1), high: count, filter: Guard::TRUE }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Helper {
    /// Of this base, or else of the second operand.
    Power(Option<i64>),
    Factorial,
    Binomial,
    /// It fails, and says what is wrong with the rule at this place.
    Failure(&'static str, Span),
}

pub struct Helpers {
    pub grammar: Grammar,
    names: Names,
    known: FxHashMap<Helper, HeadId>,
    pub rules: Vec<Rule>,
}

impl Helpers {
    pub fn new(grammar: Grammar) -> Helpers {
        let names = Names::avoiding(grammar.heads.iter().map(|head| head.name.as_str()));
        Helpers { grammar, names, known: FxHashMap::default(), rules: Vec::new() }
    }

    pub fn uses(&self, helper: Helper) -> bool {
        self.known.contains_key(&helper)
    }

    fn head(&mut self, name: &str, meaning: String, span: Span) -> HeadId {
        self.grammar.heads.push(Head { name: self.names.fresh(name), meaning: Some(meaning), stand_in: None, span });
        HeadId(self.grammar.heads.len() as u32 - 1)
    }

    /// The helper at these operands. The other fields are cleared, so that equal numbers share their nodes.
    pub fn child(&mut self, helper: Helper, operands: Vec<Expr>, span: Span) -> Item {
        while self.grammar.structure.fields.len() < operands.len() {
            Arc::make_mut(&mut self.grammar.structure).add_field("k", true);
            self.grammar.start.index = self.grammar.start.index.map(|values| [values, &[Expr::Const(0)]].concat());
        }
        let head = self.known.get(&helper).copied().unwrap_or_else(|| self.define(helper, span));
        self.known.insert(helper, head);
        let fields = if operands.is_empty() { 0 } else { self.grammar.structure.fields.len() };
        assigning(head, operands.into_iter().chain(std::iter::repeat(Expr::Const(0))).take(fields))
    }

    fn define(&mut self, helper: Helper, span: Span) -> HeadId {
        let field = |at: usize| self.grammar.structure.fields.get(at).map_or("", |field| &field.name);
        let (name, meaning) = match helper {
            Helper::Power(Some(base)) => ("Power", format!("{base}^{} trees", field(0))),
            Helper::Power(None) => ("Power", format!("{}^{} trees", field(1), field(0))),
            Helper::Factorial => ("Factorial", format!("factorial({}) trees", field(0))),
            Helper::Binomial => ("Binomial", format!("binomial({}, {}) trees", field(0), field(1))),
            Helper::Failure(name, _) => (name, "an error, wherever it is reached".to_string()),
        };
        let head = self.head(name, meaning, span);
        let is = |comparison, value| Guard::Compare(comparison, value, Expr::Const(0));
        let lower = || vec![assigning(head, [FIRST.plus(-1)])];
        let mut rule = |guard, items, loops| self.rules.push(Rule::new(head, guard, items, loops, span));
        match helper {
            Helper::Failure(..) => rule(failing(), Vec::new(), Vec::new()),
            Helper::Binomial => {
                let is_inside = Guard::all([is(Comparison::Gt, SECOND), Guard::Compare(Comparison::Le, SECOND, FIRST)]);
                rule(is(Comparison::Eq, SECOND), Vec::new(), Vec::new());
                rule(is_inside.clone(), vec![assigning(head, [FIRST.plus(-1), SECOND.plus(-1)])], Vec::new());
                rule(is_inside, lower(), Vec::new());
            }
            Helper::Power(_) | Helper::Factorial => {
                let times = if let Helper::Power(base) = helper { base.map_or(SECOND, Expr::Const) } else { FIRST };
                rule(is(Comparison::Eq, FIRST), Vec::new(), Vec::new());
                rule(is(Comparison::Gt, FIRST), lower(), vec![copies(times)]);
            }
        }
        head
    }

    /// A child with this many trees, by Horner's rule. It needs no field.
    pub fn constant(&mut self, number: &BigUint, span: Span) -> Item {
        let mut higher = None;
        for digit in number.iter_u32_digits().rev() {
            let head = self.head("Digits", "the leading digits of a factor, to the base 2^32".into(), span);
            let parts = higher.map(|higher| (vec![higher], 1 << 32)).into_iter().chain([(Vec::new(), digit.into())]);
            self.rules.extend(
                parts.map(|(items, times)| Rule::new(head, Guard::TRUE, items, vec![copies(Expr::Const(times))], span)),
            );
            higher = Some(assigning(head, []));
        }
        higher.expect("a number past 64 bits has digits")
    }
}

/// A child that gives the first fields these values.
fn assigning(head: HeadId, values: impl IntoIterator<Item = Expr>) -> Item {
    let changes: Vec<_> =
        values.into_iter().enumerate().filter(|(field, value)| *value != Expr::Field(*field)).collect();
    Item::Child(Child {
        head,
        operation: if changes.is_empty() { Operation::ID } else { Step::Assign(changes).into() },
    })
}
