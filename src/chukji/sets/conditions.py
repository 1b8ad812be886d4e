"""Pushing a demand on a value back to demands on the input.

A goal is a function of this module's class with its arguments. It is met if all the goals of one of its
alternatives are, so the goals form a system of equations, which `slicing` solves.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import combinations
from typing import Any, Final, NamedTuple, TypeAlias

from chukji.domains.numbers import NEG_INF, POS_INF, Bound
from chukji.sets import gates as gate
from chukji.sets.algebra import ALL_INTEGERS, EVERYTHING, Form, Sets
from chukji.sets.atoms import ABSENT, Atom, Closure, Data, Others, Unit
from chukji.sets.gates import ALWAYS, NEVER, Circuit, Row
from chukji.sets.graphs import components, reachable
from chukji.sets.integers import NEGATION


class InputIn(NamedTuple):
    name: str
    set: int
    #: Whether it asks for a part at any depth, which makes it costly to intersect.
    is_recursive: bool


class Loosened(NamedTuple):
    """A goal that every input meets, in place of one that is out of reach. It names the bound."""

    bound: str


Goal: TypeAlias = InputIn | Loosened | tuple[Any, ...]
Alternatives: TypeAlias = list[list[Goal]]

RECURSIVE_ARITHMETIC: Final = Loosened(
    "arithmetic in a recursion, or past 10,000 operations, takes its static value"
)
TWO_UNKNOWNS: Final = Loosened(
    "arithmetic and comparisons are inverted only if one operand is among fixed values"
)
MERGED_INTEGERS: Final = Loosened("integers that meet in one variable are taken to differ")
RECURSIVE_DESCENT: Final = Loosened(
    "a recursion over the input is followed without the conditions on its steps"
)
_MOST_PAIRED: Final = 24


def field_demands(form: Form, atom: Atom) -> Iterator[list[tuple[int, int]]]:
    """Each way for the atom to give a value of the form: the set that each of its variables must meet."""
    if isinstance(atom, Data):
        is_open = atom.rest != ABSENT
        if form.others is not None and atom.name not in form.others:
            yield [(field, EVERYTHING) for field in atom.fields]
        for name, sets, has_more in form.productions:
            extra = len(atom.fields) - len(sets)
            if name == atom.name and (extra == 0 or (has_more if extra > 0 else is_open)):
                yield list(zip(atom.fields, (*sets, *[EVERYTHING] * extra), strict=False))
    elif isinstance(atom, Others):
        if form.others is not None or any(each.name not in atom.excluded for each in form.productions):
            yield []
    elif (isinstance(atom, Unit) and form.unit) or (isinstance(atom, Closure) and form.others is not None):
        yield []


class Conditions:
    def __init__(self, circuit: Circuit, sets: Sets) -> None:
        self._circuit = circuit
        self._gates = circuit.gates
        self._sets = sets
        #: The positions that are in a cycle or after one, and those that have one part of the input at most.
        self._descents: set[int] = set()
        self._paths: set[int] = set()
        kinds = (gate.Root, gate.Field, gate.PositionJoin)
        positions = [index for index, each in enumerate(self._gates) if isinstance(each, kinds)]
        for component in components(positions, self._sources):
            each = self._gates[component[0]]
            if component[1:] or self._descents.intersection(self._sources(component[0])):
                self._descents.update(component)
            elif isinstance(each, gate.Root) or (
                isinstance(each, gate.Field) and each.position in self._paths
            ):
                self._paths.add(component[0])

    def alternatives(self, goal: tuple[Any, ...]) -> Alternatives:
        expand: Callable[..., Alternatives] = goal[0]
        return expand(*goal[1:])

    def gives(self, variable: int, demand: int) -> Alternatives:
        """The variable has a value in the set."""
        row, form = self._circuit.rows[variable], self._sets.form(demand)
        found: Alternatives = []
        if row.position != NEVER:
            found.append([(self._meets, row.position_guard), (self._has_part, row.position, demand)])
        if form.ranges == ALL_INTEGERS:
            found.append([(self._meets, row.integer_guard)])
        elif form.ranges and (row.integer != NEVER or row.position not in {NEVER, *self._paths}):
            integer = self._all_integers(row)
            found += [
                [(self._reaches, integer, 1, low), (self._reaches, integer, -1, -high)]
                for low, high in form.ranges
            ]
        atoms = self._gates[row.atoms]
        for guard, group in atoms.groups if isinstance(atoms, gate.Atoms) else ():
            for atom in group:
                for fields in field_demands(form, self._circuit.atoms[atom]):
                    guards: list[Goal] = [(self._meets, row.atoms_guard), (self._meets, guard)]
                    found.append(guards + [(self.gives, *field) for field in fields])
        return found

    def _all_integers(self, row: Row) -> int:
        choices = [(row.integer_guard, row.integer)] if row.integer != NEVER else []
        if row.position != NEVER:
            found = self._gates.add(gate.IntegersAt(row.position))
            has_any = frozenset([row.position_guard, self._gates.add(gate.IsInhabited(found))])
            choices.append((self._gates.all_of(has_any), found))
        return self._gates.add(gate.IntegerJoin(tuple(choices)))

    def _meets(self, guard: int) -> Alternatives:
        each = self._gates[guard]
        if isinstance(each, gate.AllOf):
            return [[(self._meets, part) for part in each.guards]]
        if isinstance(each, gate.AnyOf):
            return [[(self._meets, part)] for part in each.guards]
        if isinstance(each, gate.Matches):
            return [[(self._has_part, each.position, self._sets.matching(each.shapes))]]
        if isinstance(each, gate.IsInhabited):
            return [[(self._reaches, each.integer, 1, NEG_INF)]]
        assert isinstance(each, gate.Comparison)

        def exceeds(greater: int, smaller: int, by: int) -> Goal:
            return (self._sum_reaches, greater, 1, smaller, -1, by)

        operator, left, right, outcome = each
        if operator != "==":
            is_strict = operator == "<"
            return [
                [
                    exceeds(right, left, int(is_strict))
                    if outcome
                    else exceeds(left, right, int(not is_strict))
                ]
            ]
        if outcome:
            return [[exceeds(left, right, 0), exceeds(right, left, 0)]]
        return [[exceeds(left, right, 1)], [exceeds(right, left, 1)]]

    def _sources(self, position: int) -> list[int]:
        each = self._gates[position]
        if isinstance(each, gate.PositionJoin):
            return [source for _, source in each.choices]
        return [each.position] if isinstance(each, gate.Field) else []

    def _has_part(self, position: int, demand: int) -> Alternatives:
        each = self._gates[position]
        if position in self._descents:
            return self._has_part_at_any_depth(position, demand)
        if isinstance(each, gate.Root):
            return [[InputIn(each.name, demand, False)]]
        if isinstance(each, gate.Field):
            return [[(self._has_part, each.position, self._sets.matching(each.shapes, each.field, demand))]]
        assert isinstance(each, gate.PositionJoin)
        return [[(self._meets, guard), (self._has_part, source, demand)] for guard, source in each.choices]

    def _has_part_at_any_depth(self, target: int, demand: int) -> Alternatives:
        """Each position on the way gets the set of the values from which some path leads to the demand."""
        way = reachable([target], self._sources)
        joins: dict[int, list[int]] = {position: [] for position in way}
        fields: dict[int, list[tuple[int, gate.Field]]] = {position: [] for position in way}
        loosened = []
        for position in way:
            each = self._gates[position]
            if isinstance(each, gate.Field):
                fields[each.position].append((position, each))
            for guard, source in each.choices if isinstance(each, gate.PositionJoin) else ():
                joins[source].append(position)
                if not self._follows_from_path(guard, source):
                    loosened = [RECURSIVE_DESCENT]
        declared: dict[tuple[bool, tuple[tuple[int, gate.Field], ...]], int] = {}
        leading: dict[int, int] = {}
        for position in way:
            same = reachable([position], joins.__getitem__)
            key = target in same, tuple(sorted(step for other in same for step in fields[other]))
            if key not in declared:
                declared[key] = self._sets.declare()
            leading[position] = declared[key]
        for (is_target, steps), name in declared.items():
            deeper = [self._sets.matching(step.shapes, step.field, leading[to]) for to, step in steps]
            self._sets.define(name, [demand] * is_target + deeper)
        roots = [(position, each) for position in way if isinstance(each := self._gates[position], gate.Root)]
        return [[InputIn(root.name, leading[position], True), *loosened] for position, root in roots]

    def _follows_from_path(self, guard: int, position: int) -> bool:
        """Whether the guard holds whenever the position has a part."""
        tests, step = {ALWAYS}, self._gates[position]
        while isinstance(step, gate.Field):
            tests.add(self._gates.add(gate.Matches(step.position, step.shapes)))
            step = self._gates[step.position]
        each = self._gates[guard]
        return tests.issuperset(each.guards if isinstance(each, gate.AllOf) else [guard])

    def _reaches(self, integer: int, direction: int, least: Bound) -> Alternatives:
        """Its upper bound, or with direction -1 its negated lower bound, is at least so much."""
        found: Alternatives = [[(self._reaches_unrounded, integer, direction, least)]]
        if not isinstance(least, float):
            enough = self._rounded(direction, least - 1, outwards=False)
            enough = enough if isinstance(enough, float) else enough + 1
            if enough != least and not isinstance(self._gates[integer], gate.Literal):
                found.append(
                    [(self._is_range, integer), (self._reaches_unrounded, integer, direction, enough)]
                )
        return found

    def _rounded(self, direction: int, bound: Bound, outwards: bool) -> Bound:
        integers = self._circuit.integers
        rounding = integers.constant_above if (direction > 0) == outwards else integers.constant_below
        return direction * rounding(direction * bound)

    def _reaches_unrounded(self, integer: int, direction: int, least: Bound) -> Alternatives:
        each = self._gates[integer]
        if isinstance(each, gate.Literal):
            return [goals for goals, extreme in self._extremes(integer, direction) if extreme >= least]
        if isinstance(each, gate.IntegersAt):
            span = (least, POS_INF) if direction > 0 else (NEG_INF, -least)
            return [[(self._has_part, each.position, self._sets.integers(*span))]]
        if isinstance(each, gate.IntegerJoin):
            return [
                [(self._meets, guard), (self._reaches, value, direction, least)]
                for guard, value in each.choices
            ]
        if not isinstance(each, gate.Arithmetic):
            return []
        operator, left, right = each
        if isinstance(least, float):
            return [[]]
        if operator == NEGATION:
            return [[(self._reaches, left, -direction, least)]]
        if operator != "*":
            return self._sum_reaches(
                left, direction, right, direction if operator == "+" else -direction, least
            )
        for unknown, other in ((left, right), (right, left)):
            known = self._gates[other]
            factor = (
                self._circuit.integers.hull(known.number).singleton
                if isinstance(known, gate.Literal)
                else None
            )
            if factor == 0:
                return [[]] if least <= 0 else []
            if factor is not None:
                return [
                    [
                        (
                            self._reaches,
                            unknown,
                            direction if factor > 0 else -direction,
                            -(-least // abs(int(factor))),
                        )
                    ]
                ]
        return [[TWO_UNKNOWNS]]

    def _sum_reaches(
        self, left: int, left_way: int, right: int, right_way: int, least: Bound
    ) -> Alternatives:
        for unknown, way, known in (
            (left, left_way, (right, right_way)),
            (right, right_way, (left, left_way)),
        ):
            if extremes := self._extremes(*known):
                return [
                    [
                        *goals,
                        (self._reaches, unknown, way, NEG_INF if extreme == POS_INF else least - extreme),
                    ]
                    for goals, extreme in extremes
                ]
        return [[TWO_UNKNOWNS]]

    def _extremes(self, integer: int, direction: int) -> list[tuple[list[Goal], Bound]]:
        """How far it reaches under which goals, if it only ever takes fixed values."""
        each = self._gates[integer]
        if isinstance(each, gate.Literal):
            hull = self._circuit.integers.hull(each.number)
            return [
                ([] if each.is_exact else [RECURSIVE_ARITHMETIC], hull.high if direction > 0 else -hull.low)
            ]
        choices = each.choices if isinstance(each, gate.IntegerJoin) else ()
        found: list[tuple[list[Goal], Bound]] = []
        if all(isinstance(self._gates[value], gate.Literal) for _, value in choices):
            for guard, value in choices:
                ((goals, extreme),) = self._extremes(value, direction)
                goals = [*goals, (self._meets, guard)]
                rounded = self._rounded(direction, extreme, outwards=True)
                found += [(goals, extreme), ([*goals, (self._is_range, integer)], rounded)]
        return found

    def _is_range(self, integer: int) -> Alternatives:
        """It has several values, so that its bounds are rounded."""
        each = self._gates[integer]
        if isinstance(each, gate.Literal):
            is_single = self._circuit.integers.hull(each.number).singleton is not None
            return [] if is_single else [[] if each.is_exact else [RECURSIVE_ARITHMETIC]]
        if isinstance(each, gate.IntegersAt):
            return [] if each.position in self._paths else [[MERGED_INTEGERS]]
        if isinstance(each, gate.Arithmetic):
            return [[(self._is_range, each.left)], [(self._is_range, each.right)]]
        choices = each.choices if isinstance(each, gate.IntegerJoin) else ()
        if len(choices) > _MOST_PAIRED:
            return [[MERGED_INTEGERS]]
        found: Alternatives = [[(self._meets, guard), (self._is_range, value)] for guard, value in choices]
        for (first_guard, first), (second_guard, second) in combinations(choices, 2):
            if first != second:
                pair = self._gates[first], self._gates[second]
                surely_differ = all(isinstance(one, gate.Literal) and one.is_exact for one in pair)
                guards: list[Goal] = [(self._meets, first_guard), (self._meets, second_guard)]
                found.append(guards if surely_differ else [*guards, MERGED_INTEGERS])
        return found
