//! How a class spells its objects.

use super::looks::{Look, Looks, SQUARE, brackets};
use super::overlap::tagged;
use super::plain::Plain;
use super::terms::{Lexicon, PUNCTUATION};
use crate::algebra::graph::derivable;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Class;
use crate::ir::class::NodeId;
use crate::objects::class::member::{Member, Piece, PieceId};
use std::collections::BTreeSet;

pub struct Spelling<'a> {
    pub(super) class: &'a Class,
    pub(super) looks: Looks<'a>,
    /// It is there if the words are letters alone.
    pub(super) plain: Option<Plain<'a>>,
    pub(super) lexicon: Lexicon,
    /// For each node, whether it is an alternative with a tag.
    pub(super) is_tagged: Vec<bool>,
    /// For each node, whether each of its words is one character, so that a collection of them has no commas.
    pub(super) is_character: Vec<bool>,
    /// The letters of the atoms that the start leads to.
    letters: Vec<&'a str>,
    /// Some word may have a label, a tag or a copy.
    has_numbers: bool,
    pub(super) budget: &'a Budget,
}

enum Pending {
    Piece(PieceId),
    Character(char),
}

impl<'a> Spelling<'a> {
    pub fn new(class: &'a Class, budget: &'a Budget) -> Result<Spelling<'a>> {
        let (looks, plain, is_reached) = (Looks::new(class), Plain::new(class, budget)?, class.reachable());
        let is_tagged =
            if plain.is_some() { vec![false; is_reached.len()] } else { tagged(&looks, &is_reached, budget)? };
        let reached = || looks.of.iter().enumerate().filter(|(node, _)| is_reached[*node]);
        let mut letters = Vec::from_iter(
            reached().filter_map(|(_, look)| if let Look::Letter(letter) = look { Some(*letter) } else { None }),
        );
        letters.sort_unstable();
        letters.dedup();

        let mut lexicon = Lexicon { is_labelled: class.is_labelled, is_spaced: false, is_tight: false };
        let is_bare = |letter: &str| letter.chars().all(|character| lexicon.is_bare(character));
        let is_spaced = class.is_labelled || letters.iter().any(|letter| is_bare(letter) && letter.chars().count() > 1);
        let is_row_of_letters =
            |look: &Look| matches!(look, Look::Row(factors) if factors.iter().all(|&factor| looks.is_letter(factor)));
        let is_tight = !is_spaced && !reached().any(|(_, look)| is_row_of_letters(look));
        let clauses = reached().filter(|_| is_tight).filter_map(|(node, look)| match look {
            Look::Letter(letter) if is_bare(letter) => Some((node, &[][..])),
            Look::Same(inner) => Some((node, std::slice::from_ref(inner))),
            Look::Choice(alternatives) if alternatives.iter().all(|&own| !is_tagged[own]) => {
                Some((node, *alternatives))
            }
            _ => None,
        });
        let is_character = derivable(looks.of.len(), clauses);
        (lexicon.is_spaced, lexicon.is_tight) = (is_spaced, is_tight);
        let has_numbers =
            class.is_labelled || reached().any(|(node, look)| is_tagged[node] || matches!(look, Look::Copy(_)));
        Ok(Spelling { class, looks, plain, lexicon, is_tagged, is_character, letters, has_numbers, budget })
    }

    /// The position of an alternative in its union, from 1, if the alternative has a tag.
    pub(super) fn tag(&self, union: NodeId, alternative: NodeId) -> Option<usize> {
        let position = || self.class.operands(union).iter().position(|&own| own == alternative);
        self.is_tagged[alternative].then(position).flatten().map(|position| position + 1)
    }

    /// A letter as it stands in a word.
    pub fn written(&self, letter: &str) -> String {
        if self.plain.is_some() { letter.to_string() } else { self.lexicon.written(letter) }
    }

    /// Whether this character may stand in a word outside any letter.
    fn is_punctuation(&self, character: char) -> bool {
        let is_number = self.has_numbers && character.is_ascii_digit();
        self.plain.is_none() && (is_number || character == ' ' || PUNCTUATION.contains(character))
    }

    /// Whether each occurrence of a text in a word lies within one letter. One that goes from a letter into the next
    /// starts with the end of a letter, and ends with the start of one.
    pub fn is_within_letters(&self, text: &str) -> bool {
        let halves = || text.char_indices().skip(1).map(|(at, _)| text.split_at(at));
        let may_leave = halves().any(|(start, _)| self.letters.iter().any(|letter| letter.ends_with(start)));
        let may_enter = halves().any(|(_, end)| self.letters.iter().any(|letter| letter.starts_with(end)));
        let may_touch = self.plain.is_some() || !self.lexicon.is_spaced;
        !(may_touch && may_leave && may_enter || text.contains(|character| self.is_punctuation(character)))
    }

    /// Whether the words are letters alone.
    pub fn is_plain(&self) -> bool {
        self.plain.is_some()
    }

    /// The characters that a word may have: in its letters, and outside those.
    pub fn alphabet(&self) -> [BTreeSet<char>; 2] {
        let letters = String::from_iter(self.letters.iter().map(|letter| self.written(letter)));
        let punctuation = (' '..='~').chain(['ε']).filter(|&character| self.is_punctuation(character));
        [letters.chars().collect(), punctuation.collect()]
    }

    /// The word of a settled object.
    pub fn word(&self, member: &Member) -> Result<String> {
        let (mut word, mut pending) = (String::new(), vec![Pending::Piece(0)]);
        // Whether an atom needs a space before it, to part it from the last token.
        let mut needs_space = false;
        while let Some(next) = pending.pop() {
            self.budget.spend(20)?;
            let Piece { node, label, copy, parts, .. } = match next {
                Pending::Piece(piece) => &member.pieces[piece],
                Pending::Character(character) => {
                    word.push(character);
                    needs_space = false;
                    continue;
                }
            };
            let mut around = None;
            match self.looks.of[*node] {
                Look::Letter(letter) if self.plain.is_some() => word += letter,
                _ if self.plain.is_some() => {}
                Look::Letter(letter) => {
                    word.extend(std::mem::replace(&mut needs_space, self.lexicon.is_spaced).then_some(' '));
                    word += &self.lexicon.written(letter);
                    word.extend(label.map(|label| label.to_string()));
                }
                Look::Copy(_) => {
                    needs_space = true;
                    word += &format!("#{}", copy + 1u8);
                }
                // The empty object of size 0 is the empty word, as in a grammar.
                Look::Blank => word.extend((!word.is_empty()).then_some('ε')),
                Look::Choice(_) => {
                    let tag = self.tag(*node, member.pieces[parts[0]].node);
                    word.extend(tag.map(|tag| format!("#{tag}:")));
                }
                Look::Same(_) | Look::Row(_) => {}
                Look::Tuple(_) => around = Some((SQUARE, true)),
                Look::Collection(collection, part) => {
                    around = Some((brackets(collection.arrangement), !self.is_character[part]));
                }
            }
            let shows_all = matches!(self.looks.of[*node], Look::Choice(_) | Look::Collection(..));
            let shown = parts.iter().filter(|&&part| shows_all || !self.looks.is_silent[member.pieces[part].node]);
            pending.extend(around.map(|([_, close], _)| Pending::Character(close)));
            for (position, &part) in shown.rev().enumerate() {
                let has_comma = position > 0 && around.is_some_and(|(_, has_commas)| has_commas);
                pending.extend(has_comma.then_some(Pending::Character(',')));
                pending.push(Pending::Piece(part));
            }
            pending.extend(around.map(|([open, _], _)| Pending::Character(open)));
        }
        Ok(word)
    }
}
