"""Each operation on machine integers, and its backward form, against the sets that the values stand for."""

import operator
import random
from functools import cache
from itertools import product

import pytest

from chukji.memory import integers
from chukji.memory.integers import OPERATORS, RELATIONS, Int


def truncated(a, b):
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


#: `None` where a check has ruled the operands out.
CONCRETE = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: truncated(a, b) if b else None,
    "%": lambda a, b: a - b * truncated(a, b) if b else None,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": lambda a, b: a << b if 0 <= b < 128 else None,
    ">>": lambda a, b: a >> b if 0 <= b < 128 else None,
}
HOLDS = dict(
    zip(
        RELATIONS, (operator.lt, operator.le, operator.eq, operator.ne, operator.ge, operator.gt), strict=True
    )
)


@cache
def all_values(low, high):
    found = [integers.constant(value) for value in range(low, high + 1)]
    for first, last in product(range(low, high + 1), repeat=2):
        for step in range(1, last - first + 1):
            if (last - first) % step == 0:
                found.append(Int(first, last, step, False))
                if first < 0 < last and first % step == 0:
                    found.append(Int(first, last, step, True))
    return found


def members(value):
    """Also insists that the value is in normal form, which the operations rely on."""
    if value is None:
        return frozenset()
    return _members(value.low, value.high, value.step, value.hole)


@cache
def _members(low, high, step, hole):
    assert (low < high and step > 0 and (high - low) % step == 0) or (low == high and step == 0)
    assert not hole or (low < 0 < high and low % step == 0)
    return frozenset(n for n in range(low, high + 1, step or 1) if n or not hole)


SIGNED, UNSIGNED = all_values(-4, 3), all_values(0, 7)
PAIRS = [*product(SIGNED, repeat=2), *product(UNSIGNED, repeat=2)]
WIDER = all_values(-8, 7) + all_values(0, 15)


def outcomes(symbol, left, right):
    apply = CONCRETE[symbol]
    return [(a, b, c) for a in members(left) for b in members(right) if (c := apply(a, b)) is not None]


def test_membership():
    for value in WIDER:
        assert {n for n in range(-20, 20) if value.contains(n)} == members(value)
        assert value.count() == len(members(value)) + value.hole


def test_lattice():
    for left, right in PAIRS:
        a, b = members(left), members(right)
        assert members(left.join(right)) >= a | b, (left, right)
        assert members(left.meet(right)) == a & b, (left, right)
        assert not left.includes(right) or a >= b, (left, right)
        assert not left.same(right) or a == b, (left, right)
        for landmarks in ([], [-3, 0, 2, 5]):
            assert members(left.widen(right, -8, 8, landmarks)) >= a | b, (left, right)


def test_removing_values():
    for value, n in product(WIDER, range(-9, 17)):
        assert members(value) >= members(value.without(n)) >= members(value) - {n}, (value, n)
        assert members(value.clip(n, n + 4)) == {m for m in members(value) if n <= m <= n + 4}, (value, n)


@pytest.mark.parametrize("symbol", OPERATORS)
def test_operation(symbol):
    code = OPERATORS.index(symbol)
    for left, right in PAIRS:
        results = {c for _, _, c in outcomes(symbol, left, right)}
        computed = members(integers.apply(code, left, right))
        assert computed >= results, (left, right)
        if results and left.step == right.step == 0:
            assert computed == results, (left, right)


def check_backward(symbol, left, right, results):
    code, triples = OPERATORS.index(symbol), outcomes(symbol, left, right)
    for result in results:
        wanted = members(result)
        lefts = members(integers.left_operands(code, left, right, result))
        rights = members(integers.right_operands(code, left, right, result))
        assert lefts <= members(left) and rights <= members(right), (left, right, result)
        assert all(a in lefts and b in rights for a, b, c in triples if c in wanted), (left, right, result)


@pytest.mark.parametrize("symbol", OPERATORS)
def test_backward_form(symbol):
    """All triples of two bits; at three bits, all with a constant operand, where most refinement is."""
    for low, high in ((-2, 1), (0, 3)):
        for left, right in product(all_values(low, high), repeat=2):
            check_backward(symbol, left, right, all_values(-3, 4))
    for values in (SIGNED, UNSIGNED):
        for left, right in product(values, values[:8]):
            check_backward(symbol, left, right, values)


@pytest.mark.parametrize("symbol", OPERATORS)
def test_at_the_edges_of_wide_types(symbol):
    source, code = random.Random(1), OPERATORS.index(symbol)

    def around(value):
        step = source.choice((1, 1, 2, 3, 4, 6, 8, 256, 1 << 31))
        below, above = (source.choice((0, 0, 1, 2, 100, 1 << 40)) for _ in range(2))
        return integers.grid(
            value - below * step, value + above * step, step, value, bool(value) and below % 2 == 0
        )

    for _ in range(1500):
        a, b = (
            source.choice((1, -1)) * (1 << source.choice((0, 1, 2, 4, 5, 7, 8, 31, 32, 63, 64)))
            + source.randint(-2, 2)
            for _ in range(2)
        )
        if (c := CONCRETE[symbol](a, b)) is not None:
            left, right, result = around(a), around(b), around(c)
            assert integers.apply(code, left, right).contains(c), (left, right, a, b)
            assert integers.left_operands(code, left, right, result).contains(a), (left, right, result, a, b)
            assert integers.right_operands(code, left, right, result).contains(b), (left, right, result, a, b)


def test_square_and_scale():
    for value in WIDER:
        assert members(integers.square(value)) >= {n * n for n in members(value)}, value
        for factor in (-3, -2, -1, 1, 2, 4):
            assert members(integers.scale(value, factor)) == {n * factor for n in members(value)}
            assert members(integers.unscale(value, factor)) >= {
                n // factor for n in members(value) if n % factor == 0
            }


@pytest.mark.parametrize(("low", "high"), [(-2, 1), (0, 3), (0, 1), (-1, 0), (0, 0)])
def test_wrap_and_its_backward_form(low, high):
    def wrapped(n):
        return (n - low) % (high - low + 1) + low

    for value in all_values(-11, 12):
        computed = members(integers.wrap(value, low, high))
        assert set(map(wrapped, members(value))) <= computed <= set(range(low, high + 1)), value
        for target in all_values(low, high):
            kept = members(integers.unwrap(value, target, low, high))
            assert members(value) >= kept >= {n for n in members(value) if target.contains(wrapped(n))}, (
                value,
                target,
            )


@pytest.mark.parametrize("symbol", RELATIONS)
def test_comparison_and_its_backward_form(symbol):
    code, holds = RELATIONS.index(symbol), HOLDS[symbol]
    for a, b in product(range(2), repeat=2):
        assert HOLDS[RELATIONS[integers.negated(code)]](a, b) != holds(a, b)
        assert HOLDS[RELATIONS[integers.mirrored(code)]](b, a) == holds(a, b)
    for left, right in PAIRS:
        pairs = [*product(members(left), members(right))]
        assert members(integers.compare(code, left, right)) >= {holds(a, b) for a, b in pairs}, (left, right)
        kept = members(integers.restrict(code, left, right))
        assert members(left) >= kept >= {a for a, b in pairs if holds(a, b)}, (left, right)
