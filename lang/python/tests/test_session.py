"""Programs, names, errors and warnings; and the examples of the manual."""

import doctest
import pathlib
import pickle
import re
from fractions import Fraction
from typing import Any

import pytest

import idx

MANUAL = pathlib.Path(__file__).parents[3] / "docs" / "python.md"


def test_programs_give_text_or_values(session: idx.Session) -> None:
    program = "BinaryTrees(0..2); BinaryTrees(2) / 4; BinaryTrees(2)^70; words BinaryTrees(1); empty BinaryTrees(1)"
    assert session.run(program).splitlines()[0] == "1, 1, 2"
    assert session.evaluate(program) == [[1, 1, 2], Fraction(1, 2), 2**70, ["(..)"], False]


def test_names(session: idx.Session, trees: idx.Object) -> None:
    session["T'"] = trees.transducer()
    session["R"] = idx.guess([1, 2, 4, 8, 16, 32, 64])
    assert session.run("T'(4); R(10)") == "14\n1024\n"
    assert (list(session)[-2:], "R" in session, "Grid" in session) == (["T'", "R"], True, False)
    session["R"] = session["R"].grammar()
    assert (session["R"].kind, session["R"].is_guessed) == ("grammar", True)
    with pytest.raises(KeyError, match="did you mean `BinaryTrees`"):
        session["BinaryTree"]
    with pytest.raises(idx.Error, match="E203"):
        session["count"] = trees
    with pytest.raises(ValueError, match="not a name"):
        session["A = B; let C"] = trees


@pytest.mark.parametrize("name", ["plain", "guess", "gf", "mod", "from", "factorial", "n", "Nat", "état'"])
def test_an_object_may_be_called_anything(name: str) -> None:
    session = idx.Session()
    session.run(f'grammar {name} over (m: nat) {{ S if m == 0 -> eps; S -> "a" S[m - 1] | "b" S[m - 1] }}')
    named = session[name]
    assert (named(3, mod=5), named.plain()(3), named.guess(range(9))(10)) == (3, 8, 1024)
    assert str(named.gf()) == "F = 1 / (1 - 2*x)"


def test_an_error_has_its_code_and_leaves_the_session_as_it_was(session: idx.Session, trees: idx.Object) -> None:
    with pytest.raises(idx.Error) as caught:
        session.run('grammar New { S -> "a" }\ncount BinaryTres(3)')
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.code == "E201"
    assert str(error) == error.message
    assert re.fullmatch(r"error\[E201\][^\x1b]*input:2:7[^\x1b]*BinaryTrees[^\x1b]*", error.message)
    assert "unknown name" in idx.explain(error.code)
    assert "New" not in session
    assert trees(3) == 5


def test_an_error_points_into_the_text_of_its_rule(session: idx.Session, trees: idx.Object) -> None:
    session.run('grammar Faulty over Nat { S if 1 / n == 0 -> "a" }')
    trees(range(3))
    with pytest.raises(idx.Error, match=r"(?s)E301.*S if 1 / n == 0"):
        session["Faulty"](0)


def test_a_warning_comes_from_the_callers_line(session: idx.Session) -> None:
    with pytest.warns(idx.Warning, match=r"warning\[W101\]") as caught:
        session.run('grammar G { S -> "a"; Unused -> "b" }')
    [warning] = caught
    assert isinstance(warning.message, idx.Warning)
    assert (warning.message.code, warning.filename) == ("W101", __file__)
    assert session["G"]() == 1


def test_loading_runs_no_command(tmp_path: pathlib.Path) -> None:
    (tmp_path / "a.idx").write_text('grammar G { S -> "a" }\nassert G == 2\n')
    session = idx.Session()
    session.load(tmp_path / "a.idx")
    assert session["G"]() == 1


@pytest.mark.parametrize(
    "keywords", [{"max_memory": "1G"}, {"max_steps": 0}, {"timeout": -1}, {"timeout": float("nan")}, {"engine": "x"}]
)
def test_a_wrong_setting_is_named(keywords: dict[str, Any]) -> None:
    with pytest.raises((TypeError, ValueError), match=next(iter(keywords))):
        idx.Session(**keywords)


def test_the_general_engine(trees: idx.Object) -> None:
    general = idx.Session(engine="general")
    general.load("std/trees")
    assert general["BinaryTrees"](60) == trees(60)
    assert general["BinaryTrees"].plan(60) != trees.plan(60)


def test_formatting() -> None:
    assert idx.format_program("count G( 0 .. 2*5 )") == "count G(0..2 * 5)\n"
    with pytest.raises(idx.Error, match="E104"):
        idx.format_program("count G(")


def test_the_docstrings_are_true() -> None:
    for module in [idx, idx._session]:
        outcome = doctest.testmod(module)
        assert (outcome.failed, outcome.attempted > 0) == (0, True)


@pytest.mark.skipif(not MANUAL.exists(), reason="the manual is not beside the tests")
def test_the_manual_is_true() -> None:
    blocks = re.findall(r"```python\n(>>> .*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, MANUAL.name, None, None)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert (outcome.failed, outcome.attempted > 0) == (0, True)
