"""The least solution of set constraints, by a worklist.

A variable passes on only the atoms that are new to it. Whenever the work done outweighs the size of the
graph, its cycles are collapsed and the worklist is put in topological order. So that costs a constant factor.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence, Set
from copy import copy
from heapq import heapify, heappop, heappush
from typing import Final

from chukji.domains.numbers import NEG_INF, POS_INF, Bound
from chukji.sets.atoms import ABSENT, FALSE, UNIT, Atom, Closure, field_of
from chukji.sets.constraints import (
    Apply,
    Compute,
    HasAtom,
    HasInteger,
    Includes,
    Match,
    Reach,
    System,
    Waiting,
)
from chukji.sets.graphs import components
from chukji.sets.inputs import ANY_INPUT, Input
from chukji.sets.integers import COMPARISONS, NONE, Integers
from chukji.sets.solution import Solution, number_of

_EMPTY: Final[frozenset[int]] = frozenset()
_REACHED: Final = frozenset([UNIT])
_WIDENING_DELAY: Final = 3
_RANK_SHIFT: Final = 32
_VARIABLE_MASK: Final = (1 << _RANK_SHIFT) - 1


class Solver(Solution):
    """A set or list that is immutable here may be shared with a fork, and is copied when it must change."""

    def __init__(self, system: System, integers: Integers) -> None:
        super().__init__(system.variables, integers, ANY_INPUT)
        self.system = system
        #: The variable that stands for each, since those of a cycle are equal. It has the entries below.
        self.leaders: list[int] = []
        self.held: list[Set[int]] = []
        self.numbers: list[int] = []
        self.successors: list[Set[int]] = []
        self.waiting: list[Sequence[Waiting]] = []
        self._ranks: list[int] = []
        #: The input's atoms have the numbers below zero.
        self._input_atoms: list[Atom] = []
        self._piece_atoms: dict[int, frozenset[int]] = {}
        self._fresh: dict[int, set[int]] = {}
        self._blocks: list[int] = []
        self._sweep: list[int] = []
        self._next_sweep: list[int] = []
        self._position = -1
        self._growths: dict[int, int] = {}
        self._size = self._work = 0
        self._allocate()

    def start(self) -> Solver:
        self._reach(self.system.start)
        return self

    def supply(self, input: Input, binders: Mapping[str, int]) -> Solver:
        self.input = input
        for name, binder in binders.items():
            self._include(binder, input.root(name))
        return self

    def solve(self, after_sweep: Callable[[], None] | None = None) -> Solver:
        while self._blocks or self._fresh:
            if self._blocks:
                self._count_block(self._blocks.pop())
            elif self._work > 3 * self._size + len(self.leaders) // 4:
                self.reorganize()
            elif self._sweep:
                self._position = heappop(self._sweep)
                self._propagate(self._position & _VARIABLE_MASK)
            else:
                self._sweep, self._next_sweep, self._position = self._next_sweep, [], -1
                if after_sweep is not None:
                    after_sweep()
        return self

    def freeze(self) -> Solver:
        """Readies a solved system to be forked."""
        self.held = [frozenset(atoms) for atoms in self.held]
        self.successors = [frozenset(targets) for targets in self.successors]
        self.waiting = [tuple(constraints) for constraints in self.waiting]
        self._size = sum(map(len, self.successors)) + sum(map(len, self.waiting))
        self._work = 0
        return self

    def fork(self, integers: Integers) -> Solver:
        other = copy(self)
        other.integers = integers
        other.leaders, other.held, other.numbers = self.leaders[:], self.held[:], self.numbers[:]
        other.successors, other.waiting, other._ranks = self.successors[:], self.waiting[:], self._ranks[:]
        other._input_atoms, other._piece_atoms, other._fresh, other._growths = [], {}, {}, {}
        other._blocks, other._sweep, other._next_sweep = [], [], []
        return other

    def atom(self, number: int) -> Atom:
        return self.system.atoms[number] if number >= 0 else self._input_atoms[~number]

    def atom_numbers(self, variable: int) -> Set[int]:
        return self.held[self.leaders[variable]] if variable < len(self.leaders) else _EMPTY

    def atoms_at(self, variable: int) -> Collection[Atom]:
        return [self.atom(number) for number in self.atom_numbers(variable)]

    def number_at(self, variable: int) -> int:
        return self.numbers[self.leaders[variable]] if variable < len(self.leaders) else NONE

    def reorganize(self) -> None:
        linked = [variable for variable, targets in enumerate(self.successors) if targets]
        for cycle in [cycle for cycle in components(linked, self.successors.__getitem__) if cycle[1:]]:
            self._collapse(cycle)
        leaders = self.leaders = [self.leaders[leader] for leader in self.leaders]
        for variable in linked:
            self.successors[variable] = frozenset(leaders[to] for to in self.successors[variable]) - {
                variable
            }

        def dependents(variable: int) -> list[int]:
            return [*self.successors[variable], *(leaders[each.target] for each in self.waiting[variable])]

        order = [variable for component in components(linked, dependents) for variable in component]
        for rank, variable in enumerate(reversed(order)):
            self._ranks[variable] = rank
        self._sweep = [self._ranks[variable] << _RANK_SHIFT | variable for variable in self._fresh]
        heapify(self._sweep)
        self._next_sweep, self._position, self._work = [], -1, 0

    def _collapse(self, cycle: list[int]) -> None:
        leader, number = cycle[0], NONE
        atoms: set[int] = set()
        targets: set[int] = set()
        constraints: list[Waiting] = []
        for member in cycle:
            atoms |= self.held[member]
            number = self.integers.join(number, self.numbers[member])
            targets |= self.successors[member]
            constraints += self.waiting[member]
            self.held[member] = self.successors[member] = _EMPTY
            self.waiting[member], self.numbers[member], self.leaders[member] = (), NONE, leader
            self._fresh.pop(member, None)
        self.held[leader], self.numbers[leader], self.successors[leader] = atoms, number, targets
        self.waiting[leader], self._fresh[leader] = constraints, set(atoms)

    def _allocate(self) -> None:
        known, count = len(self.leaders), len(self.variables)
        if known < count:
            self.leaders += range(known, count)
            self.held += [_EMPTY] * (count - known)
            self.successors += [_EMPTY] * (count - known)
            self.waiting += [()] * (count - known)
            self.numbers += [NONE] * (count - known)
            self._ranks += [0] * (count - known)

    def _reach(self, block: int) -> None:
        if not self.held[block]:
            self.held[block] = _REACHED
            self._blocks.append(block)

    def _count_block(self, block: int) -> None:
        constraints = self.system.block(block)
        self._allocate()
        for constraint in constraints:
            if isinstance(constraint, Includes):
                self._include(constraint.target, constraint.source)
            elif isinstance(constraint, HasAtom):
                self._add(constraint.target, {constraint.atom}, NONE)
            elif isinstance(constraint, HasInteger):
                self._add(constraint.target, _EMPTY, constraint.number)
            elif isinstance(constraint, Reach):
                self._reach(constraint.block)
            elif isinstance(constraint, Compute):
                for operand in {constraint.left, constraint.right}:
                    self._wait(self.leaders[operand], constraint)
            else:
                self._wait(self.leaders[constraint.subject], constraint)

    def _wait(self, variable: int, constraint: Waiting) -> None:
        self._size += 1
        constraints = self.waiting[variable]
        if isinstance(constraints, list):
            constraints.append(constraint)
        else:
            self.waiting[variable] = [*constraints, constraint]
        if self.held[variable] or self.numbers[variable]:
            self._resolve(constraint, tuple(self.held[variable]), self.numbers[variable])

    def _include(self, target: int, source: int) -> None:
        if source < 0:
            self._add(
                target, self._atoms_of_piece(source), number_of(self.input.pieces[source], self.integers)
            )
            return
        target, source = self.leaders[target], self.leaders[source]
        targets = self.successors[source]
        if target == source or target in targets:
            return
        self._size += 1
        if isinstance(targets, set):
            targets.add(target)
        else:
            self.successors[source] = {*targets, target}
        if self.held[source] or self.numbers[source]:
            self._add(target, self.held[source], self.numbers[source])

    def _atoms_of_piece(self, piece: int) -> frozenset[int]:
        if piece not in self._piece_atoms:
            first = len(self._input_atoms)
            self._input_atoms += self.input.pieces[piece].atoms
            self._piece_atoms[piece] = frozenset(~index for index in range(first, len(self._input_atoms)))
        return self._piece_atoms[piece]

    def _add(self, variable: int, atoms: Set[int], number: int) -> None:
        variable = self.leaders[variable]
        held = self.held[variable]
        new = atoms - held if atoms else _EMPTY
        if number:
            number = self.integers.join(self.numbers[variable], number)
        if number and number != self.numbers[variable]:
            self.numbers[variable] = number
        elif not new:
            return
        if isinstance(held, set):
            held |= new
        elif new:
            self.held[variable] = {*held, *new}
        if variable in self._fresh:
            self._fresh[variable] |= new
        else:
            self._fresh[variable] = set(new)
            key = self._ranks[variable] << _RANK_SHIFT | variable
            heappush(self._sweep if key > self._position else self._next_sweep, key)

    def _propagate(self, variable: int) -> None:
        new, number = self._fresh.pop(variable), self.numbers[variable]
        targets, constraints = self.successors[variable], self.waiting[variable]
        self._work += len(targets) + len(constraints)
        for target in targets:
            self._add(target, new, number)
        for constraint in constraints:
            self._resolve(constraint, new, number)

    def _resolve(self, constraint: Waiting, atoms: Iterable[int], number: int) -> None:
        if isinstance(constraint, Apply):
            for atom in atoms:
                if isinstance(self.atom(atom), Closure):
                    self._call(constraint, atom)
        elif isinstance(constraint, Match):
            if number:
                self._take(constraint, constraint.patterns.default, self.atom(UNIT))
            for value in map(self.atom, atoms):
                for arm in constraint.patterns.taken_by(value):
                    self._take(constraint, arm, value)
        elif number:
            self._compute(constraint)

    def _call(self, call: Apply, closure: int) -> None:
        entry = self.system.entry(closure, call.context)
        if entry is not None:
            self._allocate()
            self._reach(entry.block)
            self._include(entry.parameter, call.argument)
            self._include(call.target, entry.result)

    def _take(self, match: Match, arm: int, value: Atom) -> None:
        if arm < len(match.branches):
            fields, block, result = match.branches[arm]
            for index, variable in fields:
                self._include(variable, field_of(value, index))
            if block != ABSENT:
                self._reach(block)
                self._include(match.target, result)

    def _compute(self, operation: Compute) -> None:
        target, operator = self.leaders[operation.target], operation.operator
        left, right = self.number_at(operation.left), self.number_at(operation.right)
        if operator in COMPARISONS:
            outcomes = self.integers.compare(operator, left, right)
            self._add(target, {FALSE + truth for truth in (0, 1) if outcomes[truth]}, NONE)
            return
        old = self.numbers[target]
        new = self.integers.join(old, self.integers.calculate(operator, left, right))
        if old and new != old:
            growths = self._growths[target] = self._growths.get(target, 0) + 1
            if not self.integers.is_rounded:
                new = self.integers.widen(old, new) if growths > _WIDENING_DELAY else new
            elif growths > 1 and growths.bit_count() == 1:
                hull = self.integers.hull(new)
                low = NEG_INF if self._climbs_for_ever(target, -1, 16 * growths) else hull.low
                high = POS_INF if self._climbs_for_ever(target, 1, 16 * growths) else hull.high
                new = self.integers.between(low, high)
        self._add(target, _EMPTY, new)

    def _climbs_for_ever(self, start: int, direction: int, budget: int) -> bool:
        """Whether a cycle pushes this bound strictly outwards, so that it is infinite in the least solution.

        Iteration would find the same, but only after stopping at every constant of the program.
        """
        found = [(start, False)]
        seen = set(found)
        for variable, has_gained in found:
            steps = [(target, 0) for target in self.successors[variable]]
            for constraint in self.waiting[variable]:
                if isinstance(constraint, Compute):
                    steps.append((constraint.target, self._gain(constraint, variable, direction)))
            for target, gain in steps:
                state = self.leaders[target], has_gained or gain > 0
                if gain >= 0 and state not in seen:
                    seen.add(state)
                    found.append(state)
            budget -= len(steps)
            if (start, True) in seen or budget < 0:
                break
        return (start, True) in seen

    def _gain(self, operation: Compute, operand: int, direction: int) -> int:
        """1 if the result's bound lies beyond the operand's, 0 if at least as far, and otherwise -1."""

        def extreme(variable: int, direction: int) -> Bound:
            hull = self.integers.hull(self.number_at(variable))
            return hull.high if direction > 0 else -hull.low

        is_left = self.leaders[operation.left] == operand
        other = operation.right if is_left else operation.left
        if operation.operator == "+":
            margin = extreme(other, direction)
        elif operation.operator == "-" and is_left:
            margin = extreme(other, -direction)
        elif operation.operator == "*" and extreme(operand, direction) > 0:
            margin = extreme(other, 1) - 1
        else:
            return -1
        return (margin > 0) - (margin < 0)
