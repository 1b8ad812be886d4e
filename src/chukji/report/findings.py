"""What every format says about alarms: their wording, their order, and which belong together."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from chukji.ir.results import CheckResult, Report

#: For each kind, what to say of an alarm and of an error.
HEADLINES: Final = {
    "assertion": ("assertion may fail", "assertion fails"),
    "division-by-zero": ("divisor may be zero", "division by zero"),
    "signed-overflow": ("signed arithmetic may overflow", "signed arithmetic overflows"),
    "shift": ("shift may be undefined", "shift is undefined"),
    "float-to-int": ("value may not fit the integer type", "value does not fit the integer type"),
    "null-dereference": ("pointer may be null", "pointer is null"),
    "out-of-bounds": ("access may be out of bounds", "access is out of bounds"),
    "dangling-pointer": ("object may no longer exist", "object no longer exists"),
    "invalid-free": ("pointer may not be one that can be freed", "pointer cannot be freed"),
    "uninitialized": ("value may be uninitialized", "value is uninitialized"),
    "invalid-value": ("_Bool may be neither 0 nor 1", "_Bool is neither 0 nor 1"),
    "array-size": ("array size may be invalid", "array size is invalid"),
    "invalid-write": ("write may go to a constant", "write goes to a constant"),
    "invalid-call": ("call may be invalid", "call is invalid"),
    "pointer-difference": ("pointers may point to different objects", "pointers point to different objects"),
    "library-precondition": ("library call may be invalid", "library call is invalid"),
    "match-failure": ("value may match no pattern", "value matches no pattern"),
    "invalid-operand": ("operand may be of the wrong sort", "operand is of the wrong sort"),
    "unsigned-overflow": ("unsigned arithmetic may wrap around", "unsigned arithmetic wraps around"),
    "narrowing": ("conversion may change the value", "conversion changes the value"),
    "float-non-finite": ("result may be infinite or NaN", "result is infinite or NaN"),
    "misaligned": ("access may be misaligned", "access is misaligned"),
    "pointer-arithmetic": ("pointer may leave its object", "pointer leaves its object"),
}
#: The reason for which a baseline accepts an alarm.
IN_BASELINE: Final = "in the baseline"


def headline(check: CheckResult) -> str:
    return HEADLINES[check.kind][check.status == "error"]


def description(check: CheckResult) -> str:
    return f"{headline(check)}: {check.message}" if check.message else headline(check)


def evidence(check: CheckResult) -> list[str]:
    """What is known of the inputs that make the check fail."""
    lines = []
    if check.condition is not None:
        lines.append(f"fails only if {check.condition}")
    if check.witness:
        from shlex import quote

        inputs = " ".join(f"--input {quote(f'{name}={value}')}" for name, value in check.witness.items())
        lines.append(f"confirmed: a run fails here with {inputs}")
    elif check.witness is not None:
        lines.append("confirmed: a run fails here without any input")
    return lines


def safe_inputs(report: Report) -> list[str]:
    return [f"no check fails from {entry} if {text}" for entry, text in report.preconditions.items()]


def calls(check: CheckResult) -> list[str]:
    return [f"called from {site.function} ({site.file}:{site.line})" for site in check.trace]


def place(check: CheckResult) -> str:
    return f"{check.file}:{check.line}:{check.column}"


def by_urgency(checks: Iterable[CheckResult]) -> list[CheckResult]:
    """The open checks: those that a run confirms, errors, alarms, and then the accepted ones."""
    return sorted(
        (check for check in checks if check.is_open),
        key=lambda c: (
            c.accepted is not None,
            c.witness is None,
            c.status != "error",
            c.file,
            c.line,
            c.column,
            c.kind,
        ),
    )


def findings_first(checks: tuple[CheckResult, ...]) -> list[CheckResult]:
    return [*by_urgency(checks), *(check for check in checks if not check.is_open)]


def by_cause(checks: Iterable[CheckResult]) -> list[list[CheckResult]]:
    """The open checks by urgency, with those that one function fails for the same values together."""
    groups: dict[object, list[CheckResult]] = {}
    for check in by_urgency(checks):
        stands_alone = not check.message or check.witness is not None or check.kind == "assertion"
        cause = (check.file, check.function, check.kind, check.status, check.message, check.condition)
        groups.setdefault(len(groups) if stands_alone else (cause, check.accepted), []).append(check)
    return list(groups.values())


def all_warnings(report: Report) -> list[str]:
    """The report's own, and one if "unreachable" may be hiding most of the program."""
    reached, total = report.statements
    errors = [check for check in by_urgency(report.checks) if check.status == "error"]
    if not errors or 2 * reached >= total:
        return list(report.warnings)
    cut_off = (
        f"only {percent(reached, total)} of the statements were reached: no execution gets past an error, "
        f"such as that at {place(errors[0])}, so the code after it is unchecked until it is fixed"
    )
    return [*report.warnings, cut_off]


def percent(part: int, whole: int) -> str:
    """Rounded down, so that 100% means all."""
    return f"{1000 * part // whole / 10:g}%" if whole else "100%"
