"""Reads the formulas that idx prints into SymPy.

SymPy's own parser goes through `eval`, which refuses long numbers and long sums.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from . import _native

try:
    import mpmath
    import sympy
    from sympy.utilities.lambdify import implemented_function
except ImportError as cause:
    raise ImportError("this needs SymPy: pip install sympy") from cause

_TOKEN = re.compile(r"\d+(?:\.\d*)?(?:e[-+]?\d+)?|[A-Za-z]\w*'*|->|\S")
_UNKNOWN = re.compile(r"(F\d*)('*)")
_LETTER = re.compile(r"[jkmtuvw]\d*")
_CONSTANTS = {"I": sympy.I, "Pi": sympy.pi, "Euler": sympy.EulerGamma}
_FUNCTIONS = {
    **{name: getattr(sympy, name) for name in ["binomial", "cos", "exp", "fibonacci", "gamma", "log", "sin"]},
    "sqrt": sympy.sqrt,
    "tan": sympy.tan,
    "atan": sympy.atan,
    "eulerphi": sympy.totient,
    "lambertw": sympy.LambertW,
    "zeta": sympy.zeta,
    # SymPy can't evaluate its own derivative of zeta. It rests on mpmath, which can.
    "zeta'": implemented_function("zeta_prime", lambda point: mpmath.zeta(point, derivative=1)),
    # GP needs an error term to take the exponential of a polynomial, and SymPy does not.
    "O": lambda _: 0,
    "polcoef": lambda series, power, letter: (
        sympy.Subs(sympy.Derivative(_unrolled(series, letter), (letter, power)), letter, 0) / sympy.factorial(power)
    ),
    "sumdiv": lambda number, index, term: sympy.Sum(
        sympy.Piecewise((term, sympy.Eq(sympy.Mod(number, index), 0)), (0, True)), (index, 1, number)
    ),
}
_FOLDS = {"sum": sympy.Sum, "suminf": sympy.Sum, "prod": sympy.Product, "prodinf": sympy.Product}


def _unrolled(series: Any, letter: Any) -> Any:
    """With its finite sums in the letter written out. The derivative of u^k for an unknown k has no value at 0."""
    return series.replace(
        lambda part: isinstance(part, sympy.Sum) and part.has(letter) and part.limits[0][2].is_Integer,
        lambda part: sympy.Add(
            *(part.function.subs(part.limits[0][0], k) for k in range(part.limits[0][1], part.limits[0][2] + 1))
        ),
    )


def symbol(letter: str, variable: Any) -> Any:
    return sympy.Symbol(letter) if variable is None else variable


def expression(
    text: str, letter: str, variable: Any, unknowns: Sequence[str] = (), second: Mapping[str, Any] | None = None
) -> Any:
    """`variable` stands for `letter`. If it is `None`, the plain symbol of that name does.

    `second` has the symbol for the name of a second variable, if there is one. `unknowns` are functions of these
    variables alone. Any other F has the first as an argument that is not written.
    """
    reader = _Reader(text, letter, symbol(letter, variable), unknowns, second or {})
    value = reader.sum()
    reader.expect("")
    return value


def equation(text: str, letter: str, variable: Any, unknowns: Sequence[str], second: Mapping[str, Any]) -> Any:
    sides = [expression(side, letter, variable, unknowns, second) for side in text.split(" = ", 1)]
    return sympy.Eq(*sides, evaluate=False)


def periodic(values: list[Any], index: Any) -> Any:
    """The value at the index modulo their number."""
    cases = [(value, sympy.Eq(sympy.Mod(index, len(values)), residue)) for residue, value in enumerate(values[:-1])]
    return sympy.Piecewise(*cases, (values[-1], True))


class _Reader:
    def __init__(
        self, text: str, letter: str, variable: Any, unknowns: Sequence[str], second: Mapping[str, Any]
    ) -> None:
        self.tokens = ["", *reversed(_TOKEN.findall(text))]
        self.letter, self.variable = letter, variable
        self.unknowns, self.second = unknowns, second
        self.bindings: dict[str, Any] = {}

    def take(self, *wanted: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in wanted else None

    def expect(self, *tokens: str) -> None:
        for wanted in tokens:
            if self.take(wanted) is None:
                raise ValueError(f"a formula has {self.tokens[-1]!r} in place of {wanted!r}")

    def sum(self) -> Any:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            terms.append(self.product() if sign == "+" else -self.product())
        return sympy.Add(*terms)

    def product(self) -> Any:
        factors = [self.power()]
        while operator := self.take("*", "/"):
            factors.append(self.power() if operator == "*" else 1 / self.power())
        return sympy.Mul(*factors)

    def power(self) -> Any:
        if self.take("-"):
            return -self.power()
        base = self.atom()
        if self.take("!"):
            base = sympy.factorial(base)
        return base ** self.power() if self.take("^") else base

    def atom(self) -> Any:
        token = self.tokens.pop()
        if token == "(" and self.tokens[-2:-1] == ["->"]:
            return self.bound()
        if token == "(":
            value = self.sum()
            self.expect(")")
            return value
        if token == "[":
            values = self.several("]")
            if self.tokens[-1] == "*":
                return self.recurrent(values)
            self.expect("[", self.letter, "%", str(len(values)), "+", "1", "]")
            return periodic(values, self.variable)
        if token.isdigit():
            return sympy.Integer(_native.parse(token))
        if token[:1].isdigit():
            # With SymPy's usual precision, it would show digits that are not known.
            return sympy.Float(token, len(token.partition("e")[0].replace(".", "").lstrip("0")))
        if token in self.bindings:
            return self.bindings[token]
        if token == self.letter:
            return self.variable
        if token in self.second:
            return self.second[token]
        if _LETTER.fullmatch(token):
            return sympy.Symbol(token)
        if token in _FOLDS:
            return self.fold(token)
        if token == "if":
            return self.by_residue()
        if token == "trace":
            return self.over_roots()
        if token in self.unknowns:
            given = self.several(")") if self.take("(") else []
            return sympy.Function(token)(*given, *[self.variable, *self.second.values()][len(given) :])
        if unknown := _UNKNOWN.fullmatch(token):
            if self.take("("):
                return sympy.Function(token)(self.variable, *self.several(")"))
            return sympy.Function(unknown[1])(self.variable).diff(self.variable, len(unknown[2]))
        if token in _CONSTANTS:
            return _CONSTANTS[token]
        self.expect("(")
        arguments = self.several(")")
        if token == "deriv":
            return arguments[0].diff(*(arguments[1:] or [self.variable]))
        if token == "intformal":
            inner = sympy.Dummy("t")
            return sympy.Integral(arguments[0].subs(self.variable, inner), (inner, 0, self.variable))
        return _FUNCTIONS[token](*arguments)

    def bound(self) -> Any:
        """What follows the first bracket in `(r -> body)(value)`."""
        if "solve" in self.tokens:
            raise ValueError("SymPy has no expression for the root that `solve` finds; GP evaluates this formula")
        letter = self.tokens.pop()
        self.expect("->")
        self.bindings[letter] = sympy.Dummy(letter)
        body = self.sum()
        self.expect(")", "(")
        [value] = self.several(")")
        return body.xreplace({self.bindings[letter]: value})

    def fold(self, name: str) -> Any:
        """What follows the name, in `sum(k = 1, 9, term)` or `suminf(k = 1, term)`."""
        self.expect("(")
        index = sympy.Symbol(self.tokens.pop())
        self.expect("=")
        first, *last, term = self.several(")")
        return _FOLDS[name](term, (index, first, *(last or [sympy.oo])))

    def by_residue(self) -> Any:
        """What follows the name, in `if(n % 3 == 0, first, n % 3 == 1, second, third)`."""
        self.expect("(")
        cases: list[Any] = []
        while self.tokens[-2] == "%":
            self.expect(self.letter, "%")
            self.tokens.pop()
            self.expect("=", "=", str(len(cases)), ",")
            cases.append(self.sum())
            self.expect(",")
        return periodic([*cases, *self.several(")")], self.variable)

    def over_roots(self) -> Any:
        """What follows the name, in `trace(Mod(term, polynomial))`. Both are formulas in x."""
        self.expect("(", "Mod", "(")
        root = self.bindings["x"] = sympy.Dummy("x")
        term, polynomial = self.several(")")
        self.expect(")")
        roots = sympy.Poly(polynomial, root).all_roots(radicals=False)
        return sympy.Add(*(term.xreplace({root: each}) for each in roots))

    def recurrent(self, row: list[Any]) -> Any:
        """What follows a row, in a product of that, the kth power of a matrix, and a column."""
        self.expect("*", "[")
        matrix = sympy.ImmutableMatrix(len(row), len(row), self.several("]"))
        self.expect("^", "k", "*", "[")
        column = sympy.ImmutableMatrix(self.several("]"))
        self.expect("~")
        power = sympy.MatPow(matrix, sympy.Symbol("k"))
        return sympy.Determinant(sympy.MatMul(sympy.ImmutableMatrix([row]), power, column))

    def several(self, closer: str) -> list[Any]:
        values = [self.sum()]
        while self.take(",", ";"):
            values.append(self.sum())
        self.expect(closer)
        return values
