"""Lvalues: finding them, and reading and writing them with the checks that this takes."""

from __future__ import annotations

from typing import final

from chukji.frontends.c import arithmetic, expressions, initializers, kinds, libclang, literals, operands
from chukji.frontends.c.builder import NOTHING, Builder, StaticUse, Use
from chukji.frontends.c.c_types import CType
from chukji.frontends.c.tree import Node, bare, unconverted
from chukji.ir import checks
from chukji.ir.checks import Check
from chukji.ir.expressions import (
    Address,
    Bytes,
    Compare,
    Constant,
    Expression,
    FunctionAddress,
    Load,
    Read,
    Variable,
)
from chukji.ir.instructions import (
    Assign,
    Call,
    CheckAccess,
    CheckInitialized,
    CheckRange,
    CheckTrue,
    Input,
    Jump,
    Store,
)
from chukji.ir.types import ArrayType, IntType, PointerType, VoidType, bit_size, is_scalar


@final
class Place:
    """A register, or the bits that start `bit` after an address."""

    def __init__(self, node: Node, type: CType, address: Expression) -> None:
        self.node = node
        self.type = type
        self.address = address
        self.bit = 0
        self.register: Variable | None = None
        #: The variable that it is part of, if it is reached without a pointer.
        self.variable: Variable | None = None
        #: Otherwise, the expression that gives the pointer.
        self.pointer: Node | None = None
        #: Whether it is sure to lie within `variable`.
        self.is_inside = True
        self.is_volatile = type.is_volatile
        self.is_flexible = False
        self.align = type.ir.align

    def part(self, node: Node, type: CType, address: Expression) -> Place:
        part = Place(node, type, address)
        part.variable = self.variable
        part.pointer = self.pointer
        part.is_inside = self.is_inside
        part.is_volatile = part.is_volatile or self.is_volatile
        part.align = min(part.align, self.align)
        return part


def place(b: Builder, node: Node, may_be_end: bool = False) -> Place:
    """`may_be_end` allows the element after an array's last, for its address. Any value gets a place."""
    node = expressions.selected(b, node)
    kind = node.kind
    if kind == kinds.NAME:
        return _named(b, node)
    if kind == kinds.MEMBER:
        return _shallow(b, _member(b, node))
    if kind == kinds.SUBSCRIPT:
        return _shallow(b, _element(b, node, may_be_end))
    if kind == kinds.UNARY and node.detail == kinds.DEREFERENCE:
        return through(node.children[0], expressions.value(b, node.children[0]), b.type(node), node)
    if kind == kinds.UNARY and (node.detail == kinds.REAL_PART or node.detail == kinds.IMAGINARY_PART):
        return _complex_part(b, node)
    if kind == kinds.STRING or kind == kinds.FUNCTION_NAME:
        return of_variable(b, _string(b, node), b.type(node), node)
    if kind == kinds.COMPOUND_LITERAL:
        return of_variable(b, initializers.compound_literal(b, node), b.type(node), node)
    held = holding(b, expressions.value(b, node), b.type(node), node)
    if held.variable is not None and held.type.record is not None:
        b.short_lived.append(held.variable)
    return held


def of_variable(b: Builder, variable: Variable, type: CType, node: Node) -> Place:
    if not variable.in_memory:
        found = Place(node, type, NOTHING)
        found.register = variable
        return found
    found = Place(node, type, b.linker.address_of(variable))
    found.variable = variable
    found.is_inside = type.ir.size <= variable.size  # Another file may declare it otherwise.
    return found


def through(pointer: Node, address: Expression, type: CType, node: Node) -> Place:
    found = Place(node, type, address)
    found.pointer = pointer
    found.is_inside = False
    return found


def holding(b: Builder, value: Expression, type: CType, node: Node) -> Place:
    """A nameless object with this value."""
    address = b.scratch(type.ir, node)
    assert isinstance(address, Address)
    b.emit(Store(address, value))
    return of_variable(b, address.variable, type, node)


def _shallow(b: Builder, found: Place) -> Place:
    found.address = operands.shallow(b, found.address, found.node)
    return found


def _named(b: Builder, node: Node) -> Place:
    variable = b.variables.get(node.detail)
    if variable is not None:
        return of_variable(b, variable, b.type(node), node)
    meaning = b.linker.meaning(b.module, node)
    if not isinstance(meaning, Address):
        return Place(node, b.type(node), meaning)
    found = Place(node, b.type(node), meaning)
    found.variable = meaning.variable
    found.is_inside = found.type.ir.size <= meaning.variable.size
    return found


def _member(b: Builder, node: Node) -> Place:
    base = node.children[0]
    base_type = b.type(base)
    if isinstance(base_type.ir, PointerType):
        whole = through(base, expressions.value(b, base), base_type.target(), node)
    else:
        whole = place(b, base)
    record = whole.type.record
    if record is None:
        return Place(node, b.type(node), b.decline(whole.type.opaque, node, b.target.void_pointer))
    member = record.reachable[node.detail]
    start = member.bit >> 3
    found = whole.part(node, member.type, arithmetic.displaced(b, whole.address, start))
    found.bit = member.bit & 7
    found.is_flexible = member.is_flexible
    found.align = 1 if member.is_bit_field else min(found.align, start & -start or found.align)
    return found


def _complex_part(b: Builder, node: Node) -> Place:
    whole = place(b, node.children[0])
    type = b.type(node)
    if whole.type.inner is None:
        return whole if node.detail == kinds.REAL_PART else holding(b, arithmetic.zero(type.ir), type, node)
    start = type.ir.size if node.detail == kinds.IMAGINARY_PART else 0
    return whole.part(node, type, arithmetic.displaced(b, whole.address, start))


def _element(b: Builder, node: Node, may_be_end: bool) -> Place:
    base, index_node = node.children[0], node.children[1]
    if isinstance(b.type(base).ir, IntType):
        base, index_node = index_node, base
    type = b.type(node)
    if not isinstance(b.type(base).ir, PointerType):
        return Place(node, type, b.decline(b.type(base).opaque, node, b.target.void_pointer))
    if base.kind != kinds.CONVERSION or not isinstance(b.type(base.children[0]).ir, ArrayType):
        values = operands.values(b, [base, index_node], node)
        address = arithmetic.element(b, values[0], values[1], type, 1, node)
        if may_be_end:
            arithmetic.require_within_object(b, address, node)
        return through(base, address, type, node)
    array, index = operands.place_and_value(b, base.children[0], index_node, node)
    found = array.part(node, type, arithmetic.element(b, array.address, index, type, 1, node))
    _check_index(b, array, index, index_node, may_be_end, found)
    return found


def _check_index(
    b: Builder, array: Place, index: Expression, node: Node, may_be_end: bool, found: Place
) -> None:
    type = array.type.ir
    assert isinstance(type, ArrayType)
    if b.is_static:
        return
    length = type.length
    if length is not None and not array.is_flexible:
        last = length - 1 + int(may_be_end)
        if not isinstance(index, Constant) or not 0 <= index.value <= last:
            check = b.check(checks.OUT_OF_BOUNDS, node, b.text(array.node))
            b.emit(CheckRange(arithmetic.unwidened(index), 0, last, check))
        return
    found.is_inside = False
    variable_length = b.lengths.get(array.type.length)
    if variable_length is not None and array.node.kind != kinds.NAME:
        # The bounds of the object say nothing about those of one row.
        check = b.check(checks.OUT_OF_BOUNDS, node, b.text(array.node))
        int_ = b.target.int_
        b.emit(CheckTrue(Compare(">=", index, Constant(0, index.type), int_), check))
        b.emit(CheckTrue(Compare("<=" if may_be_end else "<", index, variable_length, int_), check))
    elif may_be_end:
        arithmetic.require_within_object(b, found.address, found.node)


def string_bytes(b: Builder, node: Node) -> bytes:
    literal = node if node.kind == kinds.STRING else node.children[0]
    spelling = libclang.spelling(literal.cursor(b.file.handle))
    return literals.string(spelling, b.type(literal).target().ir.size, b.target.big_endian)


def _string(b: Builder, node: Node) -> Variable:
    return string_constant(b, string_bytes(b, node), b.type(node), node)


def string_constant(b: Builder, data: bytes, type: CType, node: Node) -> Variable:
    """Equal literals in one file are one object, as compilers make them."""
    width = type.target().ir.size
    key = (b.module.index, data, width, type.ir.size)
    variable = b.linker.strings.get(key)
    if variable is None:
        name = literals.quoted(data, width, b.target.big_endian)
        variable = b.linker.strings[key] = b.linker.add_static(name, type, b.location(node))
        variable.is_constant = True
        variable.initializer = [(0, Bytes(data, type.ir))]
    return variable


def address(b: Builder, found: Place) -> Expression:
    if found.variable is not None:
        b.linker.escaped.add(found.variable)
    if isinstance(found.address, FunctionAddress):
        b.linker.escaped_functions.add(found.address.function)
    return _or_null(b, found) if found.address in b.linker.optional else found.address


def _or_null(b: Builder, found: Place) -> Expression:
    if b.is_static:
        b.linker.assumptions.append(f"the weak symbol {b.text(found.node)} is defined somewhere")
        return found.address
    result = b.temporary(found.address.type)
    absent, present, after = b.new_block(), b.new_block(), b.new_block()
    b.end(Jump([absent, present]))
    for block, value in ((absent, Constant(0, result.type)), (present, found.address)):
        b.start(block)
        b.emit(Assign(result, value))
        b.jump(after)
    b.start(after)
    return Read(result)


def check_access(b: Builder, found: Place, writes: bool) -> None:
    variable = found.variable
    may_be_constant = writes and (variable is None or variable.is_constant)
    if found.is_inside and not (may_be_constant and variable is not None):
        return
    location = b.location(found.node)
    function = b.function.name
    text = b.text(found.node)
    access = CheckAccess(found.address, (found.bit + bit_size(found.type.ir) + 7) >> 3, None, None, None)
    pointer = found.pointer
    if pointer is not None:
        subject = b.text(pointer)
        access.null = Check(checks.NULL_DEREFERENCE, location, function, subject)
        access.dangling = Check(checks.DANGLING_POINTER, location, function, subject)
        if found.align > 1 and checks.MISALIGNED in b.enabled:
            access.aligned = Check(checks.MISALIGNED, location, function, subject)
            access.align = found.align
    if not found.is_inside:
        access.bounds = Check(checks.OUT_OF_BOUNDS, location, function, text)
    if may_be_constant:
        access.writable = Check(checks.INVALID_WRITE, location, function, text)
    b.emit(access)


def load(b: Builder, found: Place) -> Expression:
    if found.register is not None:
        read = Read(found.register)
        b.emit(Use(read, found.node))
        return read
    if isinstance(found.type.ir, VoidType):
        return NOTHING
    check_access(b, found, False)
    return load_checked(b, found)


def load_checked(b: Builder, found: Place) -> Expression:
    """From memory, after `check_access`."""
    type = found.type.ir
    value = Load(found.address, type, found.bit)
    variable = found.variable
    if b.is_static:
        return initializers.constant_part(b, found, value)
    if found.is_volatile:
        target = b.temporary(type)
        b.emit(Input(target, b.text(found.node), b.location(found.node), value))
        return Read(target)
    if is_scalar(type):
        if variable is None or not variable.is_static:
            b.emit(CheckInitialized(value, b.check(checks.UNINITIALIZED, found.node)))
        elif not variable.is_constant:
            b.emit(StaticUse(value, found.node, variable))
        if isinstance(type, IntType) and type.is_bool and type.bits > 1:
            b.emit(CheckRange(value, 0, 1, b.check(checks.INVALID_VALUE, found.node)))
    return value


def store(b: Builder, found: Place, value: Expression) -> None:
    if found.register is None:
        check_access(b, found, True)
    store_checked(b, found, value)


def store_checked(b: Builder, found: Place, value: Expression) -> None:
    """The value has the place's type. Memory has been through `check_access`."""
    if found.register is None:
        if found.variable is not None and not is_scalar(value.type):
            b.linker.copied_into.add(found.variable)
        b.emit(Store(found.address, value, found.bit))
    else:
        assign(b, found.register, value)


def assign(b: Builder, register: Variable, value: Expression) -> None:
    """`value` is not to be used again."""
    if isinstance(value, Read) and not value.variable.name and b.instructions:
        last = b.instructions[-1]
        if isinstance(last, Call) and last.target is value.variable:
            last.target = register
            return
    b.emit(Assign(register, value))


def register_of(b: Builder, node: Node) -> Variable | None:
    node = unconverted(node)
    variable = b.variables.get(node.detail) if node.kind == kinds.NAME else None
    return None if variable is None or variable.in_memory else variable


def is_named(node: Node) -> bool:
    """Whether the place is found without evaluating anything."""
    node = bare(node)
    while node.kind == kinds.MEMBER and node.children[0].kind != kinds.CONVERSION:
        node = bare(node.children[0])
    return node.kind == kinds.NAME or node.kind == kinds.STRING
