"""Derivation trees. Nothing here recurses, so a tree may be of any depth."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from . import _native
from ._values import Count


class Node:
    """A place in a `Tree`."""

    __slots__ = ("_values", "children", "is_terminal", "label")

    label: str
    """A non-terminal with its index, as in `S[3]`, or a letter. That of ε is empty."""
    is_terminal: bool
    """Whether it is a letter or ε."""
    children: list["Node"]
    """From left to right."""

    def __init__(self, label: str, is_terminal: bool, values: str) -> None:
        self.label, self.is_terminal, self._values, self.children = label, is_terminal, values, []

    @property
    def values(self) -> dict[str, int]:
        """What the `for`s of its rule chose."""
        pairs = (choice.split(" = ") for choice in self._values.split(", ") if " = " in choice)
        return {variable: int(value) for variable, value in pairs}

    @property
    def copy(self) -> int:
        """Which of the copies of its rule it is, from 1. Only a rule with factors has several."""
        last = self._values.rpartition(", ")[2]
        return _native.parse(last.removeprefix("copy ")) if last and " = " not in last else 1

    def walk(self) -> Iterator["Node"]:
        """This node and all below it, in pre-order."""
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending.extend(reversed(node.children))

    def __repr__(self) -> str:
        return f"<letter {self.label!r}>" if self.is_terminal else f"<node {self.label}>"


class Tree:
    """A derivation tree. `str` draws it in text, and a notebook shows it as a picture."""

    def __init__(self, tree: _native.Tree) -> None:
        self._tree = tree

    @property
    def word(self) -> str:
        """The text that its letters spell."""
        return self._tree.word

    @property
    def rank(self) -> int | None:
        """The number of trees before it, where that is known."""
        return self._tree.rank

    @property
    def size(self) -> int:
        """The number of its nodes, letters included."""
        return self._tree.size

    @cached_property
    def root(self) -> Node:
        """The node of the start."""
        branch: list[Node] = []
        for depth, label, is_terminal, values in self._tree.nodes():
            branch[depth:] = [Node(label, is_terminal, values)]
            if depth > 0:
                branch[depth - 1].children.append(branch[depth])
        return branch[0]

    def walk(self) -> Iterator[Node]:
        """All its nodes, in pre-order."""
        return self.root.walk()

    def svg(self) -> str:
        """Its picture."""
        return self._tree.svg()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Tree):
            return NotImplemented
        return self.rank == other.rank and self._tree.nodes() == other._tree.nodes()

    def __hash__(self) -> int:
        return hash((self.rank, self.word))

    def __str__(self) -> str:
        return self._tree.text().rstrip("\n")

    def __repr__(self) -> str:
        word = self.word
        return f"<tree of {word[:60]!r}{'…' if len(word) > 60 else ''}>"

    def _repr_svg_(self) -> str | None:
        return self.svg() if self.size <= _native.MOST_NODES_DRAWN else None


class Parses(NamedTuple):
    """The ways in which a grammar spells a text."""

    total: Count
    """How many trees spell it."""
    trees: list[Tree]
    """Those that `start` and `limit` ask for."""

    def __bool__(self) -> bool:
        return self.total != 0


class Pair(NamedTuple):
    """A letter that a transducer writes, with the tree that the theorem matches it with."""

    position: int
    """The number of letters before it."""
    letter: str
    """Its text."""
    step: int
    """The number of steps before the one that writes it."""
    configuration: str
    """The state with its memory at that step."""
    rule: str
    """The rule that writes it."""
    tree: Tree
    """It has its rank."""
    is_abridged: bool
    """Whether the tree is so large that each of its subtrees is given only once. Its word is then `…`."""
