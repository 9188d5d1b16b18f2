//! The number of trees of a non-terminal that only pops, as a function of its stack.

use super::poppers::{Poppers, Role, Unknown};
use super::pushdown::EMPTY;
use crate::algebra::{Monomial, Polynomial};
use crate::budget::Budget;
use crate::ir::{Grammar, Symbol};
use crate::shape::{Admitted, Reason};
use indexmap::IndexSet;
use num_bigint::BigInt;

/// Its state is the counts of some non-terminals on one stack, and it reads that stack from the bottom up.
pub struct PolynomialAutomaton {
    /// The state on the empty stack.
    pub initial: Vec<BigInt>,
    /// For each symbol, each count on a stack with that symbol on top, as a polynomial in the state beneath.
    pub steps: Vec<Vec<Polynomial<usize>>>,
}

impl PolynomialAutomaton {
    /// The first count is that of the grammar's start head. The steps are those of `symbols`, in turn.
    pub fn new(grammar: &Grammar, symbols: &[Symbol], budget: &Budget) -> Admitted<PolynomialAutomaton> {
        let (mut poppers, mut heads) = (Poppers::new(grammar, budget)?, IndexSet::from([grammar.start.head]));
        let mut automaton = PolynomialAutomaton { initial: Vec::new(), steps: vec![Vec::new(); symbols.len()] };
        while let Some(&head) = heads.get_index(automaton.initial.len()) {
            let mut count = |top: Symbol| match poppers.role((head, top))? {
                Role::Loader(rule) => Err(Reason::Pushes.at(rule)),
                Role::Popper(series) => {
                    let mut count = Polynomial::default();
                    for (monomial, copies) in series.terms() {
                        let mut powers = Vec::new();
                        for (unknown, power) in monomial.powers() {
                            match unknown {
                                Unknown::X => {}
                                Unknown::Here(exit) | Unknown::Beneath(exit) => {
                                    powers.push((heads.insert_full(exit).0, power));
                                }
                                Unknown::Call(call) => {
                                    let function = &poppers.functions[poppers.call(call).function];
                                    let name = poppers.pushdown.heads[function.node.0.index()].title();
                                    return Err(Reason::CycleAtOneIndex(name.into()).at(function.rule));
                                }
                            }
                        }
                        count.add_term(Monomial::of(powers), copies.clone());
                    }
                    Ok(count)
                }
            };
            for (step, &symbol) in automaton.steps.iter_mut().zip(symbols) {
                step.push(count(symbol)?);
            }
            automaton.initial.push(count(EMPTY)?.as_constant().expect("nothing is popped from the empty stack"));
        }
        Ok(automaton)
    }
}
