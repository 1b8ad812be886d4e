"""A report's claims against what runs did: no executed check is unreachable, no failed one is proved,
and no passed one is an error."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from chukji.concrete.outcome import Outcome
from chukji.ir import checks
from chukji.ir.checks import Check
from chukji.ir.instructions import Call, checks_of
from chukji.ir.program import Program
from chukji.ir.results import CheckResult, Report
from chukji.ir.source import Location
from soundness.findings import Finding


class Claims:
    def __init__(self, program: Program, report: Report) -> None:
        self._report = report
        self._at: dict[tuple[str, int, int], list[CheckResult]] = {}
        for result in report.checks:
            self._at.setdefault((result.file, result.line, result.column), []).append(result)
        blocks = (block for function in program.functions.values() for block in function.blocks)
        self._stated = {check for block in blocks for each in block.instructions for check in checks_of(each)}
        self._stated_places = {(check.kind, *check.location[:3]) for check in self._stated}

    def flags_line(self, line: int) -> bool:
        return any(result.line == line and result.is_open for result in self._report.checks)

    def against(
        self, outcome: Outcome, passed: Iterable[Check], returned: Iterable[Call]
    ) -> Iterator[Finding]:
        """`returned` has the calls of the library that met their preconditions."""
        for check, message, _ in outcome.faults:
            yield from self._failed(check, message)
        for check in filter(self._stated.__contains__, passed):
            statuses = {result.status for result in self._results(check.location, check.kind)}
            if not statuses & {"proved", "alarm"}:
                yield Finding(
                    "unsound", f"{check.kind} passed, but is {_named(statuses)}", check.location.line
                )
            if check.kind == checks.ASSERTION and check.subject == "PROBE":
                yield from self._failed(check, "it would fail with armed=1")
        faulty_lines = {fault.check.location.line for fault in outcome.faults}
        for call in returned:
            for result in self._results(call.location):
                is_the_calls = (result.kind, *call.location[:3]) not in self._stated_places
                if result.status == "error" and is_the_calls and result.line not in faulty_lines:
                    yield Finding(
                        "unsound", f"a library call passed, but {result.kind} is error", result.line
                    )
        yield from self._result(outcome)

    def _failed(self, check: Check, message: str) -> Iterator[Finding]:
        # The library may class a fault otherwise than its model does.
        results = self._results(check.location, check.kind if check in self._stated else None)
        if not any(result.is_open for result in results):
            statuses = _named({result.status for result in results})
            yield Finding("unsound", f"{check.kind} failed, but is {statuses}", check.location.line, message)

    def _results(self, place: Location, kind: str | None = None) -> list[CheckResult]:
        found = self._at.get((place.file, place.line, place.column), [])
        return [result for result in found if kind in (None, result.kind)]

    def _result(self, outcome: Outcome) -> Iterator[Finding]:
        bounds, result = self._report.returns, outcome.result
        if outcome.ending != "returned":
            return
        if bounds is None:
            yield Finding("unsound", "the entry returned, but is said not to")
        elif isinstance(result, int):
            low, high = (result if end is None else end for end in bounds)
            if not low <= result <= high:
                yield Finding(
                    "unsound", "the result is outside its bounds", 0, f"{result} is not in {bounds}"
                )


def _named(statuses: Iterable[str]) -> str:
    return " and ".join(sorted(statuses)) or "not listed"
