"""What the user asked of the C engine."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple


class Settings(NamedTuple):
    effort: str = "normal"
    #: Exactly this numeric domain, in any form that `chukji.domains.top` takes, with no refinement.
    domain: Any = None
    join: str = "reduced"
    timeout: float | None = None
    #: Whether to report what holds at each statement.
    observe: bool = False
    #: Whether the entries are a library's functions, to be called in any order.
    library: bool = False
    #: The ranges of addresses, both ends included, of memory-mapped registers.
    registers: tuple[tuple[int, int], ...] = ()
    #: The interrupt handlers. They are the last entries of the program.
    interrupts: tuple[str, ...] = ()
    #: How many processes may refine alarms. Results do not depend on it.
    jobs: int = 1
    progress: Callable[[str, int, int], None] | None = None
    #: For testing soundness: given the number of each finished pass, and its snapshot of each statement.
    watch: Callable[[int, Any], None] | None = None
