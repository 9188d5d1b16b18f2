//! Walks over graphs given as lists of successors. None of them recurses.

/// The nodes that `roots` lead to, each after its successors unless a cycle prevents it.
pub fn post_order(successors: &[Vec<usize>], roots: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut seen = vec![false; successors.len()];
    let (mut order, mut path) = (Vec::new(), Vec::new());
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

/// The least set of nodes that holds the head of each clause whose premises it holds.
pub fn derivable<'a>(nodes: usize, clauses: impl IntoIterator<Item = (usize, &'a [usize])>) -> Vec<bool> {
    let mut waiting = vec![Vec::new(); nodes];
    let (mut unmet, mut ready) = (Vec::new(), Vec::new());
    for (clause, (head, premises)) in clauses.into_iter().enumerate() {
        unmet.push((head, premises.len()));
        premises.iter().for_each(|&premise| waiting[premise].push(clause));
        if premises.is_empty() {
            ready.push(head);
        }
    }
    let mut derived = vec![false; nodes];
    while let Some(node) = ready.pop() {
        derived[node] = true;
        for clause in std::mem::take(&mut waiting[node]) {
            let (head, missing) = &mut unmet[clause];
            *missing -= 1;
            if *missing == 0 {
                ready.push(*head);
            }
        }
    }
    derived
}
