"""Sessions: programs in, values out."""

import difflib
import functools
import math
import numbers
import operator
import os
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import Any, Literal, SupportsFloat

from . import _native, _syntax
from ._errors import UnknownNameError
from ._objects import Object
from ._outputs import Reply
from ._syntax import Integer, Path

_GREATEST_LIMIT = 2**63 - 1


class Session:
    """Runs idx programs, one after another. Each sees what the earlier ones declared, and may replace it.

    `session["G"]` is the object that is declared as G, and `session["H"] = object` declares one. Threads may
    share a session, which then serves them in turn.

    The limits are those of `set_limits`. With `engine="general"`, no shortcut is taken, as a check on them.
    `integer` sets the attribute of that name.
    """

    integer: Callable[[int], Any]
    """What makes each finite count from an `int`. With Sage's `Integer`, `T(5) / T(4)` is exact."""

    notes: tuple[str, ...]
    """What idx remarked on the latest call, such as the seed of a sample, or that a count rests on a guess."""

    def __init__(
        self,
        *,
        max_memory: Integer | float | None = None,
        max_steps: Integer | float | None = None,
        timeout: SupportsFloat | None = None,
        engine: Literal["auto", "general"] = "auto",
        integer: Callable[[int], Any] = int,
    ) -> None:
        if not callable(integer):
            raise TypeError(f"integer is a type such as Sage's Integer, not {integer!r}")
        if engine not in ("auto", "general"):
            raise ValueError(f"engine is 'auto' or 'general', not {engine!r}")
        self.set_limits(max_memory=max_memory, max_steps=max_steps, timeout=timeout)
        self._session = _native.Session(engine == "general")
        self.integer, self.notes = integer, ()

    def set_limits(
        self,
        *,
        max_memory: Integer | float | None = None,
        max_steps: Integer | float | None = None,
        timeout: SupportsFloat | None = None,
    ) -> None:
        """Set what each command may use: bytes, steps and seconds. Past one, it raises `LimitError`.

        One that is left out takes its default: 2 GiB, 10^10 steps, and no time limit.
        """
        if timeout is not None and (isinstance(timeout, str) or not float(timeout) > 0):
            raise ValueError(f"timeout is a positive number of seconds, not {timeout!r}")
        seconds = None if timeout is None else float(timeout)
        self._limits = (_limit("max_memory", max_memory), _limit("max_steps", max_steps), seconds)

    def run(self, program: str) -> str:
        """Run a program, and give what its commands print. One that fails declares nothing."""
        return self._perform(program, "text", None).text()

    def evaluate(self, program: str) -> list[Any]:
        """Run a program, and give the result of each command as a Python value.

        >>> Session().evaluate('import "std/trees"; count BinaryTrees(0..3); BinaryTrees(3) / BinaryTrees(4)')
        [[1, 1, 2, 5], Fraction(5, 14)]
        """
        return self._perform(program, "values", None).values()

    def load(self, path: Path) -> None:
        """Take the declarations of a file, or of `"std/NAME"`, and run none of its commands."""
        self.run(f"import {_syntax.path(path)}")

    def guess(self, terms: Iterable[Integer | Fraction] | Path, *, start: Integer | None = None) -> Object:
        """A recurrence that fits the terms, or those of a b-file. `start` is the first term's index.

        It is a guess, not a proof: its `notes` say how many terms confirm it. Finding none is error E340.
        """
        first = _syntax.options(start=start)
        if isinstance(terms, str | os.PathLike):
            return self._make(f"let Guess = guess {_syntax.path(terms)}{first}")
        program = f"let Guess = guess [{', '.join(map(_syntax.term, _syntax.ordered(terms)))}]{first}"
        return self._make(program, is_portable=True)

    def regex(self, pattern: str) -> Object:
        """A grammar with one tree for each text that matches a regular expression."""
        return self._make(f"let Regex = regex({_syntax.text(pattern)})", is_portable=True)

    def __getitem__(self, name: str) -> Object:
        found = self._session.object(name)
        if found is None:
            close = difflib.get_close_matches(name, self._session.names(), 1)
            hint = f"did you mean `{close[0]}`?" if close else "`list(session)` gives their names"
            raise UnknownNameError("E201", f"error[E201]: the session has no object `{name}`\n  help: {hint}")
        return Object(self, found)

    def __setitem__(self, name: str, value: Object) -> None:
        operand = self._adopt(value)
        named = self._make(f"let {_syntax.name(name)} = {operand._name}", operand._operands)
        self._session.declare(named._object)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self._session.object(name) is not None

    def __iter__(self) -> Iterator[str]:
        return iter(self._session.names())

    def _ipython_key_completions_(self) -> list[str]:
        return list(self)

    def _perform(
        self,
        program: str,
        form: Literal["text", "values", "notebook"],
        operands: list[tuple[str, _native.Object]] | None,
        reply: Reply | None = None,
    ) -> Reply:
        """With `operands`, the program sees only those, and the session keeps nothing that it declares."""
        reply = reply or Reply(self.integer)
        try:
            reply.declared = self._session.perform(program, form, operands, self._limits, reply.receive)
        finally:
            self.notes = tuple(reply.notes)
            reply.close()
        return reply

    def _glance(self, program: str, operands: list[tuple[str, _native.Object]], seconds: float) -> Reply:
        """For a display, which nobody asked to wait for, and which leaves the notes as they are."""
        reply = Reply()
        try:
            self._session.perform(program, "notebook", operands, (self._limits[0], None, seconds), reply.receive)
        finally:
            reply.close()
        return reply

    def _make(
        self, program: str, operands: Iterable[tuple[str, _native.Object]] = (), *, is_portable: bool = False
    ) -> Object:
        """The object that a `let` declares. A portable program gives the same in any session."""
        reply = self._perform(program, "values", list(operands))
        assert reply.declared is not None
        return Object(self, reply.declared, reply.notes, program if is_portable else None)

    def _adopt(self, other: Object) -> Object:
        """An object points into the texts of its own session, so one from another is made again."""
        if not isinstance(other, Object):
            raise TypeError(f"expected an idx.Object, not {type(other).__name__}")
        if other.session is self:
            return other
        if other._program is None:
            raise ValueError(f"`{other.name}` belongs to another session; declare it in this one too")
        return self._make(other._program, is_portable=True)


def _limit(keyword: str, given: Any) -> int | None:
    if given is None:
        return None
    if not isinstance(given, numbers.Real) and not hasattr(given, "__index__"):
        raise TypeError(f"{keyword} is a number, not {type(given).__name__}")
    amount = operator.index(given) if hasattr(given, "__index__") else float(given)
    if not amount >= 1:
        raise ValueError(f"{keyword} is at least 1, not {given!r}")
    return math.floor(min(amount, _GREATEST_LIMIT))


@functools.cache
def default_session() -> Session:
    """The session of `%idx`, `%%idx`, `idx.guess` and `idx.regex`."""
    return Session()


def guess(terms: Iterable[Integer | Fraction] | Path, *, start: Integer | None = None) -> Object:
    """A recurrence that fits the terms, as `Session.guess` gives it.

    >>> guess([1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862])(10)
    16796
    """
    return default_session().guess(terms, start=start)


def regex(pattern: str) -> Object:
    """The grammar of a regular expression, as `Session.regex` gives it."""
    return default_session().regex(pattern)


def explain(code: str) -> str:
    """What an error or a warning means, with an example."""
    explanation = _native.explain(code)
    if explanation is None:
        raise ValueError(f"{code!r} is not the code of an error or a warning")
    return explanation


def format_program(program: str) -> str:
    """A program in the standard layout, as `idx fmt` writes it."""
    return _native.format(program)
