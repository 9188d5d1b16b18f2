//! Proves that each length has finitely many trees, so that the equations are about power series.
//!
//! A variable is *solid* if its series has no constant term. Follow a chain of calls in a tree from its innermost call
//! outward, and keep some of the variables that the part so far uses. The letters so far and the uses of solid variables
//! are never more than the word's length, and no step lowers their number. A step that may not raise it *stalls*. If
//! the stalling steps form no cycle, each length bounds the chains, and so has finitely many trees.

use super::{Loading, calls_in};
use crate::algebra::Monomial;
use crate::algebra::graph::{back_edges, post_order};
use crate::shape::stacks::poppers::{Call, Function, Series, Unknown};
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

/// A function, and those of its variables that are solid in some call.
type Context = (usize, Variables);

/// The proof is given up past so many contexts, or pairs of usages in one product.
const MOST_CONTEXTS: usize = 1 << 12;
const MOST_PAIRS: usize = 1 << 18;

/// A context is known by its position in `contexts`.
struct Analysis<'l, 'a> {
    loading: &'l Loading<'a>,
    /// For each function, whether its series is solid in each of its contexts.
    is_solid: Vec<bool>,
    contexts: IndexSet<Context>,
    /// For each context, the usages of its terms.
    usages: Vec<Usages>,
}

impl Loading<'_> {
    /// A refusal does not mean that some length has infinitely many trees.
    pub fn check_finite(&self) -> Admitted<()> {
        let functions = &self.poppers.functions;
        let mut analysis = Analysis {
            loading: self,
            is_solid: vec![true; functions.len()],
            contexts: IndexSet::new(),
            usages: Vec::new(),
        };
        analysis.find_contexts()?;
        analysis.find_usages()?;
        analysis.stalling_cycle()?.map_or(Ok(()), |context| Err(Reason::MayStall.at(analysis.function(context).rule)))
    }
}

impl<'l> Analysis<'l, '_> {
    fn function(&self, context: usize) -> &'l Function {
        &self.loading.poppers.functions[self.contexts[context].0]
    }

    fn solid(&self, context: usize) -> Variables {
        self.contexts[context].1
    }

    fn bit(&self, context: usize, variable: Unknown) -> Variables {
        self.function(context).variables.iter().position(|known| *known == variable).map_or(0, |position| 1 << position)
    }

    fn context_of(&self, caller: usize, call: &Call) -> Context {
        let bit = |(position, argument)| Variables::from(self.is_solid_in(caller, argument)) << position;
        (call.function, call.arguments.iter().enumerate().map(bit).sum())
    }

    fn callee(&self, caller: usize, call: &Call) -> usize {
        self.contexts.get_index_of(&self.context_of(caller, call)).expect("each call has been followed")
    }

    /// Which functions are solid is a greatest fixed point, which is right by induction on trees.
    fn find_contexts(&mut self) -> Admitted<()> {
        let poppers = &self.loading.poppers;
        loop {
            let (before, mut context) = (self.is_solid.clone(), 0);
            self.contexts = IndexSet::from([(self.loading.root, 0)]);
            while let Some(&(number, _)) = self.contexts.get_index(context) {
                let function = self.function(context);
                self.is_solid[number] &= self.is_solid_in(context, &function.value);
                let (mut calls, mut done) = (IndexSet::<usize>::from_iter(calls_in(&function.value)), 0);
                while let Some(call) = calls.get_index(done).map(|&call| poppers.call(call)) {
                    poppers
                        .pushdown
                        .budget
                        .spend(call.arguments.iter().map(|each| 100 * (1 + each.len() as u64)).sum())?;
                    if call.arguments.len() > Variables::BITS as usize || self.contexts.len() > MOST_CONTEXTS {
                        return Err(Reason::TooLong.at(function.rule));
                    }
                    calls.extend(call.arguments.iter().flat_map(calls_in));
                    self.contexts.insert(self.context_of(context, call));
                    done += 1;
                }
                context += 1;
            }
            if before == self.is_solid {
                return Ok(());
            }
        }
    }

    fn is_solid_in(&self, context: usize, series: &Series) -> bool {
        let is_solid = |(unknown, _)| match unknown {
            Unknown::X => true,
            Unknown::Call(call) => self.is_solid[self.loading.poppers.call(call).function],
            variable => self.solid(context) & self.bit(context, variable) != 0,
        };
        series.terms().all(|(monomial, _)| monomial.powers().any(is_solid))
    }

    /// The least fixed point.
    fn find_usages(&mut self) -> Admitted<()> {
        self.usages = vec![Usages::new(); self.contexts.len()];
        loop {
            let mut has_changed = false;
            for context in (0..self.contexts.len()).rev() {
                let usages = self.of_series(context, &self.function(context).value)?;
                has_changed |= usages != self.usages[context];
                self.usages[context] = usages;
            }
            if !has_changed {
                return Ok(());
            }
        }
    }

    fn of_series(&self, context: usize, series: &Series) -> Admitted<Usages> {
        let mut usages = Usages::new();
        for (monomial, _) in series.terms() {
            usages.extend(self.of_monomial(context, monomial)?);
        }
        Ok(usages)
    }

    fn of_monomial(&self, context: usize, monomial: &Monomial<Unknown>) -> Admitted<Usages> {
        let mut usages = Usages::from([Usage::default()]);
        for (unknown, power) in monomial.powers() {
            let own = match unknown {
                Unknown::X => Usages::from([Usage { variables: 0, has_more: true }]),
                Unknown::Call(call) => self.of_call(context, self.loading.poppers.call(call))?,
                variable => Usages::from([Usage { variables: self.bit(context, variable), has_more: false }]),
            };
            // More copies than there are variables add nothing.
            for _ in 0..power.min(u64::from(Variables::BITS) + 2) {
                usages = self.product(context, &usages, &own)?;
            }
        }
        Ok(usages)
    }

    fn of_call(&self, context: usize, call: &Call) -> Admitted<Usages> {
        let arguments =
            call.arguments.iter().map(|each| self.of_series(context, each)).collect::<Admitted<Vec<_>>>()?;
        let mut usages = Usages::new();
        for &Usage { variables, has_more } in &self.usages[self.callee(context, call)] {
            usages.extend(self.chosen(
                context,
                Usages::from([Usage { variables: 0, has_more }]),
                variables,
                &arguments,
            )?);
        }
        Ok(usages)
    }

    /// `usages`, times a term of the argument of each of these variables.
    fn chosen(&self, context: usize, usages: Usages, variables: Variables, arguments: &[Usages]) -> Admitted<Usages> {
        let mut used = arguments.iter().enumerate().filter(|(position, _)| variables >> position & 1 == 1);
        used.try_fold(usages, |usages, (_, argument)| self.product(context, &usages, argument))
    }

    fn product(&self, context: usize, left: &Usages, right: &Usages) -> Admitted<Usages> {
        let pairs = left.len().saturating_mul(right.len());
        if pairs > MOST_PAIRS {
            return Err(Reason::TooLong.at(self.function(context).rule));
        }
        self.loading.poppers.pushdown.budget.spend(50 * (1 + pairs as u64))?;
        let joined = |one: &Usage, other: &Usage| Usage {
            variables: one.variables | other.variables,
            has_more: one.has_more || other.has_more || one.variables & other.variables & self.solid(context) != 0,
        };
        Ok(left.iter().flat_map(|one| right.iter().map(move |other| joined(one, other))).collect())
    }

    /// Those of the usages that may hold no more than so many letters and solid variables.
    fn at_most(&self, context: usize, mut usages: Usages, most: u32) -> Usages {
        usages.retain(|usage| u32::from(usage.has_more) + (usage.variables & self.solid(context)).count_ones() <= most);
        usages
    }

    /// A context on a cycle of stalling steps, if there is one.
    fn stalling_cycle(&self) -> Admitted<Option<usize>> {
        let (mut states, mut steps) = (IndexSet::new(), Vec::new());
        for context in 0..self.contexts.len() {
            for (monomial, _) in self.function(context).value.terms() {
                for (unknown, _) in monomial.powers() {
                    let Unknown::Call(call) = unknown else { continue };
                    let call = self.loading.poppers.call(call);
                    let callee = self.callee(context, call);
                    let beside = self.at_most(context, self.of_monomial(context, &monomial.over(&unknown.into()))?, 0);
                    let stalling = |(position, argument)| {
                        let most = (self.solid(callee) >> position & 1) as u32;
                        Ok(self.at_most(context, self.of_series(context, argument)?, most))
                    };
                    let arguments = call.arguments.iter().enumerate().map(stalling).collect::<Admitted<Vec<_>>>()?;
                    for inner in &self.usages[callee] {
                        let from = states.insert_full((callee, inner.variables)).0;
                        for outer in self.chosen(context, beside.clone(), inner.variables, &arguments)? {
                            steps.push((from, states.insert_full((context, outer.variables)).0));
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
