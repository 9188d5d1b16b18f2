def _then(node, naturals, update):
    """The node with its fields updated; no trees if one that is natural was negative already."""
    if node == 0 or any(node[at] < 0 for at in naturals):
        return 0
    return node[:1] + update(*node[1:])
