"""Pointers and memory in the numeric program.

A pointer is three numbers: which object it points into (0 for none), that object's size, and the
offset. An integer or a pointer at a fixed place in a named object is a cell, with variables of its own.
"""

from __future__ import annotations

from math import gcd
from typing import Final, NamedTuple, TypeAlias

from chukji.analysis.numeric.budget import Budget
from chukji.analysis.numeric.graph import Action, Graph, Guard, Havoc, Let, Operate
from chukji.analysis.numeric.translation import Frame, is_numeric, range_of
from chukji.concrete.memory import NULL_PAGE
from chukji.domains.expr import Const, Constraint, Expr, Var
from chukji.domains.numbers import POS_INF
from chukji.domains.value import EVERYTHING, Interval
from chukji.explanations.alarms import Alarms
from chukji.explanations.model import Model
from chukji.explanations.objects import Objects
from chukji.explanations.vocabulary import input_of, numbers_in
from chukji.ir import expressions as ir
from chukji.ir import instructions as code
from chukji.ir.checks import Check
from chukji.ir.program import Function
from chukji.ir.types import INTEGER, IntType, PointerType, Type, bit_size

_NATURAL: Final = Interval(0, POS_INF)
#: The most elements of a constant table that are told apart, and that are looked at.
_SMALL_TABLE: Final = 12
_LARGE_TABLE: Final = 256


class Pointer(NamedTuple):
    object: Expr
    size: Expr
    offset: Expr

    def is_inside(self, length: Expr) -> list[Constraint]:
        return [self.offset >= 0, self.offset + length <= self.size]


NULL: Final = Pointer(Const(0), Const(0), Const(0))
#: A variable in memory, with its activation unless it is static.
Home: TypeAlias = tuple[ir.Variable, Frame | None]


class Origin(NamedTuple):
    """Where a pointer is sure to point: at `low`, `high`, or a multiple of `stride` bytes after `low`."""

    home: Home
    low: int = 0
    high: int = 0
    stride: int = 0


class _Cell(NamedTuple):
    home: Home
    bit: int
    type: Type
    variables: tuple[Var, ...]


class _Write(NamedTuple):
    """A place in the graph where cells may change: those in these bits of the object, but `kept`.

    Without an object, those of the `statics` and of all exposed objects.
    """

    node: int
    position: int
    home: Home | None
    statics: frozenset[ir.Variable]
    start: float = 0
    end: float = POS_INF
    kept: _Cell | None = None


class MemoryModel(Model):
    def __init__(self, function: Function, alarms: Alarms, objects: Objects, budget: Budget) -> None:
        super().__init__(function, alarms)
        self.objects = objects
        self.budget = budget
        #: Of the registers that point to one place for all of an activation.
        self.origins: dict[tuple[ir.Variable, Frame], Origin] = {}
        self._pointers: dict[Frame, dict[ir.Variable, tuple[Var, ...]]] = {}
        self._starts: dict[Home, Pointer] = {}
        self._cells: dict[tuple[Home, int, Interval | None], _Cell] = {}
        self._writes: list[_Write] = []
        self._indexes: dict[ir.Expression, tuple[int, int]] = {}

    def translate(self) -> Graph:
        self.node = begin = self.graph.add_node()
        self.begin()
        graph = super().translate()
        # Only now are all cells known.
        for write in reversed(self._writes):
            self.budget.spend(1 + len(self._cells) // 32)
            changed = (cell for cell in self._cells.values() if self._is_hit(cell, write))
            havocs: list[Action] = [Havoc(variable) for cell in changed for variable in cell.variables]
            graph.actions[write.node][write.position : write.position] = havocs
        self.node = 0
        for cell in list(self._cells.values()):
            if cell.home[0].is_static:
                self._set(cell.variables, self._first_values(cell.home[0], cell.bit, cell.type))
        self.link(self.node, begin)
        return graph

    def begin(self) -> None:
        """What happens before the entry is called."""

    def body(self) -> None:
        prologue, frame = self.node, self.frame
        if frame.function.variadic is not None:
            self.may_write(Origin(self._home(frame.function.variadic)), None)
        super().body()
        for register, variables in self._pointers.get(frame, {}).items():
            if register not in frame.function.parameters:
                self.graph.actions[prologue] += map(Havoc, variables)

    # Registers.

    def receive(self, parameter: ir.Variable) -> None:
        is_named = is_numeric(parameter.type)
        self.bind(parameter, (self.input(input_of(parameter.name, parameter.type)),) if is_named else None)

    def bind(self, parameter: ir.Variable, values: tuple[Expr, ...] | None) -> None:
        if parameter.in_memory:
            self._declare(parameter, None)
            self._store(Origin(self._home(parameter)), 0, parameter.type, values)
        else:
            self.put(parameter, values, Const(1))

    def values(self, source: ir.Expression, type: Type) -> tuple[Expr, ...] | None:
        """The numbers that stand for the source, as a value of this type."""
        if isinstance(type, PointerType):
            return self.pointer(source) if isinstance(source.type, PointerType) else None
        value = self.copy(source, type)[0]
        return None if value is None else (value,)

    def put(self, register: ir.Variable, values: tuple[Expr, ...] | None, initialized: Expr | None) -> None:
        if isinstance(register.type, PointerType) and not register.in_memory:
            self._set(self._register(register), values)
            values = None
        super().define(register, None if values is None else values[0], initialized)

    def define(self, variable: ir.Variable, value: Expr | None, initialized: Expr | None) -> None:
        self.put(variable, None if value is None else (value,), initialized)

    def give_back(self, result: ir.Expression | None) -> None:
        frame = self.frame
        if result is None or frame.caller is None or frame.result is None:
            super().give_back(result)
            return
        values, initialized = self.values(result, frame.result.type), self.copy(result, result.type)[1]
        self.frame = frame.caller
        self.put(frame.result, values, initialized)
        self.frame = frame

    def _register(self, register: ir.Variable) -> tuple[Var, ...]:
        own = self._pointers.setdefault(self.frame, {})
        if register not in own:
            own[register] = self._new_variables(register.name or "pointer", register.type)
        return own[register]

    def _new_variables(self, name: str, type: Type) -> tuple[Var, ...]:
        extents = (_NATURAL, _NATURAL, EVERYTHING) if isinstance(type, PointerType) else (range_of(type),)
        return tuple(self.new_variable(name, extent) for extent in extents)

    def _set(self, variables: tuple[Var, ...], values: tuple[Expr, ...] | None) -> None:
        for index, variable in enumerate(variables):
            self.emit(Havoc(variable) if values is None else Let(variable, values[index]))

    def forget_expressions(self) -> None:
        super().forget_expressions()
        self._indexes.clear()

    # Instructions.

    def instruction(self, instruction: code.Instruction) -> None:
        if isinstance(instruction, code.Assign):
            target, source = instruction.target, instruction.value
            self.put(target, self.values(source, target.type), self.copy(source, source.type)[1])
        elif isinstance(instruction, code.Declare) and instruction.variable.in_memory:
            self._declare(instruction.variable, instruction.size)
        elif isinstance(instruction, code.Store):
            type, origin = instruction.value.type, self.origin(instruction.address)
            self._store(origin, instruction.bit, type, self.values(instruction.value, type))
        elif isinstance(instruction, code.CheckAccess):
            self._access(instruction)
        elif isinstance(instruction, code.CheckSameObject):
            left, right = self.pointer(instruction.left).object, self.pointer(instruction.right).object
            self.conclude(instruction.check, self.fork(left == right), self.fork(left != right))
        else:
            super().instruction(instruction)
            if isinstance(instruction, code.CheckRange):
                self._indexes[instruction.value] = instruction.low, instruction.high

    def effect(self, instruction: code.Instruction) -> None:
        for check in code.checks_of(instruction):
            self.doubt(check)

    def doubt(self, check: Check | None) -> None:
        """A check that the model cannot follow may fail whenever it is reached."""
        if check is not None and self.is_open(check):
            self.conclude(check, self.fork(), self.fork())

    def require(self, check: Check, holds: list[Constraint], *others: Constraint) -> None:
        """It fails unless all of `holds` do. It may also fail on one of the `others`."""
        failing = [self.fork(case) for case in (*(~each for each in holds), *others)]
        self.conclude(check, self.fork(*holds), *failing)

    def require_object(self, check: Check, pointer: Pointer) -> None:
        far = [self.fork(pointer.object <= 0, pointer.offset * sign >= NULL_PAGE) for sign in (1, -1)]
        self.conclude(
            check, self.either(self.fork(pointer.object >= 1), *far), self.fork(pointer.object <= 0)
        )

    def _access(self, access: code.CheckAccess) -> None:
        if not any(map(self.is_open, code.checks_of(access))):
            return
        pointer = self.pointer(access.address)
        if access.null is not None and self.is_open(access.null):
            self.require_object(access.null, pointer)
        self.doubt(access.dangling)
        if access.bounds is not None and self.is_open(access.bounds):
            self.require(access.bounds, pointer.is_inside(Const(access.size)))
        self.doubt(access.writable)
        self.doubt(access.aligned)

    def either(self, *nodes: int) -> int:
        joined = self.graph.add_node()
        for node in nodes:
            self.link(node, joined)
        return joined

    # Pointers.

    def pointer(self, expression: ir.Expression) -> Pointer:
        if isinstance(expression, ir.Read):
            return Pointer(*self._register(expression.variable))
        if isinstance(expression, ir.Offset):
            base = self.pointer(expression.pointer)
            return base._replace(offset=base.offset + self.value(expression.index) * expression.scale)
        if isinstance(expression, ir.Address):
            return self._start(self._home(expression.variable))
        if isinstance(expression, ir.Constant) and not expression.value:
            return NULL
        if isinstance(expression, ir.Cast) and isinstance(expression.operand.type, PointerType):
            return self.pointer(expression.operand)
        loaded = self._load(expression) if isinstance(expression, ir.Load) else None
        if loaded is None:
            loaded = self._new_variables("", expression.type)
            self._set(loaded, None)
        return Pointer(*loaded)

    def new_object(self) -> Var:
        identity = self.any_value(INTEGER)
        self.emit(Guard(identity >= 1))
        return identity

    def _home(self, variable: ir.Variable) -> Home:
        return variable, None if variable.is_static else self.frame

    def _start(self, home: Home) -> Pointer:
        if home not in self._starts:
            variable = home[0]
            identity: Expr = Const(len(self._starts) + 1)
            if not variable.is_static:
                identity = self.new_variable("object", Interval(1, POS_INF))
            is_sized = variable.size and (home[1] is None or variable is not home[1].function.variadic)
            size = Const(variable.size) if is_sized else self.new_variable("size", _NATURAL)
            self._starts[home] = Pointer(identity, size, Const(0))
        return self._starts[home]

    def _declare(self, variable: ir.Variable, size: ir.Expression | None) -> None:
        home = self._home(variable)
        start = self._start(home)
        if isinstance(start.size, Var):
            self._set((start.size,), None if size is None else (self.value(size),))
        assert isinstance(start.object, Var)
        self.emit(Havoc(start.object))
        self.may_write(Origin(home), None)

    def split(self, condition: ir.Expression) -> tuple[int, int]:
        if isinstance(condition.type, PointerType):
            return self._equality(self.pointer(condition), NULL)[::-1]
        if not (isinstance(condition, ir.Compare) and isinstance(condition.left.type, PointerType)):
            return super().split(condition)
        left, right, relation = (
            self.pointer(condition.left),
            self.pointer(condition.right),
            condition.operator,
        )
        if relation in ("==", "!="):
            equal, unequal = self._equality(left, right)
            return (equal, unequal) if relation == "==" else (unequal, equal)
        lower, upper = (left.offset, right.offset) if "<" in relation else (right.offset, left.offset)
        test = lower <= upper if "=" in relation else lower < upper
        same = left.object == right.object
        true, false = (self.either(self.fork(same, each), self.fork(~same)) for each in (test, ~test))
        return true, false

    def _equality(self, left: Pointer, right: Pointer) -> tuple[int, int]:
        """The end of one object may be the start of another."""
        same, aligned = left.object == right.object, left.offset == right.offset
        equal = self.either(self.fork(same, aligned), self.fork(~same, left.object >= 1, right.object >= 1))
        return equal, self.either(self.fork(~same), self.fork(same, ~aligned))

    def unknown(self, expression: ir.Expression) -> Expr:
        if isinstance(expression, ir.Distance) and expression.scale:
            distance = self.pointer(expression.left).offset - self.pointer(expression.right).offset
            if expression.scale != 1:
                quotient = self.new_variable("", EVERYTHING)
                self.emit(Operate(quotient, "/", distance, Const(expression.scale)))
                distance = quotient
            return self.wrapped(distance, expression.type)
        loaded = self._load(expression) if isinstance(expression, ir.Load) else None
        return super().unknown(expression) if loaded is None else loaded[0]

    # Cells.

    def origin(self, address: ir.Expression) -> Origin | None:
        if isinstance(address, ir.Address):
            return Origin(self._home(address.variable))
        if isinstance(address, ir.Read):
            return self.origins.get((address.variable, self.frame))
        if isinstance(address, ir.Cast) and isinstance(address.operand.type, PointerType):
            return self.origin(address.operand)
        base = self.origin(address.pointer) if isinstance(address, ir.Offset) else None
        if base is None or not isinstance(address, ir.Offset):
            return None
        index, scale = address.index, address.scale
        if isinstance(index, ir.Constant):
            return base._replace(low=base.low + index.value * scale, high=base.high + index.value * scale)
        assert isinstance(index.type, IntType)
        limits = self._indexes.get(index, (index.type.low, index.type.high))
        low, high = sorted(end * scale for end in limits)
        if index not in self._indexes and not index.type.bits:
            return None
        return Origin(base.home, base.low + low, base.high + high, gcd(base.stride, scale))

    def _cell(self, home: Home, bit: int, type: Type) -> _Cell:
        key = (home, bit, range_of(type) if isinstance(type, IntType) else None)
        if key not in self._cells:
            self._cells[key] = _Cell(home, bit, type, self._new_variables(home[0].name or "cell", type))
        return self._cells[key]

    def _load(self, load: ir.Load) -> tuple[Expr, ...] | None:
        origin = self.origin(load.address)
        if origin is None or not isinstance(load.type, IntType | PointerType):
            return None
        variable, bit = origin.home[0], 8 * origin.low + load.bit
        is_fixed = self.objects.never_changes(variable) and variable.initializer is not None
        if origin.low < origin.high:
            return self._look_up(load, origin) if is_fixed and isinstance(load.type, IntType) else None
        if is_fixed:
            return self._first_values(variable, bit, load.type)
        return self._cell(origin.home, bit, load.type).variables

    def _look_up(self, load: ir.Load, origin: Origin) -> tuple[Expr] | None:
        table = origin.home[0]
        first = origin.low if origin.low >= 0 else origin.low % origin.stride
        offsets = range(first, min(origin.high, table.size - 1) + 1, origin.stride)
        if not 0 < len(offsets) <= _LARGE_TABLE or len(table.initializer or ()) > _LARGE_TABLE:
            return None
        self.budget.spend(len(offsets) * (8 + len(table.initializer or ())) // 64)
        found = [self.objects.first_value(table, 8 * offset + load.bit, load.type) for offset in offsets]
        values = [each.value for each in found if isinstance(each, ir.Constant)]
        if len(values) < len(found):
            return None
        element = self.new_variable("", Interval(min(values), max(values)))
        if len(values) > _SMALL_TABLE:
            self.emit(Havoc(element))
            return (element,)
        offset = self.pointer(load.address).offset
        cases = [self.fork(offset == each) for each in offsets]
        for node, value in zip(cases, values, strict=True):
            self.graph.actions[node].append(Let(element, Const(value)))
        self.node = self.either(*cases)
        return (element,)

    def _first_values(self, variable: ir.Variable, bit: int, type: Type) -> tuple[Expr, ...] | None:
        if variable.initializer is not None:
            self.budget.spend(len(variable.initializer) // 64)
            value = self.objects.first_value(variable, bit, type)
            return None if value is None else self.values(value, type)
        for name, start, own in numbers_in(variable.name, variable.type) if variable.name != "errno" else ():
            if start == bit and isinstance(own, IntType) and range_of(own) == range_of(type):
                return (self.input(input_of(name, own, is_valid=False)),)
        return None

    def _store(self, origin: Origin | None, bit: int, type: Type, values: tuple[Expr, ...] | None) -> None:
        cell = None
        if origin is not None and origin.low == origin.high and isinstance(type, IntType | PointerType):
            cell = self._cell(origin.home, 8 * origin.low + bit, type)
            self._set(cell.variables, values)
        self.may_write(origin, (bit, bit + bit_size(type)), cell)

    def may_write(
        self, origin: Origin | None, bits: tuple[int, int] | None, kept: _Cell | None = None
    ) -> None:
        """These bits after the origin, or else all of its object. Without one, any exposed object."""
        home = None if origin is None else origin.home
        write = _Write(self.node, len(self.graph.actions[self.node]), home, frozenset(), kept=kept)
        if origin is not None and bits is not None:
            write = write._replace(start=8 * origin.low + bits[0], end=8 * origin.high + bits[1])
        self._writes.append(write)
        self.forget_expressions()

    def may_write_exposed(self, statics: frozenset[ir.Variable]) -> None:
        self._writes.append(_Write(self.node, len(self.graph.actions[self.node]), None, statics))
        self.forget_expressions()

    def _is_hit(self, cell: _Cell, write: _Write) -> bool:
        variable = cell.home[0]
        if write.home is None:
            return variable in self.objects.exposed or (variable.is_static and variable in write.statics)
        overlaps = cell.bit < write.end and write.start < cell.bit + bit_size(cell.type)
        return cell.home == write.home and overlaps and cell is not write.kept
