//! T2: a non-deterministic transducer over one stack fewer, with an accepting run for each letter.
//!
//! A run follows one cell to the pop1 that writes the letter. At a push1 it either follows the copy, or
//! skips to the state r in which the copy is popped; the predicate P(p, r) says which state that is.

use super::allowance::Allowance;
use super::machine::Machine;
use super::moves::{MoveKind, Moves};
use super::oracle::Asker;
use super::pairs::Pair;
use crate::diagnostic::Result;
use crate::ir::Names;
use crate::ir::{Accept, Child, Guard, Head, HeadId, Item, Operation, Rule, Start, Transducer};
use std::sync::Arc;

pub struct PredicateTransducer {
    /// It has the normal form's states under their own numbers. Its guards lack the predicates.
    pub moves: Moves,
    /// For each rule, the (p, r) of its predicate.
    pub predicates: Vec<Option<Pair>>,
    /// The paper's ⊤.
    pub accept: HeadId,
}

pub fn t2(machine: &Arc<Machine>, allowance: &Allowance) -> Result<Transducer> {
    let PredicateTransducer { moves, predicates, accept } = PredicateTransducer::new(machine, allowance)?;
    let (mut system, asker) = (moves.system, Asker::new(machine));
    for (rule, predicate) in system.rules.iter_mut().zip(predicates) {
        rule.guard = Guard::all([rule.guard.clone()].into_iter().chain(predicate.map(|pair| asker.returns_in(pair))));
    }
    Ok(Transducer { accepts: vec![Accept { state: accept, guard: Guard::TRUE, span: system.span }], system })
}

impl PredicateTransducer {
    pub fn new(machine: &Machine, allowance: &Allowance) -> Result<PredicateTransducer> {
        let normal = machine.system();
        let accept = HeadId(normal.heads.len() as u32);
        let (mut rules, mut predicates) = (Vec::new(), Vec::new());
        for (rule, action, child) in normal.head_ids().flat_map(|state| machine.rules(state)) {
            let guard = machine.single_stack_guard(rule);
            let mut add = |head, operation, predicate| {
                let items = vec![Item::Child(Child { head, operation })];
                rules.push(Rule::new(rule.head, guard.clone(), items, Vec::new(), rule.span));
                predicates.push(predicate);
                allowance.keep_rule()
            };
            match action {
                MoveKind::Pop1 if rule.letters().next().is_none() => {}
                MoveKind::Pop1 => add(accept, Operation::ID, None)?,
                MoveKind::Push1 => {
                    add(child.head, Operation::ID, None)?;
                    for &next in machine.returns(child.head) {
                        add(next, Operation::ID, Some((child.head, next)))?;
                    }
                }
                _ => add(child.head, child.operation.clone(), None)?,
            }
        }
        // What a state of the normal form does is no longer what its comment says.
        let mut heads: Vec<Head> = normal.heads.iter().map(|head| Head { meaning: None, ..head.clone() }).collect();
        let name = Names::avoiding(heads.iter().map(|head| &head.name)).fresh("done");
        heads.push(Head { name, meaning: Some("⊤".to_string()), stand_in: None, span: normal.span });
        let (structure, index) = machine.single_stack();
        let start = Start { index, ..normal.start.clone() };
        let system = normal.derived(Arc::new(structure), heads, rules, start);
        Ok(PredicateTransducer {
            moves: Moves::new(system, machine.moves.level, Some(machine.bottom())),
            predicates,
            accept,
        })
    }
}
