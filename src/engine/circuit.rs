//! Sums of products, recorded by a search and evaluated afterwards.
//!
//! Searching first means that no big number is computed for a branch that comes to nothing, and that
//! each one can be freed after its last use.

const NONE: u32 = u32::MAX;

/// A gate's number is below this; a small constant is this plus its value.
const SMALL: u32 = 1 << 31;
/// A large constant is this plus its position in the list of them.
const LARGE: u32 = 3 << 30;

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

    fn small(self) -> Option<u128> {
        (SMALL..LARGE).contains(&self.0).then(|| (self.0 - SMALL).into())
    }
}

/// Where a term is. The terms of a gate form a list, latest first, since a cycle may add one late.
#[derive(Clone, Copy)]
pub struct Term(u32);

#[derive(Default)]
pub struct Circuit {
    latest_term: Vec<u32>,
    /// Each term as the place of the one before it, its number of factors, then the factors.
    words: Vec<Factor>,
    large: Vec<u128>,
}

impl Circuit {
    pub fn gates(&self) -> usize {
        self.latest_term.len()
    }

    /// An upper bound on each kind of id in use.
    pub fn size(&self) -> usize {
        self.words.len() / 2 + self.gates()
    }

    /// A new gate, with no terms yet.
    #[inline]
    pub fn add_gate(&mut self) -> u32 {
        self.latest_term.push(NONE);
        self.gates() as u32 - 1
    }

    #[inline]
    pub fn add_term(&mut self, gate: u32, factors: &[Factor]) {
        let earlier = std::mem::replace(&mut self.latest_term[gate as usize], self.words.len() as u32);
        self.words.extend([Factor(earlier), Factor(factors.len() as u32)]);
        self.words.extend(factors.iter().copied());
    }

    pub fn constant(&mut self, value: u128) -> Factor {
        if value < (LARGE - SMALL).into() {
            return Factor(SMALL + value as u32);
        }
        self.large.push(value);
        Factor(LARGE + self.large.len() as u32 - 1)
    }

    /// The value of a factor that is not a gate.
    #[inline]
    pub fn value(&self, constant: Factor) -> u128 {
        constant.small().unwrap_or_else(|| self.large[(constant.0 - LARGE) as usize])
    }

    /// The sum of these products. It needs no gate if it is a constant or one of the factors.
    pub fn sum(&mut self, products: impl IntoIterator<Item = [Factor; 2]>) -> Factor {
        let mut terms: smallvec::SmallVec<[smallvec::SmallVec<[Factor; 2]>; 4]> = Default::default();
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
    pub fn first_term(&self, gate: u32) -> Option<Term> {
        Some(self.latest_term[gate as usize]).filter(|&at| at != NONE).map(Term)
    }

    #[inline]
    pub fn next_term(&self, term: Term) -> Option<Term> {
        Some(self.words[term.0 as usize].0).filter(|&at| at != NONE).map(Term)
    }

    #[inline]
    pub fn factors(&self, term: Term) -> &[Factor] {
        let at = term.0 as usize;
        &self.words[at + 2..][..self.words[at + 1].0 as usize]
    }

    #[inline]
    pub fn terms(&self, gate: u32) -> impl Iterator<Item = &[Factor]> {
        std::iter::successors(self.first_term(gate), |&term| self.next_term(term)).map(|term| self.factors(term))
    }
}
