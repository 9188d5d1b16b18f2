//! Grows the [`Forest`] of a call, leaving out the nodes whose words can't fit the reading.
//!
//! Alternatives are taken in order of the narrowest whole word that they might be part of. So a node
//! is first met where the most room is left for it, and its first tree is its narrowest. As in counting,
//! a child is looked at only once those before it have a tree.
//!
//! The engine's search goes depth first and holds no alternative that is not under way. That order would
//! never end here, where the nodes may be infinitely many, and this one must hold every alternative.

mod endless;
mod weigh;

use super::alike::Alike;
use super::bounds::{Bounds, Class};
use super::forest::{self, Choice, Endless, Forest, Part, ROOT, Weight};
use super::reading::Reading;
use super::shares::all_labels;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::engine::intern::Interner;
use crate::engine::machine::{Alternative, Cursor, Machine, Node, Repeats, check_room};
use crate::engine::store::Store;
use crate::ir::{Grammar, Item};
use crate::number::Pascal;
use indexmap::IndexSet;
use num_bigint::BigUint;
use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::sync::Arc;

const NONE: u32 = u32::MAX;

struct Vertex {
    node: Node,
    repeats: Option<u64>,
    /// No word has fewer letters around it.
    context: u32,
    /// What its narrowest word was taken to be, until that is known.
    bound: u32,
    least: Option<u32>,
    /// The attempt that met it first.
    caller: u32,
    /// The first of the attempts that wait for it to have a tree.
    waiter: u32,
}

/// An alternative of a vertex, whose children are found one after the other.
struct Attempt {
    owner: u32,
    ordinal: u32,
    cursor: Cursor,
    /// Where its `for` variables end.
    vars: u32,
    /// A child that is not found yet is the vertex `NONE`, and a terminal with values the letter `NONE`.
    parts: Range<u32>,
    /// The first part that may have no tree, and the number of children before it.
    next: u32,
    found: u32,
    /// No word of a tree that uses it is narrower.
    width: u32,
    next_waiter: u32,
    /// A position in `weights`. That of an alternative is known once it is finished.
    weight: u32,
}

/// What the alternatives of one rule share.
struct Template {
    parts: Vec<Part>,
    /// The depth of each `for` that only repeats.
    repeating: Vec<usize>,
}

/// The hidden vertices around the latest alternative of a node, which the next may share.
#[derive(Default)]
struct Nest {
    position: usize,
    vars: Vec<i64>,
    vertices: Vec<u32>,
}

pub struct Explorer<'a> {
    pub machine: &'a Machine<'a>,
    pub store: Store,
    bounds: Bounds<'a>,
    alike: Option<Alike<'a>>,
    reading: Reading<'a>,
    budget: &'a Budget,
    letters: IndexSet<Arc<str>>,
    templates: Vec<Template>,
    ids: Interner<u32>,
    vertices: Vec<Vertex>,
    attempts: Vec<Attempt>,
    parts: Vec<Part>,
    vars: Vec<i64>,
    /// The attempts to go on with at the present `width`, oldest first, so that none starves.
    ready: VecDeque<u32>,
    width: u32,
    wider: BTreeMap<u32, Vec<u32>>,
    finished: Vec<u32>,
    weights: Vec<Weight>,
    pascal: Pascal<BigUint>,
}

/// Ways to search that only some commands need.
#[derive(Default)]
pub struct Tactics<'a> {
    /// With this, the forest's trees have the right lengths but not the right words.
    pub alike: Option<Alike<'a>>,
    /// How many more vertices to make before asking whether the search is endless.
    pub patience: usize,
}

pub fn grow<'a>(
    grammar: &'a Grammar,
    arguments: &[i64],
    reading: Reading<'a>,
    tactics: Tactics,
    budget: &Budget,
) -> Result<Forest<'a>> {
    let machine = Machine::new(grammar, Repeats::Merged, budget);
    let mut explorer = Explorer::new(&machine, reading, budget);
    explorer.alike = tactics.alike;
    let root = machine.root(&mut explorer.store, arguments)?;
    let endless = explorer.exhaust(root, tactics.patience).map_err(|error| explorer.with_chain(error))?;
    let Explorer { store, mut letters, vertices, attempts, parts, vars, mut finished, weights, .. } = explorer;
    let packed = |vertex: Vertex| {
        let Vertex { node, repeats, least, .. } = vertex;
        forest::Vertex { node, repeats, least: least.unwrap_or(0), choices: 0..0 }
    };
    let mut vertices: Vec<_> = vertices.into_iter().map(packed).collect();
    finished.sort_unstable_by_key(|&attempt| (attempts[attempt as usize].owner, attempt));
    let mut choices = Vec::with_capacity(finished.len());
    for attempt in finished.into_iter().map(|attempt| &attempts[attempt as usize]) {
        let (Attempt { owner, ordinal, cursor, weight, .. }, own) = (attempt, attempt.parts.clone());
        let is_hidden = |part| matches!(part, Part::Vertex(inner) if vertices[inner as usize].repeats.is_some());
        let code = Some(machine.current(*cursor)).filter(|_| own.is_empty() || !is_hidden(parts[own.start as usize]));
        let (rule, vars) =
            (code.map(|code| code.position as u32), attempt.vars - code.map_or(0, Alternative::words) as u32);
        choices.push(Choice { ordinal: *ordinal, parts: own, rule, vars, weight: *weight });
        let (owned, end) = (&mut vertices[*owner as usize].choices, choices.len() as u32);
        *owned = end - 1 - owned.len() as u32..end;
    }
    let has_labels = grammar.is_labelled && !vertices[ROOT as usize].choices.is_empty();
    let labels = all_labels(if has_labels { store.fields(root.index, &mut [0])[0] } else { 0 }, budget)?;
    let labels = labels.iter().map(|label| letters.insert_full(label.to_string().into()).0 as u32).collect();
    let (letters, predictable) = (letters.into_iter().collect(), Default::default());
    let forest = Forest {
        grammar,
        reading,
        store,
        letters,
        vertices,
        choices,
        parts,
        vars,
        weights,
        labels,
        endless,
        predictable,
    };
    if let Reading::Text(text) = reading { forest.dealt(Some(text), budget) } else { Ok(forest) }
}

impl<'a> Explorer<'a> {
    pub fn new(machine: &'a Machine<'a>, reading: Reading<'a>, budget: &'a Budget) -> Explorer<'a> {
        let mut letters = IndexSet::new();
        let mut part = |item: &Item| match item {
            Item::Letter(letter) => Part::Letter(letters.insert_full(letter.clone()).0 as u32),
            Item::Template(_) => Part::Letter(NONE),
            Item::Label => Part::Label,
            Item::Child(_) => Part::Vertex(NONE),
        };
        let templates = machine.system.rules.iter().map(|rule| Template {
            parts: rule.items.iter().map(&mut part).collect(),
            repeating: (0..rule.loops.len()).filter(|&depth| rule.only_repeats(depth)).collect(),
        });
        Explorer {
            machine,
            store: machine.store(),
            bounds: Bounds::new(machine, reading, budget),
            alike: None,
            reading,
            budget,
            templates: templates.collect(),
            letters,
            ids: Interner::new(2),
            vertices: Vec::new(),
            attempts: Vec::new(),
            parts: Vec::new(),
            vars: Vec::new(),
            ready: VecDeque::new(),
            width: 0,
            wider: BTreeMap::new(),
            finished: Vec::new(),
            weights: vec![Weight::of(1u8.into())],
            pascal: Pascal::default(),
        }
    }

    /// Explores no further than the answer needs. The reading must be [`Reading::Any`].
    pub fn has_tree(&mut self, node: Node) -> Result<bool> {
        let mut search = || {
            let (_, bound) = self.bound(node)?;
            if bound.is_none() || self.bounds.is_exact {
                return Ok(bound.is_some());
            }
            let vertex = self.meet(node, NONE)? as usize;
            while self.vertices[vertex].least.is_none() && self.step()? {}
            Ok(self.vertices[vertex].least.is_some())
        };
        search().map_err(|error| self.with_chain(error))
    }

    /// The node's class, and its bound.
    pub fn bound(&mut self, node: Node) -> Result<(Class, Option<u32>)> {
        let class = self.bounds.class(&self.store, node.index)?;
        Ok((class, self.bounds.of_head(node.head, class)?))
    }

    fn exhaust(&mut self, root: Node, patience: usize) -> Result<Option<Endless>> {
        self.meet(root, NONE)?;
        let mut next_look = endless::FIRST_LOOK.saturating_add(patience);
        while self.step()? {
            if self.vertices.len() >= next_look {
                next_look = 2 * self.vertices.len();
                if let Some(endless) = self.find_endless()? {
                    return Ok(Some(endless));
                }
            }
        }
        Ok(None)
    }

    /// Goes on with one attempt, if any is left.
    fn step(&mut self) -> Result<bool> {
        if self.ready.is_empty()
            && let Some((width, attempts)) = self.wider.pop_first()
        {
            (self.width, self.ready) = (width, attempts.into());
        }
        self.ready.pop_front().map_or(Ok(false), |attempt| self.advance(attempt).map(|()| true))
    }

    fn advance(&mut self, id: u32) -> Result<()> {
        loop {
            self.budget.tick()?;
            let Attempt { owner, cursor, vars, ref parts, next, found, width, .. } = self.attempts[id as usize];
            if width > self.width {
                self.schedule(id);
                return Ok(());
            }
            if next == parts.end {
                self.weigh(id)?;
                self.finish(id);
                return Ok(());
            }
            if self.parts[next as usize] == Part::Vertex(NONE) {
                let (node, code) = (self.vertices[owner as usize].node, self.machine.current(cursor));
                let child =
                    self.machine.child(&mut self.store, node, code, found as usize, &self.vars[..vars as usize])?;
                let Some(mut child) = child else { return Ok(()) };
                if let (Some(alike), Some(written)) = (&mut self.alike, code.rule.children().nth(found as usize)) {
                    child.index = alike.merged(&mut self.store, written, child.index)?;
                }
                self.parts[next as usize] = Part::Vertex(self.meet(child, id)?);
            }
            let attempt = &mut self.attempts[id as usize];
            if let Part::Vertex(child) = self.parts[next as usize] {
                let child = &mut self.vertices[child as usize];
                let Some(least) = child.least else {
                    attempt.next_waiter = std::mem::replace(&mut child.waiter, id);
                    return Ok(());
                };
                attempt.width += least - child.bound;
                attempt.found += 1;
            }
            attempt.next += 1;
        }
    }

    fn schedule(&mut self, attempt: u32) {
        match self.attempts[attempt as usize].width {
            width if width <= self.width => self.ready.push_back(attempt),
            width if width <= self.reading.limit() => self.wider.entry(width).or_default().push(attempt),
            _ => {}
        }
    }

    fn finish(&mut self, attempt: u32) {
        self.finished.push(attempt);
        let owner = &mut self.vertices[self.attempts[attempt as usize].owner as usize];
        owner.least.get_or_insert(self.width - owner.context);
        let mut waiter = std::mem::replace(&mut owner.waiter, NONE);
        while waiter != NONE {
            self.ready.push_back(waiter);
            waiter = self.attempts[waiter as usize].next_waiter;
        }
    }

    /// The vertex of a node. A new one gets an attempt for each alternative that may fit.
    fn meet(&mut self, node: Node, caller: u32) -> Result<u32> {
        let (vertex, is_new) = self.ids.intern(&[node.head.0, node.index]);
        if !is_new {
            return Ok(vertex);
        }
        let (class, bound) = self.bound(node)?;
        let bound = bound.unwrap_or(0);
        let context = if caller == NONE { 0 } else { self.width - bound };
        self.vertices.push(Vertex { node, repeats: None, context, bound, least: None, caller, waiter: NONE });

        let (mut cursor, mut vars, mut nest) = (Cursor::BEFORE_FIRST, Vec::new(), Nest::default());
        let (mut ordinal, mut rule_bound) = (0, (usize::MAX, None));
        while let Some(code) = self.machine.advance(&self.store, node, &mut cursor, &mut vars)? {
            ordinal += 1;
            check_room(ordinal as usize + self.attempts.len() + self.parts.len() + self.vars.len() + self.store.len())?;
            if rule_bound.0 != code.position {
                rule_bound = (code.position, self.bounds.of_rule(code.position, class)?);
            }
            let width = rule_bound.1.map(|bound| context + bound).filter(|&width| width <= self.reading.limit());
            let Some(width) = width else { continue };
            let owner = self.nest(&mut nest, vertex, code, &vars, (ordinal, cursor, width));
            self.vars.extend_from_slice(&vars);
            let start = self.parts.len() as u32;
            self.parts.extend_from_slice(&self.templates[code.position].parts);
            self.attempt(owner, start, (ordinal, cursor, width));
        }
        Ok(vertex)
    }

    /// Schedules an attempt whose parts, from `start` on, and variables are the latest.
    fn attempt(&mut self, owner: u32, start: u32, (ordinal, cursor, width): (u32, Cursor, u32)) {
        let (vars, parts) = (self.vars.len() as u32, start..self.parts.len() as u32);
        self.attempts.push(Attempt {
            owner,
            ordinal,
            cursor,
            vars,
            parts,
            next: start,
            found: 0,
            width,
            next_waiter: NONE,
            weight: 0,
        });
        self.schedule(self.attempts.len() as u32 - 1);
    }

    /// The vertex that an alternative belongs to: that of its innermost repeating `for`, or the node's own.
    fn nest(
        &mut self,
        nest: &mut Nest,
        own: u32,
        code: &Alternative,
        vars: &[i64],
        alternative: (u32, Cursor, u32),
    ) -> u32 {
        let repeating = &self.templates[code.position].repeating;
        if repeating.is_empty() {
            return own;
        }
        let goes_on =
            |depth: &&usize| nest.position == code.position && nest.vars.get(..**depth) == Some(&vars[..**depth]);
        nest.vertices.truncate(repeating.iter().take_while(goes_on).count());
        (nest.position, nest.vars) = (code.position, vars.to_vec());
        let Vertex { node, context, .. } = self.vertices[own as usize];
        for times in code.repeats(vars).skip(nest.vertices.len()) {
            let (hidden, _) = self.ids.intern(&[NONE, self.vertices.len() as u32]);
            let (repeats, bound, caller) =
                (Some((times - 1) as u64), alternative.2 - context, self.attempts.len() as u32);
            self.vertices.push(Vertex { node, repeats, context, bound, least: None, caller, waiter: NONE });
            self.parts.push(Part::Vertex(hidden));
            self.attempt(nest.vertices.last().copied().unwrap_or(own), self.parts.len() as u32 - 1, alternative);
            self.attempts[caller as usize].weight = self.weights.len() as u32;
            self.weights.push(Weight::of(times.into()));
            nest.vertices.push(hidden);
        }
        nest.vertices.last().copied().unwrap_or(own)
    }
}
