"""From the syntax tree to the IR that C uses too. Every variable is a register of type INTEGER or REAL."""

from __future__ import annotations

from fractions import Fraction
from typing import Final

from chukji.errors import InputError
from chukji.frontends.while_ import syntax
from chukji.ir import checks
from chukji.ir.expressions import (
    MAX_DEPTH,
    Binary,
    Cast,
    Compare,
    Constant,
    Expression,
    FloatConstant,
    Read,
    Variable,
    operands,
)
from chukji.ir.instructions import (
    Assign,
    Assume,
    Branch,
    CheckTrue,
    Input,
    Instruction,
    Jump,
    Return,
    Statement,
    Terminator,
)
from chukji.ir.program import Block, Function
from chukji.ir.source import NOWHERE
from chukji.ir.types import INTEGER, REAL, VOID, FunctionType

MAIN: Final = "main"


def variables_of(source: syntax.Source) -> tuple[Variable, ...]:
    return tuple(Variable(name, REAL if name in source.reals else INTEGER, NOWHERE) for name in source.names)


def lower_program(source: syntax.Source) -> Function:
    return lower(source.body, variables_of(source))


def lower(command: syntax.Command, variables: tuple[Variable, ...]) -> Function:
    """The parameters are the variables that may be read before they are assigned."""
    builder = _Builder(variables)
    builder.command(command)
    parameters = [variable for variable in variables if variable.name in builder.read_unassigned]
    type = FunctionType(VOID, [parameter.type for parameter in parameters], False)
    function = Function(MAIN, type, command.span.location)
    function.parameters = parameters
    function.blocks = builder.blocks
    return function


def _depth(expression: Expression) -> int:
    return 1 + max(map(_depth, operands(expression)), default=0)


def _as_real(value: Expression) -> Expression:
    return value if value.type is REAL else Cast(value, REAL)


def _same_type(left: Expression, right: Expression) -> tuple[Expression, Expression]:
    return (left, right) if left.type is right.type else (_as_real(left), _as_real(right))


class _Builder:
    def __init__(self, variables: tuple[Variable, ...]) -> None:
        self.scope = variables
        self.variables = {variable.name: variable for variable in variables}
        self.blocks: list[Block] = []
        self.current = self.new_block()
        #: The variables that every path to the current point has assigned.
        self.assigned: set[str] = set()
        self.read_unassigned: set[str] = set()

    def new_block(self) -> int:
        self.blocks.append(Block([], Return(None)))
        return len(self.blocks) - 1

    def emit(self, instruction: Instruction) -> None:
        self.blocks[self.current].instructions.append(instruction)

    def leave(self, terminator: Terminator, next: int) -> None:
        self.blocks[self.current].terminator = terminator
        self.current = next

    def command(self, command: syntax.Command) -> None:
        if isinstance(command, syntax.Sequence):
            for part in command.commands:
                self.command(part)
            return
        if isinstance(command, syntax.While):
            head = self.new_block()
            self.leave(Jump([head]), head)
        self.emit(Statement(command.span.location, self.scope))
        match command:
            case syntax.Assign():
                target, value = self.variables[command.name], self.value(command.value)
                if value.type is REAL and target.type is not REAL:
                    raise InputError(
                        f"{command.span.location}: a real is assigned to the integer {command.name};"
                        f" declare `real {command.name};` at the top"
                    )
                self.emit(Assign(target, _as_real(value) if target.type is REAL else value))
                self.assigned.add(command.name)
            case syntax.Input():
                self.emit(Input(self.variables[command.name], command.name, command.span.location))
                self.assigned.add(command.name)
            case syntax.Assume():
                self.decide(command.condition, Assume(Constant(1, INTEGER)), Assume(Constant(0, INTEGER)))
            case syntax.Assert():
                check = checks.Check(
                    checks.ASSERTION, command.span.location, MAIN, command.condition.span.text
                )
                passing, failing = (CheckTrue(Constant(truth, INTEGER), check) for truth in (1, 0))
                self.decide(command.condition, passing, failing)
            case syntax.If():
                self.conditional(command)
            case syntax.While():
                self.loop(command)

    def conditional(self, command: syntax.If) -> None:
        then, otherwise, after = self.new_block(), self.new_block(), self.new_block()
        self.branch(command.condition, then, otherwise)
        before = set(self.assigned)
        self.command(command.then)
        self.leave(Jump([after]), otherwise)
        assigned_by_then, self.assigned = self.assigned, before
        if command.otherwise is not None:
            self.command(command.otherwise)
        self.leave(Jump([after]), after)
        self.assigned &= assigned_by_then

    def loop(self, command: syntax.While) -> None:
        head, body, after = self.current, self.new_block(), self.new_block()
        self.branch(command.condition, body, after)
        before = set(self.assigned)
        self.command(command.body)
        self.leave(Jump([head]), after)
        self.assigned = before

    def decide(self, condition: syntax.Expression, if_true: Instruction, if_false: Instruction) -> None:
        then, otherwise, after = self.new_block(), self.new_block(), self.new_block()
        self.branch(condition, then, otherwise)
        self.emit(if_true)
        self.leave(Jump([after]), otherwise)
        self.emit(if_false)
        self.leave(Jump([after]), after)

    def branch(self, condition: syntax.Expression, then: int, otherwise: int) -> None:
        """End the current block with the test, and go on in `then`."""
        match condition:
            case syntax.Not():
                self.branch(condition.operand, otherwise, then)
                self.current = then
            case syntax.Choice():
                self.leave(Jump([otherwise, then]), then)
            case syntax.Junction():
                for operand in condition.operands[:-1]:
                    rest = self.new_block()
                    self.branch(operand, *((rest, otherwise) if condition.operator == "&&" else (then, rest)))
                    self.current = rest
                self.branch(condition.operands[-1], then, otherwise)
            case _:
                self.leave(Branch(self.value(condition), then, otherwise), then)

    def value(self, expression: syntax.Expression) -> Expression:
        match expression:
            case syntax.Number(value=Fraction() as number):
                return FloatConstant(number, REAL)
            case syntax.Number(value=int() as whole):
                return Constant(whole, INTEGER)
            case syntax.Name():
                if expression.name not in self.assigned:
                    self.read_unassigned.add(expression.name)
                return Read(self.variables[expression.name])
            case syntax.Comparison():
                left, right = _same_type(self.value(expression.left), self.value(expression.right))
                return self.shallow(Compare(expression.operator, left, right, INTEGER))
            case syntax.Arithmetic():
                result = self.value(expression.first)
                for operator, operand in expression.rest:
                    result = self.operation(operator, result, operand)
                return result
        truth = Variable("", INTEGER, expression.span.location)
        self.decide(expression, Assign(truth, Constant(1, INTEGER)), Assign(truth, Constant(0, INTEGER)))
        return Read(truth)

    def operation(self, operator: str, left: Expression, operand: syntax.Expression) -> Expression:
        left, right = _same_type(left, self.value(operand))
        location = operand.span.location
        if operator == "%" and left.type is REAL:
            raise InputError(f"{location}: % takes integers, not reals")
        if operator in "/%":
            self.emit(
                CheckTrue(right, checks.Check(checks.DIVISION_BY_ZERO, location, MAIN, operand.span.text))
            )
        return self.shallow(Binary(operator, left, right, left.type))

    def shallow(self, value: Expression) -> Expression:
        # An operation and a conversion may still be put on top.
        if _depth(value) + 2 <= MAX_DEPTH:
            return value
        temporary = Variable("", value.type, NOWHERE)
        self.emit(Assign(temporary, value))
        return Read(temporary)
