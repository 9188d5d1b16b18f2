//! The rules as seen from the top atom of the outermost stack: which apply under each symbol, and what each child
//! puts in that atom's place.

use crate::budget::Budget;
use crate::ir::{BinaryOp, Names};
use crate::ir::{Child, Expr, Grammar, Guard, Head, HeadId, Item, Level, Loop, Operation, Rule, Step, Symbol};
use crate::shape::passes::simplify::guards::never_holds;
use crate::shape::{Admitted, Reason, useful_rules};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Stands for the top symbol of the empty stack. No rule pops or replaces it.
pub const EMPTY: Symbol = Symbol::MAX;

/// A non-terminal, and the symbol on top of its stack.
pub type Node = (HeadId, Symbol);

/// Whether the indices are those of a classical indexed grammar: one stack of symbols, and no field.
pub fn is_plain_stack(grammar: &Grammar) -> bool {
    grammar.structure.height() == 1 && grammar.structure.fields.is_empty()
}

/// Neighbouring atoms that hold the same index.
#[derive(Clone)]
pub struct Run {
    /// Makes that index from the one in the parent's top atom.
    pub operation: Operation,
    /// Bottom first.
    pub symbols: Vec<Symbol>,
}

/// A child, and the atoms that replace its parent's top atom.
pub struct Move {
    pub head: HeadId,
    /// Bottom first. There are none after a pop.
    pub runs: Vec<Run>,
    /// What was done to atoms that are gone again. The child is a dead end unless each of these is defined.
    pub discarded: Vec<Operation>,
}

impl Move {
    /// Bottom first.
    pub fn symbols(&self) -> impl DoubleEndedIterator<Item = Symbol> {
        self.runs.iter().flat_map(|run| run.symbols.iter().copied())
    }

    /// `None` after a pop.
    pub fn node(&self) -> Option<Node> {
        self.symbols().next_back().map(|top| (self.head, top))
    }

    pub fn grows(&self) -> bool {
        self.symbols().nth(1).is_some()
    }
}

/// A rule under one top symbol.
pub struct Case {
    /// Its guard and its filters no longer test the outermost stack. Its children are as they were written.
    pub rule: Rule,
    /// One for each child.
    pub moves: Vec<Move>,
}

pub struct Pushdown<'a> {
    pub grammar: &'a Grammar,
    /// The grammar's own, and then one for each rest of an operation that had to be cut.
    pub heads: Vec<Head>,
    pub budget: &'a Budget,
    level: Level,
    rules: Vec<Vec<Rule>>,
    rests: FxHashMap<Child, HeadId>,
    names: Names,
    cases: FxHashMap<Node, Rc<[Case]>>,
}

impl<'a> Pushdown<'a> {
    /// The grammar has a stack.
    pub fn new(grammar: &'a Grammar, budget: &'a Budget) -> Admitted<Pushdown<'a>> {
        if let Some(rule) = grammar.rules.iter().find(|rule| rule.guard.has_oracle()) {
            return Err(Reason::Oracle.at(rule.span));
        }
        budget.spend(50 * grammar.rules.len() as u64)?;
        Ok(Pushdown {
            grammar,
            heads: grammar.heads.clone(),
            budget,
            level: grammar.structure.height() - 1,
            rules: useful_rules(grammar).into_iter().map(|rules| rules.into_iter().cloned().collect()).collect(),
            rests: FxHashMap::default(),
            names: Names::avoiding(grammar.heads.iter().map(|head| head.name.as_str())),
            cases: FxHashMap::default(),
        })
    }

    /// The symbols of the start's stack, top first, and then [`EMPTY`].
    pub fn start_symbols(&self) -> Vec<Symbol> {
        self.grammar.start.index.atoms().iter().map(|(symbol, _)| *symbol).chain([EMPTY]).collect()
    }

    pub fn symbol_name(&self, symbol: Symbol) -> &'a str {
        self.grammar.structure.stacks[self.level].get(symbol as usize).map_or("empty", String::as_str)
    }

    /// The rules that may apply at a node, in their order.
    pub fn cases(&mut self, node @ (head, top): Node) -> Admitted<Rc<[Case]>> {
        if let Some(known) = self.cases.get(&node) {
            return Ok(known.clone());
        }
        let mut cases = Vec::new();
        for position in 0..self.rules[head.index()].len() {
            let written = &self.rules[head.index()][position];
            self.budget.spend(10 * written.guard.size() as u64)?;
            let Some(rule) = under(written, self.level, top) else { continue };
            let moves = rule.children().map(|child| self.follow(child, top, &rule)).collect::<Admitted<_>>()?;
            cases.push(Case { rule, moves });
        }
        Ok(self.cases.entry(node).or_insert(cases.into()).clone())
    }

    /// Does a child's steps to the top atom alone. The steps after that atom's pop go to a head of their own. So do
    /// those that would make a third run, since each run multiplies the rules that a child becomes.
    fn follow(&mut self, child: &Child, top: Symbol, rule: &Rule) -> Admitted<Move> {
        let steps = &child.operation.steps;
        self.budget.spend(100 + 20 * child.operation.size() as u64)?;
        let reads_var = |step: &Step| Operation::from(step.clone()).reads_var();
        let free_from = steps.iter().rposition(reads_var).map_or(0, |last| last + 1);
        let (mut runs, mut discarded) = (vec![Run { operation: Operation::ID, symbols: vec![top] }], Vec::new());
        let mut done = 0;
        while let (Some(step), depth, Some(run)) = (steps.get(done), runs.len(), runs.last_mut()) {
            let top = run.symbols[run.symbols.len() - 1];
            match step {
                Step::Push(level, pushed) if *level == self.level => {
                    run.symbols.pop();
                    run.symbols.extend(pushed.iter().rev().map(|symbol| symbol.unwrap_or(top)));
                }
                Step::Pop(level) if *level == self.level => {
                    run.symbols.pop();
                    let gone = runs.pop_if(|run| run.symbols.is_empty());
                    discarded.extend(gone.map(|run| run.operation).filter(|operation| !operation.is_id()));
                }
                _ if run.symbols.len() == 1 => run.operation.steps.push(step.clone()),
                _ if depth > 1 && done >= free_from => break,
                _ => {
                    run.symbols.pop();
                    let operation = run.operation.clone().then(&step.clone().into());
                    runs.push(Run { operation, symbols: vec![top] });
                }
            }
            done += 1;
        }
        if done < free_from {
            return Err(Reason::VariableAfterPop.at(rule.span));
        }
        let rest = Child { head: child.head, operation: Operation { steps: steps[done..].to_vec() } };
        Ok(Move { head: self.head_for(rest, rule), runs, discarded })
    }

    /// A head that has the trees of this child.
    fn head_for(&mut self, child: Child, rule: &Rule) -> HeadId {
        if child.operation.is_id() {
            return child.head;
        }
        *self.rests.entry(child).or_insert_with_key(|child| {
            let (new, target) = (HeadId(self.heads.len() as u32), &self.heads[child.head.index()]);
            let head = target.part(self.names.fresh(&format!("before_{}", target.name)), None, rule.span);
            self.heads.push(head);
            self.rules.push(vec![Rule::new(new, Guard::TRUE, vec![Item::Child(child.clone())], Vec::new(), rule.span)]);
            new
        })
    }
}

/// What is left of a rule under a top symbol; `None` if it has no tree there.
fn under(rule: &Rule, level: Level, top: Symbol) -> Option<Rule> {
    let settled = |guard: &Guard| if top == EMPTY { guard.where_empty(level) } else { guard.where_top(level, top) };
    let guard = Some(settled(&rule.guard)).filter(|guard| !never_holds(guard))?;
    let loops = rule.loops.iter().map(|each| Loop { filter: settled(&each.filter), ..each.clone() }).collect();
    let rule = Rule { guard, loops, ..rule.clone() };
    if rule.loops.iter().any(|each| each.filter == Guard::FALSE) {
        return None;
    } else if top != EMPTY {
        return Some(rule);
    }
    // With no atom, a step is undefined, and a `for` or a factor that reads a field has no copy.
    let bounds = rule.loops.iter().flat_map(|each| [&each.low, &each.high]);
    let needs_atom = rule.children().any(|child| !child.operation.is_id())
        || bounds.chain(rule.factors.iter().flat_map(|factor| factor.exprs())).any(Expr::reads_field);
    // A letter or a mark that reads one is an error, which a division by zero keeps.
    let fault = Expr::Binary(BinaryOp::Div, Expr::Const(0).into(), Expr::Const(0).into());
    (!needs_atom).then(|| rule.substitute(&|leaf| matches!(leaf, Expr::Field(_)).then(|| fault.clone())))
}
