"""Numeric programs: graphs of guards and assignments over mathematical numbers.

Control may go to any successor of a node, so a branch is two nodes that start with opposite guards.
A check is a branch too, to a node where it has failed and one where it has passed.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping
from typing import Final, final

from chukji.domains.expr import Constraint, Expr, Var
from chukji.domains.numbers import Bound, truncated
from chukji.domains.value import EVERYTHING, Interval
from chukji.ir.checks import Check
from chukji.ir.source import Location

LONGEST_SHIFT: Final = 256
OPERATIONS: Final[dict[str, Callable[[int, int], int]]] = {
    "*": operator.mul,
    "/": truncated,
    "%": lambda left, right: left - right * truncated(left, right),
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": operator.lshift,
    ">>": operator.rshift,
}


class Action:
    def __init__(self, reads: tuple[Var, ...]) -> None:
        self.reads = reads


@final
class Guard(Action):
    def __init__(self, constraint: Constraint) -> None:
        super().__init__(constraint.variables)
        self.constraint = constraint


@final
class Discard(Action):
    """Forgets variables that are no longer needed."""

    def __init__(self, variables: tuple[Var, ...]) -> None:
        super().__init__(())
        self.variables = variables


class Definition(Action):
    """Gives `target` a new value. Only a `Let` may read its own target."""

    def __init__(self, target: Var, reads: tuple[Var, ...]) -> None:
        super().__init__(reads)
        self.target = target


@final
class Let(Definition):
    def __init__(self, target: Var, value: Expr) -> None:
        super().__init__(target, value.variables)
        self.value = value


@final
class Havoc(Definition):
    def __init__(self, target: Var) -> None:
        super().__init__(target, ())


@final
class Wrap(Definition):
    """The number from `low` to `high` that equals the value modulo the size of that range."""

    def __init__(self, target: Var, value: Expr, low: int, high: int) -> None:
        super().__init__(target, value.variables)
        self.value = value
        self.low = low
        self.high = high


@final
class Operate(Definition):
    """One of `* / % & | ^ << >>` on integers, as the IR defines it before wrapping."""

    def __init__(self, target: Var, operator: str, left: Expr, right: Expr) -> None:
        super().__init__(target, left.variables + right.variables)
        self.operator = operator
        self.left = left
        self.right = right


@final
class Graph:
    """Execution starts at node 0."""

    def __init__(self) -> None:
        self.actions: list[list[Action]] = []
        self.successors: list[list[int]] = []
        #: Bounds that a variable never leaves. States need not repeat them, and may assume them at will.
        self.ranges: dict[Var, Interval] = {}
        self.temporaries: set[Var] = set()
        self.failures: dict[int, Check] = {}
        self.passes: dict[int, Check] = {}
        #: The nodes at which statements start, where that was asked for.
        self.statements: dict[int, Location] = {}
        #: Where the parameters have their values and nothing has run yet, and where all has.
        self.start = 0
        self.end = 0

    def add_node(self) -> int:
        self.actions.append([])
        self.successors.append([])
        return len(self.actions) - 1

    def rewired(self, actions: list[list[Action]], successors: list[list[int]]) -> Graph:
        """A graph with the same variables, in which the old nodes keep their numbers."""
        other = Graph()
        other.actions, other.successors = actions, successors
        other.ranges, other.temporaries = self.ranges, self.temporaries
        other.failures, other.passes, other.statements = self.failures, self.passes, self.statements
        other.start, other.end = self.start, self.end
        return other

    def predecessors(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in self.successors]
        for node, successors in enumerate(self.successors):
            for successor in successors:
                found[successor].append(node)
        return found

    def extent(self, value: Expr) -> Interval:
        """Bounds of an expression that follow from the ranges of its variables."""
        form = value.linear()
        if form is None:
            return EVERYTHING
        terms = [(factor, self.ranges.get(variable, EVERYTHING)) for variable, factor in form.terms.items()]
        return Interval.weighted_sum(terms, form.constant)


def is_huge(bound: Bound) -> bool:
    """Such numbers are given up, or repeated squaring would fill the memory."""
    return not isinstance(bound, float) and max(abs(bound.numerator), bound.denominator).bit_length() > 4096


def integer_constant(value: Expr) -> int | None:
    form = value.linear()
    return form.constant if form is not None and not form.terms and isinstance(form.constant, int) else None


def nodes_by_check(nodes: Mapping[int, Check], checks: Iterable[Check]) -> dict[Check, list[int]]:
    found: dict[Check, list[int]] = {check: [] for check in checks}
    for node, check in nodes.items():
        if check in found:
            found[check].append(node)
    return found
