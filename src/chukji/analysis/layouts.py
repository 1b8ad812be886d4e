"""What a type declares at each offset, and whether an object of one type can be taken for another."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from chukji.ir.types import ArrayType, Field, PointerType, RecordType, Type, bit_size, is_scalar


def member_at(type: Type, bit: int) -> tuple[RecordType, Field] | None:
    """The innermost member that holds the bit. Of a union's, the first."""
    found = None
    while True:
        if isinstance(type, ArrayType) and type.element.size:
            bit %= 8 * type.element.size
            type = type.element
        elif isinstance(type, RecordType) and (field := _field_at(type, bit)):
            found, type, bit = (type, field), field.type, bit - field.bit
        else:
            return found


def _field_at(record: RecordType, bit: int) -> Field | None:
    return next((each for each in _members(record) if 0 <= bit - each.bit < bit_size(each.type)), None)


def _members(record: RecordType) -> list[Field]:
    """Without the arrays that only reserve the size of a union."""
    others = [field for field in record.fields if not isinstance(field.type, ArrayType)]
    return others if record.is_union and len(others) == 1 else record.fields


def certain_members(record: RecordType) -> list[Field]:
    """Those that it is sure to hold: none, where a union has several to choose from."""
    members = _members(record)
    return [] if record.is_union and len(members) != 1 else members


def _scalars(type: Type, bit: int) -> Iterator[tuple[int, Type]]:
    """Those whose place is certain. An array shows its first element."""
    if is_scalar(type):
        yield bit, type
    elif isinstance(type, ArrayType) and type.length:
        yield from _scalars(type.element, bit)
    elif isinstance(type, RecordType):
        for field in certain_members(type):
            yield from _scalars(field.type, bit + field.bit)


def _scalar_at(type: Type, bit: int) -> Type | None:
    if not 0 <= bit < bit_size(type):
        return None
    if isinstance(type, ArrayType):
        return _scalar_at(type.element, bit % (8 * type.element.size))
    if isinstance(type, RecordType):
        field = _field_at(type, bit) if certain_members(type) else None
        return None if field is None else _scalar_at(field.type, bit - field.bit)
    return type


@lru_cache(maxsize=4096)
def clashes(view: Type, declared: Type, offset: int) -> bool:
    """Whether a `view` at this offset has a pointer where the object has a number, or the reverse.

    Bytes may stand for anything, and an integer as wide as a pointer may hold one.
    """
    pairs = [(own, _scalar_at(declared, 8 * offset + bit)) for bit, own in _scalars(view, 0)]
    pairs += [(own, _scalar_at(view, bit - 8 * offset)) for bit, own in _scalars(declared, 0)]
    return any(
        isinstance(one, PointerType) != isinstance(other, PointerType) and 1 != one.size != other.size != 1
        for one, other in pairs
        if other is not None
    )


def fits(view: Type, declared: Type) -> bool:
    return view.size <= declared.size and not clashes(view, declared, 0)


def starts_with(outer: RecordType, inner: RecordType) -> bool:
    """Whether it is the first member, at any depth."""
    firsts = [field.type for field in outer.fields if field.bit == 0]
    return any(
        isinstance(first, RecordType) and (first.name == inner.name or starts_with(first, inner))
        for first in firsts
    )


@lru_cache(maxsize=4096)
def pointer_members(type: Type) -> tuple[int, ...]:
    """Their offsets in bits, if it is a record."""
    scalars = _scalars(type, 0) if isinstance(type, RecordType) else []
    return tuple(bit for bit, scalar in scalars if isinstance(scalar, PointerType))
