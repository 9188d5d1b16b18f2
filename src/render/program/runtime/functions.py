# The functions of an equation. Their value does not matter while a term is missing.

from builtins import sum as _sum
from math import factorial as _natural_factorial, prod as _product


def _raise(base, exponent):
    if _missing:
        return 0
    exponent = _whole(exponent)
    return base**exponent if exponent >= 0 else _divide(1, base**-exponent)


def _factorial(n):
    return 0 if _missing else _natural_factorial(_whole(n))


def _binomial(x, k):
    if _missing or _whole(k) < 0:
        return 0
    if x.denominator == 1 and x >= 0:
        k = min(k, x - k)
    return 0 if k < 0 else _divide(_product(x - i for i in range(int(k))), _factorial(k))
