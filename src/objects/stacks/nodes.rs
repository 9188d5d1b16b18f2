//! The series of a non-terminal on one plain stack, from what each atom does to the series beneath it.
//!
//! Symbols that do the same are of one *kind*, and stacks whose atoms are of the same kinds share their series. So all
//! the stacks of one height in a language of brackets cost one product.

use super::sparse::Sparse;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::engine::store::{IndexId, Store};
use crate::ir::{Grammar, HeadId, Item, Start, Symbol};
use crate::objects::by_length;
use crate::shape::stacks::{EMPTY, Flat, Loading, Node, Role, Unknown, tidied};
use crate::shape::{Admitted, Reason};
use indexmap::IndexSet;
use num_bigint::BigInt;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// The heads that go on beneath an atom, each with the number of its copies.
type Exits = Vec<(HeadId, u64)>;

/// A node that is missing is in no tree of the start.
#[derive(Default)]
pub struct Tables {
    /// The series of a node is the sum of these series, each times those of its exits.
    shares: FxHashMap<Node, BTreeMap<Exits, Sparse>>,
    /// These have no series here, but a function in the [`Loading`].
    pub loaders: FxHashMap<Node, usize>,
}

impl Tables {
    /// Declines if an upper part has infinitely many trees of one length.
    pub fn of_flat(mut flat: Flat, upto: u32, budget: &Budget) -> Admitted<Tables> {
        // Rules that differ only in their letters can then be merged.
        for rule in &mut flat.grammar.rules {
            rule.marks.clear();
            rule.items
                .iter_mut()
                .filter(|item| item.letter().is_some())
                .for_each(|item| *item = Item::Letter("a".into()));
        }
        let (mut tables, whole) =
            (Tables::default(), Grammar { parameters: Vec::new(), marks: Vec::new(), ..flat.grammar });
        for (node, shares) in flat.shares {
            for share in shares {
                budget.spend(50 * whole.rules.len() as u64)?;
                let start = Start { head: share.upper, ..whole.start.clone() };
                let (grammar, mut counts) = (&tidied(Grammar { start, ..whole.clone() }, budget)?, Vec::new());
                by_length(grammar, &(0..=upto), None, budget, &mut counts)?;
                let term = |(length, count): (u32, Option<BigInt>)| Some((length, count?.into_parts().1));
                let exits = share.exits.chunk_by(HeadId::eq).map(|run| (run[0], run.len() as u64)).collect();
                let series = (0..).zip(counts).map(term).collect::<Option<_>>().ok_or(Reason::InfiniteSum)?;
                tables.shares.entry(node).or_default().insert(exits, series);
            }
        }
        Ok(tables)
    }

    /// Of a loading with [`Loading::length_maps`], where no popper in a tree comes back to itself.
    pub fn of_loading(loading: &Loading) -> Tables {
        let mut tables = Tables { loaders: loading.loaders.clone(), ..Tables::default() };
        for (node, role) in &loading.poppers.roles {
            let Role::Popper(series) = role else { continue };
            for (monomial, copies) in series.terms() {
                let exit =
                    |(unknown, power)| if let Unknown::Here(head) = unknown { Some((head, power)) } else { None };
                if let Some(exits) = monomial.without(Unknown::X).powers().map(exit).collect()
                    && let Ok(letters) = monomial.exponent(Unknown::X).try_into()
                {
                    let share = tables.shares.entry(*node).or_default().entry(exits).or_default();
                    *share = share.terms().iter().cloned().chain([(letters, copies.magnitude().clone())]).collect();
                }
            }
        }
        tables
    }
}

/// A position in [`NodeSeries::classes`].
type Class = usize;

pub struct NodeSeries<'a> {
    pub tables: Tables,
    exits: BTreeSet<HeadId>,
    /// For each symbol met, the first one of its kind.
    kinds: FxHashMap<Symbol, Symbol>,
    /// A kind, on a stack of a class. The first is the empty stack.
    classes: IndexSet<(Symbol, Class), FxBuildHasher>,
    stacks: FxHashMap<IndexId, Class>,
    /// The series of exits, each with the length up to which it is known.
    known: FxHashMap<(HeadId, Class), (u32, Rc<Sparse>)>,
    longest: u32,
    budget: &'a Budget,
}

impl<'a> NodeSeries<'a> {
    /// No series will be wanted past `longest`.
    pub fn new(tables: Tables, longest: u32, budget: &'a Budget) -> NodeSeries<'a> {
        let exits = tables.shares.values().flat_map(BTreeMap::keys).flatten().map(|(head, _)| *head).collect();
        let (kinds, stacks, known) = Default::default();
        NodeSeries { tables, exits, kinds, classes: IndexSet::from_iter([(EMPTY, 0)]), stacks, known, longest, budget }
    }

    /// It is right up to `upto`, and may go on.
    pub fn of(&mut self, store: &Store, head: HeadId, stack: IndexId, upto: u32) -> Result<Rc<Sparse>> {
        if self.exits.contains(&head) {
            let class = self.class(store, stack)?;
            self.find([(head, class)].into(), upto)?;
            return Ok(self.known[&(head, class)].1.clone());
        }
        let (top, beneath) = match store.cell(stack) {
            Some(cell) => (cell.symbol, self.class(store, cell.rest)?),
            None => (EMPTY, 0),
        };
        self.find(self.needs((head, top), beneath, upto), upto)?;
        self.sum((head, top), beneath, upto).map(Rc::new)
    }

    fn class(&mut self, store: &Store, mut stack: IndexId) -> Result<Class> {
        let mut unseen = Vec::new();
        while let Some(cell) = store.cell(stack).filter(|_| !self.stacks.contains_key(&stack)) {
            unseen.push((std::mem::replace(&mut stack, cell.rest), cell.symbol));
        }
        let mut class = self.stacks.get(&stack).copied().unwrap_or(0);
        for (stack, symbol) in unseen.into_iter().rev() {
            self.budget.spend(50)?;
            if !self.kinds.contains_key(&symbol) {
                let shares = |exit: &HeadId, top| self.tables.shares.get(&(*exit, top));
                let is_alike =
                    |kind: &Symbol| self.exits.iter().all(|exit| shares(exit, *kind) == shares(exit, symbol));
                self.kinds.insert(symbol, self.kinds.values().copied().find(is_alike).unwrap_or(symbol));
            }
            class = self.classes.insert_full((self.kinds[&symbol], class)).0;
            self.stacks.insert(stack, class);
        }
        Ok(class)
    }

    fn is_known(&self, key: &(HeadId, Class), upto: u32) -> bool {
        self.known.get(key).is_some_and(|(known, _)| *known >= upto)
    }

    /// The exits of a node whose series are not known far enough.
    fn needs(&self, node: Node, beneath: Class, upto: u32) -> Vec<(HeadId, Class)> {
        let exits = self.tables.shares.get(&node).into_iter().flat_map(BTreeMap::keys).flatten();
        exits.map(|(exit, _)| (*exit, beneath)).filter(|key| !self.is_known(key, upto)).collect()
    }

    /// Within one sample the lengths only fall. A series that a later sample needs further is found in full.
    fn find(&mut self, wanted: Vec<(HeadId, Class)>, upto: u32) -> Result<()> {
        let mut pending = Vec::from_iter(wanted.into_iter().map(|key| (key, upto)));
        while let Some(&(key @ (head, class), wanted)) = pending.last() {
            if self.is_known(&key, wanted) {
                pending.pop();
                continue;
            }
            let ((top, beneath), upto) =
                (self.classes[class], if self.known.contains_key(&key) { self.longest } else { wanted });
            let needs = self.needs((head, top), beneath, upto);
            if needs.is_empty() {
                self.known.insert(key, (upto, Rc::new(self.sum((head, top), beneath, upto)?)));
            }
            pending.extend(needs.into_iter().map(|key| (key, upto)));
        }
        Ok(())
    }

    /// The series of its exits are known.
    fn sum(&self, node: Node, beneath: Class, upto: u32) -> Result<Sparse> {
        let mut terms = Vec::new();
        for (exits, upper) in self.tables.shares.get(&node).into_iter().flatten() {
            let mut lower = None::<Rc<Sparse>>;
            for &(exit, copies) in exits {
                let own = &self.known[&(exit, beneath)].1;
                let power = if copies == 1 { own.clone() } else { own.power(copies, upto, self.budget)?.into() };
                lower =
                    Some(lower.map_or(Ok(power.clone()), |lower| lower.times(&power, upto, self.budget).map(Rc::new))?);
            }
            terms.extend(upper.times(&lower.unwrap_or_else(|| Sparse::one().into()), upto, self.budget)?.into_terms());
        }
        Ok(terms.into_iter().collect())
    }
}
