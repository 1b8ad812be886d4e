"""The data that the page's script draws."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any, Final

from chukji.ir.results import CheckResult, Point, Report
from chukji.report.explanations import explanations
from chukji.report.findings import by_cause, evidence, headline
from chukji.report.html.listing import listing
from chukji.report.invariants import facts, points_by_line
from chukji.report.sources import Sources
from chukji.report.terminal import printable

_MAX_FACTS: Final = 30
_NAME: Final = re.compile(r"\w+")


class _Texts(dict[str, int]):
    """Numbers each distinct text, so that the page holds it once."""

    def __missing__(self, text: str) -> int:
        self[text] = len(self)
        return self[text]


def content(report: Report) -> dict[str, Any]:
    groups = by_cause(report.checks)
    points = points_by_line(report.points)
    checks: dict[str, list[CheckResult]] = {}
    findings: dict[str, list[CheckResult]] = {}
    for check in report.checks:
        checks.setdefault(check.file, []).append(check)
    for group in groups:
        findings.setdefault(group[0].file, []).extend(group)
    callers = {site.file for group in groups for check in group for site in check.trace}
    numbers = {file: number for number, file in enumerate(sorted({*checks, *points, *callers}))}
    texts = _Texts()
    files = []
    for file in numbers:
        lines = Sources().lines(file)
        files.append(
            {
                "name": printable(file),
                "lines": listing(lines, findings.get(file, [])),
                "functions": _functions(checks.get(file, []), points.get(file, {})),
                "checks": _checks_by_line(checks.get(file, []), texts),
                "facts": _facts_by_line(points.get(file, {}), lines, texts),
                "dead": [n for n, at in points.get(file, {}).items() if not any(p.reachable for p in at)],
            }
        )
    return {
        "files": files,
        "findings": [
            _finding(check, cause, numbers) for cause, group in enumerate(groups) for check in group
        ],
        "kinds": {kind: explanations()[kind].meaning for kind in sorted({group[0].kind for group in groups})},
        "texts": [printable(text) for text in texts],
    }


def _status(check: CheckResult) -> str:
    return check.status if check.accepted is None else "accepted"


def _finding(check: CheckResult, cause: int, files: dict[str, int]) -> dict[str, Any]:
    notes = [*evidence(check), *([] if check.accepted is None else [f"accepted: {check.accepted}"])]
    return {
        "file": files[check.file],
        "line": check.line,
        "column": check.column,
        "function": printable(check.function),
        "kind": check.kind,
        "status": _status(check),
        "confirmed": check.witness is not None,
        "cause": cause,
        "headline": headline(check),
        "message": printable(check.message),
        "notes": [printable(note) for note in notes],
        "calls": [[printable(site.function), files[site.file], site.line] for site in check.trace],
    }


def _functions(checks: list[CheckResult], points: dict[int, list[Point]]) -> list[dict[str, Any]]:
    places = [(c.line, c.function) for c in checks] + [
        (n, p.function) for n, at in points.items() for p in at
    ]
    first_lines: dict[str, int] = {}
    for line, function in sorted(places):
        first_lines.setdefault(function, line)
    counts: dict[str, Counter[str]] = {function: Counter() for function in first_lines}
    for check in checks:
        counts[check.function][_status(check)] += 1
    return [
        {"name": printable(name), "line": line, "counts": counts[name]} for name, line in first_lines.items()
    ]


def _checks_by_line(checks: list[CheckResult], texts: _Texts) -> dict[int, list[int]]:
    """Each check is the text "STATUS KIND"."""
    lines: dict[int, list[int]] = {}
    for check in checks:
        lines.setdefault(check.line, []).append(texts[f"{_status(check)} {check.kind}"])
    return lines


def _facts_by_line(points: dict[int, list[Point]], lines: list[str], texts: _Texts) -> dict[int, list[int]]:
    """What holds before each statement of a line. If that is too much, what the line names comes first."""
    result = {}
    for number, at in points.items():
        named = set(_NAME.findall(lines[number - 1])) if 0 < number <= len(lines) else set()
        shown = []
        for point in at:
            known = sorted(facts(point), key=lambda text: named.isdisjoint(_NAME.findall(text)[:1]))
            where = f" (before column {point.column})" if len(at) > 1 else ""
            shown += [text + where for text in known[:_MAX_FACTS]]
        result[number] = [texts[text] for text in shown]
    return result
