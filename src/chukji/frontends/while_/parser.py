"""From text to a syntax tree, or to an error that gives the place and what was expected there."""

from __future__ import annotations

import re
from fractions import Fraction
from functools import cache
from typing import Final, cast

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from chukji.errors import InputError
from chukji.files import read_text
from chukji.frontends.while_ import syntax
from chukji.ir.source import Location

MAX_NESTING: Final = 100
MAX_DIGITS: Final = 1000
_LONGEST_QUOTE: Final = 60

_END: Final = "the end of the file"
_DESCRIPTIONS: Final = {"NAME": "a name", "NUMBER": "a number", "$END": _END}
#: Tokens that are expected together are named together.
_GROUPS: Final = {
    "a command": {"a name", "'skip'", "'input'", "'assume'", "'assert'", "'if'", "'while'", "'{'"},
    "an expression": {"a name", "a number", "'('", "'-'", "'!'", "'?'", "'true'", "'false'"},
}
_OPERATORS: Final = {f"'{sign}'" for sign in ("+", "-", "*", "/", "%", "&&", "||")}
_COMPARATORS: Final = {f"'{sign}'" for sign in ("<", "<=", "==", "!=", ">=", ">")}

Node = Tree[Token]


def read(path: str) -> syntax.Source:
    return parse(read_text(path), path)


def parse(text: str, file: str) -> syntax.Source:
    tree = _tree(text, file)
    builder = _Builder(text, file)
    *declarations, body = _subtrees(tree)
    reals = frozenset(builder.name(name) for declaration in declarations for name in declaration.children)
    command = builder.command(body, 0)
    end = Location(file, text.rstrip("\n").count("\n") + 2, 1, 0)
    return syntax.Source(text, command, tuple(builder.names), reals, end)


@cache
def _lark() -> Lark:
    return Lark.open(
        "grammar.lark", __file__, start="program", parser="lalr", lexer="basic", propagate_positions=True
    )


def _tree(text: str, file: str) -> Node:
    parser = _lark().parse_interactive("")
    tokens: list[Token] = []
    try:
        for token in _lark().lex(text):
            if tokens and tokens[-1].type == "RBRACE" and token.type not in ("ELSE", "SEMICOLON", "RBRACE"):
                tokens.append(Token.new_borrow_pos("SEMICOLON", ";", tokens[-1]))
                parser.feed_token(tokens[-1])
            found = repr(_shorten(str(token)))
            place = f"{token.line}:{token.column}"
            parser.feed_token(token)
            tokens.append(token)
        found = _END
        place = f"{tokens[-1].end_line}:{tokens[-1].end_column}" if tokens else "1:1"
        return cast(Node, parser.feed_token(Token("$END", "")))
    except UnexpectedCharacters as error:
        found, place = repr(error.char), f"{error.line}:{error.column}"
    except UnexpectedToken:
        pass
    raise InputError(f"{file}:{place}: expected {_expected(tokens)}, found {found}")


def _expected(tokens: list[Token]) -> str:
    # The parser that failed has already reduced on the wrong token, and so has lost some options.
    parser = _lark().parse_interactive("")
    for token in tokens:
        parser.feed_token(token)
    options = {
        _DESCRIPTIONS.get(name) or f"'{_lark().get_terminal(name).pattern.value}'"
        for name in parser.accepts()  # type: ignore[no-untyped-call]
    }
    named = [name for name, members in _GROUPS.items() if members <= options]
    for name in named:
        options -= _GROUPS[name]
    if options >= _OPERATORS:
        named.append("an operator")
        options -= _OPERATORS | _COMPARATORS
    *others, last = named + sorted(options)
    return f"{', '.join(others)} or {last}" if others else last


def _shorten(text: str) -> str:
    return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 3] + "..."


def _subtrees(tree: Node) -> list[Node]:
    return [child for child in tree.children if isinstance(child, Tree)]


class _Builder:
    def __init__(self, text: str, file: str) -> None:
        self.text = text
        self.file = file
        self.names: dict[str, None] = {}

    def name(self, token: Token | Node) -> str:
        self.names[str(token)] = None
        return str(token)

    def span(self, tree: Node, depth: int) -> syntax.Span:
        if tree.meta.empty:
            return syntax.Span(Location(self.file, 1, 1, 0), "")
        source = self.text[tree.meta.start_pos : tree.meta.end_pos]
        location = Location(self.file, tree.meta.line, tree.meta.column, len(source.partition("\n")[0]))
        if depth > MAX_NESTING:
            raise InputError(f"{location}: nested more than {MAX_NESTING} levels deep")
        return syntax.Span(location, _shorten(" ".join(re.sub("//.*", "", source).split())))

    def command(self, tree: Node, depth: int) -> syntax.Command:
        span = self.span(tree, depth)
        inner = _subtrees(tree)
        depth += 1
        match tree.data:
            case "block" | "sequence":
                members = _subtrees(inner[0]) if tree.data == "block" else inner
                if len(members) == 1:
                    return self.command(members[0], depth)
                if members:
                    return syntax.Sequence(span, tuple(self.command(member, depth) for member in members))
            case "assign":
                return syntax.Assign(span, self.name(tree.children[0]), self.expression(inner[0], depth))
            case "input":
                return syntax.Input(span, self.name(tree.children[0]))
            case "assume":
                return syntax.Assume(span, self.expression(inner[0], depth))
            case "assert":
                return syntax.Assert(span, self.expression(inner[0], depth))
            case "while":
                return syntax.While(span, self.expression(inner[0], depth), self.command(inner[1], depth))
            case "if":
                condition, then = self.expression(inner[0], depth), self.command(inner[1], depth)
                return syntax.If(span, condition, then, self.command(inner[2], depth) if inner[2:] else None)
        return syntax.Skip(span)

    def expression(self, tree: Node, depth: int) -> syntax.Expression:
        span = self.span(tree, depth)
        inner = _subtrees(tree)
        signs = []
        if tree.data in ("comparison", "sum", "product"):
            signs = [str(part.children[0]) for part in inner[1::2]]
            inner = inner[::2]
        operands = [self.expression(part, depth + 1) for part in inner]
        match tree.data:
            case "expression" | "conjunction":
                return syntax.Junction(span, "||" if tree.data == "expression" else "&&", tuple(operands))
            case "comparison":
                return syntax.Comparison(span, signs[0], operands[0], operands[1])
            case "sum" | "product":
                return syntax.Arithmetic(span, operands[0], tuple(zip(signs, operands[1:], strict=True)))
            case "minus":
                return syntax.Arithmetic(span, syntax.Number(span, 0), (("-", operands[0]),))
            case "not":
                return syntax.Not(span, operands[0])
            case "parentheses":
                return operands[0]
            case "name":
                return syntax.Name(span, self.name(tree.children[0]))
            case "number":
                digits = str(tree.children[0])
                if len(digits) > MAX_DIGITS:
                    raise InputError(f"{span.location}: a number has at most {MAX_DIGITS} digits")
                return syntax.Number(span, Fraction(digits) if "." in digits else int(digits))
            case "true" | "false":
                return syntax.Number(span, int(tree.data == "true"))
        return syntax.Choice(span)
