"""Check public C corpora, and print the figures beside those of Frama-C's Eva."""

from __future__ import annotations

import argparse
import csv
import re
import shlex
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.corpora.metrics import comparison, summary
from benchmarks.corpora.recorded import recorded
from benchmarks.corpora.suites import REPOSITORIES, Task, tasks
from benchmarks.corpora.tools import Outcome, run_chukji, run_eva

Pair = tuple[Outcome, Outcome | None]


def main(argv: list[str] | None = None) -> None:
    arguments = _arguments(argv)
    everything: list[Pair] = []
    with tempfile.TemporaryDirectory() as scratch:
        for suite in arguments.suites or REPOSITORIES:
            pairs = _run(_chosen(suite, arguments, Path(scratch)), arguments, Path(scratch))
            if pairs:
                print(summary(suite, [ours for ours, _ in pairs]), flush=True)
            if pairs and arguments.eva:
                print(comparison([(ours, eva) for ours, eva in pairs if eva]), flush=True)
            everything += pairs
    if not everything:
        raise SystemExit("no task was chosen")
    if arguments.tsv:
        _write_tsv(everything, arguments.tsv)
    if arguments.plot:
        from benchmarks.corpora.plot import plot

        plot([(ours, eva) for ours, eva in everything if eva], arguments.plot)


def _arguments(argv: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.corpora", description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, help="holds a clone of each corpus, under its repository's name")
    add("suites", nargs="*", metavar="SUITE", help=f"{', '.join(REPOSITORIES)} (default: all)")
    add("--effort", choices=("low", "normal", "high"))
    add("--domain", metavar="NAME[,NAME...]")
    add("--join", choices=("reduced", "plain"))
    add("--options", default="", metavar="TEXT", help="further options for chukji, as in --options='-fwrapv'")
    add("--limit", type=float, metavar="SECONDS", help="stop a task then (default: 30 for loops, else 300)")
    add("--only", default="", metavar="REGEX", help="only the tasks whose names match")
    add("--skip", metavar="REGEX", help="leave out the tasks whose names match")
    add("--every", type=int, default=1, metavar="N", help="only every Nth task")
    add("-j", type=int, default=1, metavar="N", help="tasks at a time; above 1 the times mean little")
    add("--tsv", type=Path, metavar="FILE", help="write a row for each task")
    add("--json", type=Path, metavar="FOLDER", help="keep each report, as FOLDER/SUITE/TASK.json")
    add("-v", action="store_true", help="show each task as it ends, on standard error")
    add("--eva", action="store_true", help="run Eva in turn, on the tasks that it is recorded to finish")
    add("--eva-precision", type=int, metavar="N", help="default: none for --effort low, else 3")
    add("--plot", type=Path, metavar="FILE", help="with --eva, draw each task's time and memory")
    arguments = parser.parse_intermixed_args(argv)
    for suite in arguments.suites:
        if suite not in REPOSITORIES:
            parser.error(f"unknown suite '{suite}'; there are {', '.join(REPOSITORIES)}")
    if arguments.plot and not arguments.eva:
        parser.error("--plot needs --eva")
    if arguments.eva_precision is None and arguments.effort != "low":
        arguments.eva_precision = 3
    return arguments


def _chosen(suite: str, arguments: argparse.Namespace, scratch: Path) -> list[Task]:
    chosen = [
        task
        for task in tasks(suite, arguments.folder, scratch)
        if re.search(arguments.only, task.name)
        and not (arguments.skip and re.search(arguments.skip, task.name))
    ]
    if arguments.eva:
        setting = "default" if arguments.eva_precision is None else str(arguments.eva_precision)
        records = {name: settings.get(setting) for name, settings in recorded(suite).items()}
        chosen = [task for task in chosen if (record := records.get(task.name)) is None or record.finished]
    return chosen[:: arguments.every]


def _run(chosen: list[Task], arguments: argparse.Namespace, scratch: Path) -> list[Pair]:
    given = vars(arguments)
    options = [f"--{name}={given[name]}" for name in ("effort", "domain", "join") if given[name]]
    options += shlex.split(arguments.options)

    def run(task: Task) -> Pair:
        limit = arguments.limit or (30 if task.suite == "loops" else 300)
        report = Path(task.suite, task.name.replace("/", "_") + ".json")
        ours = run_chukji(task, options, limit, (arguments.json or scratch).resolve() / report)
        table = scratch / f"{report.stem}.csv"
        eva = run_eva(task, arguments.eva_precision, limit, table) if arguments.eva else None
        if arguments.v:
            result = ours.failure or f"{len(ours.alarm_lines)} alarm lines"
            print(f"{task.name}: {ours.usage.seconds:.2f} s, {result}", file=sys.stderr, flush=True)
        return ours, eva

    with ThreadPoolExecutor(arguments.j) as threads:
        return list(threads.map(run, chosen))


def _write_tsv(pairs: list[Pair], path: Path) -> None:
    rows = [
        {
            "suite": ours.task.suite,
            "task": ours.task.name,
            **_columns(ours),
            **{f"eva_{name}": value for name, value in (_columns(eva) if eva else {}).items()},
        }
        for ours, eva in pairs
    ]
    with path.open("w") as file:
        writer = csv.DictWriter(file, rows[0], delimiter="\t", lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def _columns(outcome: Outcome) -> dict[str, object]:
    return {
        "finished": int(outcome.finished),
        "seconds": f"{outcome.usage.seconds:.3f}",
        "peak_mb": round(outcome.usage.peak_mb),
        "alarm_lines": len(outcome.alarm_lines),
        "assertions_hold": int(outcome.assertions_hold),
        "marked_flagged": ",".join(map(str, sorted(outcome.marked_flagged))),
        "failure": outcome.failure,
    }


if __name__ == "__main__":
    main()
