"""The transfer functions of checks on values. Each records what may happen, and keeps what passes."""

from __future__ import annotations

from typing import final

from chukji.analysis.journal import Site
from chukji.analysis.loads import MemoryRead
from chukji.analysis.operations import Arithmetic
from chukji.analysis.run import Run
from chukji.analysis.steps import Guard, Step
from chukji.analysis.terms import CellRead, Literal, RegisterRead, Term
from chukji.ir import checks as kinds
from chukji.ir.checks import Check
from chukji.memory import floats, scalars
from chukji.memory.floats import Float
from chukji.memory.integers import BOOLEAN, ONE, Int
from chukji.memory.objects import DANGLING, NOTHING, WILD
from chukji.memory.pointers import Pointer
from chukji.memory.shapes import FLOAT, POINTER, Shape
from chukji.memory.state import State
from chukji.memory.values import UNINITIALIZED, Undefined, Value


class CheckStep(Step):
    def __init__(self, check: Check) -> None:
        self.check = check
        self.site = Site([check])
        self.subject = check.subject or "the value"


def is_in(value: Value) -> str:
    """The verb for a message: `x is 3`, but `x in [0, 3]`."""
    if isinstance(value, Int):
        return "in" if value.step else "is"
    return "in" if isinstance(value, Float) and value.low < value.high else "is"


@final
class TruthCheck(CheckStep):
    def __init__(self, guard: Guard, check: Check) -> None:
        super().__init__(check)
        self.guard = guard

    def apply(self, state: State, run: Run) -> bool:
        test = self.guard.test
        verdict = test.decide(state)
        if (
            verdict is BOOLEAN
            and run.relational is not None
            and not self.guard.assume(state.fork(), False, run)
        ):
            verdict = ONE
        if verdict is not ONE:
            value = test.left.last
            if isinstance(test.left, Literal):
                run.fails(
                    self.check,
                    "{}" if self.check.subject and self.check.kind != kinds.ASSERTION else "",
                    self.subject,
                )
            elif self.check.kind == kinds.ASSERTION:
                run.fails(self.check, "{} {may_be} false" if self.check.subject else "", self.subject)
            else:
                run.fails(self.check, "{} {} {}", self.subject, is_in(value), value)
            if verdict is not BOOLEAN or not self.guard.assume(state, True, run):
                return False
        run.passes(self.site)
        return True


@final
class RangeCheck(CheckStep):
    def __init__(self, term: Term, low: int, high: int, check: Check) -> None:
        super().__init__(check)
        self.term = term
        self.low = low
        self.high = high

    def apply(self, state: State, run: Run) -> bool:
        if self.term.shape.kind == FLOAT:
            return self._on_float(state, run)
        value = self.term.integer(state)
        if run.widening and self.check.container:
            self.term.mark(self.high, self.high + 1)
        if value.low < self.low or value.high > self.high:
            known = (
                value
                if run.relational is None
                else run.relational.tighten(state, self.term, value, self.low, self.high)
            )
            if known is None:
                return False
            if known.low < self.low or known.high > self.high:
                self._report(run, known)
            passing = known.clip(self.low, self.high)
            if passing is None or not self.term.refine(state, passing):
                return False
            if run.relational is not None and not run.relational.learn(state, self.term, passing):
                return False
            if self.term.last is value:
                self.term.settle(passing)
        run.passes(self.site)
        return True

    def _on_float(self, state: State, run: Run) -> bool:
        value = scalars.as_float(self.term.value(state))
        passing = floats.truncating_into(value, self.low, self.high, self.term.shape.precision)
        if passing is not value:
            self._report(run, value)
            if passing is None or not self.term.refine(state, passing):
                return False
            self.term.settle(passing)
        run.passes(self.site)
        return True

    def _report(self, run: Run, value: Value) -> None:
        check = self.check
        if check.kind == kinds.OUT_OF_BOUNDS and check.container:
            count = self.high + 1
            template = "{} {} {}, but {} has {} element" + ("" if count == 1 else "s")
            run.fails(check, template, self.subject, is_in(value), value, check.container, count)
        else:
            run.fails(
                check,
                "{} {} {}, but must be in [{}, {}]",
                self.subject,
                is_in(value),
                value,
                self.low,
                self.high,
            )


@final
class OverflowCheck(CheckStep):
    def __init__(self, term: Term, check: Check) -> None:
        super().__init__(check)
        self.term = term
        operation = term.original()
        assert isinstance(operation, Arithmetic)
        self.operation = operation

    def apply(self, state: State, run: Run) -> bool:
        value = self.term.value(state)
        operation = self.operation
        exact = operation.exact
        shape = operation.shape
        if exact.low < shape.low or exact.high > shape.high:
            known = exact if run.relational is None else run.relational.tighten_exact(state, operation)
            if known is None:
                return False
            if known.low < shape.low or known.high > shape.high:
                template = "{} {} {}, but its type holds [{}, {}]"
                run.fails(self.check, template, self.subject, is_in(known), known, shape.low, shape.high)
            passing = known.clip(shape.low, shape.high)
            if passing is None or not operation.refine_exact(state, passing):
                return False
            if isinstance(value, Int):
                operation.exact = passing
                self.term.settle(passing)
        run.passes(self.site)
        return True


@final
class FiniteCheck(CheckStep):
    def __init__(self, term: Term, check: Check) -> None:
        super().__init__(check)
        self.term = term

    def apply(self, state: State, run: Run) -> bool:
        value = scalars.as_float(self.term.value(state))
        if not value.is_finite():
            run.fails(self.check, "{} {} {}", self.subject, is_in(value), value)
            largest = floats.neighbour(floats.INFINITY, 0.0, self.term.shape.precision)
            passing = value.clip(-largest, largest, False)
            if passing is None:
                return False
            self.term.settle(passing)
        run.passes(self.site)
        return True


@final
class InitializedCheck(CheckStep):
    def __init__(self, term: Term, check: Check) -> None:
        super().__init__(check)
        self.term = term

    def apply(self, state: State, run: Run) -> bool:
        value = self.term.value(state)
        if not isinstance(value, Undefined):
            run.passes(self.site)
            return True
        read = self.term.original()
        run.fails(self.check, "{} {may_be} read before it is given a value", self.subject)
        if value is not UNINITIALIZED:
            run.passes(self.site)
        given = scalars.given_a_value(value, read.shape)
        is_pointer_in_memory = read.shape.kind == POINTER and not isinstance(read, RegisterRead)
        if run.is_library and (value.value is not None or is_pointer_in_memory):
            # Otherwise one doubt about a pointer would let it reach every object, and spoil them all.
            run.assumes("what is reported as perhaps uninitialized is in fact initialized")
            if value.value is None:
                return False
            self.term.settle(value.value)
            given = value.value
            if isinstance(read, MemoryRead) and not read.is_one_cell():
                read.remember(state, given)
                return True
        self.term.settle(given)
        if isinstance(read, RegisterRead):
            state.registers[read.register.slot] = given
            if run.relational is not None:
                run.relational.forget(state, read.register)
        elif isinstance(read, CellRead):
            _give(state, read.home.pointer, read.bit, read.shape, given)
        elif isinstance(read, MemoryRead):
            _give(state, read.place, read.bit, read.shape, given)
            if not read.is_one_cell():
                read.remember(state, given)
        return True


def _give(state: State, place: Pointer, bit: int, shape: Shape, value: Value) -> None:
    """Where it is not known which cell was read, each stays in doubt, and gives any value when read."""
    target = place.target
    if place.rest is None and place.offset.step == 0 and not target.is_summary and target.storage != NOTHING:
        state.store(place, bit, shape, value)
    else:
        state.give_some_values(place)


@final
class SameObjectCheck(CheckStep):
    def __init__(self, left: Term, right: Term, check: Check) -> None:
        super().__init__(check)
        self.left = left
        self.right = right

    def apply(self, state: State, run: Run) -> bool:
        left = self.left.pointer(state)
        right = self.right.pointer(state)
        target = left.target
        alike = left.rest is None and right.rest is None and target is right.target
        if alike and target is WILD:
            low = min(left.offset.low, right.offset.low)
            alike = run.world.is_device(low, max(left.offset.high, right.offset.high))
        if not alike or target.is_summary or target is DANGLING:
            run.fails(self.check, "the pointers are {} and {}", left, right)
            first = _sharing(left, right)
            second = _sharing(right, left)
            if first is None or second is None:
                return False
            if not self.left.refine(state, first) or not self.right.refine(state, second):
                return False
        run.passes(self.site)
        return True


def _sharing(pointer: Pointer, other: Pointer) -> Pointer | None:
    rest = None if pointer.rest is None else _sharing(pointer.rest, other)
    shared = (
        pointer.target is WILD
        or other.offset_in(WILD) is not None
        or other.offset_in(pointer.target) is not None
    )
    return pointer.rebuilt(pointer.offset if shared else None, rest)
