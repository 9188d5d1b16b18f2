"""Words, trees, runs and conversions, against what the commands print."""

import itertools
import re

import pytest

import idx
from idx import _native


def test_every_command_and_conversion_has_a_documented_method() -> None:
    for word in _native.COMMANDS + _native.CONVERSIONS:
        method = getattr(idx.Session if word == "regex" else idx.Object, "assert_" if word == "assert" else word)
        assert method.__doc__, word


def test_pages_join_up_to_the_whole_listing(session: idx.Session, trees: idx.Object) -> None:
    whole = session.run("words BinaryTrees(8) limit 2000").split()
    assert len(whole) == 1430
    assert list(trees.words(8)) == whole
    assert [(tree.rank, tree.word) for tree in trees.trees(8)] == list(enumerate(whole))
    for start, limit in [(0, 0), (0, 8), (3, 9), (1400, 100), (1430, 1), (2000, 5)]:
        assert list(trees.words(8, start=start, limit=limit)) == whole[start : start + limit]


@pytest.mark.parametrize("rules", ['S -> eps | "(" S ")" S', 'S -> eps | S S | "(" S ")"', 'S -> S "+" S | "x"'])
@pytest.mark.parametrize("distinct", [False, True])
def test_pages_join_up_by_length(session: idx.Session, rules: str, distinct: bool) -> None:
    session.run(f"grammar G {{ {rules} }}")
    for upto in [None, 10]:
        settings = " distinct" * distinct + (f" upto {upto}" if upto else "")
        [whole] = session.evaluate(f"words G limit 20{settings}")
        assert list(itertools.islice(session["G"].words(upto=upto, distinct=distinct), 20)) == whole


def test_a_huge_family_is_listed_lazily(trees: idx.Object) -> None:
    words = trees.words(200)
    assert next(words) == "(." * 200 + "." + ")" * 200
    assert len(set(itertools.islice(words, 100))) == 100
    [last] = trees.words(200, start=trees(200) - 1)
    assert last == "(" * 200 + "." + ".)" * 200


def test_a_listing_gives_what_comes_before_a_limit(session: idx.Session, trees: idx.Object) -> None:
    whole = list(trees.words(9))
    found: list[str] = []
    session.set_limits(max_steps=20_000)
    with pytest.raises(idx.LimitError):
        found.extend(trees.words(9))
    assert 0 < len(found) < len(whole)
    assert found == whole[: len(found)]


def test_a_family_with_no_tree(session: idx.Session) -> None:
    session.run('grammar Pairs over Nat { P if zero -> eps; P -> "ab" P[n - 2] }')
    pairs = session["Pairs"]
    assert (pairs.empty(5), pairs.empty(4)) == (True, False)
    assert (list(pairs.words(5)), list(pairs.trees(5)), list(pairs.words(0))) == ([], [], [""])
    with pytest.raises(idx.Error, match="E313"):
        pairs.sample(5)


def test_a_tree_can_be_walked(trees: idx.Object) -> None:
    [tree] = trees.trees(2, start=1)
    assert (tree.word, tree.rank, tree.root.label, tree.root.values) == ("((..).)", 1, "T[2]", {"k": 1})
    assert [child.label for child in tree.root.children] == ["(", "T[1]", "T[0]", ")"]
    assert "".join(node.label for node in tree.walk() if node.is_terminal) == tree.word
    assert tree.size == len(list(tree.walk())) == 12
    assert str(tree).startswith('T[2] with k = 1\n├─ "("\n')
    assert len({tree, *trees.trees(2)}) == 2


def test_a_node_knows_its_copy(session: idx.Session) -> None:
    session.run('grammar G over Nat { S -> k * "a" for k in 1..n }')
    choices = [(tree.root.values["k"], tree.root.copy) for tree in session["G"].trees(2)]
    assert choices == [(1, 1), (2, 1), (2, 2)]


def test_a_tree_may_be_of_any_depth(session: idx.Session) -> None:
    session.run('grammar Chain over Nat { S if zero -> eps; S -> "a" S[n - 1] }')
    [tree] = session["Chain"].trees(100_000)
    assert sum(node.label == "a" for node in tree.walk()) == 100_000
    assert tree._repr_svg_() is None


def test_samples(session: idx.Session, trees: idx.Object) -> None:
    assert trees.sample(1000, seed=1) + "\n" == session.run("sample BinaryTrees(1000) seed 1")
    assert trees.samples(9, limit=3, seed=2) == session.run("sample BinaryTrees(9) seed 2 limit 3").split()
    assert trees.sample_tree(9, seed=2).word == trees.sample(9, seed=2)
    assert trees.sample(50, seed=3, fast=True) + "\n" == session.run("sample BinaryTrees(50) seed 3 fast")
    word = trees.sample(30)
    [seed] = re.findall(r"seed (\d+)", session.notes[0])
    assert trees.sample(30, seed=int(seed)) == word


def test_parsing(session: idx.Session, trees: idx.Object) -> None:
    session.run('grammar Sums { E -> E "+" E | "x" }')
    parses = session["Sums"].parse("x+x+x+x", limit=2)
    assert (parses.total, [tree.word for tree in parses.trees]) == (5, ["x+x+x+x"] * 2)
    assert not session["Sums"].parse("x+")
    assert (trees.member(1, "(..)"), trees.member(2, "(..)")) == (True, False)
    twins = session["Sums"].ambiguous(upto=9)
    assert twins is not None
    assert twins[0] != twins[1]
    assert twins[0].word == twins[1].word == "x+x+x"
    assert trees.ambiguous(4) is None
    with pytest.raises(TypeError, match="comes last"):
        trees.member("(..)", 1)


def test_a_text_is_never_read_as_code(session: idx.Session) -> None:
    session.run(r'grammar G { S -> "\"" | "\\" | "\\(n)" | "a\nb" | "“#;”" }')
    words = ['"', "\\", "\\(n)", "a\nb", "“#;”"]
    assert list(session["G"].words()) == words
    for word in words:
        assert session["G"].member(word)
        assert list(session["G"].matching(word).words()) == [word]
    assert not session["G"].member('"; assert 1 == 2 #')
    with pytest.raises(ValueError, match="not a name"):
        session["G"](mark="m; assert 1 == 2")


def test_runs_of_a_transducer(session: idx.Session) -> None:
    fact = session["Fact"]
    assert fact.run(2) == "a" * 6
    moves = fact.trace(1)
    assert (moves[0].configuration, moves[-1].rule) == ("q0[X[A[1]]]", "accept")
    assert fact.trace(1, limit=3) == moves[:3]


def test_letters_are_matched_with_trees(session: idx.Session, trees: idx.Object) -> None:
    fact = session["Fact"]
    pairs, moves = fact.bijection(2), fact.trace(2)
    assert [pair.position for pair in pairs] == list(range(6))
    assert all(moves[pair.step] == (pair.configuration, pair.rule) for pair in pairs)
    assert {pair.tree for pair in pairs} == set(fact.grammar().trees(2))
    [far] = fact.grammar().bijection(28, letter=10**30)
    assert (far.position, far.letter, far.is_abridged) == (10**30, "a", False)
    assert fact.bijection(28, tree=far.tree.rank) == [far]
    assert [pair.tree for pair in trees.bijection(3, tree=1, limit=2)] == list(trees.trees(3, start=1, limit=2))
    with pytest.raises(idx.Error, match="has no letter 6"):
        fact.bijection(2, letter=6)


@pytest.mark.parametrize("word", sorted(set(_native.CONVERSIONS) - {"regex", "matching", "avoiding", "pointed"}))
def test_a_conversion_is_the_one_of_its_name(session: idx.Session, word: str) -> None:
    source = "Fact" if word in ("grammar", "t2", "t3", "t4", "t5", "t6") else "BinaryTrees"
    converted = getattr(session[source], word)()
    assert converted.show() == session.run(f"show {word}({source})")


def test_conversions_chain_and_declare_nothing(session: idx.Session, trees: idx.Object) -> None:
    names = list(session)
    converted = trees.transducer().grammar().simplify()
    assert (converted.kind, converted.parameters, converted(range(7))) == ("grammar", ("n",), trees(range(7)))
    assert list(session) == names


def test_patterns(session: idx.Session) -> None:
    bits = session.regex("[01]*")
    words = ["".join(letters) for letters in itertools.product("01", repeat=6)]
    assert set(bits.avoiding("00", re.compile("1{3}")).words(length=6)) == {
        word for word in words if not re.search("00|111", word)
    }
    assert bits.matching(re.compile("0*1*"))(length=6) == 7
    with pytest.warns(idx.Warning, match="W114"):
        assert bits.matching("0*1*").empty()
    with pytest.raises(ValueError, match="flags"):
        bits.matching(re.compile("a", re.IGNORECASE))


def test_comparing_languages(session: idx.Session) -> None:
    assert session["DyckPaths"].compare(idx.regex("UUDD|UDUD"), 2)
    assert idx.regex("(ab)*a").compare(idx.regex("a(ba)*"), upto=9)
    with pytest.raises(idx.Error, match=r'E312.*"aa"'):
        idx.regex("a*").compare(idx.regex("a?"), upto=9)
