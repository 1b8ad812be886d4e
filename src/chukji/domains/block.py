"""Blocks: what a relational domain knows about one group of variables that is independent of all others."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import ClassVar, Final, Self, TypeAlias, final

from chukji.domains.expr import Constraint, Linear, Relation, Var
from chukji.domains.numbers import Number
from chukji.domains.value import EVERYTHING, Interval
from chukji.domains.vectors import Vector

Terms: TypeAlias = dict[Var, int]


@final
class Row:
    """`terms + constant` is ≤, < or = 0. Unlike a `Constraint`, it is never rounded to the integers."""

    __slots__ = ("constant", "relation", "terms")

    def __init__(self, terms: Terms, constant: int, relation: Relation) -> None:
        self.terms: Final = terms
        self.constant: Final = constant
        self.relation: Final = relation

    def constraint(self) -> Constraint:
        return Constraint(Linear(self.terms, self.constant), self.relation)


def bounded_by(terms: Terms, limit: Number, relation: Relation = Relation.LE) -> Row:
    """The row `terms ≤ limit`, or the like."""
    scale = limit.denominator
    return Row(terms if scale == 1 else scaled(terms, scale), -limit.numerator, relation)


def rows_within(terms: Terms, interval: Interval) -> list[Row]:
    low, high, only = interval.low, interval.high, interval.singleton
    if only is not None:
        return [bounded_by(terms, only, Relation.EQ)]
    rows = [] if isinstance(low, float) else [bounded_by(scaled(terms, -1), -low)]
    return rows if isinstance(high, float) else [*rows, bounded_by(terms, high)]


def scaled(terms: Terms, scale: int) -> Terms:
    return {variable: scale * factor for variable, factor in terms.items()}


def columns_of(variables: Sequence[Var]) -> dict[Var, int]:
    return {variable: index + 1 for index, variable in enumerate(variables)}


def vector_of(row: Row, columns: dict[Var, int]) -> Vector:
    """A row as a vector, whose product with a point that satisfies it is not negative."""
    vector = [0] * (len(columns) + 1)
    vector[0] = -row.constant
    for variable, factor in row.terms.items():
        vector[columns[variable]] = -factor
    return vector


def row_of(vector: Vector, variables: Sequence[Var], relation: Relation) -> Row:
    terms = {variable: -vector[index + 1] for index, variable in enumerate(variables) if vector[index + 1]}
    return Row(terms, -vector[0], relation)


class Block:
    """An immutable, non-empty, convex set of valuations of `variables`, which are sorted.

    Binary operations take blocks over the same variables. Any method that makes a block may raise `TooLarge`.
    """

    __slots__ = ("variables",)

    has_inequalities: ClassVar[bool] = True

    def __init__(self, variables: tuple[Var, ...]) -> None:
        self.variables: Final = variables

    @classmethod
    def product(cls, blocks: Sequence[Self], variables: tuple[Var, ...]) -> Self:
        """Disjoint blocks as one, over their variables and perhaps some unconstrained ones."""
        raise NotImplementedError

    def factors(self) -> Sequence[Self]:
        """Independent blocks whose product is this one, leaving out unconstrained variables."""
        raise NotImplementedError

    @property
    def weight(self) -> int:
        """The factor by which the block multiplies the cost of a product."""
        return 1

    def constrained(self, rows: Sequence[Row]) -> Self | None:
        """None if nothing is left, and this very block if nothing is learnt."""
        raise NotImplementedError

    def updated(self, variable: Var, terms: Terms, constant: int, denominator: int) -> Self | None:
        """The image under an assignment that reads its target, or None if there is no direct way."""
        return None

    def without(self, variables: Sequence[Var]) -> Self:
        """The block with some of its variables unconstrained."""
        raise NotImplementedError

    def renamed(self, mapping: Mapping[Var, Var]) -> Self:
        raise NotImplementedError

    def join(self, other: Self) -> Self:
        raise NotImplementedError

    def widen(self, larger: Self) -> Self:
        raise NotImplementedError

    def bounds(self, terms: Terms) -> Interval:
        raise NotImplementedError

    def attains_maximum(self, terms: Terms) -> bool:
        """False only if no valuation reaches the finite upper bound."""
        return True

    def rows(self) -> list[Row]:
        """A short list of constraints that define the block."""
        raise NotImplementedError

    def includes(self, blocks: Mapping[Var, Block]) -> bool:
        """Whether everything described by a state's blocks lies in this one."""
        return all(satisfies(blocks, row) for row in self.rows())


def shares(blocks: Mapping[Var, Block], terms: Terms) -> dict[Block | None, Terms]:
    """The terms by block. Those under None are unconstrained."""
    found: dict[Block | None, Terms] = {}
    for variable, factor in terms.items():
        found.setdefault(blocks.get(variable), {})[variable] = factor
    return found


def bounds_in(blocks: Mapping[Var, Block], terms: Terms) -> Interval:
    """Blocks are independent, so bounds add up and no product is needed."""
    total: Interval | None = None
    for variable in terms:
        if variable not in blocks:
            return EVERYTHING
    for block, share in shares(blocks, terms).items():
        assert block is not None
        total = block.bounds(share) if total is None else total + block.bounds(share)
    return Interval(0, 0) if total is None else total


def satisfies(blocks: Mapping[Var, Block], row: Row) -> bool:
    bounds, limit = bounds_in(blocks, row.terms), -row.constant
    if row.relation is Relation.EQ:
        return bounds.singleton == limit
    if row.relation is Relation.LE or bounds.high != limit:
        return bounds.high <= limit
    return any(
        block is not None and not block.attains_maximum(share)
        for block, share in shares(blocks, row.terms).items()
    )
