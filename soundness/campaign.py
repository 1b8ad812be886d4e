"""Trials of generated programs, a batch at a time."""

from __future__ import annotations

import os
import tempfile
import traceback
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Final, NamedTuple

from chukji.analysis.settings import Settings
from chukji.concrete.inputs import Inputs
from chukji.concrete.outcome import Outcome
from chukji.errors import IncompleteError, InputError
from chukji.frontends.c import Unit, load
from chukji.stack import with_big_stack
from soundness import native
from soundness.cases import Case
from soundness.findings import Finding
from soundness.shrinking import shrink
from soundness.trial import Trial

STEPS: Final = 20_000
#: Of a case that GCC builds too, so many runs choose nothing by a seed, so that both can make them.
_NATIVE_RUNS: Final = 7


class Verdict(NamedTuple):
    case: Case
    findings: list[Finding]
    counts: Counter[str]


def examine(cases: Sequence[Case], timeout: float | None = None) -> list[Verdict]:
    """`timeout` is that of `chukji check`, for each analysis."""
    return with_big_stack(lambda: _examine(cases, timeout))


def shrunk(case: Case, finding: Finding) -> Verdict:
    """A smaller program with a finding of the same title."""
    # GCC is slow, and only a disagreement needs it.
    if finding.sort != "disagreement" and _shows(case._replace(is_native=False), finding):
        case = case._replace(is_native=False)
    source = shrink(case.source, lambda source: _shows(case._replace(source=source), finding))
    return examine([case._replace(source=source)])[0]


def _shows(case: Case, finding: Finding) -> bool:
    try:
        return any(each[:2] == finding[:2] for each in examine([case])[0].findings)
    except native.CompilerError:
        return False


def _examine(cases: Sequence[Case], timeout: float | None) -> list[Verdict]:
    verdicts = [Verdict(case, [], Counter(programs=1)) for case in cases]
    started: list[tuple[Verdict, Trial, dict[tuple[int, ...], Outcome]]] = []
    with tempfile.TemporaryDirectory() as folder:
        for verdict in verdicts:
            with recording_failure(verdict.findings):
                started.append((verdict, *_run(verdict, Path(folder), timeout)))
    built = [(verdict.case, list(outcomes)) for verdict, _, outcomes in started if outcomes]
    executions = iter(native.execute(built))
    for (case, findings, counts), trial, outcomes in started:
        for outcome, execution in zip(outcomes.values(), next(executions) if outcomes else (), strict=True):
            trial.compare(outcome, execution, case.source)
        counts["programs built by GCC"] += bool(outcomes)
        counts["programs stopped by a sanitizer"] += bool(trial.sanitizer_faults)
        counts["native runs"] += len(outcomes)
        counts["states"] += trial.containment.states
        with recording_failure(findings):
            findings += trial.conclude(case.strains)
    return verdicts


def _run(
    verdict: Verdict, folder: Path, timeout: float | None
) -> tuple[Trial, dict[tuple[int, ...], Outcome]]:
    """Also gives the runs that GCC's build is to repeat."""
    case, _, counts = verdict
    path = folder / f"{case.name}.c"
    path.write_text(case.source)
    unit = Unit(str(path), (f"--target={case.target}", *case.flags))
    program = load([unit], [case.entry, *case.interrupts], case.enable)
    domain = tuple(case.domain.split(",")) if case.domain else None
    trial = Trial(
        program,
        Settings(case.effort, domain, timeout=timeout, library=case.is_library, interrupts=case.interrupts),
    )
    repeatable, failed = {}, False
    for number, values in enumerate(case.inputs):
        is_plain = number < (_NATIVE_RUNS if case.is_native else 1)
        inputs = Inputs({"input": ",".join(map(str, values)), "armed": "0"}, None if is_plain else number)
        # Of a library, nothing is claimed past an uninitialized read.
        outcome = trial.run(inputs, STEPS, past_uninitialized=not is_plain and not case.is_library)
        failed |= bool(outcome.faults)
        counts.update({"runs": 1, "runs that fail a check": bool(outcome.faults)})
        if case.is_native and is_plain and outcome.ending != "limit":
            repeatable[values] = outcome
    counts["programs that fail a check"] += failed
    return trial, repeatable


@contextmanager
def recording_failure(findings: list[Finding]) -> Iterator[None]:
    try:
        yield
    except (InputError, IncompleteError) as error:
        findings.append(Finding("incomplete", str(error).split("\n")[0].rpartition(": ")[2], 0, str(error)))
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        places = [f"{os.path.basename(frame.filename)}:{frame.lineno}" for frame in frames[::-1][:4]]
        findings.append(
            Finding("crash", f"{type(error).__name__} in {places[0]}", 0, f"{error} ({' < '.join(places)})")
        )
