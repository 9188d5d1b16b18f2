"""The loops that a user would write in Python. Run one as `peers.py NAME SIZE`."""

import functools
import itertools
import sys
import threading
from collections.abc import Callable

Stack = tuple[tuple[str, int], ...]


def partitions(size: int) -> int:
    p = [1] + [0] * size
    for k in range(1, size + 1):
        for n in range(k, size + 1):
            p[n] += p[n - k]
    return p[size]


def bell(size: int) -> int:
    row = [1] + [0] * size
    for n in range(1, size + 1):
        for k in range(n, 0, -1):
            row[k] = k * row[k] + row[k - 1]
        row[0] = 0
    return sum(row)


def walks(size: int) -> int:
    # Point (x, y) is stored at [x + 1][y + 1]; the border stays zero.
    # After n steps only x + y <= n with x + y = n (mod 2) is reachable, so one grid suffices.
    w = [[0] * (size + 3) for _ in range(size + 3)]
    w[1][1] = 1
    for n in range(1, size + 1):
        for x in range(1, n + 2):
            left, row, right = w[x - 1], w[x], w[x + 1]
            for y in range(n + 2 - x, 0, -2):
                row[y] = left[y] + right[y] + row[y - 1] + row[y + 1]
    return sum(w[x][y] for x in range(1, size + 2) for y in range(size + 2 - x, 0, -2))


def modular(size: int) -> int:
    u = 1
    for _ in range(size):
        u = (u * u + 1) % 1000000007
    return u


def drifting(size: int) -> int:
    u = 1
    for n in range(1, size + 1):
        u = (u * u + n) % 1000000007
    return u


def delannoy(size: int) -> int:
    row = [1] * (size + 1)
    for _ in range(size):
        diagonal = 1
        for x in range(1, size + 1):
            row[x], diagonal = row[x] + row[x - 1] + diagonal, row[x]
    return row[size]


def meanders(size: int) -> int:
    row = [1]
    for _ in range(size):
        w = [0, 0, *row, 0, 0, 0, 0]
        row = [w[h] + w[h + 1] + w[h + 2] + w[h + 3] + w[h + 4] for h in range(len(row) + 2)]
    return sum(row)


@functools.cache
def trees(stack: Stack) -> int:
    (symbol, n), rest = stack[0], stack[1:]
    if symbol == "A":
        if n == 0:
            return 1
        lower = (("A", n - 1),) + rest
        return trees(lower) + trees((("B", n - 1),) + lower)
    return trees(rest) + (trees((("B", n - 1),) + rest) if n else 0)


def stacked(size: int) -> int:
    return trees((("A", size),))


def even_steps(size: int) -> int:
    before, last = 0, 1
    for n in range(1, size + 1):
        before, last = last, (last + before) % 1000000007 if n % 2 == 0 else last
    return last


def partitions_wrapped(size: int) -> int:
    p = [1] + [0] * size
    for part in range(1, size + 1):
        for n in range(part, size + 1):
            p[n] = (p[n] + p[n - part]) % 2**64
    return p[size]


def catalan_wrapped(size: int) -> int:
    c = [1]
    for n in range(1, size + 1):
        c.append(sum(c[k] * c[n - 1 - k] for k in range(n)) % 2**64)
    return c[size]


def odd_choices(size: int) -> int:
    count = 1
    for n in range(1, size + 1):
        count *= sum(1 for k in range(1, n + 1) if k % 2 == 1)
    return count


def subset_sums(size: int) -> int:
    ways = [1] + [0] * 999
    for n in range(1, size + 1):
        ways = [ways[r] + ways[(r + n) % 1000] for r in range(1000)]
    return ways[0]


def strict_partitions(size: int) -> int:
    ways = [1] + [0] * size
    for part in range(1, size + 1):
        for n in range(size, part - 1, -1):
            ways[n] += ways[n - part]
    return ways[size]


def carlitz(size: int) -> int:
    total = [1] + [0] * size
    ending = [[0] * (size + 1) for _ in range(size + 1)]
    for n in range(1, size + 1):
        for part in range(1, n + 1):
            ending[n][part] = total[n - part] - ending[n - part][part]
            total[n] += ending[n][part]
    return total[size]


def stern(size: int) -> str:
    s = [0, 1]
    for n in range(2, size + 1):
        s.append(s[n // 2] if n % 2 == 0 else s[n // 2] + s[n // 2 + 1])
    return ", ".join(map(str, s))


def plus(left: list[int], right: list[int]) -> list[int]:
    return [a + b for a, b in itertools.zip_longest(left, right, fillvalue=0)]


def peaks(size: int) -> str:
    # For each height, the polynomials of the paths that end in a rise, and of the others.
    rose: dict[int, list[int]] = {}
    fell = {0: [1]}
    for step in range(1, 2 * size + 1):
        heights = range(step % 2, min(step, 2 * size - step) + 1, 2)
        rose, fell = (
            {h: plus(rose.get(h - 1, []), fell.get(h - 1, [])) for h in heights},
            {h: plus([0, *rose.get(h + 1, [])], fell.get(h + 1, [])) for h in heights},
        )
    return ", ".join(map(str, fell[0]))


def areas(size: int) -> str:
    row = {0: [1]}
    for step in range(1, 2 * size + 1):
        heights = range(step % 2, min(step, 2 * size - step) + 1, 2)
        row = {h: plus([0] * (h - 1) + row.get(h - 1, []), row.get(h + 1, [])) for h in heights}
    return ", ".join(map(str, row[0]))


if __name__ == "__main__":
    loop: Callable[[int], object] = globals()[sys.argv[1]]
    sys.set_int_max_str_digits(0)
    sys.setrecursionlimit(10**6)
    threading.stack_size(512 << 20)
    threading.Thread(target=lambda: print(loop(int(sys.argv[2])))).start()
