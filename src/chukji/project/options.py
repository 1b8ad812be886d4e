"""The options for C: the keywords of the Python functions, and the keys of `chukji.toml`."""

import os
from collections.abc import Callable
from typing import Any, Final, NamedTuple

from chukji.errors import InputError, suggestion
from chukji.ir.checks import ON_REQUEST


class Options(NamedTuple):
    sources: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    build: str | None = None
    program: str | None = None
    stubs: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()
    target: str | None = None
    entry: tuple[str, ...] = ()
    library: bool = False
    registers: tuple[tuple[int, int], ...] = ()
    interrupts: tuple[str, ...] = ()
    enable: tuple[str, ...] = ()
    vary: tuple[str, ...] = ()
    effort: str = "normal"
    domain: Any = None
    join: str = "reduced"
    timeout: float | None = None
    observe: bool = False
    jobs: int = 1
    scheduler: str | None = None
    no_cache: bool = False
    progress: Callable[[str, int, int], None] | None = None

    @staticmethod
    def of(sources: list[str], keywords: dict[str, Any]) -> "Options":
        given = {name: value for name, value in keywords.items() if value is not None}
        return Options(**{name: validated(name, v) for name, v in {**given, "sources": sources}.items()})


def validated(name: str, value: object) -> Any:
    if name not in _VALIDATORS:
        raise InputError(f"unknown option '{name}'{suggestion(name, _VALIDATORS)}")
    try:
        return _VALIDATORS[name](value)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def address_range(value: object) -> tuple[int, int]:
    try:
        low, high = (int(end, 0) for end in value.split("..")) if isinstance(value, str) else _items(value)
        if isinstance(low, int) and isinstance(high, int) and 0 <= low <= high:
            return low, high
    except ValueError:
        pass
    raise ValueError("expected a range of addresses, both ends included, such as 0x40000000..0x400003ff")


def _text(value: object) -> str:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value) or "\0" in os.fspath(value):
        raise ValueError(f"expected a string, not {value!r}")
    return str(os.fspath(value))


def _items(value: object) -> tuple[object, ...]:
    return tuple(value) if isinstance(value, list | tuple) else (value,)


def _texts(value: object) -> tuple[str, ...]:
    return tuple(map(_text, _items(value)))


def _names(value: object) -> tuple[str, ...]:
    return tuple(dict.fromkeys(_texts(value)))


def _switch(value: object) -> bool:
    if not isinstance(value, bool):
        raise ValueError(f"expected true or false, not {value!r}")
    return value


def _one_of(value: object, choices: tuple[str, ...]) -> str:
    if value not in choices:
        raise ValueError(
            f"expected one of {', '.join(choices)}, not {value!r}{suggestion(str(value), choices)}"
        )
    return str(value)


def _kinds(value: object) -> tuple[str, ...]:
    return tuple(sorted({_one_of(kind, ON_REQUEST) for kind in _items(value)}))


def _domain(value: object) -> object:
    if isinstance(value, str):
        return tuple(name.strip() for name in value.split(","))
    return tuple(value) if isinstance(value, list) else value


def _positive(value: object, sorts: tuple[type, ...]) -> object:
    if not (isinstance(value, int | float) and type(value) in sorts and 0 < value < 1e8):
        raise ValueError(f"expected a {'' if float in sorts else 'whole '}number above 0, not {value!r}")
    return value


_VALIDATORS: Final[dict[str, Callable[[object], object]]] = {
    "sources": _texts,
    "exclude": _texts,
    "build": _text,
    "program": _text,
    "stubs": _texts,
    "flags": _texts,
    "target": _text,
    "entry": _names,
    "library": _switch,
    "registers": lambda value: tuple(map(address_range, _items(value))),
    "interrupts": _names,
    "enable": _kinds,
    "vary": _names,
    "effort": lambda value: _one_of(value, ("low", "normal", "high")),
    "domain": _domain,
    "join": lambda value: _one_of(value, ("reduced", "plain")),
    "timeout": lambda value: _positive(value, (int, float)),
    "observe": _switch,
    "jobs": lambda value: _positive(value, (int,)),
    "scheduler": _text,
    "no_cache": _switch,
    "baseline": _text,
    "progress": lambda value: value,
}
