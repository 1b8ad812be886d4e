"""Running a grammar over a text, and saying what was expected where it stops."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache
from typing import Any, Final

from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken

MAX_CHARACTERS: Final = 10_000_000
MAX_DIGITS: Final = 1000
MAX_FIELDS: Final = 1000

_DESCRIPTIONS: Final = {
    "NAME": "a name",
    "CONSTRUCTOR": "a constructor",
    "INTEGER": "an integer",
    "INDEX": "'.'",
    "COMPARATOR": "'<'",
    "_WILDCARD": "'_'",
    "$END": "the end of the text",
}
_WORD: Final = re.compile(r"[\w']{1,30}|[<>=!&|]{1,2}|.", re.DOTALL)
_STARTS: Final = {"NAME", "INTEGER", "OPEN_UNIT", "_OPEN", "CONSTRUCTOR", "CONSTRUCTOR_BEFORE_FIELDS", "CASE"}
#: Terminals that are named together when all of them are expected.
_GROUPS: Final = (
    ("an expression", _STARTS | {"MINUS", "LET", "FUN", "IF"}),
    ("an argument", _STARTS),
    ("an operator", {"PLUS", "MINUS", "TIMES"}),
    ("a set", {"_WILDCARD", "_INT", "INTEGER", "_DOTS", "_OPEN", "_NOT", "CONSTRUCTOR"}),
)


class Misread(Exception):
    """What is wrong, and at which offset of the text."""

    def __init__(self, offset: int, message: str) -> None:
        super().__init__(message)
        self.offset = offset


def start_of(token: Token) -> int:
    return token.start_pos or 0


def integer_of(token: Token) -> int:
    if len(token) > MAX_DIGITS:
        raise Misread(start_of(token), f"an integer has at most {MAX_DIGITS} digits")
    return int(token)


def limit_fields(count: int, offset: int) -> None:
    if count > MAX_FIELDS:
        raise Misread(offset, f"a constructor has at most {MAX_FIELDS} fields")


def read(grammar: str, text: str, build: Callable[[str, list[Any]], Any]) -> Any:
    """What `build` makes of the whole text. It is given each rule's name and what it made of the parts."""
    if len(text) > MAX_CHARACTERS:
        raise Misread(0, f"the text is longer than {MAX_CHARACTERS:,} characters")
    try:
        root = _parser(grammar).parse(text)
    except UnexpectedInput as error:
        raise _explain(grammar, text, error) from None
    trees = [root]
    for tree in trees:
        trees.extend(child for child in tree.children if isinstance(child, Tree))
    built: dict[int, Any] = {}
    for tree in reversed(trees):
        parts = [built.pop(id(child)) if isinstance(child, Tree) else child for child in tree.children]
        built[id(tree)] = build(tree.data, parts)
    return built[id(root)]


@cache
def _parser(grammar: str) -> Lark:
    start = "start" if grammar == "sets.lark" else "expression"
    return Lark.open(grammar, __file__, parser="lalr", start=start)


def _explain(grammar: str, text: str, error: UnexpectedInput) -> Misread:
    at_end = isinstance(error, UnexpectedToken) and error.token.type == "$END"
    offset = len(text) if at_end else error.pos_in_stream or 0
    word = _WORD.match(text, offset)
    found = _DESCRIPTIONS["$END"] if word is None else ascii(word[0])
    # The parser that failed has already reduced on the wrong token, and so has lost some options.
    parser: Any = _parser(grammar).parse_interactive(text)
    last_end = 0
    try:
        for token in parser.lexer_thread.lex(parser.parser_state):
            if start_of(token) >= offset:
                break
            parser.feed_token(token)
            last_end = start_of(token) + len(token)
    except UnexpectedInput:
        pass
    # Trying a token copies the values on the stack, which are of no use here and may be deep.
    parser.parser_state.value_stack[:] = [None] * len(parser.parser_state.value_stack)
    expected = _describe(grammar, parser.accepts())
    hint = " (the comparisons are <, <= and ==)" if found in ("'>'", "'>='", "'!='") else ""
    return Misread(last_end if at_end else offset, f"expected {expected}, found {found}{hint}")


def _describe(grammar: str, terminals: set[str]) -> str:
    names = []
    for name, members in _GROUPS:
        if members <= terminals:
            names.append(name)
            terminals = (
                terminals - members - ({"COMPARATOR", "DOT", "INDEX"} if name == "an operator" else set())
            )
    spellings = {
        _DESCRIPTIONS.get(terminal)
        or f"'{_parser(grammar).get_terminal(terminal).pattern.value.partition('(?')[0]}'"
        for terminal in terminals
    }
    *others, last = sorted(spellings) + names
    return f"{', '.join(others)} or {last}" if others else last
