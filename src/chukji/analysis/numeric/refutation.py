"""Showing that nodes of a numeric program are never reached, by ever stronger means."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Final, Generic, NamedTuple, TypeVar

from chukji.analysis.numeric.budget import Budget, OutOfBudget
from chukji.analysis.numeric.flow import Shape, Strategy, backward, forward
from chukji.analysis.numeric.graph import Graph
from chukji.analysis.numeric.gridded import Gridded, polyhedra_on_grids
from chukji.analysis.numeric.polynomials import with_polynomials
from chukji.analysis.numeric.sampling import reached
from chukji.analysis.numeric.slicing import reachable, sliced
from chukji.domains.catalog import top
from chukji.domains.state import State

Goal = TypeVar("Goal")


class Rung(NamedTuple):
    means: str
    strategy: Strategy
    #: What one attempt may cost. It does not depend on the effort, so more effort never loses a proof.
    steps: int
    #: How often to go backwards from the goal, and forwards again within what that found.
    alternations: int = 0
    #: How many trial runs to make first.
    trials: int = 0
    #: Gives the top state for a graph, or `None` if this means has nothing to add there.
    domain: Callable[[Graph], State | None] = lambda _: polyhedra_on_grids()
    #: It is weaker but cheaper than those before it, and so only for goals on which one of them ran out.
    is_fallback: bool = False

    @property
    def is_shared(self) -> bool:
        """Whether one analysis does for several goals what it would do for each."""
        return not (self.strategy.by_phases or self.strategy.by_goals)


_CONVEX: Final = Strategy(paths=8, delay=1, thresholds=True)
_NARROW: Final = _CONVEX._replace(paths=2)
_PARTITIONED: Final = Strategy(
    paths=16, entries=8, peeled=1, delay=2, thresholds=True, pairs=True, by_flags=True
)
_PHASES: Final = _PARTITIONED._replace(paths=32, by_phases=True)
_GOALS: Final = _PHASES._replace(by_goals=True)

LADDER: Final = (
    Rung("polyhedra", _CONVEX, 200_000),
    Rung("octagons", _NARROW, 300_000, domain=lambda _: Gridded(top("octagon")), is_fallback=True),
    Rung("polyhedra", _NARROW._replace(weak_joins=True), 400_000, is_fallback=True),
    Rung("partitioning", _PARTITIONED, 400_000, trials=12),
    Rung("polynomial equalities", _CONVEX._replace(entries=4), 1_000_000, domain=with_polynomials),
    Rung("loop phases", _PHASES._replace(peeled=0), 600_000, trials=40),
    Rung("octagons", _NARROW, 300_000, domain=lambda _: Gridded(top("octagon"))),
    Rung("polyhedra", _NARROW._replace(weak_joins=True), 400_000),
    Rung("backward analysis", _PARTITIONED, 800_000, alternations=2),
    Rung("partitioning", _CONVEX._replace(paths=32, entries=16, by_values=True), 600_000),
    Rung("loop phases", _GOALS, 1_500_000, trials=100),
    Rung("unrolling", _PARTITIONED._replace(peeled=128, paths=32), 1_000_000),
    Rung("backward analysis", _GOALS, 3_000_000, alternations=2),
)
_CHEAP_RUNGS: Final = 4
_FIRST_TRIALS: Final = 6


def refute(
    graph: Graph, goals: Mapping[Goal, Collection[int]], budget: Budget, is_thorough: bool = True
) -> dict[Goal, str]:
    """The goals of which no node is ever reached, each with the means that showed it."""
    return dict(refutations(graph, goals, budget, is_thorough))


def refutations(
    graph: Graph, goals: Mapping[Goal, Collection[int]], budget: Budget, is_thorough: bool
) -> Iterator[tuple[Goal, str]]:
    """Like `refute`, but each as soon as it is found."""
    connected = reachable(graph.successors, [0])
    yield from ((goal, "slicing") for goal, nodes in goals.items() if connected.isdisjoint(nodes))
    search = _Search(graph, {goal: connected.intersection(nodes) for goal, nodes in goals.items()}, budget)
    with suppress(OutOfBudget):
        search.drop_by_trial()
        for rung in LADDER if is_thorough else LADDER[:_CHEAP_RUNGS]:
            yield from ((goal, rung.means) for goal in search.climb(rung))


class _Search(Generic[Goal]):
    def __init__(self, graph: Graph, goals: Mapping[Goal, set[int]], budget: Budget) -> None:
        self._graph = graph
        self._budget = budget
        #: The nodes of each goal that are not yet ruled out.
        self._open = {goal: nodes for goal, nodes in goals.items() if nodes}
        self._too_costly: set[Goal] = set()
        self._slices: dict[frozenset[int], Shape] = {}

    def _nodes(self, goals: Iterable[Goal]) -> set[int]:
        return {node for goal in goals for node in self._open[goal]}

    def _slice(self, goals: Iterable[Goal]) -> Shape:
        nodes = frozenset(self._nodes(goals))
        if nodes not in self._slices:
            self._slices[nodes] = Shape(sliced(self._graph, nodes, self._budget))
        return self._slices[nodes]

    def drop_by_trial(self) -> None:
        """Also cuts the graph down to the slice for all goals, from which the others are taken."""
        if self._open:
            self._graph = self._slice(self._open).graph
            hit = reached(self._graph, self._nodes(self._open), _FIRST_TRIALS, self._budget)
            self._open = {goal: nodes for goal, nodes in self._open.items() if hit.isdisjoint(nodes)}

    def climb(self, rung: Rung) -> Iterator[Goal]:
        """The goals that the rung refutes."""
        for goal, nodes in list(self._open.items()) if rung.trials else ():
            if reached(self._slice([goal]).graph, nodes, rung.trials, self._budget):
                del self._open[goal]
        goals = [goal for goal in self._open if goal in self._too_costly or not rung.is_fallback]
        if len(goals) > 1 and rung.is_shared:
            size = _size(self._slice(goals))
            nodes, finished = self._attempt(rung, goals)
            yield from self._record(goals, nodes, finished)
            self._budget.spend(1)
            if finished:
                return
            goals = [goal for goal in goals if goal in self._open and _size(self._slice([goal])) < size]
        for goal in goals:
            self._slice([goal])  # Jobs must not fill a table that they share.

        def attempt_one(position: int) -> Iterator[tuple[int, set[int], bool]]:
            yield position, *self._attempt(rung, [goals[position]])
            self._budget.spend(1)

        for position, nodes, finished in self._budget.spread(attempt_one, range(len(goals))):
            yield from self._record([goals[position]], nodes, finished)

    def _attempt(self, rung: Rung, goals: list[Goal]) -> tuple[set[int], bool]:
        """The nodes that are left, and whether the budget was enough."""
        nodes, budget = self._nodes(goals), self._budget.at_most(rung.steps * min(len(goals), 4))
        return nodes, _rule_out(self._slice(goals), nodes, rung, budget)

    def _record(self, goals: list[Goal], nodes: set[int], finished: bool) -> Iterator[Goal]:
        for goal in goals:
            self._open[goal] &= nodes
            if not self._open[goal]:
                del self._open[goal]
                yield goal
            elif not finished:
                self._too_costly.add(goal)


def _size(shape: Shape) -> int:
    actions = [action for actions in shape.graph.actions for action in actions]
    return len({variable for action in actions for variable in action.reads} - shape.graph.temporaries)


def _rule_out(shape: Shape, nodes: set[int], rung: Rung, budget: Budget) -> bool:
    """Removes the nodes that it shows to be unreachable, and tells whether the budget was enough."""
    start, strategy = rung.domain(shape.graph), rung.strategy
    if start is None:
        return True
    try:
        states = forward(shape, start, nodes, strategy, budget)
        nodes.intersection_update(states)
        for node in sorted(nodes):
            narrowed = states
            for _ in range(rung.alternations):
                doomed = backward(shape, {node: narrowed[node]}, [0], strategy, budget, narrowed)
                narrowed = forward(shape, start, [node], strategy, budget, doomed) if 0 in doomed else {}
                if node not in narrowed:
                    nodes.remove(node)
                    break
    except OutOfBudget:
        return False
    return True
