"""Forked processes that share out a list of jobs. Use them through `jobs.in_processes`."""

from __future__ import annotations

import os
import pickle
import select
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any, Final, NoReturn

from chukji.errors import IncompleteError
from chukji.processes import end_with_parent, make_old

_NUMBER_BYTES: Final = 8


class Workers:
    def __init__(self, function: Callable[[Any], Any], items: Sequence[Any]) -> None:
        self._function = function
        self._items = items
        #: This pipe holds the number of the next job, except while a worker is taking that.
        self._next = os.pipe()
        #: By the pipe that each answers on.
        self._processes: dict[int, int] = {}
        self._busy: set[int] = set()
        self._answers: dict[int, list[Any]] = {}

    def start(self, count: int) -> None:
        """As many of them as the system allows."""
        os.write(self._next[1], bytes(_NUMBER_BYTES))
        with suppress(OSError):
            for _ in range(count):
                self._start_one()

    def results_of(self, number: int) -> list[Any]:
        """The job's one result, or none if no worker could get it."""
        while self._busy and number not in self._answers:
            waiting = select.poll()
            for reader in self._busy:
                waiting.register(reader, select.POLLIN)
            for reader, _ in waiting.poll():
                if size := _read_number(reader):
                    self._answers.update(pickle.loads(_read(reader, size)))
                else:
                    self._busy.remove(reader)
        return self._answers.pop(number, [])

    def stop(self) -> None:
        for reader in self._busy:
            with suppress(OSError):
                os.kill(self._processes[reader], signal.SIGKILL)
        for pipe in (*self._processes, *self._next):
            os.close(pipe)
        for process in self._processes.values():
            with suppress(OSError):
                os.waitpid(process, 0)

    def _start_one(self) -> None:
        reader, writer = os.pipe()
        try:
            self._processes[reader] = os.fork() or self._serve(reader, writer)
        except OSError:
            os.close(reader)
            raise
        finally:
            os.close(writer)
        self._busy.add(reader)

    def _serve(self, reader: int, writer: int) -> NoReturn:
        """Each answer follows its size. A size of 0 is the last, so a pipe that just ends means a crash."""
        try:
            end_with_parent()
            for pipe in (reader, *self._processes):
                os.close(pipe)
            # A search for garbage among the inherited objects would copy every page of them.
            make_old()
            with open(writer, "wb") as stream:
                for answer in chain(self._work(), [b""]):
                    stream.write(len(answer).to_bytes(_NUMBER_BYTES) + answer)
                    stream.flush()
        finally:
            os._exit(0)

    def _work(self) -> Iterator[bytes]:
        while True:
            number = _read_number(self._next[0])
            os.write(self._next[1], (number + 1).to_bytes(_NUMBER_BYTES))
            if number >= len(self._items):
                return
            try:
                answer = pickle.dumps({number: [self._function(self._items[number])]})
            except Exception:
                answer = pickle.dumps({number: []})
            yield answer


def _read_number(pipe: int) -> int:
    return int.from_bytes(_read(pipe, _NUMBER_BYTES))


def _read(pipe: int, size: int) -> bytearray:
    data = bytearray()
    while len(data) < size:
        part = os.read(pipe, min(size - len(data), 1 << 16))
        if not part:
            raise IncompleteError("a worker process crashed, or was killed for lack of memory")
        data += part
    return data
