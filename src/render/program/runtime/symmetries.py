# Unlabelled sets and cycles, by Polya's theory. With no greatest number of parts, the small ones are taken from all.

from math import gcd as _whole_gcd


def _all_but(everything, small):
    return _by_rule(lambda n: everything[n] - _sum(a[n] for a in small))


def _multisets(part, least, most, sign=1):
    # Newton's identities: k M_k(x) is the sum of sign^(j - 1) A(x^j) M_(k - j)(x).
    def with_parts(k):
        terms = lambda n, j: _sum(part[i] * exactly[k - j][n - i * j] for i in range(n // j + 1))
        return _by_rule(lambda n: _sum(sign ** (j - 1) * terms(n, j) for j in range(1, k + 1)) // k)

    exactly = [_constant(1)]
    for k in range(1, least if most is None else most + 1):
        exactly.append(with_parts(k))
    if most is not None:
        return _union(exactly[least:])
    # Euler's transform.
    weights = _by_rule(lambda n: _sum(sign ** (n // d - 1) * d * part[d] for d in range(1, n + 1) if n % d == 0))
    sets = _by_rule(lambda n: _sum(weights[k] * sets[n - k] for k in range(1, n + 1)) // n if n else 1)
    return _all_but(sets, exactly[:least])


def _powersets(part, least, most):
    return _multisets(part, least, most, -1)


def _necklaces(part, least, most):
    # Burnside's lemma: turning k parts by r fixes the words that repeat a block of gcd(r, k) parts.
    def with_parts(k):
        blocks = [_whole_gcd(r, k) for r in range(k)]
        return _by_rule(lambda n: _sum(powers[g][n * g // k] for g in blocks if n * g % k == 0) // k)

    powers = [_constant(1)]
    for _ in range(least - 1 if most is None else most):
        powers.append(_pairs(part, powers[-1]))
    if most is not None:
        return _union([with_parts(k) for k in range(least, most + 1)])
    # The same for turns by r atoms. A block starts at any atom of its first part. No part is empty here.
    words = _by_rule(lambda n: _sum(part[k] * words[n - k] for k in range(1, n + 1)) if n else 1)
    blocks = _pairs(_by_rule(lambda n: n * part[n]), words)
    cycles = _by_rule(lambda n: _sum(blocks[_whole_gcd(r, n)] for r in range(n)) // n if n else 0)
    return _all_but(cycles, [with_parts(k) for k in range(1, least)])
