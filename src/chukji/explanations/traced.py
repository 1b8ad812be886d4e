"""Integers that remember how they were computed from inputs, and report each comparison.

The interpreter computes with them as with any `int`, which makes its run a concolic one (Godefroid
et al., PLDI 2005), in the library's functions too.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, Final, NamedTuple, TypeAlias, final

from chukji.concrete.expressions import quotient

INPUT: Final = "input"
OPERATIONS: Final[dict[str, Callable[[int, int], int]]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "//": operator.floordiv,
    "/": quotient,
    "%": lambda left, right: left - right * quotient(left, right),
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": operator.lshift,
    ">>": operator.rshift,
}
RELATIONS: Final[dict[str, Callable[[int, int], bool]]] = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
#: An operand that lies deeper counts as a constant.
_DEEPEST: Final = 40
#: How many first occurrences of a decision are kept, besides its latest.
_KEPT: Final = 3


class Node(NamedTuple):
    """An operation, or with `INPUT` the use of an input whose number is `left`."""

    operator: str
    left: Any
    right: Any
    value: int
    depth: int
    #: A bit for each use of an input that it depends on.
    uses: int


Operand: TypeAlias = Node | int
#: The instruction, the call that it runs under, which of its comparisons it is, and the outcome.
Way: TypeAlias = tuple[object, object, int, bool]


class Decision(NamedTuple):
    way: Way
    left: Operand
    relation: str
    right: Operand
    uses: int
    #: Its place in the run.
    order: int


@final
class Trace:
    """The decisions of one run that depended on inputs."""

    def __init__(self) -> None:
        #: The instruction in progress if its comparisons matter, and how many it has made.
        self.site: object = None
        self.context: object = None
        self.ordinal = 0
        self.operations = 0
        self.decisions: dict[Way, list[Decision]] = {}

    def decide(self, left: Operand, relation: str, right: Operand, uses: int, outcome: bool) -> None:
        way = (self.site, self.context, self.ordinal, outcome)
        self.ordinal += 1
        self.operations += 1
        kept = self.decisions.setdefault(way, [])
        kept[_KEPT:] = [Decision(way, left, relation, right, uses, self.operations)]


def combined(symbol: str, left: Any, right: Any) -> int:
    """The operands are integers, of which at least one is traced."""
    trace = left.trace if left.__class__ is Traced else right.trace
    trace.operations += 1
    depth = uses = 0
    first: Operand = int(left)
    second: Operand = int(right)
    value = OPERATIONS[symbol](first, second)  # type: ignore[arg-type]
    if left.__class__ is Traced and left.node.depth < _DEEPEST:
        first = left.node
        depth, uses = left.node.depth, left.node.uses
    if right.__class__ is Traced and right.node.depth < _DEEPEST:
        second = right.node
        depth, uses = max(depth, right.node.depth), uses | right.node.uses
    return traced(Node(symbol, first, second, value, depth + 1, uses), trace) if uses else value


def _arithmetic(symbol: str, is_reflected: bool = False) -> Any:
    def operate(self: Traced, other: object) -> Any:
        if not isinstance(other, int):
            return NotImplemented
        return combined(symbol, other, self) if is_reflected else combined(symbol, self, other)

    return operate


def _comparison(relation: str) -> Any:
    holds = RELATIONS[relation]

    def compare(self: Traced, other: object) -> Any:
        node, trace = self.node, self.trace
        if not isinstance(other, int):
            return NotImplemented
        outcome = holds(node.value, int(other))
        if trace.site is not None:
            if isinstance(other, Traced):
                trace.decide(node, relation, other.node, node.uses | other.node.uses, outcome)
            else:
                trace.decide(node, relation, other, node.uses, outcome)
        return outcome

    return compare


@final
class Traced(int):
    node: Node
    trace: Trace

    __hash__ = int.__hash__
    __lt__, __le__, __eq__, __ne__, __ge__, __gt__ = map(_comparison, RELATIONS)
    __add__, __radd__ = _arithmetic("+"), _arithmetic("+", True)
    __sub__, __rsub__ = _arithmetic("-"), _arithmetic("-", True)
    __mul__, __rmul__ = _arithmetic("*"), _arithmetic("*", True)
    __and__, __rand__ = _arithmetic("&"), _arithmetic("&", True)
    __or__, __ror__ = _arithmetic("|"), _arithmetic("|", True)
    __xor__, __rxor__ = _arithmetic("^"), _arithmetic("^", True)
    __lshift__, __rlshift__ = _arithmetic("<<"), _arithmetic("<<", True)
    __rshift__, __rrshift__ = _arithmetic(">>"), _arithmetic(">>", True)
    __floordiv__ = _arithmetic("//")

    def __neg__(self) -> int:
        return combined("-", 0, self)

    def __abs__(self) -> int:
        return -self if self < 0 else self

    def __bool__(self) -> bool:
        return bool(self != 0)


def traced(node: Node, trace: Trace) -> Traced:
    number = Traced(node.value)
    number.node, number.trace = node, trace
    return number
