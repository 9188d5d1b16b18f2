//! The object of a text, in any of its spellings.
//!
//! A first pass, from the whole to its parts, finds the nodes that each term may be expected to be. A second, back from
//! the parts, keeps those whose parts fit too. The third builds the object, and at each union only one alternative is
//! left, or else there is a tag. So the time is linear in the text.

use super::looks::{Look, SQUARE, brackets};
use super::spelling::Spelling;
use super::terms::{Form, Mismatch, Stop, Term, mismatch};
use crate::algebra::graph::flood;
use crate::diagnostic::{Result, plural};
use crate::ir::class::NodeId;
use crate::notation::quoted;
use crate::objects::class::member::{Flaw, Member};
use num_traits::Zero;
use rustc_hash::FxHashMap;
use std::rc::Rc;

type Reading<T> = std::result::Result<T, Stop>;

impl Spelling<'_> {
    /// The settled object of this size that a text spells.
    pub fn read(&self, text: &str, size: usize) -> Result<std::result::Result<Member, Mismatch>> {
        match self.settled(text, size) {
            Ok(member) => Ok(Ok(member)),
            Err(Stop::Mismatch(mismatch)) => Ok(Err(mismatch)),
            Err(Stop::Limit(limit)) => Err(limit),
        }
    }

    fn settled(&self, text: &str, size: usize) -> Reading<Member> {
        let (mut member, places) = match &self.plain {
            Some(plain) => plain.read(text, self.budget)?,
            None => Matcher::new(self, text)?.build()?,
        };
        member.measure(self.class);
        if member.size() != size {
            let reason = format!("it has {}", plural(member.size(), "atom"));
            return Err(Stop::Mismatch(Mismatch { place: None, reason }));
        }
        let mut is_used = vec![false; size + 1];
        let mut labels =
            Vec::from_iter(places.iter().zip(&member.pieces).filter_map(|(&place, piece)| Some((place, piece.label?))));
        labels.sort_unstable();
        for (place, label) in labels {
            if !(1..=size).contains(&label) {
                return mismatch(place, format!("the labels are 1 to {size}"));
            } else if std::mem::replace(&mut is_used[label], true) {
                return mismatch(place, format!("the label {label} is used again"));
            }
        }
        match member.settle(self.class, self.budget)? {
            Some(Flaw::Repeated(part)) => mismatch(places[part], "a `PowerSet` has this part already"),
            Some(Flaw::NotLeast(factor)) => {
                mismatch(places[factor], "this factor must have the least label of its product")
            }
            None => Ok(member),
        }
    }
}

struct Matcher<'s, 'a> {
    spelling: &'s Spelling<'a>,
    terms: Vec<Term>,
    /// For each term, in increasing order, the nodes that it may be. None is a name or a union.
    candidates: Vec<Vec<NodeId>>,
    /// What [`Matcher::outcomes`] has given.
    outcomes: FxHashMap<NodeId, Rc<[NodeId]>>,
    is_marked: Vec<bool>,
}

impl<'s, 'a> Matcher<'s, 'a> {
    fn new(spelling: &'s Spelling<'a>, text: &str) -> Reading<Matcher<'s, 'a>> {
        let mut terms = spelling.lexicon.terms(text, spelling.budget)?;
        // A collection of letters needs no brackets if it is the whole object.
        let is_blank = terms.len() == 1 && matches!(terms[0].form, Form::Blank);
        let is_letters = terms.iter().all(|term| matches!(term.form, Form::Atom(..) | Form::Row));
        if let Look::Collection(collection, part) = *spelling.looks.resolved(spelling.class.start())
            && spelling.is_character[part]
            && (is_blank || is_letters)
            && terms.iter().all(|term| term.tags.is_empty())
        {
            terms.pop_if(|whole| matches!(whole.form, Form::Row | Form::Blank));
            let (form, parts) = (Form::Bracketed(brackets(collection.arrangement)), (0..terms.len()).collect());
            terms.push(Term { form, tags: Vec::new(), parts, place: 0 });
        }
        let (candidates, is_marked) = (vec![Vec::new(); terms.len()], vec![false; spelling.looks.of.len()]);
        let mut matcher = Matcher { spelling, terms, candidates, outcomes: FxHashMap::default(), is_marked };
        matcher.expect()?;
        matcher.confirm()?;
        Ok(matcher)
    }

    /// The nodes that a node may turn out to be, through names and unions, in increasing order.
    fn outcomes(&mut self, node: NodeId) -> Result<Rc<[NodeId]>> {
        let looks = &self.spelling.looks;
        let node = looks.resolve(node);
        if let Some(known) = self.outcomes.get(&node) {
            return Ok(known.clone());
        }
        let alternatives =
            |node: NodeId| if let Look::Choice(alternatives) = looks.of[node] { alternatives } else { &[] };
        let mut found =
            flood(&mut self.is_marked, [node], |node| alternatives(node).iter().map(|&own| looks.resolve(own)));
        self.spelling.budget.spend(50 * found.len() as u64)?;
        found.iter().for_each(|&node| self.is_marked[node] = false);
        found.retain(|&node| alternatives(node).is_empty());
        found.sort_unstable();
        Ok(self.outcomes.entry(node).or_insert(found.into()).clone())
    }

    /// What a node has as its part at a position, if it has the form of a term with that part.
    fn part(&self, node: NodeId, position: usize) -> NodeId {
        match &self.spelling.looks.of[node] {
            Look::Row(factors) | Look::Tuple(factors) => factors[position],
            _ => self.spelling.class.operands(node)[0],
        }
    }

    fn has_form(&self, node: NodeId, term: &Term) -> bool {
        match (&self.spelling.looks.of[node], &term.form) {
            (Look::Blank, Form::Blank) => true,
            (Look::Letter(own), Form::Atom(letter, _)) => own == letter,
            (Look::Copy(copies), Form::Copy(copy)) => !copy.is_zero() && copy <= *copies,
            (Look::Row(factors), Form::Row) | (Look::Tuple(factors), &Form::Bracketed(SQUARE)) => {
                factors.len() == term.parts.len()
            }
            (Look::Collection(collection, _), Form::Bracketed(own)) => {
                brackets(collection.arrangement) == *own && collection.allows(term.parts.len() as u32)
            }
            _ => false,
        }
    }

    fn expect(&mut self) -> Reading<()> {
        let mut pending = vec![(self.terms.len() - 1, vec![self.spelling.class.start()])];
        while let Some((at, expected)) = pending.pop() {
            let mut candidates = Vec::new();
            for node in expected {
                let outcomes = self.outcomes(node)?;
                self.spelling.budget.spend(50 + 5 * outcomes.len() as u64)?;
                candidates.extend(outcomes.iter().filter(|&&node| self.has_form(node, &self.terms[at])));
            }
            candidates.sort_unstable();
            candidates.dedup();
            if candidates.is_empty() {
                return misplaced(&self.terms[at]);
            }
            for (position, &part) in self.terms[at].parts.iter().enumerate().rev() {
                pending.push((part, candidates.iter().map(|&node| self.part(node, position)).collect()));
            }
            self.candidates[at] = candidates;
        }
        Ok(())
    }

    fn may_be(&mut self, term: usize, node: NodeId) -> Result<bool> {
        let outcomes = self.outcomes(node)?;
        self.spelling.budget.spend(20 + 5 * self.candidates[term].len() as u64)?;
        Ok(self.candidates[term].iter().any(|candidate| outcomes.binary_search(candidate).is_ok()))
    }

    fn confirm(&mut self) -> Reading<()> {
        for at in 0..self.terms.len() {
            let mut confirmed = Vec::new();
            'candidates: for node in std::mem::take(&mut self.candidates[at]) {
                for position in 0..self.terms[at].parts.len() {
                    if !self.may_be(self.terms[at].parts[position], self.part(node, position))? {
                        continue 'candidates;
                    }
                }
                confirmed.push(node);
            }
            if confirmed.is_empty() {
                return mismatch(self.terms[at].place, "the class does not have these parts together");
            }
            self.candidates[at] = confirmed;
        }
        Ok(())
    }

    /// The alternative that a term takes, which uses up its first tag if the alternative has one.
    fn alternative(&mut self, at: usize, alternatives: &[NodeId]) -> Reading<NodeId> {
        let mut first = None;
        for (position, &own) in alternatives.iter().enumerate() {
            if !self.may_be(at, own)? {
                continue;
            } else if !self.spelling.is_tagged[own] {
                return Ok(own);
            } else if self.terms[at].tags.first() == Some(&(position + 1).into()) {
                self.terms[at].tags.remove(0);
                return Ok(own);
            }
            first = first.or(Some(position + 1));
        }
        let first = first.expect("the term has been seen to fit the union");
        mismatch(
            self.terms[at].place,
            format!("this needs the tag of an alternative that it fits, such as `#{first}:`"),
        )
    }

    /// The object, and the place of each piece.
    fn build(mut self) -> Reading<(Member, Vec<usize>)> {
        let Spelling { class, looks, budget, .. } = self.spelling;
        let (mut member, mut places) = (Member::default(), Vec::new());
        let mut pending = vec![(None, class.start(), self.terms.len() - 1)];
        while let Some((parent, node, at)) = pending.pop() {
            budget.spend(50)?;
            let piece = member.add(node, parent);
            places.push(self.terms[at].place);
            let parts: Vec<(NodeId, usize)> = match looks.of[node] {
                Look::Choice(alternatives) => vec![(self.alternative(at, alternatives)?, at)],
                Look::Collection(_, part) => self.terms[at].parts.iter().map(|&term| (part, term)).collect(),
                Look::Row(_) | Look::Tuple(_) => {
                    let mut terms = self.terms[at].parts.iter().copied();
                    let mut term = |factor: NodeId| if looks.is_silent[factor] { None } else { terms.next() };
                    class.operands(node).iter().map(|&factor| (factor, term(factor).unwrap_or(at))).collect()
                }
                _ => class.operands(node).iter().map(|&operand| (operand, at)).collect(),
            };
            match (&looks.of[node], &self.terms[at].form) {
                (Look::Letter(_), Form::Atom(_, label)) => member.pieces[piece].label = *label,
                (Look::Copy(_), Form::Copy(copy)) => member.pieces[piece].copy = copy - 1u8,
                _ => {}
            }
            pending.extend(parts.into_iter().rev().map(|(node, term)| (Some(piece), node, term)));
        }
        match self.terms.iter().find(|term| !term.tags.is_empty()) {
            Some(term) => mismatch(term.place, "this has a tag too many"),
            None => Ok((member, places)),
        }
    }
}

fn misplaced<T>(term: &Term) -> Reading<T> {
    let parts = plural(term.parts.len(), "part");
    let what = match &term.form {
        Form::Blank => "empty object".to_string(),
        Form::Atom(letter, _) => format!("lone atom {}", quoted(letter)),
        Form::Copy(_) => "such copy".to_string(),
        Form::Row => format!("product of {parts} side by side"),
        Form::Bracketed([open, close]) => format!("`{open}…{close}` with {parts}"),
    };
    mismatch(term.place, format!("the class has no {what} here"))
}
