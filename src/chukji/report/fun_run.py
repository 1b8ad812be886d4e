"""The result of `run` for Fun."""

from __future__ import annotations

from decimal import Decimal
from typing import Any, Final, NamedTuple

from chukji.concrete.fun import Closure, Constructed, Failure, Value
from chukji.frontends.fun.syntax import Program
from chukji.ir.results import CheckResult
from chukji.report.findings import description, place
from chukji.report.fun_checks import check_result, complaint
from chukji.report.terminal import printable

#: A value that shares its parts can be exponentially longer than the run that made it.
MAX_PRINTED: Final = 10_000_000
_LONGEST_IN_MESSAGE: Final = 60


def show_value(value: Value, limit: int = MAX_PRINTED) -> str:
    """Cut short with dots past the limit."""
    parts: list[str] = []
    waiting: list[Value | str] = [value]
    while waiting and limit >= 0:
        item = waiting.pop()
        if isinstance(item, Constructed):
            text = item.name + "(" * bool(item.fields)
            for index, field in enumerate(reversed(item.fields)):
                waiting += [", " if index else ")", field]
        elif isinstance(item, Closure):
            text = f"<{item.function.name}>"
        else:
            # Python refuses to print an integer of several thousand digits, but not a decimal.
            text = "()" if item is None else item if isinstance(item, str) else str(Decimal(item))
        parts.append(text)
        limit -= len(text)
    return "".join(parts) + "..." * bool(waiting)


class Run(NamedTuple):
    value: Value = None
    failure: CheckResult | None = None

    @staticmethod
    def failed(program: Program, failure: Failure) -> Run:
        operand, value = program.source.quote(failure.operand), show_value(failure.value, _LONGEST_IN_MESSAGE)
        message = f"{operand} is {value}, {complaint(failure.kind, failure.operation)}"
        return Run(failure=check_result(program, failure.kind, "error", failure.operation, message))

    @property
    def exit_status(self) -> int:
        return int(self.failure is not None)

    def to_json(self) -> dict[str, Any]:
        if self.failure is None:
            return {"version": 1, "result": show_value(self.value), "failure": None}
        fields = ("kind", "file", "line", "column", "function", "message")
        return {
            "version": 1,
            "result": None,
            "failure": {name: getattr(self.failure, name) for name in fields},
        }

    def to_text(self) -> str:
        failure = self.failure
        if failure is None:
            return f"{printable(show_value(self.value))}\n"
        return printable(f"{place(failure)}: error: {description(failure)} [{failure.kind}]") + "\n"
