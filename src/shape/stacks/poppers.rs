//! The series of the non-terminals that only pop, on a plain stack.
//!
//! Under a symbol, such a *popper* comes to a polynomial in x and in the series of poppers on the stack beneath. One that
//! comes back to itself before it pops is a function of those series instead, with an equation of its own.

use super::pushdown::{Case, Node, Pushdown, is_plain_stack};
use crate::algebra::graph::{components, derivable, has_cycle};
use crate::algebra::{Monomial, Polynomial};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::engine::circuit::Factor;
use crate::engine::evaluate::evaluate;
use crate::engine::schedule::Schedule;
use crate::engine::search::Search;
use crate::ir::{Grammar, Guard, HeadId, Index, Rule, Start, Symbol};
use crate::number::Exact;
use crate::shape::{Admitted, Reason, decline};
use crate::source::Span;
use indexmap::{IndexMap, IndexSet};
use num_bigint::BigUint;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::collections::BTreeSet;

/// How deep calls may lie inside one another's arguments. Work on them recurses.
const DEEPEST_CALL: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Unknown {
    X,
    /// The series of a popper on the stack in question.
    Here(HeadId),
    /// The same without that stack's top atom.
    Beneath(HeadId),
    /// A position in [`Poppers::calls`].
    Call(usize),
}

pub type Series = Polynomial<Unknown>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Call {
    /// A position in [`Poppers::functions`].
    pub function: usize,
    pub arguments: Vec<Series>,
}

/// The series of a non-terminal, as a function of the series of some poppers.
pub struct Function {
    pub node: Node,
    pub variables: Vec<Unknown>,
    /// The right side of its equation.
    pub value: Series,
    /// A rule by which it pushes, or comes back to itself.
    pub rule: Span,
}

#[derive(Clone)]
pub enum Role {
    /// It may come to this rule, which makes the stack grow.
    Loader(Span),
    /// Its series, in which [`Unknown::Here`] is the stack beneath its top symbol.
    Popper(Series),
}

pub struct Poppers<'a> {
    pub pushdown: Pushdown<'a>,
    pub roles: FxHashMap<Node, Role>,
    pub functions: Vec<Function>,
    /// Each with its depth, and the variables in its arguments.
    calls: IndexMap<Call, (usize, BTreeSet<Unknown>), FxBuildHasher>,
}

impl<'a> Poppers<'a> {
    pub fn new(grammar: &'a Grammar, budget: &'a Budget) -> Admitted<Poppers<'a>> {
        if !is_plain_stack(grammar) {
            return Err(Reason::NoPlainStack.at(grammar.span));
        }
        let (roles, functions, calls) = Default::default();
        Ok(Poppers { pushdown: Pushdown::new(grammar, budget)?, roles, functions, calls })
    }

    pub fn role(&mut self, node: Node) -> Admitted<Role> {
        if !self.roles.contains_key(&node) {
            self.settle(node)?;
        }
        Ok(self.roles[&node].clone())
    }

    pub fn call(&self, number: usize) -> &Call {
        self.calls.get_index(number).expect("a call is numbered when it is made").0
    }

    pub fn called(&mut self, call: Call) -> Admitted<Series> {
        let depth_of = |unknown| if let Unknown::Call(inner) = unknown { self.calls[inner].0 + 1 } else { 0 };
        let depth = call.arguments.iter().flat_map(Series::vars).map(depth_of).max().unwrap_or(0);
        if depth > DEEPEST_CALL {
            return decline(Reason::DeepCalls(DEEPEST_CALL));
        }
        let variables = call.arguments.iter().flat_map(|argument| self.variables(argument)).collect();
        Ok(Unknown::Call(self.calls.insert_full(call, (depth, variables)).0).into())
    }

    /// The series of poppers that it reads, in the arguments of its calls too.
    pub fn variables(&self, series: &Series) -> BTreeSet<Unknown> {
        let mut variables = BTreeSet::new();
        for unknown in series.vars() {
            match unknown {
                Unknown::X => {}
                Unknown::Call(call) => variables.extend(&self.calls[call].1),
                variable => _ = variables.insert(variable),
            }
        }
        variables
    }

    /// A series on a stack with this top symbol, in terms of the stack beneath.
    pub fn lowered(&mut self, series: &Series, top: Symbol) -> Admitted<Series> {
        let mut images = FxHashMap::default();
        for variable in self.variables(series) {
            let image = match variable {
                Unknown::Here(head) => match self.role((head, top))? {
                    Role::Popper(value) => value,
                    Role::Loader(rule) => return Err(Reason::PushAfterPop.at(rule)),
                },
                Unknown::Beneath(head) => Unknown::Here(head).into(),
                Unknown::X | Unknown::Call(_) => continue,
            };
            images.insert(variable, image);
        }
        self.substituted(series, &mut images)
    }

    /// A series that reads only its own stack, as seen from a stack with one more atom.
    pub fn raised(&mut self, series: &Series) -> Admitted<Series> {
        let image = |variable| match variable {
            Unknown::Here(head) => Some((variable, Unknown::Beneath(head).into())),
            _ => None,
        };
        let mut images = self.variables(series).into_iter().filter_map(image).collect();
        self.substituted(series, &mut images)
    }

    /// `images` holds those of the variables, and is given those of the calls.
    fn substituted(&mut self, series: &Series, images: &mut FxHashMap<Unknown, Series>) -> Admitted<Series> {
        for unknown in series.vars() {
            if let Unknown::Call(call) = unknown
                && !images.contains_key(&unknown)
            {
                let Call { function, arguments } = self.call(call).clone();
                let arguments = arguments.iter().map(|each| self.substituted(each, images)).collect::<Admitted<_>>()?;
                images.insert(unknown, self.called(Call { function, arguments })?);
            }
        }
        Ok(series.substitute(|unknown| Ok(images.get(&unknown).cloned()), self.pushdown.budget)?)
    }

    /// Gives a role to a node, and to the new ones that it leads to without a pop or a growth.
    fn settle(&mut self, first: Node) -> Admitted<()> {
        let (mut nodes, mut cases) = (IndexSet::<_, FxBuildHasher>::from_iter([first]), Vec::new());
        let mut clauses: Vec<(usize, usize, Vec<usize>)> = Vec::new();
        while let Some(&node) = nodes.get_index(cases.len()) {
            let own = self.pushdown.cases(node)?;
            for (position, case) in own.iter().enumerate() {
                let level = case.moves.iter().filter(|each| !each.grows()).filter_map(|each| each.node());
                let new = level.filter(|node| !self.roles.contains_key(node));
                clauses.push((cases.len(), position, new.map(|node| nodes.insert_full(node).0).collect()));
            }
            cases.push(own);
        }
        // A cycle without a tree would be an equation that says nothing.
        let is_fertile = derivable(nodes.len(), clauses.iter().map(|(node, _, premises)| (*node, &premises[..])));
        let (mut successors, mut fertile) = (vec![Vec::new(); nodes.len()], vec![Vec::new(); nodes.len()]);
        for (node, position, premises) in clauses {
            if premises.iter().all(|&premise| is_fertile[premise]) {
                successors[node].extend(premises);
                fertile[node].push(&cases[node][position]);
            }
        }
        for component in components(&successors, 0..nodes.len()) {
            let is_cycle = has_cycle(&successors, &component);
            let members = Vec::from_iter(component.into_iter().map(|member| (nodes[member], &fertile[member][..])));
            self.settle_component(&members, is_cycle)?;
        }
        Ok(())
    }

    /// The members lead to each other, and whatever else they lead to has a role.
    fn settle_component(&mut self, members: &[(Node, &[&Case])], is_cycle: bool) -> Admitted<()> {
        let (mut variables, mut recursion) = (BTreeSet::new(), None);
        for case in members.iter().flat_map(|(_, cases)| cases.iter()) {
            for each in &case.moves {
                let growth = match each.node().map(|node| self.roles.get(&node)) {
                    _ if each.grows() => case.rule.span,
                    Some(Some(Role::Loader(rule))) => *rule,
                    other => {
                        match other {
                            Some(Some(Role::Popper(value))) => variables.extend(self.variables(value)),
                            Some(_) => recursion = recursion.or(Some(case.rule.span)),
                            None => _ = variables.insert(Unknown::Here(each.head)),
                        }
                        continue;
                    }
                };
                self.roles.extend(members.iter().map(|(node, _)| (*node, Role::Loader(growth))));
                return Ok(());
            }
        }
        let Some(rule) = recursion.filter(|_| is_cycle) else {
            let (node, cases) = members[0];
            let value = self.sum(cases)?;
            self.roles.insert(node, Role::Popper(value));
            return Ok(());
        };
        let (first, variables) = (self.functions.len(), Vec::from_iter(variables));
        for &(node, _) in members {
            let arguments = variables.iter().map(|&variable| variable.into()).collect();
            let call = self.called(Call { function: self.functions.len(), arguments })?;
            self.functions.push(Function { node, variables: variables.clone(), value: Series::default(), rule });
            self.roles.insert(node, Role::Popper(call));
        }
        for (nth, (_, cases)) in members.iter().enumerate() {
            self.functions[first + nth].value = self.sum(cases)?;
        }
        Ok(())
    }

    /// The series of some cases, all of whose children pop or are poppers.
    fn sum(&mut self, cases: &[&Case]) -> Admitted<Series> {
        let mut sum = Series::default();
        for case in cases {
            let mut product = self.weight(&case.rule)?;
            for each in &case.moves {
                let factor = match each.node().map(|node| &self.roles[&node]) {
                    Some(Role::Popper(value)) => value,
                    _ => &Unknown::Here(each.head).into(),
                };
                product = product.times(factor, self.pushdown.budget)?;
            }
            sum = sum + product;
        }
        Ok(sum)
    }

    /// The copies that a case stands for, times x for each of its letters.
    pub fn weight(&self, rule: &Rule) -> Admitted<Series> {
        let copies = match copies(self.pushdown.grammar, rule, self.pushdown.budget) {
            Err(fault) if !fault.is_limit() => return Err(Reason::MayFail.at(rule.span)),
            copies => copies?,
        };
        Ok(Series::term(Monomial::of([(Unknown::X, rule.letters().count() as u64)]), copies.into()))
    }
}

/// Over a plain stack, guards, factors and `for`s are constants, so the engine counts them in a rule with no item.
pub fn copies(source: &Grammar, rule: &Rule, budget: &Budget) -> Result<BigUint> {
    let mut copies = BigUint::from(1u8);
    if rule.is_sequence() && rule.guard == Guard::TRUE {
        return Ok(copies);
    }
    let (head, heads) = (HeadId(0), source.heads[..1].to_vec());
    let start = Start { head, index: Index::Tuple(Vec::new()), span: rule.span };
    let grammar =
        source.derived(Default::default(), heads, vec![Rule { head, items: Vec::new(), ..rule.clone() }], start);
    let mut search = Search::new(&grammar, budget);
    let root = Factor::of_gate(search.explore_call(&vec![0; grammar.parameters.len()])?);
    evaluate(&Exact, &search.circuit, &Schedule::new(&search.circuit, &[root], budget)?, budget, &mut |count| {
        copies = count.unwrap_or_default();
        Ok(())
    })?;
    Ok(copies)
}
