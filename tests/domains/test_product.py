from random import Random

import pytest

from chukji.domains import Interval, Var, disjunctions, top
from chukji.errors import InputError
from chukji.testing.cases import Generator

x, y, z = Var("x"), Var("y"), Var("z")


@pytest.mark.parametrize(
    "names", ["pentagon", "interval,congruence", "sign,equalities", "congruence,octagon"]
)
def test_the_reduced_join_is_sound_and_never_above_the_plain_join(names):
    generator = Generator(Random(1), [x, y, z])
    described = better = 0
    for _ in range(150):
        case = generator.case()
        results = []
        for join in ("reduced", "plain"):
            left, right = (
                top(names, join).assume_all(c for c in recipe.build(top(names)).constraints()[::2])
                for recipe in case.recipes[:2]
            )
            # An assignment leaves the components unreduced.
            left = left.assign(case.variable, case.memory[case.variable])
            results.append(left.join(right))
            if left.contains(case.memory) or right.contains(case.memory):
                described += 1
                assert results[-1].contains(case.memory)
        pairs = list(zip(results[0].components, results[1].components, strict=True))
        assert all(reduced <= plain for reduced, plain in pairs)
        better += not all(plain <= reduced for reduced, plain in pairs)
    assert described > 150
    assert better or names != "pentagon"


@pytest.mark.parametrize(("join", "admits_equal"), [("reduced", False), ("plain", True)])
def test_only_the_reduced_join_keeps_the_order(join, admits_equal):
    start = top("pentagon", join)
    joined = start.assign(x, 1).assign(y, 3).join(start.assign(x, 0).assign(y, 1))
    assert (joined.bounds(x), joined.bounds(y)) == (Interval(0, 1), Interval(1, 3))
    assert joined.contains({x: 1, y: 1}) == admits_equal


def test_reduction_refines_intervals_along_a_chain():
    state = top("pentagon").assume(x < y).assume(y < z).assume(z <= 10).assume(x >= 0)
    assert state.assume(x >= 9).is_bottom
    assert repr(state) == "x ∈ [0, 8] ∧ y ∈ [1, 9] ∧ z ∈ [2, 10] ∧ x < y ∧ y < z"


def test_pentagons_follow_subtraction_and_remainder():
    state = top("pentagon").assume(y > 0)
    assert state.assign(z, x - y).entails(z < x)
    assert state.assign(z, x % y).entails(z < y)
    assert state.assume(x < y).assign(z, y - x).bounds(z).low == 1


def test_congruences_round_intervals():
    state = top("interval,congruence").assign(x, 4 * y + 1).assume(x >= 2).assume(x <= 12)
    assert state.bounds(x) == Interval(5, 9)
    assert state.assume(x >= 10).is_bottom


def test_a_disjunction_joins_its_nearest_cases():
    state = disjunctions("interval", 2).abstract([{x: 0}, {x: 100}, {x: 2}])
    assert repr(state) == "x = 100 ∨ x ∈ [0, 2]"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: top("octagons"), "unknown domain 'octagons'"),
        (lambda: top("sign", join="best"), "unknown join"),
        (lambda: top([]), "no domain"),
        (lambda: top(int), "not a domain"),
        (lambda: disjunctions("sign", 0), "at least 1"),
    ],
)
def test_a_bad_choice_is_named(make, message):
    with pytest.raises(InputError, match=message):
        make()
