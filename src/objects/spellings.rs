//! The texts that the trees of a forest spell, as a set for each length.
//!
//! The forest is read as equations between sets, and solved from its leaves. Only unknowns that lie on a
//! cycle are solved a length at a time. There a set can depend on itself only past empty words, so the
//! equations of that length are repeated until no set grows.

use super::forest::{Forest, Part, ROOT};
use crate::algebra::graph::components;
use crate::automaton::{WordSets, Words};
use crate::budget::Budget;
use crate::diagnostic::Result;
use rustc_hash::FxHashMap;
use std::collections::BinaryHeap;

/// Each width that has words, in increasing order, with those words.
pub type Layers = Vec<(u32, Words)>;

enum Equation {
    Union(Vec<usize>),
    Concatenation(usize, usize),
    Letter(u32),
    EmptyWord,
}

/// An unknown for each vertex, then for each letter and the empty word, then for each tail of a choice.
pub struct Spellings<'a> {
    forest: &'a Forest<'a>,
    equations: Vec<Equation>,
    /// The width of each unknown's narrowest word.
    least: Vec<u32>,
    /// The most letters in a word of each unknown, or `None` if there is no bound.
    longest: Vec<Option<u32>>,
    /// Those that the root needs, each group after the ones that it reads.
    components: Vec<Vec<usize>>,
    budget: &'a Budget,
}

impl Equation {
    fn reads(&self) -> Vec<usize> {
        match *self {
            Equation::Union(ref terms) => terms.clone(),
            Equation::Concatenation(left, right) => vec![left, right],
            Equation::Letter(_) | Equation::EmptyWord => Vec::new(),
        }
    }
}

impl<'a> Spellings<'a> {
    pub fn new(forest: &'a Forest<'a>, budget: &'a Budget) -> Result<Spellings<'a>> {
        let (first_letter, empty_word) = (forest.vertices.len(), forest.vertices.len() + forest.letters.len());
        let widths = forest.letters.iter().map(|letter| forest.reading.width(letter));
        let mut least: Vec<u32> = forest.vertices.iter().map(|vertex| vertex.least).chain(widths).chain([0]).collect();
        let (mut equations, mut tails, mut known) = (Vec::new(), Vec::new(), FxHashMap::default());
        // A concatenation copies its left side and shares its right, so choices are joined from the right.
        let mut term = |choice| {
            let parts = forest.parts_of(choice).iter().rev().map(|part| match *part {
                Part::Vertex(vertex) => vertex as usize,
                Part::Letter(letter) => first_letter + letter as usize,
                Part::Label => unreachable!("the labels have been dealt"),
            });
            let joined = parts.reduce(|right, left| {
                *known.entry((left, right)).or_insert_with(|| {
                    least.push(least[left].saturating_add(least[right]));
                    tails.push(Equation::Concatenation(left, right));
                    empty_word + tails.len()
                })
            });
            joined.unwrap_or(empty_word)
        };
        // Where the root has no tree, the other vertices are of no use, and their labels have not been dealt.
        let has_tree = !forest.vertex(ROOT).choices.is_empty();
        for vertex in &forest.vertices {
            budget.spend(1 + vertex.choices.len() as u64)?;
            equations.push(Equation::Union(vertex.choices.clone().filter(|_| has_tree).map(&mut term).collect()));
        }
        equations.extend((0..forest.letters.len() as u32).map(Equation::Letter).chain([Equation::EmptyWord]));
        equations.append(&mut tails);
        let components = components(&equations.iter().map(Equation::reads).collect::<Vec<_>>(), [ROOT as usize]);
        let longest = longest_words(&equations, &components);
        Ok(Spellings { forest, equations, least, longest, components, budget })
    }

    /// The most letters in a word, or `None` if the words are infinitely many.
    pub fn longest(&self) -> Option<u32> {
        self.longest[ROOT as usize]
    }

    /// The root's words, by their width in the forest's reading. If that gives letters no width, the words must
    /// be finitely many.
    pub fn solve(&self, sets: &mut WordSets) -> Result<Layers> {
        let (rooms, mut solved) = (self.rooms()?, vec![Layers::new(); self.equations.len()]);
        for component in &self.components {
            match component[..] {
                [only] if !self.equations[only].reads().contains(&only) => {
                    let Some(room) = rooms[only] else { continue };
                    solved[only] = self.all_at_once(only, room, &solved, sets)?;
                }
                _ => self.solve_cycle(component, &rooms, &mut solved, sets)?,
            }
        }
        Ok(solved.swap_remove(ROOT as usize))
    }

    /// For each unknown, the greatest width at which its words are part of the root's.
    fn rooms(&self) -> Result<Vec<Option<u32>>> {
        let mut rooms = vec![None; self.equations.len()];
        let mut widest_first = BinaryHeap::from([(self.forest.reading.limit(), ROOT as usize)]);
        while let Some((room, unknown)) = widest_first.pop() {
            self.budget.tick()?;
            if rooms[unknown].is_some() || room < self.least[unknown] {
                continue;
            }
            rooms[unknown] = Some(self.longest[unknown].map_or(room, |longest| room.min(longest)));
            match self.equations[unknown] {
                Equation::Union(ref terms) => widest_first.extend(terms.iter().map(|&term| (room, term))),
                Equation::Concatenation(left, right) => {
                    widest_first.extend([(room - self.least[right], left), (room - self.least[left], right)]);
                }
                Equation::Letter(_) | Equation::EmptyWord => {}
            }
        }
        Ok(rooms)
    }

    fn all_at_once(&self, unknown: usize, room: u32, solved: &[Layers], sets: &mut WordSets) -> Result<Layers> {
        match self.equations[unknown] {
            Equation::Union(ref terms) => {
                let all = terms.iter().flat_map(|&term| &solved[term]).copied();
                merged(all.filter(|(width, _)| *width <= room), sets)
            }
            Equation::Concatenation(left, right) => joined(&solved[left], &solved[right], room, sets, self.budget),
            Equation::Letter(letter) => Ok(vec![(self.least[unknown], sets.only(self.forest.letter(letter))?)]),
            Equation::EmptyWord => Ok(vec![(0, Words::EMPTY_WORD)]),
        }
    }

    fn solve_cycle(
        &self,
        component: &[usize],
        rooms: &[Option<u32>],
        solved: &mut [Layers],
        sets: &mut WordSets,
    ) -> Result<()> {
        let mut readers: FxHashMap<usize, Vec<usize>> = component.iter().map(|&each| (each, Vec::new())).collect();
        for &unknown in component {
            for read in self.equations[unknown].reads() {
                readers.entry(read).and_modify(|readers| readers.push(unknown));
            }
        }
        let Some(widest) = component.iter().filter_map(|&unknown| rooms[unknown]).max() else { return Ok(()) };
        for width in 0..=widest {
            self.budget.spend(component.len() as u64)?;
            let mut due: indexmap::IndexSet<usize> = component.iter().copied().collect();
            while let Some(unknown) = due.pop() {
                if rooms[unknown] < Some(width) || width < self.least[unknown] {
                    continue;
                }
                let words = self.of_width(unknown, width, solved, sets)?;
                if words != layer(&solved[unknown], width) {
                    solved[unknown].pop_if(|(last, _)| *last == width);
                    solved[unknown].push((width, words));
                    due.extend(&readers[&unknown]);
                }
            }
        }
        Ok(())
    }

    fn of_width(&self, unknown: usize, width: u32, solved: &[Layers], sets: &mut WordSets) -> Result<Words> {
        let mut all = Words::NONE;
        match self.equations[unknown] {
            Equation::Union(ref terms) => {
                self.budget.spend(terms.len() as u64)?;
                for &term in terms {
                    all = sets.union(all, layer(&solved[term], width))?;
                }
            }
            Equation::Concatenation(left, right) => {
                let (left, right) = (&solved[left], &solved[right]);
                let is_left_sparse = left.len() <= right.len();
                let sparse = if is_left_sparse { left } else { right };
                self.budget.spend(sparse.len() as u64)?;
                for &(part, _) in sparse.iter().take_while(|(part, _)| *part <= width) {
                    let cut = if is_left_sparse { part } else { width - part };
                    let words = sets.concatenation(layer(left, cut), layer(right, width - cut))?;
                    all = sets.union(all, words)?;
                }
            }
            Equation::Letter(_) | Equation::EmptyWord => unreachable!("a constant lies on no cycle"),
        }
        Ok(all)
    }
}

/// The unknowns of a component have the same longest word, unless a way round it writes something.
fn longest_words(equations: &[Equation], components: &[Vec<usize>]) -> Vec<Option<u32>> {
    const UNBOUNDED: u64 = u64::MAX;
    let mut longest = vec![0; equations.len()];
    for component in components {
        let own = |unknown: usize| match equations[unknown] {
            Equation::Union(ref terms) => terms.iter().map(|&term| longest[term]).max().unwrap_or(0),
            Equation::Concatenation(left, right) => match [longest[left], longest[right]] {
                [UNBOUNDED, _] | [_, UNBOUNDED] => UNBOUNDED,
                [left, right] => (left + right).min(u32::MAX.into()),
            },
            Equation::Letter(_) => 1,
            Equation::EmptyWord => 0,
        };
        let most = component.iter().map(|&unknown| own(unknown)).max().unwrap_or(0);
        component.iter().for_each(|&unknown| longest[unknown] = most);
        let is_inside = |unknown: usize| component.binary_search(&unknown).is_ok();
        let pumps = |&unknown: &usize| match equations[unknown] {
            Equation::Concatenation(left, right) => {
                (is_inside(left) && longest[right] > 0) || (is_inside(right) && longest[left] > 0)
            }
            _ => false,
        };
        if component.iter().any(pumps) {
            component.iter().for_each(|&unknown| longest[unknown] = UNBOUNDED);
        }
    }
    longest.into_iter().map(|most| most.try_into().ok()).collect()
}

pub fn layer(layers: &[(u32, Words)], width: u32) -> Words {
    layers.binary_search_by_key(&width, |(width, _)| *width).map_or(Words::NONE, |found| layers[found].1)
}

/// The union of the sets of each width.
pub fn merged(all: impl Iterator<Item = (u32, Words)>, sets: &mut WordSets) -> Result<Layers> {
    let mut all: Layers = all.collect();
    all.sort_by_key(|(width, _)| *width);
    let mut union =
        |same: &[(u32, Words)]| same.iter().try_fold(Words::NONE, |sum, (_, words)| sets.union(sum, *words));
    all.chunk_by(|one, next| one.0 == next.0).map(|same| Ok((same[0].0, union(same)?))).collect()
}

/// Each word of `left` followed by each of `right`, up to a width.
pub fn joined(left: &Layers, right: &Layers, room: u32, sets: &mut WordSets, budget: &Budget) -> Result<Layers> {
    let mut all = Layers::new();
    for &(width, first) in left {
        budget.spend(right.len() as u64)?;
        for &(more, second) in right.iter().take_while(|(more, _)| width + more <= room) {
            all.push((width + more, sets.concatenation(first, second)?));
        }
    }
    merged(all.into_iter(), sets)
}
