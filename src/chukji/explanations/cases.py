"""Unions of polyhedra over a vocabulary, kept as few and as short as they can be."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Final, TypeAlias, final

from chukji.analysis.numeric.budget import Budget
from chukji.domains.catalog import top
from chukji.domains.expr import FALSE, TRUE, Constraint, Linear, Relation, Var
from chukji.domains.numbers import Number
from chukji.domains.state import State
from chukji.explanations.conditions import Condition, Input, range_of_term
from chukji.explanations.vocabulary import Vocabulary

#: Linear constraints that all hold.
Conjunction: TypeAlias = list[Constraint]
#: With more variables, the limits of their types would make a polyhedron too costly.
_MOST_BOXED: Final = 4


@final
class Simplifier:
    """It works within the limits of the variables' types. Its methods may raise `OutOfBudget`."""

    def __init__(self, vocabulary: Vocabulary, budget: Budget) -> None:
        self._vocabulary = vocabulary
        self._budget = budget

    def state(self, constraints: Sequence[Constraint], others: Iterable[Constraint] = ()) -> State:
        """With the limits of the variables in both."""
        self._budget.spend(2 + len(constraints))
        variables = {variable for each in (*constraints, *others) for variable in each.variables}
        state = top("polyhedra").assume_all(constraints)
        for limit in self._vocabulary.limits(variables):
            if (
                len(variables) <= _MOST_BOXED
                or state.assume(limit).is_bottom
                or self._is_alone(limit, constraints)
            ):
                state = state.assume(limit)
        return state

    def _is_alone(self, limit: Constraint, constraints: Sequence[Constraint]) -> bool:
        return all(len(each.variables) == 1 for each in constraints if limit.variables[0] in each.variables)

    def _is_possible(self, constraints: Conjunction) -> bool:
        """An operation must also be able to have its value, with its operands within their bounds."""
        state, terms = self.state(constraints), self._vocabulary.terms
        variables = dict.fromkeys(variable for each in constraints for variable in each.variables)
        if state.is_bottom or all(isinstance(terms[variable], Input) for variable in variables):
            return not state.is_bottom
        box = {
            terms[variable]: state.bounds(variable).integers() for variable in variables if not variable.real
        }
        return not any(range_of_term(term, box).is_bottom for term in box)

    def entails(self, constraints: Conjunction, conclusion: Constraint) -> bool:
        state = self.state(constraints, [conclusion])
        return all(state.assume(case).is_bottom for case in _contraries(conclusion))

    def shortest(self, constraints: Conjunction, given: Sequence[Constraint] = ()) -> Conjunction | None:
        """Without what follows from the rest and from `given`. `None` if they cannot all hold."""
        kept = [each for each in dict.fromkeys(constraints) if each is not TRUE]
        if any(each is FALSE for each in kept) or not self._is_possible([*given, *kept]):
            return None
        for constraint in sorted(kept, key=lambda each: -len(each.variables)):
            others = [each for each in kept if each is not constraint]
            if self.entails([*given, *_connected(others, constraint)], constraint):
                kept = others
        return kept

    def union(self, cases: Iterable[Conjunction]) -> list[Conjunction]:
        """The same set in fewer cases."""
        found: list[Conjunction] = []
        for case in cases:
            new = self.shortest(case)
            while new is not None and (partner := self._partner(new, found)) is not None:
                found.remove(partner[0])
                new = partner[1]
            if new is not None:
                found.append(new)
        return found

    def _partner(self, new: Conjunction, found: list[Conjunction]) -> tuple[Conjunction, Conjunction] | None:
        """A case whose union with the new one is convex, and that union (Bemporad et al., 2001)."""
        for old in found:
            envelope: Conjunction = []
            rest = []
            for one, other in ((old, new), (new, old)):
                state = self.state(other, one)
                beyond: Conjunction = []
                for side in (side for each in one for side in _sides(each)):
                    (envelope if state.assume(~side).is_bottom else beyond).append(side)
                rest.append(beyond)
            hull = self.state(envelope, old + new)
            self._budget.spend(len(rest[0]) * len(rest[1]))
            if all(hull.assume(~a).assume(~b).is_bottom for a in rest[0] for b in rest[1]):
                return old, self.shortest(_with_equalities(envelope)) or []
        return None

    def at_most(self, cases: list[Conjunction], count: int) -> list[Conjunction]:
        """A superset in so many cases: the two that share most constraints keep only what both imply."""
        while len(cases) > count:
            one, other = max(combinations(cases, 2), key=lambda pair: len(set(pair[0]) & set(pair[1])))
            sides = [side for each in one + other for side in _sides(each)]
            common = [side for side in sides if self.entails(one, side) and self.entails(other, side)]
            cases = self.union(
                [_with_equalities(common), *(c for c in cases if c is not one and c is not other)]
            )
        return cases

    def example(self, case: Conjunction) -> dict[str, list[object]]:
        """Inputs near 0 that may meet the case."""
        state = self.state(case)
        example: dict[str, list[object]] = {}
        for variable in sorted({v for each in case for v in each.variables}, key=Var.order):
            term, bounds = self._vocabulary.terms[variable], state.bounds(variable)
            bounds = bounds if variable.real else bounds.integers()
            if isinstance(term, Input) and not bounds.is_bottom:
                value = min(max(0, bounds.low), bounds.high)
                assert not isinstance(value, float)
                state = state.assume(variable == value)
                example.setdefault(term.name, []).append(value)
        return example

    def condition(self, cases: Sequence[Conjunction]) -> Condition:
        return tuple(tuple(map(self._vocabulary.atom, case)) for case in self.in_order(cases))

    def in_order(self, cases: Sequence[Conjunction]) -> list[Conjunction]:
        """Two cases that differ only in the side of a value on which they lie become one."""
        merged = [list(case) for case in cases]
        for one, other in combinations(list(merged), 2):
            differing = [each for each in one if each not in other] + [
                each for each in other if each not in one
            ]
            is_pair = len(differing) == 2 and len(one) == len(other) and one in merged and other in merged
            if is_pair and (gap := _gap(*differing)) is not None:
                merged.remove(other)
                one[one.index(differing[0])] = gap
        return [sorted(case, key=reading_order) for case in sorted(merged, key=_case_order)]


def reading_order(constraint: Constraint) -> tuple[bool, list[str], list[Number], Number]:
    """By the inputs' own order, and lower bounds before upper ones."""
    form = constraint.expr.linear()
    assert form is not None
    ordered = sorted(form.terms, key=Var.order)
    return len(ordered) > 1, [v.name for v in ordered[::-1]], [form.terms[v] for v in ordered], form.constant


def _case_order(case: Conjunction) -> list[tuple[object, ...]]:
    """Those with an upper bound come first, as in `n < 0 || n >= 16`."""
    return [(*key[:2], [-factor for factor in key[2]], key[3]) for key in sorted(map(reading_order, case))]


def _connected(constraints: Conjunction, start: Constraint) -> Conjunction:
    variables, found = set(start.variables), []
    while more := [c for c in constraints if not variables.isdisjoint(c.variables) and c not in found]:
        found += more
        variables.update(variable for each in more for variable in each.variables)
    return found


def _sides(constraint: Constraint) -> list[Constraint]:
    if constraint.relation is Relation.EQ:
        return [(constraint.expr <= 0).normalized(), (constraint.expr >= 0).normalized()]
    return [constraint]


def _contraries(constraint: Constraint) -> list[Constraint]:
    return [constraint.expr == 0] if constraint.relation is Relation.NE else [~s for s in _sides(constraint)]


def _with_equalities(constraints: Conjunction) -> Conjunction:
    found: Conjunction = []
    for each in constraints:
        opposite = (each.expr >= 0).normalized()
        if each.relation is Relation.LE and opposite in found:
            found[found.index(opposite)] = (each.expr == 0).normalized()
        else:
            found.append(each)
    return found


def _gap(one: Constraint, other: Constraint) -> Constraint | None:
    """The disequality that holds where either does, if there is one."""
    total = (one.expr + other.expr).linear()
    assert isinstance(total, Linear)
    if total.terms or one.relation is not other.relation:
        return None
    if one.relation is Relation.LT and total.constant == 0:
        return one.expr != 0
    return (
        one.expr != 1 if one.relation is Relation.LE and total.constant == 2 and not one.expr.real else None
    )
