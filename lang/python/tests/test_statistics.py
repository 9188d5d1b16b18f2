"""Totals, moments and limit laws of statistics."""

from fractions import Fraction

import pytest
import sympy

import idx


@pytest.fixture
def paths(session: idx.Session) -> idx.Object:
    session.load("std/paths")
    return session["DyckPathsWithArea"]


def test_pointing_counts_the_total(paths: idx.Object) -> None:
    assert paths.pointed("UD")(range(5)) == [0, 1, 3, 10, 35]
    assert paths.pointed(mark="area")(4) == sum(area * count for area, count in enumerate(paths(4, mark="area")))
    with pytest.raises(TypeError):
        paths.pointed()


def test_moments_are_fractions(paths: idx.Object) -> None:
    assert paths.moments(4, by="UD") == (Fraction(5, 2), Fraction(15, 28))
    assert paths.moments(range(1, 3), mark="area") == [(0, 0), (Fraction(1, 2), Fraction(1, 4))]


def test_a_statistic_has_a_limit(paths: idx.Object) -> None:
    limit, n = paths.asymptotics(by="UD"), sympy.Symbol("n")
    assert (limit.mean, limit.variance, limit.law) == ("n/2", "n/8", "gaussian")
    assert limit.sympy(n) == (n / 2, n / 8)
