//! `unambiguous(G)`: the same trees, each with a word of its own.
//!
//! Each alternative first writes a letter that names it, and then the value of each `for` in binary.
//! Read from the left, a word then tells every choice of its tree. None of those marks begins another,
//! so the spelled texts differ too.

use super::lowering::unroll;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Names;
use crate::ir::{BinaryOp, Child, Comparison, Expr, Grammar, Guard, Head, HeadId, Item, Rule, Step};
use std::sync::Arc;

/// A non-terminal that writes numbers. It finds its own in the first field.
#[derive(Clone, Copy)]
enum Writer {
    /// One tree, whose word is the number.
    Digits,
    /// A tree for each number up to its own, from few nodes. It stands in for a `for` that only repeats.
    Any,
}

struct Marker {
    grammar: Grammar,
    names: Names,
    writers: [Option<HeadId>; 2],
    writer_rules: Vec<Rule>,
}

pub fn unambiguous(source: &Grammar, budget: &Budget) -> Result<Grammar> {
    let mut rules = Vec::new();
    for rule in &source.rules {
        // A writer needs an atom to hold its number, and only a bound that reads a field shows that there is one.
        if source.structure.height() == 0
            || rule.loops.iter().any(|each| each.low.reads_field() || each.high.reads_field())
        {
            rules.push(rule.clone());
        } else {
            unroll(rule, source, &mut rules, budget)?;
        }
    }
    let mut grammar = source.derived(source.structure.clone(), source.heads.clone(), Vec::new(), source.start.clone());
    if grammar.structure.fields.is_empty() && rules.iter().any(|rule| !rule.loops.is_empty()) {
        Arc::make_mut(&mut grammar.structure).add_field("value", true);
        grammar.start.index = grammar.start.index.map(|_| vec![Expr::Const(0)]);
    }
    let names = Names::avoiding(source.heads.iter().map(|head| head.name.as_str()));
    let mut marker = Marker { grammar, names, writers: [None; 2], writer_rules: Vec::new() };
    let mut numbers = vec![0; source.heads.len()];
    for rule in rules {
        budget.tick()?;
        numbers[rule.head.index()] += 1;
        marker.add(format!("[{}.{}]", source.head_name(rule.head), numbers[rule.head.index()]), rule);
    }
    marker.grammar.rules.append(&mut marker.writer_rules);
    Ok(marker.grammar)
}

impl Marker {
    fn add(&mut self, mark: String, mut rule: Rule) {
        let mut marks = vec![Item::Letter(mark.into())];
        let only_repeats: Vec<bool> = (0..rule.loops.len()).map(|var| rule.only_repeats(var)).collect();
        for (var, each) in rule.loops.iter_mut().enumerate() {
            let (writer, value) = match only_repeats[var] {
                true => {
                    let once = Expr::binary(BinaryOp::Min, each.low.clone(), each.high.clone());
                    (Writer::Any, std::mem::replace(&mut each.high, once))
                }
                false => (Writer::Digits, Expr::Var(var)),
            };
            let offset =
                if each.low == Expr::Const(0) { value } else { Expr::binary(BinaryOp::Sub, value, each.low.clone()) };
            // The other fields are cleared, so that equal numbers share their nodes.
            let cleared = (1..self.grammar.structure.fields.len()).map(|field| (field, Expr::Const(0)));
            let operation = Step::Assign([(0, offset)].into_iter().chain(cleared).collect()).into();
            marks.push(Item::Child(Child { head: self.writer(writer), operation }));
        }
        rule.items.splice(..0, marks);
        self.grammar.rules.push(rule);
    }

    fn writer(&mut self, writer: Writer) -> HeadId {
        if let Some(head) = self.writers[writer as usize] {
            return head;
        }
        let (head, span) = (HeadId(self.grammar.heads.len() as u32), self.grammar.span);
        let number = || Expr::Field(0);
        let by_two = |op, value| Expr::binary(op, value, Expr::Const(2));
        let is = |value, wanted| Guard::Compare(Comparison::Eq, value, Expr::Const(wanted));
        let positive = || Guard::Compare(Comparison::Gt, number(), Expr::Const(0));
        let with_parity = |parity| Guard::all([positive(), is(by_two(BinaryOp::Rem, number()), parity)]);
        let (name, meaning, digits) = match writer {
            Writer::Digits => (
                "Digits",
                "a number in binary, lowest digit first",
                [(with_parity(0), number()), (with_parity(1), number())],
            ),
            Writer::Any => (
                "Any",
                "a word for each number from 0 to this one",
                [(positive(), number()), (positive(), number().plus(-1))],
            ),
        };
        self.grammar.heads.push(Head {
            name: self.names.fresh(name),
            meaning: Some(meaning.into()),
            stand_in: None,
            span,
        });
        let rule = |guard, items| Rule::new(head, guard, items, Vec::new(), span);
        self.writer_rules.push(rule(is(number(), 0), vec![Item::Letter(".".into())]));
        for ((guard, rest), digit) in digits.into_iter().zip(["0", "1"]) {
            let operation = Step::Assign(vec![(0, by_two(BinaryOp::Div, rest))]).into();
            self.writer_rules
                .push(rule(guard, vec![Item::Letter(digit.into()), Item::Child(Child { head, operation })]));
        }
        *self.writers[writer as usize].insert(head)
    }
}
