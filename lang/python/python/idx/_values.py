"""Small results: tables, pictures, proofs, and the moves of a run."""

import html
import math
import os
import pathlib
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from . import _native

Count: TypeAlias = int | float | Fraction
"""An `int` of any size, `math.inf`, or a `Fraction` for a term of a rational recurrence that is not whole."""

# The values of the ranges at a row's first count, and its counts.
Row: TypeAlias = tuple[list[int], list[Count]]

# A browser is slow to lay out more.
_MOST_CELLS = 10_000


def digits(count: Count) -> str:
    """As idx prints it. Python's own `str` refuses a long number."""
    if isinstance(count, Fraction):
        return f"{_native.decimal(count.numerator)}/{_native.decimal(count.denominator)}"
    return "infinite" if count == math.inf else _native.decimal(int(count))


class Table(list[list[Count]]):
    """Counts over two ranges: a list of rows, which a notebook shows as a table."""

    parameters: tuple[str, ...]
    """The name of what varies down the table, and of what varies along a row."""

    def __init__(self, parameters: Sequence[str], rows: Sequence[Row]) -> None:
        super().__init__(counts for _, counts in rows)
        self.parameters = tuple(parameters)
        self._rows = rows

    def __str__(self) -> str:
        return "\n".join(", ".join(map(digits, row)) for row in self)

    def _repr_html_(self) -> str | None:
        # Once the list has been rearranged, the labels would be wrong.
        if not self or list(map(id, self)) != [id(counts) for _, counts in self._rows]:
            return None
        first = min(start[-1] for start, _ in self._rows)
        columns = range(first, max(start[-1] + len(counts) for start, counts in self._rows))
        if len(self) * len(columns) > _MOST_CELLS:
            return None
        corner = html.escape(f"{', '.join(self.parameters[:-1])} \\ {self.parameters[-1]}")
        heading = "".join(f"<th>{label}</th>" for label in [corner, *columns])
        lines = []
        for (*labels, column), counts in self._rows:
            cells = [""] * (column - first) + [digits(count) for count in counts]
            cells += [""] * (len(columns) - len(cells))
            row = "".join(f"<td>{cell}</td>" for cell in cells)
            lines.append(f"<tr><th>{', '.join(map(str, labels))}</th>{row}</tr>\n")
        return f"<table>\n<thead><tr>{heading}</tr></thead>\n<tbody>\n{''.join(lines)}</tbody>\n</table>"


@dataclass(frozen=True, repr=False)
class Picture:
    """A drawing, which a notebook shows."""

    svg: str

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the SVG to a file."""
        pathlib.Path(path).write_text(self.svg, encoding="utf-8")

    def __repr__(self) -> str:
        return "<picture>"

    def _repr_svg_(self) -> str:
        return self.svg


@dataclass(frozen=True, repr=False)
class Proof:
    """Two objects have the same counts."""

    start: int
    """They are equal from this n on."""
    notes: tuple[str, ...] = ()
    """The argument, and what it rests on."""

    def __str__(self) -> str:
        return "equal for all n" + (f" >= {self.start}" if self.start > 0 else "")

    def __repr__(self) -> str:
        return with_notes(str(self), self.notes)


class Move(NamedTuple):
    """One step of a transducer's run."""

    configuration: str
    """The state with its memory, as in `q[3]`."""
    rule: str
    """The rule that is taken, or `accept`."""


def with_notes(text: str, notes: Sequence[str]) -> str:
    return "\n".join([text, *(f"note: {note}" for note in notes)])
