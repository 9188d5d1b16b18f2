# Counting classes. A class is the list of its counts by size, with a rule that gives a count from those of its operands.
# At each size all the rules are applied, in order, until nothing changes. That ends, as the class is well founded.

from builtins import sum as _sum

_classes = {}
_rules = []


def _objects(equations, n):
    if n < 0:
        raise ValueError("a size is negative")
    if equations not in _classes:
        _rules.clear()
        _classes[equations] = equations(), _rules[:], []
    start, rules, known = _classes[equations]
    for size in range(len(known), n + 1):
        for counts, _ in rules:
            counts[size:] = [0]
        changed = True
        while changed:
            changed = False
            for counts, rule in rules:
                count = rule(size)
                changed, counts[size] = changed or count != counts[size], count
        known.append(start[size])
    return known[n]


def _by_rule(rule):
    counts = []
    _rules.append((counts, rule))
    return counts


def _unknown():
    return []


def _define(unknown, value):
    _rules.append((unknown, lambda n: value[n]))


def _atom():
    return _by_rule(lambda n: 1 if n == 1 else 0)


def _constant(number):
    return _by_rule(lambda n: number if n == 0 else 0)


def _union(operands):
    return _by_rule(lambda n: _sum(a[n] for a in operands))


def _pairs(a, b):
    return _by_rule(lambda n: _sum(a[k] * b[n - k] for k in range(n + 1) if a[k]))


def _tuples(pairs, factors):
    product = factors[-1] if factors else _constant(1)
    for factor in factors[-2::-1]:
        product = pairs(factor, product)
    return product


def _copies(pairs, a, times):
    if times == 1:
        return a
    half = _copies(pairs, a, times // 2)
    return _tuples(pairs, [a] * (times % 2) + [half, half])


def _sequences(pairs, part, least, most):
    empty = _constant(1)
    if most is None:
        rest = _unknown()
        _define(rest, _union([empty, pairs(part, rest)]))
    else:
        rest = empty
        for _ in range(most - least):
            rest = _union([empty, pairs(part, rest)])
    return _tuples(pairs, [part] * least + [rest])
