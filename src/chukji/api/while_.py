"""The commands for While."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Final

from chukji.analysis.numeric.prover import BUDGETS
from chukji.analysis.while_states import Analysis
from chukji.api import while_options as given
from chukji.api.while_options import Bindings
from chukji.domains.catalog import Domain, top
from chukji.errors import InputError
from chukji.frontends.while_ import syntax
from chukji.frontends.while_.parser import read
from chukji.ir.results import Report
from chukji.stack import with_big_stack

if TYPE_CHECKING:
    from chukji.analysis.while_equations import Widening
    from chukji.api.specialization import Bindings as Ranges
    from chukji.api.specialization import Plan
    from chukji.ir.program import Program
    from chukji.report.while_equations import Equations
    from chukji.report.while_invariants import Plot, WhileInvariants
    from chukji.report.while_runs import Runs

Product = Domain | Sequence[Domain]

_FIRST_DOMAIN: Final = ("interval", "congruence")
_STEPS: Final = 1_000_000
_PLOTTED_RUNS: Final = 60
_PLOTTED_STEPS: Final = 5_000
_ROUNDS: Final = 1000
_ROUNDS_WITHOUT_WIDENING: Final = 15


def check(
    paths: list[str],
    *,
    domain: Product | None = None,
    join: str = "reduced",
    effort: str = "normal",
    timeout: float | None = None,
    observe: bool = False,
    **others: Any,
) -> Report:
    given.no_others(others)
    given.one_of("effort", effort, BUDGETS)
    deadline = given.deadline_after(timeout)
    source, first = read(paths[0]), _FIRST_DOMAIN if domain is None else domain

    def work() -> Report:
        analysis = Analysis(source, top(first, join), deadline)
        report = analysis.report(_name(first), BUDGETS[effort] if domain is None else 0)
        if domain is None and effort != "low" and report.exit_status == 1:
            from chukji.explanations.explaining import EFFORTS, explain

            program = _program(source)
            report = explain(program, report, EFFORTS[effort], program.entries, deadline=deadline).report
        return report._replace(points=analysis.points()) if observe else report

    return with_big_stack(work)


def prepare(
    paths: list[str],
    *,
    output: str | None = None,
    effort: str = "normal",
    timeout: float | None = None,
    **others: Any,
) -> Plan:
    from chukji.api.specialization import saved
    from chukji.explanations.preparing import prepared
    from chukji.report import accept_comments

    given.no_others(others)
    given.one_of("effort", effort, BUDGETS)
    deadline, source = given.deadline_after(timeout), read(paths[0])

    def work() -> Plan:
        report = Analysis(source, top(_FIRST_DOMAIN), deadline).report(_name(_FIRST_DOMAIN), BUDGETS[effort])
        report = accept_comments.apply(report, paths)
        return saved(prepared(_program(source), report, effort, (), deadline), "while", output)

    return with_big_stack(work)


def load_plan(path: str) -> Plan:
    from chukji.api import specialization

    return specialization.load_plan(path)


def specialize(paths: list[str], input: Ranges = ()) -> Report:
    return load_plan(paths[0]).specialize(input)


def invariants(
    paths: list[str],
    *,
    domain: Product = ("polyhedra", "congruence"),
    compare: Sequence[Product] = (),
    join: str = "reduced",
    plot: str | Sequence[str] | None = None,
    loop: int | None = None,
    timeout: float | None = None,
    **others: Any,
) -> WhileInvariants | Plot:
    from chukji.report.while_invariants import WhileInvariants

    given.no_others(others)
    if loop is not None and plot is None:
        raise InputError("--loop says which loop to plot, and needs --plot")
    deadline, source = given.deadline_after(timeout), read(paths[0])
    tops = {_name(each): top(each, join) for each in compare or [domain]}
    analyses = with_big_stack(
        lambda: {name: Analysis(source, start, deadline) for name, start in tops.items()}
    )
    return WhileInvariants(source, analyses) if plot is None else _plot(source, analyses, plot, loop)


def _plot(
    source: syntax.Source, analyses: dict[str, Analysis], axes: str | Sequence[str], line: int | None
) -> Plot:
    from chukji.concrete.while_ import Runner
    from chukji.report.while_invariants import Plot

    names = [name.strip() for name in (axes.split(",") if isinstance(axes, str) else axes)]
    if len(names) != 2 or names[0] == names[1]:
        raise InputError("--plot takes two different variables, as in x,y")
    x, y = (given.variable(source, name) for name in names)
    loops = [each.span.location for each in syntax.commands(source.body) if isinstance(each, syntax.While)]
    place = next((each for each in loops if line in (None, each.line)), None)
    if place is None:
        raise InputError(
            "the program has no loop to plot" if line is None else f"no loop starts on line {line}"
        )
    runner = Runner(source, records=True)
    for seed in range(_PLOTTED_RUNS):
        runner.run({}, {}, _PLOTTED_STEPS, seed)
    reached = {(m[x.name], m[y.name]) for at, m in runner.visits if at == place and m.keys() >= set(names)}
    memories = [dict(zip(names, pair, strict=True)) for pair in sorted(reached)]
    return Plot(place, x, y, {name: each.invariants[place] for name, each in analyses.items()}, memories)


def equations(
    paths: list[str],
    *,
    domain: Product = "interval",
    join: str = "reduced",
    input: Bindings = (),
    form: str = "both",
    all: bool = False,
    ignore_guards: bool = False,
    widen: Widening = "heads",
    rounds: int | None = None,
    **others: Any,
) -> Equations:
    from chukji.analysis.while_equations import System
    from chukji.report.while_equations import Equations

    given.no_others(others)
    given.one_of("form", form, ("both", "functional", "in-out"))
    given.one_of("widen", widen, ("heads", "all", "none"))
    if all and form == "in-out":
        raise InputError("--all tabulates the functional form, not the in-out one")
    if rounds is None:
        rounds = _ROUNDS_WITHOUT_WIDENING if widen == "none" else _ROUNDS
    given.positive("rounds", rounds)
    source = read(paths[0])
    start = given.start_state(source, top(domain, join), input)
    system = System(source, start, not ignore_guards, widen, rounds)
    solvers = {"functional": system.tabulated if all else system.on_demand, "in-out": system.in_out}
    forms = with_big_stack(
        lambda: {name: solve() for name, solve in solvers.items() if form in (name, "both")}
    )
    return Equations([command.span for command in system.commands], start, forms)


def run(
    paths: list[str],
    *,
    memory: Bindings = (),
    input: Bindings = (),
    steps: int = _STEPS,
    seed: int | None = None,
    **others: Any,
) -> Runs:
    from chukji.concrete.while_ import Runner
    from chukji.report.while_runs import Runs

    given.no_others(others)
    given.positive("steps", steps)
    source = read(paths[0])
    runner, queues = Runner(source), given.input_queues(source, input)
    starts = given.starting_memories(source, memory, input)
    return Runs([runner.run(start, queues, steps, seed) for start in starts])


def _program(source: syntax.Source) -> Program:
    from chukji.concrete.interpreter import program_of
    from chukji.frontends.while_.lowering import lower_program

    return program_of(lower_program(source))


def _name(domain: object) -> str:
    if isinstance(domain, list | tuple):
        return ",".join(map(_name, domain))
    return domain if isinstance(domain, str) else getattr(domain, "__name__", type(domain).__name__)
