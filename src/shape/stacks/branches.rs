//! Decides whether a grammar over a plain stack has finitely many words.
//!
//! The *type* of a stack says of each non-terminal whether it has a tree there, and whether it has a word with a
//! letter. It follows from the top symbol and the type of the rest, so each atom can carry the type beneath it. A
//! pushdown automaton can then walk down just those branches that lie in a tree, and write a letter at each step that
//! has a letter beside it, or a sibling that can derive one. A word is long just if one of its branches has many such
//! steps. So the words are finitely many just if the automaton's are, and the triple construction makes that a question
//! about a context-free grammar. The types can be exponentially many.

use super::poppers::copies;
use super::pushdown::{EMPTY, Pushdown, is_plain_stack};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::{Grammar, HeadId, Symbol};
use crate::shape::pumping::{Growth, Production, Pump, growth};
use crate::shape::{Admitted, Reason, decline};
use crate::source::Span;
use indexmap::{IndexMap, IndexSet};
use num_traits::Zero;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::collections::BTreeSet;

/// The most that a non-terminal derives on a stack.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Yield {
    Nothing,
    EmptyWord,
    Letters,
}

/// A rule under a top symbol.
struct Alternative {
    has_letter: bool,
    /// Each with the symbols that replace the top one, bottom first.
    children: Vec<(usize, Vec<Symbol>)>,
    rule: Span,
}

/// For each symbol that may come to the top, and each head.
type Alternatives = FxHashMap<Symbol, Vec<Vec<Alternative>>>;

/// A symbol, and the type of the stack beneath it.
type Atom = (Symbol, usize);

/// The type in which no head has a tree.
const BARREN: usize = 0;

struct Types {
    types: IndexSet<Vec<Yield>, FxBuildHasher>,
    /// The type of a stack with this top atom, as far as it is known.
    above: FxHashMap<Atom, usize>,
    /// The atoms that have been asked about in this round.
    met: IndexSet<Atom, FxBuildHasher>,
}

/// The walks from a head on some atoms: those that pop them all and go on in `exit`, or else those that end before.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Walk {
    head: usize,
    /// A position in [`Words`], or none for no atom.
    atoms: Option<usize>,
    exit: Option<usize>,
}

/// Each is a top atom, and the word beneath it.
type Words = IndexSet<(Atom, Option<usize>), FxBuildHasher>;

pub fn stack_growth(grammar: &Grammar, budget: &Budget) -> Admitted<Growth<Pump>> {
    if !is_plain_stack(grammar) {
        return decline(Reason::NoPlainStack);
    }
    let mut pushdown = Pushdown::new(grammar, budget)?;
    let (alternatives, start) =
        (alternatives(&mut pushdown)?, Vec::from_iter(pushdown.start_symbols().into_iter().rev()));
    let mut types = Types::new(&alternatives, pushdown.heads.len(), &start, budget)?;
    let mut words = Words::default();
    let mut word = |types: &mut Types, beneath: usize, symbols: &[Symbol]| {
        let above = |(word, beneath), &symbol| {
            (Some(words.insert_full(((symbol, beneath), word)).0), types.after(beneath, &[symbol]))
        };
        let word = symbols.iter().fold((None, beneath), above).0;
        budget.spend(50 * (1 + symbols.len() as u64)).map(|()| word)
    };
    // The words are made first, so that the walks can read them.
    let first = Walk { head: grammar.start.head.index(), atoms: word(&mut types, BARREN, &start)?, exit: None };
    let mut steps = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
    for atom @ (symbol, beneath) in types.met.clone() {
        word(&mut types, beneath, &[symbol])?;
        for (head, alternative) in each_with_head(&alternatives[&symbol]) {
            let yields = types.of_children(alternative, beneath);
            let writing = yields.iter().filter(|&&each| each == Yield::Letters).count();
            for ((child, symbols), own) in alternative.children.iter().zip(&yields) {
                let has_letter = alternative.has_letter || writing > usize::from(*own == Yield::Letters);
                let step = (*child, word(&mut types, beneath, symbols)?, has_letter, alternative.rule);
                steps.entry((head, atom)).or_default().extend((!yields.contains(&Yield::Nothing)).then_some(step));
            }
        }
    }
    let exits = exits(&alternatives);
    let (mut walks, mut productions, mut done) = (IndexSet::<_, FxBuildHasher>::from_iter([first]), Vec::new(), 0);
    while let Some(&Walk { head, atoms, exit }) = walks.get_index(done) {
        let mut add = |children: &[Walk], has_letter, rule| {
            let children = children.iter().map(|&child| walks.insert_full(child).0).collect();
            productions.push(Production { head: done, children, has_letter, rule });
            budget.spend(300)
        };
        match atoms.map(|atoms| words[atoms]) {
            None if exit == Some(head) => add(&[], false, None)?,
            None => {}
            Some((atom, None)) => {
                exit.is_none().then(|| add(&[], false, None)).transpose()?;
                for &(head, atoms, has_letter, rule) in steps.get(&(head, atom)).into_iter().flatten() {
                    add(&[Walk { head, atoms, exit }], has_letter, Some(rule))?;
                }
            }
            Some((atom, rest)) => {
                let top = |exit| Walk { head, atoms: words.get_index_of(&(atom, None)), exit };
                exit.is_none().then(|| add(&[top(None)], false, None)).transpose()?;
                for &between in exits.iter().filter(|&&between| types.types[atom.1][between] != Yield::Nothing) {
                    add(&[top(Some(between)), Walk { head: between, atoms: rest, exit }], false, None)?;
                }
            }
        }
        done += 1;
    }
    Ok(growth(walks.len(), &productions, budget)?
        .described(|walk| format!("{}[…]", pushdown.heads[walks[walk].head].title())))
}

fn each_with_head(by_head: &[Vec<Alternative>]) -> impl Iterator<Item = (usize, &Alternative)> {
    by_head.iter().enumerate().flat_map(|(head, own)| own.iter().map(move |alternative| (head, alternative)))
}

/// The heads that follow a pop.
fn exits(alternatives: &Alternatives) -> BTreeSet<usize> {
    let children = alternatives.values().flatten().flatten().flat_map(|alternative| &alternative.children);
    children.filter(|(_, symbols)| symbols.is_empty()).map(|(head, _)| *head).collect()
}

/// Reading a rule may add a head, for the rest of an operation.
fn alternatives(pushdown: &mut Pushdown) -> Admitted<Alternatives> {
    let (grammar, budget) = (pushdown.grammar, pushdown.budget);
    let (mut alternatives, mut head) = (Alternatives::default(), 0);
    while head < pushdown.heads.len() {
        for symbol in (0..grammar.structure.stacks[0].len() as Symbol).chain([EMPTY]) {
            budget.spend(100)?;
            let mut own = Vec::new();
            for case in pushdown.cases((HeadId(head as u32), symbol))?.iter() {
                let (has_letter, rule) = (case.rule.letters().next().is_some(), case.rule.span);
                let children = case.moves.iter().map(|each| (each.head.index(), each.symbols().collect())).collect();
                match copies(grammar, &case.rule, budget) {
                    Err(fault) if !fault.is_limit() => return Err(Reason::MayFail.at(rule)),
                    copies => own.extend((!copies?.is_zero()).then_some(Alternative { has_letter, children, rule })),
                }
            }
            alternatives.entry(symbol).or_default().push(own);
        }
        head += 1;
    }
    Ok(alternatives)
}

impl Types {
    /// The least fixed point, on the atoms that the start leads to. No round gives a head more than it derives, and
    /// after one that changes nothing each has all that it derives, by induction on trees.
    fn new(alternatives: &Alternatives, heads: usize, start: &[Symbol], budget: &Budget) -> Result<Types> {
        let types = IndexSet::from_iter([vec![Yield::Nothing; heads]]);
        let mut known = Types { types, above: FxHashMap::default(), met: IndexSet::default() };
        loop {
            known.met.clear();
            budget.spend(50 * start.len() as u64)?;
            known.after(BARREN, start);
            let (mut is_settled, mut done) = (true, 0);
            while let Some(&atom) = known.met.get_index(done) {
                is_settled &= !known.raise(atom, &alternatives[&atom.0], budget)?;
                done += 1;
            }
            if is_settled {
                return Ok(known);
            }
        }
    }

    /// Tries each rule once on an atom, and tells whether its type grew.
    fn raise(&mut self, atom: Atom, alternatives: &[Vec<Alternative>], budget: &Budget) -> Result<bool> {
        let before = self.after(atom.1, &[atom.0]);
        let mut yields = self.types[before].clone();
        budget.spend(10 * yields.len() as u64)?;
        for (head, alternative) in each_with_head(alternatives) {
            budget.spend(alternative.children.iter().map(|(_, symbols)| 30 * (1 + symbols.len() as u64)).sum())?;
            let children = self.of_children(alternative, atom.1);
            let own = if alternative.has_letter { Yield::Letters } else { Yield::EmptyWord };
            if !children.contains(&Yield::Nothing) {
                yields[head] = children.into_iter().fold(own.max(yields[head]), Yield::max);
            }
        }
        let after = self.types.insert_full(yields).0;
        self.above.insert(atom, after);
        Ok(after != before)
    }

    /// The type after these symbols are pushed, bottom first.
    fn after(&mut self, beneath: usize, symbols: &[Symbol]) -> usize {
        symbols.iter().fold(beneath, |beneath, &symbol| {
            self.met.insert((symbol, beneath));
            self.above.get(&(symbol, beneath)).copied().unwrap_or(BARREN)
        })
    }

    fn of_children(&mut self, alternative: &Alternative, beneath: usize) -> Vec<Yield> {
        let of_child = |(head, symbols): &(usize, Vec<Symbol>)| {
            let own = self.after(beneath, symbols);
            self.types[own][*head]
        };
        alternative.children.iter().map(of_child).collect()
    }
}
