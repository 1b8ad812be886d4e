"""Relational states as products of independent blocks (Halbwachs et al., 2006; Singh et al., POPL 2017).

An operation merges the blocks that it touches and splits the result again; all others are shared.
Where a block would be too large, the operation falls back on weaker ones that need no merging.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Final, TypeAlias, final

from chukji.domains.block import (
    Block,
    Row,
    Terms,
    bounded_by,
    bounds_in,
    rows_within,
    satisfies,
    scaled,
    shares,
)
from chukji.domains.expr import (
    FALSE,
    TRUE,
    Constraint,
    Expr,
    Linear,
    Relation,
    Var,
    as_expr,
    fresh,
    stored,
)
from chukji.domains.linearization import Envelope, linearize
from chukji.domains.numbers import Number, ratio
from chukji.domains.printing import formulas
from chukji.domains.state import State, check_renaming
from chukji.domains.value import EMPTY, Interval
from chukji.domains.work import WORK, TooLarge

Blocks: TypeAlias = dict[Var, Block]

#: A bound this far out is probably that of a machine type, and is the first thing to give up.
_WIDE: Final = (1 << 15) - 1
_LIGHT: Final = 16
#: Thresholds and fallbacks void the usual proofs that widening ends, so a variable is widened only so often.
_MOST_WIDENINGS: Final = 100
_MOST_NARROWINGS: Final = 8


@final
class _Group:
    """The blocks of two states over some variables, which no block of either state leaves."""

    __slots__ = ("mine", "theirs", "variables")

    def __init__(self, variables: tuple[Var, ...], mine: list[Block], theirs: list[Block]) -> None:
        self.variables: Final = variables
        self.mine: Final = mine
        self.theirs: Final = theirs

    def weight(self) -> int:
        return sum(block.weight - 1 for block in self.mine + self.theirs)


@final
class Relational(State):
    """`Relational(Octagon)` is the top state of the octagon domain, and likewise for any kind of block."""

    __slots__ = ("_blocks", "_empty", "_narrowings", "_widenings", "kind")

    def __init__(self, kind: type[Block], blocks: Blocks | None = None, empty: bool = False) -> None:
        self.kind: Final = kind
        self._blocks: Final = {} if blocks is None else blocks
        self._empty: Final = empty
        # Set on the result of a widening or a narrowing, for the next one.
        self._widenings: Mapping[Var, int] | None = None
        self._narrowings = 0

    @property
    def has_least_joins(self) -> bool:
        return True

    @property
    def has_best_abstraction(self) -> bool:
        return True

    def top(self) -> Relational:
        return Relational(self.kind)

    def bottom(self) -> Relational:
        return Relational(self.kind, empty=True)

    @property
    def is_bottom(self) -> bool:
        return self._empty

    @property
    def variables(self) -> tuple[Var, ...]:
        return tuple(self._blocks)

    # Blocks.

    def _touched(self, variables: Iterable[Var]) -> list[Block]:
        blocks = self._blocks
        return list(dict.fromkeys([blocks[variable] for variable in variables if variable in blocks]))

    def _merged(self, blocks: Sequence[Block], variables: Iterable[Var]) -> Block:
        names = set(variables).union(*[block.variables for block in blocks])
        if len(blocks) == 1 and len(names) == len(blocks[0].variables):
            return blocks[0]
        return self.kind.product(blocks, tuple(sorted(names, key=Var.order)))

    def _replaced(self, old: Iterable[Block], new: Iterable[Block]) -> Relational:
        WORK.steps += 5
        blocks = self._blocks.copy()
        for block in old:
            for variable in block.variables:
                del blocks[variable]
        for block in new:
            for variable in block.variables:
                blocks[variable] = block
        return Relational(self.kind, blocks)

    def _only(self, variables: Iterable[Var]) -> Relational:
        return self.top()._replaced([], self._touched(variables))

    def _not_in(self, other: Relational) -> list[Block]:
        """The blocks that the other state does not share."""
        if self._blocks is other._blocks:
            return []
        return sorted(set(self._blocks.values()).difference(other._blocks.values()), key=_position)

    def _groups(self, other: Relational) -> list[_Group]:
        seen: set[Var] = set()
        groups = []
        for block in self._not_in(other) + other._not_in(self):
            if block.variables[0] not in seen:
                seen.update(block.variables)
                variables, reached = list(block.variables), {block}
                for variable in variables:
                    for side in (self._blocks.get(variable), other._blocks.get(variable)):
                        if side is not None and side not in reached:
                            reached.add(side)
                            variables += [name for name in side.variables if name not in seen]
                            seen.update(side.variables)
                WORK.steps += 5 + len(variables)
                groups.append(_Group(tuple(variables), self._touched(variables), other._touched(variables)))
        return groups

    def _lies_in(self, blocks: Iterable[Block]) -> bool:
        return all(block.includes(self._blocks) for block in blocks)

    # The lattice.

    def __le__(self, other: Relational) -> bool:
        if self._empty or other._empty:
            return self._empty
        return self._lies_in(other._not_in(self))

    def join(self, other: Relational) -> Relational:
        if self._empty or other._empty:
            return other if self._empty else self
        groups = []
        grows = shrinks = False
        for group in self._groups(other):
            theirs_inside, mine_inside = other._lies_in(group.mine), self._lies_in(group.theirs)
            if not (theirs_inside and mine_inside):
                groups.append(group)
                grows, shrinks = grows or not theirs_inside, shrinks or not mine_inside
        if not grows:
            return self
        old = [block for group in groups for block in group.mine]
        if not shrinks:
            return self._replaced(old, [block for group in groups for block in group.theirs])
        groups = [group for group in groups if group.mine and group.theirs]
        return self._replaced(old, self._hull(other, groups, may_relax=True))

    def _hull(self, other: Relational, groups: list[_Group], may_relax: bool = False) -> Sequence[Block]:
        """A join relates all the groups that differ. If that is too much, it relates fewer."""
        if not groups:
            return []
        variables = [variable for group in groups for variable in group.variables]
        try:
            mine = self._merged([block for group in groups for block in group.mine], variables)
            theirs = self._merged([block for group in groups for block in group.theirs], variables)
            return mine.join(theirs).factors()
        except TooLarge:
            WORK.approximations += 1
        if may_relax:
            left, right = self._without_wide_rows(variables), other._without_wide_rows(variables)
            if left is not self or right is not other:
                left, right = left._only(variables), right._only(variables)
                relaxed = left._groups(right)
                old = [block for group in relaxed for block in group.mine]
                hull = left._replaced(old, left._hull(right, relaxed))
                for variable in variables:
                    axis = {variable: 1}
                    bounds = bounds_in(self._blocks, axis).join(bounds_in(other._blocks, axis))
                    hull = hull._with_cheap_rows(rows_within(axis, bounds))
                return hull._touched(variables)
        if len(groups) > 1:
            groups = sorted(groups, key=_Group.weight)
            middle = (len(groups) + 1) // 2
            return [*self._hull(other, groups[:middle]), *self._hull(other, groups[middle:])]
        directions = _directions(groups[0].variables, groups[0].mine + groups[0].theirs)
        hulls = [(t, bounds_in(self._blocks, t).join(bounds_in(other._blocks, t))) for t in directions]
        return self._blocks_for([row for terms, hull in hulls for row in rows_within(terms, hull)])

    def widen(self, newer: Relational, thresholds: Sequence[Constraint] = ()) -> Relational:
        if self._empty or newer._empty:
            return newer if self._empty else self
        larger = self.join(newer)
        if larger is self:
            return self
        counts = dict(self._widenings or {})
        old: list[Block] = []
        new: list[Block] = []
        for group in self._groups(larger):
            old += group.mine
            for variable in group.variables:
                counts[variable] = counts.get(variable, 0) + 1
            if group.theirs and max(counts[variable] for variable in group.variables) <= _MOST_WIDENINGS:
                new += self._widened(larger, group)
        result = self._replaced(old, new)
        moved = {variable for block in old for variable in block.variables}
        for threshold in thresholds if self.kind.has_inequalities else ():
            mentioned = threshold.variables
            if not moved.isdisjoint(mentioned) and all(
                counts.get(v, 0) <= _MOST_WIDENINGS for v in mentioned
            ):
                row = _row(threshold.normalized())
                if row is not None and satisfies(larger._blocks, row):
                    result = result._impose(row)
        result._widenings = counts
        return result

    def _widened(self, larger: Relational, group: _Group) -> Sequence[Block]:
        try:
            mine = self._merged(group.mine, group.variables)
            return mine.widen(self._merged(group.theirs, group.variables)).factors()
        except TooLarge:
            WORK.approximations += 1
        directions = _directions(group.variables, group.mine)
        hulls = [(t, bounds_in(self._blocks, t).widen(bounds_in(larger._blocks, t))) for t in directions]
        return self._blocks_for([row for terms, hull in hulls for row in rows_within(terms, hull)])

    def meet(self, other: Relational) -> Relational:
        if self._empty or other._empty:
            return self if self._empty else other
        state = self
        for block in other._not_in(self):
            mine = state._touched(block.variables)
            inside = all(other._blocks.get(v) is block for own in mine for v in own.variables)
            if inside and other._lies_in(mine):
                state = state._replaced(mine, [block])
            elif not block.includes(state._blocks):
                state = state._impose_all(block.rows())
                if state._empty:
                    break
        return state

    def narrow(self, newer: Relational) -> Relational:
        """The meet, a few times in a row: polyhedra have no narrowing of their own."""
        if self._narrowings >= _MOST_NARROWINGS and not newer._empty:
            return self
        met = self.meet(newer)
        if met._empty or not met <= self:
            return met if met._empty else self
        result = Relational(self.kind, met._blocks)
        result._narrowings = self._narrowings + 1
        return result

    # Constraints.

    def assume(self, constraint: Constraint) -> Relational:
        if self._empty:
            return self
        form, relation = constraint.expr.linear(), constraint.relation
        if form is None:
            constraint = constraint.normalized()
            return self._assume_within(linearize(constraint.expr, self._linear_bounds), constraint.relation)
        folded = self._folded(form)
        constraint = (constraint if folded is form else Constraint(folded, relation)).normalized()
        if constraint is TRUE or constraint is FALSE:
            return self if constraint is TRUE else self.bottom()
        row = _row(constraint)
        if row is not None:
            return self._impose(row)
        # A convex set can lose a hyperplane only at its edge.
        expr, bounds = constraint.expr, self.bounds(constraint.expr)
        return (
            self.assume(expr > 0) if bounds.low >= 0 else self.assume(expr < 0) if bounds.high <= 0 else self
        )

    def _assume_within(self, envelope: Envelope, relation: Relation) -> Relational:
        bounds = envelope.range
        if bounds.is_bottom:
            return self.bottom()
        if envelope.exact is not None:
            return self.assume(Constraint(envelope.exact, relation))
        if relation is Relation.NE:
            return self
        below = [
            Constraint(form, relation if relation is Relation.LT else Relation.LE)
            for form in envelope.all_floors()
        ]
        above = [form >= 0 for form in envelope.all_ceilings()] if relation is Relation.EQ else []
        return self.assume_all(below + above)

    def _folded(self, form: Linear) -> Linear:
        """Replaces the variables that have one value, which saves merging their blocks."""
        if len(form.terms) > 1:
            for variable, factor in form.terms.items():
                block = self._blocks.get(variable)
                if block is not None and len(block.variables) == 1:
                    only = block.bounds({variable: 1}).singleton
                    if only is not None:
                        form = form.plus(Linear({variable: -1}, only), factor)
        return form

    def _impose(self, row: Row) -> Relational:
        if self._empty:
            return self
        bounds, limit = bounds_in(self._blocks, row.terms), -row.constant
        if row.relation is Relation.EQ:
            if bounds.singleton == limit or not bounds.contains(limit):
                return self if bounds.contains(limit) else self.bottom()
        elif bounds.high < limit or (bounds.high == limit and row.relation is Relation.LE):
            return self
        elif bounds.low > limit or (bounds.low == limit and row.relation is Relation.LT):
            return self.bottom()
        elif not self.kind.has_inequalities:
            return self
        try:
            return self._constrained([row])
        except TooLarge:
            WORK.approximations += 1
        if not _is_wide(row):
            relaxed = self._without_wide_rows(row.terms)
            if relaxed is not self:
                try:
                    return relaxed._constrained([row])
                except TooLarge:
                    pass
        return self._impose_apart(row)

    def _impose_all(self, rows: Sequence[Row]) -> Relational:
        try:
            return self._constrained(rows)
        except TooLarge:
            WORK.approximations += 1
        state = self
        for row in sorted(rows, key=_importance):
            state = state._impose(row)
        return state

    def _constrained(self, rows: Sequence[Row]) -> Relational:
        variables = [variable for row in rows for variable in row.terms]
        old = self._touched(variables)
        merged = self._merged(old, variables)
        block = merged.constrained(rows)
        if block is None:
            return self.bottom()
        return self if block is merged else self._replaced(old, block.factors())

    def _impose_apart(self, row: Row) -> Relational:
        """Constrains each block by its own share of a row, given the bounds of the other shares."""
        parts = [share for block, share in shares(self._blocks, row.terms).items() if block is not None]
        parts += [
            {variable: factor} for variable, factor in row.terms.items() if variable not in self._blocks
        ]
        state = self
        for share in parts if len(parts) > 1 else ():
            rest = bounds_in(self._blocks, {v: factor for v, factor in row.terms.items() if v not in share})
            if not isinstance(rest.low, float):
                state = state._impose(bounded_by(share, -row.constant - rest.low))
            if not isinstance(rest.high, float) and row.relation is Relation.EQ:
                state = state._impose(bounded_by(scaled(share, -1), row.constant + rest.high))
        return state

    def _without_wide_rows(self, variables: Iterable[Var]) -> Relational:
        old = [block for block in self._touched(variables) if any(_is_wide(row) for row in block.rows())]
        rows = [row for block in old for row in block.rows() if not _is_wide(row)]
        return self._replaced(old, self._blocks_for(rows)) if old else self

    def _with_cheap_rows(self, rows: Sequence[Row]) -> Relational:
        """Leaves out the wide rows on blocks that are large already: each would double the vertices."""
        state = self
        for row in rows:
            if not _is_wide(row) or all(block.weight <= _LIGHT for block in state._touched(row.terms)):
                state = state._impose(row)
        return state

    def confined(self, variable: Var, bounds: Interval) -> Relational:
        whole = bounds if variable.real else bounds.integers()
        return self.bottom() if whole.is_bottom else self._with_cheap_rows(rows_within({variable: 1}, whole))

    def _blocks_for(self, rows: Sequence[Row]) -> list[Block]:
        """Blocks that keep as many of some satisfiable rows as fit, the most important first."""
        state = self.top()
        failures = 0
        for row in sorted(rows, key=_importance):
            if not satisfies(state._blocks, row):
                try:
                    tighter = state._constrained([row])
                    state = state if tighter._empty else tighter
                except TooLarge:
                    failures += 1
                    if failures > len(state._blocks):
                        break
        return state._touched(state._blocks)

    # Assignments.

    def assign(self, variable: Var, value: Expr | Number) -> Relational:
        if self._empty:
            return self
        expr = stored(variable, value)
        form = expr.linear()
        if form is None:
            envelope = linearize(expr, self._linear_bounds)
            form = envelope.exact
            if form is None:
                return self.bottom() if envelope.range.is_bottom else self._assign_within(variable, envelope)
        form = self._folded(form)
        if variable in form.terms:
            old = self._touched(form.terms)
            try:
                block = self._merged(old, form.terms).updated(variable, *form.cleared())
                if block is not None:
                    return self._replaced(old, block.factors())
            except TooLarge:
                WORK.approximations += 1
        target = fresh({*self._blocks, *form.terms}, variable.real) if variable in form.terms else variable
        return self.forget(target).assume(target == form)._moved(target, variable)

    def _assign_within(self, variable: Var, envelope: Envelope) -> Relational:
        floors, ceilings = envelope.all_floors(), envelope.all_ceilings()
        read = {name for form in floors + ceilings for name in form.terms}
        target = fresh({*self._blocks, *read}, variable.real) if variable in read else variable
        limits = [target >= form for form in floors] + [target <= form for form in ceilings]
        return self.forget(target).assume_all(limits)._moved(target, variable)

    def _moved(self, source: Var, target: Var) -> Relational:
        return self if source is target else self.rename({source: target})

    def assign_backward(self, variable: Var, value: Expr | Number) -> Relational:
        expr = stored(variable, value)
        if variable not in self._blocks and expr.linear() is not None:
            return self
        return super().assign_backward(variable, expr)

    def forget(self, *variables: Var) -> Relational:
        old = self._touched(variables)
        if not old:
            return self
        gone = set(variables)
        new: list[Block] = []
        for block in old:
            own = [variable for variable in block.variables if variable in gone]
            if len(own) < len(block.variables):
                try:
                    new += block.without(own).factors()
                except TooLarge:
                    WORK.approximations += 1
                    directions = [t for t in _directions(block.variables, [block]) if gone.isdisjoint(t)]
                    new += self._blocks_for([r for t in directions for r in rows_within(t, block.bounds(t))])
        return self._replaced(old, new)

    def rename(self, mapping: Mapping[Var, Var]) -> Relational:
        check_renaming(mapping)
        state = self.forget(*[target for target in mapping.values() if target not in mapping])
        old = state._touched(mapping)
        new: list[Block] = []
        for block in old:
            try:
                new.append(block.renamed(mapping))
            except TooLarge:
                WORK.approximations += 1
        return state._replaced(old, new) if old else state

    # Questions.

    def _linear_bounds(self, form: Linear) -> Interval:
        terms, constant, denominator = form.cleared()
        bounds = bounds_in(self._blocks, terms)
        if constant or denominator != 1:
            low, high = bounds.low, bounds.high
            bounds = Interval(
                low if isinstance(low, float) else ratio(low + constant, denominator),
                high if isinstance(high, float) else ratio(high + constant, denominator),
            )
        return bounds if form.real else bounds.integers()

    def bounds(self, value: Expr | Number) -> Interval:
        if self._empty:
            return EMPTY
        expr = as_expr(value)
        form = expr.linear()
        return linearize(expr, self._linear_bounds).range if form is None else self._linear_bounds(form)

    def entails(self, constraint: Constraint) -> bool:
        row = _row(constraint.normalized())
        if row is not None and satisfies(self._blocks, row):
            return True
        return super().entails(constraint)

    def constraints(self) -> list[Constraint]:
        return self.constraints_on(sorted(self._blocks, key=Var.order))

    def constraints_on(self, variables: Sequence[Var]) -> list[Constraint]:
        if self._empty:
            return [FALSE]
        return [row.constraint() for block in self._touched(variables) for row in block.rows()]

    def neighbours(self, variables: Sequence[Var]) -> tuple[Var, ...]:
        return tuple([variable for block in self._touched(variables) for variable in block.variables])

    def differing(self, other: Relational) -> tuple[Var, ...]:
        blocks = self._not_in(other) + other._not_in(self)
        return tuple(dict.fromkeys([variable for block in blocks for variable in block.variables]))

    def facts(self) -> list[str]:
        constraints = self.constraints()
        # An interval is shown with both its true ends, though one may follow from other constraints.
        shown = dict.fromkeys([c.variables[0] for c in constraints if len(c.variables) == 1])
        ends = [end for v in shown for end in bounds_in(self._blocks, {v: 1}).constraints(v)]
        return formulas(ends + constraints)


def _position(block: Block) -> tuple[str, bool]:
    return block.variables[0].order()


def _row(normalized: Constraint) -> Row | None:
    form = normalized.expr.linear()
    if form is None or not form.terms or normalized.relation is Relation.NE:
        return None
    terms = {variable: factor.numerator for variable, factor in form.terms.items()}
    return Row(terms, form.constant.numerator, normalized.relation)


def _is_wide(row: Row) -> bool:
    return row.relation is not Relation.EQ and abs(row.constant) >= _WIDE


def _importance(row: Row) -> tuple[bool, bool, int, int]:
    return row.relation is not Relation.EQ, _is_wide(row), len(row.terms), max(map(abs, row.terms.values()))


def _directions(variables: Sequence[Var], blocks: Sequence[Block]) -> list[Terms]:
    """Where to bound a set that is too large to describe exactly: each axis, and the simplest rows known."""
    rows = sorted([row for block in blocks for row in block.rows() if len(row.terms) > 1], key=_importance)
    return [{variable: 1} for variable in variables] + [row.terms for row in rows[: 4 * len(variables)]]
