//! Expressions, guards, operations and alternatives as idx text.

use super::literal::indexed;
use super::naming::{Connectives, OperationPart, Vocabulary, is_built_in, variable_names};
use super::phrase::{Phrase, Precedence, join};
use crate::ir::recurrence::Term;
use crate::ir::{
    Child, Expr, FactorPart, Guard, Head, Item, Level, Loop, Mark, Operation, Rule, Step, Structure, Symbol, System,
    Template,
};
use crate::syntax::escape::{escaped, quoted};
use std::convert::Infallible;

/// The names in scope at one place in a declaration.
pub struct Scope<'a> {
    pub structure: &'a Structure,
    pub vocabulary: &'a Vocabulary,
    /// What each `Expr::Var` is called.
    pub variables: Vec<String>,
}

/// What the rules of a system refer to by number.
#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub heads: &'a [Head],
    pub marks: &'a [Mark],
}

impl<'a> From<&'a System> for Names<'a> {
    fn from(system: &'a System) -> Names<'a> {
        Names { heads: &system.heads, marks: &system.marks }
    }
}

impl<'a> Scope<'a> {
    pub fn new(structure: &'a Structure, vocabulary: &'a Vocabulary, loops: &[Loop]) -> Scope<'a> {
        Scope { structure, vocabulary, variables: variable_names(structure, loops) }
    }

    pub fn expr(&self, expr: &Expr) -> Phrase {
        match expr {
            Expr::Const(value) => Phrase::number(value),
            Expr::Field(field) => Phrase::atom(&self.structure.fields[*field].name),
            Expr::Var(var) => Phrase::atom(&self.variables[*var]),
            Expr::Neg(inner) => self.expr(inner).negative(),
            Expr::Abs(inner) => Phrase::call("abs", [self.expr(inner)]),
            Expr::Binary(op, left, right) => self.expr(left).binary(*op, self.expr(right)),
        }
    }

    /// `pop2`, or `pop` where there is one stack.
    fn stack_word(&self, stem: &str, level: Level) -> String {
        match self.structure.height() {
            1 if !self.structure.uses_name(stem) => stem.to_string(),
            _ => format!("{stem}{}", self.structure.order(level)),
        }
    }

    fn symbol(&self, level: Level, symbol: Option<Symbol>) -> Phrase {
        Phrase::atom(symbol.map_or("_", |symbol| &self.structure.stacks[level][symbol as usize]))
    }

    pub fn guard(&self, guard: &Guard) -> String {
        let connectives = Connectives { not: "not ", and: " and ", or: " or " };
        self.vocabulary.condition(guard).phrase(&connectives, &|name| Phrase::atom(name), &|test| self.test(test)).text
    }

    fn test(&self, test: &Guard) -> Phrase {
        match test {
            Guard::Compare(comparison, left, right) => {
                self.expr(left).infix(comparison.symbol(), Precedence::Comparison, self.expr(right))
            }
            Guard::Top(level, symbol) => {
                Phrase::call(&self.stack_word("top", *level), [self.symbol(*level, Some(*symbol))])
            }
            Guard::Empty(level) => Phrase::atom(self.stack_word("empty", *level)),
            Guard::Oracle(oracle) => Phrase::atom(oracle.0.name()),
            constant => Phrase::atom((*constant == Guard::TRUE).to_string()),
        }
    }

    /// `subject if guard`, or `subject` alone where the guard is `true`.
    pub fn guarded(&self, subject: &str, guard: &Guard) -> String {
        if *guard == Guard::TRUE { subject.to_string() } else { format!("{subject} if {}", self.guard(guard)) }
    }

    pub fn operation(&self, operation: &Operation) -> String {
        let written = |action| match action {
            OperationPart::Named(name) => name.to_string(),
            OperationPart::Step(step) => self.step(step),
        };
        match operation.is_id() {
            true => "id".to_string(),
            false => join(self.vocabulary.actions(operation).into_iter().map(written), " then "),
        }
    }

    fn step(&self, step: &Step) -> String {
        match step {
            Step::Pop(level) => self.stack_word("pop", *level),
            Step::Push(level, symbols) => {
                let symbols = symbols.iter().map(|symbol| self.symbol(*level, *symbol));
                Phrase::call(&self.stack_word("push", *level), symbols).text
            }
            // With no field to assign, all that is left of the step is that it needs an atom.
            Step::Assign(_) if self.structure.fields.is_empty() => match self.structure.height() {
                0 => "id".to_string(),
                _ => self.step(&Step::Push(0, vec![None])),
            },
            Step::Assign(changes) => {
                let mut values: Vec<&str> = self.structure.fields.iter().map(|field| field.name.as_str()).collect();
                let changed: Vec<String> = changes.iter().map(|(_, value)| self.expr(value).text).collect();
                for ((field, _), value) in changes.iter().zip(&changed) {
                    values[*field] = value;
                }
                match values.as_slice() {
                    [lone] if is_built_in(lone) => format!("{lone} + 0"),
                    _ => values.join(", "),
                }
            }
        }
    }

    /// `name` with the start index. The variables must be the system's parameters.
    pub fn start(&self, system: &System, name: &str) -> String {
        indexed(name, self.structure, self.structure.height(), &system.start.index, &|value| self.expr(value).text)
    }

    pub fn rule(&self, system: &System, rule: &Rule) -> String {
        format!("{} -> {}", self.guarded(system.head_name(rule.head), &rule.guard), self.alternative(system, rule))
    }

    /// What follows the arrow.
    pub fn alternative(&self, system: &System, rule: &Rule) -> String {
        self.abridged(system, rule, |_| true)
    }

    /// The same, with `…` for each run of children that are not shown.
    pub fn abridged(&self, system: &System, rule: &Rule, is_shown: impl Fn(&Child) -> bool) -> String {
        let child = |child: &Child| match is_shown(child) {
            true => self.child(system.head_name(child.head), &child.operation),
            false => "…".to_string(),
        };
        self.with_children(&system.marks, rule, child)
    }

    /// What follows the arrow, with groups and patterns in place of the heads that stand for them.
    pub fn as_written(&self, names: Names, rule: &Rule) -> String {
        let child = |child: &Child| match &names.heads[child.head.index()] {
            head if head.written().is_some() && !child.operation.reads_var() => head.title().to_string(),
            head => self.child(head.title(), &child.operation),
        };
        self.with_children(names.marks, rule, child)
    }

    fn child(&self, name: &str, operation: &Operation) -> String {
        if operation.is_id() { name.to_string() } else { format!("{name}[{}]", self.operation(operation)) }
    }

    fn with_children(&self, marks: &[Mark], rule: &Rule, child: impl Fn(&Child) -> String) -> String {
        let item = |item: &Item| match item {
            Item::Letter(letter) => quoted(letter),
            Item::Template(template) => self.template(template),
            Item::Label => "label".to_string(),
            Item::Child(each) => child(each),
        };
        let least = rule.least_item();
        let items = rule
            .items
            .iter()
            .enumerate()
            .map(|(at, each)| if least == Some(at) { format!("least {}", item(each)) } else { item(each) });
        let mut items: Vec<String> = items.collect();
        items.dedup_by(|next, last| next == "…" && last == "…");
        let items = if rule.items.is_empty() { "ε".to_string() } else { join(items, " ") };
        let mark = |(mark, exponent): &(usize, Expr)| match (Phrase::atom(&marks[*mark].name), exponent) {
            (name, Expr::Const(1)) => name,
            (name, _) => name.power("^", self.expr(exponent)),
        };
        let factors = rule.factors.iter().map(|factor| self.factor(factor)).chain(rule.marks.iter().map(mark));
        factors.map(|factor| factor.above(Precedence::Product) + " * ").collect::<String>()
            + &items
            + &self.loops(&rule.loops)
    }

    pub fn template(&self, template: &Template) -> String {
        let Ok(inside) = template.spell::<Infallible>(escaped, |value| Ok(format!("\\({})", self.expr(value).text)));
        format!("\"{inside}\"")
    }

    fn factor(&self, factor: &Term) -> Phrase {
        factor.fold_factor(&mut |part: FactorPart<Phrase>| match part {
            FactorPart::Number(number) => Phrase::number(number),
            FactorPart::Value(value) => self.expr(value),
            FactorPart::Neg(inner) => inner.negative(),
            FactorPart::Binary(op, left, right) => left.binary(op, right),
            FactorPart::Factorial(inner) => Phrase::call("factorial", [inner]),
            FactorPart::Binomial(top, bottom) => Phrase::call("binomial", [top, bottom]),
        })
    }

    /// ` for k in 0..n if filter` for each loop.
    pub fn loops(&self, loops: &[Loop]) -> String {
        let written = |(each, name): (&Loop, &String)| {
            let range = format!(" for {name} in {}..{}", self.expr(&each.low).text, self.expr(&each.high).text);
            self.guarded(&range, &each.filter)
        };
        loops.iter().zip(&self.variables).map(written).collect()
    }
}
