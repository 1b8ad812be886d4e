"""The variables of a numeric program that stand for inputs, or for operations on inputs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Final, final

from chukji.domains.expr import Binary, Constraint, Expr, Linear, Relation, Var
from chukji.domains.value import Interval
from chukji.explanations.conditions import Atom, Form, Input, Operation, Term, inputs_in, range_of_term
from chukji.ir.types import ArrayType, FloatType, IntType, RecordType, Type

_RELATIONS: Final = {Relation.LE: "<=", Relation.LT: "<", Relation.EQ: "==", Relation.NE: "!="}
_MOST_ELEMENTS: Final = 256


def input_of(name: str, type: Type, is_valid: bool = True) -> Input:
    """An object that the program never defines need not hold a valid `_Bool`."""
    if isinstance(type, IntType) and type.bits:
        return Input(name, type.low, 1 if type.is_bool and is_valid else type.high)
    return Input(name, None, None, isinstance(type, FloatType))


def numbers_in(name: str, type: Type, bit: int = 0) -> Iterator[tuple[str, int, Type]]:
    """The numbers in an object, as `run` names them, each with the bit that it starts at."""
    if isinstance(type, ArrayType):
        for index in range(min(type.length or 0, _MOST_ELEMENTS)):
            yield from numbers_in(f"{name}[{index}]", type.element, bit + 8 * index * type.element.size)
    elif isinstance(type, RecordType):
        largest = sorted(type.fields, key=lambda field: -field.type.size)[:1]
        for field in largest if type.is_union else type.fields:
            yield from numbers_in(f"{name}.{field.name}" if field.name else name, field.type, bit + field.bit)
    elif isinstance(type, IntType | FloatType):
        yield name, bit, type


@final
class Vocabulary:
    def __init__(self) -> None:
        self.terms: dict[Var, Term] = {}
        self.ranges: dict[Var, Interval] = {}
        #: For each variable, the reads that it depends on.
        self.reads: dict[Var, frozenset[Var]] = {}
        self._variables: dict[Term, Var] = {}

    def copy(self) -> Vocabulary:
        other = Vocabulary()
        other.terms, other.ranges, other.reads = dict(self.terms), dict(self.ranges), dict(self.reads)
        other._variables = dict(self._variables)
        return other

    def beyond(self, original: Vocabulary) -> dict[Var, Term]:
        """What has been added to this copy of it."""
        return dict(islice(self.terms.items(), len(original.terms), None))

    def variable(self, term: Term) -> Var:
        if term not in self._variables:
            variable = Var(f"?{len(self.terms):06}", isinstance(term, Input) and term.is_real)
            self._variables[term], self.terms[variable] = variable, term
            self.ranges[variable] = range_of_term(term, {})
            inputs = inputs_in(Form(0, ((1, term),)))
            self.reads[variable] = frozenset(self._variables[each] for each in inputs if each.read)
        return self._variables[term]

    def form(self, linear: Linear) -> Form:
        """The factors must be whole."""
        ordered = sorted(linear.terms, key=Var.order)
        return Form(int(linear.constant), tuple((int(linear.terms[v]), self.terms[v]) for v in ordered))

    def linear(self, constraint: Constraint) -> Constraint:
        """A congruence becomes an equation on a remainder."""
        expr = constraint.expr
        if isinstance(expr, Binary):
            left, right = (self.form(_linear(side)) for side in (expr.left, expr.right))
            return Constraint(self.variable(Operation("%", left, right)), constraint.relation)
        return constraint.normalized()

    def atom(self, constraint: Constraint) -> Atom:
        constraint = constraint.normalized()
        form = _linear(constraint.expr)
        if (
            constraint.relation in (Relation.EQ, Relation.NE)
            and form.terms[min(form.terms, key=Var.order)] < 0
        ):
            form = form.scaled(-1)
        return Atom(self.form(form), _RELATIONS[constraint.relation])

    def limits(self, variables: Iterable[Var]) -> list[Constraint]:
        return [c for v in sorted(set(variables), key=Var.order) for c in self.ranges[v].constraints(v)]


def _linear(expr: Expr) -> Linear:
    form = expr.linear()
    assert form is not None
    return form
