"""One report for several programs or entries that may share code."""

from __future__ import annotations

from collections import Counter

from chukji.ir.results import CheckResult, Point, Report
from chukji.ir.source import Location


def merge(reports: list[Report]) -> Report:
    if len(reports) == 1:
        return reports[0]
    checks: dict[tuple[tuple[str, int, int, str, str], int], CheckResult] = {}
    points: dict[tuple[str, int, int], Point] = {}
    coverage: dict[Location, bool] = {}
    means: Counter[str] = Counter()
    for report in reports:
        seen: Counter[object] = Counter()  # A macro can put several checks of one kind in one place.
        for check in report.checks:
            place = (check.file, check.line, check.column, check.kind, check.function)
            seen[place] += 1
            key = (place, seen[place])
            checks[key] = _either_check(checks[key], check) if key in checks else check
        for point in report.points:
            at = (point.file, point.line, point.column)
            points[at] = _either_point(points[at], point) if at in points else point
        coverage.update({at: runs or coverage.get(at, False) for at, runs in report.coverage.items()})
        means.update(dict(report.means))
    return Report(
        checks=tuple(checks[key] for key in sorted(checks)),
        returns=reports[0].returns,
        assumptions=tuple(dict.fromkeys(text for report in reports for text in report.assumptions)),
        obstacles=tuple(dict.fromkeys(text for report in reports for text in report.obstacles)),
        warnings=tuple(dict.fromkeys(text for report in reports for text in report.warnings)),
        points=tuple(points.values()),
        coverage=coverage,
        means=tuple(means.items()),
    )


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
