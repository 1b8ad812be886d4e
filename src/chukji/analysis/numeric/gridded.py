"""The reduced product of a convex domain with a grid: each bound is rounded to the nearest grid line."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final, final

from chukji.analysis.numeric.graph import integer_constant
from chukji.analysis.numeric.grid import Grid, Vector
from chukji.domains.catalog import top
from chukji.domains.expr import FALSE, TRUE, Binary, Constraint, Expr, Linear, Op, Relation, Var, as_expr
from chukji.domains.numbers import Number
from chukji.domains.state import State
from chukji.domains.value import Interval

_ANY: Final = Grid({}, [])
_REDUCTION_ROUNDS: Final = 3


def _integral(value: Expr) -> tuple[Vector, int] | None:
    form = value.linear()
    if form is None or form.real:
        return None
    return {variable: int(factor) for variable, factor in form.terms.items()}, int(form.constant)


@final
class Gridded(State):
    __slots__ = ("_reduced", "convex", "grid")

    def __init__(self, convex: State, grid: Grid | None = _ANY) -> None:
        self.convex: Final = convex.bottom() if grid is None else convex
        self.grid: Final = grid or _ANY
        self._reduced: Gridded | None = None

    def top(self) -> Gridded:
        return Gridded(self.convex.top())

    def bottom(self) -> Gridded:
        return Gridded(self.convex, None)

    @property
    def is_bottom(self) -> bool:
        return self.convex.is_bottom

    @property
    def variables(self) -> tuple[Var, ...]:
        return tuple(dict.fromkeys((*self.convex.variables, *self.grid.point)))

    def __le__(self, other: Gridded) -> bool:
        # Joins are of reduced states, so only a reduced one is sure to be found below its join.
        return self._is_within(other) or (self.reduced() is not self and self.reduced()._is_within(other))

    def _is_within(self, other: Gridded) -> bool:
        return self.is_bottom or (self.convex <= other.convex and self.grid <= other.grid)

    def join(self, other: Gridded) -> Gridded:
        left, right = self.reduced(), other.reduced()
        if left.is_bottom or right.is_bottom:
            return right if left.is_bottom else left
        return Gridded(left.convex.join(right.convex), left.grid.join(right.grid))

    def weak_join(self, other: Gridded, hints: list[Linear]) -> Gridded:
        """The affine hull, cut by bounds in the directions of the constraints of either, and of the hints."""
        left, right = self.reduced(), other.reduced()
        if left.is_bottom or right.is_bottom:
            return right if left.is_bottom else left
        equalities = top("equalities")
        first, second = (equalities.assume_all(state.convex.constraints()) for state in (left, right))
        kept = first.join(second).constraints()
        own = left.convex.constraints() + right.convex.constraints()
        forms = [Linear(form.terms) for c in own if (form := c.expr.linear()) is not None] + hints
        for form in {form.key: form for form in forms}.values():
            hull = left.convex.bounds(form).join(right.convex.bounds(form))
            kept += [] if isinstance(hull.low, float) else [form >= hull.low]
            kept += [] if isinstance(hull.high, float) else [form <= hull.high]
        return Gridded(left.convex.top().assume_all(kept), left.grid.join(right.grid))

    def meet(self, other: Gridded) -> Gridded:
        convex = self.convex.meet(other.convex)
        return Gridded(convex, None if convex.is_bottom else self.grid.meet(other.grid)).reduced()

    def widen(self, newer: Gridded, thresholds: Sequence[Constraint] = ()) -> Gridded:
        if self.is_bottom or newer.is_bottom:
            return newer if self.is_bottom else self
        return Gridded(self.convex.widen(newer.convex, thresholds), self.grid.join(newer.grid))

    def forget(self, *variables: Var) -> Gridded:
        return Gridded(self.convex.forget(*variables), self.grid.forget(variables))

    def assign(self, variable: Var, value: Expr | Number) -> Gridded:
        form = None if variable.real else _integral(as_expr(value))
        grid = self.grid.forget([variable]) if form is None else self.grid.assign(variable, *form)
        return Gridded(self.convex.assign(variable, value), grid)

    def assign_backward(self, variable: Var, value: Expr | Number) -> Gridded:
        convex = self.convex.assign_backward(variable, value)
        form = None if variable.real else _integral(as_expr(value))
        if form is None or variable not in self.grid.point:
            return Gridded(convex, self.grid.forget([variable]))
        after = Var("′")
        grid = self.grid.assign(after, {variable: 1}, 0).forget([variable])
        solved = grid.solving(form[0] | {after: -1}, form[1], 0)
        return Gridded(convex, solved and solved.forget([after]))

    def assume(self, constraint: Constraint) -> Gridded:
        constraint = constraint.normalized()
        if self.is_bottom or constraint is TRUE:
            return self
        expr, relation = constraint.expr, constraint.relation
        if relation is Relation.EQ and isinstance(expr, Binary) and expr.op is Op.REM:
            dividend, modulus = _integral(expr.left), integer_constant(expr.right)
            if dividend is not None and modulus:
                return Gridded(self.convex, self.grid.solving(*dividend, abs(modulus)))
        form = _integral(expr)
        if form is None or constraint is FALSE:
            return Gridded(self.convex.assume(constraint), self.grid)
        terms, constant = form
        if relation is Relation.EQ:
            grid = self.grid.solving(terms, constant, 0)
            return self.bottom() if grid is None else Gridded(self.convex.assume(constraint), grid)
        modulus, value = self.grid.modulo(terms)
        if not modulus:
            return self if relation.holds(value + constant) else self.bottom()
        if relation is Relation.LE and modulus > 1:
            constraint = expr + (-constant - value) % modulus <= 0
        return Gridded(self.convex.assume(constraint), self.grid)

    def bounds(self, value: Expr | Number) -> Interval:
        bounds, form = self.convex.bounds(value), _integral(as_expr(value))
        if form is None or bounds.is_bottom:
            return bounds
        modulus, residue = self.grid.modulo(form[0])
        residue += form[1]
        if not modulus:
            return bounds.meet(Interval(residue, residue))
        low, high = bounds.low, bounds.high
        return Interval(
            low if isinstance(low, float) else low + (residue - low) % modulus,
            high if isinstance(high, float) else high - (high - residue) % modulus,
        )

    def modulo(self, value: Expr) -> tuple[int, int]:
        form = _integral(value)
        if form is None:
            return 1, 0
        modulus, residue = self.grid.modulo(form[0])
        return modulus, (residue + form[1]) % modulus if modulus else residue + form[1]

    def constraints(self) -> list[Constraint]:
        """Of the grid, only what it says about single variables."""
        found = self.convex.constraints()
        for variable in sorted(self.grid.point, key=Var.order):
            modulus, residue = self.modulo(variable)
            if modulus > 1:
                found = [*found, (variable - residue) % modulus == 0]
        return found

    def reduced(self) -> Gridded:
        if self._reduced is None:
            state = self
            for _ in range(_REDUCTION_ROUNDS):
                before, state = state, state._tightened()
                if state.convex is before.convex:
                    break
            self._reduced = state._reduced = state
        return self._reduced

    def _tightened(self) -> Gridded:
        convex, grid = self.convex, self.grid
        if convex.is_bottom:
            return self
        constraints = convex.constraints()
        for constraint in constraints:
            form = _integral(constraint.expr) if constraint.relation is Relation.EQ else None
            if form is not None:
                solved = grid.solving(*form, 0)
                if solved is None:
                    return self.bottom()
                grid = solved
        for constraint in constraints:
            form = _integral(constraint.expr) if constraint.relation is Relation.LE else None
            if form is not None:
                modulus, value = grid.modulo(form[0])
                if not modulus:
                    convex = convex.assume(Linear(form[0]) == value)
                elif (form[1] + value) % modulus:
                    convex = convex.assume(constraint.expr + (-form[1] - value) % modulus <= 0)
        return self if convex is self.convex and grid is self.grid else Gridded(convex, grid)


def polyhedra_on_grids() -> State:
    return Gridded(top("polyhedra"))
