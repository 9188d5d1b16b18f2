//! The constructions that gather any number of parts into one object.

/// How the parts are arranged. The series of a labelled arrangement is exponential.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Arrangement {
    /// 1 / (1 − A), with labels or without.
    Sequence,
    /// A labelled set: exp A.
    Set,
    /// A labelled cycle: log 1 / (1 − A).
    Cycle,
    /// exp Σ A(xᵏ) / k.
    Multiset,
    /// An unlabelled set without repetition: exp Σ (−1)ᵏ⁻¹ A(xᵏ) / k.
    PowerSet,
    /// An unlabelled cycle: Σ φ(k) / k · log 1 / (1 − A(xᵏ)).
    Necklace,
}

impl Arrangement {
    /// Its word in a class.
    pub fn word(self) -> &'static str {
        match self {
            Arrangement::Sequence => "Seq",
            Arrangement::Set => "Set",
            Arrangement::Cycle | Arrangement::Necklace => "Cycle",
            Arrangement::Multiset => "MSet",
            Arrangement::PowerSet => "PowerSet",
        }
    }

    /// A cycle has at least one part.
    pub fn fewest_parts(self) -> u32 {
        matches!(self, Arrangement::Cycle | Arrangement::Necklace).into()
    }

    /// Whether it takes unlabelled parts up to a symmetry, so that its series reads A(x²), A(x³) and so on.
    pub fn is_polya(self) -> bool {
        matches!(self, Arrangement::Multiset | Arrangement::PowerSet | Arrangement::Necklace)
    }
}

/// An arrangement, with bounds on its number of parts.
///
/// `least` is at least [`Arrangement::fewest_parts`], and at most `most`. A part may have size 0 only if there is a
/// `most`, and never in a labelled set or cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Collection {
    pub arrangement: Arrangement,
    pub least: u32,
    pub most: Option<u32>,
}

impl Collection {
    /// With any number of parts.
    pub fn any(arrangement: Arrangement) -> Collection {
        Collection { arrangement, least: arrangement.fewest_parts(), most: None }
    }

    pub fn allows(self, parts: u32) -> bool {
        self.least <= parts && self.most.is_none_or(|most| parts <= most)
    }
}
