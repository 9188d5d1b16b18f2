//! A grammar's non-terminals as functions of a program. Each lists the alternatives that apply at its index.
//!
//! A tuple's fields are the function's arguments; a stack is one argument.

use super::dialect::{Dialect, Runtime, Statement, list};
use super::parts::Program;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::recurrence::Term;
use crate::ir::{BinaryOp, Child, Expr, FactorPart, Grammar, Guard, Index, Level, Rule, SIZE, Step, Symbol};
use crate::notation::Scope;
use crate::notation::naming::{Vocabulary, variable_names};
use crate::notation::phrase::{Phrase, Precedence};

/// Python compiles at most 20 loops, and 200 brackets, one inside another.
const MOST_LOOPS: usize = 20;
const MOST_STEPS: usize = 150;

struct Writer<'a> {
    grammar: &'a Grammar,
    program: &'a mut Program,
    dialect: Dialect,
    functions: Vec<String>,
    fields: Vec<String>,
    /// What each `Expr::Var` is called.
    variables: Vec<String>,
    /// What the stack is called, and the flag that says whether it has a tuple on top.
    stack: String,
    has_tuple: String,
}

/// Defines the non-terminals, and gives the expression for the grammar's count.
/// It adds to `negative` the tests that show a start index to be wrong.
pub fn write(grammar: &Grammar, program: &mut Program, negative: &mut Vec<String>) -> Result<String> {
    let vocabulary = Vocabulary::new(&grammar.structure);
    let (identifiers, has_stack) = (&mut program.identifiers, grammar.structure.height() > 0);
    let mut writer = Writer {
        grammar,
        fields: grammar.structure.fields.iter().map(|field| identifiers.value(&field.name)).collect(),
        stack: if has_stack { identifiers.fresh("s") } else { String::new() },
        has_tuple: if has_stack { identifiers.fresh("atom") } else { String::new() },
        functions: grammar.heads.iter().map(|head| identifiers.function(&head.name)).collect(),
        variables: program.parameters.clone(),
        dialect: program.dialect,
        program,
    };
    let index = writer.start(&grammar.start.index, grammar.structure.height(), negative);
    let root = writer.node(grammar.start.head.index(), index);

    let reached = grammar.reachable_from(grammar.start.head);
    for (head, rules) in grammar.rules_by_head().into_iter().enumerate().filter(|(head, _)| reached[*head]) {
        let rules: Vec<&Rule> = rules.into_iter().map(|rule| &grammar.rules[rule]).collect();
        let mut body: Vec<Statement> = grammar.heads[head].meaning.iter().cloned().map(Statement::Comment).collect();
        body.extend(writer.prologue(&rules));
        for rule in rules {
            writer.refuse_too_deep(rule)?;
            body.push(Statement::Comment(Scope::new(&grammar.structure, &vocabulary, &rule.loops).rule(grammar, rule)));
            body.push(writer.rule(rule));
        }
        let call = Phrase::call(&writer.functions[head], writer.own_index()).text;
        writer.program.definitions.push(writer.dialect.function(&call, &body));
    }
    Ok(writer.program.call(Runtime::Trees, "count", [root]).text)
}

/// Whether it might divide by zero or take a negative power. A program's integers don't overflow.
fn can_fail(expr: &Expr) -> bool {
    match expr {
        Expr::Neg(inner) | Expr::Abs(inner) => can_fail(inner),
        Expr::Binary(op, left, right) => {
            let is_partial = matches!(op, BinaryOp::Div | BinaryOp::Rem | BinaryOp::Pow);
            (is_partial && !matches!(**right, Expr::Const(1..))) || can_fail(left) || can_fail(right)
        }
        _ => false,
    }
}

fn bounds_read_field(rule: &Rule) -> bool {
    let bounds = rule.loops.iter().flat_map(|each| [&each.low, &each.high]);
    bounds.chain(rule.factors.iter().flat_map(Term::exprs)).any(Expr::reads_field)
}

impl Writer<'_> {
    fn height(&self) -> usize {
        self.grammar.structure.height()
    }

    fn refuse_too_deep(&self, rule: &Rule) -> Result<()> {
        if rule.loops.len() <= MOST_LOOPS && rule.children().all(|child| child.operation.steps.len() <= MOST_STEPS) {
            return Ok(());
        }
        Err(Diagnostic::error(Code::NotExportable, "a rule is nested too deeply to be exported")
            .label(rule.span, format!("more than {MOST_LOOPS} `for`s, or {MOST_STEPS} operations in turn"))
            .help("spread it over several non-terminals"))
    }

    fn own_index(&self) -> Vec<Phrase> {
        if self.height() > 0 { vec![Phrase::atom(&self.stack)] } else { self.fields.iter().map(Phrase::atom).collect() }
    }

    fn node(&self, head: usize, index: Vec<Phrase>) -> Phrase {
        self.dialect.tuple([self.dialect.reference(&self.functions[head])].into_iter().chain(index))
    }

    /// A tuple's fields, or one stack.
    fn start(&mut self, index: &Index<Expr>, height: usize, negative: &mut Vec<String>) -> Vec<Phrase> {
        let Some(level) = height.checked_sub(1) else {
            let Index::Tuple(values) = index else { return Vec::new() };
            let naturals = values.iter().zip(&self.grammar.structure.fields).filter(|(_, field)| field.natural);
            let doubtful = naturals.filter(|(value, _)| !matches!(value, Expr::Const(0..)));
            negative.extend(doubtful.map(|(value, _)| format!("{} < 0", self.expr(value).text)));
            return values.iter().map(|value| self.expr(value)).collect();
        };
        let mut atoms = Vec::new();
        for (symbol, inner) in index.atoms() {
            let mut inner = self.start(inner, level, negative);
            let inner = if level == 0 { self.dialect.tuple(inner) } else { inner.remove(0) };
            atoms.push(self.dialect.tuple([self.symbol(level, Some(*symbol)), inner]));
        }
        vec![self.program.call(Runtime::Stacks, "stack", [list(atoms)])]
    }

    /// Leaves at an index that an undefined operation gave, and reads the fields on top of a stack.
    fn prologue(&mut self, rules: &[&Rule]) -> Vec<Statement> {
        if rules.is_empty() {
            return vec![self.dialect.give("[]")];
        }
        let naturals = self.grammar.structure.fields.iter().zip(&self.fields).filter(|(field, _)| field.natural);
        let bounded: Vec<&String> =
            if self.height() > 0 { vec![&self.stack] } else { naturals.map(|(_, name)| name).collect() };
        let tests: Vec<Phrase> =
            bounded.iter().map(|name| Phrase::new(Precedence::Comparison, format!("{name} < 0"))).collect();
        let mut statements = Vec::new();
        if !tests.is_empty() {
            statements.push(Statement::If(self.dialect.any(tests).text, vec![Statement::Line("return".into())]));
        }
        let reads_field = |rule: &&Rule| {
            let mut guards = rule.loops.iter().map(|each| &each.filter).chain([&rule.guard]);
            bounds_read_field(rule) || guards.any(|guard| guard.any_expr(&Expr::reads_field))
        };
        if self.height() > 0 && rules.iter().any(reads_field) {
            let arguments =
                [Phrase::atom(&self.stack), Phrase::number(self.height() + 1), Phrase::number(self.fields.len())];
            let values = self.program.call(Runtime::Stacks, "fields", arguments).text;
            let names = format!("{}, {}", self.has_tuple, self.fields.join(", "));
            statements.push(Statement::Line(
                self.dialect.pick(format!("{names} = {values}"), format!("my([{names}] = {values})")),
            ));
        }
        statements
    }

    fn rule(&mut self, rule: &Rule) -> Statement {
        let names = variable_names(&self.grammar.structure, &rule.loops);
        self.variables = names.iter().map(|name| self.program.identifiers.value(name)).collect();
        let (mut factors, weights) = (Vec::new(), self.weights(rule));
        let mut loops = rule.loops.as_slice();
        if let Some((last, outer)) = loops.split_last().filter(|(_, outer)| rule.only_repeats(outer.len())) {
            let times = match last.low {
                Expr::Const(low) if low > i64::MIN + 1 => self.expr(&last.high).plus(1 - low),
                _ => self.expr(&last.high).infix("-", Precedence::Sum, self.expr(&last.low)).plus(1),
            };
            factors.push(Phrase::call("max", [times, Phrase::number(0)]));
            loops = outer;
        }
        for child in rule.children() {
            // A factor is looked at only if those before it have trees.
            let must_wait = !(factors.is_empty() && weights.is_empty()) && child.operation.exprs().any(can_fail);
            let node = self.child(child);
            factors.push(if must_wait { self.dialect.closure(&[], node) } else { node });
        }
        let factors = match weights.is_empty() {
            true => list(factors).text,
            false => {
                self.program
                    .call(Runtime::Weights, "weighted", [self.dialect.closure(&[], list(weights)), list(factors)])
                    .text
            }
        };
        let mut statement =
            Statement::Line(self.dialect.pick(format!("yield {factors}"), format!("idx_alternative({factors})")));
        for (at, each) in loops.iter().enumerate().rev() {
            statement = self.guarded(&each.filter, statement);
            statement = Statement::For(
                self.variables[at].clone(),
                self.expr(&each.low),
                self.expr(&each.high),
                vec![statement],
            );
        }
        if self.height() > 0 && bounds_read_field(rule) {
            statement = Statement::If(self.has_tuple.clone(), vec![statement]);
        }
        self.guarded(&rule.guard, statement)
    }

    /// What multiplies the alternative, and a check of its sizes if they may not add up.
    fn weights(&mut self, rule: &Rule) -> Vec<Phrase> {
        let mut weights: Vec<Phrase> = self.grammar.weights(rule).iter().map(|weight| self.weight(weight)).collect();
        if self.grammar.is_labelled && rule.surplus() != Some(0) {
            let arguments = [self.expr(&rule.held()), self.expr(&SIZE)];
            weights.push(self.program.call(Runtime::Weights, "adds_up", arguments));
        }
        weights
    }

    fn weight(&mut self, weight: &Term) -> Phrase {
        weight.fold_factor(&mut |part: FactorPart<Phrase>| match part {
            FactorPart::Number(number) => self.dialect.constant(number),
            FactorPart::Value(value) => self.expr(value),
            FactorPart::Neg(inner) => inner.negative(),
            FactorPart::Binary(BinaryOp::Div, left, right) => {
                self.program.call(Runtime::Weights, "exact", [left, right])
            }
            FactorPart::Binary(BinaryOp::Pow, left, right) => self.program.call(Runtime::Power, "power", [left, right]),
            FactorPart::Binary(op, left, right) => left.binary(op, right),
            FactorPart::Factorial(size) => self.program.call(Runtime::Weights, "orders", [size]),
            FactorPart::Binomial(top, bottom) => self.program.call(Runtime::Weights, "choose", [top, bottom]),
        })
    }

    fn guarded(&mut self, guard: &Guard, statement: Statement) -> Statement {
        if *guard == Guard::TRUE { statement } else { Statement::If(self.guard(guard).text, vec![statement]) }
    }

    fn order(&self, level: Level) -> Phrase {
        Phrase::number(self.grammar.structure.order(level))
    }

    /// The symbol that a push replaces is the empty string.
    fn symbol(&self, level: Level, symbol: Option<Symbol>) -> Phrase {
        Phrase::atom(format!(
            "\"{}\"",
            symbol.map_or("", |symbol| &self.grammar.structure.stacks[level][symbol as usize])
        ))
    }

    fn guard(&mut self, guard: &Guard) -> Phrase {
        let (dialect, stack) = (self.dialect, Phrase::atom(&self.stack));
        match guard {
            Guard::Const(true) => Phrase::atom(dialect.pick("True", "1")),
            Guard::Const(false) => Phrase::atom(dialect.pick("False", "0")),
            Guard::Oracle(_) => {
                unreachable!("a grammar with extra predicates is refused before it is exported")
            }
            Guard::Compare(comparison, left, right) => {
                let test = self.expr(left).infix(comparison.symbol(), Precedence::Comparison, self.expr(right));
                let needs_tuple = self.height() > 0 && (left.reads_field() || right.reads_field());
                if needs_tuple { dialect.all(vec![Phrase::atom(&self.has_tuple), test]) } else { test }
            }
            Guard::Top(level, symbol) => {
                let arguments = [stack, self.order(*level), self.symbol(*level, Some(*symbol))];
                self.program.call(Runtime::Stacks, "top", arguments)
            }
            Guard::Empty(level) => self.program.call(Runtime::Stacks, "empty", [stack, self.order(*level)]),
            Guard::Not(inner) => dialect.not(self.guard(inner)),
            Guard::And(parts) => dialect.all(parts.iter().map(|part| self.guard(part)).collect()),
            Guard::Or(parts) => dialect.any(parts.iter().map(|part| self.guard(part)).collect()),
        }
    }

    fn child(&mut self, child: &Child) -> Phrase {
        let steps = child.operation.steps.as_slice();
        if self.height() > 0 {
            let stack = steps.iter().fold(Phrase::atom(&self.stack), |stack, step| self.stack_step(stack, step));
            return self.node(child.head.index(), vec![stack]);
        }
        let mut changes =
            steps.iter().filter_map(|step| if let Step::Assign(changes) = step { Some(changes) } else { None });
        let values = self.assigned(changes.next().map_or(&[], Vec::as_slice));
        changes.fold(self.node(child.head.index(), values), |node, changes| {
            let arguments = [node, self.naturals(), self.update(changes)];
            self.program.call(Runtime::Steps, "then", arguments)
        })
    }

    fn stack_step(&mut self, stack: Phrase, step: &Step) -> Phrase {
        let (function, arguments) = match step {
            Step::Pop(level) => ("pop", vec![stack, self.order(*level)]),
            Step::Push(level, symbols) => (
                "push",
                vec![stack, self.order(*level), list(symbols.iter().map(|symbol| self.symbol(*level, *symbol)))],
            ),
            Step::Assign(changes) => ("assign", vec![stack, self.order(0), self.naturals(), self.update(changes)]),
        };
        self.program.call(Runtime::Stacks, function, arguments)
    }

    /// The positions of the `nat` fields, counted from 1.
    fn naturals(&self) -> Phrase {
        list(
            (1..)
                .zip(&self.grammar.structure.fields)
                .filter(|(_, field)| field.natural)
                .map(|(at, _)| Phrase::number(at)),
        )
    }

    fn assigned(&mut self, changes: &[(usize, Expr)]) -> Vec<Phrase> {
        let mut values: Vec<Phrase> = self.fields.iter().map(Phrase::atom).collect();
        changes.iter().for_each(|(field, value)| values[*field] = self.expr(value));
        values
    }

    /// A function from the old fields to the new.
    fn update(&mut self, changes: &[(usize, Expr)]) -> Phrase {
        let values = self.assigned(changes);
        self.dialect.closure(&self.fields, self.dialect.tuple(values))
    }

    fn expr(&mut self, expr: &Expr) -> Phrase {
        self.program.expr(expr, &self.fields, &self.variables)
    }
}
