"""Running independent jobs in several processes. The results are those that one process would give."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_is_worker = False


def in_processes(
    count: int, function: Callable[[Item], Result], items: Sequence[Item]
) -> Generator[Result, None, None]:
    """Like `map`: the results come in order, and the first job to fail in that order raises.

    The workers inherit the function and the items, so only results need to be fit for pickling.
    Closing the generator stops the jobs that are left. A worker starts no workers of its own.
    """
    if count == 1 or len(items) < 2 or _is_worker:
        yield from map(function, items)
        return
    from chukji.workers import Workers

    def as_worker(item: Item) -> Result:
        global _is_worker
        _is_worker = True
        return function(item)

    workers = Workers(as_worker, items)
    try:
        workers.start(min(count, len(items)))
        for number, item in enumerate(items):
            results = workers.results_of(number)
            # A job that failed is done again here, to raise just what it would without workers.
            yield results[0] if results else function(item)
    finally:
        workers.stop()
