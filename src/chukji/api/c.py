"""The commands for C."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from chukji.analysis import engine
from chukji.analysis.settings import Settings
from chukji.errors import IncompleteError
from chukji.frontends.c import load
from chukji.ir.program import Program
from chukji.ir.results import Report
from chukji.project.options import Options
from chukji.project.programs import Link, links
from chukji.report.merging import merge
from chukji.stack import with_big_stack

if TYPE_CHECKING:
    from chukji.report.c_run import Run
    from chukji.report.call_graph import CallGraph
    from chukji.report.invariants import Invariants


def check(paths: list[str], **keywords: Any) -> Report:
    options = Options.of(paths, keywords)
    return with_big_stack(lambda: merge([_check(link, options) for link in links(options)]))


def invariants(paths: list[str], **keywords: Any) -> Invariants:
    from chukji.report.invariants import Invariants

    return Invariants(check(paths, **{**keywords, "observe": True}))


def run(paths: list[str], **keywords: Any) -> Run:
    from chukji.api import c_run

    return c_run.run(paths, **keywords)


def flow(paths: list[str], **keywords: Any) -> CallGraph:
    from chukji.report.call_graph import CallGraph

    options = Options.of(paths, keywords)

    def graph() -> CallGraph:
        programs = [_load(link, options) for link in links(options)]
        entries = [program.functions[entry].name for program in programs for entry in program.entries]
        edges = [edge for program in programs for edge in engine.call_graph(program, _settings(options))]
        return CallGraph.of(list(dict.fromkeys(entries)), edges)

    return with_big_stack(graph)


def _check(link: Link, options: Options) -> Report:
    try:
        report = engine.analyse(_load(link, options), _settings(options))
    except IncompleteError as error:
        report = Report((), obstacles=(str(error),))
    return report._replace(assumptions=report.assumptions + link.assumptions)


def _load(link: Link, options: Options) -> Program:
    entries = (
        None if options.library and not options.entry else [*(options.entry or ["main"]), *options.interrupts]
    )
    return load(link.units, entries, options.enable)


def _settings(options: Options) -> Settings:
    return Settings(
        effort=options.effort,
        domain=options.domain,
        join=options.join,
        timeout=options.timeout,
        observe=options.observe,
        library=options.library,
        registers=options.registers,
        interrupts=options.interrupts,
        progress=options.progress,
    )
