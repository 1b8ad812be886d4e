"""The campaign. It exits with 1 if anything was found, and saves each such program, shrunk."""

from __future__ import annotations

import argparse
import os
import shutil
import sys
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Final

from soundness import csmith
from soundness.campaign import Verdict, examine, shrunk
from soundness.cases import case

_BATCH: Final = 50


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m soundness", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="CASE", help="only these, such as own-17 or csmith-4")
    parser.add_argument("--own", type=int, default=9000, metavar="N", help="programs from the fragments")
    parser.add_argument("--csmith", type=int, default=1000, metavar="N", help="programs from Csmith")
    parser.add_argument("--first", type=int, default=0, metavar="SEED", help="the first seed")
    parser.add_argument(
        "--shrink", type=int, default=2, metavar="N", help="how many to shrink for each title"
    )
    parser.add_argument(
        "--timeout", type=float, default=0.3, metavar="SECONDS", help="of each analysis; 0 for none"
    )
    parser.add_argument("-j", type=int, default=os.cpu_count(), metavar="N", help="processes")
    parser.add_argument("-o", type=Path, default=Path("build/soundness"), metavar="DIR", help="where to save")
    arguments = parser.parse_args()
    for name in arguments.names:
        origin, _, seed = name.partition("-")
        if origin not in ("own", "csmith") or not seed.isdecimal():
            parser.error(f"{name} is not the name of a case")
    arguments.names = arguments.names or [
        f"{origin}-{arguments.first + number}"
        for origin in ("csmith", "own")
        for number in range(getattr(arguments, origin))
    ]
    if not shutil.which("gcc"):
        parser.error("gcc is not installed")
    if any(name.startswith("csmith") for name in arguments.names) and not csmith.safe_arithmetic():
        parser.error("Csmith or its headers are not installed: install them, or use --csmith 0")
    return arguments


def _batch(timeout: float, names: list[str]) -> list[Verdict]:
    return examine([case(name) for name in names], timeout or None)


def _verdicts(names: list[str], jobs: int, timeout: float) -> Iterator[Verdict]:
    batches = [names[start : start + _BATCH] for start in range(0, len(names), _BATCH)]
    with ProcessPoolExecutor(jobs) as pool:
        for number, verdicts in enumerate(pool.map(partial(_batch, timeout), batches), 1):
            yield from verdicts
            if sys.stderr.isatty():
                print(f"{number} of {len(batches)} batches", end="\r", file=sys.stderr)


def _save(verdict: Verdict, folder: Path) -> None:
    path = folder / f"{verdict.case.name}.c"
    notes = [verdict.case.options, *map(str, verdict.findings)]
    folder.mkdir(parents=True, exist_ok=True)
    path.write_text(
        verdict.case.source + "".join(f"// {line}\n" for note in notes for line in note.split("\n"))
    )
    print(f"{path}: {verdict.findings[0]}", flush=True)


def main() -> int:
    arguments = _arguments()
    counts: dict[str, Counter[str]] = {"own": Counter(), "csmith": Counter()}
    titles: Counter[tuple[str, str]] = Counter()
    for verdict in _verdicts(arguments.names, arguments.j, arguments.timeout):
        tally = counts[verdict.case.name.partition("-")[0]]
        tally.update(verdict.counts)
        tally.update({f"{finding.sort} programs" for finding in verdict.findings})
        if verdict.findings:
            first = verdict.findings[0]
            titles[first.sort, first.title] += 1
            smaller = (
                shrunk(verdict.case, first)
                if titles[first.sort, first.title] <= arguments.shrink
                else verdict
            )
            _save(smaller if smaller.findings else verdict, arguments.o)
    rows = [*(counts["own"] + counts["csmith"]), *(f"{sort} programs" for sort in ("unsound", "crash"))]
    print("\n| | Own generator | Csmith |\n|---|--:|--:|")
    for row in dict.fromkeys(rows):
        print(f"| {row} | {counts['own'][row]:,} | {counts['csmith'][row]:,} |")
    for (sort, title), count in titles.most_common():
        print(f"{count:>6}  {sort}: {title}")
    return int(bool(titles))


if __name__ == "__main__":
    sys.exit(main())
