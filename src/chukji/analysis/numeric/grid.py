"""Integer grids: the solutions of linear congruences and equalities (Granger, 1991).

A grid is a point plus all integer combinations of some steps. It can say that `x - y` is a multiple of
2³², which is what remains of `x == y` when both wrap around. Ascending chains are finite.
"""

from __future__ import annotations

from collections.abc import Iterable
from math import gcd
from typing import TypeAlias, final

from chukji.domains.expr import Var
from chukji.domains.work import WORK

#: Coordinates that are left out are zero.
Vector: TypeAlias = dict[Var, int]


def _plus(left: Vector, scale: int, right: Vector) -> Vector:
    total = dict(left)
    for variable, value in right.items():
        entry = total.get(variable, 0) + scale * value
        if entry:
            total[variable] = entry
        else:
            total.pop(variable, None)
    return total


def _dot(form: Vector, vector: Vector) -> int:
    total = 0
    for variable, factor in form.items():
        total += factor * vector.get(variable, 0)
    return total


def _leading(vector: Vector) -> Var:
    return min(vector, key=Var.order)


def _echelon(steps: Iterable[Vector]) -> dict[Var, Vector]:
    """Steps that span the same grid, each under a leading variable of its own (Hermite's form)."""
    basis: dict[Var, Vector] = {}
    for step in steps:
        while step:
            WORK.steps += 1
            lead = _leading(step)
            pivot = basis.get(lead)
            if pivot is None:
                basis[lead] = step
                break
            while lead in step:
                pivot, step = step, _plus(pivot, -(pivot[lead] // step[lead]), step)
            basis[lead] = pivot
    # Reducing each step by the later ones keeps the numbers small.
    leads = sorted(basis, key=Var.order)
    for position, lead in enumerate(leads):
        step = basis[lead]
        for later in leads[position + 1 :] if len(step) > 1 else ():
            if later in step:
                step = _plus(step, -(step[later] // basis[later][later]), basis[later])
        basis[lead] = step
    return basis


@final
class Grid:
    """Never empty. A variable without a coordinate in `point` is any integer."""

    __slots__ = ("_basis", "point", "steps")

    def __init__(self, point: Vector, steps: list[Vector]) -> None:
        self.point = point
        self.steps = steps
        self._basis: dict[Var, Vector] | None = None

    def _over(self, variables: Iterable[Var]) -> Grid:
        free = [variable for variable in variables if variable not in self.point]
        if not free:
            return self
        return Grid(self.point | dict.fromkeys(free, 0), self.steps + [{variable: 1} for variable in free])

    def modulo(self, form: Vector) -> tuple[int, int]:
        """A modulus, 0 for equality, and a value that the form always has under it."""
        modulus = 0
        for variable, factor in form.items():
            if variable not in self.point:
                modulus = gcd(modulus, factor)
        for step in self.steps:
            if modulus == 1:
                break
            modulus = gcd(modulus, _dot(form, step))
        return modulus, _dot(form, self.point)

    def forget(self, variables: Iterable[Var]) -> Grid:
        gone = {variable for variable in variables if variable in self.point}
        if not gone:
            return self
        point, *steps = [
            vector if gone.isdisjoint(vector) else {v: x for v, x in vector.items() if v not in gone}
            for vector in (self.point, *self.steps)
        ]
        return Grid(point, [step for step in steps if step])

    def assign(self, target: Var, form: Vector, constant: int) -> Grid:
        grid = self._over(form)
        steps = []
        for step in grid.steps:
            change = _dot(form, step) - step.get(target, 0)
            moved = _plus(step, change, {target: 1}) if change else step
            if moved:
                steps.append(moved)
        return Grid(grid.point | {target: _dot(form, grid.point) + constant}, steps)

    def solving(self, form: Vector, constant: int, modulus: int) -> Grid | None:
        """The part where `form + constant` is a multiple of the modulus, or `None` if there is none."""
        grid = self._over(form)
        # Euclid's algorithm leaves one step that changes the form, by `stride`.
        mover: Vector = {}
        stride = 0
        steps = []
        for step in grid.steps:
            change = _dot(form, step)
            while change:
                quotient = stride // change
                mover, step = step, _plus(mover, -quotient, step)
                stride, change = change, stride - quotient * change
            if step:
                steps.append(step)
        missing = -constant - _dot(form, grid.point)
        divisor = gcd(stride, modulus)
        if missing % divisor if divisor else missing:
            return None
        if not stride or (modulus and divisor == modulus):
            return self
        if modulus:
            period = modulus // divisor
            count = missing // divisor * pow(stride // divisor, -1, period) % period
            steps.append(_plus({}, period, mover))
        else:
            count = missing // stride
        return Grid({v: x + count * mover.get(v, 0) for v, x in grid.point.items()}, steps)

    def _offset(self, other: Grid) -> Vector:
        return {v: x - other.point[v] for v, x in self.point.items() if x != other.point[v]}

    def __le__(self, other: Grid) -> bool:
        if self is other:
            return True
        if other._basis is None:
            other._basis = _echelon(other.steps)
        grid = self.forget([variable for variable in self.point if variable not in other.point])
        grid = grid._over(other.point)
        for step in (grid._offset(other), *grid.steps):
            while step:
                lead = _leading(step)
                pivot = other._basis.get(lead)
                if pivot is None or step[lead] % pivot[lead]:
                    return False
                step = _plus(step, -(step[lead] // pivot[lead]), pivot)
        return True

    def join(self, other: Grid) -> Grid:
        if self is other:
            return self
        mine = self.forget([variable for variable in self.point if variable not in other.point])
        theirs = other.forget([variable for variable in other.point if variable not in self.point])
        basis = _echelon([*mine.steps, *theirs.steps, mine._offset(theirs)])
        joined = Grid(mine.point, list(basis.values()))
        joined._basis = basis
        return joined

    def meet(self, other: Grid) -> Grid | None:
        if self <= other:
            return self
        # Put the two side by side, and equate each variable with its copy.
        copies = {variable: Var(f"{variable.name}′") for variable in other.point}
        point, *steps = [{copies[v]: x for v, x in vector.items()} for vector in (other.point, *other.steps)]
        both: Grid | None = Grid(self.point | point, self.steps + steps)
        for variable, copy in copies.items():
            both = both and both.solving({variable: 1, copy: -1}, 0, 0)
        return both and both.forget(copies.values())
