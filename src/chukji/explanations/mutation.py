"""Random changes to inputs, for what tracing cannot see through: floats, text and lookups in tables."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from random import Random
from typing import Any, Final, final

from chukji.explanations.probe import Use
from chukji.explanations.traced import Decision

_REALS: Final = (
    0.5,
    1.0,
    2.0,
    10.0,
    300.0,
    7e4,
    2.0**31,
    2.0**32,
    2.0**64,
    3e38,
    1.7e308,
    math.inf,
    math.nan,
)
_LENGTHS: Final = (1, 2, 4, 8, 16, 32, 64, 128, 300, 1100)


@final
class Mutator:
    def __init__(self, random: Random) -> None:
        self.random = random

    def changes(self, uses: Sequence[Use], decisions: Sequence[Decision]) -> dict[int, Any]:
        """New values for a few uses. Early ones are preferred, since they decide the most."""
        random = self.random
        constants = [0, *(d.right for d in decisions if isinstance(d.right, int))]
        chosen = [
            random.randrange(min(len(uses), random.choice((3, 12, len(uses)))))
            for _ in range(random.choice((1, 1, 2, 3)))
        ]
        return {number: self._value(uses[number], constants) for number in chosen}

    def _value(self, use: Use, constants: Sequence[int]) -> Any:
        random = self.random
        if use.sort == "choice":
            return random.randint(use.low, use.high)
        if use.sort == "real":
            if random.random() < 0.5:
                return Fraction(random.randint(-40, 40), random.choice((1, 2, 4)))
            return random.choice(_REALS) * random.choice((1, -1))
        if use.sort == "text":
            if random.random() < 0.4:
                return "a" * random.choice(_LENGTHS)
            return " ".join(str(self._integer(0, constants, 32)) for _ in range(random.choice((1, 1, 3))))
        value = self._integer(use.value, constants, min(use.high.bit_length(), 64))
        return min(max(value, use.low), use.high)

    def _integer(self, old: int, constants: Sequence[int], bits: int) -> int:
        random, kind = self.random, self.random.random()
        if kind < 0.4:
            return random.randint(-2, 12)
        if kind < 0.5:
            return old + random.choice((-2, -1, 1, 2))
        if kind < 0.65:
            return random.choice(constants) + random.randint(-1, 1)
        if kind < 0.75:
            return random.randint(-130, 260)
        if kind < 0.95:
            power = random.choice((7, 8, 15, 16, 31, 32, bits, random.randint(0, bits)))
            return random.choice((1, -1)) * (1 << power) + random.randint(-1, 1)
        return random.getrandbits(bits)
