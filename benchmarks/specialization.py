"""The four ways to treat the input of a Fun program: what each costs, and how precise it is.

python -m benchmarks.specialization [--plot FILE]
"""

from __future__ import annotations

import argparse
import gc
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from random import Random
from statistics import mean
from tempfile import TemporaryDirectory
from typing import Final, NamedTuple, TypeVar

import chukji
from benchmarks.fun_workloads import Workload, generated, realistic
from benchmarks.tables import table
from chukji.frontends.fun.parser import parse
from chukji.plans import read_plan, write_plan
from chukji.sets.analysis import Analysis
from chukji.sets.atoms import Closure
from chukji.sets.inputs import Input, read_input
from chukji.sets.outline import Outline
from chukji.sets.preparation import Prepared, prepare
from chukji.sets.solution import Solution

PLOT: Final = Path(__file__).parent.parent / "docs" / "fun-specialization.svg"
WAYS: Final = ("static", "run time", "deferred", "sliced")
_T = TypeVar("_T")


class Figures(NamedTuple):
    """Times are seconds of CPU. The last three are means over the inputs."""

    preparation: float | None
    plan_bytes: int | None
    loading: float | None
    per_input: float
    #: Of reading every fact out of the solution.
    reading: float
    facts: float


class Measured(NamedTuple):
    name: str
    expressions: int
    ways: dict[str, Figures]

    def removed(self, way: str) -> float:
        """The share of the facts between static and run time that this way does not have."""
        static, best = self.ways["static"].facts, self.ways["run time"].facts
        return (static - self.ways[way].facts) / (static - best)


def count_facts(outline: Outline, solution: Solution) -> int:
    """Reachable branches, and pairs of a call site and a function that reaches it."""
    callees = (solution.of_node(call.callee).atoms for call in outline.calls)
    calls = sum(len({atom.function for atom in atoms if isinstance(atom, Closure)}) for atoms in callees)
    return calls + sum(solution.reaches(arm.body) for arm in outline.arms)


def _timed(action: Callable[[], _T]) -> tuple[float, _T]:
    """The collector is off, as its cost depends on what else is in memory."""
    gc.disable()
    start = time.process_time()
    result = action()
    elapsed = time.process_time() - start
    gc.enable()
    return elapsed, result


def measure(workload: Workload, input_count: int, folder: Path) -> Measured:
    analysis = Analysis(parse(workload.text, "program.fun"))
    outline, random, path = analysis.outline, Random(0), str(folder / "plan")
    inputs = [read_input(workload.draw(random), outline.inputs) for _ in range(input_count)]

    def per_input(solve: Callable[[Input], Solution]) -> tuple[float, float, float]:
        samples = []
        for input in inputs:
            solving, solution = _timed(partial(solve, input))
            samples.append((solving, *_timed(partial(count_facts, outline, solution))))
        solving, reading, facts = map(mean, zip(*samples, strict=True))
        return solving, reading, facts

    def planned(mode: str) -> Figures:
        preparation, size = _timed(lambda: write_plan(path, "fun", prepare(analysis, mode)))
        loading, plan = _timed(lambda: Prepared(read_plan(path).content))
        return Figures(preparation, size, loading, *per_input(plan.specialize))

    once, static = _timed(analysis.solve)
    ways = {
        "static": Figures(once, None, None, 0, *_timed(lambda: count_facts(outline, static))),
        "run time": Figures(None, None, None, *per_input(analysis.solve)),
        "deferred": planned("deferred"),
        "sliced": planned("sliced"),
    }
    return Measured(workload.name, len(analysis.program.expressions), ways)


def _milliseconds(seconds: float | None) -> str:
    if not seconds:
        return "" if seconds is None else "0"
    return f"{1000 * seconds:,.{0 if seconds > 0.1 else 1 if seconds > 0.01 else 2}f}"


def ways_table(results: list[Measured]) -> str:
    header = [
        "Program (expressions)",
        "Way",
        "Prepare, ms",
        "Plan, kB",
        "Load, ms",
        "Per input, ms",
        "Speed-up",
    ]
    rows = [
        [
            f"{result.name} ({result.expressions:,})" if way == WAYS[0] else "",
            way,
            _milliseconds(figures.preparation),
            "" if figures.plan_bytes is None else f"{figures.plan_bytes / 1000:,.0f}",
            _milliseconds(figures.loading),
            _milliseconds(figures.per_input),
            f"{result.ways['run time'].per_input / figures.per_input:.1f}×" if figures.per_input else "",
            _milliseconds(figures.reading),
            f"{figures.facts:,.1f}",
            f"{result.removed(way):.1%}",
        ]
        for result in results
        for way, figures in result.ways.items()
    ]
    return table([*header, "Read all facts, ms", "Facts", "Gap removed"], rows)


def growth_table(sizes: list[int], folder: Path) -> str:
    """All of `flow`, from reading the file to its JSON. The best of three runs."""
    rows, previous = [], None
    for size in sizes:
        path = folder / "program.fun"
        path.write_text(generated(size).text)
        seconds = min(_timed(partial(lambda file: chukji.flow(file).to_json(), path))[0] for _ in range(3))
        rows.append(
            [f"{size:,}", _milliseconds(seconds), "" if previous is None else f"{seconds / previous:.1f}×"]
        )
        previous = seconds
    return table(["Expressions", "`flow`, ms", "Growth"], rows)


def plot(examples: list[Measured], sized: list[Measured], path: Path) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    matplotlib.rcParams.update({"svg.hashsalt": "chukji", "svg.fonttype": "none"})
    colours = dict(zip(WAYS, ("#999999", "#d55e00", "#e69f00", "#0072b2"), strict=True))
    figure = Figure(figsize=(12, 3.8), layout="constrained")
    speed, preparation, precision = figure.subplots(1, 3)
    sizes = [result.expressions for result in sized]
    for index, way in enumerate(WAYS):
        figures = [result.ways[way] for result in sized]
        if figures[0].per_input:
            speed.loglog(
                sizes, [1000 * each.per_input for each in figures], "o-", color=colours[way], label=way
            )
        if figures[0].preparation:
            preparation.loglog(
                sizes, [each.preparation for each in figures], "o-", color=colours[way], label=way
            )
        places = [place + (index - 1.5) / 5 for place in range(len(examples))]
        bars = precision.bar(
            places, [result.ways[way].facts for result in examples], 0.2, color=colours[way], label=way
        )
        precision.bar_label(bars, fmt="%.0f", fontsize=8)
    speed.set(title="Time for each input", xlabel="expressions", ylabel="ms")
    preparation.set(title="Preparation, once", xlabel="expressions", ylabel="s")
    precision.set(title="Facts (fewer is more precise)", xticks=range(len(examples)))
    precision.set_xticklabels([result.name for result in examples])
    for axes in (speed, preparation, precision):
        axes.legend(frameon=False)
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--sizes", type=int, nargs="+", default=[1000, 10_000, 100_000], help="in expressions"
    )
    parser.add_argument("--plot", type=Path, default=PLOT)
    arguments = parser.parse_args()
    with TemporaryDirectory() as name:
        folder = Path(name)
        examples = [measure(workload, 200, folder) for workload in realistic()]
        sized = [
            measure(generated(size), max(5, min(100, 200_000 // size)), folder) for size in arguments.sizes
        ]
        print(ways_table(examples + sized))
        print(growth_table(arguments.sizes, folder))
    plot(examples, sized, arguments.plot)


if __name__ == "__main__":
    main()
