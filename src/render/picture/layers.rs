//! Puts a diagram's nodes and labels in rows. `dagre` chooses the rows and the places along them.
//!
//! Each edge gets a place of its own in every row that it crosses. Drawn upright there, and bent only
//! between rows, it meets no node and no other edge's label.

use super::canvas::{Frame, LARGE, LEADING, SMALL, point, text_width};
use super::diagram::{Diagram, Node, Role};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::threads::stack::abandonable;
use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel};
use indexmap::IndexSet;
use std::collections::BTreeMap;

/// Beyond this many edges or nodes the layout takes minutes, and nobody could read it.
const MOST_PARTS: usize = 500;

/// The room between a node and the label of its loop.
pub const LOOP_REACH: f64 = 36.0;

const STATE_SIZE: f64 = 40.0;

/// A place along a row.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub x: f64,
    pub row: usize,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Row {
    pub y: f64,
    pub height: f64,
}

pub struct Route {
    /// From the source to the target, both included; none for a loop.
    pub slots: Vec<Slot>,
    pub label: Frame,
}

pub struct Arrangement {
    pub rows: Vec<Row>,
    pub nodes: Vec<Frame>,
    pub routes: Vec<Route>,
}

fn text_frame(lines: &[String], size: f64) -> Frame {
    let width = lines.iter().map(|line| text_width(line, size) + 8.0).fold(0.0, f64::max);
    let height = if lines.is_empty() { 0.0 } else { lines.len() as f64 * size * LEADING + 4.0 };
    Frame { center: point(0.0, 0.0), width, height, radius: 3.0 }
}

/// A node with many edges is made wider, so that their ends stay apart.
fn node_frame(node: &Node, degree: usize) -> Frame {
    let name = text_frame(&node.label, LARGE);
    let sized = |width: f64, height, radius| Frame { width: width.max(6.0 * degree as f64), height, radius, ..name };
    match node.role {
        Role::NonTerminal => sized(STATE_SIZE.max(name.width + 12.0), 32.0, 7.0),
        Role::State => sized(STATE_SIZE.max(name.width + 14.0), STATE_SIZE, STATE_SIZE / 2.0),
        Role::Accepting => sized(STATE_SIZE.max(name.width + 14.0) + 8.0, STATE_SIZE + 8.0, STATE_SIZE / 2.0 + 4.0),
        Role::Fork => Frame { width: 10.0, height: 10.0, radius: 5.0, ..name },
        Role::Note => text_frame(&node.label, SMALL),
    }
}

pub fn arrange(diagram: &Diagram, budget: &Budget) -> Result<Arrangement> {
    // A note and its one edge cost little.
    let notes = diagram.nodes.iter().filter(|node| node.role == Role::Note).count();
    let [node_count, edge_count] = [diagram.nodes.len(), diagram.edges.len()].map(|parts| parts - notes);
    if node_count.max(edge_count) > MOST_PARTS {
        let size = format!("{node_count} nodes and {edge_count} edges");
        return Err(Diagnostic::error(Code::NotExportable, format!("a diagram with {size} is too large to lay out"))
            .note(format!("the most is {MOST_PARTS} of each"))
            .help("`as dot` has no limit, and `simplify` may give fewer rules"));
    }
    let mut degrees = vec![0; diagram.nodes.len()];
    diagram.edges.iter().flat_map(|edge| [edge.from, edge.to]).for_each(|end| degrees[end] += 1);
    let nodes: Vec<Frame> = diagram.nodes.iter().zip(degrees).map(|(node, degree)| node_frame(node, degree)).collect();
    let labels: Vec<Frame> = diagram.edges.iter().map(|edge| text_frame(&edge.label, SMALL)).collect();
    let edges: Vec<_> = diagram.edges.iter().zip(labels).map(|(edge, label)| (edge.from, edge.to, label)).collect();

    // Dagre can't be stopped, and it recurses along paths.
    let arrangement = abandonable(move || lay_out(nodes.clone(), &edges), || budget.poll())?.flatten();
    arrangement
        .ok_or_else(|| Diagnostic::error(Code::NotExportable, "the diagram could not be laid out").help("try `as dot`"))
}

/// An x, and a row that is known by the y that dagre gives to everything in it.
type Place = (f64, i64);

/// An edge is its source, its target and the size of its label. `None` if dagre leaves a node out.
fn lay_out(mut nodes: Vec<Frame>, edges: &[(usize, usize, Frame)]) -> Option<Arrangement> {
    let graph = run_dagre(&nodes, edges);
    let place = |x: Option<f64>, y: Option<f64>| Some((x?, y?.round() as i64));
    let places = (0..nodes.len()).map(|at| graph.node(&key(at)).and_then(|node| place(node.x, node.y)));
    let places: Vec<Place> = places.collect::<Option<_>>()?;
    let placed = |at: usize| places[at];
    let mut occupants: Vec<(Place, f64)> =
        nodes.iter().enumerate().map(|(at, node)| (placed(at), node.height)).collect();
    let (mut paths, mut label_places): (Vec<Vec<Place>>, Vec<Place>) = (Vec::new(), Vec::new());
    for &(from, to, label) in edges {
        let source = placed(from);
        let (path, label_place) = match graph.edge(&key(from), &key(to), None) {
            Some(EdgeLabel { points, x, y, .. }) if from != to => {
                let between = points.iter().take(points.len().saturating_sub(1)).skip(1);
                let between = between.filter_map(|at| place(Some(at.x), Some(at.y)));
                ([source].into_iter().chain(between).chain([placed(to)]).collect(), place(*x, *y).unwrap_or(source))
            }
            _ => (Vec::new(), (source.0 + (nodes[from].width + label.width) / 2.0 + LOOP_REACH, source.1)),
        };
        occupants.extend(path.iter().map(|&place| (place, 0.0)).chain([(label_place, label.height)]));
        paths.push(path);
        label_places.push(label_place);
    }

    let mut heights: BTreeMap<i64, f64> = BTreeMap::new();
    for ((_, row), height) in occupants {
        heights.entry(row).and_modify(|most| *most = most.max(height)).or_insert(height);
    }
    let known: Vec<i64> = heights.keys().copied().collect();
    let slot = |(x, row): Place| Slot { x, row: known.partition_point(|&other| other < row) };
    let paths: Vec<Vec<Slot>> = paths.into_iter().map(|path| path.into_iter().map(slot).collect()).collect();
    let rows = spaced(heights.into_values().collect(), &paths);
    let center = |place: Place| point(place.0, rows[slot(place).row].y);
    nodes.iter_mut().enumerate().for_each(|(at, frame)| frame.center = center(placed(at)));
    let labels = edges.iter().zip(label_places).map(|(&(_, _, label), place)| Frame { center: center(place), ..label });
    let routes = paths.into_iter().zip(labels).map(|(slots, label)| Route { slots, label }).collect();
    Some(Arrangement { rows, nodes, routes })
}

/// Rows of these heights, further apart where edges move far sideways between them.
fn spaced(heights: Vec<f64>, paths: &[Vec<Slot>]) -> Vec<Row> {
    let mut sideways = vec![0.0_f64; heights.len()];
    for pair in paths.iter().flat_map(|path| path.windows(2)) {
        let upper = pair[0].row.min(pair[1].row);
        sideways[upper] = sideways[upper].max((pair[0].x - pair[1].x).abs());
    }
    let mut top = 0.0;
    let row = |(height, sideways): (f64, f64)| {
        let y = top + height / 2.0;
        top += height + 18.0 + (0.16 * sideways).min(110.0);
        Row { y, height }
    };
    heights.into_iter().zip(sideways).map(row).collect()
}

fn key(node: usize) -> String {
    format!("n{node}")
}

/// The edges in the order in which a depth-first walk meets them.
fn depth_first(nodes: usize, edges: &[(usize, usize, Frame)]) -> Vec<usize> {
    let mut unwalked = vec![Vec::new(); nodes];
    edges.iter().enumerate().rev().for_each(|(at, edge)| unwalked[edge.0].push(at));
    let (mut order, mut pending) = (Vec::new(), Vec::new());
    for root in 0..nodes {
        pending.append(&mut unwalked[root]);
        while let Some(edge) = pending.pop() {
            order.push(edge);
            pending.append(&mut unwalked[edges[edge].1]);
        }
    }
    order
}

fn run_dagre(nodes: &[Frame], edges: &[(usize, usize, Frame)]) -> Graph<NodeLabel, EdgeLabel> {
    let mut graph = Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: true });
    let order = depth_first(nodes.len(), edges);
    let ends = order.iter().flat_map(|&edge| [edges[edge].0, edges[edge].1]);
    for at in ends.chain(0..nodes.len()).collect::<IndexSet<_>>() {
        let Frame { width, height, .. } = nodes[at];
        graph.set_node(key(at), Some(NodeLabel { width, height, ..NodeLabel::default() }));
    }
    for (from, to, Frame { width, height, .. }) in order.into_iter().map(|edge| edges[edge]) {
        // A loop is given room on its node's right.
        let width = if from == to { width + LOOP_REACH } else { width };
        let label = EdgeLabel { width, height, labelpos: LabelPos::Center, ..EdgeLabel::default() };
        graph.set_edge(key(from), key(to), Some(label), None);
    }
    // It settles ties by the order of insertion, so children stay from left to right where no edges cross.
    let options = LayoutOptions { nodesep: 24.0, edgesep: 16.0, tie_keep_first: true, ..LayoutOptions::default() };
    dagre::layout(&mut graph, Some(options));
    graph
}
