"""Convex polyhedra (Cousot and Halbwachs, 1978), in exact arithmetic.

A polyhedron is the section at x₀ = 1 of a cone, less the faces that its strict inequalities cut off.
Keeping those apart from the closure (Becchi and Zaffanella, 2018) makes them free when there are none.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import prod
from typing import Final, final

from chukji.domains.block import Block, Row, Terms, columns_of, row_of, vector_of
from chukji.domains.cone import MOST_VECTORS, Cone, incidence, transposed
from chukji.domains.expr import Relation, Var
from chukji.domains.numbers import NEG_INF, POS_INF, ratio
from chukji.domains.value import EVERYTHING, Interval
from chukji.domains.vectors import (
    Vector,
    combination,
    dot,
    echelon,
    gathered,
    linked_columns,
    primitive,
    reduced,
    scattered,
    unit,
)
from chukji.domains.work import WORK, TooLarge

_LARGEST_COEFFICIENT: Final = 1 << 2048
_MOST_VARIABLES: Final = 256


@final
class Polyhedron(Block):
    """A ray of the cone is a vertex if its entry 0 is positive, and a direction if that is zero."""

    __slots__ = ("_columns", "_cone", "_rows", "_strict")

    def __init__(self, variables: tuple[Var, ...], cone: Cone, strict: list[Vector]) -> None:
        super().__init__(variables)
        self._columns: Final = columns_of(variables)
        self._cone: Final = cone
        # None is negative on the cone. Each is zero on a face with a vertex, and no such face is in another.
        self._strict: Final = strict
        self._rows: list[Row] | None = None

    def __reduce__(self) -> tuple[object, ...]:
        return Polyhedron, (self.variables, self._cone, self._strict)

    @property
    def weight(self) -> int:
        return sum(1 for ray in self._cone.rays if ray[0])

    @classmethod
    def product(cls, blocks: Sequence[Polyhedron], variables: tuple[Var, ...]) -> Polyhedron:
        if len(variables) > _MOST_VARIABLES or prod(block.weight for block in blocks) > MOST_VECTORS:
            raise TooLarge
        free, width = columns_of(variables), len(variables) + 1
        equalities: list[Vector] = []
        facets: list[Vector] = []
        strict: list[Vector] = []
        lines: list[Vector] = []
        vertices = [(unit(width, 0), 0)]
        # With the facets that each direction leaves: it lies on all those of the other blocks.
        directions: list[tuple[Vector, int]] = []
        has_horizon = True
        for block in blocks:
            cone, columns = block._cone, [0, *[free.pop(variable) for variable in block.variables]]
            proper = [index for index, facet in enumerate(cone.facets) if not _is_horizon(facet)]
            has_horizon = has_horizon and len(proper) < len(cone.facets)
            own_vertices: list[tuple[Vector, int]] = []
            for ray, mask in zip(cone.rays, _selected(cone, proper), strict=True):
                if ray[0]:
                    own_vertices.append((scattered(ray, columns, width), mask << len(facets)))
                else:
                    left = ~mask & ((1 << len(proper)) - 1)
                    directions.append((scattered(ray, columns, width), left << len(facets)))
            vertices = [(_sum_of_points(a, b), m | n) for a, m in vertices for b, n in own_vertices]
            equalities += [scattered(row, columns, width) for row in cone.equalities]
            facets += [scattered(cone.facets[index], columns, width) for index in proper]
            strict += [scattered(row, columns, width) for row in block._strict]
            lines += [scattered(line, columns, width) for line in cone.lines]
            WORK.steps += 10 + (len(vertices) + len(cone.rays) + len(proper)) * (2 + width // 8)
        lines += [unit(width, column) for column in free.values()]
        if has_horizon:
            facets.append(unit(width, 0))
        everything = (1 << len(facets)) - 1
        rays = vertices + [(direction, everything & ~left) for direction, left in directions]
        cone = Cone(width, equalities, facets, lines, [ray for ray, _ in rays], [mask for _, mask in rays])
        return Polyhedron(variables, cone, strict)

    def factors(self) -> Sequence[Polyhedron]:
        cone = self._cone
        groups = linked_columns(cone.equalities + cone.facets + self._strict, cone.width)
        if len(groups) == 1 and len(groups[0]) == len(self.variables):
            return [self]
        return [self._factor(group) for group in groups]

    def _factor(self, group: list[int]) -> Polyhedron:
        cone, columns = self._cone, [0, *group]
        own = [index for index, facet in enumerate(cone.facets) if _touches(facet, group)]
        horizon = 1 << len(own)
        # Rays on the same facets differ by a line, and a direction on all of them belongs to another factor.
        rays: dict[int, Vector] = {}
        for ray, mask in zip(cone.rays, _selected(cone, own), strict=True):
            if ray[0] or mask != horizon - 1:
                rays[mask if ray[0] else mask | horizon] = ray
        WORK.steps += 20 + len(cone.rays) + len(cone.facets) + len(cone.equalities)
        factor = Cone(
            len(columns),
            [gathered(row, columns) for row in cone.equalities if _touches(row, group)],
            [*[gathered(cone.facets[index], columns) for index in own], unit(len(columns), 0)],
            list(echelon([gathered(line, columns) for line in cone.lines]).values()),
            [gathered(ray, columns) for ray in rays.values()],
            list(rays),
        )
        strict = [gathered(row, columns) for row in self._strict if _touches(row, group)]
        return Polyhedron(tuple([self.variables[column - 1] for column in group]), factor.minimized(), strict)

    def constrained(self, rows: Sequence[Row]) -> Polyhedron | None:
        equalities: list[Vector] = []
        inequalities: list[Vector] = []
        strict: list[Vector] = []
        for row in rows:
            vector = primitive(vector_of(row, self._columns))
            (equalities if row.relation is Relation.EQ else inequalities).append(vector)
            if row.relation is Relation.LT:
                strict.append(vector)
        cone = self._cone.cut(equalities, inequalities)
        if cone is self._cone and not strict:
            return self
        strict += self._strict
        if not all(any(dot(row, ray) for ray in cone.rays) for row in [unit(cone.width, 0), *strict]):
            return None
        return _canonical(self.variables, cone, strict)

    def updated(self, variable: Var, terms: Terms, constant: int, denominator: int) -> Polyhedron:
        """The map is invertible, so both descriptions carry over and no conversion is needed."""
        cone, column = self._cone, self._columns[variable]
        form = [-entry for entry in vector_of(Row(terms, constant, Relation.EQ), self._columns)]
        sign = 1 if form[column] > 0 else -1

        def image(generator: Vector) -> Vector:
            moved = [denominator * entry for entry in generator]
            moved[column] = dot(form, generator)
            return primitive(moved)

        def substituted(row: Vector) -> Vector:
            if not row[column]:
                return row
            keep, remove = sign * form[column], sign * row[column]
            moved = [keep * entry - remove * factor for entry, factor in zip(row, form, strict=True)]
            moved[column] = remove * denominator
            return primitive(moved)

        WORK.steps += 10 + 2 * (len(cone.rays) + len(cone.facets) + cone.width)
        moved_cone = Cone(
            cone.width,
            [substituted(row) for row in cone.equalities],
            [substituted(row) for row in cone.facets],
            [image(line) for line in cone.lines],
            [image(ray) for ray in cone.rays],
            cone.masks,
        )
        return _canonical(self.variables, moved_cone, [substituted(row) for row in self._strict])

    def without(self, variables: Sequence[Var]) -> Polyhedron:
        cone = self._cone.extended([unit(self._cone.width, self._columns[v]) for v in variables], [])
        return _canonical(
            self.variables, cone, _avoiding(cone.facets, self._points()) if self._strict else []
        )

    def renamed(self, mapping: Mapping[Var, Var]) -> Polyhedron:
        names = [mapping.get(variable, variable) for variable in self.variables]
        variables, cone = tuple(sorted(names, key=Var.order)), self._cone
        old = columns_of(names)
        columns = [0, *[old[variable] for variable in variables]]
        if columns == sorted(columns):
            return Polyhedron(variables, cone, self._strict)
        WORK.steps += len(cone.rays) + len(cone.facets) + cone.width
        equalities, facets, lines, rays, strict = (
            [gathered(vector, columns) for vector in vectors]
            for vectors in (cone.equalities, cone.facets, cone.lines, cone.rays, self._strict)
        )
        return _canonical(variables, Cone(cone.width, equalities, facets, lines, rays, cone.masks), strict)

    def join(self, other: Polyhedron) -> Polyhedron:
        first, second = self._cone, other._cone
        if len(first.rays) < len(second.rays):
            first, second = second, first
        cone = first.extended(second.lines, sorted(second.rays))
        if not self._strict and not other._strict:
            return _canonical(self.variables, cone, [])
        return _canonical(self.variables, cone, _avoiding(cone.facets, self._points() + other._points()))

    def widen(self, larger: Polyhedron) -> Polyhedron:
        """The standard widening (Halbwachs, 1979): keep each constraint that could replace one of ours."""
        mine, theirs = self._cone, larger._cone
        faces = transposed(mine.masks, len(mine.facets))
        stable = {face for face, facet in zip(faces, mine.facets, strict=True) if not _is_horizon(facet)}
        stable.add((1 << len(mine.rays)) - 1)
        kept = [facet for facet in theirs.facets if incidence(facet, mine.rays) in stable]
        cone = Polyhedron.product([], self.variables)._cone.cut(theirs.equalities, kept)
        strict = [
            row
            for row in larger._strict
            if all(dot(row, ray) >= 0 for ray in cone.rays) and not any(dot(row, line) for line in cone.lines)
        ]
        return _canonical(self.variables, cone, strict)

    def _points(self) -> list[Vector]:
        """A point inside each least face that is not cut off."""
        return _avoiding(self._cone.rays, [unit(self._cone.width, 0), *self._strict])

    def _values(self, terms: Terms, generators: list[Vector]) -> list[int]:
        WORK.steps += 1 + len(generators) * len(terms) // 4
        values = [0] * len(generators)
        for variable, factor in terms.items():
            column = self._columns[variable]
            for index, generator in enumerate(generators):
                values[index] += factor * generator[column]
        return values

    def bounds(self, terms: Terms) -> Interval:
        cone = self._cone
        if cone.lines and any(self._values(terms, cone.lines)):
            return EVERYTHING
        # Fractions as pairs, starting from +1/0 and -1/0, which lose against any vertex.
        low, low_scale, high, high_scale = 1, 0, -1, 0
        falls = rises = False
        for ray, value in zip(cone.rays, self._values(terms, cone.rays), strict=True):
            scale = ray[0]
            if not scale:
                falls, rises = falls or value < 0, rises or value > 0
                continue
            if value * low_scale < low * scale:
                low, low_scale = value, scale
            if value * high_scale > high * scale:
                high, high_scale = value, scale
        return Interval(
            NEG_INF if falls else ratio(low, low_scale), POS_INF if rises else ratio(high, high_scale)
        )

    def attains_maximum(self, terms: Terms) -> bool:
        rays, highest = self._cone.rays, self.bounds(terms).high
        values = self._values(terms, rays)
        face = [ray for ray, value in zip(rays, values, strict=True) if value == highest * ray[0]]
        return all(any(dot(row, ray) for ray in face) for row in self._strict)

    def rows(self) -> list[Row]:
        if self._rows is None:
            cone, variables = self._cone, self.variables
            closed = [facet for facet in cone.facets if not _is_horizon(facet) and facet not in self._strict]
            self._rows = [
                *[row_of(row, variables, Relation.EQ) for row in cone.equalities],
                *[row_of(row, variables, Relation.LE) for row in closed],
                *[row_of(row, variables, Relation.LT) for row in self._strict],
            ]
        return self._rows


def _canonical(variables: tuple[Var, ...], cone: Cone, strict: list[Vector]) -> Polyhedron:
    """Eliminates the pivots of the equalities from all else, which brings independent variables to light."""
    if cone.equalities:
        basis = echelon(cone.equalities)
        facets = [reduced(facet, basis) for facet in cone.facets]
        cone = Cone(cone.width, list(basis.values()), facets, cone.lines, cone.rays, cone.masks)
    for row in cone.equalities + cone.facets:
        if max(row) > _LARGEST_COEFFICIENT or min(row) < -_LARGEST_COEFFICIENT:
            raise TooLarge
    return Polyhedron(variables, cone, _irredundant(cone, strict) if strict else strict)


def _irredundant(cone: Cone, strict: list[Vector]) -> list[Vector]:
    """For each largest face that is cut off, the sum of the facets that meet there."""
    directions = incidence(unit(cone.width, 0), cone.rays)
    faces = {face for face in [incidence(row, cone.rays) for row in strict] if face & ~directions}
    facets = list(zip(cone.facets, transposed(cone.masks, len(cone.facets)), strict=True))
    return [
        _total([facet for facet, own in facets if own & face == face])
        for face in sorted(faces)
        if not any(other != face and other & face == face for other in faces)
    ]


def _avoiding(vectors: list[Vector], duals: list[Vector]) -> list[Vector]:
    """The sums of the least sets of vectors that are orthogonal to none of the duals (Berge's transversals).

    This turns strict inequalities into points that satisfy them, and points into the faces that miss them.
    """
    chosen = [0]
    everything = (1 << len(vectors)) - 1
    # The sets stay fewest if the duals that leave least choice come first.
    for helpful in sorted([everything & ~incidence(dual, vectors) for dual in duals], key=int.bit_count):
        done = [subset for subset in chosen if subset & helpful]
        bits = [1 << index for index in range(len(vectors)) if helpful >> index & 1]
        if len(done) + (len(chosen) - len(done)) * len(bits) > 4 * MOST_VECTORS:
            raise TooLarge
        grown = [subset | bit for subset in chosen if not subset & helpful for bit in bits]
        WORK.steps += len(grown) * (1 + len(done) // 16)
        chosen = done + [subset for subset in grown if not any(old & subset == old for old in done)]
    return [_total([v for index, v in enumerate(vectors) if subset >> index & 1]) for subset in chosen]


def _total(vectors: list[Vector]) -> Vector:
    return primitive([sum(column) for column in zip(*vectors, strict=True)])


def _sum_of_points(left: Vector, right: Vector) -> Vector:
    return combination(right[0], left, left[0], [0, *right[1:]])


def _selected(cone: Cone, facets: list[int]) -> list[int]:
    """The masks of the rays over some of the facets."""
    if not facets or facets[-1] == len(facets) - 1:
        low_bits = (1 << len(facets)) - 1
        return [mask & low_bits for mask in cone.masks]
    faces = transposed(cone.masks, len(cone.facets))
    return transposed([faces[index] for index in facets], len(cone.rays))


def _is_horizon(facet: Vector) -> bool:
    """Whether a facet is x₀ ≥ 0, which bounds the cone but not the polyhedron."""
    return not any(facet[1:])


def _touches(vector: Vector, columns: list[int]) -> bool:
    return any(vector[column] for column in columns)
