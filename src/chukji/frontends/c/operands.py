"""Evaluating several operands whose order C leaves open.

Values stay trees, to be read when they are used. Only where one operand calls a function are the
others saved in temporaries, and the operands marked as a `Group` for `ordering`.
"""

from __future__ import annotations

from chukji.frontends.c import expressions, kinds, places
from chukji.frontends.c.builder import Builder, Group
from chukji.frontends.c.tree import CALLS, JUMPS, WRITES, Node, bare, unconverted
from chukji.ir import expressions as ir
from chukji.ir.expressions import MAX_DEPTH, Constant, Expression, Load, Read
from chukji.ir.types import ArrayType, FunctionType


def values(b: Builder, nodes: list[Node], whole: Node, matters: int = CALLS) -> list[Expression]:
    """`matters` has the effects that one operand may have on another without undefined behaviour."""
    effects = 0
    for node in nodes:
        effects |= node.effects
    if not effects & matters:
        return [expressions.value(b, node) for node in nodes]
    writes = bool(effects & WRITES)
    active = [index for index, node in enumerate(nodes) if not _is_inert(b, node, writes)]
    results: dict[int, Expression] = {}
    for index, node in enumerate(nodes):
        if _is_inert(b, node, writes):
            results[index] = expressions.value(b, node)
    if len(active) == 1:
        results[active[0]] = expressions.value(b, nodes[active[0]])
    else:
        group = _open(b, whole)
        for index in active:
            results[index] = _fixed(b, expressions.value(b, nodes[index]), writes)
            _cut(b, group)
        b.draft.groups.append(group)
    return [results[index] for index in range(len(nodes))]


def place_and_value(b: Builder, left: Node, right: Node, whole: Node) -> tuple[places.Place, Expression]:
    effects = left.effects | right.effects
    writes = bool(effects & WRITES)
    if not effects & CALLS or places.is_named(left):
        return places.place(b, left), expressions.value(b, right)
    if _is_inert(b, right, writes):
        value = expressions.value(b, right)
        return places.place(b, left), value
    group = _open(b, whole)
    found = places.place(b, left)
    if found.variable is not None and _may_change(found.address, writes):
        b.linker.escaped.add(found.variable)
    found.address = _fixed(b, found.address, writes)
    _cut(b, group)
    value = _fixed(b, expressions.value(b, right), writes)
    _cut(b, group)
    b.draft.groups.append(group)
    return found, value


def shallow(b: Builder, value: Expression, node: Node) -> Expression:
    """Leaves room for the few levels that one more operator adds."""
    if node.height < 3 or not _is_deeper(value, MAX_DEPTH - 5):
        return value
    root = value
    while isinstance(root, ir.Offset):
        root = root.pointer
    if isinstance(root, ir.Address):
        b.linker.escaped.add(root.variable)
    return b.saved(value)


def _is_deeper(value: Expression, depth: int) -> bool:
    if isinstance(value, Constant | Read):
        return depth <= 0
    if isinstance(value, ir.Binary):
        return _is_deeper(value.left, depth - 1) or _is_deeper(value.right, depth - 1)
    return depth <= 0 or any(_is_deeper(operand, depth - 1) for operand in ir.operands(value))


def _open(b: Builder, whole: Node) -> Group:
    group = Group(b.index, b.location(whole), bool(whole.effects & JUMPS))
    _cut(b, group)
    return group


def _cut(b: Builder, group: Group) -> None:
    b.fall_into(b.new_block())
    group.cuts.append(b.index)


def _fixed(b: Builder, value: Expression, writes: bool) -> Expression:
    return b.saved(value) if _may_change(value, writes) else value


def _may_change(value: Expression, writes: bool) -> bool:
    if isinstance(value, Read):
        return writes and bool(value.variable.name)
    return isinstance(value, Load) or any(_may_change(operand, writes) for operand in ir.operands(value))


def _is_inert(b: Builder, node: Node, writes: bool) -> bool:
    """Whether it is plainly the same whenever it is evaluated, and changes nothing."""
    inner = unconverted(node)
    kind = inner.kind
    if kind in (kinds.INTEGER, kinds.CHARACTER, kinds.FLOATING, kinds.STRING):
        return True
    if kind == kinds.UNARY and inner.detail == kinds.ADDRESS_OF:
        return places.is_named(bare(inner.children[0]))
    if kind != kinds.NAME:
        return False
    variable = b.variables.get(inner.detail)
    if variable is not None:
        return isinstance(variable.type, ArrayType) if variable.in_memory else not writes
    return isinstance(b.type(inner).ir, ArrayType | FunctionType) or isinstance(
        b.linker.meaning(b.module, inner), Constant
    )
