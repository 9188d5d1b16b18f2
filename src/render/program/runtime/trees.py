# Counting trees. A node is a non-terminal's function with its arguments. The function yields the
# alternatives that apply, each a list of factors: nodes, numbers, or functions that give a node.

_INFINITE = float("inf")
_known = {}


def _count(root):
    """The number of finite trees of a node, which may be infinite."""
    fertile = set()
    while True:
        counts, looped = _search(root, fertile, False)
        found = {node for node in counts if counts[node]}
        if not found & looped:
            break
        # A cycle goes through a node with trees. Find all such nodes, then count among them alone.
        if found <= fertile:
            counts, _ = _search(root, fertile, True)
            break
        fertile |= found
    _known.update(counts)
    return _known[root]


def _search(root, fertile, only_fertile):
    """Counts depth first. A node met inside itself has infinitely many trees if fertile, else none."""
    counts, looped = {}, set()

    def has_tree(factor):
        return factor if isinstance(factor, int) else factor in fertile or _known.get(factor)

    def total(node):
        result = 0
        for factors in node[0](*node[1:]):
            if only_fertile and not all(map(has_tree, map(_force, factors))):
                continue
            product = 1
            for factor in map(_force, factors):
                value = factor if isinstance(factor, int) else (yield factor)
                if value == 0:
                    break
                product = _INFINITE if _INFINITE in (product, value) else product * value
            else:
                result = _INFINITE if _INFINITE in (result, product) else result + product
        return result

    path, on_path, value = [(root, total(root))], {root}, None
    while path:
        node, work = path[-1]
        try:
            child = work.send(value)
        except StopIteration as finished:
            counts[node] = value = finished.value
            on_path.remove(node)
            path.pop()
            continue
        value = counts.get(child, _known.get(child))
        if value is None and child in on_path:
            looped.add(child)
            value = _INFINITE if child in fertile else 0
        elif value is None:
            on_path.add(child)
            path.append((child, total(child)))
    return counts, looped


def _force(factor):
    return factor() if callable(factor) else factor
