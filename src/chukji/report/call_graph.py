"""Which calls may reach which functions."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

from chukji.ir.results import CallSite
from chukji.report.terminal import printable


@dataclass(frozen=True)
class CallGraph:
    entries: tuple[str, ...]
    #: Each call that may run, with every function that it may call.
    calls: tuple[tuple[CallSite, tuple[str, ...]], ...]
    exit_status: ClassVar[int] = 0

    @staticmethod
    def of(entries: list[str], edges: list[tuple[CallSite, str]]) -> CallGraph:
        callees: dict[CallSite, list[str]] = {}
        for site, callee in sorted(set(edges), key=lambda edge: (edge[0][1:], edge)):
            callees.setdefault(site, []).append(callee)
        return CallGraph(tuple(entries), tuple((site, tuple(names)) for site, names in callees.items()))

    def to_json(self) -> dict[str, Any]:
        calls = [{**site._asdict(), "callees": list(callees)} for site, callees in self.calls]
        return {"version": 1, "entries": list(self.entries), "calls": calls}

    def to_text(self) -> str:
        callers: dict[str, list[str]] = {entry: [] for entry in self.entries}
        for site, callees in self.calls:
            line = f"  -> {' | '.join(callees)}  ({site.file}:{site.line}:{site.column})"
            callers.setdefault(site.function, []).append(line)
        return "".join(f"{printable(line)}\n" for name, calls in callers.items() for line in (name, *calls))

    def to_dot(self) -> str:
        """An edge is dashed if its call may also go elsewhere."""
        lines = [f"  {_quoted(entry)} [style=bold];" for entry in self.entries]
        for site, callees in self.calls:
            style = " [style=dashed]" if len(callees) > 1 else ""
            lines += [f"  {_quoted(site.function)} -> {_quoted(callee)}{style};" for callee in callees]
        body = "\n".join(dict.fromkeys(lines))
        return f"digraph calls {{\n  rankdir=LR;\n  node [shape=box];\n{body}\n}}\n"


def _quoted(name: str) -> str:
    return '"' + printable(name).replace("\\", "\\\\").replace('"', '\\"') + '"'
