"""Gathers what a program gives, and makes Python values of it. `output.rs` has the fields of each kind."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import groupby
from typing import Any

from . import _errors, _native
from ._formulas import formula
from ._progress import Progress
from ._trees import Pair, Parses, Tree
from ._values import Count, Move, Picture, Proof, Row, Table


class Reply:
    """All that one program gives."""

    def __init__(self, integer: Callable[[int], Any] = int) -> None:
        self._integer = integer
        self.results: list[tuple[str, tuple[Any, ...]]] = []
        self.notes: list[str] = []
        self.declared: _native.Object | None = None
        self._warnings: list[_errors.Warning] = []
        self._progress = Progress()

    def receive(self, kind: str, *fields: Any) -> None:
        if kind == "progress":
            self._progress.show(*fields)
            return
        self._progress.clear()
        if kind == "note":
            self.note(*fields)
        elif kind == "warning":
            self.warning(*fields)
        else:
            self.result(kind, fields)

    def result(self, kind: str, fields: tuple[Any, ...]) -> None:
        self.results.append((kind, fields))

    def note(self, text: str) -> None:
        self.notes.extend(text.removeprefix("note: ").rstrip("\n").split("\n  note: "))

    def warning(self, code: str, text: str, coloured: str) -> None:
        self._warnings.append(_errors.Warning(code, text.rstrip("\n")))

    def close(self) -> None:
        self._progress.clear()
        for warning in self._warnings:
            _errors.warn(warning)

    def value(self) -> Any:
        """The result of a program of one command. The notes are all about it."""
        [(kind, fields)] = self.results
        return value(kind, fields, self.notes, self._integer)

    def values(self) -> list[Any]:
        return [value(kind, fields, integer=self._integer) for kind, fields in self.results]

    def text(self) -> str:
        return "".join(fields[0] for _, fields in self.results)


def value(kind: str, fields: tuple[Any, ...], notes: Sequence[str] = (), integer: Callable[[int], Any] = int) -> Any:
    def made(count: Count) -> Any:
        return integer(count) if isinstance(count, int) else count

    match kind, fields:
        case "counts", (parameters, rows):
            if integer is not int:
                rows = [(start, list(map(made, counts))) for start, counts in rows]
            return _counts(parameters, rows)
        case "fraction", (numerator, denominator):
            return made(numerator) if denominator == 1 else Fraction(numerator, denominator)
        case "words", (words, _):
            return words
        case "trees", (trees, _):
            return [Tree(tree) for tree in trees]
        case "parses", (total, trees):
            return Parses(made(total), [Tree(tree) for tree in trees])
        case "proof", (start,):
            return Proof(start, tuple(notes))
        case "formula", (text, latex, as_json):
            return formula(text, latex, as_json, notes)
        case "trace", (moves,):
            return [Move(*move) for move in moves]
        case "pairs", (pairs,):
            return [Pair._make([*letter, Tree(tree), is_abridged]) for *letter, tree, is_abridged in pairs]
        case "text", (svg, "svg"):
            return Picture(svg)
    return fields[0]


def _counts(parameters: Sequence[str], rows: Sequence[Row]) -> Any:
    """A count, in as many lists as there are ranges."""
    match len(parameters):
        case 0:
            return rows[0][1][0]
        case 1:
            return rows[0][1]
        case 2:
            return Table(parameters, rows)
    layers = groupby(rows, key=lambda row: row[0][0])
    return [_counts(parameters[1:], [(start[1:], counts) for start, counts in layer]) for _, layer in layers]
