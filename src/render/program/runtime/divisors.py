# The functions of divisors. Their value does not matter while a term is missing.

from math import gcd as _whole_gcd, prod as _product


def _gcd(*numbers):
    return 1 if _missing else _whole_gcd(*map(_whole, numbers))


def _prime_powers(n):
    n, p, powers = _whole(n), 2, {}
    if n < 1:
        raise ValueError("a function of divisors is given a number below 1")
    while n > 1:
        if p * p > n:
            p = n
        while n % p == 0:
            n, powers[p] = n // p, powers.get(p, 0) + 1
        p += 1
    return powers.items()


def _phi(n):
    return 0 if _missing else _product(p ** (e - 1) * (p - 1) for p, e in _prime_powers(n))


def _moebius(n):
    return 0 if _missing else _product(-1 if e == 1 else 0 for _, e in _prime_powers(n))


def _sigma(n, k=1):
    if _missing:
        return 0
    k = _whole(k)
    if k < 0:
        raise ValueError("sigma is given a negative exponent")
    return _product((p ** (k * (e + 1)) - 1) // (p**k - 1) if k else e + 1 for p, e in _prime_powers(n))
