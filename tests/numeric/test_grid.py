"""Grids against the sets of points that they stand for, within a box."""

from itertools import product
from random import Random

import pytest

from chukji.analysis.numeric.grid import Grid
from chukji.analysis.numeric.gridded import polyhedra_on_grids
from chukji.domains import Var
from chukji.testing import counterexamples

x, y = Var("x"), Var("y")
BOX = list(product(range(-6, 7), repeat=2))


def points(grid):
    return {(a, b) for a, b in BOX if grid is not None and Grid({x: a, y: b}, []) <= grid}


def random_grid(random):
    """A grid, and the points of the box that meet the congruences which made it."""
    grid, inside = Grid({}, []), set(BOX)
    for _ in range(random.randint(1, 2)):
        p, q, constant = random.choice([-2, 1, 3]), random.choice([-1, 1, 2]), random.randint(-3, 3)
        modulus = random.choice([0, 2, 3, 4, 6])
        grid = grid and grid.solving({x: p, y: q}, constant, modulus)
        values = {(a, b): p * a + q * b + constant for a, b in inside}
        inside = {point for point, value in values.items() if not (value % modulus if modulus else value)}
    return grid, inside


@pytest.mark.parametrize("seed", range(20))
def test_solving_and_meet_are_exact_and_join_is_sound(seed):
    random = Random(seed)
    (first, in_first), (second, in_second) = random_grid(random), random_grid(random)
    assert (points(first), points(second)) == (in_first, in_second)
    if first and second:
        assert points(first.meet(second)) == in_first & in_second
        assert points(first.join(second)) >= in_first | in_second


def test_bounds_are_rounded_to_the_grid():
    state = polyhedra_on_grids().assume_all([(x - 1) % 4 == 0, x >= 2, x <= 12])
    assert str(state.bounds(x)) == "[5, 9]"


def test_a_weak_join_keeps_equalities_and_known_directions_only():
    z = Var("z")
    left, right = (polyhedra_on_grids().assume_all([x == n, y >= n, z == 2 * n]) for n in (0, 5))
    joined = left.weak_join(right, [])
    assert left <= joined and right <= joined and joined.entails(z == 2 * x)
    assert not joined.entails(y >= x)
    assert left.weak_join(right, [(y - x).linear()]).entails(y >= x)


def test_polyhedra_on_grids_obey_the_laws():
    assert counterexamples(polyhedra_on_grids(), cases=40) == []
