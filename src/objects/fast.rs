//! Random trees from counts in floating point: each node takes an alternative with its share of the count.
//!
//! The values of a `for` are tried from both ends in turn, as in `ranking`. The shares are off by rounding
//! errors only, and `docs/objects.md` gives the bound on the bias.

use super::Subject;
use super::estimates::Estimates;
use super::found::{DRAWN_ATOMS, FoundTree, choice_text};
use super::random::Generator;
use crate::answer::tree::{self, Tree};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::engine::machine::{Alternative, Machine, Node};
use crate::engine::store::Store;
use crate::ir::{Grammar, Item, Rule};
use crate::notation;
use crate::number::Pascal;
use crate::number::wide::Wide;
use crate::shape::sampling::Unnested;
use num_bigint::BigUint;
use smallvec::SmallVec;
use std::borrow::Cow;
use std::cell::RefCell;

/// For a grammar without labels.
pub struct Sampler<'a> {
    /// The trees are drawn from `unnested`, and shown as those of `source`.
    source: &'a Grammar,
    unnested: &'a Unnested,
    machine: Machine<'a>,
    root: Node,
    /// For each rule, whether each `for` only repeats.
    repeats: Vec<Vec<bool>>,
    counts: RefCell<(Estimates<'a>, Store)>,
    budget: &'a Budget,
}

/// The choice at one node, under way.
struct Draw<'s, 'a> {
    sampler: &'s Sampler<'a>,
    estimates: &'s mut Estimates<'a>,
    store: &'s mut Store,
    generator: &'s mut Generator,
    node: Node,
    total: Wide,
    /// The share that is still to be passed over.
    left: f64,
    /// Of the latest alternative: the value of each `for` and room for its bounds, and its children.
    vars: Vec<i64>,
    children: Vec<(Node, Wide)>,
    /// The product of its factors, if it has some.
    factor: Option<BigUint>,
}

/// Which copy of an alternative a node takes, and of how many.
type CopyOf = [BigUint; 2];

enum Pending<'a> {
    Node(Node, Wide),
    Letter(Cow<'a, str>),
}

/// A tree is kept as its word, and drawn again from the same random numbers if its nodes are wanted.
pub struct Sample<'s, 'a> {
    sampler: &'s Sampler<'a>,
    generator: Generator,
    word: String,
    length: usize,
}

impl<'a> Sampler<'a> {
    /// `None` if there is no tree.
    pub fn new(subject: &Subject<'a>, unnested: &'a Unnested) -> Result<Option<Sampler<'a>>> {
        let (source, subject) = (subject.grammar, &Subject { grammar: &unnested.grammar, ..*subject });
        let Subject { grammar, arguments, budget } = *subject;
        let (machine, (mut estimates, mut store)) = (Machine::for_trees(grammar, budget), Estimates::new(subject)?);
        let root = machine.root(&mut store, arguments)?;
        let repeats = grammar
            .rules
            .iter()
            .map(|rule| (0..rule.loops.len()).map(|var| rule.only_repeats(var)).collect())
            .collect();
        let has_tree = !estimates.of(&store, root)?.is_zero();
        let counts = RefCell::new((estimates, store));
        Ok(has_tree.then_some(Sampler { source, unnested, machine, root, repeats, counts, budget }))
    }

    /// Which `for` of its parent a rule stands for, if it is none of the source's.
    fn inner_var(&self, code: &Alternative) -> Option<usize> {
        code.position.checked_sub(self.source.rules.len()).map(|nth| self.unnested.vars[nth])
    }

    pub fn sample(&self, generator: &mut Generator) -> Result<Sample<'_, 'a>> {
        let mut sample = Sample { sampler: self, generator: generator.clone(), word: String::new(), length: 0 };
        self.grow(
            generator,
            |_, _, _, _| {},
            |_, letter| {
                sample.word += letter;
                sample.length += usize::from(!letter.is_empty());
            },
        )?;
        Ok(sample)
    }

    /// Shows each node and each letter in pre-order, with its depth. The empty letter stands for no item.
    fn grow(
        &self,
        generator: &mut Generator,
        mut on_node: impl FnMut(usize, &Draw, &Alternative, Option<CopyOf>),
        mut on_letter: impl FnMut(usize, &str),
    ) -> Result<()> {
        let (estimates, store) = &mut *self.counts.borrow_mut();
        let (node, total) = (self.root, estimates.of(store, self.root)?);
        let mut draw = Draw {
            sampler: self,
            estimates,
            store,
            generator,
            node,
            total,
            left: 0.0,
            vars: Vec::new(),
            children: Vec::new(),
            factor: None,
        };
        let mut pending = vec![(0, Pending::Node(node, total))];
        while let Some((depth, next)) = pending.pop() {
            (draw.node, draw.total) = match next {
                Pending::Node(node, total) => (node, total),
                Pending::Letter(letter) => {
                    on_letter(depth, &letter);
                    continue;
                }
            };
            let code = draw.choose()?;
            let copy = draw.factor.take().map(|factor| [draw.generator.below(&factor), factor]);
            on_node(depth, &draw, code, copy);
            let depth = depth + usize::from(self.inner_var(code).is_none());
            pending.extend(code.rule.items.is_empty().then_some((depth, Pending::Letter("".into()))));
            for item in code.rule.items.iter().rev() {
                let values = &draw.vars[..code.rule.loops.len()];
                let part = match item {
                    Item::Letter(letter) => Some(Pending::Letter(Cow::from(&**letter))),
                    Item::Template(template) => Some(Pending::Letter(
                        self.machine.spell(draw.store, draw.node, code.rule, template, values)?.into(),
                    )),
                    Item::Child(_) | Item::Label => {
                        draw.children.pop().map(|(child, count)| Pending::Node(child, count))
                    }
                };
                pending.extend(part.map(|part| (depth, part)));
            }
        }
        Ok(())
    }
}

impl<'s, 'a> Draw<'s, 'a> {
    fn choose(&mut self) -> Result<&'s Alternative<'a>> {
        let machine = &self.sampler.machine;
        let mut rules: SmallVec<[(&Alternative, i64, i64); 4]> = SmallVec::new();
        // Rounding can leave the shares a little short of the number drawn, which is then drawn again.
        loop {
            for code in machine.applicable(self.store, self.node)? {
                let (low, high) = if self.sampler.repeats[code.position].first() == Some(&false) {
                    machine.range(self.store, self.node, code, &[])?
                } else {
                    (0, 0)
                };
                rules.extend((low <= high).then_some((code, low, high)));
            }
            let (mut from_left, mut at) = (true, 0);
            self.left = self.generator.fraction();
            while let Some((code, low, high)) = rules.get_mut(at) {
                let (code, value, is_last) = (*code, if from_left { *low } else { *high }, low == high);
                self.vars.resize(code.words(), 0);
                let is_taken = match self.sampler.repeats[code.position].first() {
                    Some(false) => self.offer_value(code, 0, value, Wide::ONE)?,
                    _ => self.offer(code, 0, Wide::ONE)?,
                };
                match (is_taken, is_last, from_left) {
                    (true, ..) => return Ok(code),
                    (_, true, _) => drop(rules.remove(at)),
                    (_, _, true) => (*low, at) = (*low + 1, at + 1),
                    (_, _, false) => (*high, at) = (*high - 1, at + 1),
                }
                if at == rules.len() {
                    (from_left, at) = (!from_left, 0);
                }
            }
        }
    }

    #[inline]
    fn offer_value(&mut self, code: &Alternative, depth: usize, value: i64, copies: Wide) -> Result<bool> {
        self.vars[depth] = value;
        self.sampler.budget.spend(8)?;
        Ok(self.sampler.machine.passes(self.store, self.node, code, &self.vars[..=depth])?
            && self.offer(code, depth + 1, copies)?)
    }

    /// Passes over the alternatives that start with so many values. Gives whether one of them is taken.
    fn offer(&mut self, code: &Alternative, depth: usize, mut weight: Wide) -> Result<bool> {
        let machine = &self.sampler.machine;
        if let Some(&repeats) = self.sampler.repeats[code.position].get(depth) {
            let (low, high) = machine.range(self.store, self.node, code, &self.vars[..depth])?;
            if repeats && low <= high {
                let copies = high.abs_diff(low) as f64 + 1.0;
                let value = low.saturating_add_unsigned((self.generator.fraction() * copies) as u64).min(high);
                return self.offer_value(code, depth, value, weight.times(Wide::new(copies, 0)));
            }
            for value in low..=high {
                if self.offer_value(code, depth, value, weight)? {
                    return Ok(true);
                }
            }
            return Ok(false);
        }
        let is_weighted = !code.rule.factors.is_empty();
        if is_weighted && !machine.passes(self.store, self.node, code, &self.vars[..depth])? {
            return Ok(false);
        }
        self.children.clear();
        for nth in 0..code.children.len() {
            let Some(child) = machine.child(self.store, self.node, code, nth, &self.vars)? else { return Ok(false) };
            let count = self.estimates.of(self.store, child)?;
            if count.is_zero() {
                return Ok(false);
            }
            weight = weight.times(count);
            self.children.push((child, count));
        }
        self.factor = None;
        if is_weighted
            && let Some([factor, _]) =
                machine.copies(self.store, self.node, code, &self.vars, &mut Pascal::default())?
        {
            weight = weight.times(Wide::of(&factor));
            self.factor = Some(factor);
        }
        self.left -= weight.share_of(self.total);
        Ok(self.left < 0.0)
    }
}

impl FoundTree for Sample<'_, '_> {
    fn length(&self) -> usize {
        self.length
    }

    fn spelling(&self) -> Result<String> {
        Ok(self.word.clone())
    }

    fn drawing(&self) -> Result<Tree> {
        let (Sampler { machine, source, .. }, nodes) = (self.sampler, RefCell::new(Vec::new()));
        // What each node chose, and which of those choices lie on the way to the latest node.
        let (mut choices, mut path) = (Vec::<Choice>::new(), Vec::<usize>::new());
        let on_node = |depth: usize, draw: &Draw, code: &Alternative, copy: Option<CopyOf>| {
            if let Some(var) = self.sampler.inner_var(code) {
                choices[path[depth - 1]].values[var] = draw.vars[0];
                return;
            }
            let label = notation::label(
                machine.system,
                draw.node.head,
                &draw.store.export(draw.node.index, machine.height, DRAWN_ATOMS),
            );
            let (rule, own) = (&source.rules[code.position], code.rule.loops.len());
            let mut values = draw.vars[..own].to_vec();
            values.resize(rule.loops.len(), 0);
            let size = if own < values.len() { draw.store.fields(draw.node.index, &mut [0])[0] } else { 0 };
            path.truncate(depth);
            path.push(choices.len());
            choices.push(Choice { place: nodes.borrow().len(), rule, size, values, own, copy });
            nodes.borrow_mut().push(tree::Node { depth, label, terminal: false, chosen: String::new() });
        };
        self.sampler.grow(&mut self.generator.clone(), on_node, |depth, letter| {
            nodes.borrow_mut().push(tree::Node::leaf(depth, letter))
        })?;
        let mut nodes = nodes.into_inner();
        for Choice { place, rule, size, mut values, own, copy } in choices {
            for var in own..values.len() {
                let low = rule.loops[var].low.eval(&[size], &values).ok();
                values[var] = low.and_then(|low| low.checked_add(values[var])).ok_or_else(|| {
                    Diagnostic::error(Code::Arithmetic, "a bound does not fit in 64 bits")
                        .label(rule.span, "in this rule")
                })?;
            }
            let [copy, factor] = copy.unwrap_or_default();
            nodes[place].chosen = choice_text(rule, &values, &copy, &factor);
        }
        Ok(Tree { nodes })
    }
}

/// The values that a node of a drawing gave its `for`s. Those past its `own` count from their lower bounds.
struct Choice<'a> {
    place: usize,
    rule: &'a Rule,
    size: i64,
    values: Vec<i64>,
    own: usize,
    copy: Option<CopyOf>,
}
