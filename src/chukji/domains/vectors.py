"""Exact linear algebra on integer vectors. A vector stands for all its positive multiples."""

from collections.abc import Sequence
from math import gcd
from operator import mul
from typing import TypeAlias

from chukji.domains.work import WORK

# Never changed once made. Column 0 is the constant of a constraint, or the denominator of a point.
Vector: TypeAlias = list[int]


def dot(left: Vector, right: Vector) -> int:
    total: int = sum(map(mul, left, right))
    return total


def unit(width: int, column: int) -> Vector:
    vector = [0] * width
    vector[column] = 1
    return vector


def negated(vector: Vector) -> Vector:
    return [-entry for entry in vector]


def primitive(vector: Vector) -> Vector:
    divisor = gcd(*vector)
    return [entry // divisor for entry in vector] if divisor > 1 else vector


def combination(a: int, left: Vector, b: int, right: Vector) -> Vector:
    return primitive([a * x + b * y for x, y in zip(left, right, strict=True)])


def scattered(vector: Vector, columns: Sequence[int], width: int) -> Vector:
    """The vector with each entry moved to the given column."""
    result = [0] * width
    for index, column in enumerate(columns):
        result[column] = vector[index]
    return result


def gathered(vector: Vector, columns: Sequence[int]) -> Vector:
    return primitive([vector[column] for column in columns])


def reduced(vector: Vector, basis: dict[int, Vector]) -> Vector:
    """A positive multiple of the vector, plus the combination of the basis that clears the pivot columns."""
    for pivot, row in basis.items():
        if vector[pivot]:
            WORK.steps += 2
            vector = combination(row[pivot], vector, -vector[pivot], row)
    return vector


def echelon(vectors: Sequence[Vector]) -> dict[int, Vector]:
    """The reduced echelon basis of the span, by pivot. A pivot is positive and the last entry of its row."""
    basis: dict[int, Vector] = {}
    for vector in vectors:
        WORK.steps += 1 + len(basis) // 4
        vector = reduced(vector, basis)
        pivot = len(vector) - 1
        while pivot >= 0 and not vector[pivot]:
            pivot -= 1
        if pivot >= 0:
            vector = primitive(vector if vector[pivot] > 0 else negated(vector))
            for other, row in basis.items():
                if row[pivot]:
                    WORK.steps += 2
                    basis[other] = combination(vector[pivot], row, -row[pivot], vector)
            basis[pivot] = vector
    return basis


def linked_columns(vectors: Sequence[Vector], width: int) -> list[list[int]]:
    """The finest grouping of the used columns, other than 0, such that each vector lies in one group."""
    groups: list[set[int]] = []
    for vector in vectors:
        WORK.steps += 1
        group = {column for column in range(1, width) if vector[column]}
        if group:
            group = group.union(*[other for other in groups if not group.isdisjoint(other)])
            groups = [*[other for other in groups if group.isdisjoint(other)], group]
            if len(group) == width - 1:
                break
    return sorted(sorted(group) for group in groups)
