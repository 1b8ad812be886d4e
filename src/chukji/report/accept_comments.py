"""Comments of the form `// chukji: accept KIND: REASON`, each of which accepts one alarm."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from typing import Final

from chukji.ir.results import Report
from chukji.report.findings import HEADLINES
from chukji.report.sources import source_text

_LITERAL_OR_COMMENT: Final = r"""(?s)"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|(//[^\n]*|/\*.*?\*/)"""
_REQUEST: Final = r"(?s)/[/*][\s*]*chukji:\s*accept\b\s*([\w-]*)[\s:]*(.*?)\s*(?:\*/)?"


def apply(report: Report, files: list[str]) -> Report:
    """Comments are sought in these files and in every other that has analysed code."""
    if not report.complete:
        return report
    checks, warnings = list(report.checks), list(report.warnings)
    waiting: dict[tuple[str, int, str], list[int]] = {}
    for index, check in enumerate(checks):
        if check.is_open:
            waiting.setdefault((check.file, check.line, check.kind), []).append(index)
    analysed = {check.file for check in checks} | {at.file for at in report.coverage}
    known = set(map(os.path.realpath, analysed))
    for file in sorted(analysed.union(file for file in files if os.path.realpath(file) not in known)):
        for line, target, kind, reason in _requests(source_text(file).removesuffix("\n")):
            if kind not in HEADLINES:
                problem = f"'{kind}' is no kind of check; write 'chukji: accept KIND: REASON'"
            elif not any(char.isalnum() for char in reason):
                problem = f"no reason given, so nothing is accepted; write 'chukji: accept {kind}: REASON'"
            elif waiting.get((file, target, kind)):
                index = waiting[file, target, kind].pop(0)
                checks[index] = checks[index]._replace(accepted=reason)
                continue
            else:
                problem = f"stale comment: line {target} has no {kind} alarm to accept"
            warnings.append(f"{file}:{line}: {problem}")
    return report._replace(checks=tuple(checks), warnings=tuple(warnings))


def _requests(text: str) -> Iterator[tuple[int, int, str, str]]:
    """Each comment's line, the line it is about (its own, or the next with code), its kind and reason."""
    if "chukji:" not in text:
        return
    comments = [token for token in re.finditer(_LITERAL_OR_COMMENT, text) if token[1]]
    code = re.sub(_LITERAL_OR_COMMENT, lambda t: "\n" * t[0].count("\n") if t[1] else t[0], text).split("\n")
    line, counted_to = 1, 0
    for comment in comments:
        request = re.fullmatch(_REQUEST, comment[0])
        if request:
            line += text.count("\n", counted_to, comment.start())
            counted_to = comment.start()
            target = next((n for n in range(line, len(code) + 1) if code[n - 1].strip()), line)
            yield line, target, request[1], " ".join(request[2].split())
