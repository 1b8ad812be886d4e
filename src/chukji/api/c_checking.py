"""`check` for C: a job for each entry of each program, which lowers and analyses what the entry reaches."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import TYPE_CHECKING, NamedTuple

from chukji.analysis.settings import Settings
from chukji.errors import IncompleteError, InputError
from chukji.frontends.c.programs import Origin, Programs
from chukji.ir.results import Report
from chukji.jobs import in_processes
from chukji.processes import Leftovers
from chukji.project.options import Options
from chukji.project.programs import Link, links
from chukji.report.merging import merge
from chukji.stack import with_big_stack

if TYPE_CHECKING:
    from chukji.ir.program import Program


class _Job(NamedTuple):
    link: int
    entry: int


class _Done(NamedTuple):
    report: Report
    origin: Origin | None


def check(options: Options) -> Report:
    try:
        with closing(_Checking(options)) as checking:
            return checking.report()
    except IncompleteError as error:
        return Report((), obstacles=(str(error),))


def load(link: Link, options: Options) -> Program:
    """The program with all its entries, of which the interrupt handlers are the last."""
    return _adjusted(_programs(link, options, [_entries(options)]).only(), options, is_part=False)


def settings_of(options: Options) -> Settings:
    return Settings(**{name: getattr(options, name) for name in Settings._fields if name in Options._fields})


def _entries(options: Options) -> tuple[str, ...]:
    """None are named for a library whose every external function is one."""
    entries = options.entry or (() if options.library else ("main",))
    if twice := set(entries) & set(options.interrupts):
        raise InputError(f"'{min(twice)}' cannot be both an entry and an interrupt handler")
    return entries


def _programs(link: Link, options: Options, choices: Sequence[tuple[str, ...]]) -> Programs:
    with_handlers = [(*entries, *options.interrupts) if entries else None for entries in choices]
    return Programs(link.units, with_handlers, options.enable, options.jobs, not options.no_cache)


def _adjusted(program: Program, options: Options, is_part: bool) -> Program:
    if not _entries(options):
        for handler in options.interrupts:
            if handler not in program.entries:
                raise InputError(f"the interrupt handler '{handler}' is not a function of the library")
        program.entries.sort(key=options.interrupts.__contains__)
    if options.vary:
        from chukji.ir.variation import vary

        vary(program, options.vary, is_part)
    return program


class _Checking:
    def __init__(self, options: Options) -> None:
        self._options = options
        self._deadline = None if options.timeout is None else time.time() + options.timeout
        self._links = links(options)
        entries = _entries(options)
        choices = [entries] if options.library else [(entry,) for entry in entries]
        self._count = len(choices)
        self._programs = [_programs(link, options, choices) for link in self._links]
        self._leftovers = Leftovers()
        # A domain that the user wrote can change without a trace in the key.
        domain = options.domain or ()
        self._keeps_reports = isinstance(domain, tuple) and all(isinstance(name, str) for name in domain)

    def report(self) -> Report:
        jobs = [_Job(link, entry) for link in range(len(self._links)) for entry in range(self._count)]
        done = {job: kept for job in jobs if (kept := self._unchanged(job))}
        left = [job for job in jobs if job not in done]
        for number, (job, result) in enumerate(zip(left, self._results(left), strict=True), 1):
            done[job] = result
            if self._options.progress and len(left) > 1:
                self._options.progress("entries checked", number, len(left))
        reports = []
        for link, programs in enumerate(self._programs):
            parts = [done[_Job(link, entry)] for entry in range(self._count)]
            programs.remember([part.origin for part in parts])
            reports.append(merge([part.report for part in parts]))
        whole = merge(reports)
        assumptions = (*whole.assumptions, *(text for link in self._links for text in link.assumptions))
        # Several programs have entries of one name, so it would not be clear whose inputs are meant.
        preconditions = whole.preconditions if len(self._links) == 1 else {}
        return whole._replace(assumptions=tuple(dict.fromkeys(assumptions)), preconditions=preconditions)

    def close(self) -> None:
        for programs in self._programs:
            programs.release()

    def _results(self, jobs: list[_Job]) -> Iterator[_Done]:
        options, settings = self._options, settings_of(self._options)
        if options.vary and self._count > 1:
            for link in dict.fromkeys(job.link for job in jobs):
                load(self._links[link], options)  # No one entry can tell that a name is wrong.
        if options.scheduler:
            return self._from_cluster(options.scheduler, jobs, settings._replace(jobs=1, progress=None))
        if len(jobs) > 1 and options.jobs > 1:
            settings = settings._replace(progress=None)
            if self._count > 1 and not (first := self._programs[jobs[0].link]).known:
                first.parse()  # Once, for all workers to inherit.
        return in_processes(options.jobs, lambda job: self._done(job, settings), jobs)

    def _done(self, job: _Job, settings: Settings) -> _Done:
        program, origin = self._loaded(job)
        return self._kept(origin) or self._keep(_analyse(program, settings, self._deadline), origin)

    def _from_cluster(self, address: str, jobs: list[_Job], settings: Settings) -> Iterator[_Done]:
        from chukji.api.cluster import on_cluster
        from chukji.ir.packing import pack

        parcels, loaded = [], []
        for job in jobs:
            program, origin = self._loaded(job)
            kept = self._kept(origin)
            loaded.append((origin, kept))
            if kept is None:
                parcels.append((pack(program), settings, self._deadline))
        with closing(on_cluster(address, _analyse_parcel, parcels)) as reports:
            for origin, kept in loaded:
                yield kept or self._keep(next(reports), origin)

    def _loaded(self, job: _Job) -> tuple[Program, Origin | None]:
        for earlier in self._programs[: job.link]:
            earlier.release()
        self._leftovers.limit()
        program, origin = self._programs[job.link].load(job.entry)
        return _adjusted(program, self._options, is_part=self._count > 1), origin

    def _unchanged(self, job: _Job) -> _Done | None:
        known = self._programs[job.link].known
        return self._kept(known[job.entry]) if known else None

    def _kept(self, origin: Origin | None) -> _Done | None:
        if origin is None or not self._keeps_reports:
            return None
        from chukji import cache
        from chukji.report.plain import from_bytes

        kept = cache.get(self._key(origin))
        return _Done(from_bytes(kept[0]), origin) if kept else None

    def _keep(self, report: Report, origin: Origin | None) -> _Done:
        # A warning here tells of a mishap, such as a killed worker, that need not happen again.
        is_whole = report.complete and not report.warnings
        is_final = is_whole and (self._deadline is None or time.time() < self._deadline)
        if origin is not None and self._keeps_reports and is_final:
            from chukji import cache
            from chukji.report.plain import to_bytes

            cache.put(self._key(origin), to_bytes(report))
        return _Done(report, origin)

    def _key(self, origin: Origin) -> object:
        """A report depends on the lowered program, and not on the files that gave it."""
        options = self._options
        settings = settings_of(options)._replace(timeout=None, jobs=1, progress=None)
        # Whether the names to vary are right depends on all the entries.
        return (
            "report",
            origin.digest,
            settings,
            options.vary,
            options.entry if options.vary or options.library else (),
        )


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
            program,
            report,
            effort,
            entries,
            is_alone,
            settings.registers,
            deadline,
            settings.library,
            settings.jobs,
        ).report
    except Exception as error:  # The verdicts stand without explanations.
        warning = f"no conditions or witnesses, because of {type(error).__name__}: {error}"
        return report._replace(warnings=(*report.warnings, warning))


def _analyse_parcel(parcel: tuple[bytes, Settings, float | None]) -> Report:
    from chukji.ir.packing import unpack

    packed, settings, deadline = parcel
    return _analyse(unpack(packed), settings, deadline)
