"""Polynomial equalities, as affine equalities between monomials (Müller-Olm and Seidl, 2004)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations_with_replacement
from math import comb
from typing import Final, TypeAlias, final

from chukji.analysis.numeric.graph import Definition, Graph, Operate
from chukji.analysis.numeric.gridded import polyhedra_on_grids
from chukji.domains.catalog import top
from chukji.domains.expr import Binary, Constraint, Expr, Linear, Op, Relation, Var, as_expr, stored
from chukji.domains.numbers import Number, ratio
from chukji.domains.state import State
from chukji.domains.value import Interval
from chukji.domains.work import WORK

#: The factors, in the order of variables.
Monomial: TypeAlias = tuple[Var, ...]
Polynomial: TypeAlias = dict[Monomial, Number]

_MOST_MONOMIALS: Final = 70


def _times(left: Polynomial, right: Polynomial) -> Polynomial:
    WORK.steps += len(left) * len(right)
    product: Polynomial = {}
    for first, a in left.items():
        for second, b in right.items():
            monomial = tuple(sorted(first + second, key=Var.order))
            product[monomial] = product.get(monomial, 0) + a * b
    return {monomial: factor for monomial, factor in product.items() if factor}


def _expanded(value: Expr, known: Mapping[Var, Polynomial]) -> Polynomial | None:
    """Of a linear form, or a product of two, in which some variables stand for polynomials."""
    if isinstance(value, Binary):
        left, right = _expanded(value.left, known), _expanded(value.right, known)
        return _times(left, right) if value.op is Op.MUL and left is not None and right is not None else None
    form = value.linear()
    if form is None:
        return None
    total: Polynomial = {(): form.constant}
    for variable, scale in form.terms.items():
        for monomial, factor in known.get(variable, {(variable,): 1}).items():
            total[monomial] = total.get(monomial, 0) + scale * factor
    return total


def with_polynomials(graph: Graph) -> State | None:
    """The top state for the degree of the program's products, unless it has none or is too large."""
    actions = [action for actions in graph.actions for action in actions]
    degrees: dict[Var, int] = {}
    for action in actions:
        if isinstance(action, Operate) and action.operator == "*":
            sides = (action.left.variables, action.right.variables)
            degrees[action.target] = sum(max([degrees.get(v, 1) for v in side], default=0) for side in sides)
    targets = {action.target for action in actions if isinstance(action, Definition)}
    variables = sorted((v for v in targets - graph.temporaries if not v.real), key=Var.order)
    degree = max(degrees.values(), default=0)
    while comb(len(variables) + degree, degree) > _MOST_MONOMIALS:
        degree -= 1
    monomials = [m for size in range(2, degree + 1) for m in combinations_with_replacement(variables, size)]
    ghosts = {
        monomial: Var("·".join(variable.name for variable in monomial), real=True) for monomial in monomials
    }
    return WithPolynomials(polyhedra_on_grids(), top("equalities"), ghosts, {}) if ghosts else None


@final
class WithPolynomials(State):
    """A state, reduced with the affine space of its variables and of a ghost for each monomial."""

    __slots__ = ("_base", "_ghosts", "_products", "_space")

    def __init__(
        self, base: State, space: State, ghosts: dict[Monomial, Var], products: dict[Var, Polynomial]
    ) -> None:
        self._base: Final = base.bottom() if space.is_bottom else base
        self._space: Final = space.bottom() if base.is_bottom else space
        self._ghosts: Final = ghosts
        #: The variables that equal a polynomial in others, none of which has changed since.
        self._products: Final = products

    def _with(
        self, base: State, space: State, products: dict[Var, Polynomial] | None = None
    ) -> WithPolynomials:
        return WithPolynomials(base, space, self._ghosts, products or {})

    def top(self) -> WithPolynomials:
        return self._with(self._base.top(), self._space.top())

    def bottom(self) -> WithPolynomials:
        return self._with(self._base.bottom(), self._space)

    @property
    def is_bottom(self) -> bool:
        return self._base.is_bottom

    @property
    def variables(self) -> tuple[Var, ...]:
        return self._base.variables

    def __le__(self, other: WithPolynomials) -> bool:
        same_products = all(self._products.get(v) == product for v, product in other._products.items())
        return self.is_bottom or (same_products and self._space <= other._space and self._base <= other._base)

    def join(self, other: WithPolynomials) -> WithPolynomials:
        products = {v: product for v, product in self._products.items() if other._products.get(v) == product}
        return self._with(self._base.join(other._base), self._space.join(other._space), products)

    def widen(self, newer: WithPolynomials, thresholds: Sequence[Constraint] = ()) -> WithPolynomials:
        return self._with(self._base.widen(newer._base, thresholds), self._space.join(newer._space))

    def bounds(self, value: Expr | Number) -> Interval:
        return self._base.bounds(value)

    def modulo(self, value: Expr) -> tuple[int, int]:
        return self._base.modulo(value)

    def constraints(self) -> list[Constraint]:
        return self._base.constraints()

    def _linear(self, polynomial: Polynomial | None) -> Linear | None:
        if polynomial is None or any(len(m) > 1 and m not in self._ghosts for m in polynomial):
            return None
        terms = {self._ghosts.get(m, m[0]): factor for m, factor in polynomial.items() if m}
        return Linear(terms, polynomial.get((), 0))

    def _products_without(self, variables: set[Var]) -> dict[Var, Polynomial]:
        return {
            holder: product
            for holder, product in self._products.items()
            if holder not in variables and all(map(variables.isdisjoint, product))
        }

    def forget(self, *variables: Var) -> WithPolynomials:
        gone = set(variables)
        ghosts = [ghost for monomial, ghost in self._ghosts.items() if not gone.isdisjoint(monomial)]
        space = self._space.forget(*variables, *ghosts)
        return self._with(self._base.forget(*variables), space, self._products_without(gone))

    def assign(self, variable: Var, value: Expr | Number) -> WithPolynomials:
        expr = stored(variable, as_expr(value))
        new, space = None if expr.real else _expanded(expr, self._products), self._space
        powers = {m: sum(factor is variable for factor in m) for m in self._ghosts}
        # The new value of a monomial reads only itself and those with a lower power of the variable.
        for monomial in sorted(filter(powers.get, powers), key=powers.__getitem__, reverse=True):
            image: Polynomial = {tuple(factor for factor in monomial if factor is not variable): 1}
            for _ in range(powers[monomial]):
                image = _times(image, new or {})
            form = self._linear(image) if new is not None and all(len(m) < 2 for m in new) else None
            ghost = self._ghosts[monomial]
            space = space.forget(ghost) if form is None else space.assign(ghost, form)
        products = self._products_without({variable})
        return self._with(self._base.assign(variable, expr), space.assign(variable, expr), products)

    def assume(self, constraint: Constraint) -> WithPolynomials:
        base = self._base.assume(constraint)
        if base.is_bottom:
            return self.bottom()
        space, products = self._space, self._products
        for equality in [*base.constraints(), constraint]:
            form = equality.expr.linear()
            if equality.relation is Relation.EQ and form is not None and not form.real:
                products = self._solved(form, products)
                if space.bounds(form).singleton != 0:
                    space = self._multiples(space.assume(equality), form)
        only = space.bounds(constraint.expr).singleton if constraint.expr.linear() else None
        if only is not None and not constraint.relation.holds(only):
            return self.bottom()
        return self._with(base, space, products)

    def _solved(self, zero: Linear, products: dict[Var, Polynomial]) -> dict[Var, Polynomial]:
        """If the equation has one temporary that is not yet a known polynomial, now it is."""
        unknown = [v for v in zero.terms if v not in products and (v, v) not in self._ghosts]
        if len(unknown) != 1:
            return products
        value = unknown[0] - zero.scaled(ratio(1, zero.terms[unknown[0]]))
        return products | {unknown[0]: _expanded(value, products) or {}}

    def _multiples(self, space: State, zero: Expr) -> State:
        polynomial = _expanded(zero, self._products) or {}
        for factors in dict.fromkeys(monomial[1:] for monomial in self._ghosts):
            multiple = self._linear(_times(polynomial, {factors: 1}))
            if multiple is not None:
                space = space.assume(multiple == 0)
        return space

    def with_product(self, target: Var, left: Expr, right: Expr) -> WithPolynomials:
        """Assumes that the target, which is neither of the factors, is their product."""
        product = _expanded(Binary(Op.MUL, left, right), self._products)
        form = self._linear(product)
        if product is None or form is None:
            return self
        space = self._space.assume(target == form)
        base = self._base.assume_all(space.forget(*self._ghosts.values()).constraints())
        return self._with(base, space, self._products | {target: product})
