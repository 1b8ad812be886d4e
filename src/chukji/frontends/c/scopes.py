"""Lifetimes: what starts and ends when control enters, leaves or jumps between blocks."""

from __future__ import annotations

from typing import Final

from chukji.frontends.c.builder import Builder, Label, Local, Scope
from chukji.ir.expressions import Variable
from chukji.ir.instructions import Declare, Instruction, Release

#: A statement lists only the latest locals, or a huge function would cost its size squared.
_MAX_VISIBLE: Final = 200


def enter(b: Builder) -> None:
    b.scope = Scope(b.scope, b.instructions, b.visible)


def leave(b: Builder) -> None:
    scope = b.scope
    _end(b, scope.locals, len(scope.locals))
    assert scope.parent is not None
    b.scope = scope.parent
    b.visible = scope.visible_outside


def show(b: Builder, variable: Variable) -> None:
    others = [other for other in b.visible[-_MAX_VISIBLE:] if other.name != variable.name]
    others.append(variable)
    b.visible = tuple(others)


def label(b: Builder, block: int) -> Label:
    """The block, as lying at the present place among the declarations."""
    return Label(block, b.scope)


def named_label(b: Builder, declaration: int) -> Label:
    if declaration not in b.labels:
        b.labels[declaration] = label(b, b.new_block())
    return b.labels[declaration]


def go_to(b: Builder, target: Label) -> None:
    b.jumps.append((label(b, b.index), target))
    b.start(b.new_block())


def route(b: Builder, source: Label, target: Label) -> int:
    """A block that leads to the target, for one of the ways out of the source."""
    start = Label(b.new_block(), source.scope)
    start.position = source.position
    b.jumps.append((start, target))
    return start.block


def in_scope(b: Builder) -> list[Local]:
    """The innermost first."""
    found: list[Local] = []
    scope: Scope | None = b.scope
    while scope is not None:
        found += reversed(scope.locals)
        scope = scope.parent
    return found


def complete_jumps(b: Builder) -> None:
    for source, target in b.jumps:
        b.start(source.block)
        _cross(b, source, target)
        b.jump(target.block)
    # Scopes that start in one list are taken from its end, so that the others' indices hold.
    for scope in sorted(b.bypassed, key=lambda scope: -scope.entry_index):
        declarations: list[Instruction] = [Declare(one.variable) for one in scope.locals if not one.is_vla]
        scope.entry[scope.entry_index : scope.entry_index] = declarations


def _cross(b: Builder, source: Label, target: Label) -> None:
    here, here_position = source.scope, source.position
    there, there_position = target.scope, target.position
    entered: list[Scope] = []
    while here is not there:
        if here.depth >= there.depth:
            _end(b, here.locals, here_position)
            assert here.parent is not None
            here, here_position = here.parent, here.position
        else:
            entered.append(there)
            assert there.parent is not None
            there, there_position = there.parent, there.position
    if there_position > here_position:
        if not here.is_bypassed:
            here.is_bypassed = True
            b.bypassed.append(here)
    else:
        for local in reversed(here.locals[there_position:here_position]):
            if local.cleanup is not None:
                b.emit(local.cleanup)
            if local.is_vla:
                b.emit(Release(local.variable))
    for scope in entered:
        for local in scope.locals:
            if not local.is_vla:
                b.emit(Declare(local.variable))


def _end(b: Builder, locals: list[Local], declared: int) -> None:
    for index in range(declared - 1, -1, -1):
        cleanup = locals[index].cleanup
        if cleanup is not None:
            b.emit(cleanup)
    for local in locals:
        if local.variable.in_memory:
            b.emit(Release(local.variable))
