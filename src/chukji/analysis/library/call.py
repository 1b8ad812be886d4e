"""What a model of a library function works with."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from chukji.analysis.access import Access
from chukji.analysis.journal import Site
from chukji.analysis.library.amounts import NONE, Amount, Place, exactly
from chukji.analysis.routine import Invocation, Outcome
from chukji.analysis.run import Run
from chukji.analysis.summaries import callers
from chukji.ir import checks as kinds
from chukji.ir.checks import Check
from chukji.ir.program import Function
from chukji.ir.types import VOID, PointerType, Type
from chukji.memory import integers, lifetimes, scalars
from chukji.memory.floats import Float
from chukji.memory.integers import Int, between
from chukji.memory.objects import HEAP, NULL, Object
from chukji.memory.pointers import Pointer
from chukji.memory.shapes import INTEGER, Shape
from chukji.memory.state import State, chain_moves
from chukji.memory.values import UNINITIALIZED, Undefined, Value

if TYPE_CHECKING:
    from chukji.analysis.library.related import Related

#: How many objects from one allocation are told apart while a program is executed step by step.
_DISTINCT_OBJECTS: Final = 48


class Impassable(Exception):
    """No execution gets past a check of the model."""


@final
class LibraryCall:
    """The arguments are the registers of `state`, so pointers among them follow their objects.

    A model makes its checks, changes `state`, and `returns`; a `branch` does the same for another
    outcome. Passes are compared check by check, so one that knows less must make all the checks
    that one that knows more would.
    """

    def __init__(
        self,
        run: Run,
        name: str,
        function: Function,
        state: State,
        shapes: list[Shape],
        positions: list[int],
        site: Invocation,
    ) -> None:
        self.run = run
        self.image = run.image
        self.target = run.image.program.target
        self.name = name
        self.function = function
        self.state = state
        self.shapes = shapes
        self.site = site
        self.count = len(positions)
        self.result_shape = run.image.shape(function.type.result)
        self.int_ = run.image.shape(self.target.int_)
        #: The element of the strings that the function works on.
        self.unit = run.image.shape(self.target.wchar_t if _is_wide(name) else self.target.char)
        #: The size of the largest object.
        self.largest = run.image.pointer_shape.high >> 1
        self.outcomes: list[Outcome] = []
        #: The register of each argument.
        self._positions = positions
        self._given = state.registers.copy()
        self.related: Related | None = None
        if run.relational is not None and run.relational.calls.arguments >= 0 and state.relations is not None:
            from chukji.analysis.library.related import Related

            self.related = Related(run.relational, state, site)

    def branch(self) -> LibraryCall:
        state = self.state.fork()
        other = LibraryCall(
            self.run, self.name, self.function, state, self.shapes, self._positions, self.site
        )
        other.outcomes = self.outcomes
        other._given = self._given
        if other.related is not None and self.related is not None:
            other.related.unknowns = self.related.unknowns.copy()
        return other

    # Arguments.

    def shape(self, position: int) -> Shape:
        return self.shapes[self._positions[position]]

    def value(self, position: int) -> Value:
        return self.state.registers[self._positions[position]]

    def integer(self, position: int) -> Int:
        return scalars.as_integer(self.value(position), self.shape(position))

    def real(self, position: int) -> Float:
        return scalars.as_float(self.value(position))

    def pointer(self, position: int) -> Pointer:
        return scalars.as_pointer(self.value(position), self.shape(position))

    def amount(self, position: int) -> Amount:
        value = self.integer(position)
        related = self.related
        return Amount(value, None if related is None else related.argument(self._positions[position], value))

    def size(self, position: int) -> Amount:
        given = self.amount(position)
        wrapped = integers.wrap(given.value, 0, self.target.size_t.high)
        return given if wrapped is given.value else Amount(wrapped)

    def place(self, position: int) -> Place:
        pointer = self.pointer(position)
        related = self.related
        if related is None:
            return Place(pointer, None, position)
        return related.place(self._positions[position], pointer, position)

    def pointee(self, position: int) -> Type:
        """What a parameter is declared to point to."""
        parameters = self.function.type.parameters or []
        type = parameters[position] if position < len(parameters) else VOID
        return type.target if isinstance(type, PointerType) else VOID

    def start_of(self, target: Object) -> Place:
        return Place(
            Pointer(target, integers.ZERO, None), None if self.related is None else NONE.symbolic(), 0
        )

    def subject(self, position: int) -> str:
        subjects = self.site.instruction.subjects
        index = self._positions[position] if position < self.count else position
        return (subjects[index] if index < len(subjects) else "") or f"argument {index + 1}"

    def learn(self, position: int, value: Value) -> None:
        self.state.registers[self._positions[position]] = value

    def some(self, low: int, bound: Amount) -> Amount:
        """One number that is not known, from `low` up to the bound."""
        value = between(min(low, bound.high), bound.high)
        return Amount(value) if self.related is None else self.related.unknown(value, [bound])

    def least(self, first: Amount, second: Amount) -> Amount:
        if first.high <= second.low or second.high <= first.low:
            return first if first.high <= second.low else second
        value = between(min(first.low, second.low), min(first.high, second.high))
        return Amount(value) if self.related is None else self.related.least(value, first, second)

    # Outcomes.

    def returns(self, result: Value | Amount | Place = UNINITIALIZED, is_pure: bool = False) -> None:
        """`is_pure` says that no memory has been written."""
        shape = self.result_shape
        value = result.value if isinstance(result, Amount) else result
        value = value.pointer if isinstance(value, Place) else value
        fitted = value
        if isinstance(value, Int) and shape.kind == INTEGER:
            fitted = integers.wrap(value, shape.low, shape.high)
        if self.related is not None:
            self.related.finish(result if fitted is value else fitted)
        outcome = Outcome(self.state, fitted if shape.bits else UNINITIALIZED)
        outcome.is_pure = is_pure
        for position, given in enumerate(self._given):
            if self.state.registers[position] is not given:
                outcome.learnt.append((position, self.state.registers[position]))
        self.outcomes.append(outcome)

    def is_given(self, position: int, otherwise: Value) -> bool:
        """For an optional pointer: return in the outcome where it is null, and say if there is another."""
        pointer = self.pointer(position)
        given = pointer.without(NULL)
        if given is not pointer:
            self.branch().returns(otherwise)
            if given is not None:
                self.learn(position, given)
        return given is not None

    # Checks.

    def _condition(self, kind: str, position: int) -> Site:
        key = (kind, self.subject(position))
        site = self.site.conditions.get(key)
        if site is None:
            site = self.site.conditions[key] = Site([self._check(kind, position)])
        return site

    def _check(self, kind: str, position: int) -> Check:
        return Check(kind, self.site.location, self.site.caller, self.subject(position))

    def holds(self, kind: str, position: int) -> None:
        """A check on an argument, which may pass."""
        self.run.passes(self._condition(kind, position))

    def fails(self, kind: str, position: int, template: str, *values: Value | str | int) -> None:
        self.run.fails(self._condition(kind, position).checks[0], template, *values)

    def doubt(self, kind: str, position: int, template: str, *values: Value | str | int) -> None:
        """A check that may pass and may fail."""
        self.fails(kind, position, template, *values)
        self.holds(kind, position)

    def require(
        self,
        kind: str,
        position: int,
        may_pass: bool,
        may_fail: bool,
        template: str,
        *values: Value | str | int,
    ) -> None:
        if may_fail or not may_pass:
            self.fails(kind, position, template, *values)
        if not may_pass:
            raise Impassable
        self.holds(kind, position)

    def require_among(self, kind: str, position: int, allowed: Int | None, demand: str) -> Int:
        """`allowed` is the part of an integer argument that passes."""
        value = self.integer(position)
        verb = "in" if value.step else "is"
        may_fail = allowed is None or not allowed.same(value)
        subject = self.subject(position)
        self.require(
            kind, position, allowed is not None, may_fail, "{} {} {}, but {}", subject, verb, value, demand
        )
        assert allowed is not None
        if may_fail:
            self.learn(position, allowed)
        return allowed

    def checks_on(self, position: int, writes: bool) -> Access:
        access = self.site.accesses.get((position, writes))
        if access is None:
            access = self.site.accesses[position, writes] = Access(
                self._check(kinds.NULL_DEREFERENCE, position),
                self._check(kinds.DANGLING_POINTER, position),
                self._check(kinds.OUT_OF_BOUNDS, position),
                self._check(kinds.INVALID_WRITE, position) if writes else None,
            )
        return access

    def access(self, place: Place, size: Amount, writes: bool, fits: bool = False) -> Place:
        """Check that the bytes may be used, and give the part of the pointer that passes."""
        access = self.checks_on(place.position, writes)
        if self.related is None or fits:
            passing = access.check(self.state, self.run, place.pointer, size.value, fits)
        else:
            passing = self.related.access(access, place, size)
        if passing is None:
            raise Impassable
        if place.pointer is self.value(place.position):
            self.learn(place.position, passing)
        return place.narrowed(passing)

    def readable(self, position: int, size: Amount) -> Place:
        return self.access(self.place(position), size, False)

    def writable(self, position: int, size: Amount) -> Place:
        return self.access(self.place(position), size, True)

    def initialized(self, position: int, may_be: bool, may_not_be: bool) -> None:
        """Execution goes on either way."""
        if may_not_be:
            template = (
                "what {} points to " + ("may not have" if may_be else "has not") + " been given a value"
            )
            self.fails(kinds.UNINITIALIZED, position, template, self.subject(position))
            self.state.give_some_values(self.pointer(position))
        if may_be:
            self.holds(kinds.UNINITIALIZED, position)

    def load(self, place: Place, shape: Shape) -> Value:
        value = self.state.load(self.access(place, exactly(shape.bits // 8), False).pointer, 0, shape)
        self.initialized(place.position, value is not UNINITIALIZED, isinstance(value, Undefined))
        return scalars.given_a_value(value, shape)

    def store(self, place: Place, shape: Shape, value: Value | Place) -> None:
        pointer = self.access(place, exactly(shape.bits // 8), True).pointer
        self.state.store(pointer, 0, shape, value.pointer if isinstance(value, Place) else value)
        if self.related is not None and isinstance(value, Place):
            self.related.stored(pointer, shape, value)

    def allocate(
        self, size: Amount, bits: Value, what: str = "the block allocated", storage: int = HEAP
    ) -> Object:
        """A new object, named after this call and those that led to it. The one before it may be retired."""
        run = self.run
        state = self.state
        run.allocations += 1
        # Whichever way a wrapper allocates, it is one block, so that its caller can surely initialize it.
        wrapper = run.path if run.is_library and run.frames and run.frames[-1].routine.is_wrapper else None
        identity = (self.site if wrapper is None else None, what, callers(run.path, run.allocation_depth))
        name = f"{what} at line {(self.site.location if wrapper is None else wrapper.location).line}"
        exact = run.widening == 0 and run.strategy.unrolls and not run.is_hurried() and storage == HEAP
        for number in range(_DISTINCT_OBJECTS if exact else 1):
            target = run.image.named((identity, number), name, storage)
            if state.get(target) is None:
                break
        else:
            target = run.image.named((identity, 0), name, storage)
        if self.related is not None:
            self.related.renews(target)
        if state.get(target) is not None:
            lifetimes.retire(state, target)
            if storage != HEAP:
                # Unlike a callee's local, it is known to the registers of the caller.
                state.moves = chain_moves(state.moves, {target: [run.world.summary_of(target)]})
        state.create(target, size.value, bits)
        if self.related is not None:
            self.related.sized(target, size)
        return target


def _is_wide(name: str) -> bool:
    return name.startswith(("wcs", "wmem")) or name.endswith("wprintf")
