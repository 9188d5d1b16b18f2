//! Writes the claims that the axiom leads to as the non-terminals of a grammar.

use super::claims::{Claim, Claims, Derivation, Fact};
use super::memory::Numbered;
use super::purpose::Purpose;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Names;
use crate::ir::{Child, Grammar, Guard, Head, HeadId, Item, Operation, Rule, Start};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum NonTerminal {
    Axiom,
    Claim(Claim),
    /// One tree if exactly `holding` (0 or 1) of the guards of a condition's group hold, from the one at `from` on.
    Exactly {
        condition: usize,
        from: usize,
        holding: usize,
    },
}

/// How many facts of each kind a goal has.
struct Possibilities {
    returns: usize,
    leaves: usize,
    needs: usize,
    entries: usize,
    changes_cells: bool,
}

struct Assembler<'a> {
    claims: &'a Claims<'a>,
    non_terminals: Numbered<NonTerminal>,
    /// The first condition met with each group of guards, so that they share one check.
    checks: FxHashMap<*const Guard, usize>,
    possibilities: Vec<Possibilities>,
    rules: Vec<Rule>,
}

/// The grammar, and the names of its heads that have one tree or none.
pub fn grammar(claims: &Claims, budget: &Budget) -> Result<(Grammar, FxHashSet<String>)> {
    let source = &claims.steps.transducer.system;
    let tally = |(facts, changes_cells): (&Vec<Fact>, bool)| {
        let count = |is_kind: fn(&&Fact) -> bool| facts.iter().filter(is_kind).count();
        Possibilities {
            returns: count(|fact| matches!(fact, Fact::Returns(_))),
            leaves: count(|fact| matches!(fact, Fact::Leaves(_))),
            needs: count(|fact| matches!(fact, Fact::Needs(_))),
            entries: count(|fact| matches!(fact, Fact::Enters(_))),
            changes_cells,
        }
    };
    let mut assembler = Assembler {
        claims,
        non_terminals: Numbered::from_iter([NonTerminal::Axiom]),
        checks: FxHashMap::default(),
        possibilities: claims.facts.iter().zip(claims.changes_cells.iter().copied()).map(tally).collect(),
        rules: Vec::new(),
    };
    let (mut heads, mut names) = (Vec::new(), Names::default());
    while let Some(&non_terminal) = assembler.non_terminals.get_index(heads.len()) {
        let (wish, meaning, span) = match non_terminal {
            NonTerminal::Axiom => ("Run".to_string(), claims.purpose.describe_axiom(&source.name), source.start.span),
            NonTerminal::Claim(claim) => {
                let (name, meaning) = claims.describe(claim);
                (name, meaning, claims.steps.span(claims.goals[claim.0].control.state))
            }
            NonTerminal::Exactly { condition, from, holding } => {
                let meaning = format!("one tree if {holding} of a state's rules apply, from number {} on", from + 1);
                (format!("Applying{holding}"), meaning, claims.conditions[condition].span)
            }
        };
        let blank = Rule::new(HeadId(heads.len() as u32), Guard::TRUE, vec![], vec![], span);
        heads.push(Head { name: names.fresh(&wish), meaning: Some(meaning), stand_in: None, span });
        let before = assembler.rules.len();
        match non_terminal {
            NonTerminal::Axiom => assembler.define_axiom(blank),
            NonTerminal::Claim(claim) => assembler.define_claim(blank, claim),
            NonTerminal::Exactly { condition, from, holding } => {
                assembler.define_exactly(blank, condition, from, holding)
            }
        }
        budget.spend((1 + assembler.rules.len() - before) as u64)?;
    }
    let start = Start { head: HeadId(0), index: claims.memory.start_index.clone(), span: source.start.span };
    let is_indicator = |non_terminal: &NonTerminal| match non_terminal {
        NonTerminal::Axiom => claims.purpose == Purpose::Acceptance,
        NonTerminal::Claim((_, fact)) => !matches!(fact, Fact::Writes | Fact::Enters(_)),
        NonTerminal::Exactly { .. } => true,
    };
    let indicators = assembler.non_terminals.iter().zip(&heads).filter(|(non_terminal, _)| is_indicator(non_terminal));
    let indicators = indicators.map(|(_, head)| head.name.clone()).collect();
    Ok((source.derived(Arc::new(claims.memory.structure.clone()), heads, assembler.rules, start), indicators))
}

impl Assembler<'_> {
    fn child(&mut self, non_terminal: NonTerminal, operation: Operation) -> Item {
        Item::Child(Child { head: HeadId(self.non_terminals.insert_full(non_terminal).0 as u32), operation })
    }

    /// Adds an alternative with one child at most, at the same index.
    fn add(&mut self, blank: &Rule, guard: Guard, child: Option<NonTerminal>) {
        let items = child.map(|child| self.child(child, Operation::ID)).into_iter().collect();
        self.rules.push(Rule { guard, items, ..blank.clone() });
    }

    fn define_axiom(&mut self, blank: Rule) {
        let Claims { steps, purpose, root, .. } = *self.claims;
        let Some(root) = root else {
            if purpose == Purpose::Acceptance {
                self.add(&blank, steps.accepts_at_end(steps.transducer.system.start.head.0), None);
            }
            return;
        };
        for &fact in &self.claims.facts[root] {
            let guard = match (purpose, fact) {
                (Purpose::Counting, Fact::Writes) => Guard::TRUE,
                (Purpose::Acceptance, Fact::Returns(state)) => steps.accepts_at_end(state),
                _ => continue,
            };
            self.add(&blank, guard, Some(NonTerminal::Claim((root, fact))));
        }
    }

    fn define_claim(&mut self, blank: Rule, claim @ (goal, fact): Claim) {
        let claims = self.claims;
        if fact == Fact::Ends {
            for &fact in claims.facts[goal].iter().filter(|fact| fact.is_end()) {
                self.add(&blank, Guard::TRUE, Some(NonTerminal::Claim((goal, fact))));
            }
            return;
        }
        // Conditions are numbered in the order of the user's rules.
        let mut derivations: Vec<&Derivation> = claims.derivations[&claim].iter().collect();
        derivations.sort_by_key(|derivation| derivation.condition);
        for derivation in derivations {
            let mut rule = blank.clone();
            if let Some(number) = derivation.condition {
                let condition = &claims.conditions[number];
                (rule.guard, rule.span) = (condition.guard.clone(), condition.span);
                if let Some(group) = &condition.group {
                    let condition = *self.checks.entry(Rc::as_ptr(group).cast()).or_insert(number);
                    rule.items.push(self.child(NonTerminal::Exactly { condition, from: 0, holding: 1 }, Operation::ID));
                }
            }
            for premise in &derivation.premises {
                if !self.is_certain(premise.claim) {
                    let operation = claims.memory.operations[premise.operation].clone();
                    rule.items.push(self.child(NonTerminal::Claim(premise.claim), operation));
                }
            }
            rule.items.shrink_to_fit();
            self.rules.push(rule);
        }
    }

    /// Whether the claim has one tree wherever an accepting run needs it, for want of another outcome.
    fn is_certain(&self, (goal, fact): Claim) -> bool {
        let Possibilities { returns, leaves, needs, entries, changes_cells } = self.possibilities[goal];
        self.claims.purpose == Purpose::Counting
            && match fact {
                Fact::Returns(_) | Fact::Leaves(_) | Fact::Needs(_) => returns + leaves + needs == 1,
                Fact::Ends => needs == 0,
                Fact::Enters(_) => entries == 1 && leaves == 0 && !changes_cells,
                Fact::Writes => false,
            }
    }

    /// A chain, so that many rules of one state cost linear space.
    fn define_exactly(&mut self, blank: Rule, condition: usize, from: usize, holding: usize) {
        let rest = |holding| Some(NonTerminal::Exactly { condition, from: from + 1, holding });
        match self.claims.conditions[condition].group.as_ref().and_then(|group| group.get(from)) {
            Some(guard) => {
                if holding > 0 {
                    self.add(&blank, guard.clone(), rest(holding - 1));
                }
                self.add(&blank, guard.clone().negated(), rest(holding));
            }
            None if holding == 0 => self.add(&blank, Guard::TRUE, None),
            None => {}
        }
    }
}
