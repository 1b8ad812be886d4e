"""Which part of an object each expression in an initializer is for."""

from __future__ import annotations

from typing import Final, final

from chukji.errors import InputError
from chukji.frontends.c import initializers, internals, kinds
from chukji.frontends.c.builder import Builder
from chukji.frontends.c.c_types import CType, Record
from chukji.frontends.c.tree import Node, bare, unconverted
from chukji.ir.types import ArrayType, IntType, bit_size, is_scalar

MAX_ITEMS: Final = 1 << 24
_UNBOUNDED: Final = 1 << 60


@final
class Item:
    """Without a node, the part is zero."""

    def __init__(self, bit: int, type: CType, node: Node | None) -> None:
        self.bit = bit
        self.type = type
        self.node = node


@final
class _Level:
    """An aggregate being filled, and the part whose turn it is."""

    def __init__(self, type: CType, bit: int) -> None:
        self.type = type
        self.bit = bit
        self.index = 0
        ir = type.ir
        if type.record is not None:
            self.count = len(type.record.members)
        elif isinstance(ir, ArrayType):
            self.count = _UNBOUNDED if ir.length is None else ir.length
        else:
            self.count = 2 if type.is_complex else 0

    def part(self) -> tuple[CType, int]:
        record = self.type.record
        if record is not None:
            member = record.members[self.index]
            return member.type, self.bit + member.bit
        element = self.type.target()
        return element, self.bit + 8 * element.ir.size * self.index

    def advance(self) -> None:
        record = self.type.record
        self.index = self.count if record is not None and record.is_union else self.index + 1


@final
class Flattening:
    """`items` go over a background of zeros, later ones over earlier ones."""

    def __init__(self, b: Builder, type: CType, node: Node) -> None:
        self._b = b
        self.items: list[Item] = []
        #: No item so far reaches past this bit.
        self._reach = 0
        self._active: dict[tuple[int, Record], int] = {}
        self._fill(type, 0, node)

    def _add(self, bit: int, type: CType, node: Node | None) -> None:
        self.items.append(Item(bit, type, node))
        self._reach = max(self._reach, bit + bit_size(type.ir))

    def _clear(self, type: CType, bit: int) -> None:
        if bit < self._reach:
            self._add(bit, type, None)

    def _fill(self, type: CType, bit: int, node: Node) -> None:
        inner = unconverted(node)
        if inner.kind == kinds.COMPOUND_LITERAL and self._b.is_static and not is_scalar(type.ir):
            node = inner.children[-1]
        elif inner.kind == kinds.INITIALIZER_LIST:
            node = inner
        if node.kind != kinds.INITIALIZER_LIST or type.opaque:
            self._add(bit, type, node)
            return
        children = node.children
        is_single = is_scalar(type.ir) or (type.is_complex and len(children) < 2)
        if children and (is_single or is_string_for(type, children[0])):
            self._fill(type, bit, children[0])
            return
        self._clear(type, bit)
        levels = [_Level(type, bit)]
        for child in children:
            if child.kind == kinds.DESIGNATED:
                self._designated(levels, child)
            else:
                self._next(levels, child)

    def _next(self, levels: list[_Level], node: Node) -> None:
        while True:
            level = levels[-1]
            if level.index >= level.count:
                if len(levels) == 1:
                    return  # Compilers drop what is in excess.
                levels.pop()
                levels[-1].advance()
                continue
            type, bit = self._part(level)
            if is_scalar(type.ir) or self._is_whole(type, node):
                self._fill(type, bit, node)
                level.advance()
                return
            levels.append(_Level(type, bit))

    def _part(self, level: _Level) -> tuple[CType, int]:
        record = level.type.record
        if record is not None and record.is_union:
            if self._active.get((level.bit, record), level.index) != level.index:
                self._clear(level.type, level.bit)
            self._active[level.bit, record] = level.index
        return level.part()

    def _is_whole(self, type: CType, node: Node) -> bool:
        if bare(node).kind == kinds.INITIALIZER_LIST or type.opaque or type.is_complex:
            return True
        if type.record is not None:
            return self._b.type(node).record is type.record
        literal = unconverted(node)
        is_array_literal = literal.kind == kinds.COMPOUND_LITERAL and self._b.type(node).ir is type.ir
        return is_array_literal or is_string_for(type, node)

    def _designated(self, levels: list[_Level], node: Node) -> None:
        del levels[1:]
        bounds = [initializers.integer(self._b, child) for child in node.children[:-1]]
        shifts = [0]
        for position, (kind, field) in enumerate(internals.designators(node.second)):
            if position:
                type, bit = self._part(levels[-1])
                levels.append(_Level(type, bit))
            level = levels[-1]
            if kind == internals.FIELD_DESIGNATOR:
                assert level.type.record is not None
                level.index = level.type.record.positions[field]
                continue
            level.index = bounds.pop(0)
            if kind == internals.RANGE_DESIGNATOR:
                first, level.index = level.index, bounds.pop(0)
                if len(self.items) + len(shifts) * (level.index - first) > MAX_ITEMS:
                    place = self._b.location(node)
                    raise InputError(
                        f"{place}: an initializer has more than the limit of {MAX_ITEMS:,} values"
                    )
                stride = 8 * level.type.target().ir.size
                shifts = [
                    shift + stride * step for shift in shifts for step in range(level.index - first + 1)
                ]
        start = len(self.items)
        if len(shifts) > 1:
            self._reach = max(self._reach, levels[-1].part()[1] + 1)  # Makes each copy clear its place.
        self._next(levels, node.children[-1])
        made = self.items[start:]
        self.items[start:] = [
            Item(item.bit - shift, item.type, item.node) for shift in reversed(shifts) for item in made
        ]


def is_string_for(type: CType, node: Node) -> bool:
    is_text = unconverted(node).kind == kinds.STRING or unconverted(node).kind == kinds.FUNCTION_NAME
    return is_text and isinstance(type.ir, ArrayType) and isinstance(type.ir.element, IntType)
