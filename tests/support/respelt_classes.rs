//! Other spellings of a random class, by identities of the symbolic method, and small changes to it.

use crate::random_classes::{Kind, RandomClass, Term};
use crate::support::Rng;

/// A class with the same counts. About `percent` in a hundred of its terms are rewritten.
pub fn respelt(rng: &mut Rng, class: &RandomClass, percent: usize) -> RandomClass {
    let mut speller = Speller { rng, class, percent, added: Vec::new() };
    let mut equations = Vec::from_iter(class.equations.iter().map(|body| speller.term(body)));
    equations.append(&mut speller.added);
    RandomClass { equations, ..*class }
}

/// The class with one more object, of this size, in one of its equations.
pub fn with_object(class: &RandomClass, equation: usize, size: u32) -> RandomClass {
    let mut changed = class.clone();
    let extra = Term::Power(Term::Atom("Z".into()).into(), size);
    changed.equations[equation] = Term::Union(vec![class.equations[equation].clone(), extra]);
    changed
}

/// The class with at most so many more parts than the least, wherever it had no such bound.
pub fn with_bounds(class: &RandomClass, more: usize) -> RandomClass {
    fn bounded(term: &Term, more: usize) -> Term {
        match with_operands(term, |operand| bounded(operand, more)) {
            Term::Collection(kind, part, least, None) => Term::Collection(kind, part, least, Some(least + more)),
            other => other,
        }
    }
    RandomClass { equations: class.equations.iter().map(|body| bounded(body, more)).collect(), ..*class }
}

fn with_operands(term: &Term, mut image: impl FnMut(&Term) -> Term) -> Term {
    match term {
        Term::Union(terms) => Term::Union(terms.iter().map(image).collect()),
        Term::Product(factors, least) => Term::Product(factors.iter().map(image).collect(), *least),
        Term::Power(base, exponent) => Term::Power(image(base).into(), *exponent),
        Term::Collection(kind, part, least, most) => Term::Collection(*kind, image(part).into(), *least, *most),
        leaf => leaf.clone(),
    }
}

struct Speller<'a> {
    rng: &'a mut Rng,
    class: &'a RandomClass,
    percent: usize,
    /// The equations after those of the class.
    added: Vec<Term>,
}

impl Speller<'_> {
    fn term(&mut self, term: &Term) -> Term {
        let term = with_operands(term, |operand| self.term(operand));
        if !self.rng.chance(self.percent) {
            return term;
        }
        match term {
            Term::Name(equation) => self.class.equations[equation].clone(),
            Term::Union(terms) => Term::Union(terms.into_iter().rev().collect()),
            Term::Product(factors, least) => {
                let least = least.map(|position| factors.len() - 1 - position);
                Term::Product(factors.into_iter().rev().collect(), least)
            }
            Term::Power(base, exponent) => self.named(|_| Term::Product(vec![*base; exponent as usize], None)),
            Term::Collection(kind, part, 0, None) => self.any_number(kind, *part),
            Term::Collection(kind, part, least, most) if most != Some(least) => Term::Union(vec![
                Term::Collection(kind, part.clone(), least + 1, most),
                Term::Collection(kind, part, least, Some(least)),
            ]),
            other => other,
        }
    }

    /// The name of a new equation, whose right side may have that name.
    fn named(&mut self, body: impl FnOnce(Term) -> Term) -> Term {
        let name = Term::Name(self.class.equations.len() + self.added.len());
        self.added.push(body(name.clone()));
        name
    }

    fn any_number(&mut self, kind: Kind, part: Term) -> Term {
        let any = |kind: Kind, part: Term| Term::Collection(kind, part.into(), usize::from(kind == Kind::Cycle), None);
        let one_more = |part: Term, least: Option<usize>| {
            move |rest: Term| Term::Union(vec![Term::Number(1), Term::Product(vec![part, rest], least)])
        };
        match (kind, part, self.class.is_labelled) {
            (Kind::Seq, part, true) if self.rng.chance(50) => any(Kind::Set, any(Kind::Cycle, part)),
            (Kind::Seq, part, _) => self.named(one_more(part, None)),
            (_, Term::Union(terms), _) => Term::Product(terms.into_iter().map(|term| any(kind, term)).collect(), None),
            (_, part, true) => self.named(one_more(part, Some(0))),
            (_, part, false) => Term::Union(vec![Term::Number(1), Term::Collection(kind, part.into(), 1, None)]),
        }
    }
}
