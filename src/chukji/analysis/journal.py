"""What a pass has observed: the checks that may pass, those that may fail, and what it assumed.

Each turn of a loop and each cached call writes a journal of its own, which counts only once accepted.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, final

from chukji.ir.checks import Check
from chukji.ir.instructions import Statement
from chukji.ir.source import Location
from chukji.memory.contents import Contents
from chukji.memory.state import State
from chukji.memory.values import Value

if TYPE_CHECKING:
    from chukji.analysis.snapshots import Snapshot


@final
class Site:
    """Something that executions get past: some checks, or the start of some statements."""

    def __init__(self, checks: list[Check], statements: list[Location] | None = None) -> None:
        self.checks = checks
        self.statements = statements
        #: The journal that last recorded it.
        self.recorded_in = -1


@final
class CallPath:
    """The calls in progress, innermost first. `function` made the call at `location`."""

    def __init__(self, function: str, location: Location, outer: CallPath | None) -> None:
        self.function = function
        self.location = location
        self.outer = outer


@final
class Failure:
    """`template` has a `{}` for each of the values. Few failures are ever shown, so it is filled in late."""

    def __init__(self, template: str, values: tuple[Value | str | int, ...], path: CallPath | None) -> None:
        self.template = template
        self.values = values
        self.path = path

    def message(self, is_certain: bool) -> str:
        return self.template.format(*self.values, may_be="is" if is_certain else "may be")


@final
class Journal:
    def __init__(self, number: int, path: CallPath | None) -> None:
        self.number = number
        self.path = path
        self.passed: dict[Site, None] = {}
        self.failures: dict[Check, Failure] = {}
        self.assumptions: dict[str, None] = {}
        self.obstacles: dict[str, None] = {}
        #: Each call that may be made: the caller, the place and the callee.
        self.calls: dict[tuple[str, Location, str], None] = {}
        self.snapshots: dict[Statement, Snapshot] = {}
        #: The journals of cached calls, each with the path by which it was first reached from here.
        self.borrowed: dict[Journal, CallPath | None] = {}

    def absorb(self, other: Journal) -> None:
        self.passed.update(other.passed)
        for check, failure in other.failures.items():
            if check not in self.failures:
                self.failures[check] = failure
        if other.assumptions or other.obstacles or other.calls:
            self.assumptions.update(other.assumptions)
            self.obstacles.update(other.obstacles)
            self.calls.update(other.calls)
        for statement, snapshot in other.snapshots.items():
            self.show(statement, snapshot)
        for journal, path in other.borrowed.items():
            if journal not in self.borrowed:
                self.borrowed[journal] = path

    def show(self, statement: Statement, snapshot: Snapshot) -> None:
        known = self.snapshots.get(statement)
        self.snapshots[statement] = snapshot if known is None else known.join(snapshot)

    def flattened(self) -> Journal:
        """One journal with all that this one has borrowed, its paths continued to the entry."""
        whole = Journal(-1, None)
        seen = {self}
        pending: list[tuple[Journal, CallPath | None]] = [(self, self.path)]
        for journal, path in pending:
            for check, failure in journal.failures.items():
                if check not in whole.failures:
                    whole.failures[check] = Failure(
                        failure.template, failure.values, _rebased(failure.path, journal.path, path)
                    )
            whole.absorb(journal)
            for inner, reached_by in journal.borrowed.items():
                if inner not in seen:
                    seen.add(inner)
                    pending.append((inner, _rebased(reached_by, journal.path, path)))
        return whole


def _rebased(path: CallPath | None, old: CallPath | None, new: CallPath | None) -> CallPath | None:
    if old is new:
        return path
    if path is old or path is None:
        return new
    return CallPath(path.function, path.location, _rebased(path.outer, old, new))


@final
class EntryCall:
    """What the analysis of one of a library's entries has shown."""

    def __init__(
        self,
        journal: Journal,
        inputs: list[tuple[int, Contents | None]],
        afterwards: list[State],
        results: list[Value],
        work: int,
    ) -> None:
        self.journal = journal
        #: The objects that it has used, by key, as they were.
        self.inputs = inputs
        #: The states that it may leave the library in, where it changes anything.
        self.afterwards = afterwards
        self.results = results
        self.work = work

    def is_stale(self, state: State) -> bool:
        return any(state.table.get(key) is not known for key, known in self.inputs)
