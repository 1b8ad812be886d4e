"""From the text of a Fun program to its syntax tree."""

from __future__ import annotations

from typing import Any

from lark import Token

from chukji.errors import InputError
from chukji.frontends.fun import syntax
from chukji.frontends.fun.reading import Misread, integer_of, limit_fields, read, start_of
from chukji.frontends.fun.scopes import resolve
from chukji.frontends.fun.syntax import Arm, Binder, Node, Shape


def parse(text: str, file: str) -> syntax.Program:
    source = syntax.Source(text, file)
    try:
        return resolve(source, read("grammar.lark", text, _Builder(text).build))
    except Misread as error:
        raise InputError(f"{source.locate(error.offset, error.offset)}: {error}") from None


class _Builder:
    def __init__(self, text: str) -> None:
        self.text = text
        #: The extent of each expression in parentheses, with them.
        self.grouped: dict[Node, tuple[int, int]] = {}

    def extent(self, part: Node | Token) -> tuple[int, int]:
        if isinstance(part, Token):
            return start_of(part), start_of(part) + len(part)
        return self.grouped.get(part) or (part.start, part.end)

    def build(self, rule: str, parts: list[Any]) -> object:
        match rule:
            case "fields":
                return parts
            case "pattern":
                return _pattern(parts)
            case "arm":
                return Arm(parts[0][0], parts[0][1], parts[1])
            case "group":
                opening = self.text.rindex("(", 0, self.extent(parts[0])[0])
                self.grouped[parts[0]] = opening, start_of(parts[1]) + 1
                return parts[0]
        parts = [part for part in parts if part is not None]
        return self.expression(rule, parts, self.extent(parts[0])[0], self.extent(parts[-1])[1])

    def expression(self, rule: str, parts: list[Any], start: int, end: int) -> Node:
        first = parts[0]
        match rule:
            case "variable":
                if first == "_":
                    raise Misread(start, "'_' binds nothing, so it has no value")
                return syntax.Variable(start, str(first))
            case "call":
                return syntax.Call(start, end, first, parts[1])
            case "integer":
                return syntax.Integer(start, end, integer_of(first))
            case "unit":
                return syntax.Unit(start, end)
            case "binary":
                return syntax.Operation(start, end, start_of(parts[1]), str(parts[1]), [first, parts[2]])
            case "negation":
                if isinstance(parts[1], syntax.Integer):
                    return syntax.Integer(start, end, -parts[1].value)
                return syntax.Operation(start, end, start, "-", [parts[1]])
            case "constant":
                return syntax.Construction(start, end, str(first), [])
            case "construction":
                limit_fields(len(parts[1]), start)
                return syntax.Construction(start, end, str(first), parts[1])
            case "selection":
                index = integer_of(parts[3].update(value=parts[3][1:])) if parts[3:] else 1
                if index == 0:
                    raise Misread(start_of(parts[3]), "fields count from 1")
                limit_fields(index, start_of(parts[-1]))
                return syntax.Selection(
                    start, end, start_of(parts[1]), first, Shape(str(parts[2]), index, True)
                )
            case "conditional":
                arms = [Arm(syntax.TRUE, [], parts[2]), Arm(syntax.FALSE, [], parts[3])]
                return syntax.Case(start, end, parts[1], arms)
            case "case":
                return syntax.Case(start, end, parts[1], parts[2:-1])
            case "function":
                return self.function(start, parts[1:-1], parts[-1])
        _, name, *parameters, bound, body = parts
        if parameters:
            bound = self.function(start_of(parameters[0]), parameters, bound)
        elif rule == "let_rec" and not isinstance(bound, syntax.Function):
            raise Misread(start_of(name), f"'let rec' defines a function, so '{name}' needs a parameter")
        return syntax.Let(start, end, _binder(name), bound, body, recursive=rule == "let_rec")

    def function(self, start: int, parameters: list[Token], body: Node) -> Node:
        end = self.extent(body)[1]
        for parameter in reversed(parameters[1:]):
            body = syntax.Function(start_of(parameter), end, _binder(parameter), body, partial=True)
        return syntax.Function(start, end, _binder(parameters[0]), body, partial=False)


def _binder(name: Token) -> Binder:
    return Binder(start_of(name), str(name))


def _pattern(parts: list[Token]) -> tuple[Shape | None, list[tuple[int, Binder]]]:
    head = parts[0]
    if head.type == "NAME":
        if head != "_":
            raise Misread(start_of(head), f"a pattern is a constructor or '_', not the name '{head}'")
        return None, []
    fields = [part for part in parts if part.type == "NAME"]
    limit_fields(len(fields), start_of(head))
    binders: dict[str, tuple[int, Binder]] = {}
    for index, field in enumerate(fields):
        if field in binders:
            raise Misread(start_of(field), f"the pattern binds '{field}' twice")
        if field != "_":
            binders[field] = index, _binder(field)
    shape = Shape(str(head), len(fields), any(part.type == "ELLIPSIS" for part in parts))
    return shape, list(binders.values())
