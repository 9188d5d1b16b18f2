//! A loading in which each popper has one tree at most. Its series is then a power of x, so the stack matters only
//! through a tuple of lengths, which each push changes by an affine map.

use super::Loading;
use crate::algebra::Monomial;
use crate::shape::stacks::poppers::{Function, Series, Unknown};
use crate::shape::{Admitted, Reason};
use num_bigint::BigUint;
use num_traits::One;

/// A number of letters, in terms of the lengths that a loader is given.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Length {
    pub letters: u64,
    /// Each with its position among the loader's variables.
    pub multiples: Vec<(usize, u64)>,
}

/// A term of a loader's equation.
pub struct Branch {
    pub copies: BigUint,
    /// Of its letters and its poppers.
    pub length: Length,
    /// The loader that goes on, and its lengths. A popper that has no tree has no length.
    pub next: Option<(usize, Vec<Option<Length>>)>,
}

/// The loaders are numbered as the functions of the [`Loading`].
pub struct LengthMaps {
    pub root: usize,
    pub variables: Vec<Vec<Unknown>>,
    pub branches: Vec<Vec<Branch>>,
    /// For each loader, the words that it leads to are no shorter than the least of these.
    pub bounds: Vec<Vec<Length>>,
}

impl Loading<'_> {
    pub fn length_maps(&self) -> Admitted<LengthMaps> {
        let (functions, needed) = (&self.poppers.functions, self.functions());
        let mut branches = Vec::from_iter(functions.iter().map(|_| Vec::new()));
        for &number in &needed {
            let function = &functions[number];
            let own =
                function.value.terms().map(|(monomial, copies)| self.branch(function, monomial, copies.magnitude()));
            // The functions before the root are those of poppers.
            let own = own.collect::<Option<_>>().filter(|_| number >= self.root);
            branches[number] = own.ok_or_else(|| Reason::SeveralTrees.at(function.rule))?;
        }
        let variables = Vec::from_iter(functions.iter().map(|function| function.variables.clone()));
        let mut maps = LengthMaps { root: self.root, variables, branches, bounds: vec![Vec::new(); functions.len()] };
        let ends = maps.rising_ends();
        for number in needed {
            self.poppers.pushdown.budget.spend(100 * ends.len() as u64)?;
            maps.bounds[number] = maps.bounds_at(number, &ends);
        }
        Ok(maps)
    }

    fn branch(&self, function: &Function, monomial: &Monomial<Unknown>, copies: &BigUint) -> Option<Branch> {
        let Some((Unknown::Call(call), 1)) = monomial.powers().last() else {
            return Some(Branch { copies: copies.clone(), length: length(function, monomial)?, next: None });
        };
        let argument = |series: &Series| match Vec::from_iter(series.terms().take(2))[..] {
            [] => Some(None),
            [(monomial, trees)] if trees.is_one() => length(function, monomial).map(Some),
            _ => None,
        };
        let (rest, call) = (monomial.without(Unknown::Call(call)), self.poppers.call(call));
        let next = (call.function, call.arguments.iter().map(argument).collect::<Option<_>>()?);
        Some(Branch { copies: copies.clone(), length: length(function, &rest)?, next: Some(next) })
    }
}

/// `None` if the monomial has a call.
fn length(function: &Function, monomial: &Monomial<Unknown>) -> Option<Length> {
    let multiple = |(unknown, power)| Some((function.variables.iter().position(|known| *known == unknown)?, power));
    let multiples = monomial.without(Unknown::X).powers().map(multiple).collect::<Option<_>>()?;
    Some(Length { letters: monomial.exponent(Unknown::X), multiples })
}

/// The letters of a branch that ends the loading, and its multiples of the lengths that no push lowers.
type End = (u64, Vec<(Unknown, u64)>);

impl LengthMaps {
    fn rising_ends(&self) -> Vec<End> {
        let loaders = || self.branches.iter().zip(&self.variables).skip(self.root + 1);
        let mut falling = Vec::new();
        for (branches, own) in loaders() {
            for (next, lengths) in branches.iter().filter_map(|branch| branch.next.as_ref()) {
                for (variable, length) in self.variables[*next].iter().zip(lengths) {
                    let holds_itself = |length: &Length| length.multiples.iter().any(|&(at, _)| own[at] == *variable);
                    falling.extend((!length.as_ref().is_none_or(holds_itself)).then_some(*variable));
                }
            }
        }
        let mut ends = Vec::new();
        for (branches, own) in loaders() {
            for Branch { length, .. } in branches.iter().filter(|branch| branch.next.is_none()) {
                let multiples = length.multiples.iter().map(|&(at, times)| (own[at], times));
                ends.push((length.letters, multiples.filter(|(variable, _)| !falling.contains(variable)).collect()));
            }
        }
        ends
    }

    fn bounds_at(&self, loader: usize, ends: &[End]) -> Vec<Length> {
        let position = |variable: Unknown| self.variables[loader].iter().position(|known| *known == variable);
        let bound = |(letters, multiples): &End| Length {
            letters: *letters,
            multiples: multiples.iter().filter_map(|&(variable, times)| Some((position(variable)?, times))).collect(),
        };
        Vec::from_iter(std::collections::BTreeSet::from_iter(ends.iter().map(bound)))
    }
}
