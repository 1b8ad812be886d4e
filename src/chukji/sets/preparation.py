"""The two kinds of plan: making one, and finishing it for an input."""

from __future__ import annotations

from typing import Any, Final

from chukji.errors import InputError
from chukji.sets import storage
from chukji.sets.analysis import Analysis
from chukji.sets.guarding import guard
from chukji.sets.inputs import Input
from chukji.sets.sliced import base_of
from chukji.sets.solution import Solution
from chukji.sets.solver import Solver

MODES: Final = ("sliced", "deferred")
#: A sliced plan redoes this much arithmetic, and one more operation for every so many nodes.
_LEAST_ARITHMETIC: Final = 64
_NODES_PER_OPERATION: Final = 400
_MOST_REMEMBERED: Final = 200_000


def prepare(analysis: Analysis, mode: str) -> dict[str, Any]:
    """The content of a plan."""
    if mode == "deferred":
        content = storage.deferred_to_data(analysis.extremes()[0])
    elif mode == "sliced":
        most_arithmetic = _LEAST_ARITHMETIC + len(analysis.program.nodes) // _NODES_PER_OPERATION
        content = storage.sliced_to_data(guard(analysis, most_arithmetic))
    else:
        raise InputError(f"unknown mode {mode!r}; choose from {', '.join(MODES)}")
    return {"mode": mode, "outline": storage.outline_to_data(analysis.outline), **content}


class Prepared:
    """A plan's content, ready for any number of inputs."""

    def __init__(self, content: dict[str, Any]) -> None:
        self.mode = MODES[MODES.index(content["mode"])]
        self.outline = storage.outline_from_data(content["outline"])
        is_sliced = self.mode == "sliced"
        self._base = (
            base_of(storage.sliced_from_data(content)) if is_sliced else storage.deferred_from_data(content)
        )
        self._integers = self._base.integers.fork()

    def specialize(self, input: Input) -> Solution:
        base = self._base
        # Arithmetic is remembered from one input to the next, but not without end.
        if len(self._integers) > len(base.integers) + _MOST_REMEMBERED:
            self._integers = base.integers.fork()
        if isinstance(base, Solver):
            return base.fork(self._integers).supply(input, self.outline.inputs).solve()
        return base.specialized(input, self._integers)
