"""The programs that some files make. Where the cache has the answer, libclang is not loaded.

The cache keeps each program under its digest, and the digests under all that parsing depended on.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from chukji.frontends.c.units import Unit
from chukji.stack import with_big_stack

if TYPE_CHECKING:
    from chukji.cache import Inputs
    from chukji.frontends.c.loading import Parsed
    from chukji.ir.program import Program


class Origin(NamedTuple):
    """What the cache knows a program by."""

    digest: str
    #: `None` if they cannot be known.
    inputs: Inputs | None


class Programs:
    """One for each choice of entries, with all that they refer to. `None` chooses the external functions."""

    def __init__(
        self,
        units: Sequence[Unit],
        choices: Sequence[Sequence[str] | None],
        enabled: tuple[str, ...],
        jobs: int,
        uses_cache: bool,
    ) -> None:
        self._units = units
        self._choices = choices
        self._all_entries = list(dict.fromkeys(name for choice in choices for name in choice or ()))
        self._enabled = enabled
        self._jobs = jobs
        self._uses_cache = uses_cache
        self._key = ("digests", units, choices, enabled)
        self._parsed: Parsed | None = None
        self._inputs: Inputs | None = None
        #: Of each program, if nothing has changed since an earlier run. Otherwise empty.
        self.known: list[Origin] = []
        if uses_cache:
            from chukji import cache

            if kept := cache.get(self._key):
                self.known = [Origin(digest, kept[1]) for digest in kept[0].decode().split()]

    def only(self) -> Program:
        program, origin = self.load(0)
        self.remember([origin])
        return program

    def parse(self) -> Parsed:
        if self._parsed is None:
            self._parsed, self._inputs = _parsed(self._units, self._jobs, self._uses_cache)
        parsed = self._parsed
        with_big_stack(lambda: parsed.require(self._all_entries))
        return parsed

    def load(self, number: int) -> tuple[Program, Origin | None]:
        if not self._uses_cache:
            return self._lowered(number), None
        from chukji import cache
        from chukji.ir.packing import pack, unpack

        if self.known and (kept := cache.get(("program", self.known[number].digest))):
            return unpack(kept[0]), self.known[number]
        program = self._lowered(number)
        packed = pack(program)
        digest = cache.digest(packed)
        cache.put(("program", digest), packed)
        return program, Origin(digest, self._inputs)

    def remember(self, origins: Sequence[Origin | None]) -> None:
        """Given that of each program, from whichever process loaded it."""
        inputs = origins[0].inputs if origins[0] else None
        digests = [origin.digest for origin in origins if origin and origin.inputs == inputs]
        if inputs and len(digests) == len(self._choices) and origins != self.known:
            from chukji import cache

            cache.put(self._key, " ".join(digests).encode(), inputs)

    def release(self) -> None:
        """Frees the memory of the parsed files."""
        if self._parsed is not None:
            self._parsed.dispose()
        self._parsed = None

    def _lowered(self, number: int) -> Program:
        try:
            parsed = self._parsed or self.parse()
            return with_big_stack(
                lambda: parsed.link(self._choices[number], self._enabled, self._all_entries)
            )
        finally:
            if number == len(self._choices) - 1:
                self.release()


def defines(unit: Unit, function: str, uses_cache: bool) -> bool:
    """Whether the file defines the function for other files to call."""
    key = ("defines", unit, function)
    if uses_cache:
        from chukji import cache

        if kept := cache.get(key):
            return kept[0] == b"yes"
    parsed, inputs = _parsed([unit], 1, uses_cache)
    answer = parsed.defines(function)
    parsed.dispose()
    if inputs:
        cache.put(key, b"yes" if answer else b"no", inputs)
    return answer


def _parsed(units: Sequence[Unit], jobs: int, for_cache: bool) -> tuple[Parsed, Inputs | None]:
    from chukji.frontends.c.loading import Parsed

    if not for_cache:
        return with_big_stack(lambda: Parsed(units, jobs)), None
    from chukji.frontends.c.reading import Reading

    reading = Reading()
    return with_big_stack(lambda: Parsed(units, jobs, reading.add)), reading.inputs()
