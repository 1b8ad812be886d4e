"""The search for runs that fail open checks.

It turns round the decisions of earlier runs, those of open checks first, and then mutates inputs at
random. What it finds is shrunk, and counts only if the plain interpreter repeats it.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count, islice
from random import Random
from typing import Any, Final, NamedTuple, final

from chukji.concrete.inputs import Inputs
from chukji.concrete.interpreter import Interpreter
from chukji.errors import InputError
from chukji.explanations.alarms import Alarm, Alarms
from chukji.explanations.inversion import Change, Solver
from chukji.explanations.mutation import Mutator
from chukji.explanations.probe import MOST_TRACED_USES, Assignment, Probe, Trial, Use
from chukji.explanations.traced import Decision
from chukji.ir.program import Function, Program
from chukji.ir.results import CallSite
from chukji.ir.types import PointerType


class Limits(NamedTuple):
    #: In steps of the interpreter: to begin with, more for each witness found, and at most.
    steps: int
    reward: int
    most_steps: int
    #: How many random runs in a row may find nothing new.
    patience: int
    #: Jobs are not tried again beyond this rank.
    last_rank: int
    #: Whether to stop now.
    is_late: Callable[[], bool] = bool


class Witness(NamedTuple):
    inputs: dict[str, str]
    trace: tuple[CallSite, ...]


class _Job(NamedTuple):
    """Inputs to be tried one by one, for as long as they are wanted."""

    rank: int
    number: int
    assignments: Iterator[Assignment]
    is_wanted: Callable[[], bool]
    entry: str
    steps: int
    #: The instruction that it aims at, if that is an open check.
    site: object = None


_FIRST_RUN: Final = 2500
#: `run` allows this many steps by default, in every language.
_LONGEST_RUN: Final = 1_000_000
_GROWTH: Final = 6
#: Jobs of lower rank come first, and each attempt adds `_RETRY`.
_CHECK: Final = 0
_BRANCH: Final = 1
_LONGER: Final = 4
_FAR: Final = 3
_RETRY: Final = 2
_RANDOM: Final = 6
_MOST_JOBS_PER_WAY: Final = 6
#: By how much the exit of a loop is put off.
_MARGINS: Final = (20, 300, 1 << 21)
#: In steps.
_RUN_COST: Final = 120
_DECISION_COST: Final = 10
_SOLVING_COST: Final = 3
_INITIALIZER_COST: Final = 16
_BYTES_PER_STEP: Final = 1500


def find_witnesses(
    program: Program,
    entries: Sequence[str],
    alarms: Alarms,
    hints: Iterable[tuple[Alarm, Assignment]],
    limits: Limits,
    registers: Sequence[tuple[int, int]],
    is_library: bool,
) -> dict[Alarm, Witness]:
    """Each hint is likely to fail its alarm."""
    setting_up = _INITIALIZER_COST * sum(len(static.initializer or ()) + 1 for static in program.statics)
    setting_up += 4 * sum(static.size for static in program.statics) // _BYTES_PER_STEP
    if setting_up > limits.steps // 2:
        return {}
    search = _Search(program, alarms, limits, registers)
    search.work += setting_up
    for entry in entries:
        if is_library:
            search.untouchable[entry] = _promised(program.functions[entry])
        search.plan(_CHECK, [{}], lambda: True, entry, _FIRST_RUN)
    for alarm, hint in hints:
        search.plan(_CHECK, [hint], search.is_unconfirmed([alarm]), entries[0], _FIRST_RUN)
    search.run()
    return search.found


def _promised(function: Function) -> tuple[str, ...]:
    """A library's caller passes valid pointers and strings. These start the names that could spoil one."""
    pointers = [(each.name, each.type) for each in function.parameters if isinstance(each.type, PointerType)]
    return (
        *(f"{name}=" for name, _ in pointers),
        *(f"{name}[" for name, type in pointers if type.target.size == 1),
    )


@final
class _Search:
    def __init__(
        self, program: Program, alarms: Alarms, limits: Limits, registers: Sequence[tuple[int, int]]
    ) -> None:
        self.found: dict[Alarm, Witness] = {}
        self.work = 0
        #: For each entry, how the `NAME=` of the inputs start that must keep their defaults.
        self.untouchable: dict[str, tuple[str, ...]] = {}
        self._alarms = alarms
        self._limits = limits
        self._probe = Probe(program, alarms, registers)
        self._judge = Interpreter(program, registers=registers)
        self._mutator = Mutator(Random(0))
        self._run_cost = _RUN_COST + sum(static.size for static in program.statics) // _BYTES_PER_STEP
        self._jobs: list[_Job] = []
        self._numbers = count()
        #: The ways that runs have gone, and how many jobs have aimed at each.
        self._covered: set[object] = set()
        self._aimed: dict[object, int] = {}
        self._tried: set[object] = set()
        #: The runs that showed something new, with their entries and limits on steps.
        self._corpus: list[tuple[Trial, str, int]] = []

    @property
    def _left(self) -> int:
        limits = self._limits
        allowed = min(limits.steps + limits.reward * len(self.found), limits.most_steps)
        return allowed - self.work - self._probe.work

    def is_unconfirmed(self, alarms: Sequence[Alarm]) -> Callable[[], bool]:
        return lambda: any(alarm not in self.found for alarm in alarms)

    def plan(
        self,
        rank: int,
        assignments: Iterable[Assignment],
        wanted: Callable[[], bool],
        entry: str,
        steps: int,
        site: object = None,
    ) -> None:
        job = _Job(rank, next(self._numbers), iter(assignments), wanted, entry, steps, site)
        heapq.heappush(self._jobs, job)

    def run(self) -> None:
        idle = turn = 0
        while self._left > 0 and len(self.found) < len(self._alarms.checks) and not self._limits.is_late():
            turn += 1
            is_patient = bool(self._corpus) and idle < self._limits.patience
            if self._jobs and (self._jobs[0].rank < _RANDOM or turn % 2 or not is_patient):
                self._work_on(heapq.heappop(self._jobs))
            elif is_patient:
                idle = 0 if self._at_random() else idle + 1
            else:
                return

    def _work_on(self, job: _Job) -> None:
        assignment = next(job.assignments, None) if job.is_wanted() else None
        if assignment is None:
            return
        trial, is_new = self._try(assignment, job.entry, job.steps, job.rank == _CHECK)
        if job.rank + _RETRY <= self._limits.last_rank:
            heapq.heappush(self._jobs, job._replace(rank=job.rank + _RETRY))
        if (
            trial is None
            or trial.outcome.ending != "limit"
            or not job.steps <= trial.outcome.steps < _LONGEST_RUN
        ):
            return
        longer = min(job.steps * _GROWTH, _LONGEST_RUN)
        is_on_its_way = job.site is not None and all(way[0] is not job.site for way in trial.trace.decisions)
        rank = job.rank if is_on_its_way else max(job.rank + 1, _LONGER if is_new else _RANDOM)
        # Without inputs there is one run, and one that is long has mostly passed all its checks.
        if trial.uses or 3 * longer <= self._left:
            self.plan(rank, [assignment], job.is_wanted, job.entry, longer)

    def _at_random(self) -> bool:
        random = self._mutator.random
        trial, entry, steps = self._corpus[max(random.randrange(len(self._corpus)) for _ in range(2))]
        decisions = _in_order(trial)
        self.work += _RUN_COST + len(decisions) + len(trial.uses)
        if decisions and random.random() < 0.4:
            margin = random.choice((0, 0, 1, 2, 5, 12, 30))
            options = self._flips(trial, decisions, random.choice(decisions), margin)
            assignment = next(options, None)
            assignment = next(options, assignment) if random.random() < 0.6 else assignment
        else:
            assignment = _changed(trial, self._mutator.changes(trial.uses, decisions), random.randrange(3))
        return assignment is not None and self._try(assignment, entry, steps, False)[1]

    def _try(
        self, assignment: Assignment, entry: str, steps: int, is_aimed: bool
    ) -> tuple[Trial | None, bool]:
        """The run, unless it was made before, and whether it showed something new."""
        key = (entry, steps, *sorted((name, *map(str, values)) for name, values in assignment.items()))
        untouchable = self.untouchable.get(entry, ())
        if key in self._tried or any(f"{name}=".startswith(untouchable) for name in assignment):
            return None, False
        self._tried.add(key)
        known = self._knowledge()
        trial = self._attempt(assignment, entry, min(steps, max(self._left, _FIRST_RUN)), True)
        self._confirm(trial, entry)
        self._covered.update(trial.trace.decisions)
        self._covered.update(
            (place, trial.uses[use].name, trial.uses[use].value) for use, place in trial.places.items()
        )
        is_new = self._knowledge() > known
        if is_new or is_aimed:
            self._follow(trial, entry, steps)
        if is_new and trial.uses:
            self._corpus.append((trial, entry, steps))
        return trial, is_new

    def _knowledge(self) -> int:
        return len(self._covered) + len(self.found) + self._probe.blocks_reached

    def _attempt(self, assignment: Assignment, entry: str, steps: int, traces: bool) -> Trial:
        self.work += self._run_cost
        return self._probe.attempt(assignment, steps, entry, traces)

    def _follow(self, trial: Trial, entry: str, steps: int) -> None:
        """Plans to go each way that this run did not."""
        decisions = _in_order(trial)
        self.work += _DECISION_COST * len(trial.trace.decisions) // 4
        for way, occurrences in trial.trace.decisions.items():
            other = (*way[:3], not way[3])
            alarms = self._probe.alarms_at.get(way[0], ())
            is_check = self.is_unconfirmed(alarms)()
            is_loop_exit = other in trial.trace.decisions and occurrences[-1].relation not in ("==", "!=")
            if is_loop_exit and len(occurrences) == 1 and self._aim((other, _FAR)) < 2:
                for later, margin in enumerate(_MARGINS):
                    further = islice(self._flips(trial, decisions, occurrences[0], margin), 2)
                    self.plan(_FAR + later, further, lambda: True, entry, steps)
            most = _MOST_JOBS_PER_WAY if other not in self._covered else 2 * is_check
            if not most or (tries := self._aim(other)) >= most:
                continue
            wanted = self.is_unconfirmed(alarms) if is_check else self._is_uncovered(other)
            rank = (_CHECK + 2 * (other in self._covered) if is_check else _BRANCH) + tries
            self.work += _DECISION_COST
            for later, decision in enumerate(occurrences):
                flips = self._flips(trial, decisions, decision, 0)
                self.plan(
                    rank + min(later, _RETRY), flips, wanted, entry, steps, way[0] if is_check else None
                )
        for number, place in trial.places.items():
            use = trial.uses[number]
            for value in dict.fromkeys((0, 1, min(2, use.high), use.high)):
                aim = (place, use.name, value)
                if aim not in self._covered and (tries := self._aim(aim)) < 2:
                    choices = _variants(trial, {number: value})
                    self.plan(_BRANCH + tries + (value > 1), choices, self._is_uncovered(aim), entry, steps)

    def _aim(self, way: object) -> int:
        tries = self._aimed[way] = self._aimed.get(way, -1) + 1
        return tries

    def _is_uncovered(self, way: object) -> Callable[[], bool]:
        return lambda: way not in self._covered

    def _flips(
        self, trial: Trial, decisions: list[Decision], decision: Decision, margin: int
    ) -> Iterator[Assignment]:
        solver = Solver([(use.low, use.high) for use in trial.uses[:MOST_TRACED_USES]], decisions)
        for change in solver.flips(decision, margin):
            self.work += _SOLVING_COST * solver.work + len(trial.uses) // 2
            solver.work = 0
            yield from _variants(trial, change)
        self.work += _SOLVING_COST * solver.work + _DECISION_COST

    def _confirm(self, trial: Trial, entry: str) -> None:
        for fault in trial.outcome.faults:
            alarm = self._alarms.failed_by(fault.check)
            if alarm is not None and alarm not in self.found:
                smallest = self._shrunk(trial, alarm, entry)
                inputs = {
                    name: ",".join(map(str, values)) for name, values in self._needed(smallest, alarm).items()
                }
                try:
                    replay = self._judge.run(Inputs(inputs), smallest.outcome.steps + 1, entry)
                except InputError:  # Two inputs of different types share a name.
                    continue
                self.work += self._run_cost + 2 * replay.steps
                for repeated in replay.faults:
                    if self._alarms.failed_by(repeated.check) == alarm:
                        self.found[alarm] = Witness(inputs, repeated.trace)

    def _position(self, trial: Trial, alarm: Alarm) -> int | None:
        faults = enumerate(trial.outcome.faults)
        return next((n for n, fault in faults if self._alarms.failed_by(fault.check) == alarm), None)

    def _needed(self, trial: Trial, alarm: Alarm) -> dict[str, list[Any]]:
        """What the run took before it failed, other than by default."""
        position = self._position(trial, alarm) or 0
        taken = _taken(trial.uses[: trial.uses_before[position]])
        passed_over = [fault.check.subject or "the value" for fault in trial.outcome.faults[:position]]
        needed = {name: values for name, values in taken.items() if name in trial.assignment}
        return {
            name: _trimmed(values)
            for name, values in (needed | {n: taken.get(n, [0]) for n in passed_over}).items()
        }

    def _shrunk(self, trial: Trial, alarm: Alarm, entry: str) -> Trial:
        """With fewer names, and one value for a name where that will do."""
        allowance, steps = self._left - self._limits.reward // 2, 2 * trial.outcome.steps + 100
        needed = self._needed(trial, alarm)
        for name, values in list(needed.items()):
            single = [[value] for value in dict.fromkeys(values[::-1])][:3] if len(values) > 1 else []
            for simpler in [values[:0]] * (len(needed) > 1) + single:
                if self._left < allowance or self._left < 0:
                    return trial
                assignment = {key: each for key, each in {**needed, name: simpler}.items() if each}
                other = self._attempt(assignment, entry, steps, False)
                position = self._position(other, alarm)
                if position is not None and position <= (self._position(trial, alarm) or 0):
                    trial, needed = other, assignment
                    break
        return trial


def _in_order(trial: Trial) -> list[Decision]:
    decisions = [decision for occurrences in trial.trace.decisions.values() for decision in occurrences]
    return sorted(decisions, key=lambda decision: decision.order)


def _taken(uses: Iterable[Use]) -> dict[str, list[Any]]:
    taken: dict[str, list[Any]] = {}
    for use in uses:
        taken.setdefault(use.name, []).append(use.value)
    return taken


def _trimmed(values: list[Any]) -> list[Any]:
    end = len(values)
    while end > 1 and values[end - 1] == values[end - 2]:
        end -= 1
    return values[:end]


_ALWAYS, _ONCE, _ONWARDS = range(3)


def _variants(trial: Trial, change: Change) -> Iterator[Assignment]:
    """A name that has had one value all along most likely stands for something that keeps its value."""
    names = [trial.uses[use].name for use in change]
    is_steady = len(set(names)) == len(names) and all(len(trial.assignment.get(n, ())) < 2 for n in names)
    for scope in (_ALWAYS, _ONCE) if is_steady else (_ONCE, _ONWARDS):
        yield _changed(trial, change, scope)


def _changed(trial: Trial, change: dict[int, Any], scope: int) -> Assignment:
    names = {trial.uses[use].name for use in change}
    taken = _taken(use for use in trial.uses if use.name in names)
    for number in sorted(change):
        use, value = trial.uses[number], change[number]
        values = taken[use.name]
        if scope == _ONCE and not use.is_only:
            values[use.turn : use.turn + 1] = [value] if use.turn + 1 < len(values) else [value, use.value]
        else:
            start = 0 if scope == _ALWAYS else use.turn
            values[start:] = [value] * (len(values) - start)
    changed = {
        name: values[:1] if isinstance(values[0], str) else _trimmed(values) for name, values in taken.items()
    }
    return {**trial.assignment, **changed}
