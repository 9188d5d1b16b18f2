//! A grammar, a transducer or a class as a labelled graph, before any layout.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::class::{Construction, NodeId};
use crate::ir::{Accept, Child, Class, Guard, Item, Rule, System};
use crate::notation::naming::Vocabulary;
use crate::notation::phrase::join;
use crate::notation::{self, Scope};
use indexmap::{IndexMap, IndexSet};
use unicode_width::UnicodeWidthStr;

/// A longer line of a label is broken before one of `JOINTS`.
const WIDEST_LINE: usize = 38;
const JOINTS: [&str; 5] = ["→", "then", "and", "or", "for"];

/// The most rules that one edge lists.
const MOST_ENTRIES: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    NonTerminal,
    State,
    Accepting,
    /// Where a rule with several states branches.
    Fork,
    /// Bare text: the start index, a condition for accepting, or the rules that have no child.
    Note,
}

pub struct Node {
    pub role: Role,
    pub label: Vec<String>,
}

/// No two edges have the same ends.
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: Vec<String>,
}

/// The first node is the start's note; then come the heads, in order.
pub struct Diagram {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    pub caption: Option<&'static str>,
}

/// The graph so far, with the entries of each edge's label.
struct Builder {
    nodes: Vec<Node>,
    edges: IndexMap<(usize, usize), Vec<String>>,
}

impl Diagram {
    pub fn new(system: &System, accepts: Option<&[Accept]>) -> Diagram {
        let role = if accepts.is_some() { Role::State } else { Role::NonTerminal };
        let vocabulary = Vocabulary::new(&system.structure);
        let scope = |loops| Scope::new(&system.structure, &vocabulary, loops);
        let mut graph = Builder { nodes: Vec::new(), edges: IndexMap::new() };
        let start = graph
            .node(Role::Note, &[Scope { variables: system.parameters.clone(), ..scope(&[]) }.start(system, "start")]);
        graph.nodes.extend(system.heads.iter().map(|head| Node { role, label: vec![head.name.clone()] }));
        graph.edge(start, 1 + system.start.head.index(), None);
        let mut endings: IndexMap<usize, Vec<String>> = IndexMap::new();
        for rule in &system.rules {
            match accepts {
                Some(_) => graph.transition(rule, &scope(&rule.loops)),
                None if rule.children().next().is_none() => {
                    let scope = scope(&rule.loops);
                    let entry = guarded(rule, scope.alternative(system, rule), &scope);
                    endings.entry(1 + rule.head.index()).or_default().push(entry);
                }
                None => graph.uses(system, rule, &scope(&rule.loops)),
            }
        }
        for (head, entries) in endings {
            let note = graph.node(Role::Note, &entries);
            graph.edge(head, note, None);
        }
        let mut conditions: IndexMap<usize, Vec<&Guard>> = IndexMap::new();
        for accept in accepts.unwrap_or_default() {
            conditions.entry(1 + accept.state.index()).or_default().push(&accept.guard);
        }
        for (state, guards) in conditions {
            graph.nodes[state].role = Role::Accepting;
            if !guards.contains(&&Guard::TRUE) {
                let lines: Vec<String> = guards.iter().map(|guard| scope(&[]).guarded("accept", guard)).collect();
                let note = graph.node(Role::Note, &lines);
                graph.edge(state, note, None);
            }
        }
        let by_default = accepts.is_some_and(<[Accept]>::is_empty) && system.structure.height() > 0;
        let caption = by_default.then_some("Any state accepts on an empty stack.");
        graph.finish(caption)
    }

    /// The terms of an equation's sum are to it what the rules are to a non-terminal.
    pub fn of_class(class: &Class, budget: &Budget) -> Result<Diagram> {
        let mut graph = Builder { nodes: Vec::new(), edges: IndexMap::new() };
        let start = graph.node(Role::Note, &["start".into()]);
        let heads = class.equations.iter().map(|own| Node { role: Role::NonTerminal, label: vec![own.name.clone()] });
        graph.nodes.extend(heads);
        graph.edge(start, 1, None);
        for (equation, from) in class.equations.iter().zip(1..) {
            let terms = match &class.nodes[equation.body].construction {
                Construction::Union(terms) => terms,
                _ => &[equation.body][..],
            };
            let mut endings = Vec::new();
            for &term in terms {
                let (entry, used) = (notation::class::node(class, term), named_in(class, term));
                budget.spend(((1 + used.len()) * entry.len()) as u64)?;
                used.iter().for_each(|target| graph.edge(from, 1 + target, Some(entry.clone())));
                endings.extend(used.is_empty().then_some(entry));
            }
            if !endings.is_empty() {
                let note = graph.node(Role::Note, &endings);
                graph.edge(from, note, None);
            }
        }
        Ok(graph.finish(None))
    }
}

/// The equations that a node names, from left to right.
fn named_in(class: &Class, node: NodeId) -> IndexSet<usize> {
    let (mut named, mut pending) = (IndexSet::new(), vec![node]);
    while let Some(node) = pending.pop() {
        match class.nodes[node].construction {
            Construction::Name(equation) => named.extend([equation]),
            _ => pending.extend(class.operands(node).iter().rev()),
        }
    }
    named
}

impl Builder {
    fn finish(self, caption: Option<&'static str>) -> Diagram {
        let edge = |((from, to), entries): (_, Vec<String>)| Edge { from, to, label: lines(&entries) };
        Diagram { nodes: self.nodes, edges: self.edges.into_iter().map(edge).collect(), caption }
    }

    fn node(&mut self, role: Role, entries: &[String]) -> usize {
        self.nodes.push(Node { role, label: lines(entries) });
        self.nodes.len() - 1
    }

    fn edge(&mut self, from: usize, to: usize, entry: Option<String>) {
        self.edges.entry((from, to)).or_default().extend(entry);
    }

    /// An edge to each child, from left to right. Its label is the rule, with `…` for the children of other edges.
    fn uses(&mut self, system: &System, rule: &Rule, scope: &Scope) {
        for target in rule.children().map(|child| child.head).collect::<IndexSet<_>>() {
            let entry = guarded(rule, scope.abridged(system, rule, |child| child.head == target), scope);
            self.edge(1 + rule.head.index(), 1 + target.index(), Some(entry));
        }
    }

    /// The label is the rule without its states: `top(A) → "a" [pop]`.
    fn transition(&mut self, rule: &Rule, scope: &Scope) {
        let letter = |item: &Item| match item {
            Item::Template(template) => Some(scope.template(template)),
            _ => item.letter().map(|letter| notation::quoted(letter)),
        };
        let mut effects: Vec<String> = rule.items.iter().filter_map(letter).collect();
        let target = match rule.children().collect::<Vec<_>>()[..] {
            [child] => {
                effects.extend((!child.operation.is_id()).then(|| operation(child, scope)));
                1 + child.head.index()
            }
            ref children => {
                let fork = self.node(Role::Fork, &[]);
                for child in children {
                    self.edge(fork, 1 + child.head.index(), Some(operation(child, scope)));
                }
                fork
            }
        };
        let effect = if effects.is_empty() { "ε".to_string() } else { join(effects, " ") } + &scope.loops(&rule.loops);
        self.edge(1 + rule.head.index(), target, Some(guarded(rule, effect, scope)));
    }
}

fn guarded(rule: &Rule, effect: String, scope: &Scope) -> String {
    if rule.guard == Guard::TRUE { effect } else { format!("{} → {effect}", scope.guard(&rule.guard)) }
}

fn operation(child: &Child, scope: &Scope) -> String {
    format!("[{}]", scope.operation(&child.operation))
}

/// The entries as lines of text. A line that carries on an entry is indented.
fn lines(entries: &[String]) -> Vec<String> {
    let shown = if entries.len() > MOST_ENTRIES { MOST_ENTRIES - 1 } else { entries.len() };
    let mut lines: Vec<String> = Vec::new();
    for entry in &entries[..shown] {
        let words: Vec<&str> = entry.split(' ').collect();
        for (at, part) in words.chunk_by(|_, next| !JOINTS.contains(next)).enumerate() {
            let part = part.join(" ");
            match lines.last_mut().filter(|_| at > 0) {
                Some(line) if line.width() + part.width() < WIDEST_LINE => line.extend([" ", &part]),
                Some(_) => lines.push(format!("  {part}")),
                None => lines.push(part),
            }
        }
    }
    lines.extend((shown < entries.len()).then(|| format!("and {} more", entries.len() - shown)));
    lines
}
