//! Searches that don't end: seeing it early in a classical grammar, and showing the chain at a limit.

use super::{Explorer, NONE, Vertex};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::engine::machine::chain;
use crate::ir::Step;
use crate::objects::forest::{Endless, Part};
use crate::objects::reading::Reading;
use rustc_hash::FxHashMap;

/// The number of vertices at which to look first. Each later look comes at twice as many.
pub const FIRST_LOOK: usize = 256;

/// How many of the newest vertices a look starts from.
const NEWEST: usize = 8;

impl Explorer<'_> {
    /// The nodes that led to a vertex, from itself up to the root.
    fn ancestors(&self, vertex: u32) -> Vec<u32> {
        let parent = |&vertex: &u32| {
            let caller = self.vertices[vertex as usize].caller;
            (caller != NONE).then(|| self.attempts[caller as usize].owner)
        };
        std::iter::successors(Some(vertex), parent)
            .filter(|&vertex| self.vertices[vertex as usize].repeats.is_none())
            .collect()
    }

    fn chain_down(&self, ancestors: &[u32]) -> String {
        let node = |at: usize| self.vertices[ancestors[ancestors.len() - 1 - at] as usize].node;
        chain(ancestors.len(), |at| self.machine.describe(&self.store, node(at)))
    }

    /// The steps by which a vertex got its index from its parent's.
    fn steps_to(&self, vertex: u32) -> &[Step] {
        let Some(caller) = self.attempts.get(self.vertices[vertex as usize].caller as usize) else { return &[] };
        let parts = &self.parts[caller.parts.start as usize..caller.parts.end as usize];
        let children = parts.iter().filter(|part| matches!(part, Part::Vertex(_)));
        let mut written = children.zip(self.machine.current(caller.cursor).rule.children());
        written.find(|(part, _)| **part == Part::Vertex(vertex)).map_or(&[], |(_, child)| &child.operation.steps)
    }

    /// Looks for a path from a node to one of the same head and class, which writes nothing and never
    /// pops the first one's top. Such a path can be taken again from its end, for ever.
    pub(super) fn find_endless(&mut self) -> Result<Option<Endless>> {
        if !self.bounds.sees_stack() {
            return Ok(None);
        }
        for newest in (0..self.vertices.len() as u32).rev().take(NEWEST) {
            let ancestors = self.ancestors(newest);
            self.budget.spend(ancestors.len() as u64)?;
            // The stack's height is counted from that of the newest vertex.
            let (mut height, mut lowest, mut seen) = (0i64, 0i64, FxHashMap::default());
            let mut nearest_root = None;
            for (position, &vertex) in ancestors.iter().enumerate() {
                let Vertex { node, context, bound, .. } = self.vertices[vertex as usize];
                // With merged stacks, a loop at a narrower width may have closed on itself.
                if context + bound < self.width {
                    break;
                }
                if height == lowest
                    && let Some(later) =
                        seen.insert((node.head, self.bounds.class(&self.store, node.index)?, context), position)
                {
                    nearest_root = Some(later..=position);
                }
                for step in self.steps_to(vertex).iter().rev() {
                    height += match step {
                        Step::Push(_, symbols) => 1 - symbols.len() as i64,
                        Step::Pop(_) => 1,
                        Step::Assign(_) => 0,
                    };
                    lowest = lowest.min(height);
                }
            }
            if let Some(path) = nearest_root {
                return Ok(Some(self.endless(&ancestors[path])));
            }
        }
        Ok(None)
    }

    fn endless(&self, path: &[u32]) -> Endless {
        let error = match self.reading {
            Reading::Any => crate::objects::infinitely_many(self.machine.system),
            Reading::Length(_) => {
                let letters = crate::diagnostic::plural(self.width as usize, "letter");
                Diagnostic::error(Code::TooLarge, format!("the search can't get past the words of {letters}"))
                    .help("they have infinitely many trees; make each pushed symbol lead to a letter")
            }
            Reading::Text(_) => Diagnostic::error(Code::TooLarge, "the search for this text's trees has no end")
                .help("make each pushed symbol lead to a letter"),
        };
        let error = self
            .blame_caller(error, path[0])
            .note(format!("the stack can grow for ever: {} → …", self.chain_down(path)));
        Endless { width: self.width, error }
    }

    fn blame_caller(&self, error: Diagnostic, vertex: u32) -> Diagnostic {
        match self.attempts.get(self.vertices[vertex as usize].caller as usize) {
            Some(caller) => {
                error.or_label(self.machine.current(caller.cursor).rule.span, "the search was following this rule")
            }
            None => error,
        }
    }

    /// A limit met deep in a search usually means that the indices never stop growing.
    #[cold]
    pub(super) fn with_chain(&self, error: Diagnostic) -> Diagnostic {
        if !error.is_limit() || error.code == Some(Code::Interrupted) || self.vertices.len() < 2 {
            return error;
        }
        let path = self.ancestors(self.vertices.len() as u32 - 1);
        let (met, links) = (self.vertices.len(), self.chain_down(&path));
        let error =
            self.blame_caller(error, path[0]).note(format!("it had met {met} nodes, the last by this chain:\n{links}"));
        error.note(match self.reading {
            Reading::Any => "if this chain has no end, a rule needs a guard that stops it, or the command an `upto`",
            _ => "if this chain has no end, a rule needs a guard that stops it, or a letter that bounds it",
        })
    }
}
