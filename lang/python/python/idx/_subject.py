"""What every method of an `Object` rests on: an object of a session, and the way to ask about it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

from . import _native

if TYPE_CHECKING:
    from ._session import Session

_WORDS = frozenset(_native.COMMANDS + _native.CONVERSIONS)


class Subject:
    session: "Session"
    """The session that it belongs to, whose limits it keeps to."""
    notes: tuple[str, ...]
    """What idx remarked when a method made it, such as the evidence for a guess."""

    def __init__(
        self, session: "Session", native: _native.Object, notes: Sequence[str] = (), program: str | None = None
    ) -> None:
        self.session, self._object, self.notes, self._program = session, native, tuple(notes), program
        # Under its own name, an object called `plain` would hide that conversion.
        self._name = native.name + "'" * (native.name in _WORDS)
        self._operands = [(self._name, native)]

    @property
    def name(self) -> str:
        """As it was declared. That of `G.transducer()` is `transducer_G`."""
        return self._object.name

    @property
    def kind(self) -> Literal["grammar", "transducer", "recurrence", "class"]:
        """Which of the four it is."""
        return self._object.kind

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of its arguments."""
        return tuple(self._object.parameters)

    @property
    def is_guessed(self) -> bool:
        """Whether it is a guess, or rests on one."""
        return self._object.is_guessed

    def _ask(self, command: str) -> Any:
        return self.session._perform(command, "values", self._operands).value()

    def _print(self, command: str) -> str:
        return self.session._perform(command, "text", self._operands).text()
