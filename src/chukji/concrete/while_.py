"""Runs of a While program, from one starting memory each."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Final, NamedTuple, final

from chukji.concrete.inputs import Inputs
from chukji.concrete.interpreter import Interpreter, program_of
from chukji.concrete.machine import Frame
from chukji.concrete.outcome import Outcome, Stop
from chukji.domains.numbers import Number, simplest
from chukji.frontends.while_.lowering import lower_program
from chukji.frontends.while_.syntax import Source
from chukji.ir.checks import Check
from chukji.ir.expressions import Variable
from chukji.ir.instructions import Call, Statement
from chukji.ir.source import Location

#: Repeated squaring would fill the machine long before any limit on steps.
MOST_BITS: Final = 10_000

Memory = dict[str, Number]


class Run(NamedTuple):
    start: Memory
    #: The memory when the run ended, in whatever way.
    end: Memory
    outcome: Outcome


@final
class Runner:
    def __init__(self, source: Source, records: bool = False) -> None:
        self._names = source.names
        self._function = lower_program(source)
        self._interpreter = Interpreter(program_of(self._function), self)
        self._records = records
        self._start: Memory = {}
        self._first: Memory | None = None
        #: If asked for, the memory before each command that any run has reached.
        self.visits: list[tuple[Location, Memory]] = []

    def run(self, start: Memory, inputs: Mapping[str, str], steps: int, seed: int | None = None) -> Run:
        given = dict(inputs)
        for parameter in self._function.parameters:
            if parameter.name in start:
                later = [inputs[parameter.name]] if parameter.name in inputs else []
                given[parameter.name] = ",".join([str(start[parameter.name]), *later])
        self._start = start
        self._first = None
        outcome = self._interpreter.run(Inputs(given, seed), steps)
        end = self._memory(self._interpreter.entry_frame or {})
        return Run(start if self._first is None else self._first, end, outcome)

    def _memory(self, frame: Frame | dict[Variable, Number]) -> Memory:
        values = self._start | {
            variable.name: value for variable, value in frame.items() if not _is_huge(value)
        }
        return {name: simplest(values[name]) for name in self._names if name in values}

    def statement(self, statement: Statement, frame: Frame) -> None:
        if self._first is None:
            self._first = self._memory(frame)
        for variable, value in frame.items():
            if _is_huge(value):
                raise Stop("limit", f"{variable.name or 'a value'} has more than {MOST_BITS} bits")
        if self._records:
            self.visits.append((statement.location, self._memory(frame)))

    def passed(self, check: Check) -> None:
        pass

    def returned(self, call: Call) -> None:
        pass


def _is_huge(value: Number) -> bool:
    return value.numerator.bit_length() > MOST_BITS or value.denominator.bit_length() > MOST_BITS
