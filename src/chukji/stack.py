"""Room for deep recursion: long chains of calls, of `else if` and of operators are ordinary C."""

from __future__ import annotations

import _thread
import sys
from collections.abc import Callable
from typing import Final, Generic, TypeVar

_Result = TypeVar("_Result")

#: Address space only: pages are taken as they are used. The smaller sizes are for capped processes.
_STACK_SIZES: Final = (1 << 30, 1 << 28, 1 << 26)
_BYTES_PER_FRAME: Final = 1024

_big_threads: Final[set[int]] = set()
_starting: Final = _thread.allocate_lock()
#: The recursion limit is one for all threads. Here is what it was before each task that has not ended.
_earlier_limits: Final[list[int]] = []


class Task(Generic[_Result]):
    """Work that starts at once, on a thread of its own with a big stack."""

    def __init__(self, work: Callable[[], _Result]) -> None:
        self._work = work
        self._results: list[_Result] = []
        self._error: BaseException | None = None
        self._running = _thread.allocate_lock()
        self._running.acquire()
        with _starting:
            if not any(self._start(size) for size in _STACK_SIZES):
                raise MemoryError

    def result(self) -> _Result:
        with self._running:
            if self._error is not None:
                raise self._error
            return self._results[0]

    def _start(self, size: int) -> bool:
        usual = _thread.stack_size(size)
        _earlier_limits.append(sys.getrecursionlimit())
        try:
            sys.setrecursionlimit(size // _BYTES_PER_FRAME)
            _thread.start_new_thread(self._run, ())
        except RuntimeError:
            sys.setrecursionlimit(_earlier_limits.pop())
            return False
        finally:
            _thread.stack_size(usual)
        return True

    def _run(self) -> None:
        _big_threads.add(_thread.get_ident())
        try:
            self._results.append(self._work())
        except BaseException as error:
            self._error = error
        finally:
            _big_threads.discard(_thread.get_ident())
            with _starting:
                sys.setrecursionlimit(_earlier_limits.pop())
            self._running.release()


def with_big_stack(work: Callable[[], _Result]) -> _Result:
    return work() if _thread.get_ident() in _big_threads else Task(work).result()
