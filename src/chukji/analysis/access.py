"""The checks on an access to memory, for the program's own code and for library models alike."""

from __future__ import annotations

from typing import final

from chukji.analysis.journal import Site
from chukji.analysis.run import Run
from chukji.analysis.steps import Step
from chukji.analysis.terms import Term
from chukji.ir.checks import Check
from chukji.memory import integers
from chukji.memory.integers import Int, constant
from chukji.memory.objects import DANGLING, FUNCTION, NULL, WILD
from chukji.memory.pointers import Pointer, describe_offset
from chukji.memory.state import State


@final
class Access:
    """The checks that one access makes, in this order. Those that cannot fail are left out."""

    def __init__(
        self,
        null: Check | None,
        dangling: Check | None,
        bounds: Check | None,
        writable: Check | None,
        aligned: Check | None = None,
        align: int = 1,
    ) -> None:
        self.null = null
        self.dangling = dangling
        self.bounds = bounds
        self.writable = writable
        self.aligned = aligned
        self.align = align
        checks = [check for check in (null, dangling, bounds, writable, aligned) if check is not None]
        self.subject = (checks[0].subject if checks else "") or "the pointer"
        #: The site at index n stands for getting past the first n checks.
        self.sites = [Site(checks[:count]) for count in range(len(checks) + 1)]
        self.site = self.sites[-1]

    def check(
        self, state: State, run: Run, pointer: Pointer, size: Int, fits: bool = False
    ) -> Pointer | None:
        """The part of the pointer at which `size` bytes may be accessed. `fits` says that the bounds hold."""
        passing: Pointer | None = pointer
        made = 0
        wild = pointer.offset_in(WILD)
        if wild is not None and run.world.is_device(wild.low, wild.high + max(size.high - 1, 0)):
            wild = None
        unknown = "{} may be an address that belongs to no known object"
        if self.null is not None:
            if pointer.offset_in(NULL) is not None:
                run.fails(self.null, "{} {may_be} null", self.subject)
                passing = pointer.without(NULL)
            made += passing is not None
        if self.dangling is not None and passing is not None:
            if passing.offset_in(DANGLING) is not None:
                run.fails(
                    self.dangling,
                    "{} {may_be} a pointer to an object that was freed or is out of scope",
                    self.subject,
                )
                passing = passing.without(DANGLING)
            elif wild is not None:
                run.fails(self.dangling, unknown, self.subject)
            made += passing is not None
        if self.bounds is not None and passing is not None:
            if wild is not None:
                run.fails(self.bounds, unknown, self.subject)
            passing = self._in_bounds(state, run, passing, size, self.bounds, fits)
            made += passing is not None
        if self.writable is not None and passing is not None:
            if wild is not None:
                run.fails(self.writable, unknown, self.subject)
            for part in passing.parts():
                if part.target.is_constant and size.high > 0 and passing is not None:
                    run.fails(
                        self.writable, "{} may point into the constant {}", self.subject, part.target.name
                    )
                    passing = passing.without(part.target) if size.low > 0 else passing
            made += passing is not None
        if self.aligned is not None and passing is not None:
            passing = self._aligned(run, passing, self.aligned)
            made += passing is not None
        run.passes(self.sites[made])
        return passing

    def _in_bounds(
        self, state: State, run: Run, pointer: Pointer, size: Int, check: Check, fits: bool
    ) -> Pointer | None:
        rest = None if pointer.rest is None else self._in_bounds(state, run, pointer.rest, size, check, fits)
        target = pointer.target
        offset = pointer.offset
        if target.storage == FUNCTION:
            run.fails(check, "{} may point to the function {}", self.subject, target.name)
            return rest
        if target is NULL and self.null is None and offset is not integers.ZERO:
            run.fails(check, "{} may be derived from a null pointer", self.subject)
        if target is NULL or target is WILD or target is DANGLING:
            return pointer.rebuilt(offset, rest)
        extent = state.size_of(target)
        if extent is None:
            return rest
        has_room = pointer.room > 0 and size.high <= pointer.room
        if not fits and (offset.low < 0 or (offset.high + size.high > extent.low and not has_room)):
            template = (
                "{} byte" + ("" if size is integers.ONE else "s") + " at offset {}, but {} has {} bytes"
            )
            run.fails(check, template, size, describe_offset(offset), target.name, extent)
        inside = offset.clip(0, extent.high - size.low)
        passing = pointer.rebuilt(inside, rest)
        if extent.step and inside is not None and passing is not None:
            return passing.with_room(size.low)
        return passing

    def _aligned(self, run: Run, pointer: Pointer, check: Check) -> Pointer | None:
        rest = None if pointer.rest is None else self._aligned(run, pointer.rest, check)
        offset = pointer.offset
        base = self.align if pointer.target is WILD else pointer.target.align
        if base % self.align or offset.low % self.align or offset.step % self.align:
            run.fails(check, "{} is {}, but must be a multiple of {}", self.subject, pointer, self.align)
            if base % self.align == 0:
                multiples = integers.grid(offset.low, offset.high, self.align, 0)
                return pointer.rebuilt(None if multiples is None else offset.meet(multiples), rest)
        return pointer.rebuilt(offset, rest)


@final
class AccessCheck(Step):
    def __init__(self, address: Term, size: int, access: Access) -> None:
        self.address = address
        self.size = size
        self.access = access

    def apply(self, state: State, run: Run) -> bool:
        pointer = self.address.pointer(state)
        access = self.access
        target = pointer.target
        if (
            pointer.rest is None
            and pointer.offset.low >= 0
            and pointer.offset.high + self.size <= target.size
            and not (target.is_constant and access.writable is not None)
            and access.aligned is None
        ):
            run.passes(access.site)
            return True
        size = constant(self.size)
        if run.relational is None:
            passing = access.check(state, run, pointer, size)
        else:
            passing = run.relational.access(state, access, self.address, pointer, size)
        if passing is None:
            return False
        if passing is not self.address.last:
            if not self.address.refine(state, passing):
                return False
            self.address.settle(passing)
        return True
