"""The numeric program that conditions are found in: its inputs have names, and its failures are alarms."""

from __future__ import annotations

from chukji.analysis.numeric.graph import Graph, Havoc
from chukji.analysis.numeric.translation import Translator, is_numeric, range_of
from chukji.domains.expr import Const, Var
from chukji.explanations.alarms import Alarm, Alarms
from chukji.explanations.conditions import Input
from chukji.explanations.vocabulary import Vocabulary, input_of
from chukji.ir import expressions as ir
from chukji.ir import instructions as code
from chukji.ir.checks import UNINITIALIZED, Check
from chukji.ir.program import Function


class Model(Translator):
    """Of a function that has only registers and makes no calls, as in While."""

    def __init__(self, function: Function, alarms: Alarms) -> None:
        super().__init__(function, atomize=True)
        self.alarms = alarms
        self.vocabulary = Vocabulary()
        #: The nodes where each alarm has failed. One that is not here is beyond this model.
        self.failures: dict[Alarm, list[int]] = {}
        self._uninitialized = {check for check in alarms.checks.values() if check.kind == UNINITIALIZED}
        self.wanted = self._uninitialized
        self._reads = 0

    def translate(self) -> Graph:
        for parameter in self.frame.function.parameters:
            self.receive(parameter)
        return self.fragment()

    def receive(self, parameter: ir.Variable) -> None:
        value = self.input(input_of(parameter.name, parameter.type)) if is_numeric(parameter.type) else None
        self.define(parameter, value, Const(1))

    def input(self, input: Input) -> Var:
        """One that a run has once is never defined, so it is the same from start to end."""
        variable = self.vocabulary.variable(input)
        if not input.extent.is_top:
            self.graph.ranges[variable] = input.extent
        return variable

    def next_read(self, input: Input) -> Var:
        self._reads += 1
        variable = self.input(input._replace(read=self._reads))
        self.emit(Havoc(variable))
        return variable

    def read(self, target: ir.Variable, name: str) -> None:
        value = self.next_read(input_of(name, target.type)) if is_numeric(target.type) else None
        self.define(target, value, Const(1))

    def instruction(self, instruction: code.Instruction) -> None:
        if isinstance(instruction, code.Input):
            self.read(instruction.target, instruction.name)
        elif isinstance(instruction, code.CheckInitialized):
            if self.alarms.of(instruction.check) is not None:
                self._uninitialized.add(instruction.check)
                if not isinstance(instruction.value, ir.Read):
                    self.conclude(instruction.check, self.fork(), self.fork())
            self.check_initialized(instruction)
        elif not isinstance(instruction, code.CheckRange | code.CheckOverflow) or self.is_open(
            instruction.check
        ):
            super().instruction(instruction)

    def check_overflow(self, instruction: code.CheckOverflow) -> None:
        extent = range_of(instruction.operation.type)
        limits = self.limits(self.unwrapped(instruction.operation), int(extent.low), int(extent.high))
        self.conclude(instruction.check, self.fork(*limits), *[self.fork(~limit) for limit in limits])

    def is_open(self, check: Check | None) -> bool:
        return check is not None and self.alarms.of(check) is not None

    def conclude(self, check: Check, passing: int, *failing: int) -> None:
        alarm = self.alarms.of(check)
        if alarm is not None:
            nodes = self.failures.setdefault(alarm, [])
            for node in failing:
                self.node = node
                nodes.append(self.advance())
                self.graph.failures[self.node] = check
        self.node = passing
        self.advance()
