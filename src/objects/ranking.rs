//! The tree of a rank in a finite family, from the count of each node alone.
//!
//! No alternative is stored: those of a node are made again when the tree gets there. They are tried
//! from both ends in turn, which finds the same one as from the left, and makes a tree of n nodes cost
//! about n log n products (Flajolet, Zimmermann and Van Cutsem, "A calculus for the random generation of
//! labelled combinatorial structures").

use super::Subject;
use super::found::choice_text;
use super::heads::HeadCounts;
use super::ranked::{Part, Ranked};
use super::shares::{Labels, all_labels, deal};
use crate::budget::{Budget, saturated};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::engine::circuit::Factor;
use crate::engine::evaluate::evaluate;
use crate::engine::machine::{Alternative, Node, chain};
use crate::engine::schedule::Schedule;
use crate::engine::search::Search;
use crate::engine::store::Store;
use crate::ir::Item;
use crate::number::{Exact, Pascal, Semiring, multiply};
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, ToPrimitive, Zero};
use smallvec::SmallVec;
use std::borrow::Cow;
use std::cell::RefCell;

/// The values of an alternative's `for`s, as far as they are chosen.
type Values = SmallVec<[i64; 4]>;

pub struct Ranking<'a> {
    search: Search<'a>,
    /// Apart from the search, since making a child again may add to it.
    store: RefCell<Store>,
    root: Node,
    counts: Counts,
    pascal: RefCell<Pascal<BigUint>>,
    budget: &'a Budget,
}

enum Counts {
    /// For each gate of the search, if it has trees and the root needs it.
    Gates(Vec<BigUint>),
    Heads(HeadCounts),
}

/// A finished search, and the count of each of its gates. Fails if the trees are infinitely many.
pub fn node_counts<'a, R: Semiring>(subject: &Subject<'a>, ring: &R) -> Result<(Search<'a>, Vec<R::Value>)> {
    let Subject { grammar, arguments, budget } = *subject;
    let mut search = Search::new(grammar, budget);
    let root = Factor::of_gate(search.explore_call(arguments)?);
    let Schedule { order, cycle, .. } = Schedule::new(&search.circuit, &[root], budget)?;
    if !cycle.is_empty() {
        let links = chain(cycle.len() + 1, |at| search.describe(cycle[at % cycle.len()]));
        return Err(super::infinitely_many(grammar).note(super::repeatable(&links)));
    }
    let gates: Vec<Factor> = order.iter().copied().map(Factor::of_gate).collect();
    let (mut counts, mut order) = (vec![ring.constant(0); search.circuit.gates()], order.into_iter());
    evaluate(ring, &search.circuit, &Schedule::new(&search.circuit, &gates, budget)?, budget, &mut |count| {
        order.next().zip(count).into_iter().for_each(|(gate, count)| counts[gate as usize] = count);
        budget.tick()
    })?;
    search.circuit = Default::default();
    Ok((search, counts))
}

impl<'a> Ranking<'a> {
    /// Fails if the trees are infinitely many.
    pub fn new(subject: &Subject<'a>) -> Result<Ranking<'a>> {
        let (search, counts) = node_counts(subject, &Exact)?;
        Ranking::with(subject, search, Counts::Gates(counts))
    }

    /// From the count of each head at each index. [`Ranking::tree`] fails where it needs a later one.
    pub fn of_heads(subject: &Subject<'a>, counts: HeadCounts) -> Result<Ranking<'a>> {
        Ranking::with(subject, Search::new(subject.grammar, subject.budget), Counts::Heads(counts))
    }

    fn with(subject: &Subject<'a>, mut search: Search<'a>, counts: Counts) -> Result<Ranking<'a>> {
        let root = search.machine.root(&mut search.store, subject.arguments)?;
        let store = RefCell::new(std::mem::replace(&mut search.store, Store::new(0)));
        Ok(Ranking { search, store, root, counts, pascal: RefCell::default(), budget: subject.budget })
    }

    pub fn total(&self) -> Result<&BigUint> {
        self.count(self.root)
    }

    /// The tree of a rank below the total.
    pub fn tree(&'a self, rank: BigUint) -> Result<Ranked<'a>> {
        self.tree_without(rank, &mut |_, _| false)
    }

    /// The same, without some subtrees. `omits` is asked about each node and the rank of its subtree, in pre-order.
    pub fn tree_without(&'a self, rank: BigUint, omits: &mut dyn FnMut(Node, &BigUint) -> bool) -> Result<Ranked<'a>> {
        let (machine, root) = (&self.search.machine, self.root);
        let unchosen = |node| Part::Node(node, String::new());
        let (mut parts, mut pending) =
            (Vec::new(), vec![(0, unchosen(root), rank, all_labels(self.size(root), self.budget)?)]);
        while let Some((depth, part, mut rank, labels)) = pending.pop() {
            let Part::Node(node, _) = part else {
                parts.push((depth, part));
                continue;
            };
            if omits(node, &rank) {
                parts.push((depth, Part::Omitted(node, rank)));
                continue;
            }
            let (code, values) = self.choose(node, &mut rank)?;
            let (rule, mut children) = (code.rule, Vec::new());
            // The last child is the least significant digit of the rank. What is left above the first is the copy.
            for (child, count) in self.children(node, code, &values)?.into_iter().flatten().rev() {
                let within;
                (rank, within) = rank.div_rem(count);
                children.push((child, within));
            }
            let [factor, _] = self.copies(node, code, &values)?;
            parts.push((depth, Part::Node(node, choice_text(rule, &values, &rank, &factor))));
            parts.extend(rule.items.is_empty().then_some((depth + 1, Part::Letter("".into()))));
            let mut hands = Vec::new();
            if !labels.is_empty() {
                let mut sizes = children.iter().rev().map(|(child, _)| self.size(*child) as usize);
                let sizes: Vec<usize> = rule
                    .holders()
                    .filter_map(|item| if *item == Item::Label { Some(1) } else { sizes.next() })
                    .collect();
                hands = deal(&labels, &sizes, rule.least, rank / factor, self.budget)?;
            }
            let mut children = children.into_iter();
            for item in rule.items.iter().rev() {
                let letter = match item {
                    Item::Letter(letter) => Cow::from(&**letter),
                    Item::Template(template) => {
                        machine.spell(&self.store.borrow(), node, rule, template, &values)?.into()
                    }
                    Item::Label => hands.pop().expect("a label has a hand")[0].to_string().into(),
                    Item::Child(_) => {
                        let (child, within) = children.next().expect("a chosen alternative has trees");
                        pending.push((depth + 1, unchosen(child), within, hands.pop().unwrap_or_default()));
                        continue;
                    }
                };
                pending.push((depth + 1, Part::Letter(letter), BigUint::ZERO, Labels::new()));
            }
        }
        Ok(Ranked { machine, store: &self.store, parts, budget: self.budget })
    }

    fn count(&self, node: Node) -> Result<&BigUint> {
        match &self.counts {
            Counts::Gates(counts) => Ok(self.search.gate(node).map_or(&BigUint::ZERO, |gate| &counts[gate as usize])),
            Counts::Heads(HeadCounts { field, tables }) => tables[node.head.index()]
                .get(saturated(self.store.borrow().fields(node.index, &mut [0])[*field]))
                .ok_or_else(|| Diagnostic::error(Code::MissingTerm, "a node lies past the counts at hand")),
        }
    }

    /// The product of an alternative's factors, and the number of ways to share its labels.
    fn copies(&self, node: Node, code: &Alternative, values: &[i64]) -> Result<[BigUint; 2]> {
        let (store, vars) = (self.store.borrow(), [values, values].concat());
        let copies = self.search.machine.copies(&store, node, code, &vars, &mut self.pascal.borrow_mut())?;
        Ok(copies.unwrap_or([BigUint::one(), BigUint::one()]))
    }

    /// The number of labels of a node.
    fn size(&self, node: Node) -> i64 {
        if self.search.machine.system.is_labelled { self.store.borrow().fields(node.index, &mut [0])[0] } else { 0 }
    }

    /// Each child with its count, or `None` if one has no tree.
    fn children(&self, node: Node, code: &Alternative, values: &[i64]) -> Result<Option<Vec<(Node, &BigUint)>>> {
        let (mut children, vars) = (Vec::new(), [values, values].concat());
        for nth in 0..code.children.len() {
            let child = self.search.machine.child(&mut self.store.borrow_mut(), node, code, nth, &vars)?;
            match child.map(|child| self.count(child).map(|count| (child, count))).transpose()? {
                Some((child, count)) if !count.is_zero() => children.push((child, count)),
                _ => return Ok(None),
            }
        }
        Ok(Some(children))
    }

    /// The alternative that holds a rank, which becomes the rank among its own trees.
    fn choose(&self, node: Node, rank: &mut BigUint) -> Result<(&Alternative<'a>, Values)> {
        let mut branches = Vec::new();
        for code in self.search.machine.applicable(&self.store.borrow(), node)? {
            branches.push(self.branches(node, code, Values::new())?);
        }
        let (mut chosen, mut total) = self.locate(node, branches.into_iter().flatten(), self.count(node)?, rank)?;
        loop {
            let (Branch { code, mut values, .. }, (copy, within)) = (chosen, rank.div_rem(&total));
            *rank = within;
            if let Some((value, copy)) = values.last_mut().zip(copy.to_u64()) {
                *value = value.wrapping_add_unsigned(copy);
            }
            if values.len() == code.rule.loops.len() {
                return Ok((code, values));
            }
            (chosen, total) = self.locate(node, self.branches(node, code, values)?, &total, rank)?;
        }
    }

    /// The ways to choose one more value, or the alternative itself if it has no `for`.
    fn branches<'c>(
        &self,
        node: Node,
        code: &'c Alternative<'a>,
        values: Values,
    ) -> Result<impl DoubleEndedIterator<Item = Branch<'c, 'a>> + use<'c, 'a>> {
        let has_loop = values.len() < code.rule.loops.len();
        let (low, high) =
            if has_loop { self.search.machine.range(&self.store.borrow(), node, code, &values)? } else { (0, 0) };
        let repeats = has_loop && low <= high && code.rule.only_repeats(values.len());
        let (last, copies) = if repeats { (low, u128::from(high.abs_diff(low)) + 1) } else { (high, 1) };
        Ok((low..=last).map(move |value| Branch {
            code,
            values: values.iter().copied().chain(has_loop.then_some(value)).collect(),
            copies,
        }))
    }

    /// The branch that holds a rank, with the number of trees of one copy. The rank becomes that in the branch.
    fn locate<'c>(
        &self,
        node: Node,
        mut branches: impl DoubleEndedIterator<Item = Branch<'c, 'a>>,
        total: &BigUint,
        rank: &mut BigUint,
    ) -> Result<(Branch<'c, 'a>, BigUint)> {
        // The trees of the branches that are left have the ranks from `low` to before `high`.
        let (mut low, mut high, mut from_left) = (BigUint::ZERO, total.clone(), true);
        loop {
            let branch = if from_left { branches.next() } else { branches.next_back() };
            let branch = branch.expect("the branches of a node hold all of its trees");
            let each = self.trees(node, &branch)?;
            let all = &each * branch.copies;
            if from_left && *rank < &low + &all {
                *rank -= low;
                return Ok((branch, each));
            } else if from_left {
                low += all;
            } else {
                high -= all;
                if *rank >= high {
                    *rank -= high;
                    return Ok((branch, each));
                }
            }
            from_left = !from_left;
        }
    }

    /// The number of trees of one copy of a branch.
    fn trees(&self, node: Node, branch: &Branch<'_, 'a>) -> Result<BigUint> {
        let Branch { code, values, .. } = branch;
        self.budget.tick()?;
        if !self.search.machine.passes(&self.store.borrow(), node, code, values)? {
            return Ok(BigUint::ZERO);
        } else if values.len() < code.rule.loops.len() {
            let inner = self.branches(node, code, values.clone())?;
            return inner.map(|inner| Ok(self.trees(node, &inner)? * inner.copies)).sum();
        }
        let Some(children) = self.children(node, code, values)? else { return Ok(BigUint::ZERO) };
        let [factor, shares] = self.copies(node, code, values)?;
        let product = children.iter().fold(factor * shares, |product, (_, count)| multiply(&product, count));
        self.budget.spend(product.bits() >> 8).map(|()| product)
    }
}

/// The alternatives of one rule that start with these values. A `for` that only repeats makes copies.
struct Branch<'c, 'a> {
    code: &'c Alternative<'a>,
    values: Values,
    copies: u128,
}
