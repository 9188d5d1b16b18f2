//! Every shortcut that a threshold or a trial switches on, and the one switch for them all.
//!
//! Each has a plain counterpart that gives the same answer. Code asks [`super::Budget::takes`] before it
//! uses one, so `--engine general` turns it off, and a test can force it on for a small input.

macro_rules! shortcuts {
    ($($(#[$meaning:meta])* $name:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Shortcut { $($(#[$meaning])* $name,)* }

        impl Shortcut {
            pub const ALL: &[(&str, Shortcut)] = &[$((stringify!($name), Shortcut::$name),)*];
        }
    };
}

shortcuts! {
    /// A count or a statistic is taken from the normal form of the rules; else from the rules as they are written.
    Passes,
    /// A long `for` is a running sum over neighbouring nodes; else each node adds all its terms.
    PrefixSums,
    /// A range without one point is the whole range less that point; else each node adds all its terms.
    Subtraction,
    /// A grammar with one falling field, or a recurrence, as a straight-line program; else a search.
    Line,
    /// Only the residue classes of indices that the wanted terms read; else all of them.
    Decimation,
    /// A far term by a matrix power; else step by step.
    MatrixPower,
    /// A far term by a product tree; else step by step.
    ProductTree,
    /// A far term of a first-order recurrence by the exponent of each prime; else by its products.
    PrimeExponents,
    /// Residues of a linear recurrence many steps at a time, by finite differences; else step by step.
    Differences,
    /// A grammar's remainders, such as `n % 2`, by a head for each class; else a search.
    Period,
    /// A grammar with one field and uneven steps, at every index in turn; else a search.
    Dense,
    /// Residues that repeat skip round their cycle; else every step is taken.
    CycleSkipping,
    /// Terms that will be printed are computed in decimal; else in binary.
    Decimal,
    /// A linear recurrence that is derived from the rules and proved; else the rules.
    DerivedRecurrence,
    /// Convolutions as products of series, relaxed or modulo many primes; else term by term.
    Convolution,
    /// A grammar over a tuple, a row at a time; else a search.
    Table,
    /// A grammar with stacks is counted through `flat` of it; else its stacks are visited.
    Flat,
    /// A transducer is counted, and shown to compute, through grammars; else by summaries of its run.
    ThroughGrammar,
    /// `grammar(A)` keeps its tables of answers in fields; else in names. Neither is the plainer, so the choice
    /// is the same under `--engine general`.
    CompactGrammar,
    /// A head's rules are looked up by their first test; else each is tried.
    Dispatch,
    /// A long range is counted in batches, each with its own search; else in one.
    Batches,
    /// `lengths` lets one stack stand for those with equal counts; else it visits each.
    MergedStacks,
    /// A stack whose poppers have one tree each is known by the lengths of their words; else each is visited.
    WordLengths,
    /// A sample by length is found from the series of the stacks on its way; else in a forest of every stack.
    StackSeries,
    /// `lengths` of a context-free grammar by power series; else by a chart.
    Series,
    /// A listing by length searches a little further each time; else to `upto` at once.
    GrowingReach,
    /// A sample is found from the count of each node; else in a forest that holds every alternative.
    Ranking,
    /// The counts behind an exact sample are those of each head as a sequence; else those of a search.
    HeadCounts,
    /// The counts behind a fast sample come from a recurrence or a band of heights; else from a search.
    Estimates,
    /// `ambiguous` passes a grammar whose next letter tells each choice, and the texts of one whose letters are a
    /// prefix code; else it compares every word and every text.
    Predictable,
    /// `by` holds each polynomial as one integer; else as a list of coefficients.
    Packed,
    /// `prove` first proves linear relations that it has guessed; else it argues from the equations alone.
    Lemmas,
    /// `prove` looks for a state that comes again; else it argues from the equations alone.
    Periodicity,
    /// `by` of a class counts a text as a mark on its atoms, or through its grammar; else it lists the objects.
    Unlisted,
    /// `with moments` counts the pointed objects; else it sums the row.
    Pointing,
}

/// A set of shortcuts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Shortcuts(pub(super) u64);

impl Shortcuts {
    pub fn has(self, shortcut: Shortcut) -> bool {
        self.0 >> shortcut as u32 & 1 == 1
    }
}

impl FromIterator<Shortcut> for Shortcuts {
    fn from_iter<T: IntoIterator<Item = Shortcut>>(shortcuts: T) -> Shortcuts {
        Shortcuts(shortcuts.into_iter().fold(0, |set, shortcut| set | 1 << shortcut as u32))
    }
}

/// Which shortcuts are taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// Each one where it pays.
    #[default]
    Auto,
    /// These wherever they are right, however small the input, and no other.
    Forced(Shortcuts),
}

impl Engine {
    /// No shortcut: what the others are tested against.
    pub const GENERAL: Engine = Engine::Forced(Shortcuts(0));
}
