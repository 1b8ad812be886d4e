"""A report as compiler-style diagnostics."""

from __future__ import annotations

from typing import Final

from chukji.ir.results import CheckResult, Report
from chukji.report.findings import (
    all_warnings,
    by_cause,
    calls,
    evidence,
    headline,
    percent,
    place,
    safe_inputs,
)
from chukji.report.sources import Sources
from chukji.report.terminal import columns_of, counted, printable, styled

_MAX_QUOTE: Final = 160
_MAX_CALLS: Final = 8


def render(report: Report, colour: bool = False, verbose: bool = False) -> str:
    sources = Sources()
    lines: list[str] = []
    for first, *others in by_cause(c for c in report.checks if verbose or c.accepted is None):
        lines += diagnostic(first, sources.line_of(first), colour, verbose)
        lines += [
            styled(f"{place(other)}: {other.status}: same cause [{other.kind}]", "faint", colour)
            for other in others
        ]
        lines.append("")
    lines += summary(report, colour)
    if report.preconditions:
        lines += ["", styled("Safe inputs:", "bold", colour)]
        lines += [f"  {printable(line)}" for line in safe_inputs(report)]
    if verbose and report.means:
        lines += ["", styled("First proved by:", "bold", colour)]
        lines += [f"  {count:>7,}  {means}" for means, count in report.means]
    if report.assumptions:
        lines += ["", styled("Assumptions:", "bold", colour)]
        lines += [f"  - {printable(assumption)}" for assumption in report.assumptions]
    return "\n".join(lines) + "\n"


def summary(report: Report, colour: bool = False) -> list[str]:
    lines = [f"{styled('warning:', 'warning', colour)} {printable(text)}" for text in all_warnings(report)]
    if not report.complete:
        return lines + incompleteness(report, colour)
    counts = report.summary
    parts = [
        styled(f"{counts['proved']:,} proved", "proved", colour),
        f"{counts['unreachable']:,} unreachable",
        styled(counted(counts["alarm"], "alarm"), "alarm", colour and counts["alarm"] > 0),
        styled(counted(counts["error"], "error"), "error", colour and counts["error"] > 0),
    ]
    if report.accepted:
        parts.append(f"{len(report.accepted):,} accepted")
    lines.append(f"{counted(len(report.checks), 'check')}: {', '.join(parts)}")
    reached, total = report.statements
    if total:
        lines.append(f"{reached:,} of {counted(total, 'statement')} reached ({percent(reached, total)})")
    return lines


def incompleteness(report: Report, colour: bool = False) -> list[str]:
    label = styled("incomplete:", "error", colour)
    lines = [f"{label} {printable(obstacle)}" for obstacle in report.obstacles]
    return [*lines, "The analysis is incomplete, so nothing is claimed."] if lines else []


def diagnostic(check: CheckResult, source: str, colour: bool, verbose: bool) -> list[str]:
    lines = [
        f"{styled(place(check) + ':', 'bold', colour)} {styled(check.status + ':', check.status, colour)} "
        f"{styled(headline(check), 'bold', colour)} [{check.kind}]"
    ]
    if source:
        before, operation, after = _cut(source, check.column - 1, check.width)
        carets = f"{'^' * max(1, columns_of(operation))} {check.message}".rstrip()
        number = f"{check.line:>5}"
        lines.append(f"{number} | {before}{operation}{after}".rstrip())
        lines.append(
            f"{' ' * len(number)} | {' ' * columns_of(before)}{styled(carets, check.status, colour)}"
        )
    elif check.message:
        lines.append(f"  {printable(check.message)}")
    trace = calls(check)
    if len(trace) > _MAX_CALLS + 1 and not verbose:
        trace[_MAX_CALLS - 1 : -1] = [f"... {len(trace) - _MAX_CALLS} more calls"]
    notes = [*trace, *evidence(check)]
    if check.accepted is not None:
        notes.append(f"accepted: {check.accepted}")
    return lines + [f"  {styled(note, 'note', colour)}" for note in notes]


def _cut(line: str, start: int, width: int) -> tuple[str, str, str]:
    """The line before, in and after the operation, each ready to print and of bounded length."""
    before, operation, after = (
        printable(part.replace("\t", "    "))
        for part in (line[:start], line[start : start + width], line[start + width :])
    )
    if len(line) > _MAX_QUOTE:
        side = _MAX_QUOTE // 3
        if len(before) > side:
            before = "..." + before[-side:]
        if len(operation) > side:
            operation, after = operation[:side], "..."
        elif len(after) > side:
            after = after[:side] + "..."
    return before, operation, after
