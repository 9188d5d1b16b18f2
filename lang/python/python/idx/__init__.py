"""Count indexed grammars, memory transducers, recurrences and combinatorial classes exactly.

>>> import idx
>>> session = idx.Session()
>>> session.run('import "std/trees"')
''
>>> session["BinaryTrees"](range(5))
[1, 1, 2, 5, 14]

In a notebook, `%load_ext idx` gives the magics `%idx` and `%%idx`.
"""

from ._errors import Error, LimitError, UnknownNameError, Warning
from ._formulas import Asymptotics, ClosedForm, Formula, GeneratingFunction, LimitMoments
from ._magics import load_ipython_extension
from ._native import VERSION as __version__
from ._objects import Object
from ._session import Session, default_session, explain, format_program, guess, regex
from ._trees import Node, Pair, Parses, Tree
from ._values import Count, Move, Picture, Proof, Table

__all__ = [
    "Asymptotics",
    "ClosedForm",
    "Count",
    "Error",
    "Formula",
    "GeneratingFunction",
    "LimitError",
    "LimitMoments",
    "Move",
    "Node",
    "Object",
    "Pair",
    "Parses",
    "Picture",
    "Proof",
    "Session",
    "Table",
    "Tree",
    "UnknownNameError",
    "Warning",
    "__version__",
    "default_session",
    "explain",
    "format_program",
    "guess",
    "load_ipython_extension",
    "regex",
]
