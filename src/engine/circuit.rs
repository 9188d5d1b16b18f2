//! Sums of products, recorded by a search and evaluated afterwards.
//!
//! Searching first means that no big number is computed for a branch that comes to nothing, and that
//! each one can be freed after its last use.
//!
//! A gate's terms are its edges in a hypergraph, and each knows the rule that made it. The terms that a
//! `for` makes mostly name gates in arithmetic progression, so such a *run* is stored as one record.

use super::constant::Constant;
use smallvec::SmallVec;

const NONE: u32 = u32::MAX;

/// A gate's number is below this; a small constant is this plus its value.
const SMALL: u32 = 1 << 31;
/// A large constant is this plus its position in the list of them.
const LARGE: u32 = 3 << 30;
/// A binomial coefficient is this plus its position in Pascal's triangle, so that those of a row make a run.
const BINOMIAL: u32 = 7 << 29;
/// The rows of the triangle that have such a number.
const BINOMIAL_ROWS: u64 = (1 << 15) - 1;

/// A gate or a constant, in one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Factor(u32);

impl Factor {
    pub const ZERO: Factor = Factor(SMALL);
    pub const ONE: Factor = Factor(SMALL + 1);

    #[inline]
    pub fn of_gate(gate: u32) -> Factor {
        Factor(gate)
    }

    #[inline]
    pub fn gate(self) -> Option<u32> {
        (self.0 < SMALL).then_some(self.0)
    }

    /// Whether it is a constant that [`Circuit::large`] must look up.
    #[inline]
    pub fn is_large(self) -> bool {
        self.0 >= LARGE
    }

    #[inline]
    pub fn small(self) -> Option<u128> {
        (SMALL..LARGE).contains(&self.0).then(|| (self.0 - SMALL).into())
    }
}

/// In a record's shape, beside its number of factors: the record has a stride for each factor.
const HAS_STRIDES: u32 = 1 << 31;

/// The words of a record before its factors: the gate's previous record, the rule, and the shape.
const HEADER: usize = 3;

/// Where a record is. Those of a gate form a list, latest first, since a cycle may add one late.
#[derive(Clone, Copy)]
pub struct Record(u32);

/// One or more terms of one rule, whose factors are in arithmetic progression.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub rule: Option<u32>,
    pub terms: u32,
    /// The factors of the latest term.
    pub latest: &'a [Factor],
    /// Empty for a lone term.
    strides: &'a [Factor],
}

impl Run<'_> {
    /// A factor of the term that came `back` before the latest.
    #[inline]
    pub fn factor(&self, back: u32, nth: usize) -> Factor {
        let stride = self.strides.get(nth).map_or(0, |stride| stride.0);
        Factor(self.latest[nth].0.wrapping_sub(stride.wrapping_mul(back)))
    }

    /// Every gate that it reads, once for each read.
    pub fn gates(self) -> impl Iterator<Item = u32> {
        (0..self.terms)
            .flat_map(move |back| (0..self.latest.len()).filter_map(move |nth| self.factor(back, nth).gate()))
    }
}

#[derive(Default)]
pub struct Circuit {
    latest_record: Vec<u32>,
    /// Each record as its header and its factors; for a run, then its strides and its number of terms.
    words: Vec<Factor>,
    /// The factors that runs stand for without holding them.
    implied: usize,
    large: Vec<Constant>,
}

impl Circuit {
    pub fn gates(&self) -> usize {
        self.latest_record.len()
    }

    /// An upper bound on each kind of id in use, and on the reads of a gate.
    pub fn size(&self) -> usize {
        (self.words.len() + self.implied) / 2 + self.gates() + 2 * self.large.len()
    }

    /// A new gate, with no terms yet.
    #[inline]
    pub fn add_gate(&mut self) -> u32 {
        self.latest_record.push(NONE);
        self.gates() as u32 - 1
    }

    /// Adds a term that comes of no rule.
    #[inline]
    pub fn add_term(&mut self, gate: u32, factors: &[Factor]) {
        self.add_edge(gate, NONE, factors);
    }

    #[inline]
    pub fn add_edge(&mut self, gate: u32, rule: u32, factors: &[Factor]) {
        let earlier = std::mem::replace(&mut self.latest_record[gate as usize], self.words.len() as u32);
        self.words.extend([Factor(earlier), Factor(rule), Factor(factors.len() as u32)]);
        self.words.extend_from_slice(factors);
    }

    /// Adds a term of a rule with a `for`, to the gate's latest run if it continues that.
    #[inline]
    pub fn extend_run(&mut self, gate: u32, rule: u32, factors: &[Factor]) {
        let Some(record) = self.first_record(gate).filter(|record| self.run(*record).rule == Some(rule)) else {
            return self.add_edge(gate, rule, factors);
        };
        let (run, arity) = (self.run(record), factors.len());
        if run.terms == 1 {
            let stride = |(new, old): (&Factor, &Factor)| Factor(new.0.wrapping_sub(old.0));
            let strides: SmallVec<[Factor; 4]> = factors.iter().zip(run.latest).map(stride).collect();
            // The lone term's record gives way to the run's, and its words too if they are the last.
            self.latest_record[gate as usize] = self.words[record.0 as usize].0;
            if record.0 as usize + HEADER + arity == self.words.len() {
                self.words.truncate(record.0 as usize);
            }
            self.add_edge(gate, rule, factors);
            let shape = self.words.len() - arity - 1;
            self.words[shape].0 |= HAS_STRIDES;
            self.words.extend(strides.into_iter().chain([Factor(2)]));
        } else if (0..arity).all(|nth| run.factor(u32::MAX, nth) == factors[nth]) {
            let body = &mut self.words[record.0 as usize + HEADER..];
            body[..arity].copy_from_slice(factors);
            body[2 * arity].0 += 1;
            self.implied += arity.max(2);
        } else {
            self.add_edge(gate, rule, factors);
        }
    }

    pub fn constant(&mut self, value: u128) -> Factor {
        self.number(Constant::Word(value))
    }

    #[inline]
    pub fn number(&mut self, constant: Constant) -> Factor {
        match constant {
            Constant::Word(value) if value < (LARGE - SMALL).into() => Factor(SMALL + value as u32),
            Constant::Binomial { top, bottom } if top < BINOMIAL_ROWS => {
                Factor(BINOMIAL + (top * (top + 1) / 2 + bottom) as u32)
            }
            _ => {
                self.large.push(constant);
                Factor(LARGE + self.large.len() as u32 - 1)
            }
        }
    }

    /// What a large factor stands for.
    #[inline]
    pub fn large(&self, factor: Factor) -> Constant {
        let Some(position) = factor.0.checked_sub(BINOMIAL).map(u64::from) else {
            return self.large[(factor.0 - LARGE) as usize].clone();
        };
        let top = (((8 * position + 1) as f64).sqrt() as u64 - 1) / 2;
        Constant::Binomial { top, bottom: position - top * (top + 1) / 2 }
    }

    /// The sum of these products. It needs no gate if it is a constant or one of the factors.
    pub fn sum(&mut self, products: impl IntoIterator<Item = [Factor; 2]>) -> Factor {
        let mut terms: SmallVec<[SmallVec<[Factor; 2]>; 4]> = Default::default();
        let mut constant = 0;
        for product in products.into_iter().filter(|product| !product.contains(&Factor::ZERO)) {
            match product.map(Factor::small) {
                [Some(left), Some(right)] => constant += left * right,
                _ => terms.push(product.into_iter().filter(|factor| *factor != Factor::ONE).collect()),
            }
        }
        if constant != 0 || terms.is_empty() {
            terms.push(smallvec::smallvec![self.constant(constant)]);
        }
        if let [only] = terms.as_slice()
            && let [factor] = only.as_slice()
        {
            return *factor;
        }
        let gate = self.add_gate();
        terms.iter().for_each(|term| self.add_term(gate, term));
        Factor(gate)
    }

    #[inline]
    pub fn first_record(&self, gate: u32) -> Option<Record> {
        Some(self.latest_record[gate as usize]).filter(|&at| at != NONE).map(Record)
    }

    #[inline]
    pub fn next_record(&self, record: Record) -> Option<Record> {
        Some(self.words[record.0 as usize].0).filter(|&at| at != NONE).map(Record)
    }

    #[inline]
    pub fn run(&self, record: Record) -> Run<'_> {
        let (header, body) = self.words[record.0 as usize..].split_at(HEADER);
        let (rule, arity) = (Some(header[1].0).filter(|&rule| rule != NONE), (header[2].0 & !HAS_STRIDES) as usize);
        match header[2].0 & HAS_STRIDES {
            0 => Run { rule, terms: 1, latest: &body[..arity], strides: &[] },
            _ => Run { rule, terms: body[2 * arity].0, latest: &body[..arity], strides: &body[arity..2 * arity] },
        }
    }

    #[inline]
    pub fn runs(&self, gate: u32) -> impl Iterator<Item = Run<'_>> {
        std::iter::successors(self.first_record(gate), |&record| self.next_record(record)).map(|at| self.run(at))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_give_back_the_terms_that_were_added() {
        let progression = (0..1000).map(|k| (0, [k, 2000 - 2 * k]));
        let added: Vec<(u32, [u32; 2])> =
            progression.chain([(0, [7, 7]), (1, [8, 8]), (1, [3, 9]), (1, [4, 4])]).collect();
        let mut circuit = Circuit::default();
        let gate = circuit.add_gate();
        added.iter().for_each(|(rule, gates)| circuit.extend_run(gate, *rule, &gates.map(Factor::of_gate)));
        let terms = |run: Run| -> Vec<_> {
            (0..run.terms).map(|back| (run.rule.unwrap(), [0, 1].map(|nth| run.factor(back, nth).0))).collect()
        };
        assert!(circuit.runs(gate).flat_map(terms).eq(added.into_iter().rev()));
        assert!(circuit.words.len() < 30);
    }
}
