"""From an alarm back to the inputs, within what a forward analysis finds possible.

The result is necessary: the inputs of every failing run meet it. An input that is read many times has
a variable for each place where it is read, which stands for the last value read there.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Final, NamedTuple, final

from chukji.analysis.numeric.budget import Budget, OutOfBudget
from chukji.analysis.numeric.flow import Shape, Strategy, backward, forward
from chukji.analysis.numeric.graph import Action, Definition, Discard, Graph
from chukji.analysis.numeric.gridded import polyhedra_on_grids
from chukji.analysis.numeric.slicing import reachable, sliced
from chukji.analysis.numeric.transfer import Transfer
from chukji.domains.expr import FALSE, TRUE, Constraint, Linear, Var
from chukji.domains.state import State
from chukji.explanations.alarms import Alarm
from chukji.explanations.cases import Conjunction, Simplifier
from chukji.explanations.conditions import Term
from chukji.explanations.lifting import lifted
from chukji.explanations.model import Model
from chukji.explanations.vocabulary import Vocabulary
from chukji.ir.checks import ASSERTION, Check
from chukji.ir.source import NOWHERE

_STRATEGY: Final = Strategy(paths=8, entries=4, peeled=1, delay=1, thresholds=True)
_THOROUGH: Final = _STRATEGY._replace(paths=32, entries=16, pairs=True)
#: Where the ranges start into which a factor is split.
_STARTS: Final = (*range(10), 12, 13, 16, 17, 24, 32, 33, 64, 65, 128, 256, 257)
_STEPS_PER_SPLIT: Final = 250_000
#: The reads nearest to the failure that a condition may name.
_MOST_READS: Final = 4


class Found(NamedTuple):
    #: Without any, the alarm is false.
    cases: list[Conjunction]
    #: The same or a smaller set, in many more cases.
    finer: list[Conjunction]


def failing_inputs(model: Model, budget: Budget, share: int, is_thorough: bool) -> dict[Alarm, Found]:
    """Each alarm may take `share` steps. Those for which that is too little are left out."""
    found: dict[Alarm, Found] = {}
    with suppress(OutOfBudget):
        graph = model.translate()
        connected = reachable(graph.successors, [0])
        goals = {alarm: connected.intersection(nodes) for alarm, nodes in sorted(model.failures.items())}
        graph, factors = lifted(
            _for_all(graph, set().union(*goals.values()), budget), model.vocabulary, budget
        )

        def answers(alarm: Alarm) -> Iterator[tuple[Alarm, Found, dict[Var, Term]]]:
            """Each is better than the one before. It comes with the terms that were added for it."""
            budget.spend(1)
            nodes, own, vocabulary = goals[alarm], budget.at_most(share), common.copy()
            cases = (
                _Question(sliced(graph, nodes, own), nodes, vocabulary).answer([], _STRATEGY, own)
                if nodes
                else []
            )
            yield alarm, Found(cases, cases), vocabulary.beyond(common)
            if is_thorough and cases:
                finer = _finer(cases, graph, nodes, factors, vocabulary, own)
                yield alarm, Found(cases, finer), vocabulary.beyond(common)

        common = model.vocabulary.copy()
        for alarm, versions, added in budget.spread(answers, list(goals)):
            names = {variable: model.vocabulary.variable(term) for variable, term in added.items()}
            found[alarm] = Found._make(
                [[each.substitute(names).normalized() for each in case] for case in cases]
                for cases in versions
            )
    return found


def _for_all(graph: Graph, goals: set[int], budget: Budget) -> Graph:
    """The slice for all goals. A branch that may miss them keeps a dead end, so later slices keep it."""
    useful, part = reachable(graph.predecessors(), goals), sliced(graph, goals, budget)
    dead_end = part.add_node()
    for own, kept in zip(graph.successors, part.successors, strict=False):
        if len(kept) > 1 and not useful.issuperset(own):
            kept.append(dead_end)
    return part


def _finer(
    cases: list[Conjunction],
    graph: Graph,
    goals: set[int],
    factors: dict[Var, Linear],
    vocabulary: Vocabulary,
    budget: Budget,
) -> list[Conjunction]:
    """Knowing that the earlier checks have passed, and for each small value of a factor that is an input."""
    strict = graph.rewired(graph.actions, graph.successors)
    # Slicing keeps only what passing an assertion tells.
    strict.failures = {node: Check(ASSERTION, NOWHERE, "") for node in graph.failures}
    try:
        question = _Question(sliced(strict, goals, budget), goals, vocabulary)
    except OutOfBudget:
        return cases
    factor = next((form for target, form in factors.items() if target in question.defined), None)
    splits: list[list[Constraint]] = [[]]
    if factor is not None:
        between = ([factor >= low, factor < high] for low, high in pairwise(_STARTS))
        splits = [*between, [factor < _STARTS[0]], [factor >= _STARTS[-1]]]
    found: list[Conjunction] = []
    for split in splits:
        strategy, steps = (_STRATEGY, _STEPS_PER_SPLIT) if split else (_THOROUGH, 4 * _STEPS_PER_SPLIT)
        try:
            found += question.answer(split, strategy, budget.at_most(steps))
        except OutOfBudget:
            limits = [limit.normalized() for limit in split]
            found += [[*case, *limits] for case in cases if all(limit is not FALSE for limit in limits)]
    return [[each for each in case if each is not TRUE] for case in found]


@final
class _Question:
    def __init__(self, graph: Graph, goals: set[int], vocabulary: Vocabulary) -> None:
        self._goals = goals
        self._vocabulary = vocabulary
        actions = [action for each in graph.actions for action in each]
        self.defined = {action.target for action in actions if isinstance(action, Definition)}
        named = [v for v in dict.fromkeys(v for a in actions for v in a.reads) if v in vocabulary.terms]
        reads = vocabulary.reads
        latest = sorted({read for variable in named for read in reads[variable]}, key=Var.order)[
            -_MOST_READS:
        ]
        self._steady = {variable: None for variable in named if not reads[variable]}
        #: For each variable of a read, one that has from the start the value that it has at the failure.
        self._prophecies = {v: Var(f"{v.name}!", v.real) for v in named if not reads[v].isdisjoint(latest)}
        self._shape = Shape(
            graph.rewired([self._keeping_inputs(each) for each in graph.actions], graph.successors)
        )

    def _keeping_inputs(self, actions: list[Action]) -> list[Action]:
        return [
            Discard(tuple(v for v in action.variables if v not in self._prophecies and v not in self._steady))
            if isinstance(action, Discard)
            else action
            for action in actions
        ]

    def answer(self, assumed: list[Constraint], strategy: Strategy, budget: Budget) -> list[Conjunction]:
        shape = self._shape
        start = Transfer(shape.graph, False).within_narrow_ranges(polyhedra_on_grids(), self._steady)
        start = start.assume_all(assumed)
        reached = forward(shape, start, self._goals, strategy, budget) if not start.is_bottom else {}
        fulfilled = [prophecy == variable for variable, prophecy in self._prophecies.items()]
        goals = {
            n: [s.assume_all(fulfilled) for s in reached[n]] for n in sorted(self._goals) if n in reached
        }
        doomed = backward(shape, goals, [0], strategy, budget, reached).get(0, []) if goals else []
        return Simplifier(self._vocabulary, budget).union(
            self._on_inputs(state.assume_all(assumed)) for state in doomed
        )

    def _on_inputs(self, state: State) -> Conjunction:
        kept = {*self._steady, *self._prophecies.values()}
        state = state.forget(*[variable for variable in state.variables if variable not in kept])
        if state.is_bottom:
            return [FALSE]
        renaming = {prophecy: variable for variable, prophecy in self._prophecies.items()}
        return [self._vocabulary.linear(each.substitute(renaming)) for each in state.constraints()]
