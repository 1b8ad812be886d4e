"""Tables of plain text."""

from __future__ import annotations

from collections.abc import Sequence
from unicodedata import east_asian_width

from chukji.report.terminal import printable


def columns(rows: Sequence[Sequence[str]], separator: str = "  ") -> list[str]:
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    padded = [
        [cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        for row in cells
    ]
    return [separator.join(row).rstrip() for row in padded]


def _width(text: str) -> int:
    return len(text) + sum(east_asian_width(character) in "WF" for character in text)
