"""From offsets in what Clang read to places and text in the user's files."""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate
from typing import Final, final

from chukji.frontends.c import acsl
from chukji.ir.source import Location

_SUBJECT_LENGTH: Final = 60


@final
class SourceFile:
    def __init__(self, name: str, code: bytes, encoding: str) -> None:
        self.name = name
        self.code = code
        self.encoding = encoding
        #: `parsed` is what Clang gets, and all offsets that are passed in refer to it.
        self.parsed, self.edits = acsl.rewrite(code)
        self._edit_starts = [edit.start for edit in self.edits]
        self._is_ascii = code.isascii()
        self._line_starts: list[int] = []
        self._last_line = 1

    def location(self, start: int, end: int) -> Location:
        if self.edits:
            start, end = self._original(start, False), self._original(end, True)
        line = self._line_at(start)
        line_start = self._line_starts[line - 1]
        line_end = self._line_starts[line]
        if end >= line_end:
            end = start + len(self.code[start : min(line_end, start + 400)].rstrip())
        if self._is_ascii or start - line_start > 4000:
            return Location(self.name, line, start - line_start + 1, max(end - start, 1))
        column = len(self._decoded(self.code[line_start:start])) + 1
        return Location(self.name, line, column, max(len(self._decoded(self.code[start:end])), 1))

    def text(self, start: int, end: int) -> str:
        """On one line, and shortened. Empty if it is a broken piece of a macro's use."""
        if end - start > 4 * _SUBJECT_LENGTH:
            return self._one_line(self.parsed[start : start + _SUBJECT_LENGTH - 3]) + "..."
        text = self._one_line(self.parsed[start:end])
        if len(text) > _SUBJECT_LENGTH:
            return text[: _SUBJECT_LENGTH - 3] + "..."
        return text if text.count("(") == text.count(")") or "'" in text or '"' in text else ""

    def assertion_text(self, offset: int) -> str:
        index = bisect_right(self._edit_starts, offset) - 1
        if index < 0 or offset >= self.edits[index].end:
            return ""
        text = self._one_line(self.edits[index].condition)
        return text[1:-1].strip() if text.startswith("(") and text.find(")") == len(text) - 1 else text

    def operator_after(self, offset: int) -> int:
        """Where the next token is, if the offset is at the end of an operand."""
        following = self.parsed[offset : offset + 400]
        return offset + len(following) - len(following.lstrip())

    def _one_line(self, code: bytes) -> str:
        text = self._decoded(code)
        return " ".join(text.split()) if "  " in text or not text.isprintable() else text

    def _decoded(self, code: bytes) -> str:
        return code.decode() if self._is_ascii else code.decode(self.encoding, "replace")

    def _original(self, offset: int, is_end: bool) -> int:
        index = bisect_right(self._edit_starts, offset - int(is_end)) - 1
        if index < 0:
            return offset
        edit = self.edits[index]
        if offset < edit.end:
            return edit.old_end if is_end else edit.old_start
        return offset - edit.end + edit.old_after

    def _line_at(self, offset: int) -> int:
        starts = self._line_starts
        if not starts:
            starts += accumulate(map(len, self.code.splitlines(keepends=True) or [b""]), initial=0)
            starts[-1] += 1
        line = self._last_line
        if not starts[line - 1] <= offset < starts[line]:
            line = self._last_line = min(bisect_right(starts, offset), len(starts) - 1)
        return line
