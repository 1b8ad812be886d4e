"""A file of known alarms, so that only new ones fail a run."""

from __future__ import annotations

import json
import os
from collections import Counter
from typing import Final

from chukji.errors import InputError
from chukji.files import read_text, write_atomically
from chukji.ir.results import Report
from chukji.report.findings import IN_BASELINE
from chukji.report.fingerprints import Identity, identity
from chukji.report.json_ import dump
from chukji.report.sources import Sources
from chukji.report.terminal import counted

VERSION: Final = 1

#: How many alarms and errors there are of each identity.
Known = Counter[tuple[Identity, str]]


def write(report: Report, path: str) -> None:
    sources, root = Sources(), _root(path)
    known = sorted(
        (identity(check, sources, root), check.status)
        for check in report.checks
        if check.is_open and check.accepted is None
    )
    alarms = [{**alarm._asdict(), "status": status} for alarm, status in known]
    write_atomically(path, dump({"version": VERSION, "alarms": alarms}))


def read(path: str) -> Known:
    try:
        stored = json.loads(read_text(path))
        if stored["version"] != VERSION:
            raise InputError(f"{path}: baseline version {stored['version']!r} needs a newer chukji")
        return Counter(
            (Identity(*(alarm[name] for name in Identity._fields)), alarm["status"])
            for alarm in stored["alarms"]
        )
    except json.JSONDecodeError as error:
        raise InputError(f"{path}:{error.lineno}:{error.colno}: not a baseline: {error.msg}") from None
    except (KeyError, TypeError, ValueError, RecursionError):
        raise InputError(f"{path}: not a baseline written by --write-baseline") from None


def apply(report: Report, known: Known, path: str) -> Report:
    """Each entry accepts one finding. An alarm that has become an error is new."""
    sources, root, unused = Sources(), _root(path), known.copy()
    checks = list(report.checks)
    for status, listed_as in (("error", "error"), ("alarm", "alarm"), ("alarm", "error")):
        for index, check in enumerate(checks):
            if check.status == status and check.accepted is None:
                entry = (identity(check, sources, root), listed_as)
                if unused[entry] > 0:
                    unused[entry] -= 1
                    checks[index] = check._replace(accepted=IN_BASELINE)
    warnings = report.warnings
    if unused.total():
        gone = counted(unused.total(), "alarm")
        warnings += (f"{path} lists {gone} that this run does not have; renew it with --write-baseline",)
    return report._replace(checks=tuple(checks), warnings=warnings)


def _root(path: str) -> str:
    return os.path.dirname(os.path.abspath(path))
