# Labelled classes. A pair shares its labels in every way. A set or a cycle starts at the part with the smallest label.

from math import comb as _comb


def _labelled_pairs(a, b):
    return _by_rule(lambda n: _sum(_comb(n, k) * a[k] * b[n - k] for k in range(n + 1) if a[k]))


def _least_first(a, b):
    return _by_rule(lambda n: _sum(_comb(n - 1, k - 1) * a[k] * b[n - k] for k in range(1, n + 1) if a[k]))


def _labelled_sets(part, least, most):
    return _sequences(_least_first, part, least, most)


def _labelled_cycles(part, least, most):
    return _least_first(part, _sequences(_labelled_pairs, part, least - 1, None if most is None else most - 1))
