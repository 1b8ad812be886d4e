"""A picture of each task's time and memory under the two tools."""

from __future__ import annotations

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from benchmarks.corpora.tools import Outcome


def plot(pairs: list[tuple[Outcome, Outcome]], path: Path) -> None:
    usages = [(ours.usage, eva.usage) for ours, eva in pairs if ours.finished and eva.finished]
    figure = Figure(figsize=(9, 4.5), layout="constrained")
    panels = {
        "Wall time (s)": [(eva.seconds, ours.seconds) for ours, eva in usages],
        "Peak memory (MB)": [(eva.peak_mb, ours.peak_mb) for ours, eva in usages],
    }
    for number, (title, points) in enumerate(panels.items(), 1):
        values = [value for point in points for value in point] or [1]
        ends = (min(values) / 1.5, max(values) * 1.5)
        axes = figure.add_subplot(1, 2, number)
        axes.plot(ends, ends, color="grey", linewidth=1, label="the same")
        axes.plot(ends, [end / 2 for end in ends], color="grey", linewidth=1, linestyle="--", label="half")
        axes.scatter([x for x, _ in points], [y for _, y in points], s=18, zorder=3, label="a program")
        axes.set(title=title, xlabel="Eva", ylabel="chukji", xscale="log", yscale="log", xlim=ends, ylim=ends)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(FormatStrFormatter("%g"))
            axis.set_minor_formatter(NullFormatter())
        axes.legend(loc="upper left", frameon=False)
    figure.savefig(path, dpi=110)
