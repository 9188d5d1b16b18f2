//! A class as sums of short products, in which new non-terminals stand for the inner sums and the collections.

use super::sizes::{self, Sizes};
use crate::algebra::Arrangement;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Class;
use crate::ir::class::{Construction, NodeId};
use crate::notation;
use crate::source::Span;
use num_bigint::BigUint;
use num_traits::One;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The most factors of one product, and the most of them that have several sizes. Each of those but one takes a `for`.
const MOST_FACTORS: usize = 12;
const MOST_FREE: usize = 3;

/// The highest power of children that is written out. A higher one is found by squaring.
const MOST_COPIES: u32 = 4;

/// What the second field of a child is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Counter {
    At(u32),
    OneLess,
}

/// A factor that holds atoms.
#[derive(Clone)]
pub enum Part {
    Atom(Arc<str>),
    Child { draft: usize, sizes: Sizes, counter: Counter },
}

impl Part {
    pub fn sizes(&self) -> Sizes {
        if let Part::Child { sizes, .. } = self { *sizes } else { Sizes::exactly(1) }
    }
}

#[derive(Clone, Default)]
pub struct Product {
    pub numbers: Vec<BigUint>,
    /// Positions of marks, with their exponents.
    pub marks: Vec<(usize, u32)>,
    pub parts: Vec<Part>,
    /// The position of the part that holds the smallest label.
    pub least: Option<usize>,
}

impl Product {
    pub fn child(draft: usize, sizes: Sizes, counter: Counter) -> Product {
        Product { parts: vec![Part::Child { draft, sizes, counter }], ..Product::default() }
    }

    pub fn sizes_of_parts(&self) -> impl Iterator<Item = Sizes> {
        let parts = self.parts.iter().map(Part::sizes).enumerate();
        parts.map(|(position, sizes)| if self.least == Some(position) { sizes.with_a_label() } else { sizes })
    }

    pub fn sizes(&self) -> Sizes {
        self.sizes_of_parts().fold(Sizes::exactly(0), Sizes::and)
    }

    fn length(&self) -> usize {
        self.numbers.len() + self.marks.len() + self.parts.len()
    }

    fn fits_beside(&self, other: &Product) -> bool {
        let free = self.parts.iter().chain(&other.parts).filter(|part| part.sizes().fixed().is_none());
        self.length() + other.length() <= MOST_FACTORS && free.count() <= MOST_FREE
    }
}

/// Where a product of a draft applies.
#[derive(Clone, Copy)]
pub enum Condition {
    Always,
    SizeIn(Sizes),
    CounterAtMost(u32),
    CounterIsPositive,
}

/// A non-terminal whose sizes are still to be shared out.
pub struct Draft {
    pub name: String,
    pub meaning: Option<String>,
    pub span: Span,
    pub products: Vec<(Condition, Product)>,
}

pub struct Drafter<'a> {
    pub class: &'a Class,
    pub budget: &'a Budget,
    /// The first are those of the equations.
    pub drafts: Vec<Draft>,
    /// The added drafts by their meanings, so that a construction that is written twice gets one.
    pub known: FxHashMap<String, Product>,
    /// The place of the node at hand.
    span: Span,
}

pub fn of_class(class: &Class, is_reached: &[bool], budget: &Budget) -> Result<Vec<Draft>> {
    let sizes = sizes::of_nodes(class, budget)?;
    let drafts = class.equations.iter().map(|equation| Draft {
        name: equation.name.clone(),
        meaning: None,
        span: class.nodes[equation.body].span,
        products: Vec::new(),
    });
    let mut drafter =
        Drafter { class, budget, drafts: drafts.collect(), known: FxHashMap::default(), span: class.span };
    let owners = FxHashMap::from_iter(class.equations.iter().map(|equation| equation.body).zip(0..));
    let mut sums: Vec<Vec<Product>> = vec![Vec::new(); class.nodes.len()];
    for node in (0..class.nodes.len()).filter(|&node| is_reached[node]) {
        let Some(own) = sizes[node] else { continue };
        let owner = owners.get(&node).copied();
        drafter.span = class.nodes[node].span;
        let sum = drafter.sum(node, own, owner, &mut sums)?;
        budget.spend(100 * (1 + sum.len() as u64))?;
        match owner {
            Some(owner) => drafter.define(owner, sum),
            None => sums[node] = sum,
        }
    }
    Ok(drafter.drafts)
}

impl Drafter<'_> {
    /// The products of a node, which takes those of its operands from `sums`. `owner` is the equation whose body it is.
    fn sum(
        &mut self,
        node: NodeId,
        sizes: Sizes,
        owner: Option<usize>,
        sums: &mut [Vec<Product>],
    ) -> Result<Vec<Product>> {
        let mut take = |operand: NodeId| std::mem::take(&mut sums[operand]);
        let only = match &self.class.nodes[node].construction {
            Construction::Atom(letter) => Product { parts: vec![Part::Atom(letter.clone())], ..Product::default() },
            Construction::Number(number) if number.is_one() => Product::default(),
            Construction::Number(number) => Product { numbers: vec![number.clone()], ..Product::default() },
            Construction::Mark { mark, exponent } => Product { marks: vec![(*mark, *exponent)], ..Product::default() },
            Construction::Name(equation) => Product::child(*equation, sizes, Counter::At(0)),
            Construction::Union(operands) => return Ok(operands.iter().flat_map(|&operand| take(operand)).collect()),
            Construction::Product { factors, least } => {
                let mut whole = Product::default();
                for (position, &factor) in factors.iter().enumerate().rev() {
                    let sum = take(factor);
                    let factor = match *least == Some(position) {
                        true => self.leading_factor(sum, factor)?,
                        false => self.factor(sum, factor)?,
                    };
                    let Some(factor) = factor else { return Ok(Vec::new()) };
                    whole = self.times(factor, whole);
                }
                whole
            }
            Construction::Power(base, exponent) => match self.factor(take(*base), *base)? {
                Some(factor) => self.power(factor, *exponent, &self.text(*base)?),
                None => return Ok(Vec::new()),
            },
            Construction::Collection(collection, part) => {
                return self.collection(*collection, *part, take(*part), owner);
            }
            Construction::Copies(..) => unreachable!("a class with symmetries has no grammar"),
        };
        Ok(vec![only])
    }

    /// A node as the class writes it.
    pub fn text(&self, node: NodeId) -> Result<String> {
        let text = notation::class::node(self.class, node);
        self.budget.spend(text.len() as u64 * (1 + self.class.equations.len() as u64 / 16))?;
        Ok(text)
    }

    /// The sum of a node as one product, in which no part has to hold the smallest label. `None` if the sum is empty.
    pub fn factor(&mut self, sum: Vec<Product>, node: NodeId) -> Result<Option<Product>> {
        let name = match (&sum[..], &self.class.nodes[node].construction) {
            ([], _) => return Ok(None),
            ([only], _) if only.least.is_none() => return Ok(Some(only.clone())),
            (_, Construction::Collection(collection, part)) => self.name_of(collection.arrangement, *part),
            ([_], _) => "Product".into(),
            _ => "Choice".into(),
        };
        Ok(Some(self.named(&name, Some(self.text(node)?), sum)))
    }

    /// `Set_T` for a set of T.
    pub fn name_of(&self, arrangement: Arrangement, part: NodeId) -> String {
        let word = arrangement.word();
        match &self.class.nodes[part].construction {
            Construction::Name(equation) => format!("{word}_{}", self.class.equations[*equation].name),
            Construction::Atom(letter) if &**letter == "Z" => format!("{word}_Z"),
            _ => word.into(),
        }
    }

    /// The sum of a node as one product that holds the smallest label. `None` if no object of it has an atom.
    fn leading_factor(&mut self, sum: Vec<Product>, node: NodeId) -> Result<Option<Product>> {
        let only = match &sum[..] {
            [only] => Some(only.clone()),
            _ => self.factor(sum, node)?,
        };
        Ok(only.and_then(|only| self.leading(only)))
    }

    /// A product that holds the smallest label of a longer one. `None` if it has no atom.
    pub fn leading(&mut self, product: Product) -> Option<Product> {
        if product.sizes().most == Some(0) {
            return None;
        }
        Some(match (product.least, product.parts.len()) {
            (Some(_), _) => product,
            (None, 1) => Product { least: Some(0), ..product },
            (None, _) => Product { least: Some(0), ..self.named("Product", None, vec![product]) },
        })
    }

    /// At most one of the two has a part with the smallest label.
    pub fn times(&mut self, mut left: Product, mut right: Product) -> Product {
        if !left.fits_beside(&right) && right.length() > 1 {
            right = self.shortened(right);
        }
        if !left.fits_beside(&right) {
            left = self.shortened(left);
        }
        left.least = left.least.or(right.least.map(|least| left.parts.len() + least));
        left.numbers.extend(right.numbers);
        left.marks.extend(right.marks);
        left.parts.extend(right.parts);
        left
    }

    /// One child for a part of a longer product. It has the smallest label if one of its own parts has.
    fn shortened(&mut self, product: Product) -> Product {
        Product { least: product.least.map(|_| 0), ..self.named("Product", None, vec![product]) }
    }

    fn power(&mut self, base: Product, exponent: u32, text: &str) -> Product {
        let is_word = base.parts.iter().all(|part| matches!(part, Part::Atom(_)));
        if exponent <= MOST_COPIES || is_word && exponent as usize * base.length().max(1) <= MOST_FACTORS {
            return (0..exponent).fold(Product::default(), |power, _| self.times(base.clone(), power));
        }
        let half = self.power(base.clone(), exponent / 2, text);
        let half = self.named("Power", Some(format!("{} copies of {text}", exponent / 2)), vec![half]);
        let square = self.times(half.clone(), half);
        if exponent % 2 == 1 { self.times(base, square) } else { square }
    }

    /// A child that stands for a sum, which is not empty.
    pub fn named(&mut self, name: &str, meaning: Option<String>, sum: Vec<Product>) -> Product {
        if let Some(known) = meaning.as_ref().and_then(|meaning| self.known.get(meaning)) {
            return known.clone();
        }
        let sizes = sum.iter().map(Product::sizes).reduce(Sizes::or).unwrap_or(Sizes::exactly(0));
        let draft = self.declare(name, meaning.clone());
        self.define(draft, sum);
        let child = Product::child(draft, sizes, Counter::At(0));
        self.known.extend(meaning.map(|meaning| (meaning, child.clone())));
        child
    }

    pub fn declare(&mut self, name: &str, meaning: Option<String>) -> usize {
        self.drafts.push(Draft { name: name.into(), meaning, span: self.span, products: Vec::new() });
        self.drafts.len() - 1
    }

    pub fn define(&mut self, draft: usize, sum: Vec<Product>) {
        self.drafts[draft].products.extend(sum.into_iter().map(|product| (Condition::Always, product)));
    }
}
