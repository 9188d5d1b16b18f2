//! The product of a grammar with a deterministic automaton, after Bar-Hillel, Perles and Shamir.
//!
//! A non-terminal of the product is one of the source's, with the states before and after its word. The
//! automaton has one run on each word, so each tree of the source is one tree of the product, or none. Guards,
//! operations and `for`s stay as they are, which makes it right for any structure.
//!
//! A non-terminal that ends the whole word need not say in which state. So a right-linear grammar stays
//! right-linear, with one non-terminal for each state and its trees in their order.

use super::tails::with_short_rules;
use crate::algebra::graph::reachable;
use crate::automaton::{Dfa, Matcher, State};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::Names;
use crate::ir::{Expr, Grammar, Head, HeadId, Item, Rule, Start};
use crate::shape::passes::plain::sign::Facts;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use std::collections::BTreeSet;

/// The most rules that are tried, those that are read only in part included.
const MAX_ATTEMPTS: usize = 1_000_000;

/// Each child multiplies a rule by the number of states, so a rule with more is cut into pieces.
const MOST_CHILDREN: usize = 3;

/// As the state after a word: any in which the whole word may end.
const END: State = State::MAX;

const DIGITS: &str = "0123456789";

/// The characters of a grammar's letters.
pub fn alphabet(grammar: &Grammar) -> Result<BTreeSet<char>> {
    let texts = grammar.rules.iter().flat_map(|rule| &rule.items).flat_map(|item| match item {
        Item::Letter(letter) => vec![&**letter],
        Item::Template(template) => template.texts().iter().map(String::as_str).chain(["-", DIGITS]).collect(),
        Item::Label => vec![DIGITS],
        Item::Child(_) => Vec::new(),
    });
    Ok(texts.flat_map(str::chars).collect())
}

/// What reads the words.
#[derive(Clone, Copy)]
pub enum Automaton<'a> {
    /// Only the trees whose words it accepts are kept.
    Choosing(&'a Dfa),
    /// Every tree is kept, and the grammar's last mark counts the occurrences.
    Counting(&'a Matcher<'a>),
}

/// A state, unless nothing is accepted from there, and the occurrences that have ended on the way to it.
type Reached = Option<(State, u64)>;

impl Automaton<'_> {
    fn states(self) -> usize {
        match self {
            Automaton::Choosing(dfa) => dfa.states().len(),
            Automaton::Counting(matcher) => matcher.states() as usize,
        }
    }

    fn accepts(self, state: State) -> bool {
        if let Automaton::Choosing(dfa) = self { dfa.accepts(state) } else { true }
    }

    fn after_text(self, from: Reached, text: &str) -> Reached {
        let (state, found) = from?;
        let (next, more) = match self {
            Automaton::Choosing(dfa) => (text.chars().try_fold(state, |state, each| dfa.after(state, each))?, 0),
            Automaton::Counting(matcher) => matcher.read(text, state),
        };
        Some((next, found + more))
    }

    /// What a letter leads to, if that is the same whatever numbers it has in it.
    pub fn after_letter(self, state: State, source: &Grammar, rule: &Rule, item: &Item) -> Option<Reached> {
        let number = |from: Reached| {
            let next = self.after_text(from, "0");
            let all_lead_there = |from| (0..DIGITS.len()).all(|at| self.after_text(from, &DIGITS[at..=at]) == next);
            (all_lead_there(from) && all_lead_there(next)).then_some(next)
        };
        let start = Some((state, 0));
        match item {
            Item::Template(template) => {
                let (first, later) = template.texts().split_first()?;
                let facts = Facts::new(rule, &source.structure.fields);
                later.iter().zip(template.values()).try_fold(self.after_text(start, first), |from, (after, value)| {
                    let next = number(from)?;
                    let ignores_sign = facts.is_natural(value) || number(self.after_text(from, "-"))? == next;
                    ignores_sign.then(|| self.after_text(next, after))
                })
            }
            Item::Label => number(start),
            _ => Some(self.after_text(start, item.letter()?)),
        }
    }
}

/// The rule with so many more occurrences in the grammar's last mark.
pub fn with_occurrences(mut rule: Rule, grammar: &Grammar, found: u64) -> Rule {
    rule.marks.extend((found > 0).then(|| (grammar.marks.len() - 1, Expr::Const(found as i64))));
    rule
}

/// A non-terminal of the source, read from a state.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Call {
    head: HeadId,
    from: State,
    /// Nothing comes after its word.
    is_last: bool,
}

#[derive(Default)]
struct Returns {
    states: IndexSet<State, FxBuildHasher>,
    waiting: Vec<Attempt>,
}

/// A non-terminal of the product: the number of a call, and the state after it.
type Triple = (u32, State);

/// A rule of the source, read up to an item.
#[derive(Clone)]
struct Attempt {
    call: u32,
    rule: usize,
    item: usize,
    state: State,
    children: SmallVec<[Triple; 2]>,
    /// The occurrences that end in its own letters.
    found: u64,
}

impl Attempt {
    fn past_child(&self, child: Triple) -> Attempt {
        let children = self.children.iter().copied().chain([child]).collect();
        Attempt { item: self.item + 1, state: child.1, children, ..*self }
    }
}

struct Reader<'a> {
    source: &'a Grammar,
    rules_by_head: Vec<Vec<usize>>,
    automaton: Automaton<'a>,
    calls: IndexMap<Call, Returns, FxBuildHasher>,
    pending: Vec<Attempt>,
    finished: Vec<Attempt>,
}

pub fn product(source: &Grammar, automaton: Automaton, budget: &Budget) -> Result<Grammar> {
    let source = &with_short_rules(source, MOST_CHILDREN);
    let (calls, pending, finished) = Default::default();
    let mut reader = Reader { source, rules_by_head: source.rules_by_head(), automaton, calls, pending, finished };
    reader.call(Call { head: source.start.head, from: Dfa::START, is_last: true });
    let mut tried = 0;
    while let Some(attempt) = reader.pending.pop() {
        let rule = &source.rules[attempt.rule];
        budget.spend(1 + rule.items.len() as u64)?;
        tried += 1;
        if tried + reader.pending.len() > MAX_ATTEMPTS {
            let message = format!("`{}` and this pattern need more than {MAX_ATTEMPTS} rules", source.name);
            let label = format!("this is copied for each way through the pattern's {} states", automaton.states());
            return Err(Diagnostic::error(Code::TooLarge, message).label(rule.span, label));
        }
        reader.advance(attempt).ok_or_else(|| {
            Diagnostic::error(
                Code::NotConvertible,
                format!("the pattern depends on the numbers that `{}` writes", source.name),
            )
            .label(rule.span, "its values and labels are known only at a node")
            .help("a pattern must treat all numbers alike; to choose among them, use a guard")
        })?;
    }
    reader.assemble(budget)
}

impl Reader<'_> {
    fn call(&mut self, call: Call) -> u32 {
        if let Some(known) = self.calls.get_index_of(&call) {
            return known as u32;
        }
        let number = self.calls.insert_full(call, Returns::default()).0 as u32;
        self.pending.extend(self.rules_by_head[call.head.index()].iter().map(|&rule| Attempt {
            call: number,
            rule,
            item: 0,
            state: call.from,
            children: SmallVec::new(),
            found: 0,
        }));
        number
    }

    fn called(&self, call: u32) -> Call {
        *self.calls.get_index(call as usize).expect("calls are numbered as they are made").0
    }

    /// Reads letters up to the next child, and goes on from each state that the child may return in.
    /// `None` if it matters which number a letter has in it.
    fn advance(&mut self, mut attempt: Attempt) -> Option<()> {
        let (rule, is_last) = (&self.source.rules[attempt.rule], self.called(attempt.call).is_last);
        let items = &rule.items;
        while let Some(item) = items.get(attempt.item) {
            match item {
                Item::Letter(_) | Item::Template(_) | Item::Label => {
                    let reached = self.automaton.after_letter(attempt.state, self.source, rule, item)?;
                    let Some((next, found)) = reached else { return Some(()) };
                    attempt.state = next;
                    attempt.found += found;
                }
                Item::Child(child) => {
                    let is_last = is_last && attempt.item + 1 == items.len();
                    let call = self.call(Call { head: child.head, from: attempt.state, is_last });
                    let returns = &mut self.calls[call as usize];
                    self.pending.extend(returns.states.iter().map(|&state| attempt.past_child((call, state))));
                    returns.waiting.push(attempt);
                    return Some(());
                }
            }
            attempt.item += 1;
        }
        if is_last {
            if attempt.state != END && !self.automaton.accepts(attempt.state) {
                return Some(());
            }
            attempt.state = END;
        }
        let returns = &mut self.calls[attempt.call as usize];
        if returns.states.insert(attempt.state) {
            self.pending.extend(returns.waiting.iter().map(|waiter| waiter.past_child((attempt.call, attempt.state))));
        }
        self.finished.push(attempt);
        Some(())
    }

    /// The grammar of the finished rules that the start leads to.
    fn assemble(mut self, budget: &Budget) -> Result<Grammar> {
        let mut finished = std::mem::take(&mut self.finished);
        let place = |(call, state): Triple| {
            let Call { head, from, is_last } = self.called(call);
            ((call, state) != (0, END), head, from, state, is_last)
        };
        finished.sort_by_cached_key(|done| (place((done.call, done.state)), done.rule, done.children.clone()));
        let mut groups: IndexMap<Triple, &[Attempt], FxBuildHasher> = [((0, END), &[][..])].into_iter().collect();
        for group in finished.chunk_by(|one, next| (one.call, one.state) == (next.call, next.state)) {
            groups.insert((group[0].call, group[0].state), group);
        }
        let children = |head: usize| groups[head].iter().flat_map(|done| &done.children);
        let is_used =
            reachable(groups.len(), [0], |head| children(head).filter_map(|child| groups.get_index_of(child)));
        let mut is_used = is_used.into_iter();
        groups.retain(|_, _| is_used.next() == Some(true));

        let id = |triple: &Triple| HeadId(groups.get_index_of(triple).expect("a child has returned") as u32);
        let (mut names, mut heads, mut rules) = (Names::default(), Vec::new(), Vec::new());
        for (triple, group) in &groups {
            heads.push(self.head(*triple, &mut names));
            for done in *group {
                let mut rule = Rule { head: id(triple), ..self.source.rules[done.rule].clone() };
                budget.spend(1 + rule.items.len() as u64)?;
                rule.children_mut().zip(&done.children).for_each(|(child, triple)| child.head = id(triple));
                rules.push(with_occurrences(rule, self.source, done.found));
            }
        }
        let start = Start { head: HeadId(0), ..self.source.start.clone() };
        Ok(Grammar { heads, rules, start, origin: None, ..self.source.clone() })
    }

    fn head(&self, (call, to): Triple, names: &mut Names) -> Head {
        let Call { head, from, .. } = self.called(call);
        let Head { name, span, .. } = &self.source.heads[head.index()];
        let (wish, target) = match to {
            END => (format!("{name}_{from}"), "the end".to_string()),
            _ => (format!("{name}_{from}_{to}"), format!("state {to}")),
        };
        Head {
            name: names.fresh(&wish),
            meaning: Some(format!("{name}, from state {from} to {target}")),
            stand_in: None,
            span: *span,
        }
    }
}
