"""The options of the While commands, checked against the program that they are for."""

from __future__ import annotations

import time
from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction
from itertools import product
from math import prod
from typing import Final, TypeAlias

from chukji.domains.expr import Var
from chukji.domains.numbers import Number, simplest
from chukji.domains.state import State
from chukji.errors import InputError, suggestion
from chukji.frontends.while_.parser import MAX_DIGITS
from chukji.frontends.while_.syntax import Source

#: `NAME=VALUE`, as text or as a mapping, or a list of those.
Bindings: TypeAlias = str | Mapping[str, object] | Iterable[str | Mapping[str, object]]

CHOICE: Final = "?"
_MOST_MEMORIES: Final = 10_000


def no_others(options: Collection[str]) -> None:
    for name in options:
        raise InputError(f"unknown option '{name}' for this command on a While program")


def one_of(name: str, value: str, choices: Collection[str]) -> None:
    if value not in tuple(choices):
        raise InputError(f"{name}: expected one of {', '.join(choices)}, not {value!r}")


def positive(name: str, value: float, kind: type | tuple[type, ...] = int) -> None:
    if not isinstance(value, kind) or not value > 0:
        raise InputError(f"{name}: expected a {'whole ' * (kind is int)}number above 0, not {value!r}")


def deadline_after(timeout: float | None) -> float | None:
    if timeout is None:
        return None
    positive("timeout", timeout, (int, float))
    return time.monotonic() + timeout


def variable(source: Source, name: str) -> Var:
    if name not in source.names:
        raise InputError(f"the program has no variable '{name}'{suggestion(name, source.names)}")
    return Var(name, name in source.reals)


def listed(bindings: Bindings) -> list[str | Mapping[str, object]]:
    return [bindings] if isinstance(bindings, str | Mapping) else list(bindings)


def by_name(bindings: Bindings) -> dict[str, str]:
    found: dict[str, str] = {}
    for binding in listed(bindings):
        if isinstance(binding, Mapping):
            for name, value in binding.items():
                found[name] = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        elif "=" not in str(binding).partition(",")[0]:
            if str(binding).strip():
                raise InputError(f"expected NAME=VALUE, not {binding!r}")
        else:
            # A comma starts either another binding or another value of this name.
            for part in binding.split(","):
                if "=" in part:
                    name, _, value = map(str.strip, part.partition("="))
                    found[name] = value
                else:
                    found[name] += f",{part}"
    return found


def _number(target: Var, text: str) -> Number:
    try:
        if len(text) > MAX_DIGITS or "e" in text.lower():
            raise ValueError
        return simplest(Fraction(text)) if target.real else int(text)
    except (ValueError, ZeroDivisionError):
        raise InputError(
            f"{target}: {text[:40]!r} is not {'a number' if target.real else 'an integer'}"
        ) from None


def _range(target: Var, text: str) -> tuple[Number, Number]:
    first, dots, last = text.partition("..")
    low, high = _number(target, first), _number(target, last if dots else first)
    if low > high:
        raise InputError(f"{target}: the range {text} is empty")
    return low, high


def start_state(source: Source, top: State, inputs: Bindings) -> State:
    for name, text in by_name(inputs).items():
        target = variable(source, name)
        low, high = _range(target, text)
        top = top.assume_all([target == low] if low == high else [target >= low, target <= high])
    return top


def starting_memories(source: Source, memories: Bindings, inputs: Bindings) -> list[dict[str, Number]]:
    """A range, in a memory or as an input, gives one memory for each of its values."""
    ranged = {name: text for name, text in by_name(inputs).items() if ".." in text}
    found: list[dict[str, Number]] = []
    for memory in listed(memories) or [""]:
        ranges = {
            name: _range(variable(source, name), text) for name, text in (ranged | by_name(memory)).items()
        }
        counts = [int(high - low) + 1 for low, high in ranges.values()]
        if len(found) + prod(counts) > _MOST_MEMORIES:
            raise InputError(f"there are more than {_MOST_MEMORIES} starting memories")
        for offsets in product(*map(range, counts)):
            found.append(
                {name: ranges[name][0] + offset for name, offset in zip(ranges, offsets, strict=True)}
            )
    return found


def input_queues(source: Source, inputs: Bindings) -> dict[str, str]:
    """The values that `input` and `?` take in turn, as the interpreter wants them."""
    return {
        name: text
        if name == CHOICE
        else ",".join(str(_number(variable(source, name), v)) for v in text.split(","))
        for name, text in by_name(inputs).items()
        if ".." not in text
    }
