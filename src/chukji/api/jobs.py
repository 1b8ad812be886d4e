"""Running independent jobs: here, in several processes, or on a cluster. The results are the same."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from chukji.errors import IncompleteError

Item = TypeVar("Item")
Result = TypeVar("Result")

#: A worker's function and items. They are inherited, which is quicker than sending them.
_inherited: list[Any] = []


def in_processes(count: int, function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    """Like `map`: the results come in order, and the first job to fail in that order raises."""
    if count == 1 or len(items) < 2:
        yield from map(function, items)
        return
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
    from multiprocessing import get_context

    pool = ProcessPoolExecutor(min(count, len(items)), get_context("fork"), _start_worker, (function, items))
    try:
        yield from pool.map(_run_inherited, range(len(items)))
    except BrokenProcessPool:
        raise IncompleteError("a worker process crashed, or was killed for lack of memory") from None
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _start_worker(function: Callable[[Any], Any], items: Sequence[Any]) -> None:
    from chukji.processes import end_with_parent

    end_with_parent()
    # A search for garbage among the inherited objects would copy every page of them.
    gc.freeze()
    _inherited[:] = function, items


def _run_inherited(index: int) -> Any:
    function, items = _inherited
    return function(items[index])
