"""Real libraries, checked with `--library` and nothing else: python -m benchmarks.projects FOLDER

The folder holds checkouts named cJSON, lz4 and littlefs.
"""

from __future__ import annotations

import argparse
import json
import tempfile
from pathlib import Path

from benchmarks.process import chukji_command, measure
from benchmarks.tables import table

SOURCES = {
    "cJSON": ["cJSON.c", "cJSON_Utils.c"],
    "lz4": ["lib"],
    "littlefs": ["lfs.c", "lfs_util.c"],
}
HEADER = ["Project", "Checks", "Proved", "Unreachable", "Alarms", "Errors", "Never fail", "Seconds", "MB"]


def row(name: str, folder: Path, effort: str, limit: float) -> list[object]:
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch, "report.json")
        options = ["--library", "--effort", effort, "--no-cache", "--format", "json", "-o", str(output)]
        usage = measure([*chukji_command(), "check", *SOURCES[name], *options], folder / name, limit)
        if usage.status not in (0, 1):
            return [name, usage.failure, *[""] * (len(HEADER) - 2)]
        summary = json.loads(output.read_text())["summary"]
    counts = [summary[status] for status in ("proved", "unreachable", "alarm", "error")]
    share = (counts[0] + counts[1]) / sum(counts)
    return [name, sum(counts), *counts, f"{share:.1%}", f"{usage.seconds:.0f}", f"{usage.peak_mb:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", choices=SOURCES, action="append")
    parser.add_argument("--effort", choices=["low", "normal", "high"], default="normal")
    parser.add_argument("--limit", type=float, default=600, help="seconds for each project")
    options = parser.parse_args()
    names = options.only or list(SOURCES)
    for name in names:
        if not (options.folder / name).is_dir():
            parser.error(f"{options.folder} has no folder {name}")
    print(
        table(HEADER, [row(name, options.folder.resolve(), options.effort, options.limit) for name in names])
    )


if __name__ == "__main__":
    main()
