"""How much of what a fresh analysis with given inputs proves a plan proves too, and how much sooner."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from random import Random
from statistics import median
from time import process_time
from typing import NamedTuple

import chukji
from benchmarks.tables import table
from chukji.analysis import engine
from chukji.analysis.settings import Settings
from chukji.explanations.vocabulary import numbers_in
from chukji.frontends.c import Unit, load
from chukji.ir.expressions import Address, Compare, Constant, Expression, Load, Read
from chukji.ir.instructions import Assume
from chukji.ir.program import Block, Program
from chukji.ir.results import Report
from chukji.ir.variation import vary

SOURCE = Path(__file__).with_name("functions.c")
_REPEATS = 50

Ranges = dict[str, tuple[int, int]]


class Subject(NamedTuple):
    entry: str
    varied: list[str]
    values: dict[str, list[int]]


def subjects() -> Iterator[Subject]:
    for line, entry, parameters in re.findall(
        r"^// inputs: (.*)\n.*?(\w+)\((.*)\)", SOURCE.read_text(), re.M
    ):
        pairs = (item.split("=") for item in line.split())
        values = {name: [int(each, 0) for each in listed.split(",")] for name, listed in pairs}
        varied = {name.split(".")[0]: None for name in values if name not in re.findall(r"\w+", parameters)}
        yield Subject(entry, list(varied), values)


def sample(subject: Subject, count: int) -> list[Ranges]:
    """Combinations of the listed values. In every third, one input is a range from one value to the next."""
    random = Random(subject.entry)
    combinations = list(product(*subject.values.values()))
    chosen = []
    for number, values in enumerate(random.sample(combinations, min(count, len(combinations)))):
        ranges = {name: (value, value) for name, value in zip(subject.values, values, strict=True)}
        if number % 3 == 2:
            name = random.choice(list(ranges))
            low = ranges[name][0]
            ranges[name] = low, min((each for each in subject.values[name] if each > low), default=low)
        chosen.append(ranges)
    return chosen


def restricted(subject: Subject, ranges: Ranges) -> Program:
    """The program, with an entry that starts by assuming that its inputs lie in the ranges."""
    program = load([Unit(str(SOURCE))], [subject.entry])
    vary(program, subject.varied)
    entry, target = program.functions[program.entries[0]], program.target
    inputs: dict[str, Expression] = {parameter.name: Read(parameter) for parameter in entry.parameters}
    for static in program.statics:
        for name, bit, type in numbers_in(static.name, static.type) if static.name in subject.varied else ():
            inputs[name] = Load(Address(static, target.void_pointer), type, bit)
    assumed = [
        Assume(Compare(relation, inputs[name], Constant(end, inputs[name].type), target.int_))
        for name, ends in ranges.items()
        for relation, end in zip((">=", "<="), ends, strict=True)
    ]
    first = entry.blocks[0]
    entry.blocks[0] = Block([*assumed, *first.instructions], first.terminator)
    return program


def _open(report: Report) -> set[tuple[int, int, int, str, str]]:
    return {(c.line, c.column, c.width, c.kind, c.subject) for c in report.checks if c.is_open}


def measure(only: str, count: int) -> str:
    rows, ratios, totals = [], [], [0, 0, 0]
    for subject in subjects():
        if not re.search(only, subject.entry):
            continue
        started = process_time()
        plan = chukji.prepare(SOURCE, entry=subject.entry, vary=subject.varied, no_cache=True)
        preparing = process_time() - started
        general = _open(engine.analyse(restricted(subject, {}), Settings()))
        counts, fresh_times, own_times = [0, 0, 0], [], []
        for ranges in sample(subject, count):
            started = process_time()
            fresh = general - _open(engine.analyse(restricted(subject, ranges), Settings()))
            fresh_times.append(process_time() - started)
            given = {name: low if low == high else f"{low}..{high}" for name, (low, high) in ranges.items()}
            started = process_time()
            for _ in range(_REPEATS):
                report = plan.specialize(input=given)
            own_times.append((process_time() - started) / _REPEATS)
            own = general - _open(report)
            counts = [a + len(b) for a, b in zip(counts, (fresh, fresh & own, own - fresh), strict=True)]
        totals = [a + b for a, b in zip(totals, counts, strict=True)]
        ratios.append(sum(fresh_times) / sum(own_times))
        times = (f"{preparing:.2f}", f"{1e3 * median(fresh_times):.0f}", f"{1e6 * median(own_times):.0f}")
        rows.append((subject.entry, len(general), *counts, *times, f"{ratios[-1]:.0f}"))
    header = (
        *("Function", "Alarms", "Fresh analysis proves", "Plan proves of those", "Only the plan proves"),
        *("Prepare, s", "Fresh, ms", "Specialize, µs", "Times as fast"),
    )
    return (
        f"{table(header, rows)}\n"
        f"The plans prove {totals[1]} of {totals[0]} checks ({100 * totals[1] / totals[0]:.1f}%), and "
        f"{totals[2]} more. They are {min(ratios):.0f} to {max(ratios):.0f} times as fast, "
        f"{median(ratios):.0f} in the median.\n"
    )
