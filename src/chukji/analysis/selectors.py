"""Flags and state variables. States that differ in one of them are kept apart, even around a loop."""

from __future__ import annotations

from typing import Final, final

from chukji.analysis import terms
from chukji.analysis.loads import MemoryRead
from chukji.analysis.operations import Conversion
from chukji.analysis.terms import Term
from chukji.memory.integers import Int
from chukji.memory.objects import NULL, Object
from chukji.memory.pointers import Pointer
from chukji.memory.shapes import Shape
from chukji.memory.state import Register, State
from chukji.memory.values import Value

#: A variable with no more values than this is told apart by value; any other by whether it is zero.
_FEW: Final = 12
_MOST_OF_A_KIND: Final = 4
_NOT_ZERO: Final = 1 << 20
_MIXED: Final = _NOT_ZERO + 1


@final
class Selectors:
    """What a function has tested for a constant in vain, each with whether it is an enumeration."""

    def __init__(self) -> None:
        self.registers: dict[Register, bool] = {}
        self.cells: dict[tuple[Object, int, Shape], bool] = {}

    def note(self, tested: Term) -> None:
        term = tested.original()
        while isinstance(term, Conversion):
            term = term.operand.original()
        value = term.last
        is_enumeration = isinstance(value, Int) and value.count() <= _FEW
        if isinstance(term, terms.RegisterRead):
            if term.register.name:
                self.registers[term.register] = is_enumeration
        elif isinstance(term, terms.CellRead):
            self.cells[term.home.current, term.bit, term.shape] = is_enumeration
        elif isinstance(term, MemoryRead) and term.is_one_cell() and term.field_offset() is not None:
            self.cells[term.place.target, 8 * term.place.offset.low + term.bit, term.shape] = is_enumeration


def most_telling_cells(functions: list[Selectors]) -> list[tuple[Object, int, Shape, bool]]:
    found = {cell: is_enumeration for each in functions for cell, is_enumeration in each.cells.items()}
    ordered = [cell for cell in found if found[cell]] + [cell for cell in found if not found[cell]]
    return [(cell[0], cell[1], cell[2], found[cell]) for cell in ordered[:_MOST_OF_A_KIND]]


def key_of(
    state: State, live: list[Register], own: Selectors, cells: list[tuple[Object, int, Shape, bool]]
) -> tuple[int, ...]:
    key: list[int] = []
    for register in live:
        if register in own.registers and len(key) < _MOST_OF_A_KIND:
            key.append(_class_of(state.registers[register.slot], own.registers[register]))
    for target, bit, shape, is_enumeration in cells:
        contents = state.table.get(target.key)
        key.append(_MIXED if contents is None else _class_of(contents.read(bit, shape), is_enumeration))
    return tuple(key)


def _class_of(value: Value, is_enumeration: bool) -> int:
    if isinstance(value, Int):
        if value.step == 0 and (value.low == 0 or (is_enumeration and abs(value.low) <= 2 * _FEW)):
            return value.low
        return _MIXED if value.contains(0) else _NOT_ZERO
    if isinstance(value, Pointer):
        return _NOT_ZERO if value.target is not NULL else 0 if value.rest is None else _MIXED
    return _MIXED
