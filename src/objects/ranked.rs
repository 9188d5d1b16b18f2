//! A tree that was found from counts alone, with no forest behind it.

use super::found::{DRAWN_ATOMS, FoundTree};
use crate::answer::tree::{self, Tree};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::engine::machine::{Machine, Node};
use crate::engine::store::Store;
use crate::notation;
use crate::number::integer::brief;
use num_bigint::BigUint;
use std::borrow::Cow;
use std::cell::RefCell;

pub struct Ranked<'a> {
    pub machine: &'a Machine<'a>,
    pub store: &'a RefCell<Store>,
    /// In pre-order, each with its depth.
    pub parts: Vec<(usize, Part<'a>)>,
    pub budget: &'a Budget,
}

pub enum Part<'a> {
    /// With what it chose.
    Node(Node, String),
    /// A node whose subtree is left out, with that subtree's rank among the node's own trees.
    Omitted(Node, BigUint),
    /// The empty letter stands for an alternative with no item.
    Letter(Cow<'a, str>),
}

impl Ranked<'_> {
    fn letters(&self) -> impl Iterator<Item = &str> + Clone {
        self.parts.iter().filter_map(|(_, part)| match part {
            Part::Letter(letter) if !letter.is_empty() => Some(&**letter),
            _ => None,
        })
    }
}

impl FoundTree for Ranked<'_> {
    fn length(&self) -> usize {
        self.letters().count()
    }

    fn spelling(&self) -> Result<String> {
        self.budget.reserve(self.letters().map(str::len).sum())?;
        Ok(self.letters().collect())
    }

    fn drawing(&self) -> Result<Tree> {
        let (machine, store) = (self.machine, self.store.borrow());
        let label = |Node { head, index }| {
            notation::label(machine.system, head, &store.export(index, machine.height, DRAWN_ATOMS))
        };
        let draw = |&(depth, ref part): &(usize, Part)| {
            self.budget.tick()?;
            Ok(match *part {
                Part::Letter(ref letter) => tree::Node::leaf(depth, letter),
                Part::Node(node, ref chosen) => {
                    tree::Node { depth, label: label(node), terminal: false, chosen: chosen.clone() }
                }
                Part::Omitted(node, ref rank) => {
                    let label = format!("{} … #{}", label(node), brief(&rank.clone().into()));
                    tree::Node { depth, label, terminal: false, chosen: String::new() }
                }
            })
        };
        Ok(Tree { nodes: self.parts.iter().map(draw).collect::<Result<_>>()? })
    }
}
