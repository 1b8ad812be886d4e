"""The result of `flow` and `specialize` for Fun."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from typing import Any, ClassVar

from chukji.ir.results import CallSite
from chukji.report.call_graph import CallGraph
from chukji.report.fun_grammar import Grammar
from chukji.report.terminal import printable
from chukji.sets.outline import PROGRAM, Call, Outline
from chukji.sets.solution import Solution


def section(title: str, lines: Iterable[str]) -> list[str]:
    indented = [f"  {line}" for line in lines]
    return ["", f"{title}:", *indented] if indented else []


def rule_lines(grammar: Grammar) -> list[str]:
    return [
        f"{symbol} = {' | '.join(parts) or '∅'}" for symbol, parts in grammar.rules(inlining=True).items()
    ]


def joined(lines: Iterable[str]) -> str:
    return "\n".join(map(printable, lines)).lstrip("\n") + "\n"


class Flow:
    exit_status: ClassVar[int] = 0

    def __init__(
        self,
        outline: Outline,
        solution: Solution,
        reading: Callable[[], AbstractContextManager[None]] = nullcontext,
        expressions: list[tuple[int, dict[str, Any]]] | None = None,
    ) -> None:
        """`reading` goes round each use of a plan's data. `expressions` are nodes with their places."""
        self._outline = outline
        self._solution = solution
        self._reading = reading
        self._expressions = expressions

    def to_json(self) -> dict[str, Any]:
        outline = self._outline
        with self._reading():
            grammar = Grammar(outline, self._solution)
            document = {
                "version": 1,
                "result": grammar.value(0),
                "variables": {label: grammar.value(node) for label, node in outline.binders.items()},
                "calls": [
                    {
                        "function": call.caller,
                        "line": call.line,
                        "column": call.column,
                        "argument": call.argument,
                        "callees": callees,
                    }
                    for call, callees in self._calls(grammar)
                ],
                "branches": [
                    {
                        "line": line,
                        "column": column,
                        "pattern": pattern,
                        "reachable": self._solution.reaches(body),
                    }
                    for body, pattern, line, column in outline.arms
                ],
            }
            if self._expressions is not None:
                document["expressions"] = [
                    {**place, "value": grammar.value(node)} for node, place in self._expressions
                ]
            return {**document, "grammar": grammar.rules(inlining=False)}

    def to_text(self) -> str:
        outline, solution = self._outline, self._solution
        with self._reading():
            grammar = Grammar(outline, solution)

            def text(node: int) -> str:
                return grammar.text(solution.of_node(node))

            calls = (
                f"{call.line}:{call.column} in {call.caller}"
                f"{f', argument {call.argument}' if call.argument > 1 else ''} -> {' | '.join(callees)}"
                for call, callees in self._calls(grammar)
            )
            dead = (
                f"{arm.line}:{arm.column} {arm.pattern}"
                for arm in outline.arms
                if not solution.reaches(arm.body)
            )
            expressions = (
                f"{place['line']}:{place['column']} {place['text']}: {text(node)}"
                for node, place in self._expressions or ()
            )
            lines = [
                f"Result: {text(0)}",
                *section("Variables", (f"{label}: {text(node)}" for label, node in outline.binders.items())),
                *section("Expressions", expressions),
                *section("Calls", calls),
                *section("Branches never taken", dead),
            ]
            return joined(lines + section("Where", rule_lines(grammar)))

    def to_dot(self) -> str:
        with self._reading():
            edges = [
                (CallSite(call.caller, self._outline.file, call.line, call.column), callee)
                for call, callees in self._calls(Grammar(self._outline, self._solution))
                for callee in callees
            ]
            return CallGraph.of([PROGRAM], edges).to_dot()

    def _calls(self, grammar: Grammar) -> list[tuple[Call, list[str]]]:
        """Those that some function reaches."""
        found = (
            (call, grammar.functions(self._solution.of_node(call.callee).atoms))
            for call in self._outline.calls
        )
        return [(call, callees) for call, callees in found if callees]
