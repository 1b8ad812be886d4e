"""A report as SARIF 2.1.0, the format that code scanning services take."""

from __future__ import annotations

import json
import os
from collections import Counter
from hashlib import sha256
from pathlib import Path
from typing import Any, Final
from urllib.parse import quote

from chukji.installation import VERSION
from chukji.ir.results import CheckResult, Report
from chukji.report.explanations import explanations
from chukji.report.findings import (
    IN_BASELINE,
    all_warnings,
    by_urgency,
    description,
    evidence,
    headline,
    safe_inputs,
)
from chukji.report.fingerprints import Identity, identity, relative_path, repository_root
from chukji.report.sources import Sources

_SCHEMA: Final = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_ROOT: Final = "SRCROOT"


def render(report: Report) -> str:
    root = repository_root()
    findings = by_urgency(report.checks)
    kinds = sorted({check.kind for check in report.checks})
    fingerprints = _fingerprints(findings, root)
    notifications = [
        *(("error", text) for text in report.obstacles),
        *(("warning", text) for text in all_warnings(report)),
        *(("note", text) for text in safe_inputs(report)),
        *(("note", f"assumed: {text}") for text in report.assumptions),
    ]
    invocation = {
        "executionSuccessful": report.complete,
        "exitCode": report.exit_status,
        "toolExecutionNotifications": [
            {"level": level, "message": _message(text)} for level, text in notifications
        ],
    }
    run: dict[str, Any] = {
        "tool": {"driver": {"name": "chukji", "semanticVersion": VERSION, "rules": [*map(_rule, kinds)]}},
        "invocations": [invocation],
        "originalUriBaseIds": {_ROOT: {"uri": Path(root).as_uri().rstrip("/") + "/"}},
        "columnKind": "unicodeCodePoints",
        "properties": {"summary": {**report.summary, "accepted": len(report.accepted)}},
    }
    if report.complete:  # An empty list would say that every earlier alarm is fixed.
        run["results"] = [
            _result(check, kinds.index(check.kind), fingerprint, root)
            for check, fingerprint in zip(findings, fingerprints, strict=True)
        ]
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=1)


def _rule(kind: str) -> dict[str, Any]:
    explanation = explanations()[kind]
    return {
        "id": kind,
        "name": kind.title().replace("-", ""),
        "shortDescription": {"text": explanation.title},
        "fullDescription": {"text": explanation.meaning},
        "help": {"text": explanation.to_text(), "markdown": explanation.to_markdown()},
        "defaultConfiguration": {"level": "warning"},
        "properties": {"tags": ["correctness", *(f"external/cwe/cwe-{n}" for n in explanation.cwe)]},
    }


def _fingerprints(findings: list[CheckResult], root: str) -> list[str]:
    """Alarms of one identity are told apart by their order in the file."""
    sources = Sources()
    seen: Counter[Identity] = Counter()
    fingerprints = {}
    for index, check in sorted(enumerate(findings), key=lambda item: (item[1].line, item[1].column)):
        alarm = identity(check, sources, root)
        seen[alarm] += 1
        fingerprints[index] = f"{sha256(json.dumps(alarm).encode()).hexdigest()[:20]}:{seen[alarm]}"
    return [fingerprints[index] for index in range(len(findings))]


def _result(check: CheckResult, rule: int, fingerprint: str, root: str) -> dict[str, Any]:
    location = _location(check.file, check.line, check.column, check.width, check.function, root)
    properties: dict[str, Any] = {"status": check.status}
    result = {
        "ruleId": check.kind,
        "ruleIndex": rule,
        "level": "error" if check.status == "error" or check.witness is not None else "warning",
        "message": _message("\n".join([description(check), *evidence(check)])),
        "locations": [location],
        "partialFingerprints": {"chukji/v1": fingerprint},
        "properties": properties,
    }
    if check.trace:
        callees = [check.function, *(site.function for site in check.trace)]
        steps = [
            {
                **_location(file, line, column, 1, caller, root),
                "message": _message(f"{caller} calls {callee}"),
            }
            for (caller, file, line, column), callee in zip(check.trace, callees, strict=False)
        ]
        steps = [*reversed(steps), {**location, "message": _message(headline(check))}]
        flow = [{"location": step, "nestingLevel": depth} for depth, step in enumerate(steps)]
        result["codeFlows"] = [{"threadFlows": [{"locations": flow}]}]
    if check.condition is not None:
        properties["condition"] = check.condition
    if check.witness is not None:
        properties["witness"] = dict(check.witness)
    if check.accepted is not None:
        kind = "external" if check.accepted == IN_BASELINE else "inSource"
        result["suppressions"] = [{"kind": kind, "justification": check.accepted}]
    return result


def _location(file: str, line: int, column: int, width: int, function: str, root: str) -> dict[str, Any]:
    path = relative_path(file, root)
    if path.startswith("../"):
        artifact = {"uri": Path(file).resolve().as_uri()}
    else:
        artifact = {"uri": quote(os.fsencode(path)), "uriBaseId": _ROOT}
    column = max(column, 1)
    region = {"startLine": max(line, 1), "startColumn": column, "endColumn": column + max(width, 1)}
    location: dict[str, Any] = {"physicalLocation": {"artifactLocation": artifact, "region": region}}
    if function:
        location["logicalLocations"] = [{"name": function, "kind": "function"}]
    return location


def _message(text: str) -> dict[str, str]:
    """In a message, `[text](target)` is a link and `{0}` a placeholder. C can spell both."""
    if "](" in text:
        text = text.replace("\\", "\\\\").replace("[", "\\[").replace("]", "\\]")
    return {"text": text.replace("{", "{{").replace("}", "}}")}
