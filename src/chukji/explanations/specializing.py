"""The verdicts for given inputs, from the conditions alone."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple, TypeAlias, final

from chukji.domains.numbers import Bound
from chukji.domains.value import Interval
from chukji.explanations.conditions import (
    Atom,
    Case,
    Input,
    Term,
    bound_of,
    inputs_in,
    may_hold,
    may_relate,
    range_of_term,
)
from chukji.explanations.plan import Content
from chukji.ir.results import CheckResult, Report

#: The values that the inputs of each name may have.
Given: TypeAlias = Mapping[str, Interval]


class _Other(NamedTuple):
    """An atom, with its terms by their positions."""

    atom: Atom
    parts: list[tuple[int, int]]


class _Test(NamedTuple):
    """A case, with its bounds on single inputs apart, since they are quick to try and sharpen the rest."""

    bounds: list[tuple[int, Bound, Bound]]
    others: list[_Other]


@final
class Specializer:
    def __init__(self, content: Content) -> None:
        self._report = content.report
        self._positions: dict[Term, int] = {}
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
        self._terms = list(self._positions)
        self._extents = [
            (at, each, each.extent) for at, each in enumerate(self._terms) if isinstance(each, Input)
        ]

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
                for each in inputs_in(atom.form):
                    self._position(each)
                others.append(
                    _Other(atom, [(factor, self._position(term)) for factor, term in atom.form.parts])
                )
        return _Test([(at, each.low, each.high) for at, each in bounds.items()], others)

    def _position(self, term: Term) -> int:
        return self._positions.setdefault(term, len(self._positions))

    def report(self, given: Given) -> Report:
        box: dict[Term, Interval] = {}
        ranges: dict[int, Interval] = {}
        for position, input, extent in self._extents:
            values = given[input.name].meet(extent) if input.name in given else extent
            # Inputs of different types may share a name.
            ranges[position] = box[input] = extent if values.low > values.high else values
        checks, is_safe = list(self._report.checks), True
        for alarm, cleared, unconfirmed, witnessed, tests in self._open:
            if not self._may_fail(tests, ranges, box):
                checks[alarm] = cleared
                continue
            is_safe = False
            for name, values in given.items():
                if name not in witnessed or not witnessed[name] <= values:
                    checks[alarm] = unconfirmed
        report = self._report
        return report._replace(checks=tuple(checks), preconditions={} if is_safe else report.preconditions)

    def _may_fail(self, tests: list[_Test], ranges: dict[int, Interval], box: dict[Term, Interval]) -> bool:
        """`ranges` has those of the inputs, and gains those of the operations as they are needed."""
        for test in tests:
            for position, low, high in test.bounds:
                values = ranges[position]
                if values.high < low or high < values.low:
                    break
            else:
                if not test.others or self._others_may_hold(test, ranges, box):
                    return True
        return False

    def _others_may_hold(self, test: _Test, ranges: dict[int, Interval], box: dict[Term, Interval]) -> bool:
        for atom, parts in test.others:
            for _, position in parts:
                if position not in ranges:
                    ranges[position] = range_of_term(self._terms[position], box)
            values = Interval.weighted_sum([(factor, ranges[at]) for factor, at in parts], atom.form.constant)
            if not may_relate(values, atom.relation):
                return False
        sharper = {
            self._terms[position]: ranges[position].meet(Interval(low, high))
            for position, low, high in test.bounds
            if ranges[position].low < low or high < ranges[position].high
        }
        return not sharper or all(may_hold(other.atom, box | sharper) for other in test.others)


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
