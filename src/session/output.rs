//! The values that a program gives to the library's caller.

use crate::answer::{Derivation, pair, tree};
use crate::diagnostic::Result;
use num_bigint::{BigInt, BigUint};

/// A result, a warning or a note. A command that fails midway first gives what it has found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output {
    /// From `count`, `runs` and `lengths`.
    #[non_exhaustive]
    Counts {
        /// The name of each argument.
        parameters: Vec<String>,
        /// The positions of those that are ranges. With `by`, the last is the value of the statistic.
        ranges: Vec<usize>,
        /// The last argument varies fastest.
        terms: Vec<Term>,
    },
    /// From arithmetic on counts. It is in lowest terms.
    #[non_exhaustive]
    Fraction {
        /// It carries the sign.
        numerator: BigInt,
        /// It is 1 for an integer.
        denominator: BigInt,
    },
    /// From `words`, `sample` and `run`.
    #[non_exhaustive]
    Words {
        /// One for each tree, so a word may come more than once.
        words: Vec<String>,
        /// The listing stopped before its end.
        is_cut: bool,
    },
    /// From `trees` and `sample … as tree`; and from `ambiguous`, which gives two or none.
    #[non_exhaustive]
    Trees {
        /// In the order in which `idx` prints them.
        trees: Vec<Tree>,
        /// The listing stopped before its end.
        is_cut: bool,
    },
    /// From `parse`.
    #[non_exhaustive]
    Parses {
        /// How many trees spell the text.
        count: Count,
        /// Those that `from` and `limit` ask for.
        trees: Vec<Tree>,
        /// The listing stopped before its end.
        is_cut: bool,
    },
    /// From `empty`, `member`, `computing` and `finite`; and from `compare`, where a difference is an error.
    Truth(bool),
    /// From `prove`. Objects that differ are an error.
    #[non_exhaustive]
    Proof {
        /// The two are equal from this n on.
        from: i64,
    },
    /// From `gf`, `egf`, `formula` and `asymptotics`.
    #[non_exhaustive]
    Formula {
        /// What `idx` would print.
        text: String,
        /// The same, `as latex`.
        latex: String,
        /// Its parts, `as json`.
        json: String,
    },
    /// From `trace`.
    #[non_exhaustive]
    Trace {
        /// From the start of the run.
        moves: Vec<Move>,
        /// The run goes on, or has failed.
        is_cut: bool,
    },
    /// From `bijection`.
    #[non_exhaustive]
    Pairs {
        /// In the order in which `idx` prints them.
        pairs: Vec<Pair>,
        /// There are more, or the command has failed.
        is_cut: bool,
    },
    /// Only for [`Form::Notebook`](super::embedding::Form::Notebook): a text, and what to show in its place.
    #[doc(hidden)]
    Illustrated { text: String, format: &'static str, illustration: String },
    /// What `idx` would print: a declaration, a table, a picture, a program.
    #[non_exhaustive]
    Text {
        /// As it is written after `as`, such as `text`, `svg` or `latex`.
        format: &'static str,
        /// With its line ends.
        text: String,
    },
    /// Something in the program is probably a mistake.
    #[non_exhaustive]
    Warning {
        /// The stable code, which `idx explain` takes.
        code: &'static str,
        /// As `idx` would print it.
        text: String,
        /// The same with the escape codes that colour it in a terminal.
        coloured: String,
    },
    /// A remark beside a result, such as the seed of a sample.
    #[non_exhaustive]
    Note {
        /// As `idx` would print it.
        text: String,
    },
}

/// One entry of a table of counts.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Term {
    /// One for each parameter.
    pub arguments: Vec<i64>,
    /// With `mod`, its residue.
    pub count: Count,
}

/// One step of a transducer's run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Move {
    /// The state with its memory, as in `q[3]`.
    pub configuration: String,
    /// The rule that is taken, or `accept`. It is empty where the run fails.
    pub rule: String,
}

/// A letter that a transducer writes, with the tree that the theorem matches it with.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pair {
    /// The number of letters before it.
    pub position: BigUint,
    /// Its text.
    pub letter: String,
    /// The number of steps before the one that writes it.
    pub step: BigUint,
    /// The state with its memory at that step. Past 100,000 atoms, the memory ends in `…`.
    pub configuration: String,
    /// The rule that writes it.
    pub rule: String,
    /// It has its rank.
    pub tree: Tree,
    /// The tree is so large that each of its subtrees is given only once. Its word is then `…`.
    pub is_abridged: bool,
}

impl Pair {
    pub(super) fn new(pair: pair::Pair) -> Pair {
        let pair::Pair { position, letter, step, configuration, rule, rank, tree, word } = pair;
        let is_abridged = word.is_none();
        let tree = Tree::of_nodes(tree, word.unwrap_or_else(|| "…".to_string()), Some(rank));
        Pair { position, letter, step, configuration, rule, tree, is_abridged }
    }
}

/// An exact count.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Count {
    /// Only a recurrence has negative terms.
    Finite(BigInt),
    /// There are infinitely many.
    Infinite,
    /// A term of a rational recurrence that is not whole, in lowest terms.
    #[non_exhaustive]
    Fraction {
        /// It carries the sign.
        numerator: BigInt,
        /// It is at least 2.
        denominator: BigInt,
    },
}

/// A derivation tree. It is stored flat, so it may be of any depth.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    word: String,
    rank: Option<BigUint>,
    /// In pre-order, each with the position that follows its last descendant.
    nodes: Vec<(tree::Node, usize)>,
}

impl Tree {
    pub(super) fn new(derivation: &dyn Derivation) -> Result<Tree> {
        Ok(Tree::of_nodes(derivation.tree()?, derivation.word()?, derivation.rank().map(|(rank, _)| rank.clone())))
    }

    fn of_nodes(tree: tree::Tree, word: String, rank: Option<BigUint>) -> Tree {
        let mut ends: Vec<usize> = (1..=tree.nodes.len()).collect();
        for (at, parent) in tree.parents().into_iter().enumerate().rev() {
            if let Some(parent) = parent {
                ends[parent] = ends[parent].max(ends[at]);
            }
        }
        Tree { word, rank, nodes: tree.nodes.into_iter().zip(ends).collect() }
    }

    pub(super) fn drawing(&self) -> tree::Tree {
        tree::Tree { nodes: self.nodes.iter().map(|(node, _)| node.clone()).collect() }
    }

    /// The number of its nodes, letters included.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The text that its letters spell.
    pub fn word(&self) -> &str {
        &self.word
    }

    /// The number of trees before it, where that is known. With `upto`, or among infinitely many trees,
    /// the order is by length.
    pub fn rank(&self) -> Option<&BigUint> {
        self.rank.as_ref()
    }

    /// The node of the start.
    pub fn root(&self) -> Node<'_> {
        Node { tree: self, position: 0 }
    }
}

/// A place in a [`Tree`].
#[derive(Clone, Copy, Debug)]
pub struct Node<'a> {
    tree: &'a Tree,
    position: usize,
}

impl<'a> Node<'a> {
    /// A non-terminal with its index, as in `S[3]`, or a letter without quotes. That of ε is empty.
    pub fn label(self) -> &'a str {
        &self.tree.nodes[self.position].0.label
    }

    /// Whether it is a letter or ε.
    pub fn is_terminal(self) -> bool {
        self.tree.nodes[self.position].0.terminal
    }

    /// What its `for`s chose, as in `k = 2`. It is empty unless the command has `with values`.
    pub fn values(self) -> &'a str {
        &self.tree.nodes[self.position].0.chosen
    }

    /// From left to right.
    pub fn children(self) -> impl Iterator<Item = Node<'a>> {
        let Node { tree, position } = self;
        let inside = move |child: usize| (child < tree.nodes[position].1).then_some(child);
        std::iter::successors(inside(position + 1), move |&child| inside(tree.nodes[child].1))
            .map(move |position| Node { tree, position })
    }
}
