"""The magics and the displays, in a real kernel."""

import pathlib
import re
import sys
from collections.abc import Callable, Iterator
from typing import Any
from xml.etree import ElementTree

import nbformat
import pytest
from jupyter_client.manager import start_new_kernel
from nbclient import NotebookClient

import idx

EXAMPLE = pathlib.Path(__file__).parents[1] / "example.ipynb"

# Runs a cell, and gives the content of each output, with the message's type under `type`.
Cell = Callable[[str], list[dict[str, Any]]]


@pytest.fixture(scope="module")
def kernel() -> Iterator[tuple[Any, Any]]:
    manager, client = start_new_kernel()
    start = f'import sys; assert sys.prefix == {sys.prefix!r}\n%load_ext idx\n%idx import "std/paths"'
    assert client.execute_interactive(start)["content"]["status"] == "ok"
    yield manager, client
    client.stop_channels()
    manager.shutdown_kernel(now=True)


@pytest.fixture
def cell(kernel: tuple[Any, Any]) -> Cell:
    manager, client = kernel

    def run(code: str) -> list[dict[str, Any]]:
        outputs = []

        def hear(message: dict[str, Any]) -> None:
            if message["msg_type"] not in ("status", "execute_input"):
                outputs.append(message["content"] | {"type": message["msg_type"]})
                # Work that shows its progress a second time is taken to be endless.
                if message["msg_type"] == "update_display_data" and "10^7" in code and len(outputs) == 2:
                    manager.interrupt_kernel()

        client.execute_interactive(code, output_hook=hear, stop_on_error=False, timeout=300)
        return outputs

    return run


def svg_text(svg: str) -> list[str]:
    return [element.text or "" for element in ElementTree.fromstring(svg).findall(".//{*}text")]


def test_the_example_runs() -> None:
    notebook = nbformat.read(EXAMPLE, as_version=4)
    NotebookClient(notebook, timeout=300).execute()
    outputs = [output for each in notebook.cells for output in each.get("outputs", [])]
    media = {medium for output in outputs for medium in output.get("data", {})}
    assert media == {"text/plain", "text/html", "text/latex", "image/svg+xml"}
    assert all(output.get("name") != "stderr" for output in outputs)
    assert "equal for all n" in str(outputs)
    assert "a(n) ~ 1.1043" in str(outputs)


def test_python_and_the_magics_share_a_session(cell: Cell) -> None:
    assert cell('%%idx\ngrammar G { S -> "a" | "b" }') == []
    [shown] = cell('import idx\nsession = %idx\nsession["H"] = session["G"].simplify()\n%idx count H')
    assert shown["text"] == "2\n"
    assert cell("session is idx.default_session()")[0]["data"]["text/plain"] == "True"


@pytest.mark.parametrize(
    ("code", "medium", "part"),
    [
        ("%idx gf DyckPaths", "text/latex", r"\sqrt{1 - 4 x}"),
        ("%idx asymptotics DyckPaths", "text/latex", r"\sim 0.5641"),
        ("%idx formula DyckPaths", "text/latex", "a(n)"),
        ("%idx guess 1, 2, 4, 8, 16, 32, 64", "text/latex", "u(n - 1)"),
        ("%idx count LatticePaths(1..3, 1..x)", "text/html", "<tr><th>2</th><td>3</td><td>6</td><td></td></tr>"),
        ('%idx count DyckPaths(0..4) by "UD"', "text/html", "<td>6</td><td>6</td>"),
        ("%idx trees DyckPaths(1)", "image/svg+xml", ">U</text>"),
        ("%idx show DyckPaths as svg", "image/svg+xml", "<svg"),
        ("%idx count DyckPaths(0..9) as svg", "image/svg+xml", "<svg"),
        ("dyck", "image/svg+xml", "<svg"),
        ("dyck.gf()", "text/latex", r"\sqrt{1 - 4 x}"),
        ("dyck.recurrence()", "text/latex", "u(n - 1)"),
        ("dyck.sample_tree(3, seed=1)", "image/svg+xml", ">U</text>"),
        ("dyck.plot(range(9))", "image/svg+xml", "<svg"),
        ("dyck(range(5), by='UD')", "text/html", "<td>6</td><td>6</td>"),
    ],
)
def test_rich_outputs(cell: Cell, code: str, medium: str, part: str) -> None:
    outputs = cell(f"session = %idx\ndyck = session['DyckPaths']\n{code}")
    [shown] = [output["data"] for output in outputs if "data" in output]
    assert set(shown) == {"text/plain", medium}
    assert part in shown[medium]


@pytest.mark.parametrize("command", ["gf DyckPaths", "count LatticePaths(1..3, 1..x)", "show recurrence(DyckPaths)"])
def test_as_text_prints_plain_text(cell: Cell, command: str) -> None:
    assert any("data" in output for output in cell(f"%idx {command}"))
    assert {output["type"] for output in cell(f"%idx {command} as text")} == {"stream"}


def test_a_users_text_stays_text(cell: Cell) -> None:
    letter = "<b>&amp;{n}$n$</b>"
    assert cell(f'n = 5\n%idx grammar Marked {{ S -> "{letter}" }}') == []
    assert [output["text"] for output in cell("%idx words Marked")] == [letter + "\n"]
    for code in ["%idx trees Marked", "%idx show Marked as svg", "session = %idx\nsession['Marked']"]:
        [shown] = cell(code)
        assert any(letter in text for text in svg_text(shown["data"]["image/svg+xml"]))
    for output in cell(f'%idx show recurrence(avoiding(DyckPaths, "{letter}")); count DyckPaths(0..2) by "{letter}"'):
        assert all("<b>" not in content for medium, content in output.get("data", {}).items() if medium != "text/plain")
        assert output["type"] != "error"


def test_errors_and_warnings_keep_their_colours(cell: Cell) -> None:
    before, error = cell("%%idx\ncount DyckPaths(3)\nassert DyckPaths(3) == 6")
    [message] = error["traceback"]
    assert before["text"] == "5\n"
    assert re.match(r"(?s)\x1b\[31merror\[E306\].*input:3:", message)
    [error] = cell("session = %idx\nsession['DyckPaths'](1, 2)")
    call, message = error["traceback"]
    assert "session['DyckPaths'](1, 2)" in call
    assert message.startswith("\x1b[31merror[E207]")
    [warning] = cell('%idx grammar Spare { S -> "a"; Unused -> "b" }')
    assert (warning["name"], warning["text"][:18]) == ("stderr", "\x1b[33mwarning[W101]")


@pytest.mark.parametrize("template", ["%idx {}", "session = %idx\nsession.run('{}')"])
def test_long_work_shows_its_progress_and_can_be_interrupted(cell: Cell, template: str) -> None:
    endless = 'grammar Long { S -> "a" for i in 1..10^7 for j in 1..10^7 if i * j == 0 | "b" }; count Long'
    first, second, *_, cleared, error = cell(template.format(endless))
    assert first["data"]["text/plain"].startswith("working: ")
    assert first["transient"] == second["transient"] == cleared["transient"]
    assert (cleared["data"], error["ename"]) == ({"text/plain": ""}, "KeyboardInterrupt")
    assert cell("%idx DyckPaths(3)")[0]["text"] == "5\n"


def test_a_table_that_was_rearranged_loses_its_labels(session: idx.Session) -> None:
    table = session["LatticePaths"](range(3), range(3))
    assert "<th>x \\ y</th>" in table._repr_html_()
    table.reverse()
    assert table._repr_html_() is None
