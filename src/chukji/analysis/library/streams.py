"""The files of `stdio.h`. What is read from one may be anything, and any operation may fail."""

from __future__ import annotations

from typing import Final

from chukji.analysis import hidden
from chukji.analysis.library import blocks, heap, strings, texts
from chukji.analysis.library.amounts import NONE, SINGLE, Amount, exactly, ranging
from chukji.analysis.library.call import LibraryCall
from chukji.ir.checks import DANGLING_POINTER, LIBRARY_PRECONDITION
from chukji.memory import integers, pointers, scalars
from chukji.memory.integers import ZERO, between, constant
from chukji.memory.objects import DANGLING, WILD, Object
from chukji.memory.pointers import NULL_POINTER
from chukji.memory.values import UNINITIALIZED

_EOF: Final = constant(-1)
_STATUS: Final = between(-1, 0)


def require_stream(call: LibraryCall, position: int) -> list[Object]:
    pointer = call.readable(position, NONE).pointer
    parts = pointer.parts()
    valid = [part for part in parts if part.target.is_stream and part.offset.contains(0)]
    wild = pointer.offset_in(WILD) is not None
    may_fail = len(valid) < len(parts) or any(part.offset is not ZERO for part in valid)
    template = "{} is {}, but must be an open stream"
    call.require(
        LIBRARY_PRECONDITION,
        position,
        bool(valid) or wild,
        may_fail,
        template,
        call.subject(position),
        pointer,
    )
    exposed = [target for target in call.run.world.exposed() if target.is_stream] if wild else []
    return [part.target for part in valid] + exposed


def require_standard(call: LibraryCall, name: str) -> None:
    """It can be closed only in a program that closes streams."""
    holder = call.image.hidden.get(hidden.STANDARD_STREAMS)
    if holder is not None:
        shape = call.image.pointer_shape
        value = call.state.load(pointers.to(holder), hidden.STREAM_NAMES.index(name) * shape.bits, shape)
        stream = scalars.as_pointer(value, shape)
        may_be_open = stream.without(DANGLING) is not None
        may_be_closed = stream.offset_in(DANGLING) is not None
        call.require(
            DANGLING_POINTER, call.count, may_be_open, may_be_closed, "{} may have been closed", name
        )


def _open(call: LibraryCall) -> None:
    call.branch().returns(NULL_POINTER)
    stream = call.allocate(NONE, UNINITIALIZED, "the stream opened")
    stream.is_stream = True
    call.returns(pointers.to(stream))


def _require_mode(call: LibraryCall, position: int) -> None:
    place, text = texts.read(call, position)
    modes = texts.alternatives(call, place, text)
    valid = [mode.startswith(("r", "w", "a")) for mode in modes] if modes is not None else [True, False]
    template = "{} may not start with r, w or a"
    call.require(LIBRARY_PRECONDITION, position, any(valid), not all(valid), template, call.subject(position))


def fopen(call: LibraryCall) -> None:
    texts.read(call, 0)
    fdopen(call)


def fdopen(call: LibraryCall) -> None:
    _require_mode(call, 1)
    _open(call)


def tmpfile(call: LibraryCall) -> None:
    _open(call)


def freopen(call: LibraryCall) -> None:
    _require_mode(call, 1)
    streams = require_stream(call, 2)
    failed = call.branch()
    heap.release(failed, streams, call.pointer(2).rest is not None)
    failed.returns(NULL_POINTER)
    if call.is_given(0, call.pointer(2)):
        texts.read(call, 0)
        call.returns(call.pointer(2))


def fclose(call: LibraryCall) -> None:
    heap.release(call, require_stream(call, 0), call.pointer(0).offset_in(WILD) is not None)
    call.returns(between(-1, 0 if call.name == "fclose" else call.int_.high))


def fflush(call: LibraryCall) -> None:
    if call.is_given(0, _STATUS):
        require_stream(call, 0)
        call.returns(_STATUS)


def query(call: LibraryCall) -> None:
    require_stream(call, 0)
    shape = call.result_shape
    call.returns(between(-1, shape.high) if call.name.startswith(("ftell", "fileno")) else shape.top)


def fseek(call: LibraryCall) -> None:
    require_stream(call, 0)
    call.returns(_STATUS)


def position(call: LibraryCall) -> None:
    require_stream(call, 0)
    size = exactly(call.pointee(1).size)
    if call.name == "fsetpos":
        call.readable(1, size)
    else:
        call.branch().returns(_EOF)
        blocks.fill_with_anything(call, call.writable(1, size), size)
    call.returns(_STATUS)


def setvbuf(call: LibraryCall) -> None:
    require_stream(call, 0)
    if call.is_given(1, call.result_shape.top):
        size = call.size(3) if call.count > 3 else SINGLE
        blocks.fill_with_anything(call, call.writable(1, size), size)
        call.run.assumes("the program neither uses nor ends a buffer that it has given to a stream")
        call.returns(call.result_shape.top)


def fgetc(call: LibraryCall) -> None:
    require_stream(call, 0)
    call.returns(between(-1, 255))


def getchar(call: LibraryCall) -> None:
    require_standard(call, "stdin")
    call.returns(between(-1, 255))


def _put(call: LibraryCall) -> None:
    call.returns(integers.wrap(call.integer(0), 0, 255).join(_EOF))


def fputc(call: LibraryCall) -> None:
    require_stream(call, 1)
    _put(call)


def putchar(call: LibraryCall) -> None:
    require_standard(call, "stdout")
    _put(call)


def _read_line(call: LibraryCall, length: Amount) -> None:
    """At the end of the file the buffer stays as it is. A line may have zeros within it."""
    call.run.assumes("a buffer is not used after a read error has ended the reading of a line into it")
    call.writable(0, NONE)
    call.branch().returns(NULL_POINTER)
    call.returns(texts.write_checked(call, call.place(0), texts.unknown(length, call.unit, True), call.unit))


def fgets(call: LibraryCall) -> None:
    require_stream(call, 2)
    size = call.amount(1).within(1, call.int_.high)
    if size is None:
        call.returns(NULL_POINTER)
    else:
        _read_line(call, call.some(min(size.low - 1, 1), size.minus(SINGLE)))


def gets(call: LibraryCall) -> None:
    require_standard(call, "stdin")
    _read_line(call, ranging(0, call.largest))


def getline(call: LibraryCall) -> None:
    """The line is always in a new block, which covers an old one that is large enough."""
    require_stream(call, 2)
    shape = call.image.pointer_shape
    size_t = call.image.shape(call.target.size_t)
    old = scalars.as_pointer(call.load(call.place(0), shape), shape)
    call.load(call.place(1), size_t)
    call.branch().returns(_EOF)
    heap.release(call, *heap.blocks_at(call, 0, old))
    length = call.some(1, ranging(1, call.largest - 1))
    block = strings.duplicate(call, texts.unknown(length, call.unit, True))
    assert block is not None
    call.store(call.place(0), shape, block)
    call.store(call.place(1), size_t, between(2, call.largest))
    call.branch().returns(_EOF)
    call.returns(length)


def fputs(call: LibraryCall) -> None:
    texts.read(call, 0)
    require_stream(call, 1)
    call.returns(between(-1, call.int_.high))


def puts(call: LibraryCall) -> None:
    texts.read(call, 0)
    require_standard(call, "stdout")
    call.returns(between(-1, call.int_.high))


def perror(call: LibraryCall) -> None:
    require_standard(call, "stderr")
    if call.is_given(0, UNINITIALIZED):
        texts.read(call, 0)
        call.returns()


def receive(call: LibraryCall, position: int, size: Amount, count: Amount) -> None:
    """Read `count` items into a buffer, or fewer, and return how many."""
    call.writable(position, call.some(0, size.times(count)))
    fewer = count.within(1, count.high)
    if fewer is not None:
        short = call.branch()
        some = short.some(0, fewer.minus(SINGLE))
        if size.high > 1:
            blocks.fill_with_anything(short, short.place(position), ranging(0, size.high * count.high))
        blocks.fill_with_anything(short, short.place(position), size.times(some))
        short.returns(some)
    if size.low == 0:
        call.branch().returns(ZERO)
    if blocks.may_fit(call.state, call.pointer(position), size.low * count.low):
        blocks.fill_with_anything(call, call.place(position), size.times(count))
        call.returns(count)


def fread(call: LibraryCall) -> None:
    require_stream(call, 3)
    receive(call, 0, call.size(1), call.size(2))


def fwrite(call: LibraryCall) -> None:
    """Padding may be written, so the bytes need not have values."""
    require_stream(call, 3)
    blocks.send_out(call, call.readable(0, call.size(1).times(call.size(2))))
    call.returns(call.some(0, call.size(2)))
