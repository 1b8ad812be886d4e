"""Solving a finite system in rounds, keeping every iterate so that the work can be shown."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import Generic, Literal, NamedTuple, Protocol, Self, TypeVar


class Element(Protocol):
    def __le__(self, other: Self, /) -> bool: ...
    def join(self, other: Self, /) -> Self: ...
    def widen(self, newer: Self, /) -> Self: ...
    def narrow(self, newer: Self, /) -> Self: ...


V = TypeVar("V", bound=Element)

#: What a step did that the equation alone would not have done.
Mark = Literal["", "widening", "narrowing"]


class Step(NamedTuple, Generic[V]):
    """In this round, this unknown took this new value."""

    round: int
    unknown: int
    value: V
    mark: Mark
    #: The unknown is a function, and it was its argument that changed.
    is_argument: bool = False


class Iteration(NamedTuple, Generic[V]):
    steps: list[Step[V]]
    values: list[V]
    #: False if the rounds ran out while the values were still growing. They are then no solution.
    is_stable: bool


def grow(older: V, image: V, may_widen: bool) -> tuple[V, Mark]:
    """The next value in an ascending sequence."""
    joined = older.join(image)
    if not may_widen:
        return joined, ""
    widened = older.widen(joined)
    return widened, "" if widened <= joined else "widening"


def iterate(
    equations: Sequence[Callable[[Sequence[V]], V]], bottom: V, widening_points: Collection[int], rounds: int
) -> Iteration[V]:
    """Widen from bottom until F(Y) ⊑ Y, then narrow. Each equation sees the newest values of the others."""
    values = [bottom] * len(equations)
    steps: list[Step[V]] = []
    ascending = True
    round = 1
    while round <= rounds:
        before = len(steps)
        for unknown, equation in enumerate(equations):
            older, image = values[unknown], equation(values)
            if ascending and not image <= older:
                values[unknown], mark = grow(older, image, unknown in widening_points)
                steps.append(Step(round, unknown, values[unknown], mark))
            elif not ascending and image <= older:
                smaller = older.narrow(image) if unknown in widening_points else image
                if not older <= smaller:
                    values[unknown] = smaller
                    steps.append(Step(round, unknown, smaller, "narrowing"))
        if len(steps) > before:
            round += 1
        elif ascending:
            ascending = False
        else:
            break
    return Iteration(steps, values, not ascending)
