//! Whether there is a tree, and if not, where the derivation first comes to nothing.

use super::Subject;
use super::explore::Explorer;
use super::reading::Reading;
use crate::diagnostic::Result;
use crate::engine::code::Test;
use crate::engine::machine::{Alternative, Cursor, Machine, Node, Repeats, chain};
use crate::notation;
use rustc_hash::{FxHashMap, FxHashSet};

pub struct DeadEnd {
    pub node: String,
    /// The nodes from the root to it.
    pub path: String,
    /// Each of its rules, and why that gives no tree.
    pub rules: Vec<(String, String)>,
}

/// Why an alternative has no tree.
enum Failure {
    /// The operation of the nth child is undefined.
    Undefined(usize),
    Barren(Node),
}

impl Subject<'_> {
    fn exploring<T>(&self, work: impl FnOnce(&mut Explorer, Node) -> Result<T>) -> Result<T> {
        let machine = Machine::new(self.grammar, Repeats::Merged, self.budget);
        let mut explorer = Explorer::new(&machine, Reading::Any, self.budget);
        let root = machine.root(&mut explorer.store, self.arguments)?;
        work(&mut explorer, root)
    }

    pub fn is_empty(&self) -> Result<bool> {
        self.exploring(|explorer, root| Ok(!explorer.has_tree(root)?))
    }

    /// Follows the first child without trees, until it could only go round again. The root must have no tree.
    pub fn dead_end(&self) -> Result<DeadEnd> {
        self.exploring(|explorer, root| {
            let (machine, mut seen) = (explorer.machine, FxHashSet::default());
            // Nodes that their bound rules out may be infinitely many, but their classes are not.
            let mut is_new = |explorer: &mut Explorer, node: Node| -> Result<bool> {
                let (class, bound) = explorer.bound(node)?;
                Ok(seen.insert((node.head, class, bound.map(|_| node.index))))
            };
            is_new(explorer, root)?;
            let mut path = vec![root];
            'descent: loop {
                let node = path[path.len() - 1];
                let (mut cursor, mut vars, mut failures) = (Cursor::BEFORE_FIRST, Vec::new(), FxHashMap::default());
                while let Some(code) = machine.advance(&explorer.store, node, &mut cursor, &mut vars)? {
                    let Some(failure) = failure(explorer, node, code, &vars)? else { continue };
                    if let Failure::Barren(child) = failure
                        && is_new(explorer, child)?
                    {
                        path.push(child);
                        continue 'descent;
                    }
                    failures.entry(code.position).or_insert(failure);
                }
                let describe = |node| machine.describe(&explorer.store, node);
                let rules = self.reasons(explorer, node, &failures)?;
                return Ok(DeadEnd { node: describe(node), path: chain(path.len(), |at| describe(path[at])), rules });
            }
        })
    }

    /// `failures` has the first of each rule that has an alternative.
    fn reasons(
        &self,
        explorer: &Explorer,
        node: Node,
        failures: &FxHashMap<usize, Failure>,
    ) -> Result<Vec<(String, String)>> {
        let (machine, store) = (explorer.machine, &explorer.store);
        let mut reasons = Vec::new();
        for (position, rule) in self.grammar.rules.iter().enumerate().filter(|(_, rule)| rule.head == node.head) {
            self.budget.tick()?;
            let applies = Test::new(&rule.guard).holds(machine.at(store, node.index), &[]);
            let reason = match failures.get(&position) {
                Some(Failure::Barren(child)) => {
                    format!("it needs {}, which has no tree", machine.describe(store, *child))
                }
                Some(Failure::Undefined(nth)) => {
                    let operation = rule.children().nth(*nth).map(|child| &child.operation);
                    let operation =
                        operation.map(|operation| notation::operation(&self.grammar.structure, operation, &rule.loops));
                    format!("`{}` is undefined here", operation.unwrap_or_default())
                }
                None if applies.map_err(|fault| fault.at(&machine.describe(store, node), rule.span))? => {
                    let causes = [
                        (!rule.loops.is_empty(), "its `for` has no values"),
                        (!rule.factors.is_empty(), "a factor is 0"),
                        (rule.least.is_some(), "`least` finds no label"),
                    ];
                    Vec::from_iter(causes.iter().filter(|(may_be, _)| *may_be).map(|(_, cause)| *cause)).join(", or ")
                }
                None => "its guard is false".into(),
            };
            reasons.push((notation::rule(self.grammar, rule), reason));
        }
        Ok(reasons)
    }
}

fn failure(explorer: &mut Explorer, node: Node, code: &Alternative, vars: &[i64]) -> Result<Option<Failure>> {
    for nth in 0..code.children.len() {
        match explorer.machine.child(&mut explorer.store, node, code, nth, vars)? {
            None => return Ok(Some(Failure::Undefined(nth))),
            Some(child) if !explorer.has_tree(child)? => return Ok(Some(Failure::Barren(child))),
            Some(_) => {}
        }
    }
    Ok(None)
}
