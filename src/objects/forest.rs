//! The trees of one call, packed: each node once, with the alternatives that have trees, in order.

use super::reading::Reading;
use crate::diagnostic::Diagnostic;
use crate::engine::machine::Node;
use crate::engine::store::Store;
use crate::ir::{Grammar, Item, Rule};
use crate::notation;
use num_bigint::BigUint;
use num_traits::One;
use std::cell::OnceCell;
use std::ops::Range;
use std::sync::Arc;

pub const ROOT: u32 = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// A position in [`Forest::letters`].
    Letter(u32),
    /// Which label it is depends on the copies taken above it. No forest of a text has one.
    Label,
    Vertex(u32),
}

pub struct Vertex {
    pub node: Node,
    /// A `for` that only repeats is a hidden vertex, the one part of a choice that is taken once and then
    /// this many times more. What lies inside the loop are the hidden vertex's choices.
    pub repeats: Option<u64>,
    /// The width of its narrowest word.
    pub least: u32,
    pub choices: Range<u32>,
}

pub struct Choice {
    /// Its number among all the alternatives of its node, which is the same in every forest.
    pub ordinal: u32,
    pub parts: Range<u32>,
    /// Its rule; `None` if it leads to a hidden vertex.
    pub rule: Option<u32>,
    /// Where the values of its `for`s begin in [`Forest::vars`]. One that only repeats is at its first value.
    pub vars: u32,
    /// A position in [`Forest::weights`].
    pub weight: u32,
}

/// How many alternatives a choice stands for.
pub struct Weight {
    pub copies: BigUint,
    /// How many in a row share the labels in the same way.
    pub factor: BigUint,
    /// How many copies of the same alternative are in earlier choices.
    pub first: BigUint,
}

impl Weight {
    pub fn of(factor: BigUint) -> Weight {
        Weight { copies: factor.clone(), factor, first: BigUint::ZERO }
    }
}

/// Where a search gave up, having seen that the stack grows for ever.
pub struct Endless {
    /// Every tree with a narrower word is in the forest.
    pub width: u32,
    pub error: Diagnostic,
}

/// It has every tree that fits the reading, and may have others.
pub struct Forest<'a> {
    pub grammar: &'a Grammar,
    pub reading: Reading<'a>,
    pub store: Store,
    pub letters: Vec<Arc<str>>,
    pub vertices: Vec<Vertex>,
    pub choices: Vec<Choice>,
    pub parts: Vec<Part>,
    pub vars: Vec<i64>,
    /// The first is 1.
    pub weights: Vec<Weight>,
    /// The letter of each label from 1 on, if the root has trees with a [`Part::Label`].
    pub labels: Vec<u32>,
    pub endless: Option<Endless>,
    pub predictable: OnceCell<bool>,
}

impl Forest<'_> {
    #[inline]
    pub fn vertex(&self, vertex: u32) -> &Vertex {
        &self.vertices[vertex as usize]
    }

    #[inline]
    pub fn letter(&self, letter: u32) -> &str {
        &self.letters[letter as usize]
    }

    #[inline]
    pub fn parts_of(&self, choice: u32) -> &[Part] {
        let parts = &self.choices[choice as usize].parts;
        &self.parts[parts.start as usize..parts.end as usize]
    }

    /// The text of a part that is no vertex, with a blank for a label.
    #[inline]
    pub fn text(&self, part: Part) -> &str {
        if let Part::Letter(letter) = part {
            self.letter(letter)
        } else {
            Item::Label.letter().map_or("", |blank| blank)
        }
    }

    #[inline]
    pub fn weight(&self, choice: u32) -> &Weight {
        &self.weights[self.choices[choice as usize].weight as usize]
    }

    /// How many alternatives a choice stands for.
    #[inline]
    pub fn copies(&self, choice: u32) -> &BigUint {
        &self.weight(choice).copies
    }

    /// The rule of a choice with the values of its `for`s, unless it leads to a hidden vertex.
    pub fn rule(&self, choice: u32) -> Option<(&Rule, &[i64])> {
        let Choice { rule, vars, .. } = self.choices[choice as usize];
        let rule = &self.grammar.rules[rule? as usize];
        Some((rule, &self.vars[vars as usize..][..rule.loops.len()]))
    }

    /// The number of labels of a vertex.
    pub fn size(&self, vertex: u32) -> i64 {
        self.store.fields(self.vertex(vertex).node.index, &mut [0])[0]
    }

    /// The size of each part of a choice that holds labels, and which of them gets the least.
    pub fn holders(&self, choice: u32) -> (Vec<usize>, Option<usize>) {
        let sizes = self.parts_of(choice).iter().filter_map(|part| match *part {
            Part::Letter(_) => None,
            Part::Label => Some(1),
            Part::Vertex(vertex) => Some(self.size(vertex) as usize),
        });
        (sizes.collect(), self.rule(choice).and_then(|(rule, _)| rule.least))
    }

    /// The node as the user would write it, with at most `atoms` atoms; `None` if it is hidden.
    pub fn label(&self, vertex: u32, atoms: usize) -> Option<String> {
        let Vertex { node, repeats: None, .. } = self.vertex(vertex) else { return None };
        let index = self.store.export(node.index, self.grammar.structure.height(), atoms);
        Some(notation::label(self.grammar, node.head, &index))
    }

    /// For each vertex, whether no tree has a letter or a node after it.
    pub fn last_vertices(&self) -> Vec<bool> {
        let mut followed: Vec<Part> = Vec::new();
        for choice in 0..self.choices.len() as u32 {
            followed.extend(self.parts_of(choice).iter().rev().skip(1).filter(|part| matches!(part, Part::Vertex(_))));
        }
        let mut is_last = vec![true; self.vertices.len()];
        while let Some(part) = followed.pop() {
            if let Part::Vertex(vertex) = part
                && std::mem::take(&mut is_last[vertex as usize])
            {
                followed.extend(self.vertex(vertex).choices.clone().filter_map(|choice| self.parts_of(choice).last()));
            }
        }
        is_last
    }

    /// Whether the next letter of a word always tells which choice its tree makes.
    pub fn is_predictable(&self) -> bool {
        *self
            .predictable
            .get_or_init(|| self.weights.iter().all(|weight| weight.factor.is_one()) && self.choices_start_apart())
    }

    fn choices_start_apart(&self) -> bool {
        let mut seen_at = vec![usize::MAX; self.letters.len()];
        self.vertices.iter().enumerate().all(|(position, vertex)| {
            let starts_apart = |choice| match self.parts_of(choice).first() {
                Some(Part::Letter(letter)) => std::mem::replace(&mut seen_at[*letter as usize], position) != position,
                _ => false,
            };
            vertex.choices.len() <= 1 || vertex.choices.clone().all(starts_apart)
        })
    }
}
