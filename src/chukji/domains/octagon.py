"""Octagons (Miné, 2006): bounds on ±x and on ±x ± y.

An octagon is kept strongly closed, and tightly closed if its variables are integers (Bagnara, Hill and
Zaffanella, 2008). The bound of a sum is stored only where it beats the sum of the bounds, so closure
touches only variables that are really related (Jourdan, 2017).
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Final, TypeAlias, final

from chukji.domains.block import Block, Row, Terms, bounded_by, scaled
from chukji.domains.expr import Relation, Var
from chukji.domains.numbers import POS_INF, Bound, Number, ratio
from chukji.domains.value import Interval
from chukji.domains.work import WORK, TooLarge

_MOST_VARIABLES: Final = 256


@final
class _Literal:
    """A variable or its negation. Equal literals are one object."""

    __slots__ = ("negation", "sign", "variable")

    def __init__(self, variable: Var, sign: int) -> None:
        self.variable: Final = variable
        self.sign: Final = sign
        self.negation = self

    def __reduce__(self) -> tuple[object, tuple[Var, int]]:
        return _literal, (self.variable, self.sign)


_POSITIVE: Final[dict[Var, _Literal]] = {}


def _literal(variable: Var, sign: int) -> _Literal:
    positive = _POSITIVE.get(variable)
    if positive is None:
        positive = _Literal(variable, 1)
        positive.negation = _Literal(variable, -1)
        positive.negation.negation = positive
        positive = _POSITIVE.setdefault(variable, positive)
    return positive if sign > 0 else positive.negation


def _literals(variables: Iterable[Var]) -> list[_Literal]:
    return [_literal(variable, sign) for variable in variables for sign in (1, -1)]


_Limits: TypeAlias = dict[_Literal, Number]


@final
class _Matrix:
    """`p ≤ upper[p]` and `p + q ≤ sums[p][q]`, where `sums` is symmetric and has a row for each literal.

    It is changed only while an octagon is being made.
    """

    __slots__ = ("sums", "upper")

    def __init__(self, upper: _Limits, sums: dict[_Literal, _Limits]) -> None:
        self.upper: Final = upper
        self.sums: Final = sums

    def __reduce__(self) -> tuple[object, ...]:
        return _Matrix, (self.upper, self.sums)

    def copy(self) -> _Matrix:
        WORK.steps += 2 + len(self.sums) * (64 + len(self.sums)) // 256
        return _Matrix(self.upper.copy(), {p: row.copy() for p, row in self.sums.items()})

    def limit(self, p: _Literal, q: _Literal) -> Number | None:
        """The bound of p + q, for literals of different variables."""
        stored = self.sums[p].get(q)
        if stored is not None:
            return stored
        first, second = self.upper.get(p), self.upper.get(q)
        return None if first is None or second is None else first + second

    def store(self, p: _Literal, q: _Literal, limit: Number) -> None:
        self.sums[p][q] = self.sums[q][p] = limit

    def supremum(self, terms: Terms) -> Bound:
        """Exact for an octagonal form. Any other is split greedily into the pairs that gain most."""
        weights = {_literal(variable, factor): abs(factor) for variable, factor in terms.items() if factor}
        total: Number = 0
        while len(weights) > 1:
            WORK.steps += len(weights) * len(weights) // 2
            best: tuple[_Literal, _Literal] | None = None
            best_gain: tuple[int, Number] = (0, 0)
            for p in weights:
                row = self.sums[p]
                for q in weights:
                    if q in row:
                        unbounded = (p not in self.upper) + (q not in self.upper)
                        gain = unbounded, self.upper.get(p, 0) + self.upper.get(q, 0) - row[q]
                        if best is None or gain > best_gain:
                            best, best_gain = (p, q), gain
            if best is None:
                break
            share = min(weights[best[0]], weights[best[1]])
            total += share * self.sums[best[0]][best[1]]
            for p in best:
                weights[p] -= share
                if not weights[p]:
                    del weights[p]
        for p, weight in weights.items():
            if p not in self.upper:
                return POS_INF
            total += weight * self.upper[p]
        return total

    def _lower(self, p: _Literal, limit: Number, lowered: list[_Literal]) -> None:
        known = self.upper.get(p)
        if known is None or limit < known:
            self.upper[p] = limit
            lowered.append(p)

    def _strengthen(self, lowered: Iterable[_Literal]) -> bool:
        """Drops the sums that new bounds of single literals imply. False if the bounds contradict."""
        upper = self.upper
        for p in lowered:
            own, row = upper[p], self.sums[p]
            if p.negation in upper and own + upper[p.negation] < 0:
                return False
            WORK.steps += 1 + len(row) // 8
            for q in [q for q, limit in row.items() if q in upper and own + upper[q] <= limit]:
                del row[q], self.sums[q][p]
        return True

    def add_bound(self, a: _Literal, limit: Number) -> bool:
        """Incremental closure under `a ≤ limit`. False if nothing is left."""
        lowered: list[_Literal] = []
        self._lower(a, limit, lowered)
        for p, gap in self.sums[a.negation].items():
            self._lower(p, gap + limit, lowered)
        return self._strengthen(lowered)

    def add_sum(self, a: _Literal, b: _Literal, limit: Number, integral: bool) -> bool:
        """Incremental closure under `a + b ≤ limit`: a new shortest path uses the new edge once."""
        opposite = self.limit(a.negation, b.negation)
        if opposite is not None and opposite + limit < 0:
            return False
        # By how much each literal can exceed a, and b.
        over_a, over_b = self.sums[a.negation] | {a: 0}, self.sums[b.negation] | {b: 0}
        WORK.steps += 4 + len(over_a) + len(over_b)
        lowered: list[_Literal] = []
        for over, partner in ((over_a, b), (over_b, a)):
            floor = self.upper.get(partner.negation)
            if floor is not None:
                for p, gap in over.items():
                    self._lower(p, gap + limit + floor, lowered)
        for p, gap in over_a.items():
            if p in over_b:
                self._lower(p, _half(gap + limit + over_b[p], integral), lowered)
        if not self._strengthen(lowered):
            return False
        # A path can only be shorter if its part up to the far end of the edge is.
        starts, ends = self._improved(over_a, b, limit), self._improved(over_b, a, limit)
        upper, sums = self.upper, self.sums
        WORK.steps += len(starts) * len(ends) // 4
        for p, gap in starts:
            row, own, start = sums[p], upper.get(p), gap + limit
            for q, rest in ends:
                through, known = start + rest, row.get(q)
                if known is None:
                    if q.variable is p.variable:
                        continue
                    if own is not None and q in upper and own + upper[q] <= through:
                        continue
                elif known <= through:
                    continue
                row[q] = sums[q][p] = through
        return True

    def _improved(self, over: _Limits, far: _Literal, limit: Number) -> list[tuple[_Literal, Number]]:
        row = self.sums[far]
        return [(p, gap) for p, gap in over.items() if p not in row or gap + limit < row[p]]

    def close(self, integral: bool) -> None:
        """Closure from scratch, of a matrix known to have solutions: Floyd-Warshall, tighten, strengthen."""
        sums = self.sums
        for pivot in sums:
            if pivot.sign > 0:
                ends = list(sums[pivot.negation].items())
                WORK.steps += 1 + len(ends) * len(sums[pivot]) // 5
                for p, start in list(sums[pivot].items()):
                    row = sums[p]
                    for q, rest in ends:
                        known = row.get(q)
                        if known is None or start + rest < known:
                            if q is p:
                                self._lower(p, _half(start + rest, integral), [])
                            elif q is not p.negation:
                                row[q] = sums[q][p] = start + rest
        for a, limit in list(self.upper.items()):
            for p, gap in sums[a.negation].items():
                self._lower(p, gap + limit, [])
        self._strengthen(self.upper)


def _half(number: Number, integral: bool) -> Number:
    return number // 2 if integral else ratio(number, 2)


def _empty_matrix(variables: Iterable[Var]) -> _Matrix:
    return _Matrix({}, {p: {} for p in _literals(variables)})


def _united(matrices: Iterable[_Matrix], variables: Iterable[Var]) -> _Matrix:
    united = _empty_matrix(variables)
    WORK.steps += 2 + len(united.sums) // 2
    for matrix in matrices:
        united.upper.update(matrix.upper)
        united.sums.update(matrix.sums)
    return united


@final
class Octagon(Block):
    __slots__ = ("_matrix", "_rows", "_unclosed")

    def __init__(self, variables: tuple[Var, ...], matrix: _Matrix, unclosed: _Matrix | None = None) -> None:
        super().__init__(variables)
        self._matrix: Final = matrix
        # What a widening gave, which the next one starts from: closing in between can undo termination.
        self._unclosed: Final = unclosed
        self._rows: list[Row] | None = None

    def __reduce__(self) -> tuple[object, ...]:
        return Octagon, (self.variables, self._matrix, self._unclosed)

    @classmethod
    def product(cls, blocks: Sequence[Octagon], variables: tuple[Var, ...]) -> Octagon:
        if len(variables) > _MOST_VARIABLES:
            raise TooLarge
        unclosed = None
        if any(block._unclosed is not None for block in blocks):
            unclosed = _united([block._unclosed or block._matrix for block in blocks], variables)
        return Octagon(variables, _united([block._matrix for block in blocks], variables), unclosed)

    def factors(self) -> Sequence[Octagon]:
        upper, sums = self._matrix.upper, self._matrix.sums
        if self._unclosed is not None:
            return [self] if upper or any(sums.values()) else []
        WORK.steps += 2 + len(sums) // 2
        unseen = set(sums)
        found = []
        for first in sums:
            if first not in unseen:
                continue
            unseen -= {first, first.negation}
            group = [first, first.negation]
            for p in group:
                if not unseen:
                    break
                reached = unseen.intersection(sums[p])
                reached.update([q.negation for q in reached])
                unseen -= reached
                group.extend(reached)
            if len(group) > 2 or first in upper or first.negation in upper:
                if len(group) == len(sums):
                    return [self]
                variables = tuple(sorted([p.variable for p in group if p.sign > 0], key=Var.order))
                literals = _literals(variables)
                matrix = _Matrix(
                    {p: upper[p] for p in literals if p in upper}, {p: sums[p] for p in literals}
                )
                found.append(Octagon(variables, matrix))
        return found

    def _is_integral(self) -> bool:
        return not any(variable.real for variable in self.variables)

    def constrained(self, rows: Sequence[Row]) -> Octagon | None:
        matrix, integral = self._matrix, self._is_integral()
        for row in rows:
            for sign in (1, -1) if row.relation is Relation.EQ else (1,):
                terms = row.terms if sign > 0 else scaled(row.terms, -1)
                for p, q, limit in _consequences(matrix, terms, -sign * row.constant):
                    known = matrix.upper.get(p) if q is p else matrix.limit(p, q)
                    if known is None or limit < known:
                        matrix = matrix.copy() if matrix is self._matrix else matrix
                        if not (
                            matrix.add_bound(p, limit) if q is p else matrix.add_sum(p, q, limit, integral)
                        ):
                            return None
        return self if matrix is self._matrix else Octagon(self.variables, matrix)

    def updated(self, variable: Var, terms: Terms, constant: int, denominator: int) -> Octagon | None:
        if len(terms) > 1 or abs(terms[variable]) != denominator:
            return None
        old, matrix = self._matrix, self._matrix.copy()
        WORK.steps += len(old.sums) // 2
        for p in _literals([variable]):
            matrix.upper.pop(p, None)
            for q in old.sums[p]:
                del matrix.sums[p][q], matrix.sums[q][p]
        for p in _literals([variable]):
            source, shift = p if terms[variable] > 0 else p.negation, ratio(p.sign * constant, denominator)
            if source in old.upper:
                matrix.upper[p] = old.upper[source] + shift
            for q, limit in old.sums[source].items():
                matrix.store(p, q, limit + shift)
        return Octagon(self.variables, matrix)

    def without(self, variables: Sequence[Var]) -> Octagon:
        matrix = self._matrix.copy()
        for p in _literals(variables):
            matrix.upper.pop(p, None)
            for q in matrix.sums.pop(p):
                del matrix.sums[q][p]
        gone = set(variables)
        return Octagon(tuple([variable for variable in self.variables if variable not in gone]), matrix)

    def renamed(self, mapping: Mapping[Var, Var]) -> Octagon:
        old = self._matrix
        WORK.steps += len(old.sums) * (16 + len(old.sums)) // 16
        new = {p: _literal(mapping.get(p.variable, p.variable), p.sign) for p in old.sums}
        sums = {new[p]: {new[q]: limit for q, limit in row.items()} for p, row in old.sums.items()}
        variables = tuple(sorted([p.variable for p in sums if p.sign > 0], key=Var.order))
        return Octagon(variables, _Matrix({new[p]: limit for p, limit in old.upper.items()}, sums))

    def join(self, other: Octagon) -> Octagon:
        mine, theirs = self._matrix, other._matrix
        upper = {p: max(limit, theirs.upper[p]) for p, limit in mine.upper.items() if p in theirs.upper}
        # A sum that neither side stores matters only if its two literals are highest on different sides.
        rising = dict.fromkeys([p for p in upper if mine.upper[p] < theirs.upper[p]], 0)
        falling = dict.fromkeys([p for p in upper if mine.upper[p] > theirs.upper[p]], 0)
        sums: dict[_Literal, _Limits] = {}
        for p, own_row in mine.sums.items():
            row = sums[p] = {}
            candidates = (
                own_row | theirs.sums[p] | (falling if p in rising else rising if p in falling else {})
            )
            candidates.pop(p.negation, None)
            WORK.steps += 1 + len(candidates) // 2
            for q in candidates:
                first, second = mine.limit(p, q), theirs.limit(p, q)
                if first is not None and second is not None:
                    limit = first if first > second else second
                    if p not in upper or q not in upper or limit < upper[p] + upper[q]:
                        row[q] = limit
        return Octagon(self.variables, _Matrix(upper, sums))

    def widen(self, larger: Octagon) -> Octagon:
        """Keeps the bounds that are stable."""
        mine, theirs = self._unclosed or self._matrix, larger._matrix
        stable = _empty_matrix(self.variables)
        for p, limit in mine.upper.items():
            if p in theirs.upper and theirs.upper[p] <= limit:
                stable.upper[p] = limit
        for p, row in mine.sums.items():
            WORK.steps += 1 + len(row) + len(theirs.sums[p])
            for q in row | theirs.sums[p]:
                before, after = mine.limit(p, q), theirs.limit(p, q)
                if before is not None and after is not None and after <= before:
                    stable.sums[p][q] = before
        closed = stable.copy()
        closed.close(self._is_integral())
        return Octagon(self.variables, closed, stable)

    def bounds(self, terms: Terms) -> Interval:
        WORK.steps += 2
        return Interval(-self._matrix.supremum(scaled(terms, -1)), self._matrix.supremum(terms))

    def includes(self, blocks: Mapping[Var, Block]) -> bool:
        parts = dict.fromkeys([blocks.get(variable) for variable in self.variables])
        smaller = _united([part._matrix for part in parts if isinstance(part, Octagon)], self.variables)
        for p, limit in self._matrix.upper.items():
            if p not in smaller.upper or smaller.upper[p] > limit:
                return False
        for p, row in self._matrix.sums.items():
            if row != smaller.sums[p]:
                WORK.steps += len(row) // 4
                for q, limit in row.items():
                    known = smaller.limit(p, q)
                    if known is None or known > limit:
                        return False
        return True

    def rows(self) -> list[Row]:
        """Equalities first. Among the variables that are left, no sum that a path through a third implies."""
        if self._rows is None:
            upper, sums = self._matrix.upper, self._matrix.sums
            rows: list[Row] = []
            leaders: dict[_Literal, int] = {}
            for variable in self.variables:
                p = _literal(variable, 1)
                opposite = sums[p.negation]
                tied = [q for q, gap in sums[p].items() if q in leaders and opposite.get(q.negation) == -gap]
                if tied:
                    rows.append(bounded_by(_terms(p, tied[0]), sums[p][tied[0]], Relation.EQ))
                elif p in upper and upper.get(p.negation) == -upper[p]:
                    rows.append(bounded_by({variable: 1}, upper[p], Relation.EQ))
                else:
                    leaders[p] = leaders[p.negation] = len(leaders)
            rows += [bounded_by({p.variable: p.sign}, upper[p]) for p in leaders if p in upper]
            for p, rank in leaders.items():
                steps = [(sums[k.negation], gap) for k, gap in sums[p].items() if k in leaders]
                WORK.steps += 1 + len(steps) * len(steps) // 16
                for q, limit in sums[p].items():
                    if leaders.get(q, -1) > rank and not any(
                        q in rest and gap + rest[q] <= limit for rest, gap in steps
                    ):
                        rows.append(bounded_by(_terms(p, q), limit))
            self._rows = rows
        return self._rows


def _terms(p: _Literal, q: _Literal) -> Terms:
    return {p.variable: p.sign, q.variable: q.sign}


def _consequences(matrix: _Matrix, terms: Terms, limit: int) -> list[tuple[_Literal, _Literal, Number]]:
    """Bounds on p + q, or on p alone where q is p, that follow from `terms ≤ limit`."""
    literals = [_literal(variable, factor) for variable, factor in terms.items()]
    weights = [abs(factor) for factor in terms.values()]
    if len(literals) <= 2 and weights[0] == weights[-1]:
        pairs = [(0, len(literals) - 1)]
    else:
        pairs = [(i, j) for j in range(len(literals)) for i in range(j, -1, -1)]
    found = []
    for i, j in pairs:
        p, q, weight = literals[i], literals[j], min(weights[i], weights[j])
        rest = scaled(terms, -1)
        for taken in (p,) if p is q else (p, q):
            rest[taken.variable] += taken.sign * weight
        WORK.steps += 2 + len(rest)
        slack = matrix.supremum(rest)
        if not isinstance(slack, float):
            real = p.variable.real or q.variable.real
            found.append((p, q, ratio(limit + slack, weight) if real else (limit + slack) // weight))
    return found
