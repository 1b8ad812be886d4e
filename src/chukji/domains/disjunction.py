"""Bounded disjunctions of states of any domain."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import combinations
from typing import Final, final

from chukji.domains.catalog import Domain, top
from chukji.domains.expr import Constraint, Expr, Memory, Relation, Var, distinct
from chukji.domains.numbers import Bound, Number, plus
from chukji.domains.state import State
from chukji.domains.value import EMPTY, Interval
from chukji.errors import InputError


def disjunctions(domain: Domain | Sequence[Domain], limit: int = 4, join: str = "reduced") -> State:
    """The top state of the domain of unions of at most `limit` states of another."""
    if not isinstance(limit, int) or limit < 1:
        raise InputError(f"a disjunction needs a limit of at least 1, not {limit!r}")
    base = top(domain, join)
    return Disjunction(base, limit, [base])


@final
class Disjunction(State):
    __slots__ = ("_base", "_cases", "limit")

    def __init__(self, base: State, limit: int, cases: Iterable[State]) -> None:
        self._base: Final = base
        self.limit: Final = limit
        self._cases: Final = tuple([case for case in cases if not case.is_bottom])

    def cases(self) -> tuple[State, ...]:
        return self._cases

    def _union(self, cases: Iterable[State]) -> Disjunction:
        """Drops the cases that others cover, then joins the nearest until few enough are left."""
        kept: list[State] = []
        for case in cases:
            kept = _with_case(kept, case)
            if len(kept) > self.limit:
                first, second = min(combinations(kept, 2), key=lambda pair: _distance(*pair))
                kept = _with_case([c for c in kept if c is not first and c is not second], first.join(second))
        return Disjunction(self._base, self.limit, kept)

    def _mapped(self, operation: Callable[[State], State]) -> Disjunction:
        return self._union([operation(case) for case in self._cases])

    def _joined(self, cases: Iterable[State]) -> State:
        hull = self._base.bottom()
        for case in cases:
            hull = hull.join(case)
        return hull

    def top(self) -> Disjunction:
        return self._union([self._base])

    def bottom(self) -> Disjunction:
        return self._union([])

    @property
    def is_bottom(self) -> bool:
        return not self._cases

    @property
    def variables(self) -> tuple[Var, ...]:
        return distinct([variable for case in self._cases for variable in case.variables])

    def __le__(self, other: Disjunction) -> bool:
        return all(any(case <= theirs for theirs in other._cases) for case in self._cases)

    def join(self, other: Disjunction) -> Disjunction:
        return self._union(self._cases + other._cases)

    def meet(self, other: Disjunction) -> Disjunction:
        return self._union([mine.meet(theirs) for mine in self._cases for theirs in other._cases])

    def widen(self, newer: Disjunction, thresholds: Sequence[Constraint] = ()) -> Disjunction:
        """No case is ever dropped, so each is a widening sequence of its own, and all of them end."""
        cases = list(self._cases)
        for new in newer._cases:
            if any(new <= case for case in cases):
                continue
            covered = [index for index, case in enumerate(cases) if case <= new]
            if not covered and len(cases) < self.limit:
                cases.append(new)
                continue
            distances = [_distance(case, new) for case in cases]
            nearest = min(covered or range(len(cases)), key=distances.__getitem__)
            cases[nearest] = cases[nearest].widen(cases[nearest].join(new), thresholds)
        return Disjunction(self._base, self.limit, cases)

    def narrow(self, newer: Disjunction) -> Disjunction:
        cases = [case.narrow(self._joined([case.meet(new) for new in newer._cases])) for case in self._cases]
        return Disjunction(self._base, self.limit, cases)

    def assume(self, constraint: Constraint) -> Disjunction:
        pieces = [case.assume(constraint) for case in self._cases]
        if constraint.relation is Relation.NE:
            sides = constraint.expr < 0, constraint.expr > 0
            split = [half for piece in pieces for side in sides if not (half := piece.assume(side)).is_bottom]
            pieces = split if len(split) <= self.limit else pieces
        return self._union(pieces)

    def assign(self, variable: Var, value: Expr | Number) -> Disjunction:
        return self._mapped(lambda case: case.assign(variable, value))

    def assign_backward(self, variable: Var, value: Expr | Number) -> Disjunction:
        return self._mapped(lambda case: case.assign_backward(variable, value))

    def forget(self, *variables: Var) -> Disjunction:
        return self._mapped(lambda case: case.forget(*variables))

    def rename(self, mapping: Mapping[Var, Var]) -> Disjunction:
        return self._mapped(lambda case: case.rename(mapping))

    def bounds(self, value: Expr | Number) -> Interval:
        hull = EMPTY
        for case in self._cases:
            hull = hull.join(case.bounds(value))
        return hull

    def entails(self, constraint: Constraint) -> bool:
        return all(case.entails(constraint) for case in self._cases)

    def contains(self, memory: Memory) -> bool:
        return any(case.contains(memory) for case in self._cases)

    def abstract(self, memories: Iterable[Memory]) -> Disjunction:
        return self._union([self._base.abstract([memory]) for memory in memories])

    def constraints(self) -> list[Constraint]:
        return self._joined(self._cases).constraints()

    def facts(self) -> list[str]:
        if len(self._cases) == 1:
            return self._cases[0].facts()
        return [f"({self})"]

    def __repr__(self) -> str:
        texts = [repr(case) for case in self._cases]
        if len(texts) == 1:
            return texts[0]
        return " ∨ ".join([f"({text})" if " ∧ " in text else text for text in texts]) or "⊥"


def _with_case(cases: list[State], new: State) -> list[State]:
    if new.is_bottom or any(new <= case for case in cases):
        return cases
    return [*[case for case in cases if not case <= new], new]


def _distance(first: State, second: State) -> tuple[int, Bound]:
    """How many variables keep two states apart, and the total width of the gaps."""
    apart = 0
    total: Bound = 0
    for variable in first.differing(second):
        mine, theirs = first.bounds(variable), second.bounds(variable)
        if not mine.is_bottom and not theirs.is_bottom and mine.meet(theirs).is_bottom:
            apart += 1
            total = plus(total, plus(max(mine.low, theirs.low), -min(mine.high, theirs.high)))
    return apart, total
