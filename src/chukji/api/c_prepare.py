"""`prepare` for C."""

from __future__ import annotations

import os
import time
from typing import Any

from chukji.analysis import engine
from chukji.api.c_checking import load, settings_of
from chukji.api.specialization import Plan, saved
from chukji.errors import IncompleteError, InputError
from chukji.explanations.preparing import prepared
from chukji.project.options import Options
from chukji.project.programs import links
from chukji.report import accept_comments
from chukji.stack import with_big_stack


def prepare(paths: list[str], output: str | os.PathLike[str] | None, keywords: dict[str, Any]) -> Plan:
    options = Options.of(paths, keywords)
    deadline = None if options.timeout is None else time.monotonic() + options.timeout
    link, *others = links(options)
    if others:
        raise InputError(f"there are {len(others) + 1} programs: choose one with --program")
    if len(options.entry) > 1:
        raise InputError("a plan has one entry: choose it with --entry")
    if options.library or options.interrupts:
        raise InputError("a plan is for one call of one entry, so library and interrupts do not apply")
    program = load(link, options)
    report = with_big_stack(lambda: engine.analyse(program, settings_of(options)))
    if not report.complete:
        raise IncompleteError("; ".join(report.obstacles))
    report = accept_comments.apply(
        report._replace(assumptions=(*report.assumptions, *link.assumptions)), paths
    )
    content = with_big_stack(lambda: prepared(program, report, options.effort, options.registers, deadline))
    return saved(content, "c", output)
