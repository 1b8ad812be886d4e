"""The open checks of a report, and which of them a check of the IR or of a run stands for."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias, final

from chukji.ir.checks import Check
from chukji.ir.results import CheckResult
from chukji.ir.source import Location

#: The position of an open check among those of its report.
Alarm: TypeAlias = int


@final
class Alarms:
    def __init__(self, results: Iterable[CheckResult]) -> None:
        #: Each alarm as one check, which stands for all the copies of its operation.
        self.checks: dict[Alarm, Check] = {}
        self._places: dict[tuple[Location, str], list[Alarm]] = {}
        for alarm, result in enumerate(results):
            if result.is_open:
                location = Location(result.file, result.line, result.column, result.width)
                self.checks[alarm] = Check(result.kind, location, result.function, result.subject)
                self._places.setdefault((location, result.function), []).append(alarm)

    def at(self, location: Location, function: str) -> list[Alarm]:
        return self._places.get((location, function), [])

    def of(self, check: Check) -> Alarm | None:
        for alarm in self.at(check.location, check.function):
            if (self.checks[alarm].kind, self.checks[alarm].subject) == (check.kind, check.subject):
                return alarm
        return None

    def failed_by(self, check: Check) -> Alarm | None:
        """A library function may not say which argument is at fault. Then there must be only one choice."""
        exact = self.of(check)
        if exact is not None:
            return exact
        alike = [a for a in self.at(check.location, check.function) if self.checks[a].kind == check.kind]
        return alike[0] if len(alike) == 1 else None
