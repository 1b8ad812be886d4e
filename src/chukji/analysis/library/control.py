"""Functions that end the program or jump."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from chukji.analysis import opaque
from chukji.analysis.library.call import LibraryCall


def _abort(call: LibraryCall) -> None:
    """No execution comes back."""


def _exit(call: LibraryCall) -> None:
    states = [call.state]
    for key in call.run.image.program.destructors:
        code = call.run.image.function(key).target
        states = [end.state for state in states for end in opaque.call_back(call.run, code, state, [], [], call.site)]


MODELS: Final[dict[str, Callable[[LibraryCall], None]]] = {"abort": _abort, "exit": _exit}
