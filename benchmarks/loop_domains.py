"""The loop tasks that each domain proves, with each join, and the time that it takes.

python -m benchmarks.loop_domains CORPORA [--every N]
"""

import argparse
import tempfile
import time
from pathlib import Path

from benchmarks.corpora.suites import tasks
from benchmarks.tables import table
from chukji.analysis import engine
from chukji.analysis.settings import Settings
from chukji.domains.catalog import NAMES
from chukji.errors import IncompleteError
from chukji.frontends.c import Unit, load
from chukji.ir.checks import ASSERTION
from chukji.ir.program import Program
from chukji.stack import with_big_stack

PRODUCTS = (
    "pentagon",
    "interval,congruence",
    "interval,equalities",
    "pentagon,equalities",
    "octagon,congruence",
    "octagon,equalities",
    "polyhedra,congruence",
)


def is_proved(program: Program, domain: str, join: str) -> bool:
    try:
        report = engine.analyse(program, Settings(domain=tuple(domain.split(",")), join=join))
    except IncompleteError:
        return False
    assertions = [check for check in report.checks if check.kind == ASSERTION]
    return report.complete and bool(assertions) and not any(check.is_open for check in assertions)


def measure(programs: dict[str, Program], domain: str, join: str = "reduced") -> tuple[set[str], str]:
    start = time.process_time()
    proved = {name for name, program in programs.items() if is_proved(program, domain, join)}
    return proved, f"{time.process_time() - start:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path, help="the folder that holds loop-invariant-gen-experiments")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take only every Nth task")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        chosen = tasks("loops", options.corpora, Path(scratch))[:: options.every]
        programs = {task.name: load([Unit(str(task.folder / task.name))], [task.entry]) for task in chosen}

    single = [(domain, *measure(programs, domain)) for domain in NAMES if domain not in PRODUCTS]
    rows = [(f"`{domain}`", len(proved), seconds) for domain, proved, seconds in single]
    print(table(("Domain", f"Proved, of {len(programs)}", "Seconds"), rows))

    compared = []
    for domain in PRODUCTS:
        (plain, plain_time), (reduced, reduced_time) = (
            measure(programs, domain, j) for j in ("plain", "reduced")
        )
        counts = map(len, (plain, reduced, reduced - plain, plain - reduced))
        compared.append((f"`{domain}`", *counts, plain_time, reduced_time))
    header = ("Product", "Plain join", "Reduced join", "Gained", "Lost", "Seconds, plain", "Seconds, reduced")
    print(table(header, compared))


if __name__ == "__main__":
    with_big_stack(main)
