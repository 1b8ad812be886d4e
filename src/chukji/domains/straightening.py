"""A weakening that keeps polyhedra small.

A convex hull has many slanted faces, which make each later operation dearer and seldom prove anything.
"""

from __future__ import annotations

from collections.abc import Sequence

from chukji.domains.expr import Constraint, Expr, Linear, Relation, Var
from chukji.domains.state import State


def straightened(state: State, operands: Sequence[State], variables: Sequence[Var], widest: int) -> State:
    """In the join of the operands, each new slanted face gives way to bounds on sums and differences.

    Only the constraints on these variables are looked at. Bounds as large as `widest` are left out.
    """
    given: set[Constraint] | None = None
    kept: list[Constraint] = []
    forms: list[Expr] = []
    loose: dict[Var, None] = {}
    for constraint in state.constraints_on(variables):
        form = constraint.expr.linear()
        if form is not None and constraint.relation is not Relation.EQ and _is_slanted(form):
            if given is None:
                given = {each for operand in operands for each in operand.constraints_on(variables)}
            if constraint not in given:
                signs = {variable: 1 if factor > 0 else -1 for variable, factor in form.terms.items()}
                forms.append(Linear(signs))
                loose.update(dict.fromkeys(signs))
                continue
        kept.append(constraint)
    if not forms:
        return state
    ordered = list(loose)
    for index, variable in enumerate(ordered):
        forms += [variable, *[variable - other for other in ordered[:index]]]
    for each in forms:
        bounds = state.bounds(each)
        if not isinstance(bounds.low, float) and -widest < bounds.low < widest:
            kept.append(each >= bounds.low)
        if not isinstance(bounds.high, float) and -widest < bounds.high < widest:
            kept.append(each <= bounds.high)
    return state.forget(*state.neighbours(variables)).assume_all(kept)


def _is_slanted(form: Linear) -> bool:
    """It is neither a plain sum, nor one variable against a multiple of another."""
    multiples = sum(factor not in (1, -1) for factor in form.terms.values())
    return multiples > 1 or (multiples == 1 and len(form.terms) > 2)
