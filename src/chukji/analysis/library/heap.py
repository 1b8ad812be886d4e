"""Allocation."""

from __future__ import annotations

from chukji.analysis import hidden
from chukji.analysis.library.amounts import Amount
from chukji.analysis.library.call import LibraryCall
from chukji.ir.checks import INVALID_FREE
from chukji.memory import lifetimes, pointers
from chukji.memory.contents import ANY_BITS, Contents, merge_contents, uniform
from chukji.memory.integers import ZERO, between
from chukji.memory.objects import DANGLING, HEAP, NO_MARKS, NULL, STACK, WILD, Object
from chukji.memory.pointers import NULL_POINTER
from chukji.memory.scalars import JOIN
from chukji.memory.shapes import BIT
from chukji.memory.state import hold
from chukji.memory.terminators import Terminator
from chukji.memory.values import UNINITIALIZED, Undefined, Value


def may_fail(call: LibraryCall, size: Amount) -> Amount | None:
    """Return null in one outcome, and give the sizes with which an allocation may succeed."""
    failed = call.branch()
    hidden.set_errno(call.image, failed.state)
    failed.returns(NULL_POINTER)
    return size.within(0, call.largest)


def allocate(call: LibraryCall, size: Amount, bits: Value) -> Object | None:
    possible = may_fail(call, size)
    if possible is None:
        return None
    block = call.allocate(possible, bits)
    call.returns(pointers.to(block))
    return block


def malloc(call: LibraryCall) -> None:
    allocate(call, call.size(0), UNINITIALIZED)


def calloc(call: LibraryCall) -> None:
    allocate(call, call.size(0).times(call.size(1)), ZERO)


def aligned_alloc(call: LibraryCall) -> None:
    allocate(call, call.size(1), UNINITIALIZED)


def posix_memalign(call: LibraryCall) -> None:
    call.branch().returns(between(1, call.int_.high))
    size = call.size(2).within(0, call.largest)
    if size is not None:
        block = pointers.to(call.allocate(size, UNINITIALIZED))
        call.store(call.place(0), call.image.pointer_shape, block)
        call.returns(ZERO)


def alloca(call: LibraryCall) -> None:
    size = call.size(0).within(0, call.largest)
    if size is not None:
        frame = call.run.frames[-1]
        block = call.allocate(
            size, UNINITIALIZED, "the stack block allocated" + " again" * frame.depth, STACK
        )
        if block not in frame.scratch:
            frame.scratch.append(block)
        call.returns(pointers.to(block))


def _is_block(target: Object) -> bool:
    return target.storage == HEAP and not target.is_stream and not target.is_constant


def blocks_at(call: LibraryCall, position: int, pointer: pointers.Pointer) -> tuple[list[Object], bool]:
    """Check a pointer that is to be freed. Gives its blocks, and whether it may be none of them."""
    parts = pointer.parts()
    valid = [
        part for part in parts if (part.target is NULL or _is_block(part.target)) and part.offset.contains(0)
    ]
    wild = pointer.offset_in(WILD) is not None
    may_fail = len(valid) < len(parts) or any(part.offset is not ZERO for part in valid)
    template = "{} is {}, not the start of an allocated block" if not valid else "{} is {}"
    if pointer.offset_in(DANGLING) is not None:
        template = "{} may have been freed already" if valid else "{} was freed already"
    call.require(
        INVALID_FREE, position, bool(valid) or wild, may_fail, template, call.subject(position), pointer
    )
    targets = [part.target for part in valid if part.target is not NULL]
    if wild:
        targets += [target for target in call.run.world.exposed() if _is_block(target)]
    return targets, wild or len(targets) < len(valid)


def release(call: LibraryCall, targets: list[Object], may_be_none: bool) -> None:
    for target in targets:
        lifetimes.release(call.state, target, len(targets) == 1 and not may_be_none)


def free(call: LibraryCall) -> None:
    targets, may_be_none = blocks_at(call, 0, call.pointer(0))
    release(call, targets, may_be_none)
    call.returns()


def realloc(call: LibraryCall) -> None:
    _reallocate(call, call.size(1))


def reallocarray(call: LibraryCall) -> None:
    _reallocate(call, call.size(1).times(call.size(2)))


def _reallocate(call: LibraryCall, size: Amount) -> None:
    targets, may_be_none = blocks_at(call, 0, call.pointer(0))
    if size.low == 0 and targets:
        freed = call.branch()
        release(freed, targets, may_be_none)
        freed.returns(NULL_POINTER)
    possible = may_fail(call, size)
    if possible is None:
        return
    state = call.state
    kept: Contents | None = uniform(UNINITIALIZED, possible.value) if may_be_none else None
    if call.pointer(0).offset_in(WILD) is not None:
        kept = uniform(Undefined(ANY_BITS), possible.value)
    for target in targets:
        old = state.get(target)
        if old is not None:
            resized = _resized(old, possible)
            kept = resized if kept is None else merge_contents(kept, resized, JOIN, NO_MARKS)
    if kept is None:
        return
    # In a register, the pointers among the old contents follow their objects.
    state.registers.append(kept)
    release(call, targets, may_be_none)
    block = call.allocate(possible, UNINITIALIZED)
    moved = state.registers.pop()
    assert isinstance(moved, Contents)
    state.table.put(block.key, moved)
    hold(block, moved)
    state.wrote(block, 0, 8 * possible.high)
    call.returns(pointers.to(block))


def _resized(old: Contents, size: Amount) -> Contents:
    new = uniform(UNINITIALIZED, size.value)
    surely = 8 * min(old.size.low, size.high)
    perhaps = 8 * min(old.size.high, size.high)
    new.paste(0, perhaps, old.extract(0, perhaps))
    if surely < perhaps:
        shorter = new.copy()
        shorter.fill(surely, perhaps, BIT, UNINITIALIZED)
        new = merge_contents(new, shorter, JOIN, NO_MARKS).copy()
    known = old.terminator
    if known is not None and known.high < size.low:
        new.terminator = Terminator(known.start, known.low, known.high)
    return new
