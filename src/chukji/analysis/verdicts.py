"""What the passes have shown together. Each is sound, so whatever one rules out is ruled out."""

from __future__ import annotations

from typing import final

from chukji.analysis.journal import CallPath, Failure, Journal
from chukji.analysis.snapshots import Snapshot, describe
from chukji.ir.checks import Check
from chukji.ir.instructions import Statement, checks_of
from chukji.ir.program import Program
from chukji.ir.results import Bounds, CallSite, CheckResult, Point, Report, Status
from chukji.ir.source import Location
from chukji.ir.types import IntType
from chukji.memory import scalars
from chukji.memory.integers import Int
from chukji.memory.values import Value


@final
class Verdicts:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.is_empty = True
        #: The checks that may pass, and those that may fail.
        self.passing: set[Check] = set()
        self.failing: dict[Check, Failure] = {}
        #: Alarms that no later pass can clear, since the first has relied on them.
        self.lasting: set[Check] = set()
        #: Every check that a pass has met, which includes those of library models.
        self.met: dict[Check, None] = {}
        self.reached: set[Location] = set()
        self.assumptions: list[str] = []
        self.returns: Bounds | None = None
        self.snapshots: dict[Statement, Snapshot] = {}
        self.calls: list[tuple[str, Location, str]] = []
        self.means: dict[str, int] = {}

    def add(self, means: str, journal: Journal, results: list[Value]) -> None:
        passing = {check: None for site in journal.passed for check in site.checks}
        reached = {place for site in journal.passed for place in site.statements or ()}
        self.met.update(passing)
        self.met.update(dict.fromkeys(journal.failures))
        returns = _bounds(results, self.program)
        if self.is_empty:
            self.is_empty = False
            self.passing, self.failing, self.reached = set(passing), journal.failures, reached
            self.assumptions, self.calls = list(journal.assumptions), list(journal.calls)
            self.returns, self.snapshots = returns, journal.snapshots
            self.means[means] = sum(check not in self.failing for check in passing)
            return
        failing = {check: failure for check, failure in journal.failures.items() if check in self.failing}
        failing.update({check: failure for check, failure in self.failing.items() if check in self.lasting})
        self.means[means] = self.means.get(means, 0) + len(self.failing) - len(failing)
        self.failing = failing
        self.passing.intersection_update(passing)
        self.reached &= reached
        self.assumptions = list(dict.fromkeys([*self.assumptions, *journal.assumptions]))
        self.calls = [call for call in self.calls if call in journal.calls]
        self.returns = _common(self.returns, returns)
        self.snapshots = {
            statement: _sharper(self.snapshots[statement], snapshot)
            for statement, snapshot in journal.snapshots.items()
            if statement in self.snapshots
        }

    def settle(self, check: Check, reachable: bool, means: str) -> None:
        """Other means have shown that the check never fails."""
        del self.failing[check]
        if not reachable:
            self.passing.discard(check)
        self.means[means] = self.means.get(means, 0) + 1

    def report(self, observes: bool) -> Report:
        checks: dict[Check, None] = {}
        statements: list[tuple[str, Statement]] = []
        for function in self.program.functions.values():
            for block in function.blocks:
                for instruction in block.instructions:
                    if isinstance(instruction, Statement):
                        statements.append((function.name, instruction))
                    else:
                        for check in checks_of(instruction):
                            checks[check] = None
        checks.update(self.met)
        return Report(
            self._results(checks),
            returns=self.returns,
            assumptions=tuple(sorted(self.assumptions)),
            points=self._points(statements) if observes else (),
            coverage={statement.location: statement.location in self.reached for _, statement in statements},
            means=tuple((name, count) for name, count in self.means.items() if count),
        )

    def _results(self, checks: dict[Check, None]) -> tuple[CheckResult, ...]:
        """Copies of one operation, as a macro or a choice of evaluation order makes them, are one result."""
        groups: dict[tuple[Location, str, str, str], list[Check]] = {}
        for check in checks:
            groups.setdefault((check.location, check.kind, check.function, check.subject), []).append(check)
        results = []
        for key in sorted(groups):
            place, kind, function, subject = key
            failure: Failure | None = None
            passes = False
            for check in groups[key]:
                if failure is None or check in self.lasting:
                    failure = self.failing.get(check, failure)
                passes = passes or check in self.passing
            status: Status = "proved" if passes else "unreachable"
            message = ""
            trace: tuple[CallSite, ...] = ()
            if failure is not None:
                status = "alarm" if passes else "error"
                message, trace = failure.message(not passes), _trace(failure.path)
            file, line, column, width = place
            results.append(
                CheckResult(
                    kind, status, file, line, column, function, message, width, trace, subject=subject
                )
            )
        return tuple(results)

    def _points(self, statements: list[tuple[str, Statement]]) -> tuple[Point, ...]:
        merged: dict[tuple[Location, str], Snapshot | None] = {}
        for function, statement in statements:
            known = merged.get((statement.location, function))
            snapshot = self.snapshots.get(statement)
            merged[statement.location, function] = (
                known.join(snapshot) if known and snapshot else known or snapshot
            )
        big_endian = self.program.target.big_endian
        points = []
        for place, function in sorted(merged):
            snapshot = merged[place, function]
            values = {} if snapshot is None else snapshot.values
            # A local hides a static of the same name.
            ordered = sorted(values, key=lambda variable: not variable.is_static)
            shown = {
                variable.name: describe(values[variable], variable.type, big_endian) for variable in ordered
            }
            relations = () if snapshot is None else tuple(snapshot.relations)
            points.append(
                Point(place.file, place.line, place.column, function, snapshot is not None, shown, relations)
            )
        return tuple(points)


def _trace(path: CallPath | None) -> tuple[CallSite, ...]:
    calls: list[CallSite] = []
    while path is not None:
        call = CallSite(path.function, path.location.file, path.location.line, path.location.column)
        # A recursion is shown once round.
        if call not in calls:
            calls.append(call)
        path = path.outer
    return tuple(calls)


def _bounds(results: list[Value], program: Program) -> Bounds | None:
    if not results:
        return None
    type = program.functions[program.entries[0]].type.result
    if not isinstance(type, IntType):
        return Bounds(None, None)
    low = min([result.low if isinstance(result, Int) else type.low for result in results])
    return Bounds(low, max([result.high if isinstance(result, Int) else type.high for result in results]))


def _common(first: Bounds | None, second: Bounds | None) -> Bounds | None:
    if first is None or second is None:
        return None
    if first.min is None or first.max is None or second.min is None or second.max is None:
        return first
    low, high = max(first.min, second.min), min(first.max, second.max)
    return Bounds(low, high) if low <= high else None


def _sharper(older: Snapshot, newer: Snapshot) -> Snapshot:
    values = {
        variable: scalars.meet(value, older.values.get(variable, value)) or value
        for variable, value in newer.values.items()
    }
    return Snapshot(values, newer.shapes, list(dict.fromkeys([*older.relations, *newer.relations])))
