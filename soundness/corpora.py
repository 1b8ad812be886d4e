"""Containment on the concrete runs of c-testsuite and TACLe, and c-testsuite's expected output."""

from __future__ import annotations

import argparse
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Final

from benchmarks.corpora.suites import Task, tasks
from chukji.analysis.settings import Settings
from chukji.concrete.inputs import Inputs
from chukji.frontends.c import Unit, load
from chukji.stack import with_big_stack
from soundness.campaign import recording_failure
from soundness.cases import EFFORTS
from soundness.findings import Finding
from soundness.trial import Trial

_SUITES: Final = ("c-testsuite", "tacle")


def _examine(task: Task, steps: int, effort: str, counts: Counter[str]) -> list[Finding]:
    findings: list[Finding] = []
    with recording_failure(findings):
        trial = Trial(
            load([Unit(path, task.flags, str(task.folder)) for path in task.files], [task.entry]),
            Settings(effort),
        )
        outcome = trial.run(Inputs(), steps, past_uninitialized=True)
        counts.update({"programs": 1, f"runs: {outcome.ending}": 1, "states": trial.containment.states})
        for check, message, _ in outcome.faults:
            print(f"{task.name}: the run fails {check.kind} at {check.location}: {message}")
        expected = task.folder / f"{task.files[0]}.expected"
        if outcome.ending in ("returned", "exited"):
            if outcome.result or (expected.exists() and expected.read_bytes() != outcome.output):
                findings.append(Finding("disagreement", "the output or the result is not the expected one"))
        elif outcome.ending not in ("fault", "limit"):
            findings.append(Finding("incomplete", outcome.reason))
        findings += trial.conclude()
    return findings


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m soundness.corpora", description=__doc__)
    parser.add_argument("folder", type=Path, help="holds a subfolder for each corpus")
    parser.add_argument("--suite", choices=_SUITES, help="default: both")
    parser.add_argument("--only", default="", metavar="REGEX", help="the tasks whose names match")
    parser.add_argument("--steps", type=int, default=1_000_000, metavar="N", help="the limit of each run")
    parser.add_argument("--effort", choices=EFFORTS, default="low")
    arguments = parser.parse_args()
    found = 0
    for suite in [arguments.suite] if arguments.suite else _SUITES:
        counts: Counter[str] = Counter()
        with tempfile.TemporaryDirectory() as scratch:
            for task in tasks(suite, arguments.folder, Path(scratch)):
                if re.search(arguments.only, task.name):
                    for finding in _examine(task, arguments.steps, arguments.effort, counts):
                        found += 1
                        print(f"{task.name}: {finding}", flush=True)
        print(f"{suite}: " + ", ".join(f"{count:,} {name}" for name, count in counts.items()))
    print(f"{found} findings")
    return int(found > 0)


if __name__ == "__main__":
    sys.exit(with_big_stack(main))
