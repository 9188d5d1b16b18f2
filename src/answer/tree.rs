//! Derivation trees, kept flat so that nothing recurses on their depth.

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    /// 0 for the root; at most one more than that of the node before.
    pub depth: usize,
    /// A non-terminal with its index, or a letter without quotes. The empty letter is ε.
    pub label: String,
    pub terminal: bool,
    /// The values that a non-terminal's `for`s took, as in `k = 2`.
    pub chosen: String,
}

impl Node {
    pub fn leaf(depth: usize, letter: &str) -> Node {
        Node { depth, label: letter.to_string(), terminal: true, chosen: String::new() }
    }
}

/// The nodes in pre-order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tree {
    pub nodes: Vec<Node>,
}

impl Tree {
    /// The position of each node's parent.
    pub fn parents(&self) -> Vec<Option<usize>> {
        let mut path = Vec::new();
        let parent = |(at, node): (usize, &Node)| {
            path.truncate(node.depth);
            let parent = path.last().copied();
            path.push(at);
            parent
        };
        self.nodes.iter().enumerate().map(parent).collect()
    }
}
