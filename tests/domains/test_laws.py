from dataclasses import dataclass

import pytest

from chukji.domains import Interval, State, Value, disjunctions, top
from chukji.domains.catalog import NAMES
from chukji.domains.expr import Constraint, Relation
from chukji.errors import InputError
from chukji.testing import LawViolation, check_laws, counterexamples

COMBINATIONS = {
    "interval,congruence": top("interval,congruence"),
    "sign,equalities,octagon": top("sign,equalities,octagon"),
    "plain pentagon": top("pentagon", join="plain"),
    "two intervals": disjunctions("interval", 2),
    "three polyhedra": disjunctions("polyhedra", 3),
}


@pytest.mark.parametrize("name", [*NAMES, *COMBINATIONS])
def test_built_in_domains_obey_the_laws(name):
    assert counterexamples(COMBINATIONS.get(name, name), cases=150) == []


class Wrapped(State):
    """Intervals, for a subclass to break."""

    has_least_joins = True

    def __init__(self, inner=None):
        self.inner = inner or top("interval")

    def top(self):
        return type(self)()

    def bottom(self):
        return type(self)(self.inner.bottom())

    @property
    def is_bottom(self):
        return self.inner.is_bottom

    def __le__(self, other):
        return self.inner <= other.inner

    def join(self, other):
        return type(self)(self.inner.join(other.inner))

    def meet(self, other):
        return type(self)(self.inner.meet(other.inner))

    def widen(self, newer, thresholds=()):
        return type(self)(self.inner.widen(newer.inner))

    def assign(self, variable, value):
        return type(self)(self.inner.assign(variable, value))

    def assume(self, constraint):
        return type(self)(self.inner.assume(constraint))

    def forget(self, *variables):
        return type(self)(self.inner.forget(*variables))

    def bounds(self, value):
        return self.inner.bounds(value)

    def constraints(self):
        return self.inner.constraints()


def strictly(self, constraint):
    relation = Relation.LT if constraint.relation is Relation.LE else constraint.relation
    return Wrapped.assume(self, Constraint(constraint.expr, relation))


FAULTS = {
    "order": ("__le__", lambda self, other: self.is_bottom or not other.is_bottom),
    "join": ("join", lambda self, other: other if self.is_bottom else self),
    "meet": ("meet", lambda self, other: self if self <= other else self.bottom()),
    "widening": ("widen", lambda self, newer, thresholds=(): newer),
    "widening ends": ("widen", lambda self, newer, thresholds=(): self.join(newer)),
    "narrowing": ("narrow", lambda self, newer: self.top()),
    "assignment": ("assign", lambda self, variable, value: self.assume(variable == value)),
    "backward assignment": ("assign_backward", Wrapped.assign),
    "assumption": ("assume", strictly),
    "forgetting": ("forget", lambda self, *variables: self),
    "renaming": ("rename", lambda self, mapping: self),
    "bounds": ("bounds", lambda self, value: self.inner.bounds(value).meet(Interval(-(2**63), 2**63))),
    "abstraction": ("abstract", lambda self, memories: State.abstract(self, list(memories)[:1])),
    "least join": ("join", lambda self, other: other if self <= other else self.top()),
}


def test_the_defaults_of_a_state_domain_are_lawful():
    assert counterexamples(Wrapped, cases=150) == []


@pytest.mark.parametrize("law", FAULTS)
def test_a_broken_operation_is_blamed(law):
    broken = type("Broken", (Wrapped,), dict([FAULTS[law]]))
    assert law in [found.law for found in counterexamples(broken, cases=120)]


def test_the_counterexample_is_a_smallest_one():
    with pytest.raises(LawViolation, match="assumption: ⊤ entails 0 < 0, "):
        check_laws(type("Broken", (Wrapped,), {"assume": strictly}), cases=60)


def test_an_exception_is_a_counterexample_that_names_its_place():
    def meet(self, other):
        raise KeyError("lost")

    found = counterexamples(type("Broken", (Wrapped,), {"meet": meet}), cases=10)
    assert "KeyError('lost')" in found[0].explanation
    assert "meet, line" in found[0].explanation


@dataclass(frozen=True)
class HalfLines(Value):
    """⊥, ≤ 0, ≥ 0 and ⊤: zero has two least descriptions, so there is no α."""

    below: bool
    above: bool
    has_least_joins = has_best_abstraction = True

    @classmethod
    def top(cls):
        return cls(True, True)

    @classmethod
    def bottom(cls):
        return cls(False, False)

    @classmethod
    def of(cls, number):
        return cls(number < 0, number >= 0)

    def contains(self, number):
        return (self.below and number <= 0) or (self.above and number >= 0)

    def __le__(self, other):
        return self.below <= other.below and self.above <= other.above

    def join(self, other):
        return HalfLines(self.below or other.below, self.above or other.above)

    def meet(self, other):
        return other if other <= self else self

    def __repr__(self):
        return [["⊥", "≥0"], ["≤0", "⊤"]][self.below][self.above]


def test_the_four_signs_have_no_best_abstraction():
    found = {found.law: found.explanation for found in counterexamples(HalfLines)}
    assert found["Galois connection"].startswith("α of {x = 0} is x ∈ ≥0, which is not below x ∈ ≤0")


def test_no_cases_is_not_a_pass():
    with pytest.raises(InputError, match="at least one case"):
        check_laws("interval", cases=0)
