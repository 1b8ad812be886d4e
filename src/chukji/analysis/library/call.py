"""What a model of a library function works with."""

from __future__ import annotations

from typing import Final, final

from chukji.analysis.access import Access
from chukji.analysis.journal import Site
from chukji.analysis.routine import Invocation, Outcome
from chukji.analysis.run import Run
from chukji.analysis.summaries import ALLOCATION_DEPTH, callers
from chukji.ir import checks as kinds
from chukji.ir.checks import Check
from chukji.ir.program import Function
from chukji.memory import lifetimes, scalars
from chukji.memory.integers import Int
from chukji.memory.objects import HEAP, Object
from chukji.memory.pointers import Pointer
from chukji.memory.shapes import Shape
from chukji.memory.state import State
from chukji.memory.values import UNINITIALIZED, Value

#: How many objects from one allocation are told apart while a program is executed step by step.
_DISTINCT_OBJECTS: Final = 48


@final
class LibraryCall:
    """The arguments are the registers of `state`, so pointers among them follow their objects.

    A model makes its checks, changes `state` or forks of it, and `returns` each. If it returns
    none, no execution comes back.
    """

    def __init__(self, run: Run, function: Function, state: State, shapes: list[Shape], site: Invocation) -> None:
        self.run = run
        self.function = function
        self.state = state
        self.shapes = shapes
        self.site = site
        self.result_shape = run.image.shape(function.type.result)
        self.outcomes: list[Outcome] = []
        self._given = state.registers.copy()

    def integer(self, position: int) -> Int:
        return scalars.as_integer(self.state.registers[position], self.shapes[position])

    def pointer(self, position: int) -> Pointer:
        return scalars.as_pointer(self.state.registers[position], self.shapes[position])

    def subject(self, position: int) -> str:
        subjects = self.site.instruction.subjects
        return (subjects[position] if position < len(subjects) else "") or f"argument {position + 1}"

    def returns(self, result: Value = UNINITIALIZED, state: State | None = None) -> None:
        state = state or self.state
        outcome = Outcome(state, result)
        for position, given in enumerate(self._given):
            if state.registers[position] is not given:
                outcome.learnt.append((position, state.registers[position]))
        self.outcomes.append(outcome)

    def require(self, kind: str, position: int, may_pass: bool, may_fail: bool, template: str, *values: Value | str | int) -> bool:
        """A check on an argument. It gives `may_pass`."""
        site = self.site.conditions.get((kind, self.subject(position)))
        if site is None:
            site = self.site.conditions[kind, self.subject(position)] = Site([self._check(kind, position)])
        if may_fail:
            self.run.fails(site.checks[0], template, *values)
        if may_pass:
            self.run.passes(site)
        return may_pass

    def access(self, position: int, size: Int, writes: bool) -> Pointer | None:
        """Check that `size` bytes at an argument may be used, and give the part of the pointer that passes."""
        access = self.site.accesses.get((position, writes))
        if access is None:
            access = self.site.accesses[position, writes] = Access(
                self._check(kinds.NULL_DEREFERENCE, position),
                self._check(kinds.DANGLING_POINTER, position),
                self._check(kinds.OUT_OF_BOUNDS, position),
                self._check(kinds.INVALID_WRITE, position) if writes else None,
            )
        passing = access.check(self.state, self.run, self.pointer(position), size)
        if passing is not None:
            self.state.registers[position] = passing
        return passing

    def _check(self, kind: str, position: int) -> Check:
        return Check(kind, self.site.location, self.site.caller, self.subject(position))

    def allocate(self, state: State, size: Int, bits: Value, storage: int = HEAP) -> Object:
        """A new object, named after this call and those that led to it. The one before it may be retired."""
        run = self.run
        run.allocations += 1
        identity = (self.site, callers(run.path, ALLOCATION_DEPTH))
        name = f"the block allocated at line {self.site.location.line}"
        exact = run.widening == 0 and run.allowance() > 0
        for number in range(_DISTINCT_OBJECTS if exact else 1):
            target = run.image.named((identity, number), name, storage)
            if state.get(target) is None:
                break
        else:
            target = run.image.named((identity, 0), name, storage)
            lifetimes.retire(state, target)
        state.create(target, size, bits)
        return target
