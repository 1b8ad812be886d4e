"""The result of `slice`: what the input must be, and the demands on subexpressions marked on the source."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, ClassVar, Final

from chukji.frontends.fun import syntax
from chukji.frontends.fun.syntax import Node
from chukji.report.fun_flow import joined, section
from chukji.report.terminal import columns_of, printable
from chukji.sets.algebra import MAX_WORK, Sets, TooComplex
from chukji.sets.analysis import Analysis
from chukji.sets.atoms import Closure
from chukji.sets.demands import demands_on_nodes
from chukji.sets.inputs import grammar_of
from chukji.sets.notation import show
from chukji.sets.slicing import value_slice

#: On a longer line the demands are listed by column, as carets would be lost.
_LONGEST_MARKED: Final = 200
_FUEL_PER_DEMAND: Final = 5000


class SliceReport:
    exit_status: ClassVar[int] = 0

    def __init__(self, analysis: Analysis, target: Node, result: str) -> None:
        sets = Sets()
        demand = sets.read(result, "--result")
        self._program = analysis.program
        self._target = target
        self._result = " ".join(result.split())
        self._slice = value_slice(analysis, target.number, sets, demand)
        self._demands: list[tuple[Node, str]] = []
        if self._slice.alternatives:
            try:
                self._demands = list(_demands(analysis, sets, self._slice.sets, target, demand))
            except TooComplex:
                self._slice.bounds.append("the demands on subexpressions are too complex to show")

    def to_json(self) -> dict[str, Any]:
        found, source = self._slice, self._program.source
        only_name = len(self._program.inputs) <= 1
        return {
            "version": 1,
            "result": self._result,
            "at": source.describe(self._target),
            "input": self._only_set() if only_name else None,
            "alternatives": found.alternatives,
            "every_input": found.is_every_input,
            "bounds": found.bounds,
            "expressions": [{**source.describe(node), "must_be": text} for node, text in self._demands],
        }

    def to_text(self) -> str:
        found = self._slice
        is_program = self._target is self._program.root
        subject = "the program" if is_program else f"'{self._program.source.quote(self._target)}'"
        if not found.alternatives:
            return joined([f"No input lets {subject} give {self._result}."])
        if found.is_every_input:
            reason = (
                "no input was ruled out, as a bound was hit"
                if found.bounds
                else "the analysis allows it on every input"
            )
            lines = [f"For {subject} to give {self._result}: every input ({reason})."]
        else:
            lines = [f"For {subject} to give {self._result}:"]
            for index, alternative in enumerate(found.alternatives):
                demands = " and ".join(f"{name} must be {text}" for name, text in alternative.items())
                lines.append(f"  {'or ' if index else ''}{demands}")
        lines += section("Bounds hit, so some of these inputs may not give it", found.bounds)
        return joined([*lines, "", *self._marked_source()])

    def _only_set(self) -> str:
        alternatives = self._slice.alternatives
        return next(iter(alternatives[0].values()), "_") if alternatives else "not _"

    def _marked_source(self) -> Iterator[str]:
        source = self._program.source
        by_line: dict[int, list[tuple[int, int, str]]] = {}
        for node, text in self._demands:
            if _is_worth_marking(node):
                _, number, column, width = source.locate(node.start, node.end)
                by_line.setdefault(number, []).append((column - 1, width, text))
        for number, line in enumerate(source.text.rstrip().split("\n"), 1):
            yield f"{number:>5} | {_expanded(line)}".rstrip()
            for start, width, text in sorted(by_line.get(number, ())):
                if len(line) > _LONGEST_MARKED:
                    yield f"      | column {start + 1}: {text}"
                else:
                    before, marked = _expanded(line[:start]), _expanded(line[start : start + width])
                    yield f"      | {' ' * columns_of(before)}{'^' * columns_of(marked)} {text}"


def _demands(
    analysis: Analysis, sets: Sets, inputs: dict[str, int], target: Node, result: int
) -> Iterator[tuple[Node, str]]:
    """Those that rule some value out."""
    sets.fuel = MAX_WORK
    solver = analysis.solve(grammar_of(sets, inputs))
    texts: dict[int, str] = {}
    for number, values in sorted(demands_on_nodes(solver, sets, target.number, result).items()):
        functions = {
            analysis.outline.functions[each.function] for each in values if isinstance(each, Closure)
        }
        parts = [f"<{name}>" for name in sorted(functions)]
        if demanded := [each for each in values if isinstance(each, int)]:
            united = sets.union(demanded)
            if united not in texts:
                texts[united] = _shown(sets, united)
            parts.append(texts[united])
        if "_" not in parts:
            yield analysis.program.nodes[number], " | ".join(parts)


def _shown(sets: Sets, demanded: int) -> str:
    sets.fuel = _FUEL_PER_DEMAND
    with suppress(TooComplex):
        return show(sets, demanded, most_names=2)
    return "_"


def _expanded(text: str) -> str:
    return printable(text.replace("\t", "    "))


def _is_worth_marking(node: Node) -> bool:
    """A literal is what it is, and a `let` or a `case` is what its body is."""
    if isinstance(node, syntax.Construction):
        return bool(node.fields)
    return isinstance(node, syntax.Variable | syntax.Call | syntax.Selection | syntax.Operation)
