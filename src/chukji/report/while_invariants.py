"""The results of `invariants` for While: annotated source, domains side by side, and plots."""

from __future__ import annotations

from html import escape
from typing import Any, Final, NamedTuple

from chukji.analysis.while_states import Analysis
from chukji.concrete.while_ import Memory
from chukji.domains.expr import Var
from chukji.domains.state import State
from chukji.frontends.while_.syntax import Source, commands
from chukji.ir.results import Point, Report
from chukji.ir.source import Location
from chukji.report.columns import columns
from chukji.report.invariants import Invariants
from chukji.report.while_runs import plain

#: In pixels: the side of a state's drawing, and the height of its caption.
_PANEL: Final = 416
_CAPTION: Final = 26


class WhileInvariants(NamedTuple):
    source: Source
    #: By the name of the domain.
    analyses: dict[str, Analysis]
    exit_status: int = 0

    @property
    def states(self) -> dict[str, dict[Location, State]]:
        return {name: analysis.invariants for name, analysis in self.analyses.items()}

    @property
    def points(self) -> tuple[Point, ...]:
        """Those of the first domain."""
        return next(iter(self.analyses.values())).points()

    def to_json(self) -> dict[str, Any]:
        result = Invariants(Report((), points=self.points)).to_json()
        for name, states in self.states.items():
            for point, state in zip(result["points"], states.values(), strict=True):
                point.setdefault("invariants", {})[name] = str(state)
        return result

    def to_text(self) -> str:
        states = self.states
        if len(states) == 1:
            return Invariants(Report((), points=self.points)).to_text()
        texts = {command.span.location: command.span.text for command in commands(self.source.body)}
        rows = [
            (
                str(place.line) if place in texts else "",
                _heading(texts.get(place, "(the end)")),
                *(str(column[place]) for column in states.values()),
            )
            for place in next(iter(states.values()))
        ]
        return "\n".join(columns([("line", "before", *states), *rows], " │ ")) + "\n"


def _heading(command: str) -> str:
    return command.partition("{")[0].partition(" do ")[0].strip() or "skip"


class Plot(NamedTuple):
    """A loop's invariant in each domain, over the memories that runs reach at its test."""

    loop: Location
    x: Var
    y: Var
    invariants: dict[str, State]
    memories: list[Memory]
    exit_status: int = 0

    def to_json(self) -> dict[str, Any]:
        return {
            "version": 1,
            "line": self.loop.line,
            "invariants": {name: str(state) for name, state in self.invariants.items()},
            "memories": [plain(memory) for memory in self.memories],
            "svg": self.to_text(),
        }

    def to_text(self) -> str:
        """As SVG."""
        dots = [{axis: memory[axis.name] for axis in (self.x, self.y)} for memory in self.memories]
        panels = [
            f'<text x="{index * _PANEL + _PANEL // 2}" y="{_CAPTION - 6}">{escape(name)}</text>\n'
            f'<g transform="translate({index * _PANEL} {_CAPTION})">\n'
            f"{state.to_svg(self.x, self.y, dots)}</g>\n"
            for index, (name, state) in enumerate(self.invariants.items())
        ]
        size = f'width="{_PANEL * len(panels)}" height="{_PANEL + _CAPTION}"'
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" text-anchor="middle">\n'
            f'<rect {size} fill="white"/>\n{"".join(panels)}</svg>\n'
        )

    def _repr_svg_(self) -> str:
        return self.to_text()
