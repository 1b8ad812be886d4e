"""The syntax tree of one declaration, copied out of libclang."""

from __future__ import annotations

from typing import Final, final

from chukji.frontends.c import kinds, walking
from chukji.frontends.c.libclang import Cursor

#: The bits of `Node.effects`.
CALLS: Final = 1
WRITES: Final = 2
JUMPS: Final = 4

_ROW: Final = 6
_LEAF: Final[list[Node]] = []


@final
class Node:
    """`detail` is an operator, a literal's value, a declaration that is named, or an initializer."""

    def __init__(self, kind: int, first: int, second: int, type: int, detail: int) -> None:
        self.kind = kind
        #: A declaration is at the address `first`, and a statement or an expression at `second`.
        self.first = first
        self.second = second
        self.type = type
        self.detail = detail
        self.children = _LEAF
        self.effects = 0
        self.height = 0
        #: The extent, once it has been asked for.
        self.file = -1
        self.start = 0
        self.end = 0

    def cursor_kind(self) -> int:
        if self.kind < kinds.UNEXPOSED:
            return self.kind
        return kinds.FIRST_EXPRESSION if self.type else kinds.FIRST_STATEMENT

    def cursor(self, unit: int) -> Cursor:
        return Cursor(self.cursor_kind(), 0, self.first, self.second, unit)

    def initializer(self) -> Node | None:
        for child in self.children:
            if child.second == self.detail:
                return child
        return None


@final
class Tree:
    def __init__(self, cursor: Cursor) -> None:
        #: The declarations of the variables that may be reached through a pointer.
        self.addressed: set[int] = set()
        table = walking.rows(cursor.kind, cursor.first, cursor.second, cursor.unit)
        count = len(table) // _ROW
        # Backwards, so that children come before their parent, and in reverse.
        nodes: list[Node] = []
        taken = 0
        for index in range(count - 1, -1, -1):
            at = index * _ROW
            node = Node(table[at], table[at + 1], table[at + 2], table[at + 4], table[at + 5])
            if table[at + 3]:
                node.children = nodes[taken : taken + table[at + 3]]
                node.children.reverse()
                taken += table[at + 3]
            self._summarize(node)
            nodes.append(node)
        self.root = nodes[-1]

    def _summarize(self, node: Node) -> None:
        effects = 0
        height = 0
        for child in node.children:
            effects |= child.effects
            height = max(height, child.height + 1)
        kind = node.kind
        if kind == kinds.UNARY:
            if node.detail <= kinds.PRE_DECREMENT:
                effects |= WRITES
            elif node.detail == kinds.ADDRESS_OF:
                operand = bare(node.children[0])
                if operand.kind == kinds.NAME:
                    self.addressed.add(operand.detail)
                elif operand.kind == kinds.GENERIC or operand.kind == kinds.CHOICE:
                    self._address_all(operand)
        elif kind == kinds.BINARY:
            if node.detail == kinds.ASSIGN:
                effects |= WRITES
        elif kind == kinds.COMPOUND_ASSIGNMENT or kind == kinds.VA_ARG:
            effects |= WRITES
        elif kind == kinds.CALL or kind == kinds.ATOMIC:
            effects |= CALLS
        elif kind == kinds.STATEMENT_EXPRESSION:
            effects |= CALLS | WRITES
        elif kind == kinds.LABEL or kinds.GOTO <= kind <= kinds.RETURN:
            effects |= JUMPS
        node.effects = effects
        node.height = height

    def _address_all(self, node: Node) -> None:
        if node.kind == kinds.NAME:
            self.addressed.add(node.detail)
        for child in node.children:
            self._address_all(child)


def is_wrapper(node: Node) -> bool:
    """Whether it means no more than its only child does."""
    kind = node.kind
    if kind == kinds.UNARY:
        return node.detail == kinds.EXTENSION
    return kind in (kinds.PARENTHESES, kinds.TEMPORARY, kinds.WITH_TEMPORARIES)


def bare(node: Node) -> Node:
    while is_wrapper(node):
        node = node.children[0]
    return node


def unconverted(node: Node) -> Node:
    """Without parentheses and implicit conversions."""
    node = bare(node)
    while node.kind == kinds.CONVERSION:
        node = bare(node.children[0])
    return node
