"""Affine equalities (Karr, 1976)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import gcd
from typing import ClassVar, Final, final

from chukji.domains.block import Block, Row, Terms, columns_of, row_of, vector_of
from chukji.domains.expr import Relation, Var
from chukji.domains.numbers import ratio
from chukji.domains.value import EVERYTHING, Interval
from chukji.domains.vectors import Vector, echelon, gathered, linked_columns, reduced, scattered
from chukji.domains.work import TooLarge

_MOST_VARIABLES: Final = 256


@final
class Equalities(Block):
    """An affine subspace, as its equations in reduced echelon form."""

    __slots__ = ("_basis", "_columns")
    has_inequalities: ClassVar[bool] = False

    def __init__(self, variables: tuple[Var, ...], equations: Sequence[Vector]) -> None:
        super().__init__(variables)
        self._columns: Final = columns_of(variables)
        self._basis: Final = echelon(equations)

    def __reduce__(self) -> tuple[object, ...]:
        return Equalities, (self.variables, list(self._basis.values()))

    def _moved(self, names: Sequence[Var], columns: dict[Var, int]) -> list[Vector]:
        targets = [0, *[columns[name] for name in names]]
        return [scattered(equation, targets, len(columns) + 1) for equation in self._basis.values()]

    @classmethod
    def product(cls, blocks: Sequence[Equalities], variables: tuple[Var, ...]) -> Equalities:
        if len(variables) > _MOST_VARIABLES:
            raise TooLarge
        columns = columns_of(variables)
        return Equalities(
            variables, [row for block in blocks for row in block._moved(block.variables, columns)]
        )

    def factors(self) -> Sequence[Equalities]:
        groups = linked_columns(list(self._basis.values()), len(self.variables) + 1)
        if len(groups) == 1 and len(groups[0]) == len(self.variables):
            return [self]
        return [
            Equalities(
                tuple([self.variables[column - 1] for column in group]),
                [gathered(self._basis[column], [0, *group]) for column in group if column in self._basis],
            )
            for group in groups
        ]

    def constrained(self, rows: Sequence[Row]) -> Equalities | None:
        added = [vector_of(row, self._columns) for row in rows if row.relation is Relation.EQ]
        result = Equalities(self.variables, [*self._basis.values(), *added])
        if 0 in result._basis or any(result._is_fractional(row) for row in result._basis.values()):
            return None
        return self if len(result._basis) == len(self._basis) else result

    def _is_fractional(self, equation: Vector) -> bool:
        """Whether an equation on integers has no solution, as 2x = 1."""
        used = [variable for variable, column in self._columns.items() if equation[column]]
        return gcd(*equation[1:]) > 1 and not any(variable.real for variable in used)

    def without(self, variables: Sequence[Var]) -> Equalities:
        gone = set(variables)
        kept = tuple([variable for variable in self.variables if variable not in gone])
        # Pivots are last entries, so the equations with a pivot before these variables do not use them.
        basis = echelon(self._moved(self.variables, columns_of([*kept, *variables])))
        return Equalities(kept, [row[: len(kept) + 1] for pivot, row in basis.items() if pivot <= len(kept)])

    def renamed(self, mapping: Mapping[Var, Var]) -> Equalities:
        names = [mapping.get(variable, variable) for variable in self.variables]
        variables = tuple(sorted(names, key=Var.order))
        return Equalities(variables, self._moved(names, columns_of(variables)))

    def join(self, other: Equalities) -> Equalities:
        """The equations that both imply: the intersection of two row spaces, by Zassenhaus's method."""
        width = len(self.variables) + 1
        doubled = [row + row for row in self._basis.values()]
        basis = echelon(doubled + [[0] * width + row for row in other._basis.values()])
        return Equalities(self.variables, [row[:width] for pivot, row in basis.items() if pivot < width])

    def widen(self, larger: Equalities) -> Equalities:
        """Each strict step up gains a dimension, so chains are finite."""
        return larger

    def bounds(self, terms: Terms) -> Interval:
        # An extra last entry records by how much elimination scales the vector.
        vector = [*vector_of(Row(terms, 0, Relation.EQ), self._columns), -1]
        vector = reduced(vector, {pivot: [*row, 0] for pivot, row in self._basis.items() if vector[pivot]})
        return EVERYTHING if any(vector[1:-1]) else Interval.of(ratio(vector[0], vector[-1]))

    def rows(self) -> list[Row]:
        return [row_of(row, self.variables, Relation.EQ) for row in self._basis.values()]
