"""`check` for C: a job for each entry of each program whose report is not in the cache."""

from __future__ import annotations

import time
from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from chukji.analysis.settings import Settings
from chukji.api.jobs import in_processes
from chukji.errors import IncompleteError, InputError
from chukji.frontends import c
from chukji.ir.results import Report
from chukji.project.options import Options
from chukji.project.programs import Link, links
from chukji.report.merging import merge
from chukji.stack import with_big_stack

if TYPE_CHECKING:
    from chukji.cache import Inputs
    from chukji.ir.program import Program


class _Job(NamedTuple):
    link: int
    entry: int


def check(options: Options) -> Report:
    try:
        return _Checking(options).report()
    except IncompleteError as error:
        return Report((), obstacles=(str(error),))


def load(link: Link, options: Options) -> tuple[Program, Inputs | None]:
    """The program, with its interrupt handlers as the last entries, and what it was made from."""
    entries = [*(options.entry or ([] if options.library else ["main"]))]
    names = [*entries, *options.interrupts] if entries else None
    if twice := set(entries) & set(options.interrupts):
        raise InputError(f"'{min(twice)}' cannot be both an entry and an interrupt handler")
    if options.no_cache:
        program, inputs = c.load(link.units, names, options.enable, options.jobs), None
    else:
        from chukji.frontends.c import cached

        program, inputs = cached.load(link.units, names, options.enable, options.jobs)
    if names is None:
        for handler in options.interrupts:
            if handler not in program.entries:
                raise InputError(f"the interrupt handler '{handler}' is not a function of the library")
        program.entries.sort(key=options.interrupts.__contains__)
    if options.vary:
        from chukji.ir.variation import vary

        vary(program, options.vary)
    return program, inputs


def settings_of(options: Options) -> Settings:
    return Settings(**{name: getattr(options, name) for name in Settings._fields if name in Options._fields})


class _Checking:
    def __init__(self, options: Options) -> None:
        self._options = options
        self._deadline = None if options.timeout is None else time.time() + options.timeout
        self._links = links(options)
        self._loaded = lru_cache(maxsize=1)(lambda number: load(self._links[number], options))
        # A domain that the user wrote can change without a trace in the key.
        domain = options.domain or ()
        is_named = isinstance(domain, tuple) and all(isinstance(name, str) for name in domain)
        self._uses_cache = is_named and not options.no_cache

    def report(self) -> Report:
        reports = [self._kept(link) for link in self._links]
        count = 1 if self._options.library else len(self._options.entry) or 1
        jobs = [_Job(n, entry) for n, kept in enumerate(reports) if kept is None for entry in range(count)]
        parts: list[tuple[Report, Inputs | None]] = []
        for done, (job, part) in enumerate(zip(jobs, self._results(jobs), strict=True), 1):
            parts.append(part)
            if len(parts) == count:
                reports[job.link], parts = self._finished(self._links[job.link], parts), []
            if self._options.progress and len(jobs) > 1:
                self._options.progress("entries checked", done, len(jobs))
        whole = merge([report for report in reports if report is not None])
        assumptions = (*whole.assumptions, *(text for link in self._links for text in link.assumptions))
        # Several programs have entries of one name, so it would not be clear whose inputs are meant.
        preconditions = whole.preconditions if len(self._links) == 1 else {}
        return whole._replace(assumptions=tuple(dict.fromkeys(assumptions)), preconditions=preconditions)

    def _results(self, jobs: list[_Job]) -> Iterator[tuple[Report, Inputs | None]]:
        if not jobs:
            return iter(())
        settings, deadline = settings_of(self._options), self._deadline
        if self._options.scheduler:
            return self._from_cluster(self._options.scheduler, jobs, settings._replace(progress=None))
        if len(jobs) > 1 and self._options.jobs > 1:
            settings = settings._replace(progress=None)
            self._loaded(jobs[0].link)  # Once, for all workers to inherit.
        return in_processes(
            self._options.jobs,
            lambda job: (_analyse(self._part(job), settings, deadline), self._loaded(job.link)[1]),
            jobs,
        )

    def _from_cluster(
        self, address: str, jobs: list[_Job], settings: Settings
    ) -> Iterator[tuple[Report, Inputs | None]]:
        from chukji.api.cluster import on_cluster
        from chukji.ir.packing import pack

        parcels, inputs = [], []
        for job in jobs:
            parcels.append((pack(self._part(job)), settings, self._deadline))
            inputs.append(self._loaded(job.link)[1])
        return zip(on_cluster(address, _analyse_parcel, parcels), inputs, strict=True)

    def _part(self, job: _Job) -> Program:
        program = self._loaded(job.link)[0]
        own = len(program.entries) - len(self._options.interrupts)
        if self._options.library or own <= 1:
            return program
        from chukji.ir.restriction import restricted

        # Two names may be aliases of one function.
        return restricted(program, [program.entries[min(job.entry, own - 1)], *program.entries[own:]])

    def _kept(self, link: Link) -> Report | None:
        if not self._uses_cache:
            return None
        from chukji import cache
        from chukji.report.plain import from_bytes

        kept = cache.get(self._key(link))
        return from_bytes(kept[0]) if kept else None

    def _finished(self, link: Link, parts: list[tuple[Report, Inputs | None]]) -> Report:
        report, inputs = merge([part for part, _ in parts]), parts[0][1]
        is_final = report.complete and (self._deadline is None or time.time() < self._deadline)
        if self._uses_cache and is_final and inputs and all(other == inputs for _, other in parts):
            from chukji import cache
            from chukji.report.plain import to_bytes

            cache.put(self._key(link), to_bytes(report), inputs)
        return report

    def _key(self, link: Link) -> object:
        options = self._options._replace(timeout=None, progress=None, jobs=1, scheduler=None)
        return "report", link.units, options


def _analyse(program: Program, settings: Settings, deadline: float | None) -> Report:
    from chukji.analysis import engine

    if deadline is not None:
        settings = settings._replace(timeout=max(round(deadline - time.time() + 0.05, 1), 0.1))
    try:
        return with_big_stack(
            lambda: _explained(program, engine.analyse(program, settings), settings, deadline)
        )
    except IncompleteError as error:
        return Report((), obstacles=(str(error),))


def _explained(program: Program, report: Report, settings: Settings, deadline: float | None) -> Report:
    if settings.effort == "low" or settings.domain is not None or report.exit_status != 1:
        return report
    from chukji.explanations.explaining import EFFORTS, explain

    entries = program.entries[: len(program.entries) - len(settings.interrupts)]
    is_alone = not (settings.library or settings.interrupts)
    deadline = deadline and time.monotonic() + deadline - time.time()
    effort = EFFORTS[settings.effort]
    try:
        return explain(
            program, report, effort, entries, is_alone, settings.registers, deadline, settings.library
        ).report
    except Exception as error:  # The verdicts stand without explanations.
        warning = f"no conditions or witnesses, because of {type(error).__name__}: {error}"
        return report._replace(warnings=(*report.warnings, warning))


def _analyse_parcel(parcel: tuple[bytes, Settings, float | None]) -> Report:
    from chukji.ir.packing import unpack

    packed, settings, deadline = parcel
    return _analyse(unpack(packed), settings, deadline)
