"""The commands that give numbers."""

import contextlib
import json
from fractions import Fraction
from typing import Any, Literal, overload

from . import _native, _syntax
from ._errors import Error
from ._subject import Subject
from ._syntax import Argument, Axis, Integer, flag, options, statistic
from ._values import Count, Picture, Table


def _fraction(text: str) -> Fraction:
    return Fraction(*map(_native.parse, text.split("/")))


class Counts(Subject):
    def count(
        self,
        *arguments: Argument,
        mod: Integer | None = None,
        length: Integer | None = None,
        upto: Integer | None = None,
        distinct: bool = False,
        by: str | None = None,
        mark: str | None = None,
    ) -> Any:
        """The count at these arguments: an `int` or the session's `integer`, or `math.inf`. Calling does the same.

        A term of a rational recurrence that is not whole is a `Fraction`.

        Each argument that is a range, or any other iterable, adds a level of lists. `length` and `upto` keep the
        words of that many letters, and `distinct` counts each word once. `by` splits the count into a list by the
        occurrences of a text, and `mark` by the exponent of a mark.
        """
        settings = options(mod=mod, length=length, upto=upto) + flag("distinct", distinct) + statistic(by, mark)
        return self._tabulate("count", [_syntax.axis(argument) for argument in arguments], settings)

    __call__ = count

    def moments(
        self,
        *arguments: Argument,
        length: Integer | None = None,
        upto: Integer | None = None,
        by: str | None = None,
        mark: str | None = None,
    ) -> Any:
        """The exact mean and variance of a text or a mark, as two `Fraction`s, or `None` if there is no object.

        If an argument is a range, it gives one list of those, in which the last argument varies fastest.
        """
        axes = [_syntax.axis(argument) for argument in arguments]
        settings = options(length=length, upto=upto) + statistic(by, mark)
        reply = json.loads(self._print(f"count {_syntax.call(self._name, axes)}{settings} with moments as json"))
        rows = [
            None if row["mean"] is None else (_fraction(row["mean"]), _fraction(row["variance"]))
            for row in reply["moments"]
        ]
        return rows[0] if all(isinstance(axis, int) for axis in axes) else rows

    def runs(self, *arguments: Argument, mod: Integer | None = None) -> Any:
        """The number of a transducer's accepting runs, in the shape that `count` gives."""
        return self._tabulate("runs", [_syntax.axis(argument) for argument in arguments], options(mod=mod))

    def triangle(self, rows: range, *, mod: Integer | None = None) -> Table:
        """For an object of two parameters n and k, the counts with k from 0 to n."""
        if len(self.parameters) != 2:
            raise TypeError(f"a triangle needs two parameters, and `{self.name}` has {len(self.parameters)}")
        if not isinstance(rows, range) or rows.start < 0:
            raise ValueError("the rows of a triangle are a range that starts at 0 or later")
        call = _syntax.ranges(self._name, [rows]).removesuffix(")") + f", 0..{self.parameters[0]})"
        table: Table = self._ask(f"count {call}{options(mod=mod)}")
        return table

    @overload
    def lengths(
        self, *arguments: Integer, upto: Integer, mod: Integer | None = None, distinct: bool = False
    ) -> list[Count]: ...

    @overload
    def lengths(
        self,
        *arguments: Integer,
        upto: Integer,
        mod: Integer | None = None,
        distinct: bool = False,
        by: str | None = None,
        mark: str | None = None,
    ) -> Table: ...

    def lengths(
        self,
        *arguments: Integer,
        upto: Integer,
        mod: Integer | None = None,
        distinct: bool = False,
        by: str | None = None,
        mark: str | None = None,
    ) -> Any:
        """The numbers of a grammar's trees with 0, 1, … `upto` letters. The options are those of `count`."""
        settings = options(upto=upto, mod=mod) + flag("distinct", distinct) + statistic(by, mark)
        return self._ask(f"lengths {_syntax.point(self._name, arguments)}{settings}")

    def plan(self, *arguments: Argument, mod: Integer | None = None) -> list[str]:
        """How `count` would do its work, a line for each reason."""
        return self._print(f"plan {_syntax.ranges(self._name, arguments)}{options(mod=mod)}").splitlines()

    def plot(self, *arguments: Argument, by: str | None = None, mark: str | None = None) -> Picture:
        """The counts as curves along the last range, or with `by` or `mark` as histograms."""
        return Picture(self.export(*arguments, format="svg", by=by, mark=mark))

    def export(
        self,
        *arguments: Argument,
        format: Literal["text", "bfile", "oeis", "csv", "json", "latex", "svg", "tikz", "dot"],
        mod: Integer | None = None,
        by: str | None = None,
        mark: str | None = None,
    ) -> str:
        """The counts as the text of a file, such as a b-file for the OEIS."""
        settings = f"{options(mod=mod)}{statistic(by, mark)} as {_syntax.name(format)}"
        return self._print(f"count {_syntax.ranges(self._name, arguments)}{settings}")

    def _tabulate(self, verb: str, axes: list[Axis], settings: str) -> Any:
        if not any(isinstance(axis, list) for axis in axes):
            return self._ask(f"{verb} {_syntax.call(self._name, axes)}{settings}")
        # A command takes only runs of values, so the others are picked from a run, or asked for one by one.
        at, values = next((at, axis) for at, axis in enumerate(axes) if not isinstance(axis, int))
        if isinstance(values, list) and values and max(values) - min(values) < 8 * len(values):
            run = range(min(values), max(values) + 1)
            # A value between those that are wanted may have no count.
            with contextlib.suppress(Error):
                counts = self._tabulate(verb, [*axes[:at], run, *axes[at + 1 :]], settings)
                return [counts[value - run.start] for value in values]
        return [self._tabulate(verb, [*axes[:at], value, *axes[at + 1 :]], settings) for value in values]
