"""What a call from Python costs beyond the count itself: `python overhead.py`, with a release build installed.

The count itself is timed inside one long program, which crosses into Python once. A copy of that program with an
unknown name at its end is read and checked but not run, and its time is taken off.
"""

import contextlib
import statistics
import sys
import time
from collections.abc import Callable

import idx

CALLS = 500
ROUNDS = 21
TARGET_MICROSECONDS = 100


def microseconds_each(work: Callable[[], object]) -> float:
    """The time of some work, shared among its `CALLS` calls."""
    begun = time.perf_counter()
    work()
    return (time.perf_counter() - begun) / CALLS * 1e6


def main() -> int:
    """Print the medians, and fail if the overhead misses its target."""
    session = idx.Session()
    session.load("std/trees")
    trees, program = session["BinaryTrees"], "assert BinaryTrees(10) == 16796\n" * CALLS

    def only_check() -> None:
        with contextlib.suppress(idx.Error):
            session.run(program + "count X")

    calls, counts = [], []
    for _ in range(ROUNDS):
        calls.append(microseconds_each(lambda: [trees(10) for _ in range(CALLS)]))
        counts.append(microseconds_each(lambda: session.run(program)) - microseconds_each(only_check))
    call, count = statistics.median(calls), statistics.median(counts)
    print(f"T(10) from Python {call:6.1f} µs\nthe count itself  {count:6.1f} µs")
    print(f"overhead          {call - count:6.1f} µs; the target is under {TARGET_MICROSECONDS}")
    return int(call - count >= TARGET_MICROSECONDS)


if __name__ == "__main__":
    sys.exit(main())
