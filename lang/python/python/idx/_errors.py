"""Errors and warnings."""

import builtins
import re
import sys
import traceback
import warnings
from types import FrameType


class Error(Exception):
    """A program or a command has failed. The session can still be used."""

    code: str
    """Such as `E201`. It stays the same between releases, and `idx.explain` takes it."""
    message: str
    """As the program `idx` would print it."""

    def __init__(self, code: str, message: str, coloured: str | None = None) -> None:
        super().__init__(code, message, coloured)
        self.code, self.message, self._coloured = code, message, legible(coloured or message)

    def __str__(self) -> str:
        return self.message

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.code!r}, {self.message!r})"

    def _render_traceback_(self) -> list[str]:
        """What IPython shows: the user's own calls, then the message in colour."""
        frames = list(traceback.walk_tb(self.__traceback__))
        if any(_module(frame) == "idx._magics" for frame, _ in frames):
            return [self._coloured]
        calls = traceback.StackSummary.extract(each for each in frames if _is_users(each[0]))
        return [*(call.rstrip() for call in calls.format()), self._coloured]


class LimitError(Error):
    """A command has reached the limit on memory, steps or time, or its result is too large to hold."""

    def __init__(self, code: str, message: str, coloured: str | None = None) -> None:
        super().__init__(code, _with_keywords(message), coloured and _with_keywords(coloured))


class UnknownNameError(Error, KeyError):
    """A session has no object of this name."""


class Warning(builtins.UserWarning):
    """Something in a program is probably a mistake."""

    code: str
    """Such as `W101`."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code

    def __str__(self) -> str:
        return str(self.args[1])


def warn(warning: Warning) -> None:
    """Issue a warning from the line that called this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and not _is_users(frame):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


def legible(coloured: str) -> str:
    """Without the pale grey of quoted source lines, which is lost on a notebook's pink."""
    return coloured.replace("\x1b[38;5;249m", "")


def _module(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))


def _is_users(frame: FrameType) -> bool:
    return _module(frame).partition(".")[0] not in ("idx", "IPython")


def _with_keywords(message: str) -> str:
    """Name `max_steps` where a message names the flag `--max-steps`."""
    return re.sub(r"`--([a-z-]+)`(?= raises the limit)", lambda flag: f"`{flag[1].replace('-', '_')}`", message)
