"""Statements."""

from __future__ import annotations

from chukji.frontends.c import (
    arithmetic,
    assembly,
    conditions,
    declarations,
    expressions,
    initializers,
    internals,
    kinds,
    libclang,
    scopes,
)
from chukji.frontends.c.builder import NOTHING, Builder, Cases, Label
from chukji.frontends.c.c_types import CType
from chukji.frontends.c.tree import Node
from chukji.ir.checks import INVALID_CALL, Check
from chukji.ir.expressions import Constant, Distance, Expression
from chukji.ir.instructions import CheckSameObject, CheckTrue, Instruction, Release, Return, Statement, Switch
from chukji.ir.types import ArrayType, IntType, VoidType


def statement(b: Builder, node: Node) -> None:
    node = _after_labels(b, node)
    kind = node.kind
    # A statement may lie inside an expression.
    outer, b.short_lived = b.short_lived, []
    if kind == kinds.COMPOUND:
        scopes.enter(b)
        for child in node.children:
            statement(b, child)
        scopes.leave(b)
    elif kind == kinds.DECLARATIONS:
        if any(child.detail and not _is_static(b, child) for child in node.children):
            _mark(b, node)
        for child in node.children:
            if child.kind == kinds.VARIABLE or child.kind == kinds.TYPEDEF:
                declarations.declare(b, child)
                b.instructions += _end_of_expression(b)
    elif node.type:
        _mark(b, node)
        expressions.effects(b, node)
        b.instructions += _end_of_expression(b)
    elif kind == kinds.IF or kinds.SWITCH <= kind <= kinds.FOR:
        scopes.enter(b)
        if kind == kinds.IF:
            _if(b, node)
        elif kind == kinds.SWITCH:
            _switch(b, node)
        else:
            _loop(b, node)
        scopes.leave(b)
    elif kind != kinds.EMPTY:
        _mark(b, node)
        _simple(b, node)
    b.short_lived = outer


def _end_of_expression(b: Builder) -> list[Instruction]:
    """An array in a value such as `make().items` lives no longer than this (C17 6.2.4)."""
    releases: list[Instruction] = [Release(variable) for variable in b.short_lived]
    b.short_lived = []
    return releases


def _is_static(b: Builder, declaration: Node) -> bool:
    return bool(libclang.storage_class(declaration.cursor(b.file.handle)) == kinds.STATIC_STORAGE)


def _mark(b: Builder, node: Node) -> None:
    b.emit(Statement(b.location(node), b.visible))


def _simple(b: Builder, node: Node) -> None:
    kind = node.kind
    if kind == kinds.RETURN:
        _return(b, node)
    elif kind == kinds.BREAK:
        scopes.go_to(b, b.breaks[-1])
    elif kind == kinds.CONTINUE:
        scopes.go_to(b, b.continues[-1])
    elif kind == kinds.GOTO:
        scopes.go_to(b, scopes.named_label(b, internals.label_of_statement(node.second)))
    elif kind == kinds.COMPUTED_GOTO:
        address = expressions.value(b, node.children[0])
        b.computed_gotos.append((scopes.label(b, b.index), address, b.check(INVALID_CALL, node.children[0])))
        b.start(b.new_block())
    elif kind == kinds.ASSEMBLY:
        assembly.statement(b, node)
    else:
        b.decline(f"the statement '{libclang.first_token(node.cursor(b.file.handle))}'", node)


def _after_labels(b: Builder, node: Node) -> Node:
    while True:
        kind = node.kind
        if kind == kinds.LABEL:
            label = scopes.named_label(b, internals.label_of_statement(node.second))
            label.scope, label.position = b.scope, len(b.scope.locals)
            b.fall_into(label.block)
        elif kind == kinds.CASE or kind == kinds.DEFAULT:
            _case(b, node)
        elif kind != kinds.ATTRIBUTED:
            return node
        node = node.children[-1]


def _case(b: Builder, node: Node) -> None:
    cases = b.switches[-1]
    b.fall_into(b.new_block())
    label = scopes.label(b, b.index)
    type = cases.type
    if node.kind == kinds.DEFAULT:
        cases.default = label
    elif isinstance(type, IntType):
        ends = [type.wrap(initializers.integer(b, end)) for end in node.children[:-1]]
        if ends[0] <= ends[-1]:
            cases.ranges.append((ends[0], ends[-1], label))


def _inner(b: Builder, node: Node) -> None:
    """A statement inside another is a block of its own, with or without braces."""
    if node.kind == kinds.COMPOUND:
        statement(b, node)
    else:
        scopes.enter(b)
        statement(b, node)
        scopes.leave(b)


def _if(b: Builder, node: Node) -> None:
    children = node.children
    _mark(b, node)
    then, after = b.new_block(), b.new_block()
    otherwise = b.new_block() if len(children) > 2 else after
    conditions.branch(b, children[0], then, otherwise)
    releases = _end_of_expression(b)
    b.start(then)
    b.instructions += releases
    _inner(b, children[1])
    if len(children) > 2:
        b.jump(after)
        b.start(otherwise)
        b.instructions += releases
        _inner(b, children[2])
    b.fall_into(after)


def _loop(b: Builder, node: Node) -> None:
    parts = list(node.children)
    body = parts.pop(0 if node.kind == kinds.DO else -1)
    step: Node | None = None
    if node.kind == kinds.FOR:
        has_start, _, has_step = internals.for_parts(node.second)
        step = parts.pop() if has_step else None
        if has_start:
            statement(b, parts.pop(0))
    test, inside, stepping, after = b.new_block(), b.new_block(), b.new_block(), b.new_block()
    b.jump(inside if node.kind == kinds.DO else test)
    b.start(test)
    _mark(b, parts[0] if node.kind == kinds.DO or (parts and node.kind == kinds.FOR) else node)
    if parts:
        conditions.branch(b, parts[0], inside, after)
    else:
        b.jump(inside)
    b.breaks.append(scopes.label(b, after))
    b.continues.append(scopes.label(b, stepping))
    b.start(inside)
    b.instructions += _end_of_expression(b)
    _inner(b, body)
    b.breaks.pop()
    b.continues.pop()
    b.fall_into(stepping)
    if step is not None:
        expressions.effects(b, step)
        b.instructions += _end_of_expression(b)
    b.jump(test)
    b.start(after)


def _switch(b: Builder, node: Node) -> None:
    _mark(b, node)
    value = conditions.scalar(b, node.children[0])
    if b.short_lived:
        value = b.saved(value)
        b.instructions += _end_of_expression(b)
    head = scopes.label(b, b.index)
    after = scopes.label(b, b.new_block())
    cases = Cases(value.type)
    b.switches.append(cases)
    b.breaks.append(after)
    b.start(b.new_block())
    _inner(b, node.children[1])
    b.breaks.pop()
    b.switches.pop()
    b.jump(after.block)
    b.start(head.block)
    ranges = sorted([(low, high, scopes.route(b, head, label)) for low, high, label in cases.ranges])
    b.end(Switch(arithmetic.unwidened(value), ranges, scopes.route(b, head, cases.default or after)))
    b.start(after.block)


def _return(b: Builder, node: Node) -> None:
    value: Expression | None = None
    if node.children and isinstance(b.function.type.result, VoidType):
        expressions.effects(b, node.children[0])
    elif node.children:
        value = expressions.value(b, node.children[0])
    cleanups = [local.cleanup for local in scopes.in_scope(b) if local.cleanup] if b.has_cleanups else []
    if cleanups and value is not None:
        value = b.saved(value)
    b.instructions += cleanups
    leave_function(b, value)
    b.start(b.new_block())


def leave_function(b: Builder, value: Expression | None) -> None:
    if b.broken_promise is not None:
        b.emit(CheckTrue(Constant(0, b.target.int_), b.broken_promise))
    b.end(Return(value))


def block_value(b: Builder, block: Node, type: CType) -> Expression:
    """GNU's `({ ...; value; })`."""
    if isinstance(type.ir, VoidType):
        statement(b, block)
        return NOTHING
    if b.is_static:
        return b.decline("this constant expression", block, type.ir)
    children = list(block.children)
    while children[-1].kind == kinds.EMPTY:
        children.pop()
    scopes.enter(b)
    for child in children[:-1]:
        statement(b, child)
    value = b.saved(expressions.value(b, _after_labels(b, children[-1])))
    scopes.leave(b)
    return value


def label_address(b: Builder, node: Node) -> Expression:
    label = scopes.named_label(b, internals.label_of_address(node.second))
    if label not in b.addressed_labels:
        b.addressed_labels.append(label)
    return arithmetic.displaced(b, _labels(b), b.addressed_labels.index(label))


def _labels(b: Builder) -> Expression:
    if b.label_object is None:
        type = CType(ArrayType(b.types.byte, 0)).qualified(True, False)
        b.label_object = b.linker.add_static(f"the labels of {b.function.name}", type, b.function.location)
        b.label_object.initializer = []
    return b.linker.address_of(b.label_object)


def complete_computed_gotos(b: Builder) -> None:
    for source, address, check in b.computed_gotos:
        _dispatch(b, source, address, check)
    if b.label_object is not None:
        b.label_object.type = ArrayType(b.types.byte, len(b.addressed_labels))
        b.label_object.size = len(b.addressed_labels)


def _dispatch(b: Builder, source: Label, address: Expression, check: Check) -> None:
    wrong = b.new_block()
    b.start(wrong)
    b.emit(CheckTrue(Constant(0, b.target.int_), check))
    b.end(Return(None))
    b.start(source.block)
    b.emit(CheckSameObject(address, _labels(b), check))
    cases = [(index, index, scopes.route(b, source, label)) for index, label in enumerate(b.addressed_labels)]
    b.end(Switch(Distance(address, _labels(b), 1, b.types.ptrdiff_t), cases, wrong))
