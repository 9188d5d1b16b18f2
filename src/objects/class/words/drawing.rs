//! The tree of an object. It has a node for each use of an equation and for each collection, and atoms as its leaves.

use super::spelling::Spelling;
use crate::answer::tree::{Node, Tree};
use crate::diagnostic::Result;
use crate::ir::class::Construction;
use crate::objects::class::member::{Member, Piece};

impl Spelling<'_> {
    /// For a settled object.
    pub fn tree(&self, member: &Member) -> Result<Tree> {
        let class = self.class;
        let inner = |depth: usize, label: String| Node { depth, label, terminal: false, chosen: String::new() };
        let named = |equation: usize, size: usize| format!("{}[{size}]", class.equations[equation].name);
        let mut nodes = vec![inner(0, named(0, member.size()))];
        // Each piece has its depth, and says whether it is one of several parts of the node above it.
        let mut pending = vec![(0, 1, false)];
        while let Some((piece, depth, is_part)) = pending.pop() {
            self.budget.spend(50)?;
            let Piece { node, size, label, ref copy, ref parts } = member.pieces[piece];
            let construction = &class.nodes[node].construction;
            let own = match construction {
                Construction::Copies(..) => unreachable!("a pointed set or cycle has no objects"),
                Construction::Atom(letter) => Some(Node::leaf(depth, &atom(letter, label))),
                Construction::Number(number) if number.bits() > 1 => Some(inner(depth, format!("copy {}", copy + 1u8))),
                Construction::Number(_) | Construction::Mark { .. } => Some(Node::leaf(depth, "")),
                Construction::Name(equation) => Some(inner(depth, named(*equation, size))),
                Construction::Union(_) => {
                    self.tag(node, member.pieces[parts[0]].node).map(|tag| inner(depth, format!("alternative {tag}")))
                }
                Construction::Product { .. } | Construction::Power(..) => {
                    let shown = parts.iter().filter(|&&part| !self.looks.is_silent[member.pieces[part].node]);
                    (is_part && shown.count() > 1).then(|| inner(depth, "Prod".to_string()))
                }
                Construction::Collection(collection, _) => {
                    Some(inner(depth, collection.arrangement.word().to_string()))
                }
            };
            let is_product = matches!(construction, Construction::Product { .. });
            let holds_parts = is_product || matches!(construction, Construction::Collection(..));
            let (below, are_parts) = (depth + usize::from(own.is_some()), holds_parts || is_part && own.is_none());
            nodes.extend(own);
            let before = pending.len();
            let shown = parts.iter().filter(|&&part| !is_product || !self.looks.is_silent[member.pieces[part].node]);
            pending.extend(shown.rev().map(|&part| (part, below, are_parts)));
            if is_product && pending.len() == before {
                nodes.push(Node::leaf(below, ""));
            }
        }
        Ok(Tree { nodes })
    }
}

fn atom(letter: &str, label: Option<usize>) -> String {
    match label {
        None => letter.to_string(),
        Some(label) if letter == "Z" => label.to_string(),
        Some(label) if letter.ends_with(|last: char| last.is_ascii_digit()) => format!("{letter} {label}"),
        Some(label) => format!("{letter}{label}"),
    }
}
