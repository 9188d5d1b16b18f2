//! A derivation tree, drawn in text.

use crate::answer::tree::Tree;
use crate::notation::quoted;

/// Deeper nodes are drawn from the left again, so that a drawing's size is linear in the tree's.
const LEVELS_PER_FOLD: usize = 32;

impl Tree {
    pub fn text(&self) -> String {
        self.lines().collect()
    }

    /// A line for each node, each with its line end. A folded line starts with the number of levels left out.
    pub fn lines(&self) -> impl Iterator<Item = String> {
        let parents = self.parents();
        let mut last_child = vec![0; self.nodes.len()];
        for (at, parent) in parents.iter().enumerate() {
            if let Some(parent) = parent {
                last_child[*parent] = at;
            }
        }
        // For each level of the current path below the root, whether a later sibling follows.
        let mut continues: Vec<bool> = Vec::new();
        self.nodes.iter().zip(parents).enumerate().map(move |(at, (node, parent))| {
            let mut out = String::new();
            if let Some(parent) = parent {
                continues.truncate(node.depth - 1);
                let folded = continues.len() / LEVELS_PER_FOLD * LEVELS_PER_FOLD;
                if folded > 0 {
                    out += &format!("+{folded} ");
                }
                out.extend(continues[folded..].iter().map(|&more| if more { "│  " } else { "   " }));
                continues.push(last_child[parent] != at);
                out += if last_child[parent] == at { "└─ " } else { "├─ " };
            }
            match node.label.as_str() {
                "" => out.push('ε'),
                letter if node.terminal => out += &quoted(letter),
                label => out += label,
            }
            if !node.chosen.is_empty() {
                out += &format!(" with {}", node.chosen);
            }
            out + "\n"
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::answer::tree::{Node, Tree};

    fn node(depth: usize, label: &str, terminal: bool) -> Node {
        Node { depth, label: label.to_string(), terminal, chosen: String::new() }
    }

    #[test]
    fn guides_run_down_to_later_siblings() {
        let nodes = vec![node(0, "S", false), node(1, "A[1]", false), node(2, "", true), node(1, "\"", true)];
        assert_eq!(Tree { nodes }.text(), "S\n├─ A[1]\n│  └─ ε\n└─ \"\\\"\"\n");
    }

    #[test]
    fn a_deep_tree_has_short_lines() {
        let text = Tree { nodes: (0..50_000).map(|depth| node(depth, "S", false)).collect() }.text();
        assert_eq!(text.lines().nth(33), Some("+32 └─ S"));
        assert!(text.lines().all(|line| line.len() < 120));
    }
}
