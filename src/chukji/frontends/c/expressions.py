"""Expressions, for their value or for their effects."""

from __future__ import annotations

from chukji.frontends.c import (
    arithmetic,
    atomics,
    calls,
    complex_numbers,
    conditions,
    initializers,
    internals,
    kinds,
    libclang,
    literals,
    operands,
    places,
    statements,
    variable_arrays,
    variadics,
)
from chukji.frontends.c.builder import NOTHING, Builder
from chukji.frontends.c.c_types import CType
from chukji.frontends.c.tree import Node, bare, is_wrapper
from chukji.ir.expressions import Binary, Constant, Expression, FloatConstant, Load, Read
from chukji.ir.instructions import Assign, Store
from chukji.ir.types import (
    INTEGER,
    ArrayType,
    FloatType,
    FunctionType,
    IntType,
    PointerType,
    VoidType,
    is_scalar,
)


def value(b: Builder, node: Node) -> Expression:
    """An array or a function gives its address."""
    kind = node.kind
    if kind == kinds.CONVERSION:
        return convert(b, value(b, node.children[0]), b.type(node), node, True)
    if kind == kinds.NAME:
        if node.detail not in b.variables:
            meaning = b.linker.meaning(b.module, node)
            if isinstance(meaning, Constant):
                return meaning
        return _content(b, places.place(b, node))
    if kind == kinds.INTEGER or kind == kinds.CHARACTER:
        type = b.type(node).ir
        if isinstance(type, IntType):
            return Constant(type.wrap(node.detail), type)
    if is_wrapper(node):
        return value(b, node.children[0])
    return operands.shallow(b, _composite(b, node), node)


def _composite(b: Builder, node: Node) -> Expression:
    kind = node.kind
    if kind == kinds.BINARY:
        return _binary(b, node)
    if kind == kinds.MEMBER or kind == kinds.SUBSCRIPT or kind == kinds.STRING:
        return _content(b, places.place(b, node, isinstance(b.type(node).ir, ArrayType)))
    if kind == kinds.UNARY:
        return _unary(b, node)
    if kind == kinds.CALL:
        return calls.call(b, node, True)
    if kind == kinds.CAST:
        type = b.type(node)
        variable_arrays.evaluate_lengths(b, type, node.children[:-1])
        if isinstance(type.ir, VoidType):
            effects(b, node.children[-1])
            return NOTHING
        return convert(b, value(b, node.children[-1]), type, node, False)
    if kind == kinds.COMPOUND_ASSIGNMENT:
        return _compound_assignment(b, node, True)
    if kind == kinds.CONDITIONAL or kind == kinds.ELVIS:
        return conditions.choice(b, node, True)
    return _rare(b, node)


def _rare(b: Builder, node: Node) -> Expression:
    kind = node.kind
    if not node.type:  # libclang numbers this one expression among the statements.
        return b.decline("__builtin_bit_cast", node, b.types.of(internals.expression_type(node.second)).ir)
    type = b.type(node)
    ir = type.ir
    if kind == kinds.FLOATING and isinstance(ir, FloatType):
        return FloatConstant(literals.floating(node.cursor(b.file.handle), ir), ir)
    if kind == kinds.COMPOUND_LITERAL or kind == kinds.FUNCTION_NAME:
        return _content(b, places.place(b, node))
    if kind == kinds.SIZEOF:
        return evaluated(b, node) or variable_arrays.size(b, node)
    if kind == kinds.OFFSETOF:
        return _offsetof(b, node)
    if kind == kinds.GENERIC or kind == kinds.CHOICE:
        return value(b, selected(b, node))
    if kind == kinds.STATEMENT_EXPRESSION:
        return statements.block_value(b, node.children[0], type)
    if kind == kinds.VA_ARG:
        return variadics.next_argument(b, node)
    if kind == kinds.ATOMIC:
        return atomics.expression(b, node)
    if kind == kinds.LABEL_ADDRESS:
        return statements.label_address(b, node)
    if kind == kinds.NULLPTR:
        return Constant(0, ir)
    if kind == kinds.IMAGINARY and type.is_complex:
        part = value(b, node.children[0])
        return complex_numbers.make(b, arithmetic.zero(part.type), part, type, node)
    if kind == kinds.INITIALIZER_LIST and is_scalar(ir):
        return value(b, node.children[0]) if node.children else arithmetic.zero(ir)
    if kind == kinds.BOOLEAN or kind == kinds.TYPE_TRAIT or kind == kinds.SOURCE_POSITION:
        known = evaluated(b, node)
        if known is not None:
            return known
    token = libclang.first_token(node.cursor(b.file.handle))
    return b.decline(
        type.opaque or f"the expression that starts with '{token}'", node, b.types.decayed(type).ir
    )


def evaluated(b: Builder, node: Node) -> Expression | None:
    """Clang's value for an expression whose effects, if any, are not wanted."""
    type = b.type(node).ir
    known = libclang.evaluate(node.cursor(b.file.handle))
    if isinstance(known, int) and isinstance(type, IntType) and type.bits <= 64:
        return Constant(type.wrap(known), type)
    if isinstance(known, float) and isinstance(type, FloatType) and type.precision <= 53:
        return FloatConstant(known, type)
    return None


def selected(b: Builder, node: Node) -> Node:
    """The expression itself, out of parentheses, `_Generic` and `__builtin_choose_expr`."""
    while True:
        node = bare(node)
        if node.kind == kinds.GENERIC:
            node = node.children[internals.generic_choice(node.second)]
        elif node.kind == kinds.CHOICE:
            node = node.children[1 if initializers.integer(b, node.children[0]) else 2]
        else:
            return node


def effects(b: Builder, node: Node) -> None:
    """Evaluates an expression whose value is not used."""
    node = selected(b, node)
    kind = node.kind
    if kind == kinds.BINARY and node.detail == kinds.ASSIGN:
        _assignment(b, node, False)
    elif kind == kinds.CALL:
        calls.call(b, node, False)
    elif kind == kinds.COMPOUND_ASSIGNMENT:
        _compound_assignment(b, node, False)
    elif kind == kinds.UNARY and node.detail <= kinds.PRE_DECREMENT:
        _increment(b, node, False)
    elif kind == kinds.BINARY and node.detail == kinds.COMMA:
        effects(b, node.children[0])
        effects(b, node.children[1])
    elif kind == kinds.CONDITIONAL:
        conditions.choice(b, node, False)
    elif kind == kinds.CONVERSION and not isinstance(b.type(node.children[0]).ir, FloatType):
        effects(b, node.children[0])
    elif kind == kinds.NAME and not b.type(node).is_volatile:
        pass  # `(void)x` is how C says that a variable is unused.
    else:
        value(b, node)


def _content(b: Builder, found: places.Place) -> Expression:
    if isinstance(found.type.ir, ArrayType | FunctionType):
        return places.address(b, found)
    return places.load(b, found)


def convert(b: Builder, operand: Expression, type: CType, node: Node, is_implicit: bool) -> Expression:
    source, ir = operand.type, type.ir
    if source is ir:
        return operand
    if is_scalar(source) and is_scalar(ir):
        if b.is_mathematical and is_implicit and isinstance(source, IntType) and isinstance(ir, IntType):
            return arithmetic.convert(b, operand, ir, node) if ir.is_bool else operand
        return arithmetic.convert(b, operand, ir, node, is_implicit)
    if isinstance(ir, VoidType):
        return NOTHING
    if type.record is not None and type.record.is_union:
        address = b.scratch(ir, node)
        b.emit(Store(address, operand))
        return Load(address, ir)
    if complex_numbers.can_convert(operand, type):
        return complex_numbers.convert(b, operand, type, node)
    return b.decline(type.opaque or "a conversion from a type that is not modelled", node, ir)


def _unary(b: Builder, node: Node) -> Expression:
    operator = node.detail
    operand = node.children[0]
    if operator <= kinds.PRE_DECREMENT:
        return _increment(b, node, True)
    if operator == kinds.ADDRESS_OF:
        return places.address(b, places.place(b, operand, True))
    if operator == kinds.DEREFERENCE or operator == kinds.REAL_PART or operator == kinds.IMAGINARY_PART:
        return _content(b, places.place(b, node))
    if operator == kinds.PLUS:
        return value(b, operand)
    type = b.type(node)
    ir = type.ir
    if type.opaque:
        return b.decline(type.opaque, node, ir)
    if operator == kinds.NOT:
        tested = conditions.scalar(b, operand)
        return arithmetic.compare("==", tested, arithmetic.zero(tested.type), b.target.int_)
    if type.is_complex:
        return complex_numbers.negate(b, value(b, operand), operator == kinds.MINUS, node)
    if operator == kinds.MINUS:
        return arithmetic.negate(b, value(b, operand), ir, node)
    assert isinstance(ir, IntType)
    return arithmetic.complement(value(b, operand), INTEGER if b.is_mathematical else ir)


def _binary(b: Builder, node: Node) -> Expression:
    number = node.detail
    if number == kinds.ASSIGN:
        return _assignment(b, node, True)
    if number == kinds.COMMA:
        effects(b, node.children[0])
        return value(b, node.children[1])
    type = b.type(node)
    left_type, right_type = b.type(node.children[0]), b.type(node.children[1])
    if type.opaque or left_type.opaque or right_type.opaque:
        return b.decline(type.opaque or left_type.opaque or right_type.opaque, node, type.ir)
    if number == kinds.AND or number == kinds.OR or conditions.is_chain(b, node):
        return conditions.truth_value(b, node)
    operator = kinds.OPERATORS[number]
    both = operands.values(b, node.children, node)
    left, right = both[0], both[1]
    if left_type.is_complex or right_type.is_complex:
        return complex_numbers.operate(b, operator, left, right, type, node)
    if kinds.FIRST_COMPARISON <= number <= kinds.NOT_EQUAL:
        return arithmetic.comparison(b, operator, left, right, node)
    if isinstance(type.ir, PointerType):
        if isinstance(right.type, PointerType):
            left, right = right, left
        return _moved(b, left, operator, right, type, node)
    if isinstance(left_type.ir, PointerType):
        return arithmetic.distance(b, left, right, left_type.target(), node)
    return arithmetic.operate(b, operator, left, right, type.ir, node)


def _moved(
    b: Builder, pointer: Expression, operator: str, count: Expression, type: CType, node: Node
) -> Expression:
    moved = arithmetic.element(b, pointer, count, type.target(), 1 if operator == "+" else -1, node)
    return arithmetic.require_within_object(b, moved, node)


def _assignment(b: Builder, node: Node, is_used: bool) -> Expression:
    found, assigned = operands.place_and_value(b, node.children[0], node.children[1], node)
    assigned = convert(b, assigned, found.type, node.children[1], True)
    if found.register is None:
        places.check_access(b, found, True)
    return _written(b, found, assigned, is_used)


def _written(b: Builder, found: places.Place, assigned: Expression, is_used: bool) -> Expression:
    if found.register is not None:
        places.assign(b, found.register, assigned)
        return Read(found.register)
    if is_used:
        assigned = b.saved(assigned)
    places.store_checked(b, found, assigned)
    return assigned


def old_value(b: Builder, found: places.Place) -> Expression:
    """Of a place that is about to be written. One check serves both accesses."""
    if found.register is not None:
        return places.load(b, found)
    places.check_access(b, found, True)
    return places.load_checked(b, found)


def _compound_assignment(b: Builder, node: Node, is_used: bool) -> Expression:
    right_type = b.type(node.children[1])
    opaque = b.type(node).opaque or right_type.opaque
    if opaque:
        return b.decline(opaque, node, b.type(node).ir)
    found, right = operands.place_and_value(b, node.children[0], node.children[1], node)
    operator = kinds.OPERATORS[node.detail]
    old = old_value(b, found)
    if isinstance(old.type, PointerType):
        return _written(b, found, _moved(b, old, operator, right, found.type, node), is_used)
    if found.type.is_complex or right_type.is_complex:
        new = complex_numbers.operate(
            b, operator, old, right, complex_numbers.wider(found.type, right_type), node
        )
    else:
        # Clang has brought the right operand to the type of the computation.
        type = b.types.promoted(old.type) if operator == "<<" or operator == ">>" else right_type.ir
        new = arithmetic.operate(b, operator, arithmetic.convert(b, old, type, node), right, type, node)
    return _written(b, found, convert(b, new, found.type, node, True), is_used)


def _increment(b: Builder, node: Node, is_used: bool) -> Expression:
    found = places.place(b, node.children[0])
    if not is_scalar(found.type.ir):
        return b.decline(found.type.opaque or "incrementing a complex number", node, found.type.ir)
    is_up = node.detail == kinds.POST_INCREMENT or node.detail == kinds.PRE_INCREMENT
    operator = "+" if is_up else "-"
    gives_old = is_used and node.detail <= kinds.POST_DECREMENT
    old = old_value(b, found)
    register = found.register
    if gives_old and register is None:
        old = b.saved(old)
    if isinstance(old.type, PointerType):
        new = _moved(b, old, operator, Constant(1, b.target.int_), found.type, node)
    else:
        type = b.types.promoted(old.type)
        one = FloatConstant(1.0, type) if isinstance(type, FloatType) else Constant(1, type)
        new = arithmetic.operate(b, operator, arithmetic.convert(b, old, type, node), one, type, node)
        new = arithmetic.convert(b, new, old.type, node, True)
    if not gives_old:
        return _written(b, found, new, is_used)
    if register is None:
        places.store_checked(b, found, new)
        return old
    if node is b.postponed:
        b.postponed_update = Assign(register, new)
        return old
    # Undoing the step, where that is exact, ties the old value to the variable as no temporary does.
    if isinstance(old.type, PointerType):
        old = arithmetic.element(
            b, Read(register), Constant(1, b.target.int_), found.type.target(), -1 if is_up else 1, node
        )
    elif isinstance(new, Binary) and new.fits:
        old = Binary("-" if is_up else "+", Read(register), new.right, new.type, True)
    else:
        old = b.saved(old)
    b.emit(Assign(register, new))
    return old


def _offsetof(b: Builder, node: Node) -> Expression:
    known = None if node.effects else evaluated(b, node)
    if known is not None:
        return known
    size_t = b.target.size_t
    record, steps = internals.offsetof_path(node.second)
    type = b.types.of(record)
    indices = node.children[len(node.children) - steps.count(0) :]
    total: Expression = Constant(0, size_t)
    for step in steps:
        if step:
            assert type.record is not None
            member = type.record.reachable[step]
            type = member.type
            part: Expression = Constant(member.bit >> 3, size_t)
        else:
            type = type.target()
            index = arithmetic.wrap(value(b, indices.pop(0)), size_t)
            part = Binary("*", index, Constant(type.ir.size, size_t), size_t)
        total = b.saved(Binary("+", total, part, size_t))
    return total
