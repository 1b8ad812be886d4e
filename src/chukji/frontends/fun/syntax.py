"""The syntax tree of Fun. Programs may nest very deeply, so nothing that walks one recurses."""

from __future__ import annotations

from bisect import bisect_right
from typing import Final, NamedTuple, final

from chukji.ir.source import Location

#: The name of the free variable that a bare `--input SET` binds.
INPUT: Final = "input"

#: The ways in which an evaluation can fail.
INVALID_CALL: Final = "invalid-call"
INVALID_OPERAND: Final = "invalid-operand"
MATCH_FAILURE: Final = "match-failure"


class Shape(NamedTuple):
    """A constructor with `arity` fields or, if it is open, with at least that many."""

    name: str
    arity: int
    open: bool = False

    def allows(self, arity: int) -> bool:
        return arity == self.arity or (self.open and arity > self.arity)

    def __str__(self) -> str:
        fields = ["_"] * self.arity + ["..."] * self.open
        return f"{self.name}({', '.join(fields)})" if fields else self.name


TRUE: Final = Shape("True", 0)
FALSE: Final = Shape("False", 0)


class Node:
    """An expression or a binder: something that has a set variable."""

    __slots__ = ("end", "function", "mark", "number", "start")

    def __init__(self, start: int, end: int) -> None:
        #: Offsets in the text. Messages point at `mark`, which is the operator if there is one.
        self.start = self.mark = start
        self.end = end
        #: Its index in `Program.nodes`.
        self.number = -1
        #: The innermost function around it.
        self.function: Function | None = None

    def parts(self) -> list[Node]:
        """Its binders and subexpressions, from left to right."""
        return []


@final
class Binder(Node):
    __slots__ = ("label", "name")

    def __init__(self, start: int, name: str) -> None:
        super().__init__(start, start + len(name))
        self.name = name
        #: The name, with its place if other binders have the same name.
        self.label = name


@final
class Integer(Node):
    __slots__ = ("value",)

    def __init__(self, start: int, end: int, value: int) -> None:
        super().__init__(start, end)
        self.value = value


@final
class Unit(Node):
    __slots__ = ()


@final
class Variable(Node):
    __slots__ = ("binder", "name")
    binder: Binder

    def __init__(self, start: int, name: str) -> None:
        super().__init__(start, start + len(name))
        self.name = name


@final
class Operation(Node):
    """One of `+ - * < <= ==` on two operands, or `-` on one."""

    __slots__ = ("operands", "operator")

    def __init__(self, start: int, end: int, mark: int, operator: str, operands: list[Node]) -> None:
        super().__init__(start, end)
        self.mark = mark
        self.operator = operator
        self.operands = operands

    def parts(self) -> list[Node]:
        return self.operands


@final
class Let(Node):
    __slots__ = ("binder", "body", "bound", "recursive")

    def __init__(
        self, start: int, end: int, binder: Binder, bound: Node, body: Node, recursive: bool
    ) -> None:
        super().__init__(start, end)
        self.binder = binder
        self.bound = bound
        self.body = body
        self.recursive = recursive

    def parts(self) -> list[Node]:
        return [self.binder, self.bound, self.body]


@final
class Function(Node):
    """A function of one parameter. `fun x y -> e` is two of them, of which the second is `partial`."""

    __slots__ = ("body", "captured", "name", "parameter", "partial")

    def __init__(self, start: int, end: int, parameter: Binder, body: Node, partial: bool) -> None:
        super().__init__(start, end)
        self.parameter = parameter
        self.body = body
        self.partial = partial
        self.name = ""
        #: The binders of enclosing functions that it uses, by number. Those outside all functions are global.
        self.captured: dict[int, Binder] = {}

    def parts(self) -> list[Node]:
        return [self.parameter, self.body]


@final
class Call(Node):
    __slots__ = ("argument", "callee", "ordinal")

    def __init__(self, start: int, end: int, callee: Node, argument: Node) -> None:
        super().__init__(start, end)
        self.callee = callee
        self.argument = argument
        #: Which argument of `f a b c` it passes, counting from 1.
        self.ordinal: int = callee.ordinal + 1 if isinstance(callee, Call) else 1

    def parts(self) -> list[Node]:
        return [self.callee, self.argument]


@final
class Construction(Node):
    __slots__ = ("fields", "name")

    def __init__(self, start: int, end: int, name: str, fields: list[Node]) -> None:
        super().__init__(start, end)
        self.name = name
        self.fields = fields

    def parts(self) -> list[Node]:
        return self.fields


@final
class Selection(Node):
    """`e.Con.2`: the last field that `shape` asks for."""

    __slots__ = ("shape", "subject")

    def __init__(self, start: int, end: int, mark: int, subject: Node, shape: Shape) -> None:
        super().__init__(start, end)
        self.mark = mark
        self.subject = subject
        self.shape = shape

    def parts(self) -> list[Node]:
        return [self.subject]


class Arm(NamedTuple):
    #: `None` matches every value.
    shape: Shape | None
    #: Each with the index of its field, counting from 0.
    binders: list[tuple[int, Binder]]
    body: Node


@final
class Case(Node):
    """The first arm that matches is taken. An `if` is a case on `True` and `False`."""

    __slots__ = ("arms", "subject")

    def __init__(self, start: int, end: int, subject: Node, arms: list[Arm]) -> None:
        super().__init__(start, end)
        self.subject = subject
        self.arms = arms

    def parts(self) -> list[Node]:
        found = [self.subject]
        for arm in self.arms:
            found.extend(binder for _, binder in arm.binders)
            found.append(arm.body)
        return found


@final
class Source:
    def __init__(self, text: str, file: str) -> None:
        self.text = text
        self.file = file
        self.line_starts = [0]
        for line in text.split("\n")[:-1]:
            self.line_starts.append(self.line_starts[-1] + len(line) + 1)

    def place(self, offset: int) -> tuple[int, int]:
        """The line and column, counting from 1."""
        line = bisect_right(self.line_starts, offset)
        return line, offset - self.line_starts[line - 1] + 1

    def locate(self, start: int, end: int) -> Location:
        line, column = self.place(start)
        if line < len(self.line_starts):
            end = min(end, self.line_starts[line] - 1)
        return Location(self.file, line, column, max(end - start, 1))

    def describe(self, node: Node) -> dict[str, int | str]:
        """Where it starts and where its last character is, and its beginning."""
        (line, column), (end_line, end_column) = self.place(node.start), self.place(node.end - 1)
        return {
            "line": line,
            "column": column,
            "end_line": end_line,
            "end_column": end_column,
            "text": self.quote(node),
        }

    def quote(self, node: Node, limit: int = 40) -> str:
        """The beginning of the node's text, on one line."""
        end = min(node.end, node.start + 8 * limit)
        lines = self.text[node.start : end].split("\n")
        text = " ".join(" ".join(line.partition("//")[0] for line in lines).split())
        return text if len(text) <= limit and end == node.end else text[: limit - 3] + "..."


class Program(NamedTuple):
    source: Source
    #: Every expression and binder, each before its parts; then the binders of the inputs.
    nodes: list[Node]
    #: The free variables, in the order of their first use.
    inputs: dict[str, Binder]

    @property
    def root(self) -> Node:
        return self.nodes[0]

    @property
    def expressions(self) -> list[Node]:
        return [node for node in self.nodes if not isinstance(node, Binder)]

    @property
    def constants(self) -> list[int]:
        return sorted({node.value for node in self.nodes if isinstance(node, Integer)})
