"""The result of running a C program."""

from __future__ import annotations

import shlex
from typing import Any, Final, NamedTuple

from chukji.concrete import floats
from chukji.concrete.machine import describe
from chukji.concrete.outcome import Fault, Outcome
from chukji.concrete.values import NO_REGION, Aggregate, Value
from chukji.ir.results import CheckResult
from chukji.report.sources import Sources
from chukji.report.terminal import printable
from chukji.report.text import diagnostic

_UNFINISHED: Final = ("limit", "unsupported")


class Run(NamedTuple):
    entry: str
    outcome: Outcome
    #: The inputs that were given and never asked for.
    unused: tuple[str, ...]

    @property
    def exit_status(self) -> int:
        return 1 if self.outcome.faults else 3 if self.outcome.ending in _UNFINISHED else 0

    def to_json(self) -> dict[str, Any]:
        outcome = self.outcome
        return {
            "version": 1,
            "ending": outcome.ending,
            "reason": outcome.reason,
            "result": _plain(outcome.result),
            "faults": [_fault_fields(fault) for fault in outcome.faults],
            "output": _decoded(outcome.output),
            "error_output": _decoded(outcome.error_output),
            "inputs": dict(outcome.inputs),
            "unused_inputs": list(self.unused),
            "stand_ins": list(outcome.stand_ins),
            "steps": outcome.steps,
        }

    def to_text(self) -> str:
        """What the program printed, and then whatever else there is to say."""
        printed = _decoded(self.outcome.output + self.outcome.error_output)
        sources = Sources()
        lines = []
        for check in map(_as_result, self.outcome.faults):
            lines += diagnostic(check, sources.line_of(check), False, False)
        lines += [f"chukji: {printable(note)}" for note in self._notes()]
        gap = "\n" if lines and printed and not printed.endswith("\n") else ""
        return printed + gap + "".join(line + "\n" for line in lines)

    def _notes(self) -> list[str]:
        outcome, result = self.outcome, _plain(self.outcome.result)
        notes = [f"the input {name} was never used" for name in self.unused]
        if outcome.stand_ins:
            notes.append(f"these have no body, so their results are inputs: {', '.join(outcome.stand_ins)}")
        if outcome.inputs:
            options = (
                f"--input {shlex.quote(f'{name}={values}')}" for name, values in outcome.inputs.items()
            )
            notes.append(f"ran with {' '.join(options)}")
        if outcome.reason:
            notes.append(f"stopped after {outcome.steps:,} steps: {outcome.reason}")
        elif outcome.ending == "exited" and result:
            notes.append(f"exited with status {result}")
        elif outcome.ending == "returned" and (self.entry != "main" or result):
            notes.append(f"{self.entry} returned" + ("" if result is None else f" {result}"))
        return notes


def _decoded(data: bytes) -> str:
    return data.decode(errors="backslashreplace")


def _plain(value: Value | None) -> int | float | str | None:
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, Aggregate):
        return f"the bytes {value.data.hex(' ')}"
    if isinstance(value, tuple):
        region, offset = value
        return (
            (hex(offset) if offset else "NULL") if region is NO_REGION else f"{describe(region)} + {offset}"
        )
    number = float(floats.rounded(value, 53))
    return number if floats.is_finite(number) else str(number)


def _as_result(fault: Fault) -> CheckResult:
    check = fault.check
    file, line, column, width = check.location
    return CheckResult(
        check.kind, "error", file, line, column, check.function, fault.message, width, fault.trace
    )


def _fault_fields(fault: Fault) -> dict[str, Any]:
    check = _as_result(fault)
    fields = {
        name: getattr(check, name) for name in ("kind", "file", "line", "column", "function", "message")
    }
    return {**fields, "trace": [site._asdict() for site in fault.trace]}
