"""Formulas: generating functions, asymptotics and closed forms."""

import json
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Literal

from . import _native
from ._values import with_notes

# A line that ends in an error term gives the first terms.
_FIRST_TERMS = re.compile(r" O\((1|x|x\^\d+)\)$")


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
        # A notebook would show the comment that comes before the display as text.
        display = self.latex[self.latex.index("\\begin") :]
        return captioned(display, "This rests on a guess.") if self.is_guessed else display


class GeneratingFunction(Formula):
    """The series F in x that `gf` or `egf` proves."""

    @property
    def kind(self) -> Literal["rational", "algebraic", "differential", "system"]:
        """The class of its equation."""
        return self._parts["kind"]  # type: ignore[no-any-return]

    @property
    def variable(self) -> str | None:
        """The name of its second variable, if it has one."""
        return self._parts.get("variable")

    @property
    def coefficients(self) -> list[list[Any]] | None:
        """Entry [j][i] multiplies x^i F^j, or x^i times the jth derivative, and the sum is 0. A system has none.

        Each is an `int`, or with a second variable a polynomial in that, as text.
        """
        rows = self._parts.get("coefficients")
        read = str if self.variable else _native.parse
        return None if rows is None else [[read(entry) for entry in row] for row in rows]

    @property
    def terms(self) -> list[Any]:
        """The first coefficients of F. Each is a `Fraction`, or with a second variable a formula in that, as text."""
        terms = self._parts["terms"]
        return list(terms) if self.variable else [Fraction(*map(_native.parse, term.split("/"))) for term in terms]

    @property
    def closed(self) -> str | None:
        """F as an expression that GP evaluates at a small x, if idx has one."""
        return self._parts.get("closed")

    def sympy(self, x: Any = None, y: Any = None) -> Any:
        """The closed form, in the symbol `x`. Without one, an `Eq` in F(x); for a system, a list of them.

        A differential equation is given as an `Eq` even if it has a closed form, as it is printed.
        `y` is the symbol for a second variable, which is then the second argument of each unknown.
        """
        from ._symbolic import equation, expression, symbol

        second = {self.variable: symbol(self.variable, y)} if self.variable else {}
        lines = self._parts["equations"]
        if self.closed and self.kind != "differential":
            return expression(self.closed, "x", x, (), second)
        unknowns = self._parts.get("unknowns", ["F"] if second else ())
        equations = [equation(line, "x", x, unknowns, second) for line in lines if not _FIRST_TERMS.search(line)]
        return equations if self.kind == "system" else equations[0]


class ClosedForm(Formula):
    """What `formula` gives: the count at n, exactly."""

    @property
    def start(self) -> int:
        """It holds from this n on."""
        return int(self._parts["from"])

    def sympy(self, n: Any = None) -> Any:
        """The formula in the symbol `n`."""
        from ._symbolic import expression

        return expression(self._parts["formula"], "n", n)


class Asymptotics(Formula):
    """The leading term of the counts, or the first terms of their expansion. `notes` says what is proved of it."""

    @property
    def classes(self) -> list[str]:
        """For each residue of n modulo the period, a formula in n that GP reads."""
        return list(self._parts["classes"])

    @property
    def constants(self) -> list[str | None]:
        """For each residue, the exact constant of its leading term, or `None` if idx derives none."""
        return list(self._parts["constants"])

    def sympy(self, n: Any = None) -> Any:
        """The leading term in the symbol `n`: a `Piecewise` if it depends on n modulo a period.

        A saddle point that is only the root of an equation has no such expression, and raises `ValueError`.
        """
        from ._symbolic import expression, periodic, symbol

        return periodic([expression(term, "n", n) for term in self.classes], symbol("n", n))

    def _repr_latex_(self) -> str:
        if self._parts["standing"] == "proved":
            return super()._repr_latex_()
        return captioned(super()._repr_latex_(), "The constant is numerical, so this is not proved.")


class LimitMoments(Formula):
    """The mean and the variance of a statistic for large n. They are numerical, and are not proved."""

    @property
    def mean(self) -> str | None:
        """A formula in n that GP reads, or `None` if no large n has an object."""
        return self._parts["mean"]  # type: ignore[no-any-return]

    @property
    def variance(self) -> str | None:
        """The same for the variance."""
        return self._parts["variance"]  # type: ignore[no-any-return]

    @property
    def law(self) -> Literal["gaussian"] | None:
        """The limit law, if idx has checked the conditions of a theorem."""
        return self._parts["law"]  # type: ignore[no-any-return]

    def sympy(self, n: Any = None) -> tuple[Any, Any]:
        """The mean and the variance in the symbol `n`. A residue that has no object gets 0."""
        from ._symbolic import expression, periodic, symbol

        def moment(key: str) -> Any:
            terms = [expression(each[key] if each else "0", "n", n) for each in self._parts["residues"]]
            return periodic(terms, symbol("n", n))

        return moment("mean"), moment("variance")

    def _repr_latex_(self) -> str:
        return captioned(super()._repr_latex_(), "This is numerical, and is not proved.")


_CLASSES: dict[str, type[Formula]] = {
    "gf": GeneratingFunction,
    "egf": GeneratingFunction,
    "formula": ClosedForm,
    "asymptotics": Asymptotics,
}


def formula(text: str, latex: str, as_json: str, notes: Sequence[str]) -> Formula:
    parts = json.loads(as_json)
    kind = LimitMoments if "variance" in parts else _CLASSES[parts["command"]]
    return kind(text, latex, parts, notes)


def captioned(latex: str, caption: str) -> str:
    """A display with one more line. The caption is not escaped, so it is never a user's text."""
    body, end, rest = latex.rpartition("\n\\end{align*}")
    return f"{body} \\\\\n  &\\text{{{caption}}}{end}{rest}"
