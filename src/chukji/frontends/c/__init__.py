"""C: files in, a linked `Program` out. libclang and the lowering are imported on first use."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from chukji.frontends.c.units import Unit
from chukji.stack import with_big_stack

if TYPE_CHECKING:
    from chukji.ir.program import Program

__all__ = ["Unit", "defines", "load"]


def load(
    units: Sequence[Unit], entries: Sequence[str] | None, enabled: Sequence[str] = (), jobs: int = 1
) -> Program:
    """The entries and all that they refer to. Without entries, every external function is one.

    `enabled` has the kinds of check that are made only on request.
    """
    from chukji.frontends.c import loading

    return with_big_stack(lambda: loading.load(units, entries, tuple(enabled), jobs))


def defines(unit: Unit, function: str) -> bool:
    """Whether the file defines the function for other files to call."""
    from chukji.frontends.c import loading

    return with_big_stack(lambda: loading.defines(unit, function))
