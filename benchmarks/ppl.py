"""Replays the same operations on octagons and polyhedra here and in PPL, and compares time and answers.

PPL is driven from C++, because its Python binding has no octagons. That needs g++ and PPL's headers.
"""

import argparse
import random
import signal
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.tables import table
from chukji.domains import Var, top
from chukji.domains.expr import Linear
from chukji.domains.work import WORK

ROUNDS = 24


class Step(NamedTuple):
    """An operation on three numbered states. A form is `terms + constant`, and is assumed not positive."""

    operation: str
    target: int
    source: int = 0
    variable: int = 0
    constant: int = 0
    terms: tuple[tuple[int, int], ...] = ()

    def __str__(self) -> str:
        numbers = [*self[1:5], len(self.terms), *[number for term in self.terms for number in term]]
        return " ".join([self.operation, *map(str, numbers)])


class Outcome(NamedTuple):
    seconds: float
    answers: list[str]


def script(domain: str, count: int, group_size: int) -> list[Step]:
    """What an analyzer does with a program: each group is an ordered chain, changed by branches and loops."""
    generator = random.Random(count * 1000 + group_size)
    groups = [range(first, min(count, first + group_size)) for first in range(0, count, group_size)]
    steps = []
    for group in groups:
        steps.append(Step("assume", 0, terms=((group[0], -1),)))
        steps += [Step("assume", 0, terms=((x, 1), (x + 1, -1))) for x in group[:-1]]
        steps.append(Step("assume", 0, constant=-100, terms=((group[-1], 1),)))
    for turn in range(ROUNDS):
        x, y, z = generator.sample(generator.choice(groups), 3)
        gap = generator.randint(1, 5)
        steps += [Step("copy", 1), Step("assume", 1, constant=-gap, terms=((x, 1), (y, -1)))]
        if turn % 3 == 2:  # while (x - y <= gap) x := x + 1
            steps += [Step("assign", 1, variable=x, constant=1, terms=((x, 1),)), Step("copy", 2)]
            steps += [Step("widen", 2, 1), Step("includes", 2, 1), Step("supremum", 2, terms=((z, 1),))]
        else:  # if (x - y <= gap) x := z + gap (for polyhedra, sometimes y + z + gap)
            terms = ((z, 1), (y, 1)) if domain == "polyhedra" and turn % 3 else ((z, 1),)
            steps.append(Step("assign", 1, variable=x, constant=gap, terms=terms))
            steps += [Step("assume", 0, constant=gap, terms=((x, -1), (y, 1))), Step("join", 0, 1)]
        steps += [Step("supremum", 0, terms=((x, 1), (z, -1))), Step("supremum", 0, terms=((x, 1),))]
        if turn % 4 == 3:  # x := any value from y to y + gap
            steps += [Step("forget", 0, variable=x), Step("assume", 0, terms=((y, 1), (x, -1)))]
            steps.append(Step("assume", 0, constant=-gap, terms=((x, 1), (y, -1))))
    return steps


def replay(domain: str, count: int, steps: list[Step], limit: float) -> Outcome | None:
    variables = [Var(f"x{index:03}", real=True) for index in range(count)]
    forms = [
        Linear({variables[index]: factor for index, factor in step.terms}, step.constant) for step in steps
    ]
    states = [top(domain)] * 3
    answers = []
    start = time.process_time()
    for step, form in zip(steps, forms, strict=True):
        state, source = states[step.target], states[step.source]
        match step.operation:
            case "copy":
                state = source
            case "assume":
                state = state.assume(form <= 0)
            case "assign":
                state = state.assign(variables[step.variable], form)
            case "forget":
                state = state.forget(variables[step.variable])
            case "join":
                state = state.join(source)
            case "widen":
                state = state.widen(source)
            case "includes":
                answers.append(str(int(source <= state)))
            case "supremum":
                high = state.bounds(form).high
                answers.append("none" if isinstance(high, float) else str(high))
        states[step.target] = state
        if time.process_time() - start > limit:
            return None
    return Outcome(time.process_time() - start, answers)


def replay_in_ppl(program: Path, domain: str, count: int, steps: list[Step], limit: float) -> Outcome | None:
    text = "\n".join([f"{domain} {count}", *map(str, steps)])
    # The limit is on processor time, as ours is, so that a busy machine favours neither. PPL catches SIGPROF.
    start_timer = partial(signal.setitimer, signal.ITIMER_VIRTUAL, limit)
    run = subprocess.run([program], input=text, capture_output=True, text=True, preexec_fn=start_timer)
    if run.returncode == -signal.SIGVTALRM:
        return None
    if run.returncode:
        sys.exit(f"PPL failed on {domain} in {count} variables, with status {run.returncode}: {run.stderr}")
    *answers, seconds = run.stdout.split()
    return Outcome(float(seconds), answers)


def compiled(folder: Path) -> Path:
    source, program = Path(__file__).with_name("ppl_replay.cc"), folder / "ppl_replay"
    try:
        subprocess.run(["g++", "-O2", source, "-o", program, "-lppl", "-lgmpxx", "-lgmp"], check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"cannot build the driver for PPL, which needs g++ and libppl-dev: {error}")
    return program


def row(program: Path, domain: str, count: int, group_size: int, limit: float) -> list[object]:
    steps = script(domain, count, group_size)
    before = WORK.approximations
    ours, theirs = replay(domain, count, steps, limit), replay_in_ppl(program, domain, count, steps, limit)
    times = [f"> {limit:g}" if outcome is None else f"{outcome.seconds:.3f}" for outcome in (ours, theirs)]
    speed = same = "–"
    if ours is not None and theirs is not None:
        speed = f"{theirs.seconds / ours.seconds:.2f}"
        same = (
            f"{sum(a == b for a, b in zip(ours.answers, theirs.answers, strict=True))} of {len(ours.answers)}"
        )
    elif ours is not None:
        speed = f"> {int(limit / ours.seconds)}"
    return [count, group_size, len(steps), *times, speed, same, WORK.approximations - before]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=10, help="seconds per replay (default: %(default)s)")
    parser.add_argument("--variables", type=int, nargs="+", default=[8, 16, 32, 64, 128, 256])
    options = parser.parse_args()
    if options.limit <= 0:
        parser.error("--limit must be positive")
    if any(count < 8 or count % 8 for count in options.variables):
        parser.error("--variables takes positive multiples of 8")
    header = [
        "Variables",
        "Group",
        "Steps",
        "chukji (s)",
        "PPL (s)",
        "Times as fast",
        "Same answers",
        "Fallbacks",
    ]
    with tempfile.TemporaryDirectory() as folder:
        program = compiled(Path(folder))
        for domain in ("octagon", "polyhedra"):
            shapes = [(count, 8) for count in options.variables if count > 8]
            shapes += [(count, count) for count in options.variables]
            print(f"{domain}, each side cut off at {options.limit:g} s:\n")
            print(
                table(header, [row(program, domain, *shape, options.limit) for shape in shapes]), flush=True
            )


if __name__ == "__main__":
    main()
