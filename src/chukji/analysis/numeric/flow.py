"""The states that a numeric program reaches, forwards from its start or backwards from some nodes.

The value at a node is a bounded disjunction. Between the heads of loops it keeps paths apart; at a head
it has one part for each way of entering the loop and each outcome of some of the program's own tests.
"""

from __future__ import annotations

from collections.abc import Collection
from itertools import combinations
from operator import eq
from typing import Final, NamedTuple, TypeAlias, cast, final

from chukji.analysis.numeric.budget import Budget, OutOfBudget
from chukji.analysis.numeric.graph import Graph
from chukji.analysis.numeric.gridded import Gridded
from chukji.analysis.numeric.hints import Atom, LoopHints, hints_of
from chukji.analysis.numeric.slicing import cycles
from chukji.analysis.numeric.transfer import Transfer
from chukji.domains.expr import Constraint, Expr, Var
from chukji.domains.numbers import plus
from chukji.domains.state import State
from chukji.solver.fixpoint import Equations
from chukji.solver.order import Component, weak_topological_order

_MOST_PARTS: Final = 48
_MOST_SPLITS: Final = 6
_MOST_PAIRED: Final = 8
#: Widenings of one part after which it gets no more thresholds, so that the sequence ends.
_PATIENCE: Final = 8


class Strategy(NamedTuple):
    """The defaults are the textbook analysis: one state at each point, widened and then narrowed."""

    #: How many cases may be kept apart between heads, and on entering a loop.
    paths: int = 1
    entries: int = 1
    #: Turns of each loop that are made before its fixpoint is sought.
    peeled: int = 0
    #: Joins of each part before it is widened.
    delay: int = 0
    #: Widen up to the program's own tests; and keep stable bounds on sums and differences of variables.
    thresholds: bool = False
    pairs: bool = False
    #: Partition each head by the tests within the loop; by those after it; by flags.
    by_phases: bool = False
    by_goals: bool = False
    by_flags: bool = False
    #: Enter a loop once for each value of a small variable that it reads but does not change.
    by_values: bool = False
    #: Join by keeping the constraints that both sides satisfy, which cannot blow up as a hull can.
    weak_joins: bool = False


class Part(NamedTuple):
    state: State
    #: For each loop that it is in, the way in which it entered.
    origins: tuple[int, ...] = ()
    #: The outcomes of the tests that partition the last head.
    cell: tuple[int, ...] = ()
    #: How often it has grown at that head.
    age: int = 0


Parts: TypeAlias = list[Part]
#: The states on entering each node. A node that is left out is not reached.
States: TypeAlias = dict[int, list[State]]
_Seen: TypeAlias = list[tuple[int, State]]


@final
class Shape:
    """What every analysis of one graph needs."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.order = weak_topological_order(graph.successors)
        self.heads = {cycle.head for cycle in cycles(self.order)}
        #: The heads of the loops around each node, outermost first.
        self.nesting: list[tuple[int, ...]] = [() for _ in graph.successors]
        for cycle in cycles(self.order):
            for node in cycle.nodes():
                self.nesting[node] += (cycle.head,)
        self._hints: dict[int, LoopHints] | None = None

    def hints(self, head: int) -> LoopHints:
        if self._hints is None:
            self._hints = hints_of(self.graph, self.order)
        return self._hints[head]


def forward(
    shape: Shape,
    start: State,
    watched: Collection[int],
    strategy: Strategy,
    budget: Budget,
    within: States | None = None,
) -> States:
    """The states at the watched nodes and at the heads of loops.

    `within` restricts the heads to what another analysis found. May raise `OutOfBudget`.
    """
    flow = _Flow(shape, watched, strategy, budget, within, backwards=False)
    flow.arrive((), 0, [Part(start)])
    flow.solve(shape.order)
    return flow.states()


def backward(
    shape: Shape, goals: States, watched: Collection[int], strategy: Strategy, budget: Budget, within: States
) -> States:
    """The states from which an execution may go on to reach a goal, which is a node without actions."""
    flow = _Flow(shape, watched, strategy, budget, within, backwards=True)
    for node, states in goals.items():
        flow.arrive((), node, [Part(state) for state in states])
    flow.solve(_reversed(shape.order))
    return flow.states()


def _reversed(order: list[Component]) -> list[Component]:
    """An order for the reversed graph, with the same heads."""
    return [Component(part.head, None if part.body is None else _reversed(part.body)) for part in order[::-1]]


@final
class _Flow(Equations[Parts]):
    def __init__(
        self,
        shape: Shape,
        watched: Collection[int],
        strategy: Strategy,
        budget: Budget,
        within: States | None,
        backwards: bool,
    ) -> None:
        super().__init__()
        self._shape = shape
        self._graph = shape.graph
        self._watched = shape.heads.union(watched)
        self._strategy = strategy
        self._spend = budget.spend
        self._within = within
        self._backwards = backwards
        self._edges = shape.graph.predecessors() if backwards else shape.graph.successors
        self._transfer = Transfer(shape.graph, strategy.paths > 1)
        self._seen: list[_Seen] = [[]]
        #: That of the loop whose turn ended last.
        self._head: int | None = None
        self._splits: dict[int, list[list[Constraint]]] = {}

    def states(self) -> States:
        found: States = {}
        for node, state in self._seen[0]:
            if node not in self._graph.failures or self._transfer.is_possible(state):
                found.setdefault(node, []).append(state)
        return found

    def begin_turn(self) -> None:
        self._seen.append([])

    def end_turn(self) -> object:
        return self._seen.pop()

    def accept(self, observations: object) -> None:
        self._seen[-1] += cast(_Seen, observations)

    # Between heads.

    def transfer(self, node: int, value: Parts) -> None:
        if node in self._shape.heads:
            value = self._leaving_head(node, value)
        if not self._backwards:
            self._watch(node, value)
        actions = self._graph.actions[node]
        step = self._transfer.backward if self._backwards else self._transfer.forward
        self._spend(1)
        for action in actions[::-1] if self._backwards else actions:
            self._spend(len(value))
            count = len(value)
            value = [
                Part(state, part.origins, part.cell) for part in value for state in step(action, part.state)
            ]
            if len(value) > count:
                value = self._bounded(value, max(count, self._strategy.paths))
        if self._backwards:
            self._watch(node, value)
        for successor in self._edges[node]:
            self.arrive(self._shape.nesting[node], successor, value)

    def _watch(self, node: int, value: Parts) -> None:
        if node in self._watched:
            self._seen[-1] += [(node, part.state) for part in value]

    def arrive(self, loops_left: tuple[int, ...], node: int, value: Parts) -> None:
        loops = self._shape.nesting[node]
        if loops != loops_left:
            common = sum(map(eq, loops, loops_left))
            entered = (0,) * (len(loops) - common)
            value = [Part(part.state, part.origins[:common] + entered, part.cell) for part in value]
        if value:
            self.send(node, value)

    def gather(self, node: int, waiting: Parts, arriving: Parts) -> Parts:
        if self._strategy.paths == 1:
            return self._bounded(waiting + arriving, 1)
        self._spend(len(waiting) + len(arriving))
        new = [part for part in arriving if not any(_covers(old, part) for old in waiting)]
        kept = [old for old in waiting if not any(_covers(part, old) for part in new)]
        return self._bounded(kept + new, self._strategy.paths)

    def _bounded(self, parts: Parts, most: int) -> Parts:
        """Joins parts until there are few enough, but none that came from different parts of a head."""
        if len(parts) <= most:
            return parts
        groups: dict[object, Parts] = {}
        for part in parts:
            groups.setdefault((part.origins, part.cell), []).append(part)
        if len(groups) > _MOST_PARTS:
            raise OutOfBudget
        share = max(1, most // len(groups))
        return [part for group in groups.values() for part in self._merged(group, share)]

    def _merged(self, parts: Parts, most: int) -> Parts:
        while len(parts) > most:
            self._spend(1)
            *others, first, second = parts
            parts = [*others, first._replace(state=self._join(first.state, second.state))]
        return parts

    def _join(self, left: State, right: State, head: int | None = None) -> State:
        if not (self._strategy.weak_joins and isinstance(left, Gridded) and isinstance(right, Gridded)):
            return left.join(right)
        limits = [] if head is None else self._shape.hints(head).limits
        return left.weak_join(right, [form for form, _ in limits])

    # At heads.

    def unroll(self, cycle: Component, value: Parts) -> Parts | None:
        for _ in range(self._strategy.peeled):
            value = super().turn(cycle, value) or []
            if not value:
                return None
        if self._strategy.by_values:
            value = self._by_values(value, self._shape.hints(cycle.head).parameters)
        groups: dict[object, Parts] = {}
        for part in value:
            groups.setdefault(part.origins, []).append(part)
        share = max(1, self._strategy.entries // max(1, len(groups)))
        tagged = [
            Part(part.state, (*part.origins[:-1], index if len(group) <= share else 0))
            for group in groups.values()
            for index, part in enumerate(group)
        ]
        return self._partitioned(cycle.head, tagged) or None

    def _by_values(self, value: Parts, variables: list[Var]) -> Parts:
        for variable in variables:
            ranges = [part.state.bounds(variable) for part in value]
            if all(plus(each.high, -each.low) < self._strategy.entries // len(value) for each in ranges):
                value = [
                    part._replace(state=part.state.assume(variable == number))
                    for part, each in zip(value, ranges, strict=True)
                    if not each.is_bottom
                    for number in range(int(each.low), int(each.high) + 1)
                ]
        return value

    def turn(self, cycle: Component, value: Parts) -> Parts | None:
        back = super().turn(cycle, value)
        self._head = cycle.head
        return back and self._partitioned(cycle.head, back)

    def _partitioned(self, head: int, value: Parts) -> Parts:
        cells: dict[object, Part] = {}
        for part in value:
            origins = part.origins
            pieces: list[tuple[tuple[int, ...], State]] = [((), part.state)]
            for cases in self._splits_at(head):
                self._spend(len(pieces) * len(cases))
                pieces = [
                    ((*cell, index), piece)
                    for cell, state in pieces
                    for index, case in enumerate(cases)
                    if not (piece := state.assume(case)).is_bottom
                ]
            for cell, state in pieces:
                known = cells.get((origins, cell))
                self._spend(1)
                cells[origins, cell] = Part(
                    state if known is None else self._join(known.state, state, head), origins, cell
                )
        if len(cells) > _MOST_PARTS:
            raise OutOfBudget
        return [part for part in cells.values() if not part.state.is_bottom]

    def _splits_at(self, head: int) -> list[list[Constraint]]:
        if head not in self._splits:
            strategy = self._strategy
            atoms: list[Atom] = []
            if strategy.by_flags:
                atoms += self._shape.hints(head).enumerations
            if strategy.by_phases:
                atoms += self._shape.hints(head).phases
            if strategy.by_goals:
                atoms += self._shape.hints(head).goals
            unique = {atom.key: atom for atom in atoms}
            self._splits[head] = [atom.cases() for atom in unique.values()][:_MOST_SPLITS]
        return self._splits[head]

    def _leaving_head(self, head: int, value: Parts) -> Parts:
        """Restores what widening may have lost. The solver keeps the widened value itself."""
        found = []
        for part in value:
            state = self._transfer.within_narrow_ranges(
                part.state, sorted(self._changed(head), key=Var.order)
            )
            if self._within is None:
                states = [state]
            else:
                self._spend(len(self._within.get(head, ())))
                states = [state.meet(bound) for bound in self._within.get(head, ())]
            pieces = [Part(state, part.origins, part.cell) for state in states if not state.is_bottom]
            found += self._merged(pieces, max(1, self._strategy.paths // len(value)))
        return found

    def _changed(self, head: int) -> set[Var]:
        graph = self._graph
        return self._shape.hints(head).changed - graph.temporaries if graph.ranges else set()

    def join(self, left: Parts, right: Parts) -> Parts:
        cells = _by_cell(left)
        for part in right:
            known = cells.get((part.origins, part.cell))
            self._spend(1)
            joined = (
                part
                if known is None
                else known._replace(state=self._join(known.state, part.state, self._head))
            )
            cells[part.origins, part.cell] = joined
        return list(cells.values())

    def includes(self, larger: Parts, smaller: Parts) -> bool:
        cells = _by_cell(larger)
        return all(
            (part.origins, part.cell) in cells and part.state <= cells[part.origins, part.cell].state
            for part in smaller
        )

    def widen(self, head: int, older: Parts, newer: Parts, turn: int) -> Parts:
        cells = _by_cell(older)
        for part in newer:
            known = cells.setdefault((part.origins, part.cell), part)
            if not part.state <= known.state:
                self._spend(2)
                grown = self._grown(head, known, part.state)
                cells[part.origins, part.cell] = Part(grown, part.origins, part.cell, known.age + 1)
        return list(cells.values())

    def _grown(self, head: int, older: Part, newer: State) -> State:
        strategy = self._strategy
        joined = self._join(older.state, newer, head)
        if older.age < strategy.delay:
            return joined
        if not strategy.thresholds or older.age > strategy.delay + _PATIENCE:
            return older.state.widen(joined)
        return older.state.widen(joined, self._thresholds(head, older.state, joined))

    def _thresholds(self, head: int, older: State, newer: State) -> list[Constraint]:
        hints = self._shape.hints(head)
        found = []
        for form, limits in hints.limits:
            bounds = newer.bounds(form)
            found += [form <= limit for limit in limits if limit >= bounds.high][:1]
            found += [form >= limit for limit in limits if limit <= bounds.low][-1:]
        variables = sorted(newer.variables, key=Var.order)
        forms: list[Expr] = [*variables, *(form for form, _ in hints.limits)]
        if self._strategy.pairs and len(variables) <= _MOST_PAIRED:
            for x, y in combinations(variables, 2):
                if x in hints.changed or y in hints.changed:
                    forms += [x - y, x + y]
        self._spend(len(forms) // 2)
        for stable in forms:
            before, after = older.bounds(stable), newer.bounds(stable)
            if before.low == after.low and not isinstance(after.low, float):
                found.append(stable >= after.low)
            if before.high == after.high and not isinstance(after.high, float):
                found.append(stable <= after.high)
        return found

    def narrow(self, head: int, older: Parts, newer: Parts) -> Parts:
        if self._strategy.thresholds:
            # The solver bounds the number of descending turns, so the image itself will do.
            return newer
        cells = _by_cell(older)
        return [
            part._replace(state=cells[part.origins, part.cell].state.narrow(part.state)) for part in newer
        ]


def _by_cell(parts: Parts) -> dict[object, Part]:
    return {(part.origins, part.cell): part for part in parts}


def _covers(larger: Part, smaller: Part) -> bool:
    return larger.origins == smaller.origins and smaller.state <= larger.state
