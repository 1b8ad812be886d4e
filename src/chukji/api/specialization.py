"""`prepare` and `specialize` for C and While."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, ClassVar, Final, TypeAlias, final

from chukji.api.bindings import binding
from chukji.domains.numbers import Number
from chukji.domains.value import Interval
from chukji.errors import InputError, suggestion
from chukji.explanations.plan import Content, decode, encode
from chukji.explanations.specializing import Specializer
from chukji.ir.results import Report
from chukji.plans import decoding, read_plan, write_plan
from chukji.report.findings import HEADLINES, safe_inputs
from chukji.report.terminal import counted, printable

#: `NAME=VALUE` or `NAME=LOW..HIGH` items, or the values by name.
Bindings: TypeAlias = str | Iterable[str] | Mapping[str, object]

_LONGEST_NUMBER: Final = 1000
_MOST_LISTED: Final = 12


@final
class Plan:
    """A loaded plan. `prepare` and `load_plan` give one."""

    exit_status: ClassVar[int] = 0

    def __init__(self, content: Content, path: str | None) -> None:
        self._content = content
        self._path = path
        self._specializer = Specializer(content)
        #: By name: the values that the type allows, and whether they need not be whole.
        self._inputs: dict[str, tuple[Interval, bool]] = {}
        for each in content.inputs:
            extent, is_real = self._inputs.get(each.name, (each.extent, False))
            self._inputs[each.name] = extent.join(each.extent), is_real or each.is_real

    def specialize(self, input: Bindings = ()) -> Report:
        items = (
            input.items()
            if isinstance(input, Mapping)
            else map(binding, [input] if isinstance(input, str) else input)
        )
        given: dict[str, Interval] = {}
        for name, values in items:
            if name in given:
                raise InputError(f"input {name}: given twice; write a range as LOW..HIGH")
            given[name] = self._range(name, values)
        return self._specializer.report(given)

    def _range(self, name: str, values: object) -> Interval:
        if name not in self._inputs:
            hint = suggestion(str(name), self._inputs) or f"; its inputs are: {self._listed()}"
            raise InputError(f"the plan did not treat '{name}' as an input{hint}")
        extent, is_real = self._inputs[name]
        low: Number
        high: Number
        if isinstance(values, int):
            low = high = int(values)
        else:
            first, dots, last = str(values).partition("..")
            low, high = _number(name, first, is_real), _number(name, last if dots else first, is_real)
        if low > high:
            raise InputError(f"input {name}: the range {values} is empty")
        if low < extent.low or high > extent.high:
            raise InputError(f"input {name}: {values} is outside {extent}, which its type holds")
        return Interval(low, high)

    def _listed(self) -> str:
        names = list(self._inputs)
        more = [f"and {len(names) - _MOST_LISTED} more"] * (len(names) > _MOST_LISTED)
        return ", ".join(names[:_MOST_LISTED] + more) or "none"

    def to_json(self) -> dict[str, Any]:
        content = self._content
        return {
            "version": 1,
            "plan": self._path,
            "entry": content.entry,
            "inputs": list(self._inputs),
            "summary": content.report.summary,
            "conditions": len(content.conditions),
            "precondition": content.report.preconditions.get(content.entry),
        }

    def to_text(self) -> str:
        entry, _, report, conditions = self._content
        alarms = counted(sum(check.is_open for check in report.checks), "open check")
        lines = [
            f"{self._path or 'In memory'}: a plan for {entry}; inputs: {self._listed()}",
            f"{alarms} of {len(report.checks):,}, {len(conditions):,} with a condition on the inputs",
            *safe_inputs(report),
        ]
        return "".join(f"{printable(line)}\n" for line in lines)


def saved(content: Content, language: str, output: str | os.PathLike[str] | None) -> Plan:
    path = None if output is None else os.fspath(output)
    if path is not None:
        write_plan(path, language, encode(content))
    return Plan(content, path)


def load_plan(path: str) -> Plan:
    data = read_plan(path).content
    with decoding(path):
        content = decode(data)
        if not HEADLINES.keys() >= {check.kind for check in content.report.checks}:
            raise ValueError
        return Plan(content, path)


def _number(name: str, text: str, is_real: bool) -> Number:
    text = text.strip()
    try:
        if len(text) > _LONGEST_NUMBER or (is_real and len(text.lower().partition("e")[2]) > 4):
            raise ValueError
        return Fraction(text) if is_real else int(text, 0)
    except (ValueError, ZeroDivisionError):
        raise InputError(
            f"input {name}: {text[:40]!r} is not {'a number' if is_real else 'an integer'}"
        ) from None
