//! Random grammars with values, factors, marks and labels, and their trees by brute force.

use crate::support::Rng;

/// A function of the field n and the `for` variable k, with its text.
type Formula = (&'static str, fn(i64, i64) -> i64);

const N: Formula = ("n", |n, _| n);
const K: Formula = ("k", |_, k| k);
const ZERO: Formula = ("0", |_, _| 0);
const ONE: Formula = ("1", |_, _| 1);
const BELOW: Formula = ("n - 1", |n, _| n - 1);
const REST: Formula = ("n - k", |n, k| n - k);

fn choose(n: i64, k: i64) -> i64 {
    if k < 0 { 0 } else { (0..k).fold(1, |so_far, step| so_far * (n - step) / (step + 1)) }
}

const FACTORS: [Formula; 12] = [
    N,
    ("2", |_, _| 2),
    ("(n - 1)", |n, _| n - 1),
    ("(3 - n)", |n, _| 3 - n),
    ("(n * (n - 1) / 2)", |n, _| n * (n - 1) / 2),
    ("(n % 2)", |n, _| n % 2),
    ("2^(n / 2)", |n, _| 1 << (n / 2)),
    ("factorial(min(n, 2))", |n, _| n.clamp(1, 2)),
    ("binomial(n, 2)", |n, _| choose(n, 2)),
    K,
    ("binomial(n, k)", choose),
    ("(k + 1)^(n % 2)", |n, k| (k + 1).pow(n as u32 % 2)),
];

#[derive(Clone, Copy)]
enum Item {
    Letter(&'static str),
    Value(Formula),
    Label,
    Child(usize, Formula),
}

struct Rule {
    head: usize,
    guard: (&'static str, fn(i64) -> bool),
    range: Option<[Formula; 2]>,
    factors: Vec<Formula>,
    exponent: Option<Formula>,
    items: Vec<Item>,
    least: Option<usize>,
}

#[derive(Clone, Default)]
pub struct Tree {
    pub letters: Vec<String>,
    pub exponent: usize,
}

/// Why there is no list.
#[derive(Debug, PartialEq)]
pub enum Failure {
    NegativeFactor,
    TooMany,
}

pub struct Model {
    pub is_labelled: bool,
    rules: Vec<Rule>,
}

const HEADS: usize = 2;
const MOST_TREES: usize = 1500;

impl Model {
    pub fn random(rng: &mut Rng) -> Model {
        let is_labelled = rng.chance(55);
        let rules = (0..HEADS).flat_map(|head| (0..3).map(move |nth| (head, nth)));
        Model { is_labelled, rules: rules.map(|(head, nth)| rule(rng, is_labelled, head, nth == 0)).collect() }
    }

    pub fn text(&self) -> String {
        let lines: String = self.rules.iter().map(|rule| format!("  {}\n", self.rule_text(rule))).collect();
        format!("{}grammar G over Nat {{\n  mark u\n{lines}}}\n", if self.is_labelled { "labelled " } else { "" })
    }

    fn rule_text(&self, rule: &Rule) -> String {
        let mut text = format!("N{} if {} -> ", rule.head, rule.guard.0);
        text.extend(rule.factors.iter().map(|(factor, _)| format!("{factor} * ")));
        text.extend(rule.exponent.map(|(exponent, _)| format!("u^({exponent}) * ")));
        for (at, item) in rule.items.iter().enumerate() {
            text += if rule.least == Some(at) { "least " } else { "" };
            text += &match item {
                Item::Letter(letter) => format!("\"{letter}\" "),
                Item::Value((value, _)) => format!("\"\\({value})a\" "),
                Item::Label => "label ".to_string(),
                Item::Child(head, (size, _)) => format!("N{head}[{size}] "),
            };
        }
        text + "eps" + &rule.range.map_or(String::new(), |[low, high]| format!(" for k in {}..{}", low.0, high.0))
    }

    /// In the stated order.
    pub fn trees(&self, n: i64) -> Result<Vec<Tree>, Failure> {
        self.trees_of(0, n, &Vec::from_iter((1..=n).filter(|_| self.is_labelled)))
    }

    fn trees_of(&self, head: usize, n: i64, labels: &[i64]) -> Result<Vec<Tree>, Failure> {
        let mut all = Vec::new();
        for rule in self.rules.iter().filter(|rule| n >= 0 && rule.head == head && rule.guard.1(n)) {
            for k in rule.range.map_or(0..=0, |[low, high]| low.1(n, 0)..=high.1(n, 0)) {
                let factors: Vec<i64> = rule.factors.iter().map(|factor| factor.1(n, k)).collect();
                for hands in self.shares(rule, n, k, labels).iter().filter(|_| !factors.contains(&0)) {
                    let trees = self.alternative(rule, n, k, hands)?;
                    if !trees.is_empty() && factors.iter().any(|factor| *factor < 0) {
                        return Err(Failure::NegativeFactor);
                    }
                    (0..factors.iter().product()).for_each(|_| all.extend_from_slice(&trees));
                    if all.len() > MOST_TREES {
                        return Err(Failure::TooMany);
                    }
                }
            }
        }
        Ok(all)
    }

    /// Tries every function from the labels to the items.
    fn shares(&self, rule: &Rule, n: i64, k: i64, labels: &[i64]) -> Vec<Vec<Vec<i64>>> {
        let size = |item: &Item| match item {
            _ if !self.is_labelled => 0,
            Item::Label => 1,
            Item::Child(_, size) => size.1(n, k),
            _ => 0,
        };
        let mut ways = vec![vec![Vec::new(); rule.items.len()]];
        for &label in labels {
            let given = |hands: &Vec<Vec<i64>>, item: usize| {
                let mut hands = hands.clone();
                hands[item].push(label);
                (hands[item].len() as i64 <= size(&rule.items[item])).then_some(hands)
            };
            ways = ways.iter().flat_map(|hands| (0..hands.len()).filter_map(|item| given(hands, item))).collect();
        }
        ways.retain(|hands| {
            rule.least.is_none_or(|least| !labels.is_empty() && hands[least].first() == labels.first())
        });
        ways.retain(|hands| hands.iter().zip(&rule.items).all(|(hand, item)| hand.len() as i64 == size(item)));
        ways.sort();
        ways
    }

    fn alternative(&self, rule: &Rule, n: i64, k: i64, hands: &[Vec<i64>]) -> Result<Vec<Tree>, Failure> {
        let mut trees =
            vec![Tree { exponent: rule.exponent.map_or(0, |mark| mark.1(n, k) as usize), ..Tree::default() }];
        for (item, hand) in rule.items.iter().zip(hands) {
            let leaf = |letter: String| vec![Tree { letters: vec![letter], exponent: 0 }];
            let next = match item {
                _ if trees.is_empty() => break,
                Item::Letter(letter) => leaf(letter.to_string()),
                Item::Value(value) => leaf(format!("{}a", value.1(n, k))),
                Item::Label => leaf(hand[0].to_string()),
                Item::Child(head, size) => self.trees_of(*head, size.1(n, k), hand)?,
            };
            if trees.len() * next.len() > MOST_TREES {
                return Err(Failure::TooMany);
            }
            let joined = |one: &Tree, other: &Tree| Tree {
                letters: [&one.letters[..], &other.letters].concat(),
                exponent: one.exponent + other.exponent,
            };
            trees = trees.iter().flat_map(|one| next.iter().map(|other| joined(one, other))).collect();
        }
        Ok(trees)
    }
}

/// Each child is smaller than its parent, or has a later head.
fn rule(rng: &mut Rng, is_labelled: bool, head: usize, is_base: bool) -> Rule {
    let atom = if is_labelled { Item::Label } else { Item::Letter("z") };
    let [one, other] = [rng.below(HEADS), rng.below(HEADS)];
    let always: (_, fn(i64) -> bool) = ("true", |_| true);
    type Guard = (&'static str, fn(i64) -> bool);
    let (guard, range, mut items): (Guard, _, _) = match (is_base, rng.below(7)) {
        (true, 0..=4) => (("zero", |n| n == 0), None, vec![]),
        (true, _) => (("n == 1", |n| n == 1), None, vec![atom]),
        (_, 0) => (always, None, vec![atom, Item::Child(one, BELOW)]),
        (_, 1) => (always, Some([ONE, ("2", |_, _| 2)]), vec![Item::Child(one, BELOW), atom]),
        (_, 2) => (always, None, vec![atom, Item::Child(one, ("n - 2", |n, _| n - 2)), atom]),
        (_, 3) => (
            always,
            Some([ZERO, BELOW]),
            vec![Item::Child(one, K), atom, Item::Child(other, ("n - 1 - k", |n, k| n - 1 - k))],
        ),
        (_, 4) if head == 0 => (always, None, vec![Item::Child(1, N)]),
        (_, 5) if head == 0 => (always, Some([ONE, N]), vec![Item::Child(1, K), Item::Child(other, REST)]),
        _ => (always, Some([ONE, BELOW]), vec![Item::Child(one, K), Item::Child(other, REST)]),
    };
    let values = if range.is_some() { &[N, K][..] } else { &[N, ONE] };
    for _ in 0..rng.below(3) {
        let letter = if rng.chance(30) {
            Item::Value(*rng.pick(values))
        } else {
            Item::Letter(rng.pick::<&str>(&["a", "b", "ab", "1"]))
        };
        items.insert(rng.below(items.len() + 1), letter);
    }
    let holders: Vec<usize> =
        (0..items.len()).filter(|&at| matches!(items[at], Item::Label | Item::Child(..))).collect();
    let least = (is_labelled && !holders.is_empty() && rng.chance(60)).then(|| *rng.pick(&holders));
    let usable = &FACTORS[..if range.is_some() { 12 } else { 9 }];
    let factors = (0..[0, 0, 0, 1, 1, 2][rng.below(if is_base { 4 } else { 6 })]).map(|_| *rng.pick(usable)).collect();
    Rule { head, guard, range, factors, exponent: rng.chance(50).then(|| *rng.pick(values)), items, least }
}
