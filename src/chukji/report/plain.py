"""A report as compact data for the cache, and back.

The checks and the statements are many, and their fields have few values. So each value is stored once,
in JSON, and the rows follow as positions among those.
"""

from __future__ import annotations

import json
from array import array
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, count, islice, repeat
from typing import Any, TypeVar

from chukji.ir.results import Bounds, CallSite, CheckResult, Point, Report
from chukji.ir.source import Location

_Row = TypeVar("_Row", CheckResult, Location)


def to_bytes(report: Report) -> bytes:
    checks = list(report.checks)
    witnesses = [(row, check.witness) for row, check in enumerate(checks) if check.witness is not None]
    for row, _ in witnesses:
        checks[row] = checks[row]._replace(witness=None)
    positions: dict[object, int] = defaultdict(count().__next__)
    rows = array("I", map(positions.__getitem__, chain(*checks, *report.coverage)))
    fields = {**report._asdict(), "checks": len(checks), "coverage": list(report.coverage.values())}
    return json.dumps([fields, list(positions), witnesses]).encode() + b"\n" + rows.tobytes()


def from_bytes(data: bytes) -> Report:
    head, _, rows = data.partition(b"\n")
    fields, stored, witnesses = json.loads(head)
    distinct = [tuple(map(CallSite._make, each)) if type(each) is list else each for each in stored]
    values = map(distinct.__getitem__, array("I", rows))
    checks = list(islice(_rows(values, CheckResult), fields["checks"]))
    for row, witness in witnesses:
        checks[row] = checks[row]._replace(witness=witness)
    points = map(Point._make, fields["points"])
    return Report._make(
        tuple(field) if isinstance(field, list) else field for field in fields.values()
    )._replace(
        checks=tuple(checks),
        returns=fields["returns"] and Bounds(*fields["returns"]),
        points=tuple(point._replace(relations=tuple(point.relations)) for point in points),
        coverage=dict(zip(_rows(values, Location), fields["coverage"], strict=True)),
        means=tuple((name, proved) for name, proved in fields["means"]),
    )


def _rows(values: Iterator[Any], kind: type[_Row]) -> Iterator[_Row]:
    make: Any = tuple.__new__  # Unlike `_make`, it runs no Python for each row.
    return map(make, repeat(kind), zip(*[values] * len(kind._fields), strict=True))
