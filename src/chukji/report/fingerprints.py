"""What identifies an alarm while the code around it changes."""

from __future__ import annotations

import os
from typing import NamedTuple

from chukji.ir.results import CheckResult
from chukji.report.sources import Sources


class Identity(NamedTuple):
    """Free of line numbers, layout and values. Copies of a line in one function share it."""

    file: str
    function: str
    kind: str
    #: The line's code and the operation within it, without blanks or comments.
    code: str
    operation: str


def identity(check: CheckResult, sources: Sources, root: str) -> Identity:
    import re

    line = sources.line_of(check)
    operation = line[check.column - 1 : check.column - 1 + check.width]
    noise = r"""("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')|//.*|/\*.*?(?:\*/|$)|\s+"""
    code, operation = (re.sub(noise, r"\1", text) for text in (line, operation))
    return Identity(relative_path(check.file, root), check.function, check.kind, code, operation)


def relative_path(file: str, root: str) -> str:
    return os.path.relpath(os.path.realpath(file or "."), os.path.realpath(root)).replace(os.sep, "/")


def repository_root() -> str:
    """The top of the repository that holds the working folder, or else that folder."""
    folder = os.getcwd()
    while not os.path.exists(os.path.join(folder, ".git")):
        if folder == os.path.dirname(folder):
            return os.getcwd()
        folder = os.path.dirname(folder)
    return folder
