//! Proves that each length has finitely many trees, so that the equations are about power series.
//!
//! A variable is *solid* if its series has no constant term. Follow a chain of calls in a tree from its innermost call
//! outward, and keep some of the variables that the part so far uses. The letters so far and the uses of solid variables
//! are never more than the word's length, and no step lowers their number. A step that may not raise it *stalls*. If
//! the stalling steps form no cycle, each length bounds the chains, and so has finitely many trees.

use super::{Loading, calls_in};
use crate::algebra::Monomial;
use crate::algebra::graph::{back_edges, post_order};
use crate::diagnostic::Result;
use crate::shape::stacks::poppers::{Call, Series, Unknown};
use crate::shape::{Admitted, Reason};
use indexmap::IndexSet;
use std::collections::BTreeSet;

/// Some variables of a function, each a bit.
type Variables = u64;

/// What a term is sure to hold.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Usage {
    variables: Variables,
    /// Beside one use of each of those, it has a letter or another use of a solid variable.
    has_more: bool,
}

/// One for each term of a series.
type Usages = BTreeSet<Usage>;

struct Analysis<'l, 'a> {
    loading: &'l Loading<'a>,
    /// The rest are for each function: its solid variables, whether it is solid itself, and the usages of its terms.
    solid: Vec<Variables>,
    is_solid: Vec<bool>,
    usages: Vec<Usages>,
}

impl Loading<'_> {
    /// A refusal does not mean that some length has infinitely many trees.
    pub fn check_finite(&self) -> Admitted<()> {
        let (needed, functions) = (self.functions(), &self.poppers.functions);
        if let Some(&wide) = needed.iter().find(|&&each| functions[each].variables.len() > Variables::BITS as usize) {
            return Err(Reason::TooLong.at(functions[wide].rule));
        }
        let all = functions.len();
        let mut analysis = Analysis {
            loading: self,
            solid: vec![Variables::MAX; all],
            is_solid: vec![true; all],
            usages: vec![Usages::new(); all],
        };
        analysis.find_solids(&needed)?;
        analysis.find_usages(&needed)?;
        analysis.stalling_cycle(&needed)?.map_or(Ok(()), |function| Err(Reason::MayStall.at(functions[function].rule)))
    }
}

impl Analysis<'_, '_> {
    fn value(&self, function: usize) -> &Series {
        &self.loading.poppers.functions[function].value
    }

    fn bit(&self, function: usize, variable: Unknown) -> Variables {
        let variables = &self.loading.poppers.functions[function].variables;
        variables.iter().position(|known| *known == variable).map_or(0, |position| 1 << position)
    }

    /// The greatest fixed point, which is right by induction on trees.
    fn find_solids(&mut self, needed: &[usize]) -> Result<()> {
        let poppers = &self.loading.poppers;
        loop {
            let before = (self.solid.clone(), self.is_solid.clone());
            for &function in needed {
                self.is_solid[function] &= self.is_solid_in(function, self.value(function));
                let mut calls = IndexSet::<usize>::from_iter(calls_in(self.value(function)));
                let mut done = 0;
                while let Some(call) = calls.get_index(done).map(|&call| poppers.call(call)) {
                    done += 1;
                    for (position, argument) in call.arguments.iter().enumerate() {
                        poppers.pushdown.budget.spend(100 * (1 + argument.len()) as u64)?;
                        calls.extend(calls_in(argument));
                        self.solid[call.function] &=
                            !(Variables::from(!self.is_solid_in(function, argument)) << position);
                    }
                }
            }
            if (&before.0, &before.1) == (&self.solid, &self.is_solid) {
                return Ok(());
            }
        }
    }

    fn is_solid_in(&self, function: usize, series: &Series) -> bool {
        let is_solid = |(unknown, _)| match unknown {
            Unknown::X => true,
            Unknown::Call(call) => self.is_solid[self.loading.poppers.call(call).function],
            variable => self.solid[function] & self.bit(function, variable) != 0,
        };
        series.terms().all(|(monomial, _)| monomial.powers().any(is_solid))
    }

    /// The least fixed point.
    fn find_usages(&mut self, needed: &[usize]) -> Result<()> {
        loop {
            let mut has_changed = false;
            for &function in needed.iter().rev() {
                let usages = self.of_series(function, self.value(function))?;
                has_changed |= usages != self.usages[function];
                self.usages[function] = usages;
            }
            if !has_changed {
                return Ok(());
            }
        }
    }

    fn of_series(&self, function: usize, series: &Series) -> Result<Usages> {
        let mut usages = Usages::new();
        for (monomial, _) in series.terms() {
            usages.extend(self.of_monomial(function, monomial)?);
        }
        Ok(usages)
    }

    fn of_monomial(&self, function: usize, monomial: &Monomial<Unknown>) -> Result<Usages> {
        let mut usages = Usages::from([Usage::default()]);
        for (unknown, power) in monomial.powers() {
            let own = match unknown {
                Unknown::X => Usages::from([Usage { variables: 0, has_more: true }]),
                Unknown::Call(call) => self.of_call(function, self.loading.poppers.call(call))?,
                variable => Usages::from([Usage { variables: self.bit(function, variable), has_more: false }]),
            };
            // More copies than there are variables add nothing.
            for _ in 0..power.min(u64::from(Variables::BITS) + 2) {
                usages = self.product(function, &usages, &own)?;
            }
        }
        Ok(usages)
    }

    fn of_call(&self, function: usize, call: &Call) -> Result<Usages> {
        let arguments = call.arguments.iter().map(|each| self.of_series(function, each)).collect::<Result<Vec<_>>>()?;
        let mut usages = Usages::new();
        for &Usage { variables, has_more } in &self.usages[call.function] {
            usages.extend(self.chosen(
                function,
                Usages::from([Usage { variables: 0, has_more }]),
                variables,
                &arguments,
            )?);
        }
        Ok(usages)
    }

    /// `usages`, times a term of the argument of each of these variables.
    fn chosen(&self, function: usize, usages: Usages, variables: Variables, arguments: &[Usages]) -> Result<Usages> {
        let mut used = arguments.iter().enumerate().filter(|(position, _)| variables >> position & 1 == 1);
        used.try_fold(usages, |usages, (_, argument)| self.product(function, &usages, argument))
    }

    fn product(&self, function: usize, left: &Usages, right: &Usages) -> Result<Usages> {
        self.loading.poppers.pushdown.budget.spend(50 * (1 + left.len() as u64 * right.len() as u64))?;
        let joined = |one: &Usage, other: &Usage| Usage {
            variables: one.variables | other.variables,
            has_more: one.has_more || other.has_more || one.variables & other.variables & self.solid[function] != 0,
        };
        Ok(left.iter().flat_map(|one| right.iter().map(move |other| joined(one, other))).collect())
    }

    /// Those of the usages that may hold no more than so many letters and solid variables.
    fn at_most(&self, function: usize, mut usages: Usages, most: u32) -> Usages {
        usages
            .retain(|usage| u32::from(usage.has_more) + (usage.variables & self.solid[function]).count_ones() <= most);
        usages
    }

    /// A function on a cycle of stalling steps, if there is one.
    fn stalling_cycle(&self, needed: &[usize]) -> Result<Option<usize>> {
        let (mut states, mut steps) = (IndexSet::new(), Vec::new());
        for &function in needed {
            for (monomial, _) in self.value(function).terms() {
                for (unknown, _) in monomial.powers() {
                    let Unknown::Call(call) = unknown else { continue };
                    let call = self.loading.poppers.call(call);
                    let beside =
                        self.at_most(function, self.of_monomial(function, &monomial.over(&unknown.into()))?, 0);
                    let stalling = |(position, argument)| {
                        let most = (self.solid[call.function] >> position & 1) as u32;
                        Ok(self.at_most(function, self.of_series(function, argument)?, most))
                    };
                    let arguments = call.arguments.iter().enumerate().map(stalling).collect::<Result<Vec<_>>>()?;
                    for inner in &self.usages[call.function] {
                        let from = states.insert_full((call.function, inner.variables)).0;
                        for outer in self.chosen(function, beside.clone(), inner.variables, &arguments)? {
                            steps.push((from, states.insert_full((function, outer.variables)).0));
                        }
                    }
                }
            }
        }
        let mut successors = vec![Vec::new(); states.len()];
        steps.into_iter().for_each(|(from, to)| successors[from].push(to));
        let cycles = back_edges(&successors, &post_order(&successors, 0..states.len()));
        Ok(cycles.first().map(|&(state, _)| states[state].0))
    }
}
