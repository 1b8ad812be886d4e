"""The figures of a suite, beside Eva's."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from statistics import geometric_mean

from benchmarks.corpora.recorded import Record, recorded
from benchmarks.corpora.tools import Outcome
from benchmarks.tables import table

Records = dict[str, dict[str, Record]]
Row = tuple[str, object, object]

#: TACLe programs with so many alarm lines that they would swamp a sum.
_SWAMPING = ("susan", "test3", "petrinet", "cover")
_NAMES_SHOWN = 25


def summary(suite: str, outcomes: list[Outcome]) -> str:
    everything = recorded(suite)
    eva = {outcome.task.name: everything.get(outcome.task.name, {}) for outcome in outcomes}
    slowest = max(outcomes, key=lambda outcome: outcome.usage.seconds)
    rows, notes = _FIGURES[suite](outcomes, eva)
    rows = [
        (
            f"finished, of {len(outcomes)}",
            sum(o.finished for o in outcomes),
            _sums(eva, lambda r: r.finished),
        ),
        *rows,
        ("seconds in all", f"{sum(o.usage.seconds for o in outcomes):.1f}", ""),
        ("seconds for the slowest", f"{slowest.usage.seconds:.1f} ({slowest.task.name})", ""),
    ]
    failures: dict[str, list[str]] = {}
    for outcome in outcomes:
        if not outcome.finished:
            failures.setdefault(outcome.failure, []).append(outcome.task.name)
    notes = {**{f"Unfinished ({failure})": names for failure, names in failures.items()}, **notes}
    bullets = "".join(f"- {title}: {_some(names)}\n" for title, names in notes.items() if names)
    return table([suite, "chukji", "Eva, as recorded"], rows) + (f"\n{bullets}" if bullets else "")


def comparison(pairs: list[tuple[Outcome, Outcome]]) -> str:
    """Both tools in one run, on the tasks that Eva finishes, whether or not chukji does."""
    pairs = [(ours, eva) for ours, eva in pairs if eva.finished]
    if not pairs:
        return "Eva finished no task.\n"
    seconds = [(ours.usage.seconds, eva.usage.seconds) for ours, eva in pairs]
    memory = [(ours.usage.peak_mb, eva.usage.peak_mb) for ours, eva in pairs if ours.usage.peak_mb]
    alarm_lines = [(len(ours.alarm_lines), len(eva.alarm_lines)) for ours, eva in pairs]
    measures: list[tuple[str, Callable[[Iterable[float]], float], list[tuple[float, float]], int]] = [
        ("finished", sum, [(ours.finished, 1) for ours, _ in pairs], 0),
        ("seconds, geometric mean", geometric_mean, seconds, 2),
        ("seconds in all", sum, seconds, 1),
        ("peak MB, geometric mean", geometric_mean, memory, 0),
        ("alarm lines in all", sum, list(alarm_lines), 0),
    ]
    rows = []
    for name, combine, values, digits in measures:
        if values:
            ours, eva = (combine(column) for column in zip(*values, strict=True))
            rows.append((name, f"{ours:.{digits}f}", f"{eva:.{digits}f}", f"{ours / eva:.2f}" if eva else ""))
    return table([f"the {len(pairs)} tasks that Eva finishes", "chukji", "Eva", "ratio"], rows)


Figures = tuple[list[Row], dict[str, list[str]]]


def _c_testsuite(outcomes: list[Outcome], eva: Records) -> Figures:
    unsound = [o.task.name for o in outcomes if o.finished and not o.may_return_zero and not o.alarm_lines]
    errors = [f"{file}:{line}" for o in outcomes for file, line in sorted(o.error_lines)]
    rows = [
        ("neither may return 0 nor has an alarm", len(unsound), ""),
        ("lines with an error", len(errors), ""),
        _alarm_lines(outcomes, eva),
    ]
    return rows, {"Neither may return 0 nor has an alarm": unsound, "Errors": errors}


def _tacle(outcomes: list[Outcome], eva: Records) -> Figures:
    best = {
        name: min(record.alarm_lines for record in records.values() if record.finished)
        for name, records in eva.items()
        if any(record.finished for record in records.values())
    }
    ours = {o.task.name: len(o.alarm_lines) for o in outcomes if o.finished}
    both = [name for name in best if name in ours]
    worse = [f"{name} ({ours[name]} > {best[name]})" for name in both if ours[name] > best[name]]
    ordinary = [name for name in both if name not in _SWAMPING]

    def alarm_lines(title: str, names: list[str]) -> Row:
        default = sum(eva[name]["default"].alarm_lines for name in names)
        at_best = sum(best[name] for name in names)
        return title, sum(ours[name] for name in names), f"{default} by default, {at_best} at its best"

    rows = [
        alarm_lines(f"alarm lines on the {len(both)} that both finish", both),
        alarm_lines(f"on the {len(ordinary)} other than {', '.join(_SWAMPING)}", ordinary),
        *(alarm_lines(f"on {name}", [name]) for name in _SWAMPING if name in both),
        ("programs with more alarm lines than Eva at its best", len(worse), ""),
    ]
    errors = [f"{o.task.name}/{file}:{line}" for o in outcomes for file, line in sorted(o.error_lines)]
    return rows, {"More alarm lines than Eva": worse, "Errors": errors}


def _itc_faulty(outcomes: list[Outcome], eva: Records) -> Figures:
    missed = [
        f"{o.task.files[0]}:{line}"
        for o in outcomes
        for record in eva[o.task.name].values()
        for line in sorted(record.marked_flagged - o.marked_flagged)
    ]
    confirmed = sum((o.task.files[0], line) in o.confirmed_lines for o in outcomes for line in o.task.marked)
    rows = [
        (
            f"marked lines flagged, of {sum(len(o.task.marked) for o in outcomes)}",
            sum(len(o.marked_flagged) for o in outcomes),
            _sums(eva, lambda record: len(record.marked_flagged)),
        ),
        ("of those, with a witness", confirmed, ""),
        ("marked lines that only Eva flags", len(missed), ""),
        _alarm_lines(outcomes, eva),
    ]
    return rows, {"Only Eva flags": missed}


def _itc_clean(outcomes: list[Outcome], eva: Records) -> Figures:
    confirmed = [f"{file}:{line}" for o in outcomes for file, line in sorted(o.confirmed_lines)]
    others = [f"{file}:{line}" for o in outcomes for file, line in sorted(o.alarm_lines - o.confirmed_lines)]
    rows = [_alarm_lines(outcomes, eva), ("of those, with a witness", len(confirmed), "")]
    return rows, {"With a witness": confirmed, "Without": others}


def _loops(outcomes: list[Outcome], eva: Records) -> Figures:
    proved = sum(outcome.assertions_hold for outcome in outcomes)
    lost = [
        o.task.name
        for o in outcomes
        if not o.assertions_hold and any(record.assertions_hold for record in eva[o.task.name].values())
    ]
    return [("proved", proved, _sums(eva, lambda record: record.assertions_hold))], {"Only Eva proves": lost}


_FIGURES: dict[str, Callable[[list[Outcome], Records], Figures]] = {
    "c-testsuite": _c_testsuite,
    "tacle": _tacle,
    "itc-faulty": _itc_faulty,
    "itc-clean": _itc_clean,
    "loops": _loops,
}


def _alarm_lines(outcomes: list[Outcome], eva: Records) -> Row:
    return "alarm lines", sum(len(o.alarm_lines) for o in outcomes), _sums(eva, lambda r: r.alarm_lines)


def _sums(eva: Records, count: Callable[[Record], int]) -> str:
    sums: dict[str, int] = {}
    for records in eva.values():
        for setting, record in records.items():
            sums[setting] = sums.get(setting, 0) + count(record)
    return ", ".join(
        f"{total} by default" if setting == "default" else f"{total} at precision {setting}"
        for setting, total in sums.items()
    )


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(names[:_NAMES_SHOWN]) + more
