"""Demand-driven solving of equations between functions: only the instances X(m) asked for are solved."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import Generic, TypeVar

from chukji.solver.iterates import Element, Step, grow

V = TypeVar("V", bound=Element)

#: The current value of an unknown function at an argument.
Lookup = Callable[[int, V], V]


class DemandSolver(Generic[V]):
    """The least strict functions with `X_i(m) = equations[i](lookup, m)`.

    Over a finite domain each argument can have an instance of its own. Otherwise give `widening_points`:
    every unknown then has one instance, at the join of its arguments, and these unknowns are widened.
    """

    def __init__(
        self,
        equations: Sequence[Callable[[Lookup[V], V], V]],
        bottom: V,
        widening_points: Collection[int] | None = None,
    ) -> None:
        self._equations = equations
        self._bottom = bottom
        self._widening_points = widening_points
        self._by_unknown: list[list[int]] = [[] for _ in equations]
        self._visited: set[int] = set()
        self._round = 0
        #: The unknown, the argument and the value of each instance, in order of demand.
        self.unknowns: list[int] = []
        self.arguments: list[V] = []
        self.values: list[V] = []
        #: How the values and the arguments grew. A step's `unknown` is the number of an instance.
        self.steps: list[Step[V]] = []

    def solve(self, demands: Sequence[tuple[int, V]], rounds: int) -> bool:
        """Whether a whole round, within that many, changed nothing."""
        for self._round in range(1, rounds + 1):
            before = len(self.steps)
            self._visited = set()
            for unknown, argument in demands:
                self.lookup(unknown, argument)
            if before == len(self.steps):
                return True
        return False

    def lookup(self, unknown: int, argument: V) -> V:
        """An instance is evaluated once a round, when it is first asked for."""
        if argument <= self._bottom:
            return self._bottom
        instance = self._instance(unknown, argument)
        if instance not in self._visited:
            self._visited.add(instance)
            image = self._equations[unknown](self.lookup, self.arguments[instance])
            self._include(self.values, instance, image)
        return self.values[instance]

    def _instance(self, unknown: int, argument: V) -> int:
        for instance in self._by_unknown[unknown]:
            if self._widening_points is not None:
                self._include(self.arguments, instance, argument)
                return instance
            if argument <= self.arguments[instance] and self.arguments[instance] <= argument:
                return instance
        instance = len(self.unknowns)
        self._by_unknown[unknown].append(instance)
        self.unknowns.append(unknown)
        self.arguments.append(argument)
        self.values.append(self._bottom)
        self.steps.append(Step(self._round, instance, argument, "", is_argument=True))
        return instance

    def _include(self, table: list[V], instance: int, value: V) -> None:
        if not value <= table[instance]:
            may_widen = self.unknowns[instance] in (self._widening_points or ())
            table[instance], mark = grow(table[instance], value, may_widen)
            self.steps.append(Step(self._round, instance, table[instance], mark, table is self.arguments))
