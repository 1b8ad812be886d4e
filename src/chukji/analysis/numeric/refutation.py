"""Showing that nodes of a numeric program are never reached, by ever stronger means."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from typing import Final, NamedTuple, TypeVar

from chukji.analysis.numeric.budget import Budget, OutOfBudget
from chukji.analysis.numeric.flow import Shape, Strategy, backward, forward
from chukji.analysis.numeric.graph import Graph
from chukji.analysis.numeric.gridded import polyhedra_on_grids
from chukji.analysis.numeric.polynomials import with_polynomials
from chukji.analysis.numeric.sampling import reached
from chukji.analysis.numeric.slicing import reachable, sliced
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


_CONVEX: Final = Strategy(paths=8, delay=1, thresholds=True)
_PARTITIONED: Final = Strategy(
    paths=16, entries=8, peeled=1, delay=2, thresholds=True, pairs=True, by_flags=True
)
_PHASES: Final = _PARTITIONED._replace(paths=32, by_phases=True)
_GOALS: Final = _PHASES._replace(by_goals=True)

LADDER: Final = (
    Rung("polyhedra", _CONVEX, 200_000),
    Rung("partitioning", _PARTITIONED, 400_000, trials=12),
    Rung("polynomial equalities", _CONVEX._replace(entries=4), 1_000_000, domain=with_polynomials),
    Rung("loop phases", _PHASES._replace(peeled=0), 600_000, trials=40),
    Rung("backward analysis", _PARTITIONED, 800_000, alternations=2),
    Rung("loop phases", _GOALS, 1_500_000, trials=100),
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
        shapes: dict[Goal, Shape] = {}
        for rung in LADDER:
            for goal, nodes in list(remaining.items()):
                if goal not in shapes:
                    shapes[goal] = Shape(graph if nodes == targets else sliced(graph, nodes, budget))
                if reached(shapes[goal].graph, nodes, rung.trials, budget):
                    del remaining[goal]
                    continue
                _attempt(shapes[goal], nodes, rung, budget.at_most(rung.steps))
                if not nodes:
                    refuted[goal] = rung.means
                    del remaining[goal]
                budget.spend(1)
    return refuted


def _attempt(shape: Shape, nodes: set[int], rung: Rung, budget: Budget) -> None:
    """Removes the nodes that it shows to be unreachable."""
    top, strategy = rung.domain(shape.graph), rung.strategy
    if top is None:
        return
    with suppress(OutOfBudget):
        states = forward(shape, top, nodes, strategy, budget)
        nodes.intersection_update(states)
        for node in sorted(nodes) if rung.alternations else ():
            narrowed = states
            for _ in range(rung.alternations):
                doomed = backward(shape, {node: narrowed[node]}, [0], strategy, budget, narrowed)
                narrowed = forward(shape, top, [node], strategy, budget, doomed) if 0 in doomed else {}
                if node not in narrowed:
                    nodes.remove(node)
                    break
            else:
                return
