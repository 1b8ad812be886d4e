"""`string.h` and `strings.h`, and the wide strings of `wchar.h`."""

from __future__ import annotations

import os
from itertools import count

from chukji.concrete.library.heap import allocate
from chukji.concrete.library.invocation import Invocation, model
from chukji.concrete.library.runtime import new_string
from chukji.concrete.values import NULL, Pointer, advance, read_aggregate, write_aggregate, write_bytes


def _found(start: Pointer, index: int) -> Pointer:
    return NULL if index < 0 else advance(start, index)


@model("ppz")
def memmove(call: Invocation, to: Pointer, source: Pointer, size: int) -> Pointer:
    call.access(to, size, writing=True)
    call.access(source, size)
    write_aggregate(to, read_aggregate(source, size))
    return to


@model("ppz", "memcpy", "mempcpy")
def memcpy(call: Invocation, to: Pointer, source: Pointer, size: int) -> Pointer:
    call.access(to, size, writing=True)
    call.access(source, size)
    call.apart(to, size, source, size)
    write_aggregate(to, read_aggregate(source, size))
    return advance(to, size if call.name == "mempcpy" else 0)


@model("ppiz")
def memccpy(call: Invocation, to: Pointer, source: Pointer, last: int, size: int) -> Pointer:
    length = len(call.until(source, last & 0xFF, size))
    memcpy(call, to, source, min(length + 1, size))
    return advance(to, length + 1) if length < size else NULL


@model("piz")
def memset(call: Invocation, to: Pointer, byte: int, size: int) -> Pointer:
    call.access(to, size, writing=True)
    write_bytes(to, bytes([byte & 0xFF]) * size)
    return to


@model("pz", "bzero", "explicit_bzero")
def bzero(call: Invocation, to: Pointer, size: int) -> None:
    memset(call, to, 0, size)


@model("ppz", "memcmp", "bcmp")
def memcmp(call: Invocation, left: Pointer, right: Pointer, size: int) -> int:
    pairs = zip(call.read(left, size), call.read(right, size), strict=True)
    return next((a - b for a, b in pairs if a != b), 0)


@model("piz")
def memchr(call: Invocation, start: Pointer, byte: int, size: int) -> Pointer:
    length = len(call.until(start, byte & 0xFF, size))
    return advance(start, length) if length < size else NULL


@model("p")
def strlen(call: Invocation, text: Pointer) -> int:
    return len(call.string(text))


@model("pz")
def strnlen(call: Invocation, text: Pointer, limit: int) -> int:
    return len(call.string(text, limit))


@model("pp", "strcpy", "stpcpy")
def strcpy(call: Invocation, to: Pointer, source: Pointer) -> Pointer:
    length = strlen(call, source)
    memcpy(call, to, source, length + 1)
    return advance(to, length if call.name == "stpcpy" else 0)


@model("ppz", "strncpy", "stpncpy")
def strncpy(call: Invocation, to: Pointer, source: Pointer, size: int) -> Pointer:
    text = call.string(source, size)
    call.access(to, size, writing=True)
    call.apart(to, size, source, min(len(text) + 1, size))
    write_bytes(to, text.ljust(size, b"\0"))
    return advance(to, len(text) if call.name == "stpncpy" else 0)


@model("ppz")
def strncat(call: Invocation, to: Pointer, source: Pointer, limit: int | None) -> Pointer:
    length, text = strlen(call, to), call.string(source, limit)
    call.access(to, length + len(text) + 1, writing=True)
    call.apart(to, length + len(text) + 1, source, len(text) + (len(text) != limit))
    write_bytes(advance(to, length), text + b"\0")
    return to


@model("pp")
def strcat(call: Invocation, to: Pointer, source: Pointer) -> Pointer:
    return strncat(call, to, source, None)


@model("ppz", "strncmp", "strncasecmp")
def strncmp(call: Invocation, left: Pointer, right: Pointer, limit: int | None) -> int:
    """Reads no further than the first difference."""
    call.access(left, 0)
    call.access(right, 0)
    for index in count() if limit is None else range(limit):
        call.machine.spend(1)
        a, b = call.read(advance(left, index), 1), call.read(advance(right, index), 1)
        if "case" in call.name:
            a, b = a.lower(), b.lower()
        if a != b or a == b"\0":
            return a[0] - b[0]
    return 0


@model("pp", "strcmp", "strcoll", "strcasecmp")
def strcmp(call: Invocation, left: Pointer, right: Pointer) -> int:
    return strncmp(call, left, right, None)


@model("pi", "strchr", "index")
def strchr(call: Invocation, text: Pointer, byte: int) -> Pointer:
    return _found(text, (call.string(text) + b"\0").find(byte & 0xFF))


@model("pi", "strrchr", "rindex")
def strrchr(call: Invocation, text: Pointer, byte: int) -> Pointer:
    return _found(text, (call.string(text) + b"\0").rfind(byte & 0xFF))


@model("pp")
def strstr(call: Invocation, text: Pointer, part: Pointer) -> Pointer:
    return _found(text, call.string(text).find(call.string(part)))


@model("pp")
def strspn(call: Invocation, text: Pointer, allowed: Pointer) -> int:
    whole = call.string(text)
    return len(whole) - len(whole.lstrip(call.string(allowed)))


@model("pp")
def strcspn(call: Invocation, text: Pointer, stops: Pointer) -> int:
    whole, ends = call.string(text), call.string(stops)
    return next((index for index, byte in enumerate(whole) if byte in ends), len(whole))


@model("pp")
def strpbrk(call: Invocation, text: Pointer, stops: Pointer) -> Pointer:
    at = advance(text, strcspn(call, text, stops))
    return NULL if call.read(at, 1) == b"\0" else at


def _token(call: Invocation, text: Pointer, separators: Pointer) -> tuple[Pointer, Pointer]:
    """The first token, and where the search for the next one starts."""
    start = advance(text, strspn(call, text, separators))
    end = advance(start, strcspn(call, start, separators))
    if call.read(end, 1) == b"\0":
        return NULL if start == end else start, end
    call.write(end, b"\0")
    return start, advance(end, 1)


@model("pp")
def strtok(call: Invocation, text: Pointer, separators: Pointer) -> Pointer:
    token, call.runtime.next_token = _token(
        call, call.runtime.next_token if text == NULL else text, separators
    )
    return token


@model("ppp")
def strtok_r(call: Invocation, text: Pointer, separators: Pointer, saved: Pointer) -> Pointer:
    type = call.target.void_pointer
    token, rest = _token(call, call.load(saved, type) if text == NULL else text, separators)
    call.store(saved, type, rest)
    return token


@model("pp")
def strsep(call: Invocation, saved: Pointer, separators: Pointer) -> Pointer:
    start: Pointer = call.load(saved, call.target.void_pointer)
    if start != NULL:
        end = strpbrk(call, start, separators)
        if end != NULL:
            call.write(end, b"\0")
        call.store(saved, call.target.void_pointer, NULL if end == NULL else advance(end, 1))
    return start


@model("ppz", "strlcpy", "strxfrm")
def strlcpy(call: Invocation, to: Pointer, source: Pointer, size: int) -> int:
    length = strlen(call, source)
    if size:
        memcpy(call, to, source, min(size - 1, length))
        call.write(advance(to, min(size - 1, length)), b"\0")
    return length


@model("pz")
def strndup(call: Invocation, source: Pointer, limit: int | None) -> Pointer:
    text = call.string(source, limit) + b"\0"
    copy = allocate(call, len(text))
    if copy != NULL:
        write_bytes(copy, text)
    return copy


@model("p")
def strdup(call: Invocation, source: Pointer) -> Pointer:
    return strndup(call, source, None)


@model("i")
def strerror(call: Invocation, number: int) -> Pointer:
    return new_string(
        "the result of strerror", os.strerror(call.target.int_.wrap(number)).encode(), writable=False
    )


@model("p")
def wcslen(call: Invocation, text: Pointer) -> int:
    return sum(1 for _ in call.elements(text, call.target.wchar_t))


@model("pp")
def wcscpy(call: Invocation, to: Pointer, source: Pointer) -> Pointer:
    return memcpy(call, to, source, (wcslen(call, source) + 1) * call.target.wchar_t.size)


@model("pp")
def wcscmp(call: Invocation, left: Pointer, right: Pointer) -> int:
    a, b = ([*call.elements(text, call.target.wchar_t), 0] for text in (left, right))
    return (a > b) - (a < b)
