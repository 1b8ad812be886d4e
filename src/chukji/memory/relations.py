"""Relations between the numbers in a state, kept in any numeric domain beside the state's own values.

A numeric variable stands for an integer, the offset of a pointer, the size of an object, or how many
of an array's first bytes have been filled. The domain learns a variable's range only when that is
needed, and not the bounds of its type, which would make every polyhedron a hypercube.
"""

from __future__ import annotations

from typing import Final, final

from chukji.domains.expr import Const, Constraint, Expr, Linear, Relation, Var
from chukji.domains.numbers import NEG_INF, POS_INF
from chukji.domains.state import State as Numeric
from chukji.domains.straightening import straightened
from chukji.domains.value import Interval
from chukji.domains.work import WORK
from chukji.memory.contents import join, merge
from chukji.memory.integers import Int, between
from chukji.memory.objects import DANGLING, NOTHING, NULL, WILD, Object
from chukji.memory.pointers import Pointer
from chukji.memory.scalars import JOIN, SMASH, WIDEN
from chukji.memory.shapes import INTEGER, POINTER, Shape
from chukji.memory.state import Register, State
from chukji.memory.values import METER, UNINITIALIZED, Value

SLOT: Final = 0
CELL: Final = 1
SIZE: Final = 2
FILLED: Final = 3
#: The first place from some offset on that is not an initialized byte other than 0.
END: Final = 4
#: The measures of a pointer variable: see `analysis/measures.py`.
ROOM: Final = 5
LENGTH: Final = 6

#: A bound beyond this comes from a type, not from the program.
WIDE: Final = 1 << 29
NEAR: Final = 1 << 62
ANYWHERE: Final = 1 << 80
#: How many variables that no relation mentions yet one join may relate.
_MOST_NEWCOMERS: Final = 6
_MOST_ORDERED: Final = 6
#: What a step of a numeric domain costs on the meter.
_STEP_COST: Final = 3


@final
class Meaning:
    def __init__(self, kind: int, owner: object, place: int, shape: Shape | None) -> None:
        self.kind = kind
        #: The function that has the slot, or the object.
        self.owner = owner
        #: The slot, or the cell's offset in bits.
        self.place = place
        self.shape = shape


class Vocabulary:
    """The numeric variables of one pass."""

    def __init__(self, top: Numeric, is_exact: bool) -> None:
        self.top = top
        #: Whether the domain is to stand alone, so that it is told everything, and widened as it is.
        self.is_exact = is_exact
        #: Whether joins are to keep only plain constraints.
        self.is_frugal = False
        self.meanings: dict[Var, Meaning] = {}
        self.of_object: dict[Object, list[Var]] = {}
        self.thresholds: list[Constraint] = []
        #: The variables for a filled segment or a string's end that the write in progress has accounted for.
        self.spared: set[Var] = set()
        #: Those that were given a value where their object does not exist. Its range may exclude that value.
        self.invented: set[Var] = set()
        #: By kind, the measure of each pointer variable that has had one.
        self.measures: dict[int, dict[Var, Var]] = {ROOM: {}, LENGTH: {}}
        #: Each `LENGTH` that has ever been that of a string in the object.
        self.lengths_in: dict[Object, dict[Var, None]] = {}
        #: The object that an allocation is making anew, which changes no string.
        self.renewed: Object | None = None
        self.allocated: set[Object] = set()
        #: The sizes that pointers have taken over as their `ROOM`, and that a frugal join lets go.
        self.superseded: set[Var] = set()
        self._variables: dict[tuple[int, object, int, object], Var] = {}
        self._steps = WORK.steps

    def variable(self, kind: int, owner: object, place: int = 0, shape: Shape | None = None) -> Var:
        key = (kind, owner, place, shape)
        found = self._variables.get(key)
        if found is None:
            found = self._variables[key] = Var(f"v{len(self._variables):05}")
            self.meanings[found] = Meaning(kind, owner, place, shape)
            if isinstance(owner, Object):
                self.of_object.setdefault(owner, []).append(found)
        return found

    def start_afresh(self) -> None:
        """No state has relations any more, so what was noted of the variables need not hinder later ones."""
        self.invented = set()
        self.superseded = set()
        self.lengths_in = {}

    def measure(self, kind: int, holder: Var) -> Var:
        """It has the owner and the place of the pointer variable, and so ends with it."""
        found = self.measures[kind].get(holder)
        if found is None:
            meaning = self.meanings.get(holder)
            found = self.measures[kind][holder] = (
                Var(f"{holder.name}.{kind}")
                if meaning is None
                else self.variable(kind, meaning.owner, meaning.place, meaning.shape)
            )
        return found

    def with_measures(self, holders: list[Var]) -> list[Var]:
        return holders + [
            known[each] for known in self.measures.values() for each in holders if each in known
        ]

    def renamed(self, numeric: Numeric, mapping: dict[Var, Var]) -> Numeric:
        """Measures go with their pointers."""
        whole = dict(mapping)
        for kind, known in self.measures.items():
            for old, new in mapping.items():
                if old in known and is_mentioned(numeric, known[old]):
                    whole[known[old]] = self.measure(kind, new)
                    if kind == LENGTH:
                        self._watch_alike(known[old], known[new])
        return numeric.rename(whole)

    def _watch_alike(self, old: Var, new: Var) -> None:
        for lengths in self.lengths_in.values():
            if old in lengths:
                lengths[new] = None

    def charge(self) -> None:
        """Put the domain's work on the meter."""
        METER.work += 6 + _STEP_COST * (WORK.steps - self._steps)
        self._steps = WORK.steps

    def tracks(self, register: Register) -> bool:
        return True

    def tracks_cell(self, access: object) -> bool:
        """Whether the cell that this term reads or writes is to have a variable."""
        return True

    def sharpen(self, state: State, read: object) -> Value:
        """The value of a load that has just been made, given what is known of filled arrays."""
        raise NotImplementedError


@final
class Relations:
    """Immutable. `frame` is the function whose registers the state holds."""

    def __init__(
        self,
        words: Vocabulary,
        numeric: Numeric,
        frame: object,
        fillings: dict[Object, tuple[Shape, Value] | None],
    ) -> None:
        self.words = words
        self.numeric = numeric
        self.frame = frame
        #: What the filled part of an array holds, or `None` if its cells differ. No entry: it is empty.
        self.fillings = fillings

    def updated(self, numeric: Numeric) -> Relations:
        return self if numeric is self.numeric else Relations(self.words, numeric, self.frame, self.fillings)

    def within(self, frame: object) -> Relations:
        return Relations(self.words, self.numeric, frame, self.fillings)

    def overwritten(self, target: Object, low: int, end: int) -> Relations:
        """With `end` below 0 it is another object now."""
        renewed = self.words.renewed
        is_renewed = renewed is not None and (target is renewed or target is renewed.summary)
        gone = [] if is_renewed else list(self.words.lengths_in.get(target, {}))
        for variable in self.words.of_object.get(target, []):
            meaning = self.words.meanings[variable]
            if meaning.shape is not None:
                if end < 0 or (meaning.place < end and low < meaning.place + meaning.shape.bits):
                    gone.append(variable)
            elif end < 0 or (meaning.kind >= FILLED and variable not in self.words.spared):
                gone.append(variable)
        return self.updated(self.numeric.forget(*gone)) if gone else self

    def held(self, state: State, variable: Var) -> Value | None:
        """What the state itself knows of the variable. `UNINITIALIZED` if it stands for nothing there."""
        meaning = self.words.meanings.get(variable)
        if meaning is None:
            return None
        value = self._held(state, meaning)
        if meaning.kind < ROOM or value is UNINITIALIZED:
            return value
        is_void = isinstance(value, Pointer) and value.target is NULL and value.rest is None
        return UNINITIALIZED if is_void else None

    def _held(self, state: State, meaning: Meaning) -> Value | None:
        owner = meaning.owner
        if not isinstance(owner, Object):
            return state.registers[meaning.place] if owner is self.frame else None
        contents = state.table.get(owner.key)
        if contents is None:
            return UNINITIALIZED if owner.fixed is None else None
        if meaning.shape is not None:
            # A join takes what lies past the end of the shorter object from the longer one alone.
            is_inside = meaning.place + meaning.shape.bits <= 8 * contents.size.high
            return contents.read(meaning.place, meaning.shape) if is_inside else None
        if meaning.kind == END:
            return between(meaning.place, max(meaning.place, contents.size.high))
        return contents.size if meaning.kind == SIZE else None

    def range_of(self, state: State, variable: Var) -> Int | None:
        value = self.held(state, variable)
        if value is None or variable in self.words.invented:
            return None
        shape = self.words.meanings[variable].shape
        return number_in(value, INTEGER if shape is None else shape.kind)

    def informed(self, state: State, numeric: Numeric, variables: list[Var], widest: int = WIDE) -> Numeric:
        for variable in variables:
            known = self.range_of(state, variable)
            if known is not None:
                numeric = confine(numeric, variable, known, widest)
        return numeric

    def merge(
        self, mine: State, theirs: State, live: list[Register], level: int, is_settled: bool
    ) -> Relations | None:
        """`mine` has no dead variables. `is_settled` says that its rest includes the rest of `theirs`."""
        other = theirs.relations
        if other is None or level >= SMASH + self.words.is_exact:
            return None
        words = self.words
        left = self.numeric
        right = self.without_dead(other.numeric, live)
        for register in live if words.allocated and not words.is_exact else []:
            left = self._with_room(mine, theirs, left, register)
            right = self._with_room(theirs, mine, right, register)
        fillings = _joined_fillings(self.fillings, other.fillings, level)
        if words.superseded:
            right = right.forget(*[each for each in right.variables if each in words.superseded])
        differing = [each for each in left.differing(right) if each not in words.superseded]
        if not words.is_exact:
            right = other.informed(theirs, other._completed(theirs, right, left, differing), differing)
        if (is_settled or level != JOIN) and right <= left:
            words.charge()
            return self if fillings is self.fillings else Relations(words, self.numeric, self.frame, fillings)
        if level <= WIDEN and not words.is_exact:
            known = set(left.variables)
            newcomers = self._newcomers(mine, theirs, live, differing) if level == JOIN else []
            right = other.informed(theirs, right, newcomers)
            left = self._completed(mine, left, right, differing)
            left = self.informed(
                mine, left, [each for each in differing if level == JOIN or each not in known] + newcomers
            )
        if level == JOIN:
            merged = left.join(right)
            if words.is_frugal and merged is not left:
                merged = straightened(merged, [left, right], differing, WIDE)
        elif level == WIDEN:
            # A room that has not changed yet is still what offsets must stay within.
            rooms = set(words.measures[ROOM].values()).difference(differing)
            ordered = differing + [each for each in left.variables if each in rooms]
            merged = left.widen(
                right, words.thresholds if words.is_exact else [*words.thresholds, *_orders(ordered)]
            )
        else:
            merged = left.widen(right)
        words.charge()
        return Relations(words, merged, self.frame, fillings)

    def _with_room(self, state: State, other: State, numeric: Numeric, register: Register) -> Numeric:
        """A pointer into a block takes over its size, where after the join that would not tell its room."""
        words = self.words
        pointer = state.registers[register.slot]
        rival = other.registers[register.slot]
        if not isinstance(pointer, Pointer) or not isinstance(rival, Pointer) or not words.tracks(register):
            return numeric
        target = pointer.target
        size = state.size_of(target) if target in words.allocated and pointer.rest is None else None
        if size is None or pointer.offset.step:
            return numeric
        own = words.variable(SIZE, target)
        elsewhere = [part.target for part in rival.parts() if part.target is not target]
        if any(each.storage != NOTHING for each in elsewhere):
            if words.is_frugal:
                words.superseded.add(own)
        elif own not in words.superseded and (rival.offset_in(target) or other.table.get(target.key) is None):
            return numeric
        room = words.measure(ROOM, words.variable(SLOT, self.frame, register.slot, _ANY_POINTER))
        whole: Expr = own if size.step else Const(size.low)
        return numeric if is_mentioned(numeric, room) else numeric.assign(room, whole - pointer.offset.low)

    def without_dead(self, numeric: Numeric, live: list[Register]) -> Numeric:
        meanings = self.words.meanings
        slots = [register.slot for register in live]
        dead = [
            variable
            for variable in numeric.variables
            if variable in meanings
            and meanings[variable].owner is self.frame
            and meanings[variable].place not in slots
        ]
        return numeric.forget(*dead) if dead else numeric

    def _completed(self, state: State, numeric: Numeric, model: Numeric, variables: list[Var]) -> Numeric:
        """What does not exist here may have any value, so give it the one that it has in the other state."""
        for variable in variables:
            if self.held(state, variable) is UNINITIALIZED:
                numeric = numeric.forget(variable)
                for constraint in model.constraints_on([variable]):
                    form = constraint.expr.linear()
                    if (
                        constraint.relation is Relation.EQ
                        and form is not None
                        and form.terms.get(variable) in (1, -1)
                    ):
                        numeric = numeric.assume(constraint)
                        self._note_invented(state, variable)
                        break
        return numeric

    def _note_invented(self, state: State, variable: Var) -> None:
        """What is only uninitialized stays in doubt after a join, and so gives no range anyway."""
        owner = self.words.meanings[variable].owner
        if isinstance(owner, Object) and state.table.get(owner.key) is None:
            self.words.invented.add(variable)

    def _newcomers(self, mine: State, theirs: State, live: list[Register], taken: list[Var]) -> list[Var]:
        """Variables that differ between two states, as counters do that advance together."""
        words = self.words
        other = theirs.relations
        assert other is not None
        candidates = [
            words.variable(SLOT, self.frame, register.slot, slot_shape(register.shape))
            for register in live
            if mine.registers[register.slot] is not theirs.registers[register.slot]
            and (register.shape.kind == INTEGER or register.shape.kind == POINTER)
            and words.tracks(register)
        ]
        for key in mine.table.differences(theirs.table):
            candidates += words.of_object.get(mine.world.objects[key], [])
        found = []
        for variable in candidates:
            one = self.range_of(mine, variable)
            two = other.range_of(theirs, variable)
            if one is not None and two is not None and not one.same(two) and variable not in taken:
                if (one.step == 0 or two.step == 0) and variable not in words.superseded:
                    found.append(variable)
        return found[:_MOST_NEWCOMERS]


_ANY_INTEGER: Final = Shape(INTEGER, 0, True, 0, False)
_ANY_POINTER: Final = Shape(POINTER, 1, False, 0, False)


def slot_shape(shape: Shape) -> Shape:
    """A slot has one variable for the integers in it, and one for the offsets."""
    return _ANY_POINTER if shape.kind == POINTER else _ANY_INTEGER


def slot_variables(words: Vocabulary, frame: object, slot: int) -> list[Var]:
    return [words.variable(SLOT, frame, slot, _ANY_INTEGER), words.variable(SLOT, frame, slot, _ANY_POINTER)]


def is_mentioned(numeric: Numeric, variable: Var) -> bool:
    """Comparing variables with `==` would build a constraint for each."""
    return variable in set(numeric.variables)


def number_in(value: Value, kind: int) -> Int | None:
    """The integer, or the offsets of a pointer for which they mean something."""
    if kind == INTEGER:
        return value if isinstance(value, Int) else None
    if kind != POINTER or not isinstance(value, Pointer):
        return None
    offsets = value.offset
    for part in value.parts():
        if part.target is WILD or part.target is DANGLING:
            return None
        offsets = offsets.join(part.offset)
    return offsets


def interval_of(known: Int, widest: int) -> Interval:
    if known.step == 0 and abs(known.low) < NEAR:
        return Interval(known.low, known.low)
    return Interval(
        known.low if -widest < known.low < NEAR else NEG_INF,
        known.high if -NEAR < known.high < widest else POS_INF,
    )


def confine(numeric: Numeric, variable: Var, known: Int, widest: int) -> Numeric:
    bounds = interval_of(known, widest)
    return (
        numeric if bounds.is_top or numeric.bounds(variable) <= bounds else numeric.confined(variable, bounds)
    )


def _orders(variables: list[Var]) -> list[Constraint]:
    """Thresholds that keep two variables in their order, which the first turns may imply without stating."""
    some = variables[:_MOST_ORDERED]
    return [
        Constraint(Linear({a: 1, b: -1}, gap), Relation.LE)
        for a in some
        for b in some
        if a is not b
        for gap in (1, 0)
    ]


def _joined_fillings(
    mine: dict[Object, tuple[Shape, Value] | None],
    theirs: dict[Object, tuple[Shape, Value] | None],
    level: int,
) -> dict[Object, tuple[Shape, Value] | None]:
    joined = mine
    for target, filling in theirs.items():
        if target in mine:
            known = mine[target]
            if known is None:
                continue
            value = (
                join(known[1], filling[1], known[0])
                if filling is not None and known[0] is filling[0]
                else None
            )
            if value is known[1]:
                continue
            if value is not None and level != JOIN:
                value = merge(known[1], value, known[0], level, target.landmarks)
            filling = None if value is None else (known[0], value)
        joined = dict(mine) if joined is mine else joined
        joined[target] = filling
    return joined
