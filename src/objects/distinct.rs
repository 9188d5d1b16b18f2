//! Words and not trees: each spelled text counts once, at the length of its shortest spelling.

use super::listing::{Lengths, Page, UNBOUNDED, reaches};
use super::reading::Reading;
use super::spellings::{Layers, Spellings, layer};
use super::{Audience, FoundTree, Rank, Subject};
use crate::answer::tree::{Node, Tree};
use crate::automaton::{WordSets, Words};
use crate::count::{Count, Sink};
use crate::diagnostic::{Code, Diagnostic, Result};
use num_bigint::BigUint;
use std::ops::ControlFlow;

/// The words of a call, as far as they have been found.
pub(super) struct Language<'a> {
    pub subject: Subject<'a>,
    /// No word is in two of them.
    pub layers: Layers,
    pub all: Words,
    /// The least length that is not yet known.
    unseen: u32,
}

impl<'a> Language<'a> {
    pub fn new(subject: Subject<'a>) -> Language<'a> {
        Language { subject, layers: Layers::new(), all: Words::NONE, unseen: 0 }
    }

    /// Finds the words of at most `reach` letters, and gives the layers that are new.
    pub fn extend(&mut self, reach: u32, sets: &mut WordSets) -> Result<Layers> {
        let known = self.layers.len();
        if reach >= self.unseen {
            for (length, words) in self.subject.spellings(reach, sets)? {
                let new = if length < self.unseen { Words::NONE } else { sets.difference(words, self.all)? };
                self.layers.extend((new != Words::NONE).then_some((length, new)));
                self.all = sets.union(self.all, new)?;
            }
            self.unseen = reach + 1;
        }
        Ok(self.layers[known..].to_vec())
    }
}

impl Subject<'_> {
    /// What the trees of each length up to `reach` spell.
    fn spellings(&self, reach: u32, sets: &mut WordSets) -> Result<Layers> {
        let forest = self.forest(Reading::Length(reach))?.dealt(None, self.budget)?;
        match forest.endless {
            Some(_) => self.spellings_by_class(reach, sets),
            None => Spellings::new(&forest, self.budget)?.solve(sets),
        }
    }

    /// Does `work` on the equations of all the trees.
    fn with_all_spellings<T>(&self, work: impl FnOnce(&Spellings) -> Result<T>) -> Result<T> {
        let forest = self.forest(Reading::Any)?.dealt(None, self.budget)?;
        match &forest.endless {
            Some(endless) => Err(endless.error.clone().help("`upto L` keeps to the words of at most L letters")),
            None => work(&Spellings::new(&forest, self.budget)?),
        }
    }

    /// Every word, or `None` if they are infinitely many.
    pub(super) fn all_words(&self, sets: &mut WordSets) -> Result<Option<Words>> {
        self.with_all_spellings(|spellings| {
            spellings.longest().map(|_| Ok(layer(&spellings.solve(sets)?, 0))).transpose()
        })
    }

    /// Visits the words of each of these lengths that has any.
    fn each_layer(
        &self,
        lengths: &Lengths,
        mut visit: impl FnMut(u32, Words, &mut WordSets) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let (mut language, mut sets) = (Language::new(*self), WordSets::new(self.budget));
        for reach in reaches(lengths, self.budget) {
            for (length, words) in language.extend(reach, &mut sets)? {
                if lengths.contains(&length) && visit(length, words, &mut sets)?.is_break() {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// `count … distinct`.
    pub fn count_words(&self, lengths: Option<Lengths>) -> Result<Option<BigUint>> {
        let Some(lengths) = lengths else {
            let mut sets = WordSets::new(self.budget);
            return self.all_words(&mut sets)?.map(|words| sets.count(words)).transpose();
        };
        let mut sum = BigUint::ZERO;
        self.each_layer(&lengths, |_, words, sets| {
            sum += sets.count(words)?;
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(Some(sum))
    }

    /// `lengths … distinct`. It sends each count as soon as it is known.
    pub fn word_lengths(&self, upto: u32, modulus: Option<&BigUint>, sink: &mut dyn Sink) -> Result<()> {
        let (mut language, mut sets, mut next) = (Language::new(*self), WordSets::new(self.budget), 0);
        for reach in reaches(&(0..=upto), self.budget) {
            let layers = language.extend(reach, &mut sets)?;
            for length in next..=reach {
                let count = sets.count(layer(&layers, length))?;
                sink.value(Count::Finite(modulus.map_or_else(|| count.clone(), |modulus| &count % modulus).into()))?;
            }
            next = reach + 1;
        }
        Ok(())
    }

    /// The lengths of all the words, which must be finitely many.
    pub fn lengths_of_words(&self) -> Result<Lengths> {
        let longest = self.with_all_spellings(|spellings| Ok(spellings.longest()))?.ok_or_else(|| {
            Diagnostic::error(Code::InfinitelyMany, format!("`{}` has infinitely many words", self.grammar.name))
                .help("`upto L` keeps to the words of at most L letters, and `limit k` to the first k")
        })?;
        Ok(0..=longest.min(UNBOUNDED))
    }

    /// `words … distinct`: by length, and then as in a dictionary.
    pub fn list_words(&self, lengths: &Lengths, page: &mut Page, audience: &mut dyn Audience) -> Result<()> {
        let from = page.skip.clone();
        self.each_layer(lengths, |length, words, sets| {
            let count = sets.count(words)?;
            let mut next = page.skip.clone().min(count.clone());
            page.skip -= &next;
            while next < count {
                if page.ends_here() {
                    return Ok(ControlFlow::Break(()));
                }
                let word = Word { text: sets.nth(words, next.clone())?, length: length as usize };
                audience.tree(&word, Some(&Rank { value: &from + page.shown, by_length: true }))?;
                page.shown += 1;
                next += 1u8;
            }
            Ok(ControlFlow::Continue(()))
        })
    }
}

/// A word that stands for all its trees.
struct Word {
    text: String,
    length: usize,
}

impl FoundTree for Word {
    fn length(&self) -> usize {
        self.length
    }

    fn spelling(&self) -> Result<String> {
        Ok(self.text.clone())
    }

    fn drawing(&self) -> Result<Tree> {
        Ok(Tree { nodes: vec![Node::leaf(0, &self.text)] })
    }
}
