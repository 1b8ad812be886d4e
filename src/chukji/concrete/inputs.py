"""The choices that a run makes, by name: given, drawn from a seed, or left at a default."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Final, TypeVar

from chukji.concrete import floats
from chukji.concrete.values import Real
from chukji.errors import InputError
from chukji.ir.types import FloatType, IntType

_Number = TypeVar("_Number", int, Real)

_FLOAT_EDGES: Final = (
    *(0.0, 0.1, 0.5, 1.0, 2.0**31, 2.0**32, 2.0**63, 2.0**64, 2.0**24 + 1),
    *(1e-45, 5e-324, 3.4e38, 1.7e308, math.inf, math.nan),
)


class Inputs:
    """For one run. A name's values are written `V,V,...`; each use takes the next, and the last repeats."""

    def __init__(self, given: Mapping[str, str] | None = None, seed: int | None = None) -> None:
        self.given = given or {}
        self._queues = {name: text.split(",") for name, text in self.given.items()}
        self._random = None if seed is None else random.Random(seed)
        self._taken: dict[str, list[str]] = {}
        self._recent = 0

    def decides(self, name: str) -> bool:
        return self._random is not None or name in self.given

    def unused(self) -> tuple[str, ...]:
        return tuple(name for name in self.given if name not in self._taken)

    def record(self) -> dict[str, str]:
        """What was taken, other than by default, in the form of `given`."""
        record = {}
        for name, values in self._taken.items():
            end = len(values)
            while end > 1 and values[end - 1] == values[end - 2]:
                end -= 1
            record[name] = ",".join(values[:end])
        return record

    def integer(self, name: str, type: IntType) -> int:
        low, high = (type.low, 1 if type.is_bool else type.high) if type.bits else (-math.inf, math.inf)
        return self._take(
            name, 0, lambda text: _parse_integer(text, low, high), lambda r: self._edgy(r, type)
        )

    def real(self, name: str, type: FloatType) -> Real:
        def parse(text: str) -> Real:
            return floats.rounded(_parse_real(text, type.precision), type.precision)

        def draw(source: random.Random) -> Real:
            if not type.precision or source.random() < 0.6:
                return floats.rounded(
                    Fraction(source.randint(-80, 80), source.choice((1, 2, 10))), type.precision
                )
            return floats.rounded(source.choice(_FLOAT_EDGES) * source.choice((1, -1)), type.precision)

        return self._take(name, floats.rounded(0, type.precision), parse, draw)

    def choice(self, name: str, count: int, usual: int | None = None) -> int:
        """One of `range(count)`. A `usual` one is the default, and a seed prefers it."""

        def draw(source: random.Random) -> int:
            return source.randrange(count) if usual is None or source.random() < 0.2 else usual

        return self._take(name, usual or 0, lambda text: _parse_integer(text, 0, count - 1), draw)

    def text(self, name: str) -> bytes:
        """The same at each use, and commas are part of it."""
        if name not in self._taken and self.decides(name):
            self._taken[name] = [self.given[name] if name in self.given else self._random_text()]
        return self._taken.get(name, [""])[0].encode(errors="surrogateescape")

    def _take(
        self,
        name: str,
        default: _Number,
        parse: Callable[[str], _Number],
        draw: Callable[[random.Random], _Number],
    ) -> _Number:
        if name in self._queues:
            queue = self._queues[name]
            text = queue[min(len(self._taken.get(name, ())), len(queue) - 1)]
            try:
                value = parse(text.strip())
            except ValueError as error:
                raise InputError(f"input {name}: {error}") from None
        elif self._random is not None:
            value = draw(self._random)
            text = str(value)
        else:
            return default
        self._taken.setdefault(name, []).append(text)
        return value

    def _edgy(self, source: random.Random, type: IntType) -> int:
        """Mostly small, since loops must end; else near a power of two, a limit or the last one drawn."""
        if type.is_bool:
            return source.randrange(2)
        bits, kind = type.bits or 8, source.random()
        if kind < 0.55:
            value = source.randint(-2 if type.signed else 0, 12)
        elif kind < 0.65:
            value = self._recent + source.randint(-1, 1)
        elif kind < 0.75:
            value = source.randint(-130, 260)
        elif kind < 0.85:
            value = source.choice((type.low, type.high)) + source.randint(-1, 1)
        elif kind < 0.93:
            value = source.choice((1, -1)) * (1 << source.randrange(bits)) + source.randint(-1, 1)
        else:
            value = source.getrandbits(bits)
        self._recent = type.wrap(value)
        return self._recent

    def _random_text(self) -> str:
        source = self._random
        assert source is not None
        words = (source.choice((str(source.randint(-9, 300)), "a" * source.randrange(40))) for _ in range(9))
        return " ".join(words)[: source.choice((0, 1, 3, 20, 400))]


def _parse_integer(text: str, low: float, high: float) -> int:
    try:
        value = int(text, 0)
    except ValueError:
        raise ValueError(f"{text!r} is not an integer") from None
    if not low <= value <= high:
        raise ValueError(f"{text} is outside [{low}, {high}]")
    return value


def _parse_real(text: str, precision: int) -> Real:
    try:
        if precision and text.lstrip("+-").lower() in ("inf", "nan", "0", "0.0"):
            return float(text)
        # An exponent is expanded, so a long one would take all memory.
        if len(text.lower().partition("e")[2]) > 6:
            raise ValueError
        return Fraction(text)
    except (ValueError, ZeroDivisionError):
        raise ValueError(f"{text!r} is not a number") from None
