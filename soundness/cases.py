"""What is tried: a program, how it is analysed, and its inputs. All follow from the case's name."""

from __future__ import annotations

import re
from random import Random
from typing import Final, NamedTuple

from chukji.ir.checks import ON_REQUEST
from soundness import csmith, generator
from soundness.terms import EDGES

HOST: Final = "x86_64-linux-gnu"
#: The others have a 32-bit `long` and an unsigned `char`, the other byte order, and a 16-bit `int`.
TARGETS: Final = (HOST, "arm-none-eabi", "mips-none-elf", "msp430")
EFFORTS: Final = ("low", "normal", "high")
DOMAINS: Final = (
    *("sign", "constant", "interval", "congruence", "pentagon", "equalities", "octagon", "polyhedra"),
    *("interval,congruence", "sign,congruence", "interval,equalities"),
)
_RUNS: Final = 10
_INPUTS_PER_RUN: Final = 8


class Case(NamedTuple):
    #: `own-SEED` or `csmith-SEED`.
    name: str
    source: str
    target: str = HOST
    flags: tuple[str, ...] = ()
    entry: str = "main"
    enable: tuple[str, ...] = ()
    effort: str = "normal"
    domain: str = ""
    #: For each run, what `input` returns in turn.
    inputs: tuple[tuple[int, ...], ...] = ()
    #: Whether GCC's build of it is run too.
    is_native: bool = False
    #: The seed of each pass with random means.
    strains: tuple[int, ...] = ()
    #: Whether the entry may be called again and again.
    is_library: bool = False

    @property
    def interrupts(self) -> tuple[str, ...]:
        return tuple(re.findall(r"void (\w+_interrupt)\(", self.source))

    @property
    def options(self) -> str:
        """Those of `chukji check` for the same analysis."""
        options = [f"--target {self.target}", *self.flags, f"--entry {self.entry}"]
        options.append(f"--domain {self.domain}" if self.domain else f"--effort {self.effort}")
        options += ["--library"] * self.is_library + [f"--interrupts {name}" for name in self.interrupts]
        return " ".join(options + [f"--enable {kind}" for kind in self.enable])


def case(name: str) -> Case:
    origin, _, number = name.partition("-")
    seed, random = int(number), Random(name)
    target = HOST if random.random() < 0.6 else random.choice(TARGETS[1:])
    flags = tuple(flag for flag in ("-fwrapv", "-funsigned-char") if target != HOST and random.random() < 0.1)
    is_native = target == HOST and (origin == "csmith" or random.random() < 0.7)
    entry = "main"
    if origin == "csmith":
        source = csmith.generate(seed, wide_int=target != "msp430")
    else:
        tags = ("int128",) * (target == HOST) + ("alone",) * (not is_native)
        features = [each for each in generator.fragments() if each.weight and each.needs in ("", *tags)]
        source = generator.generate(seed, tags, features[seed % len(features)])
        entry = generator.START if not is_native and random.random() < 0.2 else entry
    enable = tuple(kind for kind in ON_REQUEST if not is_native and random.random() < 0.08)
    effort = random.choices(EFFORTS, (3, 5, 2))[0]
    domain = random.choice(DOMAINS) if random.random() < 0.15 else ""
    strains = (seed,) if not domain and random.random() < 0.7 else ()
    is_library = entry != "main" and random.random() < 0.5
    inputs = input_lists(source, random)[: _RUNS if origin == "own" else 3 if "input();" in source else 1]
    return Case(
        name, source, target, flags, entry, enable, effort, domain, inputs, is_native, strains, is_library
    )


def input_lists(source: str, random: Random) -> tuple[tuple[int, ...], ...]:
    """Mostly small; else near a number that the program mentions, or at the edge of a type."""
    mentioned = [int(text, 0) for text in re.findall(r"\b(0x[\da-fA-F]+|[1-9]\d*)", source)]

    def value() -> int:
        kind = random.random()
        if kind < 0.55:
            return random.randint(-2, 10)
        base = random.choice(mentioned if kind < 0.8 else EDGES) + random.randint(-1, 1)
        base = random.getrandbits(64) if kind > 0.95 else base * random.choice((1, 1, -1))
        return (base + 2**63) % 2**64 - 2**63

    return tuple(tuple(value() for _ in range(_INPUTS_PER_RUN)) for _ in range(_RUNS))
