"""Counts as Python values, against Python's own arithmetic."""

import math
from fractions import Fraction
from typing import Any

import numpy
import pytest
import sympy

import idx


def catalan(n: int) -> int:
    return math.comb(2 * n, n) // (n + 1)


def test_a_call_gives_an_int_or_a_list(trees: idx.Object) -> None:
    assert type(trees(40)) is int
    assert trees(40) == trees.count(40) == catalan(40)
    assert trees(range(5)) == [1, 1, 2, 5, 14]
    assert trees(40, mod=1000) == catalan(40) % 1000


@pytest.mark.parametrize(
    "values",
    [range(0), range(3, 4), range(5, 2), range(0, 30, 7), range(6, 0, -2), [4, 2, 2], (3, 4, 5), numpy.arange(4)],
    ids=repr,
)
def test_any_iterable_gives_the_count_at_each_value(trees: idx.Object, values: Any) -> None:
    assert trees(values) == [catalan(n) for n in values]
    assert trees(iter(values)) == [catalan(n) for n in values]


def test_each_range_adds_a_level(session: idx.Session) -> None:
    session.run("grammar Code over (a: nat, b: nat, c: nat) { S -> (100 * a + 10 * b + c) * eps }")
    choices: list[Any] = [2, range(1, 3), range(4, 5), range(0), [3, 1]]

    def expected(arguments: list[Any], prefix: int = 0) -> Any:
        if not arguments:
            return prefix
        if isinstance(arguments[0], int):
            return expected(arguments[1:], 10 * prefix + arguments[0])
        return [expected(arguments[1:], 10 * prefix + value) for value in arguments[0]]

    for arguments in ([a, b, c] for a in choices for b in choices for c in choices):
        assert session["Code"](*arguments) == expected(arguments)


class Four:
    """Like an integer of Sage's, it is no `int`."""

    def __index__(self) -> int:
        return 4


@pytest.mark.parametrize("four", [Four(), numpy.uint8(4), numpy.array(4), sympy.Integer(4)], ids=type)
def test_an_integer_is_anything_with_index(trees: idx.Object, four: Any) -> None:
    assert (trees(four), trees(5, mod=four), trees([four])) == (14, 2, [14])
    assert list(trees.words(four, start=four, limit=four)) == list(trees.words(4))[4:8]
    assert trees.sample(four, seed=four) == trees.sample(4, seed=4)


@pytest.mark.parametrize("wrong", [2.0, "2", "", b"2", None, Fraction(2), [2.0], numpy.ones(2)], ids=repr)
def test_anything_else_is_a_type_error(trees: idx.Object, wrong: Any) -> None:
    with pytest.raises(TypeError):
        trees(wrong)


def test_big_integers_pass_the_limit_on_digits_both_ways(session: idx.Session) -> None:
    session.run("recurrence Power { u(0) = 1; u(n) = -3 * u(n - 1) }")
    power = session["Power"]
    assert power(range(130)) == [(-3) ** n for n in range(130)]
    assert power(100_001) == (-3) ** 100_001
    assert power(100_001, mod=10**9000 + 1) == pow(-3, 100_001, 10**9000 + 1)
    assert idx.guess([-(10**5000) * 2**n for n in range(12)])(20) == -(10**5000) * 2**20
    [tree] = session["Permutations"].trees(2000, start=10**5000, limit=1)
    assert tree.rank == 10**5000


def test_an_infinite_count_is_inf(session: idx.Session) -> None:
    session.run('grammar Brackets { S -> S S | "(" S ")" | eps }')
    brackets = session["Brackets"]
    assert brackets() == math.inf
    assert brackets.lengths(upto=2) == [math.inf, 0, math.inf]
    assert brackets.lengths(upto=6, distinct=True, mod=3) == [1, 0, 1, 0, 2, 0, 2]
    assert (brackets(length=6, distinct=True), brackets(upto=6, distinct=True)) == (5, 9)
    brackets.assert_(equals=[math.inf])


def test_statistics_and_triangles(session: idx.Session) -> None:
    dyck = session["DyckPaths"]
    assert dyck(4, by="UD") == [0, 1, 6, 6, 1]
    assert dyck(range(3), by="UD") == [[1], [0, 1], [0, 1, 1]]
    assert session["DyckPathsWithArea"](3, mark="area") == [1, 2, 1, 1]
    assert session.regex("[01]*").lengths(upto=3, by="11") == [[1], [2], [3, 1], [5, 2, 1]]
    pascal = session["LatticePaths"].triangle(range(2, 5))
    assert pascal == [[math.comb(n + k, k) for k in range(n + 1)] for n in range(2, 5)]
    assert pascal.parameters == ("x", "y")
    with pytest.raises(TypeError, match="two parameters"):
        dyck.triangle(range(3))


def test_runs(session: idx.Session) -> None:
    session.run("transducer Choice over Nat { accept q if zero; q -> q[n - 1] | q[n - 2] }")
    assert session["Choice"].runs(range(7)) == [1, 1, 2, 3, 5, 8, 13]
    assert session["Choice"].runs(6, mod=10) == 3


def test_plans_and_exports_are_what_the_commands_print(session: idx.Session, trees: idx.Object) -> None:
    assert trees.plan(range(100), mod=7) == session.run("plan BinaryTrees(0..99) mod 7").splitlines()
    assert trees.export(range(2, 5), format="bfile") == "2 2\n3 5\n4 14\n"
    assert trees.export(range(2, 5), format="oeis") == "2, 5, 14\n"
    assert trees.plot(range(9)).svg == session.run("count BinaryTrees(0..8) as svg")
    with pytest.raises(ValueError, match="step 1"):
        trees.export(range(0, 9, 2), format="bfile")


def test_assertions(session: idx.Session, trees: idx.Object) -> None:
    trees.assert_(range(4), equals=[1, 1, 2, 5])
    trees.assert_(range(30), equals=session["DyckPaths"], mod=97)
    wrongs: list[Any] = [[1, 1, 2, 6], session["MotzkinPaths"]]
    for wrong in wrongs:
        with pytest.raises(idx.Error, match="E306"):
            trees.assert_(range(4), equals=wrong)


@pytest.mark.parametrize("unordered", [{0: 1, 1: 2}, {0, 1}, b"01"])
def test_what_has_no_order_of_values_is_refused(unordered):
    session = idx.Session()
    session.load("std/trees")
    trees = session["BinaryTrees"]
    for misuse in [session.guess, trees, lambda terms: trees.assert_(range(2), equals=terms)]:
        with pytest.raises(TypeError):
            misuse(unordered)


def test_close_values_need_none_of_those_between_them():
    session = idx.Session()
    session.run("recurrence Halves { u(n) = n / 2 }; recurrence Squares { u(n) = n^2 }")
    assert session["Halves"](range(0, 8, 2)) == [0, 1, 2, 3]
    assert session["Squares"](range(6, -1, -2)) == [36, 16, 4, 0]


def test_values_may_lie_as_far_apart_as_indices_can():
    session = idx.Session()
    session.run("recurrence Fibonacci { u(0) = 1; u(1) = 1; u(n) = u(n - 1) + u(n - 2) }")
    assert session["Fibonacci"]([0, 2**63 - 1], mod=1000000007) == [1, 814278197]


def test_counts_can_be_another_type_of_integer() -> None:
    sympy = pytest.importorskip("sympy")
    session = idx.Session(integer=sympy.Integer)
    session.run('import "std/trees"; import "std/paths"; grammar Loop { S -> S | "a" }')
    trees, table = session["BinaryTrees"], session["LatticePaths"](range(2), range(3))
    assert trees(4) / trees(3) == sympy.Rational(14, 5)
    counts = [*trees(range(3)), *trees([9, 2]), *table[1], trees.parse(1, "(..)").total]
    counts += session.evaluate("BinaryTrees(3); BinaryTrees(3) + 1")
    assert all(isinstance(count, sympy.Integer) for count in counts)
    assert str(table) == "1, 1, 1\n1, 2, 3"
    assert type(session["Loop"]()) is float
    assert session.guess(trees(range(10)))(trees(3)) == 42
    session.integer = int
    assert type(trees(4)) is int


def test_a_rational_recurrence_gives_fractions() -> None:
    session = idx.Session()
    session.run("rational recurrence Harmonic { h(0) = 0; h(n) = h(n - 1) + 1 / n }")
    terms = session["Harmonic"](range(30))
    assert terms == [sum(Fraction(1, k) for k in range(1, n + 1)) for n in range(30)]
    assert [type(term) for term in terms[1:3]] == [int, Fraction]
    assert session.guess(terms)(30) == terms[-1] + Fraction(1, 30)
