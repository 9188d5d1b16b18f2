//! `normal(G)`: the paper's normal form, in which each non-terminal has one rule of one of four shapes.
//!
//! T_sep and T_1rule are done together, and a part gets a non-terminal only if it is not one already.

use super::lowering;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Names;
use crate::ir::{Child, Grammar, Guard, Head, HeadId, Item, Operation, Rule, Step};
use crate::shape::passes::simplify::operations;
use crate::source::Span;
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub enum Shape {
    Operation(Child),
    And(Vec<HeadId>),
    Or(Vec<HeadId>),
    Dump(Option<Arc<str>>),
}

/// The one rule of a non-terminal.
pub struct Form {
    pub guard: Guard,
    pub shape: Shape,
    pub span: Span,
}

/// How much one rule may do.
#[derive(Clone, Copy, PartialEq)]
pub enum Grain {
    /// As in the paper: two children, or one step.
    Fine,
    /// More children, and several steps if all are defined wherever the first is.
    Coarse,
}

pub fn normalize(source: &Grammar, budget: &Budget) -> Result<Grammar> {
    let (mut grammar, forms) = separate(source, Grain::Fine, budget)?;
    for (Form { guard, shape, span }, head) in forms.into_iter().zip((0..).map(HeadId)) {
        let bare = |head| Item::Child(Child { head, operation: Operation::ID });
        let alternatives = match shape {
            Shape::Operation(child) => vec![vec![Item::Child(child)]],
            Shape::And(heads) => vec![heads.into_iter().map(bare).collect()],
            Shape::Or(heads) => heads.into_iter().map(|head| vec![bare(head)]).collect(),
            Shape::Dump(letter) => vec![letter.into_iter().map(Item::Letter).collect()],
        };
        let rule = |items| Rule::new(head, guard.clone(), items, Vec::new(), span);
        grammar.rules.extend(alternatives.into_iter().map(rule));
    }
    Ok(grammar)
}

/// A grammar with more heads and no rules, and the form of each of its heads.
pub fn separate(source: &Grammar, grain: Grain, budget: &Budget) -> Result<(Grammar, Vec<Form>)> {
    let mut grammar = lowering::remove_loops(source, budget)?;
    let positions = grammar.rules_by_head();
    let rules = std::mem::take(&mut grammar.rules);
    let names = Names::avoiding(grammar.heads.iter().map(|head| head.name.as_str()));
    let mut separator = Separator { grammar, grain, names, added: Vec::new(), shared: FxHashMap::default() };
    let mut forms = Vec::new();
    for (positions, head) in positions.iter().zip((0..).map(HeadId)) {
        budget.spend(1 + positions.len() as u64)?;
        forms.push(separator.choice(head, &positions.iter().map(|&position| &rules[position]).collect::<Vec<_>>()));
    }
    forms.append(&mut separator.added);
    Ok((separator.grammar, forms))
}

struct Separator {
    grammar: Grammar,
    grain: Grain,
    names: Names,
    /// The forms of the new heads.
    added: Vec<Form>,
    /// The head that stands for an item. One that may fault serves one place, which its error shows.
    shared: FxHashMap<(Item, Option<Span>), HeadId>,
}

impl Separator {
    fn add(&mut self, name: &str, meaning: String, form: Form) -> HeadId {
        self.grammar.heads.push(Head {
            name: self.names.fresh(name),
            meaning: Some(meaning),
            stand_in: None,
            span: form.span,
        });
        self.added.push(form);
        HeadId(self.grammar.heads.len() as u32 - 1)
    }

    fn choice(&mut self, head: HeadId, rules: &[&Rule]) -> Form {
        let Head { name, span, .. } = self.grammar.heads[head.index()].clone();
        let first = match rules {
            [] => return Form { guard: Guard::FALSE, shape: Shape::Dump(None), span },
            [only] => {
                return Form { guard: only.guard.clone(), shape: self.sequence(&name, only), span: only.span };
            }
            [first, ..] => first,
        };
        let is_shared = rules.iter().all(|rule| rule.guard == first.guard);
        let mut options = Vec::new();
        for (rule, number) in rules.iter().zip(1..) {
            let guard = if is_shared { Guard::TRUE } else { rule.guard.clone() };
            options.push(match &rule.items[..] {
                [item] if guard == Guard::TRUE => self.head_for(item, rule.span),
                _ => {
                    let option = format!("{name}_{number}");
                    let form = Form { guard, shape: self.sequence(&option, rule), span: rule.span };
                    self.add(&option, format!("alternative {number} of {name}"), form)
                }
            });
        }
        let guard = if is_shared { first.guard.clone() } else { Guard::TRUE };
        Form { guard, shape: self.nest(options, Shape::Or, &name, "alternatives", first.span), span: first.span }
    }

    fn sequence(&mut self, name: &str, rule: &Rule) -> Shape {
        match &rule.items[..] {
            [] => Shape::Dump(None),
            [Item::Letter(letter)] => Shape::Dump(Some(letter.clone())),
            [Item::Child(child)] => Shape::Operation(self.first_part(child, rule.span)),
            items => {
                let heads = items.iter().map(|item| self.head_for(item, rule.span)).collect();
                self.nest(heads, Shape::And, name, "items", rule.span)
            }
        }
    }

    /// Joins the heads, giving the last few a head of their own for as long as there are too many.
    fn nest(
        &mut self,
        mut heads: Vec<HeadId>,
        join: fn(Vec<HeadId>) -> Shape,
        name: &str,
        parts: &str,
        span: Span,
    ) -> Shape {
        let width = if self.grain == Grain::Fine { 2 } else { 8 };
        while heads.len() > width {
            let form = Form { guard: Guard::TRUE, shape: join(heads.split_off(heads.len() - width)), span };
            let from = heads.len() + 1;
            let meaning = format!("the {parts} of {name} from number {from} on");
            heads.push(self.add(&format!("{name}_from{from}"), meaning, form));
        }
        join(heads)
    }

    /// A head that derives just this item.
    fn head_for(&mut self, item: &Item, span: Span) -> HeadId {
        match item {
            Item::Child(child) if child.operation.is_id() => child.head,
            Item::Child(child) => {
                let first = self.first_part(child, span);
                self.share(Item::Child(first), child.head, span)
            }
            letter => self.share(letter.clone(), self.grammar.start.head, span),
        }
    }

    /// The first part of the child's operation, leading to a head that does the rest.
    fn first_part(&mut self, child: &Child, span: Span) -> Child {
        let mut rest = Child { head: child.head, operation: Operation::ID };
        for steps in self.cut(&child.operation.steps).into_iter().rev() {
            let head = if rest.operation.is_id() { rest.head } else { self.share(Item::Child(rest), child.head, span) };
            rest = Child { head, operation: Operation { steps: steps.to_vec() } };
        }
        rest
    }

    fn cut<'a>(&self, steps: &'a [Step]) -> Vec<&'a [Step]> {
        let is_defined_after = |before: &Step, step: &Step| {
            self.grain == Grain::Coarse
                && !matches!(before, Step::Pop(_))
                && step.level().unwrap_or(0) >= before.level().unwrap_or(0)
                && operations::stores_no_negative(step, &self.grammar.structure.fields) == Guard::TRUE
        };
        steps.chunk_by(is_defined_after).collect()
    }

    /// The head for an item that fits in one rule. If that is a child, it is named after `goal`.
    fn share(&mut self, item: Item, goal: HeadId, span: Span) -> HeadId {
        let fields = &self.grammar.structure.fields;
        let may_fault = matches!(&item, Item::Child(child) if operations::can_fault(&child.operation, fields));
        let key = (item, may_fault.then_some(span));
        if let Some(&head) = self.shared.get(&key) {
            return head;
        }
        let (name, meaning, shape) = match key.0.clone() {
            Item::Template(_) | Item::Label => unreachable!("only plain rules are normalized"),
            Item::Letter(letter) => {
                let is_word = letter.chars().all(|each| each.is_ascii_alphanumeric());
                let name = if is_word { format!("letter_{letter}") } else { "letter".to_string() };
                (name, format!("the letter {letter:?}"), Shape::Dump(Some(letter)))
            }
            Item::Child(child) => {
                let goal = self.grammar.head_name(goal);
                (format!("to_{goal}"), format!("an operation on the way to {goal}"), Shape::Operation(child))
            }
        };
        let head = self.add(&name, meaning, Form { guard: Guard::TRUE, shape, span });
        self.shared.insert(key, head);
        head
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check::testing::object;
    use crate::ir::Object;
    use crate::random;
    use crate::support::Rng;

    fn is_bare(item: &Item) -> bool {
        matches!(item, Item::Child(child) if child.operation.is_id())
    }

    fn is_one_normal_rule(rules: &[&Rule]) -> bool {
        match rules {
            [rule] => match &rule.items[..] {
                [] | [Item::Letter(_)] => true,
                [Item::Child(child)] => child.operation.steps.len() <= 1,
                [left, right] => is_bare(left) && is_bare(right),
                _ => false,
            },
            [left, right] => {
                left.guard == right.guard && rules.iter().all(|rule| matches!(&rule.items[..], [item] if is_bare(item)))
            }
            _ => false,
        }
    }

    #[test]
    fn each_non_terminal_has_one_rule_of_the_four_shapes() {
        for seed in 0..200 {
            let text = random::cyclic_grammar(&mut Rng::new(seed), "G");
            let Object::Grammar(source) = object(&text, "G") else { panic!("not a grammar: {text}") };
            let normal = normalize(&source, &Budget::default()).unwrap();
            for (head, positions) in normal.heads.iter().zip(normal.rules_by_head()) {
                let rules: Vec<&Rule> = positions.iter().map(|&position| &normal.rules[position]).collect();
                assert!(is_one_normal_rule(&rules), "{} in the normal form of\n{text}", head.name);
            }
            assert!(normal.rules.iter().all(|rule| rule.loops.is_empty()), "{text}");
            assert!(normal.heads[source.heads.len()..].iter().all(|head| head.meaning.is_some()), "{text}");
            let again = normalize(&normal, &Budget::default()).unwrap();
            assert_eq!(again.rules.len(), normal.rules.len(), "{text}");
        }
    }
}
