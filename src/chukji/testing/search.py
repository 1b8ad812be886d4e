"""Looks for cases that break a law, and shrinks them."""

from collections.abc import Sequence
from random import Random
from typing import Final, NamedTuple

from chukji.domains.catalog import Domain, top
from chukji.domains.expr import Var
from chukji.domains.state import State
from chukji.errors import InputError
from chukji.testing.cases import Case, Generator, smaller
from chukji.testing.laws import LAWS, Laws

_MOST_SHRINKING_TRIES: Final = 1500
#: A chain is as much work as many cases of any other law, so only one case in this many starts one.
_CHAIN_INTERVAL: Final = 16


class Counterexample(NamedTuple):
    law: str
    explanation: str

    def __str__(self) -> str:
        return f"{self.law}: {self.explanation}"


class LawViolation(AssertionError):
    def __init__(self, found: Sequence[Counterexample]) -> None:
        super().__init__("\n".join(map(str, found)))
        self.counterexamples = list(found)


def check_laws(
    domain: Domain | Sequence[Domain], cases: int = 500, seed: int = 0, reals: bool = True
) -> None:
    """Raises `LawViolation`, which shows the counterexamples, if there are any."""
    found = counterexamples(domain, cases, seed, reals)
    if found:
        raise LawViolation(found)


def counterexamples(
    domain: Domain | Sequence[Domain], cases: int = 500, seed: int = 0, reals: bool = True
) -> list[Counterexample]:
    """For each law that random cases show to be broken, a case that no step makes smaller.

    The domain is anything that `top` takes. Without `reals`, all variables are integers.
    """
    if cases < 1:
        raise InputError(f"checking laws takes at least one case, not {cases}")
    start = top(domain)
    random = Random(seed)
    found: dict[str, Counterexample] = {}
    for index in range(cases):
        # Few variables first, because what they find is easiest to read.
        names = "xyz"[: 1 + (index >= cases // 8) + (index >= cases // 2)]
        share_of_reals = random.choice([0, 0, 0, 0.5, 1]) if reals and index >= cases // 16 else 0
        case = Generator(random, [Var(name, random.random() < share_of_reals) for name in names]).case()
        laws = Laws(start, case)
        for law in LAWS:
            if law not in found and (law != "widening ends" or index % _CHAIN_INTERVAL == 0):
                failure = _failure(law, laws)
                if failure is not None:
                    found[law] = Counterexample(law, _shrunk(law, start, case, failure))
    return [found[law] for law in LAWS if law in found]


def _failure(law: str, laws: Laws) -> str | None:
    try:
        return LAWS[law](laws)
    except Exception as error:
        trace = error.__traceback__
        while trace is not None and trace.tb_next is not None:
            trace = trace.tb_next
        place = "" if trace is None else f" in {trace.tb_frame.f_code.co_qualname}, line {trace.tb_lineno}"
        return f"raised {error!r}{place}"


def _shrunk(law: str, start: State, case: Case, failure: str) -> str:
    candidates = smaller(case)
    for _ in range(_MOST_SHRINKING_TRIES):
        candidate = next(candidates, None)
        if candidate is None:
            break
        simpler = _failure(law, Laws(start, candidate))
        if simpler is not None:
            failure, candidates = simpler, smaller(candidate)
    return failure
