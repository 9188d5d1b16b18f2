"""The commands that show what is behind a count: words, trees and runs."""

import operator
from collections import deque
from collections.abc import Iterator
from typing import Any

from ._errors import Error
from ._outputs import Reply, value
from ._subject import Subject
from ._syntax import Integer, flag, options, point, point_and_text
from ._trees import Pair, Parses, Tree
from ._values import Move

# Each page searches the grammar again, so pages grow, until one has about this many characters or nodes.
_FIRST_PAGE = 8
_PAGE_WEIGHT = 1 << 20


class Listings(Subject):
    def words(
        self,
        *arguments: Integer,
        start: Integer = 0,
        limit: Integer | None = None,
        length: Integer | None = None,
        upto: Integer | None = None,
        distinct: bool = False,
    ) -> Iterator[str]:
        """The word of each tree of a grammar, or object of a class, from the rank `start` on, found as it is needed.

        `length` and `upto` keep the words of that many letters, and `distinct` gives each word once.
        """
        settings = options(length=length, upto=upto) + flag("distinct", distinct)
        return self._list(f"words {point(self._name, arguments)}{settings}", start, limit)

    def trees(
        self,
        *arguments: Integer,
        start: Integer = 0,
        limit: Integer | None = None,
        length: Integer | None = None,
        upto: Integer | None = None,
    ) -> Iterator[Tree]:
        """The trees of a grammar or a class, in the order and with the options of `words`."""
        settings = options(length=length, upto=upto)
        return self._list(f"trees {point(self._name, arguments)}{settings} with values", start, limit)

    def sample(
        self,
        *arguments: Integer,
        seed: Integer | None = None,
        length: Integer | None = None,
        upto: Integer | None = None,
        fast: bool = False,
    ) -> str:
        """The word of a uniformly random tree. A seed gives the same one everywhere.

        `fast` draws with counts in floating point, which reaches much larger sizes. Without a seed, idx takes
        it by itself past size 2,000.
        """
        return self.samples(*arguments, limit=1, seed=seed, length=length, upto=upto, fast=fast)[0]

    def samples(
        self,
        *arguments: Integer,
        limit: Integer,
        seed: Integer | None = None,
        length: Integer | None = None,
        upto: Integer | None = None,
        fast: bool = False,
    ) -> list[str]:
        """As many independent draws of `sample` as `limit` says, for the cost of counting once."""
        settings = options(limit=limit, seed=seed, length=length, upto=upto) + flag("fast", fast)
        words: list[str] = self._ask(f"sample {point(self._name, arguments)}{settings}")
        return words

    def sample_tree(
        self,
        *arguments: Integer,
        seed: Integer | None = None,
        length: Integer | None = None,
        upto: Integer | None = None,
        fast: bool = False,
    ) -> Tree:
        """The tree whose word `sample` gives."""
        settings = options(seed=seed, length=length, upto=upto) + flag("fast", fast)
        trees: list[Tree] = self._ask(f"sample {point(self._name, arguments)}{settings} with values as tree")
        return trees[0]

    def parse(self, *arguments: Integer | str, start: Integer = 0, limit: Integer = 100) -> Parses:
        """How many trees spell a text, and the first of them. The text comes last: `G.parse(2, "(())")`."""
        settings = options(start=start, limit=limit)
        parses: Parses = self._ask(f"parse {point_and_text(self._name, arguments)}{settings} with values")
        return parses

    def member(self, *arguments: Integer | str) -> bool:
        """Whether some tree spells a text. The text comes last: `G.member(2, "(())")`."""
        return bool(self._ask(f"member {point_and_text(self._name, arguments)}"))

    def ambiguous(self, *arguments: Integer, upto: Integer | None = None) -> tuple[Tree, Tree] | None:
        """Two trees with the same word, if there are any."""
        trees = self._ask(f"ambiguous {point(self._name, arguments)}{options(upto=upto)} with values")
        return (trees[0], trees[1]) if trees else None

    def empty(self, *arguments: Integer) -> bool:
        """Whether a grammar has no tree, or a class no object."""
        return bool(self._ask(f"empty {point(self._name, arguments)}"))

    def run(self, *arguments: Integer) -> str:
        """The word that a transducer writes."""
        words: list[str] = self._ask(f"run {point(self._name, arguments)}")
        return words[0]

    def trace(self, *arguments: Integer, limit: Integer | None = None) -> list[Move]:
        """The moves of a transducer's run, or the first `limit` of them."""
        moves: list[Move] = self._ask(f"trace {point(self._name, arguments)}{options(limit=limit)}")
        return moves

    def bijection(
        self,
        *arguments: Integer,
        letter: Integer | None = None,
        tree: Integer | None = None,
        limit: Integer | None = None,
    ) -> list[Pair]:
        """Letters of a transducer, each with its tree: the one at the position `letter`, or that of the rank `tree`.

        `limit` gives so many from there on. With neither `letter` nor `tree`, they are the first 10.
        """
        settings = options(letter=letter, tree=tree, limit=limit)
        pairs: list[Pair] = self._ask(f"bijection {point(self._name, arguments)}{settings} with values")
        return pairs

    def _list(self, command: str, start: Integer, limit: Integer | None) -> Iterator[Any]:
        first, most = operator.index(start), None if limit is None else operator.index(limit)
        if first < 0 or (most is not None and most < 0):
            raise ValueError("start and limit can't be negative")
        return _Pages(self, command, first, None if most is None else first + most)


class _Pages(Iterator[Any]):
    """A listing, a page at a time. After an error it tries the same rank again, so it never ends early."""

    def __init__(self, subject: Subject, command: str, rank: int, end: int | None) -> None:
        self._subject, self._command, self._rank, self._end = subject, command, rank, end
        self._size = _FIRST_PAGE
        self._found: deque[Any] = deque()
        self._failure: Error | None = None

    def __next__(self) -> Any:
        while not self._found:
            if self._failure is not None:
                failure, self._failure = self._failure, None
                raise failure
            if self._rank == self._end:
                raise StopIteration
            self._turn()
        return self._found.popleft()

    def _turn(self) -> None:
        reply, size = Reply(), self._size
        page = options(start=self._rank, limit=size if self._end is None else min(size, self._end - self._rank))
        try:
            self._subject.session._perform(self._command + page, "values", self._subject._operands, reply)
        except Error as error:
            if not reply.results:
                raise
            # What was found before the fault comes first.
            self._failure = error
        [(kind, (found, is_cut))] = reply.results
        self._found.extend(value(kind, (found, is_cut)))
        self._rank += len(found)
        if not is_cut and self._failure is None:
            self._end = self._rank
        weight = sum(1 + (len(each) if isinstance(each, str) else each.size) for each in found)
        self._size = max(1, min(8 * size, size * _PAGE_WEIGHT // max(1, weight)))
