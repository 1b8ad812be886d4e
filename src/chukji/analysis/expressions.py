"""From the IR's expressions to terms, one straight run of instructions at a time."""

from __future__ import annotations

from fractions import Fraction
from typing import Final, final

from chukji.analysis import terms
from chukji.analysis.comparisons import Comparison
from chukji.analysis.image import Image
from chukji.analysis.loads import MemoryRead
from chukji.analysis.operations import (
    Arithmetic,
    Conversion,
    Difference,
    Displacement,
    FloatArithmetic,
    FloatMagnitude,
    convert,
)
from chukji.analysis.steps import Guard
from chukji.analysis.terms import Home, Literal, Term
from chukji.ir import expressions as ir
from chukji.ir.expressions import Expression, Variable
from chukji.ir.types import ArrayType, IntType, is_scalar
from chukji.memory import contents, floats, scalars
from chukji.memory.integers import OPERATORS, RELATIONS, UNEQUAL, constant
from chukji.memory.recall import Name
from chukji.memory.shapes import FLOAT, POINTER, shape_of, unsigned
from chukji.memory.state import Register
from chukji.memory.values import Value

_MOST_EQUALITIES: Final = 6
_MOST_REMEMBERED: Final = 64


@final
class Magnitude(Expression):
    def __init__(self, operand: Expression) -> None:
        super().__init__(operand.type)
        self.operand = operand


def _operands(expression: Expression) -> tuple[Expression, ...]:
    return (expression.operand,) if isinstance(expression, Magnitude) else ir.operands(expression)


@final
class _Known:
    """A term of this run, and what it reads. `None` among the variables stands for memory."""

    def __init__(self, term: Term, reads: list[Variable | None]) -> None:
        self.term = term
        self.reads = reads


@final
class _Equality:
    def __init__(self, left: Expression, right: Expression) -> None:
        self.left = left
        self.right = right


@final
class Translator:
    def __init__(self, image: Image) -> None:
        self.image = image
        self.registers: dict[Variable, Register] = {}
        #: The variables in memory that the function names.
        self.homes: dict[Variable, Home] = {}
        #: The registers that have been read since this was last emptied.
        self.used: list[Register] = []
        self._known: dict[Expression, _Known] = {}
        self._equalities: list[_Equality] = []
        self._reads: list[Variable | None] = []
        self._reuses = True
        self._names: dict[object, Name] = {}

    def begin_run(self) -> None:
        self._known = {}
        self._equalities = []

    def register(self, variable: Variable) -> Register:
        register = self.registers.get(variable)
        if register is None:
            register = self.registers[variable] = Register(variable.name, self.image.shape(variable.type))
        return register

    def home(self, variable: Variable) -> Home:
        home = self.homes[variable] = self.image.home(variable)
        return home

    def term(self, expression: Expression) -> Term:
        """It must be evaluated, where it stands, before any later term of the run."""
        self._reads = []
        return self._term(expression)

    def fresh(self, expression: Expression) -> Term:
        """A term that neither relies on earlier ones nor is relied on."""
        self._reuses = False
        term = self.term(expression)
        self._reuses = True
        return term

    def cell(self, address: Expression, bit: int, bits: int) -> tuple[Home, int] | None:
        """The variable and the place in it, if they are fixed."""
        while isinstance(address, ir.Offset | ir.Cast):
            if isinstance(address, ir.Cast):
                if self.image.shape(address.operand.type).kind != POINTER:
                    return None
                address = address.operand
            elif isinstance(address.index, ir.Constant):
                bit += 8 * address.index.value * address.scale
                address = address.pointer
            else:
                return None
        if isinstance(address, ir.Address) and bit >= 0 and bit + bits <= 8 * address.variable.size:
            return self.home(address.variable), bit
        return None

    def read_at(self, address: Term, load: ir.Load) -> MemoryRead:
        return MemoryRead(address, load.bit, self.image.shape(load.type), self._names)

    def guard(self, condition: Expression) -> Guard:
        term = self.term(condition)
        test = term if isinstance(term, Comparison) else None
        if test is None:
            zero = Literal(scalars.zero_of(term.shape), term.shape)
            test = Comparison(UNEQUAL, term, zero, unsigned(8, False), False)
        tested = condition.left if isinstance(condition, ir.Compare) else condition
        aliases = [
            self.fresh(each.right if is_same(each.left, tested) else each.left)
            for each in self._equalities
            if is_same(each.left, tested) or is_same(each.right, tested)
        ]
        return Guard(test, self.equalities_for(condition), aliases)

    def equalities_for(self, expression: Expression) -> list[tuple[Term, Term]]:
        """The known equalities that share a variable with the expression, directly or not."""
        related = _atoms(expression)
        found: list[tuple[Term, Term]] = []
        waiting = self._equalities[::-1]
        while waiting:
            rest = []
            for equality in waiting:
                atoms = _atoms(equality.left) + _atoms(equality.right)
                if any(is_same(atom, other) for atom in atoms for other in related):
                    found.append((self.fresh(equality.left), self.fresh(equality.right)))
                    related += atoms
                else:
                    rest.append(equality)
            waiting = rest if len(rest) < len(waiting) else []
        return found

    def assigned(self, target: Variable, value: Expression | None) -> None:
        self._changed(target, ir.Read(target), value)

    def stored(self, address: Expression, bit: int, value: Expression) -> None:
        self._changed(None, ir.Load(address, value.type, bit), value)

    def memory_changed(self) -> None:
        self._changed(None, None, None)

    def _changed(self, changed: Variable | None, place: Expression | None, value: Expression | None) -> None:
        if self._known:
            if len(self._known) > _MOST_REMEMBERED:
                self._known = {}
            self._known = {key: known for key, known in self._known.items() if changed not in known.reads}
        # In `t = n; n = n - 1` the new `n` can still be expressed, through the copy.
        copies = [each for each in self._equalities if place is not None and is_same(each.right, place)]
        kept = [
            each
            for each in self._equalities
            if not _reads(each.left, changed) and not _reads(each.right, changed)
        ]
        if place is not None and value is not None and is_scalar(value.type):
            if copies and not _reads(copies[-1].left, changed):
                value = _substituted(value, place, copies[-1].left)
            stable = not isinstance(place, ir.Load) or not _reads(place.address, None)
            if stable and not _reads(value, changed) and _atoms(value):
                kept.append(_Equality(place, value))
        self._equalities = kept[-_MOST_EQUALITIES:]

    def _term(self, expression: Expression) -> Term:
        if isinstance(expression, ir.Read):
            register = self.register(expression.variable)
            self.used.append(register)
            self._reads.append(expression.variable)
            return terms.RegisterRead(register)
        shape = self.image.shape(expression.type)
        if isinstance(expression, ir.Constant):
            number = constant(expression.value)
            return Literal(scalars.as_pointer(number, shape) if shape.kind == POINTER else number, shape)
        if isinstance(expression, ir.Address):
            return terms.AddressOf(self.home(expression.variable), shape)
        known = self._known.get(expression) if self._reuses else None
        if known is not None:
            self._reads += known.reads
            return terms.Reuse(known.term)
        first = len(self._reads)
        term = self._compound(expression)
        if self._reuses and not isinstance(term, Literal | terms.RegisterRead | terms.AddressOf):
            self._known[expression] = _Known(term.original(), self._reads[first:])
        return term

    def _compound(self, expression: Expression) -> Term:
        image = self.image
        shape = image.shape(expression.type)
        if isinstance(expression, ir.Load):
            cell = self.cell(expression.address, expression.bit, shape.bits)
            self._reads.append(None)
            if cell is not None:
                return terms.CellRead(cell[0], cell[1], shape)
            return self.read_at(self._term(expression.address), expression)
        if isinstance(expression, Magnitude):
            return FloatMagnitude(self._term(expression.operand))
        if isinstance(expression, ir.Binary):
            operator = OPERATORS.index(expression.operator)
            left = self._term(expression.left)
            right = self._term(expression.right)
            twins = self._are_twins(expression.left, expression.right)
            if shape.kind == FLOAT:
                return FloatArithmetic(operator, left, right, shape, twins)
            return Arithmetic(operator, left, right, shape, expression.fits, twins)
        if isinstance(expression, ir.Offset):
            return Displacement(
                self._term(expression.pointer), self._term(expression.index), expression.scale
            )
        if isinstance(expression, ir.Cast):
            operand = self._term(expression.operand)
            if operand.shape is shape:
                return operand
            if isinstance(operand, Literal):
                return Literal(convert(operand.last, operand.shape, shape), shape)
            return Conversion(operand, shape)
        if isinstance(expression, ir.Compare):
            left = self._term(expression.left)
            right = self._term(expression.right)
            twins = self._are_twins(expression.left, expression.right)
            return Comparison(RELATIONS.index(expression.operator), left, right, shape, twins)
        if isinstance(expression, ir.Distance):
            return Difference(
                self._term(expression.left), self._term(expression.right), expression.scale, shape
            )
        return Literal(self._literal(expression), shape)

    def _are_twins(self, left: Expression, right: Expression) -> bool:
        return is_same(left, right) and not (self.image.is_interrupted and reads_memory(left))

    def _literal(self, expression: Expression) -> Value:
        image = self.image
        if isinstance(expression, ir.FunctionAddress):
            return image.function(expression.function)
        if isinstance(expression, ir.FloatConstant):
            value = expression.value
            precision = image.shape(expression.type).precision
            return (
                floats.enclose(value, precision)
                if isinstance(value, Fraction)
                else floats.point(float(value))
            )
        assert isinstance(expression, ir.Bytes)
        element = expression.type.element if isinstance(expression.type, ArrayType) else None
        byte = element if isinstance(element, IntType) and element.bits == 8 else image.program.target.char
        return contents.from_bytes(expression.data, image.shape(byte))


def is_same(left: Expression, right: Expression) -> bool:
    """Whether two expressions have one value, wherever both are evaluated together."""
    if left is right:
        return True
    if isinstance(left, ir.Read):
        return isinstance(right, ir.Read) and left.variable is right.variable
    if isinstance(left, ir.Address):
        return isinstance(right, ir.Address) and left.variable is right.variable
    if isinstance(left, ir.Constant):
        return isinstance(right, ir.Constant) and left.value == right.value
    if isinstance(left, ir.Offset):
        if not isinstance(right, ir.Offset) or left.scale != right.scale:
            return False
        return is_same(left.pointer, right.pointer) and is_same(left.index, right.index)
    if isinstance(left, ir.Load):
        if not isinstance(right, ir.Load) or left.bit != right.bit or not _alike(left, right):
            return False
        return is_same(left.address, right.address)
    if isinstance(left, ir.Cast):
        return isinstance(right, ir.Cast) and _alike(left, right) and is_same(left.operand, right.operand)
    if isinstance(left, ir.Binary) and isinstance(right, ir.Binary) and left.operator == right.operator:
        return _alike(left, right) and is_same(left.left, right.left) and is_same(left.right, right.right)
    return False


def _alike(left: Expression, right: Expression) -> bool:
    return left.type is right.type or shape_of(left.type, False) is shape_of(right.type, False)


def _reads(expression: Expression, variable: Variable | None) -> bool:
    if isinstance(expression, ir.Read):
        return expression.variable is variable
    if variable is None and isinstance(expression, ir.Load):
        return True
    for operand in _operands(expression):  # noqa: SIM110
        if _reads(operand, variable):
            return True
    return False


def reads_memory(expression: Expression) -> bool:
    return _reads(expression, None)


def _atoms(expression: Expression) -> list[Expression]:
    if isinstance(expression, ir.Read):
        return [expression]
    found = [atom for operand in _operands(expression) for atom in _atoms(operand)]
    return [*found, expression] if isinstance(expression, ir.Load) else found


def _substituted(expression: Expression, old: Expression, new: Expression) -> Expression:
    if is_same(expression, old):
        return new
    if isinstance(expression, ir.Binary):
        left = _substituted(expression.left, old, new)
        return ir.Binary(expression.operator, left, expression.right, expression.type, expression.fits)
    if isinstance(expression, ir.Cast):
        return ir.Cast(_substituted(expression.operand, old, new), expression.type)
    if isinstance(expression, ir.Offset):
        pointer = _substituted(expression.pointer, old, new)
        return ir.Offset(pointer, expression.index, expression.scale, expression.type)
    return expression
