"""In a notebook, a line that says how far long work has come."""

import sys
import threading
import time
from typing import Any

_SECONDS_BETWEEN = 0.5


class Progress:
    def __init__(self) -> None:
        self._line: Any = None
        self._shown_at = 0.0

    def show(self, text: str) -> None:
        if time.monotonic() - self._shown_at < _SECONDS_BETWEEN or not _is_in_cell():
            return
        self._shown_at = time.monotonic()
        if self._line is None:
            from IPython.display import display

            self._line = display({"text/plain": text}, raw=True, display_id=True)
        else:
            self._line.update({"text/plain": text}, raw=True)

    def clear(self) -> None:
        if self._line is not None:
            self._line.update({"text/plain": ""}, raw=True)
            self._line = None


def _is_in_cell() -> bool:
    ipython = sys.modules.get("IPython")
    has_kernel = ipython is not None and hasattr(ipython.get_ipython(), "kernel")
    return has_kernel and threading.current_thread() is threading.main_thread()
