"""How a concrete run ends."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, NamedTuple

from chukji.concrete.values import Value
from chukji.ir.checks import Check
from chukji.ir.results import CallSite

#: `returned` from the entry; `exited` or `aborted` in a call; stopped at a `fault`; `excluded` by an
#: assumption; over a `limit` of steps or memory; at something `unsupported`.
Ending = Literal["returned", "exited", "aborted", "fault", "excluded", "limit", "unsupported"]


class Fault(NamedTuple):
    """A failed check. That of a library function is made for the occasion, at the place of the call."""

    check: Check
    message: str
    #: The calls in progress, innermost first.
    trace: tuple[CallSite, ...]


class Outcome(NamedTuple):
    ending: Ending
    #: Which limit or construct stopped the run.
    reason: str
    #: What the entry returned, or `exit` was given.
    result: Value | None
    #: The uninitialized reads that the run went past, each check once, and last the fault that ended it.
    faults: tuple[Fault, ...]
    output: bytes
    error_output: bytes
    #: Given to another run, these make it repeat this one.
    inputs: Mapping[str, str]
    steps: int
    #: The functions with neither a body nor a model that were called.
    stand_ins: tuple[str, ...]


class Stop(Exception):
    """Ends the run."""

    def __init__(self, ending: Ending, reason: str = "") -> None:
        self.ending: Ending = ending
        self.reason = reason


class Exit(Exception):
    """Leaves every function, after which those registered to run at exit still do."""

    def __init__(self, status: int) -> None:
        self.status = status
