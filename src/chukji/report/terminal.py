"""Text that is safe to show, and its colours."""

from __future__ import annotations

from typing import Final

_STYLES: Final = {
    "bold": "1",
    "faint": "2",
    "error": "1;31",
    "proved": "1;32",
    "alarm": "1;33",
    "warning": "1;35",
    "note": "36",
}


def printable(text: str) -> str:
    """The text on one line, with control and other invisible characters spelt out."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def columns_of(text: str) -> int:
    """How many cells of a terminal the text fills."""
    if text.isascii():
        return len(text)
    from unicodedata import combining, east_asian_width

    return sum(0 if combining(char) else 1 + (east_asian_width(char) in "WF") for char in text)


def styled(text: str, style: str, colour: bool) -> str:
    return f"\x1b[{_STYLES[style]}m{printable(text)}\x1b[0m" if colour else printable(text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
