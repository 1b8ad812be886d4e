"""The front end behind the cache. Where that has the answer, libclang is not loaded."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from chukji import cache
from chukji.frontends.c.reading import Reading
from chukji.frontends.c.units import Unit
from chukji.ir.program import Program
from chukji.stack import with_big_stack


def load(
    units: Sequence[Unit], entries: Sequence[str] | None, enabled: tuple[str, ...], jobs: int
) -> tuple[Program, cache.Inputs | None]:
    from chukji.ir.packing import pack, unpack

    key = ("program", units, entries, enabled)
    if kept := cache.get(key):
        return unpack(kept[0]), kept[1]
    from chukji.frontends.c import loading

    reading = Reading()
    program = with_big_stack(lambda: loading.load(units, entries, enabled, jobs, reading.add))
    if inputs := reading.inputs():
        with suppress(RecursionError):
            cache.put(key, pack(program), inputs)
    return program, inputs


def defines(unit: Unit, function: str) -> bool:
    key = ("defines", unit, function)
    if kept := cache.get(key):
        return kept[0] == b"yes"
    from chukji.frontends.c import loading

    reading = Reading()
    answer = with_big_stack(lambda: loading.defines(unit, function, reading.add))
    if inputs := reading.inputs():
        cache.put(key, b"yes" if answer else b"no", inputs)
    return answer
