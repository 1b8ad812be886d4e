"""Values of inputs that turn a decision round, found by pushing a wanted range down its expression.

This is propagation-based local search (Niemetz, Preiner and Biere, CAV 2016). It may be wrong: the
run that follows is the judge.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from math import isqrt
from typing import Final, TypeAlias, final

from chukji.explanations.traced import INPUT, OPERATIONS, RELATIONS, Decision, Node, Operand

#: New values, by the number of the use.
Change: TypeAlias = dict[int, int]
_Range: TypeAlias = tuple[int, int]

_FAR: Final = 1 << 200
_OPPOSITE: Final = {"<": ">=", "<=": ">", "==": "!=", "!=": "==", ">=": "<", ">": "<="}
_MIRRORED: Final = {"<": ">", "<=": ">=", "==": "==", "!=": "!=", ">=": "<=", ">": "<"}
_MOST_MOVES: Final = 6
_MOST_REPAIRS: Final = 5
_MOST_EARLIER: Final = 24
_MOST_VISITS: Final = 150


@final
class Solver:
    """For one run. `limits` has the least and the greatest value of each use of an input."""

    def __init__(self, limits: Sequence[_Range], decisions: Sequence[Decision]) -> None:
        self._limits = limits
        self._decisions = decisions
        self._change: Change = {}
        self._changed = 0
        self._values: dict[int, int] = {}
        self._visits_left = 0
        self.work = 0

    def flips(self, decision: Decision, margin: int = 0) -> Iterator[Change]:
        """Each keeps the earlier decisions where it can. An inequality is passed by `margin`, if possible."""
        goal = decision._replace(way=(*decision.way[:3], not decision.way[3]))
        moves = self._moves(goal, {}, margin) or self._in_two_moves(goal)
        for move in moves:
            yield self._repaired(goal, move)

    def _in_two_moves(self, goal: Decision) -> list[Change]:
        """A sum or a product may need one operand at its limit before another can do the rest."""
        uses = [use for use in range(goal.uses.bit_length()) if goal.uses >> use & 1][-3:]
        for use in uses if len(uses) > 1 else ():
            low, high = self._limits[use]
            for value in (min(high, 1 << 64), max(low, -1 << 64), 1, max(low, -1)):
                if moves := self._moves(goal, {use: value}, 0):
                    return moves
        return []

    def _repaired(self, goal: Decision, change: Change) -> Change:
        given_up: set[int] = set()
        for _ in range(_MOST_REPAIRS):
            self._assume(change)
            self.work += len(self._decisions) // 8
            earlier = [d for d in self._decisions if d.uses & self._changed and d.order < goal.order]
            doubtful = (d for d in earlier[-_MOST_EARLIER:] if d.order not in given_up)
            broken = next((d for d in doubtful if not self._holds(d)), None)
            if broken is None:
                break
            given_up.add(broken.order)
            for move in self._moves(broken, change, 0):
                self._assume(move)
                both = [move] if self._holds(goal) else self._moves(goal, move, 0)
                if repaired := next((each for each in both if self._keeps(broken, each)), None):
                    change = repaired
                    break
        return change

    def _keeps(self, decision: Decision, change: Change) -> bool:
        self._assume(change)
        return self._holds(decision)

    def _moves(self, decision: Decision, change: Change, margin: int) -> list[Change]:
        """Changes of one more use after which the decision goes its way."""
        self._assume(change)
        self._visits_left = _MOST_VISITS
        relation = decision.relation if decision.way[3] else _OPPOSITE[decision.relation]
        sides = (
            (decision.left, relation, decision.right),
            (decision.right, _MIRRORED[relation], decision.left),
        )
        try:
            moves = (
                move
                for side, holds, other in sides
                for wanted in _satisfying(holds, self._value(other), margin)
                for move in self._invert(side, *wanted)
            )
            found = dict.fromkeys(islice(moves, 2 * _MOST_MOVES))
        except ArithmeticError:
            return []
        changes = ({**change, use: value} for use, value in found)
        return [each for each in changes if self._keeps(decision, each)][:_MOST_MOVES]

    def _assume(self, change: Change) -> None:
        self._change, self._changed, self._values = change, sum(1 << use for use in change), {}
        self.work += 2

    def _holds(self, decision: Decision) -> bool:
        self.work += 1
        try:
            outcome = RELATIONS[decision.relation](self._value(decision.left), self._value(decision.right))
        except ArithmeticError:
            return False
        return outcome == decision.way[3]

    def _value(self, node: Operand) -> int:
        if isinstance(node, int):
            return node
        if not node.uses & self._changed:
            return node.value
        if node.operator == INPUT:
            return self._change[node.left]
        if id(node) not in self._values:
            self.work += 1
            left, right = self._value(node.left), self._value(node.right)
            if (node.operator in ("<<", ">>") and not 0 <= right < 256) or left.bit_length() > 4096:
                raise ArithmeticError
            self._values[id(node)] = OPERATIONS[node.operator](left, right)
        return self._values[id(node)]

    def _invert(self, node: Operand, low: int, high: int) -> Iterator[tuple[int, int]]:
        """A use and its value, with which the node may lie in the range."""
        if not isinstance(node, Node) or low > high or self._visits_left <= 0:
            return
        self.work += 2
        self._visits_left -= 1
        if node.operator == INPUT:
            least, greatest = self._limits[node.left]
            if max(low, least) <= min(high, greatest):
                yield node.left, _nearest(self._value(node), max(low, least), min(high, greatest))
            return
        left, right = self._value(node.left), self._value(node.right)
        if node.operator == "*" and node.left is node.right:
            root = isqrt(low - 1) + 1 if low > 0 else 0
            yield from self._invert(node.left, root, isqrt(high) if high >= 0 else -1)
        if isinstance(node.right, Node):
            for wanted in _right_operands(node.operator, left, right, low, high):
                yield from self._invert(node.right, *wanted)
        if isinstance(node.left, Node):
            for wanted in _left_operands(node.operator, left, right, low, high):
                yield from self._invert(node.left, *wanted)


def _nearest(value: int, low: int, high: int) -> int:
    return min(max(value, low), high)


def _satisfying(relation: str, other: int, margin: int) -> list[_Range]:
    """The ranges that stand in the relation to the other side, those with the largest margin first."""
    if relation == "==":
        return [(other, other)]
    margins = [margin >> shift for shift in range(0, margin.bit_length(), 5)] or [0]
    above = [(other + (relation != ">=") + each, _FAR) for each in margins]
    below = [(-_FAR, other - (relation != "<=") - each) for each in margins]
    return above + below if relation == "!=" else above if ">" in relation else below


def _left_operands(operator: str, left: int, right: int, low: int, high: int) -> list[_Range]:
    if operator in "+-":
        shift = -right if operator == "+" else right
        return [(low + shift, high + shift)]
    if operator in ("*", "<<"):
        factor = right if operator == "*" else 1 << right
        low, high, factor = (low, high, factor) if factor > 0 else (-high, -low, -factor)
        return [(-(-low // factor), high // factor)] if factor else []
    if operator in ("/", "//", ">>"):
        divisor = 1 << right if operator == ">>" else right
        low, high, divisor = (low, high, divisor) if divisor > 0 else (-high, -low, -divisor)
        if operator != "/":
            return [(low * divisor, high * divisor + divisor - 1)]
        return [(low * divisor - (divisor - 1) * (low <= 0), high * divisor + (divisor - 1) * (high >= 0))]
    if operator == "%":
        size = abs(right)
        base = abs(left) - abs(left) % size
        above, below = (max(low, 0), min(high, size - 1)), (max(low, 1 - size), min(high, 0))
        turns = dict.fromkeys((base, base + size, 0))
        return [(a + sign * t, b + sign * t) for sign, (a, b) in ((1, above), (-1, below)) for t in turns]
    if operator == "&" and right > 0 and not right & right + 1:
        base = left & ~right
        turns = dict.fromkeys((base, base - right - 1, base + right + 1, 0))
        return [(max(low, 0) + turn, min(high, right) + turn) for turn in turns]
    result = _nearest(OPERATIONS[operator](left, right), low, high)
    if operator == "^":
        return [(result ^ right,) * 2]
    free = right if operator == "&" else ~right
    return [(value, value) for value in (left & ~free | result & free, left | free, left & ~free)]


def _right_operands(operator: str, left: int, right: int, low: int, high: int) -> list[_Range]:
    if operator in ("+", "*", "&", "|", "^"):
        return _left_operands(operator, right, left, low, high)
    if operator == "-":
        return [(left - high, left - low)]
    tried = range(64) if operator in ("<<", ">>") else (1, -1, 2, abs(left) + 1, left or 1)
    return [(value, value) for value in tried if low <= OPERATIONS[operator](left, value) <= high][:2]
