"""The source, annotated with what holds before each statement."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from chukji.ir.results import Point, Report
from chukji.report.sources import Sources
from chukji.report.terminal import printable
from chukji.report.text import incompleteness


@dataclass(frozen=True)
class Invariants:
    report: Report

    @property
    def points(self) -> tuple[Point, ...]:
        return self.report.points

    @property
    def exit_status(self) -> int:
        return 0 if self.report.complete else 3

    def to_json(self) -> dict[str, Any]:
        return {
            "version": 1,
            "complete": self.report.complete,
            "points": [
                {
                    "file": point.file,
                    "line": point.line,
                    "column": point.column,
                    "function": point.function,
                    "reachable": point.reachable,
                    "values": dict(point.values),
                    "relations": list(point.relations),
                }
                for point in self.points
            ],
            "assumptions": list(self.report.assumptions),
            "obstacles": list(self.report.obstacles),
        }

    def to_text(self) -> str:
        if not self.report.complete:
            return "\n".join(incompleteness(self.report)) + "\n"
        sources = Sources()
        files = points_by_line(self.points)
        lines: list[str] = []
        for file, points in files.items():
            if len(files) > 1:
                lines.append(f"// ==== {printable(file)} ====")
            lines += _annotated(sources.lines(file), points)
        lines += [f"// assumed: {printable(assumption)}" for assumption in self.report.assumptions]
        return "\n".join(lines) + "\n"


def points_by_line(points: tuple[Point, ...]) -> dict[str, dict[int, list[Point]]]:
    files: dict[str, dict[int, list[Point]]] = {}
    for point in sorted(points, key=lambda point: (point.file, point.line, point.column)):
        files.setdefault(point.file, {}).setdefault(point.line, []).append(point)
    return files


def facts(point: Point) -> list[str]:
    values = [
        f"{name} in {value}" if value.startswith(("[", "{")) else f"{name} = {value}"
        for name, value in point.values.items()
    ]
    return [*values, *point.relations]


def _annotated(source: list[str], points: dict[int, list[Point]]) -> list[str]:
    lines = []
    for number in range(1, max(len(source), *points) + 1):
        text = source[number - 1] if number <= len(source) else ""
        indent = len(text) - len(text.lstrip())
        for point in points.get(number, ()):
            state = ", ".join(facts(point)) if point.reachable else "unreachable"
            where = f"column {point.column}: " if point.column > indent + 1 and text else ""
            if state:
                lines.append(f"{text[:indent]}// {where}{state}")
        lines.append(text)
    return [printable(line.expandtabs(4)) for line in lines]
