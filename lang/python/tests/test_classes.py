"""A class is an object like the others."""

import json

import pytest

import idx

PROGRAM = """
class Rooted { mark leaves; T = leaves * Z + Z * MSet(T, card >= 1) }
class Binary { T = Z + T * T }
labelled class Blocks { P = Set(Set(Z, card >= 1)) }
"""


@pytest.fixture
def classes() -> idx.Session:
    session = idx.Session()
    session.run(PROGRAM)
    return session


def test_a_class_counts(classes: idx.Session) -> None:
    rooted = classes["Rooted"]
    assert (rooted.kind, rooted.parameters) == ("class", ("n",))
    assert rooted(range(1, 9)) == [1, 1, 2, 4, 9, 20, 48, 115]
    assert rooted(8, mod=100) == 15
    assert rooted(5, mark="leaves") == [0, 1, 4, 3, 1]


@pytest.mark.parametrize("name", ["Rooted", "Blocks"])
def test_its_objects_are_listed_drawn_and_parsed(classes: idx.Session, name: str) -> None:
    own = classes[name]
    words = list(own.words(5))
    assert len(set(words)) == own(5)
    assert [(tree.rank, tree.word) for tree in own.trees(5)] == list(enumerate(words))
    assert own.sample(5, seed=1) == own.sample_tree(5, seed=1).word
    assert set(own.samples(5, limit=20, fast=True)) <= set(words)
    assert own.parse(5, words[3]).trees[0].rank == 3
    assert [own.member(5, words[3]), own.member(4, words[3]), own.empty(5)] == [True, False, False]
    tree = own.sample_tree(5, seed=2)
    assert len(list(tree.walk())) == tree.size
    assert all(node.values == {} for node in tree.walk())


def test_it_has_formulas_and_conversions(classes: idx.Session) -> None:
    binary, blocks = classes["Binary"], classes["Blocks"]
    assert binary.gf().kind == "algebraic"
    assert "exp(" in str(blocks.egf())
    assert blocks.grammar().kind == "grammar"
    assert blocks.transducer()(range(5)) == [1, 1, 2, 5, 15]
    assert binary.prove(binary.recurrence())
    with pytest.raises(idx.Error, match="no construction"):
        classes["Rooted"].grammar()


def test_it_is_shown_as_its_equations(classes: idx.Session) -> None:
    binary = classes["Binary"]
    assert repr(binary) == str(binary) == "class Binary {\n  T = Z + T * T\n}"
    assert r"T &= \mathcal{Z} + T \times T" in str(binary._repr_latex_())
    assert binary._repr_svg_() is None
    assert "<svg" in binary.show("svg")
    assert json.loads(binary.show("json"))["equations"][0]["name"] == "T"
    program: dict[str, object] = {}
    exec(classes["Rooted"].show("python"), program)
    assert callable(rooted := program["Rooted"])
    assert rooted(30) == classes["Rooted"](30)
