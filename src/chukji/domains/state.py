"""State domains: abstractions of sets of memories."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Self

from chukji.domains.expr import (
    Const,
    Constraint,
    Expr,
    Memory,
    Relation,
    Var,
    distinct,
    fresh,
    stored,
)
from chukji.domains.numbers import Number
from chukji.domains.value import Interval


class State:
    """An immutable description of a set of memories. A variable that it does not mention has any value.

    A new domain defines the methods that raise `NotImplementedError`. The others have sound defaults.
    """

    __slots__ = ()

    @property
    def has_least_joins(self) -> bool:
        """A claim for the law checker: every upper bound of two states is above their join."""
        return False

    @property
    def has_best_abstraction(self) -> bool:
        """A claim for the law checker: `abstract` and `contains` form a Galois connection."""
        return False

    def top(self) -> Self:
        raise NotImplementedError

    def bottom(self) -> Self:
        raise NotImplementedError

    @property
    def is_bottom(self) -> bool:
        raise NotImplementedError

    def __le__(self, other: Self) -> bool:
        raise NotImplementedError

    def join(self, other: Self) -> Self:
        raise NotImplementedError

    def meet(self, other: Self) -> Self:
        raise NotImplementedError

    def widen(self, newer: Self, thresholds: Sequence[Constraint] = ()) -> Self:
        """A state above both, such that repeated widening ends.

        It keeps each threshold that both satisfy and the domain can express.
        """
        raise NotImplementedError

    def assign(self, variable: Var, value: Expr | Number) -> Self:
        raise NotImplementedError

    def assume(self, constraint: Constraint) -> Self:
        """Keep the memories in which some value of the constraint's expression satisfies it."""
        raise NotImplementedError

    def forget(self, *variables: Var) -> Self:
        raise NotImplementedError

    def bounds(self, value: Expr | Number) -> Interval:
        raise NotImplementedError

    def constraints(self) -> list[Constraint]:
        """Constraints that every described memory satisfies."""
        raise NotImplementedError

    def narrow(self, newer: Self) -> Self:
        """A state between the meet and this one, such that repeated narrowing ends."""
        return newer if newer.is_bottom else self

    @property
    def is_top(self) -> bool:
        return self.top() <= self

    @property
    def variables(self) -> tuple[Var, ...]:
        """Those that the state may constrain, in no particular order."""
        return distinct(variable for constraint in self.constraints() for variable in constraint.variables)

    def assume_all(self, constraints: Iterable[Constraint]) -> Self:
        state = self
        for constraint in constraints:
            state = state.assume(constraint)
        return state

    def entails(self, constraint: Constraint) -> bool:
        """True only if the constraint holds in every described memory."""
        if self.assume(constraint.negated()).is_bottom:
            return True
        expr = constraint.expr
        return constraint.relation is Relation.EQ and self.entails(expr <= 0) and self.entails(expr >= 0)

    def rename(self, mapping: Mapping[Var, Var]) -> Self:
        """Move the value of each key to its target, all at once. Keys that are not targets become free."""
        check_renaming(mapping)
        taken = {*self.variables, *mapping, *mapping.values()}
        state = self
        parked: dict[Var, Var] = {}
        for source, target in mapping.items():
            parked[target] = fresh(taken, source.real)
            taken.add(parked[target])
            state = state.assign(parked[target], source).forget(source)
        for target, scratch in parked.items():
            state = state.assign(target, scratch).forget(scratch)
        return state

    def assign_backward(self, variable: Var, value: Expr | Number) -> Self:
        """The memories from which the assignment can lead into this state."""
        expr = stored(variable, value)
        after = fresh({variable, *self.variables, *expr.variables}, variable.real)
        return self.rename({variable: after}).assume(after == expr).forget(after)

    def contains(self, memory: Memory) -> bool:
        """Membership in γ. Variables that the memory leaves out are forgotten first."""
        known = self.forget(*[variable for variable in self.variables if variable not in memory])
        return not known.is_bottom and all(constraint.holds(memory) for constraint in known.constraints())

    def abstract(self, memories: Iterable[Memory]) -> Self:
        """α of a finite set of memories, in this state's domain."""
        result = self.bottom()
        for memory in memories:
            point = self.top()
            for variable, number in memory.items():
                point = point.assign(variable, Const(number))
            result = result.join(point)
        return result

    # What products ask of their components.

    def differing(self, other: Self) -> tuple[Var, ...]:
        """Variables outside which two states are known to say the same."""
        return () if self is other else distinct(self.variables + other.variables)

    def constraints_on(self, variables: Sequence[Var]) -> list[Constraint]:
        """The constraints that mention any of the variables."""
        wanted = set(variables)
        return [
            constraint for constraint in self.constraints() if not wanted.isdisjoint(constraint.variables)
        ]

    def neighbours(self, variables: Sequence[Var]) -> tuple[Var, ...]:
        """Includes the other variables that share a constraint with one of these."""
        return distinct(v for constraint in self.constraints_on(variables) for v in constraint.variables)

    def modulo(self, value: Expr) -> tuple[int, int]:
        """A modulus and a residue shared by all values of an integer expression. Modulus 0 means equality."""
        return self.bounds(value).modulo()

    def confined(self, variable: Var, bounds: Interval) -> Self:
        """With bounds that another component already keeps, so that this one may pass over costly ones."""
        return self.assume_all(bounds.constraints(variable))

    def learn(self, source: State, variables: Sequence[Var]) -> Self:
        """Half of a reduction: take over what another state says about some variables."""
        state = self
        for variable in variables:
            mine = state.bounds(variable)
            common = mine.meet(source.bounds(variable))
            if not variable.real:
                common = common.snapped(*source.modulo(variable))
            if common.is_bottom:
                return self.bottom()
            if common != mine:
                state = state.confined(variable, common)
        return state.assume_all([c for c in source.constraints_on(variables) if not _is_bound(c)])

    # Showing a state.

    def cases(self) -> tuple[State, ...]:
        """States, none of them bottom, whose union is this one."""
        return () if self.is_bottom else (self,)

    def facts(self) -> list[str]:
        """What a state other than bottom says, as formulas that all hold."""
        return [str(constraint) for constraint in self.constraints()]

    def __repr__(self) -> str:
        return "⊥" if self.is_bottom else " ∧ ".join(self.facts()) or "⊤"

    def to_svg(self, x: Var, y: Var, memories: Iterable[Memory] = ()) -> str:
        """A drawing of the state projected on two variables, with concrete memories as dots."""
        from chukji.domains.drawing import draw

        return draw(self, x, y, memories)

    def _repr_svg_(self) -> str | None:
        """Notebooks draw a state in two variables, and print any other."""
        variables = sorted(self.variables, key=Var.order)
        return self.to_svg(variables[0], variables[1]) if len(variables) == 2 else None


def _is_bound(constraint: Constraint) -> bool:
    form = constraint.expr.linear()
    return form is not None and len(form.terms) == 1 and constraint.relation in (Relation.LE, Relation.EQ)


def check_renaming(mapping: Mapping[Var, Var]) -> None:
    if len(set(mapping.values())) != len(mapping):
        raise ValueError("cannot rename two variables to the same one")
    for source, target in mapping.items():
        if source.real != target.real:
            raise ValueError(f"cannot rename {source} to {target}: one is real and the other an integer")
