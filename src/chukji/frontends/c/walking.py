"""Listing syntax trees through ctypes. `_walking.c` does the same, faster, where it was compiled."""

from __future__ import annotations

from collections.abc import Callable

from chukji.frontends.c import internals, kinds, libclang
from chukji.frontends.c.libclang import Cursor


def portable_rows(kind: int, first: int, second: int, unit: int) -> list[int]:
    """Six numbers for each node, breadth first: its cursor's three, its children, type and detail."""
    table: list[int] = []
    queue = [Cursor(kind, 0, first, second, unit)]
    for cursor in queue:
        kind, second = cursor.kind, cursor.second
        children = []
        if kind not in (kinds.NAME, kinds.INTEGER):
            children = [child for child in libclang.children(cursor) if _is_kept(child.kind)]
            queue += children
        type = 0
        if kind < kinds.FIRST_EXPRESSION:
            type = libclang.type_of(cursor).address
        elif kind < kinds.FIRST_STATEMENT:
            type = internals.expression_type(second)
        detail = _detail(cursor, kind, second)
        if kind in (kinds.FIRST_EXPRESSION, kinds.FIRST_STATEMENT):
            kind = kinds.UNEXPOSED + internals.statement_class(second)
        table += (kind, cursor.first, second, len(children), type, detail)
    return table


def _is_kept(kind: int) -> bool:
    return kinds.FIRST_EXPRESSION <= kind < kinds.AFTER_STATEMENTS or kind in (
        kinds.VARIABLE,
        kinds.PARAMETER,
        kinds.TYPEDEF,
    )


def _detail(cursor: Cursor, kind: int, address: int) -> int:
    if kind == kinds.NAME:
        return internals.named_declaration(address)
    if kind in (kinds.INTEGER, kinds.CHARACTER):
        return int(libclang.evaluate(cursor) or 0)
    if kind in (kinds.BINARY, kinds.COMPOUND_ASSIGNMENT):
        return int(libclang.binary_operator(cursor))
    if kind == kinds.UNARY:
        return int(libclang.unary_operator(cursor))
    if kind == kinds.MEMBER:
        return internals.member_field(address)
    if kind == kinds.VARIABLE:
        return int(libclang.initializer(cursor).second)
    return 0


def portable_extent(kind: int, first: int, second: int, unit: int) -> tuple[int, int, int]:
    return libclang.extent(Cursor(kind, 0, first, second, unit))


def portable_declarations(unit: int) -> list[tuple[int, int, int]]:
    """The functions and variables at file scope that define something or may say how it is linked."""
    cursors = libclang.children(libclang.root(unit))
    return [(cursor.kind, cursor.first, cursor.second) for cursor in cursors if _matters(cursor)]


def _matters(cursor: Cursor) -> bool:
    if cursor.kind != kinds.FUNCTION and cursor.kind != kinds.VARIABLE:
        return False
    if libclang.is_definition(cursor):
        return True
    if cursor.kind == kinds.VARIABLE and libclang.storage_class(cursor) != kinds.EXTERN_STORAGE:
        return True
    return bool(libclang.has_attributes(cursor)) and not libclang.is_in_system_header(cursor)


rows: Callable[[int, int, int, int], list[int]] = portable_rows
extent: Callable[[int, int, int, int], tuple[int, int, int]] = portable_extent
declarations: Callable[[int], list[tuple[int, int, int]]] = portable_declarations
try:
    import chukji.frontends.c._walking as compiled
except ImportError:
    pass
else:
    compiled.bind(libclang.library._handle)
    rows, extent, declarations = compiled.rows, compiled.extent, compiled.declarations
