"""The transfer functions of the instructions that change the state."""

from __future__ import annotations

from typing import final

from chukji.analysis import overruns
from chukji.analysis.comparisons import Comparison, offer
from chukji.analysis.loads import MemoryRead
from chukji.analysis.operations import Arithmetic, Conversion
from chukji.analysis.run import Run
from chukji.analysis.snapshots import Snapshot
from chukji.analysis.terms import CellRead, Home, RegisterRead, Term
from chukji.ir.checks import Check
from chukji.ir.expressions import Variable
from chukji.ir.instructions import Statement
from chukji.ir.source import Location
from chukji.memory import lifetimes, recall, scalars
from chukji.memory.contents import any_value, expose
from chukji.memory.integers import BOOLEAN, ONE, ZERO, Int, constant, mirrored
from chukji.memory.objects import WILD
from chukji.memory.pointers import Pointer
from chukji.memory.shapes import AGGREGATE, Shape
from chukji.memory.state import Register, State
from chukji.memory.values import UNINITIALIZED, Value


class Step:
    def apply(self, state: State, run: Run) -> bool:
        """Change the state in place. False if no execution gets past."""
        raise NotImplementedError


@final
class Guard:
    """A test, with the equalities that hold there: what it learns of one side holds of the other."""

    def __init__(self, test: Comparison, equalities: list[tuple[Term, Term]], aliases: list[Term]) -> None:
        self.test = test
        self.equalities = equalities
        #: Other terms that are equal to the test's left operand.
        self.aliases = aliases

    def offer_landmarks(self, state: State, stays: int) -> None:
        test = self.test
        offer(test.left, test.right.last, stays)
        offer(test.right, test.left.last, stays if stays < 0 else mirrored(stays))
        for alias in self.aliases:
            alias.value(state)
            offer(alias, test.right.last, stays)

    def assume(self, state: State, truth: bool, run: Run) -> bool:
        if not self.test.assume(state, truth):
            return False
        if run.relational is not None and not run.relational.assume(state, self.test, truth):
            return False
        return self.propagate(state, run)

    def propagate(self, state: State, run: Run) -> bool:
        for left, right in self.equalities:
            first = left.value(state)
            second = right.value(state)
            if first is second or (_is_wild(first) != _is_wild(second)):
                continue
            common = scalars.meet(first, second)
            if common is None or (common is not first and not left.refine(state, common)):
                return False
            if not common.same(second):
                if not right.refine(state, common):
                    return False
                if run.relational is not None and not run.relational.learn(state, right, common):
                    return False
        return True


def _is_wild(value: Value) -> bool:
    return isinstance(value, Pointer) and value.offset_in(WILD) is not None


class WriteStep(Step):
    """`is_bounded` values, such as constants and remainders, are landmarks of what they are written to."""

    def __init__(self, place: Term, value: Term, is_bounded: bool) -> None:
        self.place = place
        self.value = value
        self.is_bounded = is_bounded

    def mark(self) -> None:
        term = self.value.original()
        while isinstance(term, Conversion):
            term = term.operand.original()
        if isinstance(term, Arithmetic):
            self.place.mark(term.ceiling(), term.ceiling())
        elif isinstance(term.last, Int):
            self.place.mark(term.last.low, term.last.low)

    def leave_landmarks(self) -> None:
        """The range that the last pass wrote here is a good guess at an invariant for the next."""
        value = self.value.last
        shape = self.value.shape
        if isinstance(value, Int) and value.step:
            if value.high < shape.high - 1:
                self.place.mark(value.high, value.high)
            if value.low > shape.low + 1:
                self.place.mark(value.low, value.low)


@final
class AssignStep(WriteStep):
    def __init__(self, target: Register, value: Term, is_bounded: bool) -> None:
        super().__init__(RegisterRead(target), value, is_bounded)
        self.target = target

    def apply(self, state: State, run: Run) -> bool:
        value = self.value.value(state)
        if self.is_bounded and run.widening:
            self.mark()
        if state.memories is not None:
            state.memories = recall.after_assigning(state.memories, self.target)
        if run.relational is not None:
            return run.relational.assign(state, self.target, self.value)
        state.registers[self.target.slot] = value
        return True


@final
class ResetStep(Step):
    """Gives a register a fixed abstract value: any, or none."""

    def __init__(self, target: Register, is_input: bool, is_boolean: bool = False) -> None:
        self.target = target
        self.value = UNINITIALIZED if not is_input else BOOLEAN if is_boolean else any_value(target.shape)

    def apply(self, state: State, run: Run) -> bool:
        state.registers[self.target.slot] = self.value
        if state.memories is not None:
            state.memories = recall.after_assigning(state.memories, self.target)
        if run.relational is not None:
            run.relational.forget(state, self.target)
        return True


@final
class ExposeStep(Step):
    """A volatile object may give any value, so also a pointer that the program has put there."""

    def __init__(self, stored: Term) -> None:
        self.stored = stored

    def apply(self, state: State, run: Run) -> bool:
        expose(self.stored.value(state))
        return True


@final
class CellStoreStep(WriteStep):
    def __init__(self, home: Home, bit: int, value: Term, is_bounded: bool) -> None:
        super().__init__(CellRead(home, bit, value.shape), value, is_bounded)
        self.home = home
        self.bit = bit

    def apply(self, state: State, run: Run) -> bool:
        value = self.value.value(state)
        if self.is_bounded and run.widening:
            self.mark()
        if run.relational is not None:
            return run.relational.store(state, self.home.pointer, self.place, self.bit, self.value)
        state.write(self.home.current, self.bit, self.value.shape, value)
        return True


@final
class StoreStep(WriteStep):
    def __init__(self, cell: MemoryRead, value: Term, is_bounded: bool) -> None:
        super().__init__(cell, value, is_bounded)
        self.cell = cell
        #: In a library: the check of its bounds, if it writes less than a pointer.
        self.bounds: Check | None = None

    def apply(self, state: State, run: Run) -> bool:
        cell = self.cell
        place = cell.place = cell.address.pointer(state)
        value = self.value.value(state)
        if self.is_bounded and run.widening:
            self.mark()
        bounds = self.bounds
        beyond = []
        if bounds is not None and not cell.is_one_cell() and not _may_copy_bytes(place, cell.shape):
            beyond = overruns.endangered(run, state, place, cell.bit, cell.shape.bits)
        if run.relational is None:
            state.store(place, cell.bit, cell.shape, value)
        elif not run.relational.store(state, place, cell, cell.bit, self.value):
            return False
        if bounds is not None and beyond:
            overruns.spare(run, state, beyond, bounds, value is ZERO)
        if not cell.is_one_cell():
            cell.remember_stored(state, value)
        return True


def _may_copy_bytes(place: Pointer, shape: Shape) -> bool:
    """That is a proper way to write a pointer."""
    return shape.bits <= 8 and any(part.offset.step <= 1 for part in place.parts())


@final
class DeclareStep(Step):
    def __init__(self, home: Home, size: Term | None) -> None:
        self.home = home
        self.size = size

    def apply(self, state: State, run: Run) -> bool:
        target = self.home.current
        if self.size is None:
            state.create(target, constant(target.size))
            if run.relational is not None:
                run.relational.created(state, target)
            return True
        size = self.size.integer(state).clip(0, self.size.shape.high)
        if size is None:
            return False
        state.create(target, size)
        if run.relational is not None:
            run.relational.sized(state, target, self.size)
        return True


@final
class ReleaseStep(Step):
    def __init__(self, home: Home) -> None:
        self.home = home

    def apply(self, state: State, run: Run) -> bool:
        lifetimes.release(state, self.home.current)
        return True


@final
class SetJumpStep(Step):
    """The buffer points into an object that lives as long as this call. Its offset names the landing."""

    def __init__(self, target: Register, buffer: Term, token: Home, landing: int) -> None:
        self.reset = ResetStep(target, False)
        self.reset.value = constant(0)
        self.buffer = buffer
        self.token = token
        self.landing = landing

    def apply(self, state: State, run: Run) -> bool:
        token = self.token.current
        state.create(token, constant(0))
        state.store(
            self.buffer.pointer(state), 0, self.buffer.shape, Pointer(token, constant(self.landing), None)
        )
        return self.reset.apply(state, run)


@final
class AssumeStep(Step):
    def __init__(self, guard: Guard) -> None:
        self.guard = guard

    def apply(self, state: State, run: Run) -> bool:
        verdict = self.guard.test.decide(state)
        return verdict is ONE or (verdict is BOOLEAN and self.guard.assume(state, True, run))


@final
class AssumptionStep(Step):
    def __init__(self, text: str) -> None:
        self.text = text

    def apply(self, state: State, run: Run) -> bool:
        run.assumes(self.text)
        return True


@final
class UnsupportedStep(Step):
    def __init__(self, construct: str, location: Location) -> None:
        self.construct = construct
        self.location = location

    def apply(self, state: State, run: Run) -> bool:
        run.gives_up(self.construct, self.location)
        return False


@final
class ObserveStep(Step):
    def __init__(
        self, statement: Statement, registers: dict[Variable, Register], homes: dict[Variable, Home]
    ) -> None:
        self.statement = statement
        self.registers = registers
        self.homes = homes
        self.shapes: dict[Variable, Shape] = {}

    def apply(self, state: State, run: Run) -> bool:
        values: dict[Variable, Value] = {}
        for variable, register in self.registers.items():
            values[variable] = state.registers[register.slot]
        for variable, home in self.homes.items():
            contents = state.get(home.current)
            shape = self.shapes[variable]
            if contents is not None and (shape.kind != AGGREGATE or shape.bits):
                values[variable] = contents.read(0, shape)
        relations = (
            [] if run.relational is None else run.relational.describe(state, self.registers, self.homes)
        )
        run.journal.show(self.statement, Snapshot(values, self.shapes, relations))
        return True
