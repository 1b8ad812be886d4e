"""Conditions as branches, and assertions."""

from __future__ import annotations

from chukji.frontends.c import arithmetic, calls, complex_numbers, expressions, kinds, places
from chukji.frontends.c.builder import NOTHING, Builder
from chukji.frontends.c.tree import Node, unconverted
from chukji.ir.checks import Check
from chukji.ir.expressions import Constant, Expression, Read
from chukji.ir.instructions import Assign, Assume, CheckTrue
from chukji.ir.types import INTEGER, IntType, VoidType, is_scalar


def branch(b: Builder, node: Node, then: int, otherwise: int) -> None:
    """Ends the present block."""
    node, is_negated = _core(b, node)
    if is_negated:
        then, otherwise = otherwise, then
    children = node.children
    if node.kind == kinds.BINARY and (node.detail == kinds.AND or node.detail == kinds.OR):
        second = b.new_block()
        if node.detail == kinds.AND:
            branch(b, children[0], second, otherwise)
        else:
            branch(b, children[0], then, second)
        b.start(second)
        branch(b, children[1], then, otherwise)
    elif node.kind == kinds.BINARY and node.detail == kinds.COMMA:
        expressions.effects(b, children[0])
        branch(b, children[1], then, otherwise)
    elif node.kind == kinds.CONDITIONAL:
        first, second = b.new_block(), b.new_block()
        branch(b, children[0], first, second)
        b.start(first)
        branch(b, children[1], then, otherwise)
        b.start(second)
        branch(b, children[2], then, otherwise)
    elif is_chain(b, node):
        _chain(b, node, then, otherwise)
    else:
        _test(b, node, then, otherwise)


def _core(b: Builder, node: Node) -> tuple[Node, bool]:
    """An expression that is zero just when the node is, or just when it is not."""
    is_negated = False
    while True:
        node = expressions.selected(b, node)
        if node.kind == kinds.UNARY and node.detail == kinds.NOT:
            is_negated = not is_negated
        elif node.kind == kinds.CALL and calls.is_hint(b, node):
            node = node.children[1]
            continue
        elif node.kind != kinds.CONVERSION or not _keeps_truth(b, node):
            return node, is_negated
        node = node.children[0]


def _keeps_truth(b: Builder, conversion: Node) -> bool:
    type, source = b.type(conversion).ir, b.type(conversion.children[0]).ir
    return isinstance(type, IntType) and (
        type.is_bool or (isinstance(source, IntType) and source.bits <= type.bits)
    )


def scalar(b: Builder, node: Node) -> Expression:
    """A value that is zero just when the node's is."""
    value = expressions.value(b, node)
    if is_scalar(value.type):
        return value
    if b.type(node).is_complex:
        return complex_numbers.is_nonzero(b, value, node)
    return b.decline(b.type(node).opaque, node, b.target.int_)


def _test(b: Builder, node: Node, then: int, otherwise: int) -> None:
    if not node.effects:
        b.branch(scalar(b, node), then, otherwise)
        return
    # In `while (n--)` the test comes first, so that each way knows what `n` was.
    step = node
    if _is_comparison(node) and not node.children[1].effects:
        step = unconverted(node.children[0])
    if (
        step.kind == kinds.UNARY
        and step.detail <= kinds.POST_DECREMENT
        and places.register_of(b, step.children[0])
    ):
        b.postponed = step
    value = scalar(b, node)
    update = b.postponed_update
    b.postponed = b.postponed_update = None
    if update is None:
        b.branch(value, then, otherwise)
        return
    first, second = b.new_block(), b.new_block()
    b.branch(value, first, second)
    for block, target in ((first, then), (second, otherwise)):
        b.start(block)
        b.emit(Assign(update.target, update.value))
        b.jump(target)


def _is_comparison(node: Node) -> bool:
    return node.kind == kinds.BINARY and kinds.FIRST_COMPARISON <= node.detail <= kinds.NOT_EQUAL


def is_chain(b: Builder, node: Node) -> bool:
    """In an annotation, `a <= b < c` means what it does in mathematics."""
    return b.is_mathematical and len(_links(node)[1]) > 1


def _links(node: Node) -> tuple[list[Node], list[str]]:
    inner = node
    while inner.kind == kinds.CONVERSION:
        inner = inner.children[0]
    if not _is_comparison(inner) or inner.detail == kinds.NOT_EQUAL:
        return [node], []
    left, right = _links(inner.children[0]), _links(inner.children[1])
    return left[0] + right[0], [*left[1], kinds.OPERATORS[inner.detail], *right[1]]


def _chain(b: Builder, node: Node, then: int, otherwise: int) -> None:
    terms, operators = _links(node)
    values = [expressions.value(b, term) for term in terms]
    for index, operator in enumerate(operators):
        left, right = values[index], values[index + 1]
        if isinstance(left.type, IntType) and not isinstance(right.type, IntType):
            left = arithmetic.convert(b, left, right.type, node)
        elif isinstance(right.type, IntType) and not isinstance(left.type, IntType):
            right = arithmetic.convert(b, right, left.type, node)
        following = b.new_block()
        b.branch(arithmetic.compare(operator, left, right, b.target.int_), following, otherwise)
        b.start(following)
    b.jump(then)


def truth_value(b: Builder, node: Node) -> Expression:
    """1 or 0."""
    int_ = b.target.int_
    if b.is_static:
        first = _static_truth(b, node.children[0])
        if isinstance(first, Constant) and bool(first.value) == (node.detail == kinds.AND):
            return _static_truth(b, node.children[1])
        return first if isinstance(first, Constant) else b.decline("this constant expression", node, int_)
    result = b.temporary(int_)
    then, otherwise, after = b.new_block(), b.new_block(), b.new_block()
    branch(b, node, then, otherwise)
    for block, number in ((then, 1), (otherwise, 0)):
        b.start(block)
        b.emit(Assign(result, Constant(number, int_)))
        b.jump(after)
    b.start(after)
    return Read(result)


def _static_truth(b: Builder, node: Node) -> Expression:
    value = scalar(b, node)
    return arithmetic.compare("!=", value, arithmetic.zero(value.type), b.target.int_)


def choice(b: Builder, node: Node, is_used: bool) -> Expression:
    """`a ? b : c`, and `a ?: c`."""
    type = b.type(node)
    test, first, second = node.children[0], node.children[1], node.children[-1]
    is_elvis = node.kind == kinds.ELVIS
    if b.is_static:
        truth = _static_truth(b, test)
        if not isinstance(truth, Constant):
            return b.decline("this constant expression", node, type.ir)
        chosen = second if not truth.value else test if is_elvis else first
        return expressions.convert(b, expressions.value(b, chosen), type, node, True)
    is_used = is_used and not isinstance(type.ir, VoidType)
    result = b.temporary(INTEGER if b.is_mathematical and isinstance(type.ir, IntType) else type.ir)
    then, otherwise, after = b.new_block(), b.new_block(), b.new_block()
    tested: Expression | None = None
    if is_elvis:
        tested = expressions.value(b, test)
        if not is_scalar(tested.type):
            return b.decline("?: on this type", node, type.ir)
        b.branch(tested, then, otherwise)
    else:
        branch(b, test, then, otherwise)
    for block, arm, known in ((then, first, tested), (otherwise, second, None)):
        b.start(block)
        if is_used:
            value = expressions.convert(b, known or expressions.value(b, arm), type, arm, True)
            places.assign(b, result, arithmetic.wrap(value, INTEGER) if result.type is INTEGER else value)
        elif known is None:
            expressions.effects(b, arm)
        b.jump(after)
    b.start(after)
    return Read(result) if is_used else NOTHING


def demand(b: Builder, node: Node, check: Check | None) -> None:
    """Goes on only if the condition holds. Its failure is a fault of the check, if there is one."""
    int_ = b.target.int_
    core, is_negated = _core(b, node)
    is_logical = core.kind == kinds.BINARY and (core.detail == kinds.AND or core.detail == kinds.OR)
    if not is_logical and core.kind != kinds.CONDITIONAL and not is_chain(b, core):
        value = scalar(b, core)
        if is_negated:
            value = arithmetic.compare("==", value, arithmetic.zero(value.type), int_)
        b.emit(Assume(value) if check is None else CheckTrue(value, check))
        return
    holds, fails = b.new_block(), b.new_block()
    branch(b, node, holds, fails)
    b.start(fails)
    b.emit(Assume(Constant(0, int_)) if check is None else CheckTrue(Constant(0, int_), check))
    after = b.new_block()
    b.jump(after)
    b.start(holds)
    if check is not None:
        b.emit(CheckTrue(Constant(1, int_), check))
    b.fall_into(after)
