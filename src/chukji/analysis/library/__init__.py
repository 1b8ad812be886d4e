"""Models of the C library. A module of them is imported when one is first called."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import Final

from chukji.analysis import hidden
from chukji.analysis.library.call import Impassable, LibraryCall
from chukji.analysis.library.catalog import FORTIFIED, MODELS, SETTING_ERRNO
from chukji.analysis.routine import Invocation, Outcome
from chukji.analysis.run import Run
from chukji.ir.checks import INVALID_CALL
from chukji.ir.program import Function
from chukji.memory.shapes import Shape
from chukji.memory.state import State
from chukji.memory.values import METER

#: By `Shape.kind`.
_LETTERS: Final = "ifp*"
_LOADED: Final[dict[str, Callable[[LibraryCall], None]]] = {}


def call(
    run: Run, function: Function, state: State, shapes: list[Shape], site: Invocation
) -> list[Outcome] | None:
    """`None` if the function has no model. The arguments are the state's registers."""
    name = function.name.removeprefix("__builtin_")
    positions = list(range(len(shapes)))
    if name in FORTIFIED:
        positions = [position for position in positions if position not in FORTIFIED[name]]
        name = name[2:-4]
    if name not in MODELS:
        return None
    module, model, signature = MODELS[name]
    library_call = LibraryCall(run, name, function, state, shapes, positions, site)
    if not _matches(signature, library_call):
        # With a prototype of another type it is the program's own function, which only shares the name.
        if function.type.parameters is None:
            library_call.doubt(INVALID_CALL, 0, "the arguments do not match {}", name)
        return None
    if name not in _LOADED:
        _LOADED[name] = getattr(import_module(f"chukji.analysis.library.{module}"), model)
    METER.work += 8
    if module in SETTING_ERRNO:
        hidden.set_errno(run.image, state)
    try:
        _LOADED[name](library_call)
    except Impassable:
        return library_call.outcomes
    return library_call.outcomes


def _matches(signature: str, call: LibraryCall) -> bool:
    expected = signature[2:].replace("z", "i")
    given = "".join([_LETTERS[call.shape(position).kind] for position in range(call.count)])
    if given != expected and not (expected.endswith(".") and given.startswith(expected[:-1])):
        return False
    result = call.result_shape
    return signature[0] == "*" or result.bits == 0 or signature[0] == _LETTERS[result.kind]
