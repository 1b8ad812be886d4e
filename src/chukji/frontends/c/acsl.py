"""Turning `//@ assert` comments into C, so that Clang resolves their names, macros and types."""

from __future__ import annotations

import re
from typing import Final, NamedTuple

#: The second argument of the `__builtin_annotation` that stands for an assertion, or how it ends
#: if it names what is not supported.
ASSERTION_MARK: Final = "chukji assertion"
UNSUPPORTED_ENDING: Final = " in an assertion"

_TOKEN: Final = rb"""(?sx) //(?:[^\r\n\\]|\\\r\n|\\.)* | /\*.*?\*/ | "(?:[^"\\\r\n]|\\\r\n|\\.)*"
    | '(?:[^'\\\r\n]|\\.)*' | (?<![^\r\n]) [ \t]* \# (?:[^\r\n\\/]|\\\r\n|\\.|/(?![/*]))* | \w+ | \S"""
_CLAUSE: Final = rb"(?s)(?:^|(?<=;))\s*assert\b\s*(?:\w+\s*:(?!:))*((?:'(?:[^'\\]|\\.)+'|[^;])*)(?:;|$)"
_PIECE: Final = rb"'(?:[^'\\]|\\.)+'|<==>|==>|[()\[\]?:]|[^'()\[\]?:<=]+|."


class Edit(NamedTuple):
    """The bytes from `start` to `end` of the new text replace a comment."""

    start: int
    end: int
    #: Where the assertion was in the old text, and where the comment ended.
    old_start: int
    old_end: int
    old_after: int
    condition: bytes


def rewrite(code: bytes) -> tuple[bytes, list[Edit]]:
    """The code with a statement for each assertion."""
    if (b"//@" not in code and b"/*@" not in code) or b"assert" not in code:
        return code, []
    result = bytearray()
    edits: list[Edit] = []
    copied = 0
    previous = b";"
    for token in re.finditer(_TOKEN, code):
        text = token[0]
        if not text.startswith((b"//", b"/*")):
            previous = previous if text.lstrip().startswith(b"#") else text
            continue
        if text[2:3] != b"@":
            continue
        body = re.sub(rb"@|\\(?=[\r\n])", b" ", text[3:-2] if text.startswith(b"/*") else text[3:])
        body = re.sub(rb"//[^\r\n]*", lambda comment: b" " * len(comment[0]), body)
        for clause in re.finditer(_CLAUSE, body):
            result += code[copied : token.start()]
            copied = token.end()
            start = len(result)
            call = _call(clause[1])
            # Where one statement is expected, the assertion must not take the place of the next.
            result += b"if(%s,0);else " % call if previous in (b")", b"else", b"do") else call + b";"
            old_start = token.start() + 3 + clause.start(1)
            condition = clause[1].rstrip()
            edits.append(Edit(start, len(result), old_start, old_start + len(condition), copied, condition))
        if copied == token.end():
            result += b"\n" * (len(text.splitlines()) - 1)  # Keeps `__LINE__` right.
            edits[-1] = edits[-1]._replace(end=len(result))
    return bytes(result + code[copied:]), edits


def _call(condition: bytes) -> bytes:
    condition = re.sub(rb"\\true\b", b"1", re.sub(rb"\\false\b", b"0", re.sub(rb"[\r\n]", b" ", condition)))
    unknown = re.search(rb"\\\w+", re.sub(rb"'(?:[^'\\]|\\.)+'", b"", condition))
    if unknown:
        return b'__builtin_annotation(0,"\\%s%s")' % (unknown[0], UNSUPPORTED_ENDING.encode())
    pieces = re.findall(_PIECE, condition)
    pieces.reverse()
    text = _without_implications(pieces) + b"".join(reversed(pieces))
    return b'__builtin_annotation(!!(%s),"%s")' % (text, ASSERTION_MARK.encode())


def _without_implications(pieces: list[bytes]) -> bytes:
    """Takes pieces from the end of the list, up to a closing bracket."""
    done = b""
    equivalents: list[list[bytes]] = [[b""]]
    while pieces and pieces[-1] not in (b")", b"]"):
        piece = pieces.pop()
        if piece == b"<==>":
            equivalents.append([b""])
        elif piece == b"==>":
            equivalents[-1].append(b"")
        elif piece in (b"?", b":"):
            done += _joined(equivalents) + piece
            equivalents = [[b""]]
        elif piece in (b"(", b"["):
            inside = _without_implications(pieces)
            equivalents[-1][-1] += piece + inside + (pieces.pop() if pieces else b"")
        else:
            equivalents[-1][-1] += piece
    return done + _joined(equivalents)


def _joined(equivalents: list[list[bytes]]) -> bytes:
    sides = [
        b"".join(b"!(%s)||" % premise for premise in chain[:-1]) + b"(%s)" % chain[-1]
        if len(chain) > 1
        else chain[0]
        for chain in equivalents
    ]
    text = sides[0]
    for side in sides[1:]:
        text = b"!(%s)==!(%s)" % (text, side)
    return text
