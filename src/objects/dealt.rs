//! A labelled forest with its labels dealt: each vertex has a set of them, and each label is a letter.
//!
//! Whatever reads the spelling of letters needs this form. All of it may have 2^n vertices. A text needs only
//! those that it shows, which Earley's method finds from the bottom up.

use super::forest::{Choice, Forest, Part, ROOT, Vertex, Weight};
use super::shares::{Labels, all_labels, deal, share_of};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::engine::machine::check_room;
use indexmap::{IndexMap, IndexSet};
use num_bigint::BigUint;
use num_traits::One;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::collections::BTreeMap;

/// A position in [`Dealer::sets`].
type Set = u32;

/// The set of each item that holds labels.
type Hands = SmallVec<[Set; 3]>;

/// The choices of a vertex with a set, each with its share, in the order of their trees.
type Deals = BTreeMap<(u32, BigUint), Hands>;

struct Dealer<'f, 'a> {
    forest: &'f Forest<'a>,
    budget: &'f Budget,
    /// The first is the root's.
    sets: IndexSet<Labels, FxBuildHasher>,
}

/// A choice, read in a text up to a part.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Dot {
    row: usize,
    choice: u32,
    part: usize,
    at: usize,
    hands: Hands,
}

impl Dot {
    fn past(&self, at: usize, hand: Option<Set>) -> Dot {
        Dot { part: self.part + 1, at, hands: self.hands.iter().copied().chain(hand).collect(), ..*self }
    }
}

/// What is known of a vertex from one position on.
#[derive(Default)]
struct Row {
    ends: IndexSet<(usize, Set), FxBuildHasher>,
    waiting: Vec<Dot>,
}

impl<'a> Forest<'a> {
    /// With every way to share the labels, or only with those that may be in a parse of the text.
    pub fn dealt(self, text: Option<&str>, budget: &Budget) -> Result<Forest<'a>> {
        if !self.grammar.is_labelled || self.labels.is_empty() {
            return Ok(self);
        }
        let mut dealer =
            Dealer { forest: &self, budget, sets: [all_labels(self.size(ROOT), budget)?].into_iter().collect() };
        let mut shown = text.map(|text| dealer.read(text)).transpose()?;
        let mut ids: IndexSet<(u32, Set), FxBuildHasher> = [(ROOT, 0)].into_iter().collect();
        let (mut vertices, mut choices, mut parts, mut weights) =
            (Vec::new(), Vec::new(), Vec::new(), vec![Weight::of(1u8.into())]);
        while let Some(&(vertex, set)) = ids.get_index(vertices.len()) {
            let deals = match &mut shown {
                Some(shown) => shown.remove(&(vertex, set)).unwrap_or_default(),
                None => dealer.every_deal(vertex, set)?,
            };
            let first = choices.len() as u32;
            for ((choice, share), hands) in deals {
                let (start, mut hands) = (parts.len() as u32, hands.into_iter());
                let mut hand = || hands.next().expect("each holder has a hand");
                parts.extend(self.parts_of(choice).iter().map(|part| match *part {
                    Part::Label => Part::Letter(self.labels[dealer.sets[hand() as usize][0] as usize - 1]),
                    Part::Vertex(child) => Part::Vertex(ids.insert_full((child, hand())).0 as u32),
                    letter => letter,
                }));
                let factor = &self.weight(choice).factor;
                weights.push(Weight { first: share * factor, ..Weight::of(factor.clone()) });
                let (parts, weight) = (start..parts.len() as u32, weights.len() as u32 - 1);
                choices.push(Choice { parts, weight, ..self.choices[choice as usize] });
            }
            check_room(parts.len() + choices.len())?;
            vertices.push(Vertex { choices: first..choices.len() as u32, ..*self.vertex(vertex) });
        }
        Ok(Forest { vertices, choices, parts, weights, labels: Vec::new(), predictable: Default::default(), ..self })
    }
}

impl Dealer<'_, '_> {
    fn set(&mut self, labels: Labels) -> Set {
        self.sets.insert_full(labels).0 as Set
    }

    fn every_deal(&mut self, vertex: u32, set: Set) -> Result<Deals> {
        let (mut deals, labels) = (Deals::new(), self.sets[set as usize].clone());
        for choice in self.forest.vertex(vertex).choices.clone() {
            let Weight { copies, factor, .. } = self.forest.weight(choice);
            let (shares, (sizes, least)) = (copies / factor, self.forest.holders(choice));
            for share in std::iter::successors(Some(BigUint::ZERO), |share| Some(share + BigUint::one()))
                .take_while(|share| *share < shares)
            {
                self.budget.spend(50)?;
                let hands = deal(&labels, &sizes, least, share.clone(), self.budget)?;
                deals.insert((choice, share), hands.into_iter().map(|hand| self.set(hand)).collect());
            }
        }
        Ok(deals)
    }

    /// The deals of each vertex with each set that some piece of the text shows.
    fn read(&mut self, text: &str) -> Result<FxHashMap<(u32, Set), Deals>> {
        let forest = self.forest;
        let start = |row, vertex, at| {
            forest.vertex(vertex).choices.clone().map(move |choice| Dot {
                row,
                choice,
                part: 0,
                at,
                hands: Hands::new(),
            })
        };
        let mut rows: IndexMap<(u32, usize), Row, FxBuildHasher> = [((ROOT, 0), Row::default())].into_iter().collect();
        let (mut shown, mut dots) = (FxHashMap::<_, Deals>::default(), Vec::from_iter(start(0, ROOT, 0)));
        let mut seen = FxHashSet::default();
        while let Some(dot) = dots.pop() {
            self.budget.spend(10)?;
            if !seen.insert(dot.clone()) {
                continue;
            }
            let rest = &text.as_bytes()[dot.at..];
            match forest.parts_of(dot.choice).get(dot.part) {
                Some(&Part::Letter(letter)) => {
                    let letter = forest.letter(letter).as_bytes();
                    dots.extend(rest.starts_with(letter).then(|| dot.past(dot.at + letter.len(), None)));
                }
                Some(Part::Label) => {
                    let digits = rest.iter().take_while(|byte| byte.is_ascii_digit());
                    let numbers = digits.scan(0, |number, digit| {
                        *number = 10 * *number + usize::from(digit - b'0');
                        (1..=forest.labels.len()).contains(number).then_some(*number as u32)
                    });
                    dots.extend(
                        (1..).zip(numbers).map(|(width, label)| dot.past(dot.at + width, Some(self.set(vec![label])))),
                    );
                }
                Some(&Part::Vertex(child)) if forest.vertex(child).least as usize > rest.len() => {}
                Some(&Part::Vertex(child)) => {
                    if !rows.contains_key(&(child, dot.at)) {
                        dots.extend(start(rows.len(), child, dot.at));
                    }
                    let row = rows.entry((child, dot.at)).or_default();
                    dots.extend(row.ends.iter().map(|&(end, set)| dot.past(end, Some(set))));
                    row.waiting.push(dot);
                }
                None => {
                    let Some((set, share)) = self.gather(&dot)? else { continue };
                    let (&(vertex, _), row) = rows.get_index_mut(dot.row).expect("a dot has a row");
                    if row.ends.insert((dot.at, set)) {
                        dots.extend(row.waiting.iter().map(|waiter| waiter.past(dot.at, Some(set))));
                    }
                    shown.entry((vertex, set)).or_default().insert((dot.choice, share), dot.hands);
                }
            }
        }
        Ok(shown)
    }

    /// The set and the share of a choice that has been read, unless a label comes twice or the least is misplaced.
    fn gather(&mut self, dot: &Dot) -> Result<Option<(Set, BigUint)>> {
        let hands: Vec<&Labels> = dot.hands.iter().map(|&hand| &self.sets[hand as usize]).collect();
        let mut labels: Labels = hands.iter().copied().flatten().copied().collect();
        self.budget.spend(labels.len() as u64)?;
        labels.sort();
        let (_, least) = self.forest.holders(dot.choice);
        if !labels.is_sorted_by(|one, next| one < next) || least.is_some_and(|least| hands[least][0] != labels[0]) {
            return Ok(None);
        }
        let share = share_of(&labels, &hands, least, self.budget)?;
        Ok(Some((self.set(labels), share)))
    }
}
