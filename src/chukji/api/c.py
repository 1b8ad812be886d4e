"""The commands for C."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from chukji.api import c_checking
from chukji.ir.results import Report
from chukji.project.options import Options
from chukji.project.programs import links
from chukji.stack import with_big_stack

if TYPE_CHECKING:
    from chukji.api.specialization import Bindings, Plan
    from chukji.report.c_run import Run
    from chukji.report.call_graph import CallGraph
    from chukji.report.invariants import Invariants


def check(paths: list[str], reproducers: str | None = None, **keywords: Any) -> Report:
    options = Options.of(paths, keywords)
    if reproducers is None:
        return c_checking.check(options)
    from chukji.api.c_reproducers import prepare_folder, write_reproducers

    link = prepare_folder(options, reproducers)
    return write_reproducers(c_checking.check(options), link, options, reproducers)


def invariants(paths: list[str], **keywords: Any) -> Invariants:
    from chukji.report.invariants import Invariants

    return Invariants(check(paths, **{**keywords, "observe": True}))


def run(paths: list[str], **keywords: Any) -> Run:
    from chukji.api import c_run

    return c_run.run(paths, **keywords)


def flow(paths: list[str], **keywords: Any) -> CallGraph:
    from chukji.analysis import engine
    from chukji.report.call_graph import CallGraph

    options = Options.of(paths, keywords)
    settings = c_checking.settings_of(options)
    programs = [c_checking.load(link, options) for link in links(options)]
    entries = [program.functions[entry].name for program in programs for entry in program.entries]
    edges = with_big_stack(lambda: [edge for each in programs for edge in engine.call_graph(each, settings)])
    return CallGraph.of(list(dict.fromkeys(entries)), edges)


def prepare(paths: list[str], output: str | None = None, **keywords: Any) -> Plan:
    from chukji.api import c_prepare

    return c_prepare.prepare(paths, output, keywords)


def load_plan(path: str) -> Plan:
    from chukji.api import specialization

    return specialization.load_plan(path)


def specialize(paths: list[str], input: Bindings = ()) -> Report:
    return load_plan(paths[0]).specialize(input)
