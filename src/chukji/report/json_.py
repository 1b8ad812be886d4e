"""A report as JSON."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from chukji.ir.results import CheckResult, Report
from chukji.report.findings import all_warnings, findings_first


def render(report: Report) -> str:
    return dump(document(report))


def document(report: Report) -> dict[str, Any]:
    accepted = len(report.accepted)
    return {
        "version": 1,
        "complete": report.complete,
        "checks": [_check(check) for check in findings_first(report.checks)],
        "returns": None if report.returns is None else report.returns._asdict(),
        **({"preconditions": dict(report.preconditions)} if report.preconditions else {}),
        "assumptions": list(report.assumptions),
        "obstacles": list(report.obstacles),
        "warnings": all_warnings(report),
        "statements": {"reached": report.statements[0], "total": report.statements[1]},
        "summary": {**report.summary, "accepted": accepted} if accepted else report.summary,
    }


def dump(document: Mapping[str, Any]) -> str:
    """One line for each field and each item of a list: easy to search and compare, and quick to write."""
    fields = []
    for name, value in document.items():
        text = "[\n    " + _items(value) + "\n  ]" if isinstance(value, list) and value else json.dumps(value)
        fields.append(f"  {json.dumps(name)}: {text}")
    return "{\n" + ",\n".join(fields) + "\n}\n"


def _items(items: list[Any]) -> str:
    if not isinstance(items[0], dict) or next(iter(items[0]), None) != "kind":
        return ",\n    ".join(map(json.dumps, items))
    # Checks are many, and far quicker to encode together. A quote inside a string is always escaped.
    return json.dumps(items)[1:-1].replace('}, {"kind": ', '},\n    {"kind": ')


def _check(check: CheckResult) -> dict[str, Any]:
    fields: dict[str, Any] = {
        "kind": check.kind,
        "status": check.status,
        "file": check.file,
        "line": check.line,
        "column": check.column,
        "function": check.function,
        "message": check.message,
    }
    if check.trace:
        fields["trace"] = [site._asdict() for site in check.trace]
    if check.condition is not None:
        fields["condition"] = check.condition
    if check.witness is not None:
        fields["witness"] = dict(check.witness)
    if check.accepted is not None:
        fields["accepted"] = check.accepted
    return fields
