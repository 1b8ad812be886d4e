"""Linear constraints as formulas that a mathematician would write."""

from collections.abc import Iterable
from math import gcd

from chukji.domains.expr import Constraint, Linear, Relation, Var
from chukji.domains.numbers import NEG_INF, POS_INF, Bound, Number, ratio
from chukji.domains.value import Interval


def formulas(constraints: Iterable[Constraint]) -> list[str]:
    """One formula for each direction, with both its bounds. Single variables come first."""
    found: dict[tuple[int, tuple[tuple[tuple[str, bool], int], ...]], _Strip] = {}
    for constraint in constraints:
        form = constraint.expr.linear()
        assert form is not None and form.terms and constraint.relation is not Relation.NE
        terms, constant, _ = form.cleared()
        variables = sorted(terms, key=Var.order)
        scale = gcd(*terms.values()) * (1 if terms[variables[0]] > 0 else -1)
        direction = {variable: terms[variable] // scale for variable in variables}
        key = len(direction), tuple((variable.order(), factor) for variable, factor in direction.items())
        strip = found.setdefault(key, _Strip(Linear(direction)))
        strip.restrict(ratio(-constant, scale), constraint.relation, scale > 0)
    return [found[key].formula() for key in sorted(found)]


class _Strip:
    """The points at which a linear form lies between two bounds."""

    def __init__(self, form: Linear) -> None:
        self.form = form
        self.low: Bound = NEG_INF
        self.high: Bound = POS_INF
        self.low_relation = self.high_relation = Relation.LE

    def restrict(self, limit: Number, relation: Relation, from_above: bool) -> None:
        if from_above or relation is Relation.EQ:
            self.high, self.high_relation = limit, relation
        if not from_above or relation is Relation.EQ:
            self.low, self.low_relation = limit, relation

    def formula(self) -> str:
        form, low, high = self.form, self.low, self.high
        if len(form.terms) == 1 and Relation.LT not in (self.low_relation, self.high_relation):
            return Interval(low, high).describe(str(form))
        if isinstance(high, float):
            assert not isinstance(low, float)
            return str(Constraint(low - form, self.low_relation))
        if isinstance(low, float) or low == high:
            return str(Constraint(form - high, self.high_relation if low != high else Relation.EQ))
        return f"{low} {self.low_relation.value} {form} {self.high_relation.value} {high}"
