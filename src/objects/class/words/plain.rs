//! Classes whose words are their letters alone.
//!
//! A class without labels, sets, cycles or copies is a context-free grammar. If that is LL(1) in characters, the next
//! character decides each choice. So the letters tell the object, and are read in linear time.

use super::terms::{Stop, mismatch};
use crate::algebra::Arrangement;
use crate::algebra::graph::post_order;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Class;
use crate::ir::class::{Construction, NodeId};
use crate::notation::quoted;
use crate::objects::class::member::{Member, PieceId};
use std::collections::BTreeSet;

type Characters = BTreeSet<char>;

pub struct Plain<'a> {
    class: &'a Class,
    may_be_empty: Vec<bool>,
    /// For each node, the characters that its words may start with.
    first: Vec<Characters>,
    has_spaces: bool,
}

/// Adds characters to a set, and says whether one was new.
fn grow(set: &mut Characters, more: &Characters, budget: &Budget) -> Result<bool> {
    let before = set.len();
    set.extend(more);
    budget.spend(10 + 20 * more.len() as u64).map(|()| set.len() > before)
}

impl<'a> Plain<'a> {
    /// `None` if the class is not of this kind.
    pub fn new(class: &'a Class, budget: &Budget) -> Result<Option<Plain<'a>>> {
        let operands = class.successors();
        let order = post_order(&operands, [class.start()]);
        let mut first = vec![Characters::new(); operands.len()];
        let mut has_spaces = false;
        for &node in &order {
            match &class.nodes[node].construction {
                _ if class.is_labelled => return Ok(None),
                // A listing shows the empty word as ε, and has one word on each line.
                Construction::Atom(letter) if letter.contains(['ε', '\n']) => return Ok(None),
                Construction::Atom(letter) => {
                    first[node].extend(letter.chars().next());
                    has_spaces |= letter.starts_with(char::is_whitespace);
                }
                Construction::Number(number) if number.bits() > 1 => return Ok(None),
                Construction::Collection(collection, _) if collection.arrangement != Arrangement::Sequence => {
                    return Ok(None);
                }
                _ => {}
            }
        }
        let mut plain = Plain { class, may_be_empty: class.nullable(), first, has_spaces };
        plain.find_first(&order, budget)?;
        let follow = plain.follow(&order, budget)?;
        Ok(order.iter().all(|&node| plain.is_decided(node, &follow[node])).then_some(plain))
    }

    /// A sequence of no parts must get no first character. If it had one, `read` could go into a left recursion for ever.
    fn find_first(&mut self, order: &[NodeId], budget: &Budget) -> Result<()> {
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &node in order {
                let construction = &self.class.nodes[node].construction;
                if matches!(construction, Construction::Collection(collection, _) if collection.most == Some(0)) {
                    continue;
                }
                let is_union = matches!(construction, Construction::Union(_));
                for &operand in self.class.operands(node) {
                    let more = self.first[operand].clone();
                    has_grown |= grow(&mut self.first[node], &more, budget)?;
                    if !is_union && !self.may_be_empty[operand] {
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    /// For each node, the characters that may come after its words.
    fn follow(&self, order: &[NodeId], budget: &Budget) -> Result<Vec<Characters>> {
        let mut follow = vec![Characters::new(); self.first.len()];
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &node in order.iter().rev() {
                let (construction, mut after) = (&self.class.nodes[node].construction, follow[node].clone());
                for &operand in self.class.operands(node).iter().rev() {
                    if matches!(construction, Construction::Collection(own, _) if own.most.is_none_or(|most| most > 1))
                    {
                        after.extend(&self.first[operand]);
                    }
                    has_grown |= grow(&mut follow[operand], &after, budget)?;
                    if matches!(construction, Construction::Product { .. }) {
                        after.retain(|_| self.may_be_empty[operand]);
                        after.extend(&self.first[operand]);
                    }
                }
            }
        }
        Ok(follow)
    }

    /// Whether the next character decides what this node chooses.
    fn is_decided(&self, node: NodeId, follow: &Characters) -> bool {
        let first = &self.first[node];
        match &self.class.nodes[node].construction {
            Construction::Union(alternatives) => {
                let are_apart = alternatives.iter().map(|&own| self.first[own].len()).sum::<usize>() == first.len();
                let empty = alternatives.iter().filter(|&&own| self.may_be_empty[own]).count();
                are_apart && (empty == 0 || empty == 1 && first.is_disjoint(follow))
            }
            Construction::Collection(collection, part) if collection.most != Some(collection.least) => {
                !self.may_be_empty[*part] && first.is_disjoint(follow)
            }
            _ => true,
        }
    }

    /// The object of a text, and the place of each piece.
    pub fn read(&self, text: &str, budget: &Budget) -> std::result::Result<(Member, Vec<usize>), Stop> {
        let (mut member, mut places) = (Member::default(), vec![0]);
        let mut rest = if text.trim() == "ε" { "" } else { text };
        let mut path: Vec<PieceId> = vec![member.add(self.class.start(), None)];
        while let Some(&piece) = path.last() {
            budget.spend(30)?;
            rest = if self.has_spaces { rest } else { rest.trim_start() };
            let (place, next) = (text.len() - rest.len(), rest.chars().next());
            let (node, parts) = (member.pieces[piece].node, member.pieces[piece].parts.len());
            let starts = |node: NodeId| next.is_some_and(|next| self.first[node].contains(&next));
            if parts == 0 && !starts(node) && !self.may_be_empty[node] {
                return unexpected(place, next);
            }
            let part = match &self.class.nodes[node].construction {
                Construction::Atom(letter) => {
                    let Some(after) = rest.strip_prefix(&**letter) else {
                        return mismatch(place, format!("the class needs {} here", quoted(letter)));
                    };
                    rest = after;
                    None
                }
                Construction::Union(alternatives) if parts == 0 => {
                    let alternatives = || alternatives.iter().copied();
                    alternatives()
                        .find(|&own| starts(own))
                        .or_else(|| alternatives().find(|&own| self.may_be_empty[own]))
                }
                Construction::Union(_) => None,
                &Construction::Collection(collection, part) => (parts < collection.least as usize
                    || starts(part) && collection.allows(parts as u32 + 1))
                .then_some(part),
                _ => self.class.operands(node).get(parts).copied(),
            };
            match part {
                Some(part) => {
                    path.push(member.add(part, Some(piece)));
                    places.push(place);
                }
                None => drop(path.pop()),
            }
        }
        rest = if self.has_spaces { rest } else { rest.trim_start() };
        if rest.is_empty() { Ok((member, places)) } else { unexpected(text.len() - rest.len(), rest.chars().next()) }
    }
}

fn unexpected<T>(place: usize, next: Option<char>) -> std::result::Result<T, Stop> {
    match next {
        Some(next) => mismatch(place, format!("{} is out of place", quoted(&next.to_string()))),
        None => mismatch(place, "the text ends too soon"),
    }
}
