"""Models of the C library. Each module has the models of one header, and is imported when first needed."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import Final

from chukji.analysis.library.call import LibraryCall
from chukji.analysis.routine import Invocation, Outcome
from chukji.analysis.run import Run
from chukji.ir.program import Function
from chukji.memory.shapes import Shape
from chukji.memory.state import State

_MODULES: Final = {
    "heap": "malloc calloc free",
    "control": "abort exit",
}
_MODULE_OF: Final = {name: module for module, names in _MODULES.items() for name in names.split()}


def call(run: Run, function: Function, state: State, shapes: list[Shape], site: Invocation) -> list[Outcome] | None:
    """`None` if the function has no model. The arguments are the state's registers."""
    name = function.name.removeprefix("__builtin_")
    if name not in _MODULE_OF:
        return None
    model: Callable[[LibraryCall], None] = import_module(f"{__name__}.{_MODULE_OF[name]}").MODELS[name]
    library_call = LibraryCall(run, function, state, shapes, site)
    model(library_call)
    return library_call.outcomes
