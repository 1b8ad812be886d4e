"""C: files in, a linked `Program` out. libclang and the lowering are imported on first use."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from chukji.frontends.c.units import Unit

if TYPE_CHECKING:
    from chukji.ir.program import Program

__all__ = ["Unit", "load"]


def load(
    units: Sequence[Unit], entries: Sequence[str] | None, enabled: Sequence[str] = (), jobs: int = 1
) -> Program:
    """The entries and all that they refer to. Without entries, every external function is one.

    `enabled` has the kinds of check that are made only on request.
    """
    from chukji.frontends.c.programs import Programs

    return Programs(units, [entries], tuple(enabled), jobs, uses_cache=False).only()
