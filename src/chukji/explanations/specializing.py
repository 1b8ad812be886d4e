"""The verdicts for given inputs, from the conditions alone."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple, TypeAlias, final

from chukji.domains.numbers import Bound
from chukji.domains.value import Interval
from chukji.explanations.conditions import Atom, Case, Input, Term, bound_of, inputs_in, may_hold
from chukji.explanations.plan import Content
from chukji.ir.results import CheckResult, Report

#: The values that the inputs of each name may have.
Given: TypeAlias = Mapping[str, Interval]


class _Test(NamedTuple):
    """A case, with its bounds on single inputs apart, since they are quick to try and sharpen the rest."""

    bounds: list[tuple[int, Bound, Bound]]
    others: list[Atom]
    #: The positions of the inputs that the others mention.
    needs: list[int]


@final
class Specializer:
    def __init__(self, content: Content) -> None:
        self._report = content.report
        self._inputs: dict[Input, int] = {}
        checks = content.report.checks
        self._open = [
            (
                alarm,
                check.cleared(),
                check._replace(witness=None),
                _witnessed(check, content),
                self._tests(content, alarm),
            )
            for alarm, check in enumerate(checks)
            if check.is_open
        ]
        self._extents = [(each.name, each.extent) for each in self._inputs]
        self._terms = list(self._inputs)

    def _tests(self, content: Content, alarm: int) -> list[_Test]:
        return [self._test(case) for case in content.conditions.get(alarm, ((),))]

    def _test(self, case: Case) -> _Test:
        bounds: dict[int, Interval] = {}
        others = []
        for atom in case:
            bound = bound_of(atom)
            if bound is not None and isinstance(bound[0], Input):
                position = self._position(bound[0])
                bounds[position] = bounds.get(position, bound[1]).meet(bound[1])
            else:
                others.append(atom)
        needs = {self._position(each): None for atom in others for each in inputs_in(atom.form)}
        return _Test([(at, each.low, each.high) for at, each in bounds.items()], others, list(needs))

    def _position(self, input: Input) -> int:
        return self._inputs.setdefault(input, len(self._inputs))

    def report(self, given: Given) -> Report:
        ranges = []
        for name, extent in self._extents:
            values = given[name].meet(extent) if name in given else extent
            # Inputs of different types may share a name.
            ranges.append(extent if values.low > values.high else values)
        checks, is_safe = list(self._report.checks), True
        for alarm, cleared, unconfirmed, witnessed, tests in self._open:
            if not self._may_fail(tests, ranges):
                checks[alarm] = cleared
                continue
            is_safe = False
            for name, values in given.items():
                if name not in witnessed or not witnessed[name] <= values:
                    checks[alarm] = unconfirmed
        report = self._report
        return report._replace(checks=tuple(checks), preconditions={} if is_safe else report.preconditions)

    def _may_fail(self, tests: list[_Test], ranges: list[Interval]) -> bool:
        for bounds, others, needs in tests:
            for position, low, high in bounds:
                values = ranges[position]
                if values.high < low or high < values.low:
                    break
            else:
                box: dict[Term, Interval] = {self._terms[position]: ranges[position] for position in needs}
                for position, low, high in bounds:
                    if position in needs and ranges[position].low < ranges[position].high:
                        box[self._terms[position]] = ranges[position].meet(Interval(low, high))
                for atom in others:
                    if not may_hold(atom, box):
                        break
                else:
                    return True
        return False


def _witnessed(check: CheckResult, content: Content) -> dict[str, Interval]:
    """The values that the witness is known to give to each name."""
    if check.witness is None:
        return {}
    found = {each.name: Interval(0, 0) for each in content.inputs if not each.read}
    for name in {each.name for each in content.inputs if each.read} | check.witness.keys():
        try:
            values = [Fraction(text) for text in check.witness[name].split(",")]
            found[name] = Interval(min(values), max(values))
        except (KeyError, ValueError, ZeroDivisionError):
            found.pop(name, None)
    return found
