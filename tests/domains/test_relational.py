import pickle
from fractions import Fraction
from itertools import combinations, pairwise, product
from random import Random

import pytest

from chukji.domains import Interval, Var, top
from chukji.domains.catalog import NAMES
from chukji.domains.work import WORK

x, y, z = Var("x"), Var("y"), Var("z")
a, b = Var("a", real=True), Var("b", real=True)
RELATIONAL = ["equalities", "octagon", "polyhedra"]
MEMORIES = [
    dict(zip((x, y, z), values, strict=True))
    for values in [(25, 7, -12), (28, -7, -11), (20, 0, -10), (35, 8, -9)]
]


def variables(count):
    return [Var(f"v{index:04}") for index in range(count)]


def test_best_abstractions():
    assert repr(top("interval").abstract(MEMORIES)) == "x ∈ [20, 35] ∧ y ∈ [-7, 8] ∧ z ∈ [-12, -9]"
    assert repr(top("sign").abstract(MEMORIES)) == "x > 0 ∧ z < 0"
    assert repr(top("equalities").abstract([{x: 1, y: 3}, {x: 2, y: 5}])) == "2x = y - 1"


def test_tight_closure_sees_that_no_integer_is_left():
    assert top("octagon").assume(x == y).assume(x + y == 1).is_bottom
    assert top("octagon").assume(a == b).assume(a + b == 1).bounds(a) == Interval.of(Fraction(1, 2))


@pytest.mark.parametrize("seed", range(20))
def test_integer_octagons_are_tight_on_five_variables(seed):
    random, names = Random(seed), variables(5)
    forms = [s * p + t * q for p, q in combinations(names, 2) for s in (1, -1) for t in (1, -1)]
    tests = [form <= random.randint(0, 2) for form in random.sample(forms, 8)]
    state = top("octagon").assume_all([c for v in names for c in (v >= -2, v <= 1)] + tests)
    grid = [dict(zip(names, values, strict=True)) for values in product(range(-2, 2), repeat=5)]
    best = top("octagon").abstract([m for m in grid if all(test.holds(m) for test in tests)])
    assert [state.bounds(form) for form in forms] == [best.bounds(form) for form in forms]


@pytest.mark.parametrize("real", [False, True])
def test_closure_after_widening_equals_incremental_closure(real):
    random, names = Random(2), [Var(f"v{index}", real) for index in range(5)]
    forms = [s * p + t * q for p, q in combinations(names, 2) for s in (1, -1) for t in (1, -1)]
    forms += [s * p for p in names for s in (1, -1)]
    for _ in range(25):
        older = top("octagon").assume_all([form <= random.randint(0, 9) for form in random.sample(forms, 12)])
        larger = older.join(older.assign(names[0], names[0] + 1).assign(names[1], names[2]))
        limits = [(form, older.bounds(form).high) for form in forms]
        stable = [f <= high for f, high in limits if larger.bounds(f).high == high and high != float("inf")]
        widened, expected = older.widen(larger), top("octagon").assume_all(stable)
        assert [widened.bounds(form) for form in forms] == [expected.bounds(form) for form in forms]


def test_octagon_widening_ends_where_closing_in_between_would_not():
    def iterate(i):
        return top("octagon").assume_all(
            [s * f <= n for f, n in ((y - x, i), (z - x, i), (z - y, 1)) for s in (1, -1)]
        )

    state = top("octagon").assume_all([s * f <= 1 for f in (y - x, z - y) for s in (1, -1)])
    for i in range(2, 6):
        state = state.widen(iterate(i))
    assert repr(state) == "-1 ≤ y - z ≤ 1"


def test_a_join_of_polyhedra_can_leave_out_one_corner():
    segment = top("polyhedra").assume(a > 0).assume(a <= 1).assume(b == 0)
    triangle = segment.join(top("polyhedra").abstract([{a: 0, b: 1}]))
    assert not triangle.contains({a: 0, b: 0})
    assert not triangle.contains({a: 1, b: 1})
    assert triangle.contains({a: 0, b: 1})
    assert triangle.contains({a: Fraction(1, 9), b: 0})


@pytest.mark.parametrize("name", RELATIONAL)
def test_work_does_not_depend_on_blocks_that_are_left_alone(name):
    def work(count):
        names = variables(count)
        state = top(name).assume_all(p == q + 1 for p, q in zip(names[::2], names[1::2], strict=True))
        before = WORK.steps
        changed = state.assign(names[0], names[0] + 1).assume(names[1] <= 5)
        assert changed <= state.widen(state.join(changed))
        return WORK.steps - before

    assert 0 < work(4) == work(600)


@pytest.mark.parametrize("name", ["polyhedra", "interval,polyhedra", "octagon"])
def test_a_loop_is_proved_among_many_variables_bounded_by_their_type(name):
    names, before = variables(24), WORK.steps
    state = top(name).assume_all(c for v in names for c in (v >= -(2**31), v < 2**31))
    state = state.assume_all(p + q <= r + 9 for (p, q), r in zip(pairwise(names), names[2:], strict=False))
    head = state.assume(names[0] >= 0).assign(x, 0)
    while not (body := head.assume(x < names[0]).assign(x, x + 1).assign(names[1], names[1] - 1)) <= head:
        head = head.widen(body)
    assert head.entails(x <= names[0])
    assert WORK.steps - before < 1_000_000


@pytest.mark.parametrize("reach", [50, 2**31])
def test_results_past_the_size_bound_keep_every_memory(reach):
    random, names, before = Random(reach), variables(11), WORK.approximations

    def form():
        return sum(random.choice([1, -1, 2]) * v for v in random.sample(names, 3))

    def start():
        state = top("polyhedra").assume_all(c for v in names for c in (v >= -reach, v <= reach))
        return state, [{v: random.choice([-reach, 0, 1, reach]) for v in names} for _ in range(3)]

    pairs = [start(), start()]
    for operation in ["assume"] * 8 + ["assign", "assume", "forget", "join", "meet", "assign", "widen"] * 2:
        (state, memories), (other, others) = pairs
        target, value = random.choice(names), form()
        if operation == "assume":
            state = state.assume(value <= max(value.value(memory) for memory in memories))
        elif operation == "assign":
            state, memories = state.assign(target, value), [m | {target: value.value(m)} for m in memories]
        elif operation == "forget":
            state, memories = state.forget(target), [m | {target: 3 * reach} for m in memories]
        elif operation == "meet":
            state = state.meet(state.assume(value >= min(value.value(memory) for memory in memories)))
        else:
            result, memories = getattr(state, operation)(other), memories + others
            assert state <= result
            assert other <= result
            state = result
        assert all(state.contains(memory) for memory in memories)
        pairs = [pairs[1], (state, memories)]
    assert WORK.approximations > before


@pytest.mark.parametrize("name", RELATIONAL)
def test_a_join_of_more_variables_than_a_block_holds(name):
    low, high = (dict.fromkeys(variables(260), number) for number in (0, 1))
    joined = top(name).abstract([low, high])
    assert joined.entails(Var("v0000") == Var("v0001"))
    assert joined.contains(low)
    assert joined.contains(high)


def test_products_and_quotients_are_linearized():
    state = top("polyhedra").assume(x >= 0).assume(y >= 1).assume(y <= 3)
    assert state.assign(z, x * y).entails(z <= 3 * x)
    assert state.assign(z, x * y).entails(z >= x)
    assert state.assign(z, x / 2).entails(2 * z + 1 >= x)
    assert state.assign(z, x / y).entails(z <= x)
    assert state.assign(z, x / (y - y)).is_bottom


@pytest.mark.parametrize("name", NAMES)
def test_states_survive_pickling(name):
    state = top(name).abstract([{x: 1, y: 3}, {x: 3, y: 5}])
    copy = pickle.loads(pickle.dumps(state))
    assert copy <= state <= copy
    assert repr(copy.assign(x, x + 1)) == repr(state.assign(x, x + 1))


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda state: state.assign("x", 1), "only a Var"),
        (lambda state: state.assume(x <= 0.5), "an int or a Fraction"),
        (lambda state: state.assume(0 <= x <= 3), "two constraints"),
        (lambda state: state.rename({x: a}), "one is real"),
        (lambda state: state.to_svg(x, x), "two different variables"),
    ],
)
def test_misuse_is_named(misuse, message):
    with pytest.raises((TypeError, ValueError), match=message):
        misuse(top("polyhedra"))
