//! One object of a class, and its canonical form.

use crate::algebra::Arrangement;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Class;
use crate::ir::class::{Construction, NodeId};
use num_bigint::BigUint;
use smallvec::SmallVec;
use std::cmp::Ordering;

/// A position in [`Member::pieces`].
pub type PieceId = usize;

/// What one node of the class has built.
#[derive(Default)]
pub struct Piece {
    pub node: NodeId,
    /// Its number of atoms, once the object is measured.
    pub size: usize,
    /// The label of an atom, or the least label of any other piece once the object is settled. Labels start at 1.
    pub label: Option<usize>,
    /// Which of the objects of a number it is, from 0.
    pub copy: BigUint,
    /// One for a name or a union, and one for each factor or part.
    pub parts: SmallVec<[PieceId; 2]>,
}

/// The pieces are kept flat, so that nothing recurses on their depth.
#[derive(Default)]
pub struct Member {
    /// The first is the whole. Each comes before its parts, and equal parts may be one piece.
    pub pieces: Vec<Piece>,
}

/// Why pieces that have the right forms are still no object.
pub enum Flaw {
    /// This part is in a `PowerSet` twice. No larger part is.
    Repeated(PieceId),
    /// This factor has `least`, and not the smallest label.
    NotLeast(PieceId),
}

impl Member {
    /// Adds a piece as the last part of another, or as the whole.
    pub fn add(&mut self, node: NodeId, parent: Option<PieceId>) -> PieceId {
        let piece = self.pieces.len();
        self.pieces.push(Piece { node, ..Piece::default() });
        if let Some(parent) = parent {
            self.pieces[parent].parts.push(piece);
        }
        piece
    }

    pub fn size(&self) -> usize {
        self.pieces[0].size
    }

    /// Gives each piece its size.
    pub fn measure(&mut self, class: &Class) {
        for at in (0..self.pieces.len()).rev() {
            let Piece { node, parts, .. } = &self.pieces[at];
            let own = usize::from(matches!(class.nodes[*node].construction, Construction::Atom(_)));
            self.pieces[at].size = own + parts.iter().map(|&part| self.pieces[part].size).sum::<usize>();
        }
    }

    /// Measures the object, sorts each set, and turns each cycle to its least rotation. Parts are settled before the
    /// piece that holds them, so two parts are one object exactly if they compare as equal.
    pub fn settle(&mut self, class: &Class, budget: &Budget) -> Result<Option<Flaw>> {
        self.measure(class);
        let mut flaw = None;
        for at in (0..self.pieces.len()).rev() {
            let mut parts = std::mem::take(&mut self.pieces[at].parts);
            let label = parts.iter().filter_map(|&part| self.pieces[part].label).min();
            let mut steps = 20;
            let mut compare = |left: &PieceId, right: &PieceId| self.compare(*left, *right, &mut steps);
            match class.nodes[self.pieces[at].node].construction {
                Construction::Product { least: Some(least), .. }
                    if label.is_none() || self.pieces[parts[least]].label != label =>
                {
                    flaw = Some(Flaw::NotLeast(parts[least]));
                }
                Construction::Collection(collection, _) => match collection.arrangement {
                    Arrangement::Sequence => {}
                    Arrangement::Set | Arrangement::Multiset => parts.sort_by(compare),
                    Arrangement::Cycle | Arrangement::Necklace => {
                        let start = least_rotation(&parts, compare);
                        parts.rotate_left(start);
                    }
                    Arrangement::PowerSet => {
                        parts.sort_by(&mut compare);
                        let is_larger = |part: PieceId| match flaw {
                            Some(Flaw::Repeated(known)) => self.pieces[part].size > self.pieces[known].size,
                            _ => true,
                        };
                        let twins = parts.windows(2).rfind(|pair| compare(&pair[0], &pair[1]).is_eq());
                        if let Some(&[_, twin]) = twins.filter(|pair| is_larger(pair[1])) {
                            flaw = Some(Flaw::Repeated(twin));
                        }
                    }
                },
                _ => {}
            }
            budget.spend(steps)?;
            let piece = &mut self.pieces[at];
            (piece.parts, piece.label) = (parts, label.or(piece.label));
        }
        Ok(flaw)
    }

    /// By least label, or else by size, then by the alternative or copy, then by the parts as in a dictionary.
    fn compare(&self, left: PieceId, right: PieceId, steps: &mut u64) -> Ordering {
        let key = |piece: PieceId| {
            let Piece { label, size, node, copy, .. } = &self.pieces[piece];
            (label, size, node, copy)
        };
        let (left, right) = ([left], [right]);
        let mut pending: SmallVec<[(&[PieceId], &[PieceId]); 8]> = SmallVec::new();
        pending.push((&left, &right));
        while let Some(lists) = pending.pop() {
            *steps += 10;
            let order = match lists {
                (&[left, ref lefts @ ..], &[right, ref rights @ ..]) => {
                    pending.push((lefts, rights));
                    if left != right {
                        pending.push((&self.pieces[left].parts, &self.pieces[right].parts));
                    }
                    key(left).cmp(&key(right))
                }
                (lefts, rights) => lefts.len().cmp(&rights.len()),
            };
            if order.is_ne() {
                return order;
            }
        }
        Ordering::Equal
    }
}

/// Where the least rotation starts. If two rotations first differ after k items, then none that starts within those
/// items of the greater one is least.
fn least_rotation<T>(items: &[T], mut compare: impl FnMut(&T, &T) -> Ordering) -> usize {
    let (mut best, mut rival, mut equal) = (0, 1, 0);
    let item = |at: usize| &items[at % items.len()];
    while rival < items.len() && equal < items.len() {
        (best, rival, equal) = match compare(item(best + equal), item(rival + equal)) {
            Ordering::Equal => (best, rival, equal + 1),
            Ordering::Less => (best, rival + equal + 1, 0),
            Ordering::Greater => {
                let next = rival.max(best + equal + 1);
                (next, next + 1, 0)
            }
        };
    }
    best
}
