"""The commands for Fun."""

from __future__ import annotations

import os
import re
from functools import partial
from typing import Any, ClassVar

from chukji.concrete.fun import DEFAULT_STEPS, Failure, evaluate, single_values
from chukji.errors import InputError, suggestion
from chukji.files import read_text
from chukji.frontends.fun.parser import parse
from chukji.frontends.fun.syntax import Binder, Node, Program
from chukji.ir.results import Report
from chukji.plans import decoding, read_plan, write_plan
from chukji.report import fun_checks
from chukji.report.fun_equations import Equations
from chukji.report.fun_flow import Flow, joined
from chukji.report.fun_run import Run
from chukji.report.fun_slice import SliceReport
from chukji.sets import preparation
from chukji.sets.analysis import Analysis
from chukji.sets.inputs import Bindings, read_input
from chukji.sets.integers import DomainChoice


class Plan:
    """A loaded plan. `prepare` and `load_plan` give one."""

    exit_status: ClassVar[int] = 0

    def __init__(self, content: Any, path: str | None) -> None:
        self._path = path
        self._reading = partial(decoding, path or "the plan")
        with self._reading():
            self._prepared = preparation.Prepared(content)

    def specialize(self, input: Bindings = None) -> Flow:
        outline = self._prepared.outline
        given = read_input(input, outline.inputs)
        with self._reading():
            return Flow(outline, self._prepared.specialize(given), self._reading)

    def to_json(self) -> dict[str, Any]:
        prepared = self._prepared
        return {
            "version": 1,
            "plan": self._path,
            "mode": prepared.mode,
            "inputs": list(prepared.outline.inputs),
        }

    def to_text(self) -> str:
        inputs = ", ".join(self._prepared.outline.inputs) or "none"
        return joined([f"{self._path or 'In memory'}: a {self._prepared.mode} plan; inputs: {inputs}"])


def run(paths: list[str], input: Bindings = None, steps: int = DEFAULT_STEPS) -> Run:
    program = _read(paths)
    values = single_values(read_input(input, program.inputs), list(program.inputs))
    try:
        return Run(evaluate(program, values, steps))
    except Failure as failure:
        return Run.failed(program, failure)


def flow(
    paths: list[str],
    input: Bindings = None,
    domain: DomainChoice = None,
    k: int = 0,
    no_prune: bool = False,
    expressions: bool = False,
) -> Flow:
    program = _read(paths)
    analysis = Analysis(program, domain, k, not no_prune)
    solution = analysis.solve(read_input(input, program.inputs))
    places = (
        [(node.number, program.source.describe(node)) for node in program.expressions]
        if expressions
        else None
    )
    return Flow(analysis.outline, solution, expressions=places)


def check(
    paths: list[str],
    input: Bindings = None,
    domain: DomainChoice = None,
    k: int = 0,
    no_prune: bool = False,
    observe: bool = False,
) -> Report:
    """A Fun program has no states for `observe` to record."""
    program = _read(paths)
    analysis = Analysis(program, domain, k, not no_prune)
    return fun_checks.report(program, analysis.outline, analysis.solve(read_input(input, program.inputs)))


def equations(
    paths: list[str],
    input: Bindings = None,
    domain: DomainChoice = None,
    k: int = 0,
    no_prune: bool = False,
    all: bool = False,
) -> Equations:
    program = _read(paths)
    analysis = Analysis(program, domain or ("sign" if all else None), k, not no_prune)
    return Equations(analysis, read_input(input, program.inputs), tabulate=all)


def slice(
    paths: list[str], result: str, at: str | None = None, k: int = 0, no_prune: bool = False
) -> SliceReport:
    program = _read(paths)
    target = program.root if at is None else _node_at(program, at)
    return SliceReport(Analysis(program, None, k, not no_prune), target, str(result))


def prepare(
    paths: list[str],
    output: str | os.PathLike[str] | None = None,
    mode: str = "sliced",
    domain: DomainChoice = None,
    k: int = 0,
    no_prune: bool = False,
) -> Plan:
    content = preparation.prepare(Analysis(_read(paths), domain, k, not no_prune), mode)
    path = None if output is None else os.fspath(output)
    if path is not None:
        write_plan(path, "fun", content)
    return Plan(content, path)


def load_plan(path: str) -> Plan:
    return Plan(read_plan(path).content, path)


def specialize(paths: list[str], input: Bindings = None) -> Flow:
    return load_plan(paths[0]).specialize(input)


def _read(paths: list[str]) -> Program:
    return parse(read_text(paths[0]), paths[0])


def _node_at(program: Program, at: str) -> Node:
    """The variable of that name, or the largest expression that starts at LINE:COLUMN."""
    binders = {node.label: node for node in program.nodes if isinstance(node, Binder)}
    if at in binders:
        return binders[at]
    place = re.fullmatch(r"([0-9]{1,9}):([0-9]{1,9})", at)
    if place is None:
        raise InputError(f"--at {at!a}: expected LINE:COLUMN or a variable's name{suggestion(at, binders)}")
    for node in program.nodes:
        if program.source.place(node.start) == (int(place[1]), int(place[2])):
            return node
    raise InputError(f"--at {at}: no expression starts there")
