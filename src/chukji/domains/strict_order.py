"""Strict inequalities x < y between variables: with intervals, the pentagons of Logozzo and Fähndrich."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Final, TypeAlias, final

from chukji.domains.expr import FALSE, Constraint, Expr, Linear, Memory, Relation, Var, as_expr, stored
from chukji.domains.numbers import NEG_INF, POS_INF, Number
from chukji.domains.state import State, check_renaming
from chukji.domains.value import EMPTY, EVERYTHING, Interval
from chukji.domains.work import WORK

_Above: TypeAlias = dict[Var, frozenset[Var]]
_NONE: Final[frozenset[Var]] = frozenset()


@final
class StrictOrder(State):
    """For each variable, those strictly above it. The relation is kept transitive."""

    __slots__ = ("_above", "_empty")

    def __init__(self, above: _Above | None = None, empty: bool = False) -> None:
        self._above: Final = {variable: higher for variable, higher in (above or {}).items() if higher}
        self._empty: Final = empty
        WORK.steps += 2 + len(self._above) // 4

    @property
    def has_least_joins(self) -> bool:
        return True

    @property
    def has_best_abstraction(self) -> bool:
        return True

    def top(self) -> StrictOrder:
        return StrictOrder()

    def bottom(self) -> StrictOrder:
        return StrictOrder(empty=True)

    @property
    def is_bottom(self) -> bool:
        return self._empty

    @property
    def variables(self) -> tuple[Var, ...]:
        return tuple(sorted(_NONE.union(self._above, *self._above.values()), key=Var.order))

    def _over(self, variable: Var) -> frozenset[Var]:
        return self._above.get(variable, _NONE)

    def _under(self, variable: Var) -> list[Var]:
        return [lower for lower, higher in self._above.items() if variable in higher]

    def __le__(self, other: StrictOrder) -> bool:
        if self._empty or other._empty:
            return self._empty
        return all(higher <= self._over(variable) for variable, higher in other._above.items())

    def join(self, other: StrictOrder) -> StrictOrder:
        if self._empty or other._empty or self is other:
            return other if self._empty else self
        return StrictOrder(
            {variable: higher & other._over(variable) for variable, higher in self._above.items()}
        )

    def widen(self, newer: StrictOrder, thresholds: Sequence[Constraint] = ()) -> StrictOrder:
        return self.join(newer)

    def meet(self, other: StrictOrder) -> StrictOrder:
        state = other if other._empty else self
        for variable, higher in other._above.items():
            state = state._ordered(variable, higher)
        return state

    def narrow(self, newer: StrictOrder) -> StrictOrder:
        return self.meet(newer)

    def _ordered(self, low: Var, highs: frozenset[Var]) -> StrictOrder:
        """With one variable below each of some others."""
        highs -= self._over(low)
        if self._empty or not highs:
            return self
        highs = highs.union(*[self._over(high) for high in highs])
        if low in highs:
            return self.bottom()
        return StrictOrder(
            self._above | {lower: self._over(lower) | highs for lower in [low, *self._under(low)]}
        )

    def _weakly_ordered(self, low: Var, high: Var) -> StrictOrder:
        state = self._ordered(low, self._over(high))
        for lower in self._under(low):
            state = state._ordered(lower, frozenset([high]))
        return state

    def assume(self, constraint: Constraint) -> StrictOrder:
        constraint = constraint.normalized()
        if constraint is FALSE:
            return self.bottom()
        difference, relation = _difference(constraint.expr), constraint.relation
        if difference is None or relation is Relation.NE:
            return self
        low, high, gap = difference
        if relation is Relation.EQ and gap <= 0:
            low, high, gap = high, low, -gap
        if gap > 0 or (gap == 0 and relation is Relation.LT):
            return self._ordered(low, frozenset([high]))
        if gap < 0:
            return self
        state = self._weakly_ordered(low, high)
        return state._weakly_ordered(high, low) if relation is Relation.EQ else state

    def assign(self, variable: Var, value: Expr | Number) -> StrictOrder:
        form = stored(variable, value).linear()
        if self._empty or form is None or list(form.terms.values()) != [1]:
            return self.forget(variable)
        if variable not in form.terms:
            return self.forget(variable).assume(variable == form)
        if form.constant > 0:
            return StrictOrder(self._above | {variable: _NONE})
        if form.constant < 0:
            return StrictOrder({lower: higher - {variable} for lower, higher in self._above.items()})
        return self

    def forget(self, *variables: Var) -> StrictOrder:
        gone = frozenset(variables)
        if gone.isdisjoint(self._above) and all(gone.isdisjoint(higher) for higher in self._above.values()):
            return self
        return StrictOrder(
            {lower: higher - gone for lower, higher in self._above.items() if lower not in gone}
        )

    def rename(self, mapping: Mapping[Var, Var]) -> StrictOrder:
        check_renaming(mapping)
        kept = self.forget(*[target for target in mapping.values() if target not in mapping])
        above = {
            mapping.get(lower, lower): frozenset([mapping.get(high, high) for high in higher])
            for lower, higher in kept._above.items()
        }
        return StrictOrder(above, self._empty)

    def bounds(self, value: Expr | Number) -> Interval:
        expr = as_expr(value)
        form = expr.linear()
        if self._empty:
            return EMPTY
        if form is not None and not form.terms:
            return Interval.of(form.constant)
        difference = _difference(expr)
        if form is None or difference is None:
            return EVERYTHING
        first, second, _ = difference
        least_gap = 0 if first.real or second.real else form.terms[first]
        if second in self._over(first):
            return Interval(NEG_INF, form.constant - least_gap)
        return Interval(form.constant + least_gap, POS_INF) if first in self._over(second) else EVERYTHING

    def abstract(self, memories: Iterable[Memory]) -> StrictOrder:
        result = self.bottom()
        for memory in memories:
            above = {
                low: frozenset([high for high in memory if memory[low] < memory[high]]) for low in memory
            }
            result = result.join(StrictOrder(above))
        return result

    def constraints(self) -> list[Constraint]:
        """Without those that follow by transitivity."""
        if self._empty:
            return [FALSE]
        found = []
        for low in sorted(self._above, key=Var.order):
            higher = self._above[low]
            nearest = higher.difference(*[self._over(high) for high in higher])
            found += [low < high for high in sorted(nearest, key=Var.order)]
        return found

    def differing(self, other: StrictOrder) -> tuple[Var, ...]:
        found: set[Var] = set()
        for low in self._above.keys() | other._above.keys():
            if self._over(low) != other._over(low):
                found.update([low], self._over(low) ^ other._over(low))
        return tuple(sorted(found, key=Var.order))

    def learn(self, source: State, variables: Sequence[Var]) -> StrictOrder:
        """Adds x < y wherever sup x < inf y."""
        bounds = {variable: source.bounds(variable) for variable in variables}
        WORK.steps += len(bounds) * len(bounds) // 8
        state = self.assume_all([c for c in source.constraints_on(variables) if len(c.variables) == 2])
        for low, own in bounds.items():
            state = state._ordered(low, frozenset([high for high in bounds if own.high < bounds[high].low]))
        return state


def _difference(expr: Expr) -> tuple[Var, Var, Number] | None:
    """x, y and c, for an expression a·x - a·y + c with a > 0."""
    if not isinstance(expr, Linear) or len(expr.terms) != 2:
        return None
    (first, a), (second, b) = expr.terms.items()
    if a != -b:
        return None
    return (first, second, expr.constant) if a > 0 else (second, first, expr.constant)
