"""The environment, the locale, and the commonest calls of POSIX."""

from __future__ import annotations

from chukji.analysis import hidden
from chukji.analysis.library import blocks, streams, texts
from chukji.analysis.library.amounts import SINGLE, ranging
from chukji.analysis.library.call import LibraryCall
from chukji.ir.types import PointerType, RecordType
from chukji.memory import pointers
from chukji.memory.contents import ANY_BITS, uniform
from chukji.memory.integers import between, constant
from chukji.memory.objects import STATIC
from chukji.memory.pointers import NULL_POINTER
from chukji.memory.terminators import Terminator


def errno_location(call: LibraryCall) -> None:
    call.returns(pointers.to(call.image.hidden[hidden.ERRNO]))


def getenv(call: LibraryCall) -> None:
    texts.read(call, 0)
    call.branch().returns(NULL_POINTER)
    call.returns(texts.lend(call, "the value that getenv gives", ranging(0, call.largest - 1)))


def strerror(call: LibraryCall) -> None:
    hidden.set_errno(call.image, call.state)
    call.returns(texts.lend(call, "the message that strerror gives", ranging(1, call.largest - 1)))


def setlocale(call: LibraryCall) -> None:
    hidden.set_errno(call.image, call.state)
    name = texts.lend(call, "the name that setlocale gives", ranging(0, call.largest - 1))
    if call.is_given(1, name):
        texts.read(call, 1)
        call.returns(NULL_POINTER.join(name))


def localeconv(call: LibraryCall) -> None:
    image = call.image
    conventions = image.named("localeconv", "the result of localeconv", STATIC)
    if conventions.fixed is None:
        symbol = image.named("symbol", "a symbol of the locale", STATIC)
        symbol.fixed = uniform(ANY_BITS, between(1, call.largest))
        symbol.fixed.terminator = Terminator(0, 0, call.largest - 1, True)
        symbol.is_constant = symbol.is_summary = conventions.is_constant = True
        result = call.function.type.result
        record = result.target if isinstance(result, PointerType) else result
        conventions.size = record.size
        conventions.fixed = uniform(ANY_BITS, constant(record.size))
        for field in record.fields if isinstance(record, RecordType) else []:
            if isinstance(field.type, PointerType):
                conventions.fixed.write(field.bit, image.pointer_shape, pointers.to(symbol).with_room(1))
    call.returns(pointers.to(conventions))


def _may_fail(call: LibraryCall) -> None:
    failed = call.branch()
    hidden.set_errno(call.image, failed.state, True)
    failed.returns(constant(-1))


def system(call: LibraryCall) -> None:
    hidden.set_errno(call.image, call.state)
    if call.is_given(0, call.int_.top):
        texts.read(call, 0)
        call.returns(call.int_.top)


def on_path(call: LibraryCall) -> None:
    texts.read(call, 0)
    _may_fail(call)
    call.returns(between(0, call.int_.high if call.name in ("open", "creat") else 0))


def rename(call: LibraryCall) -> None:
    texts.read(call, 1)
    on_path(call)


def on_number(call: LibraryCall) -> None:
    hidden.set_errno(call.image, call.state)
    if call.name == "sleep":
        call.returns(call.some(0, call.size(0)))
    else:
        call.returns(between(-1, call.int_.high if call.name == "dup" else int(call.name == "isatty")))


def read(call: LibraryCall) -> None:
    _may_fail(call)
    size = call.size(2).within(0, call.largest)
    if size is not None:
        streams.receive(call, 1, SINGLE, size)


def write(call: LibraryCall) -> None:
    blocks.send_out(call, call.readable(1, call.size(2)))
    _may_fail(call)
    call.returns(call.some(0, call.size(2).within(0, call.largest) or SINGLE))


def getpid(call: LibraryCall) -> None:
    call.returns(between(0, call.int_.high))
