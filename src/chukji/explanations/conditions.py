"""Conditions on inputs as plain data, and whether given ranges of the inputs can meet one.

Arithmetic is mathematical. An operation that has no result, such as `x / 0`, is worth 0.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Final, NamedTuple, TypeAlias

from chukji.analysis.numeric.graph import LONGEST_SHIFT, OPERATIONS
from chukji.domains.numbers import NEG_INF, POS_INF
from chukji.domains.value import EVERYTHING, Interval

RELATIONS: Final = ("<=", "<", "==", "!=")
_ZERO: Final = Interval(0, 0)


class Input(NamedTuple):
    name: str
    #: The limits of its type, if that has any.
    low: int | None
    high: int | None
    is_real: bool = False
    #: 0 for one that a run has once. Else it stands for one of the reads at the place of this number.
    read: int = 0

    @property
    def extent(self) -> Interval:
        return Interval(
            NEG_INF if self.low is None else self.low, POS_INF if self.high is None else self.high
        )


class Form(NamedTuple):
    """The constant plus each term times its factor."""

    constant: int
    parts: tuple[tuple[int, Term], ...] = ()


class Operation(NamedTuple):
    operator: str
    left: Form
    right: Form


class Wrapped(NamedTuple):
    """The value converted to the integer type with these limits."""

    value: Form
    low: int
    high: int


class Atom(NamedTuple):
    """The form is so related to 0."""

    form: Form
    relation: str


Term: TypeAlias = Input | Operation | Wrapped
#: All the atoms hold.
Case: TypeAlias = tuple[Atom, ...]
#: One of the cases holds.
Condition: TypeAlias = tuple[Case, ...]
#: What is known of some terms.
Box: TypeAlias = Mapping[Term, Interval]


def operands(term: Term) -> tuple[Form, ...]:
    if isinstance(term, Input):
        return ()
    return (term.value,) if isinstance(term, Wrapped) else (term.left, term.right)


def terms_in(form: Form) -> Iterator[Term]:
    """At any depth, each after those that it is made of."""
    for _, term in form.parts:
        for operand in operands(term):
            yield from terms_in(operand)
        yield term


def inputs_in(form: Form) -> list[Input]:
    return [term for term in terms_in(form) if isinstance(term, Input)]


def range_of_form(form: Form, box: Box) -> Interval:
    return Interval.weighted_sum([(factor, range_of_term(t, box)) for factor, t in form.parts], form.constant)


def range_of_term(term: Term, box: Box) -> Interval:
    if isinstance(term, Input):
        return box.get(term) or term.extent
    if isinstance(term, Wrapped):
        computed = _wrapped(range_of_form(term.value, box), term.low, term.high)
    else:
        computed = _operated(term.operator, range_of_form(term.left, box), range_of_form(term.right, box))
    return computed.meet(box.get(term, EVERYTHING))


def may_hold(atom: Atom, box: Box) -> bool:
    return may_relate(range_of_form(atom.form, box), atom.relation)


def may_relate(values: Interval, relation: str) -> bool:
    """Whether one of the values is so related to 0."""
    if relation == "!=":
        return not values <= _ZERO
    return values.low < 0 if relation == "<" else values.low <= 0 and (relation == "<=" or values.high >= 0)


def bound_of(atom: Atom) -> tuple[Term, Interval] | None:
    """What the atom says, if that is a closed range of one term."""
    if len(atom.form.parts) != 1 or atom.relation not in ("<=", "==") or abs(atom.form.parts[0][0]) != 1:
        return None
    [(sign, term)] = atom.form.parts
    limit = -atom.form.constant * sign
    if atom.relation == "==":
        return term, Interval(limit, limit)
    return term, Interval(NEG_INF, limit) if sign > 0 else Interval(limit, POS_INF)


def _wrapped(values: Interval, low: int, high: int) -> Interval:
    if not isinstance(values.low, float) and not isinstance(values.high, float):
        size = high - low + 1
        shift = (values.low - low) // size * size
        if values.high - shift <= high:
            return Interval(values.low - shift, values.high - shift)
    return Interval(low, high)


def _operated(operator: str, left: Interval, right: Interval) -> Interval:
    if left.is_bottom or right.is_bottom:
        return Interval.bottom()
    first, second = left.singleton, right.singleton
    if operator in ("<<", ">>"):
        counts = right.meet(Interval(0, LONGEST_SHIFT))
        if counts.is_bottom:
            return _ZERO
        powers = Interval(1 << int(counts.low), 1 << int(counts.high))
        shifted = left * powers if operator == "<<" else _floored(left.divide(powers))
        return shifted if right <= counts else shifted.join(_ZERO)
    if first is not None and second is not None:
        undefined = operator in "/%" and not second
        return _ZERO if undefined else Interval.of(OPERATIONS[operator](int(first), int(second)))
    if operator == "*":
        return left * right
    if operator in "/%":
        defined = left.quotient(right) if operator == "/" else left.remainder(right)
        return defined.join(_ZERO) if right.contains(0) else defined
    return _bitwise(operator, left, right)


def _floored(values: Interval) -> Interval:
    low, high = (end if isinstance(end, float) else end // 1 for end in (values.low, values.high))
    return Interval(low, high)


def _bitwise(operator: str, left: Interval, right: Interval) -> Interval:
    mask = right.singleton
    if operator == "&" and isinstance(mask, int) and mask >= 0 and not mask & mask + 1:
        return _wrapped(left, 0, mask)
    if operator == "&" and (left.low >= 0 or right.low >= 0):
        return Interval(0, min(each.high for each in (left, right) if each.low >= 0))
    ends = (left.low, left.high, right.low, right.high)
    if any(isinstance(end, float) for end in ends):
        return EVERYTHING
    power = 1 << max(int(end).bit_length() for end in ends)
    if min(ends) < 0:
        return Interval(-power, power - 1)
    return Interval(
        max(left.low, right.low) if operator == "|" else 0, min(power - 1, left.high + right.high)
    )
