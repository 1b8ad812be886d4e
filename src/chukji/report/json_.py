"""A report as JSON."""

from __future__ import annotations

import json
from collections.abc import Mapping
from json.encoder import encode_basestring_ascii as quoted
from typing import Any

from chukji.ir.results import CheckResult, Report
from chukji.report.findings import all_warnings, findings_first


def render(report: Report) -> str:
    accepted = len(report.accepted)
    reached, total = report.statements
    return dump(
        {
            "version": 1,
            "complete": report.complete,
            "checks": _Encoded(map(_check, findings_first(report.checks))),
            "returns": None if report.returns is None else report.returns._asdict(),
            **({"preconditions": dict(report.preconditions)} if report.preconditions else {}),
            "assumptions": list(report.assumptions),
            "obstacles": list(report.obstacles),
            "warnings": all_warnings(report),
            "statements": {"reached": reached, "total": total},
            "summary": {**report.summary, "accepted": accepted} if accepted else report.summary,
        }
    )


class _Encoded(list[str]):
    """A list whose items are JSON already."""


def dump(document: Mapping[str, Any]) -> str:
    """One line for each field and each item of a list: easy to search and compare, and quick to write."""
    pieces = ["{"]
    for name, value in document.items():
        pieces += (",\n  " if len(pieces) > 1 else "\n  ", quoted(name), ": ")
        if isinstance(value, list) and value:
            items = value if isinstance(value, _Encoded) else map(json.dumps, value)
            pieces += ("[\n    ", ",\n    ".join(items), "\n  ]")
        else:
            pieces.append(json.dumps(value))
    return "".join([*pieces, "\n}\n"])


def _check(check: CheckResult) -> str:
    """Checks are many, and this is several times as quick as encoding a dictionary for each."""
    kind, status, file, line, column, function, message, _, trace, condition, witness, accepted, _ = check
    is_bare = not trace and condition is None and witness is None and accepted is None
    return (
        f'{{"kind": {quoted(kind)}, "status": "{status}", "file": {quoted(file)}, "line": {line}, '
        f'"column": {column}, "function": {quoted(function)}, "message": {quoted(message)}'
        f"{'' if is_bare else _details(check)}}}"
    )


def _details(check: CheckResult) -> str:
    fields: dict[str, Any] = {}
    if check.trace:
        fields["trace"] = [site._asdict() for site in check.trace]
    if check.condition is not None:
        fields["condition"] = check.condition
    if check.witness is not None:
        fields["witness"] = dict(check.witness)
    if check.accepted is not None:
        fields["accepted"] = check.accepted
    return "".join(f", {quoted(name)}: {json.dumps(value)}" for name, value in fields.items())
