//! Walks over graphs given as lists of successors. None of them recurses.

use indexmap::IndexSet;
use std::hash::Hash;

/// The nodes that `roots` lead to, each after its successors unless a cycle prevents it.
pub fn post_order(successors: &[Vec<usize>], roots: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut seen = vec![false; successors.len()];
    let mut order = Vec::new();
    let mut path = Vec::new();
    for root in roots {
        if !std::mem::replace(&mut seen[root], true) {
            path.push((root, successors[root].iter()));
        }
        while let Some((node, rest)) = path.last_mut() {
            match rest.find(|&&next| !std::mem::replace(&mut seen[next], true)) {
                Some(&next) => path.push((next, successors[next].iter())),
                None => {
                    order.push(*node);
                    path.pop();
                }
            }
        }
    }
    order
}

/// The edges that go against a [`post_order`]. Each lies on a cycle, and each cycle has one.
pub fn back_edges(successors: &[Vec<usize>], order: &[usize]) -> Vec<(usize, usize)> {
    let mut done = vec![false; successors.len()];
    let mut edges = Vec::new();
    for &node in order {
        edges.extend(successors[node].iter().filter(|&&next| !done[next]).map(|&next| (node, next)));
        done[node] = true;
    }
    edges
}

/// The strongly connected components that `roots` lead to, each sorted and after those that it leads to.
/// This is Kosaraju's algorithm.
pub fn components(successors: &[Vec<usize>], roots: impl IntoIterator<Item = usize>) -> Vec<Vec<usize>> {
    let order = post_order(successors, roots);
    let mut predecessors = vec![Vec::new(); successors.len()];
    order.iter().for_each(|&node| successors[node].iter().for_each(|&next| predecessors[next].push(node)));
    let mut is_placed = vec![false; successors.len()];
    let mut components = Vec::new();
    for &root in order.iter().rev() {
        let mut component = flood(&mut is_placed, [root], |node| predecessors[node].iter().copied());
        component.sort_unstable();
        components.extend((!component.is_empty()).then_some(component));
    }
    components.reverse();
    components
}

/// Whether a strongly connected component has a cycle, as all have but a single node without a loop.
pub fn has_cycle(successors: &[Vec<usize>], component: &[usize]) -> bool {
    component.len() > 1 || successors[component[0]].contains(&component[0])
}

/// Marks what `roots` lead to without passing a marked node, and gives the nodes that it marked.
pub fn flood<Next: IntoIterator<Item = usize>>(
    is_marked: &mut [bool],
    roots: impl IntoIterator<Item = usize>,
    mut successors: impl FnMut(usize) -> Next,
) -> Vec<usize> {
    let mut pending = Vec::from_iter(roots);
    let mut marked = Vec::new();
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut is_marked[node], true) {
            marked.push(node);
            pending.extend(successors(node));
        }
    }
    marked
}

/// For each of so many nodes, whether `roots` lead to it.
pub fn reachable<Next: IntoIterator<Item = usize>>(
    nodes: usize,
    roots: impl IntoIterator<Item = usize>,
    successors: impl FnMut(usize) -> Next,
) -> Vec<bool> {
    let mut is_reached = vec![false; nodes];
    flood(&mut is_reached, roots, successors);
    is_reached
}

/// For each node, whether it is in [`derivation_order`].
pub fn derivable<'a>(nodes: usize, clauses: impl IntoIterator<Item = (usize, &'a [usize])>) -> Vec<bool> {
    reachable(nodes, derivation_order(nodes, clauses), |_| [])
}

/// The least set of nodes that holds the head of each clause whose premises it holds.
/// Each comes after all the premises of one of its clauses.
pub fn derivation_order<'a>(nodes: usize, clauses: impl IntoIterator<Item = (usize, &'a [usize])>) -> Vec<usize> {
    let mut waiting = vec![Vec::new(); nodes];
    let mut unmet = Vec::new();
    let mut ready = Vec::new();
    for (clause, (head, premises)) in clauses.into_iter().enumerate() {
        unmet.push((head, premises.len()));
        premises.iter().for_each(|&premise| waiting[premise].push(clause));
        if premises.is_empty() {
            ready.push(head);
        }
    }
    flood(&mut vec![false; nodes], ready, |node| {
        let completed = |&clause: &usize| {
            let (head, missing) = &mut unmet[clause];
            *missing -= 1;
            (*missing == 0).then_some(*head)
        };
        waiting[node].iter().filter_map(completed).collect::<Vec<_>>()
    })
}

/// The class of each node in the coarsest partition in which the nodes of one class have one signature. A signature
/// sees the classes so far. This is Moore's algorithm, and classes are numbered in the order of their first nodes.
pub fn coarsest_partition<Signature: Hash + Eq, Error>(
    nodes: usize,
    mut signature: impl FnMut(usize, &[usize]) -> Result<Signature, Error>,
) -> Result<Vec<usize>, Error> {
    let mut classes = vec![0; nodes];
    loop {
        let mut seen = IndexSet::new();
        let class = |node| Ok(seen.insert_full((classes[node], signature(node, &classes)?)).0);
        let finer = (0..nodes).map(class).collect::<Result<Vec<_>, _>>()?;
        if finer == classes {
            return Ok(classes);
        }
        classes = finer;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::Rng;

    const NODES: usize = 7;

    #[test]
    fn orders_and_components_agree_with_the_transitive_closure() {
        let rng = &mut Rng::new(1);
        for _ in 0..100 {
            let successors = [(); NODES].map(|()| Vec::from_iter((0..NODES).filter(|_| rng.chance(20))));
            // Warshall's algorithm.
            let mut leads = Vec::from_iter(
                (0..NODES)
                    .map(|from| Vec::from_iter((0..NODES).map(|to| from == to || successors[from].contains(&to)))),
            );
            for (via, from, to) in (0..NODES.pow(3)).map(|all| (all / NODES / NODES, all / NODES % NODES, all % NODES))
            {
                leads[from][to] |= leads[from][via] && leads[via][to];
            }
            assert_eq!(reachable(NODES, [0], |node| successors[node].clone()), leads[0]);
            let order = post_order(&successors, 0..NODES);
            let back = back_edges(&successors, &order);
            let parts = components(&successors, 0..NODES);
            let place = |node| order.iter().position(|&each| each == node).unwrap();
            let part = |node| parts.iter().position(|part| part.contains(&node)).unwrap();
            for (from, to) in (0..NODES * NODES).map(|both| (both / NODES, both % NODES)) {
                assert_eq!(part(from) == part(to), leads[from][to] && leads[to][from]);
                assert!(!leads[from][to] || part(to) <= part(from));
                assert_eq!(back.contains(&(from, to)), successors[from].contains(&to) && place(to) >= place(from));
                assert!(!back.contains(&(from, to)) || leads[to][from]);
            }
        }
    }

    #[test]
    fn what_is_derivable_is_the_least_fixed_point() {
        let rng = &mut Rng::new(2);
        for _ in 0..100 {
            let clauses =
                [(); 9].map(|()| (rng.below(NODES), Vec::from_iter((0..rng.below(3)).map(|_| rng.below(NODES)))));
            let mut holds = [false; NODES];
            for (head, premises) in clauses.iter().cycle().take(NODES * clauses.len()) {
                holds[*head] |= premises.iter().all(|&premise| holds[premise]);
            }
            assert_eq!(derivable(NODES, clauses.iter().map(|(head, premises)| (*head, &premises[..]))), holds);
        }
    }
}
