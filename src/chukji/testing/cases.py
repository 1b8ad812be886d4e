"""Test cases for laws: plain data that can be drawn at random and made smaller."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from random import Random
from typing import Final, NamedTuple, TypeAlias

from chukji.domains.expr import Const, Constraint, Expr, Op, Range, Relation, Var, combine, stored
from chukji.domains.numbers import Number, simplest
from chukji.domains.state import State

Point: TypeAlias = dict[Var, Number]

_OPERATORS: Final = [Op.ADD, Op.SUB] * 3 + [Op.MUL, Op.MUL, Op.QUOT, Op.REM]


class Operation(NamedTuple):
    op: Op
    left: Term
    right: Term


Term: TypeAlias = Var | int | Range | Operation


def expression(term: Term) -> Expr:
    if not isinstance(term, Operation):
        return Const(term) if isinstance(term, int) else term
    left, right = expression(term.left), expression(term.right)
    return left / right if term.op is Op.QUOT else combine(term.op, left, right)


class Test(NamedTuple):
    term: Term
    relation: Relation

    def constraint(self) -> Constraint:
        return Constraint(expression(self.term), self.relation)


class Recipe(NamedTuple):
    """A state: the abstraction of some memories, less some variables, under some tests."""

    points: tuple[Point, ...]
    forgotten: tuple[Var, ...]
    tests: tuple[Test, ...]

    def build(self, top: State) -> State:
        state = top.abstract(self.points).forget(*self.forgotten)
        return state.assume_all(test.constraint() for test in self.tests)


class Case(NamedTuple):
    """All that a law may need. Each uses some of it."""

    recipes: tuple[Recipe, Recipe, Recipe]
    memory: Point
    variable: Var
    test: Test
    #: Selects a value from each range.
    choice: int

    def choose(self, values: Range) -> Number:
        assert isinstance(values.low, int) and isinstance(values.high, int)
        return values.low + self.choice % (values.high - values.low + 1)

    def after_assignment(self) -> Point | None:
        try:
            value = stored(self.variable, expression(self.test.term)).value(self.memory, self.choose)
        except ZeroDivisionError:
            return None
        return self.memory | {self.variable: value}


class Generator:
    def __init__(self, random: Random, variables: Sequence[Var]) -> None:
        self._random = random
        self._variables = variables

    def case(self) -> Case:
        """Random states seldom hold a random memory, so they are mostly built around it, or its successor."""
        random = self._random
        blank = Recipe((), (), ())
        test = Test(self._term(random.choice([1, 2, 2, 3])), random.choice(list(Relation)))
        case = Case(
            (blank, blank, blank), self._point(), random.choice(self._variables), test, random.randrange(6)
        )
        if random.random() < 0.5:
            case = case._replace(test=self._borderline(test, case.memory))
        centres = [case.memory] * 3 + [case.after_assignment() or case.memory, self._point()]
        first, second, third = (self._recipe(random.choice(centres)) for _ in range(3))
        return case._replace(recipes=(first, second, third))

    def _number(self, real: bool) -> Number:
        random = self._random
        reach = random.choice([1, 3, 3, 9, 9, 9, 9, 40, 1 << 70])
        return simplest(Fraction(random.randint(-reach, reach), random.choice([1, 2, 3]) if real else 1))

    def _point(self) -> Point:
        return {variable: self._number(variable.real) for variable in self._variables}

    def _recipe(self, centre: Point) -> Recipe:
        random = self._random
        others = [
            {
                variable: centre[variable] if random.random() < 0.3 else number
                for variable, number in point.items()
            }
            for point in [self._point() for _ in range(random.choice([0, 1, 1, 2, 3]))]
        ]
        forgotten = tuple(variable for variable in self._variables if random.random() < 0.3)
        tests = [
            Test(self._term(1), random.choice(list(Relation))) for _ in range(random.choice([0, 0, 1, 2]))
        ]
        points = () if random.random() < 0.03 else (centre, *others)
        return Recipe(points, forgotten, tuple(self._borderline(test, centre) for test in tests))

    def _borderline(self, test: Test, memory: Point) -> Test:
        """The test shifted so that the memory is at or near its edge, where mistakes are made."""
        try:
            value = expression(test.term).value(memory)
        except (ZeroDivisionError, ValueError):
            return test
        slack = 0 if test.relation is Relation.EQ else self._random.choice([0, 1, 1, 2])
        return Test(Operation(Op.SUB, test.term, int(value) + slack), test.relation)

    def _term(self, depth: int) -> Term:
        random = self._random
        if depth and random.random() < 0.8:
            return Operation(random.choice(_OPERATORS), self._term(depth - 1), self._term(depth - 1))
        kind, number = random.random(), random.randint(-4, 4)
        if kind < 0.65:
            return random.choice(self._variables)
        return number if kind < 0.93 else Range(number, number + random.randint(0, 3))


def smaller(case: Case) -> Iterator[Case]:
    """The cases that are one step simpler, boldest first."""
    for index, recipe in enumerate(case.recipes):
        for simpler in _smaller_recipes(recipe):
            recipes = list(case.recipes)
            recipes[index] = simpler
            yield case._replace(recipes=(recipes[0], recipes[1], recipes[2]))
    for term in _smaller_terms(case.test.term):
        yield case._replace(test=case.test._replace(term=term))
    for variable, number in case.memory.items():
        for less in _smaller_numbers(number):
            # The memory usually has to stay among the points, so they move with it.
            first, second, third = (_moved(recipe, variable, number, less) for recipe in case.recipes)
            yield case._replace(recipes=(first, second, third), memory=case.memory | {variable: less})
            yield case._replace(memory=case.memory | {variable: less})


def _moved(recipe: Recipe, variable: Var, old: Number, new: Number) -> Recipe:
    points = tuple(point | {variable: new} if point[variable] == old else point for point in recipe.points)
    return recipe._replace(points=points)


def _smaller_recipes(recipe: Recipe) -> Iterator[Recipe]:
    points, forgotten, tests = recipe
    for index in range(len(tests)):
        yield recipe._replace(tests=tests[:index] + tests[index + 1 :])
    for index in range(len(points)):
        yield recipe._replace(points=points[:index] + points[index + 1 :])
    for variable in points[0] if points else ():
        if variable not in forgotten:
            yield recipe._replace(forgotten=(*forgotten, variable))
    for index, test in enumerate(tests):
        for term in _smaller_terms(test.term):
            yield recipe._replace(tests=(*tests[:index], test._replace(term=term), *tests[index + 1 :]))
    for index, point in enumerate(points):
        for variable, number in point.items():
            for less in _smaller_numbers(number):
                yield recipe._replace(
                    points=(*points[:index], point | {variable: less}, *points[index + 1 :])
                )


def _smaller_terms(term: Term) -> Iterator[Term]:
    if isinstance(term, int):
        yield from (int(number) for number in _smaller_numbers(term))
        return
    yield from (0, 1)
    if isinstance(term, Operation):
        yield from (term.left, term.right)
        yield from (term._replace(left=left) for left in _smaller_terms(term.left))
        yield from (term._replace(right=right) for right in _smaller_terms(term.right))


def _smaller_numbers(number: Number) -> list[Number]:
    whole = int(number)
    step = 1 if whole > 0 else -1
    candidates = dict.fromkeys(
        [0, 1, -1, 2, -2, abs(whole) // 2 * step, whole - 2 * step, whole - step, whole, -whole]
    )
    return [less for less in candidates if (less * less, less < 0) < (number * number, number < 0)]
