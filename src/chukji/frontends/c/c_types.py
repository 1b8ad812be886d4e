"""C's types: those of the IR, with what only the lowering needs to know."""

from __future__ import annotations

from typing import Final, final

from chukji.frontends.c import internals, kinds, libclang
from chukji.frontends.c.libclang import Cursor, TypeHandle
from chukji.ir.types import (
    VOID,
    ArrayType,
    Field,
    FloatType,
    FunctionType,
    IntType,
    PointerType,
    RecordType,
    Target,
    Type,
)

# libclang's kinds of type.
_UNEXPOSED: Final = 1
_VOID: Final = 2
_BOOL: Final = 3
_FIRST_SIGNED: Final = 13
_INT128: Final = 20
_FLOAT: Final = 21
_DOUBLE: Final = 22
_LONG_DOUBLE: Final = 23
_NULLPTR: Final = 24
_FLOAT128: Final = 30
_COMPLEX: Final = 100
_POINTER: Final = 101
_RECORD: Final = 105
_ENUM: Final = 106
_OLD_FUNCTION: Final = 110
_PROTOTYPE: Final = 111
_ARRAY: Final = 112
_VECTOR: Final = 113
_OPEN_ARRAY: Final = 114
_VARIABLE_ARRAY: Final = 115
_ATOMIC: Final = 177

_PRECISIONS: Final = {4: 24, 8: 53, 16: 113}
_LITTLE_ENDIAN: Final = 1234


@final
class CType:
    def __init__(self, ir: Type, inner: CType | None = None) -> None:
        self.ir = ir
        #: What is pointed to, the element, or the result.
        self.inner = inner
        self.is_const = False
        self.is_volatile = False
        #: Of a struct or a union.
        self.record: Record | None = None
        #: Of a VLA: the address of the expression that gives its length.
        self.length = 0
        #: Whether there is a VLA in it or behind it.
        self.is_variable: bool = inner is not None and inner.is_variable
        self.is_complex = False
        #: The name of a type whose values can be copied, and no more.
        self.opaque = ""

    def target(self) -> CType:
        assert self.inner is not None
        return self.inner

    def qualified(self, is_const: bool, is_volatile: bool) -> CType:
        inner = self.inner
        if inner is not None and isinstance(self.ir, ArrayType):
            inner = inner.qualified(is_const, is_volatile)
        copy = CType(self.ir, inner)
        copy.is_const = is_const or self.is_const
        copy.is_volatile = is_volatile or self.is_volatile
        copy.record = self.record
        copy.length = self.length
        copy.is_variable = self.is_variable
        copy.is_complex = self.is_complex
        copy.opaque = self.opaque
        return copy


@final
class Member:
    def __init__(self, declaration: int, bit: int, type: CType, is_bit_field: bool) -> None:
        self.declaration = declaration
        self.bit = bit
        self.type = type
        self.is_bit_field = is_bit_field
        #: Whether it is an array of no, zero or one element that may run on past the record's end.
        self.is_flexible = False


@final
class Record:
    def __init__(self, is_union: bool) -> None:
        self.is_union = is_union
        #: Those that an initializer fills.
        self.members: list[Member] = []
        self.positions: dict[int, int] = {}
        #: By declaration, with the members of anonymous members.
        self.reachable: dict[int, Member] = {}


@final
class Scalars:
    """The scalar types of one program, each made once."""

    def __init__(self) -> None:
        self._integers: dict[tuple[int, bool, int, int, bool], IntType] = {}
        self._floats: dict[tuple[int, int, int], FloatType] = {}

    def integer(self, bits: int, signed: bool, size: int, align: int, is_bool: bool = False) -> IntType:
        key = (bits, signed, size, align, is_bool)
        if key not in self._integers:
            self._integers[key] = IntType(bits, signed, size, align, is_bool)
        return self._integers[key]

    def floating(self, precision: int, size: int, align: int) -> FloatType:
        key = (precision, size, align)
        if key not in self._floats:
            self._floats[key] = FloatType(precision, size, align)
        return self._floats[key]


@final
class TypeTable:
    """The types of one translation unit, by Clang's address for them."""

    def __init__(self, unit: int, scalars: Scalars, probe: Cursor, triple: str) -> None:
        self._unit = unit
        self._scalars = scalars
        self._known: dict[int, CType] = {}
        self._pointers: dict[CType, CType] = {}
        signature = libclang.pointee(libclang.canonical_type(libclang.type_of(probe)))
        handles = [libclang.parameter_type(signature, index) for index in range(9)]
        byte_order, self._long_double_precision = [libclang.length(libclang.pointee(h)) for h in handles[7:]]
        self._pointer_size: int = libclang.size_of(handles[6])
        self._pointer_align: int = libclang.align_of(handles[6])
        char, int_, long, size_t, wchar_t = [self._integer(libclang.canonical_type(h)) for h in handles[:5]]
        double = self.of(handles[5].address).ir
        assert isinstance(double, FloatType)
        void_pointer = PointerType(self._pointer_size, self._pointer_align, VOID)
        self.target = Target(
            triple, byte_order != _LITTLE_ENDIAN, char, int_, long, size_t, wchar_t, double, void_pointer
        )
        self.ptrdiff_t = scalars.integer(size_t.bits, True, size_t.size, size_t.align)
        self.byte = scalars.integer(8, False, 1, 1)

    def forget(self) -> None:
        """Which types are one object depends on the order in which they were asked for."""
        self._known.clear()
        self._pointers.clear()

    def of(self, address: int) -> CType:
        type = self._known.get(address)
        if type is None:
            type = self._known[address] = self._canonical(
                libclang.canonical_type(TypeHandle(_UNEXPOSED, address, self._unit))
            )
        return type

    def pointer_to(self, target: CType) -> CType:
        pointer = self._pointers.get(target)
        if pointer is None:
            ir = PointerType(self._pointer_size, self._pointer_align, target.ir, target.is_const)
            pointer = self._pointers[target] = CType(ir, target)
        return pointer

    def decayed(self, type: CType) -> CType:
        if isinstance(type.ir, ArrayType):
            return self.pointer_to(type.target())
        return self.pointer_to(type) if isinstance(type.ir, FunctionType) else type

    def promoted(self, type: Type) -> Type:
        """After the integer promotions. A wide bit-field gets its declared type."""
        if not isinstance(type, IntType) or not type.bits:
            return type
        int_ = self.target.int_
        if type.bits < int_.bits:
            return int_
        model = int_ if type.bits == int_.bits else type
        return self._scalars.integer(8 * model.size, type.signed, model.size, model.align)

    def _canonical(self, handle: TypeHandle) -> CType:
        address: int = handle.address
        type = self._known.get(address)
        if type is not None:
            return type
        qualifiers = address & internals.QUALIFIER_BITS
        if qualifiers:
            plain = self._canonical(TypeHandle(handle.kind, address - qualifiers, self._unit))
            type = plain.qualified(
                bool(address & internals.CONST_BIT), bool(address & internals.VOLATILE_BIT)
            )
        else:
            type = self._unqualified(handle)
        return self._known.setdefault(address, type)

    def _unqualified(self, handle: TypeHandle) -> CType:
        kind: int = handle.kind
        if kind == _POINTER:
            return self.pointer_to(self.of(libclang.pointee(handle).address))
        if kind == _VOID:
            return CType(VOID)
        if _BOOL <= kind <= _INT128:
            return CType(self._integer(handle))
        if kind in (_ARRAY, _OPEN_ARRAY, _VARIABLE_ARRAY):
            return self._array(handle)
        if kind in (_PROTOTYPE, _OLD_FUNCTION):
            return self._function(handle)
        if kind == _RECORD:
            return self._record(handle)
        if kind == _ENUM:
            underlying = libclang.enum_integer_type(libclang.type_declaration(handle)).address
            return self.of(underlying) if underlying else CType(self.target.int_)
        if kind == _NULLPTR:
            return self.pointer_to(CType(VOID))
        size: int = max(libclang.size_of(handle), 0)
        align: int = max(libclang.align_of(handle), 1)
        if kind == _ATOMIC:
            value = self.of(libclang.atomic_value(handle).address)
            if value.ir.size == size:
                return value
        if kind in (_FLOAT, _DOUBLE, _FLOAT128):
            return CType(self._scalars.floating(_PRECISIONS[size], size, align))
        if kind == _LONG_DOUBLE and self._long_double_precision in (24, 53, 64, 113):
            return CType(self._scalars.floating(self._long_double_precision, size, align))
        name = libclang.type_spelling(handle)
        record = RecordType(name, size, align, [], False)
        type = CType(record, self.of(libclang.element(handle).address) if kind == _COMPLEX else None)
        part = type.inner
        if part is not None and isinstance(part.ir, FloatType):
            type.is_complex = True
            record.fields += [Field("real", 0, part.ir), Field("imaginary", 8 * part.ir.size, part.ir)]
        else:
            type.opaque = "a vector type" if kind == _VECTOR else f"the type {name}"
        return type

    def _integer(self, handle: TypeHandle) -> IntType:
        size: int = libclang.size_of(handle)
        kind: int = handle.kind
        return self._scalars.integer(
            8 * size, kind >= _FIRST_SIGNED, size, libclang.align_of(handle), kind == _BOOL
        )

    def _array(self, handle: TypeHandle) -> CType:
        element = self.of(libclang.element(handle).address)
        type = CType(
            ArrayType(element.ir, libclang.length(handle) if handle.kind == _ARRAY else None), element
        )
        if handle.kind == _VARIABLE_ARRAY:
            type.length = internals.length_expression(handle.address) or -1
            type.is_variable = True
        return type

    def _function(self, handle: TypeHandle) -> CType:
        result = self.of(libclang.result_type(handle).address)
        if handle.kind == _OLD_FUNCTION:
            return CType(FunctionType(result.ir, None, False), result)
        parameters = [
            self.decayed(self.of(libclang.parameter_type(handle, index).address)).ir
            for index in range(libclang.parameter_count(handle))
        ]
        return CType(FunctionType(result.ir, parameters, bool(libclang.is_variadic(handle))), result)

    def _record(self, handle: TypeHandle) -> CType:
        is_union: bool = libclang.type_declaration(handle).kind == kinds.UNION_DECLARATION
        name = libclang.type_spelling(handle)
        if "(" in name:  # Clang names an anonymous record by its place.
            name = "union" if is_union else "struct"
        size: int = libclang.size_of(handle)
        ir = RecordType(name, max(size, 0), max(libclang.align_of(handle), 1), [], is_union)
        type = self._known[handle.address] = CType(ir)
        record = type.record = Record(is_union)
        for cursor in libclang.fields(handle) if size >= 0 else []:
            self._add_member(ir, record, cursor)
        for member in record.members if is_union else record.members[-1:]:
            array = member.type.ir
            member.is_flexible = isinstance(array, ArrayType) and (array.length or 0) <= 1
        for member in record.reachable.values():
            array = member.type.ir
            member.is_flexible |= isinstance(array, ArrayType) and not array.length
        return type

    def _add_member(self, ir: RecordType, record: Record, cursor: Cursor) -> None:
        name = libclang.spelling(cursor)
        name = "" if "(" in name else name
        type = self.of(libclang.type_of(cursor).address)
        width: int = libclang.field_width(cursor)
        declared = type.ir
        if width >= 0 and isinstance(declared, IntType):
            if not name:
                return
            narrow = self._scalars.integer(
                width, declared.signed, declared.size, declared.align, declared.is_bool
            )
            type = CType(narrow).qualified(type.is_const, type.is_volatile)
        member = Member(cursor.first, libclang.field_offset(cursor), type, width >= 0)
        ir.fields.append(Field(name, member.bit, type.ir, type.is_const))
        record.positions[member.declaration] = len(record.members)
        record.members.append(member)
        record.reachable[member.declaration] = member
        if not name and type.record is not None:
            for inner in type.record.reachable.values():
                moved = Member(
                    inner.declaration,
                    member.bit + inner.bit,
                    inner.type.qualified(type.is_const, type.is_volatile),
                    inner.is_bit_field,
                )
                moved.is_flexible = inner.is_flexible
                record.reachable[inner.declaration] = moved
