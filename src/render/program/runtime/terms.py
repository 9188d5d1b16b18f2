# Computing terms. An equation is tried again once the terms that it found missing are known.

from fractions import Fraction as _Fraction

_terms = {}
_missing = []
_rational = set()  # The sequences whose terms may be fractions.


def _solve(sequence, index):
    pending, begun = [(sequence, index)], set()
    while pending:
        wanted = pending[-1]
        if wanted in _terms:
            begun.discard(pending.pop())
            continue
        begun.add(wanted)
        _missing.clear()
        value = wanted[0](wanted[1])
        if not begun.isdisjoint(_missing):
            raise ValueError("a term depends on itself")
        _missing.sort(key=lambda term: -term[1])
        pending += _missing
        if not _missing:
            _terms[wanted] = value if wanted[0] in _rational and value.denominator != 1 else _whole(value)
    return _terms[sequence, index]


def _term(sequence, index):
    if (sequence, index) not in _terms:
        _missing.append((sequence, index))
    return _terms.get((sequence, index), 0)


def _whole(value):
    if isinstance(value, float) or value.denominator != 1:
        raise ValueError("a value is not a whole number")
    return int(value)


def _divide(a, b):
    if _missing:
        return 0
    return _Fraction(a, b) if a % b else a // b
