//! Groups and repetition, as plain rules with one tree for each way to cut the word.
//!
//! A group becomes a non-terminal at the index of its rule: `X*` is `R -> ε | X R`. A non-terminal can't see the
//! `for` variables of its parent, nor hold an unknown share of its labels. A group that needs either is multiplied
//! out instead, so that `A (B | C)?` is `A | A B | A C`.

use super::Block;
use super::items::Choices;
use crate::check::formula::each;
use crate::check::pattern::PARTS_PER_RULE;
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{Child, Expr, HeadId, Item, Kind, Operation, Rule, Step};
use crate::notation;
use crate::source::Span;
use crate::syntax::ast::{Copies, Group};

impl Block<'_> {
    /// What may stand in the place of a group.
    pub(super) fn group(&mut self, group: &Group) -> Option<Choices> {
        let (copies, span) = (group.copies, group.span());
        if self.kind == Kind::Transducer {
            let error = Diagnostic::error(Code::BadRule, "a transducer's rule has no groups and no repetition")
                .label(span, "only a grammar's has")
                .help("give each choice a rule, and repeat by moving back to a state");
            return self.formulas.report.refuse(error);
        }
        let body: Choices = each(&group.alternatives, |alternative| self.alternative(alternative))?.concat();
        let outer = self.formulas.variables.len();
        let reads_outer = body.iter().any(|rule| rule.any_leaf(&|leaf| matches!(leaf, Expr::Var(var) if *var < outer)));
        let holds_labels = self.written.labelled.is_some() && !body.iter().all(|rule| self.is_index_free(rule));
        match copies.most {
            Some(0) => Some(vec![Self::sequence(Vec::new(), span)]),
            _ if copies == Copies::ONE && matches!(&body[..], [only] if only.is_sequence()) => Some(body),
            _ if !reads_outer && !holds_labels => {
                let head = self.repetition(body, copies, span)?;
                Some(vec![Self::sequence(vec![self.helper_child(head)], span)])
            }
            Some(most) => self.multiplied_out(&body, copies.least, most, span),
            None if holds_labels => self.formulas.report.refuse(endless_labels(span)),
            None => self.at_shared_index(body, copies, span),
        }
    }

    fn is_index_free(&self, rule: &Rule) -> bool {
        !rule.any_leaf(&|leaf| matches!(leaf, Expr::Field(_)))
            && !rule.items.contains(&Item::Label)
            && rule.children().all(|child| self.is_fixed(child))
    }

    /// Whether a child has the same trees whatever its parent's index, and holds no labels.
    fn is_fixed(&self, child: &Child) -> bool {
        let structure = &self.formulas.shape.structure;
        let sets_every_field = matches!(&child.operation.steps[..], [Step::Assign(values)]
            if values.len() == structure.fields.len() && values.iter().all(|(_, value)| matches!(value, Expr::Const(0..))));
        self.helpers.index_free.contains(&child.head)
            || (sets_every_field
                && structure.height() == 0
                && (self.written.labelled.is_none() || child.size() == Expr::Const(0)))
    }

    /// The head whose trees are so many copies of a body that reads no outer variable. Each of its rules has
    /// the first copy, and a child for the later ones.
    fn repetition(&mut self, body: Choices, mut copies: Copies, span: Span) -> Option<HeadId> {
        let outer = self.formulas.variables.len();
        let renumber = |leaf: &Expr| if let Expr::Var(var) = leaf { Some(Expr::Var(var - outer)) } else { None };
        let body: Choices = body.iter().map(|rule| rule.substitute(&renumber)).collect();
        let is_index_free = body.iter().all(|rule| self.is_index_free(rule));
        let names = notation::Names { heads: &self.heads, marks: &self.declared_marks() };
        let operand = notation::group(&self.formulas.shape.structure, names, &body);
        let size = operand.len() + body.len() * PARTS_PER_RULE;
        let spelt = |copies: Copies| match copies {
            Copies::ONE if !operand.starts_with('(') => format!("{operand}{{1}}"),
            _ => format!("{operand}{copies}"),
        };

        let (first, is_new) = self.group_head(spelt(copies), span);
        let mut ruleless = is_new.then_some(first);
        while let Some(head) = ruleless {
            self.formulas.report.expand(size, span)?;
            self.helpers.index_free.extend(is_index_free.then_some(head));
            let later = copies.later().map(|later| self.group_head(spelt(later), span));
            let rest = later.map(|(head, _)| Item::Child(Child { head, operation: Operation::ID }));
            let stop = (copies.least == 0).then(|| Self::sequence(Vec::new(), span));
            let go_on = body.iter().cloned().map(|mut rule| {
                rule.items.extend(rest.clone());
                rule
            });
            self.helpers.rules.extend(stop.into_iter().chain(go_on).map(|rule| Rule { head, ..rule }));
            ruleless = later.and_then(|(head, is_new)| is_new.then_some(head));
            copies = copies.later().unwrap_or(copies);
        }
        Some(first)
    }

    fn multiplied_out(&mut self, body: &[Rule], least: u32, most: u32, span: Span) -> Option<Choices> {
        let mut power = vec![Self::sequence(Vec::new(), span)];
        let mut all = if least == 0 { power.clone() } else { Vec::new() };
        for copies in 1..=most {
            power = self.product(power, body, span)?;
            if copies >= least {
                all.extend_from_slice(&power);
            }
        }
        Some(all)
    }

    /// `A[k]*` as `ε | R[k]`, where `R` is `A+`: the index moves from the children to the repetition.
    fn at_shared_index(&mut self, mut body: Choices, copies: Copies, span: Span) -> Option<Choices> {
        let Some(operation) = self.take_shared_operation(&mut body) else {
            return self.formulas.report.refuse(endless_variable(span));
        };
        let head = self.repetition(body, Copies { least: copies.least.max(1), most: None }, span)?;
        let none = (copies.least == 0).then(Vec::new);
        let some = vec![Item::Child(Child { head, operation })];
        Some(none.into_iter().chain([some]).map(|items| Self::sequence(items, span)).collect())
    }

    /// Takes from the children of a body the operation that they all have, if nothing else reads the index or an
    /// outer variable. Each alternative must have such a child: one without would have trees even where the operation
    /// is undefined.
    fn take_shared_operation(&self, body: &mut [Rule]) -> Option<Operation> {
        let outer = self.formulas.variables.len();
        let shared = body[0].children().find(|child| !self.is_fixed(child))?.operation.clone();
        for rule in body {
            let mut moving = rule.children_mut().filter(|child| !self.is_fixed(child)).peekable();
            moving.peek()?;
            let is_shared = moving.all(|child| std::mem::replace(&mut child.operation, Operation::ID) == shared);
            drop(moving);
            if !is_shared || rule.any_leaf(&|leaf| !matches!(*leaf, Expr::Const(_)) && !is_inner(leaf, outer)) {
                return None;
            }
        }
        let reads_inner = shared.exprs().any(|expr| expr.any_leaf(&|leaf| is_inner(leaf, outer)));
        (!reads_inner).then_some(shared)
    }
}

/// Whether it is a `for` variable after the first `outer`.
fn is_inner(leaf: &Expr, outer: usize) -> bool {
    matches!(*leaf, Expr::Var(var) if var >= outer)
}

fn endless_labels(span: Span) -> Diagnostic {
    Diagnostic::error(Code::BadLabels, "idx can't share labels among any number of copies")
        .label(span, "this holds labels or reads the index, and has no greatest number of copies")
        .help("give it rules, as in `Many if n == 0 -> ε; Many -> A[k] Many[n - k] for k in 1..n`")
}

fn endless_variable(span: Span) -> Diagnostic {
    Diagnostic::error(Code::BadRule, "idx can't carry a `for` variable through this repetition")
        .label(span, "it reads one, and has no greatest number of copies")
        .note(r#"it can if every non-terminal in it has the same index, as in `(A[k] "," B[k])*`"#)
        .help("give the repetition a non-terminal, and pass the variable to it in a field")
}
