"""Check generated programs of growing size, and measure what -j and the cache save."""

from __future__ import annotations

import argparse
import json
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from benchmarks.process import Usage, chukji_command, measure
from benchmarks.scaling.shapes import SHAPES, Generated, generate
from benchmarks.tables import table

_MEASURES = ("growth", "jobs", "cache")


class Run(NamedTuple):
    usage: Usage
    #: What the run found, or why it does not count.
    verdict: str
    #: The report in JSON. Empty if the run does not count.
    report: str = ""


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scaling", description=__doc__)
    add = parser.add_argument
    add("measures", nargs="*", metavar="MEASURE", help=f"{', '.join(_MEASURES)} (default: all)")
    add("--shapes", nargs="+", choices=SHAPES, default=list(SHAPES))
    add(
        "--lines",
        nargs="+",
        type=int,
        default=[1_000, 10_000, 100_000],
        help="-j and the cache take the last",
    )
    add("--effort", choices=("low", "normal", "high"), default="normal")
    add("--limit", type=float, default=1800, metavar="SECONDS", help="stop a run then")
    add("--keep", type=Path, metavar="FOLDER", help="leave the programs there, as FOLDER/SHAPE-LINES")
    add("--generate-only", action="store_true", help="with --keep, check nothing")
    arguments = parser.parse_args(argv)
    if unknown := set(arguments.measures) - set(_MEASURES):
        parser.error(f"unknown measure '{min(unknown)}'; there are {', '.join(_MEASURES)}")
    if arguments.generate_only and not arguments.keep:
        parser.error("--generate-only needs --keep")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments, Path(scratch))
        if arguments.generate_only:
            for shape in arguments.shapes:
                for lines in arguments.lines:
                    print(bench.program(shape, lines)[0])
            return
        for name in arguments.measures or _MEASURES:
            print({"growth": bench.growth, "jobs": bench.jobs, "cache": bench.cache}[name](), flush=True)


class Bench:
    def __init__(self, arguments: argparse.Namespace, scratch: Path) -> None:
        self._arguments = arguments
        self._scratch = scratch

    def growth(self) -> str:
        rows = []
        for shape in self._arguments.shapes:
            previous = None
            for lines in self._arguments.lines:
                folder, program = self.program(shape, lines)
                run = self._check(folder, program, "--no-cache")
                growth = _ratio(run, previous) if previous else ""
                rows.append((shape, f"{program.lines:,}", *_costs(run), growth, run.verdict))
                previous = run
        return table(("shape", "lines", "seconds", "peak MB", "times the row above", "result"), rows)

    def jobs(self) -> str:
        folder, program = self.program("modules", self._arguments.lines[-1], many_entries=True)
        one, two = (self._check(folder, program, "--no-cache", f"-j{count}") for count in (1, 2))
        row = (f"{program.lines:,}", len(program.entries), *_speed_up(one, two))
        return table(("lines", "entries", "-j 1, seconds", "-j 2, seconds", "times as fast", "report"), [row])

    def cache(self) -> str:
        rows = []
        for shape in self._arguments.shapes:
            folder, program = self.program(shape, self._arguments.lines[-1])
            without = self._check(folder, program, "--no-cache")
            first, second = self._check(folder, program), self._check(folder, program)
            rows.append((shape, f"{program.lines:,}", _costs(without)[0], *_speed_up(first, second)))
        heads = (
            "shape",
            "lines",
            "--no-cache, seconds",
            "first run",
            "second run",
            "times as fast",
            "report",
        )
        return table(heads, rows)

    def program(self, shape: str, lines: int, many_entries: bool = False) -> tuple[Path, Generated]:
        name = f"{'entries' if many_entries else shape}-{lines}"
        folder = (self._arguments.keep or self._scratch).resolve() / name
        return folder, generate(shape, lines, folder, many_entries)

    def _check(self, folder: Path, program: Generated, *options: str) -> Run:
        output = self._scratch / "report.json"
        command = [
            *(*chukji_command(), "check", *program.files, "--entry", ",".join(program.entries), *options),
            *("--effort", self._arguments.effort, "--format", "json", "-o", str(output)),
        ]
        usage = measure(command, folder, self._arguments.limit, CHUKJI_CACHE=str(self._scratch / "cache"))
        print(f"{' '.join((folder.name, *options))}: {usage.seconds:.1f} s", file=sys.stderr, flush=True)
        if usage.status not in (0, 1):
            return Run(usage, usage.failure)
        text = output.read_text()
        checks = json.loads(text)["checks"]
        alarms = [(c["file"], c["line"]) for c in checks if c["status"] in ("alarm", "error")]
        if ("main.c", program.faulty_line) not in alarms:
            return Run(usage, "MISSED THE FAULT")
        return Run(usage, f"{len(checks):,} checks, {len(alarms) - 1:,} false alarms", text)


def _costs(run: Run) -> tuple[str, str]:
    return f"{run.usage.seconds:.2f}", f"{run.usage.peak_mb:.0f}"


def _ratio(one: Run, other: Run) -> str:
    return f"{one.usage.seconds / other.usage.seconds:.1f}" if one.report and other.report else ""


def _speed_up(slow: Run, quick: Run) -> tuple[str, ...]:
    failures = [run.verdict for run in (slow, quick) if not run.report]
    agreement = failures[0] if failures else "the same" if slow.report == quick.report else "DIFFERS"
    return _costs(slow)[0], _costs(quick)[0], _ratio(slow, quick), agreement


if __name__ == "__main__":
    main()
