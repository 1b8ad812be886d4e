"""Static value slicing: the inputs under which the analysis at run time gives an expression a value in a set.

Each goal of `conditions` gets a disjunction of conjunctions of demands on the input. Where something is given
up, the conjunction carries the bound that was hit, so the answer says which bounds it rests on.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from typing import Final, NamedTuple, TypeAlias

from chukji.sets.algebra import EVERYTHING, MAX_WORK, Sets, TooComplex
from chukji.sets.analysis import Analysis
from chukji.sets.conditions import Conditions, Goal, InputIn, Loosened
from chukji.sets.graphs import components
from chukji.sets.guarding import guard
from chukji.sets.notation import show

MAX_ARITHMETIC: Final = 10_000
MAX_GOALS: Final = 300_000
MAX_DEMANDS: Final = 64
MAX_CHARACTERS: Final = 4000
#: How many alternatives a goal may have. Each is tried until its steps run out.
_WIDTHS: Final = (64, 8, 1)
_STEPS_PER_WIDTH: Final = (100_000, 2_000_000, None)
_FUEL_FOR_WRITING: Final = 20_000

_Bounds: TypeAlias = frozenset[str]
_Conjunction: TypeAlias = frozenset[int]
_Disjunction: TypeAlias = dict[_Conjunction, _Bounds]

_EXACT: Final[_Bounds] = frozenset()
_MERGED: Final = frozenset(["a condition with too many alternatives or tests keeps what they have in common"])
_UNPRINTABLE: Final = frozenset([f"a set is simplified until it fits in {MAX_CHARACTERS:,} characters"])
_TOO_MANY_GOALS: Final = Loosened(f"demands are followed through at most {MAX_GOALS:,} goals")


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
    instances = [(conditions.gives, variable, demand) for variable in circuit.variables.instances(node)]
    goals = _Goals(conditions, sets, instances)
    for width, steps in zip(_WIDTHS, _STEPS_PER_WIDTH, strict=True):
        answer = _Solving(goals, width, steps).answer()
        if answer is not None:
            break
    assert answer is not None
    return _Writing(goals, list(analysis.outline.inputs)).slice(answer)


class _Goals:
    """All that the root leads to, by number. The root is 0, and goals nearer to it have smaller numbers."""

    def __init__(self, conditions: Conditions, sets: Sets, instances: Iterable[Goal]) -> None:
        self.sets = sets
        self.goals: list[Goal] = [()]
        self._numbers: dict[Goal, int] = {}
        self._disjoint: dict[tuple[int, int], bool] = {}
        self.alternatives = [[[self.number(goal)] for goal in instances]]
        while len(self.alternatives) < len(self.goals):
            goal = self.goals[len(self.alternatives)]
            found: list[list[Goal]] = [[_TOO_MANY_GOALS]]
            if isinstance(goal, InputIn | Loosened):
                found = []
            elif len(self.goals) <= MAX_GOALS:
                sets.fuel = MAX_WORK
                with suppress(TooComplex):
                    found = conditions.alternatives(goal)
            self.alternatives.append([list(map(self.number, subgoals)) for subgoals in found])
        self.order = list(components([0], lambda goal: (g for each in self.alternatives[goal] for g in each)))

    def number(self, goal: Goal) -> int:
        if goal not in self._numbers:
            self._numbers[goal] = len(self.goals)
            self.goals.append(goal)
        return self._numbers[goal]

    def demand(self, number: int) -> InputIn:
        goal = self.goals[number]
        assert isinstance(goal, InputIn)
        return goal

    def set_of(self, conjunction: Iterable[int], name: str) -> int:
        return self.sets.intersection(each.set for each in map(self.demand, conjunction) if each.name == name)

    def exclude_each_other(self, first: int, second: int) -> bool:
        if (first, second) not in self._disjoint:
            a, b = self.demand(first), self.demand(second)
            self.sets.fuel = MAX_WORK
            is_cheap = a.name == b.name and not (a.is_recursive or b.is_recursive)
            self._disjoint[first, second] = is_cheap and self.sets.surely_includes(~a.set, b.set)
        return self._disjoint[first, second]


def _add(disjunction: _Disjunction, new: _Conjunction, bounds: _Bounds, width: int) -> bool:
    """Whether that changed it. Past the width, the two that are most alike become their common part."""
    if new in disjunction:
        is_better = bounds < disjunction[new]
        if is_better:
            disjunction[new] = bounds
        return is_better
    if any(old <= new for old in disjunction):
        return False
    for old in [old for old in disjunction if new <= old]:
        del disjunction[old]
    if len(disjunction) >= width:
        nearest = max(disjunction, key=lambda old: (len(old & new) / len(old), -len(old)))
        return _add(disjunction, nearest & new, disjunction.pop(nearest) | bounds | _MERGED, width) or True
    disjunction[new] = bounds
    return True


class _Solving:
    def __init__(self, goals: _Goals, width: int, steps: int | None) -> None:
        self.goals = goals
        self.width = width
        self.steps = None if steps is None else steps + 20 * len(goals.goals)
        self.solved: dict[int, _Disjunction] = {}

    def answer(self) -> _Disjunction | None:
        """`None` if the steps run out."""
        for component in self.goals.order:
            goal = self.goals.goals[component[0]]
            if isinstance(goal, InputIn):
                self.solved[component[0]] = {frozenset(component): _EXACT}
            elif isinstance(goal, Loosened):
                self.solved[component[0]] = {frozenset(): frozenset(goal)}
            elif component[1:]:
                self.solve_cycle(component)
            else:
                self.solve_alone(component[0])
            if self.is_spent:
                return None
        return self.solved[0]

    @property
    def is_spent(self) -> bool:
        return self.steps is not None and self.steps < 0

    def solve_alone(self, goal: int) -> None:
        """Alternatives may become one demand for their union, which in a cycle could go on for ever."""
        solved = self.solved[goal] = {}
        found = [each for subgoals in self.goals.alternatives[goal] for each in self.all_of(subgoals).items()]
        common = frozenset.intersection(*(each for each, _ in found)) if found else frozenset()
        rests = [each - common for each, _ in found]
        if found[1:] and all(rests) and (len(found) > _WIDTHS[0] or all(len(rest) == 1 for rest in rests)):
            demands = [self.goals.demand(number) for rest in rests for number in rest]
            name = demands[0].name
            if all(each.name == name for each in demands):
                union = self.goals.sets.union(self.goals.set_of(rest, name) for rest in rests)
                united = self.goals.number(InputIn(name, union, any(each.is_recursive for each in demands)))
                found = [(common | {united}, _EXACT.union(*(bounds for _, bounds in found)))]
        for conjunction, bounds in found:
            _add(solved, conjunction, bounds, self.width)

    def solve_cycle(self, component: list[int]) -> None:
        rules = [(goal, subgoals) for goal in component for subgoals in self.goals.alternatives[goal]]
        users: dict[int, list[int]] = {goal: [] for goal in component}
        for index, (_, subgoals) in enumerate(rules):
            for subgoal in subgoals:
                if subgoal in users:
                    users[subgoal].append(index)
        self.solved.update((goal, {}) for goal in component)
        waiting, queued = deque(range(len(rules))), set(range(len(rules)))
        while waiting and not self.is_spent:
            queued.remove(index := waiting.popleft())
            goal, subgoals = rules[index]
            found = self.all_of(subgoals).items()
            if sum(_add(self.solved[goal], *each, self.width) for each in found):
                waiting += [user for user in dict.fromkeys(users[goal]) if user not in queued]
                queued.update(users[goal])

    def all_of(self, goals: list[int]) -> _Disjunction:
        first, *others = sorted((self.solved[goal] for goal in goals), key=len) or [{frozenset(): _EXACT}]
        whole = dict(first)
        for part in others:
            if self.steps is not None:
                self.steps -= len(whole) * len(part) * (1 + len(part) // 4)
            if not whole or self.is_spent:
                break
            pairs, whole = [(left, right) for left in whole.items() for right in part.items()], {}
            for (left, left_bounds), (right, right_bounds) in pairs:
                if not any(self.goals.exclude_each_other(a, b) for a in left - right for b in right - left):
                    both, bounds = left | right, left_bounds | right_bounds
                    if len(both) > MAX_DEMANDS:
                        both, bounds = frozenset(sorted(both)[: MAX_DEMANDS // 2]), bounds | _MERGED
                    _add(whole, both, bounds, self.width)
        return whole


class _Writing:
    def __init__(self, goals: _Goals, names: list[str]) -> None:
        self.goals = goals
        self.sets = goals.sets
        self.names = names
        self.implications: dict[tuple[int, int], bool] = {}

    def slice(self, answer: _Disjunction) -> Slice:
        """Where the sets are too complex, the demands that cost most are dropped."""
        rows = [(self.essentials(conjunction), bounds) for conjunction, bounds in answer.items()]
        while True:
            try:
                return self.written(rows)
            except TooComplex:
                length = min(max(len(demands) for demands, _ in rows) * 2 // 3, MAX_DEMANDS // 4)
                shorter: _Disjunction = {}
                for demands, bounds in rows:
                    lost = _UNPRINTABLE if demands[length:] else _EXACT
                    _add(shorter, frozenset(demands[:length]), bounds | lost, len(rows))
                rows = [(self.essentials(conjunction), bounds) for conjunction, bounds in shorter.items()]

    def essentials(self, conjunction: _Conjunction) -> list[int]:
        """Without the demands that follow from others, and the cheapest first."""
        kept: list[int] = []
        for new in sorted(conjunction, key=lambda number: (self.goals.demand(number).is_recursive, number)):
            if not any(self.implies(old, new) for old in kept):
                kept = [*(old for old in kept if not self.implies(new, old)), new]
        return kept

    def implies(self, first: int, second: int) -> bool:
        if (first, second) not in self.implications:
            a, b = self.goals.demand(first), self.goals.demand(second)
            self.sets.fuel = MAX_WORK
            self.implications[first, second] = a.name == b.name and self.sets.plainly_includes(b.set, a.set)
        return self.implications[first, second]

    def written(self, answer: list[tuple[list[int], _Bounds]]) -> Slice:
        sets = self.sets

        def together(rows: Iterable[list[int]]) -> int:
            return sets.union(sets.construction("Inputs", row, False) for row in rows)

        sets.fuel = _FUEL_FOR_WRITING
        table = [
            ([self.goals.set_of(demands, name) for name in self.names], bounds) for demands, bounds in answer
        ]
        table = [(row, bounds) for row, bounds in table if not any(map(sets.is_empty, row))]
        exact = together(row for row, bounds in table if not bounds)
        table = [
            (row, bounds)
            for row, bounds in table
            if not (bounds and sets.surely_includes(exact, together([row])))
        ]
        rows, hit = [row for row, _ in table], sorted(_EXACT.union(*(bounds for _, bounds in table)))
        sets.fuel = _FUEL_FOR_WRITING
        every_input = [EVERYTHING] * len(self.names)
        if every_input in rows or sets.surely_includes(
            together(rows), together([every_input]), _FUEL_FOR_WRITING
        ):
            return Slice([{}], {}, hit)
        sets.fuel = _FUEL_FOR_WRITING
        united = {name: sets.union(row[index] for row in rows) for index, name in enumerate(self.names)}
        alternatives: list[dict[str, str]] = []
        if len(united) == 1 and rows[1:]:
            # One at a time, recursive sets keep their names. Together, they may simplify each other.
            texts = [show(sets, *(row[0] for row in rows))]
            with sets.allowance(_FUEL_FOR_WRITING):
                texts.insert(0, show(sets, *united.values()))
            alternatives, rows = [{self.names[0]: min(texts, key=len)}], []
        for row in rows:
            shown = {name: show(sets, demanded) for name, demanded in zip(self.names, row, strict=True)}
            restricted = {name: text for name, text in shown.items() if text != "_"}
            if restricted not in alternatives:
                alternatives.append(restricted)
        if sum(len(text) for each in alternatives for text in each.values()) > MAX_CHARACTERS:
            raise TooComplex("the slice is too long to read")
        return Slice(alternatives, united, hit)
