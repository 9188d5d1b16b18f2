"""Guesses, proofs and formulas. SymPy checks each formula against the counts."""

import pathlib
import sys
from fractions import Fraction

import pytest
import sympy

import idx

CATALAN = [1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862]
x, n = sympy.symbols("x n")


def test_a_guess_says_that_it_is_one(trees: idx.Object) -> None:
    guess = idx.guess(CATALAN)
    assert guess(range(30)) == trees(range(30))
    assert "which is a guess" in guess.session.notes[0]
    assert "not a proof" in guess.notes[0]
    assert "It is not proved" in repr(guess)
    assert (guess.is_guessed, guess.simplify().is_guessed, trees.is_guessed) == (True, True, False)
    assert (guess.gf().is_guessed, trees.gf().is_guessed) == (True, False)
    for shown in [repr(guess.gf()), guess.gf()._repr_latex_(), guess._repr_latex_()]:
        assert "guess" in str(shown)


def test_a_display_has_no_comment() -> None:
    assert idx.guess(CATALAN).formula()._repr_latex_().startswith("\\begin{align*}")


def test_the_sources_of_terms(session: idx.Session, trees: idx.Object, tmp_path: pathlib.Path) -> None:
    path = tmp_path / 'b "108".txt'
    path.write_text("".join(f"{index} {term}\n" for index, term in enumerate(CATALAN, 3)))
    assert session.guess(path)(13) == session.guess(iter(CATALAN), start=3)(13) == 16796
    assert session.guess(CATALAN, start=-2)(8) == trees.guess(range(12))(10) == 16796
    assert session.regex("(a|bb)*").guess(upto=12)(20) == 10946
    with pytest.raises(idx.Error, match="E340"):
        idx.guess([2, 3, 5, 7, 11, 13, 17, 19, 23, 29])
    with pytest.raises(idx.Error, match="E341"):
        idx.guess([])


def test_a_guess_is_proved_in_any_session(trees: idx.Object) -> None:
    guess = idx.guess(CATALAN)
    assert str(guess.prove(trees.session.guess(CATALAN))) == "equal for all n"
    assert trees.prove(guess).start == 0
    assert guess.prove(trees).start == 0
    with pytest.raises(ValueError, match="another session"):
        guess.simplify().prove(trees)


def test_objects_of_one_name_are_not_taken_to_be_equal(session: idx.Session) -> None:
    session.run("recurrence R { u(0) = 1; u(n) = 2 * u(n - 1) }")
    old = session["R"]
    session.run("recurrence R { u(0) = 1; u(n) = 3 * u(n - 1) }")
    assert (old(2), session["R"](2)) == (4, 9)
    for left, right in [(old, session["R"]), (idx.guess([2**k for k in range(9)]), idx.guess(CATALAN))]:
        with pytest.raises(idx.Error, match="E312"):
            left.prove(right)
        with pytest.raises(idx.Error, match="E306"):
            left.assert_(range(3), equals=right)


@pytest.mark.parametrize("name", ["BinaryTrees", "MotzkinPaths", "SchroederTrees", "Compositions", "DyckPrefixes"])
def test_a_closed_form_expands_to_the_counts(session: idx.Session, name: str) -> None:
    series = sympy.series(session[name].gf().sympy(), x, 0, 7).removeO()
    assert [series.coeff(x, power) for power in range(7)] == session[name](range(7))


def test_an_equation_holds_of_the_counts(session: idx.Session) -> None:
    session.run("grammar Chords over Nat { C if n == 1 -> eps; C -> (n - 1) * C[k] C[n - k] for k in 1..n - 1 }")
    for name, kind in [("TernaryTrees", "algebraic"), ("Involutions", "differential"), ("Chords", "system")]:
        function = session[name].gf()
        assert function.kind == kind
        [equation] = function.sympy() if kind == "system" else [function.sympy()]
        series = sum(count * x**power for power, count in enumerate(session[name](range(12))))
        rest = (equation.lhs - equation.rhs).subs(sympy.Function("F")(x), series).doit().expand()
        assert rest != 0
        assert [rest.coeff(x, power) for power in range(9)] == [0] * 9


def test_the_parts_of_a_generating_function(session: idx.Session, trees: idx.Object) -> None:
    function, t = trees.gf(), sympy.Symbol("t")
    assert str(function) == "F = (1 - sqrt(1 - 4*x)) / (2*x)"
    assert function.latex == session.run("gf BinaryTrees as latex")
    assert function.coefficients == [[1], [-1], [0, 1]]
    assert session["Permutations"].egf().sympy(t) == 1 / (1 - t)
    terms = session["BinaryTrees"].egf().terms
    assert terms == [Fraction(CATALAN[k], int(sympy.factorial(k))) for k in range(max(1, len(terms)))]


@pytest.mark.parametrize(
    "equations",
    [
        "f(1) = 0; f(2) = 8; f(3) = -2; f(n + 3) = 3 * f(n + 1) - 2 * f(n)",
        "f(0) = 7; f(1) = 0; f(2) = 1; f(n) = f(n - 1) + f(n - 2)",
        "f(0) = 1; f(1) = 3; f(n) = 2 * f(n - 1) - 5 * f(n - 2)",
        "f(0) = 1; f(1) = -4; f(2) = 2; f(3) = 0; f(4) = 9; f(n) = f(n - 5) + 1",
        "f(0) = 1; f(n) = (4 * n - 2) * f(n - 1) / (n + 1)",
        "f(0) = 1; f(n) = -n^2 * f(n - 1)",
        "f(0) = 1; f(n) = (3 * n - 2) * f(n - 1)",
    ],
)
def test_a_closed_form_gives_the_counts(session: idx.Session, equations: str) -> None:
    session.run(f"recurrence R {{ {equations} }}")
    form = session["R"].formula()
    indices = range(form.start, form.start + 7)
    assert [sympy.gammasimp(form.sympy().subs(n, k)).expand() for k in indices] == session["R"](indices)


@pytest.mark.parametrize(
    "equations",
    [
        "u(0) = 1; u(n) = n * u(n - 1) + (-1)^n",
        "u(0) = 0; u(n) = n * u(n - 1) + v(n - 1); v(0) = 0; v(n) = n * v(n - 1) + factorial(n - 1)",
        "u(0) = 1; u(1) = 1; u(2) = 2; u(n) = n * u(n - 3)",
        "u(0) = 1; u(n) = (n^3 + 2) * u(n - 1)",
        "u(0) = 0; u(1) = 1; u(2) = 1; u(n) = u(n - 1) + u(n - 2) + u(n - 3)",
    ],
)
def test_sums_cases_and_roots_give_the_counts(session: idx.Session, equations: str) -> None:
    session.run(f"recurrence R {{ {equations} }}")
    form = session["R"].formula().sympy()
    for k in range(7):
        assert abs(complex(form.subs(n, k).doit().evalf(20, chop=True)) - session["R"](k)) < 1e-4


@pytest.mark.parametrize("name", ["BinaryTrees", "Involutions", "Derangements", "DyckPrefixes", "Even", "Cubic"])
def test_a_leading_term_is_near_the_counts(session: idx.Session, name: str) -> None:
    session.run('grammar Even over Nat { S if zero -> eps; S -> "(" S[k] ")" S[n - 2 - k] for k in 0..n - 2 }')
    session.run("recurrence Cubic { u(0) = 10^40; u(1) = 1; u(2) = 2; u(n) = u(n - 1) + u(n - 3) }")
    growth = session[name].asymptotics()
    assert "numerical" in repr(growth)
    assert "numerical" in growth._repr_latex_()
    assert len(growth.classes) == (2 if name == "Even" else 1)
    for k in (3000, 3001):
        count = session[name](k)
        assert abs(growth.sympy().subs(n, k).evalf() - count) <= sympy.Rational(count, 100)


@pytest.mark.parametrize(
    "declaration",
    [
        "labelled class C { P = Set(Set(Z, card >= 1)) }",
        "labelled class C { T = Z * Set(T) }",
        "class C { P = MSet(Z * Seq(Z)^2) }",
    ],
)
def test_an_expansion_from_equations_is_near_the_counts(session: idx.Session, declaration: str) -> None:
    session.run(declaration)
    count = session["C"](300)
    assert abs(session["C"].asymptotics(terms=3).sympy().subs(n, 300).evalf() / count - 1) < 1e-4


def test_exact_constants_and_saddles_without_a_formula(session: idx.Session, trees: idx.Object) -> None:
    assert trees.asymptotics().constants == ["1/sqrt(Pi)"]
    session.run("labelled class Idempotent { M = Set(Z * Set(Z)) }")
    growth = session["Idempotent"].asymptotics()
    assert "numerical" not in growth._repr_latex_()
    with pytest.raises(ValueError, match="solve"):
        growth.sympy()


def test_a_formula_may_have_long_numbers(session: idx.Session) -> None:
    session.run("recurrence R { u(0) = 10^5000; u(n) = 2 * u(n - 1) }")
    assert session["R"].gf().sympy().subs(x, 1) == -(10**5000)


def test_sympy_is_optional(trees: idx.Object, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setitem(sys.modules, "sympy", None)
    monkeypatch.delitem(sys.modules, "idx._symbolic", raising=False)
    with pytest.raises(ImportError, match="pip install sympy"):
        trees.gf().sympy()


TRIBONACCI = """grammar Tribonacci over Tally {
  start S[Z]
  S -> S[more] | A
  A if not spent -> A[pop] B[pop]; B if not spent -> A[pop] C[pop]; C if not spent -> A[pop]
  A if spent -> "a"; B if spent -> "b"; C if spent -> "c"
}"""


@pytest.mark.parametrize("name", ["Squares", "FibonacciWords", "Tribonacci"])
def test_a_closed_sum_has_the_lengths_as_exponents(name: str) -> None:
    session = idx.Session()
    session.run(f'import "std/languages"\n{TRIBONACCI}')
    function = session[name].gf()
    assert (function.kind, str(function)) == ("system", f"F = {function.closed}")
    summand = function.sympy().function
    lengths = [length for length, count in enumerate(session[name].lengths(upto=30)) if count]
    assert [summand.subs("k", k).doit() for k in range(len(lengths))] == [x**length for length in lengths]


def test_a_functional_equation_and_a_grammar_without_its_stack() -> None:
    session = idx.Session()
    session.run('import "std/languages"')
    function, loader = session["Christoffel"].gf(), sympy.Function("F1")
    u, v = sympy.symbols("u v")
    assert function.closed is None
    assert function.sympy()[1].rhs == u * v + loader(x, u, u * v) + loader(x, u * v, v)
    assert session["Copies"].flat().lengths(upto=6) == [1, 0, 2, 0, 4, 0, 8]


@pytest.mark.parametrize(
    "declaration",
    [
        "labelled class C { M = Set(Cycle(T)); T = Z * Set(T) }",
        "labelled class C { T = Z + Cycle(T, card >= 2) }",
        "labelled class C { S = Set(Cycle(Z, card >= 20)) }",
        "class C { S = MSet(Z * Seq(Z)) }",
        "class C { S = MSet(Z * Seq(Z), card >= 10) }",
        "class C { S = Cycle(Z + Z) }",
        "class C { S = Cycle(T, card == 9); T = Z + T * T }",
        "class C { S = MSet(T, card == 6); T = Z + T * T }",
    ],
)
def test_the_closed_form_of_a_class_has_the_value_of_its_series(declaration: str) -> None:
    session = idx.Session()
    session.run(declaration)
    is_labelled = declaration.startswith("labelled")
    function = session["C"].egf() if is_labelled else session["C"].gf()
    point = sympy.Rational(1, 100)
    terms = enumerate(session["C"](range(25)))
    value = sum(count * point**size / (sympy.factorial(size) if is_labelled else 1) for size, count in terms)
    finite = function.sympy().subs(x, point).subs(sympy.oo, 20).doit()
    assert abs(finite.evalf(50) / value - 1) < 1e-12


def test_the_equations_of_a_class_keep_its_names() -> None:
    session = idx.Session()
    session.run("class C { Pair = Tree * Tree; Tree = Z + MSet(Tree, card == 2) }")
    pair, tree = sympy.Function("F"), sympy.Function("Tree")
    first, second = session["C"].gf().sympy()
    assert (first.lhs, first.rhs) == (pair(x), tree(x) ** 2)
    assert (second.lhs, second.rhs.expand()) == (tree(x), x + tree(x) ** 2 / 2 + tree(x**2) / 2)
