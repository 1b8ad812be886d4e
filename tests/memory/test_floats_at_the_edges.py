"""Floating-point intervals against exact arithmetic, at NaN, infinities, zeros, subnormals and ties."""

import math
import operator
import random
from fractions import Fraction
from itertools import product

import pytest

from chukji.concrete import floats as exact
from chukji.memory import floats, integers
from chukji.memory.floats import Float

PRECISIONS = pytest.mark.parametrize("precision", [24, 53, 64, 113])
HOLDS = (operator.lt, operator.le, operator.eq, operator.ne, operator.ge, operator.gt)
TWO = Fraction(2)
MAGNITUDES = [
    *(0, 1, 3, Fraction(1, 10), Fraction(1, 3), 1 + TWO**-23, 1 - TWO**-24, 1 + TWO**-52, 1 + TWO**-60),
    *(TWO**-24, TWO**-53, 2**24 + 1, 2**31, 2**53 + 1, 2**63, 2**64 - 1),
    *(TWO**-149, TWO**-150, TWO**-126, TWO**-1074, TWO**-1022, TWO**-1080, TWO**-2000),
    *(2**128 - 2**104, 2**128 - 2**103, 2**103, 2**1024 - 2**971, 2**1024, 2**1100, 2**2000),
]


def edges(precision):
    positive = [*dict.fromkeys(exact.rounded(each, precision) for each in MAGNITUDES), math.inf]
    return [*positive, *(-each for each in positive), math.nan]


def holding(value, precision):
    return floats.point(value) if isinstance(value, float) else floats.enclose(value, precision)


def contains(interval, value):
    if interval is None:
        return False
    return interval.nan if value != value else interval.low <= value <= interval.high


def samples(precision, count):
    """Two values, each with an interval around it."""
    source, values = random.Random(precision), edges(precision)

    def around(value):
        interval = holding(value, precision)
        for other in source.sample(values, source.choice((0, 0, 1, 1, 2))):
            interval = interval.join(holding(other, precision))
        assert contains(interval, value)
        return interval

    for _ in range(count):
        a = source.choice(values)
        b = source.choice(values) if source.random() < 0.8 else a
        yield a, around(a), b, around(b)


@PRECISIONS
def test_arithmetic(precision):
    for a, left, b, right in samples(precision, 1500):
        for code, symbol in enumerate("+-*/"):
            result = exact.operation(symbol, precision)(a, b)
            assert contains(floats.apply(code, left, right, precision), result), (left, symbol, right)
        assert contains(floats.square(left, precision), exact.operation("*", precision)(a, a)), left


@PRECISIONS
def test_comparison_and_its_backward_form(precision):
    for (a, left, b, right), (code, holds) in product(samples(precision, 2500), enumerate(HOLDS)):
        assert floats.compare(code, left, right).contains(holds(a, b)), (left, code, right)
        assert contains(floats.restrict(code, holds(a, b), left, right, precision), a), (left, code, right)


@PRECISIONS
def test_lattice(precision):
    for a, left, b, right in samples(precision, 2000):
        for upper in (left.join(right), left.widen(right, precision, [-1, 0, 2**24 + 1, 2**53 + 1, 2**127])):
            assert contains(upper, a) and contains(upper, b), (left, right)
        assert not contains(right, a) or contains(left.meet(right), a), (left, right)


@PRECISIONS
def test_conversion(precision):
    for a, interval, _, _ in samples(precision, 2000):
        for narrower in (24, 53):
            assert contains(floats.convert(interval, narrower), exact.rounded(a, narrower)), interval
        for low, high in ((0, 255), (-(2**31), 2**31 - 1), (0, 2**64 - 1)):
            if exact.is_finite(a) and low <= int(a) <= high:
                assert floats.to_integer(interval, low, high).contains(int(a)), interval


@PRECISIONS
def test_conversion_from_integers(precision):
    ties = [2**power + 2 ** (power - bits) for power in (53, 62, 63, 100, 127) for bits in (24, 53)]
    for base, nudge, sign in product([0, 2**24, 2**53, 2**64, 2**128 - 2, *ties], (-1, 0, 1), (1, -1)):
        value = sign * (base + nudge)
        for interval in (integers.constant(value), integers.between(min(value, 0), max(value, 0))):
            assert contains(floats.from_integer(interval, precision), exact.rounded(value, precision)), value


def test_single_precision_rounds_as_the_hardware_does():
    for magnitude, sign in product(MAGNITUDES, (1, -1)):
        close = exact.rounded(sign * magnitude, 53)
        for value in (close, math.nextafter(close, math.inf), math.nextafter(close, -math.inf)):
            assert floats.nearest(value, 24) == exact.rounded(value, 24)


def test_neighbours_are_adjacent():
    for value in edges(24):
        if 0 < value < math.inf:
            for step, direction in ((1, math.inf), (-1, -math.inf)):
                adjacent = exact.decode(exact.encode(value, 24) + step, 24)
                assert floats.neighbour(value, direction, 24) == adjacent
                assert floats.neighbour(-value, -direction, 24) == -adjacent


def test_known_results_are_exact():
    assert floats.apply(integers.ADD, floats.point(0.1), floats.point(0.2), 53).same(floats.point(0.1 + 0.2))
    assert floats.apply(integers.MULTIPLY, Float(1, 2, False), Float(-3, 4, False), 24).same(
        Float(-6, 8, False)
    )
