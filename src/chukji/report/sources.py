"""The user's source lines, for quoting."""

from __future__ import annotations

import os

from chukji.errors import InputError
from chukji.files import read_text
from chukji.ir.results import CheckResult


class Sources:
    """Reads each file once. One that cannot be read, such as a name from `#line`, has no lines."""

    def __init__(self) -> None:
        self._lines: dict[str, list[str]] = {}

    def lines(self, file: str) -> list[str]:
        if file not in self._lines:
            text = source_text(file)
            self._lines[file] = text.removesuffix("\n").split("\n") if text else []
        return self._lines[file]

    def line_of(self, check: CheckResult) -> str:
        lines = self.lines(check.file)
        return lines[check.line - 1] if 0 < check.line <= len(lines) else ""


def source_text(file: str) -> str:
    try:
        return read_text(file) if os.path.isfile(file) else ""
    except InputError:
        return ""
