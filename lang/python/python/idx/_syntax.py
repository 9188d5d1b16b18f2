"""Python values as the text of a command. Every value of a user's passes through here, so none is read as code."""

import operator
import os
import re
from collections.abc import Iterable, Mapping, Sequence, Set
from fractions import Fraction
from typing import SupportsIndex, TypeAlias, TypeVar

from . import _native

Integer: TypeAlias = SupportsIndex
Argument: TypeAlias = SupportsIndex | Iterable[SupportsIndex]
Path: TypeAlias = str | os.PathLike[str]

_Item = TypeVar("_Item")

# One value, a range that is not empty and has step 1, or any other values.
Axis: TypeAlias = int | range | list[int]


def integer(value: Integer) -> str:
    return _native.decimal(operator.index(value))


def term(value: Integer | Fraction) -> str:
    if isinstance(value, Fraction):
        return f"{integer(value.numerator)}/{integer(value.denominator)}"
    return integer(value)


def text(value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(f"expected a text, not {type(value).__name__}")
    return _native.quoted(value)


def path(value: Path) -> str:
    return text(os.fspath(value))


def name(value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(f"a name is a str, not {type(value).__name__}")
    if not value.rstrip("'").isidentifier():
        raise ValueError(f"{value!r} is not a name")
    return value


def pattern(value: str | re.Pattern[str]) -> str:
    """A text stands for itself, and a compiled pattern for a regular expression."""
    if not isinstance(value, re.Pattern):
        return text(value)
    if value.flags != re.compile(value.pattern).flags:
        raise ValueError("idx reads no flags of a compiled pattern; write one as a group, such as (?i:...)")
    return f"regex({text(value.pattern)})"


def ordered(values: Iterable[_Item]) -> Iterable[_Item]:
    """Refuses what would be read by its keys, in no fixed order, or letter by letter."""
    if isinstance(values, Mapping | Set | str | bytes):
        raise TypeError(f"expected integers in order, such as a list or a range, not {type(values).__name__}")
    return values


def axis(argument: Argument) -> Axis:
    # A NumPy array has both `__index__` and `__iter__`, and only trying tells which one works.
    try:
        return operator.index(argument)  # type: ignore[arg-type]
    except TypeError:
        if not isinstance(argument, Iterable):
            raise
    if isinstance(argument, range) and argument.step == 1 and argument:
        return argument
    values = [operator.index(value) for value in ordered(argument)]
    if values and values == list(run := range(values[0], values[0] + len(values))):
        return run
    return values


def call(callee: str, axes: Iterable[Axis]) -> str:
    """`G(3, 0..9)`, or `G` without arguments."""
    written = [_argument(each) for each in axes]
    return f"{callee}({', '.join(written)})" if written else callee


def _argument(value: Axis) -> str:
    if isinstance(value, int):
        return _native.decimal(value)
    if isinstance(value, range):
        return f"{integer(value.start)}..{integer(value.stop - 1)}"
    raise ValueError("this takes only ranges that have step 1 and are not empty")


def ranges(callee: str, arguments: Sequence[Argument]) -> str:
    return call(callee, map(axis, arguments))


def point(callee: str, arguments: Sequence[Integer]) -> str:
    return call(callee, map(operator.index, arguments))


def point_and_text(callee: str, arguments: Sequence[Integer | str]) -> str:
    if not arguments or not isinstance(arguments[-1], str):
        raise TypeError("the text comes last, after the grammar's own arguments")
    return f"{point(callee, arguments[:-1])} {text(arguments[-1])}"  # type: ignore[arg-type]


def options(**values: Integer | None) -> str:
    """` mod 7 upto 9`. Those that are `None` are left out, and `start` is written `from`."""
    given = ((word, value) for word, value in values.items() if value is not None)
    return "".join(f" {'from' if word == 'start' else word} {integer(value)}" for word, value in given)


def flag(word: str, is_set: bool) -> str:
    return f" {word}" if is_set else ""


def statistic(by: str | None, mark: str | None) -> str:
    return ("" if by is None else f" by {text(by)}") + ("" if mark is None else f" by {name(mark)}")
