//! The objects of a random class, built naively: every list of parts is made, and isomorphic lists are then identified.

use crate::random_classes::{Kind, RandomClass, Term};
use std::collections::BTreeSet;

/// The brute force gives up at so many objects of one size.
const MOST: usize = 1500;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Object {
    /// The label is 0 in an unlabelled class.
    Atom(String, usize),
    /// Which copy, of how many.
    Copy(u32, u32),
    Mark,
    Alternative(usize, Box<Object>),
    Factors(Vec<Object>),
    Collection(Kind, Vec<Object>),
}

impl Object {
    pub fn parts(&self) -> &[Object] {
        match self {
            Object::Alternative(_, only) => std::slice::from_ref(only),
            Object::Factors(parts) | Object::Collection(_, parts) => parts,
            _ => &[],
        }
    }

    /// How many of its pieces pass a test.
    pub fn count(&self, test: &impl Fn(&Object) -> bool) -> usize {
        usize::from(test(self)) + self.parts().iter().map(|part| part.count(test)).sum::<usize>()
    }

    /// With the ith of these labels in place of the label i.
    fn relabelled(&self, labels: &[usize]) -> Object {
        let all = |parts: &[Object]| parts.iter().map(|part| part.relabelled(labels)).collect();
        match self {
            Object::Atom(letter, label @ 1..) => Object::Atom(letter.clone(), labels[label - 1]),
            Object::Alternative(position, only) => Object::Alternative(*position, only.relabelled(labels).into()),
            Object::Factors(parts) => Object::Factors(all(parts)),
            Object::Collection(kind, parts) => Object::Collection(*kind, all(parts)),
            other => other.clone(),
        }
    }
}

/// The one list that stands for all those that are the same collection.
pub fn representative<T: Ord + Clone>(kind: Kind, mut parts: Vec<T>) -> Vec<T> {
    match kind {
        Kind::Seq => parts,
        Kind::Cycle => (0..parts.len()).map(|at| [&parts[at..], &parts[..at]].concat()).min().unwrap(),
        _ => {
            parts.sort();
            parts
        }
    }
}

/// A power of a number is a number.
fn as_number(term: &Term) -> Option<u32> {
    match term {
        Term::Number(number) => Some(*number),
        Term::Power(base, exponent) => Some(as_number(base)?.pow(*exponent)),
        _ => None,
    }
}

/// For each size.
pub type Graded<T> = Vec<BTreeSet<T>>;

struct Brute {
    is_labelled: bool,
    sizes: usize,
    equations: Vec<Graded<Object>>,
}

/// The objects of the sizes up to `last`, or of as many of those as have few objects.
pub fn objects(class: &RandomClass, last: usize) -> Graded<Object> {
    let up_to = |last: usize| {
        let (is_labelled, sizes) = (class.is_labelled, last + 1);
        let mut brute =
            Brute { is_labelled, sizes, equations: vec![vec![BTreeSet::new(); sizes]; class.equations.len()] };
        loop {
            let next: Vec<_> = class.equations.iter().map(|body| brute.objects(body)).collect::<Option<_>>()?;
            if next == brute.equations {
                return next.into_iter().next();
            }
            brute.equations = next;
        }
    };
    (0..=last).map_while(up_to).last().unwrap_or_default()
}

impl Brute {
    fn only<T: Ord>(&self, size: usize, objects: impl IntoIterator<Item = T>) -> Graded<T> {
        let mut graded = Vec::from_iter((0..self.sizes).map(|_| BTreeSet::new()));
        graded.get_mut(size).into_iter().zip([objects]).for_each(|(set, objects)| set.extend(objects));
        graded
    }

    fn objects(&self, term: &Term) -> Option<Graded<Object>> {
        let mut found = self.only(0, []);
        match term {
            Term::Atom(letter) => found = self.only(1, [Object::Atom(letter.clone(), self.is_labelled.into())]),
            Term::Number(copies) => found[0].extend((1..=*copies).map(|copy| Object::Copy(copy, *copies))),
            Term::Mark => drop(found[0].insert(Object::Mark)),
            Term::Name(equation) => found = self.equations[*equation].clone(),
            Term::Union(terms) => {
                for (position, term) in terms.iter().enumerate() {
                    for (all, own) in found.iter_mut().zip(self.objects(term)?) {
                        all.extend(own.into_iter().map(|object| Object::Alternative(position, object.into())));
                    }
                }
            }
            Term::Power(..) if let Some(copies) = as_number(term) => found = self.objects(&Term::Number(copies))?,
            Term::Power(base, exponent) => {
                found = self.objects(&Term::Product(vec![(**base).clone(); *exponent as usize], None))?;
            }
            Term::Product(factors, least) => {
                let longer = |lists, factor| self.longer(&lists, &self.objects(factor)?);
                let has_least = |list: &Vec<Object>| {
                    least.is_none_or(|at| list[at].count(&|piece| matches!(piece, Object::Atom(_, 1))) == 1)
                };
                for (all, lists) in found.iter_mut().zip(factors.iter().try_fold(self.only(0, [Vec::new()]), longer)?) {
                    all.extend(lists.into_iter().filter(has_least).map(Object::Factors));
                }
            }
            Term::Collection(kind, part, least, most) => {
                let (parts, mut lists) = (self.objects(part)?, self.only(0, [Vec::new()]));
                let is_allowed =
                    |list: &&Vec<Object>| *kind != Kind::PowerSet || BTreeSet::from_iter(*list).len() == list.len();
                for card in 0..=most.unwrap_or(self.sizes) {
                    lists = if card == 0 { lists } else { self.longer(&lists, &parts)? };
                    for (all, lists) in found.iter_mut().zip(&lists).filter(|_| card >= *least) {
                        let lists = lists.iter().filter(is_allowed);
                        all.extend(lists.map(|list| Object::Collection(*kind, representative(*kind, list.clone()))));
                    }
                }
            }
        }
        Some(found)
    }

    /// Each list with each part after it, and with the labels shared in each way.
    fn longer(&self, lists: &Graded<Vec<Object>>, parts: &Graded<Object>) -> Option<Graded<Vec<Object>>> {
        let mut longer = self.only(0, []);
        for (total, all) in longer.iter_mut().enumerate() {
            let is_first_way = |way: &u32| (way + 1).is_power_of_two();
            for way in (0u32..1 << total).filter(|way| self.is_labelled || is_first_way(way)) {
                let (own, others): (Vec<usize>, Vec<usize>) =
                    (1..=total).partition(|label| way >> (label - 1) & 1 == 1);
                if all.len() + lists[others.len()].len() * parts[own.len()].len() > MOST {
                    return None;
                }
                for (list, part) in
                    lists[others.len()].iter().flat_map(|list| parts[own.len()].iter().map(move |part| (list, part)))
                {
                    all.insert(
                        list.iter().map(|other| other.relabelled(&others)).chain([part.relabelled(&own)]).collect(),
                    );
                }
            }
        }
        Some(longer)
    }
}
