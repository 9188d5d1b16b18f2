//! The declaration of a class: its equations and marks, and the earlier classes that it uses.

mod cardinality;
mod foundation;
mod right_side;

use super::formula::each;
use super::{Checker, Role, report};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::class::{Construction, Equation, Node, NodeId};
use crate::ir::{Class, Kind, Mark, Names, Object};
use crate::source::Span;
use crate::syntax::ast::{self, ClassLine, Expr, ExprKind, Name};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The most nodes of a class, with those of the earlier classes that it uses.
const MOST_NODES: usize = 100_000;

/// What a name that is declared between the braces stands for, by its position in the class.
#[derive(Clone, Copy)]
enum Own {
    Equation(usize),
    Mark(usize),
}

struct Builder<'c, 'a, 'w> {
    checker: &'c mut Checker<'a, 'w>,
    class: Class,
    own: FxHashMap<String, (Own, Span)>,
    /// A line has a syntax error, and may have been meant to declare any name.
    has_broken_line: bool,
    /// The equations of earlier classes, by the places of their names. They will follow the class's own, in this order.
    borrowed: IndexMap<Span, (Arc<Class>, usize)>,
    own_equations: usize,
}

impl Checker<'_, '_> {
    pub(super) fn class(&mut self, written: &ast::Class) {
        let class = Builder::new(self, written).finish(written);
        let object = class.map(|class| Object::Class(Arc::new(class)));
        self.declare_object(&written.name, Kind::Class, vec!["n".to_string()], object);
    }
}

/// The name that `A` or, as in combstruct, `A[1]` or `A[1, b]` is, with the place of its letters.
fn equation_name(written: &Expr) -> Option<Name> {
    match &written.kind {
        ExprKind::Name(text) => Some(Name { text: text.clone(), span: written.span }),
        ExprKind::Indexed(owner, index) if !index.is_empty() => {
            let subscript = |each: &Expr| match &each.kind {
                ExprKind::Number(number) => Some(number.to_string()),
                _ => each.name().map(String::from),
            };
            let subscripts = index.iter().map(subscript).collect::<Option<Vec<_>>>()?;
            Some(Name { text: format!("{}[{}]", owner.name()?, subscripts.join(",")), span: owner.span })
        }
        _ => None,
    }
}

impl<'c, 'a, 'w> Builder<'c, 'a, 'w> {
    fn new(checker: &'c mut Checker<'a, 'w>, written: &ast::Class) -> Self {
        let class = Class {
            name: written.name.text.clone(),
            span: written.name.span,
            is_labelled: written.is_labelled,
            marks: Vec::new(),
            equations: Vec::new(),
            nodes: Vec::new(),
            origin: None,
        };
        let (own, borrowed) = Default::default();
        Builder { checker, class, own, has_broken_line: false, borrowed, own_equations: 0 }
    }

    fn finish(mut self, written: &ast::Class) -> Option<Class> {
        let equations = Vec::from_iter(written.lines.iter().filter_map(|line| self.declare(line)));
        if equations.is_empty() && self.checker.report.statement_is_sound() {
            let error = Diagnostic::error(Code::BadClass, format!("`{}` has no equation", self.class.name));
            let error = error.label(self.class.span, "a class needs one, and the first is its start");
            return self.checker.report.refuse(error.help("an equation is as in `T = Z * MSet(T)`"));
        }
        let bodies = each(&equations, |(name, right)| self.body(name, right))?;
        let own = equations.into_iter().zip(bodies);
        self.class.equations =
            own.map(|((name, _), body)| Equation { name: name.text, span: name.span, body }).collect();
        self.checker.report.statement_is_sound().then_some(())?;
        self.copy_borrowed()?;
        self.settle_names();
        foundation::check(&self.class, self.own_equations, &mut self.checker.report)?;
        Some(self.class)
    }

    /// Takes in the name that a line declares. Gives an equation's name and right side.
    fn declare<'l>(&mut self, line: &'l ClassLine) -> Option<(Name, &'l Expr)> {
        match line {
            ClassLine::Equation { left, right } => {
                let Some(name) = equation_name(left) else {
                    self.has_broken_line = true;
                    let error = report::wrong_kind(left.span, "a name", left.description());
                    return self.checker.report.refuse(error.help("an equation of a class is as in `T = Z * MSet(T)`"));
                };
                self.bind(&name, Own::Equation(self.own_equations), Role::Equation)?;
                self.own_equations += 1;
                return Some((name, right));
            }
            ClassLine::Directive { word, name } if word.text == "mark" => {
                self.bind(name, Own::Mark(self.class.marks.len()), Role::Variable)?;
                self.class.marks.push(Mark { name: name.text.clone(), span: name.span });
            }
            ClassLine::Directive { word, name } => {
                let error = Diagnostic::error(Code::Syntax, "expected an equation, or `mark` and a name");
                let error = error.label(word.span.to(name.span), "this is neither");
                self.checker.report.add(match word.text.as_str() {
                    "start" => {
                        error.help(format!("the first equation is the start, so put that of `{}` first", name.text))
                    }
                    _ => error,
                });
            }
            ClassLine::Broken => self.has_broken_line = true,
        }
        None
    }

    fn bind(&mut self, name: &Name, meaning: Own, role: Role) -> Option<()> {
        if let Some(&(_, first)) = self.own.get(&name.text) {
            let error = report::duplicate(&name.text, name.span, first);
            return self.checker.report.refuse(match meaning {
                Own::Equation(_) => error.help("one equation holds all the alternatives, joined by `+`"),
                Own::Mark(_) => error,
            });
        }
        self.own.insert(name.text.clone(), (meaning, name.span));
        self.checker.report.occurs(name.span, name.span, role);
        Some(())
    }

    fn add(&mut self, construction: Construction, span: Span) -> Option<NodeId> {
        if self.class.nodes.len() == MOST_NODES {
            let error = Diagnostic::error(
                Code::SourceTooLarge,
                format!("a class has at most {MOST_NODES} atoms, names and constructions"),
            );
            self.checker.report.add(error.label(self.class.span, "with the classes that it uses, this has more"));
        }
        self.class.nodes.push(Node { construction, span });
        (self.class.nodes.len() <= MOST_NODES).then(|| self.class.nodes.len() - 1)
    }

    /// The position that an equation of an earlier class will have in this one.
    fn borrow(&mut self, earlier: &Arc<Class>, equation: usize) -> usize {
        let entry = self.borrowed.entry(earlier.equations[equation].span);
        let position = entry.index();
        entry.or_insert_with(|| (earlier.clone(), equation));
        self.own_equations + position
    }

    fn copy_borrowed(&mut self) -> Option<()> {
        while let Some((_, next)) = self.borrowed.get_index(self.class.equations.len() - self.own_equations) {
            let (earlier, position) = next.clone();
            let equation = &earlier.equations[position];
            for mark in &earlier.marks {
                self.shared_mark(mark);
            }
            let body = self.copy(&earlier, equation.body)?;
            self.class.equations.push(Equation { body, ..equation.clone() });
        }
        Some(())
    }

    /// Adds a node of an earlier class, after its operands. A mark becomes the one of the same name here.
    fn copy(&mut self, earlier: &Arc<Class>, node: NodeId) -> Option<NodeId> {
        let mut copy = earlier.nodes[node].construction.clone();
        match &mut copy {
            Construction::Copies(..) => unreachable!("no class uses a pointed one"),
            Construction::Atom(_) | Construction::Number(_) => {}
            Construction::Mark { mark, .. } => *mark = self.shared_mark(&earlier.marks[*mark]),
            Construction::Name(equation) => *equation = self.borrow(earlier, *equation),
            Construction::Union(operands) | Construction::Product { factors: operands, .. } => {
                *operands = operands.iter().map(|&operand| self.copy(earlier, operand)).collect::<Option<_>>()?;
            }
            Construction::Power(operand, _) | Construction::Collection(_, operand) => {
                *operand = self.copy(earlier, *operand)?;
            }
        }
        self.add(copy, earlier.nodes[node].span)
    }

    /// The position here of a mark of an earlier class.
    fn shared_mark(&mut self, theirs: &Mark) -> usize {
        let marks = &mut self.class.marks;
        marks.iter().position(|own| own.name == theirs.name).unwrap_or_else(|| {
            marks.push(theirs.clone());
            marks.len() - 1
        })
    }

    /// Makes each name an identifier of its own. Subscripted and borrowed names give way to the others.
    fn settle_names(&mut self) {
        let mut names = Names::avoiding(self.class.marks.iter().map(|mark| &mark.name));
        let mut equations = Vec::from_iter(self.class.equations.iter_mut().enumerate());
        equations.sort_by_key(|(position, equation)| *position >= self.own_equations || equation.name.ends_with(']'));
        for (_, equation) in equations {
            equation.name = names.fresh(&equation.name.replace(['[', ','], "_").replace(']', ""));
        }
    }
}
