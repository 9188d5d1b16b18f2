//! Sequences, labelled sets and labelled cycles, each as a first part and a collection of the others.
//!
//! Small bounds on the number of parts give a chain of non-terminals. Larger ones become a guard on the size if all
//! the parts have one size, and otherwise a second field that counts down.

use super::drafts::{Condition, Counter, Drafter, Product};
use super::sizes::Sizes;
use crate::algebra::{Arrangement, Collection};
use crate::diagnostic::Result;
use crate::ir::class::NodeId;
use crate::notation::class::bounds;

/// The most non-terminals of a chain.
const LONGEST_CHAIN: u32 = 3;

/// The most products of a part that each rule of its collection spells out.
const MOST_SPELLED: usize = 4;

/// What a collection is made of.
struct Parts {
    node: NodeId,
    /// As the class writes them.
    text: String,
    sum: Vec<Product>,
    sizes: Sizes,
}

impl Drafter<'_> {
    /// The products of a collection of the node `part`, whose own are `sum`. `owner` is the equation whose body it is.
    pub fn collection(
        &mut self,
        collection: Collection,
        part: NodeId,
        sum: Vec<Product>,
        owner: Option<usize>,
    ) -> Result<Vec<Product>> {
        let is_spelled = sum.len() <= MOST_SPELLED && sum.iter().all(|product| product.least.is_none());
        let sum = if is_spelled { sum } else { Vec::from_iter(self.factor(sum, part)?) };
        let Some(sizes) = sum.iter().map(Product::sizes).reduce(Sizes::or) else {
            return Ok(Vec::from_iter((collection.least == 0).then(Product::default)));
        };
        let parts = Parts { node: part, text: self.text(part)?, sum, sizes };
        // The rules that count parts down let one part hold all the atoms. If two parts are needed and a part may be
        // recursive, that could make a derivation endless. So the first part is then written out, beside the others.
        let starts_at_once = collection.arrangement != Arrangement::Cycle
            && is_long(collection)
            && (collection.least <= 1 || sizes.most.is_some());
        Ok(match owner {
            Some(owner) if is_unbounded(collection) => self.recursion(owner, collection, &parts),
            None if is_unbounded(collection) || starts_at_once => vec![self.others(collection, &parts)],
            _ => self.unrolled(collection, &parts),
        })
    }

    /// A first part and the others, or else no part if that is allowed.
    fn unrolled(&mut self, collection: Collection, parts: &Parts) -> Vec<Product> {
        let Collection { arrangement, least, most } = collection;
        let mut sum = Vec::from_iter((least == 0).then(Product::default));
        match most {
            Some(0) => {}
            Some(1) => sum.extend(parts.sum.iter().cloned()),
            _ => {
                let others = Collection {
                    arrangement: if arrangement == Arrangement::Cycle { Arrangement::Sequence } else { arrangement },
                    least: least.saturating_sub(1),
                    most: most.map(|most| most - 1),
                };
                let others = self.others(others, parts);
                sum.extend(self.before(&others, arrangement, parts));
            }
        }
        sum
    }

    /// Each kind of first part, times `others`.
    fn before(&mut self, others: &Product, arrangement: Arrangement, parts: &Parts) -> Vec<Product> {
        let mut sum = Vec::new();
        for part in parts.sum.iter().cloned() {
            let first = if arrangement == Arrangement::Sequence { Some(part) } else { self.leading(part) };
            sum.extend(first.map(|first| self.times(first, others.clone())));
        }
        sum
    }

    /// The products of the draft that stands for any number of parts.
    fn recursion(&mut self, draft: usize, collection: Collection, parts: &Parts) -> Vec<Product> {
        let itself = Product::child(draft, parts.sizes.repeated(0, None), Counter::At(0));
        self.known.entry(meaning(collection, parts)).or_insert_with(|| itself.clone());
        [Product::default()].into_iter().chain(self.before(&itself, collection.arrangement, parts)).collect()
    }

    /// A sequence or a set as one factor.
    fn others(&mut self, collection: Collection, parts: &Parts) -> Product {
        let Collection { arrangement, least, most } = collection;
        let (name, meaning) = (self.name_of(arrangement, parts.node), meaning(collection, parts));
        if let Some(known) = self.known.get(&meaning) {
            return known.clone();
        }
        if is_unbounded(collection) {
            let draft = self.declare(&name, Some(meaning.clone()));
            let sum = self.recursion(draft, collection, parts);
            self.define(draft, sum);
            return self.known[&meaning].clone();
        }
        if !is_long(collection) {
            return match &self.unrolled(collection, parts)[..] {
                [only] if only.least.is_none() => only.clone(),
                sum => self.named(&name, Some(meaning), sum.to_vec()),
            };
        }
        let sizes = parts.sizes.repeated(least, most);
        // Bounds on the size are loosened when they are huge, and then say nothing of the number of parts.
        let is_exact = |size: i64| size > 0 && parts.sizes.repeated(1, Some(most.unwrap_or(least))).most.is_some();
        let child = if parts.sizes.fixed().is_some_and(is_exact) {
            let any = self.others(Collection::any(arrangement), parts);
            let draft = self.declare(&name, Some(meaning.clone()));
            self.drafts[draft].products.push((Condition::SizeIn(sizes), any));
            Product::child(draft, sizes, Counter::At(0))
        } else {
            Product::child(self.counting(collection, parts), sizes, Counter::At(most.unwrap_or(least)))
        };
        self.known.insert(meaning, child.clone());
        child
    }

    /// A draft whose second field is the most parts that may still come, or the fewest if there is no most.
    fn counting(&mut self, collection: Collection, parts: &Parts) -> usize {
        let Collection { arrangement, least, most } = collection;
        let last = match most {
            Some(_) if least == 0 => (Condition::Always, Product::default()),
            Some(most) => (Condition::CounterAtMost(most - least), Product::default()),
            None => (Condition::CounterAtMost(0), self.others(Collection::any(arrangement), parts)),
        };
        let meaning = format!("{}, if the second field is {}", meaning(collection, parts), most.unwrap_or(least));
        let draft = self.declare(&self.name_of(arrangement, parts.node), Some(meaning));
        let itself = Product::child(draft, parts.sizes.repeated(0, None), Counter::OneLess);
        let steps = self.before(&itself, arrangement, parts);
        let steps = steps.into_iter().map(|step| (Condition::CounterIsPositive, step));
        self.drafts[draft].products.extend([last].into_iter().chain(steps));
        draft
    }
}

/// Whether it is a sequence or a set of any number of parts.
fn is_unbounded(collection: Collection) -> bool {
    collection.least == 0 && collection.most.is_none()
}

fn is_long(collection: Collection) -> bool {
    collection.most.unwrap_or(collection.least) > LONGEST_CHAIN
}

fn meaning(collection: Collection, parts: &Parts) -> String {
    format!("{}({}{})", collection.arrangement.word(), parts.text, bounds(collection))
}
