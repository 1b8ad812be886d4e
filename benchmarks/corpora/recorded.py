"""What Eva (Frama-C 25.0) gave on each task within 60 s. These counts do not depend on the machine."""

from __future__ import annotations

import csv
from pathlib import Path
from typing import NamedTuple


class Record(NamedTuple):
    finished: bool
    alarm_lines: int
    assertions_hold: bool
    marked_flagged: frozenset[int]


def recorded(suite: str) -> dict[str, dict[str, Record]]:
    """By task, and then by setting: "default", or a value of `-eva-precision`."""
    records: dict[str, dict[str, Record]] = {}
    with Path(__file__).with_name("eva.tsv").open() as file:
        for row in csv.DictReader(file, delimiter="\t", restval=""):
            if row["suite"] == suite:
                records.setdefault(row["task"], {})[row["precision"]] = Record(
                    row["finished"] == "1",
                    int(row["alarm_lines"]),
                    row["assertions_hold"] == "1",
                    frozenset(int(line) for line in row["marked_flagged"].split(",") if line),
                )
    return records
