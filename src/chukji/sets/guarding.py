"""Replacing every waiting constraint by guards on the input (Eo and Yi's ◇).

The static solution has every flow that any input can cause. Each of its facts, "X holds this atom", is traced
back through those flows to tests of the input. The guard that results is the fact's static value slice.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable
from typing import Final, NamedTuple

from chukji.sets import gates as gate
from chukji.sets.analysis import Analysis
from chukji.sets.atoms import ABSENT, FALSE, UNIT, Others, Shapes
from chukji.sets.constraints import Apply, Compute, HasAtom, HasInteger, Includes, Match, Reach
from chukji.sets.derivations import TRUE, Conjunction, Derivations
from chukji.sets.gates import ALWAYS, NEVER, Circuit, Gates, Row
from chukji.sets.graphs import components, reachable
from chukji.sets.integers import COMPARISONS
from chukji.sets.resolutions import counted_constraints, resolutions

#: Besides an atom, a fact may say that a variable holds an integer of the program's, or a part of the input.
_INTEGER: Final = -1
_PART: Final = -2


class _Inflow(NamedTuple):
    source: int
    #: The fact that opens it.
    cause: int
    #: If the input's parts lose a constructor on the way: the patterns that they match, and the field.
    shapes: Shapes = ()
    field: int = ABSENT


class _Join(NamedTuple):
    """A gate that can be written only once the guards are known."""

    place: int
    kind: type[gate.PositionJoin | gate.IntegerJoin]
    #: The fact without which its value is never used.
    presence: int
    choices: list[tuple[tuple[int, ...], int]]


def guard(analysis: Analysis, most_arithmetic: int) -> Circuit:
    """So many operations that decide branches, and as many others, are redone for each input."""
    return _Guarding(analysis, most_arithmetic).circuit()


class _Guarding:
    def __init__(self, analysis: Analysis, most_arithmetic: int) -> None:
        self.least, self.static = analysis.extremes()
        self.inputs = analysis.outline.inputs
        self.most_arithmetic = most_arithmetic
        self.gates = Gates()
        self.facts = Derivations(self.gates)
        self.inflows: dict[int, list[_Inflow]] = {}
        self.operations: dict[int, Compute] = {}
        #: Each fact that a part of the input takes an arm, with the subject and the patterns.
        self.tests: list[tuple[int, int, Shapes]] = []
        self.joins: list[_Join] = []
        #: The gate that gives a variable's parts of the input, or its integers, whenever it has any.
        self.positions: dict[int, int] = {}
        self.integers: dict[int, int] = {}
        self.operands: dict[int, tuple[int, int]] = {}

    def circuit(self) -> Circuit:
        self.derive_flows()
        self.trace_positions()
        self.trace_integers()
        self.derive_outcomes()
        self.facts.settle()
        for join in self.joins:
            self.write_join(join)
        system = self.static.system
        rows = [self.row(variable) for variable in range(len(system.variables))]
        return Circuit(self.gates, rows, system.atoms, system.variables, self.static.integers)

    def holds(self, variable: int, atom: int) -> int:
        is_certain = (
            self.least.number_at(variable) if atom == _INTEGER else atom in self.least.atom_numbers(variable)
        )
        return TRUE if is_certain else self.facts.fact((variable, atom))

    def contents(self, variable: int) -> list[int]:
        atoms = self.static.atom_numbers(variable)
        own = sorted(atom for atom in atoms if atom >= 0)
        return own + [_PART] * (len(own) < len(atoms)) + [_INTEGER] * bool(self.static.number_at(variable))

    def derive_flows(self) -> None:
        derive = self.facts.derive
        counted = list(counted_constraints(self.static))
        homes = {
            constraint.target: block for block, constraint in counted if not isinstance(constraint, Reach)
        }
        for block, constraint in counted:
            reached = self.holds(block, UNIT)
            if isinstance(constraint, Includes):
                # A source in the same block is empty unless the block is reached.
                self.flow(constraint, TRUE if homes.get(constraint.source) == block else reached)
            elif isinstance(constraint, HasAtom):
                derive(self.holds(*constraint), reached)
            elif isinstance(constraint, HasInteger):
                derive(self.holds(constraint.target, _INTEGER), reached)
                self.integers[constraint.target] = self.gates.add(gate.Literal(constraint.number, True))
            elif isinstance(constraint, Reach):
                derive(self.holds(constraint.block, UNIT), reached)
            elif isinstance(constraint, Compute):
                self.operations[constraint.target] = constraint
            else:
                self.derive_resolutions(constraint)

    def derive_resolutions(self, constraint: Apply | Match) -> None:
        subject = constraint.subject
        opened: dict[int, int] = {}
        for atom, arm, block, flows, fields in resolutions(self.static, constraint):
            if atom is None or atom >= 0:
                cause = self.holds(subject, _INTEGER if atom is None else atom)
                for _, flow in fields:
                    self.flow(flow, cause)
            elif isinstance(constraint, Match) and isinstance(self.static.atom(atom), Others):
                shapes = constraint.patterns.deciding(arm)
                cause = self.facts.fact(("part takes", constraint.target, arm))
                self.tests.append((cause, subject, shapes))
                for index, (binder, _) in fields:
                    self.inflows.setdefault(binder, []).append(_Inflow(subject, cause, shapes, index))
                    self.facts.derive(self.holds(binder, _PART), cause)
            else:
                continue
            if block != ABSENT:
                if block not in opened:
                    opened[block] = self.facts.fact(("enters", constraint.target, block))
                    self.facts.derive(self.holds(block, UNIT), opened[block])
                    for flow in flows:
                        self.flow(flow, opened[block])
                self.facts.derive(opened[block], cause)

    def flow(self, flow: Includes, cause: int) -> None:
        target, source = flow
        self.inflows.setdefault(target, []).append(_Inflow(source, cause))
        for atom in self.contents(source):
            self.facts.derive(self.holds(target, atom), cause, self.holds(source, atom))

    def trace_positions(self) -> None:
        for name, binder in self.inputs.items():
            self.positions[binder] = self.gates.add(gate.Root(name))
            self.facts.derive(self.holds(binder, _PART))
        carriers = dict.fromkeys(variable for variable in self.inflows if _PART in self.contents(variable))

        def sources(variable: int) -> list[int]:
            return [inflow.source for inflow in self.inflows[variable] if inflow.source in carriers]

        def arriving(inflow: _Inflow) -> int | None:
            position = self.positions.get(inflow.source)
            if position is None or inflow.field == ABSENT:
                return position
            return self.gates.add(gate.Field(position, inflow.shapes, inflow.field))

        for component in components(carriers, sources):
            self.trace(component, self.positions, _PART, arriving)
        for fact, subject, shapes in self.tests:
            matches = (
                ALWAYS if shapes == (None,) else self.gates.add(gate.Matches(self.positions[subject], shapes))
            )
            self.facts.derive(fact, self.holds(subject, _PART), self.facts.test(matches))

    def trace_integers(self) -> None:
        integers, unknown = self.static.integers, []
        for variable in range(len(self.static.variables)):
            number = self.static.number_at(variable)
            if number and (
                number == self.least.number_at(variable) or integers.hull(number).singleton is not None
            ):
                self.integers[variable] = self.gates.add(gate.Literal(number, True))
            elif number and variable not in self.integers:
                unknown.append(variable)

        def sources(variable: int) -> list[int]:
            if variable in self.operations:
                found = list(self.operations[variable][2:])
            else:
                found = [inflow.source for inflow in self.inflows.get(variable, ()) if inflow.field == ABSENT]
            return [source for source in found if isinstance(source, int) and source in is_unknown]

        def arriving(inflow: _Inflow) -> int | None:
            return self.integers.get(inflow.source) if inflow.field == ABSENT else None

        is_unknown = set(unknown)
        comparisons = [each.target for each in self.operations.values() if each.operator in COMPARISONS]
        deciding = set(reachable(comparisons, sources))
        spent = {True: 0, False: 0}
        for component in components(unknown, sources):
            for target, operator, left, right in (
                self.operations[v] for v in component if v in self.operations
            ):
                if component[1:] or spent[target in deciding] >= self.most_arithmetic:
                    self.integers[target] = self.gates.add(gate.Literal(self.static.number_at(target), False))
                else:
                    operation = gate.Arithmetic(operator, self.operand(left)[1], self.operand(right)[1])
                    known = len(self.gates)
                    self.integers[target] = self.gates.add(operation)
                    spent[target in deciding] += len(self.gates) - known
            self.trace([v for v in component if v in self.inflows], self.integers, _INTEGER, arriving)

    def trace(
        self,
        component: list[int],
        values: dict[int, int],
        sort: int,
        arriving: Callable[[_Inflow], int | None],
    ) -> None:
        """A variable shares the gate of its sources if they have one between them, and else gets a join."""
        users: dict[int, list[tuple[int, _Inflow]]] = {variable: [] for variable in component}
        waiting = deque((variable, inflow) for variable in component for inflow in self.inflows[variable])
        for variable, inflow in waiting:
            if inflow.source in users:
                users[inflow.source].append((variable, inflow))
        joined: dict[int, None] = {}
        while waiting:
            variable, inflow = waiting.popleft()
            if variable in joined or arriving(inflow) in (None, values.get(variable)):
                continue
            first, *others = {value for value in map(arriving, self.inflows[variable]) if value is not None}
            if others:
                joined[variable] = None
            values[variable] = self.gates.reserve() if others else first
            waiting.extendleft(users[variable])
        for variable in joined:
            choices: list[tuple[tuple[int, ...], int]] = [
                ((inflow.cause, self.holds(inflow.source, sort)), value)
                for inflow in self.inflows[variable]
                if (value := arriving(inflow)) not in (None, values[variable]) and value is not None
            ]
            kind = gate.PositionJoin if sort == _PART else gate.IntegerJoin
            self.joins.append(_Join(values[variable], kind, self.holds(variable, sort), choices))

    def operand(self, variable: int) -> tuple[int, int]:
        """The fact that it holds an integer, the program's or the input's, and the gate of those."""
        if variable not in self.operands:
            choices: list[tuple[tuple[int, ...], int]] = []
            if variable in self.integers:
                choices.append(((self.holds(variable, _INTEGER),), self.integers[variable]))
            if variable in self.positions:
                found = self.gates.add(gate.IntegersAt(self.positions[variable]))
                is_inhabited = self.facts.test(self.gates.add(gate.IsInhabited(found)))
                choices.append(((self.holds(variable, _PART), is_inhabited), found))
            presence = self.facts.fact(("has an integer", variable))
            for premises, _ in choices:
                self.facts.derive(presence, *premises)
            value = choices[0][1] if choices else NEVER
            if choices[1:]:
                value = self.gates.reserve()
                self.joins.append(_Join(value, gate.IntegerJoin, presence, choices))
            self.operands[variable] = presence, value
        return self.operands[variable]

    def derive_outcomes(self) -> None:
        for target, operator, left_variable, right_variable in self.operations.values():
            (has_left, left), (has_right, right) = self.operand(left_variable), self.operand(right_variable)
            for atom in self.contents(target):
                fact = self.holds(target, atom)
                if fact != TRUE:
                    test = (
                        ALWAYS if atom == _INTEGER else self.comparison(operator, left, right, atom != FALSE)
                    )
                    self.facts.derive(fact, has_left, has_right, self.facts.test(test))

    def comparison(self, operator: str, left: int, right: int, outcome: bool) -> int:
        a, b = self.gates[left], self.gates[right]
        if isinstance(a, gate.Literal) and isinstance(b, gate.Literal) and a.is_exact and b.is_exact:
            return ALWAYS if self.static.integers.compare(operator, a.number, b.number)[outcome] else NEVER
        return self.gates.add(gate.Comparison(operator, left, right, outcome))

    def write_join(self, join: _Join) -> None:
        given = self.facts.condition(join.presence) or frozenset()
        conditions = ((self.facts.condition(*premises), value) for premises, value in join.choices)
        choices = ((self.gates.all_of(met - given), value) for met, value in conditions if met is not None)
        self.gates[join.place] = join.kind(tuple(dict.fromkeys(choices)))

    def row(self, variable: int) -> Row:
        groups: dict[Conjunction, list[int]] = {}
        integer = position = (NEVER, NEVER)
        for atom in self.contents(variable):
            condition = self.facts.condition(self.holds(variable, atom))
            if condition is None:
                continue
            if atom == _INTEGER:
                integer = self.gates.all_of(condition), self.integers[variable]
            elif atom == _PART:
                position = self.gates.all_of(condition), self.positions[variable]
            else:
                groups.setdefault(condition, []).append(atom)
        return Row(*self.grouped(groups.items()), *integer, *position)

    def grouped(self, groups: Iterable[tuple[Conjunction, list[int]]]) -> tuple[int, int]:
        """A single group leaves its guard in the row, where it costs nothing until the variable is read."""
        guarded = tuple((self.gates.all_of(condition), tuple(atoms)) for condition, atoms in groups)
        if len(guarded) == 1:
            return guarded[0][0], self.gates.add(gate.Atoms(((ALWAYS, guarded[0][1]),)))
        return (ALWAYS, self.gates.add(gate.Atoms(guarded))) if guarded else (NEVER, NEVER)
