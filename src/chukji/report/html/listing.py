"""Source lines cut into runs of one style."""

from __future__ import annotations

from itertools import groupby
from typing import Any, Final

from pygments.lexers import find_lexer_class_by_name
from pygments.token import Comment, Keyword, Number, String

from chukji.ir.results import CheckResult
from chukji.report.terminal import printable

_STYLES: Final = (
    (Comment.Preproc, "directive"),
    (Comment.PreprocFile, "string"),
    (Comment, "comment"),
    (Keyword, "keyword"),
    (String, "string"),
    (Number, "number"),
)
#: A style, and the text that has it.
Run = tuple[str, str]


def listing(lines: list[str], findings: list[CheckResult]) -> list[list[str]]:
    """For each line, styles and texts in turn. The findings come most urgent first, and are underlined."""
    rows = _highlighted(lines)
    on_line: dict[int, list[CheckResult]] = {}
    for check in findings:
        on_line.setdefault(check.line, []).append(check)
    for number, checks in on_line.items():
        if 0 < number <= len(lines):
            rows[number - 1] = _underlined(rows[number - 1], checks)
    return [[part for style, text in row for part in (style, _visible(text))] for row in rows[: len(lines)]]


def _highlighted(lines: list[str]) -> list[list[Run]]:
    """While and Fun have C's comments and numbers, which is near enough."""
    lexer: Any = find_lexer_class_by_name("c")(stdlibhighlighting=False, platformhighlighting=False)
    styles: dict[object, str] = {}
    rows: list[list[Run]] = [[]]
    for _, token, text in lexer.get_tokens_unprocessed("\n".join(lines) + "\n"):
        if token not in styles:
            styles[token] = next((name for family, name in _STYLES if token in family), "")
        for index, piece in enumerate(text.split("\n")):
            if index:
                rows.append([])
            row = rows[-1]
            if row and row[-1][0] == styles[token]:
                row[-1] = (styles[token], row[-1][1] + piece)
            elif piece:
                row.append((styles[token], piece))
    return rows


def _underlined(row: list[Run], checks: list[CheckResult]) -> list[Run]:
    cells = [(style, char) for style, text in row for char in text]
    marks = [""] * len(cells)
    for check in reversed(checks):
        for column in range(max(check.column - 1, 0), min(check.column - 1 + check.width, len(cells))):
            marks[column] = f" mark {check.status if check.accepted is None else 'accepted'}"
    marked = ((style + mark, char) for (style, char), mark in zip(cells, marks, strict=True))
    return [(style, "".join(char for _, char in run)) for style, run in groupby(marked, lambda cell: cell[0])]


def _visible(text: str) -> str:
    return "\t".join(map(printable, text.split("\t")))
