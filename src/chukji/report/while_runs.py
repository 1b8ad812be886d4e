"""The result of `run` for While."""

from __future__ import annotations

from typing import Any, NamedTuple

from chukji.concrete.while_ import Memory, Run
from chukji.report.terminal import printable


class Runs(NamedTuple):
    runs: list[Run]

    @property
    def memories(self) -> list[Memory]:
        """The set of final memories: what the program maps the set of starting memories to."""
        ends = [run.end for run in self.runs if run.outcome.ending == "returned"]
        return list({tuple(end.items()): end for end in ends}.values())

    @property
    def exit_status(self) -> int:
        endings = {run.outcome.ending for run in self.runs}
        return 1 if "fault" in endings else 3 if "limit" in endings else 0

    def to_json(self) -> dict[str, Any]:
        runs = [
            {
                "start": plain(run.start),
                "end": plain(run.end),
                "ending": run.outcome.ending,
                "reason": _reason(run),
                "inputs": dict(run.outcome.inputs),
                "steps": run.outcome.steps,
            }
            for run in self.runs
        ]
        return {"version": 1, "memories": [plain(memory) for memory in self.memories], "runs": runs}

    def to_text(self) -> str:
        lines = []
        for run in self.runs:
            stopped = f"{_reason(run)}, at " if _reason(run) else ""
            lines.append(f"{_shown(run.start)} → {stopped}{_shown(run.end)}")
        if len(self.runs) > 1:
            lines.append(f"final memories: {', '.join(map(_shown, self.memories)) or 'none'}")
        return "".join(f"{printable(line)}\n" for line in lines)


def plain(memory: Memory) -> dict[str, int | str]:
    """JSON has no fractions, so they are text."""
    return {name: value if isinstance(value, int) else str(value) for name, value in memory.items()}


def _shown(memory: Memory) -> str:
    return "{" + ", ".join(f"{name}={value}" for name, value in memory.items()) + "}"


def _reason(run: Run) -> str:
    for fault in run.outcome.faults:
        return f"{fault.check.location}: {fault.message} [{fault.check.kind}]"
    return run.outcome.reason
