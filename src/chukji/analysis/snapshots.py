"""What holds at a statement, kept for `invariants`, for reports and for the tests of soundness."""

from __future__ import annotations

from typing import final

from chukji.ir.expressions import Variable
from chukji.ir.types import ArrayType, RecordType, Type, bit_size, is_scalar
from chukji.memory.contents import Contents, join
from chukji.memory.shapes import Shape, shape_of
from chukji.memory.values import Value

_MOST_FIELDS = 12


@final
class Snapshot:
    def __init__(
        self, values: dict[Variable, Value], shapes: dict[Variable, Shape], relations: list[str]
    ) -> None:
        self.values = values
        self.shapes = shapes
        self.relations = relations

    def join(self, other: Snapshot) -> Snapshot:
        values = dict(other.values)
        for variable, value in self.values.items():
            values[variable] = join(value, other.values.get(variable, value), self.shapes[variable])
        return Snapshot(values, self.shapes, [fact for fact in self.relations if fact in other.relations])


def describe(value: Value, type: Type, big_endian: bool) -> str:
    """An array is shown by what any of its elements may be."""
    if not isinstance(value, Contents):
        return repr(value)
    if isinstance(type, ArrayType) and type.length and type.element.size:
        step = 8 * type.element.size
        element = value.read_any(0, (type.length - 1) * step, step, shape_of(type.element, big_endian))
        return "each " + describe(element, type.element, big_endian)
    if not isinstance(type, RecordType):
        return "..."
    parts = []
    for field in type.fields[:_MOST_FIELDS]:
        if (field.name or not is_scalar(field.type)) and bit_size(field.type):
            text = describe(value.read(field.bit, shape_of(field.type, big_endian)), field.type, big_endian)
            parts.append(f"{field.name}: {text}" if field.name else text)
    return "{" + ", ".join(parts) + (", ...}" if len(type.fields) > _MOST_FIELDS else "}")
