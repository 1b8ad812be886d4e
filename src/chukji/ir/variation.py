"""Treating configuration globals as inputs."""

from __future__ import annotations

from collections.abc import Iterable

from chukji.errors import InputError, suggestion
from chukji.ir.program import Program


def vary(program: Program, names: Iterable[str], is_part: bool = False) -> None:
    """Each loses its initializer, so it starts with any value, as an object that is never defined does.

    A part of a program need not use them all.
    """
    for name in names:
        meant = [static for static in program.statics if static.name == name]
        if not meant and not is_part:
            known = [static.name for static in program.statics if static.name.isidentifier()]
            raise InputError(f"vary: the program uses no global named '{name}'{suggestion(name, known)}")
        if len(meant) > 1:
            raise InputError(
                f"vary: '{name}' is defined both at {meant[0].location} and at {meant[1].location}"
            )
        for static in meant:
            static.initializer = None
