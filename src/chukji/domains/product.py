"""The product of any domains, with the reduced join (Kim and Jo, 2019) or the plain one.

The reduction ρ lets each component learn from the others. It shrinks them and keeps the memories described.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Final, final

from chukji.domains.expr import FALSE, Constraint, Expr, Memory, Var, as_expr, distinct, stored
from chukji.domains.linearization import linearize
from chukji.domains.numbers import Number
from chukji.domains.state import State
from chukji.domains.value import EVERYTHING, Interval

#: Components can go on shrinking each other for ever.
_MOST_ROUNDS: Final = 6
_MOST_COMPARED: Final = 3


@final
class Product(State):
    __slots__ = ("_widened", "components", "reduced_join")

    def __init__(self, components: Sequence[State], reduced_join: bool = True, widened: bool = False) -> None:
        empty = any(component.is_bottom for component in components)
        self.components: Final = tuple([c.bottom() for c in components] if empty else components)
        self.reduced_join: Final = reduced_join
        self._widened: Final = widened

    def _with(self, components: Sequence[State]) -> Product:
        same = all(new is old for new, old in zip(components, self.components, strict=True))
        return self if same else Product(components, self.reduced_join)

    def _pairs(self, other: Product) -> list[tuple[State, State]]:
        return list(zip(self.components, other.components, strict=True))

    def top(self) -> Product:
        return self._with([component.top() for component in self.components])

    def bottom(self) -> Product:
        return self._with([component.bottom() for component in self.components])

    @property
    def is_bottom(self) -> bool:
        return self.components[0].is_bottom

    @property
    def variables(self) -> tuple[Var, ...]:
        return distinct([variable for component in self.components for variable in component.variables])

    # Reduction.

    def reduced(self, variables: Sequence[Var] | None = None) -> Product:
        """ρ, on some variables and all that are related to them; by default, on all."""
        if self.is_bottom:
            return self
        related = self._related(self.variables if variables is None else variables)
        components = list(self.components)
        taught: dict[tuple[int, int], tuple[State, State]] = {}
        for _ in range(_MOST_ROUNDS if related else 0):
            settled = True
            for i in range(len(components)):
                for j, source in enumerate(components):
                    before = components[i]
                    if i != j and taught.get((i, j)) != (before, source):
                        taught[i, j] = before, source
                        after = before.learn(source, related)
                        if after.is_bottom:
                            return self.bottom()
                        if after is not before and after <= before and not before <= after:
                            components[i], settled = after, False
            if settled:
                break
        return self._with(components)

    def _related(self, variables: Sequence[Var]) -> list[Var]:
        found, new = set(variables), list(variables)
        while new:
            linked = {v for component in self.components for v in component.neighbours(new)}
            new = list(linked - found)
            found |= linked
        return sorted(found, key=Var.order)

    def confined(self, variable: Var, bounds: Interval) -> Product:
        if bounds.is_bottom:
            return self.bottom()
        return self._with(
            [c if c.bounds(variable) <= bounds else c.confined(variable, bounds) for c in self.components]
        )

    # The lattice.

    def __le__(self, other: Product) -> bool:
        if all(mine <= theirs for mine, theirs in self._pairs(other)):
            return True
        reduced = self.reduced(self.differing(other))
        return reduced is not self and all(mine <= theirs for mine, theirs in reduced._pairs(other))

    def join(self, other: Product) -> Product:
        left, right = self, other
        if self.reduced_join and not self.is_bottom and not other.is_bottom:
            # Where the operands agree, the join loses nothing, so nothing needs to be saved from it.
            differing = self.differing(other)
            left, right = self.reduced(differing), other.reduced(differing)
        return left._with([mine.join(theirs) for mine, theirs in left._pairs(right)])

    def widen(self, newer: Product, thresholds: Sequence[Constraint] = ()) -> Product:
        """The result of a widening is never reduced before the next one: that can undo termination."""
        older = self
        if self.reduced_join and not self.is_bottom:
            differing = self.differing(newer)
            older, newer = self if self._widened else self.reduced(differing), newer.reduced(differing)
        components = [mine.widen(theirs, thresholds) for mine, theirs in older._pairs(newer)]
        return Product(components, self.reduced_join, widened=not self.is_bottom)

    def meet(self, other: Product) -> Product:
        return self._with([mine.meet(theirs) for mine, theirs in self._pairs(other)])

    def narrow(self, newer: Product) -> Product:
        return self._with([mine.narrow(theirs) for mine, theirs in self._pairs(newer)])

    # Transfer functions. A guard reduces the variables that it touches; an assignment only shares bounds.

    def assign(self, variable: Var, value: Expr | Number) -> Product:
        expr = stored(variable, value)
        state = self._with([component.assign(variable, expr) for component in self.components])
        operands = expr.variables
        if not operands or state.is_bottom:
            return state
        state = state.confined(variable, self.bounds(expr))
        for operand in operands if len(operands) <= _MOST_COMPARED else ():
            if operand is not variable:
                # As in x := y - z with z > 0: one component knows the sign, and another can keep x < y.
                gap = self.bounds(expr - operand)
                if gap.high < 0 or gap.low > 0:
                    order = variable < operand if gap.high < 0 else variable > operand
                    state = state._with([component.assume(order) for component in state.components])
        return state

    def assume(self, constraint: Constraint) -> Product:
        state = self._with([component.assume(constraint) for component in self.components])
        if state.is_bottom or state._refutes(constraint):
            return self.bottom()
        return self if state is self else state.reduced(constraint.variables)

    def _refutes(self, constraint: Constraint) -> bool:
        bounds = self.bounds(constraint.expr)
        candidates = [bounds.low, bounds.high, *([0] if bounds.contains(0) else [])]
        return bounds.is_bottom or not any(constraint.relation.holds(value) for value in candidates)

    def assign_backward(self, variable: Var, value: Expr | Number) -> Product:
        return self._with([component.assign_backward(variable, value) for component in self.components])

    def forget(self, *variables: Var) -> Product:
        return self._with([component.forget(*variables) for component in self.components])

    def rename(self, mapping: Mapping[Var, Var]) -> Product:
        return self._with([component.rename(mapping) for component in self.components])

    # Questions.

    def bounds(self, value: Expr | Number) -> Interval:
        expr = as_expr(value)
        bounds = EVERYTHING if expr.linear() is not None else linearize(expr, self.bounds).range
        for component in self.components:
            bounds = bounds.meet(component.bounds(expr))
        if expr.real or bounds.low >= bounds.high:
            return bounds
        return bounds.snapped(*self.modulo(expr))

    def modulo(self, value: Expr) -> tuple[int, int]:
        """That of the component that knows most."""
        known = [component.modulo(value) for component in self.components]
        return max(known, key=lambda congruence: (congruence[0] == 0, congruence[0]))

    def entails(self, constraint: Constraint) -> bool:
        if any(component.entails(constraint) for component in self.components):
            return True
        return self.assume(constraint.negated()).reduced(constraint.variables).is_bottom

    def contains(self, memory: Memory) -> bool:
        return all(component.contains(memory) for component in self.components)

    def abstract(self, memories: Iterable[Memory]) -> Product:
        listed = list(memories)
        return self._with([component.abstract(listed) for component in self.components])

    def constraints(self) -> list[Constraint]:
        if self.is_bottom:
            return [FALSE]
        return list(dict.fromkeys([c for component in self.components for c in component.constraints()]))

    def differing(self, other: Product) -> tuple[Var, ...]:
        return distinct(
            [variable for mine, theirs in self._pairs(other) for variable in mine.differing(theirs)]
        )

    def facts(self) -> list[str]:
        return list(dict.fromkeys([fact for component in self.components for fact in component.facts()]))
