"""Trial runs of a numeric program. No analysis can rule out a node that one of them reaches."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from fractions import Fraction
from random import Random
from typing import Final, TypeAlias, final

from chukji.analysis.numeric.budget import Budget
from chukji.analysis.numeric.graph import (
    LONGEST_SHIFT,
    OPERATIONS,
    Action,
    Definition,
    Graph,
    Guard,
    Let,
    Operate,
    Wrap,
    is_huge,
)
from chukji.domains.expr import Var
from chukji.domains.numbers import Number

Memory: TypeAlias = defaultdict[Var, Number]
_STEPS_PER_RUN: Final = 120
_STEPS_PER_ACTION: Final = 4


def reached(graph: Graph, targets: Collection[int], runs: int, budget: Budget) -> set[int]:
    """Some of the targets that an execution reaches."""
    found: set[int] = set()
    sampler = Sampler(graph, runs)
    for _ in range(runs):
        for node, _memory in sampler.run(_STEPS_PER_RUN + len(graph.actions) // 8, budget):
            if node in targets:
                found.add(node)
                if len(found) == len(targets):
                    return found
    return found


@final
class Sampler:
    def __init__(self, graph: Graph, seed: int) -> None:
        self._graph = graph
        self._random = Random(seed)
        self._recent = 0
        self._extremes = 0.0
        forms = [
            action.constraint.expr.linear()
            for actions in graph.actions
            for action in actions
            if isinstance(action, Guard)
        ]
        self._constants = sorted({0, *(abs(int(form.constant)) for form in forms if form is not None)})

    def run(self, steps: int, budget: Budget) -> Iterator[tuple[int, Memory]]:
        """The nodes entered by a random search that backs out of dead ends, each with the memory there."""
        budget.spend(steps // _STEPS_PER_ACTION)
        graph = self._graph
        # Overflows need extreme values, and most else needs small ones.
        self._extremes = 0.7 if self._extremes < 0.5 else 0.05
        waiting: list[tuple[int, Memory]] = [(0, defaultdict(int))]
        while waiting and steps:
            steps -= 1
            node, before = waiting.pop()
            yield node, before
            memory = before.copy()
            try:
                if all(self._execute(action, memory) for action in graph.actions[node]):
                    successors = graph.successors[node]
                    if len(successors) > 1:
                        successors = self._random.sample(successors, len(successors))
                    waiting += [(successor, memory) for successor in successors]
            except ZeroDivisionError:
                pass

    def _execute(self, action: Action, memory: Memory) -> bool:
        """Whether the run goes on."""
        if isinstance(action, Guard):
            return action.constraint.holds(memory)
        if not isinstance(action, Definition):
            return True
        if isinstance(action, Let):
            value = action.value.value(memory)
        elif isinstance(action, Wrap):
            value = (action.value.value(memory) - action.low) % (action.high - action.low + 1) + action.low
        elif isinstance(action, Operate):
            left, right = int(action.left.value(memory)), int(action.right.value(memory))
            if action.operator in ("<<", ">>") and not 0 <= right <= LONGEST_SHIFT:
                return False
            value = OPERATIONS[action.operator](left, right)
        else:
            value = self._any(action.target)
        memory[action.target] = value
        extent = self._graph.ranges.get(action.target)
        return not is_huge(value) if extent is None else extent.contains(value)

    def _any(self, variable: Var) -> Number:
        """Mostly small, so that loops end; else the last value again, or near a constant or a limit."""
        random, kind = self._random, self._random.random()
        if kind < 0.55:
            value = random.randint(-2, 6)
        elif kind < 0.7:
            value = self._recent
        else:
            value = random.choice(self._constants) * random.choice((1, 1, -1)) + random.randint(-1, 1)
        self._recent = value
        extent = self._graph.ranges.get(variable)
        if extent is None:
            return Fraction(value, random.choice((1, 2))) if variable.real else value
        low, high = int(extent.low), int(extent.high)
        return random.choice((low, high)) if random.random() < self._extremes else min(max(value, low), high)
