"""How many real faults get a witness, and how many reproducers fail where they should."""

from __future__ import annotations

import os
import re
import subprocess
from collections import Counter
from contextlib import chdir
from pathlib import Path
from typing import Any

import chukji
from benchmarks.corpora.suites import tasks
from benchmarks.tables import table
from chukji.ir.results import Report
from soundness import cases, native

#: Whatever a sanitizer or `assert` prints when it stops a program.
_STOPPED = re.compile(r"runtime error|ERROR: AddressSanitizer|Assertion")


def on_itc(corpora: Path, scratch: Path, effort: str, every: int) -> str:
    """A real fault is a line that the corpus marks. Every so many reproducers are built."""
    rows, outcomes = [], Counter[str]()
    for task in tasks("itc-faulty", corpora, scratch):
        with chdir(task.folder):
            options: dict[str, Any] = {"flags": task.flags, "entry": task.entry, "effort": effort}
            report = chukji.check(task.files, reproducers=scratch / task.name, **options)
            alarms = [
                c for c in report.checks if c.is_open and c.file == task.files[0] and c.line in task.marked
            ]
            rows.append(
                (
                    task.name,
                    len({c.line for c in alarms}),
                    len({c.line for c in alarms if c.witness is not None}),
                )
            )
            outcomes += _built(report, scratch / task.name, every)
    flagged, confirmed = (sum(row[column] for row in rows) for column in (1, 2))
    rows.append(("all", flagged, confirmed))
    return f"{table(('File', 'Marked lines flagged', 'With a witness'), rows)}\n{_summary(outcomes)}"


def on_generated(count: int, scratch: Path, effort: str, every: int) -> str:
    """A real fault is a line at which GCC's sanitizers stop a program on one of its random inputs."""
    named = (cases.case(f"own-{seed}") for seed in range(10 * count))
    programs = [case for case in named if case.is_native][:count]
    batches = (programs[start : start + 25] for start in range(0, count, 25))
    found = confirmed = 0
    missed, outcomes = [], Counter[str]()
    for batch in batches:
        for case, runs in zip(batch, native.execute([(case, case.inputs) for case in batch]), strict=True):
            lines = {run.line for run in runs if run.fault and run.line}
            if not lines:
                continue
            path, folder = scratch / f"{case.name}.c", scratch / case.name
            # The probes are assertions that fail on any run which arms them.
            path.write_text(case.source.replace("assert(!armed)", "(void)0"))
            report = chukji.check(path, effort=effort, reproducers=folder)
            witnessed = {check.line for check in report.checks if check.witness is not None}
            found, confirmed = found + len(lines), confirmed + len(lines & witnessed)
            missed += [f"{case.name}:{line}" for line in sorted(lines - witnessed)]
            outcomes += _built(report, folder, every)
    return (
        f"In {count} programs the sanitizers find {found} faulty lines, of which {confirmed} "
        f"({100 * confirmed / found:.1f}%) have a witness. Missed: {' '.join(missed) or 'none'}.\n"
        f"{_summary(outcomes)}"
    )


def _built(report: Report, folder: Path, every: int) -> Counter[str]:
    outcomes = Counter({"not written": sum("no reproducer" in warning for warning in report.warnings)})
    written = sorted(folder.glob("*.c"))
    outcomes["written"] = len(written)
    for path in written[::every] if every else ():
        outcome = outcome_of(path)
        outcomes[outcome] += 1
        if outcome not in ("fail at their line", "need Clang"):
            print(f"{path.name}: {outcome}")
    return outcomes


def outcome_of(reproducer: Path) -> str:
    """Runs the command in its heading."""
    heading, command = reproducer.read_text().split("\n")[:2]
    file, line = re.findall(r"fault at (.*):(\d+):\d+\.", heading)[0]
    command, binary = command.removeprefix("//").strip(), reproducer.with_suffix("")
    if command.startswith("clang"):
        return "need Clang"
    command = command.replace("-o reproducer && ./reproducer", f"-o {binary} && timeout 10 {binary}")
    ended = subprocess.run(command, shell=True, capture_output=True, text=True, errors="replace", check=False)
    if not binary.exists():
        return "do not build"
    if not _STOPPED.search(ended.stderr):
        return "are not stopped"
    first_report = re.split(r"\n\n", ended.stderr)[0]
    is_there = re.search(rf"{re.escape(os.path.basename(file))}:{line}\b", first_report)
    return "fail at their line" if is_there else "fail elsewhere"


def _summary(outcomes: Counter[str]) -> str:
    return f"Reproducers: {', '.join(f'{count} {outcome}' for outcome, count in outcomes.items())}.\n"
