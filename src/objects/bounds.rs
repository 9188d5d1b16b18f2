//! Lower bounds on the words of a node, known before the node is explored.
//!
//! A *classical* grammar has no fields and at most one stack. What a non-terminal derives at the stack
//! F·s then depends only on F and on the *profile* of s: what is derived at s by whatever follows a
//! pop. A top symbol with a profile is a *class*. Outlines are finitely many, so classes are too, and
//! the least fixed point over the classes that are asked for gives each node's least length exactly.
//!
//! Any other grammar has one class, in which every rule is taken to apply.

use super::outline::{Domain, Outline};
use super::reading::Reading;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, Result};
use crate::engine::machine::{Cursor, Machine, Node};
use crate::engine::store::{Cell, EMPTY, IndexId, Store};
use crate::ir::{Grammar, Guard, HeadId, Item, Step, Symbol};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::rc::Rc;

pub type Class = u32;

/// The class of the empty stack, and of every index where stacks are not looked at.
const BOTTOM: Class = 0;

/// The profile in which nothing is derived.
const BARREN: u32 = 0;

/// The steps of an operation up to its first pop, and what comes after them.
struct Goal<'a> {
    pushes: &'a [Step],
    then: Then,
}

enum Then {
    Head(HeadId),
    /// The position in a profile of the goal that follows the pop.
    Pop(usize),
}

enum Element<'a> {
    /// A position in [`Program::letters`].
    Letter(usize),
    /// A letter with a label or values in it.
    Unknown(&'a Item),
    Child(Goal<'a>),
}

/// The grammar as goals.
struct Program<'a> {
    letters: IndexSet<&'a str, FxBuildHasher>,
    rules: Vec<Vec<Element<'a>>>,
    rules_by_head: Vec<Vec<usize>>,
    after_pops: Vec<Goal<'a>>,
}

/// An unknown of the fixed point: a head's outline in a class, or with no head, the class's profile.
type Unknown = (Option<HeadId>, Class);

struct Estimate<Value> {
    outline: Value,
    profile: u32,
    /// The tasks to do again when it changes.
    readers: Vec<u32>,
}

/// One rule's share of an outline, or a whole profile.
#[derive(Clone, Copy)]
struct Task {
    unknown: u32,
    rule: Option<u32>,
    is_due: bool,
}

pub struct Bounds<'a, D: Domain = Reading<'a>> {
    /// Whether the grammar is classical, so that the bounds on lengths are met.
    pub is_exact: bool,
    pub domain: D,
    /// The first that a guard met. Its rules were taken to apply.
    pub fault: Option<Diagnostic>,
    /// The value of each letter, once it is needed.
    letters: Vec<Option<D::Value>>,
    machine: &'a Machine<'a>,
    budget: &'a Budget,
    program: Rc<Program<'a>>,
    applicable: FxHashMap<(HeadId, Option<Symbol>), Rc<[usize]>>,
    classes: IndexSet<(Option<Symbol>, u32), FxBuildHasher>,
    profiles: IndexSet<Box<[D::Value]>, FxBuildHasher>,
    estimates: IndexMap<Unknown, Estimate<D::Value>, FxBuildHasher>,
    tasks: Vec<Task>,
    due: Vec<u32>,
    running: Option<u32>,
    stacks: FxHashMap<IndexId, Class>,
}

pub fn is_classical(grammar: &Grammar) -> bool {
    let structure = &grammar.structure;
    structure.fields.is_empty() && structure.height() <= 1 && !grammar.rules.iter().any(|rule| rule.guard.has_oracle())
}

impl Bounds<'_> {
    /// No word of this head that fits the reading is narrower. `None` if there is no such word.
    pub fn of_head(&mut self, head: HeadId, class: Class) -> Result<Option<u32>> {
        self.value(head, class).map(Outline::least)
    }

    /// The same for the trees that start with the rule at this position, if it applies.
    pub fn of_rule(&mut self, position: usize, class: Class) -> Result<Option<u32>> {
        self.settled(|bounds| bounds.rule(position, class)).map(Outline::least)
    }
}

impl<'a, D: Domain> Bounds<'a, D> {
    pub fn new(machine: &'a Machine<'a>, domain: D, budget: &'a Budget) -> Self {
        let is_exact = is_classical(machine.system);
        let program = compile(machine, is_exact && machine.height == 1);
        Bounds {
            is_exact,
            domain,
            fault: None,
            letters: vec![None; program.letters.len()],
            machine,
            budget,
            applicable: FxHashMap::default(),
            classes: [(None, BARREN)].into_iter().collect(),
            profiles: [vec![D::NO_WORD; program.after_pops.len()].into()].into_iter().collect(),
            program: Rc::new(program),
            estimates: IndexMap::default(),
            tasks: Vec::new(),
            due: Vec::new(),
            running: None,
            stacks: FxHashMap::default(),
        }
    }

    /// Whether classes tell stacks apart.
    pub fn sees_stack(&self) -> bool {
        self.is_exact && self.machine.height == 1
    }

    pub fn class(&mut self, store: &Store, mut index: IndexId) -> Result<Class> {
        if !self.sees_stack() {
            return Ok(BOTTOM);
        }
        let mut unseen = Vec::new();
        while let Some(cell) = store.cell(index).filter(|_| !self.stacks.contains_key(&index)) {
            unseen.push((index, cell.symbol));
            index = cell.rest;
        }
        let mut class = self.stacks.get(&index).copied().unwrap_or(BOTTOM);
        for (stack, symbol) in unseen.into_iter().rev() {
            class = self.settled(|bounds| bounds.above(symbol, class))?;
            self.stacks.insert(stack, class);
        }
        Ok(class)
    }

    /// What the domain says of this head's words.
    pub fn value(&mut self, head: HeadId, class: Class) -> Result<D::Value> {
        self.settled(|bounds| Ok(bounds.read((Some(head), class))?.map(|estimate| estimate.outline)))
    }

    /// Asks until the question meets no new unknown.
    fn settled<T>(&mut self, ask: impl Fn(&mut Self) -> Result<Option<T>>) -> Result<T> {
        loop {
            match ask(self)? {
                Some(answer) => return Ok(answer),
                None => self.solve()?,
            }
        }
    }

    /// A task that meets a new unknown stays beneath that unknown's tasks. Working depth first like
    /// this, few classes are made from profiles that are still incomplete.
    fn solve(&mut self) -> Result<()> {
        while let Some(&id) = self.due.last() {
            let Task { unknown, rule, .. } = self.tasks[id as usize];
            let class = self.estimates.get_index(unknown as usize).map_or(BOTTOM, |((_, class), _)| *class);
            let Estimate { outline, profile, .. } = self.estimates[unknown as usize];
            self.running = Some(id);
            let improved = match rule {
                Some(position) => match self.rule(position as usize, class)? {
                    Some(found) => Some((self.domain.or(outline, found)?, profile)),
                    None => None,
                },
                None => self.profile(class, profile)?.map(|found| (outline, found)),
            };
            self.running = None;
            let Some(improved) = improved else { continue };
            self.due.pop();
            self.tasks[id as usize].is_due = false;
            if improved != (outline, profile) {
                let estimate = &mut self.estimates[unknown as usize];
                (estimate.outline, estimate.profile) = improved;
                for reader in std::mem::take(&mut estimate.readers) {
                    if !std::mem::replace(&mut self.tasks[reader as usize].is_due, true) {
                        self.due.push(reader);
                    }
                }
            }
        }
        Ok(())
    }

    /// What is known so far. Here and below, `None` means that an unknown is new, and now has tasks.
    fn read(&mut self, unknown: Unknown) -> Result<Option<&Estimate<D::Value>>> {
        self.budget.tick()?;
        if let Some(known) = self.estimates.get_index_of(&unknown) {
            self.estimates[known].readers.extend(self.running);
            return Ok(Some(&self.estimates[known]));
        }
        let rules =
            unknown.0.map(|head| self.rules_that_apply(head, self.classes[unknown.1 as usize].0)).transpose()?;
        let shares = rules.iter().flat_map(|rules| rules.iter().map(|&position| Some(position as u32)));
        for rule in shares.chain(rules.is_none().then_some(None)) {
            self.due.push(self.tasks.len() as u32);
            self.tasks.push(Task { unknown: self.estimates.len() as u32, rule, is_due: true });
        }
        self.estimates.insert(unknown, Estimate { outline: D::NO_WORD, profile: BARREN, readers: Vec::new() });
        Ok(None)
    }

    fn rule(&mut self, position: usize, class: Class) -> Result<Option<D::Value>> {
        let (mut whole, mut is_complete) = (self.domain.of(None)?, true);
        let program = self.program.clone();
        for element in &program.rules[position] {
            let next = match element {
                Element::Letter(letter) => {
                    if self.letters[*letter].is_none() {
                        self.letters[*letter] = Some(self.domain.of(Some(program.letters[*letter]))?);
                    }
                    self.letters[*letter]
                }
                Element::Unknown(item) => Some(self.domain.of_unknown(item)?),
                Element::Child(goal) => self.goal(goal, class)?,
            };
            match next {
                Some(next) if is_complete => whole = self.domain.then(whole, next)?,
                _ => is_complete = false,
            }
            if whole == D::NO_WORD {
                break;
            }
        }
        Ok(is_complete.then_some(whole))
    }

    /// The class's profile, no poorer than the one known so far.
    fn profile(&mut self, class: Class, known: u32) -> Result<Option<u32>> {
        let program = self.program.clone();
        let found = program.after_pops.iter().map(|goal| self.goal(goal, class)).collect::<Result<Vec<_>>>()?;
        let Some(found) = found.into_iter().collect::<Option<Vec<_>>>() else { return Ok(None) };
        let joined = found.into_iter().zip(&self.profiles[known as usize]).map(|(new, old)| self.domain.or(*old, new));
        let joined = joined.collect::<Result<_>>()?;
        Ok(Some(self.profiles.insert_full(joined).0 as u32))
    }

    fn goal(&mut self, goal: &Goal, mut class: Class) -> Result<Option<D::Value>> {
        for step in goal.pushes {
            let (Some(top), beneath) = self.classes[class as usize] else { return Ok(Some(D::NO_WORD)) };
            let Step::Push(_, symbols) = step else { continue };
            let mut symbols = symbols.iter().rev().map(|symbol| symbol.unwrap_or(top));
            class = self.classes.insert_full((symbols.next(), beneath)).0 as Class;
            for symbol in symbols {
                let Some(higher) = self.above(symbol, class)? else { return Ok(None) };
                class = higher;
            }
        }
        Ok(match goal.then {
            Then::Head(head) => self.read((Some(head), class))?.map(|estimate| estimate.outline),
            Then::Pop(position) => Some(self.profiles[self.classes[class as usize].1 as usize][position]),
        })
    }

    /// The class of `symbol` on top of a stack of this class.
    fn above(&mut self, symbol: Symbol, class: Class) -> Result<Option<Class>> {
        let profile = self.read((None, class))?.map(|estimate| estimate.profile);
        Ok(profile.map(|profile| self.classes.insert_full((Some(symbol), profile)).0 as Class))
    }

    fn rules_that_apply(&mut self, head: HeadId, top: Option<Symbol>) -> Result<Rc<[usize]>> {
        if let Some(known) = self.applicable.get(&(head, top)) {
            return Ok(known.clone());
        }
        let rules: Rc<[usize]> = match self.is_exact.then(|| offered(self.machine, head, top)) {
            Some(Ok(rules)) => rules.into(),
            Some(Err(error)) if error.is_limit() => return Err(error),
            // An arithmetic fault is for the search to report, if it gets there.
            outcome => {
                self.fault = self.fault.take().or(outcome.and_then(Result::err));
                let all = self.program.rules_by_head[head.index()].iter().copied();
                all.filter(|&position| self.machine.system.rules[position].guard != Guard::FALSE).collect()
            }
        };
        self.applicable.insert((head, top), rules.clone());
        Ok(rules)
    }
}

/// The rules of a classical grammar that give `head` an alternative under this top symbol.
fn offered(machine: &Machine, head: HeadId, top: Option<Symbol>) -> Result<Vec<usize>> {
    let mut store = machine.store();
    let inner = store.tuple(&[]);
    let index = top.map_or(EMPTY, |symbol| store.stack(Cell { symbol, inner, rest: EMPTY }));
    let (mut cursor, mut vars, mut rules) = (Cursor::BEFORE_FIRST, Vec::new(), Vec::new());
    while let Some(code) = machine.advance(&store, Node { head, index }, &mut cursor, &mut vars)? {
        rules.extend((rules.last() != Some(&code.position)).then_some(code.position));
    }
    Ok(rules)
}

fn compile<'a>(machine: &Machine<'a>, sees_stack: bool) -> Program<'a> {
    let mut after_pops: IndexSet<(HeadId, &[Step]), FxBuildHasher> = IndexSet::default();
    let goal = |head, steps: &'a [Step], after_pops: &mut IndexSet<_, _>| {
        let pop = steps.iter().position(|step| matches!(step, Step::Pop(_)));
        let then = pop.map_or(Then::Head(head), |pop| Then::Pop(after_pops.insert_full((head, &steps[pop + 1..])).0));
        Goal { pushes: &steps[..pop.unwrap_or(steps.len())], then }
    };
    let mut letters = IndexSet::default();
    let mut element = |item: &'a Item| match item {
        Item::Letter(letter) => Element::Letter(letters.insert_full(&**letter).0),
        Item::Template(_) | Item::Label => Element::Unknown(item),
        Item::Child(child) => {
            Element::Child(goal(child.head, if sees_stack { &child.operation.steps } else { &[] }, &mut after_pops))
        }
    };
    let rules = machine.system.rules.iter().map(|rule| rule.items.iter().map(&mut element).collect()).collect();
    let mut program = Program { letters, rules, rules_by_head: machine.system.rules_by_head(), after_pops: Vec::new() };
    while let Some(&(head, steps)) = after_pops.get_index(program.after_pops.len()) {
        program.after_pops.push(goal(head, steps, &mut after_pops));
    }
    program
}
