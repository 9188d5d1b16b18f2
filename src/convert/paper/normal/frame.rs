//! Brings any transducer into the paper's setting: two stacks, one step to a rule, guards that exclude
//! each other, and acceptance on an empty memory alone.

use super::normalizer::{Normalizer, Transition};
use crate::convert::paper::allowance::Allowance;
use crate::convert::steps::Steps;
use crate::diagnostic::Result;
use crate::ir::Names;
use crate::ir::{Guard, HeadId, Index, Rule, Start, Step, Transducer};

/// Guards are compared in pairs, so a state with more rules than this hands the rest to a further state.
const RULES_PER_STATE: usize = 64;

pub fn over_two_stacks<'a>(source: &Transducer, allowance: &'a Allowance) -> Result<Normalizer<'a>> {
    let (steps, system) = (Steps::new(source)?, &source.system);
    let level = steps.inner.height();
    let mut structure = (*system.structure).clone();
    for dummy in &["Z", "X"][structure.height() - level..] {
        structure = structure.stacked(vec![dummy.to_string()]);
    }
    let accepts_at_end = |state: &HeadId| fold_constants(&steps.accepts_at_end(state.0)) == Guard::TRUE;
    let mut draft = Normalizer {
        allowance,
        structure,
        level,
        states: system.heads.clone(),
        names: Names::avoiding(system.heads.iter().map(|head| &head.name)),
        transitions: Vec::new(),
        states_before: Default::default(),
        start: Start { index: Index::Stack(steps.cells(&system.start.index)), ..system.start.clone() },
        finals: system.head_ids().filter(accepts_at_end).collect(),
    };
    forget_unread_symbols(&mut draft, source);
    // Under a dummy outer stack, the rule that nothing fires on an empty outermost stack needs a guard.
    let exhausted = if system.structure.height() == 1 { Guard::Empty(level) } else { Guard::FALSE };
    let mut halt = None;
    for ((state, accept), rules) in system.head_ids().zip(source.acceptance()).zip(system.rules_by_head()) {
        let accept = in_a_cell(&draft, &accept);
        if draft.may_hold([accept.clone()]) {
            let halt = *halt.get_or_insert_with(|| {
                draft.add_state("halt", "the run has accepted: pops every cell".into(), system.span)
            });
            let span = system.heads[state.index()].span;
            draft.add(Transition { guard: accept.clone(), ..Transition::silent(state, None, halt, span) })?;
        }
        let rules: Vec<&Rule> = rules.into_iter().map(|position| &system.rules[position]).collect();
        let stops = if accept == exhausted { accept } else { Guard::any([accept, exhausted.clone()]) };
        add_rules(&mut draft, state, &rules, &stops)?;
    }
    if let Some(halt) = halt {
        draft.finals.push(halt);
        draft.add(Transition::silent(halt, Some(draft.pop1()), halt, system.span))?;
    }
    Ok(draft)
}

/// Order-1 symbols that no guard tests are all the same symbol, which spares T_1symb.
fn forget_unread_symbols(draft: &mut Normalizer, source: &Transducer) {
    let cells = draft.level + 1;
    let accepts = source.accepts.iter().map(|accept| &accept.guard);
    let mut guards = source.system.rules.iter().map(|rule| &rule.guard).chain(accepts);
    let reads_symbol = |test: &Guard| matches!(test, Guard::Top(level, _) if *level == cells);
    if draft.structure.stacks[cells].len() > 1 && !guards.any(|guard| guard.any_test(&reads_symbol)) {
        draft.set_alphabet(cells, draft.structure.stacks[cells][..1].to_vec());
        draft.start.index = Index::Stack(draft.start.index.atoms().iter().map(|(_, cell)| (0, cell.clone())).collect());
    }
}

/// Adds one state's rules. None applies where `stops` holds, nor where a rule beside it does too.
fn add_rules(draft: &mut Normalizer, owner: HeadId, rules: &[&Rule], stops: &Guard) -> Result<()> {
    let mut state = owner;
    let mut blocks = rules.chunks(RULES_PER_STATE).peekable();
    while let Some(block) = blocks.next() {
        let guards: Vec<Guard> = block.iter().map(|rule| in_a_cell(draft, &rule.guard)).collect();
        for (position, rule) in block.iter().enumerate() {
            draft.allowance.budget.spend(100 * block.len() as u64)?;
            let own = unless(draft, stops, &guards[position]);
            let others = guards.iter().enumerate().filter(|(other, _)| *other != position).map(|(_, guard)| guard);
            let overlapping = others.filter(|&other| draft.may_hold([own.clone(), other.clone()]));
            let guard = Guard::all([own.clone(), Guard::any(overlapping.cloned()).negated()]);
            add_rule(draft, state, guard, rule)?;
        }
        if let Some(next_block) = blocks.peek() {
            let (name, span) = (draft.name(owner).to_string(), next_block[0].span);
            let next = draft.add_state(&format!("{name}_more"), format!("further rules of {name}"), span);
            let guard = unless(draft, stops, &Guard::any(guards).negated());
            draft.add(Transition { guard, ..Transition::silent(state, None, next, span) })?;
            state = next;
        }
    }
    Ok(())
}

fn add_rule(draft: &mut Normalizer, state: HeadId, guard: Guard, rule: &Rule) -> Result<()> {
    let Some(child) = rule.children().next().filter(|_| draft.may_hold([guard.clone()])) else {
        return Ok(());
    };
    let cells = draft.level + 1;
    let has_one_symbol = draft.structure.stacks[cells].len() == 1;
    let spelled_out = |step: &Step| match step {
        Step::Push(level, word) if *level == cells && has_one_symbol => {
            (word.len() > 1).then(|| Step::Push(cells, vec![Some(0); word.len()]))
        }
        other => Some(other.clone()),
    };
    let mut steps: Vec<Step> = child.operation.steps.iter().filter_map(spelled_out).collect();
    if steps.last() == Some(&draft.pop1()) && steps.last() != child.operation.steps.last() {
        // The push1 of one symbol that was left out is undefined on an empty memory, and so is this.
        steps.extend([draft.push1(), draft.pop1()]);
    }
    let letters = rule.letters().cloned().collect();
    draft.add_steps(Transition { state, guard, letters, step: None, target: child.head, span: rule.span }, &steps)
}

/// `not stops and guard`, without the first test where that changes nothing.
fn unless(draft: &Normalizer, stops: &Guard, guard: &Guard) -> Guard {
    let matters = guard.can_fault(&draft.structure.fields) || draft.may_hold([stops.clone(), guard.clone()]);
    if matters { Guard::all([stops.clone().negated(), guard.clone()]) } else { guard.clone() }
}

/// What is left of a guard where the memory has a cell.
fn in_a_cell(draft: &Normalizer, guard: &Guard) -> Guard {
    let cells = draft.level + 1;
    fold_constants(guard).map_tests(&|test| match test {
        Guard::Empty(level) if *level == cells => Guard::FALSE,
        Guard::Top(level, _) if *level == cells && draft.structure.stacks[cells].len() == 1 => Guard::TRUE,
        other => other.clone(),
    })
}

/// Decides the comparisons that read no field, so that a guard is a constant in an empty cell.
fn fold_constants(guard: &Guard) -> Guard {
    guard.map_tests(&|test| match test {
        Guard::Compare(comparison, left, right) if !left.reads_field() && !right.reads_field() => {
            match (left.eval(&[], &[]), right.eval(&[], &[])) {
                (Ok(left), Ok(right)) => Guard::Const(comparison.holds(left, right)),
                _ => test.clone(),
            }
        }
        other => other.clone(),
    })
}
