"""`run` for C."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from chukji.api.bindings import binding
from chukji.concrete.inputs import Inputs
from chukji.concrete.interpreter import DEFAULT_STEPS, Interpreter
from chukji.errors import InputError
from chukji.frontends.c import load
from chukji.ir.variation import vary
from chukji.project.options import Options
from chukji.project.programs import links
from chukji.report.c_run import Run
from chukji.stack import with_big_stack


def run(
    paths: list[str],
    input: Mapping[str, object] | Iterable[str] = (),
    seed: int | None = None,
    steps: int = DEFAULT_STEPS,
    **keywords: Any,
) -> Run:
    """`input` has the values by name, as a witness does, or `NAME=VALUES` items."""
    options = Options.of(paths, keywords)
    if not isinstance(steps, int) or steps < 1:
        raise InputError(f"steps: expected a whole number above 0, not {steps!r}")
    items = (
        input.items()
        if isinstance(input, Mapping)
        else map(binding, [input] if isinstance(input, str) else input)
    )
    inputs = Inputs({name: str(values) for name, values in items}, seed)
    link, *others = links(options)
    if others:
        raise InputError(f"there are {len(others) + 1} programs: choose one with --program")
    if len(options.entry) > 1:
        raise InputError("a run has one entry: choose it with --entry")

    def execute() -> Run:
        program = load(link.units, list(options.entry or ["main"]), options.enable)
        vary(program, options.vary)
        outcome = Interpreter(program, registers=options.registers).run(inputs, steps)
        return Run(program.functions[program.entries[0]].name, outcome, inputs.unused())

    return with_big_stack(execute)
