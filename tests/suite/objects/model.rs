//! Random grammars that can print themselves as idx text, and list their trees by brute force.

use crate::support::Rng;
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

/// `n` over Nat, as its one element; otherwise a stack of `A` (0) and `B` (1), top last.
type Index = Vec<i64>;
type Test = (&'static str, fn(&[i64]) -> bool);
/// An operation sees the index and the value of `k`.
type Move = (&'static str, fn(&[i64], i64) -> Option<Index>);
/// Loops give the value of `k` for each alternative.
type Loops = (&'static str, fn(i64) -> Vec<i64>);

const LETTERS: [&str; 4] = ["a", "b", "ab", "é"];
const MOST_TREES: usize = 400;

fn nat(value: i64) -> Option<Index> {
    (value >= 0).then(|| vec![value])
}

fn replace(stack: &[i64], popped: usize, pushed: &[i64]) -> Option<Index> {
    Some([&stack[..stack.len().checked_sub(popped)?], pushed].concat())
}

const ALWAYS: Test = ("true", |_| true);
const KEEP: Move = ("id", |index, _| Some(index.to_vec()));
const ONCE: Loops = ("", |_| vec![0]);

const NAT_TESTS: [Test; 5] =
    [ALWAYS, ALWAYS, ("zero", |n| n[0] == 0), ("n < 2", |n| n[0] < 2), ("n > 0", |n| n[0] > 0)];
const NAT_MOVES: [Move; 2] = [("n - 1", |n, _| nat(n[0] - 1)), ("n - 2", |n, _| nat(n[0] - 2))];
const READS_K: Move = ("n - 1 - k", |n, k| nat(n[0] - 1 - k));
const NAT_LOOPS: [Loops; 5] = [
    (" for k in 0..n - 1", |n| (0..n).collect()),
    (" for k in 0..2 if k != 1", |_| vec![0, 2]),
    (" for j in 1..2 for k in 0..1", |_| vec![0, 1, 0, 1]),
    (" for k in 0..1 for j in 0..k", |_| vec![0, 1, 1]),
    (" for i in 1..n for k in 0..1 for j in 1..2", |n| [0, 0, 1, 1].repeat(n as usize)),
];

const STACK_TESTS: [Test; 5] = [
    ALWAYS,
    ALWAYS,
    ("top(A)", |stack| stack.last() == Some(&0)),
    ("top(B)", |stack| stack.last() == Some(&1)),
    ("empty", <[i64]>::is_empty),
];
const POP: Move = ("pop", |stack, _| replace(stack, 1, &[]));
const PUSHES: [Move; 3] = [
    ("push(A, _)", |stack, _| replace(stack, 1, &[*stack.last()?, 0])),
    ("push(B, A)", |stack, _| replace(stack, 1, &[0, 1])),
    ("push(B, B, _)", |stack, _| replace(stack, 1, &[*stack.last()?, 1, 1])),
];
const STACK_MOVES: [Move; 7] = [
    KEEP,
    POP,
    POP,
    POP,
    ("push(B)", |stack, _| replace(stack, 1, &[1])),
    ("pop then pop", |stack, _| replace(stack, 2, &[])),
    ("pop then push(A)", |stack, _| replace(stack, 2, &[0])),
];
const CONSTANT_LOOPS: [Loops; 2] = [(" for j in 1..2", |_| vec![0, 0]), (" for j in 1..2 if j > 2", |_| Vec::new())];

#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    /// Over Nat, with finitely many trees.
    Finite,
    ContextFree,
    Aho,
    /// An Aho grammar in which the start symbol pushes, and the others never make the stack grow.
    PushThenPop,
    /// The same, but each push writes a letter; and the others pop often, silently too, and past the bottom.
    WriteThenPop,
}

enum Item {
    Letter(&'static str),
    Child(usize, Move),
}

struct Rule {
    head: usize,
    test: Test,
    items: Vec<Item>,
    loops: Loops,
}

#[derive(Clone, Default)]
pub struct Tree {
    pub letters: Vec<&'static str>,
    /// The labels in pre-order, with their depths.
    pub nodes: Vec<(usize, String)>,
}

pub type Spellings = BTreeSet<(usize, String)>;

pub struct Model {
    family: Family,
    start: Index,
    rules: Vec<Rule>,
}

impl Model {
    pub fn random(rng: &mut Rng, family: Family) -> Model {
        let heads = if matches!(family, Family::PushThenPop | Family::WriteThenPop) { 3 } else { 1 + rng.below(3) };
        let owners = (0..heads).flat_map(|head| vec![head; 2 + rng.below(2)]).collect::<Vec<_>>();
        let mut rules: Vec<Rule> = owners.into_iter().map(|head| Model::rule(rng, family, head, heads)).collect();
        if family == Family::PushThenPop {
            let push = |push| Rule { head: 0, test: ALWAYS, items: vec![Item::Child(0, push)], loops: ONCE };
            rules.extend(PUSHES[..1 + rng.below(2)].iter().copied().map(push));
        }
        if family == Family::WriteThenPop {
            let rule = |head, test, items| Rule { head, test, items, loops: ONCE };
            rules.retain(|_| rng.chance(30));
            rules.extend(PUSHES.iter().map(|&push| rule(0, ALWAYS, vec![Item::Letter("a"), Item::Child(0, push)])));
            rules.push(rule(0, ALWAYS, vec![Item::Child(1, KEEP)]));
            for head in 1..3 {
                for test in [STACK_TESTS[2], STACK_TESTS[3]] {
                    let letter = rng.chance(40).then_some(Item::Letter("b"));
                    rules.push(rule(
                        head,
                        test,
                        [Item::Child(1 + rng.below(2), POP)].into_iter().chain(letter).collect(),
                    ));
                }
                rules.push(rule(head, *rng.pick(&STACK_TESTS[3..]), Vec::new()));
            }
        }
        let start = match family {
            Family::Finite => vec![rng.range(1, 4)],
            Family::ContextFree => Vec::new(),
            Family::Aho | Family::PushThenPop | Family::WriteThenPop => vec![1],
        };
        Model { family, start, rules }
    }

    fn rule(rng: &mut Rng, family: Family, head: usize, heads: usize) -> Rule {
        let (tests, loops): (&[Test], &[Loops]) = match family {
            Family::Finite => (&NAT_TESTS, &NAT_LOOPS),
            Family::ContextFree => (&[ALWAYS], &CONSTANT_LOOPS),
            Family::Aho | Family::PushThenPop | Family::WriteThenPop => (&STACK_TESTS, &CONSTANT_LOOPS),
        };
        let loops = if rng.chance(20) { *rng.pick(loops) } else { ONCE };
        let item = |rng: &mut Rng| match (rng.below(heads), family) {
            _ if rng.chance(45) => Item::Letter(LETTERS[rng.below(LETTERS.len())]),
            (child, Family::Finite) if loops.0.contains('k') && rng.chance(60) => Item::Child(child, READS_K),
            (child, Family::Finite) if child <= head || rng.chance(50) => Item::Child(child, *rng.pick(&NAT_MOVES)),
            (child, Family::PushThenPop | Family::WriteThenPop) => Item::Child(child.max(1), *rng.pick(&STACK_MOVES)),
            (child, Family::Aho) if rng.chance(35) => Item::Child(child, *rng.pick(&PUSHES)),
            (child, Family::Aho) => Item::Child(child, *rng.pick(&STACK_MOVES)),
            (child, _) => Item::Child(child, KEEP),
        };
        Rule { head, test: *rng.pick(tests), items: (0..rng.below(4)).map(|_| item(rng)).collect(), loops }
    }

    /// The declaration of `G`, which has no parameters.
    pub fn text(&self) -> String {
        let item = |item: &Item| match item {
            Item::Letter(letter) => format!(" \"{letter}\""),
            Item::Child(head, (operation, _)) => format!(" N{head}[{operation}]"),
        };
        let rule = |rule: &Rule| {
            let items: String =
                if rule.items.is_empty() { " ε".into() } else { rule.items.iter().map(item).collect() };
            format!("  N{} if {} ->{items}{}\n", rule.head, rule.test.0, rule.loops.0)
        };
        let over = match self.family {
            Family::Finite => "over Nat",
            Family::ContextFree => "",
            Family::Aho | Family::PushThenPop | Family::WriteThenPop => "over stack {A, B}",
        };
        let rules: String = self.rules.iter().map(rule).collect();
        format!("grammar G() {over} {{\n  start {}\n{rules}}}\n", self.label(0, &self.start))
    }

    fn label(&self, head: usize, index: &[i64]) -> String {
        let symbols: Vec<&str> = index.iter().rev().map(|&symbol| if symbol == 0 { "A" } else { "B" }).collect();
        match self.family {
            Family::Finite => format!("N{head}[{}]", index[0]),
            Family::ContextFree => format!("N{head}"),
            Family::Aho | Family::PushThenPop | Family::WriteThenPop => format!("N{head}[{}]", symbols.join(", ")),
        }
    }

    fn alternatives(&self, head: usize, index: &[i64]) -> Vec<(&[Item], i64)> {
        let rules = self.rules.iter().filter(|rule| rule.head == head && rule.test.1(index));
        let n = index.first().copied().unwrap_or(0);
        rules.flat_map(|rule| rule.loops.1(n).into_iter().map(|k| (&rule.items[..], k))).collect()
    }

    /// The number of trees of each length up to `upto`, among those within a depth and a stack height.
    pub fn lengths(&self, upto: usize, depth: usize, height: usize) -> Vec<u64> {
        Census { model: self, upto, height, series: HashMap::new(), lists: HashMap::new() }
            .series(0, &self.start, depth)
            .to_vec()
    }

    /// What those trees spell, each text with each number of letters that it has.
    pub fn spellings(&self, upto: usize, depth: usize, height: usize) -> Spellings {
        let mut census = Census { model: self, upto, height, series: HashMap::new(), lists: HashMap::new() };
        (*census.spellings(0, &self.start, depth, &mut HashMap::new())).clone()
    }

    /// The same trees in order; `None` if some node has too many to list.
    pub fn trees(&self, upto: usize, depth: usize, height: usize) -> Option<Vec<Tree>> {
        let mut census = Census { model: self, upto, height, series: HashMap::new(), lists: HashMap::new() };
        census.list(0, &self.start, depth).map(|trees| trees.to_vec())
    }
}

struct Census<'a> {
    model: &'a Model,
    upto: usize,
    height: usize,
    series: HashMap<(usize, Index, usize), Rc<[u64]>>,
    lists: HashMap<(usize, Index, usize), Rc<[Tree]>>,
}

impl Census<'_> {
    fn child(&self, operation: Move, index: &[i64], k: i64, depth: usize) -> Option<Index> {
        operation.1(index, k).filter(|index| depth > 0 && index.len() <= self.height)
    }

    fn series(&mut self, head: usize, index: &[i64], depth: usize) -> Rc<[u64]> {
        if let Some(known) = self.series.get(&(head, index.to_vec(), depth)) {
            return known.clone();
        }
        let mut sum = vec![0u64; self.upto + 1];
        for (items, k) in self.model.alternatives(head, index) {
            let mut product = vec![1];
            for item in items {
                let factor: Rc<[u64]> = match item {
                    Item::Letter(_) => [0, 1].into(),
                    Item::Child(child, operation) => match self.child(*operation, index, k, depth) {
                        Some(index) => self.series(*child, &index, depth - 1),
                        None => [].into(),
                    },
                };
                let term = |length: usize, part: usize| {
                    u64::saturating_mul(*product.get(part).unwrap_or(&0), *factor.get(length - part).unwrap_or(&0))
                };
                product = (0..=self.upto)
                    .map(|length| (0..=length).map(|part| term(length, part)).fold(0, u64::saturating_add))
                    .collect();
            }
            sum.iter_mut().zip(product).for_each(|(sum, term)| *sum = sum.saturating_add(term));
        }
        self.series.entry((head, index.to_vec(), depth)).or_insert(sum.into()).clone()
    }

    fn list(&mut self, head: usize, index: &[i64], depth: usize) -> Option<Rc<[Tree]>> {
        if let Some(known) = self.lists.get(&(head, index.to_vec(), depth)) {
            return Some(known.clone());
        }
        let leaf = |letters: Vec<&'static str>| Tree { nodes: vec![(0, letters.concat())], letters };
        let mut all = Vec::new();
        for (items, k) in self.model.alternatives(head, index) {
            let mut trees = vec![Tree { letters: Vec::new(), nodes: vec![(0, self.model.label(head, index))] }];
            if items.is_empty() {
                trees = self.graft(&trees, &[leaf(Vec::new())])?;
            }
            for item in items {
                let branches = match item {
                    Item::Letter(letter) => [leaf(vec![letter])].into(),
                    Item::Child(child, operation) => match self.child(*operation, index, k, depth) {
                        Some(index) if !trees.is_empty() => self.list(*child, &index, depth - 1)?,
                        _ => [].into(),
                    },
                };
                trees = self.graft(&trees, &branches)?;
            }
            all.extend(trees);
        }
        (all.len() <= MOST_TREES).then(|| self.lists.entry((head, index.to_vec(), depth)).or_insert(all.into()).clone())
    }

    fn spellings(
        &mut self,
        head: usize,
        index: &[i64],
        depth: usize,
        known: &mut HashMap<(usize, Index, usize), Rc<Spellings>>,
    ) -> Rc<Spellings> {
        if let Some(known) = known.get(&(head, index.to_vec(), depth)) {
            return known.clone();
        }
        let mut all = Spellings::new();
        for (items, k) in self.model.alternatives(head, index) {
            let mut words = Spellings::from([(0, String::new())]);
            for item in items {
                let endings = match item {
                    Item::Letter(letter) => Rc::new([(1, letter.to_string())].into()),
                    Item::Child(child, operation) => match self.child(*operation, index, k, depth) {
                        Some(index) if !words.is_empty() => self.spellings(*child, &index, depth - 1, known),
                        _ => Rc::default(),
                    },
                };
                let pairs = words.iter().flat_map(|word| endings.iter().map(move |ending| (word, ending)));
                let fitting = pairs.filter(|(word, ending)| word.0 + ending.0 <= self.upto);
                words = fitting.map(|(word, ending)| (word.0 + ending.0, word.1.clone() + &ending.1)).collect();
            }
            all.append(&mut words);
        }
        known.entry((head, index.to_vec(), depth)).or_insert(all.into()).clone()
    }

    fn graft(&self, trees: &[Tree], branches: &[Tree]) -> Option<Vec<Tree>> {
        let pairs = trees.iter().flat_map(|tree| branches.iter().map(move |branch| (tree, branch)));
        let fitting = pairs.filter(|(tree, branch)| tree.letters.len() + branch.letters.len() <= self.upto);
        let grafted = fitting.take(MOST_TREES + 1).map(|(tree, branch)| {
            let mut tree = tree.clone();
            tree.letters.extend(&branch.letters);
            tree.nodes.extend(branch.nodes.iter().map(|(depth, label)| (depth + 1, label.clone())));
            tree
        });
        Some(grafted.collect::<Vec<_>>()).filter(|trees| trees.len() <= MOST_TREES)
    }
}
