"""From the IR to a numeric program that has all its executions.

Integer and REAL registers are kept. Whatever is loaded, and whatever comes from a pointer or a float,
is any value of its type.
"""

from __future__ import annotations

from collections.abc import Container
from fractions import Fraction
from typing import Final, final

from chukji.analysis.numeric.graph import (
    LONGEST_SHIFT,
    Action,
    Graph,
    Guard,
    Havoc,
    Let,
    Operate,
    Wrap,
    integer_constant,
    is_huge,
)
from chukji.domains.expr import FALSE, TRUE, Const, Constraint, Expr, Op, Var, combine
from chukji.domains.value import EVERYTHING, Interval
from chukji.ir import expressions as ir
from chukji.ir import instructions as code
from chukji.ir.checks import Check
from chukji.ir.program import Function
from chukji.ir.types import INTEGER, REAL, IntType, Type, is_scalar

_NON_LINEAR: Final = {"*": Op.MUL, "/": Op.QUOT, "%": Op.REM}


def is_numeric(type: Type) -> bool:
    return isinstance(type, IntType) or type is REAL


def range_of(type: Type) -> Interval:
    return Interval(type.low, type.high) if isinstance(type, IntType) and type.bits else EVERYTHING


@final
class Frame:
    """One activation of a function. A ghost flag tells whether a register is initialized."""

    def __init__(self, function: Function, result: ir.Variable | None, caller: Frame | None) -> None:
        self.function = function
        self.result = result
        self.caller = caller
        self.values: dict[ir.Variable, Var] = {}
        self.flags: dict[ir.Variable, Var] = {}


class Translator:
    """Translates one function, which makes no calls.

    With `atomize`, each non-linear operation is an action of its own, which the prover can split into
    cases. Without it, such operations stay in their expressions, for a domain to treat as it will.
    """

    def __init__(self, function: Function, atomize: bool, mark_statements: bool = False) -> None:
        self.graph = Graph()
        self.frame = Frame(function, None, None)
        self.node = self.graph.add_node()
        #: The checks on initialization that are worth their ghost flags.
        self.wanted: Container[Check] = ()
        self._atomize = atomize
        self._mark_statements = mark_statements
        self._names: dict[str, int] = {}
        # What is known of expressions since the last change of state.
        self._values: dict[ir.Expression, Expr] = {}
        self._unwrapped: dict[ir.Expression, Expr] = {}
        self._initialized: set[ir.Expression] = set()

    def translate(self) -> Graph:
        for parameter in self.frame.function.parameters:
            self.define_input(parameter)
        return self.fragment()

    def fragment(self) -> Graph:
        """The function's body, in which the parameters start with the values they already have."""
        self.graph.start = self.advance()
        self.advance()
        self.body()
        self.graph.end = self.advance()
        return self.graph

    # Building blocks.

    def emit(self, action: Action) -> None:
        self.graph.actions[self.node].append(action)

    def advance(self) -> int:
        self.node = self.fork()
        return self.node

    def fork(self, *guards: Constraint) -> int:
        """A new successor of the current node. It is left unconnected if a guard cannot hold."""
        node = self.graph.add_node()
        normal = [guard.normalized() for guard in guards]
        if not any(guard is FALSE for guard in normal):
            self.graph.successors[self.node].append(node)
            self.graph.actions[node] += [Guard(guard) for guard in normal if guard is not TRUE]
        return node

    def link(self, source: int, target: int) -> None:
        self.graph.successors[source].append(target)

    def new_variable(self, name: str, extent: Interval, real: bool = False) -> Var:
        """A variable keeps its name from the source unless that is taken. A temporary has none."""
        count = self._names[name] = self._names.get(name, 0) + 1
        variable = Var(name if name and count == 1 else f"{name}#{count}", real)
        if not extent.is_top:
            self.graph.ranges[variable] = extent
        if not name:
            self.graph.temporaries.add(variable)
        return variable

    def variable(self, variable: ir.Variable) -> Var | None:
        """What stands for the variable, if it is tracked."""
        if variable.in_memory or not is_numeric(variable.type):
            return None
        return self.local(variable)

    def local(self, variable: ir.Variable) -> Var:
        values = self.frame.values
        if variable not in values:
            values[variable] = self.new_variable(
                variable.name, range_of(variable.type), variable.type is REAL
            )
        return values[variable]

    def flag(self, variable: ir.Variable) -> Var | None:
        if not self.wanted or variable.in_memory or not is_scalar(variable.type):
            return None
        flags = self.frame.flags
        if variable not in flags:
            flags[variable] = self.new_variable("", Interval(0, 1))
        return flags[variable]

    def define(self, variable: ir.Variable, value: Expr | None, initialized: Expr | None) -> None:
        """`None` stands for any value, and for not knowing."""
        for target, content in ((self.variable(variable), value), (self.flag(variable), initialized)):
            if target is not None:
                self.emit(Havoc(target) if content is None else Let(target, content))
        self.forget_expressions()

    def define_input(self, variable: ir.Variable, initialized: int = 1) -> None:
        """Any valid value of the type, which for a `_Bool` is less than its bits can hold."""
        self.define(variable, None, Const(initialized))
        target = self.variable(variable)
        if target is not None and isinstance(variable.type, IntType) and variable.type.is_bool:
            self.emit(Guard(target <= 1))

    def forget_expressions(self) -> None:
        self._values.clear()
        self._unwrapped.clear()
        self._initialized.clear()

    # Control and instructions.

    def body(self) -> None:
        """Translate the blocks of the current frame, and go on where they return."""
        frame, prologue = self.frame, self.node
        starts = [self.graph.add_node() for _ in frame.function.blocks]
        end = self.graph.add_node()
        self.link(prologue, starts[0])
        for block, start in zip(frame.function.blocks, starts, strict=True):
            self.node = start
            self.forget_expressions()
            for instruction in block.instructions:
                self.instruction(instruction)
            self.terminator(block.terminator, starts, end)
        self.node = prologue
        for variable in dict.fromkeys([*frame.values, *frame.flags]):
            if variable not in frame.function.parameters:
                self.define_input(variable, initialized=0)
        self.node = end

    def terminator(self, terminator: code.Terminator, starts: list[int], end: int) -> None:
        targets = [starts[successor] for successor in terminator.successors]
        if isinstance(terminator, code.Branch):
            for node, target in zip(self.split(terminator.condition), targets, strict=True):
                self.link(node, target)
        elif isinstance(terminator, code.Switch):
            self.switch(terminator, starts)
        elif isinstance(terminator, code.Return):
            self.give_back(terminator.value)
            self.link(self.node, end)
        else:
            self.graph.successors[self.node] += targets

    def switch(self, switch: code.Switch, starts: list[int]) -> None:
        value = self.value(switch.value)
        above: list[Constraint] = []
        for low, high, block in switch.cases:
            self.link(self.fork(*above, value < low), starts[switch.default])
            case = [value == low] if low == high else [value >= low, value <= high]
            self.link(self.fork(*case), starts[block])
            above = [value > high]
        self.link(self.fork(*above), starts[switch.default])

    def give_back(self, result: ir.Expression | None) -> None:
        frame = self.frame
        if frame.caller is not None and frame.result is not None:
            value, initialized = (None, Const(0)) if result is None else self.copy(result, frame.result.type)
            self.frame = frame.caller
            self.define(frame.result, value, initialized)
            self.frame = frame

    def copy(self, source: ir.Expression, type: Type) -> tuple[Expr | None, Expr | None]:
        """What `define` needs, to put the source into a variable of this type."""
        fits = is_numeric(type) and is_numeric(source.type) and range_of(source.type) <= range_of(type)
        value = self.value(source) if fits else None
        if source in self._initialized or not isinstance(source, ir.Read | ir.Load):
            return value, Const(1)
        return value, self.flag(source.variable) if isinstance(source, ir.Read) else None

    def instruction(self, instruction: code.Instruction) -> None:
        if isinstance(instruction, code.Assign):
            self.define(instruction.target, *self.copy(instruction.value, instruction.target.type))
        elif isinstance(instruction, code.Input):
            self.define_input(instruction.target)
        elif isinstance(instruction, code.Declare):
            self.define_input(instruction.variable, initialized=0)
        elif isinstance(instruction, code.Assume):
            self.node = self.split(instruction.condition)[0]
        elif isinstance(instruction, code.CheckTrue):
            self.conclude(instruction.check, *self.split(instruction.condition))
        elif isinstance(instruction, code.CheckRange):
            self.check_range(instruction)
        elif isinstance(instruction, code.CheckOverflow):
            self.check_overflow(instruction)
        elif isinstance(instruction, code.CheckInitialized):
            self.check_initialized(instruction)
        elif isinstance(instruction, code.Statement):
            if self._mark_statements:
                self.graph.statements[self.advance()] = instruction.location
        else:
            self.effect(instruction)

    def effect(self, instruction: code.Instruction) -> None:
        """An instruction that only C has."""
        raise NotImplementedError(type(instruction).__name__)

    def conclude(self, check: Check, passing: int, *failing: int) -> None:
        for node in failing:
            self.node = node
            self.graph.failures[self.advance()] = check
        self.node = passing
        self.graph.passes[self.advance()] = check
        self.advance()

    def check_range(self, instruction: code.CheckRange) -> None:
        if not isinstance(instruction.value.type, IntType):
            self.conclude(instruction.check, self.fork(), self.fork())
            return
        value = self.value(instruction.value)
        limits = self.limits(value, instruction.low, instruction.high)
        self.conclude(instruction.check, self.fork(*limits), *[self.fork(~limit) for limit in limits])

    def check_overflow(self, instruction: code.CheckOverflow) -> None:
        type = instruction.operation.type
        assert isinstance(type, IntType)
        limits = self.limits(self.unwrapped(instruction.operation), type.low, type.high)
        # Passing is not assumed: such large constants are costly, and the ranges say nearly as much.
        self.conclude(instruction.check, self.fork(), *[self.fork(~limit) for limit in limits])

    def limits(self, value: Expr, low: int, high: int) -> list[Constraint]:
        """Those of the two limits that the value's variables allow it to break."""
        extent = self.graph.extent(value)
        return [value >= low] * (extent.low < low) + [value <= high] * (extent.high > high)

    def check_initialized(self, instruction: code.CheckInitialized) -> None:
        value = instruction.value
        self._initialized.add(value)
        if isinstance(value, ir.Read):
            flag = self.flag(value.variable)
            if instruction.check in self.wanted:
                self.conclude(instruction.check, self.fork(), self.fork(TRUE if flag is None else flag <= 0))
            if flag is not None:
                self.emit(Let(flag, Const(1)))

    # Expressions.

    def split(self, condition: ir.Expression) -> tuple[int, int]:
        """The nodes where the scalar is not zero, and where it is."""
        if not isinstance(condition, ir.Compare):
            test = self.value(condition) != 0 if is_numeric(condition.type) else None
        elif not is_numeric(condition.left.type):
            test = None
        elif isinstance(condition.left, ir.Compare) and _tests_for_zero(condition):
            true, false = self.split(condition.left)
            return (true, false) if condition.operator == "!=" else (false, true)
        else:
            test = _compared(condition.operator, self.value(condition.left), self.value(condition.right))
        return (self.fork(), self.fork()) if test is None else (self.fork(test), self.fork(~test))

    def value(self, expression: ir.Expression) -> Expr:
        """The value of an expression whose type is numeric."""
        if expression not in self._values:
            self._values[expression] = self._evaluate(expression)
        return self._values[expression]

    def _evaluate(self, expression: ir.Expression) -> Expr:
        if isinstance(expression, ir.Constant):
            return Const(expression.value)
        if isinstance(expression, ir.FloatConstant):
            return Const(Fraction(expression.value))
        if isinstance(expression, ir.Read):
            return self.local(expression.variable)
        if isinstance(expression, ir.Compare):
            return self.truth(expression)
        if isinstance(expression, ir.Binary) and expression.fits:
            return self.unwrapped(expression)
        if isinstance(expression, ir.Binary | ir.Cast):
            return self.wrapped(self.congruent(expression, expression.type), expression.type)
        return self.unknown(expression)

    def unknown(self, expression: ir.Expression) -> Expr:
        return self.any_value(expression.type)

    def any_value(self, type: Type) -> Var:
        target = self.new_variable("", range_of(type))
        self.emit(Havoc(target))
        return target

    def truth(self, comparison: ir.Compare) -> Expr:
        target = self.new_variable("", Interval(0, 1))
        outcomes = self.split(comparison)
        self.node = self.graph.add_node()
        for node, truth in zip(outcomes, (1, 0), strict=True):
            self.graph.actions[node].append(Let(target, Const(truth)))
            self.link(node, self.node)
        return target

    def congruent(self, expression: ir.Expression, type: Type) -> Expr:
        """A value that wraps into the type as the expression does: a sum need only be wrapped once."""
        own = expression.type
        narrower = isinstance(own, IntType) and isinstance(type, IntType) and 0 < type.bits <= own.bits
        if own is not type and not narrower:
            return self.value(expression)
        if isinstance(expression, ir.Cast):
            operand = expression.operand
            if not isinstance(operand.type, IntType):
                return self.unknown(expression)
            return self.value(operand) * Fraction(1) if own is REAL else self.congruent(operand, type)
        if not isinstance(expression, ir.Binary):
            return self.value(expression)
        if expression.operator in "+-" and not expression.fits:
            left, right = self.congruent(expression.left, type), self.congruent(expression.right, type)
            return left + right if expression.operator == "+" else left - right
        return self.unwrapped(expression)

    def wrapped(self, value: Expr, type: Type) -> Expr:
        if not isinstance(type, IntType) or self.graph.extent(value) <= range_of(type):
            return value
        constant = integer_constant(value)
        if constant is not None:
            return Const(type.wrap(constant))
        target = self.new_variable("", range_of(type))
        self.emit(Wrap(target, value, type.low, type.high))
        return target

    def unwrapped(self, operation: ir.Binary) -> Expr:
        if operation not in self._unwrapped:
            self._unwrapped[operation] = self._operate(operation)
        return self._unwrapped[operation]

    def _operate(self, operation: ir.Binary) -> Expr:
        operator, left, right = operation.operator, self.value(operation.left), self.value(operation.right)
        if operator in "+-":
            return left + right if operator == "+" else left - right
        if operation.type is REAL:
            return combine(Op.MUL if operator == "*" else Op.DIV, left, right)
        amount = integer_constant(right)
        if operator == "<<" and amount is not None and 0 <= amount <= LONGEST_SHIFT:
            return left * (1 << amount)
        extent = EVERYTHING if operator == "<<" else range_of(operation.type)
        if operator in _NON_LINEAR:
            whole = combine(_NON_LINEAR[operator], left, right)
            if is_huge(integer_constant(whole) or 0):
                return self.any_value(INTEGER)
            if whole.linear() is not None or not self._atomize:
                return whole
            extent = self.graph.extent(left).apply(_NON_LINEAR[operator], self.graph.extent(right))
        target = self.new_variable("", EVERYTHING if extent.is_bottom else extent)
        self.emit(Operate(target, operator, left, right))
        return target


def _tests_for_zero(comparison: ir.Compare) -> bool:
    right = comparison.right
    return comparison.operator in ("==", "!=") and isinstance(right, ir.Constant) and right.value == 0


def _compared(operator: str, left: Expr, right: Expr) -> Constraint:
    if operator in ("==", "!="):
        return left == right if operator == "==" else left != right
    if operator in ("<", "<="):
        return left < right if operator == "<" else left <= right
    return left > right if operator == ">" else left >= right
