"""Marking the alarms that the user has accepted, in comments or in a baseline."""

from __future__ import annotations

import os
from collections.abc import Callable

from chukji.ir.results import Report
from chukji.report import accept_comments


def with_acceptance(
    analyse: Callable[[], Report], files: list[str], baseline_path: str | None, new_baseline_path: str | None
) -> Report:
    path = new_baseline_path or baseline_path
    if path is None:
        return accept_comments.apply(analyse(), files)
    from chukji.report import baseline

    path = os.fspath(path)
    known = None if new_baseline_path else baseline.read(path)  # A bad one is refused before the long part.
    report = accept_comments.apply(analyse(), files)
    if not report.complete:
        return report
    if known is None:
        baseline.write(report, path)
        known = baseline.read(path)
    return baseline.apply(report, known, path)
