"""Running jobs on a Dask cluster. Jobs and results travel as pickles, so the cluster must be trusted."""

from __future__ import annotations

import logging
import pickle
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from typing import Any, Final

from chukji.errors import IncompleteError, InputError
from chukji.installation import VERSION
from chukji.jobs import Item, Result
from chukji.processes import end_with_parent, tune_interpreter

#: How long the scheduler may take to answer, and how long the cluster may be without a worker.
PATIENCE_SECONDS: float = 20
_POLL_SECONDS: Final = 1
_SERVE: Final = "from chukji.api.cluster import serve; serve()"


def on_cluster(
    address: str, function: Callable[[Item], Result], items: Sequence[Item]
) -> Generator[Result, None, None]:
    """Like `map`. Dask gives the jobs of a lost worker to another."""
    with _connect(address) as client:
        futures = [
            client.submit(_run_apart, VERSION, pickle.dumps((function, item)), pure=False) for item in items
        ]
        for future in futures:
            try:
                answer = _wait(client, future)
            except (Exception, CancelledError) as error:
                cause = error if isinstance(error, IncompleteError) else f"{type(error).__name__}: {error}"
                raise IncompleteError(f"the cluster at {address} gave no result: {cause}") from None
            result, failure = pickle.loads(answer)
            if failure is not None:
                raise failure
            yield result


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: install chukji with its extra, 'chukji[cluster]'") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    connect: Any = distributed.Client
    try:
        with warnings.catch_warnings(action="ignore"):
            return connect(address, timeout=PATIENCE_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"no Dask scheduler at {address}: {error}") from None


def _wait(client: Any, future: Any) -> bytes:
    last_worker_seen = time.monotonic()
    while True:
        try:
            answer: bytes = future.result(timeout=_POLL_SECONDS)
            return answer
        except TimeoutError:
            if client.status == "running" and client.nthreads():
                last_worker_seen = time.monotonic()
            elif time.monotonic() - last_worker_seen > PATIENCE_SECONDS:
                raise IncompleteError(f"it has had no worker for {PATIENCE_SECONDS:g} s") from None


def _run_apart(version: str, job: bytes) -> bytes:
    """A process of its own keeps a job from the worker's other threads, and its crash from the worker."""
    if version != VERSION:
        raise IncompleteError(f"a worker has chukji {VERSION}, not {version}")
    process = subprocess.run([sys.executable, "-P", "-c", _SERVE], input=job, capture_output=True)
    if process.returncode != 0:
        last_words = "".join(process.stderr.decode(errors="replace").splitlines()[-1:])
        raise IncompleteError(f"a job ended with status {process.returncode} {last_words}".rstrip())
    return process.stdout


def serve() -> None:
    """Do the job on standard input, and write its result or its exception to standard output."""
    end_with_parent()
    tune_interpreter()
    function, item = pickle.load(sys.stdin.buffer)
    answer: tuple[object, Exception | None]
    try:
        answer = function(item), None
    except Exception as error:
        answer = None, error
    pickle.dump(answer, sys.stdout.buffer)
