"""A session with the library, and its most used object."""

import pytest

import idx


@pytest.fixture
def session() -> idx.Session:
    session = idx.Session()
    for name in ["languages", "machines", "partitions", "paths", "permutations", "trees"]:
        session.load(f"std/{name}")
    return session


@pytest.fixture
def trees(session: idx.Session) -> idx.Object:
    return session["BinaryTrees"]
