"""`%idx` and `%%idx`."""

import sys
from typing import Any

from ._errors import legible
from ._formulas import formula
from ._outputs import Reply
from ._session import Session, default_session
from ._values import Table

_MEDIA = {"svg": "image/svg+xml", "latex": "text/latex"}


def load_ipython_extension(shell: Any) -> None:
    """Give IPython the magics. `%load_ext idx` calls this."""
    from IPython.core.magic import no_var_expand

    # IPython would otherwise read `{n}` and `$n` in a program as Python's variables.
    shell.register_magic_function(no_var_expand(_idx), "line_cell", "idx")


def _idx(line: str, cell: str | None = None) -> Session | None:
    """Run a line or a cell of idx in `idx.default_session()`, and show its results.

    `%idx` alone gives that session, as in `session = %idx`.
    """
    if cell is None and not line.strip():
        return default_session()
    # With the magic's own line, errors have the line numbers of the cell.
    default_session()._perform(line if cell is None else f"{line}\n{cell}", "notebook", None, _Shown())
    return None


class _Shown(Reply):
    """Shows each output as it comes."""

    def result(self, kind: str, fields: tuple[Any, ...]) -> None:
        match kind, fields:
            case "counts", (parameters, rows):
                table = Table(parameters, rows)
                _show(str(table), "text/html", table._repr_html_())
            case "formula", (text, latex, as_json):
                _show(text, _MEDIA["latex"], formula(text, latex, as_json, ())._repr_latex_())
            case "illustrated", (text, medium, illustration):
                _show(text, _MEDIA[medium], illustration)
            case "text", (svg, "svg"):
                _show("<picture>", _MEDIA["svg"], svg)
            case _:
                print(fields[0], end="", flush=True)

    def note(self, text: str) -> None:
        super().note(text)
        print(text, end="", flush=True)

    def warning(self, code: str, text: str, coloured: str) -> None:
        print(legible(coloured), end="", file=sys.stderr, flush=True)


def _show(text: str, medium: str, content: str | None) -> None:
    from IPython.display import display

    display({"text/plain": text.rstrip("\n")} | ({} if content is None else {medium: content}), raw=True)
