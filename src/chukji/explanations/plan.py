"""What a plan for C or While holds, as JSON data: the report for all inputs, and each alarm's condition."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Final, NamedTuple, TypeVar

from chukji.analysis.numeric.graph import OPERATIONS
from chukji.explanations.alarms import Alarm
from chukji.explanations.conditions import RELATIONS, Atom, Condition, Form, Input, Operation, Term, Wrapped
from chukji.ir.results import STATUSES, Bounds, CallSite, CheckResult, Report
from chukji.ir.source import Location

_Value = TypeVar("_Value")
_CHECK_FIELDS: Final[dict[str, type[Any]]] = {
    **{"kind": str, "status": str, "file": str, "line": int, "column": int},
    **{"function": str, "message": str, "width": int},
}


class Content(NamedTuple):
    entry: str
    inputs: Sequence[Input]
    report: Report
    conditions: Mapping[Alarm, Condition]


def encode(content: Content) -> dict[str, Any]:
    """A term refers to earlier ones by their positions."""
    positions: dict[Term, int] = {}
    terms: list[list[Any]] = []

    def form(of: Form) -> list[Any]:
        return [of.constant, *([factor, position(term)] for factor, term in of.parts)]

    def position(term: Term) -> int:
        if term not in positions:
            if isinstance(term, Input):
                terms.append(["input", *term])
            elif isinstance(term, Wrapped):
                terms.append(["wrap", form(term.value), term.low, term.high])
            else:
                terms.append([term.operator, form(term.left), form(term.right)])
            positions[term] = len(terms) - 1
        return positions[term]

    def check(alarm: Alarm, result: CheckResult) -> dict[str, Any]:
        fields = {name: getattr(result, name) for name in _CHECK_FIELDS}
        if result.is_open:
            fields |= {name: getattr(result, name) for name in ("trace", "condition", "witness", "accepted")}
        if alarm in content.conditions:
            fields["cases"] = [
                [[form(a.form), a.relation] for a in case] for case in content.conditions[alarm]
            ]
        return fields

    report = content.report
    return {
        "entry": content.entry,
        "inputs": [position(each) for each in content.inputs],
        "checks": [check(*pair) for pair in enumerate(report.checks)],
        "terms": terms,
        "returns": report.returns,
        "assumptions": report.assumptions,
        "warnings": report.warnings,
        "precondition": report.preconditions.get(content.entry),
        "statements": [[*place, runs] for place, runs in report.coverage.items()],
    }


def decode(data: Any) -> Content:
    """Data of another shape raises one of the errors that `plans.decoding` expects."""
    terms: list[Term] = []

    def form(items: Any) -> Form:
        return Form(_is(int, items[0]), tuple((_is(int, factor), terms[at]) for factor, at in items[1:]))

    for sort, *fields in data["terms"]:
        if sort == "input":
            name, low, high, is_real, read = fields
            terms.append(
                Input(_is(str, name), _maybe(int, low), _maybe(int, high), _is(bool, is_real), _is(int, read))
            )
        elif sort == "wrap" and _is(int, fields[1]) < _is(int, fields[2]):
            terms.append(Wrapped(form(fields[0]), fields[1], fields[2]))
        else:
            terms.append(Operation(_among(tuple(OPERATIONS), sort), form(fields[0]), form(fields[1])))
    entry, returns, precondition = _is(str, data["entry"]), data["returns"], _maybe(str, data["precondition"])
    report = Report(
        tuple(map(_check, data["checks"])),
        returns=None if returns is None else Bounds(*(_maybe(int, end) for end in returns)),
        assumptions=tuple(_is(str, text) for text in data["assumptions"]),
        warnings=tuple(_is(str, text) for text in data["warnings"]),
        preconditions={} if precondition is None else {entry: precondition},
        coverage={
            Location(*map(_is, (str, int, int, int), place)): _is(bool, runs)
            for *place, runs in data["statements"]
        },
    )
    conditions = {
        alarm: tuple(tuple(Atom(form(f), _among(RELATIONS, r)) for f, r in case) for case in check["cases"])
        for alarm, check in enumerate(data["checks"])
        if "cases" in check
    }
    return Content(entry, [_is(Input, terms[at]) for at in data["inputs"]], report, conditions)


def _check(fields: Any) -> CheckResult:
    _among(STATUSES, fields["status"])
    witness = fields.get("witness")
    return CheckResult(
        **{name: _is(sort, fields[name]) for name, sort in _CHECK_FIELDS.items()},
        trace=tuple(CallSite(*map(_is, (str, str, int, int), site)) for site in fields.get("trace", ())),
        condition=_maybe(str, fields.get("condition")),
        witness=None if witness is None else {name: _is(str, values) for name, values in witness.items()},
        accepted=_maybe(str, fields.get("accepted")),
    )


def _is(sort: type[_Value], value: object) -> _Value:
    if not isinstance(value, sort):
        raise TypeError(value)
    return value


def _maybe(sort: type[_Value], value: object) -> _Value | None:
    return None if value is None else _is(sort, value)


def _among(choices: Sequence[str], value: str) -> str:
    return choices[choices.index(value)]
