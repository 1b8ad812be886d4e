"""Abstract integers of any value domain. Each has a number, so that operations on them are table look-ups."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from copy import copy
from functools import reduce
from operator import add, mul, sub
from typing import Any, Final, TypeAlias

from chukji.domains.congruence import Congruence
from chukji.domains.constant import Constant
from chukji.domains.numbers import NEG_INF, POS_INF, Bound
from chukji.domains.sign import Sign
from chukji.domains.value import Interval, Value
from chukji.errors import InputError

DOMAINS: Final[dict[str, type[Value]]] = {
    "sign": Sign,
    "constant": Constant,
    "interval": Interval,
    "congruence": Congruence,
}
#: The number of the abstract integer that describes none.
NONE: Final = 0
COMPARISONS: Final = ("<", "<=", "==")
NEGATION: Final = "negate"
#: Repeated squaring would otherwise fill the memory.
LARGEST: Final = 1 << 4096

_ARITHMETIC: Final[dict[str, Any]] = {"+": add, "-": sub, "*": mul, NEGATION: lambda operand, _: -operand}
_Product: TypeAlias = tuple[Value, ...]
DomainChoice: TypeAlias = str | type[Value] | Sequence[str | type[Value]] | None


def value_domains(choice: DomainChoice) -> list[type[Value]]:
    if isinstance(choice, str):
        choice = choice.split(",")
    domains = []
    for factor in choice if isinstance(choice, Sequence) else [] if choice is None else [choice]:
        domain = DOMAINS.get(factor.strip()) if isinstance(factor, str) else factor
        if not (isinstance(domain, type) and issubclass(domain, Value)):
            raise InputError(f"Fun needs a value domain, not {factor!r}; choose from {', '.join(DOMAINS)}")
        domains.append(domain)
    return list(dict.fromkeys(domains))


class Integers:
    """The reduced product of the domains. With none: single values, and ranges between the constants."""

    def __init__(self, domains: Sequence[type[Value]], constants: Sequence[int]) -> None:
        self.domains = list(domains)
        self.constants = list(constants)
        self.is_rounded = not domains
        self._factors = self.domains or [Interval]
        self._values: list[_Product] = [tuple(domain.bottom() for domain in self._factors)]
        self._numbers = {self._values[NONE]: NONE}
        self._hulls = [Interval.bottom()]
        self._joins: dict[tuple[int, int], int] = {}
        self._results: dict[tuple[str, int, int], int] = {}
        self._outcomes: dict[tuple[str, int, int], tuple[bool, bool]] = {}

    def __len__(self) -> int:
        """How much the tables hold."""
        return len(self._values) + len(self._joins) + len(self._results) + len(self._outcomes)

    def fork(self) -> Integers:
        """A copy in which the present numbers mean the same."""
        other = copy(self)
        other._values, other._numbers, other._hulls = self._values[:], dict(self._numbers), self._hulls[:]
        other._joins, other._results, other._outcomes = {}, {}, {}
        return other

    def between(self, low: Bound, high: Bound) -> int:
        if low == high:
            return self._reduced([domain.of(int(low)) for domain in self._factors])
        return self._reduced([domain.between(low, high) for domain in self._factors])

    def hull(self, number: int) -> Interval:
        return self._hulls[number]

    def contains(self, number: int, integer: int) -> bool:
        return all(value.contains(integer) for value in self._values[number])

    def modulo(self, number: int) -> tuple[int, int]:
        """The largest modulus that a factor knows of, and the residue."""
        return max(value.modulo() for value in self._values[number])

    def includes(self, larger: int, smaller: int) -> bool:
        return all(a <= b for a, b in zip(self._values[smaller], self._values[larger], strict=True))

    def join(self, left: int, right: int) -> int:
        if left == right or not left or not right:
            return left or right
        joined = self._joins.get((left, right))
        if joined is None:
            if self.includes(left, right):
                joined = left
            else:
                pairs = zip(self._values[left], self._values[right], strict=True)
                joined = self._number([a.join(b) for a, b in pairs])
            self._joins[left, right] = joined
        return joined

    def widen(self, older: int, newer: int) -> int:
        pairs = zip(self._values[older], self._values[newer], strict=True)
        return self._number([a.widen(b) for a, b in pairs])

    def calculate(self, operator: str, left: int, right: int) -> int:
        if not left or not right:
            return NONE
        result = self._results.get((operator, left, right))
        if result is None:
            values = list(map(_ARITHMETIC[operator], self._values[left], self._values[right]))
            result = self._results[operator, left, right] = self._reduced(values)
        return result

    def compare(self, operator: str, left: int, right: int) -> tuple[bool, bool]:
        """Whether it may be false, and whether it may be true."""
        if not left or not right:
            return False, False
        outcomes = self._outcomes.get((operator, left, right))
        if outcomes is None:
            a, b = self._hulls[left], self._hulls[right]
            if operator == "<":
                outcomes = a.high >= b.low, a.low < b.high
            elif operator == "<=":
                outcomes = a.high > b.low, a.low <= b.high
            else:
                pairs = zip(self._values[left], self._values[right], strict=True)
                overlap = (
                    a.low <= b.high and b.low <= a.high and not any(x.meet(y).is_bottom for x, y in pairs)
                )
                outcomes = not (a.low == a.high == b.low == b.high), overlap
            self._outcomes[operator, left, right] = outcomes
        return outcomes

    def constant_below(self, bound: Bound) -> Bound:
        index = bisect_right(self.constants, bound)
        return self.constants[index - 1] if index else NEG_INF

    def constant_above(self, bound: Bound) -> Bound:
        index = bisect_left(self.constants, bound)
        return self.constants[index] if index < len(self.constants) else POS_INF

    def to_data(self) -> dict[str, Any]:
        names = {domain: name for name, domain in DOMAINS.items()}
        if not all(domain in names for domain in self.domains):
            raise InputError(f"a plan can be written only for the domains {', '.join(DOMAINS)}")
        return {
            "domains": [names[domain] for domain in self.domains],
            "constants": self.constants,
            "values": [[_value_to_data(value) for value in values] for values in self._values[1:]],
        }

    @staticmethod
    def from_data(data: dict[str, Any]) -> Integers:
        integers = Integers([DOMAINS[name] for name in data["domains"]], sorted(map(int, data["constants"])))
        for stored in data["values"]:
            pairs = zip(integers._factors, stored, strict=True)
            integers._add(tuple(_value_from_data(domain, *fields) for domain, fields in pairs))
        return integers

    def _reduced(self, values: list[Value]) -> int:
        if len(values) > 1:
            hull = _hull_of(values)
            values = [value.within(hull) for value in values]
        return self._number(values)

    def _number(self, values: Sequence[Value]) -> int:
        if any(value.is_bottom for value in values):
            return NONE
        product = tuple(map(self._coarsened, values))
        return self._numbers.get(product) or self._add(product)

    def _add(self, product: _Product) -> int:
        self._numbers[product] = len(self._values)
        self._values.append(product)
        self._hulls.append(_hull_of(product))
        return len(self._values) - 1

    def _coarsened(self, value: Value) -> Value:
        hull = value.hull()
        low, high = hull.low, hull.high
        if self.is_rounded:
            if low == high and -LARGEST <= low <= LARGEST:
                return value
            return Interval(self.constant_below(low), self.constant_above(high))
        if all(
            -LARGEST <= size <= LARGEST or isinstance(size, float) for size in (low, high, value.modulo()[0])
        ):
            return value
        return value.between(NEG_INF if low < 0 else min(low, 1), POS_INF if high > 0 else max(high, -1))


def _hull_of(values: Sequence[Value]) -> Interval:
    if len(values) == 1 and isinstance(values[0], Interval):
        return values[0]
    hull = reduce(Interval.meet, (value.hull() for value in values)).integers()
    for value in values:
        if not value.contains(0):
            hull = hull.integers_without(0)
        hull = hull.snapped(*value.modulo())
    return hull


def _value_to_data(value: Value) -> list[object]:
    ends = [None if isinstance(end, float) else end for end in (value.hull().low, value.hull().high)]
    return [*ends, *value.modulo(), value.contains(0)]


def _value_from_data(
    domain: type[Value], low: int | None, high: int | None, modulus: int, residue: int, has_zero: bool
) -> Value:
    value = domain.between(NEG_INF if low is None else int(low), POS_INF if high is None else int(high))
    if modulus > 1:
        value = value.meet(domain.abstract([int(residue), int(residue + modulus)]))
    if not has_zero:
        value = value.without(0)
    if value.is_bottom:
        raise ValueError("an abstract integer is empty")
    return value
