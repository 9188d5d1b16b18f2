"""Objects: grammars, transducers, recurrences and classes, with their formulas, comparisons and conversions."""

import math
import re
from collections.abc import Iterable
from typing import Any, Literal, overload

from . import _syntax
from ._counts import Counts
from ._errors import Error
from ._formulas import Asymptotics, ClosedForm, GeneratingFunction, LimitMoments, captioned
from ._listings import Listings
from ._outputs import Reply
from ._syntax import Argument, Integer, flag, options
from ._values import Picture, Proof

# How long a notebook waits for a picture that was not asked for by name.
_DISPLAY_SECONDS = 5.0

# These kinds are short, so they are shown as their equations.
_EQUATIONS = ("recurrence", "class")


class Object(Counts, Listings):
    """A grammar, a transducer, a recurrence or a class, from `session["NAME"]`. Call it to count.

    It has a method for each command and each conversion. It stays what it is when its name is declared again.
    """

    def show(self, format: Literal["text", "json", "latex", "svg", "tikz", "dot", "python", "gp"] = "text") -> str:
        """Its declaration, its diagram, or a program that gives its counts."""
        return self._print(f"show {self._name} as {_syntax.name(format)}")

    def diagram(self) -> Picture:
        """The picture of a grammar, a transducer or a class."""
        return Picture(self.show("svg"))

    def gf(self, *, by: str | None = None, mark: str | None = None) -> GeneratingFunction:
        """Its generating function, proved from the rules.

        A text as `by`, a `mark`, or a second parameter gives the series a second variable.
        """
        function: GeneratingFunction = self._ask(f"gf {self._name}{_syntax.statistic(by, mark)}")
        return function

    def egf(self, *, by: str | None = None, mark: str | None = None) -> GeneratingFunction:
        """Its exponential generating function. The options are those of `gf`."""
        function: GeneratingFunction = self._ask(f"egf {self._name}{_syntax.statistic(by, mark)}")
        return function

    def formula(self) -> ClosedForm:
        """A closed form for its counts, proved from the rules. Where idx finds none, that is error E342."""
        form: ClosedForm = self._ask(f"formula {self._name}")
        return form

    @overload
    def asymptotics(self, *, terms: Integer | None = None) -> Asymptotics: ...

    @overload
    def asymptotics(
        self, *, terms: Integer | None = None, by: str | None = None, mark: str | None = None
    ) -> LimitMoments: ...

    def asymptotics(self, *, terms: Integer | None = None, by: str | None = None, mark: str | None = None) -> Any:
        """The leading term of its counts for large n, or so many terms of their expansion.

        With a text as `by`, or with a `mark`, it gives the mean and the variance of that statistic instead.
        """
        return self._ask(f"asymptotics {self._name}{_syntax.statistic(by, mark)}{options(terms=terms)}")

    def computing(self) -> bool:
        """Whether a transducer computes for all arguments. If idx can't tell, that is an error."""
        return bool(self._ask(f"computing {self._name}"))

    def finite(self) -> bool:
        """Whether a grammar has finitely many words for all arguments. If idx can't tell, that is an error."""
        return bool(self._ask(f"finite {self._name}"))

    def guess(self, *arguments: Argument, upto: Integer | None = None, distinct: bool = False) -> "Object":
        """A recurrence that fits its counts over one range, or with `upto` its `lengths`. It is not proved."""
        terms = ("" if upto is None else "lengths ") + _syntax.ranges(self._name, arguments)
        settings = options(upto=upto) + flag("distinct", distinct)
        return self.session._make(f"let guess_{self.name} = guess {terms}{settings}", self._operands)

    def prove(self, other: "Object") -> Proof:
        """Prove that the two have the same counts for all n. A difference is error E312."""
        pair = _Pair(self, other)
        proof: Proof = pair.ask(f"prove {pair.left} == {pair.right}").value()
        return proof

    def compare(self, other: "Object", *arguments: Integer, upto: Integer | None = None) -> Literal[True]:
        """Check that two grammars have the same words. A difference is error E312, which gives a shortest word.

        Each grammar that has parameters gets the arguments.
        """
        pair = _Pair(self, other)
        left = _syntax.point(pair.left, arguments if self.parameters or not other.parameters else ())
        right = _syntax.point(pair.right, arguments if other.parameters else ())
        pair.ask(f"compare {left}, {right}{options(upto=upto)}")
        return True

    def assert_(
        self, *arguments: Argument, equals: "Object | Iterable[Integer | float]", mod: Integer | None = None
    ) -> None:
        """Check its counts against a list, or against another object's. The first difference is error E306."""
        axes, modulus = [_syntax.axis(argument) for argument in arguments], options(mod=mod)
        if isinstance(equals, Object):
            pair = _Pair(self, equals)
            pair.ask(f"assert {_syntax.call(pair.left, axes)} == {_syntax.call(pair.right, axes)}{modulus}")
        else:
            expected = ", ".join(map(_expected, _syntax.ordered(equals)))
            self._print(f"assert {_syntax.call(self._name, axes)} == {expected}{modulus}")

    def grammar(self) -> "Object":
        """A grammar with the counts of this transducer, recurrence or class."""
        return self._convert("grammar")

    def transducer(self) -> "Object":
        """A computing transducer with the same counts."""
        return self._convert("transducer")

    def recurrence(self) -> "Object":
        """A recurrence with the same counts, proved from the rules."""
        return self._convert("recurrence")

    def simplify(self) -> "Object":
        """The same from fewer rules. A grammar keeps its words."""
        return self._convert("simplify")

    def unambiguous(self) -> "Object":
        """A grammar with the same counts, and a different word for each tree."""
        return self._convert("unambiguous")

    def plain(self) -> "Object":
        """A grammar with the same counts, without factors, marks, labels or values in letters."""
        return self._convert("plain")

    def sized(self) -> "Object":
        """A grammar with one more, last parameter: the length of the word."""
        return self._convert("sized")

    def flat(self) -> "Object":
        """A grammar with the same counts and lengths, without its outermost stack."""
        return self._convert("flat")

    def matching(self, pattern: str | re.Pattern[str]) -> "Object":
        """A grammar of the trees whose whole word matches. A `str` is literal, and `re.compile` marks a regex."""
        return self._convert("matching", pattern)

    def avoiding(self, *patterns: str | re.Pattern[str]) -> "Object":
        """A grammar of the trees whose word has no part that matches. Patterns are those of `matching`."""
        return self._convert("avoiding", *patterns)

    def pointed(self, by: str | None = None, *, mark: str | None = None) -> "Object":
        """Each object once for each occurrence of a text or a mark, so that the counts are the totals of that."""
        if (by is None) == (mark is None):
            raise TypeError("`pointed` takes either a text or a mark")
        statistic = _syntax.text(by) if mark is None else _syntax.name(mark)
        return self.session._make(f"let pointed_{self.name} = pointed({self._name}, {statistic})", self._operands)

    def normal(self) -> "Object":
        """The normal form of Ghigo's paper."""
        return self._convert("normal")

    def t1(self) -> "Object":
        """Stage 1 of the paper's construction, from a grammar."""
        return self._convert("t1")

    def t2(self) -> "Object":
        """Stage 2 of the paper's construction, from a transducer."""
        return self._convert("t2")

    def t3(self) -> "Object":
        """Stage 3 of the paper's construction, from a transducer."""
        return self._convert("t3")

    def t4(self) -> "Object":
        """Stage 4 of the paper's construction, from a transducer. It has other counts."""
        return self._convert("t4")

    def t5(self) -> "Object":
        """Stage 5 of the paper's construction, from a transducer. It has other counts."""
        return self._convert("t5")

    def t6(self) -> "Object":
        """Stage 6 of the paper's construction, from a transducer."""
        return self._convert("t6")

    def __str__(self) -> str:
        return self.show().rstrip("\n")

    def __repr__(self) -> str:
        if self.kind in _EQUATIONS and (shown := self._display("")):
            return str(shown[0]).rstrip("\n")
        return f"<{self.kind} {self.name}({', '.join(self.parameters)})>"

    def _repr_svg_(self) -> str | None:
        shown = None if self.kind in _EQUATIONS else self._display(" as svg")
        return shown[0] if shown else None

    def _repr_latex_(self) -> str | None:
        match self._display("") if self.kind in _EQUATIONS else None:
            case (_, "latex", str(latex)):
                return captioned(latex, "This is a guess, or rests on one.") if self.is_guessed else latex
        return None

    def _display(self, settings: str) -> tuple[Any, ...] | None:
        """The fields of what a notebook shows for it, unless that is too large."""
        try:
            return self.session._glance(f"show {self._name}{settings}", self._operands, _DISPLAY_SECONDS).results[-1][1]
        except Error:
            return None

    def _convert(self, word: str, *patterns: str | re.Pattern[str]) -> "Object":
        operands = ", ".join([self._name, *map(_syntax.pattern, patterns)])
        return self.session._make(f"let {word}_{self.name} = {word}({operands})", self._operands)


class _Pair:
    """Two objects in one session, under two names: `prove` takes objects of one name to be equal."""

    def __init__(self, left: Object, right: Object) -> None:
        left_moves = isinstance(right, Object) and right._program is None and left._program is not None
        self._session = right.session if left_moves else left.session
        left, right = self._session._adopt(left), self._session._adopt(right)
        self.left, self.right = left._name, right._name + "'" * (right._name == left._name)
        self._operands = [(self.left, left._object), (self.right, right._object)]

    def ask(self, command: str) -> Reply:
        return self._session._perform(command, "values", self._operands)


def _expected(count: Any) -> str:
    return "infinite" if isinstance(count, float) and count == math.inf else _syntax.integer(count)
