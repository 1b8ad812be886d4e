"""Running each tool on a task."""

from __future__ import annotations

import csv
import json
import os
from pathlib import Path
from typing import NamedTuple

from benchmarks.corpora.suites import Task
from benchmarks.process import Usage, chukji_command, measure


class Outcome(NamedTuple):
    task: Task
    usage: Usage
    #: Why the tool did not finish. Empty if it did.
    failure: str = ""
    #: The (file, line) of each check that is neither proved nor unreachable, and of each certain failure.
    alarm_lines: frozenset[tuple[str, int]] = frozenset()
    error_lines: frozenset[tuple[str, int]] = frozenset()
    #: Whether there are assertions, and none may fail.
    assertions_hold: bool = False
    may_return_zero: bool = False
    #: The alarm lines that have a witness.
    confirmed_lines: frozenset[tuple[str, int]] = frozenset()

    @property
    def finished(self) -> bool:
        return not self.failure

    @property
    def marked_flagged(self) -> frozenset[int]:
        return frozenset(n for n in self.task.marked if (self.task.files[0], n) in self.alarm_lines)


def run_chukji(task: Task, options: list[str], limit: float, json_path: Path) -> Outcome:
    json_path.parent.mkdir(parents=True, exist_ok=True)
    json_path.unlink(missing_ok=True)
    command = [*chukji_command(), "check", *task.files, *task.flags, "--entry", task.entry, *options]
    usage = measure([*command, "--no-cache", "--format", "json", "-o", str(json_path)], task.folder, limit)
    if usage.status not in (0, 1) or not json_path.exists():
        return Outcome(task, usage, usage.failure)
    report = json.loads(json_path.read_text())
    if not report["complete"]:
        return Outcome(task, usage, "the report is incomplete")
    failing = [check for check in report["checks"] if check["status"] in ("alarm", "error")]
    assertions = [check["status"] for check in report["checks"] if check["kind"] == "assertion"]
    returns = report["returns"]
    return Outcome(
        task,
        usage,
        alarm_lines=frozenset((check["file"], check["line"]) for check in failing),
        error_lines=frozenset((c["file"], c["line"]) for c in failing if c["status"] == "error"),
        assertions_hold=bool(assertions) and set(assertions) <= {"proved", "unreachable"},
        may_return_zero=returns is not None and (returns["min"] or 0) <= 0 <= (returns["max"] or 0),
        confirmed_lines=frozenset((c["file"], c["line"]) for c in failing if "witness" in c),
    )


def run_eva(task: Task, precision: int | None, limit: float, csv_path: Path) -> Outcome:
    csv_path.unlink(missing_ok=True)
    command = [
        *("frama-c", "-machdep", "gcc_x86_64", "-warn-special-float", "none"),
        f"-cpp-extra-args=-D'_Pragma(x)=' {' '.join(task.flags)}",
        *("-main", task.entry, "-eva", "-eva-verbose", "0", "-eva-no-print"),
        *([] if precision is None else ["-eva-precision", str(precision)]),
        *(["-eva-initialized-locals"] if task.suite == "loops" else []),
        *(*task.files, "-then", "-report-csv", str(csv_path)),
    ]
    usage = measure(command, task.folder, limit)
    if usage.status != 0 or not csv_path.exists():
        return Outcome(task, usage, usage.failure)
    with csv_path.open(errors="replace") as file:
        rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    own = [row for row in rows if row["status"] and not _is_evas_header(row["directory"])]
    failing = [row for row in own if row["status"].startswith(("Unknown", "Invalid"))]
    assertions = [row for row in own if row["property kind"] == "user assertion"]
    return Outcome(
        task,
        usage,
        alarm_lines=frozenset(
            (os.path.normpath(os.path.join(row["directory"], row["file"])), int(row["line"]))
            for row in failing
        ),
        assertions_hold=bool(assertions) and not any(row in failing for row in assertions),
    )


def _is_evas_header(directory: str) -> bool:
    return "FRAMAC_SHARE" in directory or "/frama-c/" in directory
