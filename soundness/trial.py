"""One program, run and analysed, and the two compared."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Final, NamedTuple

from chukji.analysis.engine import analyse
from chukji.analysis.settings import Settings
from chukji.concrete.inputs import Inputs
from chukji.concrete.interpreter import CHOICE, Interpreter
from chukji.concrete.machine import Frame
from chukji.concrete.outcome import Outcome
from chukji.ir.checks import Check
from chukji.ir.instructions import Call, Statement
from chukji.ir.program import Program
from chukji.ir.results import Report
from chukji.ir.types import IntType
from soundness.findings import Finding
from soundness.native import Execution
from soundness.states import Cell, Containment
from soundness.statuses import Claims
from soundness.strain import strained

#: The variable that `SHOW` prints.
_SHOWN: Final = "shown"


class _Run(NamedTuple):
    outcome: Outcome
    passed: dict[Check, None]
    returned: dict[Call, None]


class Trial:
    """First the runs, then `conclude`. It is the interpreter's observer."""

    def __init__(self, program: Program, settings: Settings) -> None:
        self._settings = settings
        self.containment = Containment(program.target)
        self._program = program
        self._interpreter = Interpreter(program, self)
        self._runs: list[_Run] = []
        self._passed: dict[Check, None] = {}
        self._returned: dict[Call, None] = {}
        self._native_faults: list[Execution] = []
        self._findings: list[Finding] = []
        self._is_interrupted = False

    def statement(self, statement: Statement, frame: Frame) -> None:
        self.containment.sample(self._interpreter.machine, statement, frame)
        for handler in self._settings.interrupts:
            if not self._is_interrupted and self._interpreter.machine.inputs.choice(handler, 2, usual=0):
                self._is_interrupted = True
                self._interpreter.call(handler)
                self._is_interrupted = False

    def passed(self, check: Check) -> None:
        self._passed[check] = None

    def returned(self, call: Call) -> None:
        self._returned[call] = None

    def run(self, inputs: Inputs, steps: int, past_uninitialized: bool) -> Outcome:
        self._passed, self._returned, self._is_interrupted = {}, {}, False
        self.containment.start_run()
        earlier = (
            self._program.entries[:1] * inputs.choice("earlier calls", 4) if self._settings.library else []
        )
        outcome = self._interpreter.run(inputs, steps, None, past_uninitialized, earlier)
        self._runs.append(_Run(outcome, self._passed, self._returned))
        return outcome

    def compare(self, outcome: Outcome, native: Execution, source: str) -> None:
        """Two executions on the same inputs.

        The sanitizers miss some faults, and nothing is claimed of what follows one. So the native
        execution counts only as far as the interpreter's went.
        """
        lines = source.split("\n")
        ours = outcome.output.decode().splitlines()
        for mine, theirs in zip(ours, native.shown, strict=False):
            line, _, value = theirs.partition(" ")
            self._require_shown(int(line), value)
            varies = "VARIES" in lines[int(line) - 1] and mine.startswith(f"{line} ")
            if mine.replace("-nan", "nan") != theirs.replace("-nan", "nan") and not varies:
                self._disagree("the output differs", int(line), f"{mine!r}, but GCC's is {theirs!r}", outcome)
                return
        if native.fault and (len(native.shown) < len(ours) or not outcome.faults):
            self._disagree("only GCC's build fails", native.line, native.fault, outcome)
            self._native_faults.append(native)
        elif len(native.shown) != len(ours) and not outcome.faults:
            self._disagree(
                "the output differs", 0, f"{len(ours)} lines, but GCC's has {len(native.shown)}", outcome
            )
        elif outcome.faults and native.line == outcome.faults[0].check.location.line:
            self._native_faults.append(native)

    @property
    def sanitizer_faults(self) -> int:
        return len(self._native_faults)

    def conclude(self, strains: Sequence[int] = ()) -> list[Finding]:
        """Watching keeps dead variables and widens what a call depends on, so it could hide a fault.

        The program is therefore analysed as a user would have it, and then again, watched: by one pass
        with random means for each seed in `strains`, or else with the same settings.
        """
        watching = self._settings._replace(watch=self.containment.watch)
        reports = [self._analyse(self._settings)]
        reports += [strained(self._program, watching._replace(timeout=None), seed) for seed in strains] or [
            self._analyse(watching)
        ]
        findings = [finding for report in reports for finding in self._against(report)]
        return list(_distinct([*self.containment.findings, *findings, *self._findings]))

    def _analyse(self, settings: Settings) -> Report:
        """If not even the first pass ends in time, that pass is made without a limit."""
        report = analyse(self._program, settings)
        if report.complete or settings.timeout is None:
            return report
        return analyse(self._program, settings._replace(effort="low", timeout=None))

    def _against(self, report: Report) -> Iterator[Finding]:
        if not report.complete:
            yield Finding("incomplete", report.obstacles[0].rpartition(": ")[2], 0, report.obstacles[0])
            return
        claims = Claims(self._program, report)
        for run in self._runs:
            for finding in claims.against(*run):
                yield finding._replace(detail=f"{finding.detail} {_replay(run.outcome)}".strip())
        for _, fault, line in self._native_faults:
            if not claims.flags_line(line):
                yield Finding("unsound", "the sanitizers' fault is not flagged", line, fault)

    def _require_shown(self, line: int, text: str) -> None:
        """The printed value must lie within the analysis's bounds, at one of the line's `SHOW`s."""
        blocks = (block for function in self._program.functions.values() for block in function.blocks)
        places = [
            (each, variable)
            for block in blocks
            for each in block.instructions
            if isinstance(each, Statement) and each.location.line == line
            for variable in each.scope[-1:]
            if variable.name == _SHOWN
        ]
        if len(places) == 1:
            statement, variable = places[0]
            value = int(text) if isinstance(variable.type, IntType) else float(text)
            self.containment.require(statement, Cell(variable, 0, variable.type), value)

    def _disagree(self, title: str, line: int, detail: str, outcome: Outcome) -> None:
        self._findings.append(Finding("disagreement", title, line, f"{detail} {_replay(outcome)}"))


def _replay(outcome: Outcome) -> str:
    taken = (f"{name}={values}" for name, values in outcome.inputs.items() if (name, values) != (CHOICE, "0"))
    return f"({' '.join(taken)[:300]})"


def _distinct(findings: Iterable[Finding]) -> Iterator[Finding]:
    seen = set()
    for finding in findings:
        if finding[:2] not in seen:
            seen.add(finding[:2])
            yield finding
