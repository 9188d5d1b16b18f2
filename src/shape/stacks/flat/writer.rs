//! Writes the claims that the start leads to as the non-terminals of a grammar.

use super::goals::{Claim, Derivation, Goal, Goals, NO_EXIT};
use super::start::StartAtoms;
use super::{Flat, Share};
use crate::diagnostic::listing;
use crate::ir::{Child, Guard, Head, HeadId, Item, Names, Operation, Rule, Start, Symbol};
use crate::shape::Admitted;
use crate::shape::passes::simplify::operations::is_total;
use crate::shape::stacks::pushdown::{Case, EMPTY};
use crate::source::Span;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::sync::Arc;

/// What writing one rule costs, in the budget's small steps.
const RULE_COST: u64 = 200;

/// A name shows this many symbols and heads of each kind.
const MOST_NAMED: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum NonTerminal {
    /// A head on what is left of the start's stack after so many pops. Its index is the anchor.
    OnStart(HeadId, usize),
    Claim(Claim),
    /// It has one tree, so it tests that the operation before it is defined.
    Defined,
}

struct Writer<'a> {
    goals: Goals<'a>,
    start: StartAtoms,
    start_symbols: Vec<Symbol>,
    non_terminals: IndexSet<NonTerminal, FxBuildHasher>,
    /// Those of each goal, by their exits. Each list is taken when its claim is written.
    derivations: FxHashMap<usize, FxHashMap<usize, Vec<Derivation>>>,
    rules: Vec<Rule>,
    keeps_words: bool,
    keeps_search: bool,
}

pub fn write(goals: Goals, start: StartAtoms) -> Admitted<Flat> {
    let (source, budget) = (goals.pushdown.grammar, goals.pushdown.budget);
    let mut writer = Writer {
        start_symbols: goals.pushdown.start_symbols(),
        goals,
        start,
        non_terminals: IndexSet::from_iter([NonTerminal::OnStart(source.start.head, 0)]),
        derivations: FxHashMap::default(),
        rules: Vec::new(),
        keeps_words: true,
        keeps_search: true,
    };
    let (mut heads, mut names, mut shares) = (Vec::new(), Names::default(), FxHashMap::<_, Vec<Share>>::default());
    while let Some(&non_terminal) = writer.non_terminals.get_index(heads.len()) {
        let (own, head, before) = (HeadId(heads.len() as u32), writer.head(non_terminal), writer.rules.len());
        match non_terminal {
            NonTerminal::OnStart(head, depth) => writer.define_on_start(own, head, depth)?,
            NonTerminal::Claim(claim) => writer.define_claim(own, claim, head.span)?,
            NonTerminal::Defined => writer.rules.push(sequence(own, Vec::new(), head.span)),
        }
        if let NonTerminal::Claim((goal, exits)) = non_terminal
            && let Goal { heads, word } = writer.goals.goal(goal)
            && let (&[head], &[top]) =
                (&writer.goals.multisets[heads][..], &Vec::from_iter(writer.goals.symbols(word).take(2))[..])
        {
            shares
                .entry((head, top))
                .or_default()
                .push(Share { exits: writer.goals.multisets[exits].clone(), upper: own });
        }
        heads.push(Head { name: names.fresh(&head.name), ..head });
        budget.spend(RULE_COST * (1 + writer.rules.len() - before) as u64)?;
    }
    let Writer { start: StartAtoms { structure, anchor, .. }, rules, keeps_words, keeps_search, .. } = writer;
    let start = Start { head: HeadId(0), index: anchor, span: source.start.span };
    Ok(Flat { grammar: source.derived(Arc::new(structure), heads, rules, start), keeps_words, keeps_search, shares })
}

fn sequence(head: HeadId, items: Vec<Item>, span: Span) -> Rule {
    Rule::new(head, Guard::TRUE, items, Vec::new(), span)
}

impl Writer<'_> {
    fn child(&mut self, non_terminal: NonTerminal, operation: Operation) -> Item {
        Item::Child(Child { head: HeadId(self.non_terminals.insert_full(non_terminal).0 as u32), operation })
    }

    fn define_on_start(&mut self, own: HeadId, head: HeadId, depth: usize) -> Admitted<()> {
        for claim @ (_, exits) in self.goals.claims(head, self.start_symbols[depth])? {
            let operation = self.start.operations.get(depth).cloned().unwrap_or_default();
            let mut items = vec![self.child(NonTerminal::Claim(claim), operation)];
            for exit in self.goals.multisets[exits].clone() {
                items.push(self.child(NonTerminal::OnStart(exit, depth + 1), Operation::ID));
            }
            self.rules.push(sequence(own, items, self.goals.pushdown.grammar.start.span));
        }
        Ok(())
    }

    fn define_claim(&mut self, own: HeadId, (goal, exits): Claim, span: Span) -> Admitted<()> {
        if !self.derivations.contains_key(&goal) {
            let mut by_exits = FxHashMap::<_, Vec<_>>::default();
            for derivation in self.goals.derivations(goal)? {
                by_exits.entry(derivation.exits).or_default().push(derivation);
            }
            self.derivations.insert(goal, by_exits);
        }
        let cases = self.goals.cases(self.goals.goal(goal))?.unwrap_or_default();
        self.keeps_words &= self.goals.multisets[exits].len() <= 1;
        for derivation in self.derivations.entry(goal).or_default().remove(&exits).unwrap_or_default() {
            let rule = match derivation.case {
                Some(case) => Rule { head: own, ..self.rewritten(&cases[case], &derivation) },
                None => {
                    let claims = derivation.premises.iter().map(|premise| NonTerminal::Claim(premise.claim));
                    sequence(own, claims.map(|claim| self.child(claim, Operation::ID)).collect(), span)
                }
            };
            self.rules.push(rule);
        }
        Ok(())
    }

    /// The user's rule, with the premises of each child in its place.
    fn rewritten(&mut self, Case { rule, moves }: &Case, derivation: &Derivation) -> Rule {
        let (mut items, mut premises) = (Vec::new(), derivation.premises.iter().peekable());
        self.keeps_search &= derivation.reader.is_none_or(|reader| reader + 1 == moves.len());
        let mut moves = moves.iter().enumerate();
        for (position, item) in rule.items.iter().enumerate() {
            let Some((child, own)) = matches!(item, Item::Child(_)).then(|| moves.next()).flatten() else {
                items.push(item.clone());
                continue;
            };
            self.keeps_words &= derivation.reader != Some(child) || position + 1 == rule.items.len();
            for operation in &own.discarded {
                if !is_total(operation, &self.start.structure) {
                    items.push(self.child(NonTerminal::Defined, operation.clone()));
                }
            }
            while let Some(premise) = premises.next_if(|premise| premise.child == child) {
                let operation = own.runs[own.runs.len() - 1 - premise.run].operation.clone();
                items.push(self.child(NonTerminal::Claim(premise.claim), operation));
            }
        }
        Rule { items, ..rule.clone() }
    }

    /// Its name may be taken. Messages call it by the name of the user's non-terminal.
    fn head(&self, non_terminal: NonTerminal) -> Head {
        let Goals { pushdown, multisets, .. } = &self.goals;
        let named = |multiset: usize| {
            Vec::from_iter(multisets[multiset].iter().map(|head| pushdown.heads[head.index()].name.as_str()))
        };
        let joined = |names: &[&str]| names[..names.len().min(MOST_NAMED)].join("_");
        let (source, name, meaning) = match non_terminal {
            NonTerminal::Defined => (pushdown.grammar.start.head, "Defined".into(), "one tree at any index".into()),
            NonTerminal::OnStart(head, depth) => {
                let name = &pushdown.heads[head.index()].name;
                match depth {
                    0 => (head, name.clone(), format!("{name} on the start's stack")),
                    _ => {
                        (head, format!("{name}_{depth}"), format!("{name} on the start's stack, less its top {depth}"))
                    }
                }
            }
            NonTerminal::Claim((goal, exits)) => {
                let Goal { heads, word } = self.goals.goal(goal);
                let symbols = Vec::from_iter(self.goals.symbols(word).take(MOST_NAMED + 1));
                let mut atoms = Vec::from_iter(symbols.iter().map(|&symbol| pushdown.symbol_name(symbol)));
                let (who, into) = (named(heads), named(exits));
                let name = format!("{}_{}", joined(&who), joined(&atoms));
                atoms.iter_mut().skip(MOST_NAMED).for_each(|atom| *atom = "…");
                let place = format!("{} on {}", listing(&who, "and"), atoms.join(", ")).replace('`', "");
                let (name, meaning) = match (symbols[0], exits) {
                    (EMPTY, _) => (name, format!("{} on the empty stack", who[0])),
                    (_, NO_EXIT) => (name, format!("{place}, with nothing read beneath")),
                    _ => (
                        format!("{name}_to_{}", joined(&into)),
                        format!("{place}, until that is popped into {}", listing(&into, "and").replace('`', "")),
                    ),
                };
                (multisets[heads][0], name, meaning)
            }
        };
        let source = &pushdown.heads[source.index()];
        source.part(name, Some(meaning), source.span)
    }
}
