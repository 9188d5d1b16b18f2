"""Generating functions in two variables."""

import sympy

import idx

x, y, q = sympy.symbols("x y q")
F = sympy.Function("F")


def test_a_text_gives_a_second_variable(session: idx.Session) -> None:
    session.load("std/paths")
    paths = session["DyckPaths"]
    function = paths.gf(by="UD")
    assert (function.kind, function.variable, function.terms) == ("algebraic", "u", ["1", "u", "u + u^2"])
    assert function.coefficients == [["1"], ["-1", "-1 + u"], ["0", "1"]]
    row = function.sympy(x, q).series(x, 0, 5).removeO().expand().coeff(x, 4)
    assert sympy.Poly(row, q).all_coeffs()[::-1] == paths(4, by="UD")
    assert paths.gf().variable is None


def test_a_mark_keeps_its_name(session: idx.Session) -> None:
    session.load("std/permutations")
    assert session["CyclePermutations"].egf(mark="cycles").sympy() == (1 - x) ** -sympy.Symbol("cycles")


def test_an_unknown_is_a_function_of_both_variables(session: idx.Session) -> None:
    session.load("std/paths")
    session.load("std/partitions")
    session.load("std/trees")
    [area] = session["DyckPathsWithArea"].gf(mark="area").sympy(x, q)
    assert (area.lhs, area.rhs) == (F(x, q), 1 + x * F(x, q) * F(q * x, q))
    [blocks] = session["SetPartitionsByBlocks"].gf().sympy()
    assert blocks.rhs == (1 + x * y * F(x, y).diff(y)) / (1 - x * y)
    assert session["TernaryTrees"].gf(by="...").sympy(x, q).lhs == x * F(x, q) ** 3 - F(x, q) + 1 - x + q * x


def test_two_parameters_give_a_series_in_x_and_y(session: idx.Session) -> None:
    session.load("std/paths")
    function = session["DelannoyPaths"].gf()
    assert (function.kind, function.variable, function.terms) == ("rational", "y", ["1/(1 - y)"])
    assert function.sympy() == 1 / (1 - x - y - x * y)
