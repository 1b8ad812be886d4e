"""What each subexpression must be wherever its value helps to make the result.

The demand goes backwards through a solved flow graph. A construction strips a constructor from it, a
deconstruction adds one, and a branch or a call adds the demand under which it is taken.
"""

from __future__ import annotations

from typing import Final, NamedTuple

from chukji.domains.numbers import NEG_INF, POS_INF, Bound, Number
from chukji.domains.value import Interval
from chukji.sets.algebra import ALL_INTEGERS, EVERYTHING, MAX_WORK, Form, Ranges, Sets
from chukji.sets.atoms import FALSE, FIRST_ATOMS, Closure
from chukji.sets.conditions import field_demands
from chukji.sets.constraints import Apply, Compute, Constraint, HasAtom, Includes, Match, Reach
from chukji.sets.integers import COMPARISONS, NEGATION
from chukji.sets.resolutions import Resolution, counted_constraints, resolutions
from chukji.sets.solver import Solver

#: Past these a demand becomes "any value".
MAX_DEPTH: Final = 6
MAX_DEMANDS_PER_VARIABLE: Final = 24


class Demand(NamedTuple):
    #: A set, or one function.
    value: int | Closure
    #: How many constructors deconstructions have added. With none it is a part of the result itself.
    depth: int = 0


_ANY_VALUE: Final = Demand(EVERYTHING)


def demands_on_nodes(solver: Solver, sets: Sets, node: int, result: int) -> dict[int, list[int | Closure]]:
    """For each node that has a part in the result, the demands of which its value then meets one."""
    tracer = _Tracer(solver, sets)
    for variable in solver.variables.instances(node):
        tracer.demand(variable, Demand(result))
    for variable, demand in tracer.found:
        sets.fuel = MAX_WORK
        tracer.push(variable, demand)
    by_node: dict[int, dict[int | Closure, None]] = {}
    for variable, demand in tracer.found:
        by_node.setdefault(solver.variables.origin(variable)[0], {})[demand.value] = None
    return {node: list(values) for node, values in by_node.items()}


class _Tracer:
    def __init__(self, solver: Solver, sets: Sets) -> None:
        self.solver = solver
        self.sets = sets
        self.found: list[tuple[int, Demand]] = []
        self.placed: dict[int, set[Demand]] = {}
        self.possible: dict[tuple[int, int], bool] = {}
        self.given: dict[int, list[Constraint]] = {}
        #: By target: the source, the constraint that discovered the flow and how, and which field it is.
        self.discovered: dict[int, list[tuple[int, Constraint, Resolution, int | None]]] = {}
        for _, constraint in counted_constraints(solver):
            if not isinstance(constraint, Reach):
                self.given.setdefault(constraint.target, []).append(constraint)
            for how in resolutions(solver, constraint):
                flows: list[tuple[int | None, Includes]] = [(None, flow) for flow in how.flows]
                for index, (target, source) in [*flows, *how.fields]:
                    self.discovered.setdefault(target, []).append((source, constraint, how, index))

    def demand(self, variable: int, demand: Demand) -> bool:
        """False if the variable cannot meet it."""
        if not self.can_meet(variable, demand.value):
            return False
        placed = self.placed.setdefault(variable, set())
        if demand not in placed and len(placed) >= MAX_DEMANDS_PER_VARIABLE:
            demand = _ANY_VALUE
        if demand not in placed and variable >= 0:
            placed.add(demand)
            self.found.append((variable, demand))
        return True

    def can_meet(self, variable: int, value: int | Closure, depth: int = 0) -> bool:
        atoms, number = self.solver.of_variable(variable)
        if isinstance(value, Closure):
            return value in atoms
        if (variable, value) not in self.possible and depth < 10 * MAX_DEPTH:
            self.possible[variable, value] = True
            form, hull = self.sets.form(value), self.solver.integers.hull(number)
            has_integer = bool(number) and any(
                low <= hull.high and hull.low <= high for low, high in form.ranges
            )
            self.possible[variable, value] = has_integer or any(
                all(self.can_meet(*field, depth + 1) for field in fields)
                for atom in atoms
                for fields in field_demands(form, atom)
            )
        return self.possible.get((variable, value), True)

    def push(self, variable: int, demand: Demand) -> None:
        for constraint in self.given.get(variable, ()):
            if isinstance(constraint, Includes):
                self.demand(constraint.source, demand)
            elif isinstance(constraint, Compute):
                self.push_to_operands(constraint, demand.value)
            elif isinstance(constraint, HasAtom) and isinstance(demand.value, int) and not demand.depth:
                for fields in field_demands(self.sets.form(demand.value), self.solver.atom(constraint.atom)):
                    if all(self.can_meet(*field) for field in fields):
                        for field, value in fields:
                            self.demand(field, Demand(value))
        for source, constraint, how, index in self.discovered.get(variable, ()):
            if self.demand(source, demand):
                self.push_to_subject(constraint, how, index, demand)

    def push_to_subject(
        self, constraint: Constraint, how: Resolution, index: int | None, demand: Demand
    ) -> None:
        if isinstance(constraint, Match):
            shapes = constraint.patterns.deciding(how.arm)
            if index is not None and isinstance(demand.value, int) and demand.depth < MAX_DEPTH:
                wrapped = Demand(self.sets.matching(shapes, index, demand.value), demand.depth + 1)
            else:
                wrapped = Demand(self.sets.matching(shapes), 1)
            self.demand(constraint.subject, wrapped)
        else:
            assert isinstance(constraint, Apply) and how.atom is not None
            closure = self.solver.atom(how.atom)
            assert isinstance(closure, Closure)
            self.demand(constraint.subject, Demand(closure))

    def push_to_operands(self, operation: Compute, value: int | Closure) -> None:
        """The demand is inverted where the other operand is one known integer."""
        assert isinstance(value, int)
        sides = ((operation.left, operation.right, True), (operation.right, operation.left, False))
        for operand, other, is_left in sides[: 1 if operation.operator == NEGATION else 2]:
            known = self.solver.integers.hull(self.solver.number_at(other)).singleton
            spans = _inverted(operation.operator, self.sets.form(value), known, is_left)
            self.demand(operand, Demand(self.sets.union(self.sets.integers(*span) for span in spans), 1))


def _inverted(operator: str, result: Form, known: Number | None, is_left: bool) -> Ranges:
    """The values of one operand for which the operation gives such a result."""
    if operator == NEGATION:
        return tuple((-high, -low) for low, high in result.ranges)
    if known is None or (operator == "*" and known == 0):
        return ALL_INTEGERS
    if operator in COMPARISONS:
        signs = {"<": (-1,), "<=": (-1, 0), "==": (0,)}[operator]
        spans: dict[int, tuple[Bound, Bound]] = {
            -1: (NEG_INF, known - 1),
            0: (known, known),
            1: (known + 1, POS_INF),
        }
        allowed = [any(True for _ in field_demands(result, FIRST_ATOMS[FALSE + truth])) for truth in (0, 1)]
        return tuple(span for side, span in spans.items() if allowed[(side if is_left else -side) in signs])
    wanted, operand = (Interval(*span) for span in result.ranges), Interval.of(known)
    if operator == "*":
        found = [each.divide(operand).integers() for each in wanted]
    else:
        found = [
            each - operand if operator == "+" else each + operand if is_left else operand - each
            for each in wanted
        ]
    return tuple((each.low, each.high) for each in found)
