"""Showing that nodes of a numeric program are never reached, by ever stronger means."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from typing import Final, NamedTuple, TypeVar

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

    @property
    def is_shared(self) -> bool:
        """Whether one analysis does for several goals what it would do for each."""
        return not (self.strategy.by_phases or self.strategy.by_goals)


_CONVEX: Final = Strategy(paths=8, delay=1, thresholds=True)
_PARTITIONED: Final = Strategy(
    paths=16, entries=8, peeled=1, delay=2, thresholds=True, pairs=True, by_flags=True
)
_PHASES: Final = _PARTITIONED._replace(paths=32, by_phases=True)
_GOALS: Final = _PHASES._replace(by_goals=True)

LADDER: Final = (
    Rung("polyhedra", _CONVEX, 200_000),
    Rung("octagons", _CONVEX._replace(paths=2), 300_000, domain=lambda _: Gridded(top("octagon"))),
    Rung("polyhedra", _CONVEX._replace(paths=2, weak_joins=True), 400_000),
    Rung("partitioning", _PARTITIONED, 400_000, trials=12),
    Rung("polynomial equalities", _CONVEX._replace(entries=4), 1_000_000, domain=with_polynomials),
    Rung("loop phases", _PHASES._replace(peeled=0), 600_000, trials=40),
    Rung("backward analysis", _PARTITIONED, 800_000, alternations=2),
    Rung("loop phases", _GOALS, 1_500_000, trials=100),
    Rung("partitioning", _CONVEX._replace(paths=32, entries=16, by_values=True), 600_000),
    Rung("unrolling", _PARTITIONED._replace(peeled=128, paths=32), 1_000_000),
    Rung("backward analysis", _GOALS, 3_000_000, alternations=2),
)
_FIRST_TRIALS: Final = 6


def refute(graph: Graph, goals: Mapping[Goal, Collection[int]], budget: Budget) -> dict[Goal, str]:
    """The goals of which no node is ever reached, each with the means that showed it."""
    refuted: dict[Goal, str] = {}
    with suppress(OutOfBudget):
        connected = reachable(graph.successors, [0])
        remaining = {goal: connected.intersection(nodes) for goal, nodes in goals.items()}
        refuted = {goal: "slicing" for goal, nodes in remaining.items() if not nodes}
        targets: set[int] = set().union(*remaining.values())
        if not targets:
            return refuted
        graph = sliced(graph, targets, budget)
        hit = reached(graph, targets, _FIRST_TRIALS, budget)
        remaining = {goal: nodes for goal, nodes in remaining.items() if nodes and hit.isdisjoint(nodes)}
        shapes = {frozenset(targets): Shape(graph)}

        def shape_for(nodes: set[int]) -> Shape:
            if frozenset(nodes) not in shapes:
                shapes[frozenset(nodes)] = Shape(sliced(graph, nodes, budget))
            return shapes[frozenset(nodes)]

        def attempt(rung: Rung, chosen: list[Goal]) -> bool:
            nodes: set[int] = set().union(*[remaining[goal] for goal in chosen])
            finished = _rule_out(
                shape_for(nodes), nodes, rung, budget.at_most(rung.steps * min(len(chosen), 4))
            )
            for goal in chosen:
                remaining[goal] &= nodes
                if not remaining[goal]:
                    refuted[goal] = rung.means
                    del remaining[goal]
            budget.spend(1)
            return finished

        for rung in LADDER:
            for goal, nodes in list(remaining.items()):
                if rung.trials and reached(shape_for(nodes).graph, nodes, rung.trials, budget):
                    del remaining[goal]
            alone = list(remaining)
            if len(remaining) > 1 and rung.is_shared:
                size = _size(shape_for(set().union(*remaining.values())))
                finished = attempt(rung, alone)
                alone = [] if finished else [g for g in remaining if _size(shape_for(remaining[g])) < size]
            for goal in alone:
                attempt(rung, [goal])
    return refuted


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
