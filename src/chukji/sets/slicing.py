"""Static value slicing: the inputs under which the analysis at run time gives an expression a value in a set.

Each goal of `conditions` gets a disjunction of conjunctions of demands on the input. Where something is given
up, a marker that names the bound goes into the conjunction, so the answer says which bounds it rests on.
"""

from __future__ import annotations

from collections import deque
from contextlib import suppress
from typing import Final, NamedTuple, TypeAlias

from chukji.sets.algebra import EVERYTHING, MAX_WORK, NOTHING, Sets, TooComplex
from chukji.sets.analysis import Analysis
from chukji.sets.conditions import Conditions, Goal, InputIn, Loosened
from chukji.sets.derivations import Conjunction, weakest
from chukji.sets.graphs import components
from chukji.sets.guarding import guard
from chukji.sets.notation import show, surely_includes

MAX_ARITHMETIC: Final = 10_000
MAX_ALTERNATIVES: Final = 64
MAX_DEMANDS: Final = 64
MAX_GOALS: Final = 500_000
MAX_STEPS: Final = 2_000_000
_STEPS_PER_TEST: Final = 40

_TOO_LARGE: Final = Loosened(
    f"a condition is shortened past {MAX_ALTERNATIVES} alternatives or {MAX_DEMANDS} tests, or if too long to print"
)
_TOO_COSTLY: Final = Loosened(f"slicing stops after {MAX_GOALS:,} goals or {MAX_STEPS:,} steps")
#: Their numbers as goals.
_SHORTENED: Final = frozenset([0])
_STOPPED: Final = frozenset([1])

_Disjunction: TypeAlias = list[Conjunction]


class Slice(NamedTuple):
    #: The inputs lie in one of these. Each has a SET for the free variables that it restricts.
    alternatives: list[dict[str, str]]
    #: All that each free variable may be.
    sets: dict[str, int]
    #: Why it may have inputs that cannot give the result. With none, it has exactly those that can.
    bounds: list[str]

    @property
    def is_every_input(self) -> bool:
        return self.alternatives == [{}]


def value_slice(analysis: Analysis, node: int, sets: Sets, demand: int) -> Slice:
    circuit = guard(analysis, MAX_ARITHMETIC)
    conditions = Conditions(circuit, sets)
    slicer = _Slicer(conditions, sets, list(analysis.outline.inputs))
    return slicer.slice(
        [(conditions.gives, variable, demand) for variable in circuit.variables.instances(node)]
    )


class _Slicer:
    def __init__(self, conditions: Conditions, sets: Sets, names: list[str]) -> None:
        self.conditions = conditions
        self.sets = sets
        self.names = names
        self.goals: list[Goal] = [_TOO_LARGE, _TOO_COSTLY]
        self.numbers = {goal: number for number, goal in enumerate(self.goals)}
        self.alternatives: list[list[list[int]]] = []
        self.solved: dict[int, _Disjunction] = {}
        self.feasible: dict[Conjunction, bool] = {}
        self.steps = 0

    def slice(self, goals: list[Goal]) -> Slice:
        roots = [self.number(goal) for goal in goals]
        for goal in self.goals:
            self.alternatives.append(self.expanded(goal))

        def subgoals(goal: int) -> list[int]:
            return [subgoal for alternative in self.alternatives[goal] for subgoal in alternative]

        for component in components(roots, subgoals):
            self.solve(component)
        answer = self.bounded(
            [each for root in roots for each in self.solved[root] if self.is_feasible(each)]
        )
        while True:
            try:
                return self.written(answer)
            except TooComplex:
                answer = self.shortened(answer, max(len(self.demands(each)) for each in answer) // 2)

    def number(self, goal: Goal) -> int:
        if goal not in self.numbers:
            self.numbers[goal] = len(self.goals)
            self.goals.append(goal)
        return self.numbers[goal]

    def expanded(self, goal: Goal) -> list[list[int]]:
        if isinstance(goal, InputIn | Loosened):
            return []
        if len(self.goals) <= MAX_GOALS:
            self.sets.fuel = MAX_WORK
            with suppress(TooComplex):
                return [list(map(self.number, each)) for each in self.conditions.alternatives(goal)]
        return [list(_STOPPED)]

    def solve(self, component: list[int]) -> None:
        if isinstance(self.goals[component[0]], InputIn | Loosened):
            self.solved[component[0]] = [frozenset(component)]
            return
        users: dict[int, list[int]] = {goal: [] for goal in component}
        for goal in component:
            self.solved[goal] = []
            for subgoal in {
                each for alternative in self.alternatives[goal] for each in alternative
            } & users.keys():
                users[subgoal].append(goal)
        waiting, queued = deque(component), set(component)
        while waiting:
            goal = waiting.popleft()
            queued.remove(goal)
            old = self.solved[goal]
            new = self.bounded(
                old + [each for subgoals in self.alternatives[goal] for each in self.all_of(subgoals)]
            )
            if self.steps > MAX_STEPS:
                new = [_STOPPED]
            if set(new) != set(old):
                self.solved[goal] = new
                waiting += [user for user in users[goal] if user not in queued]
                queued.update(users[goal])

    def all_of(self, goals: list[int]) -> _Disjunction:
        whole: _Disjunction = [frozenset()]
        for part in sorted((self.solved[goal] for goal in goals), key=len):
            if self.steps > MAX_STEPS:
                return [_STOPPED]
            if len(whole) > 1 and len(whole) * len(part) > 8 * MAX_ALTERNATIVES:
                whole = [each | _SHORTENED for each in whole]
                continue
            pairs = [first | second for first in whole for second in part]
            self.steps += len(pairs)
            whole = (
                self.bounded(list(filter(self.is_feasible, pairs))) if len(whole) > 1 or any(whole) else pairs
            )
        return whole

    def bounded(self, disjunction: _Disjunction) -> _Disjunction:
        self.steps += len(disjunction)
        kept = weakest(disjunction)
        # A shortened conjunction must absorb those that it was made from, or a cycle would not end.
        stumps = [each - _SHORTENED for each in kept if each >= _SHORTENED]
        if stumps:
            self.steps += len(kept) * len(stumps) // 16
            kept = [each for each in kept if each >= _SHORTENED or not any(stump < each for stump in stumps)]
        length = max(map(len, kept), default=0)
        if length > MAX_DEMANDS:
            kept = self.shortened(kept, length := MAX_DEMANDS // 2)
        while len(kept) > MAX_ALTERNATIVES and length > 1:
            kept = self.shortened(kept, length := length * 3 // 4)
        return kept

    def demands(self, conjunction: Conjunction) -> list[int]:
        """Those nearest to the result come first."""
        return sorted(goal for goal in conjunction if isinstance(self.goals[goal], InputIn))

    def shortened(self, disjunction: _Disjunction, length: int) -> _Disjunction:
        self.steps += len(disjunction)
        excess = (self.demands(each)[length:] for each in disjunction)
        pairs = zip(disjunction, excess, strict=True)
        return weakest(each.difference(cut) | _SHORTENED if cut else each for each, cut in pairs)

    def sets_of(self, conjunction: Conjunction) -> list[int]:
        """For each free variable."""
        goals = [goal for goal in map(self.goals.__getitem__, conjunction) if isinstance(goal, InputIn)]
        return [
            self.sets.intersection(goal.set for goal in goals if goal.name == name) for name in self.names
        ]

    def is_feasible(self, conjunction: Conjunction) -> bool:
        if conjunction not in self.feasible:
            before = self.sets.fuel
            self.feasible[conjunction] = not any(
                surely_includes(self.sets, NOTHING, demanded) for demanded in self.sets_of(conjunction)
            )
            self.steps += _STEPS_PER_TEST + 4 * (before - self.sets.fuel)
        return self.feasible[conjunction]

    def written(self, answer: _Disjunction) -> Slice:
        sets = self.sets
        rows = {each: self.sets_of(each) for each in answer}

        def together(conjunctions: list[Conjunction]) -> int:
            return sets.union(sets.construction("Inputs", rows[each], False) for each in conjunctions)

        exact = [each for each in answer if len(self.demands(each)) == len(each)]
        loose = [each for each in answer if each not in exact]
        loose = [each for each in loose if not surely_includes(sets, together(exact), together([each]))]
        markers = (self.goals[goal] for each in loose for goal in each)
        bounds = sorted({marker.bound for marker in markers if isinstance(marker, Loosened)})
        kept = exact + loose
        sets.fuel = MAX_WORK // 10
        with suppress(TooComplex):
            if sets.includes(
                together(kept), sets.construction("Inputs", [EVERYTHING] * len(self.names), False)
            ):
                return Slice([{}], {}, bounds)
        sets.fuel = MAX_WORK // 10
        united = {
            name: sets.union(rows[each][index] for each in kept) for index, name in enumerate(self.names)
        }
        table = [list(united.values())] if len(united) == 1 and kept else [rows[each] for each in kept]
        for demanded in united.values():
            sets.is_empty(demanded)
        alternatives: list[dict[str, str]] = []
        for row in table:
            shown = {name: show(sets, demanded) for name, demanded in zip(self.names, row, strict=True)}
            restricted = {name: text for name, text in shown.items() if text != "_"}
            if restricted not in alternatives:
                alternatives.append(restricted)
        return Slice(alternatives, united, bounds)
