"""A report as compact data for the cache, and back."""

from __future__ import annotations

import json

from chukji.ir.results import Bounds, CallSite, CheckResult, Point, Report
from chukji.ir.source import Location


def to_bytes(report: Report) -> bytes:
    fields = {**report._asdict(), "coverage": list(report.coverage.items())}
    return json.dumps(fields, separators=(",", ":")).encode()


def from_bytes(data: bytes) -> Report:
    fields = json.loads(data)
    trace = CheckResult._fields.index("trace")
    for check in fields["checks"]:
        check[trace] = tuple(map(CallSite._make, check[trace])) if check[trace] else ()
    points = map(Point._make, fields["points"])
    return Report._make(
        tuple(field) if isinstance(field, list) else field for field in fields.values()
    )._replace(
        checks=tuple(map(CheckResult._make, fields["checks"])),
        returns=fields["returns"] and Bounds(*fields["returns"]),
        points=tuple(point._replace(relations=tuple(point.relations)) for point in points),
        coverage={Location._make(at): runs for at, runs in fields["coverage"]},
        means=tuple((name, count) for name, count in fields["means"]),
    )
