//! The tree of a rank among those of one length, on a plain stack, with no forest.
//!
//! The order is that of `walk`: a tree is the list of its choices in pre-order, and the weight of a choice is the number
//! of whole trees that go on from the list so far with that choice. Here that number is a term of a product of series,
//! one for each node that is still open. So only the stacks in the tree itself are ever visited.

use super::found;
use super::loadings::{Completions, Loadings, NO_WORD};
use super::nodes::{NodeSeries, Tables};
use super::sparse::Sparse;
use crate::budget::{Budget, Shortcut};
use crate::count::{Count, Request};
use crate::diagnostic::Result;
use crate::engine::machine::{Cursor, Machine, Node, Repeats};
use crate::engine::store::Store;
use crate::ir::{Expr, Item, Rule};
use crate::number::{Pascal, multiply};
use crate::objects::found::choice_text;
use crate::objects::ranked::{Part, Ranked};
use crate::objects::{Lengths, Subject};
use crate::shape::stacks::{LengthMaps, REMOVAL_EFFORT, Unknown, flat, is_plain_stack};
use crate::shape::tried;
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::One;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

/// Each value of a `for` is weighed by itself here, where a forest weighs one that only repeats just once.
const MOST_REPEATS: u64 = 100;

/// Some nodes that are still open.
#[derive(Clone)]
struct Open {
    /// The product of their series, but for that of a loader.
    series: Rc<Sparse>,
    /// Its function, and its node. There is one at most.
    loader: Option<(usize, Node)>,
}

pub struct StackRanking<'a> {
    machine: Machine<'a>,
    store: RefCell<Store>,
    root: Node,
    series: NodeSeries<'a>,
    maps: Option<LengthMaps>,
    /// For some of the lengths that have been drawn.
    completions: BTreeMap<u32, Completions>,
    /// Each of the lengths that has trees, with their number.
    pub totals: Sparse,
    budget: &'a Budget,
}

fn repeats_often(rule: &Rule) -> bool {
    rule.loops.iter().enumerate().any(|(var, each)| match (&each.low, &each.high) {
        (Expr::Const(low), Expr::Const(high)) if high.abs_diff(*low) < MOST_REPEATS => false,
        _ => rule.only_repeats(var),
    })
}

impl<'a> StackRanking<'a> {
    /// Whether it is worth looking for such series.
    pub fn may_apply(Subject { grammar, budget, .. }: &Subject) -> bool {
        is_plain_stack(grammar) && !grammar.rules.iter().any(repeats_often) && budget.allows(Shortcut::StackSeries)
    }

    /// It [may apply](StackRanking::may_apply). `None` if the rules have no such series, or if a count is infinite.
    pub fn new(subject: &Subject<'a>, lengths: &Lengths) -> Result<Option<StackRanking<'a>>> {
        let (Subject { grammar, arguments, budget }, upto) = (*subject, *lengths.end());
        let (tables, maps) = match found(tried(budget, REMOVAL_EFFORT, |trial| flat(grammar, &|_| false, trial)))? {
            Some(flat) => (found(tried(budget, u64::MAX, |trial| Tables::of_flat(flat, upto, trial)))?, None),
            None => subject.by_word_lengths()?.unzip(),
        };
        let Some(tables) = tables else { return Ok(None) };
        let machine = Machine::new(grammar, Repeats::Listed, budget);
        let mut store = machine.store();
        let (root, mut series) = (machine.root(&mut store, arguments)?, NodeSeries::new(tables, upto, budget));
        let mut completions = BTreeMap::new();
        let totals = if let Some(maps) = &maps {
            let (loadings, mut counts) = (Loadings::new(maps, upto, budget)?, Vec::new());
            loadings.send(lengths, &Request { ranges: &[], triangle: None, modulus: None, budget }, &mut counts)?;
            let finite = |count: Count| Some(count.finite()?.into_parts().1);
            let Some(counts) = counts.into_iter().map(finite).collect::<Option<Vec<_>>>() else { return Ok(None) };
            completions.insert(upto, loadings.completions(upto, budget)?);
            lengths.clone().zip(counts).collect()
        } else {
            let all = series.of(&store, root.head, root.index, upto)?;
            all.terms().iter().filter(|(length, _)| lengths.contains(length)).cloned().collect()
        };
        budget.takes(Shortcut::StackSeries, true);
        Ok(Some(StackRanking { machine, store: store.into(), root, series, maps, completions, totals, budget }))
    }

    /// The tree of a rank below the total of its length.
    pub fn tree(&mut self, length: u32, mut rank: BigUint) -> Result<Ranked<'_>> {
        let StackRanking { machine, store, root, series, maps, completions, budget, .. } = self;
        if let Some(maps) = maps.as_ref().filter(|_| !completions.contains_key(&length)) {
            if budget.free_memory() < budget.limits().max_memory / 4 * 3 {
                completions.clear();
            }
            completions.insert(length, Loadings::new(maps, length, budget)?.completions(length, budget)?);
        }
        let loaded = maps.as_ref().zip(completions.get(&length));
        let mut scales = Scales { machine, store: store.get_mut(), series, loaded, letters: length, budget };
        let (mut parts, nothing) = (Vec::new(), Open { series: Sparse::one().into(), loader: None });
        let mut pending = vec![(0, Part::Node(*root, String::new()), nothing)];
        while let Some((depth, part, after)) = pending.pop() {
            let Part::Node(node, _) = part else {
                parts.push((depth, part));
                continue;
            };
            let Chosen { rule, values, text, mut children } = scales.choose(node, &after, &mut rank)?;
            parts.push((depth, Part::Node(node, text)));
            parts.extend(rule.items.is_empty().then_some((depth + 1, Part::Letter("".into()))));
            for item in rule.items.iter().rev() {
                let (part, after) = match item {
                    Item::Template(template) => (
                        Part::Letter(machine.spell(scales.store, node, rule, template, &values)?.into()),
                        after.clone(),
                    ),
                    Item::Child(_) => {
                        let (child, after) = children.pop().expect("a chosen alternative has all its children");
                        (Part::Node(child, String::new()), after)
                    }
                    letter => (Part::Letter(letter.letter().map_or("", |letter| letter).into()), after.clone()),
                };
                pending.push((depth + 1, part, after));
            }
        }
        Ok(Ranked { machine, store, parts, budget })
    }
}

struct Chosen<'a> {
    rule: &'a Rule,
    values: Vec<i64>,
    /// What a drawing says of the choice.
    text: String,
    /// Each with what is open after it.
    children: Vec<(Node, Open)>,
}

/// Weighs the choices of one tree in turn.
struct Scales<'s, 'a> {
    machine: &'s Machine<'a>,
    store: &'s mut Store,
    series: &'s mut NodeSeries<'a>,
    loaded: Option<(&'s LengthMaps, &'s Completions)>,
    /// The letters that are left for the open nodes.
    letters: u32,
    budget: &'s Budget,
}

impl<'a> Scales<'_, 'a> {
    /// The alternative that holds a rank, which becomes the rank among the trees that go on with it.
    fn choose(&mut self, node: Node, after: &Open, rank: &mut BigUint) -> Result<Chosen<'a>> {
        let (mut cursor, mut vars, machine) = (Cursor::BEFORE_FIRST, Vec::new(), self.machine);
        loop {
            let code = machine.advance(self.store, node, &mut cursor, &mut vars)?;
            let code = code.expect("the alternatives of a node hold all of its trees");
            let child = |nth| machine.child(self.store, node, code, nth, &vars);
            let nodes = (0..code.children.len()).map(child).collect::<Result<Option<Vec<_>>>>()?;
            let letters = self.letters.checked_sub(code.rule.letters().count() as u32);
            let Some((nodes, letters)) = nodes.zip(letters) else { continue };
            let mut children = Vec::new();
            for &child in nodes.iter().rev() {
                let open =
                    children.last().map_or(Ok(after.clone()), |(next, open)| self.before(*next, open, letters))?;
                children.push((child, open));
            }
            children.reverse();
            let weight = match children.first() {
                Some((first, open)) => self.weight(Some(*first), open, letters)?,
                None => self.weight(None, after, letters)?,
            };
            if weight == BigUint::ZERO {
                continue;
            }
            let [copies, _] = machine
                .copies(self.store, node, code, &vars, &mut Pascal::default())?
                .unwrap_or([BigUint::one(), BigUint::one()]);
            let all = multiply(&weight, &copies);
            if *rank >= all {
                *rank -= all;
                continue;
            }
            let (copy, values);
            ((copy, *rank), values, self.letters) =
                (rank.div_rem(&weight), vars[..code.rule.loops.len()].to_vec(), letters);
            return Ok(Chosen {
                rule: code.rule,
                text: choice_text(code.rule, &values, &copy, &copies),
                values,
                children,
            });
        }
    }

    fn loader(&self, node: Node) -> Option<(usize, Node)> {
        let top = self.store.cell(node.index)?.symbol;
        self.series.tables.loaders.get(&(node.head, top)).map(|&function| (function, node))
    }

    /// One more open node.
    fn before(&mut self, node: Node, open: &Open, letters: u32) -> Result<Open> {
        Ok(match (self.loader(node), open.loader) {
            // No term of the equations has two loaders, so this alternative has no tree.
            (Some(_), Some(_)) => Open { series: Rc::default(), loader: None },
            (Some(loader), None) => Open { loader: Some(loader), ..open.clone() },
            (None, loader) => {
                let own = self.series.of(self.store, node.head, node.index, letters)?;
                Open { series: own.times(&open.series, letters, self.budget)?.into(), loader }
            }
        })
    }

    /// The number of ways in which `first` and the open nodes spell just so many letters.
    fn weight(&mut self, first: Option<Node>, open: &Open, letters: u32) -> Result<BigUint> {
        let Some((maps, completions)) = self.loaded else {
            let own = first
                .map_or(Ok(Sparse::one().into()), |node| self.series.of(self.store, node.head, node.index, letters));
            return own?.convolution(&open.series, letters, self.budget);
        };
        let Open { series, loader } = first.map_or(Ok(open.clone()), |first| self.before(first, open, letters))?;
        let Some((function, node)) = loader else { return Ok(series.at(letters).cloned().unwrap_or_default()) };
        let mut lengths = Vec::new();
        for variable in &maps.variables[function] {
            let (head, stack) = match (*variable, self.store.cell(node.index)) {
                (Unknown::Beneath(head), Some(cell)) => (head, cell.rest),
                (Unknown::Here(head), _) => (head, node.index),
                _ => unreachable!("a loader has an atom, and its variables are poppers"),
            };
            let word = self.series.of(self.store, head, stack, letters)?;
            lengths.push(word.terms().first().map_or(NO_WORD, |(length, _)| *length));
        }
        let ways = |(used, count): &(u32, BigUint)| {
            Some(count * completions.of(function, letters.checked_sub(*used)?, &lengths)?)
        };
        Ok(series.terms().iter().filter_map(ways).sum())
    }
}
