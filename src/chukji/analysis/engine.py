"""The C engine: a cheap pass over everything, then stronger means for as long as alarms remain."""

from __future__ import annotations

from time import monotonic
from typing import final

from chukji.analysis import ladder, selectors, startup, summaries
from chukji.analysis.calls import Calls
from chukji.analysis.conversions import Conversions
from chukji.analysis.image import Image
from chukji.analysis.journal import Journal
from chukji.analysis.routine import Routine
from chukji.analysis.run import Abandoned, Run, Strategy
from chukji.analysis.settings import Settings
from chukji.analysis.verdicts import Verdicts
from chukji.errors import IncompleteError
from chukji.ir.program import Program
from chukji.ir.results import CallSite, Report
from chukji.memory.values import METER


def analyse(program: Program, settings: Settings) -> Report:
    engine = Engine(program, settings)
    engine.climb()
    if engine.verdicts.is_empty:
        return Report((), obstacles=tuple(engine.obstacles))
    return engine.verdicts.report(settings.observe)


def call_graph(program: Program, settings: Settings) -> list[tuple[CallSite, str]]:
    engine = Engine(program, settings)
    engine.image.traces_calls = True
    engine.climb()
    if engine.verdicts.is_empty:
        raise IncompleteError("; ".join(engine.obstacles))
    calls = engine.verdicts.calls
    return sorted(
        {(CallSite(caller, place.file, place.line, place.column), callee) for caller, place, callee in calls}
    )


@final
class Engine(ladder.Climber):
    def __init__(self, program: Program, settings: Settings) -> None:
        super().__init__(program, settings, Verdicts(program))
        self.deadline = 0.0 if settings.timeout is None else monotonic() + settings.timeout
        self.image = Image(program, settings.observe or settings.watch is not None)
        self.image.is_interrupted = bool(settings.interrupts)
        self.image.conversions = Conversions(program) if settings.library else None
        self.image.reporter = settings.progress
        self.image.world.devices = list(settings.registers)
        self.initial = startup.initial_state(self.image)
        self.obstacles: list[str] = []
        self._passes = 0
        #: The summaries of the last pass that had no focus.
        self._caches: dict[Routine, summaries.Cache] | None = None

    def attempt(self, strategy: Strategy) -> None:
        started = METER.work
        self.image.leave_landmarks()
        if strategy.modes > 1:
            routines = [routine for key, routine in self.image.routines.items() if key in strategy.focus]
            strategy.selector_cells = selectors.most_telling_cells(
                [routine.selectors for routine in routines]
            )
        if strategy.domain is not None and not strategy.is_exact and not self.verdicts.is_empty:
            from chukji.analysis.relevance import Relevance

            strategy.relevance = Relevance(
                self.image.routines, strategy.focus, list(self.verdicts.failing), self.settings.library
            )
        try:
            run, journal = self._pass(strategy)
        except Abandoned:
            self.image.reset()
            self._caches = None
            if self.verdicts.is_empty and not self.obstacles:
                self.obstacles = [f"no result within {self.settings.timeout:g} seconds"]
            return
        finally:
            lines = {check.location[:2] for check in self.verdicts.failing}
            self.history.append(ladder.Rung(strategy.name, METER.work - started, len(lines)))
        self.economized = run.economized
        self.forks = run.forks
        self.ran_out = run.ran_out
        if journal.obstacles:
            self.obstacles = sorted(journal.obstacles)
            return
        if self.settings.watch is not None:
            self.settings.watch(self._passes, journal.snapshots)
        self._passes += 1

    def _pass(self, strategy: Strategy) -> tuple[Run, Journal]:
        while True:
            run = Run(self.image, strategy, self.deadline)
            run.caller = Calls(run)
            if strategy.focus and self._caches is not None:
                run.caches = summaries.inherited(self._caches, self.image.routines, strategy.focus)
            if strategy.domain is not None:
                from chukji.analysis.relational import Relational

                run.relating = Relational(run, strategy.domain, strategy.is_exact)
            try:
                results = startup.run_program(run, self.initial, self.settings)
            except (Abandoned, IncompleteError):
                raise
            except Exception as error:
                places = run.site.statements if run.site is not None else None
                place = (
                    places[0] if places else run.frames[-1].routine.function.location if run.frames else None
                )
                if place is not None:
                    error.add_note(f"while analysing {place}")
                raise
            if not self.image.world.missed_exposure():
                break
            self._caches = None
        if not strategy.focus and not self.settings.interrupts:
            self._caches = run.caches
        self.image.entry_calls = run.entry_calls
        journal = run.journal.flattened()
        if not journal.obstacles:
            self.verdicts.add(strategy.name, journal, results)
            self._keep_cuts()
        return run, journal

    def _keep_cuts(self) -> None:
        image = self.image
        if image.may_cut_anew:
            image.may_cut_anew = False
            reported = {check: twin for check, twin in image.cuts.items() if twin in self.verdicts.failing}
            if len(reported) < len(image.cuts):
                # A summary that the pass did not use in the end may have dropped executions elsewhere.
                self._caches = None
            image.cuts = reported
            self.verdicts.lasting = set(image.cuts.values())
