"""Containment: in every pass of the analysis, each concrete state at a statement lies in an abstract one."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Final, NamedTuple

from chukji.analysis.snapshots import Snapshot
from chukji.concrete import values as concrete
from chukji.concrete.machine import Frame, Machine
from chukji.concrete.memory import Loader
from chukji.concrete.values import NO_REGION
from chukji.ir.expressions import Variable
from chukji.ir.instructions import Statement
from chukji.ir.types import ArrayType, RecordType, Target, Type, bit_size, is_scalar
from chukji.memory import integers
from chukji.memory.contents import Contents
from chukji.memory.floats import Float
from chukji.memory.integers import Int
from chukji.memory.objects import DANGLING, FUNCTION, HEAP, NULL, WILD, Object
from chukji.memory.pointers import FAR, Pointer
from chukji.memory.shapes import shape_of
from chukji.memory.values import Undefined, Value
from soundness.findings import Finding

_CELLS_PER_VARIABLE: Final = 12


class Address(NamedTuple):
    """A concrete pointer, as it was when it was seen."""

    region: concrete.Region
    offset: int
    alive: bool

    def __repr__(self) -> str:
        return f"{self.region.name or 'NULL'}{'' if self.alive else ' (ended)'} + {self.offset}"


class Cell(NamedTuple):
    variable: Variable
    bit: int
    type: Type


#: `None` stands for uninitialized.
Scalar = int | concrete.Real | Address | None


def _cells(variable: Variable) -> tuple[Cell, ...]:
    def within(type: Type, bit: int) -> Iterator[Cell]:
        if isinstance(type, ArrayType):
            length = type.length or 0
            for index in dict.fromkeys(i for i in (0, length - 1, 1, length // 2, 2, 3) if 0 <= i < length):
                yield from within(type.element, bit + 8 * index * type.element.size)
        elif isinstance(type, RecordType):
            for field in type.fields:
                yield from within(field.type, bit + field.bit)
        elif is_scalar(type) and bit_size(type):
            yield Cell(variable, bit, type)

    return tuple(islice(within(variable.type, 0), _CELLS_PER_VARIABLE))


class Containment:
    """Collects the concrete values first, and then watches the analysis."""

    def __init__(self, target: Target) -> None:
        self.findings: list[Finding] = []
        self.states = 0
        self._big_endian = target.big_endian
        #: Each value says whether its run had gone past an uninitialized read, and so made values up.
        self._seen: dict[Statement, dict[tuple[Cell, Scalar], bool]] = {}
        self._visits: dict[Statement, int] = {}
        self._readers: dict[Variable, list[tuple[Cell, Loader, Loader]]] = {}

    def start_run(self) -> None:
        self._visits.clear()

    def sample(self, machine: Machine, statement: Statement, frame: Frame) -> None:
        """Keeps the first visits to a statement, and ever fewer of the later ones."""
        visit = self._visits[statement] = self._visits.get(statement, 0) + 1
        if visit > 3 and visit & visit - 1:
            return
        self.states += 1
        seen = self._seen.setdefault(statement, {})
        for variable in (*statement.scope, *machine.statics):
            for value in self._read(machine, frame, variable):
                if not machine.faults or value not in seen:
                    seen[value] = bool(machine.faults)

    def _read(self, machine: Machine, frame: Frame, variable: Variable) -> list[tuple[Cell, Scalar]]:
        if not variable.in_memory:
            cell = Cell(variable, 0, variable.type)
            return [(cell, _frozen(frame.get(variable)))] if is_scalar(variable.type) else []
        start = (machine.statics[variable], 0) if variable in machine.statics else frame.get(variable)
        if start is None or not start[0].alive or (variable.is_static and variable.is_constant):
            return []
        memory = machine.memory
        if variable not in self._readers:
            self._readers[variable] = [
                (cell, memory.is_initialized(cell.type, cell.bit), memory.loader(cell.type, cell.bit))
                for cell in _cells(variable)
            ]
        if machine.landings and any(region in machine.landings for region, _ in start[0].pointers.values()):
            return []  # Each side has its own way to fill a jump buffer.
        return [
            (cell, _frozen(load(start)) if is_set(start) else None)
            for cell, is_set, load in self._readers[variable]
        ]

    def require(self, statement: Statement, cell: Cell, scalar: Scalar) -> None:
        self._seen.setdefault(statement, {})[cell, scalar] = False

    def watch(self, number: int, snapshots: Mapping[Statement, Snapshot]) -> None:
        for statement, seen in self._seen.items():
            line = statement.location.line
            if statement not in snapshots:
                self.findings.append(
                    Finding("unsound", "a statement runs, but is dead", line, f"in pass {number}")
                )
                continue
            values = snapshots[statement].values
            for ((variable, bit, type), scalar), is_made_up in seen.items():
                value = values.get(variable)
                if isinstance(value, Contents):
                    value = value.read(bit, shape_of(type, self._big_endian))
                if (
                    value is None
                    or (is_made_up and isinstance(value, Undefined))
                    or _contains(value, scalar, type)
                ):
                    continue
                place = variable.name + f" at bit {bit}" * (type is not variable.type)
                actual = "uninitialized" if scalar is None else scalar
                detail = f"in pass {number}, {place} is {actual}, not in {_shown(value)}"
                self.findings.append(Finding("unsound", "a value is not contained", line, detail))
                break


def _frozen(value: concrete.Value) -> Scalar:
    return Address(value[0], value[1], value[0].alive) if isinstance(value, tuple) else value


def _shown(value: Value) -> str:
    return f"{value.value} or uninitialized" if isinstance(value, Undefined) else repr(value)


def _contains(value: Value, scalar: Scalar, type: Type) -> bool:
    if isinstance(value, Undefined):
        return scalar is None or (value.value is not None and _contains(value.value, scalar, type))
    if scalar is None:
        return False
    if isinstance(scalar, Address):
        parts = value.parts() if isinstance(value, Pointer) else []
        return any(_covers(part.target, part.offset, scalar, 8 * type.size) for part in parts)
    if isinstance(value, Float):
        return value.nan if scalar != scalar else value.low <= scalar <= value.high
    # An integer may hold a pointer, whose number the analysis does not know.
    return isinstance(value, Pointer) or (isinstance(value, Int) and value.contains(int(scalar)))


def _covers(target: Object, offset: Int, address: Address, bits: int) -> bool:
    region = address.region
    if region is NO_REGION:
        wrapped = integers.wrap(offset, 0, (1 << bits) - 1)
        return target in (NULL, WILD) and wrapped.contains(address.offset % (1 << bits))
    if target is WILD or target is DANGLING or not address.alive:
        return target is WILD or (target is DANGLING and not address.alive)
    if region.on_heap:
        is_same = target.storage == HEAP
    elif region.function is not None:
        is_same = target.storage == FUNCTION and target.name == region.name
    else:
        # What the library or an input supplies has no variable on either side.
        is_same = target is not NULL and target.variable in (region.variable, None)
    return is_same and (offset.contains(address.offset) or abs(address.offset) >= FAR // 2)
