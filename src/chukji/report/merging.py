"""One report for several programs or entries that may share code."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable
from typing import Final

from chukji.ir.checks import UNINITIALIZED
from chukji.ir.results import CheckResult, Point, Report, Status
from chukji.ir.source import NOWHERE, Location

_ONCE_PASSED: Final[dict[Status, Status]] = {"unreachable": "proved", "error": "alarm"}
#: By file, line, column, width, kind and function.
_Table = dict[tuple[str, int, int, int, str, str], list[CheckResult]]


def merge(reports: list[Report]) -> Report:
    if len(reports) == 1:
        return reports[0]
    checks: _Table = {}
    points: dict[tuple[str, int, int], Point] = {}
    coverage: dict[Location, bool] = {}
    means: Counter[str] = Counter()
    tables: list[_Table] = []
    for report in reports:
        own: _Table = {}
        tables.append(own)
        for c in report.checks:
            own.setdefault((c.file, c.line, c.column, c.width, c.kind, c.function), []).append(c)
        for place, here in own.items():
            checks[place] = _either_checks(checks[place], here) if place in checks else here
        for point in report.points:
            at = (point.file, point.line, point.column)
            points[at] = _either_point(points[at], point) if at in points else point
        coverage.update({at: runs or coverage.get(at, False) for at, runs in report.coverage.items()})
        means.update(dict(report.means))
    _pass_where_left_out(checks, tables, reports, coverage)
    return Report(
        checks=tuple(check for place in sorted(checks) for check in checks[place]),
        returns=reports[0].returns,
        assumptions=tuple(dict.fromkeys(text for report in reports for text in report.assumptions)),
        obstacles=tuple(dict.fromkeys(text for report in reports for text in report.obstacles)),
        warnings=tuple(dict.fromkeys(text for report in reports for text in report.warnings)),
        points=tuple(points[at] for at in sorted(points)),
        coverage=coverage,
        preconditions={entry: text for report in reports for entry, text in report.preconditions.items()},
        means=tuple(means.items()),
    )


def _pass_where_left_out(
    checks: _Table, tables: list[_Table], reports: list[Report], statements: Iterable[Location]
) -> None:
    """A program has no check of a value that is plainly initialized there, so its runs pass that check."""
    never_passed = [
        place
        for place, here in checks.items()
        if place[4] == UNINITIALIZED and any(check.status in _ONCE_PASSED for check in here)
    ]
    starts = [NOWHERE, *sorted(statements)] if never_passed else []
    for place in never_passed:
        statement = starts[bisect_left(starts, (*place[:2], place[2] + 1)) - 1]
        pairs = zip(tables, reports, strict=True)
        if any(place not in own and report.coverage.get(statement) for own, report in pairs):
            checks[place] = [c._replace(status=_ONCE_PASSED.get(c.status, c.status)) for c in checks[place]]


def _either_checks(some: list[CheckResult], others: list[CheckResult]) -> list[CheckResult]:
    """A macro or a library call can put several checks of one kind in one place. They pair up in order."""
    paired = [*map(_either_check, some, others), *some[len(others) :], *others[len(some) :]]
    if len(some) == len(others):
        return paired
    # The pairs may be wrong, so a check that always fails in one program may pass in the other.
    return [c._replace(status="alarm", condition=None) if c.is_open else c for c in paired]


def _either_check(one: CheckResult, other: CheckResult) -> CheckResult:
    if one.status == "unreachable" or other.status == "unreachable":
        return other if one.status == "unreachable" else one
    worse = max(one, other, key=lambda check: (check.is_open, check.witness is not None))
    if one.is_open and other.is_open and one.condition != other.condition:
        worse = worse._replace(condition=None)
    return worse if one.status == other.status else worse._replace(status="alarm")


def _either_point(one: Point, other: Point) -> Point:
    if not (one.reachable and other.reachable):
        return one if one.reachable else other
    values = {
        name: value if other.values[name] in value.split(" or ") else f"{value} or {other.values[name]}"
        for name, value in one.values.items()
        if name in other.values
    }
    return one._replace(values=values, relations=tuple(r for r in one.relations if r in other.relations))
