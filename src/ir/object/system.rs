//! Grammars and transducers. Both are systems of guarded rules over a structure.

use super::Origin;
use super::recurrence::{Term, TermKind};
use crate::algebra::graph::{derivable, reachable};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::template::{BLANK, Template};
use crate::ir::{Expr, Field, Guard, Index, Loop, Operation, Structure};
use crate::source::Span;
use std::sync::Arc;

/// A non-terminal or a state: its position in [`System::heads`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct HeadId(pub u32);

impl HeadId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A non-terminal of a grammar or a state of a transducer.
#[derive(Clone, Debug)]
pub struct Head {
    /// A valid identifier, distinct from those of the system's other heads.
    pub name: String,
    /// What a generated head stands for. `show` prints it as a comment.
    pub meaning: Option<String>,
    /// Messages never name a head that idx has put among the user's own.
    pub stand_in: Option<StandIn>,
    pub span: Span,
}

/// What a head that the user did not write stands for, in the user's words.
#[derive(Clone, Debug)]
pub enum StandIn {
    /// A group or a repetition, as in `("," Value)*`.
    Group(Arc<str>),
    /// A state of the automaton of this `regex("…")`.
    Pattern(Arc<str>),
    /// A part of a rule of the non-terminal or the state with this name.
    Part(Arc<str>),
}

impl Head {
    /// The text that it abbreviates, if it is a group or a pattern.
    pub fn written(&self) -> Option<&str> {
        match &self.stand_in {
            Some(StandIn::Group(text) | StandIn::Pattern(text)) => Some(text),
            _ => None,
        }
    }

    /// What messages call it.
    pub fn title(&self) -> &str {
        match &self.stand_in {
            Some(StandIn::Group(text) | StandIn::Pattern(text) | StandIn::Part(text)) => text,
            None => &self.name,
        }
    }

    /// A new head that takes over a part of one of this head's rules.
    pub fn part(&self, name: String, meaning: Option<String>, span: Span) -> Head {
        Head { name, meaning, stand_in: Some(StandIn::Part(self.title().into())), span }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Child {
    pub head: HeadId,
    pub operation: Operation,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    /// One letter, never empty.
    Letter(Arc<str>),
    Template(Arc<Template>),
    /// One letter: a label of the node, in decimal.
    Label,
    Child(Child),
}

impl Item {
    /// Its letter, with a blank for each value or label; `None` for a child.
    pub fn letter(&self) -> Option<&Arc<str>> {
        match self {
            Item::Letter(letter) => Some(letter),
            Item::Template(template) => Some(template.blank()),
            Item::Label => Some(&BLANK),
            Item::Child(_) => None,
        }
    }
}

/// One alternative: `A if g -> x | y` is two rules with the same guard.
#[derive(Clone, Debug)]
pub struct Rule {
    pub head: HeadId,
    pub guard: Guard,
    /// The alternative stands for as many copies as their product: see [`System::weights`]. Here the expression of
    /// a `Value` is not bound to 64 bits, and a `Div` must leave no remainder.
    pub factors: Vec<Term>,
    /// Positions in [`System::marks`], each with its exponent.
    pub marks: Vec<(usize, Expr)>,
    pub items: Vec<Item>,
    /// Which of the [`Rule::holders`] gets the least label.
    pub least: Option<usize>,
    /// The first is the outermost.
    pub loops: Vec<Loop>,
    /// The user's alternative that it is, or was made from.
    pub span: Span,
}

impl Rule {
    /// A rule without factors, marks or `least`.
    pub fn new(head: HeadId, guard: Guard, items: Vec<Item>, loops: Vec<Loop>, span: Span) -> Rule {
        Rule { head, guard, factors: Vec::new(), marks: Vec::new(), items, least: None, loops, span }
    }

    /// Whether it is just its items, with no factor, mark or `for`.
    pub fn is_sequence(&self) -> bool {
        self.factors.is_empty() && self.marks.is_empty() && self.loops.is_empty()
    }

    pub fn children(&self) -> impl Iterator<Item = &Child> + Clone {
        self.items.iter().filter_map(|item| match item {
            Item::Child(child) => Some(child),
            _ => None,
        })
    }

    pub fn children_mut(&mut self) -> impl Iterator<Item = &mut Child> {
        self.items.iter_mut().filter_map(|item| match item {
            Item::Child(child) => Some(child),
            _ => None,
        })
    }

    /// One for each item that is no child: see [`Item::letter`].
    pub fn letters(&self) -> impl Iterator<Item = &Arc<str>> + Clone {
        self.items.iter().filter_map(Item::letter)
    }

    /// The expressions in its factors, marks and items.
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        let written = self
            .items
            .iter()
            .flat_map(|item| if let Item::Template(template) = item { template.values() } else { &[] });
        let weights = self.factors.iter().flat_map(Term::exprs).chain(self.marks.iter().map(|(_, exponent)| exponent));
        self.children().flat_map(|child| child.operation.exprs()).chain(written).chain(weights)
    }

    /// Whether a field or a variable after its arrow passes a test.
    pub fn any_leaf(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        let in_loops =
            self.loops.iter().flat_map(|each| [&each.low, &each.high].into_iter().chain(each.filter.exprs()));
        self.exprs().chain(in_loops).any(|expr| expr.any_leaf(test))
    }

    /// [`Expr::substitute`] in all that follows its arrow.
    pub fn substitute(&self, replace: &impl Fn(&Expr) -> Option<Expr>) -> Rule {
        self.map_exprs(&|expr| expr.substitute(replace))
    }

    /// Rebuilds the rule with each expression after its arrow replaced.
    pub fn map_exprs(&self, map: &dyn Fn(&Expr) -> Expr) -> Rule {
        let item = |item: &Item| match item {
            Item::Template(template) => {
                let values = template.values().iter().map(map).collect();
                Item::Template(Template::new(template.texts().to_vec(), values).into())
            }
            Item::Child(child) => Item::Child(Child { head: child.head, operation: child.operation.map_exprs(map) }),
            Item::Letter(_) | Item::Label => item.clone(),
        };
        let mut leaf = |leaf: &TermKind| match leaf {
            TermKind::Value(value) => TermKind::Value(map(value)),
            number => number.clone(),
        };
        Rule {
            guard: self.guard.clone(),
            factors: self.factors.iter().map(|factor| factor.map_leaves(&mut leaf)).collect(),
            marks: self.marks.iter().map(|(mark, exponent)| (*mark, map(exponent))).collect(),
            items: self.items.iter().map(item).collect(),
            loops: self.loops.iter().map(|each| each.map_exprs(map)).collect(),
            ..*self
        }
    }

    /// Whether the nth loop only repeats the alternative: it has no filter, and nothing reads its variable.
    pub fn only_repeats(&self, var: usize) -> bool {
        let reads = |expr: &Expr| expr.reads_var(var);
        self.loops[var].filter == Guard::TRUE
            && !self.loops.iter().any(|other| reads(&other.low) || reads(&other.high) || other.filter.any_expr(&reads))
            && !self.exprs().any(reads)
    }
}

#[derive(Clone, Debug)]
pub struct Start {
    pub head: HeadId,
    /// Its expressions read parameters, as `Expr::Var`, and no fields.
    pub index: Index<Expr>,
    pub span: Span,
}

/// A variable that counts as 1, unless a count is split by its exponent.
#[derive(Clone, Debug)]
pub struct Mark {
    pub name: String,
    pub span: Span,
}

/// What grammars and transducers have in common.
#[derive(Clone, Debug)]
pub struct System {
    /// What messages call it: the declared name, or `grammar(Fact)`.
    pub name: String,
    pub span: Span,
    pub parameters: Vec<String>,
    pub structure: Arc<Structure>,
    /// A head may have no rule.
    pub heads: Vec<Head>,
    /// Those of one head are in the order written, which is the order of its trees.
    pub rules: Vec<Rule>,
    pub start: Start,
    /// A node holds as many labels as its first field says. The index is a tuple.
    pub is_labelled: bool,
    pub marks: Vec<Mark>,
    pub origin: Option<Origin>,
}

impl System {
    /// A system with the name, the parameters, the labelling and the marks of this one, and nothing else of it.
    pub fn derived(&self, structure: Arc<Structure>, heads: Vec<Head>, rules: Vec<Rule>, start: Start) -> System {
        let (name, parameters) = (self.name.clone(), self.parameters.clone());
        let (is_labelled, marks) = (self.is_labelled, self.marks.clone());
        System { name, span: self.span, parameters, structure, heads, rules, start, is_labelled, marks, origin: None }
    }

    /// `G(3, 3)`, for advice: a call with a small value for each parameter.
    pub fn small_call(&self) -> String {
        let values = vec!["3"; self.parameters.len()].join(", ");
        if values.is_empty() { self.name.clone() } else { format!("{}({values})", self.name) }
    }

    pub fn head_ids(&self) -> impl Iterator<Item = HeadId> + use<> {
        (0..self.heads.len() as u32).map(HeadId)
    }

    pub fn head_name(&self, head: HeadId) -> &str {
        &self.heads[head.index()].name
    }

    /// For each head, the positions of its rules.
    pub fn rules_by_head(&self) -> Vec<Vec<usize>> {
        let mut grouped = vec![Vec::new(); self.heads.len()];
        for (position, rule) in self.rules.iter().enumerate() {
            grouped[rule.head.index()].push(position);
        }
        grouped
    }

    /// For each head, whether rules lead to it from `root`, whatever their guards say.
    pub fn reachable_from(&self, root: HeadId) -> Vec<bool> {
        let rules = self.rules_by_head();
        let children = |head: usize| rules[head].iter().flat_map(|&rule| self.rules[rule].children());
        reachable(self.heads.len(), [root.index()], |head| children(head).map(|child| child.head.index()))
    }

    /// For each rule, whether it has a tree when every guard but `false` is taken to hold.
    pub fn productive_rules(&self) -> Vec<bool> {
        let children: Vec<Vec<usize>> =
            self.rules.iter().map(|rule| rule.children().map(|child| child.head.index()).collect()).collect();
        let open = self.rules.iter().zip(&children).filter(|(rule, _)| rule.guard != Guard::FALSE);
        let productive = derivable(self.heads.len(), open.map(|(rule, children)| (rule.head.index(), &children[..])));
        let has_tree = |(rule, children): (&Rule, &Vec<usize>)| {
            rule.guard != Guard::FALSE && children.iter().all(|&child| productive[child])
        };
        self.rules.iter().zip(&children).map(has_tree).collect()
    }

    /// The start index for these values of the parameters.
    pub fn start_index(&self, arguments: &[i64]) -> Result<Index> {
        let refuse = |code, problem: String| {
            let values = self.parameters.iter().zip(arguments).map(|(name, value)| format!("{name} = {value}"));
            let at = values.collect::<Vec<_>>().join(", ");
            Diagnostic::error(code, format!("`{}` can't start: {problem}", self.name))
                .label(self.start.span, if at.is_empty() { "its start".into() } else { format!("its start, at {at}") })
        };
        self.start.index.try_map(&mut |values| {
            let evaluate = |(value, field): (&Expr, &Field)| match value.eval(&[], arguments) {
                Err(fault) => Err(refuse(Code::Arithmetic, fault.describe().into())),
                Ok(value) if value < 0 && field.natural => {
                    Err(refuse(Code::NegativeStart, format!("the `nat` field `{}` would be {value}", field.name)))
                }
                Ok(value) => Ok(value),
            };
            values.iter().zip(&self.structure.fields).map(evaluate).collect()
        })
    }
}

/// A grammar is a system whose rules build trees.
pub type Grammar = System;

#[derive(Clone, Debug)]
pub struct Accept {
    pub state: HeadId,
    pub guard: Guard,
    pub span: Span,
}

/// A system whose rules are moves: each writes its letters and has at least one child.
/// Several children are alternation. No rule fires on an empty outermost stack.
#[derive(Clone, Debug)]
pub struct Transducer {
    pub system: System,
    /// If there are none, any state accepts once the outermost stack is empty.
    pub accepts: Vec<Accept>,
}

impl Transducer {
    /// For each state, the guard under which it accepts.
    pub fn acceptance(&self) -> Vec<Guard> {
        let states = self.system.heads.len();
        if self.accepts.is_empty() {
            let outermost = self.system.structure.height().checked_sub(1);
            return vec![outermost.map_or(Guard::FALSE, Guard::Empty); states];
        }
        let mut guards = vec![Vec::new(); states];
        for accept in &self.accepts {
            guards[accept.state.index()].push(accept.guard.clone());
        }
        guards.into_iter().map(Guard::any).collect()
    }
}
