//! Points a class. With A• for the pointed A, and with the bounds on the number of parts shifted to fit:
//!
//! | Of | It is |
//! |---|---|
//! | `Seq(A)` | `Seq(A)` · A• · `Seq(A)` |
//! | a labelled `Set(A)`, `Cycle(A)` | A• · `Set(A)`, A• · `Seq(A)` |
//! | `MSet(A)`, `PowerSet(A)` | Σ ±A•(xᵏ) times the same |
//! | an unlabelled `Cycle(A)` | Σ φ(k) · (A• · `Seq(A)`)(xᵏ) |
//!
//! The last two are the derivatives of Pólya's series, in which a part at xᵏ has the kth power of the mark.

use super::Pointing;
use crate::algebra::graph::reachable;
use crate::algebra::{Arrangement, Collection};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::class::{Construction, Copies, Equation, Node, NodeId};
use crate::ir::{Class, Names};
use crate::source::Span;
use rustc_hash::FxHashMap;

struct Pointer<'a> {
    /// Here a node may be an operand several times.
    class: Class,
    mark: usize,
    /// For each node, whether it leads to the mark.
    has_mark: Vec<bool>,
    pointed_nodes: FxHashMap<NodeId, NodeId>,
    pointed_equations: FxHashMap<usize, usize>,
    /// The equations whose pointed copy has no body yet.
    pending: Vec<[usize; 2]>,
    names: Names,
    /// The place of the node at hand.
    span: Span,
    budget: &'a Budget,
}

pub fn pointed(source: &Class, pointing: Pointing, budget: &Budget) -> Result<Class> {
    let mut parents = vec![Vec::new(); source.nodes.len()];
    for node in 0..source.nodes.len() {
        source.operands(node).iter().for_each(|&operand| parents[operand].push(node));
    }
    let is_marked = |node: &NodeId| matches!(source.nodes[*node].construction, Construction::Mark { mark, exponent: 1.. } if mark == pointing.mark);
    let taken = source.equations.iter().map(|own| &own.name).chain(source.marks.iter().map(|mark| &mark.name));
    let mut pointer = Pointer {
        class: source.clone(),
        mark: pointing.mark,
        has_mark: reachable(parents.len(), (0..parents.len()).filter(is_marked), |node| parents[node].clone()),
        pointed_nodes: FxHashMap::default(),
        pointed_equations: FxHashMap::default(),
        pending: Vec::new(),
        names: Names::avoiding(taken.cloned()),
        span: source.span,
        budget,
    };
    let mut start = 0;
    for _ in 0..pointing.times {
        start = pointer.equation(start);
        while let Some([old, new]) = pointer.pending.pop() {
            let body = pointer.class.equations[old].body;
            pointer.class.equations[new].body =
                if pointer.has_mark[body] { pointer.node(body)? } else { pointer.number(0) };
        }
    }
    let dropped = pointing.is_dropped.then_some(pointer.mark);
    written_out(&pointer.class, start, dropped, budget)
}

impl Pointer<'_> {
    fn equation(&mut self, old: usize) -> usize {
        *self.pointed_equations.entry(old).or_insert_with(|| {
            let source = self.class.equations[old].clone();
            let new = self.class.equations.len();
            self.class
                .equations
                .push(Equation { name: self.names.fresh(&format!("{}_pointed", source.name)), ..source });
            self.pending.push([old, new]);
            new
        })
    }

    fn add(&mut self, construction: Construction) -> NodeId {
        let node = self.class.nodes.len();
        self.class.nodes.push(Node { construction, span: self.span });
        // Until its own is made, a pointed equation has the body of its source.
        self.has_mark.push(self.class.operands(node).iter().any(|&operand| self.has_mark[operand]));
        node
    }

    fn number(&mut self, number: u32) -> NodeId {
        self.add(Construction::Number(number.into()))
    }

    fn sum(&mut self, terms: Vec<NodeId>) -> NodeId {
        let flat = |&term: &NodeId| match &self.class.nodes[term].construction {
            Construction::Union(inner) => inner.clone(),
            _ => vec![term],
        };
        match Vec::from_iter(terms.iter().flat_map(flat)) {
            terms if terms.is_empty() => self.number(0),
            terms if terms.len() == 1 => terms[0],
            terms => self.add(Construction::Union(terms)),
        }
    }

    /// So many copies of the product of the factors that are there.
    fn product(&mut self, copies: u32, factors: &[Option<NodeId>]) -> NodeId {
        let number = (copies != 1).then(|| self.number(copies));
        let flat = |factor: NodeId| match &self.class.nodes[factor].construction {
            Construction::Product { factors, least: None } => factors.clone(),
            _ => vec![factor],
        };
        match Vec::from_iter(number.into_iter().chain(factors.iter().flatten().copied()).flat_map(flat)) {
            factors if factors.len() == 1 => factors[0],
            factors => self.add(Construction::Product { factors, least: None }),
        }
    }

    /// `None` if it is the empty product.
    fn power(&mut self, base: NodeId, exponent: u32) -> Option<NodeId> {
        (exponent > 0).then(|| if exponent == 1 { base } else { self.add(Construction::Power(base, exponent)) })
    }

    /// The collections of what is left when so many parts are taken out. `None` if nothing is.
    fn rest(&mut self, collection: Collection, taken: u32, part: NodeId) -> Option<NodeId> {
        let (least, most) = (collection.least.saturating_sub(taken), collection.most.map(|most| most - taken));
        match most {
            Some(most @ (0 | 1)) if least == most => self.power(part, most),
            _ => Some(self.add(Construction::Collection(Collection { least, most, ..collection }, part))),
        }
    }

    /// The node leads to the mark.
    fn node(&mut self, node: NodeId) -> Result<NodeId> {
        if let Some(&known) = self.pointed_nodes.get(&node) {
            return Ok(known);
        }
        let Node { construction, span } = self.class.nodes[node].clone();
        let operands = if let Construction::Name(_) = construction { &[] } else { self.class.operands(node) }.to_vec();
        let mut marked = Vec::new();
        for (position, &operand) in operands.iter().enumerate() {
            if self.has_mark[operand] {
                marked.push((position, self.node(operand)?));
            }
        }
        let size = self.class.nodes.len();
        self.span = span;
        let pointed = match construction {
            Construction::Atom(_) | Construction::Number(_) => unreachable!("it leads to no mark"),
            Construction::Mark { exponent, .. } => self.product(exponent, &[Some(node)]),
            Construction::Name(equation) => {
                let pointed = self.equation(equation);
                self.add(Construction::Name(pointed))
            }
            Construction::Union(_) => self.sum(marked.iter().map(|(_, pointed)| *pointed).collect()),
            Construction::Product { least, .. } => {
                self.budget.spend((marked.len() * operands.len()) as u64)?;
                self.budget.reserve_items(marked.len(), 16 * operands.len())?;
                let term = |&(position, pointed): &(usize, NodeId)| {
                    let mut factors = operands.clone();
                    factors[position] = pointed;
                    match least {
                        Some(_) => self.add(Construction::Product { factors, least }),
                        None => self.product(1, &Vec::from_iter(factors.into_iter().map(Some))),
                    }
                };
                let terms = marked.iter().map(term).collect();
                self.sum(terms)
            }
            Construction::Power(base, exponent) => self.in_row(exponent, base, marked[0].1),
            Construction::Collection(collection, part) => self.collection(collection, part, marked[0].1),
            Construction::Copies(copies, _) => {
                self.add(Construction::Copies(Copies { power: copies.power + 1, ..copies }, marked[0].1))
            }
        };
        self.budget.spend(100 * (1 + self.class.nodes.len() - size) as u64)?;
        self.pointed_nodes.insert(node, pointed);
        Ok(pointed)
    }

    /// A row of so many parts with one pointed: its position, that part, and the others.
    fn in_row(&mut self, parts: u32, part: NodeId, pointed: NodeId) -> NodeId {
        let others = self.power(part, parts - 1);
        self.product(parts, &[Some(pointed), others])
    }

    fn collection(&mut self, collection: Collection, part: NodeId, pointed: NodeId) -> NodeId {
        let Collection { arrangement, least, most } = collection;
        let least = least.max(1);
        let in_sequence = Collection { arrangement: Arrangement::Sequence, ..collection };
        // From this number of copies on, the bounds ask nothing more of the other parts.
        let last = most.unwrap_or(least);
        let copies = |own: &mut Self, number: u32, of: NodeId| match Copies::new(
            arrangement,
            number,
            most.is_none() && number == last,
        ) {
            Copies { number: 1, or_more: false, .. } => of,
            copies => own.add(Construction::Copies(copies, of)),
        };
        let terms = match arrangement {
            _ if most == Some(0) => Vec::new(),
            Arrangement::Sequence if most.is_some() => {
                (least..=last).map(|parts| self.in_row(parts, part, pointed)).collect()
            }
            // The pointed part is one of the first `least` − 1, or has so many parts before it.
            Arrangement::Sequence => {
                let enough = self.rest(collection, 1, part);
                let any = self.rest(collection, least, part);
                let early = (least > 1).then(|| self.product(least - 1, &[Some(pointed), enough]));
                early.into_iter().chain([self.product(1, &[enough, Some(pointed), any])]).collect()
            }
            Arrangement::Set | Arrangement::Cycle => {
                let others = self.rest(if arrangement == Arrangement::Set { collection } else { in_sequence }, 1, part);
                vec![self.product(1, &[Some(pointed), others])]
            }
            Arrangement::Multiset | Arrangement::PowerSet => {
                let term = |number: u32| {
                    let factors = [Some(copies(self, number, pointed)), self.rest(collection, number, part)];
                    self.product(1, &factors)
                };
                (1..=last).map(term).collect()
            }
            Arrangement::Necklace => {
                let term = |number: u32| {
                    let block = Collection {
                        least: least.div_ceil(number),
                        most: most.map(|most| most / number),
                        ..in_sequence
                    };
                    block.allows(block.least).then(|| {
                        let others = self.rest(block, 1, part);
                        let block = self.product(1, &[Some(pointed), others]);
                        copies(self, number, block)
                    })
                };
                (1..=last).filter_map(term).collect()
            }
        };
        self.sum(terms)
    }
}

/// The equations that the start leads to, with that one first, and with a copy of a node for each use of it.
fn written_out(shared: &Class, start: usize, dropped: Option<usize>, budget: &Budget) -> Result<Class> {
    let mut class = Class { equations: Vec::new(), nodes: Vec::new(), origin: None, ..shared.clone() };
    class.marks.truncate(dropped.unwrap_or(usize::MAX));
    let mut writer = Writer { shared, dropped, kept: [start].into(), nodes: Vec::new(), budget };
    while let Some(&equation) = writer.kept.get_index(class.equations.len()) {
        let equation = &shared.equations[equation];
        class.equations.push(Equation { body: writer.copy(equation.body)?, ..equation.clone() });
    }
    Ok(Class { nodes: writer.nodes, ..class })
}

struct Writer<'a> {
    shared: &'a Class,
    dropped: Option<usize>,
    kept: indexmap::IndexSet<usize>,
    nodes: Vec<Node>,
    budget: &'a Budget,
}

impl Writer<'_> {
    fn copy(&mut self, node: NodeId) -> Result<NodeId> {
        self.budget.spend(100)?;
        let Node { mut construction, span } = self.shared.nodes[node].clone();
        // The mark of a text stands only beside an atom, and never where `least` is.
        if let Construction::Product { factors, least: None } = &mut construction {
            factors.retain(|&factor| {
                !matches!(self.shared.nodes[factor].construction, Construction::Mark { mark, .. } if Some(mark) == self.dropped)
            });
            if let [only] = factors[..] {
                return self.copy(only);
            }
        }
        if let Construction::Name(equation) = &mut construction {
            *equation = self.kept.insert_full(*equation).0;
        }
        for operand in construction.operands_mut() {
            *operand = self.copy(*operand)?;
        }
        self.nodes.push(Node { construction, span });
        Ok(self.nodes.len() - 1)
    }
}
