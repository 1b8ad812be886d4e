"""One pass with random means and a small budget.

Small programs never make the engine hurry or merge contexts, and seldom need its later passes.
This takes them down those paths too, each of which must be sound by itself.
"""

from __future__ import annotations

from random import Random

from chukji.analysis.engine import Engine
from chukji.analysis.run import Strategy
from chukji.analysis.settings import Settings
from chukji.domains.catalog import top
from chukji.ir.program import Program
from chukji.ir.results import Report


def strained(program: Program, settings: Settings, seed: int) -> Report:
    random = Random(seed)
    strategy = Strategy("strain", random.choice((0, 0, 300, 2000, 60_000, 60_000)))
    strategy.partitions = random.choice((1, 2, 8))
    strategy.peeling = random.choice((0, 0, 1))
    strategy.delay = random.randrange(3)
    strategy.loose_trips = random.choice((0, 32))
    strategy.contexts = random.choice((0, 1, 16))
    strategy.unrolls = random.random() < 0.6
    if random.random() < 0.45:
        strategy.domain = top(random.choice(("octagon", "polyhedra")))
    strategy.extra_budget = strategy.extra_budget_each = random.choice((500, 60_000, 60_000))
    strategy.modes = random.choice((1, 8))
    strategy.patience = random.choice((1, 8))
    follows_a_pass = random.random() < 0.4
    strategy.focus = {key for key in program.functions if random.random() < 0.8}
    strategy.is_frugal = random.random() < 0.5
    engine = Engine(program, settings)
    if follows_a_pass:
        # Which variables are related or tell modes apart follows from an earlier pass, if any.
        engine.attempt(Strategy("first", strategy.budget))
    engine.attempt(strategy)
    return (
        Report((), obstacles=tuple(engine.obstacles))
        if engine.verdicts.is_empty
        else engine.verdicts.report(False)
    )
