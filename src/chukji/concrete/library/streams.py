"""The files of `stdio.h`. One that the run has not written holds the input of its name."""

from __future__ import annotations

import os
import re
from typing import Final

from chukji.concrete.library.invocation import EINVAL, EOF, Invocation, model
from chukji.concrete.library.runtime import Stream
from chukji.concrete.machine import MAX_OBJECT_SIZE
from chukji.concrete.values import NULL, Pointer

_ENOENT: Final = 2


def stream_at(call: Invocation, file: Pointer) -> Stream:
    call.access(file, 0)
    call.require(file[0] in call.runtime.streams and not file[1], "the argument is not an open stream")
    return call.runtime.streams[file[0]]


def standard(call: Invocation, name: str) -> Stream:
    return stream_at(call, call.runtime.standard_stream(name))


@model("pp")
def fopen(call: Invocation, path: Pointer, mode: Pointer) -> Pointer:
    name, how, files = call.string(path), call.string(mode).decode("latin-1"), call.runtime.files
    call.require(re.match("[rwa]", how), f"{how!r} is not a mode")
    shown = name.decode(errors="replace")
    exists = name in files or shown in call.machine.inputs.given
    if not call.machine.inputs.choice(call.name, 2, usual=int(exists or how[0] != "r")):
        call.set_errno(_ENOENT)
        return NULL
    if how[0] == "w" or name not in files:
        files[name] = bytearray(b"" if how[0] == "w" else call.machine.inputs.text(shown))
    return call.runtime.open(f"the stream of {shown}", Stream(files[name], how))


@model("")
def tmpfile(call: Invocation) -> Pointer:
    succeeds = call.machine.inputs.choice(call.name, 2, usual=1)
    return call.runtime.open("a temporary file's stream", Stream(bytearray(), "w+")) if succeeds else NULL


@model("p")
def fclose(call: Invocation, file: Pointer) -> int:
    stream_at(call, file)
    del call.runtime.streams[file[0]]
    file[0].end()
    return 0


@model("p")
def remove(call: Invocation, path: Pointer) -> int:
    return -1 if call.runtime.files.pop(call.string(path), None) is None else 0


@model("pp")
def rename(call: Invocation, old: Pointer, new: Pointer) -> int:
    source, destination, files = call.string(old), call.string(new), call.runtime.files
    if source not in files:
        return -1
    files[destination] = files.pop(source)
    return 0


@model("p.", "fflush", "setvbuf", "setbuf")
def fflush(call: Invocation, file: Pointer) -> int:
    if file != NULL or call.name != "fflush":
        stream_at(call, file)
    return 0


@model("p", "fgetc", "getc")
def fgetc(call: Invocation, file: Pointer) -> int:
    byte = stream_at(call, file).read(1)
    return byte[0] if byte else EOF


@model("")
def getchar(call: Invocation) -> int:
    return fgetc(call, call.runtime.standard_stream("stdin"))


@model("ip")
def ungetc(call: Invocation, character: int, file: Pointer) -> int:
    stream = stream_at(call, file)
    if character == EOF:
        return EOF
    stream.pushed_back, stream.at_end = bytes([character & 0xFF]) + stream.pushed_back, False
    return character & 0xFF


def _line(stream: Stream, limit: int) -> bytes:
    return stream.read(stream.rest(limit).find(b"\n") + 1 or limit)


@model("pip")
def fgets(call: Invocation, to: Pointer, size: int, file: Pointer) -> Pointer:
    stream = stream_at(call, file)
    call.access(to, 0)
    line = _line(stream, max(size - 1, 0))
    if not line and size != 1:
        return NULL
    call.write(to, line + b"\0")
    return to


@model("p")
def gets(call: Invocation, to: Pointer) -> Pointer:
    line = _line(standard(call, "stdin"), MAX_OBJECT_SIZE)
    if not line:
        return NULL
    call.write(to, line.removesuffix(b"\n") + b"\0")
    return to


@model("pzzp")
def fread(call: Invocation, to: Pointer, size: int, count: int, file: Pointer) -> int:
    data = stream_at(call, file).read(size * count)
    call.write(to, data)
    return size and len(data) // size


@model("pzzp")
def fwrite(call: Invocation, source: Pointer, size: int, count: int, file: Pointer) -> int:
    """Padding may be written, so the bytes need not be initialized."""
    stream, (region, start) = stream_at(call, file), source
    call.access(source, size * count)
    return count if size and stream.write(bytes(region.data[start : start + size * count])) else 0


@model("ip", "fputc", "putc")
def fputc(call: Invocation, character: int, file: Pointer) -> int:
    return character & 0xFF if stream_at(call, file).write(bytes([character & 0xFF])) else EOF


@model("i")
def putchar(call: Invocation, character: int) -> int:
    return fputc(call, character, call.runtime.standard_stream("stdout"))


@model("pp")
def fputs(call: Invocation, text: Pointer, file: Pointer) -> int:
    return 1 if stream_at(call, file).write(call.string(text)) else EOF


@model("p")
def puts(call: Invocation, text: Pointer) -> int:
    line = call.string(text) + b"\n"
    standard(call, "stdout").write(line)
    return min(len(line), call.target.int_.high)


@model("p")
def perror(call: Invocation, prefix: Pointer) -> None:
    text = b"" if prefix == NULL else call.string(prefix)
    reason = os.strerror(call.load(call.runtime.errno, call.target.int_)).encode()
    standard(call, "stderr").write(text + b": " * bool(text) + reason + b"\n")


@model("p")
def ftell(call: Invocation, file: Pointer) -> int:
    stream = stream_at(call, file)
    return stream.position - len(stream.pushed_back)


@model("pii")
def fseek(call: Invocation, file: Pointer, offset: int, origin: int) -> int:
    stream = stream_at(call, file)
    origins = {0: 0, 1: ftell(call, file), 2: len(stream.content)}
    if origin not in origins or not 0 <= origins[origin] + offset <= MAX_OBJECT_SIZE:
        call.set_errno(EINVAL)
        return -1
    stream.position, stream.pushed_back, stream.at_end = origins[origin] + offset, b"", False
    return 0


@model("p")
def rewind(call: Invocation, file: Pointer) -> None:
    fseek(call, file, 0, 0)
    clearerr(call, file)


@model("p")
def clearerr(call: Invocation, file: Pointer) -> None:
    stream = stream_at(call, file)
    stream.at_end = stream.failed = False


@model("p")
def feof(call: Invocation, file: Pointer) -> int:
    return int(stream_at(call, file).at_end)


@model("p")
def ferror(call: Invocation, file: Pointer) -> int:
    return int(stream_at(call, file).failed)
