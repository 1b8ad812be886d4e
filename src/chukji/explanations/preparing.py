"""All that can be found out about an entry before its inputs are known."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from chukji.analysis.library.catalog import MODELS
from chukji.explanations.calls import library_input
from chukji.explanations.conditions import Input
from chukji.explanations.explaining import EFFORTS, explain
from chukji.explanations.plan import Content
from chukji.explanations.vocabulary import input_of, numbers_in
from chukji.ir import instructions as code
from chukji.ir.program import Program
from chukji.ir.results import Report
from chukji.ir.types import FloatType, IntType

#: The conditions are what a plan is for, so they get this much work at any effort.
STEPS: Final = 18_000_000


def prepared(
    program: Program,
    report: Report,
    effort: str,
    registers: tuple[tuple[int, int], ...],
    deadline: float | None,
) -> Content:
    search = EFFORTS["high" if effort == "high" else "normal"].search
    work = EFFORTS["high"]._replace(search=search, steps=STEPS, share=STEPS // 6)
    report, conditions = explain(program, report, work, program.entries, True, registers, deadline)
    return Content(
        program.functions[program.entries[0]].name, list(dict.fromkeys(_inputs(program))), report, conditions
    )


def _inputs(program: Program) -> Iterator[Input]:
    for parameter in program.functions[program.entries[0]].parameters:
        yield from (input_of(name, type) for name, _, type in numbers_in(parameter.name, parameter.type))
    for static in program.statics:
        if static.initializer is None and static.name != "errno":
            yield from (input_of(name, type, False) for name, _, type in numbers_in(static.name, static.type))
    for function in program.functions.values():
        reads = [
            (each.name, each.target.type)
            for block in function.blocks
            for each in block.instructions
            if isinstance(each, code.Input)
        ]
        if not function.blocks and function.name not in MODELS:
            reads.append((function.name, function.type.result))
        elif not function.blocks and (modelled := library_input(function.name, function.type.result)):
            yield modelled._replace(read=1)
        yield from (
            input_of(n, type)._replace(read=1) for n, type in reads if isinstance(type, IntType | FloatType)
        )
