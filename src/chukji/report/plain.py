"""A report as nothing but tuples, lists, dicts, strings and numbers, which is what the cache holds."""

from __future__ import annotations

from typing import Any

from chukji.ir.results import Bounds, CallSite, CheckResult, Point, Report
from chukji.ir.source import Location


def to_plain(report: Report) -> dict[str, Any]:
    checks = (c._replace(trace=tuple(map(_untyped, c.trace))) if c.trace else c for c in report.checks)
    return {
        **report._asdict(),
        "checks": list(map(tuple, checks)),
        "returns": report.returns and tuple(report.returns),
        "points": list(map(tuple, report.points)),
        "coverage": {tuple(at): runs for at, runs in report.coverage.items()},
    }


def from_plain(fields: dict[str, Any]) -> Report:
    checks = map(CheckResult._make, fields["checks"])
    return Report(**fields)._replace(
        checks=tuple(c._replace(trace=tuple(map(CallSite._make, c.trace))) if c.trace else c for c in checks),
        returns=fields["returns"] and Bounds(*fields["returns"]),
        points=tuple(map(Point._make, fields["points"])),
        coverage={Location._make(at): runs for at, runs in fields["coverage"].items()},
    )


def _untyped(site: CallSite) -> Any:
    return tuple(site)
