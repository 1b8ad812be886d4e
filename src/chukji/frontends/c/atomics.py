"""Atomic operations, as they behave in one thread."""

from __future__ import annotations

from typing import Final

from chukji.frontends.c import arithmetic, expressions, libclang, operands, places
from chukji.frontends.c.builder import NOTHING, Builder
from chukji.frontends.c.c_types import CType
from chukji.frontends.c.tree import Node, unconverted
from chukji.ir.expressions import Binary, Constant, Expression, Read
from chukji.ir.instructions import Assign, Input, Jump
from chukji.ir.types import FloatType, IntType, PointerType, VoidType, is_scalar

_OPERATORS: Final = {"add": "+", "sub": "-", "and": "&", "or": "|", "xor": "^", "nand": "&"}
_FENCES: Final = ("thread_fence", "signal_fence", "synchronize")


def expression(b: Builder, node: Node) -> Expression:
    """`__atomic_*` and `__c11_atomic_*`. Operands come as: object, order, value, order, new value, weak."""
    name = libclang.first_token(node.cursor(b.file.handle))
    is_c11 = name.startswith("__c11_")
    operation = name.partition("atomic_")[2]
    by_pointer = not is_c11 and not operation.endswith("_n")
    operation = operation.removesuffix("_n")
    nodes = node.children
    values = [b.saved(value) for value in operands.values(b, nodes, node)]
    type = b.type(nodes[0]).target()

    def at(index: int) -> places.Place:
        return places.through(nodes[index], values[index], type, nodes[index])

    if operation == "init":
        places.store(b, at(0), values[1])
        return NOTHING
    if operation == "load":
        loaded = b.saved(places.load(b, at(0)))
        if not by_pointer:
            return loaded
        places.store(b, at(2), loaded)
        return NOTHING
    if operation in ("store", "exchange"):
        new = b.saved(places.load(b, at(2))) if by_pointer else values[2]
        old = b.saved(places.load(b, at(0))) if operation == "exchange" else NOTHING
        places.store(b, at(0), new)
        if operation == "exchange" and by_pointer:
            places.store(b, at(3), old)
        return NOTHING if by_pointer else old
    if operation.startswith("compare_exchange") and is_scalar(type.ir):
        weak = values[5] if len(values) > 5 else Constant(int(operation.endswith("weak")), b.target.int_)
        may_fail = not isinstance(weak, Constant) or weak.value != 0
        new = b.saved(places.load(b, at(4))) if by_pointer else values[4]
        return _swap_if_equal(b, at(0), places.load(b, at(2)), new, at(2), may_fail, node)[0]
    if operation in ("test_and_set", "clear"):
        return _set_flag(b, nodes[0], values[0], operation, node)
    if "fetch" not in operation:
        return b.decline(name, node, b.type(node).ir)
    return _update(b, at(0), operation, values[2], is_c11, node)


def call(b: Builder, name: str, node: Node) -> Expression:
    """`__sync_*`, and those of the others that Clang takes for ordinary calls."""
    result = b.type(node).ir
    nodes = node.children[1:]
    values = [b.saved(value) for value in operands.values(b, nodes, node)]
    if name.endswith(_FENCES):
        return NOTHING
    if name.endswith("lock_free"):
        answer = b.temporary(result)
        b.emit(Input(answer, name, b.location(node)))
        return expressions.evaluated(b, node) or Read(answer)
    if not name.startswith("__sync_"):
        return b.decline(name, node, result)
    operation = name.removeprefix("__sync_").rstrip("_12468")
    type = b.type(unconverted(nodes[0])).target()  # The conversion adds `volatile`.
    found = places.through(nodes[0], values[0], type, nodes[0])
    values[1:] = [expressions.convert(b, value, type, node, False) for value in values[1:]]
    if operation == "lock_release":
        places.store(b, found, arithmetic.zero(type.ir))
        return NOTHING
    if operation in ("lock_test_and_set", "swap"):
        old = b.saved(expressions.old_value(b, found))
        places.store_checked(b, found, values[1])
        return old
    if operation.endswith("compare_and_swap"):
        swapped, old = _swap_if_equal(b, found, values[1], values[2], None, False, node)
        return arithmetic.convert(b, swapped, result, node) if operation.startswith("bool") else old
    step = (
        arithmetic.convert(b, values[1], b.target.size_t, node)
        if isinstance(type.ir, PointerType)
        else values[1]
    )
    return _update(b, found, operation.replace("_and_", "_", 1), step, False, node)


def _set_flag(b: Builder, pointer: Node, address: Expression, operation: str, node: Node) -> Expression:
    byte = b.types.byte
    found = places.through(pointer, address, CType(byte), pointer)
    if operation == "clear":
        places.store(b, found, Constant(0, byte))
        return NOTHING
    old = b.saved(arithmetic.convert(b, expressions.old_value(b, found), b.type(node).ir, node))
    places.store_checked(b, found, Constant(1, byte))
    return old


def _update(
    b: Builder, found: places.Place, operation: str, step: Expression, scales: bool, node: Node
) -> Expression:
    """`fetch_add`, `add_fetch` and their like. Integers wrap."""
    word = operation.removeprefix("fetch_").removesuffix("_fetch")
    operator = _OPERATORS.get(word, "")
    type = found.type.ir
    old = b.saved(expressions.old_value(b, found))
    if isinstance(type, PointerType) and word in ("add", "sub"):
        unit = found.type.target() if scales else CType(b.types.byte)
        new = arithmetic.element(b, old, step, unit, 1 if word == "add" else -1, node)
    elif operator and isinstance(type, IntType | FloatType):
        new = Binary(operator, old, arithmetic.convert(b, step, type, node), type)
        if word == "nand" and isinstance(type, IntType):
            new = arithmetic.complement(new, type)
    else:
        return b.decline(f"the atomic operation {operation}", node, b.type(node).ir)
    new = b.saved(new)
    places.store_checked(b, found, new)
    return old if operation.startswith("fetch") else new


def _swap_if_equal(
    b: Builder,
    found: places.Place,
    expected: Expression,
    new: Expression,
    report: places.Place | None,
    may_fail: bool,
    node: Node,
) -> tuple[Expression, Expression]:
    """Whether it swapped, and the old value."""
    int_ = b.target.int_
    truth = b.type(node).ir if report is not None else int_
    if isinstance(found.type.ir, FloatType | VoidType):
        return b.decline("comparing and exchanging a float", node, truth), new
    old = b.saved(expressions.old_value(b, found))
    result = b.temporary(truth)
    equal, swaps, fails, after = b.new_block(), b.new_block(), b.new_block(), b.new_block()
    b.branch(arithmetic.compare("==", old, expected, int_), equal, fails)
    b.start(equal)
    b.end(Jump([swaps, fails] if may_fail else [swaps]))
    b.start(swaps)
    places.store_checked(b, found, new)
    b.emit(Assign(result, Constant(1, truth)))
    b.jump(after)
    b.start(fails)
    if report is not None:
        places.store(b, report, old)
    b.emit(Assign(result, Constant(0, truth)))
    b.fall_into(after)
    return Read(result), old
