"""The translation of C: calls are inlined, and static integers become variables."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Final, TypeAlias, final

from chukji.analysis.numeric.budget import Budget
from chukji.analysis.numeric.graph import Graph, Let
from chukji.analysis.numeric.survey import Survey, direct_callee, size_of, uses_setjmp, whole_static
from chukji.analysis.numeric.translation import Frame, Translator, range_of
from chukji.domains.expr import Const, Constraint, Expr, Var
from chukji.ir import expressions as ir
from chukji.ir import instructions as code
from chukji.ir.program import Function, Program
from chukji.ir.types import IntType

#: The cases in which a function returns, each as constraints on its `argument`s and its `RESULT`.
Summary: TypeAlias = list[list[Constraint]]
RESULT: Final = Var("#result")

#: Outside a whole program, only functions this small are inlined, and only this deep.
_SMALL: Final = 60
_SHALLOW: Final = 2


def argument(position: int) -> Var:
    return Var(f"#argument{position}")


@final
class Inliner(Translator):
    """With a survey, the function is the program's entry, and the graph has every direct call under it.

    Without one, the graph stands for any call of the function, and is complete for its own checks alone.
    """

    def __init__(
        self,
        program: Program,
        function: Function,
        survey: Survey | None,
        summaries: Mapping[Function, Summary],
        budget: Budget,
    ) -> None:
        super().__init__(function, atomize=True)
        self._program = program
        self._survey = survey
        self._summaries = summaries
        self._budget = budget
        self._statics: dict[ir.Variable, Expr] = {}
        #: Each recursive function has one copy, which its calls enter but never come back from.
        self._copies: dict[Function, tuple[Frame, int]] = {}

    def translate(self) -> Graph:
        if self._survey is not None:
            for static, first in self._survey.statics.items():
                value = self.value(first)
                if static in self._survey.written:
                    self._statics[static] = target = self.new_variable(static.name, range_of(static.type))
                    self.emit(Let(target, value))
                else:
                    self._statics[static] = value
        return super().translate()

    def relation(self) -> Graph:
        """A graph at whose end the `argument`s and the `RESULT` are those of one call."""
        function, outside = self.frame.function, self.frame
        result = ir.Variable("", function.type.result, function.location)
        self.frame = Frame(function, result, outside)
        for position, parameter in enumerate(function.parameters):
            self.define(parameter, argument(position), None)
        self.fragment()
        self.frame = outside
        if self.variable(result) is not None:
            self.emit(Let(RESULT, self.local(result)))
        self.graph.end = self.advance()
        return self.graph

    def body(self) -> None:
        self._budget.spend(2 * size_of(self.frame.function))
        super().body()

    def unknown(self, expression: ir.Expression) -> Expr:
        if isinstance(expression, ir.Load):
            static = whole_static(expression.address, expression.type, expression.bit)
            if static is not None and static in self._statics:
                return self._statics[static]
        return super().unknown(expression)

    def effect(self, instruction: code.Instruction) -> None:
        if isinstance(instruction, code.Store):
            static = whole_static(instruction.address, instruction.value.type, instruction.bit)
            target = None if static is None else self._statics.get(static)
            if isinstance(target, Var):
                self.emit(Let(target, self.value(instruction.value)))
            self.forget_expressions()
        elif isinstance(instruction, code.Call):
            self._call(instruction)
            self.forget_expressions()
        elif isinstance(instruction, code.SetJump):
            self.define_input(instruction.target)

    def _call(self, call: code.Call) -> None:
        callee = direct_callee(self._program, call)
        if callee is None or not callee.blocks:
            self._skip(call, callee)
            return
        pairs = zip(call.arguments, callee.parameters, strict=False)
        values = [self.copy(source, parameter.type)[0] for source, parameter in pairs]
        if callee in self._summaries:
            if self._survey is not None:
                self._descend(callee, values)
            self._summarize(call, callee, values)
        elif self._survey is not None or self._is_worth_inlining(callee):
            caller, self.frame = self.frame, Frame(callee, call.target, self.frame)
            self._bind(values)
            self.body()
            self.frame = caller
        else:
            self._skip(call, callee)

    def _is_worth_inlining(self, callee: Function) -> bool:
        frame, depth = self.frame, 0
        while frame.caller is not None:
            frame, depth = frame.caller, depth + 1
        return depth < _SHALLOW and size_of(callee) <= _SMALL and not uses_setjmp(callee)

    def _bind(self, values: list[Expr | None]) -> None:
        for position, parameter in enumerate(self.frame.function.parameters):
            self.define(parameter, values[position] if position < len(values) else None, Const(1))

    def _skip(self, call: code.Call, callee: Function | None) -> None:
        if callee is not None and not callee.blocks and callee.never_returns:
            self.node = self.graph.add_node()
        elif call.target is not None and callee is not None and not callee.blocks:
            self.define_input(call.target)
        elif call.target is not None:
            self.define(call.target, None, None)

    def _saved(self, function: Function, values: list[Expr | None]) -> list[Expr | None]:
        """The arguments, in variables that nothing else changes."""
        saved: list[Expr | None] = []
        for parameter, value in zip(function.parameters, values, strict=False):
            if value is not None:
                copy = self.new_variable("", range_of(parameter.type))
                self.emit(Let(copy, value))
                value = copy
            saved.append(value)
        return saved

    def _descend(self, callee: Function, values: list[Expr | None]) -> None:
        caller, passing_by = self.frame, self.fork()
        self.advance()
        is_new = callee not in self._copies
        if is_new:
            self._copies[callee] = Frame(callee, None, None), self.graph.add_node()
        values = self._saved(callee, values)
        self.frame, entrance = self._copies[callee]
        self._bind(values)
        self.link(self.node, entrance)
        if is_new:
            self.node = entrance
            self.advance()
            self.body()
        self.frame, self.node = caller, passing_by

    def _summarize(self, call: code.Call, callee: Function, values: list[Expr | None]) -> None:
        result = self.any_value(callee.type.result)
        actual: dict[Var, Expr] = {RESULT: result}
        for position, parameter in enumerate(callee.parameters):
            value = values[position] if position < len(values) else None
            actual[argument(position)] = self.any_value(parameter.type) if value is None else value
        after = self.graph.add_node()
        self._budget.spend(2 * len(self._summaries[callee]))
        for case in self._summaries[callee]:
            self.link(self.fork(*[constraint.substitute(actual) for constraint in case]), after)
        self.node = after
        if call.target is not None:
            returned, received = callee.type.result, call.target.type
            fits = isinstance(returned, IntType) and range_of(returned) <= range_of(received)
            self.define(call.target, result if fits else None, None)
