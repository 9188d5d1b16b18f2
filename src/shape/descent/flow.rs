//! A finite graph that allows every branch of every derivation, and whose edges change only fields.
//!
//! A *place* is a point in the rules with the symbol on top of each stack, or an atom that a push or the start has
//! buried. It carries the fields of its topmost tuple. Each place knows which buried atoms may lie just beneath its
//! top in each stack. An edge leads from a rule to its child and to each atom that it buries, and from a buried atom to
//! each place at which a pop may uncover it.
//!
//! If the graph has no endless path, nor has the grammar an endless branch. Rank each innermost atom, and each empty
//! stack, by its place and its fields. A move then replaces the topmost by some of lower rank, or drops it and lowers the
//! rank of the next. So the index falls in the order of nested multisets, which is well founded.

use super::arithmetic::{assign, at_values, faultless, identity};
use super::graph::{Choice, Duty, Flow, Transition};
use crate::budget::Budget;
use crate::ir::{Comparison, Expr, Grammar, Guard, HeadId, Index, Step, Symbol};
use crate::shape::premises::membership;
use crate::shape::{Admitted, Reason};
use crate::source::Span;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// Before a step of a child's operation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Point {
    rule: usize,
    child: usize,
    step: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Way {
    From(Point),
    /// By a pop that uncovers the nth atom that this push has buried. A place of its own for each buried atom would
    /// bury new ones in turn, without end.
    AfterPush(Point, usize),
    /// By a pop that uncovers the atom of the start that has this place.
    AfterStart(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stage {
    /// With the way in, if those are told apart.
    Head(HeadId, Option<Way>),
    /// About to pop the stack at this depth.
    Popping(Point, usize),
    AfterPop(Point),
    /// The number only tells it from the others. The way is that of the heads that uncover it.
    Buried(usize, Way),
}

/// Outermost first, down to the tuple or to an empty stack. Those of a buried atom begin with its own, and the bottom
/// of a stack has none.
type Tops = Vec<Symbol>;

/// What lies beneath the top of one stack.
#[derive(Clone, Copy)]
enum Beneath {
    AsAt(usize),
    Exactly(usize),
}

/// The top of an index, with what lies beneath it at each depth.
struct View {
    tops: Tops,
    beneath: Vec<Beneath>,
    values: Vec<Expr>,
}

/// The buried atoms that may lie beneath the top of a place at one depth.
#[derive(Clone, Default)]
struct Slot {
    buried: IndexSet<usize, FxBuildHasher>,
    /// The places that may have each of them too.
    heirs: IndexSet<usize, FxBuildHasher>,
}

struct Builder<'a> {
    grammar: &'a Grammar,
    budget: &'a Budget,
    height: usize,
    splits: bool,
    flow: Flow,
    places: IndexSet<(Stage, Tops), FxBuildHasher>,
    slots: Vec<Vec<Slot>>,
    /// A place, a depth, and a buried atom that is new there.
    news: Vec<(usize, usize, usize)>,
}

impl Flow {
    /// If it `splits`, a head gets a place for each way in, and so may have other invariants on each.
    pub fn new(grammar: &Grammar, region: &Guard, splits: bool, budget: &Budget) -> Admitted<Flow> {
        let (flow, places, slots, news) = Default::default();
        let mut builder =
            Builder { grammar, budget, height: grammar.structure.height(), splits, flow, places, slots, news };
        let guard = Guard::all([region.clone(), can_start(grammar)]);
        let view = builder.start(&grammar.start.index, 0, &guard)?;
        builder.arrive(Stage::Head(grammar.start.head, None), &view, 0, None, &guard, grammar.start.span)?;
        let (rules, mut done) = (grammar.rules_by_head(), 0);
        loop {
            if let Some((place, depth, buried)) = builder.news.pop() {
                builder.spread(place, depth, buried)?;
                continue;
            }
            match builder.places.get_index(done).map(|(stage, _)| *stage) {
                Some(Stage::Head(head, _)) => builder.expand(done, head, &rules[head.index()])?,
                Some(Stage::AfterPop(point)) => builder.follow(done, point, Guard::TRUE)?,
                Some(Stage::Popping(..) | Stage::Buried(..)) => {}
                None => return Ok(Flow { places: done, ..builder.flow }),
            }
            done += 1;
        }
    }
}

/// The parameters are natural numbers, and so is each `nat` field of the start.
fn can_start(grammar: &Grammar) -> Guard {
    let mut naturals = IndexSet::<_>::from_iter((0..grammar.parameters.len()).map(Expr::Var));
    grammar.start.index.map(|values| {
        let typed = values.iter().zip(&grammar.structure.fields);
        naturals.extend(typed.filter(|(_, field)| field.natural).map(|(value, _)| value.clone()));
        Vec::<()>::new()
    });
    Guard::all(naturals.into_iter().map(|value| Guard::compare(Comparison::Ge, value, Expr::Const(0))))
}

impl Builder<'_> {
    fn place(&mut self, stage: Stage, tops: Tops) -> usize {
        let (place, is_new) = self.places.insert_full((stage, tops));
        self.slots.extend(is_new.then(|| vec![Slot::default(); self.height]));
        place
    }

    /// Adds an edge to the part of a view from some depth inward, and gives its place.
    fn arrive(
        &mut self,
        stage: Stage,
        view: &View,
        depth: usize,
        from: Option<usize>,
        guard: &Guard,
        rule: Span,
    ) -> Admitted<usize> {
        self.budget.spend(200 + 20 * guard.size() as u64)?;
        let to = self.place(stage, view.tops[depth..].to_vec());
        for (depth, &beneath) in view.beneath.iter().enumerate().take(view.tops.len()).skip(depth) {
            match beneath {
                Beneath::Exactly(buried) => self.lay(to, depth, buried)?,
                Beneath::AsAt(place) if self.slots[place][depth].heirs.insert(to) => {
                    let mut known = self.slots[place][depth].buried.clone().into_iter();
                    known.try_for_each(|buried| self.lay(to, depth, buried))?;
                }
                Beneath::AsAt(_) => {}
            }
        }
        let (guard, values) = (guard.clone(), view.values.clone());
        self.flow.transitions.push(Transition { from, to, guard, values, pop: None, is_silent: false, rule });
        Ok(to)
    }

    fn lay(&mut self, place: usize, depth: usize, buried: usize) -> Admitted<()> {
        self.news.extend(self.slots[place][depth].buried.insert(buried).then_some((place, depth, buried)));
        Ok(self.budget.spend(30)?)
    }

    /// Hands a buried atom on, and uncovers it if the place pops that stack.
    fn spread(&mut self, place: usize, depth: usize, buried: usize) -> Admitted<()> {
        self.slots[place][depth].heirs.clone().into_iter().try_for_each(|heir| self.lay(heir, depth, buried))?;
        let (Stage::Popping(point, popped), outer) = &self.places[place] else { return Ok(()) };
        if *popped != depth {
            return Ok(());
        }
        let view = View {
            tops: [&outer[..depth], &self.places[buried].1].concat(),
            beneath: (0..self.height).map(|at| Beneath::AsAt(if at < depth { place } else { buried })).collect(),
            values: identity(&self.grammar.structure.fields),
        };
        let (rule, next) = (&self.grammar.rules[point.rule], Point { step: point.step + 1, ..*point });
        let child = rule.children().nth(point.child).expect("a point lies in a child");
        let Stage::Buried(_, way) = self.places[buried].0 else { unreachable!("only a buried atom is uncovered") };
        let stage = if next.step < child.operation.steps.len() {
            Stage::AfterPop(next)
        } else {
            Stage::Head(child.head, self.splits.then_some(way))
        };
        self.arrive(stage, &view, 0, Some(buried), &Guard::TRUE, rule.span)?;
        self.flow.transitions.last_mut().into_iter().for_each(|last| last.pop = Some(place));
        Ok(())
    }

    /// Buries all but the top of a part of the start. The view says nothing of the stacks outside that part.
    fn start(&mut self, index: &Index<Expr>, depth: usize, guard: &Guard) -> Admitted<View> {
        let zeros = vec![Expr::Const(0); self.grammar.structure.fields.len()];
        let mut view = View { tops: vec![0; depth], beneath: vec![Beneath::AsAt(0); self.height], values: zeros };
        if let Index::Tuple(values) = index {
            view.values.clone_from(values);
        }
        for (symbol, inner) in index.atoms().iter().rev() {
            let buried = Stage::Buried(self.places.len(), Way::AfterStart(self.places.len()));
            let beneath = Beneath::Exactly(self.arrive(buried, &view, depth, None, guard, self.grammar.start.span)?);
            view = self.start(inner, depth + 1, guard)?;
            (view.tops[depth], view.beneath[depth]) = (*symbol, beneath);
        }
        Ok(view)
    }

    /// What is left of a guard at a place.
    fn settled(&self, place: usize, guard: &Guard) -> Admitted<Guard> {
        self.budget.spend(10 * (guard.size() * (1 + self.height)) as u64)?;
        let tops = &self.places[place].1;
        let levels = (0..self.height).rev();
        let guard = levels.clone().zip(tops).fold(guard.clone(), |guard, (level, &top)| guard.where_top(level, top));
        Ok(levels.skip(tops.len()).take(1).fold(guard, |guard, level| guard.where_empty(level)))
    }

    fn expand(&mut self, place: usize, head: HeadId, positions: &[usize]) -> Admitted<()> {
        let mut rules = Vec::new();
        for &position in positions {
            let rule = &self.grammar.rules[position];
            let guard = self.settled(place, &rule.guard)?;
            if guard == Guard::FALSE {
                continue;
            }
            let loops = rule.loops.iter().enumerate().map(|(var, each)| membership(each, var));
            let factors = rule.factors.iter().filter_map(|factor| factor.as_linear());
            let copies = factors.map(|factor| Guard::compare(Comparison::Ne, factor.clone(), Expr::Const(0)));
            let inside = Guard::all([guard.clone(), self.settled(place, &Guard::all(loops.chain(copies)))?]);
            if guard.has_oracle() || inside.has_oracle() {
                return Err(Reason::Oracle.at(rule.span));
            }
            for child in 0..rule.children().count() {
                self.follow(place, Point { rule: position, child, step: 0 }, inside.clone())?;
            }
            rules.push((position, guard));
        }
        self.flow.choices.push(Choice { place, head, rules });
        Ok(())
    }

    /// Does a child's steps from a point on, up to its next pop.
    fn follow(&mut self, place: usize, point: Point, mut guard: Guard) -> Admitted<()> {
        let (rule, types) = (&self.grammar.rules[point.rule], &self.grammar.structure.fields);
        let child = rule.children().nth(point.child).expect("a point lies in a child");
        let (tops, beneath) = (self.places[place].1.clone(), vec![Beneath::AsAt(place); self.height]);
        let (mut view, mut stage) = (
            View { tops, beneath, values: identity(types) },
            Stage::Head(child.head, self.splits.then_some(Way::From(point))),
        );
        for (nth, step) in child.operation.steps.iter().enumerate().skip(point.step) {
            self.budget.spend(100 + 20 * guard.size() as u64)?;
            let atoms = self.height - step.level().unwrap_or(0);
            let mut duty = |given: &Guard, claim| {
                self.flow.duties.push(Duty { place, given: given.clone(), claim, rule: rule.span });
            };
            match step {
                _ if view.tops.len() < atoms => {
                    duty(&guard, Guard::FALSE);
                    return Ok(());
                }
                Step::Assign(changes) => {
                    let defined =
                        changes.iter().map(|(_, value)| faultless(value).substitute(&at_values(&view.values)));
                    let defined = Guard::all(defined);
                    let survives = assign(&mut view.values, changes, types)?;
                    duty(&guard, Guard::all([defined, survives.clone()]));
                    guard = Guard::all([guard, survives]);
                }
                Step::Push(_, symbols) => {
                    let (depth, old) = (atoms - 1, view.tops[atoms - 1]);
                    for (above, symbol) in symbols.iter().enumerate().rev() {
                        view.tops[depth] = symbol.unwrap_or(old);
                        if above > 0 {
                            let buried =
                                Stage::Buried(self.places.len(), Way::AfterPush(Point { step: nth, ..point }, above));
                            view.beneath[depth] =
                                Beneath::Exactly(self.arrive(buried, &view, depth, Some(place), &guard, rule.span)?);
                        }
                    }
                }
                Step::Pop(_) => {
                    stage = Stage::Popping(Point { step: nth, ..point }, atoms - 1);
                    break;
                }
            }
        }
        self.arrive(stage, &view, 0, Some(place), &guard, rule.span)?;
        let is_silent = rule.items.len() == 1 && child.operation.steps.iter().all(|step| step.level().is_none());
        self.flow.transitions.last_mut().into_iter().for_each(|last| last.is_silent = is_silent);
        Ok(())
    }
}
