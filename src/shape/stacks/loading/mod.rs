//! The functional equations of a plain stack that is loaded and then only popped.
//!
//! A *loader* may still push. It sees the atoms beneath its top only through the poppers that it leads to, so its
//! series is a function of theirs, and a push changes the arguments by a polynomial map (Adams, Freden and Mishna,
//! "From indexed grammars to generating functions").

mod finite;
mod lengths;

pub use lengths::{Branch, Length, LengthMaps};

use super::poppers::{Call, Function, Poppers, Role, Series, Unknown};
use super::pushdown::{EMPTY, Node};
use crate::algebra::graph::{coarsest_partition, flood};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::{Grammar, HeadId, Symbol};
use crate::shape::Admitted;
use crate::source::Span;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::collections::{BTreeMap, BTreeSet};

pub struct Loading<'a> {
    /// Its functions are those of the loaders too.
    pub poppers: Poppers<'a>,
    /// The function, with no variable, that is the series of the grammar.
    pub root: usize,
    /// The function of each loader. Those with the same equation share one.
    pub loaders: FxHashMap<Node, usize>,
}

/// The way from a parent's stack to a child's.
struct Way {
    /// The symbols that the child has above what the two share, top first.
    pushed: Vec<Symbol>,
    /// They do not share the parent's top atom.
    replaces: bool,
}

/// A child that is a loader.
struct Jump {
    loader: usize,
    way: Way,
    /// The value of each of its variables, in those of its parent.
    arguments: BTreeMap<Unknown, Series>,
}

/// A case of a loader: the series of its letters and its poppers, and its other children.
struct Term {
    factor: Series,
    jumps: Vec<Jump>,
}

struct Draft<'a> {
    poppers: Poppers<'a>,
    /// Each with a rule by which it pushes. The first stands for the start, and is no node.
    loaders: IndexMap<Option<Node>, Span, FxBuildHasher>,
    terms: Vec<Vec<Term>>,
}

impl<'a> Loading<'a> {
    pub fn new(grammar: &'a Grammar, budget: &'a Budget) -> Admitted<Loading<'a>> {
        let loaders = IndexMap::from_iter([(None, grammar.start.span)]);
        let mut draft = Draft { poppers: Poppers::new(grammar, budget)?, loaders, terms: Vec::new() };
        let way = Way { pushed: draft.poppers.pushdown.start_symbols(), replaces: false };
        let start = draft.term(Series::constant(1), vec![(grammar.start.head, Some(way.pushed[0]), way)])?;
        draft.terms.push(vec![start]);
        while let Some((&Some(node), _)) = draft.loaders.get_index(draft.terms.len()) {
            let terms = draft.terms_of(node)?;
            draft.terms.push(terms);
        }
        let variables = draft.pass_arguments()?;
        draft.finish(&variables)
    }

    /// The functions that the root needs, itself first.
    pub fn functions(&self) -> Vec<usize> {
        let (mut is_needed, mut seen) = (vec![false; self.poppers.functions.len()], IndexSet::new());
        flood(&mut is_needed, [self.root], |function| {
            let (mut pending, mut callees) = (vec![&self.poppers.functions[function].value], Vec::new());
            while let Some(series) = pending.pop() {
                for call in calls_in(series).filter(|&call| seen.insert(call)).map(|call| self.poppers.call(call)) {
                    callees.push(call.function);
                    pending.extend(&call.arguments);
                }
            }
            callees
        })
    }
}

/// The calls that lie in no argument, with repeats.
fn calls_in(series: &Series) -> impl Iterator<Item = usize> {
    series.vars().filter_map(|unknown| if let Unknown::Call(call) = unknown { Some(call) } else { None })
}

impl Draft<'_> {
    fn terms_of(&mut self, node @ (_, top): Node) -> Admitted<Vec<Term>> {
        let mut terms = Vec::new();
        for case in self.poppers.pushdown.cases(node)?.iter() {
            let children = case.moves.iter().map(|each| {
                let mut pushed = Vec::from_iter(each.symbols().rev());
                let (own_top, replaces) = (pushed.first().copied(), pushed.pop_if(|bottom| *bottom == top).is_none());
                (each.head, own_top, Way { pushed, replaces })
            });
            let weight = self.poppers.weight(&case.rule)?;
            terms.push(self.term(weight, children.collect())?);
        }
        Ok(terms)
    }

    /// Each child comes with its top symbol, unless it follows a pop.
    fn term(&mut self, mut factor: Series, children: Vec<(HeadId, Option<Symbol>, Way)>) -> Admitted<Term> {
        let mut jumps = Vec::new();
        for (head, top, way) in children {
            if let Some(top) = top
                && let Role::Loader(rule) = self.poppers.role((head, top))?
            {
                let (loader, _) = self.loaders.insert_full(Some((head, top)), rule);
                jumps.push(Jump { loader, way, arguments: BTreeMap::new() });
            } else {
                let popper = along(&mut self.poppers, Unknown::Here(head), &way)?;
                factor = factor.times(&popper, self.poppers.pushdown.budget)?;
            }
        }
        Ok(Term { factor, jumps })
    }

    /// Gives each jump an argument for each variable of its loader, and gives those variables.
    fn pass_arguments(&mut self) -> Admitted<Vec<BTreeSet<Unknown>>> {
        let (mut pending, mut callers) = (Vec::new(), vec![Vec::new(); self.terms.len()]);
        for (loader, terms) in self.terms.iter().enumerate() {
            for (nth, term) in terms.iter().enumerate().filter(|(_, term)| !term.factor.is_zero()) {
                pending.extend(self.poppers.variables(&term.factor).into_iter().map(|variable| (loader, variable)));
                term.jumps.iter().enumerate().for_each(|(at, jump)| callers[jump.loader].push((loader, nth, at)));
            }
        }
        let mut variables = vec![BTreeSet::new(); self.terms.len()];
        while let Some((loader, variable)) = pending.pop() {
            for &(caller, nth, at) in variables[loader].insert(variable).then(|| &callers[loader]).into_iter().flatten()
            {
                let jump = &mut self.terms[caller][nth].jumps[at];
                let argument = along(&mut self.poppers, variable, &jump.way)?;
                pending.extend(self.poppers.variables(&argument).into_iter().map(|variable| (caller, variable)));
                jump.arguments.insert(variable, argument);
            }
        }
        Ok(variables)
    }

    /// A loader whose rules do not test the top has one equation under every symbol.
    fn classes(&self, variables: &[BTreeSet<Unknown>]) -> Result<Vec<usize>> {
        let (mut factors, mut arguments) = (IndexSet::new(), IndexSet::new());
        coarsest_partition(self.terms.len(), |loader, classes| {
            let mut terms = Vec::new();
            for Term { factor, jumps } in self.terms[loader].iter().filter(|term| !term.factor.is_zero()) {
                self.poppers.pushdown.budget.spend(100 * (factor.len() + jumps.len()) as u64)?;
                let jumps = jumps.iter().map(|jump| (classes[jump.loader], arguments.insert_full(&jump.arguments).0));
                terms.push((factors.insert_full(factor).0, Vec::from_iter(jumps)));
            }
            terms.sort_unstable();
            Ok((loader == 0, &variables[loader], terms))
        })
    }
}

impl<'a> Draft<'a> {
    fn finish(self, variables: &[BTreeSet<Unknown>]) -> Admitted<Loading<'a>> {
        let classes = self.classes(variables)?;
        let Draft { mut poppers, loaders, terms } = self;
        let (root, start, budget) = (poppers.functions.len(), &poppers.pushdown.grammar.start, poppers.pushdown.budget);
        for (loader, terms) in terms.into_iter().enumerate() {
            if root + classes[loader] < poppers.functions.len() {
                continue;
            }
            let mut value = Series::default();
            for Term { mut factor, jumps } in terms.into_iter().filter(|term| !term.factor.is_zero()) {
                for Jump { loader, arguments, .. } in jumps {
                    let call = Call { function: root + classes[loader], arguments: arguments.into_values().collect() };
                    factor = factor.times(&poppers.called(call)?, budget)?;
                }
                value = value + factor;
            }
            let (node, &rule) = loaders.get_index(loader).expect("each loader has its terms");
            let (node, variables) = (node.unwrap_or((start.head, EMPTY)), variables[loader].iter().copied().collect());
            poppers.functions.push(Function { node, variables, value, rule });
        }
        let loaders =
            loaders.into_keys().zip(classes).filter_map(|(node, class)| Some((node?, root + class))).collect();
        Ok(Loading { poppers, root, loaders })
    }
}

/// A variable of a child, in the variables of its parent.
fn along(poppers: &mut Poppers, variable: Unknown, way: &Way) -> Admitted<Series> {
    let series = way.pushed.iter().try_fold(variable.into(), |series, &symbol| poppers.lowered(&series, symbol))?;
    if way.replaces { poppers.raised(&series) } else { Ok(series) }
}
