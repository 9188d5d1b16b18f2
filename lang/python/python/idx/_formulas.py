"""Formulas: generating functions, asymptotics and closed forms."""

import json
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Literal

from . import _native
from ._values import with_notes


class Formula:
    """A formula. `str` gives it as text that GP reads, and a notebook typesets it."""

    latex: str
    """An `align*` display."""
    notes: tuple[str, ...]
    """What idx remarks on it."""

    def __init__(self, text: str, latex: str, parts: dict[str, Any], notes: Sequence[str]) -> None:
        self._text, self.latex, self._parts, self.notes = text.rstrip("\n"), latex, parts, tuple(notes)

    @property
    def is_guessed(self) -> bool:
        """Whether its object is a guess, or rests on one."""
        return bool(self._parts.get("guessed"))

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return with_notes(self._text, self.notes)

    def _repr_latex_(self) -> str:
        return captioned(self.latex, "This rests on a guess.") if self.is_guessed else self.latex


class GeneratingFunction(Formula):
    """The series F in x that `gf` or `egf` proves."""

    @property
    def kind(self) -> Literal["rational", "algebraic", "differential", "system"]:
        """The class of its equation."""
        return self._parts["kind"]  # type: ignore[no-any-return]

    @property
    def coefficients(self) -> list[list[int]] | None:
        """Entry [j][i] multiplies x^i F^j, or x^i times the jth derivative, and the sum is 0. A system has none."""
        rows = self._parts.get("coefficients")
        return None if rows is None else [[_native.parse(entry) for entry in row] for row in rows]

    @property
    def terms(self) -> list[Fraction]:
        """The first coefficients of F, which tell it from the other solutions."""
        return [Fraction(*map(_native.parse, term.split("/"))) for term in self._parts["terms"]]

    def sympy(self, x: Any = None) -> Any:
        """The closed form, in the symbol `x`. Without one, an `Eq` in F(x); for a system, a list of them."""
        from ._symbolic import equation, expression

        lines = self._parts["equations"]
        if len(lines) == 1:
            return expression(lines[0].removeprefix("F = "), "x", x)
        # The second half of the lines gives the first terms.
        equations = [equation(line, "x", x) for line in lines[: len(lines) // 2]]
        return equations if self.kind == "system" else equations[0]


_CLASSES: dict[str, type[Formula]] = {"gf": GeneratingFunction, "egf": GeneratingFunction}


def formula(text: str, latex: str, as_json: str, notes: Sequence[str]) -> Formula:
    parts = json.loads(as_json)
    return _CLASSES[parts["command"]](text, latex, parts, notes)


def captioned(latex: str, caption: str) -> str:
    """A display with one more line. The caption is not escaped, so it is never a user's text."""
    body, end, rest = latex.rpartition("\n\\end{align*}")
    return f"{body} \\\\\n  &\\text{{{caption}}}{end}{rest}"
