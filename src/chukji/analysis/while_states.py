"""What holds at each point of a While program, and the verdicts that follow."""

from __future__ import annotations

import re
from collections import Counter
from functools import reduce
from typing import Final, final

from chukji.analysis.numeric.budget import Budget, OutOfBudget
from chukji.analysis.numeric.flow import Shape, Strategy, forward
from chukji.analysis.numeric.graph import nodes_by_check
from chukji.analysis.numeric.refutation import refute
from chukji.analysis.numeric.translation import Translator
from chukji.domains.expr import Var
from chukji.domains.state import State
from chukji.errors import IncompleteError
from chukji.frontends.while_.lowering import MAIN, lower_program
from chukji.frontends.while_.syntax import Source
from chukji.ir.checks import ASSERTION, Check
from chukji.ir.results import Bounds, CheckResult, Point, Report, Status
from chukji.ir.source import Location

_MOST_STEPS: Final = 60_000_000
_CLOSED_RANGE: Final = re.compile(r"\w+ ∈ \[[^]]*\]")
_INEQUALITY: Final = re.compile(r"(?:[-/0-9]+ [<≤] )?(\w+) [<≤≥>] [-/0-9]+")


def variables_in(source: Source) -> list[Var]:
    return [Var(name, name in source.reals) for name in source.names]


def solve(shape: Shape, start: State, watched: list[int], deadline: float | None = None) -> dict[int, State]:
    """The textbook analysis: one state at each node, widened at the heads of loops and then narrowed."""
    try:
        found = forward(shape, start, watched, Strategy(), Budget(_MOST_STEPS, deadline))
    except OutOfBudget:
        raise IncompleteError("no fixpoint was found within the limit on time or work") from None
    temporaries = shape.graph.temporaries
    states = {node: reduce(lambda a, b: a.join(b), found.get(node, [start.bottom()])) for node in watched}
    return {node: state.forget(*temporaries.intersection(state.variables)) for node, state in states.items()}


@final
class Analysis:
    """Of one program in one domain, which `start` belongs to."""

    def __init__(self, source: Source, start: State, deadline: float | None = None) -> None:
        self._source = source
        self._deadline = deadline
        self._function = lower_program(source)
        graph = self._graph = Translator(self._function, atomize=False, mark_statements=True).fragment()
        watched = [*graph.statements, *graph.failures, *graph.passes, graph.end]
        self._states = solve(Shape(graph), start, watched, deadline)
        statements = sorted((location, node) for node, location in graph.statements.items())
        #: The state before each command, at each test of a loop, and at the end.
        self.invariants = {
            place: self._states[node] for place, node in [*statements, (source.end, graph.end)]
        }

    def points(self) -> tuple[Point, ...]:
        variables = variables_in(self._source)
        return tuple(_point(place, state, variables) for place, state in self.invariants.items())

    def report(self, means: str, refinement: int) -> Report:
        """`refinement` is the budget for what the domain leaves open."""
        graph = self._graph
        checks = sorted(dict.fromkeys(graph.failures.values()), key=lambda check: check.location)
        outcomes = {False: nodes_by_check(graph.failures, checks), True: nodes_by_check(graph.passes, checks)}
        excluded = {
            (check, passes): means
            for passes, nodes in outcomes.items()
            for check in checks
            if all(self._states[node].is_bottom for node in nodes[check])
        }
        doubtful = [check for check in checks if (check, False) not in excluded]
        if doubtful and refinement:
            excluded = self._refined(doubtful, refinement) | excluded
        results = []
        for check in checks:
            may_fail, may_pass = (check, False) not in excluded, (check, True) not in excluded
            status: Status = "alarm" if may_pass else "error"
            if not may_fail:
                status = "proved" if may_pass else "unreachable"
            shown = outcomes[False][check] + (outcomes[True][check] if check.kind != ASSERTION else [])
            message = self._explanation(check, shown, may_pass) if may_fail else ""
            file, line, column, width = check.location
            results.append(
                CheckResult(
                    check.kind, status, file, line, column, MAIN, message, width, subject=check.subject
                )
            )
        return Report(
            tuple(results),
            returns=None if self._states[graph.end].is_bottom else Bounds(None, None),
            coverage={at: not self._states[node].is_bottom for node, at in graph.statements.items()},
            means=tuple(Counter(by for (_, passes), by in excluded.items() if not passes).items()),
        )

    def _refined(self, checks: list[Check], steps: int) -> dict[tuple[Check, bool], str]:
        graph = Translator(self._function, atomize=True).translate()
        excluded: dict[tuple[Check, bool], str] = {}
        # Whether a check can pass only tells an error from an alarm, which is worth less.
        for passes, nodes, share in ((False, graph.failures, steps), (True, graph.passes, steps // 20)):
            refuted = refute(graph, nodes_by_check(nodes, checks), Budget(share, self._deadline))
            excluded |= {(check, passes): means for check, means in refuted.items()}
        return excluded

    def _explanation(self, check: Check, nodes: list[int], may_pass: bool) -> str:
        """What is known there of the variables in the check."""
        state = reduce(lambda a, b: a.join(b), [self._states[node] for node in nodes])
        named = set(re.findall(r"\w+", check.subject))
        facts = state.forget(*[v for v in state.variables if v.name not in named]).facts()
        claim = (
            f"{check.subject} {'may be' if may_pass else 'is'} {'false' if check.kind == ASSERTION else '0'}"
        )
        return f"{claim}, with {', '.join(facts)}" if facts else claim


def _point(place: Location, state: State, variables: list[Var]) -> Point:
    if state.is_bottom:
        return Point(*place[:3], MAIN, reachable=False)
    bounds = {variable: state.bounds(variable) for variable in variables}
    values = {
        variable.name: str(interval if interval.singleton is None else interval.singleton)
        for variable, interval in bounds.items()
        if not interval.is_top
    }
    said = {interval.describe(variable.name) for variable, interval in bounds.items()}
    said.update(str(c) for variable, interval in bounds.items() for c in interval.constraints(variable))
    relations = [fact for fact in state.facts() if fact not in said and not _CLOSED_RANGE.fullmatch(fact)]
    for fact in relations:
        if bounded := _INEQUALITY.fullmatch(fact):
            values.pop(bounded[1], None)
    return Point(*place[:3], MAIN, True, values, tuple(relations))
